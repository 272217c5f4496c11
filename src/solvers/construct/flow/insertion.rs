//! Taillard's acceleration (1990): the makespans of all insertions of one job, for the price of three evaluations.

use super::Matrix;

pub struct Inserter<'a> {
    matrix: &'a Matrix,
    /// Row k: when each machine has done the first k jobs.
    heads: Vec<i32>,
    /// Row k: the time from each machine's start on the last k jobs to the end.
    tails: Vec<i32>,
    /// For each row of tails, the longest path that begins with the release of one of its jobs.
    released: Vec<i32>,
    /// The sequence that the rows describe. Those of a shared beginning or ending are not computed again.
    known: Vec<usize>,
    trial: [Vec<i32>; 2],
    /// The rows computed since this was last taken.
    pub rows: usize,
}

impl<'a> Inserter<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        let tails = vec![0; (matrix.jobs + 1) * matrix.machines];
        let mut heads = tails.clone();
        heads[..matrix.machines].copy_from_slice(&matrix.first_free);
        let released = vec![0; matrix.jobs + 1];
        let trial = [0, 1].map(|_| matrix.first_free.clone());
        Self { matrix, heads, tails, released, known: Vec::new(), trial, rows: 0 }
    }

    /// Calls `each` with every place for a `run` of jobs in `sequence` at which the makespan is at most what `each`
    /// last returned, and with that makespan.
    pub fn scan(&mut self, sequence: &[usize], run: &[usize], mut limit: i32, mut each: impl FnMut(usize, i32) -> i32) {
        self.update(sequence);
        let matrix = self.matrix;
        let machines = self.matrix.machines;
        let [row, spare] = &mut self.trial;
        let Some((&job, earlier)) = run.split_last() else { return };
        self.rows += earlier.len() * sequence.len();
        for place in 0..=sequence.len() {
            let mut heads = &self.heads[place * machines..][..machines];
            let mut previous = sequence[..place].last().copied();
            for &job in earlier {
                matrix.advance(previous.replace(job), job, heads, spare);
                std::mem::swap(row, spare);
                heads = row;
            }
            let left = sequence.len() - place;
            let tails = &self.tails[left * machines..][..machines];
            let makespan = between(matrix, [previous, sequence.get(place).copied()], job, [heads, tails], limit);
            if makespan.max(self.released[left]) <= limit {
                limit = each(place, makespan.max(self.released[left]));
            }
        }
    }

    /// The first place with the least makespan, and that makespan.
    pub fn best(&mut self, sequence: &[usize], job: usize) -> (usize, i32) {
        let mut best = (0, 0);
        self.scan(sequence, &[job], i32::MAX, |place, makespan| {
            best = (place, makespan);
            makespan - 1
        });
        best
    }

    fn update(&mut self, sequence: &[usize]) {
        let machines = self.matrix.machines;
        let same_beginning = sequence.iter().zip(&self.known).take_while(|(a, b)| a == b).count();
        let same_ending = sequence.iter().rev().zip(self.known.iter().rev()).take_while(|(a, b)| a == b).count();
        self.rows += 2 * sequence.len() - same_beginning - same_ending;
        for (row, &job) in sequence.iter().enumerate().skip(same_beginning) {
            let (above, below) = self.heads[row * machines..][..2 * machines].split_at_mut(machines);
            self.matrix.advance(sequence[..row].last().copied(), job, above, below);
        }
        for (row, &job) in sequence.iter().rev().enumerate().skip(same_ending) {
            let (above, below) = self.tails[row * machines..][..2 * machines].split_at_mut(machines);
            self.matrix.retreat(job, sequence.get(sequence.len() - row).copied(), above, below);
            self.released[row + 1] = self.released[row].max(self.matrix.releases[job] + below[0]);
        }
        self.known.clear();
        self.known.extend_from_slice(sequence);
    }
}

/// The longest path through a job between two others; or some path longer than `limit`.
#[inline(always)]
fn between(matrix: &Matrix, around: [Option<usize>; 2], job: usize, [heads, tails]: [&[i32]; 2], limit: i32) -> i32 {
    let mut end = matrix.releases[job];
    let mut makespan = 0;
    let durations = matrix.row(job);
    let Some(gaps) = &matrix.gaps else {
        for ((head, tail), duration) in heads.iter().zip(tails).zip(durations) {
            end = end.max(*head) + duration;
            makespan = makespan.max(end + tail);
            if makespan > limit {
                break;
            }
        }
        return makespan;
    };
    let into = gaps.setups(gaps.class(around[0]), job);
    let transfers = gaps.transfers(job);
    let out = around[1].map_or(tails, |next| gaps.setups(gaps.class(Some(job)), next));
    let mut upstream = 0;
    for machine in 0..matrix.machines {
        let start = (end + transfers[machine]).max(heads[machine] + into[machine]);
        let blocked = if gaps.blocks[machine] { start + upstream } else { 0 };
        end = start + durations[machine];
        upstream = out[machine] + tails[machine];
        makespan = makespan.max(blocked).max(end + upstream);
        if makespan > limit {
            break;
        }
    }
    makespan
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;

    use super::*;
    use crate::model::ActivityList;
    use crate::schedule::Timer;
    use crate::simulation::random;
    use crate::testing::{line_instance, shop};

    #[test]
    fn every_insertion_has_the_makespan_of_a_full_evaluation() {
        for seed in 0..40 {
            let shop = shop(&line_instance(seed, 7, 4));
            let matrix = Matrix::new(&shop, |_| 0);
            let random = &mut random(seed, &[]);
            let mut inserter = Inserter::new(&matrix);
            let mut jobs: Vec<usize> = (0..7).collect();
            for round in 0..42 {
                let length = round % 7;
                let mut places = 0;
                jobs[length / 2..].shuffle(random);
                let run = &jobs[length..=(length + round % 3).min(6)];
                inserter.scan(&jobs[..length], run, i32::MAX, |place, makespan| {
                    let sequence = [&jobs[..place], run, &jobs[place..length]].concat();
                    let completions = Timer::outcome(
                        &shop,
                        &ActivityList::of_jobs(&shop, sequence.into_iter().map(crate::model::JobId::new)),
                    )
                    .completions;
                    assert_eq!(Some(shop.origin + i64::from(makespan) * matrix.unit), completions.into_iter().max());
                    places += 1;
                    i32::MAX
                });
                assert_eq!(places, length + 1);
            }
        }
    }
}
