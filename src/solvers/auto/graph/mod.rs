//! Job and open shops as a disjunctive graph, and the searches on it. Each file imports only those before it here.

mod network;

mod chains;
mod propagation;

// Tabu search, for objectives that the longest path sets.
mod paths;

mod reassignments;
mod shifts;

mod tabu;

// Annealing, for all others.
mod worklist;

mod pressure;

mod times;

mod forecast;
mod lookahead;

mod draft;

mod focus;
mod moves;

mod recount;

mod walk;

mod windows;

pub use network::Network;
pub use propagation::{propagate, suits_propagation};
pub use tabu::{is_rich, tabu_search};
pub use walk::{GraphWalk, effort_per_move};
pub use windows::{anneal_in_stretches, suits_stretches, suits_windows, tabu_in_windows};
