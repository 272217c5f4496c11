//! The default solver; `docs/auto.md` has the overview. Imports run one way through its three layers:
//!
//! - `engine` has what all searches share, such as the budget, the goal, annealing and the population.
//! - `graph`, `timetable`, `flow`, `open`, `parallel` and `profile` are each a representation of plans, with its moves.
//!   `presolve` makes a simpler shop to search in.
//! - `strategy` says which of them runs when, and builds fronts, random durations and preemption on top of them.

mod engine;
mod flow;
mod graph;
mod open;
mod parallel;
mod presolve;
mod profile;
mod strategy;
#[cfg(test)]
mod tests;
mod timetable;

use self::engine::{Context, cost_scale, typical};
pub use self::strategy::closest_plan;
use super::{Control, Found, Parameter, Parameters, Task};
use crate::model::Shop;

const FRONT_SIZE: Parameter = Parameter::count("front_size", 100, 1, 1000, "The most points on a Pareto front");
pub const PARAMETERS: &[Parameter] = &[FRONT_SIZE];

pub fn memory(shop: &Shop, parameters: &Parameters) -> f64 {
    let per_operation = if shop.is_factory() { 300.0 } else { 100.0 };
    per_operation * parameters.real(&FRONT_SIZE) * shop.operations.len() as f64
}

pub fn solve(task: &Task, control: &Control) -> Found {
    strategy::solve(task, control, task.parameters.count(&FRONT_SIZE))
}

/// What a change should gain in the task's first objective. It is the cost scale, rounded to two digits.
pub fn usual_change_cost(task: &Task) -> f64 {
    let control = Control::new(task, std::time::Instant::now());
    // Urgent jobs are what changes are made for, so they must not raise the price, even if they are half of all.
    let typical_weight = typical(task.shop.jobs.iter().map(|job| job.weight), 1).max(1e-6);
    let cost = cost_scale(&Context { typical_weight, ..Context::new(task, &control, &[]) }, task.objectives[0]);
    format!("{cost:.1e}").parse().unwrap_or(cost)
}
