//! Lets the cells decide what the headings of a table of operations leave open, and warns of what was made of columns.

use std::collections::HashSet;

use super::fields::Field;
use super::header::Table;
use super::headings::Fit;
use super::kinds::Kind;
use super::matrices::machine_columns;
use super::step_numbers::is_step_number;
use crate::import::grid::Row;
use crate::import::words::{is_among, is_nothing};
use crate::json::{Faults, WarningCode};

/// This many rows are examined to find the job's column.
const SAMPLE: usize = 5000;

/// `kinds` are those of the file's other tables.
pub fn refine(table: &mut Table, kinds: &[Kind], faults: &mut Faults) {
    let is_step = matches!(table.kind, Kind::Operations | Kind::Routings) && !table.is_matrix;
    if is_step {
        choose_step(table);
    }
    if is_step && table.kind == Kind::Operations {
        choose_job(table, faults);
    }
    if is_step && !table.has(Field::Name) {
        table.candidates(Field::Name).first().into_iter().for_each(|it| table.assign(it.1, Some(Field::Name), false));
    }
    let is_guessed = |table: &Table, field| table.column(field).is_some_and(|it| it.is_doubtful);
    for field in [Field::Needs, Field::Tool, Field::Skill] {
        if is_guessed(table, field) && !kinds.contains(&Kind::Resources) {
            table.free(field);
        }
    }
    if table.kind == Kind::Materials && !table.has(Field::At) && !table.has(Field::Stock) {
        table.place(Field::Quantity).into_iter().for_each(|at| table.assign(at, Some(Field::Stock), false));
    }
}

/// A column such as `Op` is the step if it has a number wherever there is a machine.
fn choose_step(table: &mut Table) {
    if table.column(Field::Step).is_none_or(|column| !column.is_doubtful) {
        return;
    }
    table.free(Field::Step);
    let name = table.free(Field::Name);
    let is_numbered = |&(_, at): &(Fit, usize)| {
        let index = table.columns[at].index;
        let title = table.top.get(table.columns[at].index);
        let rows = table.rows.iter().filter(|&&row| table.cell(row, Field::Machine).is_some());
        let mut cells = rows.map(|row| row.get(index)).filter(|&cell| cell != title);
        cells.all(|cell| cell.is_some_and(is_step_number))
    };
    match table.candidates(Field::Step).into_iter().find(is_numbered) {
        Some((_, at)) => table.assign(at, Some(Field::Step), false),
        None => name.into_iter().for_each(|at| table.assign(at, Some(Field::Name), false)),
    }
    // The name is chosen anew, once the job is.
    if table.column(Field::Name).is_some_and(|column| !column.is_mapped) {
        table.free(Field::Name);
    } else if let Some(at) = name.filter(|&at| table.columns[at].is_mapped) {
        table.assign(at, Some(Field::Name), false);
    }
}

/// A job has several steps, each once, and its rows mostly stand together.
fn choose_job(table: &mut Table, faults: &mut Faults) {
    let Some(first) = table.place(Field::Job).filter(|&at| !table.columns[at].is_mapped) else { return };
    // Without numbers for its steps, a job of one step may well be part of a larger order.
    if table.columns[first].heading.key.starts_with("job") && !table.has(Field::Step) {
        return;
    }
    let name = table.place(Field::Name).filter(|&at| !table.columns[at].is_mapped);
    name.inspect(|_| _ = table.free(Field::Name));
    let others = table.candidates(Field::Job).into_iter().filter(|(fit, _)| fit.rank < Fit::LOCAL).map(|it| it.1);
    let places: Vec<usize> = [first].into_iter().chain(others).take(10).collect();
    if places.len() < 2 {
        return;
    }
    let best = places.iter().copied().rev().max_by_key(|&at| likeness(table, table.columns[at].index)).unwrap_or(first);
    table.assign(best, Some(Field::Job), false);
    if best != first {
        let [taken, other] = [best, first].map(|at| &table.columns[at].title);
        faults.warn(
            WarningCode::ReadingAssumed,
            format!(
                "{taken:?} was taken as the order, and not {other:?}, as its rows make routes. To change that, map the \
             column `job`."
            ),
        );
    }
}

fn likeness(table: &Table, index: usize) -> [bool; 3] {
    let text = |row: Row, index: Option<usize>| Some(row.get(index?)?.text().into_owned()).filter(|it| !is_nothing(it));
    let [step, machine] = [Field::Step, Field::Machine].map(|field| table.column(field).map(|column| column.index));
    let mut rows = Vec::<[Option<String>; 3]>::new();
    let mut runs = 0;
    for &row in table.rows.iter().take(SAMPLE).filter(|&&row| text(row, machine).is_some()) {
        let above = rows.last().and_then(|above| above[0].clone());
        let job = text(row, Some(index)).or(above.clone());
        runs += usize::from(job != above);
        rows.push([job, text(row, step.or(machine)), text(row, machine)]);
    }
    let [jobs, steps, ways] = [1, 2, 3].map(|width| rows.iter().map(|row| &row[..width]).collect::<HashSet<_>>().len());
    let has_routes = steps > jobs && 2 * ways > rows.len();
    [step.is_none() || ways == rows.len(), has_routes, has_routes && runs == jobs]
}

/// The error names a heading that stands twice.
pub fn warn_of_columns(table: &Table, faults: &mut Faults) -> Result<(), String> {
    let is_work = matches!(table.kind, Kind::Operations | Kind::Routings);
    let place = format!("{} {}", table.locate("row"), table.top.number());
    for (taken, other) in table.twins().filter(|_| is_work) {
        if taken.heading.unit == other.heading.unit {
            return Err(format!("{place}: the column {:?} is there twice. Remove or rename one.", other.title));
        }
        let message =
            format!("{place}: {:?} was read, and not {:?}. To change that, map the other.", taken.title, other.title);
        faults.warn(WarningCode::ReadingAssumed, message);
    }
    if let Some((machines, _)) = table.machine_rows {
        let message = format!(
            "The sheet {:?} was read as the machines, and {:?} as their times.",
            machines.name, table.sheet.name
        );
        faults.warn(WarningCode::ReadingAssumed, message);
    } else if table.is_matrix && is_work {
        let machines: Vec<_> =
            machine_columns(table).iter().take(30).map(|&at| table.columns[at].title.as_str()).collect();
        let message = format!("These columns were read as machines, in this order: {}.", machines.join(", "));
        faults.warn(WarningCode::ReadingAssumed, message);
    }
    // Only orders and operations have metadata.
    let is_remark = |key: &str| is_among(key, "name description reason note notes comment remark bezeichnung grund");
    let unused = table.columns.iter().filter(|it| it.field.is_none() && !it.is_mapped && !is_remark(&it.heading.key));
    let unused: Vec<_> = unused.take(50).map(|column| column.title.as_str()).collect();
    if !unused.is_empty() && !table.is_matrix && !is_work && table.kind != Kind::Orders {
        let message = format!("These columns of sheet {:?} were not used: {}.", table.sheet.name, unused.join(", "));
        faults.warn(WarningCode::ColumnsIgnored, message);
    }
    Ok(())
}
