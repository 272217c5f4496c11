//! When a new job could be done, without harm to those that are planned.

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::json::{Faults, Pointer, Warning};
use crate::model::{JobId, OperationId, Schedule, rounded};
use crate::replan::{fill_gaps, with_job};
use crate::run::planned::Planned;
use crate::run::results::{Number, Row, stamp, units};
use crate::schedule::{Timer, check, postpone_setups};
use crate::simulation::{Scenarios, Stream, affordable_replications, completion};
use crate::solvers::promise;

/// Nanoseconds of one thread for the percentiles.
const SIMULATION_EFFORT: u64 = 25_000_000;

#[derive(Serialize, ToSchema)]
pub struct Quote {
    /// The earliest completion that was found, at mean durations. A replan that adds the job with this deadline keeps
    /// it.
    completion: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    completion_at: Option<String>,
    /// With random durations: the completion that half, 90% and 95% of the scenarios keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    p50: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    p90: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    p95: Option<f64>,
    /// The operations of the new job.
    operations: Vec<Row>,
    /// The jobs that would end later than planned, though not after their due dates.
    delayed: Vec<DelayedJob>,
    warnings: Vec<String>,
    /// One for each of `warnings`, with a code and with the jobs and machines that it is about.
    warning_details: Vec<Warning>,
}

#[derive(Serialize, ToSchema)]
pub struct DelayedJob {
    id: String,
    before: Number,
    after: Number,
}

/// Simulates on the current rayon pool.
pub fn quote(planned: Planned, body: &Value) -> Result<Quote, Faults> {
    let is_split = planned.schedule.operations.len() > planned.shop.operations.len();
    let request = with_job(planned, body)?.request;
    let task = &request.task;
    let shop = &request.task.shop;
    let job = request.task.shop.jobs.next_id() - 1;
    let planned = Schedule { operations: task.warm_start.clone() };
    let plan = (!(is_split && task.is_split())).then(|| promise(task)).flatten();
    let schedule = match &plan {
        Some(plan) => {
            let mut schedule = Timer::schedule(shop, plan);
            postpone_setups(shop, &mut schedule);
            schedule
        }
        None => Schedule { operations: fill_gaps(shop, &planned.operations, job) },
    };
    let is_own = |operation: OperationId| shop.operations[operation].job == job;
    let has_rules =
        shop.operations.slice(&shop.jobs[job].operations).iter().any(|it| it.max_wait.is_some() || it.fixed.is_some());
    if let Some(broken) =
        has_rules.then(|| check(shop, &schedule).into_iter().find(|it| is_own(it.operation))).flatten()
    {
        let mut faults = Faults::default();
        faults.add_at(
            Pointer::to(&["job"]),
            format!("No room was found for it: {}. Ease that, or add it in a replan.", broken.detail),
        );
        return Err(faults);
    }
    let estimate = plan.as_ref().filter(|_| shop.is_random()).map(|plan| {
        let scenarios = Scenarios::for_plans(shop, task.seed, Stream::Report, &[plan]);
        completion(&scenarios, plan, job, affordable_replications(&scenarios, 1, SIMULATION_EFFORT))
    });
    let [p50, p90, p95] = [50, 90, 95]
        .map(|percent| estimate.as_ref().map(|it| rounded((it.percentiles[percent - 1] * 1e3).round() / 1e3)));
    let before = planned.completions(shop);
    let after = schedule.completions(shop);
    let batches = schedule.batches();
    let own = batches.iter().flat_map(|batch| {
        batch.members.iter().filter(|it| is_own(it.operation)).map(move |it| Row::new(shop, it, batch))
    });
    let delayed = |other: JobId| DelayedJob {
        id: shop.jobs[other].id.clone(),
        before: units(shop, before[other]),
        after: units(shop, after[other]),
    };
    Ok(Quote {
        completion: units(shop, after[job]),
        completion_at: stamp(shop, after[job]),
        p50,
        p90,
        p95,
        operations: own.collect(),
        delayed: JobId::all(job.index()).filter(|&other| after[other] > before[other]).map(delayed).collect(),
        warnings: Warning::messages(&request.warnings),
        warning_details: request.warnings.clone(),
    })
}
