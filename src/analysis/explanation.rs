//! Why a job ends when it does, and what holds up the late jobs most.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::reasons::{Reason, Reasons, Span, Subject};
use crate::json::wording::{length, listed, moment};
use crate::json::{shortened, suggestion};
use crate::model::{JobId, Schedule, Shop, Time};
use crate::run::results::{Number, stamp, units};
use crate::schedule::completion_alone;

mod vocabulary {
    crate::json::vocabulary::words!(Reason = super::Reason::NAMES);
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
    tardiness: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    due: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    completion_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    earliest_alone_at: Option<String>,
    summary: String,
    /// They cover the time from its release to its completion, without gap or overlap. Where the route branches, they
    /// follow the branch that ends last.
    spans: Vec<SpanResult>,
}

#[derive(Serialize, ToSchema)]
pub struct SpanResult {
    start: Number,
    end: Number,
    #[schema(value_type = vocabulary::Reason)]
    reason: &'static str,
    /// The position of the operation that is worked on, or waits.
    operation: usize,
    #[serde(flatten)]
    subject: Named,
    /// The jobs that it waits for.
    #[serde(skip_serializing_if = "Option::is_none")]
    jobs: Option<Vec<String>>,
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
    /// Worst first.
    bottlenecks: Vec<Bottleneck>,
}

#[derive(Serialize, ToSchema)]
pub struct Bottleneck {
    #[serde(flatten)]
    subject: Named,
    /// The time that late jobs spend waiting for it.
    waiting: Number,
    /// The part of `waiting` in which it is closed.
    closed: Number,
    /// How many late jobs wait for it.
    late_jobs: usize,
}

fn kind_and_id(shop: &Shop, subject: Subject) -> (&'static str, &str) {
    match subject {
        Subject::Machine(machine) => ("machine", &shop.machines[machine].id),
        Subject::Resource(resource) => ("resource", &shop.resources[resource].id),
        Subject::Material(material) => ("material", &shop.materials[material].id),
    }
}

impl Named {
    fn new(shop: &Shop, subject: Option<Subject>) -> Self {
        let id = subject.map(|subject| kind_and_id(shop, subject).1.into());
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
    let spans: Vec<(Span, Vec<JobId>)> =
        reasons.spans(index).into_iter().map(|it| (it, reasons.jobs_ahead(&it))).collect();
    let alone = completion_alone(shop, index).min(completion);
    let result = |(span, ahead): &(Span, Vec<JobId>)| {
        let is_for_others =
            matches!(span.reason, Reason::Machine | Reason::Resource | Reason::Material | Reason::Job | Reason::Batch);
        SpanResult {
            start: units(shop, span.start),
            end: units(shop, span.end),
            reason: span.reason.name(),
            operation: shop.position(span.operation),
            subject: Named::new(shop, span.subject),
            jobs: is_for_others.then(|| ahead.iter().map(|&other| shop.jobs[other].id.clone()).collect()),
            start_at: stamp(shop, span.start),
            end_at: stamp(shop, span.end),
        }
    };
    JobExplanation {
        job: job.id.clone(),
        release: units(shop, job.release),
        completion: units(shop, completion),
        earliest_alone: units(shop, alone),
        tardiness: units(shop, job.due.map_or(0, |due| (completion - due).max(0))),
        due: job.due.map(|due| units(shop, due)),
        completion_at: stamp(shop, completion),
        earliest_alone_at: stamp(shop, alone),
        summary: summary(shop, index, [completion, alone], &spans),
        spans: spans.iter().map(result).collect(),
    }
}

fn summary(shop: &Shop, index: JobId, [completion, alone]: [Time; 2], spans: &[(Span, Vec<JobId>)]) -> String {
    const MOST_CAUSES: usize = 3;
    let job = &shop.jobs[index];
    let against_due = job.due.map_or(String::new(), |due| match completion - due {
        0 => ", just on time".into(),
        late @ 1.. => format!(", {} late", length(shop, late)),
        early => format!(", {} early", length(shop, -early)),
    });
    let mut text = format!("Job {:?} ends at {}{against_due}.", job.id, moment(shop, completion));
    if alone < completion {
        let verdict = if job.due.is_some_and(|due| due < alone) { ", which is late too" } else { "" };
        text += &format!(" In an empty shop it would end at {}{verdict}.", moment(shop, alone));
    }
    let mut causes = BTreeMap::<_, (Time, Vec<JobId>)>::new();
    for (span, ahead) in spans.iter().filter(|(span, _)| !matches!(span.reason, Reason::Work | Reason::Past)) {
        let cause = causes.entry((span.reason, span.subject)).or_default();
        cause.0 += span.end - span.start;
        cause.1.extend(ahead);
    }
    let mut causes: Vec<_> = causes.into_iter().collect();
    causes.sort_by_key(|(_, (time, _))| Reverse(*time));
    let told = causes.into_iter().take(MOST_CAUSES).map(|((reason, subject), (time, mut ahead))| {
        let mut is_named = std::collections::HashSet::new();
        ahead.retain(|&job| is_named.insert(job));
        let ahead = listed(ahead.iter().map(|&other| format!("{:?}", shop.jobs[other].id)).collect(), 2);
        let subject =
            subject.map(|it| kind_and_id(shop, it)).map_or(String::new(), |(kind, id)| format!("{kind} {id:?}"));
        let cause = match reason {
            Reason::Setup => format!("for its setup on {subject}"),
            Reason::Closed => format!("while {subject} is not open"),
            Reason::Transfer => "in transfer".into(),
            Reason::Job => format!("for {ahead} to be complete"),
            Reason::Batch => format!("for {ahead} to join its batch on {subject}"),
            Reason::Held => "until it is released or pinned to start".into(),
            _ if ahead.is_empty() => format!("for {subject}"),
            _ => format!("for {subject} (behind {ahead})"),
        };
        format!("{} {cause}", length(shop, time))
    });
    match listed(told.collect(), MOST_CAUSES) {
        waits if waits.is_empty() => text + " It waits for nothing.",
        waits => format!("{text} It waits {waits}."),
    }
}

fn of_shop(shop: &Shop, reasons: &Reasons) -> ShopExplanation {
    let late: Vec<JobId> =
        shop.jobs.ids().filter(|&job| shop.jobs[job].due.is_some_and(|due| due < reasons.completions[job])).collect();
    // Its waiting, the closed part of it, its late jobs, and the last of those.
    let mut totals = BTreeMap::<Subject, (Time, Time, usize, Option<JobId>)>::new();
    for (job, span) in late.iter().flat_map(|&job| reasons.spans(job).into_iter().map(move |span| (job, span))) {
        let Some(subject) = span.subject.filter(|_| span.reason != Reason::Work) else { continue };
        let total = totals.entry(subject).or_default();
        let time = span.end - span.start;
        total.0 = total.0.saturating_add(time);
        total.1 = total.1.saturating_add(if span.reason == Reason::Closed { time } else { 0 });
        total.2 += usize::from(total.3.replace(job) != Some(job));
    }
    let mut totals: Vec<_> = totals.into_iter().collect();
    totals.sort_by_key(|(_, total)| Reverse(total.0));
    let count =
        format!("{} of {} jobs {} late.", late.len(), shop.jobs.len(), if late.len() == 1 { "is" } else { "are" });
    let summary = match totals.first() {
        _ if late.is_empty() => "No job is late.".into(),
        None => format!("{count} No machine, resource or material is to blame."),
        Some(&(subject, (waiting, ..))) => {
            let (kind, id) = kind_and_id(shop, subject);
            format!("{count} The longest wait is for {kind} {id:?}: {} in all.", length(shop, waiting))
        }
    };
    let bottleneck = |(subject, (waiting, closed, late_jobs, _))| Bottleneck {
        subject: Named::new(shop, Some(subject)),
        waiting: units(shop, waiting),
        closed: units(shop, closed),
        late_jobs,
    };
    ShopExplanation { summary, late_jobs: late.len(), bottlenecks: totals.into_iter().map(bottleneck).collect() }
}
