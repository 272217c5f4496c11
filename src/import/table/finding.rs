//! Finds the table in each sheet, by the sheet's name and its headings.

use super::fields::Field;
use super::header::{Column, Table};
use super::headings::Heading;
use super::kinds::{Kind, OF_ORDER};
use super::numbers::number_with;
use super::words::{is_nothing, is_total};
use crate::import::grid::{Cell, Sheet};
use crate::import::options::Mapping;

/// How many rows may stand above a header, and in all of a file how many cells are tried as headings.
pub const DEPTH: usize = 50;
const MOST_TRIED: usize = 50_000;

pub struct Finder<'m> {
    pub mapping: &'m Mapping,
    /// The number of sheets in the whole file.
    pub sheets: usize,
    /// The user has said what kind of shop it is.
    pub knows_shop: bool,
}

impl Finder<'_> {
    /// The rows that may be the header, each with its columns.
    pub fn headers<'a>(&self, sheet: &'a Sheet<'a>) -> Vec<(usize, Vec<Column>)> {
        let mut room = MOST_TRIED / self.sheets.max(1);
        let rows = sheet.rows.iter().take(DEPTH).map(|&row| Column::all_of(row));
        let has_room = |columns: &Vec<Column>| {
            let had_room = room > 0;
            room = room.saturating_sub(columns.len());
            had_room
        };
        rows.take_while(has_room).enumerate().collect()
    }

    pub fn table<'a>(&self, sheet: &'a Sheet<'a>) -> Option<Table<'a>> {
        let headers = self.headers(sheet);
        let all =
            |kind: Kind| headers.iter().map(move |(at, it)| Table::new(kind, sheet, *at, it.clone(), self.mapping));
        let find = |kind: Kind| all(kind).find(|table| table.missing().is_empty());
        let is_told = |table: &Table| table.kind.telling().iter().any(|&field| table.has(field));
        let named = if self.sheets > 1 { Kind::by_name(sheet.name) } else { Vec::new() };

        let operations = find(Kind::Operations);
        // A routing's `Name` is that of the operation, not of an order.
        let is_by_part = |table: &Table| {
            let job = table.column(Field::Job).filter(|column| !column.is_mapped);
            job.is_some_and(|it| it.heading.key == "name" || (it.heading.key == "id" && named == [Kind::Routings]))
                && table.has(Field::Part)
                && self.sheets > 1
                && !table.has(Field::Due)
        };
        if let Some(table) = operations.filter(|table| named != [Kind::Progress] && !is_by_part(table)) {
            return Some(table);
        }
        let by_name = named
            .iter()
            .filter_map(|&kind| find(kind))
            .find(|table| named.len() == 1 || is_told(table) || table.kind == Kind::Machines);
        let others = if self.sheets > 1 { Kind::ALL } else { &[Kind::Routings] };
        by_name
            .or_else(|| all(Kind::Setups).filter(|_| named == [Kind::Setups]).find_map(as_setup_matrix))
            .or_else(|| headless(sheet, &named, self.mapping))
            .or_else(|| all(Kind::Operations).find_map(|table| self.as_job_matrix(table)))
            .or_else(|| others.iter().filter_map(|&kind| find(kind)).find(is_told))
    }

    /// A row per job and a column per machine. Where a column of text could be the machine, it is not guessed.
    fn as_job_matrix<'a>(&self, mut table: Table<'a>) -> Option<Table<'a>> {
        let stem = |column: &Column| Heading::new(column.title.trim_end_matches(|it: char| !it.is_alphabetic()));
        let has_numbered = |field| table.columns.iter().any(|it| stem(it).fit(Kind::Operations, field).is_some());
        let is_plain = [Field::Machine, Field::Duration, Field::PerPiece, Field::Step].iter().all(|&it| !table.has(it));
        if !table.has(Field::Job) || !is_plain || (has_numbered(Field::Machine) && has_numbered(Field::Duration)) {
            return None;
        }
        for &field in Field::ALL.iter().filter(|field| !OF_ORDER.contains(field) && **field != Field::Status) {
            table.free(field);
        }
        let free: Vec<&Column> = table.columns.iter().filter(|it| it.field.is_none() && !it.is_mapped).collect();
        let machines = free.iter().filter(|column| is_machine_column(&table, column)).count();
        let has_text = free.iter().any(|column| !is_machine_column(&table, column) && !is_total(&column.title));
        table.is_matrix = true;
        (machines >= 2 && (self.knows_shop || !has_text)).then_some(table)
    }
}

pub fn is_machine_column(table: &Table, column: &Column) -> bool {
    let is_time = |cell: Cell| match cell.typed() {
        Some(text) => is_nothing(text) || ['.', ','].iter().any(|&mark| number_with(text, mark).is_some()),
        None => !matches!(cell, Cell::Day(_) | Cell::Moment(_)),
    };
    // A few faulty cells are reported later.
    let (times, others) = table.cells_at(column.index).take(200).partition::<Vec<_>, _>(|&cell| is_time(cell));
    column.field.is_none() && !column.is_mapped && !is_total(&column.title) && times.len() > 2 * others.len()
}

/// A row per family before, and a column per family after.
fn as_setup_matrix(mut table: Table) -> Option<Table> {
    let names: Vec<_> = table.top.cells().map(|cell| cell.1).collect();
    let first = table.rows.first()?.cells().find(|cell| names.contains(&cell.1))?.0;
    [Field::FromFamily, Field::ToFamily, Field::Duration].into_iter().for_each(|field| _ = table.free(field));
    if table.columns.iter().all(|column| column.index != first) {
        table.columns.push(Column {
            index: first,
            title: Field::FromFamily.title().into(),
            ..table.columns[0].clone()
        });
        table.columns.last_mut()?.field = None;
    }
    table.assign(table.columns.iter().position(|column| column.index == first)?, Some(Field::FromFamily), false);
    table.is_matrix = true;
    Some(table)
}

/// Settings and holidays need no header.
fn headless<'a>(sheet: &'a Sheet<'a>, named: &[Kind], mapping: &Mapping) -> Option<Table<'a>> {
    let (kind, fields): (_, &[Field]) = match named {
        [Kind::Settings] => (Kind::Settings, &[Field::Setting, Field::Value]),
        [Kind::Holidays] => (Kind::Holidays, &[Field::Start]),
        _ => return None,
    };
    let at = sheet.rows.iter().position(|row| row.cells().len() >= fields.len())?;
    let mut columns = Column::all_of(sheet.rows[at]);
    columns.truncate(fields.len());
    columns
        .iter_mut()
        .zip(fields)
        .for_each(|(it, field)| (it.title, it.heading) = (field.title().into(), Heading::new(field.title())));
    let mut table = Table::new(kind, sheet, at, columns, mapping);
    table.rows = &sheet.rows[at..];
    Some(table)
}
