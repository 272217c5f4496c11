//! The algorithms, and what they share.
//!
//! - `auto` is the default solver, `construct` builds plans without a search, and `published` has the papers' methods.
//!   `timetable` holds a factory's plan for both `auto` and `construct`.
//! - `catalogue` says what each algorithm supports, and `parameters` declares its settings.
//! - `task` is what an algorithm is given and returns, and `control` stops it. `conclusion` checks and values its
//!   plans, with `reporting` for random durations.
//! - `archive` keeps non-dominated points, and `change_counter` counts changes against a baseline during a search.

mod archive;
mod auto;
mod catalogue;
mod change_counter;
mod conclusion;
mod construct;
mod control;
mod parameters;
mod published;
mod reporting;
mod task;
#[cfg(test)]
mod tests;
mod timetable;

pub use self::construct::right_shift::{harmless_completions, promise, repaired, unchanged};
pub use self::construct::warm_start::plan_as_scheduled;
#[cfg(any(test, feature = "bench"))]
pub use self::construct::warm_start::plan_in_order;
pub use auto::{closest_plan, usual_change_cost};
pub use catalogue::{Algorithm, MOST_MEMORY};
pub use conclusion::{Conclusion, Failure, Solution, snapshot, solve};
pub use control::{Control, Progress, StopReason};
pub use parameters::{Parameter, Parameters, Range};
pub use task::{Align, Answer, Candidate, Found, Kept, Stop, Task, Tradeoff};
