//! Finds the job, operation, machine or resource that an event names, or says what to name instead.

use super::EventApplier;
use crate::instance::{JobSpec, MachineSpec};
use crate::json::{At, Count, Faults, Name, Pointer, field, shortened};
use crate::model::{JobId, MachineId, OperationKey};
use crate::replan::event::OperationTarget;
use crate::replan::revision::{OperationRef, Revision};

impl EventApplier<'_> {
    /// The position of the job that an event names. `event` is the event's place, with the value of its `job`.
    pub(super) fn job(&mut self, event: &At<Option<Name>>) -> Option<JobId> {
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

    pub(super) fn operation(&mut self, event: &At<OperationTarget>) -> Option<OperationRef> {
        self.operation_or_lot(event, true)
    }

    /// Without `needs_lot`, the event is about all lots, and the first stands for them.
    pub(super) fn operation_or_lot(&mut self, event: &At<OperationTarget>, needs_lot: bool) -> Option<OperationRef> {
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
    pub(super) fn machine(&mut self, at: &At<Option<Name>>) -> Option<MachineId> {
        let position = self.revision.machines.get(at.as_deref()?).copied();
        if position.is_none() {
            add_unknown(self.faults, at, "machine", self.shop.machines.iter().map(|machine| machine.id.as_str()));
        }
        position
    }

    /// The positions of the machines that a field names, by an id or by a group.
    pub(super) fn machines(&mut self, at: &At<Option<Name>>) -> Option<Vec<MachineId>> {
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
    pub(super) fn resource(&mut self, at: &At<Option<Name>>) -> Option<usize> {
        find(at, "resource", self.revision.instance.resources.iter().map(|resource| resource.id.as_str()), self.faults)
    }
}

/// The position among `ids` of the one that a field names.
pub(super) fn find<'n>(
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
