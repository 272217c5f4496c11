//! A run as it is stored, made from a validated request or from a replan.

use std::time::Duration;

use serde_json::Value;

use super::plans::{PlanInfo, Tie};
use super::{InstanceOutline, Outline};
use crate::json::{At, Count};
use crate::replan::Replan;
use crate::solvers::Task;

pub struct NewRun {
    pub outline: Outline,
    /// The `plan_id` of the run that it replans.
    pub plan_id: Option<String>,
    pub label: Option<String>,
    pub priority: i64,
    pub webhook_url: Option<String>,
    pub request: String,
    /// How long it took to read and check the request.
    pub time_used: Duration,
    pub tie: Option<Tie>,
}

impl NewRun {
    /// `task` is what the request was read into.
    pub fn new(mut request: Value, task: &Task) -> Self {
        // Every attempt must use the same seed.
        request["seed"] = task.seed.into();
        let root = At::root(&request);
        let instance = InstanceOutline::of(&task.shop);
        let objectives = task.objectives.iter().map(|objective| objective.name().into()).collect();
        Self {
            outline: Outline {
                algorithm: task.algorithm.name().into(),
                objectives,
                instance,
                parent_id: None,
                note: None,
            },
            plan_id: None,
            label: root.text("label").map(Into::into),
            priority: root["priority"].as_f64().unwrap_or(0.0) as i64,
            webhook_url: root.text("webhook_url").map(Into::into),
            request: request.to_string(),
            time_used: Duration::ZERO,
            tie: None,
        }
    }

    /// The run of a replan. If its chain has a plan in force, the `tie` holds there.
    pub fn of_replan(mut replan: Replan, parent: &Parent, note: Option<String>, tie: Tie) -> Self {
        let warm_start = replan.spec.warm_start.get_or_insert_default();
        warm_start.run_id = Some(parent.run_id.clone());
        warm_start.solution = Some(Count(parent.solution.into()));
        let tie = Some(Tie { finished: std::mem::take(&mut replan.finished), ..tie });
        let (document, request) = replan.into_stored();
        let run = Self::new(document, &request.task);
        let outline = Outline { parent_id: Some(parent.run_id.clone()), note, ..run.outline };
        Self { outline, plan_id: Some(parent.plan_id.clone()), tie, ..run }
    }
}

/// The result that a replan starts from.
pub struct Parent {
    pub plan_id: String,
    pub run_id: String,
    pub solution: u32,
}

impl From<&PlanInfo> for Parent {
    fn from(plan: &PlanInfo) -> Self {
        Self { plan_id: plan.id.clone(), run_id: plan.current.clone(), solution: plan.solution }
    }
}
