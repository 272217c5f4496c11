//! Releases the hard rules that the events have made impossible, so that a replan does not fail for what the floor did.

use super::revision::{OperationRef, Revision};
use super::stock;
use super::trial::Effort;
use crate::instance::{Conflict, find_conflicts, pins_in_closed_time};
use crate::json::{At, Cases, Faults, WarningCode};
use crate::model::{ActivityList, Feature, Features, HardRule, OperationId, Schedule, ScheduledOperation, Shop, Time};
use crate::schedule::{Timer, check};
use crate::solvers::{Task, closest_plan};

/// The hard rules that have been released so far.
#[derive(Default)]
pub struct Relaxation {
    pins: Cases,
    waits: Cases,
    deadlines: Cases,
}

/// What the search has made of the hard rules.
pub enum Verdict {
    /// The revision needs no further change. If a search was needed, this schedule keeps its rules.
    Kept(Option<Schedule>),
    /// Some rules were released. The schedule keeps the others.
    Released(Schedule),
    /// The schedule keeps the rules, but only with a shorter freeze.
    FreezeShortened { schedule: Schedule, length: Time },
}

impl Relaxation {
    /// Releases the rules whose conflicts show without a search, and says whether there were any. Once there are none,
    /// the remaining conflicts are the request's faults.
    pub fn release_conflicting(&mut self, revision: &mut Revision, shop: &Shop, faults: &mut Faults) -> bool {
        let conflicts: Vec<Conflict> = find_conflicts(shop).into_iter().chain(pins_in_closed_time(shop)).collect();
        let short = conflicts.iter().filter_map(Conflict::material);
        if short.filter(|&material| stock::cover_shortage(revision, material)).count() > 0 {
            return true;
        }
        let rules = conflicts.iter().filter_map(Conflict::hard_rule);
        let rules: Vec<HardRule> = rules.filter(|&rule| may_release(revision, shop, rule)).collect();
        let cause_of_pin = |operation| {
            let conflict = conflicts.iter().find(|it| it.hard_rule() == Some(HardRule::Pin(operation)));
            conflict.map_or("", Conflict::detail).trim_end_matches('.').to_owned()
        };
        if rules.is_empty() {
            let mut found = Faults::default();
            conflicts.iter().for_each(|conflict| conflict.report(shop, &At::root(&revision.instance), &mut found));
            revision.report_at_events(&found, faults);
        }
        self.release(revision, shop, rules, cause_of_pin)
    }

    /// Searches for a plan that keeps all rules of the revision's `task`, and releases those that the best one breaks.
    pub fn search(&mut self, revision: &mut Revision, task: &Task) -> Verdict {
        let has_pins = task.shop.operations.iter().any(|it| it.fixed.is_some_and(|fixed| !fixed.has_started()));
        let is_frozen = task.baseline.as_ref().is_some_and(|baseline| baseline.at_stake().frozen > 0);
        if !has_pins && !is_frozen && !task.shop.features.meets(Features::of(&[Feature::Deadlines, Feature::Waits])) {
            return Verdict::Kept(None);
        }
        let mut task = Effort::FULL.task(task);
        // An old promise is not given up for a new one.
        for job in task.shop.jobs.ids() {
            task.shop.jobs[job].deadline =
                task.shop.jobs[job].deadline.filter(|_| may_release(revision, &task.shop, HardRule::Deadline(job)));
        }
        let price = task.change_cost().max(crate::solvers::usual_change_cost(&task));
        task.mind_changes(price);
        let schedule = |task: &Task, plan: &ActivityList| Timer::schedule(&task.shop, plan);
        let mut closest = match closest_plan(&task, None) {
            Ok(plan) => return Verdict::Kept(Some(schedule(&task, &plan))),
            Err(plan) => plan,
        };
        if is_frozen {
            let mut unfrozen = task.clone();
            unfrozen.baseline.iter_mut().for_each(|baseline| baseline.freeze(&task.shop, Time::MIN));
            unfrozen.mind_changes(price);
            let free = closest_plan(&unfrozen, None).unwrap_or_else(|plan| plan);
            let violation = |plan| Timer::outcome(&unfrozen.shop, plan).violation;
            let is_better = violation(&free) < violation(&closest);
            closest = if is_better { free.clone() } else { closest };
            if let Some(length) = longest_freeze(&task, &closest) {
                return Verdict::FreezeShortened { schedule: schedule(&task, &closest), length };
            }
        }
        let shop = &task.shop;
        let schedule = schedule(&task, &closest);
        let violations = check(shop, &schedule);
        let broken = violations.iter().filter_map(|violation| violation.hard_rule(shop));
        let rules = broken.filter(|&rule| may_release(revision, shop, rule)).collect();
        let has_released = self.release(revision, shop, rules, |pin| delay_of_pin(shop, &schedule, pin));
        if has_released { Verdict::Released(schedule) } else { Verdict::Kept(None) }
    }

    fn release(
        &mut self,
        revision: &mut Revision,
        shop: &Shop,
        mut rules: Vec<HardRule>,
        cause_of_pin: impl Fn(OperationId) -> String,
    ) -> bool {
        rules.sort_unstable();
        rules.dedup();
        for &rule in &rules {
            match rule {
                HardRule::Pin(operation) => {
                    revision.set_fixed(OperationRef::of(shop, operation), None);
                    let describe = || format!("{} ({})", shop.describe(operation), cause_of_pin(operation));
                    self.pins.add(describe).about_job(&shop.job_of(operation).id);
                }
                HardRule::MaxWait(operation) => {
                    revision.operation_mut(OperationRef::of(shop, operation)).max_wait = None;
                    self.waits.add_operation(shop, operation);
                }
                HardRule::MaxWaitAfter(operation, job) => {
                    let entries = revision.operation_mut(OperationRef::of(shop, operation)).after.iter_mut();
                    entries.filter(|it| it.0.job.as_str() == shop.jobs[job].id).for_each(|it| it.0.max_wait = None);
                    self.waits.add_operation(shop, operation);
                }
                HardRule::Deadline(index) => {
                    let job = &shop.jobs[index];
                    let written = &mut revision.instance.jobs[index];
                    let deadline = written.deadline.take();
                    if job.due.is_none_or(|due| job.deadline < Some(due)) {
                        written.due = deadline;
                    }
                    self.deadlines.add(|| format!("job {:?}", job.id)).about_job(&job.id);
                }
            }
        }
        !rules.is_empty()
    }

    pub fn warn(self, faults: &mut Faults) {
        let what = "Pins were released, as no plan was found that keeps them";
        self.pins.warn(faults, WarningCode::PinReleased, what, "");
        let what = "A `max_wait` was released, as no plan was found that keeps it";
        self.waits.warn(faults, WarningCode::MaxWaitReleased, what, "Check the parts.");
        let what = "Deadlines were released, as no plan was found that keeps them";
        let remedy = "They count as due dates, unless the job has an earlier one.";
        self.deadlines.warn(faults, WarningCode::DeadlineReleased, what, remedy);
    }
}

/// Says when a pinned operation starts in the closest schedule, and what ends last before that among the work that
/// it shares a job, a machine or a person with.
fn delay_of_pin(shop: &Shop, closest: &Schedule, pin: OperationId) -> String {
    let Some(own) = closest.operations.iter().find(|it| it.operation == pin) else {
        return "Its job takes another route".into();
    };
    let holds = |scheduled: &ScheduledOperation| {
        Vec::from_iter(scheduled.assignment().held.iter().flatten().map(|held| held.unit))
    };
    let own_units = holds(own);
    let is_in_the_way = |other: &&ScheduledOperation| {
        let is_related = shop.operations[other.operation].job == shop.operations[pin].job
            || other.unit(shop) == own.unit(shop)
            || holds(other).iter().any(|unit| own_units.contains(unit));
        is_related && other.operation != pin && other.end <= own.start
    };
    let last = closest.operations.iter().filter(is_in_the_way).max_by_key(|other| other.end);
    let after = last.map_or(String::new(), |last| format!(", after {}", shop.describe(last.operation)));
    format!("The nearest start that was found is {}{after}", shop.describe_time(own.start))
}

/// Work that has begun stays fixed. A deadline that this very request gives is not released either, and neither is a
/// new job's `max_wait` that its own `transfer` contradicts: the user can correct those at once.
fn may_release(revision: &Revision, shop: &Shop, rule: HardRule) -> bool {
    match rule {
        HardRule::Pin(operation) => !shop.operations[operation].has_started(),
        HardRule::MaxWait(operation) => {
            let operation = &shop.operations[operation];
            revision.origins[operation.job].added_at.is_none() || operation.max_wait >= Some(operation.transfer)
        }
        HardRule::MaxWaitAfter(..) => true,
        HardRule::Deadline(job) => !revision.origins[job].has_new_deadline,
    }
}

/// The longest freeze that the plan keeps, if that is not the task's own.
fn longest_freeze(task: &Task, plan: &ActivityList) -> Option<Time> {
    let shop = &task.shop;
    let baseline = task.baseline.as_ref()?;
    let mut ends: Vec<Time> = baseline.places.iter().flatten().filter(|it| it.is_frozen).map(|it| it.start).collect();
    ends.sort_unstable();
    let is_kept_until = |end: Time| {
        let mut shorter = baseline.clone();
        shorter.places.iter_mut().flatten().for_each(|place| place.is_frozen &= place.start <= end);
        shorter.changes_of_plan(shop, plan).frozen == 0
    };
    ends.get(ends.partition_point(|&end| is_kept_until(end))).map(|end| (end - shop.now).max(0))
}
