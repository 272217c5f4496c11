//! What the methods for plain preemptive open shops share.
//!
//! `floor` builds a schedule from decrementing sets, which `assignment` or `priority` chooses. `program` is the linear
//! model, and `proof` the branch and bound on it.

mod assignment;
mod floor;
mod priority;
mod program;
mod proof;

use crate::model::Objective::{self, *};
pub use assignment::best_set;
pub use floor::{Floor, least_makespan};
pub use priority::finish_by_priority;
pub use program::{Program, Solved};
pub use proof::{Incumbent, prove};

/// The makespan, and the report's six second criteria.
pub const OBJECTIVES: &[Objective] = &[
    Makespan,
    TotalCompletionTime,
    TotalWeightedCompletionTime,
    TardyJobs,
    WeightedTardyJobs,
    TotalTardiness,
    TotalWeightedTardiness,
];
