//! Nawaz, Enscore and Ham 1983: insert the jobs, longest first, each where the makespan grows least.

use std::cmp::Reverse;

use super::{Inserter, Matrix};
use crate::model::{ActivityList, JobId, Objective};
use crate::solvers::{Control, Found, StopReason, Task};

fn longest_first(matrix: &Matrix) -> Vec<usize> {
    let mut jobs: Vec<usize> = (0..matrix.jobs).collect();
    jobs.sort_by_cached_key(|&job| Reverse(matrix.row(job).iter().sum::<i32>()));
    jobs
}

/// For other objectives than the makespan, every place for the last job is a candidate, as in Sha and Lin's comparison.
pub fn solve(task: &Task, control: &Control) -> Found {
    let matrix = Matrix::new(&task.shop, |_| 0);
    let mut inserter = Inserter::new(&matrix);
    let mut sequence = Vec::new();
    let mut last = 0;
    for job in longest_first(&matrix) {
        last = if control.stopped() { sequence.len() } else { inserter.best(&sequence, job).0 };
        sequence.insert(last, job);
        control.count(sequence.len() as u64, 0);
    }
    let mut front = crate::solvers::archive::Archive::default();
    let others = (0..matrix.jobs).take_while(|_| task.objectives != [Objective::Makespan] && !control.stopped());
    for place in std::iter::once(last).chain(others) {
        let mut jobs = sequence.clone();
        let job = jobs.remove(last);
        jobs.insert(place, job);
        if let Some(candidate) = task.candidate(ActivityList::of_jobs(&task.shop, jobs.into_iter().map(JobId::new))) {
            front.offer(&candidate.values.clone(), || candidate);
        }
    }
    Found::new(front.points.into_iter().map(|point| point.1), StopReason::Completed)
}
