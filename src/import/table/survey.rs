//! What the reader saw in a file, so that a client can show it and ask which column is which.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

use super::fields::Field;
use super::finding::Finder;
use super::header::Table;
use super::kinds::Kind;
use super::origins::Origins;
use crate::import::grid::{Row, Sheet};
use crate::json::{Faults, shortened};

const SHOWN_ROWS: usize = 5;
const SHOWN_COLUMNS: usize = 100;

/// How a file of tables was read, or as far as it could be.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub struct Reading {
    pub tables: Vec<TableReading>,
    /// Those warnings that name rows and sheets which are not in the instance.
    pub left_out: Vec<String>,
    /// What its times were converted to, if it or the request names a unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<&'static str>,
    /// The file has dates or shifts, and the request must add `clock_start` and `time_zone`.
    pub needs_clock: bool,
    /// With `needs_clock`: the first and the last of its dates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dates: Option<Vec<String>>,
    #[serde(skip)]
    pub(super) origins: Arc<Origins>,
}

impl Reading {
    /// Tells the faults of the instance by their sheets, rows and columns. One that many jobs share is told once.
    pub fn locate(&self, faults: Faults) -> Faults {
        let mut faults = faults.without_repeats();
        faults.listed = faults.listed.into_iter().map(|fault| self.origins.locate(fault)).collect();
        faults
    }
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct TableReading {
    /// Empty for a single CSV file.
    pub sheet: String,
    /// Such as `Operations` or `Machines`.
    pub kind: &'static str,
    /// If not, `kind` and `columns` are a guess, which leaves out the fields that nothing suggests.
    pub is_recognised: bool,
    pub headings: Vec<String>,
    /// Its first rows, with a cell per heading.
    pub rows: Vec<Vec<String>>,
    /// By field, its heading, as `column=FIELD=HEADING` takes them.
    pub columns: BTreeMap<&'static str, String>,
    /// All fields that a table of this kind can have.
    pub fields: Vec<&'static str>,
}

impl TableReading {
    pub fn of(table: &Table, is_recognised: bool) -> Self {
        let columns = &table.columns[..table.columns.len().min(SHOWN_COLUMNS)];
        let row = |row: &Row| {
            columns.iter().map(|it| row.get(it.index).map_or(String::new(), |cell| shortened(&cell.text()))).collect()
        };
        Self {
            sheet: table.sheet.name.into(),
            kind: table.kind.name(),
            is_recognised,
            headings: columns.iter().map(|column| column.title.clone()).collect(),
            rows: table.rows.iter().take(SHOWN_ROWS).map(row).collect(),
            columns: table.columns.iter().filter_map(|it| Some((it.field?.name(), it.title.clone()))).collect(),
            fields: table.kind.fields().into_iter().map(Field::name).collect(),
        }
    }
}

/// The likeliest header of a sheet that has no known table, as one of operations.
pub fn likeliest<'a>(finder: &Finder, sheet: &'a Sheet<'a>) -> Option<Table<'a>> {
    let tables =
        finder.headers(sheet).into_iter().map(|(at, it)| Table::new(Kind::Operations, sheet, at, it, finder.mapping));
    let worth = |table: &Table| {
        let words = table.top.cells().filter(|cell| cell.1.typed().is_some_and(|it| it.contains(char::is_alphabetic)));
        (std::cmp::Reverse(table.missing().len()), words.count())
    };
    tables.filter(|table| table.columns.len() > 1).rev().max_by_key(worth)
}
