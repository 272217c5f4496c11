//! Tabu search and annealing on the graph of a long plan, in windows of time.

use std::ops::Range;

use rand::RngExt;

use super::neighbourhood::GraphNeighbourhood;
use super::tabu::{Search, is_rich};
use crate::model::{ActivityList, ShopKind};
use crate::solvers::auto::engine::{
    Annealing, Context, Goal, Joined, Neighbourhood, Scored, Stages, Windows, Worker, effort, gains_add_up,
};

/// The effort of a round, per operation. The more often threads join their work, the less they spoil each other's.
/// Joining takes about a thirtieth of this.
const ROUND_EFFORT: u64 = 20_000;
const SHORTEST_WINDOW: usize = 200;
/// Once the cooling has come this far, windows clash if the joined plan costs the share below more than the best single
/// one.
const NEARLY_COOLED: f64 = 0.75;
const CLASH: f64 = 0.005;

/// The most operations in a window of tabu search. It needs several of each machine's, or there is nothing to reorder.
fn tabu_range_size(context: &Context) -> usize {
    const PER_MACHINE: usize = 12;
    const FEWEST: usize = 120;
    (PER_MACHINE * context.shop.machines.len().min(context.shop.jobs.len())).max(FEWEST)
}

/// Shorter plans are better off with a population.
pub fn suits_tabu_in_windows(context: &Context) -> bool {
    const PER_MACHINE: usize = 60;
    let shop = context.shop;
    shop.operations.len() > (PER_MACHINE * shop.machines.len().min(shop.jobs.len())).max(2 * SHORTEST_WINDOW)
}

/// An iteration takes a pass over all that may change, so tabu search works on one small window after the other.
pub fn tabu_in_windows(stages: &mut Stages, effort: u64) {
    let context = stages.context;
    let goal = stages.goal;
    let run = if is_rich(context) { improve_window::<true> } else { improve_window::<false> };
    stages.in_rounds(effort, effort::of(context.shop.operations.len(), ROUND_EFFORT), |stages, effort, _| {
        let start = stages.start().plan.clone();
        in_windows(stages, tabu_range_size(context), effort, |part, worker| {
            let plan = run(context, goal, &start, part, worker);
            goal.conclude(context, plan, worker)
        });
    });
}

fn improve_window<const RICH: bool>(
    context: &Context,
    goal: &Goal,
    start: &ActivityList,
    part: Range<usize>,
    worker: &mut Worker,
) -> ActivityList {
    /// A window is left after as many fruitless iterations as this fraction of its size.
    const PATIENCE: usize = 5;
    const LEAST_PATIENCE: usize = 150;
    let mut search = Search::<RICH>::new(context, goal, start, worker);
    let whole = 0..start.mode_ids.len();
    search.paths.focus(whole.clone());
    search.paths.sort_by_time(whole);
    loop {
        let most = tabu_range_size(context).min(part.len());
        let size = worker.random.random_range(most.div_ceil(2)..=most);
        // The ends of the plan get their share, though fewer windows cover them.
        let first = worker.random.random_range(part.start..part.end).saturating_sub(size / 2);
        let first = first.clamp(part.start, part.end - size);
        if !search.improve(first..first + size, (size / PATIENCE).max(LEAST_PATIENCE) as u32, worker) {
            return search.plan();
        }
    }
}

/// It suits sums over the jobs or the setups, in a plan that is too long for many runs.
pub fn suits_annealing_in_windows(context: &Context, goal: &Goal) -> bool {
    let is_long = context.shop.kind == ShopKind::Job && context.shop.operations.len() >= 2 * SHORTEST_WINDOW;
    is_long && !goal.seeks_feasibility() && gains_add_up(context, goal)
}

/// Cools once over all rounds, from a heat that there is time to recover from.
pub fn anneal_in_windows(stages: &mut Stages, effort: u64) {
    /// With this effort per operation the search only polishes. Each tenfold increase allows more heat.
    const EFFORT_TO_POLISH: f64 = 2e4;
    const HEAT_PER_TENFOLD: f64 = 0.3;
    /// The rounds beyond this share of the effort only polish.
    const COOLED: f64 = 0.95;
    const FEWEST_ROUNDS: u64 = 10;
    let context = stages.context;
    let goal = stages.goal;
    let mut current = stages.start().plan.clone();
    let each = effort::of(current.mode_ids.len(), ROUND_EFFORT).min(effort / FEWEST_ROUNDS).max(effort::ITERATION);
    let per_operation = effort as f64 * stages.rounds.workers as f64 / current.mode_ids.len() as f64;
    let first_heat = (libm::log10(per_operation / EFFORT_TO_POLISH) * HEAT_PER_TENFOLD).clamp(0.0, 1.0);
    stages.in_rounds(effort, each, |stages, effort, progress| {
        let [heat, last_heat] = [progress.start, progress.end].map(|done| first_heat * (1.0 - done / COOLED).max(0.0));
        GraphNeighbourhood::new(context, goal, &current).write_plan(&mut current);
        let joined = in_windows(stages, SHORTEST_WINDOW, effort, |part, worker| {
            let neighbourhood = GraphNeighbourhood::within(context, goal, &current, part, heat);
            Annealing { last_heat, ..Annealing::new(context, goal, heat) }.run(neighbourhood, worker)
        });
        if let Some(Joined { plan: joined, best_single: best }) = joined {
            // Changes that do not go together, as when they push the same work over a night, could no longer be mended.
            let clashes = progress.end > NEARLY_COOLED
                && goal.priced(context, &joined) > (1.0 + CLASH) * goal.priced(context, &best);
            current = if clashes { best.plan } else { joined.plan };
        }
    });
}

/// One round on windows of at least about `shortest` operations. `improve` gets the positions of its window.
fn in_windows(
    stages: &mut Stages,
    shortest: usize,
    effort: u64,
    improve: impl Fn(Range<usize>, &mut Worker) -> Scored + Sync,
) -> Option<Joined> {
    let context = stages.context;
    let goal = stages.goal;
    let windows = Windows::of_equal_size(stages, shortest);
    let improve = |window, worker: &mut Worker| improve(windows.positions(window), worker);
    windows.improve(stages, effort, improve, |joined| goal.retimed(context, joined, &mut 0))
}
