//! The summaries of explanations, in a planner's words.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use crate::analysis::reasons::{Cause, Reason, Reasons, Shares, Span, Subject};
use crate::json::wording::{length, listed, moment};
use crate::model::{JobId, Shop, Time};

const MOST_CAUSES: usize = 3;
const MOST_JOBS_AHEAD: usize = 2;

/// What the waits that a summary tells as one have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    reason: Reason,
    cause: Option<Cause>,
    subject: Option<Subject>,
    /// Whether the job is held back, and this is in the way of a later operation.
    is_held_back: bool,
}

pub fn kind_and_id(shop: &Shop, subject: Subject) -> (&'static str, &str) {
    match subject {
        Subject::Machine(machine) => ("machine", &shop.machines[machine].id),
        Subject::Resource(resource) => ("resource", &shop.resources[resource].id),
        Subject::Material(material) => ("material", &shop.materials[material].id),
    }
}

fn named(shop: &Shop, subject: Subject) -> String {
    let (kind, id) = kind_and_id(shop, subject);
    format!("{kind} {id:?}")
}

/// `alone` is the job's completion in an empty shop.
pub fn of_job(shop: &Shop, reasons: &Reasons, index: JobId, alone: Time, spans: &[Span]) -> String {
    let job = &shop.jobs[index];
    let completion = reasons.completions[index];
    let against_due = job.due.map_or(String::new(), |due| match completion - due {
        0 => ", just on time".into(),
        late @ 1.. => format!(", {} late", length(shop, late)),
        early => format!(", {} early", length(shop, -early)),
    });
    let in_empty_shop = match (alone < completion, job.due.is_some_and(|due| due < alone)) {
        (true, true) => format!(" Even in an empty shop it would be late, and end at {}.", moment(shop, alone)),
        (true, false) => format!(" In an empty shop it would end at {}.", moment(shop, alone)),
        (false, true) => " Even in an empty shop it would be just as late.".into(),
        (false, false) => String::new(),
    };

    let mut waits = BTreeMap::<Kind, (Shares, Vec<JobId>)>::new();
    for span in spans.iter().filter(|span| !matches!(span.why.reason, Reason::Work | Reason::Past)) {
        let why = span.why;
        let kind =
            Kind { reason: why.reason, cause: why.cause, subject: why.subject, is_held_back: span.held_for.is_some() };
        let (shares, ahead) = waits.entry(kind).or_default();
        *shares = *shares + reasons.shares(span);
        ahead.extend(reasons.jobs_ahead(span));
    }
    let mut waits: Vec<_> = waits.into_iter().collect();
    waits.sort_by_key(|(_, (shares, _))| Reverse(shares.total()));
    let told = waits.into_iter().take(MOST_CAUSES).map(|(kind, (shares, ahead))| wait(shop, kind, shares, ahead));
    let told = Some(listed(told.collect(), MOST_CAUSES)).filter(|told| !told.is_empty());
    let told = told.as_deref().unwrap_or("for nothing");
    format!("Order {:?} ends at {}{against_due}.{in_empty_shop} It waits {told}.", job.id, moment(shop, completion))
}

/// Such as `4 h for machine "saw" (behind "A")`.
fn wait(shop: &Shop, kind: Kind, shares: Shares, mut ahead: Vec<JobId>) -> String {
    let mut is_named = HashSet::new();
    ahead.retain(|&job| is_named.insert(job));
    let ahead = listed(ahead.iter().map(|&other| format!("{:?}", shop.jobs[other].id)).collect(), MOST_JOBS_AHEAD);
    let subject = kind.subject.map_or(String::new(), |subject| named(shop, subject));
    let what = match (kind.reason, kind.cause) {
        (_, Some(Cause::Downtime)) if matches!(kind.subject, Some(Subject::Machine(_))) => {
            format!("while {subject} is down")
        }
        (_, Some(Cause::Downtime)) => format!("while {subject} is unavailable"),
        (_, Some(Cause::OffShift)) => format!("while {subject} is off shift"),
        (_, Some(Cause::DoesNotFit)) => {
            format!("because its work must not pause and does not fit the time left on {subject}")
        }
        (_, Some(Cause::Pin)) => "until its pinned start".into(),
        (_, Some(Cause::Release)) => "until its operation is released".into(),
        (_, Some(Cause::MaxWait)) => "so that its next operation can follow within its `max_wait`".into(),
        (_, Some(Cause::NotBefore)) => "because the plan holds it back".into(),
        (_, Some(Cause::Blocked)) => format!("while {subject} is blocked by {ahead}"),
        (_, Some(Cause::BeingMade)) => format!("for {subject} to be made by {ahead}"),
        (Reason::Setup, None) => format!("for its setup on {subject}"),
        (Reason::Transfer, None) => "in transfer".into(),
        (Reason::Job, None) => format!("for {ahead} to be complete"),
        (Reason::Batch, None) => format!("for {ahead} to join its batch on {subject}"),
        _ if ahead.is_empty() => format!("for {subject}"),
        _ => in_queue(shop, &subject, &ahead, shares),
    };
    let held_back = if kind.is_held_back { " (held back so that a later operation keeps its `max_wait`)" } else { "" };
    format!("{}{held_back} {what}", length(shop, shares.total()))
}

fn in_queue(shop: &Shop, subject: &str, ahead: &str, shares: Shares) -> String {
    let parts = [("idle", shares.idle), ("down", shares.downtime), ("off shift", shares.off_shift)];
    let parts = parts.into_iter().filter(|&(_, time)| time > 0);
    let parts: Vec<String> = parts.map(|(state, time)| format!("{state} for {}", length(shop, time))).collect();
    match parts.len() {
        0 => format!("for {subject} (behind {ahead})"),
        count => format!("for its turn on {subject} (behind {ahead}; it is {} of that)", listed(parts, count)),
    }
}

/// `worst` is the first of the bottlenecks.
pub fn of_shop(shop: &Shop, late: usize, late_alone: usize, worst: Option<(Subject, Shares)>) -> String {
    if late == 0 {
        return "No order is late.".into();
    }
    let count = format!("{late} of {} orders {} late.", shop.jobs.len(), if late == 1 { "is" } else { "are" });
    let alone = match late_alone {
        0 => String::new(),
        _ if late == 1 => " It would be late even in an empty shop.".into(),
        _ => format!(" {late_alone} of them would be late even in an empty shop."),
    };
    let blame = match worst {
        Some((subject, shares)) if shares.avoidable() > 0 => {
            let time = length(shop, shares.avoidable());
            format!("The longest wait in working hours is for {}: {time} in all.", named(shop, subject))
        }
        Some((subject, shares)) if shares.off_shift > 0 => {
            let time = length(shop, shares.off_shift);
            format!("Nothing is overloaded, but {} is off shift for {time} of the waiting.", named(shop, subject))
        }
        _ => "No machine, resource or material is to blame.".into(),
    };
    format!("{count}{alone} {blame}")
}
