//! Time as whole fractions of the user's unit, so that sums and comparisons are exact.

/// A point in time or a span, in ticks.
pub type Time = i64;

/// Ticks per unit of the user's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resolution(pub Time);

impl Resolution {
    /// Three decimals. A clock refines it until a second is a whole number of ticks too.
    pub const THOUSANDTHS: Self = Self(1000);

    pub fn ticks(self, units: f64) -> Time {
        (units * self.0 as f64).round() as Time
    }

    #[inline]
    pub fn units(self, time: Time) -> f64 {
        time as f64 / self.0 as f64
    }

    /// The time as users see it. Six decimals tell all ticks apart, so the number reads back to the same time.
    pub fn shown(self, time: Time) -> f64 {
        rounded(self.units(time))
    }
}

/// Drops the noise that sums of floats leave behind the sixth decimal.
pub fn rounded(value: f64) -> f64 {
    if value.abs() < 1e9 { (value * 1e6).round() / 1e6 + 0.0 } else { value }
}

pub fn greatest_common_divisor(a: Time, b: Time) -> Time {
    if a == 0 { b.abs() } else { greatest_common_divisor(b % a, a) }
}
