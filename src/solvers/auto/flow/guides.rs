//! How the beam search ranks partial orders. All children of a node are scored at once, a job per vector lane.

use crate::simulation::{LANES, Lanes};
use crate::solvers::auto::tune;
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

    /// Writes a score per job that is `free`, infinite for a hopeless one, and says whether these children put their
    /// job at the back.
    fn score_children(&self, columns: &Columns, state: &[f32], free: &[u64], placed: usize, scores: &mut [Lanes]) -> bool;

    fn place(&self, columns: &Columns, state: &mut [f32], job: usize, at_back: bool, placed: usize);
}

/// Builds from both ends. Per machine, a state has the time that the front takes, its idle time, the same two for the
/// back, and the work still to be placed.
pub struct Makespan {
    incumbent: f32,
    /// How much idle time counts beside the bound.
    idle_weight: f32,
}

impl Makespan {
    const FIELDS: usize = 5;
    const REMAINING: usize = 4;

    pub fn new(incumbent: f32, variant: usize) -> Self {
        let weights = [tune("W0", 1.0), tune("W1", 0.3), 2.0, 0.6];
        Self { incumbent, idle_weight: weights[variant % 4] as f32 * (1.0 + 0.1 * (variant / 4) as f32) }
    }

    /// The lower bounds of a chunk's children and, if wanted, the sums of their machines' shares of idle time.
    #[inline(always)]
    fn extend<const WITH_IDLE: bool>(state: &[f32], durations: &[Lanes], at_back: bool) -> (Lanes, Lanes) {
        let (own, other) = if at_back { (2, 0) } else { (0, 2) };
        let (mut end, mut bound, mut idle) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
        for step in 0..durations.len() {
            let machine = if at_back { durations.len() - 1 - step } else { step };
            let fields = &state[machine * Self::FIELDS..][..Self::FIELDS];
            let start = end.max(Lanes::splat(fields[own]));
            bound = bound.max(start + Lanes::splat(fields[Self::REMAINING] + fields[other]));
            end = start + durations[machine];
            if WITH_IDLE {
                let waited = start + Lanes::splat(fields[own + 1] - fields[own]);
                idle = idle + waited.zip(end, |waited, end| waited / (end + 1e-3));
            }
        }
        (bound, idle)
    }
}

impl Guide for Makespan {
    fn root(&self, columns: &Columns) -> Vec<f32> {
        let load = |machine: usize| (0..columns.jobs).map(|job| columns.matrix.row(job)[machine]).sum::<i32>() as f32;
        (0..columns.machines).flat_map(|machine| [0.0, 0.0, 0.0, 0.0, load(machine)]).collect()
    }

    #[inline(always)]
    fn score_children(&self, columns: &Columns, state: &[f32], free: &[u64], placed: usize, scores: &mut [Lanes]) -> bool {
        // The end with fewer children that could beat the incumbent, or else with the higher bounds, prunes more.
        let (mut counts, mut sums) = ([0; 2], [0.0; 2]);
        for (chunk, &free) in free.iter().enumerate().filter(|(_, free)| **free != 0) {
            for end in 0..2 {
                let bounds = Self::extend::<false>(state, columns.chunk(chunk), end == 1).0;
                let hopeful = free & bounds.below(self.incumbent);
                counts[end] += hopeful.count_ones();
                sums[end] += bounds.only(hopeful).sums().0;
            }
        }
        let at_back = (counts[1], -sums[1]) < (counts[0], -sums[0]);

        let other = if at_back { 0 } else { 2 };
        let mut other_idle = 0.0;
        for fields in state.chunks(Self::FIELDS) {
            other_idle += if fields[other] > 0.0 { fields[other + 1] / fields[other] } else { 1.0 };
        }
        let done = (placed + 1) as f32 / columns.jobs as f32;
        for (chunk, _) in free.iter().enumerate().filter(|(_, free)| **free != 0) {
            let (bounds, idle) = Self::extend::<true>(state, columns.chunk(chunk), at_back);
            scores[chunk] = bounds.zip(idle, |bound, idle| {
                let score = bound * (done + (1.0 - done) * self.idle_weight * (idle + other_idle));
                if bound < self.incumbent { score } else { f32::INFINITY }
            });
        }
        at_back
    }

    fn place(&self, columns: &Columns, state: &mut [f32], job: usize, at_back: bool, _: usize) {
        let (own, mut end) = (if at_back { 2 } else { 0 }, 0.0f32);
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
    idle_weight: f32,
    slope: f32,
    ahead: f32,
}

impl FlowTime {
    pub fn new(variant: usize) -> Self {
        let weights = [tune("F0", 0.5), tune("F1", 0.25), 1.0, 0.35];
        Self { idle_weight: weights[variant % 4] as f32 * (1.0 + 0.1 * (variant / 4) as f32), slope: tune("SLOPE", 1.0) as f32, ahead: tune("AHEAD", 0.0) as f32 }
    }

    /// Idle time on an early machine delays more of what follows.
    #[inline(always)]
    fn price(&self, columns: &Columns, machine: usize, placed: usize) -> f32 {
        columns.machines as f32 + self.slope * (columns.machines - machine) as f32 * (1.0 + placed as f32 / columns.jobs as f32)
    }
}

impl Guide for FlowTime {
    fn root(&self, columns: &Columns) -> Vec<f32> {
        vec![0.0; columns.machines + 2]
    }

    #[inline(always)]
    fn score_children(&self, columns: &Columns, state: &[f32], free: &[u64], placed: usize, scores: &mut [Lanes]) -> bool {
        let done = (placed + 1) as f32 / columns.jobs as f32;
        for (chunk, _) in free.iter().enumerate().filter(|(_, free)| **free != 0) {
            let (mut end, mut idle) = (Lanes::ZERO, Lanes::splat(state[columns.machines + 1]));
            for (machine, &duration) in columns.chunk(chunk).iter().enumerate() {
                let start = end.max(Lanes::splat(state[machine]));
                idle = idle + (start - Lanes::splat(state[machine])) * self.price(columns, machine, placed);
                end = start + duration;
            }
            let ahead = 1.0 + self.ahead * (columns.jobs - placed - 1) as f32;
            scores[chunk] = (end * ahead + Lanes::splat(state[columns.machines])) * done + idle * ((1.0 - done) * self.idle_weight);
        }
        false
    }

    fn place(&self, columns: &Columns, state: &mut [f32], job: usize, _: bool, placed: usize) {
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
