//! How the beam search ranks partial orders. All children of a node are scored at once, a job per vector lane.

use super::columns::Columns;
use crate::simulation::{LANES, Lanes, random};
use rand::RngExt;

/// A node's state is a slice of numbers whose meaning is the guide's.
pub trait Guide {
    fn root(&self, columns: &Columns) -> Vec<f32>;

    /// Whether the job that follows `placed` others goes to the back.
    fn is_at_back(&self, _placed: usize) -> bool {
        false
    }

    /// Whether, of the orders of the same jobs that end with the same one, only the best is worth keeping.
    fn merges(&self) -> bool {
        false
    }

    /// The effort of scoring one node's children and placing one, per chunk and machine.
    fn effort_per_cell(&self) -> usize;

    /// Writes a score per job that is `free`; infinite for a hopeless one.
    fn score_children(&self, columns: &Columns, state: &[f32], free: &[u64], placed: usize, scores: &mut [Lanes]);

    fn place(&self, columns: &Columns, state: &mut [f32], job: usize, placed: usize);
}

/// Builds from both ends in turn. Per machine, a state has the time that the front takes and its idle time, the same
/// two for the back, and the work still to be placed.
///
/// A score adds a soft maximum of the machines' bounds, their mean, their shares of idle time, and a price on narrow
/// gaps between neighbouring machines' times: a wide gap is work in stock, which keeps the later machine from starving.
/// All but the first fade as the order fills. The weights were fitted on random shops, in units of the mean duration.
pub struct Makespan {
    incumbent: f32,
    mean_duration: f32,
    /// Workers differ in the end that they begin with, and in the price of narrow gaps.
    first_end: usize,
    gap_weight: f32,
    idle_weight: f32,
}

impl Makespan {
    const FIELDS: usize = 5;
    const REMAINING: usize = 4;

    pub fn new(columns: &Columns, incumbent: f32, variant: usize, seed: u64) -> Self {
        let work: f64 =
            (0..columns.jobs).flat_map(|job| columns.matrix.row(job)).map(|&duration| f64::from(duration)).sum();
        let mean_duration = (work / (columns.jobs * columns.machines) as f64).max(1e-3) as f32;
        let gap_weight = [0.7, 0.45, 0.95, 0.3][variant % 4] * (1.0 + 0.04 * (variant / 4) as f32);
        // The seed shifts the price a little, so that another run finds other orders.
        let gap_weight = gap_weight * random(seed, &[variant as u64]).random_range(0.95..1.05);
        let idle_weight = Self::idle_weight(columns.machines);
        Self { incumbent, mean_duration, first_end: variant % 2, gap_weight, idle_weight }
    }

    /// In a short line one machine's bound sets the makespan. In a long one all are far below it, and idle time says
    /// more. The curve is fitted to the best weights for 10 to 100 machines.
    fn idle_weight(machines: usize) -> f32 {
        const AT_TWENTY_MACHINES: f32 = 1.6;
        const GROWTH: f32 = 2.4;
        const MOST: f32 = 26.0;
        (AT_TWENTY_MACHINES * libm::powf(machines as f32 / 20.0, GROWTH)).clamp(AT_TWENTY_MACHINES, MOST)
    }
}

impl Guide for Makespan {
    fn root(&self, columns: &Columns) -> Vec<f32> {
        let workload =
            |machine: usize| (0..columns.jobs).map(|job| columns.matrix.row(job)[machine]).sum::<i32>() as f32;
        let free = |machine: usize| columns.matrix.first_free[machine].max(0) as f32;
        (0..columns.machines).flat_map(|machine| [free(machine), 0.0, 0.0, 0.0, workload(machine)]).collect()
    }

    fn effort_per_cell(&self) -> usize {
        14
    }

    fn is_at_back(&self, placed: usize) -> bool {
        (placed + self.first_end) % 2 == 1
    }

    #[inline(always)]
    fn score_children(&self, columns: &Columns, state: &[f32], free: &[u64], placed: usize, scores: &mut [Lanes]) {
        let at_back = self.is_at_back(placed);
        let left = (columns.jobs - placed - 1) as f32;
        let (own, other) = if at_back { (2, 0) } else { (0, 2) };
        let rest = left / columns.jobs as f32;
        let fading = rest.sqrt() * rest.sqrt().sqrt().sqrt();
        let usual_gap = 2.2 * self.mean_duration;
        let softness = 8.0 * self.mean_duration * (0.08 * left.sqrt() + 0.1);
        let per_bound = 0.5 * fading / columns.machines as f32;
        let per_gap = self.gap_weight * self.mean_duration * usual_gap * fading;
        let per_idle = self.idle_weight * self.mean_duration * rest;

        let state = state.as_chunks::<{ Self::FIELDS }>().0;
        let mut of_other_end = 0.0;
        let mut reference = 0.0f32;
        for (machine, fields) in state.iter().enumerate() {
            let gap = (fields[other] - state[machine.saturating_sub(1)][other]).abs();
            of_other_end +=
                per_gap / (gap + usual_gap) + per_idle * (fields[other + 1] + 1e-3) / (fields[other] + 1e-3);
            let bound = fields[0] + fields[2] + fields[Self::REMAINING];
            reference = if bound > reference { bound } else { reference };
        }
        for (chunk, _) in free.iter().enumerate().filter(|(_, free)| **free != 0) {
            let mut end = Lanes::ZERO;
            let mut worst = Lanes::ZERO;
            let mut powers = Lanes::ZERO;
            let mut sum = Lanes::splat(of_other_end);
            for stage in 0..columns.machines {
                let machine = if at_back { columns.machines - 1 - stage } else { stage };
                let fields = &state[machine];
                let durations = &columns.chunk(chunk)[machine];
                let beyond = fields[Self::REMAINING] + fields[other];
                let per_gap = if stage == 0 { 0.0 } else { per_gap };
                let busy = fields[own] - fields[own + 1];
                let hardness = 1.0 / softness;
                for lane in 0..LANES {
                    let start = if end.0[lane] > fields[own] { end.0[lane] } else { fields[own] };
                    let bound = start + beyond;
                    let next = start + durations.0[lane];
                    let gap = next - end.0[lane] + usual_gap;
                    let total = next + 1e-3;
                    sum.0[lane] +=
                        per_bound * bound + (per_gap * total + per_idle * (start - busy) * gap) / (gap * total);
                    let base = 1.0 + (bound - reference) * hardness;
                    let square = if base > 0.0 { base * base } else { 0.0 };
                    powers.0[lane] += (square * square) * (square * square);
                    worst.0[lane] = if bound > worst.0[lane] { bound } else { worst.0[lane] };
                    end.0[lane] = next;
                }
            }
            let soft_maximum = powers.zip(sum, |powers, sum| reference + softness * powers.sqrt().sqrt().sqrt() + sum);
            scores[chunk] =
                soft_maximum.zip(worst, |score, bound| if bound < self.incumbent { score } else { f32::INFINITY });
        }
    }

    fn place(&self, columns: &Columns, state: &mut [f32], job: usize, placed: usize) {
        let at_back = self.is_at_back(placed);
        let mut end = 0.0f32;
        let own = if at_back { 2 } else { 0 };
        for stage in 0..columns.machines {
            let machine = if at_back { columns.machines - 1 - stage } else { stage };
            let fields = &mut state[machine * Self::FIELDS..];
            let duration = columns.matrix.row(job)[machine] as f32;
            let start = if end > fields[own] { end } else { fields[own] };
            end = start + duration;
            fields[own + 1] += start - fields[own];
            fields[own] = end;
            fields[Self::REMAINING] -= duration;
        }
    }
}

/// Builds from the front. A state has the [front](Columns::front), the sum of completions, and the weighted time that
/// machines have not worked.
pub struct FlowTime {
    /// The weight of idle time, which differs among the workers.
    idle_weight: f32,
}

impl FlowTime {
    pub fn new(variant: usize) -> Self {
        let weights = [0.08, 0.2, 0.04, 0.4];
        Self { idle_weight: weights[variant % 4] * (1.0 + 0.1 * (variant / 4) as f32) }
    }

    /// Idle time on an early machine delays more of what follows.
    #[inline(always)]
    fn price(&self, columns: &Columns, machine: usize, placed: usize) -> f32 {
        columns.machines as f32 + (columns.machines - machine) as f32 * (1.0 + placed as f32 / columns.jobs as f32)
    }
}

impl Guide for FlowTime {
    fn root(&self, columns: &Columns) -> Vec<f32> {
        [columns.front(), vec![0.0; 2]].concat()
    }

    fn effort_per_cell(&self) -> usize {
        6
    }

    #[inline(always)]
    fn score_children(&self, columns: &Columns, state: &[f32], free: &[u64], placed: usize, scores: &mut [Lanes]) {
        let done = (placed + 1) as f32 / columns.jobs as f32;
        let sums = &state[columns.machines + 1..];
        for (chunk, _) in free.iter().enumerate().filter(|(_, free)| **free != 0) {
            let (end, idle) = columns.follow(state, chunk, |machine| self.price(columns, machine, placed));
            let idle = idle + Lanes::splat(sums[1]);
            scores[chunk] = (end + Lanes::splat(sums[0])) * done + idle * ((1.0 - done) * self.idle_weight);
        }
    }

    fn place(&self, columns: &Columns, state: &mut [f32], job: usize, placed: usize) {
        state[columns.machines + 2] += columns.place(state, job, |machine| self.price(columns, machine, placed));
        state[columns.machines + 1] += state[columns.machines - 1];
    }
}

/// Builds from the front for the makespan where setups or blocking keep all machines from working, so that none is a
/// bottleneck of its own. A score is the time lost so far, less a price for each job placed: without prices the jobs
/// that fit in badly would all be left for the end. A state has the front, and that score.
pub struct Waste<'a> {
    pub prices: &'a [Lanes],
    /// One per machine. They add up to 1.
    pub weights: &'a [f32],
}

impl Guide for Waste<'_> {
    fn root(&self, columns: &Columns) -> Vec<f32> {
        [columns.front(), vec![0.0]].concat()
    }

    fn merges(&self) -> bool {
        true
    }

    fn effort_per_cell(&self) -> usize {
        8
    }

    #[inline(always)]
    fn score_children(&self, columns: &Columns, state: &[f32], free: &[u64], placed: usize, scores: &mut [Lanes]) {
        for (chunk, _) in free.iter().enumerate().filter(|(_, free)| **free != 0) {
            let (end, lost) = columns.follow(state, chunk, |machine| self.weights[machine]);
            let score = lost - self.prices[chunk] + Lanes::splat(state[columns.machines + 1]);
            scores[chunk] = if placed + 1 == columns.jobs { end } else { score };
        }
    }

    fn place(&self, columns: &Columns, state: &mut [f32], job: usize, _: usize) {
        let lost = columns.place(state, job, |machine| self.weights[machine]);
        state[columns.machines + 1] += lost - self.prices[job / LANES].0[job % LANES];
    }
}
