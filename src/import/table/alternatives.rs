//! The machines that a row gives an operation, and its times there.

use std::collections::HashSet;

use super::fields::Field;
use super::header::Table;
use super::lists::Item;
use super::plant::Plant;
use super::values::{Line, Values, name};
use crate::import::grid::Cell;
use crate::instance::{AlternativeSpec, DistributionKind, DistributionSpec, MOST_MACHINES, WorkSpec};
use crate::json::TimeValue;

/// The names that stand alone in some cell, which shows that they are machines.
pub struct MachineNames<'a>(HashSet<&'a str>);

impl<'a> MachineNames<'a> {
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
        // A comma may introduce a description, as in `Press, 200 t` and `Saw, large`.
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

    /// The row's alternatives, one for each of its machines.
    pub fn alternatives(&self, values: &mut Values, plant: &mut Plant, line: Line) -> Vec<AlternativeSpec> {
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
        let times = times(values, line, own_times.is_none());
        let mut alternatives = Vec::new();
        for (at, name) in names.into_iter().enumerate() {
            let Some(machine) = plant.machine(values, line, name).filter(|_| !values.is_spent()) else { continue };
            let duration = own_times.as_ref().map(|own| WorkSpec::units(own[at])).or(times.duration.clone());
            let alternative = AlternativeSpec { machine: Some(machine.into()), duration, ..times.clone() };
            values.spend_on(&alternative);
            alternatives.push(alternative);
        }
        alternatives
    }
}

/// The entries of a list as a program prints it.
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
fn own_times(values: &mut Values, line: Line, machines: usize) -> Option<Vec<f64>> {
    let cell = line.cell(Field::Duration)?;
    let column = line.table.column(Field::Duration)?;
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
        listed.iter().map(|time| values.length(line, column, Cell::Text(time))).collect()
    })
}

/// An alternative without its machine. `with_duration` is false if each of the row's machines has its own duration.
fn times(values: &mut Values, line: Line, with_duration: bool) -> AlternativeSpec {
    use Field::{Base, Cost, Duration, Needs, PerPiece, Rate, Setup, StdDev};
    let mut times = AlternativeSpec {
        setup: values.get(line, Setup),
        per_piece: values.get(line, PerPiece),
        cost: values.get(line, Cost),
        needs: values.get(line, Needs).unwrap_or_default(),
        duration: with_duration.then(|| values.get(line, Duration)).flatten(),
        ..AlternativeSpec::default()
    };
    times.needs.extend(values.tools_and_skills(line));
    if let Some(rate) = values.number(line, Rate) {
        match values.unit {
            Some(unit) => _ = times.per_piece.get_or_insert(TimeValue::Number(3600.0 / unit.seconds() / rate)),
            None => values.fault(line, Rate, "this counts in hours, and other cells have no unit. Set the `unit`"),
        }
    }
    // SAP gives the time for a base quantity.
    if let Some(base) = values.number(line, Base) {
        let time = if line.table.has(PerPiece) {
            times.per_piece.take().and_then(|time| time.as_number())
        } else {
            times.duration.take().and_then(|time| time.as_number())
        };
        times.per_piece = time.map(|time| TimeValue::Number(time / base)).or(times.per_piece);
    }
    let is_some_time = |time: &TimeValue| *time != TimeValue::ZERO;
    match (values.get(line, StdDev).filter(is_some_time), &times.duration) {
        (Some(std_dev), Some(WorkSpec::Certain(mean))) => {
            let normal = DistributionSpec::new(DistributionKind::Normal, vec![mean.clone(), std_dev]);
            times.duration = normal.map(|normal| WorkSpec::Random(Box::new(normal)));
        }
        (Some(_), Some(WorkSpec::Random(_))) => {
            values.fault(line, StdDev, "the duration is a distribution already. Remove one of the two");
        }
        _ => {}
    }
    let has_work = times.duration.as_ref().is_some_and(|work| *work != WorkSpec::units(0.0))
        || times.per_piece.as_ref().is_some_and(is_some_time);
    // A step without work would be skipped, and its setup with it.
    if !has_work && with_duration && times.setup.as_ref().is_some_and(is_some_time) {
        times.duration = times.setup.take().map(WorkSpec::Certain);
    }
    if [Duration, PerPiece, Rate, Setup].iter().all(|&field| line.cell(field).is_none()) {
        let wanted = [Duration, PerPiece, Rate].into_iter().find(|&field| line.table.has(field));
        wanted.and_then(|field| values.require(line, field));
    } else if with_duration && times.per_piece.is_none() {
        if line.cell(Duration).is_none() && line.cell(Setup).is_some() {
            values.remark(line, "there is a setup but no time for the work, so the setup is all that it takes");
        }
        times.duration.get_or_insert(WorkSpec::units(0.0));
    }
    times
}
