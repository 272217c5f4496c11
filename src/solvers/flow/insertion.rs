//! Taillard's acceleration (1990): the makespans of all insertions of one job, for the price of three evaluations.

use super::Matrix;

pub struct Inserter<'a> {
    matrix: &'a Matrix,
    /// Row k: when each machine has done the first k jobs.
    heads: Vec<i32>,
    /// Row k: the time from each machine's start on the last k jobs to the end.
    tails: Vec<i32>,
    /// The sequence that the rows describe. Those of a shared beginning or ending are not computed again.
    known: Vec<usize>,
}

impl<'a> Inserter<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        let rows = vec![0; (matrix.jobs + 1) * matrix.machines];
        Self { matrix, heads: rows.clone(), tails: rows, known: Vec::new() }
    }

    /// Calls `each` with every place for `job` in `sequence` at which the makespan is at most what `each` last
    /// returned, and with that makespan.
    pub fn scan(&mut self, sequence: &[usize], job: usize, mut limit: i32, mut each: impl FnMut(usize, i32) -> i32) {
        self.update(sequence);
        let (machines, durations) = (self.matrix.machines, self.matrix.row(job));
        'places: for place in 0..=sequence.len() {
            let heads = &self.heads[place * machines..][..machines];
            let tails = &self.tails[(sequence.len() - place) * machines..][..machines];
            let (mut end, mut makespan) = (0, 0);
            for ((head, tail), duration) in heads.iter().zip(tails).zip(durations) {
                end = end.max(*head) + duration;
                makespan = makespan.max(end + tail);
                if makespan > limit {
                    continue 'places;
                }
            }
            limit = each(place, makespan);
        }
    }

    /// The first place with the least makespan, and that makespan.
    pub fn best(&mut self, sequence: &[usize], job: usize) -> (usize, i32) {
        let mut best = (0, 0);
        self.scan(sequence, job, i32::MAX, |place, makespan| {
            best = (place, makespan);
            makespan - 1
        });
        best
    }

    fn update(&mut self, sequence: &[usize]) {
        let machines = self.matrix.machines;
        let same_beginning = sequence.iter().zip(&self.known).take_while(|(a, b)| a == b).count();
        let same_ending = sequence.iter().rev().zip(self.known.iter().rev()).take_while(|(a, b)| a == b).count();
        for (row, &job) in sequence.iter().enumerate().skip(same_beginning) {
            let (above, below) = self.heads[row * machines..][..2 * machines].split_at_mut(machines);
            let mut end = 0;
            for ((below, above), duration) in below.iter_mut().zip(above).zip(self.matrix.row(job)) {
                end = end.max(*above) + duration;
                *below = end;
            }
        }
        for (row, &job) in sequence.iter().rev().enumerate().skip(same_ending) {
            let (above, below) = self.tails[row * machines..][..2 * machines].split_at_mut(machines);
            let mut tail = 0;
            for ((below, above), duration) in below.iter_mut().zip(above).zip(self.matrix.row(job)).rev() {
                tail = tail.max(*above) + duration;
                *below = tail;
            }
        }
        self.known.clear();
        self.known.extend_from_slice(sequence);
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;

    use super::*;
    use crate::model::Plan;
    use crate::schedule::Timer;
    use crate::simulation::random;
    use crate::testing::plain_shop;

    #[test]
    fn every_insertion_has_the_makespan_of_a_full_evaluation() {
        let shop = plain_shop("flow", 7, 4, 3);
        let (matrix, random) = (Matrix::new(&shop), &mut random(1, &[]));
        let mut inserter = Inserter::new(&matrix);
        let mut jobs: Vec<usize> = (0..7).collect();
        for length in (0..200).map(|round| round % 7) {
            jobs[length / 2..].shuffle(random);
            let mut places = 0;
            inserter.scan(&jobs[..length], jobs[length], i32::MAX, |place, makespan| {
                let mut sequence = jobs[..length].to_vec();
                sequence.insert(place, jobs[length]);
                let completions = Timer::outcome(&shop, &Plan::of_jobs(&shop, sequence)).completions;
                assert_eq!(Some(i64::from(makespan) * shop.grain()), completions.into_iter().max());
                places += 1;
                i32::MAX
            });
            assert_eq!(places, length + 1);
        }
    }
}
