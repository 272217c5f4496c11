//! The stored form of a result. A front of large schedules must be written within the run's time limit, so solutions
//! are kept as numbers, and only given their names and dates when they are asked for.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Estimate, RunResult, Values};
use crate::model::{
    Assignment, During, MachineId, OperationId, Resolution, ResourceUse, Schedule, ScheduledOperation, Shop, Time,
};
use crate::run::request::Request;
use crate::simulation::JobForecast;
use crate::solvers::{self, Conclusion, Control, Task};

/// Raised when the stored form changes. Every earlier version stays readable.
pub const FORMAT_VERSION: i64 = 4;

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
        let stored =
            |solution| serde_json::to_string(&StoredSolution::new(&request.task, solution)).expect("plain data");
        Self {
            solutions: conclusion.front.par_iter().map(stored).collect(),
            summary: serde_json::to_string(&RunResult::new(request, conclusion, control)).expect("plain data"),
            recommended: conclusion.recommended,
            best: Values::new(objectives, &conclusion.front[conclusion.recommended].values),
        }
    }
}

/// The fields with defaults are those that earlier formats lack.
#[derive(Serialize, Deserialize)]
pub struct StoredSolution {
    pub values: Values,
    #[serde(default = "thousandths")]
    ticks_per_unit: Time,
    #[serde(rename = "pieces")]
    operations: Vec<StoredOperation>,
    /// Either one per operation, or none at all.
    #[serde(rename = "seats", default, skip_serializing_if = "Vec::is_empty")]
    assignments: Vec<StoredAssignment>,
    pub estimates: Option<BTreeMap<String, Estimate>>,
    /// With random durations, per job: its chance of being on time, and its mean completion.
    job_forecasts: Option<Vec<(f64, f64)>>,
    /// With random durations, each job's chances of keeping its deadline and its longest waits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rule_forecasts: Vec<(Option<f64>, Option<f64>)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plan_changes: Option<usize>,
}

fn thousandths() -> Time {
    Resolution::THOUSANDTHS.0
}

/// Declares a struct that is stored as a JSON array of its fields, which takes far less room than an object.
macro_rules! stored_as_array {
    ($(#[$doc:meta])* struct $name:ident { $($field:ident: $type:ty,)+ }) => {
        $(#[$doc])*
        #[derive(Deserialize)]
        struct $name { $($field: $type,)+ }

        impl Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                ($(&self.$field,)+).serialize(out)
            }
        }
    };
}

stored_as_array! {
    /// Operations and machines are numbered as they first appear in the instance, and times are in ticks.
    struct StoredOperation {
        operation: usize,
        machine: usize,
        start: Time,
        end: Time,
        setup: Time,
        not_before: Time,
    }
}

stored_as_array! {
    struct StoredAssignment {
        alternative: Option<u16>,
        unit: Option<u32>,
        batch: Option<u32>,
        setup: Option<(Time, Time)>,
        held: Option<Vec<StoredResourceUse>>,
    }
}

stored_as_array! {
    struct StoredResourceUse {
        resource: usize,
        unit: u32,
        in_setup: bool,
        in_work: bool,
    }
}

impl StoredAssignment {
    fn new(shop: &Shop, assignment: &Assignment) -> Self {
        let resource_use = |&ResourceUse { unit, during }: &ResourceUse| StoredResourceUse {
            resource: shop.units[unit].owner,
            unit: shop.units[unit].number,
            in_setup: during.setup(),
            in_work: during.work(),
        };
        let Assignment { alternative, unit, batch, setup, ref held } = *assignment;
        Self {
            alternative,
            unit,
            batch,
            setup,
            held: held.as_ref().map(|held| held.iter().map(resource_use).collect()),
        }
    }

    fn assignment(&self, shop: &Shop, time: impl Fn(Time) -> Time) -> Assignment {
        let resource_use = |stored: &StoredResourceUse| {
            let during = match (stored.in_setup, stored.in_work) {
                (_, false) => During::Setup,
                (true, true) => During::Both,
                (false, true) => During::Work,
            };
            ResourceUse { unit: shop.resources[stored.resource].units.start + stored.unit as usize, during }
        };
        Assignment {
            alternative: self.alternative,
            unit: self.unit,
            batch: self.batch,
            setup: self.setup.map(|(start, end)| (time(start), time(end))),
            held: self.held.as_ref().map(|held| held.iter().map(resource_use).collect()),
        }
    }
}

impl StoredSolution {
    pub fn new(task: &Task, solution: &solvers::Solution) -> Self {
        let operations = &solution.schedule.operations;
        let forecast = solution.forecast.as_ref();
        let stored =
            |&ScheduledOperation { operation, machine, start, end, setup, not_before, .. }: &ScheduledOperation| {
                StoredOperation {
                    operation: operation.index(),
                    machine: machine.index(),
                    start,
                    end,
                    setup,
                    not_before,
                }
            };
        let has_assignments = operations.iter().any(|scheduled| scheduled.assignment.is_some());
        let jobs = forecast.map_or(&[][..], |forecast| &forecast.jobs);
        let has_rules = jobs.iter().any(|job| job.keeps_deadline.or(job.keeps_waits).is_some());
        Self {
            values: Values::new(&task.objectives, &solution.values),
            ticks_per_unit: task.shop.resolution.0,
            plan_changes: solution.plan_changes,
            operations: operations.iter().map(stored).collect(),
            assignments: operations
                .iter()
                .filter(|_| has_assignments)
                .map(|scheduled| StoredAssignment::new(&task.shop, scheduled.assignment()))
                .collect(),
            estimates: forecast.map(|forecast| Estimate::by_objective(&task.objectives, forecast)),
            job_forecasts: forecast.map(|_| jobs.iter().map(|job| (job.on_time, job.completion)).collect()),
            rule_forecasts: jobs
                .iter()
                .filter(|_| has_rules)
                .map(|job| (job.keeps_deadline, job.keeps_waits))
                .collect(),
        }
    }

    /// The resolution in which its instance was read.
    pub fn resolution(&self) -> Resolution {
        Resolution(self.ticks_per_unit)
    }

    /// The schedule, converted to the shop's resolution.
    pub fn schedule(&self, shop: &Shop) -> Schedule {
        let time =
            |time: Time| (i128::from(time) * i128::from(shop.resolution.0) / i128::from(self.ticks_per_unit)) as Time;
        let scheduled = |(index, stored): (usize, &StoredOperation)| {
            let operation = OperationId::new(stored.operation);
            let machine = MachineId::new(stored.machine);
            let [start, end, setup, not_before] = [stored.start, stored.end, stored.setup, stored.not_before].map(time);
            let assignment = self.assignments.get(index).and_then(|stored| stored.assignment(shop, time).boxed());
            ScheduledOperation { operation, machine, start, end, setup, not_before, assignment }
        };
        Schedule { operations: self.operations.iter().enumerate().map(scheduled).collect() }
    }

    pub fn job_forecasts(&self) -> Option<Vec<JobForecast>> {
        let job = |(index, &(on_time, completion))| {
            let (keeps_deadline, keeps_waits) = self.rule_forecasts.get::<usize>(index).copied().unwrap_or_default();
            JobForecast { on_time, completion, keeps_deadline, keeps_waits }
        };
        Some(self.job_forecasts.as_ref()?.iter().enumerate().map(job).collect())
    }
}
