//! The sheets of machines, people and tools, their hours, and materials.

use std::collections::HashMap;

use super::cells::{Cell, item};
use super::sheet::Sheet;
use crate::import::table::fields::Field;
use crate::import::table::spelling::{FORBIDDEN, Kind, UNFINISHED};
use crate::instance::{Day, HoursSpec, Instance, MachineSpec, PresentFamilySpec, ShiftSpec};
use crate::json::{Choice, Name, Typed};
use crate::model::Clock;

/// The sheets that machines, people and tools share.
struct HoursSheets<'a> {
    shifts: Sheet<'a>,
    /// The name of each distinct shift, by its JSON.
    names: HashMap<String, String>,
    downtime: Sheet<'a>,
    overtime: Sheet<'a>,
}

impl HoursSheets<'_> {
    /// Adds the hours of an owner, whose id stands under `field`. Returns the cell that names its shifts.
    fn add(&mut self, field: Field, id: &Name, hours: &HoursSpec) -> Cell {
        for (sheet, periods) in [(&mut self.downtime, &hours.downtime), (&mut self.overtime, &hours.overtime)] {
            for period in periods {
                let row = sheet.row().value(field, id).value(Field::Start, &period.start);
                row.value(Field::End, &period.end).value(Field::AffectedUnits, &period.amount);
            }
        }
        Cell::list(hours.shifts.iter().flatten().map(|shift| self.name_of(shift))).unwrap_or(Cell::text("24/7"))
    }

    /// Gives the shift a row, unless an equal one has one.
    fn name_of(&mut self, shift: &ShiftSpec) -> String {
        let next = format!("Shift {}", self.names.len() + 1);
        let name = self.names.entry(shift.clone().into_json().to_string()).or_insert_with(|| {
            let row = self.shifts.row().put(Field::Shifts, Cell::text(&next)).put(Field::Days, days(&shift.days));
            row.value(Field::From, &shift.from).value(Field::To, &shift.to).value(Field::Capacity, &shift.capacity);
            next
        });
        name.clone()
    }
}

fn days(days: &[Choice<Day>]) -> Cell {
    let days: Vec<Day> = days.iter().filter_map(Choice::known).collect();
    let is_range = days.len() > 2 && Day::ALL.windows(days.len()).any(|range| range == days);
    let titled: Vec<String> = days.iter().map(|day| day.name()[..1].to_uppercase() + &day.name()[1..]).collect();
    Cell::Text(if is_range { format!("{}-{}", titled[0], titled[days.len() - 1]) } else { titled.join(", ") })
}

pub fn sheets<'a>(instance: &Instance, clock: Option<&'a Clock>) -> Vec<Sheet<'a>> {
    let sheet = |kind: Kind, order: &'static [Field]| Sheet::new(kind, order, clock);
    let mut hours = HoursSheets {
        shifts: sheet(Kind::Shifts, &[Field::Shifts, Field::Days, Field::From, Field::To]),
        names: HashMap::new(),
        downtime: sheet(Kind::Downtime, &[Field::Machine, Field::Resource]),
        overtime: sheet(Kind::Overtime, &[Field::Machine, Field::Resource]),
    };
    let mut machines = sheet(Kind::Machines, &[Field::Machine, Field::Groups, Field::Shifts]);
    let mut setups = sheet(Kind::Setups, &[Field::Machine, Field::FromFamily, Field::ToFamily]);
    for machine in instance.listed_machines() {
        write_machine(
            machines.row().put(Field::Shifts, hours.add(Field::Machine, &machine.id, &machine.hours)),
            machine,
        );
        for setup in &machine.setups {
            let row = setups.row().value(Field::Machine, &machine.id).value(Field::Duration, &setup.duration);
            row.value(Field::FromFamily, &setup.from).value(Field::ToFamily, &setup.to);
            row.put(Field::Duration, (setup.forbidden == Some(true)).then(|| Cell::text(FORBIDDEN)));
        }
    }
    let mut resources = sheet(Kind::Resources, &[Field::Resource, Field::Skills, Field::Shifts]);
    for resource in &instance.resources {
        resources
            .row()
            .value(Field::Resource, &resource.id)
            .put(Field::Shifts, hours.add(Field::Resource, &resource.id, &resource.hours))
            .value(Field::Skills, &resource.skills)
            .value(Field::Capacity, &resource.capacity);
    }
    let mut materials = sheet(Kind::Materials, &[Field::Material]);
    let mut receipts = sheet(Kind::Receipts, &[Field::Material, Field::At]);
    for material in &instance.materials {
        let row = materials.row().value(Field::Material, &material.id).value(Field::Stock, &material.stock);
        row.value(Field::Issued, &material.issued).value(Field::CoveredAt, &material.shortage_covered_at);
        for receipt in material.receipts.iter().flatten() {
            let row = receipts.row().value(Field::Material, &material.id);
            row.value(Field::At, &receipt.at).value(Field::Quantity, &receipt.quantity);
        }
    }
    let mut holidays = sheet(Kind::Holidays, &[]);
    for text in &instance.holidays {
        holidays.row().put(Field::Start, jiff::civil::Date::strptime("%Y-%m-%d", text).ok().map(Cell::day));
    }
    vec![machines, hours.shifts, holidays, hours.downtime, hours.overtime, setups, resources, materials, receipts]
}

fn write_machine(row: &mut Sheet, machine: &MachineSpec) {
    let present = |entry: &PresentFamilySpec| match (&entry.family, entry.unfinished == Some(true)) {
        (Some(family), is_unfinished) => item(None, family, entry.unit, &[is_unfinished.then_some(UNFINISHED)]),
        (None, false) => format!("- #{}", entry.unit.unwrap_or_default().0),
        (None, true) => format!("- #{} ({UNFINISHED})", entry.unit.unwrap_or_default().0),
    };
    row.value(Field::Machine, &machine.id)
        .value(Field::Groups, &machine.groups)
        .value(Field::Capacity, &machine.capacity)
        .value(Field::BatchSize, &machine.batch_size)
        .value(Field::Needs, &machine.needs)
        .value(Field::Interruptible, &machine.interruptible)
        .value(Field::CostRate, &machine.cost_rate)
        .value(Field::Efficiency, &machine.efficiency)
        .value(Field::Buffer, &machine.buffer)
        .value(Field::DefaultSetup, &machine.default_setup)
        .value(Field::InitialFamily, &machine.initial_family)
        .put(Field::SetUpFor, Cell::list(machine.set_up_for.iter().map(present)));
    if let Some(breakdowns) = &machine.breakdowns {
        row.value(Field::TimeBetween, &breakdowns.mean_time_between).value(Field::Repair, &breakdowns.mean_repair);
    }
}
