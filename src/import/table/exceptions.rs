//! The sheets that add to what machines, people and tools have: holidays, downtime, overtime, own shifts and setups.

use jiff::ToSpan;

use super::fields::Field;
use super::header::Table;
use super::plant::{Owner, Plant};
use super::rosters::{has_owner, read_shift};
use super::rows::lines;
use super::values::{Line, Values};
use crate::import::grid::Cell;
use crate::import::words::is_nothing;
use crate::instance::{PeriodKind, PeriodSpec, SetupSpec, WorkSpec};
use crate::json::{Typed, footprint_of};

const MOST_HOLIDAYS: usize = 10_000;
/// In place of a setup's duration, this forbids the change of family.
pub const FORBIDDEN: &str = "X";

/// Gives a copy of the entry to each machine, person or tool that the row names. `list` finds the list of this `name`
/// there.
fn give<T: Typed + Clone>(
    values: &mut Values,
    plant: &mut Plant,
    line: Line,
    entry: Option<T>,
    name: &str,
    list: impl Fn(&mut Plant, Owner) -> Option<&mut Vec<T>>,
) -> Option<()> {
    let owners = plant.owners(values, line)?;
    let entry = entry?;
    values.spent += owners.len() * footprint_of("", &entry);
    for owner in if values.is_spent() { Vec::new() } else { owners } {
        let list = list(plant, owner)?;
        values.mark_origin(line, format!("{}/{name}/{}", owner.pointer(), list.len()));
        list.push(entry.clone());
    }
    Some(())
}

pub fn read_holidays(values: &mut Values, table: &Table) -> Vec<String> {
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
        values.mark_used(line);
        holidays.extend(days.take(room).map(|day| day.to_string()));
    }
    holidays
}

pub fn read_periods(values: &mut Values, table: &Table, plant: &mut Plant, kind: PeriodKind) {
    for line in lines(values, table) {
        let [start, end] = [Field::Start, Field::End].map(|field| values.required(line, field));
        let end = values.end_after(start.as_ref(), end);
        if !has_owner(line) {
            values.remark(line, "no machine is named, so all were taken");
        }
        let amount = values.get(line, Field::AffectedUnits);
        let period = (start.is_some() && end.is_some()).then_some(PeriodSpec { start, end, amount });
        let name = if kind == PeriodKind::Downtime { "downtime" } else { "overtime" };
        give(values, plant, line, period, name, |plant, owner| Some(plant.hours_mut(owner).periods_mut(kind)));
    }
}

/// The rows of a sheet of shifts that name their owners.
pub fn read_own_shifts(values: &mut Values, table: &Table, plant: &mut Plant) {
    for line in lines(values, table).into_iter().filter(|&line| has_owner(line)) {
        let shift = read_shift(values, line, true);
        give(values, plant, line, shift, "shifts", |plant, owner| {
            Some(plant.hours_mut(owner).shifts.get_or_insert_default())
        });
    }
}

fn is_forbidden(cell: Cell) -> bool {
    cell.typed().is_some_and(|text| [FORBIDDEN, "×", "forbidden"].iter().any(|word| text.eq_ignore_ascii_case(word)))
}

pub fn read_setups(values: &mut Values, table: &Table, plant: &mut Plant) {
    for line in lines(values, table) {
        let Some(from) = values.required_name(line, Field::FromFamily) else { continue };
        let mut changes = Vec::new();
        if table.is_matrix {
            for (at, column) in table.columns.iter().enumerate().filter(|(_, it)| it.field.is_none() && !it.is_mapped) {
                let Some(cell) = line.row.get(column.index).filter(|cell| !is_nothing(&cell.text())) else { continue };
                let to = values.spellings.of(Field::ToFamily, column.title.clone());
                if is_forbidden(cell) {
                    // People cross out the diagonal, because nothing changes there.
                    changes.extend((to != from).then_some((to, None)));
                } else if let Some(time) =
                    values.read_at(line, at, cell, |values, cell| values.length(line, column, cell))
                {
                    changes.push((to, Some(WorkSpec::units(time))));
                }
            }
        } else {
            values.require(line, Field::Duration);
            let to = values.required_name(line, Field::ToFamily);
            let is_forbidden = line.cell(Field::Duration).is_some_and(is_forbidden);
            changes.extend(to.zip(if is_forbidden { Some(None) } else { values.get(line, Field::Duration).map(Some) }));
        }
        changes.retain(|(to, duration)| *to != from || *duration != Some(WorkSpec::units(0.0)));
        if changes.is_empty() {
            values.mark_used(line);
        }
        for (to, duration) in changes {
            let duration = match duration {
                Some(WorkSpec::Certain(duration)) => Some(duration),
                Some(WorkSpec::Random(_)) => {
                    values.fault(line, Field::Duration, "a setup cannot be random. Give a plain length of time");
                    continue;
                }
                None => None,
            };
            let forbidden = duration.is_none().then_some(true);
            let setup = SetupSpec { from: Some(from.as_str().into()), to: Some(to.into()), duration, forbidden };
            give(values, plant, line, Some(setup), "setups", |plant, owner| match owner {
                Owner::Machine(at) => Some(&mut plant.machines.entries[at].setups),
                Owner::Resource(_) => None,
            });
        }
    }
}
