//! Right-shift repair: the baseline's work keeps its order and slips as far as it must, and new jobs go in between.
//!
//! `old_order` recovers the baseline as a plan for today's shop. `in_flow_shop` and `on_timetable` insert the new jobs.

mod in_flow_shop;
mod old_order;
mod on_timetable;

use crate::model::{ActivityList, Feature, JobId, ScheduledOperation, Shop, ShopKind, Time};
use crate::schedule::Timer;
use crate::solvers::Task;

/// The repaired plans, or none without an earlier plan. The first delays no job for the sake of a new one.
pub fn plans(task: &Task) -> Vec<ActivityList> {
    let Some(repaired) = Repaired::new(task) else { return Vec::new() };
    let mut plans = vec![repaired.with_new_jobs(&repaired.limits(task))];
    plans.extend(
        (!repaired.new_jobs.is_empty()).then(|| repaired.with_new_jobs(&vec![Time::MAX; task.shop.jobs.len()])),
    );
    plans
}

/// The earlier plan with all its times, if it still keeps the hard rules. With random durations, only its order and its
/// holds are kept, since running work may now be expected to take longer.
pub fn unchanged(task: &Task) -> Option<ActivityList> {
    let shop = &task.shop;
    let mut plan = old_order::without(shop, &task.warm_start, true, &[]);
    let is_free = |scheduled: &&ScheduledOperation| shop.operations[scheduled.operation].fixed.is_none();
    for scheduled in task.warm_start.iter().filter(is_free).filter(|_| !shop.is_random()) {
        plan.set_hold(shop, scheduled.operation, scheduled.start);
    }
    (Timer::outcome(shop, &plan).violation == 0).then_some(plan)
}

/// The plan in which the new jobs end as soon as possible without harm. A job is harmed if it ends both after its due
/// date and later than it otherwise would.
pub fn promise(task: &Task) -> Option<ActivityList> {
    Repaired::new(task).map(|repaired| repaired.with_new_jobs(&repaired.limits(task)))
}

/// The earlier plan in today's shop, before the new jobs are added.
struct Repaired {
    /// This shop counts changes, whether or not the task does.
    shop: Shop,
    plan: ActivityList,
    completions: Vec<Time>,
    /// The least time by which a hold grows.
    grain: Time,
    /// The most urgent job comes first, but each comes after the jobs in its `after`.
    new_jobs: Vec<JobId>,
}

/// What a plan with new jobs does to the hard rules and to the old work.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Harm {
    violation: Time,
    changes: i64,
    /// The number of jobs that end after their limits.
    late: usize,
}

impl Harm {
    fn is_within(self, limit: Self) -> bool {
        self.violation <= limit.violation && self.changes <= limit.changes && self.late <= limit.late
    }
}

impl Repaired {
    fn new(task: &Task) -> Option<Self> {
        let mut shop = task.shop.clone();
        let mut baseline = task.baseline.clone()?;
        baseline.count_overdue(&shop);
        shop.baseline = Some(baseline.into());
        let new_jobs = new_jobs(task);
        let plan = old_order::without(&shop, &task.warm_start, task.may_hold(), &new_jobs);
        let grain = if shop.has(Feature::Waits) && !shop.is_random() { shop.grain() } else { 1 };
        Some(Self { grain, completions: Timer::outcome(&shop, &plan).completions, shop, plan, new_jobs })
    }

    /// For each job, the latest completion that does it no harm.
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

    /// The new jobs' deadlines do not count, so that a promise does not depend on them.
    fn harm(&self, plan: &ActivityList, limits: &[Time]) -> Harm {
        let outcome = Timer::outcome(&self.shop, plan);
        let late = outcome.completions.iter().zip(limits).filter(|(completion, limit)| completion > limit).count();
        Harm { violation: outcome.violation - self.own_violation(&outcome.completions), changes: outcome.changes, late }
    }

    fn own_violation(&self, completions: &[Time]) -> Time {
        self.new_jobs.iter().map(|&job| self.shop.jobs[job].violation(completions[job])).sum()
    }
}

/// The jobs of which nothing is planned or fixed, and for which no other job waits.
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
