//! Results and solutions, as they are stored and as clients see them.
//!
//! This file has a run's result. `stored` is the compact form of its solutions, and `solution` expands one for clients,
//! with a `row` per operation and the `utilisation` of each machine.

mod row;
mod solution;
mod stored;
mod utilisation;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

pub use self::row::Row;
pub use self::solution::{Estimate, JobResult, Solution, job_results, thin_tail_warning};
pub use self::stored::{FORMAT_VERSION, StoredResult, StoredSolution};
pub use self::utilisation::MachineResult;
use super::request::Request;
use crate::json::{Warning, number, vocabulary};
use crate::model::{Objective, Shop, Time, rounded};
use crate::solvers::{Conclusion, Control};

/// A number that is written without a fraction when it has none.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, ToSchema)]
#[serde(transparent)]
pub struct Number(pub f64);

impl Serialize for Number {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        number(self.0).serialize(out)
    }
}

pub fn units(shop: &Shop, time: Time) -> Number {
    Number(shop.resolution.shown(time))
}

pub fn stamp(shop: &Shop, time: Time) -> Option<String> {
    shop.clock.as_ref()?.stamp(time)
}

/// A number for each objective, by its name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
#[schema(value_type = std::collections::HashMap<String, f64>)]
pub struct Values(pub Map<String, Value>);

impl Values {
    pub fn new(objectives: &[Objective], values: &[f64]) -> Self {
        Self(
            objectives
                .iter()
                .zip(values)
                .map(|(objective, &value)| (objective.name().into(), number(rounded(value))))
                .collect(),
        )
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct RunResult {
    /// It is false while the run goes on. The result is then the best so far.
    #[serde(rename = "final")]
    pub is_final: bool,
    #[schema(value_type = Vec<vocabulary::Objective>)]
    pub objectives: Vec<String>,
    /// Null while the run goes on.
    #[schema(value_type = Option<vocabulary::StopReason>)]
    pub stop_reason: Option<String>,
    /// No schedule does better. In a lexicographic run, a later objective's bound may take the earlier ones at their
    /// best.
    pub lower_bounds: Values,
    /// Whether the solution, or the whole front, is proved best.
    pub optimal: bool,
    pub front: Vec<Point>,
    /// The recommended point in full.
    #[serde(deserialize_with = "not_stored")]
    #[schema(value_type = Solution)]
    pub solution: Option<Solution>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncertainty_gain: Option<UncertaintyGain>,
    pub statistics: Statistics,
    /// The request with every default filled in, less the instance.
    #[schema(value_type = vocabulary::Settings)]
    pub settings: Map<String, Value>,
    pub history: Vec<Improvement>,
    /// What was accepted, but may not be what was meant.
    pub warnings: Vec<String>,
    /// One for each of `warnings`, with a code and with the jobs and machines that it is about.
    #[serde(default)]
    #[schema(required = true)]
    pub warning_details: Vec<Warning>,
}

/// A stored summary has null in place of the solution.
fn not_stored<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Option<Solution>, D::Error> {
    serde::de::IgnoredAny::deserialize(input).map(|_| None)
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct Point {
    pub index: usize,
    pub values: Values,
}

/// What planning for random durations gained, in the same scenarios.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct UncertaintyGain {
    /// The values of the best plan found for mean durations.
    pub plan_for_mean_durations: Values,
    /// Those values less the recommended solution's.
    pub saved: Values,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct Statistics {
    pub seconds: f64,
    pub evaluations: u64,
    pub replications: u64,
    /// An algorithm's own figures, such as `allocation` or `surrogate_rank_correlation`.
    #[serde(flatten)]
    #[schema(ignore)]
    pub own: Map<String, Value>,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct Improvement {
    pub seconds: f64,
    /// The values as the search saw them. For a front, they are each objective's best.
    pub best: Values,
}

impl RunResult {
    /// Reads a stored summary of any format. It has no `solution`.
    pub fn stored(summary: &str) -> serde_json::Result<Self> {
        let result: Self = serde_json::from_str(summary)?;
        Ok(Self { warning_details: Warning::restore(&result.warnings, result.warning_details), ..result })
    }

    /// The result without its `solution`.
    pub fn new(request: &Request, conclusion: &Conclusion, control: &Control) -> Self {
        let objectives = &request.task.objectives;
        let values = |values: &[f64]| Values::new(objectives, values);
        let recommended = &conclusion.front[conclusion.recommended];
        let in_milliseconds = |seconds: f64| (seconds * 1e3).round() / 1e3;
        let mut history = control.progress().history;
        history.iter_mut().for_each(|(_, best)| *best = request.task.reported(best));
        if history.is_empty() {
            history.push((control.seconds(), recommended.values.clone()));
        }
        let gain = conclusion.values_for_means.as_ref().map(|theirs| {
            let saved: Vec<f64> = theirs.iter().zip(&recommended.values).map(|(theirs, ours)| theirs - ours).collect();
            UncertaintyGain { plan_for_mean_durations: values(theirs), saved: values(&saved) }
        });
        let (bounded, bounds): (Vec<_>, Vec<_>) = conclusion.lower_bounds.iter().copied().unzip();
        let (evaluations, replications) = control.counts();
        let mut own = conclusion.statistics.clone();
        if request.task.shop.preemptive {
            own.insert(
                "preemptions".into(),
                (recommended.schedule.operations.len() - request.task.shop.operations.len()).into(),
            );
        }
        let thin_tail = recommended.forecast.as_ref().and_then(|it| thin_tail_warning(it, request.task.risk));
        let warnings: Vec<Warning> = request.warnings.iter().cloned().chain(thin_tail).collect();
        Self {
            is_final: conclusion.reason.is_some(),
            objectives: objectives.iter().map(|objective| objective.name().into()).collect(),
            stop_reason: conclusion.reason.map(|reason| reason.name().into()),
            lower_bounds: Values::new(&bounded, &bounds),
            optimal: conclusion.optimal,
            front: conclusion
                .front
                .iter()
                .zip(0..)
                .map(|(point, index)| Point { index, values: values(&point.values) })
                .collect(),
            solution: None,
            uncertainty_gain: gain,
            statistics: Statistics { seconds: in_milliseconds(control.seconds()), evaluations, replications, own },
            settings: request.settings.clone(),
            history: history
                .iter()
                .map(|(seconds, best)| Improvement { seconds: in_milliseconds(*seconds), best: values(best) })
                .collect(),
            warnings: Warning::messages(&warnings),
            warning_details: warnings,
        }
    }
}
