//! The default solver. It picks the searches that suit the shop and its objectives; `docs/auto.md` has the overview.

mod anneal;
mod exhaustive;
mod fitted_rule;
mod flow;
mod front;
mod goal;
mod graph;
mod holds;
mod judge;
mod minimise;
mod open_walk;
mod population;
mod relink;
mod rounds;
mod sampled;
mod split;
#[cfg(test)]
mod tests;
mod uncertainty;

use self::goal::{Goal, Scored};
use self::minimise::{Span, minimise};
use self::rounds::{Context, Rounds};
use super::archive::{covers, precedes};
use super::dispatch::{self, Rule};
use super::{Answer, Candidate, Control, Found, Parameter, Parameters, StopReason, Task, warm_start};
use crate::model::{Plan, Shop};
use crate::schedule::{Timer, lower_bound};

const FRONT_SIZE: Parameter = Parameter::count("front_size", 100, 1, 1000, "The most points on a Pareto front");
pub const PARAMETERS: &[Parameter] = &[FRONT_SIZE];

pub fn memory(shop: &Shop, parameters: &Parameters) -> f64 {
    100.0 * parameters.real(&FRONT_SIZE) * shop.operations.len() as f64
}

pub fn solve(task: &Task, control: &Control) -> Found {
    let shop = &task.shop;
    let bounds: Vec<f64> = task.objectives.iter().map(|&objective| lower_bound(shop, objective)).collect();
    let mut rounds = Rounds::new(task);
    let context = Context::new(task, control, &bounds);
    if shop.preemptive && shop.is_plain_but_for(&[]) && !shop.is_random() {
        return split::solve(&context, &mut rounds);
    }

    control.report("dispatching", 0.0);
    let seeds = seeds(&context, &mut rounds);
    if seeds.is_empty() {
        return Found::new([], rounds.reason());
    }
    let mut found = if shop.is_random() {
        uncertainty::plan(&context, &mut rounds, seeds)
    } else {
        let (best, is_proved) = search(&context, &mut rounds, seeds, Span::Rest);
        // A search of whole operations proves nothing about schedules that split them.
        let reason = if is_proved && !shop.preemptive { StopReason::Optimal } else { rounds.reason() };
        Found::new(best.into_iter().map(|best| holds::without_idle_ones(shop, best).into()), reason)
    };
    found.candidates.extend(split::warm_start(task));
    found
}

/// The rules' plans and the warm start, as far as they are feasible; if none is, one that is repaired.
fn seeds(context: &Context, rounds: &mut Rounds) -> Vec<Scored> {
    let (task, shop) = (context.task, context.shop);
    let mut plans = warm_start::plans(shop, &task.warm_start);
    if context.may_hold {
        let as_timed: Vec<_> =
            task.warm_start.iter().map(|piece| crate::model::Piece { not_before: piece.start, ..*piece }).collect();
        plans.extend(warm_start::plans(shop, &as_timed));
    } else {
        plans.iter_mut().for_each(|plan| plan.holds.clear());
    }
    plans.push(dispatch::any_plan(shop));
    plans.iter().for_each(|plan| context.publish(&context.score(plan.clone())));
    plans.extend(dispatch::plans(shop, Rule::ALL, context.control).into_iter().map(|(_, plan)| plan));
    if context.may_hold {
        let held: Vec<Plan> = plans.iter().map(|plan| holds::until_due(shop, plan)).collect();
        plans.extend(held);
    }

    let mut seeds: Vec<Scored> = plans.into_iter().map(|plan| context.score(plan)).collect();
    if seeds.iter().all(|seed| seed.overrun > 0) {
        context.control.note_improvement();
        seeds = vec![minimise(context, rounds, &Goal::feasibility(context), &seeds, Span::Rest).0];
    }
    seeds.retain(|seed| seed.overrun == 0);
    seeds.iter().for_each(|seed| context.publish(seed));
    seeds
}

/// The best plan or the front, and whether that is proved.
fn search(context: &Context, rounds: &mut Rounds, seeds: Vec<Scored>, span: Span) -> (Vec<Scored>, bool) {
    if let Some(ideal) = seeds.iter().find(|seed| context.samples.is_none() && covers(&seed.values, context.bounds)) {
        return (vec![ideal.clone()], true);
    }
    let size = context.task.parameters.count(&FRONT_SIZE);
    let mut seeds = seeds;
    if let Some((mut all, is_complete)) = exhaustive::search(context, rounds, &seeds) {
        if is_complete {
            all.thin(size);
            return (all.points.into_iter().map(|point| point.1).collect(), true);
        }
        seeds.extend(all.points.into_iter().map(|point| point.1));
    }
    if context.task.wants_front() {
        front::search(context, rounds, seeds, span, size)
    } else {
        let (best, is_proved) = in_order(context, rounds, seeds, span);
        (vec![best], is_proved)
    }
}

/// One objective after the other, each under the values that the earlier ones have reached.
fn in_order(context: &Context, rounds: &mut Rounds, mut seeds: Vec<Scored>, span: Span) -> (Scored, bool) {
    let best_of = |seeds: &[Scored]| {
        let best = seeds.iter().reduce(|best, next| if precedes(&next.values, &best.values) { next } else { best });
        best.expect("a search has a seed").clone()
    };
    let (count, end) = (context.task.objectives.len(), rounds.spent() + span.effort(rounds));
    let mut is_proved = true;
    for stage in 0..count {
        let left = end.saturating_sub(rounds.spent());
        let span = match span {
            Span::Rest if stage + 1 == count => Span::Rest,
            _ => Span::Effort(if stage + 1 == count { left } else { left / 5 * 3 }),
        };
        let goal = Goal::under(context, stage, &best_of(&seeds).values);
        let (best, is_least) = minimise(context, rounds, &goal, &seeds, span);
        seeds.push(best);
        is_proved &= is_least;
    }
    // The last stage may have met its bound while an earlier one could still gain.
    while matches!(span, Span::Rest) && !is_proved && !rounds.is_over(context) {
        seeds = vec![best_of(&seeds)];
        let (best, proved) = in_order(context, rounds, seeds.clone(), Span::Effort(rounds.planned() / 4));
        (seeds, is_proved) = (vec![best], proved);
    }
    (best_of(&seeds), is_proved)
}

impl From<Scored> for Candidate {
    fn from(scored: Scored) -> Self {
        Self { values: scored.values, answer: Answer::Plan(scored.plan) }
    }
}

impl Context<'_> {
    /// The plan's values at mean durations, or on the scenarios that all plans are compared on.
    fn score(&self, plan: Plan) -> Scored {
        let outcome = Timer::outcome(self.shop, &plan);
        let values = match self.samples {
            Some(samples) => samples.values(self.control, &[&plan]).remove(0),
            None => outcome.values(self.shop, &self.task.objectives),
        };
        Scored { plan, values, overrun: outcome.overrun }
    }

    /// Ends a worker's search with its best plan.
    fn conclude(&self, goal: &Goal, plan: Plan, worker: &mut rounds::Worker) -> Scored {
        let best = self.score(plan);
        self.publish(&best);
        if goal.is_least(goal.cost_of(&best)) {
            worker.settle(&best);
        }
        best
    }

    fn rescore(&self, mut plans: Vec<Scored>) -> Vec<Scored> {
        if let Some(samples) = self.samples {
            let values = samples.values(self.control, &plans.iter().map(|scored| &scored.plan).collect::<Vec<_>>());
            plans.iter_mut().zip(values).for_each(|(scored, values)| scored.values = values);
        }
        plans.iter().for_each(|scored| self.publish(scored));
        plans
    }

    /// Shows a plan to the run's owner, if it is feasible and its values are of the kind that the run minimises.
    fn publish(&self, scored: &Scored) {
        if scored.overrun == 0 && self.is_random == self.samples.is_some() {
            self.control.offer(&scored.values, || Answer::Plan(scored.plan.clone()));
        }
    }
}
