//! Preemptive open shops without real-shop features: decrementing sets, matchings, the linear model and its search.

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
