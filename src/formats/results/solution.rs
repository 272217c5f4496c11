//! One schedule in full, with the instance's names and dates.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Number, StoredSolution, Values};
use crate::model::{Objective, Piece, Schedule, Shop, Time, rounded, to_units};
use crate::simulation::Forecast;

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
    /// Each behind all that it waits for. A split operation appears once per piece.
    pub operations: Vec<Row>,
    pub jobs: Vec<JobResult>,
    pub machines: Vec<MachineResult>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock: Option<ClockInfo>,
}

#[derive(Serialize, ToSchema)]
pub struct Row {
    pub job: String,
    /// The position in the job, from 0.
    pub operation: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operation_id: Option<String>,
    pub machine: String,
    pub start: Number,
    pub end: Number,
    /// The working time of the setup before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup: Option<Number>,
    /// The latest time at which that setup can begin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup_start: Option<Number>,
    /// It is held until then, even if it could start sooner.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_before: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_before_at: Option<String>,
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
}

#[derive(Serialize, ToSchema)]
pub struct MachineResult {
    pub id: String,
    /// Its working time, setups included.
    pub busy: Number,
    /// Start and end of the first 2,000 stretches in which it is closed, up to the schedule's end.
    pub closed: Vec<Vec<Number>>,
}

#[derive(Serialize, ToSchema)]
pub struct ClockInfo {
    pub start: String,
    pub unit: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
}

#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct Estimate {
    /// Of the number in `values`.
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

fn units(time: Time) -> Number {
    Number(to_units(time))
}

fn stamp(shop: &Shop, time: Time) -> Option<String> {
    shop.clock.as_ref()?.stamp(time)
}

impl Solution {
    pub fn new(shop: &Shop, index: usize, stored: StoredSolution) -> Self {
        let schedule = stored.schedule();
        let clock = shop.clock.as_ref().map(|clock| ClockInfo {
            start: clock.stamp(0).unwrap_or_default(),
            unit: clock.unit.name(),
            time_zone: clock.zone.iana_name().map(Into::into),
        });
        Self {
            index,
            values: stored.values,
            estimates: stored.estimates,
            preemptions: shop.preemptive.then(|| schedule.pieces.len() - shop.operations.len()),
            operations: schedule.pieces.iter().map(|piece| row(shop, piece)).collect(),
            jobs: job_results(shop, &schedule, stored.job_forecasts.as_deref()),
            machines: machine_results(shop, &schedule),
            clock,
        }
    }
}

fn row(shop: &Shop, piece: &Piece) -> Row {
    let (machine, hold) = (&shop.machines[piece.machine], Some(piece.not_before).filter(|&hold| hold > 0));
    let setup = Some(piece.setup).filter(|&setup| setup > 0);
    Row {
        job: shop.job_of(piece.operation).id.clone(),
        operation: shop.position(piece.operation),
        operation_id: shop.operations[piece.operation].id.clone(),
        machine: machine.id.clone(),
        start: units(piece.start),
        end: units(piece.end),
        setup: setup.map(units),
        setup_start: setup.map(|setup| units(machine.latest_start(piece.start, setup))),
        not_before: hold.map(units),
        start_at: stamp(shop, piece.start),
        end_at: stamp(shop, piece.end),
        not_before_at: hold.and_then(|hold| stamp(shop, hold)),
    }
}

pub fn job_results(shop: &Shop, schedule: &Schedule, forecasts: Option<&[(f64, f64)]>) -> Vec<JobResult> {
    let completions = schedule.outcome(shop).completions.into_iter().enumerate();
    let result = |(index, completion): (usize, Time)| {
        let (job, forecast) = (&shop.jobs[index], forecasts.map(|forecasts| forecasts[index]));
        JobResult {
            id: job.id.clone(),
            completion: units(completion),
            tardiness: units(job.due.map_or(0, |due| (completion - due).max(0))),
            due: job.due.map(units),
            completion_at: stamp(shop, completion),
            due_at: job.due.and_then(|due| stamp(shop, due)),
            on_time_probability: forecast.map(|forecast| rounded(forecast.0)),
            expected_completion: forecast.map(|forecast| (forecast.1 * 1e3).round() / 1e3),
        }
    };
    completions.map(result).collect()
}

fn machine_results(shop: &Shop, schedule: &Schedule) -> Vec<MachineResult> {
    let (mut busy, mut end) = (vec![0; shop.machines.len()], 0);
    for piece in &schedule.pieces {
        busy[piece.machine] += piece.setup + shop.machines[piece.machine].open_time(piece.start, piece.end);
        end = piece.end.max(end);
    }
    let result = |(machine, busy): (&crate::model::Machine, Time)| {
        let gaps =
            machine.calendar.iter().flat_map(|calendar| calendar.gaps_after(0)).take_while(|gap| gap.start < end);
        let closed = gaps.take(2000).map(|gap| vec![units(gap.start), units(gap.end)]).collect();
        MachineResult { id: machine.id.clone(), busy: units(busy), closed }
    };
    shop.machines.iter().zip(busy).map(result).collect()
}
