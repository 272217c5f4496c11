//! The sheets of an instance, each with only the columns that it needs.

use std::collections::{BTreeSet, HashMap};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};
use serde_json::{Map, Value};

use super::cells::{Cell, ToCell};
use crate::import::grid::{LONG_TEXTS, trimmed};
use crate::import::table::fields::Field;
use crate::import::table::spelling::{Kind, METADATA_PREFIX, is_known};
use crate::json::Metadata;
use crate::model::{Clock, TimeUnit};

/// A cell holds 32,767 units of UTF-16. A piece of this many bytes has fewer, even with its control characters escaped.
const LONGEST_PIECE: usize = 4500;
/// Further keys share one column, so that a key per job cannot square the sheet's size.
const MOST_METADATA_COLUMNS: usize = 50;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    /// By its place among the kind's fields.
    Field(usize, Field),
    Metadata(usize),
}

pub struct Sheet<'a> {
    kind: Kind,
    order: &'static [Field],
    clock: Option<&'a Clock>,
    rows: Vec<Vec<(Column, Cell)>>,
    keys: HashMap<String, usize>,
}

impl<'a> Sheet<'a> {
    /// `order` lists the columns that come first.
    pub fn new(kind: Kind, order: &'static [Field], clock: Option<&'a Clock>) -> Self {
        Self { kind, order, clock, rows: Vec::new(), keys: HashMap::new() }
    }

    pub fn row(&mut self) -> &mut Self {
        self.rows.push(Vec::new());
        self
    }

    pub fn put(&mut self, field: Field, cell: impl Into<Option<Cell>>) -> &mut Self {
        let place = self.order.iter().position(|&own| own == field).unwrap_or(usize::MAX);
        self.rows
            .last_mut()
            .zip(cell.into())
            .into_iter()
            .for_each(|(row, cell)| row.push((Column::Field(place, field), cell)));
        self
    }

    pub fn value(&mut self, field: Field, value: &dyn ToCell) -> &mut Self {
        self.put(field, value.to_cell(field, self.clock))
    }

    pub fn metadata(&mut self, metadata: &Option<Metadata>) -> &mut Self {
        let mut more = Map::new();
        for (key, value) in metadata.iter().flat_map(|given| given.0.iter()).filter(|(_, value)| !value.is_null()) {
            let cell = match value {
                Value::String(text) => Some(Cell::text(text)),
                _ => value.as_f64().filter(|number| number.abs() < 9e15).map(Cell::Number),
            };
            let has_room = self.keys.len() < MOST_METADATA_COLUMNS || self.keys.contains_key(key);
            match cell.filter(|_| has_room && !key.is_empty() && trimmed(key) == key).zip(self.rows.last_mut()) {
                Some((cell, row)) => {
                    let count = self.keys.len();
                    row.push((Column::Metadata(*self.keys.entry(key.clone()).or_insert(count)), cell));
                }
                None => _ = more.insert(key.clone(), value.clone()),
            }
        }
        self.put(Field::MoreMetadata, (!more.is_empty()).then(|| Cell::Text(Value::from(more).to_string())))
    }

    fn heading(&self, column: Column, columns: &[Column]) -> String {
        let field = match column {
            Column::Field(_, field) => field,
            Column::Metadata(place) => {
                let key = self.keys.iter().find(|key| *key.1 == place).map_or("", |key| key.0);
                let is_plain =
                    !is_known(self.kind, key) && key.chars().all(|it| it.is_alphanumeric() || " _-".contains(it));
                return if is_plain && !key.to_lowercase().contains("unit") {
                    key.into()
                } else {
                    format!("{METADATA_PREFIX}{key}")
                };
            }
        };
        let has_pieces = columns.iter().any(|column| matches!(column, Column::Field(_, Field::PerPiece)));
        let title = match (self.kind, field) {
            (Kind::Operations, Field::Duration) if !has_pieces => "Total duration",
            (Kind::Shifts, Field::Shifts) => "Shift",
            (Kind::Shifts, Field::Capacity) => "Head count",
            (Kind::Holidays, _) => "Date",
            _ => field.title(),
        };
        let unit = self.clock.filter(|_| field.is_length()).map(|clock| match clock.unit {
            TimeUnit::Seconds => "s",
            TimeUnit::Minutes => "min",
            TimeUnit::Hours => "h",
            TimeUnit::Days => "d",
        });
        unit.map_or(title.into(), |unit| format!("{title} ({unit})"))
    }

    pub fn write(self, book: &mut Writer) -> Result<(), XlsxError> {
        let columns: BTreeSet<Column> = self.rows.iter().flatten().map(|cell| cell.0).collect();
        let columns = Vec::from_iter(columns);
        let headings: Vec<String> = columns.iter().map(|&column| self.heading(column, &columns)).collect();
        let placed = |row: Vec<(Column, Cell)>| {
            let is_alone = row.len() == 1;
            let place = |(column, cell): (Column, Cell)| {
                let at = columns.binary_search(&column).unwrap_or(0);
                // A cell that is alone in its row could be mistaken for a note or for the header.
                match cell {
                    Cell::Text(text)
                        if is_alone && !text.starts_with("=\"") && (text.contains(' ') || text == headings[at]) =>
                    {
                        (at, Cell::exact(&text))
                    }
                    cell => (at, cell),
                }
            };
            row.into_iter().map(place).collect()
        };
        if self.rows.is_empty() {
            Ok(())
        } else {
            book.sheet(self.kind.name(), &headings, self.rows.into_iter().map(placed))
        }
    }
}

#[derive(Default)]
pub struct Writer {
    workbook: Workbook,
    long_texts: Vec<String>,
}

fn stand_in(number: usize) -> String {
    format!("→ {LONG_TEXTS}, row {}", number + 1)
}

impl Writer {
    pub fn sheet(
        &mut self,
        name: &str,
        headings: &[String],
        rows: impl Iterator<Item = Vec<(usize, Cell)>>,
    ) -> Result<(), XlsxError> {
        let [day, moment] = ["yyyy-mm-dd", "yyyy-mm-dd hh:mm"].map(|code| Format::new().set_num_format(code));
        let mut sheet = Worksheet::new();
        let mut dated = BTreeSet::new();
        sheet
            .set_name(name)?
            .write_row_with_format(0, 0, headings, &Format::new().set_bold())?
            .set_freeze_panes(1, 0)?;
        for (row, cells) in (1..).zip(rows) {
            for (column, cell) in cells.into_iter().map(|(column, cell)| (column as u16, cell)) {
                dated.extend(matches!(cell, Cell::Day(_) | Cell::Moment(_)).then_some(column));
                match cell {
                    Cell::Text(text) if text.len() > LONGEST_PIECE => {
                        self.long_texts.push(text);
                        sheet.write_string(row, column, stand_in(self.long_texts.len() - 1))?
                    }
                    Cell::Text(text) => sheet.write_string(row, column, text)?,
                    Cell::Number(number) => sheet.write_number(row, column, number)?,
                    Cell::Day(date) => {
                        sheet.write_datetime_with_format(row, column, on_wall_clock(date.into())?, &day)?
                    }
                    Cell::Moment(time) => {
                        sheet.write_datetime_with_format(row, column, on_wall_clock(time)?, &moment)?
                    }
                };
            }
        }
        sheet.set_autofit_max_row(200).set_autofit_max_width(320).autofit();
        dated.into_iter().try_for_each(|column| sheet.set_column_width(column, 18).map(drop))?;
        self.workbook.push_worksheet(sheet);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<u8>, XlsxError> {
        if !self.long_texts.is_empty() {
            let sheet = self.workbook.add_worksheet().set_name(LONG_TEXTS)?;
            for (row, mut text) in self.long_texts.iter().map(String::as_str).enumerate() {
                let mut pieces = vec![stand_in(row)];
                while !text.is_empty() {
                    let piece;
                    (piece, text) = text.split_at(text.floor_char_boundary(LONGEST_PIECE));
                    pieces.push(format!("=\"{piece}\""));
                }
                (0..)
                    .zip(pieces)
                    .try_for_each(|(column, piece)| sheet.write_string(row as u32, column, piece).map(drop))?;
            }
        }
        self.workbook.save_to_buffer()
    }
}

pub fn on_wall_clock(time: jiff::civil::DateTime) -> Result<ExcelDateTime, XlsxError> {
    ExcelDateTime::from_ymd(time.year() as u16, time.month() as u8, time.day() as u8)?.and_hms(
        time.hour() as u16,
        time.minute() as u8,
        time.second(),
    )
}
