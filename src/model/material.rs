//! Stock that operations use up.

use super::Time;

/// A quantity of material or a size, in millionths, so that sums are exact.
pub type Amount = i128;

pub fn amount(quantity: f64) -> Amount {
    (quantity * 1e6).round() as Amount
}

pub fn quantity(amount: Amount) -> f64 {
    amount as f64 / 1e6
}

#[derive(Clone, Debug)]
pub struct Material {
    pub id: String,
    /// The total supply so far, at time 0 and at each later receipt.
    pub supplied: Vec<(Time, Amount)>,
}

impl Material {
    /// The time by which the supply has reached `total`. Instances that consume more than is ever supplied are refused.
    #[inline]
    pub fn has_come(&self, total: Amount) -> Time {
        let period = self.supplied.partition_point(|&(_, come)| come < total);
        self.supplied[period.min(self.supplied.len() - 1)].0
    }

    /// The entry of `supplied` that holds at `time`.
    pub fn period(&self, time: Time) -> usize {
        self.supplied.partition_point(|&(from, _)| from <= time).saturating_sub(1)
    }
}
