//! Ties the shop's numbers to dates, and weekly shifts to closed time.

use jiff::civil::{self, Weekday};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ToSpan};

use super::calendar::merged;
use super::{TICKS_PER_UNIT, Time, named};

named!(Unit { Seconds = "seconds", Minutes = "minutes", Hours = "hours", Days = "days" });

impl Unit {
    pub fn seconds(self) -> f64 {
        [1.0, 60.0, 3600.0, 86_400.0][self as usize]
    }

    fn milliseconds_per_tick(self) -> i64 {
        self.seconds() as i64 * 1000 / TICKS_PER_UNIT
    }
}

/// Weekly working time. It runs into the next day when `to` is not after `from`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shift {
    pub days: Vec<Weekday>,
    pub from: civil::Time,
    pub to: civil::Time,
}

#[derive(Clone, Debug)]
pub struct Clock {
    pub start: Timestamp,
    pub unit: Unit,
    pub zone: TimeZone,
}

impl Clock {
    pub fn span(&self, duration: SignedDuration) -> Time {
        (duration.as_millis_f64() / self.unit.milliseconds_per_tick() as f64).round() as Time
    }

    pub fn week(&self) -> Time {
        self.span(SignedDuration::from_hours(7 * 24))
    }

    pub fn time(&self, stamp: Timestamp) -> Time {
        self.span(stamp.duration_since(self.start))
    }

    /// `None` beyond the year 9999.
    pub fn zoned(&self, time: Time) -> Option<jiff::ZonedDateTime> {
        let elapsed = SignedDuration::from_millis(time.checked_mul(self.unit.milliseconds_per_tick())?);
        Some(self.start.checked_add(elapsed).ok()?.to_zoned_datetime(self.zone.clone()))
    }

    /// RFC 3339, in the clock's zone.
    pub fn stamp(&self, time: Time) -> Option<String> {
        self.zoned(time).map(|zoned| zoned.timestamp().display_with_offset(zoned.offset()).to_string())
    }

    /// The time outside all `shifts`, up to `horizon`. Shifts follow the wall clock through its changes.
    pub fn off_shift(&self, shifts: &[Shift], horizon: Time) -> Vec<(Time, Time)> {
        let at = |date: civil::Date, time| Some(self.time(self.zone.to_timestamp(date.to_datetime(time)).ok()?));
        let today = self.zone.to_datetime(self.start).date();
        let mut open = Vec::new();
        // Yesterday's night shift may still be running at time 0.
        for date in today.yesterday().unwrap_or(today).series(1.day()) {
            if at(date, civil::Time::midnight()).is_none_or(|midnight| midnight >= horizon) {
                break;
            }
            for shift in shifts.iter().filter(|shift| shift.days.contains(&date.weekday())) {
                let last_day = if shift.to <= shift.from { date.tomorrow().unwrap_or(date) } else { date };
                open.extend(at(date, shift.from).zip(at(last_day, shift.to)));
            }
        }
        let open = merged(open);
        let closings = std::iter::once(0).chain(open.iter().map(|span| span.1));
        closings.zip(open.iter().map(|span| span.0).chain([horizon])).filter(|(start, end)| start < end).collect()
    }
}
