//! A flow shop's durations as small integers, for inner loops.

use crate::model::{Shop, Time};

pub struct Matrix {
    pub jobs: usize,
    pub machines: usize,
    /// In ticks.
    pub unit: Time,
    /// Job by job.
    durations: Vec<i32>,
}

impl Matrix {
    /// In the durations' common divisor. Where the total would not fit, in a coarser unit: the search then sees rounded
    /// durations, while its plans are still timed exactly.
    pub fn new(shop: &Shop) -> Self {
        let total: Time = shop.modes.iter().map(|mode| mode.duration).sum();
        let grain = if shop.is_random() { 1 } else { shop.grain() };
        let unit = grain.max((total >> 30) + 1);
        let durations = shop.modes.iter().map(|mode| ((mode.duration + unit / 2) / unit) as i32).collect();
        Self { jobs: shop.jobs.len(), machines: shop.jobs[0].operations.len(), unit, durations }
    }

    #[inline]
    pub fn row(&self, job: usize) -> &[i32] {
        &self.durations[job * self.machines..][..self.machines]
    }
}
