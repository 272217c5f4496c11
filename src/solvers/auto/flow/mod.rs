//! Searches on a flow shop's order of jobs. Each file imports only those that are declared before it here.
//!
//! - `beam` builds many orders side by side on the `columns`, ranked by the `guides` with their `prices`. `widening`
//!   runs it with growing widths.
//! - `greedy` is iterated greedy for the makespan.
//! - `neighbourhood` has the annealer's moves, which `rows` times quickly.
//! - `tour` is for shops in which an order is a travelling salesman's tour.

mod columns;
mod rows;

mod guides;

mod beam;

mod prices;

mod greedy;
mod neighbourhood;
mod tour;
mod widening;

pub use greedy::iterated_greedy;
pub use neighbourhood::FlowNeighbourhood;
pub use rows::{is_a_matrix, is_nearly_a_matrix};
pub use tour::{anneal_tours, suits_tour};
pub use widening::widening_beams;
