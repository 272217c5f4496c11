//! Applies what a fresh export changes in machines, people, tools and materials.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::merge::{self, Conflicts};
use super::{Difference, Entry, ListChanges, by_id};
use crate::instance::{
    HoursSpec, Instance, JobSpec, MachineSpec, MaterialSpec, OperationSpec, ReadOptions, ReceiptSpec, read_shop,
};
use crate::json::{At, Cases, Faults, Name, Typed, WarningCode};
use crate::model::{Time, quantity};
use crate::replan::revision::Revision;
use crate::run::request::Lineage;

/// The fields that every replan rewrites, so that no user has changed them in the plan.
const STATE_OF_A_MACHINE: [&str; 2] = ["initial_family", "set_up_for"];

impl Difference<'_> {
    /// Changes what may bear on the past: downtime, overtime and receipts. New machines get their ids, since bookings
    /// may name them.
    pub fn change_before_now(&self, revision: &mut Revision) {
        let (last, fresh) = (&self.exports.last, &self.exports.fresh);
        revision.changes_the_shop = true;
        revision.is_as_planned = false;
        let is_new = |job: &&JobSpec| !revision.jobs.contains_key(job.id.as_str());
        revision.adds_jobs_later = ListChanges::between(&last.jobs, &fresh.jobs).added.iter().any(is_new);
        for (last, fresh) in ListChanges::between(last.listed_machines(), fresh.listed_machines()).added_or_changed() {
            let machine = revision.create_machine(&fresh.id);
            self.merge_periods(&mut revision.machines_mut()[machine].hours, last.map(|it| &it.hours), &fresh.hours);
        }
        for (last, fresh) in ListChanges::between(&last.resources, &fresh.resources).added_or_changed() {
            if let Some(resource) = find(&mut revision.instance.resources, &fresh.id) {
                self.merge_periods(&mut resource.hours, last.map(|it| &it.hours), &fresh.hours);
            }
        }
        for (last, fresh) in ListChanges::between(&last.materials, &fresh.materials).changed {
            if let Some(material) = find(&mut revision.instance.materials, &fresh.id) {
                let since = self.exports.of_plan.time(&revision.instance.now).unwrap_or(0);
                self.merge_receipts(material, last, fresh, since.max(self.exports.of_plan.beginning));
            }
        }
    }

    fn merge_periods(&self, planned: &mut HoursSpec, last: Option<&HoursSpec>, fresh: &HoursSpec) {
        let none = HoursSpec::default();
        let last = last.unwrap_or(&none);
        let as_exported = |period: &_| self.exports.of_plan.period(period);
        merge::list(&mut planned.downtime, &last.downtime, &fresh.downtime, as_exported);
        merge::list(&mut planned.overtime, &last.overtime, &fresh.overtime, as_exported);
    }

    /// Merges the receipts after `since`. The plan has added up those of one time, so they are compared by time.
    fn merge_receipts(&self, planned: &mut MaterialSpec, last: &MaterialSpec, fresh: &MaterialSpec, since: Time) {
        let mut quantities: BTreeMap<Time, [f64; 3]> = BTreeMap::new();
        for (side, material) in [&*planned, last, fresh].into_iter().enumerate() {
            self.receipts(material).for_each(|(at, quantity)| quantities.entry(at).or_default()[side] += quantity);
        }
        let receipt = |(at, [planned, last, fresh]): (Time, [f64; 3])| {
            let quantity = if at > since { merge::amount(planned, last, fresh) } else { planned };
            let at = Some(self.exports.of_plan.written(at));
            (quantity > 0.0).then_some(ReceiptSpec { at, quantity: Some(quantity) })
        };
        planned.receipts = Some(quantities.into_iter().filter_map(receipt).collect());
    }

    fn receipts<'a>(&'a self, material: &'a MaterialSpec) -> impl Iterator<Item = (Time, f64)> + 'a {
        let receipts = material.receipts.iter().flatten();
        receipts.filter_map(|receipt| self.exports.of_plan.time(&receipt.at).zip(receipt.quantity))
    }

    /// Changes the rest of the machines and resources, and what holds for the whole shop.
    pub fn change_plant(&self, revision: &mut Revision, faults: &mut Faults) {
        let (last, fresh) = (&self.exports.last, &self.exports.fresh);
        self.warnings.iter().for_each(|warning| faults.add_warning(warning.clone()));
        let mut conflicts = Conflicts::default();
        merge_owners(
            revision.machines_mut(),
            last.listed_machines(),
            fresh.listed_machines(),
            "machine",
            &mut conflicts,
        );
        let instance = &mut revision.instance;
        merge_owners(&mut instance.resources, &last.resources, &fresh.resources, "resource", &mut conflicts);
        conflicts.warn(faults);
        merge::list(&mut instance.holidays, &last.holidays, &fresh.holidays, |date| Some(date.clone()));
        // No event changes these, so the plan has them as the last export does.
        instance.name = fresh.name.clone();
        instance.preemptive = fresh.preemptive;
        instance.uncertainty = fresh.uncertainty.clone();
        if let Some((clock, fresh)) = instance.clock.as_mut().zip(fresh.clock.as_ref()) {
            clock.time_zone = fresh.time_zone.clone();
        }
    }

    /// Adds the new materials, and takes each stock from the export that it has counted anew. Returns the ids of those.
    pub(super) fn change_stock(&self, revision: &mut Revision, lineage: &Lineage) -> HashSet<&str> {
        let on_hand = |material: &MaterialSpec| {
            let received: f64 = self.receipts(material).filter(|&(at, _)| at <= self.now).map(|it| it.1).sum();
            material.stock.unwrap_or(0.0) - material.issued.unwrap_or(0.0) + received
        };
        let changes = ListChanges::between(&self.exports.last.materials, &self.exports.fresh.materials);
        let mut counted = HashSet::new();
        let mut used = None;
        for (last, fresh) in changes.added_or_changed() {
            let Some(material) = find(&mut revision.instance.materials, &fresh.id) else {
                revision.instance.materials.push(fresh.clone());
                continue;
            };
            if last.is_none_or(|last| last.shortage_covered_at != fresh.shortage_covered_at) {
                material.shortage_covered_at = fresh.shortage_covered_at.clone();
            }
            if last.is_none() {
                self.merge_receipts(material, &MaterialSpec::default(), fresh, self.now);
            }
            if last.is_none_or(|last| on_hand(last) != on_hand(fresh)) {
                let used = used.get_or_insert_with(|| self.used_by_finished_jobs(lineage));
                let left = on_hand(fresh) - used.get(fresh.id.as_str()).unwrap_or(&0.0);
                (material.stock, material.issued) = (Some(left.max(0.0)), (left < 0.0).then_some(-left));
                counted.insert(fresh.id.as_str());
            }
        }
        // Nobody is there to correct a shortage, so it is covered with a warning.
        revision.shortage_covered_at.resize(revision.instance.materials.len(), None);
        revision.shortage_covered_at.iter_mut().for_each(|time| *time = time.or(Some(self.now)));
        counted
    }

    /// An export's stock is what there is for all the work that it lists. The plan no longer lists the finished jobs.
    fn used_by_finished_jobs(&self, lineage: &Lineage) -> BTreeMap<String, f64> {
        let finished: HashSet<&String> = lineage.departed.iter().filter(|id| !lineage.cancelled.contains(id)).collect();
        let mut used = BTreeMap::new();
        let read = || read_shop(&At::root(self.as_given), ReadOptions::default(), &mut Faults::default());
        let Some(shop) = (!finished.is_empty()).then(read).flatten() else { return used };
        for job in shop.jobs.iter().filter(|job| finished.contains(&job.id)) {
            for operation in job.operations_on(job.open_routes().start) {
                let flows = shop.flows_of(&shop.modes_of(operation)[0]);
                let materials: BTreeSet<usize> = flows.consumes.iter().chain(&flows.produces).map(|it| it.0).collect();
                for material in materials {
                    *used.entry(shop.materials[material].id.clone()).or_default() += quantity(flows.net_use(material));
                }
            }
        }
        used
    }

    /// Removes the machines, resources and materials that the export has dropped, unless the plan still needs them.
    pub(super) fn remove_unused(&self, revision: &mut Revision, faults: &mut Faults) {
        let (last, fresh) = (&self.exports.last, &self.exports.fresh);
        let Instance { machines, resources, materials, jobs, .. } = &mut revision.instance;
        let machines = machines.get_or_insert_default();
        let operations = || jobs.iter().flat_map(JobSpec::all_operations);
        let parts = || operations().flat_map(OperationSpec::parts);
        let mut kept = Cases::default();
        let mut stays = |is_needed: bool, what: &str, id: &str| {
            is_needed.then(|| kept.add(|| format!("{what} {id:?}")));
            is_needed
        };

        let named: HashSet<&str> = operations().flat_map(OperationSpec::named_machines).map(Name::as_str).collect();
        let [dropped, staying] = [last, fresh].map(|export| by_id(export.listed_machines()));
        let offered: HashSet<&str> =
            fresh.listed_machines().iter().flat_map(MachineSpec::names).map(Name::as_str).collect();
        machines.retain_mut(|machine| {
            if !dropped.contains_key(machine.id.as_str()) || staying.contains_key(machine.id.as_str()) {
                return true;
            }
            // It takes no more work through a group that has other machines.
            machine.groups.iter_mut().for_each(|groups| groups.retain(|group| !offered.contains(group.as_str())));
            machine.groups.take_if(|groups| groups.is_empty());
            stays(machine.names().any(|name| named.contains(name.as_str())), "machine", &machine.id)
        });

        let needs = || parts().flat_map(|part| &part.needs).chain(machines.iter().flat_map(|machine| &machine.needs));
        let skills: HashSet<&str> = fresh.resources.iter().flat_map(|it| &it.skills).map(Name::as_str).collect();
        for dropped in ListChanges::between(&last.resources, &fresh.resources).removed {
            let is_last_with = |skill: &Name| dropped.skills.contains(skill) && !skills.contains(skill.as_str());
            let is_needed = needs().any(|need| {
                need.resource.as_ref() == Some(&dropped.id) || need.skill.as_ref().is_some_and(is_last_with)
            });
            if !stays(is_needed, "resource", &dropped.id) {
                resources.retain(|resource| resource.id != dropped.id);
            }
        }

        let flows = parts().flat_map(|part| part.consumes.iter().chain(&part.produces));
        let in_use: HashSet<&str> = flows.map(|flow| flow.material.as_str()).collect();
        for dropped in ListChanges::between(&last.materials, &fresh.materials).removed {
            let position = materials.iter().position(|material| material.id == dropped.id);
            if let Some(position) = position.filter(|_| !stays(in_use.contains(dropped.id()), "material", &dropped.id))
            {
                materials.remove(position);
                revision.shortage_covered_at.remove(position);
            }
        }
        let what = "These are no longer in the export, but stay since work in the plan needs them";
        kept.warn(faults, WarningCode::ExportNotFollowed, what, "");
    }
}

fn find<'a, T: Entry>(entries: &'a mut [T], id: &str) -> Option<&'a mut T> {
    entries.iter_mut().find(|entry| entry.id() == id)
}

/// Merges machines or resources, but for their periods.
fn merge_owners<T: Entry + Typed + Clone + Default>(
    planned: &mut Vec<T>,
    last: &[T],
    fresh: &[T],
    what: &str,
    conflicts: &mut Conflicts,
) {
    for (last, fresh) in ListChanges::between(last, fresh).added_or_changed() {
        let Some(own) = find(planned, fresh.id()) else {
            planned.push(fresh.clone());
            continue;
        };
        let last = last.cloned().unwrap_or_else(|| own.clone());
        let mut fields = merge::fields(own, &last, fresh, &["downtime", "overtime"]);
        fields.retain(|field| !STATE_OF_A_MACHINE.contains(&field.as_str()));
        conflicts.add(&fields, || format!("{what} {:?}", fresh.id()), None);
    }
}
