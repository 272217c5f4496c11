//! The short searches for a plan that keeps a replan's hard rules.
//!
//! They depend neither on the clock nor on the seed. What one has found for some events, it finds again for every draft
//! with those events. That is why remedies can be relied on.

use std::time::Instant;

use crate::model::{Feature, Schedule, Time};
use crate::schedule::Timer;
use crate::solvers::{
    Algorithm, Align, Control, Stop, Task, closest_plan, harmless_completions, solve, usual_change_cost,
};

/// The search for a plan that keeps all rules gets a base of iterations and more for each operation, up to a limit.
/// A tiny shop gets less than the base.
const ITERATIONS: u64 = 2000;
const ITERATIONS_PER_OPERATION_OF_A_TINY_SHOP: u64 = 30;
const ITERATIONS_PER_OPERATION: u64 = 5;
const MOST_ITERATIONS: u64 = 15_000;
/// Improving that plan gets this share of those iterations once more.
const SHARE_FOR_IMPROVING: f64 = 0.3;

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
        self.first_schedule(&self.repeatable(task))
    }

    /// A schedule that also harms no job: none ends after both its due date and its planned completion.
    pub fn without_harm(self, task: &Task) -> Option<Schedule> {
        self.first_schedule(&self.harmless(task)?)
    }

    /// The schedule of a replan that gives deadlines to jobs in the shop, as a remedy does. It harms no job if that is
    /// found possible.
    pub fn for_remedy(self, task: &Task) -> Option<Schedule> {
        self.good_without_harm(task).or_else(|| self.good_schedule(self.repeatable(task)))
    }

    /// As [`Effort::for_remedy`], where that harms no job.
    pub fn good_without_harm(self, task: &Task) -> Option<Schedule> {
        self.good_schedule(self.harmless(task)?)
    }

    fn repeatable(self, task: &Task) -> Task {
        let mut task = Task { seed: 0, head_start: Vec::new(), kept: None, ..self.task(task) };
        task.mind_changes(task.change_cost().max(usual_change_cost(&task)));
        task
    }

    fn harmless(self, task: &Task) -> Option<Task> {
        let limits = harmless_completions(task)?;
        let mut task = self.repeatable(task);
        for (job, limit) in task.shop.jobs.iter_mut().zip(limits).filter(|&(_, limit)| limit < Time::MAX) {
            job.deadline = Some(job.deadline.map_or(limit, |deadline| deadline.min(limit)));
        }
        task.shop.features = task.shop.features.with(Feature::Deadlines);
        Some(task)
    }

    fn first_schedule(self, task: &Task) -> Option<Schedule> {
        let plan = closest_plan(task, self.until).ok().filter(|_| self.is_in_time())?;
        Some(Timer::schedule(&task.shop, &plan))
    }

    /// The first schedule that keeps the rules pays little heed to changes, so a search with the objectives follows.
    /// Fronts and random durations would take too long for that.
    fn good_schedule(self, task: Task) -> Option<Schedule> {
        let first = self.first_schedule(&task)?;
        if task.algorithm != Algorithm::Auto || task.wants_front() || task.shop.is_random() {
            return Some(first);
        }
        let iterations = task.stop.iterations.map(|all| (all as f64 * SHARE_FOR_IMPROVING).ceil() as u64);
        let stop = Stop { iterations, ..task.stop };
        let task = Task { head_start: first.operations.clone(), align: Align::Early, stop, ..task };
        let improved = solve(&task, &Control::new(&task, Instant::now()).stopping_at(self.until));
        let best = improved.map_or(first, |mut it| it.front.swap_remove(it.recommended).schedule);
        self.is_in_time().then_some(best)
    }

    /// A search that was cut short is not the one that a draft repeats.
    fn is_in_time(self) -> bool {
        self.until.is_none_or(|until| Instant::now() < until)
    }
}
