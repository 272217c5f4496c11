//! Reads the machines.

use super::Reader;
use super::calendars::Roster;
use crate::instance::actuals::PresentFamilies;
use crate::instance::shape::MOST_UNITS;
use crate::instance::{BreakdownsSpec, Capacity, HoursSpec, Instance, MOST_MACHINES, MachineSpec};
use crate::json::{At, Count, Name, WarningCode, entries, field, shortened};
use crate::model::{Breakdowns, EnumerateAs, IdRange, Machine, MachineId, NO_FAMILY, Need, ShopKind, Unit, amount};

/// What a machine gives to all its operations.
#[derive(Clone, Default)]
pub struct Defaults {
    pub needs: Vec<Need>,
    pub is_whole: bool,
    pub efficiency: Option<f64>,
}

impl Reader<'_> {
    pub(super) fn read_machines(&mut self, instance: &At<Instance>) {
        let mut further = Vec::new();
        let count = instance.machines().len().min(MOST_MACHINES);
        for at in instance.machines().take(count) {
            let owner = self.shop.machines.next_id();
            if let Some(id) = at.id.given()
                && self.machine_numbers.insert(id.into(), owner).is_some()
            {
                self.faults.add(&field!(at.id), "Another machine has the same id. Rename or remove one.");
            }
            let mut machine = Machine::new(at.id.to_string());
            self.read_setups(&at, &mut machine);
            let mut units = self
                .read_units(&at.with(&at.value.hours), at.capacity, owner.index(), count + further.len())
                .into_iter();
            self.shop.units.extend(units.next());
            machine.calendar = self.shop.units[owner.first_unit()].calendar.clone();
            let first = count + further.len();
            machine.more_units = IdRange::new(first..first + units.len());
            further.extend(units);
            machine.breakdowns =
                field!(at.breakdowns).present().and_then(|breakdowns| self.read_breakdowns(&breakdowns));
            machine.cost_rate = at.cost_rate.unwrap_or(0.0);
            self.read_capacities(&at, &mut machine);
            self.shop.machines.push(machine);
            self.read_present_families(&at, owner);
        }
        self.shop.units.extend(further);
        instance
            .machines()
            .take(count)
            .enumerate_as::<MachineId>()
            .for_each(|(number, at)| self.read_groups(&at, number));
    }

    /// Reads the units of a machine or a resource, of which there is at least one. `known` is the number of all units
    /// so far.
    pub(super) fn read_units(
        &mut self,
        at: &At<HoursSpec>,
        capacity: Option<Capacity>,
        owner: usize,
        known: usize,
    ) -> Vec<Unit> {
        let roster = Roster::read(at, &self.times, self.faults);
        let given = if let Some(Capacity::Units(count)) = capacity { Count::of(Some(count)) } else { None };
        let head_count = roster.largest_head_count();
        let mut count = given.or(head_count).unwrap_or(1).max(1);
        if let Some(head_count) = head_count.filter(|&most| most > count || capacity == Some(Capacity::Unlimited)) {
            let detail =
                format!("A shift has a head count of {head_count}, which `capacity` does not fit. Remove one of them.");
            self.faults.add(&at.child("capacity", &capacity), detail);
        } else if count - 1 > MOST_UNITS.saturating_sub(known + 1) {
            let detail =
                format!("Machines and resources have more than the limit of {MOST_UNITS} units in all. Lower it.");
            self.faults.add(&at.child("capacity", &capacity), detail);
        }
        if roster.changes_head_count() && capacity == Some(Capacity::Unlimited) {
            let detail = "Its downtime or overtime has an `amount`, but unlimited units cannot be counted. Remove it.";
            self.faults.add(&at.child("capacity", &capacity), detail);
        }
        if !self.faults.is_empty() {
            count = count.min(MOST_UNITS.saturating_sub(known).max(1));
        }
        let calendars = self.calendars.of_units(at, &roster, count, &self.times, self.faults);
        calendars.into_iter().zip(0..).map(|(calendar, number)| Unit { owner, number, calendar }).collect()
    }

    fn read_capacities(&mut self, at: &At<MachineSpec>, machine: &mut Machine) {
        machine.buffer = Count::of(at.buffer);
        machine.batch_size = at.batch_size.map(|size| amount(size).max(1));
        machine.is_unlimited = at.capacity == Some(Capacity::Unlimited);
        if machine.buffer.is_some() && self.shop.kind != ShopKind::Flow {
            self.faults.add(&field!(at.buffer), "Only a flow shop has buffers. Set `shop` to `flow`, or remove it.");
        }
        if machine.batch_size.is_some() && self.shop.kind == ShopKind::Flow {
            let detail = "A flow shop passes its jobs on one by one, so it has no batches. Set `shop` to `job`.";
            self.faults.add(&field!(at.batch_size), detail);
        }
        if machine.is_unlimited && machine.has_changeovers() {
            machine.setups = Vec::new();
            machine.default_setup = 0;
            self.faults.warn_at(
                at,
                WarningCode::FieldHasNoEffect,
                "An unlimited machine has no changes of family, so its `setups` and `default_setup` have no effect.",
            );
        }
    }

    fn read_groups(&mut self, owner: &At<MachineSpec>, machine: MachineId) {
        for at in entries!(owner.groups) {
            let Some(name) = at.given() else { continue };
            if self.machine_numbers.contains_key(name) {
                self.faults
                    .add(&at, format!("A machine is called {:?} too. Rename it, or the group.", shortened(name)));
            }
            let members = self.groups.entry(name.into()).or_default();
            members.extend((members.last() != Some(&machine)).then_some(machine));
        }
    }

    /// Needs name resources, so they are read after those.
    pub(super) fn read_machine_defaults(&mut self, instance: &At<Instance>) {
        for at in instance.machines().take(MOST_MACHINES) {
            let defaults = Defaults {
                needs: self.read_needs(entries!(at.needs)),
                is_whole: at.interruptible == Some(false),
                efficiency: at.efficiency.filter(|&factor| factor > 0.0),
            };
            self.defaults.push(defaults);
        }
    }

    /// The machine that `at` names, or all of a group.
    pub(super) fn machines(&mut self, at: &At<Option<Name>>) -> Vec<MachineId> {
        let group = at.as_deref().and_then(|name| self.groups.get(name).cloned());
        group.unwrap_or_else(|| self.machine(at).into_iter().collect())
    }

    /// The number of the machine that `at` names. Unless machines are declared, naming one creates it.
    pub(super) fn machine(&mut self, at: &At<Option<Name>>) -> Option<MachineId> {
        let id = at.as_deref()?;
        if let Some(&number) = self.machine_numbers.get(id) {
            return Some(number);
        }
        if self.declares_machines {
            let known = self
                .shop
                .machines
                .iter()
                .map(|machine| machine.id.as_str())
                .chain(self.groups.keys().map(String::as_str));
            let hint = self.faults.suggest(id, known);
            self.faults.add(at, format!("Machine {:?} is not in `machines`. Declare it there.{hint}", shortened(id)));
            return None;
        }
        if self.shop.machines.len() == MOST_MACHINES {
            self.faults.add(at, format!("The instance has more than the limit of {MOST_MACHINES} machines. Split it."));
            return None;
        }
        Some(self.create_machine(id))
    }

    pub(super) fn create_machine(&mut self, id: &str) -> MachineId {
        let number = self.shop.machines.next_id();
        self.machine_numbers.insert(id.into(), number);
        self.shop.units.push(Unit { owner: number.index(), number: 0, calendar: None });
        self.shop.machines.push(Machine::new(id.into()));
        number
    }

    fn read_setups(&mut self, at: &At<MachineSpec>, machine: &mut Machine) {
        machine.default_setup = self.times.span(&field!(at.default_setup), self.faults).unwrap_or(0);
        machine.initial_family = self.family(&at.initial_family);
        let mut setups = std::collections::BTreeMap::new();
        for setup in entries!(at.setups) {
            let change = (self.family(&setup.from), self.family(&setup.to));
            let duration = self.times.span(&field!(setup.duration), self.faults).unwrap_or(0);
            let is_forbidden = setup.forbidden == Some(true);
            if is_forbidden && setup.duration.is_some() {
                self.faults.add(
                    &field!(setup.duration),
                    "A change that is `forbidden` has no `duration`. Remove one of the two.",
                );
            } else if !is_forbidden && !field!(setup.duration).is_given(self.faults) && !self.faults.has_one_at(&setup)
            {
                let detail =
                    "`duration` is missing. Add it: the working time that the change takes. Or make it `forbidden`.";
                self.faults.add(&field!(setup.duration), detail);
            }
            if change.0 == NO_FAMILY || change.1 == NO_FAMILY {
                continue;
            }
            if change.0 == change.1 && (duration > 0 || is_forbidden) {
                self.faults.add(
                    &setup,
                    "There is no setup within a family. Remove this one, or add its time to the operations.",
                );
            } else if setups.insert(change, duration).is_some() {
                self.faults.add(&setup, "This change of family is listed twice. Remove one.");
            } else if is_forbidden {
                self.forbidden.push((self.shop.machines.next_id(), change));
            }
        }
        machine.setups = setups.into_iter().collect();
    }

    /// Gives each forbidden change its [length](Machine::forbidden_setup), which depends on the machine's operations.
    pub(super) fn set_forbidden_setups(&mut self) {
        if self.forbidden.is_empty() {
            return;
        }
        let mut lengths = vec![self.shop.resolution.0; self.shop.machines.len()];
        for mode in self.shop.modes.iter() {
            lengths[mode.machine] = lengths[mode.machine].max(mode.setup + mode.duration.max(1));
        }
        lengths.iter_mut().zip(&self.shop.machines).for_each(|(length, machine)| *length += machine.longest_setup());
        for &(index, change) in &self.forbidden {
            let machine = &mut self.shop.machines[index];
            if let Ok(place) = machine.setups.binary_search_by_key(&change, |entry| entry.0) {
                machine.setups[place].1 = lengths[index];
                machine.forbidden_setup = lengths[index];
            }
        }
    }

    fn read_present_families(&mut self, at: &At<MachineSpec>, machine: MachineId) {
        for entry in entries!(at.set_up_for) {
            let number = Count::of(entry.unit).unwrap_or(0);
            let family = self.family(&entry.family);
            let PresentFamilies { finished, unfinished } = &mut self.present_families;
            let listed = if entry.unfinished == Some(true) { unfinished } else { finished };
            let detail = match self.shop.units_of(machine).nth(number) {
                None => format!("It has no unit {number}. Units count from 0."),
                Some(unit) if listed.insert(unit, family).is_some() => {
                    format!("Unit {number} is listed twice. Remove one.")
                }
                Some(_) => continue,
            };
            self.faults.add(&entry, detail);
        }
    }

    fn read_breakdowns(&mut self, at: &At<BreakdownsSpec>) -> Option<Breakdowns> {
        let [between, repair] =
            [field!(at.mean_time_between), field!(at.mean_repair)].map(|time| self.times.length(&time, self.faults));
        let mean_time_between = between?;
        let mean_repair = repair?;
        if mean_time_between < 0.001 || mean_repair > 1000.0 * mean_time_between {
            let detail = "`mean_time_between` must be above 0, and at least a thousandth of `mean_repair`. Raise it.";
            self.faults.add(&field!(at.mean_time_between), detail);
            return None;
        }
        Some(Breakdowns { mean_time_between, mean_repair })
    }
}
