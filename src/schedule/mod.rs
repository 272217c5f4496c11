//! Orders into times, and back; the checker that verifies them independently; lower bounds; and what a
//! schedule says of the past and of its waits.

mod appending;
mod assignments;
mod backward;
mod batches;
mod bounds;
mod checker;
mod earliest;
mod job_order;
mod ordering;
mod precedence;
mod staffing;
#[cfg(test)]
mod tests;
mod timer;
pub mod timing;

pub use appending::{booked, completion_alone, held_to_end};
pub use assignments::{OPEN_END, allow_begun_setups, complete, form_batches, infer_assignments};
pub use backward::aligned_late;
pub use batches::{consumption, leading_mode};
pub use bounds::lower_bound;
pub use checker::{Violation, check};
pub use earliest::{EarliestTimes, earliest_times};
pub use job_order::{fixed_operations, job_order, job_order_as_scheduled, order_of_started_jobs, progress};
pub use ordering::{book, depths, order_setups, plan_of, turn};
pub use staffing::{Drawback, Held, first_staffing, staff};
pub use timer::Timer;
