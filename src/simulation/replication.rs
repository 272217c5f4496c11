//! Replicates many plans on all threads, with results that do not depend on how many there are.

use std::borrow::Cow;

use rayon::prelude::*;

use super::{Kernel, LANES, Lanes, Scenarios};
use crate::model::{ActivityList, Objective};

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

    fn of(costs: &[f32]) -> Self {
        let costs = costs.iter().map(|&cost| f64::from(cost));
        Self::new(costs.len(), costs.fold((0.0, 0.0), |(sum, squares), cost| (sum + cost, squares + cost * cost)))
    }

    pub fn add(&mut self, other: Self) {
        *self =
            Self { count: self.count + other.count, sum: self.sum + other.sum, squares: self.squares + other.squares };
    }

    /// Infinite without a replication, so that an untried plan ranks last.
    pub fn mean(&self) -> f64 {
        if self.count == 0 { f64::INFINITY } else { self.sum / self.count as f64 }
    }

    pub fn variance(&self) -> f64 {
        if self.count < 2 { 0.0 } else { ((self.squares - self.sum * self.mean()) / (self.count - 1) as f64).max(0.0) }
    }
}

/// A plan's costs in the first scenarios.
#[derive(Clone, Debug, Default)]
pub struct CostSample {
    pub moments: Moments,
    /// The costs in the last block that was simulated, so that a few more replications need no simulation.
    last_block: Option<Lanes>,
    first_block: usize,
}

impl CostSample {
    /// A sample whose scenarios are independent of those of every sample with another `number`.
    pub fn apart(number: usize) -> Self {
        /// Far more than any plan gets.
        const BLOCKS_EACH: usize = 1 << 24;
        Self { first_block: (number + 1).wrapping_mul(BLOCKS_EACH), ..Self::default() }
    }
}

/// Extends each plan's sample to its wanted size, and returns the number of replications added. It ends early once
/// `stopped` says so, and the samples cannot be extended after that. Either all samples are [apart](CostSample::apart),
/// or none is.
pub fn replicate(
    scenarios: &Scenarios,
    objective: Objective,
    requests: &mut [(&ActivityList, &mut CostSample, usize)],
    stopped: &(impl Fn() -> bool + Sync),
) -> u64 {
    // A task runs this many plans over a stretch of blocks, one block at a time, while that block is in cache.
    const PLANS_PER_TASK: usize = 64;
    const STRETCH: usize = 16 * LANES;
    let total = |requests: &[(&ActivityList, &mut CostSample, usize)]| {
        requests.iter().map(|request| request.1.moments.count as u64).sum::<u64>()
    };
    let before = total(requests);
    let mut stretches = vec![Vec::new(); requests.iter().map(|request| request.2).max().unwrap_or(0).div_ceil(STRETCH)];
    for (index, (_, cost_sample, wanted)) in
        requests.iter_mut().enumerate().filter(|(_, request)| request.2 > request.1.moments.count)
    {
        let used = cost_sample.moments.count % LANES;
        if let Some(costs) = cost_sample.last_block.as_ref().filter(|_| used > 0) {
            cost_sample.moments.add(Moments::of(&costs.0[used..LANES.min(used + *wanted - cost_sample.moments.count)]));
        }
        if cost_sample.moments.count < *wanted {
            stretches[cost_sample.moments.count / STRETCH..wanted.div_ceil(STRETCH)]
                .iter_mut()
                .for_each(|users| users.push(index));
        }
    }
    let tasks: Vec<(usize, &[usize])> = (stretches.iter().enumerate())
        .flat_map(|(stretch, users)| users.chunks(PLANS_PER_TASK).map(move |batch| (stretch * STRETCH, batch)))
        .collect();

    scenarios.draw_ahead(requests.iter().map(|request| request.2).min().unwrap_or(0), stopped);
    let run_task = |kernel: &mut Kernel, &(begin, batch): &(usize, &[usize])| {
        let mut parts = vec![CostSample::default(); batch.len()];
        for first in (begin..begin + STRETCH).step_by(LANES) {
            let mut block = None;
            for (part, (plan, cost_sample, wanted)) in parts.iter_mut().zip(batch.iter().map(|&index| &requests[index]))
            {
                if !(cost_sample.moments.count..*wanted).contains(&first) {
                    continue;
                }
                if cost_sample.first_block > 0 {
                    block = None;
                }
                if (block.is_none() || plan.mode_ids.len() > 2000) && stopped() {
                    break;
                }
                let index = cost_sample.first_block + first / LANES;
                let block = block.get_or_insert_with(|| warmed(scenarios.block(index)));
                let mut costs = Lanes::ZERO;
                let sums = kernel.sums(plan, block, objective, &mut costs);
                if wanted - first >= LANES {
                    part.moments.add(Moments::new(LANES, sums));
                } else {
                    part.moments.add(Moments::of(&costs.0[..wanted - first]));
                    part.last_block = Some(costs);
                }
            }
        }
        parts
    };
    let parts: Vec<Vec<CostSample>> = tasks.par_iter().map_init(|| Kernel::new(scenarios), run_task).collect();
    for (&index, part) in tasks.iter().flat_map(|task| task.1).zip(parts.into_iter().flatten()) {
        requests[index].1.moments.add(part.moments);
        requests[index].1.last_block = part.last_block;
    }
    total(requests) - before
}

/// A plan reads a block's rows in no order that a processor could foresee. Reading them in order first is far faster
/// than meeting each as a cache miss.
fn warmed(block: Cow<[Lanes]>) -> Cow<[Lanes]> {
    let lines = block.iter().flat_map(|row| row.0.as_chunks::<16>().0);
    std::hint::black_box(lines.fold(0, |bits, arithmetic| bits | arithmetic[0].to_bits()));
    block
}
