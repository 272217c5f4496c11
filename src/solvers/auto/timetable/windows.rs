//! In a long plan each thread anneals a stretch of time of its own, and the stretches are joined. So their gains add
//! up, where threads that search the whole plan would repeat each other.

use std::sync::{Mutex, PoisonError};

use rand::RngExt;

use super::BoardWalk;
use crate::model::{Objective, Plan, Time};
use crate::schedule::Timer;
use crate::simulation::random;
use crate::solvers::auto::engine::{Annealing, Context, Goal, Scored, Stages, Worker, effort, spliced};
use crate::solvers::timetable::Board;

/// Each has other borders, across which nothing moves while it lasts.
const ROUNDS: u64 = 24;
/// The rounds that end beyond this share of the effort keep the best plan that they meet, and insist on no job.
const COOLED: f64 = 0.93;
const FIRST_HEAT: f64 = 0.7;
/// The share of the guide's insistence that lasts into the next round.
const INSISTENCE_KEPT: f64 = 0.8;
const FEWEST_OPERATIONS_PER_WINDOW: usize = 300;
/// A window must be so many times as long as the usual job's stay, or too many jobs cross its borders.
const STAYS_PER_WINDOW: Time = 3;

/// Into how many windows the plan is best cut.
fn window_count(stages: &Stages) -> usize {
    let shop = stages.context.shop;
    let mut stays = vec![(Time::MAX, 0); shop.jobs.len()];
    for piece in Timer::schedule(shop, &stages.start().plan).pieces.iter().filter(|piece| piece.start >= shop.origin) {
        let stay = &mut stays[shop.operations[piece.operation].job];
        *stay = (stay.0.min(piece.start), stay.1.max(piece.end));
    }
    let length = stays.iter().map(|stay| stay.1).max().unwrap_or(0) - shop.origin;
    let mut stays: Vec<Time> = stays.iter().map(|stay| stay.1 - stay.0).filter(|&stay| stay > 0).collect();
    stays.sort_unstable();
    let by_time = stays.get(stays.len() / 2).map_or(0, |usual| length / (STAYS_PER_WINDOW * usual));
    stages.rounds.workers.min(by_time as usize).min(shop.operations.len() / FEWEST_OPERATIONS_PER_WINDOW)
}

/// Even with one window: the rounds cool once, and keep the guide's insistence, which pays more than several runs.
pub fn suits_windows(stages: &Stages) -> bool {
    let is_a_sum = |objective: Objective| !objective.is_maximum() && objective != Objective::MachineIdleTime;
    let is_large = stages.context.shop.operations.len() >= FEWEST_OPERATIONS_PER_WINDOW;
    stages.context.samples.is_none() && stages.goal.counted().all(is_a_sum) && is_large
}

/// A plan without cost is mostly found soon or never, as a run gets caught with one job that has no room. So where
/// there is time, short runs from the first plan try for one before the long run.
pub fn anneal_in_windows(stages: &mut Stages, effort: u64) {
    const FEWEST_TRIES: u64 = 4;
    const MOST_TRIES: u64 = 8;
    const TRY_PER_OPERATION: u64 = 1_200_000;
    let (first, began) = (stages.start().clone(), stages.rounds.spent());
    let each = effort::of(first.plan.steps.len(), TRY_PER_OPERATION);
    let may_be_free = stages.goal.has_no_bound() && effort / 2 >= FEWEST_TRIES * each;
    for _ in 0..if may_be_free { (effort / 2 / each).min(MOST_TRIES) } else { 0 } {
        cool(stages, first.clone(), each);
    }
    cool(stages, stages.start().clone(), effort.saturating_sub(stages.rounds.spent() - began));
}

fn cool(stages: &mut Stages, mut current: Scored, effort: u64) {
    let (context, goal, count) = (stages.context, stages.goal, window_count(stages).max(1));
    let mut insistence = vec![0.0; context.shop.jobs.len()];
    stages.in_steps(effort, (effort / ROUNDS).max(effort::ITERATION), |stages, effort, progress| {
        let offset = random(context.task.seed, &[stages.rounds.spent()]).random_range(0.0..1.0);
        let (cuts, places) = cuts(context, goal, &current.plan, count, offset);
        let is_polishing = progress.end > COOLED;
        let [heat, last_heat] = [progress.start, progress.end].map(|done| FIRST_HEAT * (1.0 - done));
        let insisted = Mutex::new(insistence.clone());
        let anneal = |_: &Scored, worker: &mut Worker| {
            let own = cuts.windows(2).enumerate().filter(|(segment, _)| segment % count == worker.index % count);
            let mut board = Board::of_plan(context.shop, &current.plan);
            board.confine(&own.map(|(_, pair)| (pair[0], pair[1])).collect::<Vec<_>>());
            let mut own = if is_polishing { Vec::new() } else { insistence.clone() };
            let last_heat = if is_polishing { 0.0 } else { last_heat };
            let annealing = Annealing { last_heat, ..Annealing::new(context, goal, heat) };
            let result = annealing.run(BoardWalk::new(context, goal, board, &mut own), worker);
            let mut insisted = insisted.lock().unwrap_or_else(PoisonError::into_inner);
            insisted.iter_mut().zip(own).for_each(|(most, own)| *most = own.max(*most));
            result
        };
        let results = stages.round(effort, anneal);
        if results.is_empty() {
            return;
        }
        insistence = insisted.into_inner().unwrap_or_else(PoisonError::into_inner);
        insistence.iter_mut().for_each(|more| *more *= INSISTENCE_KEPT);
        // Where there are more threads than windows, the best of those on one counts.
        let cost = |result: &&Scored| goal.priced(context, result);
        let best_on =
            |window: usize| results.iter().skip(window).step_by(count).min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let parts: Vec<&Plan> = (0..count).filter_map(best_on).map(|result| &result.plan).collect();
        current = context.score(spliced(context.shop, &parts, &places));
        context.publish(&current);
        stages.offer(&current);
    });
}

/// The times that cut the plan into one segment more than there are windows, with the first and the last making one
/// window; and how many operations start before each. Windows get equal shares of the work to do.
fn cuts(context: &Context, goal: &Goal, plan: &Plan, count: usize, offset: f64) -> (Vec<Time>, Vec<usize>) {
    /// How many operations of other jobs one of a costly job counts for.
    const COSTLY: f64 = 8.0;
    let (shop, schedule) = (context.shop, Timer::schedule(context.shop, plan));
    let completions = schedule.completions(shop);
    let weight = |operation: usize| match (&shop.operations[operation], shop.operations[operation].job) {
        (operation, _) if operation.fixed.is_some() => 0.0,
        (_, job) if goal.job_cost(shop, job, completions[job]) > 0.0 => COSTLY,
        _ => 1.0,
    };
    let mut starts: Vec<(Time, f64)> =
        schedule.pieces.iter().map(|piece| (piece.start, weight(piece.operation))).collect();
    starts.sort_by_key(|start| start.0);
    let (share, mut passed) = (starts.iter().map(|start| start.1).sum::<f64>() / count as f64, 0.0);
    let mut cuts = vec![Time::MIN];
    for &(start, weight) in &starts {
        passed += weight;
        cuts.extend((cuts.len() <= count && passed > share * (offset + cuts.len() as f64 - 1.0)).then_some(start));
    }
    cuts.push(Time::MAX);
    let places = cuts.iter().map(|&cut| starts.partition_point(|start| start.0 < cut)).collect();
    (cuts, places)
}
