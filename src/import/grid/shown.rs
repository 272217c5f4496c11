//! How a spreadsheet shows a number, which is all that tells a date, a time, `2.0 h` or `007` from a plain one.

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time, datetime};

use super::Cell;
use crate::import::words::{key, time_unit};
use crate::model::TimeUnit;

/// Day 0 of a spreadsheet's dates, for all after February 1900.
const EPOCH: DateTime = datetime(1899, 12, 30, 0, 0, 0, 0);
/// The days between that and day 0 of a workbook that counts from 1904.
pub const DAYS_TO_1904: f64 = 1462.0;
/// A time of more days than this is a date whose day is not shown.
const LONGEST_TIME: f64 = 3650.0;
const DAY: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Shown {
    #[default]
    Plain,
    Padded(u8),
    InUnit(TimeUnit),
    Day,
    Moment,
    Seconds,
    HoursAndMinutes,
}

impl Shown {
    pub fn built_in(number: u32) -> Self {
        match number {
            14..=17 | 27..=31 | 34..=36 | 50..=58 => Self::Day,
            22 => Self::Moment,
            18 | 20 | 32 => Self::HoursAndMinutes,
            19 | 21 | 33 | 45..=47 => Self::Seconds,
            _ => Self::Plain,
        }
    }

    pub fn of_format(format: &str) -> Self {
        let mut codes = String::new();
        let mut words = String::new();
        let mut is_elapsed = false;
        let mut letters = format.chars().take(255).map(|it| it.to_ascii_lowercase());
        while let Some(letter) = letters.next() {
            match letter {
                ';' => break,
                '_' | '*' => _ = letters.next(),
                '\\' => words.extend(letters.next()),
                '"' => words.extend(letters.by_ref().take_while(|&it| it != '"')),
                '[' => {
                    let inside: String = letters.by_ref().take_while(|&it| it != ']').collect();
                    is_elapsed |= !inside.is_empty() && inside.chars().all(|it| "hms".contains(it));
                }
                _ => codes.push(letter),
            }
        }
        let unit = Self::of_unit(&words);
        let has = |code: char| codes.contains(code);
        match (has('d') || has('y'), has('h'), has('s')) {
            _ if is_elapsed => Self::Seconds,
            (false, false, false) if unit.is_some() && !has('m') => unit.unwrap_or_default(),
            _ if codes.len() > 1 && codes.bytes().all(|code| code == b'0') => Self::Padded(codes.len().min(30) as u8),
            (true, false, false) => Self::Day,
            (true, ..) => Self::Moment,
            (false, _, true) => Self::Seconds,
            (false, true, false) => Self::HoursAndMinutes,
            _ if has('m') && !has('0') && !has('#') => Self::Day,
            _ => Self::Plain,
        }
    }

    /// If the first of the words beside a number is a unit of time, as in `min/pc`.
    pub fn of_unit(words: &str) -> Option<Self> {
        let word = words.split(|letter: char| !letter.is_alphabetic()).find(|word| !word.is_empty())?;
        time_unit(&key(word)).map(Self::InUnit)
    }

    pub fn is_date(self, number: f64) -> bool {
        match self {
            Self::Plain | Self::Padded(_) | Self::InUnit(_) => false,
            // A time of day without a day is how people type a duration.
            Self::Day | Self::Moment => number >= 1.0,
            Self::Seconds | Self::HoursAndMinutes => number > LONGEST_TIME,
        }
    }

    pub fn cell(self, number: f64) -> Cell<'static> {
        let seconds = (number * DAY * 1e3).round() / 1e3;
        match self {
            _ if !number.is_finite() => Cell::Error("#NUM!"),
            Self::Padded(width) if number >= 0.0 && number.fract() == 0.0 => Cell::Padded(number, width),
            Self::Plain | Self::Padded(_) => Cell::Number(number),
            Self::InUnit(unit) => Cell::InUnit(number, unit),
            _ if self.is_date(number) => match EPOCH.checked_add(SignedDuration::from_secs(seconds.round() as i64)) {
                Ok(moment) if self == Self::Day && number.fract() == 0.0 => Cell::Day(moment.date()),
                Ok(moment) => Cell::Moment(moment),
                Err(_) => Cell::Error("#DATE!"),
            },
            Self::HoursAndMinutes => Cell::HoursAndMinutes(seconds),
            _ => Cell::Seconds(seconds),
        }
    }
}

fn serial(moment: DateTime) -> f64 {
    moment.duration_since(EPOCH).as_secs_f64() / DAY
}

/// The number for a date, a time or both in ISO 8601. Some programs write more decimals than a nanosecond has.
pub fn of_iso(text: &str) -> Option<(f64, Shown)> {
    let text = text.trim().trim_end_matches('Z');
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    let fraction = format!("0.{decimals}0").parse::<f64>().ok()? / DAY;
    match whole.parse::<DateTime>() {
        Ok(moment) => Some((serial(moment) + fraction, if whole.contains(':') { Shown::Moment } else { Shown::Day })),
        Err(_) => {
            let time = whole.parse::<Time>().ok()?.duration_since(Time::midnight());
            Some((time.as_secs_f64() / DAY + fraction, Shown::Seconds))
        }
    }
}
