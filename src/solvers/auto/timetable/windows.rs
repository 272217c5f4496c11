//! Annealing on the timetable of a long plan, in windows of time.

use std::sync::{Mutex, PoisonError};

use rand::RngExt;

use super::TimetableNeighbourhood;
use crate::model::{ActivityList, Feature, OperationId, Time};
use crate::schedule::Timer;
use crate::simulation::random;
use crate::solvers::auto::engine::{Annealing, Context, Goal, Scored, Stages, Windows, Worker, effort, gains_add_up};
use crate::solvers::timetable::Timetable;

/// Each has other borders, across which nothing moves while it lasts.
const ROUNDS: u64 = 24;
/// The rounds that end beyond this share of the effort keep the best plan that they meet, and use no penalty weights.
const COOLED: f64 = 0.93;
/// With this effort per operation the search only polishes. Each tenfold increase allows more heat, up to a limit.
const EFFORT_TO_POLISH: f64 = 1e5;
const HEAT_PER_TENFOLD: f64 = 0.33;
const MOST_HEAT: f64 = 0.8;
/// The share of the guide's penalty weights that lasts into the next round.
const PENALTY_KEPT: f64 = 0.8;
const FEWEST_OPERATIONS_PER_WINDOW: usize = 300;
/// A window must be so many times as long as the usual job's stay, or too many jobs cross its borders.
const STAYS_PER_WINDOW: Time = 3;

/// Into how many windows the plan is best cut.
fn window_count(stages: &Stages) -> usize {
    let shop = stages.context.shop;
    let mut stays = vec![(Time::MAX, 0); shop.jobs.len()];
    for scheduled in
        Timer::schedule(shop, &stages.start().plan).operations.iter().filter(|scheduled| scheduled.start >= shop.origin)
    {
        let stay = &mut stays[shop.operations[scheduled.operation].job];
        *stay = (stay.0.min(scheduled.start), stay.1.max(scheduled.end));
    }
    let length = stays.iter().map(|stay| stay.1).max().unwrap_or(0) - shop.origin;
    let mut stays: Vec<Time> = stays.iter().map(|stay| stay.1 - stay.0).filter(|&stay| stay > 0).collect();
    stays.sort_unstable();
    let by_time = stays.get(stays.len() / 2).map_or(0, |usual| length / (STAYS_PER_WINDOW * usual));
    stages.rounds.workers.min(by_time as usize).min(shop.operations.len() / FEWEST_OPERATIONS_PER_WINDOW)
}

/// Even with one window: the rounds cool once, and keep the guide's penalty weights, which pays more than several runs.
pub fn suits_windows(stages: &Stages) -> bool {
    let is_large = stages.context.shop.operations.len() >= FEWEST_OPERATIONS_PER_WINDOW;
    // A change of route would change which operations a window has.
    is_large && !stages.context.shop.has(Feature::Routes) && gains_add_up(stages.context, stages.goal)
}

/// A plan without cost is mostly found soon or never, as a run gets caught with one job that has no room. So where
/// there is time, short runs from the first plan try for one before the long run.
pub fn anneal_in_windows(stages: &mut Stages, effort: u64) {
    const FEWEST_TRIES: u64 = 4;
    const MOST_TRIES: u64 = 8;
    const TRY_PER_OPERATION: u64 = 1_200_000;
    let first = stages.start().clone();
    let began = stages.rounds.spent();
    let each = effort::of(first.plan.mode_ids.len(), TRY_PER_OPERATION);
    let may_be_free = stages.goal.has_no_bound() && effort / 2 >= FEWEST_TRIES * each;
    for _ in 0..if may_be_free { (effort / 2 / each).min(MOST_TRIES) } else { 0 } {
        cool(stages, first.clone(), each);
    }
    cool(stages, stages.start().clone(), effort.saturating_sub(stages.rounds.spent() - began));
}

fn cool(stages: &mut Stages, mut current: Scored, effort: u64) {
    let context = stages.context;
    let goal = stages.goal;
    let count = window_count(stages).max(1);
    let per_operation = effort as f64 * count as f64 / context.shop.operations.len() as f64;
    let first_heat = (libm::log10(per_operation / EFFORT_TO_POLISH) * HEAT_PER_TENFOLD).clamp(0.0, MOST_HEAT);
    let mut penalty_weights = vec![0.0; context.shop.jobs.len()];
    stages.in_rounds(effort, (effort / ROUNDS).max(effort::ITERATION), |stages, effort, progress| {
        let offset = random(context.task.seed, &[stages.rounds.spent()]).random_range(0.0..1.0);
        let (cuts, places) = cuts(context, goal, &current.plan, count, offset);
        let is_polishing = progress.end > COOLED;
        let [heat, last_heat] = [progress.start, progress.end].map(|done| first_heat * (1.0 - done));
        let raised_weights = Mutex::new(penalty_weights.clone());
        let anneal = |window: usize, worker: &mut Worker| {
            let own = cuts.windows(2).enumerate().filter(|(segment, _)| segment % count == window);
            let mut timetable = Timetable::of_plan(context.shop, &current.plan);
            timetable.confine(&own.map(|(_, pair)| (pair[0], pair[1])).collect::<Vec<_>>());
            let mut own = if is_polishing { Vec::new() } else { penalty_weights.clone() };
            let last_heat = if is_polishing { 0.0 } else { last_heat };
            let annealing = Annealing { last_heat, ..Annealing::new(context, goal, heat) };
            let result = annealing.run(TimetableNeighbourhood::new(context, goal, timetable, &mut own), worker);
            let mut raised_weights = raised_weights.lock().unwrap_or_else(PoisonError::into_inner);
            raised_weights.iter_mut().zip(own).for_each(|(most, own)| *most = own.max(*most));
            result
        };
        let Some(joined) = Windows { borders: places, count }.improve(stages, effort, anneal, |joined| joined) else {
            return;
        };
        current = joined.plan;
        penalty_weights = raised_weights.into_inner().unwrap_or_else(PoisonError::into_inner);
        penalty_weights.iter_mut().for_each(|more| *more *= PENALTY_KEPT);
    });
}

/// The times that cut the plan into one segment more than there are windows, with the first and the last making one
/// window; and how many operations start before each. Windows get equal shares of the work to do.
fn cuts(context: &Context, goal: &Goal, plan: &ActivityList, count: usize, offset: f64) -> (Vec<Time>, Vec<usize>) {
    /// How many operations of other jobs one of a costly job counts for.
    const COSTLY: f64 = 8.0;
    let shop = context.shop;
    let schedule = Timer::schedule(context.shop, plan);
    let completions = schedule.completions(shop);
    let weight = |operation: OperationId| match (&shop.operations[operation], shop.operations[operation].job) {
        (operation, _) if operation.fixed.is_some() => 0.0,
        (_, job) if goal.job_cost(shop, job, completions[job]) > 0.0 => COSTLY,
        _ => 1.0,
    };
    let mut starts: Vec<(Time, f64)> =
        schedule.operations.iter().map(|scheduled| (scheduled.start, weight(scheduled.operation))).collect();
    starts.sort_by_key(|start| start.0);
    let share = starts.iter().map(|start| start.1).sum::<f64>() / count as f64;
    let mut passed = 0.0;
    let mut cuts = vec![Time::MIN];
    for &(start, weight) in &starts {
        passed += weight;
        cuts.extend((cuts.len() <= count && passed > share * (offset + cuts.len() as f64 - 1.0)).then_some(start));
    }
    cuts.push(Time::MAX);
    let places = cuts.iter().map(|&cut| starts.partition_point(|start| start.0 < cut)).collect();
    (cuts, places)
}
