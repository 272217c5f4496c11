//! When a new job and those that make its parts could be done, without harm to those that are planned.

use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::instance::find_conflicts;
use crate::json::{Faults, Pointer, Warning};
use crate::model::{Feature, Features, IdRange, JobId, OperationId, Schedule, Time, rounded};
use crate::replan::trial::Effort;
use crate::replan::{Replan, fill_gaps, with_jobs};
use crate::run::planned::Planned;
use crate::run::results::{Number, Row, stamp, units};
use crate::schedule::{Pegging, Timer, check, postpone_setups};
use crate::simulation::{Scenarios, Stream, affordable_replications, completion};
use crate::solvers::{Task, promise};

/// Nanoseconds of one thread for the percentiles.
const SIMULATION_EFFORT: u64 = 25_000_000;
/// Someone is waiting for a quote, so the search for a plan that keeps the wanted date ends after this time.
const TIME_FOR_DUE_DATE: Duration = Duration::from_millis(500);

#[derive(Serialize, ToSchema)]
pub struct Quote {
    /// The earliest completion that was found for all the new jobs, at mean durations. A replan that adds them with this
    /// deadline keeps it.
    completion: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    completion_at: Option<String>,
    /// Present if a new job has a `due`: whether a plan was found that keeps all those dates if other work may be
    /// reordered, with no other job ending after both its due date and its planned completion.
    #[serde(skip_serializing_if = "Option::is_none")]
    meets_due: Option<bool>,
    /// With random durations: the completion that half, 90% and 95% of the scenarios keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    p50: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    p90: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    p95: Option<f64>,
    /// The operations of the new jobs.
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
    let (Replan { request, .. }, count) = with_jobs(planned, body)?;
    let task = &request.task;
    let shop = &request.task.shop;
    let new_jobs = IdRange { start: shop.jobs.next_id() - count, end: shop.jobs.next_id() };
    let planned = Schedule { operations: task.warm_start.clone() };
    let plan = (!(is_split && task.is_split())).then(|| promise(task)).flatten();
    let schedule = match &plan {
        Some(plan) => {
            let mut schedule = Timer::schedule(shop, plan);
            postpone_setups(shop, &mut schedule);
            schedule
        }
        None => Schedule {
            operations: new_jobs.clone().fold(planned.operations.clone(), |all, job| fill_gaps(shop, &all, job)),
        },
    };
    let is_own = |operation: OperationId| new_jobs.contains(&shop.operations[operation].job);
    let mut own = shop.operations.iter().filter(|operation| new_jobs.contains(&operation.job));
    let may_not_fit =
        [Feature::Production, Feature::AlternativeMaterials, Feature::Routes, Feature::ForbiddenChangeovers];
    let has_rules =
        own.any(|it| it.limits_a_wait() || it.fixed.is_some()) || shop.features.meets(Features::of(&may_not_fit));
    if let Some(broken) =
        has_rules.then(|| check(shop, &schedule).into_iter().find(|it| is_own(it.operation))).flatten()
    {
        let mut faults = Faults::default();
        faults.add_at(
            Pointer::to(&[if body["job"].is_null() { "jobs" } else { "job" }]),
            format!("No room was found for it: {}. Ease that, or add it in a replan.", broken.detail),
        );
        return Err(faults);
    }
    let after = schedule.completions(shop);
    let job = new_jobs.clone().max_by_key(|&job| after[job]).unwrap_or_default();
    let estimate = plan.as_ref().filter(|_| shop.is_random()).map(|plan| {
        let scenarios = Scenarios::for_plans(shop, task.seed, Stream::Report, &[plan]);
        completion(&scenarios, plan, job, affordable_replications(&scenarios, 1, SIMULATION_EFFORT))
    });
    let [p50, p90, p95] = [50, 90, 95]
        .map(|percent| estimate.as_ref().map(|it| rounded((it.percentiles[percent - 1] * 1e3).round() / 1e3)));
    let before = planned.completions(shop);
    let pegging = &Pegging::new(shop, &schedule);
    let batches = schedule.batches();
    let own = batches.iter().flat_map(|batch| {
        batch.members.iter().filter(|it| is_own(it.operation)).map(move |it| Row::new(shop, it, batch, pegging))
    });
    let delayed = |other: JobId| DelayedJob {
        id: shop.jobs[other].id.clone(),
        before: units(shop, before[other]),
        after: units(shop, after[other]),
    };
    Ok(Quote {
        completion: units(shop, after[job]),
        completion_at: stamp(shop, after[job]),
        meets_due: meets_due(task, new_jobs.clone(), &after),
        p50,
        p90,
        p95,
        operations: own.collect(),
        delayed: JobId::all(new_jobs.start.index())
            .filter(|&other| after[other] > before[other])
            .map(delayed)
            .collect(),
        warnings: Warning::messages(&request.warnings),
        warning_details: request.warnings.clone(),
    })
}

/// `completions` are those with the other work in its planned order.
fn meets_due(task: &Task, new_jobs: IdRange<JobId>, completions: &[Time]) -> Option<bool> {
    let dated: Vec<(JobId, Time)> = new_jobs.filter_map(|job| Some((job, task.shop.jobs[job].due?))).collect();
    let with_reordering = || {
        let mut task = task.clone();
        dated.iter().for_each(|&(job, due)| task.shop.jobs[job].deadline = Some(due));
        let effort = Effort { until: Some(Instant::now() + TIME_FOR_DUE_DATE), ..Effort::FULL };
        !task.is_split() && find_conflicts(&task.shop).is_empty() && effort.without_harm(&task).is_some()
    };
    (!dated.is_empty()).then(|| dated.iter().all(|&(job, due)| completions[job] <= due) || with_reordering())
}
