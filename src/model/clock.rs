//! Ties the shop's numbers to dates, and weekly shifts to closed time.

use std::sync::LazyLock;

use jiff::civil::{self, Weekday};
use jiff::tz::{TimeZone, TimeZoneDatabase};
use jiff::{SignedDuration, Timestamp, ToSpan};

use super::time::greatest_common_divisor;
use super::{Resolution, Time, named};

named!(TimeUnit { Seconds = "seconds", Minutes = "minutes", Hours = "hours", Days = "days" });

impl TimeUnit {
    pub fn seconds(self) -> f64 {
        [1.0, 60.0, 3600.0, 86_400.0][self as usize]
    }

    /// The coarsest resolution in which both a thousandth of the unit and a second are whole ticks.
    pub fn resolution(self) -> Resolution {
        let seconds = self.seconds() as Time;
        let thousandths = Resolution::THOUSANDTHS.0;
        Resolution(seconds * thousandths / greatest_common_divisor(seconds, thousandths))
    }
}

/// Weekly working time. It runs into the next day when `to` is not after `from`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shift {
    pub days: Vec<Weekday>,
    pub from: civil::Time,
    pub to: civil::Time,
}

/// Finds a zone by its IANA name. The data is built into the program, since the host's may be older and give other
/// plans.
pub fn time_zone(name: &str) -> Option<TimeZone> {
    static ZONES: LazyLock<TimeZoneDatabase> = LazyLock::new(TimeZoneDatabase::bundled);
    ZONES.get(name).ok().filter(|zone| !zone.is_unknown())
}

#[derive(Clone, Debug)]
pub struct Clock {
    pub start: Timestamp,
    pub unit: TimeUnit,
    pub zone: TimeZone,
    pub resolution: Resolution,
}

impl Clock {
    pub fn new(start: Timestamp, unit: TimeUnit, zone: TimeZone) -> Self {
        Self { start, unit, zone, resolution: unit.resolution() }
    }

    fn milliseconds_per_tick(&self) -> i64 {
        self.unit.seconds() as i64 * 1000 / self.resolution.0
    }

    pub fn span(&self, duration: SignedDuration) -> Time {
        (duration.as_millis_f64() / self.milliseconds_per_tick() as f64).round() as Time
    }

    pub fn week(&self) -> Time {
        self.span(SignedDuration::from_hours(7 * 24))
    }

    pub fn time(&self, stamp: Timestamp) -> Time {
        self.span(stamp.duration_since(self.start))
    }

    /// The date and time in the clock's zone, or `None` beyond the year 9999.
    pub fn zoned(&self, time: Time) -> Option<jiff::ZonedDateTime> {
        let elapsed = SignedDuration::from_millis(time.checked_mul(self.milliseconds_per_tick())?);
        Some(self.start.checked_add(elapsed).ok()?.to_zoned_datetime(self.zone.clone()))
    }

    /// The time as RFC 3339 text, in the clock's zone.
    pub fn stamp(&self, time: Time) -> Option<String> {
        self.zoned(time).map(|zoned| zoned.timestamp().display_with_offset(zoned.offset()).to_string())
    }

    /// Each time that one of the `shifts` is worked, up to `horizon`. They follow the wall clock through its changes,
    /// and none begins on one of the sorted `holidays`.
    pub fn on_shift(&self, shifts: &[Shift], holidays: &[civil::Date], horizon: Time) -> Vec<(Time, Time)> {
        let at = |date: civil::Date, time| Some(self.time(self.zone.to_timestamp(date.to_datetime(time)).ok()?));
        let today = self.zone.to_datetime(self.start).date();
        let mut open = Vec::new();
        // Yesterday's night shift may still be running at time 0.
        for date in today.yesterday().unwrap_or(today).series(1.day()) {
            if at(date, civil::Time::midnight()).is_none_or(|midnight| midnight >= horizon) {
                break;
            }
            let is_holiday = holidays.binary_search(&date).is_ok();
            for shift in shifts.iter().filter(|shift| !is_holiday && shift.days.contains(&date.weekday())) {
                let last_day = if shift.to <= shift.from { date.tomorrow().unwrap_or(date) } else { date };
                open.extend(at(date, shift.from).zip(at(last_day, shift.to)));
            }
        }
        open
    }
}
