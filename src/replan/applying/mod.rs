//! Applies events to the revision, one after the other.
//!
//! This file finds what an event names. `progress` applies the events about operations, `plant` those about hours and
//! materials, `orders` those about whole jobs, and `master_data` those that change machines, resources or routings. Each method returns `None` if a fault, which has been reported,
//! keeps its event from being applied.

mod master_data;
mod orders;
mod plant;
mod progress;

use std::collections::HashSet;

use super::event::{Event, OperationTarget};
use super::revision::{OperationRef, Revision};
use super::shape::EventKind;
use crate::instance::{
    JobSpec, MOST_OPERATIONS, MachineSpec, PeriodKind, Times, count_operations, too_many_operations,
};
use crate::json::{At, Cases, Count, Faults, Name, Pointer, WarningCode, entries, field, shortened};
use crate::model::{
    JobId, MachineId, OperationKey, RouteChoice, Schedule, ScheduledOperation, Shop, Time, first_parts,
};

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

    /// The position of the job that an event names. `event` is the event's place, with the value of its `job`.
    fn job(&mut self, event: &At<Option<Name>>) -> Option<JobId> {
        let id = event.as_deref()?;
        if let Some(&job) = self.revision.jobs.get(id) {
            return Some(job);
        }
        let Revision { instance, cancelled, .. } = &self.revision;
        if self.departed.contains(id) || cancelled.iter().any(|&job| instance.jobs[job].id.as_str() == id) {
            // The positions of the reports that share a replan mean nothing to their senders.
            let pointer = event.pointer().0;
            let place = Pointer(pointer[pointer.len().saturating_sub(2)..].to_vec());
            self.for_departed_jobs.add(|| format!("{place} for job {id:?}")).about_job(id);
        } else {
            let known = self.shop.jobs.iter().map(|job| job.id.as_str());
            add_unknown(self.faults, &event.child("job", event.value), "job", known);
        }
        None
    }

    fn operation(&mut self, event: &At<OperationTarget>) -> Option<OperationRef> {
        self.operation_or_lot(event, true)
    }

    /// Without `needs_lot`, the event is about all lots, and the first stands for them.
    fn operation_or_lot(&mut self, event: &At<OperationTarget>, needs_lot: bool) -> Option<OperationRef> {
        if !field!(event.operation).is_given(self.faults) && !field!(event.operation_id).is_given(self.faults) {
            let detail = "`operation` is missing. Give its position in the job, from 0, or its `operation_id`.";
            self.faults.add(&field!(event.operation), detail);
        }
        let name = event.operation_id.as_deref();
        let position = Count::of(event.operation);
        let job = self.job(&event.with(&event.value.job)).filter(|_| name.is_some() || position.is_some())?;
        let number = self.route(job, &field!(event.route));
        let lot = if needs_lot { self.lot(job, &field!(event.lot)) } else { Some(0) };
        let id = &self.revision.instance.jobs[job].id;
        let route = self.revision.instance.jobs[job].operations_on(number?);
        let by_id = name.and_then(|name| route.iter().position(|operation| operation.id.as_deref() == Some(name)));
        let by_position = position.filter(|&at| at < route.len() && (name.is_none() || route[at].id.is_none()));
        if let Some(position) = by_id.or(by_position) {
            return Some(OperationRef { job, key: OperationKey { route: number?, lot: lot?, position } });
        }
        let id = id.as_str();
        if let Some(name) = name {
            let detail = format!("Job {id:?} has no operation {:?}. Give one of its ids.", shortened(name));
            self.faults.add(&field!(event.operation_id), detail);
        } else {
            let detail = format!("Job {id:?} has {} operations. Positions count from 0.", route.len());
            self.faults.add(&field!(event.operation), detail);
        }
        None
    }

    /// The position of the route that an event names, or else of the one that the earlier plan takes.
    fn route(&mut self, job: JobId, at: &At<Option<Name>>) -> Option<usize> {
        let JobSpec { id, routes, .. } = &self.revision.instance.jobs[job];
        let planned = self.shop.jobs.ids().contains(&job).then(|| self.routes.route_of(job));
        let has_begun =
            |route: usize| self.shop.jobs[job].operations_on(route).any(|it| self.shop.operations[it].has_started());
        let id = id.as_str();
        let detail = match at.as_deref().map(|name| (name, routes.iter().position(|route| route.id.as_str() == name))) {
            None if planned.is_some() || routes.len() <= 1 => return Some(planned.unwrap_or(0)),
            None => format!("`route` is missing. Say which of the {} of job {id:?}.", routes.len()),
            Some((name, None)) => {
                format!("Job {id:?} has no route {:?}. Give the id of one of its `routes`.", shortened(name))
            }
            Some((_, Some(route))) => match planned.filter(|&other| other != route && has_begun(other)) {
                Some(begun) => format!(
                    "Job {id:?} has begun on route {:?}. Name that one, or `restart` its work in an earlier replan.",
                    routes[begun].id.as_str()
                ),
                None => return Some(route),
            },
        };
        if !self.faults.has_one_at(at) {
            self.faults.add(at, detail);
        }
        None
    }

    fn lot(&mut self, job: JobId, at: &At<Option<Count>>) -> Option<usize> {
        let job = &self.revision.instance.jobs[job];
        let lots = job.lots().unwrap_or(1);
        let id = job.id.as_str();
        let detail = match Count::of(*at.value) {
            _ if self.faults.has_one_at(at) => return None,
            Some(lot) if lot < lots => return Some(lot),
            None if lots == 1 => return Some(0),
            Some(lot) => format!("Job {id:?} has no lot {lot}. Its lots count from 0 to {}.", lots - 1),
            None => format!("`lot` is missing. Say which of the {lots} of job {id:?}, from 0."),
        };
        self.faults.add(at, detail);
        None
    }

    /// The position of the machine that a field names.
    fn machine(&mut self, at: &At<Option<Name>>) -> Option<MachineId> {
        let position = self.revision.machines.get(at.as_deref()?).copied();
        if position.is_none() {
            add_unknown(self.faults, at, "machine", self.shop.machines.iter().map(|machine| machine.id.as_str()));
        }
        position
    }

    /// The positions of the machines that a field names, by an id or by a group.
    fn machines(&mut self, at: &At<Option<Name>>) -> Option<Vec<MachineId>> {
        let name = at.value.as_ref()?;
        let listed = self.revision.instance.listed_machines();
        let members: Vec<_> =
            MachineId::all(listed.len()).filter(|&it| listed[it].names().any(|own| own == name)).collect();
        if members.is_empty() {
            add_unknown(self.faults, at, "machine", listed.iter().flat_map(MachineSpec::names).map(Name::as_str));
        }
        Some(members).filter(|members| !members.is_empty())
    }

    /// The position of the resource that a field names.
    fn resource(&mut self, at: &At<Option<Name>>) -> Option<usize> {
        find(at, "resource", self.revision.instance.resources.iter().map(|resource| resource.id.as_str()), self.faults)
    }

    /// Refuses an event that gives none of its optional `fields`, each of which comes with whether it is given.
    fn require_one<T>(&mut self, event: &At<T>, fields: &[(&str, bool)]) {
        if fields.iter().all(|(_, is_given)| !is_given) {
            let names: Vec<&str> = fields.iter().map(|&(name, _)| name).collect();
            self.faults.add(event, format!("It changes nothing. Add one of `{}`.", names.join("`, `")));
        }
    }
}

/// The position among `ids` of the one that a field names.
fn find<'n>(
    at: &At<Option<Name>>,
    what: &str,
    ids: impl Iterator<Item = &'n str> + Clone,
    faults: &mut Faults,
) -> Option<usize> {
    let wanted = at.as_deref()?;
    let position = ids.clone().position(|id| id == wanted);
    if position.is_none() {
        add_unknown(faults, at, what, ids);
    }
    position
}

fn add_unknown<'n>(faults: &mut Faults, at: &At<Option<Name>>, what: &str, known: impl Iterator<Item = &'n str>) {
    let id = at.as_deref().unwrap_or_default();
    let hint = faults.suggest(id, known);
    faults.add(at, format!("There is no {what} {:?}. Give one of the instance's.{hint}", shortened(id)));
}

fn prerequisites(job: &JobSpec) -> impl Iterator<Item = String> {
    let of_operations = job.all_operations().flat_map(|operation| &operation.after).map(|entry| &entry.0.job);
    job.after.iter().flatten().chain(of_operations).map(|id| id.to_string())
}
