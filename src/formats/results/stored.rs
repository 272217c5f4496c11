//! The stored form of a result. A front of large schedules must be written within the run's time limit, so solutions
//! are kept as numbers, and only given their names and dates when they are asked for.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Estimate, RunResult, Values};
use crate::formats::request::Request;
use crate::model::{Objective, Piece, Schedule, Time};
use crate::solvers::{self, Conclusion, Control};

/// Raised when the stored form changes. Every earlier version stays readable.
pub const FORMAT_VERSION: i64 = 1;

pub struct StoredResult {
    /// A [`RunResult`] without its solution, in JSON.
    pub summary: String,
    pub recommended: usize,
    /// Each a [`StoredSolution`] in JSON.
    pub solutions: Vec<String>,
    pub best: Values,
}

impl StoredResult {
    pub fn new(request: &Request, conclusion: &Conclusion, control: &Control) -> Self {
        let objectives = &request.task.objectives;
        let stored = |solution| serde_json::to_string(&StoredSolution::new(objectives, solution)).expect("plain data");
        Self {
            solutions: conclusion.front.par_iter().map(stored).collect(),
            summary: serde_json::to_string(&RunResult::new(request, conclusion, control)).expect("plain data"),
            recommended: conclusion.recommended,
            best: Values::new(objectives, &conclusion.front[conclusion.recommended].values),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct StoredSolution {
    pub values: Values,
    /// Operation, machine, start, end, setup and hold. Operations and machines are numbered as they first appear in the
    /// instance, and times are in thousandths.
    pieces: Vec<(usize, usize, Time, Time, Time, Time)>,
    pub estimates: Option<BTreeMap<String, Estimate>>,
    /// With random durations, per job: its chance of being on time, and its mean completion.
    pub job_forecasts: Option<Vec<(f64, f64)>>,
}

impl StoredSolution {
    pub fn new(objectives: &[Objective], solution: &solvers::Solution) -> Self {
        let piece =
            |piece: &Piece| (piece.operation, piece.machine, piece.start, piece.end, piece.setup, piece.not_before);
        Self {
            values: Values::new(objectives, &solution.values),
            pieces: solution.schedule.pieces.iter().map(piece).collect(),
            estimates: solution.forecast.as_ref().map(|forecast| Estimate::by_objective(objectives, forecast)),
            job_forecasts: solution.forecast.as_ref().map(|forecast| forecast.jobs.clone()),
        }
    }

    pub fn schedule(&self) -> Schedule {
        let piece = |&(operation, machine, start, end, setup, not_before)| Piece {
            operation,
            machine,
            start,
            end,
            setup,
            not_before,
        };
        Schedule { pieces: self.pieces.iter().map(piece).collect() }
    }
}
