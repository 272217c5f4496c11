//! A flow shop's matrix with a job per vector lane, to try all jobs behind a partial order at once.

use crate::simulation::{LANES, Lanes};
use crate::solvers::construct::flow::Matrix;

pub struct Columns<'a> {
    pub matrix: &'a Matrix,
    pub jobs: usize,
    pub machines: usize,
    pub chunks: usize,
    /// The durations, machine by machine, for each chunk of `LANES` jobs. The setups are laid out likewise for each
    /// preceding class, and are empty in a shop without gaps.
    durations: Vec<Lanes>,
    transfers: Vec<Lanes>,
    setups: Vec<Lanes>,
    releases: Vec<Lanes>,
}

impl<'a> Columns<'a> {
    /// Whether the setups fit in about 60 MB.
    pub fn suits(matrix: &Matrix) -> bool {
        matrix.gaps.as_ref().is_none_or(|gaps| gaps.class_count * matrix.jobs * matrix.machines <= 15_000_000)
    }

    pub fn new(matrix: &'a Matrix) -> Self {
        let jobs = matrix.jobs;
        let machines = matrix.machines;
        let chunks = matrix.jobs.div_ceil(LANES);
        let columns = |width: usize, row: &dyn Fn(usize) -> &'a [i32]| {
            let mut columns = vec![Lanes::ZERO; chunks * width];
            for job in 0..jobs {
                for (column, &time) in columns[job / LANES * width..].iter_mut().zip(row(job)) {
                    column.0[job % LANES] = time as f32;
                }
            }
            columns
        };
        let mut transfers = Vec::new();
        let mut setups = Vec::new();
        if let Some(gaps) = &matrix.gaps {
            transfers = columns(machines, &|job| gaps.transfers(job));
            (0..=gaps.class_count).for_each(|from| setups.extend(columns(machines, &|job| gaps.setups(from, job))));
        }
        let durations = columns(machines, &|job| matrix.row(job));
        let releases = columns(1, &|job| &matrix.releases[job..]);
        Self { matrix, jobs, machines, chunks, durations, transfers, setups, releases }
    }

    /// A bit per job.
    pub fn all_jobs(&self) -> Vec<u64> {
        (0..self.chunks).map(|chunk| u64::MAX >> (LANES - (self.jobs - chunk * LANES).min(LANES))).collect()
    }

    #[inline(always)]
    pub fn chunk(&self, chunk: usize) -> &[Lanes] {
        &self.durations[chunk * self.machines..][..self.machines]
    }

    /// The front before any job. A *front* has the time at which each machine is free, and then the last job's class.
    pub fn front(&self) -> Vec<f32> {
        let class = self.matrix.gaps.as_ref().map_or(0, |gaps| gaps.class(None));
        self.matrix.first_free.iter().map(|&free| free as f32).chain([class as f32]).collect()
    }

    /// Tries each job of a chunk after a front. Returns their completions, and the time that machines lose, each at its
    /// `price`.
    #[inline(always)]
    pub fn follow(&self, front: &[f32], chunk: usize, price: impl Fn(usize) -> f32) -> (Lanes, Lanes) {
        let mut end = self.releases[chunk];
        let mut lost = Lanes::ZERO;
        let durations = self.chunk(chunk);
        let Some(gaps) = &self.matrix.gaps else {
            for (machine, &duration) in durations.iter().enumerate() {
                let start = end.max(Lanes::splat(front[machine]));
                lost = lost + (start - Lanes::splat(front[machine])) * price(machine);
                end = start + duration;
            }
            return (end, lost);
        };
        let setups = &self.setups[(front[self.machines] as usize * self.chunks + chunk) * self.machines..];
        let transfers = &self.transfers[chunk * self.machines..];
        for (machine, &duration) in durations.iter().enumerate() {
            let free = Lanes::splat(front[machine]);
            let start = (end + transfers[machine]).max(free + setups[machine]);
            lost = lost + (start - free) * price(machine);
            if gaps.blocks[machine] {
                lost = lost + (start - end) * price(machine - 1);
            }
            end = start + duration;
        }
        (end, lost)
    }

    /// Moves a front past one job, and returns the time lost as [`Columns::follow`] does.
    #[inline(always)]
    pub fn place(&self, front: &mut [f32], job: usize, price: impl Fn(usize) -> f32) -> f32 {
        let mut end = self.matrix.releases[job] as f32;
        let mut lost = 0.0;
        let gaps = self.matrix.gaps.as_ref();
        let rows =
            gaps.map(|gaps| (gaps.setups(front[self.machines] as usize, job), gaps.transfers(job), &gaps.blocks));
        for (machine, &duration) in self.matrix.row(job).iter().enumerate() {
            let (setup, transfer, blocks) =
                rows.map_or((0, 0, false), |it| (it.0[machine], it.1[machine], it.2[machine]));
            let there = end + transfer as f32;
            let set_up = front[machine] + setup as f32;
            let start = if there > set_up { there } else { set_up };
            lost += (start - front[machine]) * price(machine);
            if blocks {
                lost += (start - end) * price(machine - 1);
                front[machine - 1] = start;
            }
            end = start + duration as f32;
            front[machine] = end;
        }
        front[self.machines] = gaps.map_or(0, |gaps| gaps.class(Some(job))) as f32;
        lost
    }
}
