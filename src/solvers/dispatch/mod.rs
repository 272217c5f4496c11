//! Priority rules: whenever a machine is free, it takes the most urgent of the work that waits for it.

mod floor;
mod permutation;
mod rules;

use rayon::prelude::*;

pub use self::floor::{on_floor, reserve};
use self::rules::Urgency;
pub use self::rules::{Priority, Rule, Waiting};
use super::{Answer, Control, Found, Parameter, StopReason, Task, warm_start};
use crate::model::{Plan, Shop, ShopKind};
use crate::schedule::earliest_times;
use crate::simulation::{Scenarios, Stream, affordable_replications, forecast};

const RULE: Parameter = Parameter::choice(
    "rule",
    &["best", "spt", "edd", "most_work_remaining", "critical_ratio", "atc"],
    "The priority rule; `best` tries them all",
);
pub const PARAMETERS: &[Parameter] = &[RULE];

pub fn solve(task: &Task, control: &Control) -> Found {
    let rules = Rule::named(task.parameters.choice(&RULE)).map_or(Rule::ALL.to_vec(), |rule| vec![rule]);
    let plans = plans(&task.shop, &rules, control);
    let (rules, mut candidates): (Vec<Rule>, Vec<_>) =
        plans.into_iter().filter_map(|(rule, plan)| Some((rule, task.candidate(plan)?))).unzip();
    if task.shop.is_random() && candidates.len() > 1 && !control.stopped() {
        let scenarios = Scenarios::new(&task.shop, task.seed, Stream::Search, 0);
        let plans: Vec<&Plan> = candidates
            .iter()
            .filter_map(|found| if let Answer::Plan(plan) = &found.answer { Some(plan) } else { None })
            .collect();
        let replications = affordable_replications(&scenarios, plans.len(), 20_000_000);
        let forecasts = forecast(&scenarios, &plans, &task.objectives, task.risk, replications);
        control.count(0, (replications * plans.len()) as u64);
        for (candidate, forecast) in candidates.iter_mut().zip(forecasts) {
            candidate.values = forecast.estimates.iter().map(|estimate| estimate.value).collect();
        }
    }
    let named = |values: &[f64]| -> serde_json::Map<_, _> {
        task.objectives
            .iter()
            .zip(values)
            .map(|(goal, &value)| (goal.name().into(), crate::model::rounded(value).into()))
            .collect()
    };
    let by_rule: serde_json::Map<_, _> =
        rules.iter().zip(&candidates).map(|(rule, found)| (rule.name().into(), named(&found.values).into())).collect();
    Found::new(candidates, StopReason::Completed).with("rules", by_rule)
}

/// Each rule's plan, but for those that the run's end cuts off. A plan may push a fixed operation.
pub fn plans(shop: &Shop, rules: &[Rule], control: &Control) -> Vec<(Rule, Plan)> {
    let stopped = || control.stopped();
    let reserved = if shop.kind == ShopKind::Flow { Some(Vec::new()) } else { reserve(shop, &stopped) };
    let Some(reserved) = reserved else { return Vec::new() };
    let by_rule = |&rule: &Rule| {
        let urgency = Urgency::new(shop, rule);
        let plan = match shop.kind {
            ShopKind::Flow => permutation::dispatch(shop, &urgency, &stopped),
            _ => on_floor(shop, &urgency, &reserved, &stopped),
        };
        control.count(1, 0);
        Some((rule, plan?))
    };
    rules.par_iter().filter_map(by_rule).collect()
}

/// A plan in the time of one sort, whatever the shop.
pub fn any_plan(shop: &Shop) -> Plan {
    let heads = earliest_times(shop).heads;
    let deadlines = floor::deadlines(shop);
    let last_fixed = shop.operations.iter().filter_map(|operation| Some(operation.fixed?.end)).max().unwrap_or(0);
    let start = |free: usize| if deadlines[free].is_some() { heads[free] } else { heads[free] + last_fixed + 1 };
    warm_start::plan_in_order(shop, &[], start)
}
