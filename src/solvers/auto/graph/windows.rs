//! In a long plan a move changes little beyond its own time. So each thread improves a stretch of its own, and the
//! stretches are joined: their gains add up, where threads that search the whole plan would repeat each other.

use std::ops::Range;

use rand::RngExt;

use super::tabu::{Search, is_rich};
use super::walk::GraphWalk;
use crate::model::{Objective, Plan, ShopKind};
use crate::solvers::auto::engine::{Annealing, Context, Goal, Scored, Stages, Walk, Worker, effort, spliced};

/// Of a round, per operation. Threads spoil each other's work the less the more often they meet, and a meeting takes
/// about a thirtieth of this.
const ROUND_EFFORT: u64 = 20_000;
const SHORTEST_STRETCH: usize = 200;
/// Once a cooling has come so far, stretches clash if the joined plan costs this share more than the best of theirs.
const SETTLED: f64 = 0.75;
const CLASH: f64 = 0.005;

/// The most operations in a window of tabu search. It needs several of each machine's, or there is nothing to reorder.
fn window_size(context: &Context) -> usize {
    const PER_MACHINE: usize = 12;
    const FEWEST: usize = 120;
    (PER_MACHINE * context.shop.machines.len().min(context.shop.jobs.len())).max(FEWEST)
}

/// Shorter plans are better off with a population.
pub fn suits_windows(context: &Context) -> bool {
    const PER_MACHINE: usize = 60;
    let shop = context.shop;
    shop.operations.len() > (PER_MACHINE * shop.machines.len().min(shop.jobs.len())).max(2 * SHORTEST_STRETCH)
}

/// An iteration takes a pass over all that may change, so tabu search works on one small window after the other.
pub fn tabu_in_windows(stages: &mut Stages, effort: u64) {
    let (context, goal) = (stages.context, stages.goal);
    let run = if is_rich(context) { improve_windows::<true> } else { improve_windows::<false> };
    stages.in_steps(effort, effort::of(context.shop.operations.len(), ROUND_EFFORT), |stages, effort, _| {
        let start = stages.start().plan.clone();
        in_stretches(stages, window_size(context), effort, |part, worker| {
            let plan = run(context, goal, &start, part, worker);
            goal.conclude(context, plan, worker)
        });
    });
}

fn improve_windows<const RICH: bool>(
    context: &Context,
    goal: &Goal,
    start: &Plan,
    part: Range<usize>,
    worker: &mut Worker,
) -> Plan {
    /// A window is left after as many fruitless iterations as this fraction of its size.
    const PATIENCE: usize = 5;
    const LEAST_PATIENCE: usize = 150;
    let (mut search, whole) = (Search::<RICH>::new(context, goal, start, worker), 0..start.steps.len());
    search.paths.focus(whole.clone());
    search.paths.sort_by_time(whole);
    loop {
        let most = window_size(context).min(part.len());
        let size = worker.random.random_range(most.div_ceil(2)..=most);
        // The ends of the plan get their share, though fewer windows cover them.
        let first = worker.random.random_range(part.start..part.end).saturating_sub(size / 2);
        let first = first.clamp(part.start, part.end - size);
        if !search.improve(first..first + size, (size / PATIENCE).max(LEAST_PATIENCE) as u32, worker) {
            return search.plan();
        }
    }
}

/// For sums over the jobs or the setups, in a plan that is too long for many runs.
pub fn suits_stretches(context: &Context, goal: &Goal) -> bool {
    let is_a_sum = |objective: Objective| !objective.is_maximum() && objective != Objective::MachineIdleTime;
    let is_long = context.shop.kind == ShopKind::Job && context.shop.operations.len() >= 2 * SHORTEST_STRETCH;
    is_long && context.samples.is_none() && !goal.seeks_feasibility() && goal.counted().all(is_a_sum)
}

/// Cools once over all rounds, from a heat that there is time to recover from.
pub fn anneal_in_stretches(stages: &mut Stages, effort: u64) {
    /// With so much effort per operation it only polishes, and each tenfold of that allows more heat.
    const EFFORT_TO_POLISH: f64 = 2e4;
    const HEAT_PER_TENFOLD: f64 = 0.3;
    /// The rounds beyond this share of the effort only polish.
    const COOLED: f64 = 0.95;
    const FEWEST_ROUNDS: u64 = 10;
    let (context, goal, mut current) = (stages.context, stages.goal, stages.start().plan.clone());
    let each = effort::of(current.steps.len(), ROUND_EFFORT).min(effort / FEWEST_ROUNDS).max(effort::ITERATION);
    let per_operation = effort as f64 * stages.rounds.workers as f64 / current.steps.len() as f64;
    let first_heat = (libm::log10(per_operation / EFFORT_TO_POLISH) * HEAT_PER_TENFOLD).clamp(0.0, 1.0);
    stages.in_steps(effort, each, |stages, effort, progress| {
        let [heat, last_heat] = [progress.start, progress.end].map(|done| first_heat * (1.0 - done / COOLED).max(0.0));
        GraphWalk::new(context, goal, &current).write_plan(&mut current);
        let joined = in_stretches(stages, SHORTEST_STRETCH, effort, |part, worker| {
            let walk = GraphWalk::within(context, goal, &current, part, heat);
            Annealing { last_heat, ..Annealing::new(context, goal, heat) }.run(walk, worker)
        });
        if let Some([joined, best]) = joined {
            // Changes that do not go together, as when they push the same work over a night, could no longer be mended.
            let clashes =
                progress.end > SETTLED && goal.priced(context, &joined) > (1.0 + CLASH) * goal.priced(context, &best);
            current = if clashes { best.plan } else { joined.plan };
        }
    });
}

/// One round in which each thread improves a stretch of at least about `shortest` places. Returns the joined plan, and
/// the best of theirs.
fn in_stretches(
    stages: &mut Stages,
    shortest: usize,
    effort: u64,
    improve: impl Fn(Range<usize>, &mut Worker) -> Scored + Sync,
) -> Option<[Scored; 2]> {
    let (context, goal, count) = (stages.context, stages.goal, stages.context.shop.operations.len());
    let parts = stages.rounds.workers.min(count / shortest).max(1);
    // The borders wander, as nothing crosses them within a round.
    let offset = (stages.rounds.number() as usize * 7 % 10) * count / (20 * parts);
    let border = |part: usize| part * count / parts + offset - count / (4 * parts);
    let places: Vec<usize> = [0].into_iter().chain((1..parts).map(border)).chain([count]).collect();
    let results = stages.round(effort, |_, worker| {
        let part = worker.index % parts;
        improve(places[part]..places[part + 1], worker)
    });
    // Where there are more threads than stretches, the best of those on one counts.
    let cost = |result: &&Scored| goal.priced(context, result);
    let best_on = |part| results.iter().skip(part).step_by(parts).min_by(|a, b| cost(a).total_cmp(&cost(b)));
    let chosen: Vec<&Scored> = (0..parts).map(best_on).collect::<Option<_>>()?;
    let plans: Vec<&Plan> = chosen.iter().map(|part| &part.plan).collect();
    let joined = goal.retimed(context, context.score(spliced(context.shop, &plans, &places)), &mut 0);
    context.publish(&joined);
    stages.offer(&joined);
    let best = chosen.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))?.clone();
    Some([joined, best])
}
