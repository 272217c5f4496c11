//! Points in time and durations, as numbers or, with a clock, as text.

use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Span, SpanRelativeTo, Timestamp};

use super::{ClockSpec, Instance, PeriodKind, PeriodSpec, WorkSpec};
use crate::json::{At, Choice, Faults, TimeValue, WarningCode, field, shortened};
use crate::model::{Clock, Resolution, Shop, Time};

/// The largest time, in the user's unit. Sums of such times stay exact in ticks.
pub const LARGEST_TIME: f64 = 1e10;

/// A field that may hold a time.
pub trait TimeField {
    fn time(&self) -> Option<&TimeValue>;
}

impl TimeField for TimeValue {
    fn time(&self) -> Option<&TimeValue> {
        Some(self)
    }
}

impl TimeField for Option<TimeValue> {
    fn time(&self) -> Option<&TimeValue> {
        self.as_ref()
    }
}

impl TimeField for Option<WorkSpec> {
    fn time(&self) -> Option<&TimeValue> {
        match self.as_ref()? {
            WorkSpec::Certain(time) => Some(time),
            WorkSpec::Random(_) => None,
        }
    }
}

/// Reads times into ticks. Its methods return `None` for a field that is absent or at fault.
pub struct Times {
    pub clock: Option<Clock>,
    /// When the clock itself is at fault, what depends on it is not reported as well.
    pub has_clock: bool,
    pub resolution: Resolution,
}

impl Times {
    /// Reads an instance's clock. Times are in the given resolution, or else in the clock's own.
    pub fn of(instance: &At<Instance>, resolution: Option<Resolution>, faults: &mut Faults) -> Self {
        let clock = field!(instance.clock).present().and_then(|clock| read_clock(&clock, faults));
        let resolution = resolution.or(clock.as_ref().map(|clock| clock.resolution)).unwrap_or(Resolution::THOUSANDTHS);
        Self {
            clock: clock.map(|clock| Clock { resolution, ..clock }),
            has_clock: field!(instance.clock).is_given(faults),
            resolution,
        }
    }

    pub fn of_shop(shop: &Shop) -> Self {
        Self { clock: shop.clock.clone(), has_clock: shop.clock.is_some(), resolution: shop.resolution }
    }

    /// A point that may lie before time 0.
    pub fn any_point(&self, at: &At<impl TimeField>, faults: &mut Faults) -> Option<Time> {
        let units = match at.time()? {
            TimeValue::Number(units) => *units,
            TimeValue::Text(text) => {
                let clock = self.clock_for(at, faults)?;
                let Ok(stamp) = text.parse::<Timestamp>() else {
                    let label = at.label();
                    let text = shortened(text);
                    faults.add(
                        at,
                        format!(
                            "{label} must be a number or a time with its offset, such as 2027-03-26T08:00:00+01:00, \
                             not {text:?}."
                        ),
                    );
                    return None;
                };
                let time = clock.time(stamp);
                return within_limit(at, self.resolution.units(time), faults).map(|_| time);
            }
        };
        within_limit(at, units, faults).map(|units| self.resolution.ticks(units))
    }

    pub fn point(&self, at: &At<impl TimeField>, faults: &mut Faults) -> Option<Time> {
        let time = self.any_point(at, faults)?;
        if time < 0 {
            let remedy = if matches!(at.time(), Some(TimeValue::Text(_))) {
                "Move `clock.start` before it"
            } else {
                "Give 0 or more"
            };
            faults.add(at, format!("{} is before time 0. {remedy}.", at.label()));
        }
        Some(time).filter(|&time| time >= 0)
    }

    /// The start and end of a downtime or an overtime.
    pub fn period(&self, at: &At<PeriodSpec>, kind: PeriodKind, faults: &mut Faults) -> Option<(Time, Time)> {
        let start = self.any_point(&field!(at.start), faults);
        let end = self.any_point(&field!(at.end), faults);
        let period = start.zip(end)?;
        if end < start {
            let detail = format!("The {} ends before it starts. Swap or correct `start` and `end`.", kind.name());
            faults.add(&field!(at.end), detail);
            return None;
        }
        Some(period)
    }

    /// A duration in the user's unit, not rounded.
    pub fn length(&self, at: &At<impl TimeField>, faults: &mut Faults) -> Option<f64> {
        let units = match at.time()? {
            TimeValue::Number(units) => *units,
            TimeValue::Text(text) => {
                let clock = self.clock_for(at, faults)?;
                let Some(duration) = iso_duration(text) else {
                    let label = at.label();
                    let text = shortened(text);
                    faults.add(
                        at,
                        format!(
                            "{label} must be a number or an ISO 8601 duration of weeks or less, such as PT1H30M, not \
                             {text:?}."
                        ),
                    );
                    return None;
                };
                duration.as_secs_f64() / clock.unit.seconds()
            }
        };
        if units < 0.0 {
            faults.add(at, format!("{} is negative ({units}). Give 0 or more.", at.label()));
            return None;
        }
        within_limit(at, units, faults)
    }

    pub fn span(&self, at: &At<impl TimeField>, faults: &mut Faults) -> Option<Time> {
        Some(self.rounded(at, self.length(at, faults)?, faults))
    }

    /// A length that `at` gives, in ticks.
    fn rounded<T>(&self, at: &At<T>, units: f64, faults: &mut Faults) -> Time {
        let span = self.resolution.ticks(units);
        // With a clock, a third of an hour is exact, and six decimals are how results write it.
        let noise = if self.resolution == Resolution::THOUSANDTHS { 1e-9 * units.max(1.0) } else { 1e-6 };
        if span == 0 && units > 0.0 {
            faults.add(
                at,
                format!("{} is {units}, which is lost at three decimals. Use a smaller unit, or 0.", at.label()),
            );
        } else if (self.resolution.units(span) - units).abs() > noise {
            faults.warn_at(
                at,
                WarningCode::TimesRounded,
                "Some durations have more than three decimals and were rounded. A smaller unit keeps them exact.",
            );
        }
        span
    }

    fn clock_for<T>(&self, at: &At<T>, faults: &mut Faults) -> Option<&Clock> {
        if !self.has_clock {
            faults.add(
                at,
                format!(
                    "{} is text. Give a number, or add a `clock` to the instance to use dates and ISO 8601.",
                    at.label()
                ),
            );
        }
        self.clock.as_ref()
    }
}

/// A day is 24 hours; months and years have no one length.
pub fn iso_duration(text: &str) -> Option<SignedDuration> {
    let span: Span = text.parse().ok().filter(|_| text.starts_with(['P', 'p']))?;
    span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()
}

pub fn within_limit<T>(at: &At<T>, units: f64, faults: &mut Faults) -> Option<f64> {
    if units.abs() > LARGEST_TIME {
        faults.add(at, format!("{} is beyond the limit of {LARGEST_TIME} time units. Use a larger unit.", at.label()));
    }
    Some(units).filter(|units| units.abs() <= LARGEST_TIME)
}

fn read_clock(clock: &At<ClockSpec>, faults: &mut Faults) -> Option<Clock> {
    let zone = clock.time_zone.as_deref().map(|name| {
        crate::model::time_zone(name).or_else(|| {
            faults.add(
                &field!(clock.time_zone),
                format!("{:?} is not a time zone. Give an IANA name such as Europe/Berlin.", shortened(name)),
            );
            None
        })
    });
    let text = clock.start.as_deref()?;
    let Ok(start) = text.parse::<Timestamp>() else {
        faults.add(&field!(clock.start), "`start` must be a time with its offset, such as 2027-03-26T08:00:00+01:00.");
        return None;
    };
    let offset =
        || Pieces::parse(text).ok().and_then(|operations| operations.to_numeric_offset()).unwrap_or(Offset::UTC);
    let zone = zone.unwrap_or_else(|| Some(TimeZone::fixed(offset())))?;
    Some(Clock::new(start, Choice::of(&clock.unit)?, zone))
}
