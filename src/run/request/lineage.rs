//! What a replan keeps beside its request, so that it does not depend on its parent.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Settings;
use crate::instance::{AssignmentSpec, FixedSpec, Instance};
use crate::json::{Count, Warning, as_json};
use crate::run::rows::RowSpec;
use crate::solvers::Kept;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Lineage {
    /// The parent's value for each of its objectives, without the jobs that left with this replan.
    pub parent_values: Map<String, Value>,
    #[serde(flatten)]
    pub warnings: StoredWarnings,
    /// The operations that are planned anew, each by its job's id and its place among all that job's operations.
    pub restarted: Vec<(String, usize)>,
    /// The rows of a schedule that keeps the hard rules, if one had to be searched for.
    #[serde(with = "as_json")]
    pub head_start: Vec<RowSpec>,
    /// The last jobs that have left the shop. Late reports about them are no fault.
    pub departed: Vec<String>,
    /// How many of those left with this replan.
    pub just_departed: usize,
    /// Whether the replan has no events and asks for no search, so that the parent's plan stays as it is.
    pub keeps_plan: bool,
    /// Whether the parent's plan only slips as far as it must, without a search, even if a front is asked for.
    pub skips_search: bool,
    /// Whether its events are a remedy, so that the head start is the very plan which that remedy has described.
    pub keeps_head_start: bool,
    /// Those of the `departed` jobs that were cancelled before they were done.
    pub cancelled: Vec<String>,
    /// The rows of the work that a lasting freeze keeps at its times. The search takes them for pins. They are not
    /// written into the instance, since they are not the user's and must not outlive the freeze.
    #[serde(with = "as_json")]
    pub frozen: Vec<RowSpec>,
    /// The settings that the next replan takes over, if some of this one's are temporary.
    #[serde(with = "as_json", skip_serializing_if = "Option::is_none")]
    pub lasting_settings: Option<Settings>,
}

impl Lineage {
    /// Where it stands in a stored request.
    pub const FIELD: &str = "replan";

    pub fn take_from(document: &mut Value) -> Option<Self> {
        serde_json::from_value(document.as_object_mut()?.remove(Self::FIELD)?).ok()
    }

    /// A front is searched anew even if nothing has happened.
    pub fn kept(&self, wants_front: bool) -> Option<Kept> {
        if self.keeps_head_start {
            Some(Kept::HeadStart)
        } else {
            (self.skips_search || (self.keeps_plan && !wants_front)).then_some(Kept::WarmStart)
        }
    }

    pub fn pin_frozen_work(&self, instance: &mut Instance) {
        let mut jobs: HashMap<String, _> = instance.jobs.iter_mut().map(|job| (job.id.to_string(), job)).collect();
        for row in &self.frozen {
            let Some(job) = jobs.get_mut(row.job.as_str()) else { continue };
            let route = job.routes.iter().position(|route| Some(&route.id) == row.route.as_ref()).unwrap_or(0);
            let Some(operation) = job.operations_on_mut(route).get_mut(Count::of(row.operation).unwrap_or(0)) else {
                continue;
            };
            let pin = FixedSpec {
                machine: row.machine.clone(),
                start: row.start.clone(),
                assignment: AssignmentSpec { setup_start: None, setup_end: None, ..row.assignment.clone() },
                ..FixedSpec::default()
            };
            operation.set_fixed(Count::of(row.lot), Some(pin));
        }
    }
}

/// The warnings from making a replan's instance. Formats up to 3 have only the messages.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredWarnings {
    warnings: Vec<String>,
    warning_details: Vec<Warning>,
}

impl StoredWarnings {
    pub fn new(warnings: &[Warning]) -> Self {
        Self { warnings: Warning::messages(warnings), warning_details: warnings.to_vec() }
    }

    pub fn restore(&self) -> Vec<Warning> {
        Warning::restore(&self.warnings, self.warning_details.clone())
    }
}
