//! Helps to write messages: times and lists as a planner would say them, quotations and suggestions.

use crate::model::{Shop, Time};

/// A length of time in words. With a clock it has its two largest units, such as `3 d 4 h`.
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

/// Joins items as `a, b and c`. Beyond the first `most`, they are only counted.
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

/// Cuts a user's text to a length that a message can quote.
pub fn shortened(text: &str) -> String {
    text.char_indices().nth(60).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// Returns ` Did you mean …?` with the closest known name, or nothing if none is close. A name is close if it differs
/// by a typing error, or if one of the two contains the other.
pub fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let unknown = shortened(unknown).to_lowercase();
    let distance = |name: &'a str| {
        let lower = shortened(name).to_lowercase();
        let slips = strsim::osa_distance(&unknown, &lower);
        let shorter = unknown.chars().count().min(lower.chars().count());
        let begins_alike = unknown.chars().next() == lower.chars().next();
        let is_part = shorter >= 3 && (lower.contains(&unknown) || unknown.contains(&lower));
        (3 * slips <= shorter || (begins_alike && slips <= 2 && slips < shorter) || is_part).then_some((slips, name))
    };
    let closest = known.into_iter().take(500).filter_map(distance).min_by_key(|it| it.0);
    closest.map_or_else(String::new, |(_, name)| format!(" Did you mean `{name}`?"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_close_name_is_suggested() {
        let known = ["due", "shifts", "duration", "machine", "M1"];
        let cases =
            [("dew", "due"), ("due_date", "due"), ("Machnie", "machine"), ("m2", "M1"), ("capacity", ""), ("X", "")];
        for (unknown, name) in cases {
            assert_eq!(super::suggestion(unknown, known).split('`').nth(1).unwrap_or(""), name, "{unknown}");
        }
    }
}
