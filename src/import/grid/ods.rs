//! OpenDocument spreadsheets.

use std::collections::HashSet;

use super::builder::{MOST_COLUMNS, MOST_SHEETS, too_much};
use super::shown::{Shown, serial};
use super::xml::{Archive, Node, Tag, append, local};
use super::{Book, Content};
use crate::instance::iso_duration;

/// False if the archive is no such document.
pub fn read(archive: &mut Archive, book: &mut Book) -> Result<bool, String> {
    let mut document = Document::default();
    let first_sheet = book.sheet_count();
    let is_there = archive.walk("content.xml", |node| document.visit(node, book))?;
    book.end_workbook(first_sheet).map(|()| is_there)
}

#[derive(Default)]
struct OpenCell {
    kind: String,
    value: Option<String>,
    is_formula: bool,
    is_error: bool,
    repeats: usize,
    rows: usize,
    /// What it shows, paragraph by paragraph.
    text: String,
}

#[derive(Default)]
struct Document {
    style: Option<String>,
    hidden_styles: HashSet<String>,
    row: usize,
    row_repeats: usize,
    column: usize,
    /// The row so far.
    cells: Vec<(usize, Content)>,
    cell: OpenCell,
    /// How deeply the reader is nested in paragraphs. The next field counts comments and drawings, whose text is not
    /// the cell's.
    paragraphs: usize,
    asides: usize,
}

impl Document {
    fn visit(&mut self, node: Node, book: &mut Book) -> Result<(), String> {
        match node {
            Node::Open("annotation" | "frame" | "custom-shape" | "dde-links", _) => self.asides += 1,
            Node::Close("annotation" | "frame" | "custom-shape" | "dde-links") => self.asides -= 1,
            _ if self.asides > 0 => {}
            Node::Open("style", tag) => self.style = tag.get("name").filter(|name| name.len() < 200),
            Node::Open("table-properties", tag) if tag.get("display").as_deref() == Some("false") => {
                self.hidden_styles.extend(self.style.take().filter(|_| self.hidden_styles.len() < MOST_SHEETS));
            }
            Node::Open("table", tag) => {
                let is_hidden = tag.get("style-name").is_some_and(|style| self.hidden_styles.contains(&style));
                book.begin_sheet(&tag.get("name").unwrap_or_default(), is_hidden, None)?;
                self.row = 0;
            }
            Node::Close("table") => book.end_sheet()?,
            Node::Open("table-row", tag) => {
                self.row_repeats = tag.count("number-rows-repeated").unwrap_or(1);
                self.column = 0;
                self.cells.clear();
            }
            Node::Close("table-row") => {
                let end = self.row.saturating_add(self.row_repeats);
                for row in (self.row..end).take_while(|_| !self.cells.is_empty()) {
                    self.cells.iter().try_for_each(|&(column, content)| book.put(row, column, content))?;
                }
                self.row = end;
            }
            Node::Open("table-cell" | "covered-table-cell", tag) => self.cell = OpenCell::of(tag),
            Node::Close("table-cell" | "covered-table-cell") => self.end_cell(book)?,
            Node::Open("p", _) => self.paragraphs += 1,
            Node::Close("p") => {
                self.paragraphs -= 1;
                append(&mut self.cell.text, "\n")?;
            }
            Node::Open("s", tag) => append(&mut self.cell.text, &" ".repeat(tag.count("c").unwrap_or(1).min(100)))?,
            Node::Open("tab", _) => append(&mut self.cell.text, "\t")?,
            Node::Open("line-break", _) => append(&mut self.cell.text, "\n")?,
            Node::Text(text) if self.paragraphs > 0 => append(&mut self.cell.text, text)?,
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self, book: &mut Book) -> Result<(), String> {
        let cell = &self.cell;
        let end = self.column.saturating_add(self.cell.repeats);
        if let Some(content) = cell.content(book)? {
            if end > MOST_COLUMNS {
                return Err(too_much(MOST_COLUMNS, "columns"));
            }
            let content = if cell.is_formula { book.computed(content) } else { content };
            self.cells.extend((self.column..end).map(|column| (column, content)));
            book.merge(self.column, self.row, self.row.saturating_add(cell.rows - 1));
        }
        self.column = end;
        Ok(())
    }
}

impl OpenCell {
    fn of(tag: Tag) -> Self {
        let mut cell = Self { repeats: 1, rows: 1, ..Self::default() };
        for (name, value) in tag.attributes() {
            match local(name) {
                "value-type" if value == "error" => cell.is_error = true,
                "value-type" => cell.kind = value.into(),
                "value" | "date-value" | "time-value" | "boolean-value" => cell.value = Some(value.into()),
                "string-value" => cell.value = tag.get("string-value").filter(|text| !text.is_empty()),
                "formula" => cell.is_formula = true,
                "number-columns-repeated" => cell.repeats = value.parse().unwrap_or(1),
                "number-rows-spanned" => cell.rows = value.parse().unwrap_or(1).max(1),
                _ => {}
            }
        }
        cell
    }

    fn content(&self, book: &mut Book) -> Result<Option<Content>, String> {
        let value = self.value.as_deref();
        let shown = self.text.trim();
        let number = value.and_then(|value| match self.kind.as_str() {
            "float" | "percentage" | "currency" => {
                let is_padded = shown.starts_with('0') && shown.bytes().all(|byte| byte.is_ascii_digit());
                Some((
                    value.parse().ok()?,
                    if is_padded { Shown::Padded(shown.len().min(30) as u8) } else { Shown::Plain },
                ))
            }
            "date" => Some((serial(value.parse().ok()?), if shown.contains(':') { Shown::Moment } else { Shown::Day })),
            "time" => {
                let seconds = iso_duration(value)?.as_secs_f64();
                let hours =
                    shown.split_once(':').filter(|parts| !parts.1.contains(':')).and_then(|it| it.0.parse().ok());
                let is_short = hours == Some(seconds as u64 / 3600) && seconds % 60.0 == 0.0;
                Some((seconds / 86_400.0, if is_short { Shown::HoursAndMinutes } else { Shown::Seconds }))
            }
            _ => None,
        });
        match number {
            _ if self.is_error => Ok(book.text(shown)?.map(Content::as_error)),
            Some((number, shown)) => Ok(Some(book.number(number, shown))),
            None if self.is_formula && self.kind.is_empty() && self.text.is_empty() => Ok(Some(Content::UNCOMPUTED)),
            None => book.text(value.unwrap_or(shown)),
        }
    }
}
