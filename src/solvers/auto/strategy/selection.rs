//! Selects the searches that are strongest for a shop and a goal, and shares the effort among them.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::budget::Budget;
use super::fitted_rule;
use super::improvers::{Annealer, IteratedGreedy, TabuSearch};
use crate::model::{Feature, Objective, ShopKind};
use crate::schedule::lower_bound;
use crate::solvers::auto::bottleneck::{self, BottleneckSearch};
use crate::solvers::auto::engine::{Allowance, Context, Goal, Improver, Scored, Stages, evolve};
use crate::solvers::auto::graph::{self, Network};
use crate::solvers::auto::presolve::Presolved;
use crate::solvers::auto::serial::{self, SerialSearch};
use crate::solvers::auto::{flow, open, timetable};

/// The most effort for a search that only prepares another.
const PRELUDE: u64 = 100_000_000;
/// Up to this many operations, annealing has a part in every search, since only its moves reach all plans of a real
/// shop.
pub const TINY: usize = 40;
/// The percent of the effort for each search that goes before the main one.
const TINY_ANNEALING: u64 = 40;
const ROUGH_ORDER: u64 = 50;
const BESIDE_TABU_SEARCH: u64 = 50;
const FITTING: u64 = 8;
/// The percent of the effort for each try of a search on a model that leaves something out.
const TRIES_OF_A_MODEL: [u64; 3] = [10, 20, 45];
const TRY_OF_ANNEALING: u64 = 4;

/// Returns the plan that it found, on the real shop, where it may be worse than the best.
pub fn search_presolved(stages: &mut Stages, presolved: &Presolved, budget: Budget) -> Scored {
    let context = stages.context;
    let goal = stages.goal;
    let bounds: Vec<f64> = presolved.task.objectives.iter().map(|&it| lower_bound(&presolved.task.shop, it)).collect();
    let lifted = |plan: &Scored| context.score(presolved.lift(context.shop, &plan.plan));
    let least_shown = AtomicU64::new(f64::INFINITY.to_bits());
    let show = |plan: &Scored| {
        if goal.cost_of(plan) < f64::from_bits(least_shown.load(Relaxed)) {
            least_shown.store(goal.cost_of(plan).to_bits(), Relaxed);
            context.publish(&lifted(plan));
        }
    };
    let inner = Context { audience: Some(&show), ..Context::new(&presolved.task, context.control, &bounds) };
    let inner_goal = Goal::weighted(&inner, goal.weights.clone());
    let seed = inner.score(presolved.lower(context.shop, &stages.best.plan));
    let mut inner_stages = Stages::new(&inner, stages.rounds, &inner_goal, &[seed]);
    search(&mut inner_stages, budget);
    let best = goal.retimed(context, lifted(&inner_stages.best), &mut 0);
    context.publish(&best);
    stages.offer(&best);
    best
}

pub fn search(stages: &mut Stages, budget: Budget) {
    let context = stages.context;
    // Only annealing knows of scenarios, and of changes.
    let sole = stages.goal.sole().filter(|_| context.samples.is_none() && context.shop.baseline.is_none());
    if budget.is_spent(stages) {
        return;
    }
    if context.shop.kind == ShopKind::Flow {
        return search_flow_shop(stages, sole, budget);
    }
    let has_paths = sole.is_some_and(Objective::is_maximum) && Network::suits(context.shop);
    let may_model = context.samples.is_none() && context.shop.baseline.is_none() && stages.goal.is_free_of_caps();
    let is_rich = graph::is_rich(context) || sole != Some(Objective::Makespan);
    let anneal_if_tiny = |stages: &mut Stages| {
        if context.shop.operations.len() <= TINY && is_rich {
            evolve(stages, &Annealer, Allowance::Effort(budget.percent(stages, TINY_ANNEALING)));
        }
    };
    match may_model.then(|| bottleneck::Model::new(context, stages.goal, &stages.best.plan)).flatten() {
        Some(model) if model.is_exact => {
            anneal_if_tiny(stages);
            return evolve(stages, &BottleneckSearch(&model), budget.rest(stages));
        }
        Some(model) if !has_paths => search_while_it_pays(stages, &BottleneckSearch(&model), budget),
        _ => {}
    }
    if has_paths {
        anneal_if_tiny(stages);
    }
    if may_model && serial::suits(context, stages.goal) && !budget.is_spent(stages) {
        let model = serial::Model::new(context.shop, sole, &stages.best.plan);
        let search = &SerialSearch(&model);
        // The list search keeps the routes that it starts with.
        let is_enough = model.is_exact && sole.is_some_and(Objective::is_maximum) && !context.shop.has(Feature::Routes);
        match (is_enough, has_paths) {
            (_, true) if !model.has_like_units() => {}
            (true, true) => evolve(stages, search, Allowance::Effort(budget.percent(stages, BESIDE_TABU_SEARCH))),
            (true, false) => {
                anneal_if_tiny(stages);
                return evolve(stages, search, budget.rest(stages));
            }
            (false, _) => search_while_it_pays(stages, search, budget),
        }
    }
    if has_paths { search_paths(stages, budget) } else { anneal(stages, budget) }
}

/// Runs a search on a model that leaves something out, for longer and longer while its plans are better. If annealing
/// finds next to nothing to improve in its first plan, the model is close enough to get that effort at once.
fn search_while_it_pays(stages: &mut Stages, improver: &dyn Improver, budget: Budget) {
    const NEXT_TO_NOTHING: f64 = 0.005;
    let context = stages.context;
    let goal = stages.goal;
    let effort = budget.left(stages);
    let gain = |stages: &mut Stages, improver: &dyn Improver, percent: u64, heat: f64| {
        let before = goal.cost_of(&stages.best);
        stages.round(effort / 100 * percent, |best, worker| improver.improve(context, goal, &best.plan, heat, worker));
        1.0 - goal.cost_of(&stages.best) / before
    };
    let [first, later @ ..] = TRIES_OF_A_MODEL;
    if gain(stages, improver, first, 1.0) <= 0.0 {
        return;
    }
    if gain(stages, &Annealer, TRY_OF_ANNEALING, 0.0) < NEXT_TO_NOTHING {
        return evolve(stages, improver, Allowance::Effort(effort / 100 * later.iter().sum::<u64>()));
    }
    for percent in later {
        if gain(stages, improver, percent, 1.0) <= 0.0 {
            return;
        }
    }
}

fn search_flow_shop(stages: &mut Stages, sole: Option<Objective>, budget: Budget) {
    use Objective::{Makespan, MeanFlowTime, TotalCompletionTime, TotalFlowTime};
    let context = stages.context;
    if let Some(objective) = sole.filter(|&objective| flow::suits_tour(context, objective, budget.left(stages))) {
        return budget.repeat(stages, |stages, effort| flow::anneal_tours(stages, objective, effort));
    }
    let has_beams = matches!(sole, Some(Makespan | TotalCompletionTime | TotalFlowTime | MeanFlowTime));
    let is_a_matrix = flow::is_a_matrix(context);
    if has_beams && is_a_matrix {
        flow::widening_beams(stages, sole == Some(Makespan), budget.left(stages));
    } else if has_beams && flow::is_nearly_a_matrix(context.shop) {
        let budget = Budget::new(stages.rounds, Allowance::Effort(budget.percent(stages, ROUGH_ORDER)));
        search_presolved(stages, &Presolved::without_hours_or_stock(context.task), budget);
    }
    let is_greedy = is_a_matrix && sole == Some(Makespan);
    evolve(stages, if is_greedy { &IteratedGreedy } else { &Annealer }, budget.rest(stages));
}

/// The searches for an objective that the longest path sets.
fn search_paths(stages: &mut Stages, budget: Budget) {
    let context = stages.context;
    let goal = stages.goal;
    let shop = stages.context.shop;
    let effort = budget.left(stages);
    let is_plain = goal.sole() == Some(Objective::Makespan) && context.is_plain_but_for(&[Feature::Releases]);
    let may_propagate = is_plain && graph::suits_propagation(shop);
    if is_plain && shop.kind == ShopKind::Open {
        let share = if may_propagate { (effort / 20).min(PRELUDE) } else { effort / 4 * 3 };
        stages.round(share, |best, worker| open::repack(context, goal, best, worker));
    }
    if may_propagate {
        evolve(stages, &TabuSearch, Allowance::Effort((effort / 20).min(PRELUDE)));
        // Tabu search suits job shops better, so there propagation is mainly a try at a proof.
        let share = if shop.kind == ShopKind::Open { effort / 20 * 19 } else { effort / 4 };
        for halvings in (1..=6).rev() {
            stages.round(share >> halvings, |best, worker| graph::propagate(context, goal, best, worker));
        }
    }
    if graph::suits_tabu_in_windows(context) {
        budget.repeat(stages, graph::tabu_in_windows);
    } else {
        evolve(stages, &TabuSearch, budget.rest(stages));
    }
}

fn anneal(stages: &mut Stages, budget: Budget) {
    let context = stages.context;
    let goal = stages.goal;
    if context.shop.baseline.is_none() && fitted_rule::suits(context, goal) {
        stages.round(budget.percent(stages, FITTING), |best, worker| fitted_rule::fit(context, goal, best, worker));
    }
    if context.shop.is_factory() && timetable::suits_windows(stages) {
        budget.repeat(stages, timetable::anneal_in_windows);
    } else if !context.shop.is_factory() && graph::suits_annealing_in_windows(context, goal) {
        budget.repeat(stages, graph::anneal_in_windows);
    } else {
        evolve(stages, &Annealer, budget.rest(stages));
    }
}
