//! The plans that a search starts from.

use super::minimise::minimise;
use super::planner;
use crate::model::{Piece, Plan, ShopKind};
use crate::schedule::untidy_order;
use crate::solvers::auto::engine::{Context, Goal, Rounds, Scored, Span, holds};
use crate::solvers::construct::dispatch::{self, Rule};
use crate::solvers::construct::{right_shift, warm_start};

/// The warm start, the rules' plans and a planner's, of which at least one is feasible, if need be after a repair.
/// Failing that, the plan that comes closest.
pub fn feasible(context: &Context, rounds: &mut Rounds) -> Result<Vec<Scored>, Plan> {
    let shop = context.shop;
    let (first, scored) =
        (Goal::only(context, 0), |plans: Vec<Plan>| plans.into_iter().map(|plan| context.score(plan)));
    let own =
        [right_shift::plans(context.task), warm_start::plans(shop, &context.task.head_start), from_warm_start(context)]
            .concat();
    let mut seeds = context.rescore(scored(own).collect());
    // No search finds its way back to the earlier plan from one that is far from it.
    if first.is_steady(context) && seeds.iter().any(|seed| seed.overrun == 0) {
        return Ok(seeds);
    }
    seeds.extend(context.rescore(scored(vec![dispatch::any_plan(shop)]).collect()));
    seeds.extend(dispatch::plans(shop, Rule::ALL, context.control).into_iter().map(|(_, plan)| context.score(plan)));
    let known = first.best(&seeds).plan.clone();
    let begun = if shop.kind == ShopKind::Flow { untidy_order(shop) } else { Vec::new() };
    let is_in_line = |plan: &Plan| begun.is_empty() || plan.job_order(shop).starts_with(&begun);
    seeds.extend(planner::plans(context, &known).into_iter().filter(is_in_line).map(|plan| context.score(plan)));
    if context.may_hold {
        let held: Vec<Scored> = seeds.iter().map(|seed| context.score(holds::until_due(shop, &seed.plan))).collect();
        seeds.extend(held);
        seeds.push(first.retimed(context, first.best(&seeds).clone(), &mut 0));
    }
    if seeds.iter().all(|seed| seed.overrun > 0) {
        context.control.note_improvement();
        let repaired = minimise(context, rounds, &Goal::feasibility(context), &seeds, Span::Rest).0;
        if repaired.overrun > 0 {
            return Err(repaired.plan);
        }
        seeds.push(repaired);
    }
    Ok(context.rescore(seeds))
}

fn from_warm_start(context: &Context) -> Vec<Plan> {
    let (shop, earlier) = (context.shop, &context.task.warm_start);
    let with_holds = |hold: fn(&Piece) -> i64| {
        let pieces: Vec<Piece> =
            earlier.iter().map(|piece| Piece { not_before: hold(piece), ..piece.clone() }).collect();
        warm_start::plans(shop, &pieces)
    };
    if context.may_hold {
        [with_holds(|it| it.not_before), with_holds(|it| it.start)].concat()
    } else {
        with_holds(|_| 0)
    }
}
