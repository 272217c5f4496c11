//! Sheets of cells, from any kind of file. The readers count cells and text as they go, so a file's memory is bounded
//! by what it holds, not by what it claims or repeats. They also keep what a person sees beside the values: struck-out
//! text, hidden rows, and units in number formats.
//!
//! `delimited`, `xlsx`, `xlsb`, `xls`, `ods`, `xml_2003` and `html` each read one format into the `builder`. `xml`
//! reads the parts of zipped workbooks, `shown` interprets number formats, `struck` struck-out text, and `merging`
//! merged cells.

mod builder;
pub mod delimited;
mod html;
mod merging;
mod ods;
mod shown;
mod struck;
mod xls;
mod xlsb;
mod xlsx;
mod xml;
mod xml_2003;

use std::borrow::Cow;

use jiff::civil::{self, DateTime};

pub use self::builder::{Book, LONG_TEXTS, trimmed};
use self::builder::{Content, Stored};
pub use self::html::{declared_encoding, is_web_archive, read_web_archive};
pub use self::xls::{is_one as is_xls, read as read_xls};
pub use self::xml::Archive;
use crate::json::{Faults, shortened};
use crate::model::TimeUnit;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    /// Trimmed, and not empty.
    Text(&'a str),
    /// Text that was written as `="…"`. It is not trimmed or split, and never stands for an empty cell.
    Exact(&'a str),
    Number(f64),
    /// Shown with leading zeros, in so many digits.
    Padded(f64, u8),
    /// Shown with a unit of time, as by the format `0.0 "h"`.
    InUnit(f64, TimeUnit),
    Day(civil::Date),
    Moment(DateTime),
    Seconds(f64),
    /// Seconds that are shown as hours and minutes alone.
    HoursAndMinutes(f64),
    /// Such as `#REF!`.
    Error(&'a str),
    /// A formula without a stored value.
    Uncomputed,
}

impl<'a> Cell<'a> {
    /// The cell's text as a person sees it.
    pub fn text(self) -> Cow<'a, str> {
        let clock = |seconds: f64| format!("{}:{:02}", (seconds / 3600.0).trunc(), (seconds / 60.0 % 60.0).trunc());
        match self {
            Self::Text(text) | Self::Exact(text) | Self::Error(text) => text.into(),
            Self::Number(number) => number.to_string().into(),
            Self::Padded(number, width) => format!("{number:0>0$}", usize::from(width)).into(),
            Self::InUnit(number, unit) => format!("{number} {}", ["s", "min", "h", "d"][unit as usize]).into(),
            Self::Day(date) => date.to_string().into(),
            Self::Moment(moment) => moment.strftime("%Y-%m-%d %H:%M:%S").to_string().into(),
            Self::Seconds(seconds) => format!("{}:{:02}", clock(seconds), (seconds % 60.0).round()).into(),
            Self::HoursAndMinutes(seconds) => clock(seconds).into(),
            Self::Uncomputed => "=…".into(),
        }
    }

    /// The cell's text, if it was typed as text.
    pub fn typed(self) -> Option<&'a str> {
        if let Self::Text(text) | Self::Exact(text) = self { Some(text) } else { None }
    }

    pub fn quoted(self) -> String {
        format!("{:?}", shortened(&self.text()))
    }
}

/// A row that is not empty.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    cells: &'a [Stored],
    text: &'a str,
}

impl<'a> Row<'a> {
    /// Its number in the file, from 1.
    pub fn number(self) -> u32 {
        self.cells[0].row + 1
    }

    pub fn get(self, column: usize) -> Option<Cell<'a>> {
        let at = self.cells.binary_search_by_key(&column, |cell| cell.column.into()).ok()?;
        Some(self.cells[at].content().view(self.text))
    }

    /// Its cells that are not empty, with their columns.
    pub fn cells(self) -> impl DoubleEndedIterator<Item = (usize, Cell<'a>)> + ExactSizeIterator {
        self.cells.iter().map(move |cell| (cell.column.into(), cell.content().view(self.text)))
    }
}

pub struct Sheet<'a> {
    pub name: &'a str,
    pub rows: Vec<Row<'a>>,
    pub is_hidden: bool,
    /// Present for delimited text.
    pub delimiter: Option<u8>,
    /// The row, from 1, and the column of each cell with struck-out text, in order. The cells no longer have that text.
    pub struck: &'a [(u32, u16)],
    /// The first and the last row of each hidden range, from 1, in order.
    pub hidden: &'a [(u32, u32)],
}

impl Sheet<'_> {
    /// The position in `rows` of the row with this number, unless that is empty.
    pub fn position_of(&self, number: u32) -> Option<usize> {
        self.rows.binary_search_by_key(&number, |row| row.number()).ok()
    }

    /// Whether a cell of the column has struck-out text in one of these rows.
    pub fn has_struck(&self, rows: std::ops::RangeInclusive<u32>, column: usize) -> bool {
        let from = &self.struck[self.struck.partition_point(|cell| cell.0 < *rows.start())..];
        from.iter().take_while(|cell| cell.0 <= *rows.end()).any(|cell| usize::from(cell.1) == column)
    }

    pub fn is_row_hidden(&self, number: u32) -> bool {
        self.hidden.get(self.hidden.partition_point(|range| range.1 < number)).is_some_and(|range| range.0 <= number)
    }
}

/// Adds the sheets of a zipped workbook. Returns false if the archive is not a workbook.
pub fn read_zipped(archive: &mut Archive, book: &mut Book, faults: &mut Faults) -> Result<bool, String> {
    Ok(xlsb::read(archive, book, faults)? || xlsx::read(archive, book)? || ods::read(archive, book)?)
}

/// Adds the sheets of a text that begins with a tag. A web page without names for them has the `name`.
pub fn read_markup(text: &str, name: &str, book: &mut Book) -> Result<(), String> {
    if xml_2003::is_one(text) { xml_2003::read(text, book) } else { html::read(text, name, book) }
}

fn unreadable(cause: impl std::fmt::Display) -> String {
    format!("The file cannot be read as a workbook ({}). Save it again as .xlsx or CSV.", shortened(&cause.to_string()))
}
