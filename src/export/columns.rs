//! The dispatch list's columns. The first eleven always stand; a later one only where the solution has a use for it.

use std::collections::BTreeSet;

use serde_json::{Map, Value};

use crate::run::results::{JobResult, Number, Row, Solution};

/// Further keys share one column, so that a key per job cannot square the table's size.
const MOST_METADATA_COLUMNS: usize = 100;

pub enum Cell {
    Empty,
    Text(String),
    Number(f64),
    /// RFC 3339, in the clock's zone.
    Stamp(String),
}

/// An operation, with its place on its machine from 1.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub row: &'a Row,
    pub job: &'a JobResult,
    pub sequence: u32,
}

pub struct Column {
    pub heading: String,
    pub cell: Box<dyn Fn(&Line) -> Cell>,
}

fn column(heading: impl Into<String>, cell: impl Fn(&Line) -> Cell + 'static) -> Column {
    Column { heading: heading.into(), cell: Box::new(cell) }
}

fn number(value: Option<Number>) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Number(value.0))
}

fn count(value: Option<impl Into<f64>>) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Number(value.into()))
}

fn stamp(value: &Option<String>) -> Cell {
    value.clone().map_or(Cell::Empty, Cell::Stamp)
}

pub fn columns(solution: &Solution, lines: &[Line]) -> Vec<Column> {
    let mut columns = vec![
        column("machine", |it| Cell::Text(it.row.machine.clone())),
        column("sequence", |it| count(Some(it.sequence))),
        column("job", |it| Cell::Text(it.row.job.clone())),
        column("operation", |it| Cell::Number(it.row.operation as f64)),
        column("operation_id", |it| it.row.operation_id.clone().map_or(Cell::Empty, Cell::Text)),
        column("start", |it| number(Some(it.row.start))),
        column("end", |it| number(Some(it.row.end))),
        column("setup", |it| number(it.row.setup)),
        column("not_before", |it| number(it.row.not_before)),
        column("due", |it| number(it.job.due)),
        column("tardiness", |it| number(it.job.due.and(Some(it.job.tardiness)))),
    ];
    if solution.clock.is_some() {
        columns.extend([
            column("start_at", |it| stamp(&it.row.start_at)),
            column("end_at", |it| stamp(&it.row.end_at)),
            column("due_at", |it| stamp(&it.job.due_at)),
        ]);
    }
    let mut optional = vec![
        column("quantity", |it| number(it.job.quantity)),
        column("unit", |it| count(it.row.unit)),
        column("batch", |it| count(it.row.batch)),
        column("resources", |it| held(it.row)),
    ];
    if solution.resources.is_some() {
        optional.extend([
            column("setup_start", |it| number(it.row.setup_start)),
            column("setup_end", |it| number(it.row.setup_end)),
            column("setup_start_at", |it| stamp(&it.row.setup_start_at)),
            column("setup_end_at", |it| stamp(&it.row.setup_end_at)),
        ]);
    }
    optional.extend(metadata_columns("job", lines, |line| line.job.metadata.as_ref()));
    optional.extend(metadata_columns("operation", lines, |line| line.row.metadata.as_ref()));
    optional.extend([
        column("route", |it| it.row.route.clone().map_or(Cell::Empty, Cell::Text)),
        column("lot", |it| count(it.row.lot.map(|lot| lot as f64))),
        column("pieces", |it| number(it.row.quantity)),
        column("supplied_by", |it| supplies(it.row)),
    ]);
    let is_used = |column: &Column| lines.iter().any(|line| !matches!((column.cell)(line), Cell::Empty));
    columns.extend(optional.into_iter().filter(is_used));
    columns
}

/// Such as `setter #0 (setup), fitters #2 (work)`.
fn held(row: &Row) -> Cell {
    let names: Vec<_> =
        row.resources.iter().flatten().map(|it| format!("{} #{} ({})", it.id, it.unit, it.during)).collect();
    if names.is_empty() { Cell::Empty } else { Cell::Text(names.join(", ")) }
}

/// Such as `40 x frame (WO-1)`.
fn supplies(row: &Row) -> Cell {
    let all: Vec<_> = row
        .supplied_by
        .iter()
        .flatten()
        .map(|it| format!("{} x {} ({})", it.quantity.0, it.material, it.job))
        .collect();
    if all.is_empty() { Cell::Empty } else { Cell::Text(all.join(", ")) }
}

type Metadata = for<'a> fn(&Line<'a>) -> Option<&'a Map<String, Value>>;

pub fn metadata_columns(owner: &str, lines: &[Line], metadata: Metadata) -> Vec<Column> {
    let keys: BTreeSet<&String> = lines.iter().filter_map(metadata).flat_map(Map::keys).collect();
    let own: BTreeSet<String> = keys.into_iter().take(MOST_METADATA_COLUMNS).cloned().collect();
    let of_key = |key: String| {
        column(format!("{owner}.{key}"), move |line| match metadata(line).and_then(|all| all.get(&key)) {
            Some(Value::String(text)) => Cell::Text(text.clone()),
            // An order number of twenty digits would be rounded as a number.
            Some(Value::Number(long)) if long.to_string().len() > 15 && !long.is_f64() => Cell::Text(long.to_string()),
            value => count(value.and_then(Value::as_f64)),
        })
    };
    let mut columns: Vec<Column> = own.iter().cloned().map(of_key).collect();
    columns.push(column(format!("{owner}_metadata"), move |line| {
        let others = metadata(line).into_iter().flatten().filter(|(key, _)| !own.contains(*key));
        let others: Map<String, Value> = others.map(|(key, value)| (key.clone(), value.clone())).collect();
        if others.is_empty() { Cell::Empty } else { Cell::Text(Value::Object(others).to_string()) }
    }));
    columns
}
