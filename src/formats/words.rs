//! Times and lists as a planner would say them.

use crate::model::{Shop, Time};

/// With a clock, its two largest units, such as `3 d 4 h`.
pub fn length(shop: &Shop, span: Time) -> String {
    let Some(clock) = &shop.clock else { return shop.resolution.shown(span).to_string() };
    in_words(shop.resolution.units(span) * clock.unit.seconds())
}

pub fn in_words(seconds: f64) -> String {
    let seconds = seconds.round() as i64;
    let parts = [(seconds / 86_400, "d"), (seconds / 3600 % 24, "h"), (seconds / 60 % 60, "min"), (seconds % 60, "s")];
    let largest = parts.iter().skip_while(|part| part.0 == 0).take(2).filter(|part| part.0 > 0);
    Some(largest.map(|(count, unit)| format!("{count} {unit}")).collect::<Vec<_>>().join(" "))
        .filter(|text| !text.is_empty())
        .unwrap_or("0 s".into())
}

pub fn moment(shop: &Shop, time: Time) -> String {
    let zoned = shop.clock.as_ref().and_then(|clock| clock.zoned(time));
    zoned.map_or_else(|| shop.resolution.shown(time).to_string(), |it| it.strftime("%a %Y-%m-%d %H:%M").to_string())
}

/// `a, b and c`, with the first few in full.
pub fn listed(mut items: Vec<String>, most: usize) -> String {
    if items.len() > most + 1 {
        let more = items.len() - most;
        items.truncate(most);
        items.push(format!("{more} more"));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}
