//! Job and open shops as a disjunctive graph, and the searches on it. Each file imports only those that are declared
//! before it here.
//!
//! - `network` has what no plan changes, and `chains` the graph of one plan.
//! - `tabu` search moves along the critical path that `paths` finds, with `shifts` and `reassignments`.
//! - `neighbourhood` is the annealer's side. It draws an operation with `focus`, applies one of the `moves` through an
//!   `edit`, and updates the `times` with a `worklist`. `delay_costs`, `forecast` and `lookahead` reject most moves
//!   before they are made, and `recount` counts changes. `alignment` moves early jobs towards their due dates.
//! - `windows` runs either search on parts of a long plan. `propagation` is a complete search for small shops.

mod network;

mod chains;
mod propagation;

// Tabu search, for objectives that the longest path sets.
mod paths;

mod reassignments;
mod shifts;

mod tabu;

// Annealing, for all others.
mod alignment;
mod worklist;

mod delay_costs;

mod times;

mod forecast;
mod lookahead;

mod edit;

mod focus;
mod moves;

mod recount;

mod neighbourhood;

mod windows;

pub use neighbourhood::{GraphNeighbourhood, effort_per_move};
pub use network::Network;
pub use propagation::{propagate, suits_propagation};
pub use tabu::{is_rich, tabu_search};
pub use windows::{anneal_in_windows, suits_annealing_in_windows, suits_tabu_in_windows, tabu_in_windows};
