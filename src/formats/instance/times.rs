//! Points in time and durations, as numbers or, with a clock, as text.

use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Span, SpanRelativeTo, Timestamp};

use crate::formats::fault::shortened;
use crate::formats::{At, Faults};
use crate::model::{Clock, Resolution, Shop, Time, TimeUnit};

/// In the user's unit. Sums of this many stay exact in ticks.
pub const LARGEST_TIME: f64 = 1e10;

pub struct Times {
    pub clock: Option<Clock>,
    /// When the clock itself is at fault, what depends on it is not reported as well.
    pub has_clock: bool,
    pub resolution: Resolution,
}

impl Times {
    /// In the given resolution, or else in the clock's own.
    pub fn of(instance: &At, resolution: Option<Resolution>, faults: &mut Faults) -> Self {
        let clock = instance.get("clock").and_then(|clock| read_clock(&clock, faults));
        let resolution = resolution.or(clock.as_ref().map(|clock| clock.resolution)).unwrap_or(Resolution::THOUSANDTHS);
        Self { clock: clock.map(|clock| Clock { resolution, ..clock }), has_clock: instance.has("clock"), resolution }
    }

    pub fn of_shop(shop: &Shop) -> Self {
        Self { clock: shop.clock.clone(), has_clock: shop.clock.is_some(), resolution: shop.resolution }
    }

    /// A point that may lie before time 0.
    pub fn any_point(&self, at: &At, faults: &mut Faults) -> Option<Time> {
        let units = match at.value.as_str() {
            None => at.value.as_f64()?,
            Some(text) => {
                let clock = self.clock_for(at, faults)?;
                let Ok(stamp) = text.parse::<Timestamp>() else {
                    let (label, text) = (at.label(), shortened(text));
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

    pub fn point(&self, at: &At, faults: &mut Faults) -> Option<Time> {
        let time = self.any_point(at, faults)?;
        if time < 0 {
            let remedy = if at.value.is_string() { "Move `clock.start` before it" } else { "Give 0 or more" };
            faults.add(at, format!("{} is before time 0. {remedy}.", at.label()));
        }
        Some(time).filter(|&time| time >= 0)
    }

    /// A duration in the user's unit, not rounded.
    pub fn length(&self, at: &At, faults: &mut Faults) -> Option<f64> {
        let units = match at.value.as_str() {
            None => at.value.as_f64()?,
            Some(text) => {
                let clock = self.clock_for(at, faults)?;
                let Some(duration) = iso_duration(text) else {
                    let (label, text) = (at.label(), shortened(text));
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

    pub fn span(&self, at: &At, faults: &mut Faults) -> Option<Time> {
        Some(self.rounded(at, self.length(at, faults)?, faults))
    }

    /// A length that `at` gives, in ticks.
    pub fn rounded(&self, at: &At, units: f64, faults: &mut Faults) -> Time {
        let span = self.resolution.ticks(units);
        // With a clock, a third of an hour is exact, and six decimals are how results write it.
        let noise = if self.resolution == Resolution::THOUSANDTHS { 1e-9 * units.max(1.0) } else { 1e-6 };
        if span == 0 && units > 0.0 {
            faults.add(
                at,
                format!("{} is {units}, which is lost at three decimals. Use a smaller unit, or 0.", at.label()),
            );
        } else if (self.resolution.units(span) - units).abs() > noise {
            faults.warn(
                "Some durations have more than three decimals and were rounded. A smaller unit keeps them exact.",
            );
        }
        span
    }

    fn clock_for(&self, at: &At, faults: &mut Faults) -> Option<&Clock> {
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

pub fn within_limit(at: &At, units: f64, faults: &mut Faults) -> Option<f64> {
    if units.abs() > LARGEST_TIME {
        faults.add(at, format!("{} is beyond the limit of {LARGEST_TIME} time units. Use a larger unit.", at.label()));
    }
    Some(units).filter(|units| units.abs() <= LARGEST_TIME)
}

fn read_clock(clock: &At, faults: &mut Faults) -> Option<Clock> {
    let zone = clock.text("time_zone").map(|name| {
        crate::model::time_zone(name).or_else(|| {
            faults.add(
                &clock.field("time_zone"),
                format!("{:?} is not a time zone. Give an IANA name such as Europe/Berlin.", shortened(name)),
            );
            None
        })
    });
    let text = clock.text("start")?;
    let Ok(start) = text.parse::<Timestamp>() else {
        faults.add(&clock.field("start"), "`start` must be a time with its offset, such as 2027-03-26T08:00:00+01:00.");
        return None;
    };
    let offset = || Pieces::parse(text).ok().and_then(|pieces| pieces.to_numeric_offset()).unwrap_or(Offset::UTC);
    let zone = zone.unwrap_or_else(|| Some(TimeZone::fixed(offset())))?;
    Some(Clock::new(start, TimeUnit::named(clock.text("unit")?)?, zone))
}
