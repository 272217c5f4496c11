//! Searches on a flow shop's order of jobs.

mod beam;
mod greedy;
mod guides;
mod walk;

pub use beam::widening_beams;
pub use greedy::iterated_greedy;
pub use walk::FlowWalk;
