//! Right-shift repair: the baseline's work keeps its order and slips as far as it must, and new jobs go in between.
//!
//! `old_order` recovers the baseline as a plan for today's shop. `in_flow_shop` and `on_timetable` insert the new jobs.

mod in_flow_shop;
mod old_order;
mod on_timetable;

use super::listing::list_order;
use super::routing::{self, Balances};
use super::warm_start::routes_of;
use crate::model::{
    ActivityList, Feature, JobId, Mode, ModeId, OperationId, RouteChoice, ScheduledOperation, Shop, ShopKind, Time,
};
use crate::schedule::Timer;
use crate::schedule::urgencies;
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

/// For each job, the latest completion that does it no harm. New jobs have none.
pub fn harmless_completions(task: &Task) -> Option<Vec<Time>> {
    Repaired::new(task).map(|repaired| repaired.limits(task))
}

/// The earlier plan in today's shop, without the new jobs.
pub fn repaired(task: &Task) -> Option<ActivityList> {
    Repaired::new(task).map(|repaired| repaired.plan)
}

/// The earlier plan in today's shop, before the new jobs are added.
struct Repaired {
    /// This shop counts changes, whether or not the task does.
    shop: Shop,
    plan: ActivityList,
    completions: Vec<Time>,
    /// The least time by which a hold grows.
    grain: Time,
    /// The most urgent job comes first.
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
            ShopKind::Job | ShopKind::Open => {
                let plans = self.route_choices().into_iter().map(|routes| on_timetable::insert(self, &routes, limits));
                let harmless = self.harm(&self.plan, limits);
                let rank = |plan: &ActivityList| {
                    let outcome = Timer::outcome(&self.shop, plan);
                    let completions: Time = self.new_jobs.iter().map(|&job| outcome.completions[job]).sum();
                    (!self.harm(plan, limits).is_within(harmless), completions)
                };
                plans
                    .reduce(|best, next| if rank(&next) < rank(&best) { next } else { best })
                    .expect("there is a choice")
            }
        }
    }

    /// The earlier plan's routes, with balanced ones for the new jobs, and then with each of their first few.
    fn route_choices(&self) -> Vec<RouteChoice> {
        const MOST_ROUTES: usize = 4;
        let shop = &self.shop;
        let planned = || self.plan.mode_ids.iter().map(|&mode_id| shop.modes[mode_id].operation);
        let numbered = (0..MOST_ROUTES).map(|it| RouteChoice::new(shop, |job| it.min(shop.jobs[job].routes.len() - 1)));
        let mut choices = Vec::new();
        for choice in std::iter::once(routing::balanced(shop)).chain(numbered).map(|it| it.following(shop, planned())) {
            choices.extend((!choices.contains(&choice)).then_some(choice));
        }
        choices
    }

    /// The new jobs' operations, job by job as far as `after` and materials allow.
    fn new_operations(&self, routes: &RouteChoice) -> Vec<OperationId> {
        let shop = &self.shop;
        let mut times = vec![(-1, 0); shop.operations.len()];
        self.new_jobs
            .iter()
            .zip(0..)
            .for_each(|(&job, rank)| times[shop.jobs[job].operations.indices()].fill((rank, 0)));
        let mut modes: Vec<ModeId> = shop.operations.ids().map(|operation| shop.first_mode(operation)).collect();
        self.plan.mode_ids.iter().for_each(|&mode_id| modes[shop.modes[mode_id].operation] = mode_id);
        let mut order = list_order(shop, routes, &times, |operation| Some(modes[operation]));
        order.retain(|&operation| times[operation].0 >= 0);
        order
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

/// The jobs of which nothing is planned or fixed, and which no other job waits for or needs the output of.
fn new_jobs(task: &Task) -> Vec<JobId> {
    let shop = &task.shop;
    let is_free = |job: &crate::model::Job| shop.operations.slice(&job.operations).iter().all(|it| it.fixed.is_none());
    let mut is_new: Vec<bool> = shop.jobs.iter().map(is_free).collect();
    task.warm_start.iter().for_each(|scheduled| is_new[shop.operations[scheduled.operation].job] = false);
    let routes = routes_of(shop, &task.warm_start);
    let mut balances = Balances::new(shop, std::iter::empty());
    let has_made_material = |mode: &&Mode| shop.has(Feature::Production) && routes.includes(shop, mode.operation);
    let first_modes =
        |job: JobId| shop.jobs[job].operations.clone().map(|it| &shop.modes_of(it)[0]).filter(has_made_material);
    for job in shop.jobs.ids().filter(|&job| !is_new[job]) {
        first_modes(job).for_each(|mode| _ = balances.add(shop.first_mode(mode.operation), 1));
    }
    let mut jobs = shop.jobs_in_precedence();
    for &job in jobs.iter().rev() {
        let mut outputs = first_modes(job).flat_map(|mode| &shop.flows_of(mode).produces);
        let is_needed = shop.jobs[job].later_jobs.iter().any(|&later| !is_new[later])
            || outputs.any(|&(material, _)| balances.left(material) < 0);
        if is_needed && std::mem::take(&mut is_new[job]) {
            first_modes(job).for_each(|mode| _ = balances.add(shop.first_mode(mode.operation), 1));
        }
    }
    let urgencies = urgencies(shop, &routes, |job| job.due.into_iter().chain(job.deadline).min());
    jobs.retain(|&job| is_new[job]);
    jobs.sort_by_key(|&job| urgencies[job].date.unwrap_or(Time::MAX));
    jobs
}
