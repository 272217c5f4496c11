//! How the beam search ranks partial orders. All children of a node are scored at once, a job per vector lane.

use crate::simulation::{LANES, Lanes};
use crate::solvers::flow::Matrix;

/// The durations machine by machine, for each chunk of `LANES` jobs.
pub struct Columns<'a> {
    matrix: &'a Matrix,
    pub jobs: usize,
    pub machines: usize,
    pub chunks: usize,
    durations: Vec<Lanes>,
}

impl<'a> Columns<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        let (jobs, machines, chunks) = (matrix.jobs, matrix.machines, matrix.jobs.div_ceil(LANES));
        let mut durations = vec![Lanes::ZERO; chunks * machines];
        for job in 0..jobs {
            for (machine, &duration) in matrix.row(job).iter().enumerate() {
                durations[job / LANES * machines + machine].0[job % LANES] = duration as f32;
            }
        }
        Self { matrix, jobs, machines, chunks, durations }
    }

    /// A bit per job.
    pub fn all_jobs(&self) -> Vec<u64> {
        (0..self.chunks).map(|chunk| u64::MAX >> (LANES - (self.jobs - chunk * LANES).min(LANES))).collect()
    }

    #[inline(always)]
    fn chunk(&self, chunk: usize) -> &[Lanes] {
        &self.durations[chunk * self.machines..][..self.machines]
    }
}

/// A node's state is a slice of numbers whose meaning is the guide's.
pub trait Guide {
    fn root(&self, columns: &Columns) -> Vec<f32>;

    /// Whether the job that follows `placed` others goes to the back.
    fn is_at_back(&self, _placed: usize) -> bool {
        false
    }

    /// Writes a score per job that is `free`: positive, and infinite for a hopeless one.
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
}

impl Makespan {
    const FIELDS: usize = 5;
    const REMAINING: usize = 4;

    pub fn new(columns: &Columns, incumbent: f32, variant: usize) -> Self {
        let work: f64 =
            (0..columns.jobs).flat_map(|job| columns.matrix.row(job)).map(|&duration| f64::from(duration)).sum();
        let mean_duration = (work / (columns.jobs * columns.machines) as f64).max(1e-3) as f32;
        let gap_weight = [0.7, 0.45, 0.95, 0.3][variant % 4] * (1.0 + 0.04 * (variant / 4) as f32);
        Self { incumbent, mean_duration, first_end: variant % 2, gap_weight }
    }
}

impl Guide for Makespan {
    fn root(&self, columns: &Columns) -> Vec<f32> {
        let load = |machine: usize| (0..columns.jobs).map(|job| columns.matrix.row(job)[machine]).sum::<i32>() as f32;
        (0..columns.machines).flat_map(|machine| [0.0, 0.0, 0.0, 0.0, load(machine)]).collect()
    }

    fn is_at_back(&self, placed: usize) -> bool {
        (placed + self.first_end) % 2 == 1
    }

    #[inline(always)]
    fn score_children(&self, columns: &Columns, state: &[f32], free: &[u64], placed: usize, scores: &mut [Lanes]) {
        let (at_back, left) = (self.is_at_back(placed), (columns.jobs - placed - 1) as f32);
        let ((own, other), rest) = (if at_back { (2, 0) } else { (0, 2) }, left / columns.jobs as f32);
        let (fading, usual_gap) = (rest.sqrt() * rest.sqrt().sqrt().sqrt(), 2.2 * self.mean_duration);
        let softness = 8.0 * self.mean_duration * (0.08 * left.sqrt() + 0.1);
        let per_bound = 0.5 * fading / columns.machines as f32;
        let per_gap = self.gap_weight * self.mean_duration * usual_gap * fading;
        let per_idle = 2.6 * self.mean_duration * rest;

        let state = state.as_chunks::<{ Self::FIELDS }>().0;
        let (mut of_other_end, mut reference) = (0.0, 0.0f32);
        for (machine, fields) in state.iter().enumerate() {
            let gap = (fields[other] - state[machine.saturating_sub(1)][other]).abs();
            of_other_end +=
                per_gap / (gap + usual_gap) + per_idle * (fields[other + 1] + 1e-3) / (fields[other] + 1e-3);
            let bound = fields[0] + fields[2] + fields[Self::REMAINING];
            reference = if bound > reference { bound } else { reference };
        }
        for (chunk, _) in free.iter().enumerate().filter(|(_, free)| **free != 0) {
            let (mut end, mut worst, mut powers, mut sum) =
                (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO, Lanes::splat(of_other_end));
            for step in 0..columns.machines {
                let machine = if at_back { columns.machines - 1 - step } else { step };
                let (fields, durations) = (&state[machine], &columns.chunk(chunk)[machine]);
                let (beyond, per_gap) =
                    (fields[Self::REMAINING] + fields[other], if step == 0 { 0.0 } else { per_gap });
                let (busy, hardness) = (fields[own] - fields[own + 1], 1.0 / softness);
                for lane in 0..LANES {
                    let start = if end.0[lane] > fields[own] { end.0[lane] } else { fields[own] };
                    let (bound, next) = (start + beyond, start + durations.0[lane]);
                    let (gap, total) = (next - end.0[lane] + usual_gap, next + 1e-3);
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
        let (at_back, mut end) = (self.is_at_back(placed), 0.0f32);
        let own = if at_back { 2 } else { 0 };
        for step in 0..columns.machines {
            let machine = if at_back { columns.machines - 1 - step } else { step };
            let (fields, duration) = (&mut state[machine * Self::FIELDS..], columns.matrix.row(job)[machine] as f32);
            let start = if end > fields[own] { end } else { fields[own] };
            end = start + duration;
            fields[own + 1] += start - fields[own];
            fields[own] = end;
            fields[Self::REMAINING] -= duration;
        }
    }
}

/// Builds from the front. A state has each machine's time, the sum of completions, and the weighted idle time.
pub struct FlowTime {
    /// Workers differ in it.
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
        vec![0.0; columns.machines + 2]
    }

    #[inline(always)]
    fn score_children(&self, columns: &Columns, state: &[f32], free: &[u64], placed: usize, scores: &mut [Lanes]) {
        let done = (placed + 1) as f32 / columns.jobs as f32;
        for (chunk, _) in free.iter().enumerate().filter(|(_, free)| **free != 0) {
            let (mut end, mut idle) = (Lanes::ZERO, Lanes::splat(state[columns.machines + 1]));
            for (machine, &duration) in columns.chunk(chunk).iter().enumerate() {
                let start = end.max(Lanes::splat(state[machine]));
                idle = idle + (start - Lanes::splat(state[machine])) * self.price(columns, machine, placed);
                end = start + duration;
            }
            scores[chunk] =
                (end + Lanes::splat(state[columns.machines])) * done + idle * ((1.0 - done) * self.idle_weight);
        }
    }

    fn place(&self, columns: &Columns, state: &mut [f32], job: usize, placed: usize) {
        let mut end = 0.0f32;
        for (machine, &duration) in columns.matrix.row(job).iter().enumerate() {
            let start = if end > state[machine] { end } else { state[machine] };
            state[columns.machines + 1] += (start - state[machine]) * self.price(columns, machine, placed);
            end = start + duration as f32;
            state[machine] = end;
        }
        state[columns.machines] += end;
    }
}
