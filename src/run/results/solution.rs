//! One schedule in full, with the instance's names and dates.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::utilisation::{MachineResult, utilisation_of};
use super::{Number, Row, StoredSolution, Values, stamp, units};
use crate::json::{Warning, WarningCode, vocabulary};
use crate::model::{EnumerateAs, JobId, Objective, Risk, RouteChoice, Schedule, Shop, Time, rounded};
use crate::schedule::Pegging;
use crate::simulation::{Forecast, JobForecast, replications_for};

#[derive(Serialize, ToSchema)]
pub struct Solution {
    pub index: usize,
    /// With random durations: estimated on replications that played no part in choosing the plan.
    pub values: Values,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimates: Option<BTreeMap<String, Estimate>>,
    /// In a preemptive shop: how often an operation is interrupted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preemptions: Option<usize>,
    /// With an earlier plan: the operations that it had not begun, and that are on another unit or out of its order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan_changes: Option<usize>,
    /// The instance's `now`, unless that is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub now: Option<Number>,
    /// Each operation is listed after all that it waits for. A split operation appears once per part.
    pub operations: Vec<Row>,
    pub jobs: Vec<JobResult>,
    pub machines: Vec<MachineResult>,
    /// How busy the people and tools are, if the instance has any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Vec<MachineResult>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock: Option<ClockInfo>,
}

#[derive(Serialize, ToSchema)]
pub struct JobResult {
    pub id: String,
    pub completion: Number,
    pub tardiness: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub completion_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_at: Option<String>,
    /// With random durations; 1 without a due date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_time_probability: Option<f64>,
    /// With random durations. Usually later than `completion`, as delays add up and gains do not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected_completion: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadline: Option<Number>,
    /// With random durations: its chance of meeting its deadline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadline_probability: Option<f64>,
    /// With random durations: its chance of keeping every `max_wait` that it has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_wait_probability: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<vocabulary::Metadata>)]
    pub metadata: Option<Map<String, Value>>,
    /// The route that it takes, if it has `routes`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct ClockInfo {
    #[schema(format = DateTime)]
    pub start: String,
    #[schema(value_type = vocabulary::TimeUnit)]
    pub unit: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
}

#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct Estimate {
    /// The standard error of the number in `values`.
    pub standard_error: f64,
    pub replications: usize,
    pub mean: f64,
    pub std_dev: f64,
    pub p50: f64,
    pub p90: f64,
    pub p95: f64,
    /// The 1st to the 99th.
    pub percentiles: Vec<f64>,
}

pub fn thin_tail_warning(forecast: &Forecast, risk: Risk) -> Option<Warning> {
    let had = forecast.replications();
    let wanted = replications_for(risk);
    (had < wanted).then(|| {
        let message = format!(
            "There was time for {had} replications, but the risk's `level` needs about {wanted}, so the values may \
             miss much of the tail. Choose a less extreme level, or give the run more time."
        );
        Warning::new(WarningCode::TooFewReplications, message)
    })
}

impl Estimate {
    pub fn by_objective(objectives: &[Objective], forecast: &Forecast) -> BTreeMap<String, Self> {
        let named = objectives.iter().zip(&forecast.estimates).map(|(objective, estimate)| {
            let percentiles: Vec<f64> = estimate.percentiles.iter().map(|value| (value * 1e3).round() / 1e3).collect();
            let [standard_error, mean, std_dev] =
                [estimate.standard_error, estimate.mean, estimate.std_dev].map(rounded);
            let [p50, p90, p95] = [50, 90, 95].map(|percent| percentiles[percent - 1]);
            let replications = estimate.replications;
            (objective.name().into(), Self { standard_error, replications, mean, std_dev, p50, p90, p95, percentiles })
        });
        named.collect()
    }
}

impl Solution {
    pub fn new(shop: &Shop, index: usize, stored: StoredSolution) -> Self {
        let schedule = stored.schedule(shop);
        let forecasts = stored.job_forecasts();
        let batches = schedule.batches();
        let pegging = &Pegging::new(shop, &schedule);
        let [machines, resources] = utilisation_of(shop, &batches);
        let clock = shop.clock.as_ref().map(|clock| ClockInfo {
            start: clock.stamp(0).unwrap_or_default(),
            unit: clock.unit.name(),
            time_zone: clock.zone.iana_name().map(Into::into),
        });
        Self {
            index,
            values: stored.values,
            estimates: stored.estimates,
            plan_changes: stored.plan_changes,
            now: (shop.now > 0).then(|| units(shop, shop.now)),
            preemptions: shop.preemptive.then(|| schedule.operations.len() - shop.operations.len()),
            operations: batches
                .iter()
                .flat_map(|batch| batch.members.iter().map(move |scheduled| Row::new(shop, scheduled, batch, pegging)))
                .collect(),
            jobs: job_results(shop, &schedule, forecasts.as_deref()),
            machines,
            resources: Some(resources).filter(|resources| !resources.is_empty()),
            clock,
        }
    }
}

pub fn job_results(shop: &Shop, schedule: &Schedule, forecasts: Option<&[JobForecast]>) -> Vec<JobResult> {
    let routes = RouteChoice::of_schedule(shop, schedule);
    let completions = schedule.completions(shop).into_iter().enumerate_as();
    let result = |(index, completion): (JobId, Time)| {
        let job = &shop.jobs[index];
        let forecast = forecasts.map(|forecasts| forecasts[index]);
        JobResult {
            id: job.id.clone(),
            completion: units(shop, completion),
            tardiness: units(shop, job.due.map_or(0, |due| (completion - due).max(0))),
            due: job.due.map(|due| units(shop, due)),
            completion_at: stamp(shop, completion),
            due_at: job.due.and_then(|due| stamp(shop, due)),
            on_time_probability: forecast.map(|forecast| rounded(forecast.on_time)),
            expected_completion: forecast.map(|forecast| (forecast.completion * 1e3).round() / 1e3),
            deadline: job.deadline.map(|deadline| units(shop, deadline)),
            deadline_probability: forecast.and_then(|forecast| forecast.keeps_deadline).map(rounded),
            max_wait_probability: forecast.and_then(|forecast| forecast.keeps_waits).map(rounded),
            quantity: job.quantity.map(Number),
            metadata: job.metadata.as_deref().cloned(),
            route: job.routes.get(routes.route_of(index)).map(|route| route.id.clone()),
        }
    };
    completions.map(result).collect()
}
