//! Turns activity lists into schedules and back, verifies schedules, and bounds their values.
//!
//! - `timing` is the rule that says when one batch runs. `timer` applies it to a whole list, with `batches` for
//!   factories and `supply` for materials.
//! - `readiness` says which operations may be listed next, and `urgency` which jobs are needed first. `pegging` says
//!   which operation of a schedule supplies which.
//! - `appending` builds a list and chooses its units, with `staffing` for people and tools. `backward` adds the holds
//!   that start everything as late as possible, and `late_setups` moves setups up to their work.
//! - `assignments` infers what a client's schedule leaves open. `ordering` recovers the list that a schedule follows,
//!   and so do `job_order` and `precedence` for flow shops.
//! - `checker` verifies a schedule independently of the rule. `earliest` and `bounds` say what no schedule can beat.

mod appending;
mod assignments;
mod backward;
mod batches;
mod bounds;
mod checker;
mod earliest;
mod job_order;
mod late_setups;
mod ordering;
mod pegging;
mod precedence;
mod readiness;
mod staffing;
mod supply;
#[cfg(test)]
mod tests;
mod timer;
pub mod timing;
mod urgency;

pub use appending::{booked, completion_alone, held_to_end};
pub use assignments::{OPEN_END, allow_begun_setups, complete, form_batches, infer_assignments};
pub use backward::aligned_late;
pub use batches::{BatchRequest, leading_mode};
pub use bounds::lower_bound;
pub use checker::{Violation, check};
pub use earliest::earliest_times_of_instance;
pub use earliest::{EarliestTimes, earliest_times};
pub use job_order::{fixed_operations, job_order, job_order_as_scheduled, order_of_started_jobs, progress};
pub use late_setups::postpone_setups;
pub use ordering::{book, depths, order_setups, plan_of, turn};
pub use pegging::Pegging;
pub use readiness::{Backorders, Readiness};
pub use staffing::{Drawback, Held, first_staffing, staff};
pub use supply::{Supply, consumption};
pub use timer::Timer;
pub use urgency::{Urgency, urgencies};
