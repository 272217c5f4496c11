//! Sheets of cells, from any kind of file. The readers are this project's own, since they count cells and text as they
//! go. A file's memory is then bounded by what it holds, not by what it claims or repeats.
//!
//! `delimited`, `xlsx`, `xls` and `ods` each read one format into the `builder`. `xml` reads the parts of zipped
//! workbooks, and `shown` interprets number formats.

mod builder;
pub mod delimited;
mod ods;
mod shown;
mod xls;
mod xlsx;
mod xml;

use std::borrow::Cow;

use jiff::civil::{self, DateTime};

pub use self::builder::{Book, LONG_TEXTS, trimmed};
use self::builder::{Content, Stored};
pub use self::xml::Archive;
use crate::json::shortened;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    /// Trimmed, and not empty.
    Text(&'a str),
    /// Text that was written as `="…"`. It is not trimmed or split, and never stands for an empty cell.
    Exact(&'a str),
    Number(f64),
    /// Shown with leading zeros, in so many digits.
    Padded(f64, u8),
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
}

/// Adds the sheets of a zipped workbook. Returns false if the archive is not a workbook.
pub fn read_zipped(archive: &mut Archive, book: &mut Book) -> Result<bool, String> {
    Ok(xlsx::read(archive, book)? || ods::read(archive, book)?)
}

pub use self::xls::{MARK as XLS_MARK, read as read_xls};

fn unreadable(cause: impl std::fmt::Display) -> String {
    format!("The file cannot be read as a workbook ({}). Save it again as .xlsx or CSV.", shortened(&cause.to_string()))
}
