//! Orders into times; the checker that verifies them independently; lower bounds.

mod bounds;
mod checker;
mod job_order;
#[cfg(test)]
mod tests;
mod timer;
mod timing;

pub use bounds::{earliest_times, lower_bound};
pub use checker::{check, with_setups};
pub use job_order::{fixed_pieces, job_order};
pub use timer::Timer;
pub use timing::{Before, Exact, Slot, Timeline, slot};
