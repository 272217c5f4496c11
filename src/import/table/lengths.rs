//! Lengths of time as people write them: `1:30`, `25 min`, `1 h 30 min`, `PT90M`.

use super::numbers::Decimals;
use crate::import::grid::Cell;
use crate::import::words::{key, narrowed, time_unit};
use crate::instance::iso_duration;
use crate::model::TimeUnit;

/// Returns a length's seconds, and the smallest unit that it names. Under a heading in minutes, `60:00` is an hour.
pub fn seconds(
    cell: Cell,
    counts_minutes: bool,
    decimals: Decimals,
) -> Result<Option<(f64, Option<TimeUnit>)>, String> {
    let text = match cell {
        Cell::InUnit(amount, unit) => return Ok(Some((amount * unit.seconds(), Some(unit)))),
        Cell::HoursAndMinutes(seconds) if counts_minutes => return Ok(Some((seconds / 60.0, None))),
        Cell::Seconds(seconds) | Cell::HoursAndMinutes(seconds) => return Ok(Some((seconds, None))),
        Cell::Text(text) | Cell::Exact(text) if text.len() < 60 => narrowed(text),
        _ => return Ok(None),
    };
    let parts = text.split(':').map(|part| part.parse::<u32>().ok().map(f64::from)).collect::<Option<Vec<_>>>();
    let seconds = match parts.as_deref() {
        Some(&[large, small]) if small < 60.0 => Some((60.0 * large + small) * if counts_minutes { 1.0 } else { 60.0 }),
        Some(&[hours, minutes, seconds]) if minutes.max(seconds) < 60.0 => {
            Some(3600.0 * hours + 60.0 * minutes + seconds)
        }
        _ => iso_duration(&text).map(|duration| duration.as_secs_f64()),
    };
    seconds.map_or_else(|| with_units(&text, decimals), |seconds| Ok(Some((seconds, None))))
}

fn with_units(mut text: &str, decimals: Decimals) -> Result<Option<(f64, Option<TimeUnit>)>, String> {
    let mut total = 0.0;
    let mut last = None;
    while !text.is_empty() {
        let (amount, rest) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let (word, rest) = rest.split_at(rest.find(|letter: char| letter.is_ascii_digit()).unwrap_or(rest.len()));
        let unit = match key(word).as_str() {
            "m" => Some(TimeUnit::Minutes),
            // A bare number after hours is minutes, as in `1h30`.
            "" if last == Some(TimeUnit::Hours) => Some(TimeUnit::Minutes),
            word => time_unit(word),
        };
        let Some((amount, unit)) = decimals.read(amount.trim())?.zip(unit) else { return Ok(None) };
        total += amount * unit.seconds();
        last = Some(unit);
        text = rest;
    }
    Ok(last.map(|_| (total, last)))
}
