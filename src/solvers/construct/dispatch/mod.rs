//! Priority rules: whenever a machine is free, it takes the most urgent of the work that waits for it.
//!
//! `rules` has the priorities. `floor` applies them in job and open shops, around the work that `reservations` plans
//! first. `permutation` applies them in flow shops.

mod floor;
mod permutation;
mod reservations;
mod rules;

use rayon::prelude::*;

use self::reservations::latest_starts;
pub use self::reservations::reserve;
use self::rules::PriorityRule;
pub use self::rules::{Priority, Rule, Waiting};
use super::routing;
use super::warm_start;
use crate::model::{ActivityList, Feature, OperationId, RouteChoice, Shop, ShopKind, Time};
use crate::schedule::{Timer, earliest_times};
use crate::simulation::{Scenarios, Stream, affordable_replications, forecast};
use crate::solvers::timetable::Timetable;
use crate::solvers::{Answer, Candidate, Control, Found, Parameter, StopReason, Task};

const RULE: Parameter = Parameter::choice(
    "rule",
    &["best", "spt", "edd", "most_work_remaining", "critical_ratio", "atc"],
    "The priority rule; `best` tries them all",
);
pub const PARAMETERS: &[Parameter] = &[RULE];

pub fn solve(task: &Task, control: &Control) -> Found {
    let rules = Rule::named(task.parameters.choice(&RULE)).map_or(Rule::ALL.to_vec(), |rule| vec![rule]);
    let plans = plans(&task.shop, &rules, control);
    let closest =
        plans.iter().map(|(_, plan)| plan).min_by_key(|plan| Timer::outcome(&task.shop, plan).violation).cloned();
    let (rules, mut candidates): (Vec<Rule>, Vec<_>) =
        plans.into_iter().filter_map(|(rule, plan)| Some((rule, task.candidate(plan)?))).unzip();
    if task.shop.is_random() && candidates.len() > 1 && !control.stopped() {
        let plans: Vec<&ActivityList> = candidates
            .iter()
            .filter_map(|found| if let Answer::Plan(plan) = &found.answer { Some(plan) } else { None })
            .collect();
        let scenarios = Scenarios::for_plans(&task.shop, task.seed, Stream::Search, &plans);
        let replications = affordable_replications(&scenarios, plans.len(), 20_000_000);
        let forecasts = forecast(&scenarios, &plans, &task.objectives, task.risk, replications, &|| control.stopped());
        control.count(0, forecasts.iter().map(|it| it.replications() as u64).sum());
        for (candidate, forecast) in candidates.iter_mut().zip(forecasts) {
            let estimates = forecast.estimates.iter().zip(&task.objectives);
            candidate.values = estimates.map(|(estimate, goal)| estimate.value - goal.offset(&task.shop)).collect();
        }
    }
    let named = |values: &[f64]| -> serde_json::Map<_, _> {
        task.objectives
            .iter()
            .zip(values)
            .map(|(goal, &value)| (goal.name().into(), goal.reported(&task.shop, value).into()))
            .collect()
    };
    let by_rule: serde_json::Map<_, _> =
        best_by_rule(&rules, &candidates).map(|(rule, values)| (rule.name().into(), named(values).into())).collect();
    Found { closest, ..Found::new(candidates, StopReason::Completed) }.with("rules", by_rule)
}

/// For each rule, the values of its best plan, as it may have made one for each choice of routes.
fn best_by_rule<'a>(rules: &'a [Rule], candidates: &'a [Candidate]) -> impl Iterator<Item = (Rule, &'a [f64])> {
    Rule::ALL.iter().filter_map(move |&rule| {
        let own = rules.iter().zip(candidates).filter(|entry| *entry.0 == rule).map(|entry| &entry.1.values[..]);
        Some((rule, own.reduce(|best, next| if next < best { next } else { best })?))
    })
}

/// Each rule's plan, except for those that the run's end cuts off. A plan may break a hard rule. If all do, and jobs
/// have deadlines, two rules try again with those jobs planned first.
pub fn plans(shop: &Shop, rules: &[Rule], control: &Control) -> Vec<(Rule, ActivityList)> {
    let stopped = || control.stopped();
    let by_rule = |rule: Rule, routes: &RouteChoice, with_deadlines: bool| {
        let urgency = PriorityRule::new(shop, routes, rule);
        control.count(1, 0);
        let plan = match shop.kind {
            ShopKind::Flow => permutation::dispatch(shop, &urgency, with_deadlines, &stopped),
            _ => on_floor(reserve(shop, routes, with_deadlines, &stopped)?, routes, &urgency, &stopped),
        };
        Some((rule, plan?))
    };
    let choices = routing::choices(shop);
    let with_routes =
        |rules: &[Rule]| Vec::from_iter(choices.iter().flat_map(|it| rules.iter().map(move |&rule| (rule, it))));
    let mut plans: Vec<(Rule, ActivityList)> =
        with_routes(rules).into_par_iter().filter_map(|(rule, routes)| by_rule(rule, routes, false)).collect();
    if shop.has(Feature::Deadlines) && plans.iter().all(|(_, plan)| Timer::outcome(shop, plan).violation > 0) {
        // The reserved jobs decide whether that helps, and they are the same for all rules.
        let tries = with_routes(&rules[..rules.len().min(2)]);
        plans.par_extend(tries.into_par_iter().filter_map(|(rule, routes)| by_rule(rule, routes, true)));
    }
    plans
}

/// The plan that a priority makes around the reserved work of a job or open shop.
pub fn on_floor(
    reserved: Timetable,
    routes: &RouteChoice,
    priority: &dyn Priority,
    stopped: &impl Fn() -> bool,
) -> Option<ActivityList> {
    Some(floor::fill(reserved, routes, priority, None, stopped)?.plan())
}

/// A plan in about the time of one sort, whatever the shop.
pub fn any_plan(shop: &Shop) -> ActivityList {
    let heads = earliest_times(shop).heads;
    let latest = latest_starts(shop, false);
    let last_fixed = shop.operations.iter().filter_map(|operation| Some(operation.fixed?.end)).max().unwrap_or(0);
    let start = |free: OperationId| if latest[free].is_some() { heads[free] } else { heads[free] + last_fixed + 1 };
    warm_start::with_assignments(shop, warm_start::plan_in_order(shop, &[], start), &[], Time::MAX / 2)
}
