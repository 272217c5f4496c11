//! Takes the reports that wait for a plan in force into one replan.
//!
//! `steps` makes the replan of reports that all hold. A report was checked when it came, but the plan may have moved on
//! since. `mending` then finds the part of it that no longer holds, and leaves that out with a warning.

mod mending;
mod steps;

use std::sync::Arc;

use serde_json::Value;

use self::mending::Mender;
use super::Replan;
use super::applying::EventApplier;
use super::revision::Revision;
use super::shape::{EventKind, FACTS};
use crate::instance::{Instance, Times};
use crate::json::schema::conform_fields;
use crate::json::{At, Faults, TimeValue, Typed, Warning};
use crate::model::{Shop, Time};
use crate::run::planned::Planned;
use crate::run::request::SETTINGS;

/// One request to a plan: facts, a fresh export, or both.
#[derive(Clone)]
pub struct Report {
    /// It has the shape of [`FACTS`].
    pub body: Value,
    pub export: Option<Arc<Instance>>,
    /// What the reader of the export's file warned of.
    pub warnings: Vec<Warning>,
}

impl Report {
    pub fn of_facts(body: Value) -> Self {
        Self { body, export: None, warnings: Vec::new() }
    }

    fn events(&self) -> &[Value] {
        self.body["events"].as_array().map_or(&[], Vec::as_slice)
    }

    fn kinds(&self) -> impl Iterator<Item = Option<EventKind>> {
        self.events().iter().map(|event| EventKind::named(event["type"].as_str()?))
    }

    fn has_settings(&self) -> bool {
        SETTINGS.iter().any(|field| !self.body[field.name].is_null())
    }

    /// Whether it only says what the shop floor sees for itself.
    pub fn is_from_the_floor(&self) -> bool {
        let is_allowed = |kind: Option<EventKind>| kind.is_none_or(EventKind::is_from_the_floor);
        self.export.is_none() && !self.has_settings() && self.kinds().all(is_allowed)
    }

    /// Whether it only gives jobs deadlines, and overtime or material to keep them.
    fn is_remedy(&self) -> bool {
        let gives_deadline = |event: &Value| {
            let others = ["due", "release", "weight", "quantity"];
            event["type"] == "change_job" && others.iter().all(|name| event[name].is_null())
        };
        let helps = |event: &Value| event["type"] == "overtime" || event["type"] == "receipt";
        let has_only_events = self.export.is_none() && !self.has_settings() && self.body["now"].is_null();
        let events = || self.events().iter();
        has_only_events && events().any(gives_deadline) && events().all(|event| gives_deadline(event) || helps(event))
    }

    fn given_now(&self, shop: &Shop) -> Option<Time> {
        point(&self.body["now"], shop)
    }

    fn last_booking(&self, shop: &Shop) -> Option<Time> {
        let is_booking = |kind| matches!(kind, Some(EventKind::Started | EventKind::Finished));
        let bookings = self.events().iter().zip(self.kinds()).filter(|&(_, kind)| is_booking(kind));
        bookings.filter_map(|(event, _)| point(&event["at"], shop)).max()
    }
}

fn point(value: &Value, shop: &Shop) -> Option<Time> {
    Times::of_shop(shop).any_point(&At::root(&TimeValue::from_json(value)?), &mut Faults::default())
}

/// The version in force, which reports are applied to.
#[derive(Clone, Copy)]
pub struct Base<'a> {
    pub planned: &'a Planned,
    /// The export that it has last taken in. Only reports with an export need it.
    pub last_export: Option<&'a Instance>,
}

pub struct Intake {
    pub replan: Replan,
    /// The position of the last report whose export it has taken in.
    pub last_export: Option<usize>,
}

/// The replan that takes in the reports, in their order. It fails only if the base itself cannot be replanned.
///
/// `failures` is the number of runs that have failed with these reports. After one, the reports' own settings and
/// deadlines are given up, and after two the search, so that no report keeps the others out for good.
pub fn take_in(base: Base, reports: Vec<Report>, failures: usize) -> Result<Intake, Faults> {
    let mut mender = Mender::new(base, reports, None, true);
    if failures > 0 {
        mender.ease_all();
    }
    let mut intake = mender.replan()?;
    let Replan { lineage, is_as_planned, request, .. } = &mut intake.replan;
    lineage.skips_search = failures > 1 || (*is_as_planned && steps::harms_no_job(&request.task));
    Ok(intake)
}

/// The replan of a what-if. Unlike a stored fact, it is refused if any part of it does not hold.
pub fn draft(base: Base, report: Report) -> Result<Intake, Faults> {
    check_shape(&report, base.planned)?;
    Mender::new(base, vec![report], Some(0), true).replan()
}

/// Refuses a new report that does not hold after those that wait.
pub fn check(base: Base, mut waiting: Vec<Report>, report: Report) -> Result<(), Faults> {
    check_shape(&report, base.planned)?;
    let new = waiting.len();
    waiting.push(report);
    Mender::new(base, waiting, Some(new), false).replan().map(drop)
}

/// Whether a report only has everyday events that the version in force has a place for. That is far quicker to see than
/// what [`check`] finds, and it is what nearly all reports are.
pub fn is_plain(planned: &Planned, report: &Report) -> bool {
    let mut events = report.events().iter().zip(report.kinds());
    let is_everyday = events.all(|(event, kind)| kind.is_some_and(|kind| is_everyday(event, kind, planned)));
    if !is_everyday || report.export.is_some() || report.has_settings() || check_shape(report, planned).is_err() {
        return false;
    }
    let Planned { instance, shop, schedule, lineage, .. } = planned;
    let now = report.given_now(shop).or(report.last_booking(shop)).map_or(shop.now, |now| now.max(shop.now));
    let departed = lineage.as_ref().map_or(&[][..], |lineage| &lineage.departed);
    let (mut revision, mut faults) = (Revision::new(instance.clone(), shop), Faults::default());
    EventApplier::new(&mut revision, shop, schedule, departed, now, &mut faults)
        .apply_all(&At::root(&report.body).field("events"));
    faults.is_empty()
}

/// Whether an event is of a kind and a size that cannot make the next instance invalid.
fn is_everyday(event: &Value, kind: EventKind, Planned { shop, schedule, .. }: &Planned) -> bool {
    const WEEKS_AHEAD: Time = 52;
    let time = |field: &str| point(&event[field], shop);
    match kind {
        EventKind::Started | EventKind::Finished | EventKind::Up => true,
        EventKind::Down | EventKind::Overtime => {
            shop.clock.as_ref().is_none_or(|clock| time("end") <= Some(shop.now + WEEKS_AHEAD * clock.week()))
        }
        EventKind::Remaining => {
            let length = TimeValue::from_json(&event["duration"]);
            let length = Times::of_shop(shop).span(&At::root(&length), &mut Faults::default());
            length <= schedule.operations.iter().map(|scheduled| scheduled.end).max()
                && shop.operations.iter().any(|operation| event["quantity"].as_f64() <= Some(operation.pieces))
        }
        EventKind::ChangeJob => {
            ["deadline", "release", "quantity"].iter().all(|field| event[field].is_null())
                && (event["due"].is_null() || time("due").is_some())
        }
        _ => false,
    }
}

/// Checks all but the events, whose shapes are checked as they are applied.
fn check_shape(report: &Report, planned: &Planned) -> Result<(), Faults> {
    let root = At::root(&report.body);
    let mut faults = Faults::default();
    conform_fields(&root, FACTS.fields, &mut faults);
    let times = Times::of_shop(&planned.shop);
    let [now, freeze] = ["now", "freeze"].map(|name| TimeValue::from_json(&report.body[name]));
    if faults.is_empty() {
        times.any_point(&root.child("now", &now), &mut faults);
        times.span(&root.child("freeze", &freeze), &mut faults);
    }
    faults.finish(Some(())).map(drop)
}
