//! The machines that a row gives an operation, and its times there.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::fields::Field;
use super::header::Table;
use super::lists::Item;
use super::plant::Plant;
use super::values::{Line, Object, Values, name};
use crate::formats::files::grid::Cell;
use crate::formats::instance::MOST_MACHINES;
use crate::formats::json::number;

/// The names that stand alone in some cell, which shows that they are machines.
pub struct Known<'a>(HashSet<&'a str>);

impl<'a> Known<'a> {
    pub fn of(tables: impl Iterator<Item = &'a Table<'a>>) -> Self {
        let mut names = HashSet::new();
        for cell in tables.flat_map(|table| table.cells(Field::Machine)) {
            names.extend(cell.typed().filter(|_| names.len() < 2 * MOST_MACHINES));
        }
        Self(names)
    }

    /// The machines in a cell such as `M1;M2` or `[0 1]`. `None` for a single name.
    fn listed(&self, text: &str, plant: &Plant) -> Option<Vec<String>> {
        if !text.contains([';', ',', '|', '/', '\n', '[', '{', '，', '；', '、']) || plant.is_declared(text) {
            return None;
        }
        let is_machine = |name: &String| self.0.contains(name.as_str()) || plant.is_declared(name);
        let enclosed = [('[', ']'), ('{', '}')].iter().find_map(|it| text.strip_prefix(it.0)?.strip_suffix(it.1));
        if let Some(inside) = enclosed.filter(|inside| !inside.contains(['[', ']'])) {
            return Some(entries(inside)).filter(|names| !names.is_empty());
        }
        let by_slash: Vec<String> = text.split('/').map(|name| name.trim().into()).collect();
        let names: Vec<String> =
            Item::names(Cell::Text(&text.replace('|', ";"))).into_iter().map(|it| it.name).collect();
        // As in `Press, 200 t` and `Saw, large`.
        let is_described = text.starts_with(char::is_uppercase)
            && !text.contains([';', '|'])
            && names.iter().skip(1).any(|name| name.starts_with(|it: char| it.is_lowercase() || it.is_ascii_digit()));
        match names.len() {
            // A long name may be broken over lines.
            2.. if text.contains('\n') && !names.iter().all(is_machine) => None,
            2.. if !is_described || names.iter().any(is_machine) => Some(names),
            _ => Some(by_slash).filter(|names| names.len() > 1 && names.iter().all(is_machine)),
        }
    }

    /// One for each machine of the row.
    pub fn ways(&self, values: &mut Values, plant: &mut Plant, line: Line) -> Vec<Object> {
        let field = if line.cell(Field::Machine).is_none() && line.cell(Field::Groups).is_some() {
            Field::Groups
        } else {
            Field::Machine
        };
        let names = values.require(line, field).and_then(|()| {
            values.read(line, field, |values, cell| {
                let Cell::Text(text) = cell else { return Ok(vec![name(cell)?]) };
                let Some(names) = self.listed(text, plant) else { return Ok(vec![name(cell)?]) };
                if names.len() > 1 {
                    values.remark(
                        line,
                        "several machines in one cell were read as alternatives. If that is one \
                         name, list it in a sheet `Machines`",
                    );
                }
                names.iter().take(MOST_MACHINES + 1).map(|listed| name(Cell::Text(listed))).collect()
            })
        });
        let names: Vec<String> = names.unwrap_or_default();
        let own_times = own_times(values, line, names.len());
        let (mut times, mut ways) = (times(values, line, own_times.is_none()), Vec::new());
        for (at, name) in names.into_iter().enumerate() {
            let Some(machine) = plant.machine(values, line, name).filter(|_| !values.is_spent()) else { continue };
            times.extend(own_times.as_ref().map(|own| ("duration".into(), own[at].clone())));
            ways.push([("machine".into(), machine.into())].into_iter().chain(times.clone()).collect());
            ways.last().into_iter().for_each(|way| values.spend_on(way));
        }
        ways
    }
}

/// Of a list as a program prints it.
fn entries(text: &str) -> Vec<String> {
    let separators: &[char] = if text.contains(';') {
        &[';']
    } else if text.contains(',') {
        &[',']
    } else {
        &[' ']
    };
    let entries = text.split(separators).map(|entry| entry.trim().trim_matches(['\'', '"']));
    entries.filter(|entry| !entry.is_empty()).map(Into::into).collect()
}

/// A list of durations beside a list of so many machines.
fn own_times(values: &mut Values, line: Line, machines: usize) -> Option<Vec<Value>> {
    let (cell, column) = (line.cell(Field::Duration)?, line.table.column(Field::Duration)?);
    let text = cell.typed().filter(|text| text.starts_with(['[', '{']) || (machines > 1 && !text.contains('(')))?;
    let is_list = text.starts_with(['[', '{'])
        || text.contains([';', '|'])
        || text.contains(", ")
        || text.matches(',').count() > 1;
    let listed = entries(&text.trim_matches(['[', ']', '{', '}']).replace('|', ";"));
    if !is_list || listed.len() != machines {
        return None;
    }
    values.read(line, Field::Duration, |values, _| {
        listed.iter().map(|time| values.length(line, column, Cell::Text(time)).map(number)).collect()
    })
}

fn times(values: &mut Values, line: Line, with_duration: bool) -> Object {
    use Field::*;
    let mut times = Object::new();
    values.copy(line, &[Setup, PerPiece, Cost, Needs], &mut times);
    values.copy(line, if with_duration { &[Duration] } else { &[] }, &mut times);
    values.add_more_needs(line, &mut times);
    if let Some(rate) = values.number(line, Rate) {
        match values.unit {
            Some(unit) => _ = times.entry("per_piece").or_insert(number(3600.0 / unit.seconds() / rate)),
            None => values.fault(line, Rate, "this counts in hours, and other cells have no unit. Set the `unit`"),
        }
    }
    // SAP gives the time for a base quantity.
    if let Some(base) = values.number(line, Base) {
        let time = times.shift_remove(if line.table.has(PerPiece) { "per_piece" } else { "duration" });
        times.extend(time.and_then(|time| time.as_f64()).map(|time| ("per_piece".into(), number(time / base))));
    }
    if let Some((std_dev, mean)) = values.value(line, StdDev).filter(|it| *it != 0).zip(times.get_mut("duration")) {
        *mean = json!({"distribution": "normal", "mean": mean, "std_dev": std_dev});
    }
    let has_work = ["duration", "per_piece"].iter().any(|&name| times.get(name).is_some_and(|time| *time != 0));
    // A step without work would be skipped, and its setup with it.
    if !has_work && with_duration && times.get("setup").is_some_and(|setup| *setup != 0) {
        let setup = times.shift_remove("setup").unwrap_or_default();
        times.insert("duration".into(), setup);
    }
    if [Duration, PerPiece, Rate, Setup].iter().all(|&field| line.cell(field).is_none()) {
        [Duration, PerPiece, Rate]
            .into_iter()
            .find(|&field| line.table.has(field))
            .and_then(|field| values.require(line, field));
    } else if with_duration && !times.contains_key("per_piece") {
        if line.cell(Duration).is_none() && line.cell(Setup).is_some() {
            values.remark(line, "there is a setup but no time for the work, so the setup is all that it takes");
        }
        times.entry("duration").or_insert(0.into());
    }
    times
}
