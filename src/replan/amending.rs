//! Changes the master data from `now` on. That happens after the past has been written, so that work which is done
//! keeps the times and the hours that it had.

use super::event::{MachineChange, OperationChange, ResourceChange};
use super::past::Past;
use super::playback::Playback;
use super::revision::{OperationRef, Revision};
use crate::instance::{
    AssignmentSpec, Capacity, HoursSpec, Instance, MachineSpec, OperationSpec, ResourceSpec, ShiftSpec, WorkSpec,
};
use crate::json::{Cases, Count, Faults, Name, Pointer, Segment, WarningCode};
use crate::model::{EnumerateAs, JobId, MachineId, OperationId};
use crate::run::rows::RowSpec;

/// A change that an event asks for, with the position of what it changes.
#[derive(Clone)]
pub enum Edit {
    Machine(MachineId, MachineChange),
    Resource(usize, ResourceChange),
    /// Its position is the one from before any job has left.
    Operation(OperationRef, OperationChange),
}

/// The positions of the operation's alternatives that name `machine`, or else of all.
pub fn alternatives_on(operation: &OperationSpec, machine: Option<&Name>) -> Vec<usize> {
    let alternatives = operation.all_alternatives().iter().enumerate();
    alternatives.filter(|(_, it)| machine.is_none() || it.machine.as_ref() == machine).map(|(at, _)| at).collect()
}

/// The machines and resources from before they are amended.
pub struct FormerPlant {
    machines: Vec<MachineSpec>,
    resources: Vec<ResourceSpec>,
}

impl FormerPlant {
    pub fn of(instance: &Instance) -> Self {
        Self { machines: instance.listed_machines().to_vec(), resources: instance.resources.clone() }
    }

    /// Says what running work has left wherever its machine or its people have changed. Its end would otherwise
    /// follow from the new hours and the new efficiency as if they had held since its start.
    pub fn keep_running_work(&self, revision: &mut Revision, past: &Past, played: &[Playback], leaves: &[bool]) {
        let shop = past.shop;
        let positions = positions_after(leaves);
        for (index, own) in played.iter().enumerate_as::<OperationId>().filter(|(_, it)| it.is_running && !it.is_reset)
        {
            let OperationRef { job, key } = OperationRef::of(shop, index);
            let Some((scheduled, job)) = own.scheduled.as_ref().zip(positions[job]) else { continue };
            let operation = OperationRef { job, key };
            let former = &self.machines[scheduled.machine];
            let machine = revision.instance.listed_machines().iter().find(|it| it.id == former.id).unwrap_or(former);
            let has_other_shifts = |former: &ResourceSpec| {
                revision
                    .instance
                    .resources
                    .iter()
                    .any(|it| it.id == former.id && it.hours.shifts != former.hours.shifts)
            };
            let mut held = scheduled.held().iter().map(|it| &self.resources[shop.units[it.unit].owner]);
            let slowdown = former.efficiency.unwrap_or(1.0) / machine.efficiency.unwrap_or(1.0);
            let is_changed =
                slowdown != 1.0 || machine.hours.shifts != former.hours.shifts || held.any(has_other_shifts);
            let is_random = shop.modes_of(index).iter().any(|mode| mode.distribution.is_some());
            let Some(fixed) =
                revision.fixed(operation).filter(|it| is_changed && (!is_random || it.remaining.is_some()))
            else {
                continue;
            };
            let left = (past.work_after_now(scheduled) as f64 * slowdown).round() as i64;
            let mut fixed = fixed.clone();
            fixed.remaining = Some(WorkSpec::Certain(revision.time(left)));
            revision.set_fixed(operation, Some(Box::new(fixed)));
        }
    }

    /// Removes from fixed work and from the earlier plan's rows the units and the people that they can no longer have.
    pub fn drop_lost_units(&self, instance: &mut Instance, rows: &mut [RowSpec]) {
        let Instance { machines, resources, jobs, .. } = instance;
        let machines = machines.get_or_insert_default();
        for machine in machines.iter_mut() {
            let units = machine.units();
            machine.set_up_for.retain(|entry| Count::of(entry.unit).unwrap_or(0) < units);
        }
        let is_gone = |id: &Name, unit: Option<Count>| {
            let Some(resource) = resources.iter().find(|it| it.id == *id) else { return true };
            let mut former_skills = self.resources.iter().filter(|it| it.id == *id).flat_map(|it| &it.skills);
            Count::of(unit).unwrap_or(0) >= resource.hours.units(resource.capacity)
                || former_skills.any(|skill| !resource.skills.contains(skill))
        };
        let clean = |assignment: &mut AssignmentSpec, machine: Option<&str>| {
            let units = machines.iter().find(|it| Some(it.id.as_str()) == machine).map_or(1, MachineSpec::units);
            assignment.unit.take_if(|unit| Count::of(Some(*unit)) >= Some(units));
            assignment.resources.take_if(|held| held.iter().any(|it| is_gone(&it.id, it.unit)));
        };
        for operation in jobs.iter_mut().flat_map(|job| job.all_operations_mut()) {
            for fixed in operation.all_fixed_mut() {
                clean(&mut fixed.assignment, fixed.machine.as_deref());
            }
        }
        rows.iter_mut().for_each(|row| clean(&mut row.assignment, row.machine.as_deref()));
    }
}

/// For each job, its position once those that leave are gone.
fn positions_after(leaves: &[bool]) -> Vec<Option<JobId>> {
    let mut next = 0..;
    leaves.iter().map(|&leaves| (!leaves).then(|| next.next().map(JobId::new)).flatten()).collect()
}

/// Applies the edits that the events have asked for, and notes each one's place in the request.
pub fn apply_edits(revision: &mut Revision, past: &Past, played: &[Playback], leaves: &[bool], faults: &mut Faults) {
    let positions = positions_after(leaves);
    // Jobs that were only added are not in the shop of the past, and all of them stay.
    let position = |job: JobId| match positions.get(job.index()) {
        Some(&position) => position,
        None => Some(JobId::new(job.index() - leaves.iter().filter(|&&leaves| leaves).count())),
    };
    let mut too_late = Cases::default();
    for (edit, event) in std::mem::take(&mut revision.edits) {
        let place = match edit {
            Edit::Machine(position, MachineChange { shifts, capacity, efficiency, .. }) => {
                let machine = &mut revision.machines_mut()[position];
                change_shifts(&mut machine.hours, shifts, capacity);
                machine.capacity = capacity.or(machine.capacity);
                machine.efficiency = efficiency.or(machine.efficiency);
                entry("machines", position.index()).to_vec()
            }
            Edit::Resource(position, ResourceChange { shifts, capacity, skills, .. }) => {
                let resource = &mut revision.instance.resources[position];
                change_shifts(&mut resource.hours, shifts, capacity);
                resource.capacity = capacity.or(resource.capacity);
                resource.skills = skills.unwrap_or(std::mem::take(&mut resource.skills));
                entry("resources", position).to_vec()
            }
            Edit::Operation(operation, change) => {
                let lots = (0..).map_while(|lot| operation.in_lot(lot).in_shop(past.shop));
                let is_done = |index: OperationId| played[index].is_finished();
                if let Some(index) = operation.in_shop(past.shop).filter(|_| lots.clone().all(is_done)) {
                    too_late.add_operation(past.shop, index);
                }
                let Some(job) = position(operation.job) else { continue };
                let operation = OperationRef { job, ..operation };
                change_times(revision.operation_mut(operation), change);
                let has_routes = !revision.instance.jobs[job].routes.is_empty();
                let route = has_routes.then(|| entry("routes", operation.key.route));
                let entries =
                    [Some(entry("jobs", job.index())), route, Some(entry("operations", operation.key.position))];
                entries.into_iter().flatten().flatten().collect()
            }
        };
        revision.edited_at.push((Pointer(place), event));
    }
    too_late.warn(faults, WarningCode::EventHasNoEffect, "New times had no effect on work that is finished", "");
}

fn entry(list: &str, position: usize) -> [Segment; 2] {
    [Segment::Field(list.into()), Segment::Index(position)]
}

/// Shifts that stay cannot have more heads than a new capacity.
fn change_shifts(hours: &mut HoursSpec, shifts: Option<Vec<ShiftSpec>>, capacity: Option<Capacity>) {
    if let Some(Capacity::Units(units)) = capacity {
        let head_counts = hours.shifts.iter_mut().flatten().filter_map(|shift| shift.capacity.as_mut());
        head_counts.for_each(|heads| heads.0 = heads.0.min(units.0));
    }
    hours.shifts = shifts.or(hours.shifts.take());
}

fn change_times(operation: &mut OperationSpec, change: OperationChange) {
    for position in alternatives_on(operation, change.machine.as_ref()) {
        let alternative = operation.alternatives.as_mut().map_or(&mut operation.own, |all| &mut all[position]);
        alternative.duration = change.duration.clone().or(alternative.duration.take());
        alternative.per_piece = change.per_piece.clone().or(alternative.per_piece.take());
        alternative.setup = change.setup.clone().or(alternative.setup.take());
    }
}
