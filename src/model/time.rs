//! Time as whole thousandths of the user's unit, so that sums and comparisons are exact.

/// A point in time or a span, in ticks.
pub type Time = i64;

pub const TICKS_PER_UNIT: Time = 1000;

pub fn from_units(units: f64) -> Time {
    (units * TICKS_PER_UNIT as f64).round() as Time
}

pub fn to_units(time: Time) -> f64 {
    time as f64 / TICKS_PER_UNIT as f64
}

/// Drops the noise that sums of floats leave behind the sixth decimal.
pub fn rounded(value: f64) -> f64 {
    if value.abs() < 1e9 { (value * 1e6).round() / 1e6 + 0.0 } else { value }
}
