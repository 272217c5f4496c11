//! The plans that a search starts from.

use super::minimise::minimise;
use super::planner;
use crate::model::{ActivityList, Feature, Objective, ScheduledOperation, Shop, ShopKind};
use crate::schedule::order_of_started_jobs;
use crate::solvers::auto::engine::{Allowance, Context, Goal, Rounds, Scored, holds};
use crate::solvers::auto::serial;
use crate::solvers::construct::dispatch::{self, Rule};
use crate::solvers::construct::{right_shift, warm_start};

/// The warm start and the plans of the rules and of `planner`. At least one of them is feasible, if need be after a
/// repair. Otherwise the error is the plan that comes closest.
pub fn feasible(context: &Context, rounds: &mut Rounds) -> Result<Vec<Scored>, ActivityList> {
    let shop = context.shop;
    let first = Goal::only(context, 0);
    let scored = |plans: Vec<ActivityList>| plans.into_iter().map(|plan| context.score(plan));
    let own =
        [right_shift::plans(context.task), warm_start::plans(shop, &context.task.head_start), from_warm_start(context)]
            .concat();
    let mut seeds = context.rescore(scored(own).collect());
    // No search finds its way back to the baseline from a plan that is far from it.
    if first.is_steady(context) && seeds.iter().any(|seed| seed.violation == 0) {
        return Ok(seeds);
    }
    let any_plan = dispatch::any_plan(shop);
    let project = (shop.kind == ShopKind::Job && has_many_choices(shop) && serial::has_few_arcs(shop))
        .then(|| serial::Model::new(shop, first.sole(), &any_plan));
    let packed = project.as_ref().and_then(|model| serial::first_plan(context, &first, model));
    seeds.extend(context.rescore(scored([any_plan].into_iter().chain(packed).collect()).collect()));
    // Dispatching names every unit at every try, and would take most of a short run for plans that are no better.
    let is_close = first.sole() == Some(Objective::Makespan) && !has_changeovers_or_batches(shop);
    let is_modelled = !shop.has(Feature::Routes)
        && project
            .is_some_and(|model| (model.is_exact || is_close) && model.alternatives.len() == shop.operations.len());
    if is_modelled && !context.may_hold && seeds.iter().any(|seed| seed.violation == 0) {
        return Ok(seeds);
    }
    seeds.extend(dispatch::plans(shop, Rule::ALL, context.control).into_iter().map(|(_, plan)| context.score(plan)));
    let known = first.best(&seeds).plan.clone();
    let begun = if shop.kind == ShopKind::Flow { order_of_started_jobs(shop) } else { Vec::new() };
    let is_in_line = |plan: &ActivityList| begun.is_empty() || plan.job_order(shop).starts_with(&begun);
    seeds.extend(planner::plans(context, &known).into_iter().filter(is_in_line).map(|plan| context.score(plan)));
    if context.may_hold {
        let held: Vec<Scored> = seeds.iter().map(|seed| context.score(holds::until_due(shop, &seed.plan))).collect();
        seeds.extend(held);
        seeds.push(first.retimed(context, first.best(&seeds).clone(), &mut 0));
    }
    if seeds.iter().all(|seed| seed.violation > 0) {
        context.control.note_improvement();
        let repaired = minimise(context, rounds, &Goal::feasibility(context), &seeds, Allowance::Rest).0;
        if repaired.violation > 0 {
            return Err(repaired.plan);
        }
        seeds.push(repaired);
    }
    Ok(context.rescore(seeds))
}

/// Whether the usual operation has many machines to choose from, or needs many people and tools.
fn has_many_choices(shop: &Shop) -> bool {
    const MANY: usize = 12;
    let team_size = |operation| shop.teams[shop.modes_of(operation)[0].team as usize].example.len();
    shop.modes.len() + shop.operations.ids().map(team_size).sum::<usize>() > MANY * shop.operations.len()
}

fn has_changeovers_or_batches(shop: &Shop) -> bool {
    shop.machines.iter().any(|machine| machine.has_changeovers() || machine.batch_size.is_some())
}

fn from_warm_start(context: &Context) -> Vec<ActivityList> {
    let shop = context.shop;
    let earlier = &context.task.warm_start;
    let with_holds = |hold: fn(&ScheduledOperation) -> i64| {
        let operations: Vec<ScheduledOperation> = earlier
            .iter()
            .map(|scheduled| ScheduledOperation { not_before: hold(scheduled), ..scheduled.clone() })
            .collect();
        warm_start::plans(shop, &operations)
    };
    if context.may_hold {
        [with_holds(|it| it.not_before), with_holds(|it| it.start)].concat()
    } else {
        with_holds(|_| 0)
    }
}
