//! Many runs of one local search. With time for enough of them they form a population, renewed by path relinking and
//! kept diverse for a while; otherwise each goes on from the best so far.

use rand::RngExt;

use super::context::Context;
use super::goal::Goal;
use super::relink::{distance, distances_from, relink};
use super::rounds::{Allowance, Scored, Worker};
use super::stages::Stages;
use crate::model::ActivityList;
use crate::schedule::Timer;

const FEWEST_RUNS_TO_BREED: f64 = 24.0;
/// Each run's percent of the effort, and its heat. The first runs are short, so that a good plan is found early even on
/// a slow machine.
const CHAIN: [(u64, f64); 5] = [(2, 0.0), (8, 0.4), (50, 0.8), (25, 0.4), (15, 0.2)];
/// Workers differ in heat, as the best one depends on the shop.
const HEAT_BY_WORKER: [f64; 4] = [1.0, 0.6, 1.2, 0.3];
/// The heat for a child of two members. It is enough to repair the child, and too little to forget its parents.
const CHILD_HEAT: f64 = 0.55;
/// The distance that members keep at first, as a share of that between fresh ones.
const FIRST_SPACING: f64 = 0.4;

/// A local search.
pub trait Improver: Sync {
    /// The effort after which starting anew pays more than going on.
    fn natural_effort(&self, context: &Context, goal: &Goal) -> u64;

    fn improve(&self, context: &Context, goal: &Goal, start: &ActivityList, heat: f64, worker: &mut Worker) -> Scored;

    /// The plan from which an independent run starts. Annealing forgets its start anyway, and does best with a feasible
    /// one.
    fn fresh(&self, _context: &Context, best: &ActivityList, _worker: &mut Worker) -> ActivityList {
        best.clone()
    }

    fn cross(
        &self,
        context: &Context,
        mother: &ActivityList,
        father: &ActivityList,
        worker: &mut Worker,
    ) -> ActivityList {
        relink(context.shop, mother, father, worker)
    }
}

pub fn evolve(stages: &mut Stages, improver: &dyn Improver, allowance: Allowance) {
    let effort = allowance.effort(stages.rounds);
    let natural = improver.natural_effort(stages.context, stages.goal);
    let runs = effort as f64 / natural as f64 * stages.rounds.workers as f64;
    while !stages.is_over() {
        if runs < FEWEST_RUNS_TO_BREED {
            chain(stages, improver, effort);
        } else {
            // Small shops get longer runs, since a larger population would be of no use.
            let each = natural.max(effort / 2000).max(1_000_000).min(effort / 4);
            breed(stages, improver, effort, each, ((0.8 * runs.sqrt()) as usize).clamp(4, 30));
        }
        if !matches!(allowance, Allowance::Rest) {
            break;
        }
    }
}

fn chain(stages: &mut Stages, improver: &dyn Improver, effort: u64) {
    let context = stages.context;
    let goal = stages.goal;
    let began = stages.rounds.spent();
    let mut share = 0;
    for (percent, heat) in CHAIN {
        share += percent;
        stages.round((began + effort / 100 * share).saturating_sub(stages.rounds.spent()), |best, worker| {
            improver.improve(context, goal, &best.plan, heat * HEAT_BY_WORKER[worker.index % 4], worker)
        });
    }
}

fn breed(stages: &mut Stages, improver: &dyn Improver, effort: u64, each: u64, size: usize) {
    let context = stages.context;
    let goal = stages.goal;
    let began = stages.rounds.spent();
    let first = stages.best.clone();
    let mut members = Vec::<Scored>::new();
    let mut offspring = vec![first.clone()];
    let mut first_spread = None;
    // The last fifth is a margin for machines faster than planned for.
    let end = effort + if stages.rounds.planned() <= began + effort { effort / 5 } else { 0 };
    while stages.rounds.spent() - began < end && !stages.is_over() {
        let is_first = stages.rounds.spent() == began;
        offspring.extend(stages.round(each, |_, worker| {
            let (start, heat) = match members.len() {
                0 | 1 if is_first && worker.index == 0 => (first.plan.clone(), 1.0),
                0 | 1 => (improver.fresh(context, &first.plan, worker), 1.0),
                _ => (child(context, goal, improver, &members, worker), CHILD_HEAT),
            };
            improver.improve(context, goal, &start, heat, worker)
        }));
        if !members.is_empty() || offspring.len() > size {
            members.append(&mut offspring);
            let between = |pair: &[Scored]| distance(context.shop, &pair[0].plan, &pair[1].plan);
            let spread =
                *first_spread.get_or_insert_with(|| members.windows(2).map(between).sum::<f64>() / size as f64);
            let left = 1.0 - (stages.rounds.spent() - began) as f64 / effort as f64;
            members = survivors(context, goal, members, size, (FIRST_SPACING * spread * left).max(1.0));
        }
    }
}

fn child(
    context: &Context,
    goal: &Goal,
    improver: &dyn Improver,
    members: &[Scored],
    worker: &mut Worker,
) -> ActivityList {
    let mother = worker.random.random_range(0..members.len());
    let father = (mother + worker.random.random_range(1..members.len())) % members.len();
    let child = improver.cross(context, &members[mother].plan, &members[father].plan, worker);
    let is_feasible = goal.seeks_feasibility() || Timer::outcome(context.shop, &child).violation == 0;
    if is_feasible { child } else { members[mother].plan.clone() }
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
        let from_survivor = distances_from(context.shop, &survivor.plan);
        rest.iter_mut().for_each(|(room, other)| *room = room.min(from_survivor(&other.plan)));
        kept.push(survivor);
    }
    kept
}
