//! The sheets that add to what machines, people and tools have: holidays, downtime, overtime, own shifts and setups.

use jiff::ToSpan;
use serde_json::{Value, json};

use super::fields::Field;
use super::header::Table;
use super::plant::Plant;
use super::rosters::{has_owner, read_shift};
use super::rows::lines;
use super::values::{Line, Values, size};
use super::words::is_nothing;
use crate::formats::json::number;

const MOST_HOLIDAYS: usize = 10_000;

/// Adds an entry to a list of each machine, person or tool that the row names.
fn give(values: &mut Values, plant: &mut Plant, line: Line, list: &str, entry: Option<Value>) -> Option<()> {
    let ((register, places), entry) = (plant.owners(values, line)?, entry?);
    values.spent += places.len() * (size("", &entry) - 60);
    places.into_iter().filter(|_| !values.is_spent()).for_each(|at| register.push(at, list, entry.clone()));
    Some(())
}

pub fn read_holidays(values: &mut Values, table: &Table) -> Vec<Value> {
    let mut holidays = Vec::new();
    for line in lines(values, table) {
        values.require(line, Field::Start);
        let [first, last] =
            [Field::Start, Field::End].map(|it| values.read(line, it, |values, cell| Ok(values.moment(cell)?.date())));
        if first.zip(last).is_some_and(|(first, last)| last < first) {
            values.fault(line, Field::End, "it ends before it starts. Swap or correct them");
        }
        let days =
            first.into_iter().flat_map(|first| first.series(1.day())).take_while(|&day| Some(day) <= last.or(first));
        let room = MOST_HOLIDAYS + 1 - holidays.len();
        holidays.extend(days.take(room).map(|day| Value::from(day.to_string())));
    }
    holidays
}

/// `list` is `downtime` or `overtime`.
pub fn read_spans(values: &mut Values, table: &Table, plant: &mut Plant, list: &str) {
    for line in lines(values, table) {
        let [start, end] = [Field::Start, Field::End]
            .map(|field| values.require(line, field).and_then(|()| values.value(line, field)));
        if !has_owner(line) {
            values.remark(line, "no machine is named, so all were taken");
        }
        give(values, plant, line, list, start.zip(end).map(|(start, end)| json!({"start": start, "end": end})));
    }
}

/// The rows of a sheet of shifts that name their owners.
pub fn read_own_shifts(values: &mut Values, table: &Table, plant: &mut Plant) {
    for line in lines(values, table).into_iter().filter(|&line| has_owner(line)) {
        let shift = read_shift(values, line, true);
        give(values, plant, line, "shifts", shift);
    }
}

pub fn read_setups(values: &mut Values, table: &Table, plant: &mut Plant) {
    for line in lines(values, table) {
        let Some(from) = values.required_name(line, Field::FromFamily) else { continue };
        let mut changes = Vec::new();
        if table.is_matrix {
            for (at, column) in table.columns.iter().enumerate().filter(|(_, it)| it.field.is_none() && !it.is_mapped) {
                let cell = line.row.get(column.index).filter(|cell| !is_nothing(&cell.text()));
                let time = cell
                    .and_then(|cell| values.read_at(line, at, cell, |values, cell| values.length(line, column, cell)));
                changes.extend(time.map(|time| (column.title.clone(), number(time))));
            }
        } else {
            values.require(line, Field::Duration);
            changes.extend(values.required_name(line, Field::ToFamily).zip(values.value(line, Field::Duration)));
        }
        for (to, duration) in changes.into_iter().filter(|(to, duration)| *to != from || *duration != 0) {
            give(values, plant, line, "setups", Some(json!({"from": from, "to": to, "duration": duration})));
        }
    }
}
