//! Dates as people write them. Day and month are never guessed: the table must show their order, or the user state it.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;

use crate::import::words::narrowed;
use crate::json::shortened;
use crate::model::{Clock, TimeUnit};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

pub enum Moment {
    Exact(Timestamp),
    Local(DateTime),
    Day(Date),
}

impl Moment {
    pub fn date(&self) -> Date {
        match *self {
            Self::Exact(stamp) => TimeZone::UTC.to_datetime(stamp).date(),
            Self::Local(moment) => moment.date(),
            Self::Day(day) => day,
        }
    }
}

pub fn time_of_day(text: &str) -> Option<Time> {
    let text = narrowed(text).replace('\u{202F}', " ");
    let layouts = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p", "%I:%M%p"];
    layouts.iter().find_map(|layout| Time::strptime(layout, &text).ok())
}

/// The three parts of a date as they are written, with a month's name as `Err` of its number; and the time of day.
fn parts(text: &str) -> Option<([Result<&str, i16>; 3], Time)> {
    let colon = text.find(':').filter(|_| text.len() < 60);
    let split = colon.map_or(Some(text.len()), |colon| text[..colon].rfind([' ', 'T']))?;
    let date = &text[..split];
    let time =
        if colon.is_none() { Time::midnight() } else { time_of_day(text[split..].trim_start_matches([' ', 'T']))? };
    let words = date.split([' ', '-', '/', '.', ',', '年', '月', '日']).filter(|word| !word.is_empty()).map(|word| {
        if word.len() <= 4 && word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(Ok(word));
        }
        let month = MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(&word.to_lowercase()))?;
        Some(Err(month as i16 + 1))
    });
    Some((words.take(4).collect::<Option<Vec<_>>>()?.try_into().ok()?, time))
}

pub struct Dates {
    day_first: Option<bool>,
    is_stated: bool,
}

impl Dates {
    pub fn infer<'a>(stated: Option<&str>, texts: impl Iterator<Item = &'a str>) -> Self {
        let mut seen = [false; 2];
        for text in texts {
            if let Some(([Ok(first), Ok(second), Ok(year)], _)) = parts(text)
                && year.len() == 4
            {
                [first, second]
                    .iter()
                    .zip(&mut seen)
                    .for_each(|(part, seen)| *seen |= part.parse().is_ok_and(|part: i16| part > 12));
            }
        }
        let evident = (seen[0] != seen[1]).then_some(seen[0]);
        Self { day_first: stated.map(|order| order == "dmy").or(evident), is_stated: stated.is_some() }
    }

    pub fn read(&self, text: &str) -> Result<Moment, String> {
        let text = &*narrowed(text);
        if let Ok(stamp) = text.parse() {
            return Ok(Moment::Exact(stamp));
        }
        let unknown = || {
            format!("{:?} is neither a number nor a date. Write it as 2027-03-26 or 2027-03-26 17:00", shortened(text))
        };
        let (parts, time) = parts(text).ok_or_else(unknown)?;
        let number = |part: &str| part.parse::<i16>().unwrap_or(0);
        let year = |part: &str| number(part) + if part.len() <= 2 { 2000 } else { 0 };
        let (year, month, day) = match parts {
            [Ok(first), month, Ok(day)] if first.len() == 4 => {
                (number(first), month.map_or_else(|named| named, number), number(day))
            }
            [Ok(day), Err(month), Ok(last)] | [Err(month), Ok(day), Ok(last)] => (year(last), month, number(day)),
            [Ok(_), Ok(_), Ok(last)] if last.len() != 4 && !self.is_stated => {
                return Err(format!(
                    "{text:?} does not show which part is the year. Write the year in full, or set `date_order` to \
                     `dmy` or `mdy`"
                ));
            }
            [Ok(first), Ok(second), Ok(last)] => {
                match self.day_first.or((number(first) == number(second)).then_some(true)) {
                    Some(true) => (year(last), number(second), number(first)),
                    Some(false) => (year(last), number(first), number(second)),
                    None => {
                        return Err(format!(
                            "{text:?} may have the day or the month first. Set `date_order` to `dmy` or `mdy`"
                        ));
                    }
                }
            }
            _ => return Err(unknown()),
        };
        let date = Date::new(year, month.min(99) as i8, day.min(99) as i8)
            .map_err(|_| format!("{text:?} is not a day of the calendar. Correct it"))?;
        Ok(if text.contains(':') { Moment::Local(date.to_datetime(time)) } else { Moment::Day(date) })
    }
}

/// A table's clock. `unit` is the one that its options, settings, headings or cells name.
pub fn clock(text: &str, zone: Option<&str>, unit: Option<TimeUnit>) -> Result<Clock, String> {
    // In a query string, the plus of an offset arrives as a space.
    let with_plus =
        text.rsplit_once(' ').filter(|(time, _)| time.contains(':')).map(|(time, offset)| format!("{time}+{offset}"));
    let text = with_plus.as_deref().unwrap_or(text);
    let pieces = Pieces::parse(text).map_err(|_| "`clock_start` must be a date or time such as 2027-03-01T06:00.")?;
    let named = zone.map(crate::model::time_zone);
    let zone = match (named, pieces.to_numeric_offset()) {
        (Some(zone), _) => zone.ok_or("`time_zone` must be an IANA name such as Europe/Berlin.")?,
        (None, Some(offset)) => TimeZone::fixed(offset),
        (None, None) => {
            return Err("`clock_start` has no offset. Add one, or a `time_zone` such as Europe/Berlin.".into());
        }
    };
    let local = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
    let start = pieces.to_numeric_offset().map_or(zone.clone(), TimeZone::fixed).to_timestamp(local);
    let unit = unit.ok_or(
        "A clock needs the `unit` of the table's durations. Say whether they are seconds, minutes, hours or days.",
    )?;
    Ok(Clock::new(start.map_err(|_| "`clock_start` is out of range.")?, unit, zone))
}
