//! Releases the hard rules that the events have made impossible, so that a replan does not fail for what the floor did.

use super::draft::{Draft, Step, id_of, remove};
use crate::formats::instance::{check_hard_rules, pins_in_closed_time};
use crate::formats::{At, Faults, Tally};
use crate::model::{Feature, Features, Plan, Schedule, Shop, Time};
use crate::schedule::{Timer, check};
use crate::solvers::{Stop, Task, closest_plan};

/// The search for a plan that keeps all rules: so many iterations, so many more per operation, and the most.
const ITERATIONS: u64 = 2000;
const ITERATIONS_PER_OPERATION: u64 = 5;
const MOST_ITERATIONS: u64 = 15_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Pin(Step),
    Wait(Step),
    Deadline(usize),
}

#[derive(Default)]
pub struct Releases {
    pins: Tally,
    waits: Tally,
    deadlines: Tally,
}

/// What the search has made of the hard rules.
pub enum Verdict {
    /// The draft needs no more change. The schedule keeps its rules, if it has any.
    Kept(Option<Schedule>),
    /// Some were released. The schedule keeps the others.
    Released(Schedule),
    /// Only a freeze of this length leaves room for them.
    Thawed(Schedule, Time),
}

impl Releases {
    /// Releases what can be seen without a search, and says whether there was any. What is the request's own fault, or
    /// cannot be released, goes to `faults`.
    pub fn release_the_impossible(&mut self, draft: &mut Draft, shop: &Shop, faults: &mut Faults) -> bool {
        let mut found = Faults::default();
        check_hard_rules(shop, &At::root(&draft.instance), &mut found);
        let mut rules: Vec<Rule> =
            pins_in_closed_time(shop).map(|(pin, _)| Rule::Pin(step(shop, pin.operation))).collect();
        found.listed.retain(|fault| {
            let rule = rule_at(&fault.pointer).filter(|&rule| may_release(draft, shop, rule));
            rules.extend(rule);
            rule.is_none()
        });
        if rules.is_empty() {
            draft.blame_events(&found, faults);
        }
        self.release(draft, shop, rules)
    }

    /// `task` is the draft's.
    pub fn search(&mut self, draft: &mut Draft, task: &Task) -> Verdict {
        let has_pins = task.shop.operations.iter().any(|it| it.fixed.is_some_and(|fixed| !fixed.has_started()));
        let is_frozen = task.earlier.as_ref().is_some_and(|earlier| earlier.at_stake().frozen > 0);
        if !has_pins && !is_frozen && !task.shop.features.meets(Features::of(&[Feature::Deadlines, Feature::Waits])) {
            return Verdict::Kept(None);
        }
        let iterations =
            (ITERATIONS + ITERATIONS_PER_OPERATION * task.shop.operations.len() as u64).min(MOST_ITERATIONS);
        let mut task =
            Task { stop: Stop { iterations: Some(iterations), ..Stop::default() }, threads: 2, ..task.clone() };
        // An old promise is not given up for a new one.
        for job in 0..task.shop.jobs.len() {
            task.shop.jobs[job].deadline =
                task.shop.jobs[job].deadline.filter(|_| may_release(draft, &task.shop, Rule::Deadline(job)));
        }
        let price = task.change_cost().max(crate::solvers::usual_change_cost(&task));
        task.mind_changes(price);
        let schedule = |task: &Task, plan: &Plan| Timer::schedule(&task.shop, plan);
        let mut closest = match closest_plan(&task) {
            Ok(plan) => return Verdict::Kept(Some(schedule(&task, &plan))),
            Err(plan) => plan,
        };
        if is_frozen {
            let mut thawed = task.clone();
            thawed.earlier.iter_mut().for_each(|earlier| earlier.freeze(&task.shop, Time::MIN));
            thawed.mind_changes(price);
            let (free, overrun) =
                (closest_plan(&thawed).unwrap_or_else(|plan| plan), |plan| Timer::outcome(&thawed.shop, plan).overrun);
            let is_better = overrun(&free) < overrun(&closest);
            closest = if is_better { free.clone() } else { closest };
            if let Some(length) = longest_freeze(&task, &closest) {
                return Verdict::Thawed(schedule(&task, &closest), length);
            }
        }
        let (shop, schedule) = (&task.shop, schedule(&task, &closest));
        let rule = |violation: &crate::schedule::Violation| match violation.code {
            "fixed_moved" => Some(Rule::Pin(step(shop, violation.operation))),
            "max_wait" => Some(Rule::Wait(step(shop, violation.operation))),
            "deadline" => Some(Rule::Deadline(shop.operations[violation.operation].job)),
            _ => None,
        };
        let rules =
            check(shop, &schedule).iter().filter_map(rule).filter(|&rule| may_release(draft, shop, rule)).collect();
        if self.release(draft, shop, rules) { Verdict::Released(schedule) } else { Verdict::Kept(None) }
    }

    fn release(&mut self, draft: &mut Draft, shop: &Shop, mut rules: Vec<Rule>) -> bool {
        rules.sort_unstable();
        rules.dedup();
        let name = |(job, position): Step| shop.describe(shop.jobs[job].operations.start + position);
        for &rule in &rules {
            match rule {
                Rule::Pin(step) => {
                    remove(draft.operation(step), "fixed");
                    self.pins.note(|| name(step));
                }
                Rule::Wait(step) => {
                    remove(draft.operation(step), "max_wait");
                    self.waits.note(|| name(step));
                }
                Rule::Deadline(index) => {
                    let (job, written) = (&shop.jobs[index], &mut draft.instance["jobs"][index]);
                    let deadline = remove(written, "deadline").unwrap_or_default();
                    if job.due.is_none_or(|due| job.deadline < Some(due)) {
                        written["due"] = deadline;
                    }
                    self.deadlines.note(|| format!("job {:?}", job.id));
                }
            }
        }
        !rules.is_empty()
    }

    pub fn warn(self, faults: &mut Faults) {
        self.pins.warn(faults, "Pins were released, as no plan was found that keeps them", "");
        self.waits.warn(faults, "A `max_wait` was released, as no plan was found that keeps it", "Check the parts.");
        self.deadlines.warn(
            faults,
            "Deadlines were released, as no plan was found that keeps them",
            "They count as due dates, unless the job has an earlier one.",
        );
    }
}

fn step(shop: &Shop, operation: usize) -> Step {
    (shop.operations[operation].job, shop.position(operation))
}

/// The rule that a fault's pointer names.
fn rule_at(pointer: &str) -> Option<Rule> {
    match pointer.split('/').collect::<Vec<_>>()[..] {
        ["", "jobs", job, "deadline"] => Some(Rule::Deadline(job.parse().ok()?)),
        ["", "jobs", job, "operations", position, "fixed"] => {
            Some(Rule::Pin((job.parse().ok()?, position.parse().ok()?)))
        }
        ["", "jobs", job, "operations", position, "max_wait"] => {
            Some(Rule::Wait((job.parse().ok()?, position.parse().ok()?)))
        }
        _ => None,
    }
}

/// Not a deadline that this very request sets, nor what has begun.
fn may_release(draft: &Draft, shop: &Shop, rule: Rule) -> bool {
    let is_given = |job: usize, field: Option<&str>| {
        draft.origins.contains_key(&(id_of(&draft.instance["jobs"][job]), field.map(Into::into)))
    };
    match rule {
        Rule::Pin((job, position)) => !shop.operations[shop.jobs[job].operations.start + position].has_started(),
        Rule::Wait((job, position)) => {
            let operation = &shop.operations[shop.jobs[job].operations.start + position];
            !is_given(job, None) || operation.max_wait >= Some(operation.transfer)
        }
        Rule::Deadline(job) => !is_given(job, None) && !is_given(job, Some("deadline")),
    }
}

/// The longest freeze that the plan keeps, if that is not the task's own.
fn longest_freeze(task: &Task, plan: &Plan) -> Option<Time> {
    let (shop, earlier) = (&task.shop, task.earlier.as_ref()?);
    let mut ends: Vec<Time> = earlier.places.iter().flatten().filter(|it| it.is_frozen).map(|it| it.start).collect();
    ends.sort_unstable();
    let is_kept_until = |end: Time| {
        let mut shorter = earlier.clone();
        shorter.places.iter_mut().flatten().for_each(|place| place.is_frozen &= place.start <= end);
        shorter.changes_of_plan(shop, plan).frozen == 0
    };
    ends.get(ends.partition_point(|&end| is_kept_until(end))).map(|end| (end - shop.now).max(0))
}
