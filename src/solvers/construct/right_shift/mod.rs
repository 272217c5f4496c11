//! Plans that change nothing of an earlier one: its work slips as far as it must, and new jobs go in between.

mod in_flow_shop;
mod old_order;
mod on_timetable;

use crate::model::{ActivityList, JobId, Shop, ShopKind, Time};
use crate::schedule::Timer;
use crate::solvers::Task;

/// Empty without an earlier plan. The first delays no job for the sake of a new one.
pub fn plans(task: &Task) -> Vec<ActivityList> {
    let Some(ground) = Ground::new(task) else { return Vec::new() };
    let mut plans = vec![ground.with_new_jobs(&ground.limits(task))];
    plans.extend((!ground.new_jobs.is_empty()).then(|| ground.with_new_jobs(&vec![Time::MAX; task.shop.jobs.len()])));
    plans
}

/// The plan in which the new jobs end as soon as was found, while no other ends after both its due date and its
/// completion otherwise.
pub fn promise(task: &Task) -> Option<ActivityList> {
    Ground::new(task).map(|ground| ground.with_new_jobs(&ground.limits(task)))
}

/// The earlier plan in today's shop, before the new jobs are added.
struct Ground {
    /// It counts changes, whether or not the task does.
    shop: Shop,
    plan: ActivityList,
    completions: Vec<Time>,
    /// The most urgent first, but each behind its `after`.
    new_jobs: Vec<JobId>,
}

impl Ground {
    fn new(task: &Task) -> Option<Self> {
        let mut shop = task.shop.clone();
        let mut baseline = task.baseline.clone()?;
        baseline.count_overdue(&shop);
        shop.baseline = Some(baseline.into());
        let new_jobs = new_jobs(task);
        let plan = old_order::without(&shop, &task.warm_start, task.may_hold(), &new_jobs);
        Some(Self { completions: Timer::outcome(&shop, &plan).completions, shop, plan, new_jobs })
    }

    /// Per job, the latest completion that harms nobody.
    fn limits(&self, task: &Task) -> Vec<Time> {
        let mut limits = self.completions.clone();
        for scheduled in &task.warm_start {
            let job = self.shop.operations[scheduled.operation].job;
            limits[job] = limits[job].max(scheduled.end);
        }
        limits.iter_mut().zip(&self.shop.jobs).for_each(|(limit, job)| *limit = job.due.unwrap_or(0).max(*limit));
        self.new_jobs.iter().for_each(|&job| limits[job] = Time::MAX);
        limits
    }

    fn with_new_jobs(&self, limits: &[Time]) -> ActivityList {
        match self.shop.kind {
            _ if self.new_jobs.is_empty() => self.plan.clone(),
            ShopKind::Flow => in_flow_shop::insert(self, limits),
            ShopKind::Job | ShopKind::Open => on_timetable::insert(self, limits),
        }
    }

    /// How much a plan harms the old work: by its changes, the rules that it breaks, and the limits that it passes.
    /// The new jobs' deadlines do not count, so that a promise does not depend on them.
    fn harm(&self, plan: &ActivityList, limits: &[Time]) -> (Time, i64, usize) {
        let outcome = Timer::outcome(&self.shop, plan);
        let late = outcome.completions.iter().zip(limits).filter(|(completion, limit)| completion > limit).count();
        (outcome.violation - self.own_violation(&outcome.completions), outcome.changes, late)
    }

    fn own_violation(&self, completions: &[Time]) -> Time {
        self.new_jobs.iter().map(|&job| self.shop.jobs[job].violation(completions[job])).sum()
    }
}

/// Those of which nothing is planned or fixed, and for which no other waits.
fn new_jobs(task: &Task) -> Vec<JobId> {
    let shop = &task.shop;
    let is_free = |job: &crate::model::Job| shop.operations.slice(&job.operations).iter().all(|it| it.fixed.is_none());
    let mut is_new: Vec<bool> = shop.jobs.iter().map(is_free).collect();
    task.warm_start.iter().for_each(|scheduled| is_new[shop.operations[scheduled.operation].job] = false);
    let mut jobs = shop.jobs_in_precedence();
    let mut dates = vec![0; shop.jobs.len()];
    for &index in jobs.iter().rev() {
        let job = &shop.jobs[index];
        is_new[index] &= job.followers.iter().all(|&follower| is_new[follower]);
        let later = job.followers.iter().map(|&follower| dates[follower]);
        dates[index] = later.chain(job.deadline).chain(job.due).min().unwrap_or(Time::MAX);
    }
    jobs.retain(|&job| is_new[job]);
    jobs.sort_by_key(|&job| dates[job]);
    jobs
}
