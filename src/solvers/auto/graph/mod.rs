//! Job and open shops as a disjunctive graph, and the searches on it.

mod chains;
mod lookahead;
mod moves;
mod neighbourhood;
mod propagation;
mod tabu;
mod times;

pub use moves::{GraphWalk, effort_per_move};
pub use propagation::{propagate, suits_propagation};
pub use tabu::{suits_tabu_search, tabu_search};
