//! Many runs of one local search. With time for enough of them they form a population, renewed by path relinking and
//! kept diverse for a while; otherwise each goes on from the best so far.

use rand::RngExt;

use super::anneal::Annealing;
use super::goal::{Goal, Scored};
use super::minimise::{Progress, Span, Stages};
use super::relink::{distance, relink};
use super::rounds::{Context, Round, Worker};
use super::{flow, graph};
use crate::model::{Plan, ShopKind};
use crate::solvers::warm_start::plan_in_order;

const FEWEST_RUNS_TO_BREED: f64 = 24.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Improver {
    Tabu,
    IteratedGreedy,
    Annealing,
}

impl Improver {
    /// The effort after which starting anew pays more than going on.
    fn natural_effort(self, context: &Context, goal: &Goal) -> u64 {
        let (size, jobs) = (context.shop.operations.len() as u64, context.shop.jobs.len() as u64);
        let is_flow = context.shop.kind == ShopKind::Flow;
        let (choices, per_move) =
            if is_flow { (jobs * jobs / 8, 100 + size / 2) } else { (size, graph::effort_per_move(context, goal)) };
        let per_move = per_move + context.samples.map_or(0, |samples| 3 * samples.block_effort);
        match self {
            Self::Tabu => 28 * size * (600 + 4 * size),
            Self::IteratedGreedy => 2000 * jobs * size,
            Self::Annealing => 700 * choices.max(1) * per_move,
        }
    }

    fn improve(self, context: &Context, goal: &Goal, start: &Plan, heat: f64, worker: &mut Worker) -> Scored {
        match self {
            Self::Tabu => graph::tabu_search(context, goal, start, worker),
            Self::IteratedGreedy => flow::iterated_greedy(context, goal, start, worker),
            Self::Annealing => Annealing { context, goal, heat, sightings: None }.run(start, worker),
        }
    }
}

pub fn evolve(stages: &mut Stages, mut best: Scored, improver: Improver, span: Span) -> Progress {
    let (effort, natural) = (span.effort(stages.rounds), improver.natural_effort(stages.context, stages.goal));
    let runs = effort as f64 / natural as f64 * stages.rounds.workers as f64;
    loop {
        best = if runs < FEWEST_RUNS_TO_BREED {
            chain(stages, best, improver, effort)?
        } else {
            // Small shops get longer runs rather than a population beyond use.
            let each = natural.max(effort / 2000).max(1_000_000).min(effort / 4);
            let size = ((0.8 * runs.sqrt()) as usize).clamp(4, 30);
            breed(stages, best, improver, effort, each, size)?
        };
        if !matches!(span, Span::Rest) || stages.rounds.is_over(stages.context) {
            return Ok(best);
        }
    }
}

/// Ever longer runs, so that a good plan is there early, also on a machine slower than planned for.
fn chain(stages: &mut Stages, mut best: Scored, improver: Improver, effort: u64) -> Progress {
    let (context, goal) = (stages.context, stages.goal);
    let steps = [(2, 0.0), (8, 0.4), (50, 0.8), (25, 0.4), (15, 0.2)];
    for (percent, heat) in steps {
        // Workers differ in heat, as the best one depends on the shop.
        let heat = |worker: &Worker| heat * [1.0, 0.6, 1.2, 0.3][worker.index % 4];
        let improve =
            |best: &Scored, worker: &mut Worker| improver.improve(context, goal, &best.plan, heat(worker), worker);
        best = stages.round(best, effort / 100 * percent, improve)?;
    }
    Ok(best)
}

fn breed(stages: &mut Stages, best: Scored, improver: Improver, effort: u64, each: u64, size: usize) -> Progress {
    let (context, goal, began) = (stages.context, stages.goal, stages.rounds.spent());
    let (mut members, mut offspring, mut first_spread) = (Vec::<Scored>::new(), vec![best.clone()], None);
    // The last fifth is a margin for machines faster than planned for.
    let end = effort + if stages.rounds.planned() <= began + effort { effort / 5 } else { 0 };
    while stages.rounds.spent() - began < end && !stages.rounds.is_over(context) {
        let is_first = stages.rounds.spent() == began;
        let spawn = |worker: &mut Worker| {
            let (start, heat) = if members.len() < 2 {
                (
                    if is_first && worker.index == 0 {
                        best.plan.clone()
                    } else {
                        fresh(context, improver, &best, worker)
                    },
                    1.0,
                )
            } else {
                let mother = worker.random.random_range(0..members.len());
                let father = (mother + worker.random.random_range(1..members.len())) % members.len();
                let child = relink(context.shop, &members[mother].plan, &members[father].plan, worker);
                let is_feasible =
                    goal.seeks_feasibility() || crate::schedule::Timer::outcome(context.shop, &child).overrun == 0;
                (if is_feasible { child } else { members[mother].plan.clone() }, 0.55)
            };
            improver.improve(context, goal, &start, heat, worker)
        };
        match stages.rounds.run(context, each, spawn) {
            Round::Settled(best) => return Err(best),
            Round::Done(children) => offspring.extend(children),
        }
        if !members.is_empty() || offspring.len() > size {
            members.append(&mut offspring);
            let spread = *first_spread.get_or_insert_with(|| {
                members.windows(2).map(|pair| distance(context.shop, &pair[0].plan, &pair[1].plan)).sum::<f64>()
                    / size as f64
            });
            let left = 1.0 - (stages.rounds.spent() - began) as f64 / effort as f64;
            members = survivors(context, goal, members, size, (0.4 * spread * left).max(1.0));
        }
    }
    members.append(&mut offspring);
    Ok(goal.best(&members).clone())
}

/// Annealing forgets its start by itself, and needs a feasible one.
fn fresh(context: &Context, improver: Improver, best: &Scored, worker: &mut Worker) -> Plan {
    if improver == Improver::Annealing {
        return best.plan.clone();
    }
    let keys: Vec<i64> = context.shop.operations.iter().map(|_| worker.random.random_range(0..1 << 40)).collect();
    plan_in_order(context.shop, &[], |operation| context.shop.now + keys[operation])
}

/// The best plans that keep `spacing` from all better survivors, and then the most remote (Constantino and Segura
/// 2022).
fn survivors(context: &Context, goal: &Goal, mut plans: Vec<Scored>, size: usize, spacing: f64) -> Vec<Scored> {
    plans.reverse();
    plans.sort_by(|a, b| goal.cost_of(a).total_cmp(&goal.cost_of(b)));
    let mut rest: Vec<(f64, Scored)> = plans.into_iter().map(|plan| (f64::INFINITY, plan)).collect();
    let mut kept = Vec::new();
    while kept.len() < size {
        let most_remote = || (0..rest.len()).max_by(|&a, &b| rest[a].0.total_cmp(&rest[b].0));
        let Some(next) = rest.iter().position(|(room, _)| *room >= spacing).or_else(most_remote) else { break };
        let (_, survivor) = rest.remove(next);
        let from_survivor = super::relink::distances_from(context.shop, &survivor.plan);
        rest.iter_mut().for_each(|(room, other)| *room = room.min(from_survivor(&other.plan)));
        kept.push(survivor);
    }
    kept
}
