//! OpenDocument spreadsheets.

use std::collections::HashMap;

use super::builder::{MOST_COLUMNS, Results, too_much};
use super::shown::{Shown, of_iso};
use super::struck::{Runs, Visible};
use super::xml::{Archive, Node, Tag, local};
use super::{Book, Content};
use crate::instance::iso_duration;

const MOST_STYLES: usize = 1 << 17;
const LONGEST_STYLE_NAME: usize = 200;

/// False if the archive is no such document.
pub fn read(archive: &mut Archive, book: &mut Book) -> Result<bool, String> {
    let mut document = Document::default();
    let first_sheet = book.sheet_count();
    archive.walk("styles.xml", |node| {
        document.styles.visit(&node);
        Ok(())
    })?;
    let is_there = archive.walk("content.xml", |node| document.visit(node, book))?;
    book.end_workbook(first_sheet, Results::Unknown).map(|()| is_there)
}

/// What a style of a sheet, a cell, a text or a number says.
#[derive(Clone, Copy, Default)]
struct Style {
    is_hidden: bool,
    is_struck: Option<bool>,
    /// It shows hours beyond 24, so they cannot be meant as minutes.
    is_elapsed: bool,
}

/// A style comes after those that it builds on.
#[derive(Default)]
struct Styles {
    by_name: HashMap<String, Style>,
    open: Option<(String, Style)>,
}

impl Styles {
    fn named(&self, tag: Tag, attribute: &str) -> Option<Style> {
        self.by_name.get(&tag.get(attribute)?).copied()
    }

    fn visit(&mut self, node: &Node) {
        match (node, &mut self.open) {
            (&Node::Open("style" | "time-style", tag), _) => {
                let parent = self.named(tag, "parent-style-name").unwrap_or_default();
                let is_elapsed = tag.flag("truncate-on-overflow") == Some(false)
                    || self.named(tag, "data-style-name").unwrap_or(parent).is_elapsed;
                self.open = tag.get("name").map(|name| (name, Style { is_elapsed, ..parent }));
            }
            (Node::Open("table-properties", tag), Some((_, style))) => {
                style.is_hidden = tag.flag("display") == Some(false)
            }
            (Node::Open("text-properties", tag), Some((_, style))) => {
                let line = tag.get("text-line-through-style").or_else(|| tag.get("text-line-through-type"));
                style.is_struck = line.map(|line| line != "none").or(style.is_struck);
            }
            (Node::Close("style" | "time-style"), open) => {
                let has_room = self.by_name.len() < MOST_STYLES;
                self.by_name.extend(open.take().filter(|open| has_room && open.0.len() < LONGEST_STYLE_NAME));
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct OpenCell {
    kind: String,
    value: Option<String>,
    style: Style,
    is_formula: bool,
    is_error: bool,
    repeats: usize,
    rows: usize,
    columns: usize,
    /// What it shows, paragraph by paragraph.
    text: Runs,
}

#[derive(Default)]
struct Document {
    styles: Styles,
    /// The style that each column gives its cells.
    column_styles: Vec<Style>,
    row: usize,
    row_repeats: usize,
    row_style: Option<Style>,
    column: usize,
    /// The row so far.
    cells: Vec<(usize, Visible)>,
    cell: OpenCell,
    /// For each span of text that the reader is in, whether it is struck out.
    spans: Vec<Option<bool>>,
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
            Node::Open("table", tag) => {
                let is_hidden = self.styles.named(tag, "style-name").is_some_and(|style| style.is_hidden);
                book.begin_sheet(&tag.get("name").unwrap_or_default(), is_hidden, None)?;
                self.row = 0;
                self.column_styles.clear();
            }
            Node::Close("table") => book.end_sheet()?,
            Node::Open("table-column", tag) => {
                let end = self.column_styles.len().saturating_add(tag.count("number-columns-repeated").unwrap_or(1));
                let style = self.styles.named(tag, "default-cell-style-name").unwrap_or_default();
                self.column_styles.resize(end.min(MOST_COLUMNS), style);
            }
            Node::Open("table-row", tag) => self.begin_row(tag, book),
            Node::Close("table-row") => {
                let end = self.row.saturating_add(self.row_repeats);
                for row in (self.row..end).take_while(|_| !self.cells.is_empty()) {
                    self.cells.iter().try_for_each(|&(column, cell)| book.put_visible(row, column, cell))?;
                }
                self.row = end;
            }
            Node::Open("table-cell" | "covered-table-cell", tag) => {
                let given = self.styles.named(tag, "style-name").or(self.row_style);
                let style = given.or(self.column_styles.get(self.column).copied()).unwrap_or_default();
                self.cell = OpenCell { style, ..OpenCell::of(tag) };
            }
            Node::Close("table-cell" | "covered-table-cell") => self.end_cell(book)?,
            Node::Open("p", _) => self.paragraphs += 1,
            Node::Close("p") => {
                self.paragraphs -= 1;
                self.cell.text.push("\n", Some(false))?;
            }
            Node::Open("span", tag) => {
                self.spans.push(self.styles.named(tag, "style-name").and_then(|it| it.is_struck))
            }
            Node::Close("span") => _ = self.spans.pop(),
            Node::Open("s", tag) => self.add_text(&" ".repeat(tag.count("c").unwrap_or(1).min(100)))?,
            Node::Open("tab", _) => self.add_text("\t")?,
            Node::Open("line-break", _) => self.add_text("\n")?,
            Node::Text(text) if self.paragraphs > 0 => self.add_text(text)?,
            node => self.styles.visit(&node),
        }
        Ok(())
    }

    fn begin_row(&mut self, tag: Tag, book: &mut Book) {
        self.row_repeats = tag.count("number-rows-repeated").unwrap_or(1);
        self.row_style = self.styles.named(tag, "default-cell-style-name");
        self.column = 0;
        self.cells.clear();
        if tag.get("visibility").is_some_and(|visibility| visibility != "visible") {
            book.hide_rows(self.row..=self.row.saturating_add(self.row_repeats.saturating_sub(1)));
        }
    }

    fn add_text(&mut self, text: &str) -> Result<(), String> {
        self.cell.text.push(text, self.spans.iter().rev().find_map(|&is_struck| is_struck))
    }

    fn end_cell(&mut self, book: &mut Book) -> Result<(), String> {
        let cell = &self.cell;
        let end = self.column.saturating_add(self.cell.repeats);
        let mut visible = cell.visible(book)?;
        if visible.content.is_some() || visible.has_struck_text {
            if end > MOST_COLUMNS {
                return Err(too_much(MOST_COLUMNS, "columns"));
            }
            visible.content = visible.content.map(|it| if cell.is_formula { book.computed(it) } else { it });
            self.cells.extend((self.column..end).map(|column| (column, visible)));
            let [bottom, right] =
                [(self.row, cell.rows), (self.column, cell.columns)].map(|it| it.0.saturating_add(it.1 - 1));
            book.merge(self.row..=bottom, self.column..=right);
        }
        self.column = end;
        Ok(())
    }
}

impl OpenCell {
    fn of(tag: Tag) -> Self {
        let mut cell = Self { repeats: 1, rows: 1, columns: 1, ..Self::default() };
        for (name, value) in tag.attributes() {
            match local(name) {
                "value-type" if value == "error" => cell.is_error = true,
                "value-type" => cell.kind = value.into(),
                "value" | "date-value" | "time-value" | "boolean-value" => cell.value = Some(value.into()),
                "string-value" => cell.value = tag.get("string-value").filter(|text| !text.is_empty()),
                "formula" => cell.is_formula = true,
                "number-columns-repeated" => cell.repeats = value.parse().unwrap_or(1),
                "number-columns-spanned" => cell.columns = value.parse().unwrap_or(1).max(1),
                "number-rows-spanned" => cell.rows = value.parse().unwrap_or(1).max(1),
                _ => {}
            }
        }
        cell
    }

    fn visible(&self, book: &mut Book) -> Result<Visible, String> {
        let value = self.value.as_deref();
        let shown = self.text.text().trim();
        let number = value.and_then(|value| match self.kind.as_str() {
            "float" | "percentage" | "currency" => {
                let is_padded = shown.starts_with('0') && shown.bytes().all(|byte| byte.is_ascii_digit());
                let padded = is_padded.then(|| Shown::Padded(shown.len().min(30) as u8));
                Some((value.parse().ok()?, padded.or_else(|| Shown::of_unit(shown)).unwrap_or_default()))
            }
            "date" => Some((of_iso(value)?.0, if shown.contains(':') { Shown::Moment } else { Shown::Day })),
            "time" => {
                let seconds = iso_duration(value)?.as_secs_f64();
                let hours =
                    shown.split_once(':').filter(|parts| !parts.1.contains(':')).and_then(|it| it.0.parse().ok());
                let is_short = hours == Some(seconds as u64 / 3600) && seconds % 60.0 == 0.0 && !self.style.is_elapsed;
                Some((seconds / 86_400.0, if is_short { Shown::HoursAndMinutes } else { Shown::Seconds }))
            }
            _ => None,
        });
        let is_struck = self.style.is_struck == Some(true);
        let content = match (number, value) {
            _ if self.is_error => book.text(shown)?.map(Content::as_error),
            (Some((number, shown)), _) => Some(book.number(number, shown)),
            _ if self.is_formula && self.kind.is_empty() && self.text.is_empty() => Some(Content::UNCOMPUTED),
            (None, Some(value)) => book.text(value)?,
            (None, None) => return self.text.store(book, is_struck),
        };
        Ok(Visible::of(content, is_struck))
    }
}
