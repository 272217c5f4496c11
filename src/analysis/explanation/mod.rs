//! Why a job ends when it does, and what holds up the late jobs most. `words` writes the summaries.

#[cfg(test)]
mod tests;
mod words;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::reasons::{Cause, Reason, Reasons, Shares, Span, Subject, Why};
use crate::json::{shortened, suggestion};
use crate::model::{JobId, Schedule, Shop, Time};
use crate::run::results::{Number, stamp, units};
use crate::schedule::{completion_alone, earliest_times};

/// In late jobs times the shop's operations and units.
const MOST_EFFORT_FOR_JOBS_ALONE: usize = 50_000_000;

mod vocabulary {
    crate::json::vocabulary::words!(Reason = super::Reason::NAMES);
    crate::json::vocabulary::words!(Cause = super::Cause::NAMES);
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Explanation {
    Job(JobExplanation),
    Shop(ShopExplanation),
}

#[derive(Serialize, ToSchema)]
pub struct JobExplanation {
    job: String,
    release: Number,
    completion: Number,
    /// Its completion if it had all machines and people to itself.
    earliest_alone: Number,
    /// Whether it would be late even then, so that no other plan can help.
    is_late_alone: bool,
    tardiness: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    due: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    completion_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    earliest_alone_at: Option<String>,
    summary: String,
    /// They cover the time from its release to its completion, without gap or overlap. Where there are branches or
    /// lots, they follow the one that ends last.
    spans: Vec<SpanResult>,
}

#[derive(Serialize, ToSchema)]
pub struct SpanResult {
    start: Number,
    end: Number,
    #[schema(value_type = vocabulary::Reason)]
    reason: &'static str,
    /// Tells the cases of `closed` and of `held` apart, and marks a machine that a full buffer blocks and a
    /// material that the `jobs` are still making.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<vocabulary::Cause>)]
    cause: Option<&'static str>,
    /// The position of the operation that is worked on, or waits.
    operation: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    lot: Option<usize>,
    #[serde(flatten)]
    subject: Named,
    /// The jobs that it waits for.
    #[serde(skip_serializing_if = "Option::is_none")]
    jobs: Option<Vec<String>>,
    /// In a queue: the part of the span in which the machine or resource is open and does nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    idle: Option<Number>,
    /// In a queue: the part of the span in which the machine or resource is closed.
    #[serde(skip_serializing_if = "Option::is_none")]
    closed: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end_at: Option<String>,
}

/// The machine, resource or material that is meant. At most one is present.
#[derive(Default, Serialize, ToSchema)]
pub struct Named {
    #[serde(skip_serializing_if = "Option::is_none")]
    machine: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    resource: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    material: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct ShopExplanation {
    summary: String,
    late_jobs: usize,
    /// How many of them would be late even in an empty shop.
    late_jobs_alone: usize,
    /// The one with the most `avoidable` waiting comes first.
    bottlenecks: Vec<Bottleneck>,
}

#[derive(Serialize, ToSchema)]
pub struct Bottleneck {
    #[serde(flatten)]
    subject: Named,
    /// The time that late jobs spend waiting for it.
    waiting: Number,
    /// The part of `waiting` that a planner could change: all but the time in which it is off shift or `idle`.
    avoidable: Number,
    /// The part of `waiting` in which it is closed.
    closed: Number,
    /// The part of `closed` that is downtime within its working hours.
    downtime: Number,
    /// The part of `waiting` in which it is open and does nothing, as work that comes first has not arrived.
    idle: Number,
    /// How many late jobs wait for it.
    late_jobs: usize,
}

impl Named {
    fn new(shop: &Shop, subject: Option<Subject>) -> Self {
        let id = subject.map(|subject| words::kind_and_id(shop, subject).1.into());
        match subject {
            Some(Subject::Machine(_)) => Self { machine: id, ..Self::default() },
            Some(Subject::Resource(_)) => Self { resource: id, ..Self::default() },
            _ => Self { material: id, ..Self::default() },
        }
    }
}

/// Explains one job, or else the whole shop. The error says what is wrong with the job's id.
pub fn explain(shop: &Shop, schedule: &Schedule, job: Option<&str>) -> Result<Explanation, String> {
    let reasons = Reasons::new(shop, schedule);
    let Some(id) = job else { return Ok(Explanation::Shop(of_shop(shop, &reasons))) };
    let job = shop.jobs.ids().find(|&job| shop.jobs[job].id == id).ok_or_else(|| {
        let hint = suggestion(id, shop.jobs.iter().map(|job| job.id.as_str()));
        format!("The plan has no job {:?}. It may have been finished before this replan.{hint}", shortened(id))
    })?;
    Ok(Explanation::Job(of_job(shop, &reasons, job)))
}

fn of_job(shop: &Shop, reasons: &Reasons, index: JobId) -> JobExplanation {
    let job = &shop.jobs[index];
    let completion = reasons.completions[index];
    let spans = reasons.spans(index);
    let alone = completion_alone(shop, &earliest_times(shop), index).min(completion);
    JobExplanation {
        job: job.id.clone(),
        release: units(shop, job.release),
        completion: units(shop, completion),
        earliest_alone: units(shop, alone),
        is_late_alone: job.due.is_some_and(|due| due < alone),
        tardiness: units(shop, job.due.map_or(0, |due| (completion - due).max(0))),
        due: job.due.map(|due| units(shop, due)),
        completion_at: stamp(shop, completion),
        earliest_alone_at: stamp(shop, alone),
        summary: words::of_job(shop, reasons, index, alone, &spans),
        spans: spans.iter().map(|span| SpanResult::new(shop, reasons, span)).collect(),
    }
}

impl SpanResult {
    fn new(shop: &Shop, reasons: &Reasons, span: &Span) -> Self {
        use Reason::{Batch, Job, Machine, Material, Resource};
        let Why { reason, cause, subject, .. } = span.why;
        let jobs = || reasons.jobs_ahead(span).into_iter().map(|other| shop.jobs[other].id.clone()).collect();
        let shares = matches!(reason, Machine | Resource).then(|| reasons.shares(span));
        let (shown_reason, cause) =
            if span.held_for.is_some() { (Reason::Held, Some(Cause::MaxWait)) } else { (reason, cause) };
        Self {
            start: units(shop, span.start),
            end: units(shop, span.end),
            reason: shown_reason.name(),
            cause: cause.map(Cause::name),
            operation: shop.position(span.operation),
            lot: shop.lot_number(span.operation),
            subject: Named::new(shop, subject),
            jobs: matches!(reason, Machine | Resource | Material | Job | Batch).then(jobs),
            idle: shares.map(|shares| units(shop, shares.idle)),
            closed: shares.map(|shares| units(shop, shares.closed())),
            start_at: stamp(shop, span.start),
            end_at: stamp(shop, span.end),
        }
    }
}

fn of_shop(shop: &Shop, reasons: &Reasons) -> ShopExplanation {
    let is_late = |job: JobId, completion: Time| shop.jobs[job].due.is_some_and(|due| due < completion);
    let late: Vec<JobId> = shop.jobs.ids().filter(|&job| is_late(job, reasons.completions[job])).collect();
    let earliest = earliest_times(shop);
    // Each job is timed in a shop of its own, which takes too long for very many of them. The bound is nearly as good.
    let is_exact = late.len() * (shop.operations.len() + shop.units.len()) <= MOST_EFFORT_FOR_JOBS_ALONE;
    let alone = |job: JobId| if is_exact { completion_alone(shop, &earliest, job) } else { earliest.completions[job] };
    let late_alone = late.iter().filter(|&&job| is_late(job, alone(job))).count();

    let mut totals = BTreeMap::<Subject, (Shares, BTreeSet<JobId>)>::new();
    for &job in &late {
        for span in reasons.spans(job).iter().filter(|span| span.why.reason != Reason::Work) {
            let Some(subject) = span.why.subject else { continue };
            let (shares, jobs) = totals.entry(subject).or_default();
            *shares = *shares + reasons.shares(span);
            jobs.insert(job);
        }
    }
    let mut totals: Vec<_> = totals.into_iter().collect();
    totals.sort_by_key(|(_, (shares, _))| Reverse((shares.avoidable(), shares.total())));
    let worst = totals.first().map(|&(subject, (shares, _))| (subject, shares));
    let bottleneck = |(subject, (shares, jobs)): (Subject, (Shares, BTreeSet<JobId>))| Bottleneck {
        subject: Named::new(shop, Some(subject)),
        waiting: units(shop, shares.total()),
        avoidable: units(shop, shares.avoidable()),
        closed: units(shop, shares.closed()),
        downtime: units(shop, shares.downtime),
        idle: units(shop, shares.idle),
        late_jobs: jobs.len(),
    };
    ShopExplanation {
        summary: words::of_shop(shop, late.len(), late_alone, worst),
        late_jobs: late.len(),
        late_jobs_alone: late_alone,
        bottlenecks: totals.into_iter().map(bottleneck).collect(),
    }
}
