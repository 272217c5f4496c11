//! The events that a fresh export stands for: orders that have left, new dates and quantities, and progress.

use serde_json::{Value, json};

use super::matching::{as_exported, counterparts, fixed_by_lot, is_comparable};
use super::merge::{self, Conflicts};
use super::{Exports, ListChanges, by_id};
use crate::instance::{FixedSpec, JobSpec, Times, WorkSpec, read_distribution};
use crate::json::{At, Faults, Typed};
use crate::model::{Shop, Time};
use crate::run::planned::Planned;

/// The fields of a job that `change_job` can set.
const CHANGED_BY_EVENT: [&str; 5] = ["due", "deadline", "release", "weight", "quantity"];

pub fn of(exports: &Exports, planned: &Planned, now: Time, notes: &mut Faults) -> Vec<Value> {
    let changes = ListChanges::between(&exports.last.jobs, &exports.fresh.jobs);
    let in_plan = by_id(&planned.instance.jobs);
    let removed = changes.removed.iter().filter(|job| in_plan.contains_key(job.id.as_str()));
    let mut events: Vec<Value> = removed.map(|job| json!({"type": "cancel_job", "job": job.id.as_str()})).collect();
    let mut conflicts = Conflicts::default();
    let progress = Progress { exports, shop: &planned.shop, now };
    for (last, fresh) in changes.added_or_changed() {
        let id = fresh.id.as_str();
        let Some(mut own) = in_plan.get(id).map(|&job| job.clone()) else { continue };
        exports.of_plan.rewrite_job(&mut own);
        let mut in_conflict = match last {
            Some(last) => merge::fields(&mut own.clone(), last, fresh, &["operations", "routes", "after"]),
            None => differing_fields(&own, fresh),
        };
        in_conflict.retain(|field| field != "after");
        conflicts.add(&in_conflict, || format!("job {id:?}"), Some(id));
        let last = last.cloned().unwrap_or_else(|| as_exported(&own));
        events.extend(change_job(&last, fresh));
        if is_comparable(&own, &last) && is_comparable(&last, fresh) {
            events.extend(progress.of_job(&own, &last, fresh));
        }
    }
    conflicts.warn(notes);
    events
}

/// The fields in which a job that came through an event differs from the same job in an export.
fn differing_fields(planned: &JobSpec, fresh: &JobSpec) -> Vec<String> {
    merge::fields(&mut as_exported(planned), &JobSpec::default(), &as_exported(fresh), &[])
}

fn change_job(last: &JobSpec, fresh: &JobSpec) -> Option<Value> {
    let terms = |job: &JobSpec| {
        let quantity = job.quantity.or(Some(1.0));
        JobSpec { quantity, operations: Vec::new(), routes: Vec::new(), ..job.clone() }.into_json()
    };
    let (before, after) = (terms(last), terms(fresh));
    let mut event = json!({"type": "change_job", "job": fresh.id.as_str()});
    let changed = CHANGED_BY_EVENT.iter().filter(|&&name| before[name] != after[name] && !after[name].is_null());
    (changed.map(|&name| event[name] = after[name].clone()).count() > 0).then_some(event)
}

/// Whether an export's fixed work has begun, rather than being a pin.
pub fn has_begun(fixed: &FixedSpec, exports: &Exports, now: Time) -> bool {
    let [start, end] = [&fixed.start, &fixed.end].map(|point| exports.of_plan.time(point));
    let is_booked = fixed.running == Some(true) || fixed.remaining.is_some() || end.is_some_and(|end| end <= now);
    start.is_some_and(|start| start < exports.fresh_now || (is_booked && start <= now))
}

/// Turns an export's fixed work into bookings.
struct Progress<'a> {
    exports: &'a Exports,
    shop: &'a Shop,
    now: Time,
}

impl Progress<'_> {
    fn of_job(&self, planned: &JobSpec, last: &JobSpec, fresh: &JobSpec) -> Vec<Value> {
        let mut events = Vec::new();
        for route in 0..fresh.routes.len().max(1) {
            let [of_plan, of_last, of_fresh] = [planned, last, fresh].map(|job| job.operations_on(route));
            for (operation, positions) in of_fresh.iter().zip(counterparts(of_plan, of_last, of_fresh)) {
                let Some((in_last, in_plan)) = positions else { continue };
                let event = |kind: &str, lot: usize| {
                    let route = fresh.routes.get(route).map(|route| route.id.as_str());
                    json!({"type": kind, "job": fresh.id.as_str(), "route": route, "operation": in_plan, "lot": lot})
                };
                let [before, after] = [&of_last[in_last], operation].map(fixed_by_lot);
                let has_begun = |entry: &&(usize, &FixedSpec)| has_begun(entry.1, self.exports, self.now);
                for &(lot, fixed) in after.iter().filter(has_begun).filter(|entry| !before.contains(entry)) {
                    events.extend(self.bookings(fixed, |kind| event(kind, lot)));
                }
                // A pin of the last export that has passed is no booking that the fresh one takes back.
                let was_booked =
                    |it: &FixedSpec| it.end.is_some() || it.running == Some(true) || it.remaining.is_some();
                let is_taken_back = |lot: usize| !after.iter().filter(has_begun).any(|entry| entry.0 == lot);
                let taken_back = before.iter().filter(has_begun).filter(|it| was_booked(it.1) && is_taken_back(it.0));
                events.extend(taken_back.map(|&(lot, _)| event("restart", lot)));
            }
        }
        events
    }

    fn bookings(&self, fixed: &FixedSpec, event: impl Fn(&str) -> Value) -> Vec<Value> {
        let with = |kind: &str, field: &str, value: Value| {
            let mut event = event(kind);
            event[field] = value;
            event
        };
        let mut started = with("started", "at", fixed.start.clone().into_json());
        started["machine"] = fixed.machine.clone().into_json();
        let rebasing = &self.exports.of_plan;
        let rest = match (rebasing.time(&fixed.end), &fixed.remaining) {
            (Some(end), _) if end <= self.now => Some(with("finished", "at", fixed.end.clone().into_json())),
            (Some(end), _) => {
                let machine = self.shop.machines.iter().find(|it| Some(it.id.as_str()) == fixed.machine.as_deref());
                let left = machine.map_or(end - self.now, |machine| machine.open_time(self.now, end));
                Some(with("remaining", "duration", rebasing.written(left).into_json()))
            }
            (None, Some(left)) => Some(with("remaining", "duration", self.mean(left))),
            (None, None) => None,
        };
        std::iter::once(started).chain(rest).collect()
    }

    fn mean(&self, work: &WorkSpec) -> Value {
        match work {
            WorkSpec::Certain(time) => time.clone().into_json(),
            WorkSpec::Random(given) => {
                let read = read_distribution(&At::root(given), &Times::of_shop(self.shop), &mut Faults::default());
                read.map(|distribution| distribution.mean()).into()
            }
        }
    }
}
