//! The annealer's moves on the graph. Each returns false if it is impossible, or seen to cost more than its
//! `tolerance`.

mod reassign;
mod restore;
mod retime;
mod shift;

pub use reassign::reassign;
pub use restore::restore;
pub use retime::{move_target, place_anytime, shift_job};
pub use shift::{Pass, shift};
