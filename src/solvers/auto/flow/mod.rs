//! Searches on a flow shop's order of jobs. Each file imports only those before it here.

mod columns;
mod rows;

mod guides;

mod beam;

mod prices;

mod greedy;
mod tour;
mod walk;
mod widening;

pub use greedy::iterated_greedy;
pub use rows::{is_a_matrix, is_nearly_a_matrix};
pub use tour::{anneal_tours, suits_tour};
pub use walk::FlowWalk;
pub use widening::widening_beams;
