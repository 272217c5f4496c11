//! Searches on a flow shop's order of jobs. Each file imports only those before it here.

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
