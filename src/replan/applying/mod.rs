//! Applies events to the revision, one after the other.
//!
//! `naming` finds what an event names. `progress` applies the events about operations, `plant` those about hours and
//! materials, `orders` those about whole jobs, and `master_data` those that change machines, resources or routings.
//! Each method returns `None` if a fault, which has been reported, keeps its event from being applied.

mod master_data;
mod naming;
mod orders;
mod plant;
mod progress;

use std::collections::HashSet;

use super::event::Event;
use super::revision::Revision;
use super::shape::EventKind;
use crate::instance::{JobSpec, MOST_OPERATIONS, PeriodKind, Times, count_operations, too_many_operations};
use crate::json::{At, Cases, Faults, WarningCode, entries};
use crate::model::{RouteChoice, Schedule, ScheduledOperation, Shop, Time, first_parts};

pub struct EventApplier<'a> {
    revision: &'a mut Revision,
    /// The shop of the earlier plan.
    shop: &'a Shop,
    /// Where the earlier plan starts each operation.
    planned: Vec<Option<&'a ScheduledOperation>>,
    routes: RouteChoice,
    times: Times,
    /// The `now` of the request whose events are being applied.
    now: Time,
    /// The jobs that left the shop with earlier replans.
    departed: HashSet<&'a str>,
    /// The jobs that some `after` names. Cancelling any other job needs no search for its followers.
    awaited: HashSet<String>,
    for_departed_jobs: Cases,
    faults: &'a mut Faults,
}

impl<'a> EventApplier<'a> {
    pub fn new(
        revision: &'a mut Revision,
        shop: &'a Shop,
        earlier: &'a Schedule,
        departed: &'a [String],
        now: Time,
        faults: &'a mut Faults,
    ) -> Self {
        Self {
            awaited: revision.instance.jobs.iter().flat_map(prerequisites).collect(),
            revision,
            shop,
            planned: first_parts(shop, &earlier.operations),
            routes: RouteChoice::of_schedule(shop, earlier),
            times: Times::of_shop(shop),
            now,
            departed: departed.iter().map(String::as_str).collect(),
            for_departed_jobs: Cases::default(),
            faults,
        }
    }

    /// Applies the events of one request.
    pub fn apply_all(self, events: &At) {
        let now = self.now;
        self.apply_lists([(events, now)]);
    }

    /// Applies the events that a fresh export stands for. Nobody is there to correct them, so one that does not hold
    /// is left out with a warning, and their deadlines may be released like old ones.
    pub fn apply_export(mut self, events: &At) {
        self.apply_list(events);
        let Faults { listed, warnings, .. } = std::mem::take(self.faults);
        self.faults.warnings = warnings;
        let mut left_out = Cases::default();
        listed.into_iter().for_each(|fault| _ = left_out.add(|| fault.detail.trim_end_matches('.').into()));
        left_out.warn(self.faults, WarningCode::ExportNotFollowed, "Some of the export's progress was left out", "");
        self.revision.origins.iter_mut().for_each(|origin| origin.has_new_deadline = false);
    }

    /// Applies the events of several requests, each of which comes with its own `now`.
    pub fn apply_lists<'e>(mut self, lists: impl IntoIterator<Item = (&'e At<'e>, Time)>) {
        for (events, now) in lists {
            self.now = now;
            self.apply_list(events);
        }
        let what = "Events had no effect, as their jobs have left the shop";
        let remedy = "If work is left, add the job again.";
        self.for_departed_jobs.warn(self.faults, WarningCode::EventHasNoEffect, what, remedy);
    }

    fn apply_list(&mut self, events: &At) {
        let added: usize = events.items().map(|event| count_operations(&event.field("jobs"))).sum();
        if added > MOST_OPERATIONS {
            return self.faults.add(events, too_many_operations(self.shop.operations.len() + added));
        }
        for at in events.items().filter(|at| at.is_object()) {
            let before = self.faults.count;
            let Some(kind) = Event::check_shape(&at, self.faults) else { continue };
            if self.faults.stop_reading() {
                continue;
            }
            let writes_values = kind.writes_values();
            self.revision.is_misshapen |= writes_values && self.faults.count > before;
            self.revision.changes_the_shop |= kind != EventKind::AddJobs && !kind.changes_master_data();
            self.revision.is_as_planned &= matches!(kind, EventKind::Started | EventKind::Finished);
            if let Some(event) = Event::from_json(kind, &at) {
                self.apply(&at.with(&event));
            }
        }
    }

    /// Adds jobs, in place of any events. `is_misshapen` says whether they have failed the check of their shape.
    pub fn add_only<'j>(mut self, jobs: impl Iterator<Item = At<'j, JobSpec>>, is_misshapen: bool) {
        self.revision.is_misshapen = is_misshapen;
        jobs.for_each(|job| self.add_job(&job));
    }

    fn apply(&mut self, at: &At<Event>) -> Option<()> {
        match at.value {
            Event::Started(booking) => self.start(&at.with(booking)),
            Event::Finished(booking) => self.finish(&at.with(booking)),
            Event::Remaining(report) => self.set_remaining(&at.with(report)),
            Event::Restart(report) => self.restart(&at.with(report)),
            Event::Down(change) => self.change_hours(&at.with(change), PeriodKind::Downtime),
            Event::Overtime(change) => self.change_hours(&at.with(change), PeriodKind::Overtime),
            Event::Receipt(delivery) => self.receive(&at.with(delivery)),
            Event::AddJobs(new) => {
                let new = at.with(new);
                entries!(new.jobs).for_each(|job| self.add_job(&job));
                Some(())
            }
            Event::CancelJob(target) => self.cancel_job(&at.with(&target.job)),
            Event::ChangeJob(change) => self.change_job(&at.with(change)),
            Event::Pin(pin) => self.pin(&at.with(pin)),
            Event::Unpin(target) => self.unpin(&at.with(target)),
            Event::Up(repair) => self.end_downtime(&at.with(repair)),
            Event::ChangeMachine(change) => self.change_machine(&at.with(change)),
            Event::ChangeResource(change) => self.change_resource(&at.with(change)),
            Event::ChangeOperation(change) => self.change_operation(&at.with(change)),
        }
    }

    /// Refuses an event that gives none of its optional `fields`, each of which comes with whether it is given.
    fn require_one<T>(&mut self, event: &At<T>, fields: &[(&str, bool)]) {
        if fields.iter().all(|(_, is_given)| !is_given) {
            let names: Vec<&str> = fields.iter().map(|&(name, _)| name).collect();
            self.faults.add(event, format!("It changes nothing. Add one of `{}`.", names.join("`, `")));
        }
    }
}

fn prerequisites(job: &JobSpec) -> impl Iterator<Item = String> {
    let of_operations = job.all_operations().flat_map(|operation| &operation.after).map(|entry| &entry.0.job);
    job.after.iter().flatten().chain(of_operations).map(|id| id.to_string())
}
