//! The short searches for a plan that keeps a replan's hard rules.
//!
//! They depend neither on the clock nor on the seed. What one has found for some events, it finds again for every draft
//! with those events, whose own search then starts from there. That is why remedies and quotes can be relied on.

use std::time::Instant;

use crate::model::{Feature, Schedule, Time};
use crate::schedule::Timer;
use crate::solvers::{Stop, Task, closest_plan, harmless_completions, usual_change_cost};

/// The search for a plan that keeps all rules gets a base of iterations and more for each operation, up to a limit.
/// A tiny shop gets less than the base.
const ITERATIONS: u64 = 2000;
const ITERATIONS_PER_OPERATION_OF_A_TINY_SHOP: u64 = 30;
const ITERATIONS_PER_OPERATION: u64 = 5;
const MOST_ITERATIONS: u64 = 15_000;

#[derive(Clone, Copy)]
pub struct Effort {
    /// The share of the usual iterations. Only with all of them is it the search that a draft repeats.
    pub share: f64,
    /// When to give up.
    pub until: Option<Instant>,
}

impl Effort {
    pub const FULL: Self = Self { share: 1.0, until: None };

    pub(super) fn task(self, task: &Task) -> Task {
        let operations = task.shop.operations.len() as u64;
        let base = ITERATIONS.min(ITERATIONS_PER_OPERATION_OF_A_TINY_SHOP * operations);
        let usual = (base + ITERATIONS_PER_OPERATION * operations).min(MOST_ITERATIONS);
        let iterations = Some((usual as f64 * self.share).ceil() as u64);
        Task { stop: Stop { iterations, ..Stop::default() }, threads: 2, ..task.clone() }
    }

    /// A schedule that keeps all hard rules.
    pub fn within_rules(self, task: &Task) -> Option<Schedule> {
        self.search(self.task(task))
    }

    /// A schedule that also harms no job: none ends after both its due date and its planned completion.
    pub fn without_harm(self, task: &Task) -> Option<Schedule> {
        let limits = harmless_completions(task)?;
        let mut task = self.task(task);
        for (job, limit) in task.shop.jobs.iter_mut().zip(limits).filter(|&(_, limit)| limit < Time::MAX) {
            job.deadline = Some(job.deadline.map_or(limit, |deadline| deadline.min(limit)));
        }
        task.shop.features = task.shop.features.with(Feature::Deadlines);
        self.search(task)
    }

    /// The schedule from which a replan with new deadlines starts.
    pub fn for_new_deadlines(self, task: &Task) -> Option<Schedule> {
        self.without_harm(task).or_else(|| self.within_rules(task))
    }

    fn search(self, mut task: Task) -> Option<Schedule> {
        (task.seed, task.head_start) = (0, Vec::new());
        task.mind_changes(task.change_cost().max(usual_change_cost(&task)));
        let plan = closest_plan(&task, self.until).ok()?;
        let is_in_time = self.until.is_none_or(|until| Instant::now() < until);
        is_in_time.then(|| Timer::schedule(&task.shop, &plan))
    }
}
