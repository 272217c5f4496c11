//! The final estimates of a run with random durations, and the time that is kept back for them.

use super::{Control, Task};
use crate::model::ActivityList;
use crate::simulation::{
    Forecast, LANES, Scenarios, Stream, effort_per_block, forecast, replications_for, replications_within,
};

/// The usual effort, and the most for a thin tail, in nanoseconds of one thread.
pub type Effort = [u64; 2];

/// The effort for estimating the best plan so far, while the run goes on.
pub const IN_PASSING: Effort = [2_000_000; 2];

pub fn final_effort(task: &Task) -> Effort {
    let seconds =
        task.stop.seconds.map_or([0.15, 2.0], |limit| [(0.05 * limit).clamp(0.02, 0.3), (0.25 * limit).min(2.0)]);
    seconds.map(|seconds| (seconds * 1e9) as u64)
}

/// How long the final estimates of so many plans will take.
pub fn seconds_to_estimate(task: &Task, plans: usize) -> f64 {
    let first_modes = task.shop.operations.iter().map(|operation| operation.modes.start);
    let plan = ActivityList { mode_ids: first_modes.collect(), ..ActivityList::default() };
    let per_block = effort_per_block(&Scenarios::for_plans(&task.shop, task.seed, Stream::Report, &[&plan]), plans);
    let [usual, most] = final_effort(task);
    let for_tail = per_block.saturating_mul((replications_for(task.risk) / LANES) as u64);
    usual.max(per_block).max(for_tail.min(most)) as f64 / 1e9
}

/// Estimates on scenarios that no search has seen. If that takes longer than expected, the time limit cuts it short.
pub fn estimate(task: &Task, control: &Control, plans: &[&ActivityList], effort: Effort) -> Vec<Forecast> {
    let scenarios = Scenarios::for_plans(&task.shop, task.seed, Stream::Report, plans);
    let replications = replications_within(&scenarios, plans.len(), task.risk, effort);
    let deadline = task.stop.seconds.map(|limit| limit.max(control.seconds() + effort[0] as f64 / 1e9));
    let is_late = || deadline.is_some_and(|deadline| control.seconds() > deadline);
    let forecasts = forecast(&scenarios, plans, &task.objectives, task.risk, replications, &is_late);
    control.count(0, forecasts.iter().map(|forecast| forecast.replications() as u64).sum());
    forecasts
}
