//! The default solver; `docs/auto.md` has the overview. Imports run one way through its three layers:
//!
//! - `engine` has what all searches share, such as the budget, the goal, annealing and the population.
//! - `graph`, `timetable`, `serial`, `bottleneck`, `flow` and `open` are each a representation of plans, with its
//!   moves. `presolve` makes a simpler shop to search in.
//! - `strategy` says which of them runs when, and builds fronts, random durations and preemption on top of them.

mod bottleneck;
mod engine;
mod flow;
mod graph;
mod open;
mod presolve;
mod serial;
mod strategy;
#[cfg(test)]
mod tests;
mod timetable;

pub use self::engine::{repair_weights, usual_change_cost};
pub use self::strategy::closest_plan;
pub use self::strategy::split_warm_start;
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
