//! Replicates many plans on all threads, with results that do not depend on how many there are.

use std::ops::Range;

use rayon::prelude::*;

use super::{Kernel, LANES, Scenarios};
use crate::model::{Objective, Plan};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    pub count: usize,
    sum: f64,
    squares: f64,
}

impl Moments {
    pub fn new(count: usize, (sum, squares): (f64, f64)) -> Self {
        Self { count, sum, squares }
    }

    pub fn add(&mut self, other: Self) {
        *self = Self { count: self.count + other.count, sum: self.sum + other.sum, squares: self.squares + other.squares };
    }

    /// Infinite without a replication, so that an untried plan ranks last.
    pub fn mean(&self) -> f64 {
        if self.count == 0 { f64::INFINITY } else { self.sum / self.count as f64 }
    }

    pub fn variance(&self) -> f64 {
        if self.count < 2 { 0.0 } else { ((self.squares - self.sum * self.mean()) / (self.count - 1) as f64).max(0.0) }
    }
}

/// Runs each plan through its range of scenarios. Once `stopped` says so, the rest are left out of the counts.
pub fn replicate(
    scenarios: &Scenarios,
    objective: Objective,
    requests: &[(&Plan, Range<usize>)],
    stopped: &(impl Fn() -> bool + Sync),
) -> Vec<Moments> {
    // A task runs a batch of plans over a stretch of blocks, one block at a time, while that block is in cache.
    const PLANS_PER_TASK: usize = 128;
    const STRETCH: usize = 16 * LANES;
    let furthest = requests.iter().map(|(_, range)| range.end).max().unwrap_or(0);
    let mut stretches = vec![Vec::new(); furthest.div_ceil(STRETCH)];
    for (index, (_, range)) in requests.iter().enumerate().filter(|(_, (_, range))| !range.is_empty()) {
        stretches[range.start / STRETCH..range.end.div_ceil(STRETCH)].iter_mut().for_each(|users| users.push(index));
    }
    let tasks: Vec<(usize, &[usize])> = (stretches.iter().enumerate())
        .flat_map(|(stretch, users)| users.chunks(PLANS_PER_TASK).map(move |batch| (stretch * STRETCH, batch)))
        .collect();

    let run_task = |kernel: &mut Kernel, &(begin, batch): &(usize, &[usize])| {
        let mut moments = vec![Moments::default(); batch.len()];
        for first in (begin..begin + STRETCH).step_by(LANES) {
            let mut block = None;
            for (moments, &index) in moments.iter_mut().zip(batch) {
                let (plan, range) = &requests[index];
                let (from, to) = (range.start.max(first), range.end.min(first + LANES));
                if from >= to {
                    continue;
                }
                if (block.is_none() || plan.steps.len() > 2000) && stopped() {
                    break;
                }
                let block = block.get_or_insert_with(|| scenarios.block(first / LANES));
                moments.add(Moments::new(to - from, kernel.sums(plan, block, objective, (from - first, to - first))));
            }
        }
        moments
    };
    let parts: Vec<Vec<Moments>> = tasks.par_iter().map_init(|| Kernel::new(scenarios), run_task).collect();

    let mut totals = vec![Moments::default(); requests.len()];
    for ((_, batch), part) in tasks.iter().zip(parts) {
        batch.iter().zip(part).for_each(|(&index, moments)| totals[index].add(moments));
    }
    totals
}
