//! Reads the machines.

use super::calendars::Roster;
use super::{MOST_MACHINES, MOST_UNITS, Reader};
use crate::formats::At;
use crate::formats::fault::{shortened, suggestion};
use crate::model::{Breakdowns, Machine, NO_FAMILY, Need, ShopKind, Unit, amount};

/// What a machine gives to all its operations.
#[derive(Clone, Default)]
pub struct Defaults {
    pub needs: Vec<Need>,
    pub is_whole: bool,
}

impl Reader<'_> {
    pub(super) fn read_machines(&mut self, instance: &At) {
        let (machines, mut further) = (instance.field("machines"), Vec::new());
        let count = machines.items().len().min(MOST_MACHINES);
        for at in machines.items().take(count) {
            let (id, owner) = (at.field("id").name(), self.shop.machines.len());
            if let Some(id) = &id
                && self.machine_numbers.insert(id.clone(), owner).is_some()
            {
                self.faults.add(&at.field("id"), "Another machine has the same id. Rename or remove one.");
            }
            let mut machine = Machine::new(id.unwrap_or_default());
            self.read_setups(&at, &mut machine);
            let mut units = self.read_units(&at, owner, count + further.len()).into_iter();
            self.shop.units.extend(units.next());
            machine.calendar = self.shop.units[owner].calendar.clone();
            let first = (count + further.len()) as u32;
            machine.more_units = first..first + units.len() as u32;
            further.extend(units);
            machine.breakdowns = at.get("breakdowns").and_then(|breakdowns| self.read_breakdowns(&breakdowns));
            machine.cost_rate = at.number("cost_rate").unwrap_or(0.0);
            self.read_room(&at, &mut machine);
            self.shop.machines.push(machine);
            self.read_present_families(&at, owner);
        }
        self.shop.units.append(&mut further);
        machines.items().take(count).enumerate().for_each(|(number, at)| self.read_groups(&at.field("groups"), number));
    }

    /// The units of a machine or a resource: at least one. `known` are counted already.
    pub(super) fn read_units(&mut self, at: &At, owner: usize, known: usize) -> Vec<Unit> {
        let roster = Roster::read(at, &self.times, self.faults);
        let (given, head_count) = (at.count("capacity").map(|count| count as usize), roster.largest_head_count());
        let mut count = given.or(head_count).unwrap_or(1).max(1);
        if let Some(head_count) = head_count.filter(|&most| most > count || at.value["capacity"].is_string()) {
            let detail =
                format!("A shift has a head count of {head_count}, which `capacity` does not fit. Remove one of them.");
            self.faults.add(&at.field("capacity"), detail);
        } else if count - 1 > MOST_UNITS.saturating_sub(known + 1) {
            let detail =
                format!("Machines and resources have more than the limit of {MOST_UNITS} units in all. Lower it.");
            self.faults.add(&at.field("capacity"), detail);
        }
        if !self.faults.is_empty() {
            count = count.min(MOST_UNITS.saturating_sub(known).max(1));
        }
        let calendars = self.calendars.of_units(at, &roster, count, &self.times, self.faults);
        calendars.into_iter().zip(0..).map(|(calendar, number)| Unit { owner, number, calendar }).collect()
    }

    fn read_room(&mut self, at: &At, machine: &mut Machine) {
        machine.buffer = at.count("buffer").map(|room| room as usize);
        machine.batch_size = at.number("batch_size").map(|size| amount(size).max(1));
        machine.is_unlimited = at.value["capacity"] == "unlimited";
        if machine.buffer.is_some() && self.shop.kind != ShopKind::Flow {
            self.faults.add(&at.field("buffer"), "Only a flow shop has buffers. Set `shop` to `flow`, or remove it.");
        }
        if machine.batch_size.is_some() && self.shop.kind == ShopKind::Flow {
            let detail = "A flow shop passes its jobs on one by one, so it has no batches. Set `shop` to `job`.";
            self.faults.add(&at.field("batch_size"), detail);
        }
        if machine.is_unlimited && machine.has_changeovers() {
            (machine.setups, machine.default_setup) = (Vec::new(), 0);
            self.faults.warn(
                "An unlimited machine has no changes of family, so its `setups` and `default_setup` have no effect.",
            );
        }
    }

    fn read_groups(&mut self, groups: &At, machine: usize) {
        for (at, name) in groups.items().filter_map(|at| Some((at, at.name()?))) {
            if self.machine_numbers.contains_key(&name) {
                self.faults
                    .add(&at, format!("A machine is called {:?} too. Rename it, or the group.", shortened(&name)));
            }
            let members = self.groups.entry(name).or_default();
            members.extend((members.last() != Some(&machine)).then_some(machine));
        }
    }

    /// Needs name resources, so they are read after those.
    pub(super) fn read_machine_defaults(&mut self, instance: &At) {
        for at in instance.field("machines").items().take(MOST_MACHINES) {
            let defaults = Defaults { needs: self.read_needs(&at), is_whole: at.value["interruptible"] == false };
            self.defaults.push(defaults);
        }
    }

    /// The machine that `at` names, or all of a group.
    pub(super) fn machines(&mut self, at: &At) -> Vec<usize> {
        let group = at.name().filter(|_| !self.groups.is_empty()).and_then(|name| self.groups.get(&name).cloned());
        group.unwrap_or_else(|| self.machine(at).into_iter().collect())
    }

    /// The number of the machine that `at` names. Unless machines are declared, naming one creates it.
    pub(super) fn machine(&mut self, at: &At) -> Option<usize> {
        let id = at.name()?;
        if let Some(&number) = self.machine_numbers.get(&id) {
            return Some(number);
        }
        if self.declares_machines {
            let known = self
                .shop
                .machines
                .iter()
                .map(|machine| machine.id.as_str())
                .chain(self.groups.keys().map(String::as_str));
            let hint = suggestion(&id, known.filter(|_| self.faults.count < 100));
            self.faults.add(at, format!("Machine {:?} is not in `machines`. Declare it there.{hint}", shortened(&id)));
            return None;
        }
        if self.shop.machines.len() == MOST_MACHINES {
            self.faults.add(at, format!("The instance has more than the limit of {MOST_MACHINES} machines. Split it."));
            return None;
        }
        self.machine_numbers.insert(id.clone(), self.shop.machines.len());
        self.shop.units.push(Unit { owner: self.shop.machines.len(), number: 0, calendar: None });
        self.shop.machines.push(Machine::new(id));
        Some(self.shop.machines.len() - 1)
    }

    fn read_setups(&mut self, at: &At, machine: &mut Machine) {
        machine.default_setup = self.times.span(&at.field("default_setup"), self.faults).unwrap_or(0);
        machine.initial_family = self.family(&at.field("initial_family"));
        let mut setups = std::collections::BTreeMap::new();
        for setup in at.field("setups").items() {
            let change = (self.family(&setup.field("from")), self.family(&setup.field("to")));
            let duration = self.times.span(&setup.field("duration"), self.faults).unwrap_or(0);
            if change.0 == NO_FAMILY || change.1 == NO_FAMILY {
                continue;
            }
            if change.0 == change.1 && duration > 0 {
                self.faults.add(
                    &setup,
                    "There is no setup within a family. Remove this one, or add its time to the operations.",
                );
            } else if setups.insert(change, duration).is_some() {
                self.faults.add(&setup, "This change of family is listed twice. Remove one.");
            }
        }
        machine.setups = setups.into_iter().collect();
    }

    fn read_present_families(&mut self, at: &At, machine: usize) {
        for entry in at.field("set_up_for").items() {
            let (number, family) = (entry.count("unit").unwrap_or(0), self.family(&entry.field("family")));
            let detail = match self.shop.units_of(machine).nth(number as usize) {
                None => format!("It has no unit {number}. Units count from 0."),
                Some(unit) if self.present_families.insert(unit, family).is_some() => {
                    format!("Unit {number} is listed twice. Remove one.")
                }
                Some(_) => continue,
            };
            self.faults.add(&entry, detail);
        }
    }

    fn read_breakdowns(&mut self, at: &At) -> Option<Breakdowns> {
        let [between, repair] =
            ["mean_time_between", "mean_repair"].map(|name| self.times.length(&at.field(name), self.faults));
        let (mean_time_between, mean_repair) = (between?, repair?);
        if mean_time_between < 0.001 || mean_repair > 1000.0 * mean_time_between {
            let detail = "`mean_time_between` must be above 0, and at least a thousandth of `mean_repair`. Raise it.";
            self.faults.add(&at.field("mean_time_between"), detail);
            return None;
        }
        Some(Breakdowns { mean_time_between, mean_repair })
    }
}
