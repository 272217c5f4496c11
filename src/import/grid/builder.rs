//! Collects cells within the limits, at 16 bytes each. Text that many cells share is kept once.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::merging::{self, Range};
use super::shown::{DAYS_TO_1904, Shown};
use super::struck::Visible;
use super::{Cell, Row, Sheet};

pub const MOST_CELLS: usize = 10_000_000;
pub const MOST_COLUMNS: usize = 16_384;
pub const MOST_SHEETS: usize = 200;
const MOST_ROWS: usize = 1_500_000;
/// The limit on the text that is kept, and also on the text of all cells when shared text is counted for each.
const MOST_TEXT: usize = 128 << 20;
/// So many formulas may all be 0 by chance.
const MOST_CHANCE_ZEROS: usize = 2;
/// The sheet for texts that are too long for a cell. Each row has the placeholder that stands for a text, and then its
/// pieces.
pub const LONG_TEXTS: &str = "Long texts";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    Exact,
    Error,
    Number(Shown),
    /// A formula's 0, which some programs store when they have not computed a value.
    Zero(Shown),
    /// A formula's empty text, which may mean the same.
    Blank,
    Uncomputed,
}

/// The bits are a number's, or the start and length of text.
#[derive(Clone, Copy)]
pub struct Content(Kind, u64);

impl Content {
    pub const UNCOMPUTED: Self = Self(Kind::Uncomputed, 0);
    pub const BLANK_RESULT: Self = Self(Kind::Blank, 0);

    /// A date must count from 1900, whatever its workbook does.
    pub fn of_number(number: f64, shown: Shown) -> Self {
        Self(Kind::Number(shown), number.to_bits())
    }

    fn span(self) -> std::ops::Range<usize> {
        let start = (self.1 >> 32) as usize;
        let length = self.1 as u32 as usize;
        if matches!(self.0, Kind::Text | Kind::Exact | Kind::Error) { start..start + length } else { 0..0 }
    }

    pub fn as_error(self) -> Self {
        Self(Kind::Error, self.1)
    }

    pub fn view(self, text: &str) -> Cell<'_> {
        match self.0 {
            Kind::Text => Cell::Text(&text[self.span()]),
            Kind::Exact => Cell::Exact(&text[self.span()]),
            Kind::Error => Cell::Error(&text[self.span()]),
            Kind::Number(shown) | Kind::Zero(shown) => shown.cell(f64::from_bits(self.1)),
            Kind::Blank | Kind::Uncomputed => Cell::Uncomputed,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Stored {
    pub row: u32,
    pub column: u16,
    kind: Kind,
    bits: u64,
}

impl Stored {
    pub fn content(self) -> Content {
        Content(self.kind, self.bits)
    }

    pub fn moved_to(self, row: u32, column: u16) -> Self {
        Self { row, column, ..self }
    }
}

#[derive(Default)]
struct Page {
    name: String,
    is_hidden: bool,
    delimiter: Option<u8>,
    cells: Vec<Stored>,
    merged: Vec<Range>,
    /// As in a [`Sheet`].
    struck: Vec<(u32, u16)>,
    hidden: Vec<(u32, u32)>,
}

/// What a workbook tells of the values that it has stored for its formulas.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Results {
    /// It asks to be recalculated when it is opened.
    Placeholders,
    /// Its program may have copied them from such a workbook.
    #[default]
    Unknown,
    Computed,
}

#[derive(Default)]
pub struct Book {
    text: String,
    pages: Vec<Page>,
    cells: usize,
    rows: usize,
    shown_text: usize,
    /// Whether any formula has a value other than 0.
    is_computed: bool,
    pub counts_from_1904: bool,
}

pub fn trimmed(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{200B}' | '\u{FEFF}'))
}

pub fn too_much(most: usize, what: &str) -> String {
    format!("The file has more than the limit of {most} {what}. Remove what is not needed, or plan a shorter period.")
}

impl Book {
    pub fn begin_sheet(&mut self, name: &str, is_hidden: bool, delimiter: Option<u8>) -> Result<(), String> {
        self.pages.push(Page { name: name.chars().take(200).collect(), is_hidden, delimiter, ..Page::default() });
        if self.pages.len() > MOST_SHEETS { Err(too_much(MOST_SHEETS, "sheets")) } else { Ok(()) }
    }

    /// Stores a text. Returns `None` if it is blank.
    pub fn text(&mut self, text: &str) -> Result<Option<Content>, String> {
        let text = trimmed(text);
        // Exports write ="007" to keep a spreadsheet from dropping the zeros.
        let exact = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        let (kind, text) = exact.map_or((Kind::Text, text), |exact| (Kind::Exact, exact));
        if self.text.len() + text.len() > MOST_TEXT {
            return Err(too_much(MOST_TEXT >> 20, "MiB of text"));
        }
        let content = Content(kind, ((self.text.len() as u64) << 32) | text.len() as u64);
        self.text.push_str(text);
        Ok((!text.is_empty() || exact.is_some()).then_some(content))
    }

    pub fn number(&self, number: f64, shown: Shown) -> Content {
        let shift = if self.counts_from_1904 && shown.is_date(number) { DAYS_TO_1904 } else { 0.0 };
        Content::of_number(number + shift, shown)
    }

    /// The stored value of a formula.
    pub fn computed(&mut self, content: Content) -> Content {
        match content {
            Content(Kind::Number(shown), 0) => Content(Kind::Zero(shown), 0),
            _ => {
                self.is_computed |= !matches!(content.0, Kind::Blank | Kind::Uncomputed);
                content
            }
        }
    }

    /// Stores a cell. Rows and columns count from 0.
    pub fn put(&mut self, row: usize, column: usize, content: Content) -> Result<(), String> {
        let page = self.pages.last_mut().ok_or_else(|| super::unreadable("a cell stands outside its sheets"))?;
        self.cells += 1;
        self.rows += usize::from(page.cells.last().is_none_or(|last| last.row as usize != row));
        self.shown_text += content.span().len();
        match () {
            () if column >= MOST_COLUMNS => return Err(too_much(MOST_COLUMNS, "columns")),
            () if self.rows > MOST_ROWS || row >= u32::MAX as usize => return Err(too_much(MOST_ROWS, "rows")),
            () if self.cells > MOST_CELLS => return Err(too_much(MOST_CELLS, "cells")),
            () if self.shown_text > MOST_TEXT => return Err(too_much(MOST_TEXT >> 20, "MiB of text")),
            () => page.cells.push(Stored { row: row as u32, column: column as u16, kind: content.0, bits: content.1 }),
        }
        Ok(())
    }

    /// Stores what is left of a cell, and notes whether it had struck-out text.
    pub fn put_visible(&mut self, row: usize, column: usize, cell: Visible) -> Result<(), String> {
        if let Some(page) = self.pages.last_mut().filter(|_| cell.has_struck_text) {
            self.cells += 1;
            if self.cells > MOST_CELLS {
                return Err(too_much(MOST_CELLS, "cells"));
            }
            page.struck.push((row_number(row), column.min(MOST_COLUMNS) as u16));
        }
        cell.content.map_or(Ok(()), |content| self.put(row, column, content))
    }

    pub fn merge(&mut self, rows: RangeInclusive<usize>, columns: RangeInclusive<usize>) {
        if let Some(page) = self.pages.last_mut().filter(|page| page.merged.len() < MOST_CELLS) {
            page.merged.extend(Range::new(rows, columns));
        }
    }

    /// Rows must be hidden from the top down.
    pub fn hide_rows(&mut self, rows: RangeInclusive<usize>) {
        let Some(page) = self.pages.last_mut().filter(|page| page.hidden.len() < MOST_ROWS) else { return };
        let [first, last] = [*rows.start(), *rows.end()].map(row_number);
        match page.hidden.last_mut() {
            Some(above) if first <= above.1.saturating_add(1) => above.1 = above.1.max(last),
            _ => page.hidden.push((first, last)),
        }
    }

    pub fn hide_sheet(&mut self) {
        self.pages.last_mut().into_iter().for_each(|page| page.is_hidden = true);
    }

    pub fn end_sheet(&mut self) -> Result<(), String> {
        let Some(page) = self.pages.last_mut() else { return Ok(()) };
        page.struck.sort_unstable();
        sort(&mut page.cells);
        let rows = self.rows;
        for copy in merging::copies(&page.cells, &std::mem::take(&mut page.merged))? {
            self.put(copy.row as usize, copy.column.into(), copy.content())?;
            self.rows = rows;
        }
        self.pages.last_mut().into_iter().for_each(|page| sort(&mut page.cells));
        Ok(())
    }

    /// Must be called after a workbook's last sheet.
    pub fn end_workbook(&mut self, first_sheet: usize, results: Results) -> Result<(), String> {
        let pages = &mut self.pages[first_sheet..];
        let is_zero = |cell: &Stored| matches!(cell.kind, Kind::Zero(_));
        let are_zeros_true = match results {
            Results::Placeholders => false,
            Results::Unknown => {
                pages.iter().flat_map(|it| &it.cells).filter(|it| is_zero(it)).count() <= MOST_CHANCE_ZEROS
            }
            Results::Computed => true,
        };
        if std::mem::take(&mut self.is_computed) || results == Results::Computed {
            pages.iter_mut().for_each(|page| page.cells.retain(|cell| cell.kind != Kind::Blank));
        } else if !are_zeros_true {
            let zeros = pages.iter_mut().flat_map(|page| &mut page.cells).filter(|cell| is_zero(cell));
            zeros.for_each(|cell| cell.kind = Kind::Uncomputed);
        }
        self.counts_from_1904 = false;
        self.join_long_texts()
    }

    fn join_long_texts(&mut self) -> Result<(), String> {
        let Some(at) = self.pages.iter().position(|page| page.name == LONG_TEXTS) else { return Ok(()) };
        let mut whole = HashMap::new();
        for row in self.pages.remove(at).cells.chunk_by(|a, b| a.row == b.row).take(MOST_COLUMNS) {
            let mut texts = row.iter().map(|cell| cell.content().view(&self.text).text());
            let key = texts.next().unwrap_or_default().into_owned();
            let text = texts.collect::<String>();
            whole.extend(self.text(&text)?.map(|content| (key, content)));
        }
        for cell in self.pages.iter_mut().flat_map(|page| &mut page.cells).filter(|cell| cell.kind == Kind::Text) {
            if let Some(&content) = whole.get(&self.text[cell.content().span()]) {
                cell.kind = content.0;
                cell.bits = content.1;
                self.shown_text += content.span().len();
            }
        }
        if self.shown_text > MOST_TEXT { Err(too_much(MOST_TEXT >> 20, "MiB of text")) } else { Ok(()) }
    }

    pub fn sheet_count(&self) -> usize {
        self.pages.len()
    }

    pub fn sheets(&self) -> Vec<Sheet<'_>> {
        let sheet = |at: usize| {
            let Page { name, is_hidden, delimiter, cells, struck, hidden, .. } = &self.pages[at];
            let rows = cells.chunk_by(|a, b| a.row == b.row).map(|cells| Row { cells, text: &self.text }).collect();
            Sheet { name, rows, is_hidden: *is_hidden, delimiter: *delimiter, struck, hidden }
        };
        (0..self.pages.len()).map(sheet).collect()
    }
}

fn row_number(row: usize) -> u32 {
    row.saturating_add(1).min(u32::MAX as usize) as u32
}

/// Of two cells in one place, the first stays.
fn sort(cells: &mut Vec<Stored>) {
    cells.sort_by_key(|cell| (cell.row, cell.column));
    cells.dedup_by_key(|cell| (cell.row, cell.column));
}
