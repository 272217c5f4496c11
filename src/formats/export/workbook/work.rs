//! The sheets of orders, operations and progress.

use std::collections::HashSet;

use serde_json::Value;

use super::cells::{Cell, item, items, name};
use super::sheet::Sheet;
use crate::formats::At;
use crate::formats::files::table::fields::Field::{self, *};
use crate::formats::files::table::fields::plain;
use crate::formats::files::table::spelling::{Item, Kind};
use crate::model::Clock;

pub fn sheets<'a>(instance: &Value, clock: Option<&'a Clock>) -> [Sheet<'a>; 3] {
    let mut orders = Sheet::new(Kind::Orders, &[Job, Quantity, Release, Due], clock);
    let mut operations =
        Sheet::new(Kind::Operations, &[Job, Step, Label, Alternative, Machine, Setup, Duration, PerPiece], clock);
    let mut progress = Sheet::new(Kind::Progress, &[Job, Step, Machine, Status, Start, End], clock);
    let (jobs, machines) = (items(&instance["jobs"]), items(&instance["machines"]));
    let declared: HashSet<String> =
        machines.iter().flat_map(|it| items(&it["groups"]).iter().chain([&it["id"]])).map(name).collect();
    let is_numbered = jobs.iter().all(|job| has_rising_numbers(items(&job["operations"])));
    for job in jobs {
        orders.row().value(Job, &job["id"]).copy(plain::OF_JOB, job).metadata(job);
        let route = items(&job["operations"]);
        for (position, operation) in route.iter().enumerate() {
            let ways = if operation["alternatives"].is_array() {
                items(&operation["alternatives"])
            } else {
                std::slice::from_ref(operation)
            };
            for (way, number) in ways.iter().zip(1..) {
                let row =
                    operations.row().value(Job, &job["id"]).put(Machine, machine(&name(&way["machine"]), &declared));
                match step_number(operation).filter(|_| is_numbered) {
                    Some(step) => row.put(Step, Cell::Number(step.into())),
                    None => row.value(Label, &operation["id"]),
                };
                row.put(Alternative, operation["alternatives"].is_array().then(|| Cell::Number(number.into())));
                for &field in plain::OF_WAY {
                    row.value(field, &of_way(field, operation, way));
                }
                if number == 1 {
                    let consumed = |it: &Value| item(&it["quantity"], &name(&it["material"]), &Value::Null, &[]);
                    row.copy(plain::OF_OPERATION, operation)
                        .put(Follows, follows(operation, route))
                        .metadata(operation);
                    row.put(Consumes, Cell::list(items(&operation["consumes"]).iter().map(consumed)));
                }
            }
            if operation["fixed"].is_object() {
                let step = Cell::of(Label, &operation["id"], None).unwrap_or(Cell::Text(format!("#{}", position + 1)));
                write_fixed(progress.row().value(Job, &job["id"]).put(Step, step), &operation["fixed"]);
            }
        }
    }
    [orders, operations, progress]
}

fn step_number(operation: &Value) -> Option<u32> {
    let id = name(&operation["id"]);
    id.parse().ok().filter(|number: &u32| number.to_string() == id)
}

/// Only then can the ids stand under `Step`, which also orders the rows.
fn has_rising_numbers(route: &[Value]) -> bool {
    route.iter().map(step_number).collect::<Option<Vec<_>>>().is_some_and(|numbers| numbers.is_sorted())
}

fn machine(name: &str, declared: &HashSet<String>) -> Cell {
    let could_be_list = name.contains(|it: char| !it.is_alphanumeric() && !" -_.".contains(it));
    if could_be_list && !declared.contains(name) { Cell::exact(name) } else { Cell::name(name) }
}

/// Each alternative's row has all that holds for it.
fn of_way(field: Field, operation: &Value, way: &Value) -> Value {
    let [shared, own] = [operation, way].map(|it| &it[field.key()]);
    match field {
        Needs if operation["alternatives"].is_array() => [items(shared), items(own)].concat().into(),
        _ => (if own.is_null() { shared } else { own }).clone(),
    }
}

fn follows(operation: &Value, route: &[Value]) -> Option<Cell> {
    let own = route.iter().take_while(|&other| !std::ptr::eq(other, operation));
    let written = |entry: &Value| {
        let position = entry.as_u64().map(|it| it as usize).filter(|&position| own.clone().nth(position).is_some());
        match position.map(|position| (position, At::root(&route[position]["id"]).name())) {
            Some((position, None)) => format!("#{}", position + 1),
            Some((_, Some(id))) => quoted(&id),
            None => quoted(&name(entry)),
        }
    };
    Some(Cell::list(operation["follows"].as_array()?.iter().map(written)).unwrap_or(Cell::Text("none".into())))
}

/// Exports write -1 for no step.
fn quoted(id: &str) -> String {
    if id == "-1" { Value::from(id).to_string() } else { Item::written(id) }
}

fn write_fixed(row: &mut Sheet, fixed: &Value) {
    row.copy(&[Machine, Start, End], fixed).copy(plain::OF_FIXED, fixed);
    row.put(Status, (fixed["running"] == true).then(|| Cell::text("running")));
    row.put(Alternative, fixed["alternative"].as_f64().map(|position| Cell::Number(position + 1.0)));
    let held = |it: &Value| item(&Value::Null, &name(&it["id"]), &it["unit"], &[it["during"].as_str()]);
    row.put(Held, Cell::list(items(&fixed["resources"]).iter().map(held)));
}
