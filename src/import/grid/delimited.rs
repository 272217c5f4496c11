//! CSV. Unlike most readers it notices a quote that never closes, which would swallow all later rows.

use std::borrow::Cow;

use super::Book;
use crate::json::{Cases, Faults, WarningCode, shortened};

pub const DELIMITERS: [u8; 4] = *b",;\t|";

/// Adds a sheet with up to so many rows. A row's number is that of the line on which it begins.
pub fn read(
    book: &mut Book,
    name: &str,
    text: &str,
    (delimiter, most_rows): (u8, usize),
    faults: &mut Faults,
) -> Result<(), String> {
    book.begin_sheet(name, false, Some(delimiter))?;
    let mut parser = Parser { text, delimiter, line: 0, column: 0 };
    let mut rows = 0;
    let mut width = 0;
    let mut swallowed = Cases::default();
    while !parser.text.is_empty() && rows < most_rows {
        let row = parser.line;
        let mut is_filled = false;
        parser.column = 0;
        loop {
            let field = parser.field()?;
            // Two stray quotes close each other, and leave lines that look like rows in one cell.
            let is_like_row = |line: &str| line.matches(char::from(delimiter)).count() >= parser.column.max(2);
            if parser.line > row && width > 0 && field.lines().skip(1).any(is_like_row) {
                swallowed.add(|| format!("rows {} to {}", row + 1, parser.line + 1));
            }
            if let Some(content) = book.text(&field)? {
                book.put(row, parser.column, content)?;
                is_filled = true;
            }
            if !parser.next_column() {
                break;
            }
        }
        rows += usize::from(is_filled);
        width = width.max(parser.column);
    }
    let remedy = "If they are rows of their own, remove the stray quotes.";
    swallowed.warn(faults, WarningCode::ReadingAssumed, "Lines between two quotes were read as one cell", remedy);
    book.end_sheet()
}

struct Parser<'a> {
    /// The text that has not been read yet.
    text: &'a str,
    delimiter: u8,
    line: usize,
    column: usize,
}

impl<'a> Parser<'a> {
    /// Reads a cell without quotes, up to the next delimiter or line break.
    fn bare(&mut self) -> &'a str {
        let end = self.text.bytes().position(|byte| byte == self.delimiter || byte == b'\n' || byte == b'\r');
        let bare;
        (bare, self.text) = self.text.split_at(end.unwrap_or(self.text.len()));
        bare
    }

    fn field(&mut self) -> Result<Cow<'a, str>, String> {
        if !self.text.starts_with('"') {
            let bare = self.bare();
            // A quoted cell may begin with a space, as after `, `.
            let quoted = bare.starts_with(' ').then(|| bare.trim().strip_prefix('"')?.strip_suffix('"')).flatten();
            return Ok(quoted.unwrap_or(bare).into());
        }
        let opened = &self.text[1..];
        let mut end = 0;
        loop {
            end += opened[end..].find('"').ok_or_else(|| self.never_closed(opened))?;
            if !opened[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let inside = &opened[..end];
        let breaks = inside.matches(['\n', '\r']).count() - inside.matches("\r\n").count();
        self.text = &opened[end + 1..];
        let rest = self.bare();
        if breaks > 0 && !rest.trim().is_empty() {
            return Err(self.never_closed(opened));
        }
        self.line += breaks;
        Ok(if rest.is_empty() && !inside.contains('"') {
            inside.into()
        } else {
            (inside.replace("\"\"", "\"") + rest).into()
        })
    }

    fn never_closed(&self, opened: &str) -> String {
        format!(
            "Row {}, column {}: the quote before {:?} never closes. Remove it, or write it twice inside quotes.",
            self.line + 1,
            self.column + 1,
            shortened(opened.split(['\r', '\n']).next().unwrap_or_default())
        )
    }

    /// Moves to the next column. At the row's end it moves to the next row, and returns false.
    fn next_column(&mut self) -> bool {
        let goes_on = self.text.as_bytes().first() == Some(&self.delimiter);
        self.text = &self.text[if self.text.starts_with("\r\n") { 2 } else { self.text.len().min(1) }..];
        *(if goes_on { &mut self.column } else { &mut self.line }) += 1;
        goes_on
    }
}
