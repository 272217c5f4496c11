//! XML Spreadsheet 2003, which ERP systems often name `.xls`.

use std::collections::HashMap;

use quick_xml::Reader;

use super::builder::{MOST_COLUMNS, Results};
use super::shown::{Shown, of_iso};
use super::struck::{Runs, Style, Visible};
use super::xml::{Node, Tag, walk};
use super::{Book, Content};

const MOST_STYLES: usize = 1 << 17;
/// Before March 1900 a spreadsheet's days are one off the calendar's. Times without a day are written as such dates.
const FIRST_TRUE_DAY: f64 = 61.0;

pub fn is_one(text: &str) -> bool {
    let head = &text[..text.floor_char_boundary(4096)];
    head.contains("Workbook")
        && head.contains("urn:schemas-microsoft-com:office:spreadsheet")
        && !head.contains("<html ")
}

pub fn read(text: &str, book: &mut Book) -> Result<(), String> {
    let mut document = Document::default();
    let first_sheet = book.sheet_count();
    walk(Reader::from_str(text.trim_start()), |node| document.visit(node, book))?;
    book.end_workbook(first_sheet, Results::Unknown)
}

fn shown_by(format: &str) -> Shown {
    match format {
        "Short Date" | "Medium Date" | "Long Date" => Shown::Day,
        "General Date" => Shown::Moment,
        "Short Time" | "Medium Time" => Shown::HoursAndMinutes,
        "Long Time" => Shown::Seconds,
        "General Number" | "Fixed" | "Standard" | "Scientific" | "Percent" | "Currency" | "Euro Currency" => {
            Shown::Plain
        }
        "Yes/No" | "True/False" | "On/Off" => Shown::Plain,
        codes => Shown::of_format(codes),
    }
}

#[derive(Default)]
struct Document {
    styles: HashMap<String, Style>,
    open_style: Option<(String, Style)>,
    /// The style that each column gives its cells, and that of the row.
    column_styles: Vec<Style>,
    row_style: Option<Style>,
    row: usize,
    /// How many rows and columns the current ones stand for, beyond themselves.
    more_rows: usize,
    more_columns: usize,
    column: usize,
    style: Style,
    is_formula: bool,
    /// The type of the cell's data, once they have begun.
    kind: Option<String>,
    text: Runs,
    is_in_data: bool,
    is_in_strike: bool,
    is_in_comment: bool,
    is_in_visibility: bool,
}

impl Document {
    fn visit(&mut self, node: Node, book: &mut Book) -> Result<(), String> {
        match node {
            Node::Open("Comment", _) => self.is_in_comment = true,
            Node::Close("Comment") => self.is_in_comment = false,
            _ if self.is_in_comment => {}
            Node::Open("Worksheet", tag) => {
                book.begin_sheet(&tag.get("Name").unwrap_or_default(), false, None)?;
                self.row = 0;
                self.column_styles.clear();
            }
            Node::Close("Worksheet") => book.end_sheet()?,
            Node::Open("Visible", _) => self.is_in_visibility = true,
            Node::Close("Visible") => self.is_in_visibility = false,
            Node::Text(text) if self.is_in_visibility && text.contains("Hidden") => book.hide_sheet(),
            Node::Open("Column", tag) => {
                let first = index(tag, self.column_styles.len()).min(MOST_COLUMNS);
                let end = first.saturating_add(tag.count("Span").unwrap_or(0)).min(MOST_COLUMNS) + 1;
                let style = self.style_of(tag, "StyleID").unwrap_or_default();
                self.column_styles.resize(first, Style::default());
                self.column_styles.resize(end, style);
            }
            Node::Open("Row", tag) => {
                self.row = index(tag, self.row);
                self.more_rows = tag.count("Span").unwrap_or(0);
                self.row_style = self.style_of(tag, "StyleID");
                self.column = 0;
                if tag.flag("Hidden") == Some(true) {
                    book.hide_rows(self.row..=self.row.saturating_add(self.more_rows));
                }
            }
            Node::Close("Row") => self.row = self.row.saturating_add(self.more_rows).saturating_add(1),
            Node::Open("Cell", tag) => self.begin_cell(tag, book),
            Node::Close("Cell") => {
                let mut visible = self.visible(book)?;
                visible.content = visible.content.map(|it| if self.is_formula { book.computed(it) } else { it });
                book.put_visible(self.row, self.column, visible)?;
                self.column = self.column.saturating_add(self.more_columns).saturating_add(1);
            }
            Node::Open("Data", tag) => (self.kind, self.is_in_data) = (Some(tag.get("Type").unwrap_or_default()), true),
            Node::Close("Data") => self.is_in_data = false,
            Node::Open("S", _) => self.is_in_strike = true,
            Node::Close("S") => self.is_in_strike = false,
            Node::Text(text) if self.is_in_data => self.text.push(text, self.is_in_strike.then_some(true))?,
            node => self.visit_style(&node),
        }
        Ok(())
    }

    fn visit_style(&mut self, node: &Node) {
        match (node, &mut self.open_style) {
            (&Node::Open("Style", tag), _) => {
                self.open_style = tag.get("ID").map(|id| (id, self.style_of(tag, "Parent").unwrap_or_default()));
            }
            (Node::Open("Font", tag), Some((_, style))) => style.is_struck = tag.flag("StrikeThrough") == Some(true),
            (Node::Open("NumberFormat", tag), Some((_, style))) => {
                style.shown = shown_by(&tag.get("Format").unwrap_or_default());
            }
            (Node::Close("Style"), open) => {
                let has_room = self.styles.len() < MOST_STYLES;
                self.styles.extend(open.take().filter(|_| has_room));
            }
            _ => {}
        }
    }

    fn style_of(&self, tag: Tag, attribute: &str) -> Option<Style> {
        self.styles.get(&tag.get(attribute)?).copied()
    }

    fn begin_cell(&mut self, tag: Tag, book: &mut Book) {
        self.column = index(tag, self.column);
        self.more_columns = tag.count("MergeAcross").unwrap_or(0);
        let given = self.style_of(tag, "StyleID").or(self.row_style);
        self.style = given.or(self.column_styles.get(self.column).copied()).unwrap_or_default();
        self.is_formula = tag.get("Formula").is_some();
        self.kind = None;
        self.text.clear();
        let bottom = self.row.saturating_add(tag.count("MergeDown").unwrap_or(0));
        book.merge(self.row..=bottom, self.column..=self.column.saturating_add(self.more_columns));
    }

    fn visible(&self, book: &mut Book) -> Result<Visible, String> {
        let Style { shown, is_struck } = self.style;
        let text = self.text.text().trim();
        let number = match self.kind.as_deref() {
            Some("Number") => text.parse().ok().map(|number| (number, shown)),
            Some("DateTime") => of_iso(text).map(|(day, usual)| {
                (if day < FIRST_TRUE_DAY { day - 1.0 } else { day }, if shown == Shown::Plain { usual } else { shown })
            }),
            _ => None,
        };
        let content = match (number, self.kind.as_deref()) {
            (Some((number, shown)), _) => Some(Content::of_number(number, shown)),
            (_, None) => self.is_formula.then_some(Content::UNCOMPUTED),
            (_, Some("Boolean")) => book.text(if text == "0" { "false" } else { "true" })?,
            (_, Some("Error")) => book.text(text)?.map(Content::as_error),
            _ => return self.text.store(book, is_struck),
        };
        Ok(Visible::of(content, is_struck))
    }
}

/// The position, from 0, that a row, column or cell names. Without one it is the `next`.
fn index(tag: Tag, next: usize) -> usize {
    tag.count("Index").map_or(next, |number| number.saturating_sub(1))
}
