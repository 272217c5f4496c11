//! Finds the table in each sheet, by the sheet's name and its headings.

use super::fields::Field;
use super::header::{Column, Table};
use super::headings::Heading;
use super::kinds::Kind;
use super::matrices::{as_job_matrix, as_setup_matrix};
use crate::import::grid::Sheet;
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
            .or_else(|| all(Kind::Operations).find_map(|table| as_job_matrix(table, self.knows_shop)))
            .or_else(|| others.iter().filter_map(|&kind| find(kind)).find(is_told))
    }

    /// The fields that a sheet lacks to be of this kind, under its likeliest header.
    pub fn lacking<'a>(&self, sheet: &'a Sheet<'a>, kind: Kind) -> Vec<Field> {
        let tables = self.headers(sheet).into_iter().map(|(at, it)| Table::new(kind, sheet, at, it, self.mapping));
        tables.map(|table| table.missing()).min_by_key(Vec::len).unwrap_or_default()
    }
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
