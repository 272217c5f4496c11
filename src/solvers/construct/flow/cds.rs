//! Campbell, Dudek and Smith 1970: Johnson's rule on the first k and the last k machines, for each k.

use super::Matrix;
use crate::model::{ActivityList, JobId};
use crate::solvers::archive::Archive;
use crate::solvers::{Control, Found, StopReason, Task};

pub fn solve(task: &Task, control: &Control) -> Found {
    let matrix = Matrix::new(&task.shop, |_| 0);
    let mut times = vec![(0, 0); matrix.jobs];
    let mut front = Archive::default();
    for k in (0..(matrix.machines - 1).max(1)).take_while(|_| !control.stopped()) {
        for (job, (first, second)) in times.iter_mut().enumerate() {
            *first += matrix.row(job)[k];
            *second += matrix.row(job)[matrix.machines - 1 - k];
        }
        let mut jobs: Vec<usize> = (0..matrix.jobs).collect();
        jobs.sort_by_key(|&job| match times[job] {
            (first, second) if first < second => (0, first),
            (_, second) => (1, -second),
        });
        control.count(1, 0);
        if let Some(candidate) = task.candidate(ActivityList::of_jobs(&task.shop, jobs.into_iter().map(JobId::new))) {
            front.offer(&candidate.values.clone(), || candidate);
        }
    }
    Found::new(front.points.into_iter().map(|point| point.1), StopReason::Completed)
}
