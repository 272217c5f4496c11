//! What one change against the baseline is worth, in the units of the other objectives.

use std::time::Instant;

use super::context::{Context, typical};
use super::goal::cost_scale;
use crate::model::Objective;
use crate::solvers::{Control, Task};

/// What a change should gain in the task's first objective.
pub fn usual_change_cost(task: &Task) -> f64 {
    change_cost_in(task, task.objectives[0])
}

/// For a front of repairs, the weights that express each objective in changes. They depend on the shop and not on the
/// front, so a far end that nobody would choose cannot affect which point is recommended.
pub fn repair_weights(task: &Task) -> Option<Vec<f64>> {
    let is_of_repairs = task.wants_front() && task.objectives.contains(&Objective::PlanChanges);
    is_of_repairs.then(|| task.objectives.iter().map(|&objective| 1.0 / change_cost_in(task, objective)).collect())
}

/// The objective's cost scale, rounded to two digits.
fn change_cost_in(task: &Task, objective: Objective) -> f64 {
    let control = Control::new(task, Instant::now());
    // Urgent jobs are what changes are made for, so they must not raise the price, even if they are half of all.
    let typical_weight = typical(task.shop.jobs.iter().map(|job| job.weight), 1).max(1e-6);
    let cost = cost_scale(&Context { typical_weight, ..Context::new(task, &control, &[]) }, objective);
    format!("{cost:.1e}").parse().unwrap_or(cost)
}
