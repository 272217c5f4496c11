//! Reads the machines.

use super::calendars::Calendars;
use super::{MOST_MACHINES, Reader};
use crate::formats::At;
use crate::formats::fault::{shortened, suggestion};
use crate::model::{Breakdowns, Machine, NO_FAMILY, ShopKind};

impl Reader<'_> {
    pub(super) fn read_machines(&mut self, instance: &At) {
        let mut calendars = Calendars::default();
        for at in instance.field("machines").items().take(MOST_MACHINES) {
            let id = at.field("id").name();
            if let Some(id) = &id
                && self.machine_numbers.insert(id.clone(), self.shop.machines.len()).is_some()
            {
                self.faults.add(&at.field("id"), "Another machine has the same id. Rename or remove one.");
            }
            let mut machine = Machine::new(id.unwrap_or_default());
            self.read_setups(&at, &mut machine);
            machine.calendar = calendars.read(&at, &self.times, self.faults);
            machine.breakdowns = at.get("breakdowns").and_then(|breakdowns| self.read_breakdowns(&breakdowns));
            machine.buffer = at.count("buffer").map(|room| room as usize);
            if machine.buffer.is_some() && self.shop.kind != ShopKind::Flow {
                self.faults
                    .add(&at.field("buffer"), "Only a flow shop has buffers. Set `shop` to `flow`, or remove it.");
            }
            self.shop.machines.push(machine);
        }
        if calendars.has_shifts() && instance.value["clock"]["time_zone"].is_null() {
            self.faults.warn(
                "The clock has no `time_zone`, so shifts keep the offset of its start and ignore daylight saving time.",
            );
        }
    }

    /// The number of the machine that `at` names. Unless machines are declared, naming one creates it.
    pub(super) fn machine(&mut self, at: &At) -> Option<usize> {
        let id = at.name()?;
        if let Some(&number) = self.machine_numbers.get(&id) {
            return Some(number);
        }
        if self.declares_machines {
            let known = self.shop.machines.iter().map(|machine| machine.id.as_str());
            let hint = suggestion(&id, known.filter(|_| self.faults.count < 100));
            self.faults.add(at, format!("Machine {:?} is not in `machines`. Declare it there.{hint}", shortened(&id)));
            return None;
        }
        if self.shop.machines.len() == MOST_MACHINES {
            self.faults.add(at, format!("The instance has more than the limit of {MOST_MACHINES} machines. Split it."));
            return None;
        }
        self.machine_numbers.insert(id.clone(), self.shop.machines.len());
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
