//! The sheets of machines, people and tools, their hours, and materials.

use std::collections::HashMap;

use serde_json::Value;

use super::cells::{Cell, item, items, name};
use super::sheet::Sheet;
use crate::formats::files::table::fields::Field::{self, *};
use crate::formats::files::table::fields::plain;
use crate::formats::files::table::spelling::Kind;
use crate::formats::instance::DAYS;
use crate::model::Clock;

struct Hours<'a> {
    shifts: Sheet<'a>,
    /// By a shift in JSON.
    names: HashMap<String, String>,
    downtime: Sheet<'a>,
    overtime: Sheet<'a>,
}

impl Hours<'_> {
    /// Returns the cell that names its shifts.
    fn add(&mut self, field: Field, owner: &Value) -> Cell {
        for (sheet, list) in [(&mut self.downtime, "downtime"), (&mut self.overtime, "overtime")] {
            items(&owner[list])
                .iter()
                .for_each(|span| _ = sheet.row().value(field, &owner["id"]).copy(&[Start, End], span));
        }
        let named = |shift: &Value| {
            let own = format!("Shift {}", self.names.len() + 1);
            let name = self.names.entry(shift.to_string()).or_insert_with(|| {
                self.shifts
                    .row()
                    .put(Shifts, Cell::text(&own))
                    .put(Days, days(items(&shift["days"])))
                    .copy(&[From, To, Capacity], shift);
                own
            });
            name.clone()
        };
        Cell::list(items(&owner["shifts"]).iter().map(named)).unwrap_or(Cell::text("24/7"))
    }
}

fn days(days: &[Value]) -> Cell {
    let names: Vec<String> = days.iter().map(name).collect();
    let is_range = names.len() > 2 && DAYS.windows(names.len()).any(|range| range == names);
    let titled: Vec<String> = names.iter().map(|name| name[..1].to_uppercase() + &name[1..]).collect();
    Cell::Text(if is_range { format!("{}-{}", titled[0], titled[names.len() - 1]) } else { titled.join(", ") })
}

pub fn sheets<'a>(instance: &Value, clock: Option<&'a Clock>) -> Vec<Sheet<'a>> {
    let sheet = |kind: Kind, order: &'static [Field]| Sheet::new(kind, order, clock);
    let [downtime, overtime] = [Kind::Downtime, Kind::Overtime].map(|kind| sheet(kind, &[Machine, Resource]));
    let mut hours =
        Hours { shifts: sheet(Kind::Shifts, &[Shifts, Days, From, To]), names: HashMap::new(), downtime, overtime };
    let (mut machines, mut setups) =
        (sheet(Kind::Machines, &[Machine, Groups, Shifts]), sheet(Kind::Setups, &[Machine, FromFamily, ToFamily]));
    for machine in items(&instance["machines"]) {
        let row = machines.row().value(Machine, &machine["id"]).put(Shifts, hours.add(Machine, machine));
        row.copy(plain::OF_MACHINE, machine)
            .copy(&[Capacity], machine)
            .copy(plain::OF_BREAKDOWNS, &machine["breakdowns"]);
        let present = |it: &Value| match &it["family"] {
            Value::Null => format!("- #{}", it["unit"].as_f64().unwrap_or(0.0)),
            family => item(&Value::Null, &name(family), &it["unit"], &[]),
        };
        row.put(SetUpFor, Cell::list(items(&machine["set_up_for"]).iter().map(present)));
        for setup in items(&machine["setups"]) {
            setups.row().value(Machine, &machine["id"]).copy(&[FromFamily, ToFamily, Duration], setup);
        }
    }
    let mut resources = sheet(Kind::Resources, &[Resource, Skills, Shifts]);
    for resource in items(&instance["resources"]) {
        resources
            .row()
            .value(Resource, &resource["id"])
            .put(Shifts, hours.add(Resource, resource))
            .copy(&[Skills, Capacity], resource);
    }
    let (mut materials, mut receipts) = (sheet(Kind::Materials, &[Material]), sheet(Kind::Receipts, &[Material, At]));
    for material in items(&instance["materials"]) {
        materials.row().value(Material, &material["id"]).copy(&[Stock], material);
        items(&material["receipts"])
            .iter()
            .for_each(|it| _ = receipts.row().value(Material, &material["id"]).copy(&[At, Quantity], it));
    }
    let mut holidays = sheet(Kind::Holidays, &[]);
    for text in items(&instance["holidays"]).iter().filter_map(Value::as_str) {
        holidays.row().put(Start, jiff::civil::Date::strptime("%Y-%m-%d", text).ok().map(Cell::day));
    }
    vec![machines, hours.shifts, holidays, hours.downtime, hours.overtime, setups, resources, materials, receipts]
}
