//! Excel's binary workbooks, from version 5 to 2003.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use encoding_rs::{Encoding, MACINTOSH, WINDOWS_1252};

use super::builder::{MOST_SHEETS, Results, too_much};
use super::shown::Shown;
use super::struck::{Runs, SharedTexts, Visible};
use super::{Book, Content, unreadable};

const MARK: &[u8] = &[0xD0, 0xCF, 0x11, 0xE0];
/// What early versions call the Mac's code page.
const OLD_MAC_CODE_PAGE: u64 = 0x8000;
const STRUCK_FONT: u64 = 0x08;
const HIDDEN_ROW: u64 = 0x20;
const HAS_PASSWORD: &str = "The workbook has a password, or is no workbook. Save it as .xlsx without one, or as CSV.";

/// The numbers of the records, by their names in Microsoft's specification.
mod record {
    pub const FORMULA: u16 = 0x06;
    pub const EOF: u16 = 0x0A;
    pub const DATE_1904: u16 = 0x22;
    pub const FILE_PASS: u16 = 0x2F;
    pub const FONT: u16 = 0x31;
    pub const CONTINUE: u16 = 0x3C;
    pub const CODE_PAGE: u16 = 0x42;
    pub const BOUND_SHEET: u16 = 0x85;
    pub const MUL_RK: u16 = 0xBD;
    pub const RICH_STRING: u16 = 0xD6;
    pub const XF: u16 = 0xE0;
    pub const MERGE_CELLS: u16 = 0xE5;
    pub const SST: u16 = 0xFC;
    pub const LABEL_SST: u16 = 0xFD;
    pub const NUMBER: u16 = 0x203;
    pub const LABEL: u16 = 0x204;
    pub const BOOL_ERR: u16 = 0x205;
    pub const STRING: u16 = 0x207;
    pub const ROW: u16 = 0x208;
    pub const RK: u16 = 0x27E;
    pub const FORMAT: u16 = 0x41E;
    pub const BOF: u16 = 0x809;
}

/// A record's content, which may go on in those behind it.
struct Records<'a> {
    own: &'a [u8],
    later: &'a [u8],
}

fn damaged() -> String {
    unreadable("it is damaged")
}

impl Records<'_> {
    fn peek(&self) -> Option<u16> {
        self.later.first_chunk::<4>().map(|head| u16::from_le_bytes([head[0], head[1]]))
    }

    fn advance(&mut self) -> Result<(), String> {
        let (head, rest) = self.later.split_first_chunk::<4>().ok_or_else(damaged)?;
        (self.own, self.later) =
            rest.split_at_checked(u16::from_le_bytes([head[2], head[3]]).into()).ok_or_else(damaged)?;
        Ok(())
    }

    fn has_more(&mut self) -> Result<bool, String> {
        while self.own.is_empty() && self.peek() == Some(record::CONTINUE) {
            self.advance()?;
        }
        Ok(!self.own.is_empty())
    }

    fn byte(&mut self) -> Result<u8, String> {
        self.has_more()?;
        self.own.split_off_first().copied().ok_or_else(damaged)
    }

    /// A whole number of so many bytes.
    fn take(&mut self, bytes: u32) -> Result<u64, String> {
        (0..bytes).try_fold(0, |number, at| Ok(number | (u64::from(self.byte()?) << (8 * at))))
    }

    /// Reads a text whose length takes `width` bytes. Before Excel 97, text is in a code page.
    fn text(&mut self, width: u32, code_page: Option<&'static Encoding>) -> Result<String, String> {
        let Some(code_page) = code_page else { return Ok(String::from_utf16_lossy(&self.wide_text(width)?.0)) };
        Ok(code_page.decode_without_bom_handling(&self.narrow_text(width)?).0.into())
    }

    fn narrow_text(&mut self, width: u32) -> Result<Vec<u8>, String> {
        (0..self.take(width)?).map(|_| self.byte()).collect()
    }

    fn wide_text(&mut self, width: u32) -> Result<(Vec<u16>, Vec<FontChange>), String> {
        let length = self.take(width)?;
        let mut flags = if length == 0 && self.own.is_empty() { 0 } else { self.byte()? };
        let changes = self.take(2 * u32::from(flags & 8 > 0))?;
        let extras = self.take(4 * u32::from(flags & 4 > 0))?;
        let mut units = Vec::new();
        for _ in 0..length {
            // Each further record says anew how wide the letters are.
            flags = if self.own.is_empty() { self.byte()? } else { flags };
            units.push(self.take(1 + u32::from(flags & 1))? as u16);
        }
        let changes = self.font_changes(changes, 2)?;
        (0..extras).try_for_each(|_| self.byte().map(drop))?;
        Ok((units, changes))
    }

    fn font_changes(&mut self, count: u64, width: u32) -> Result<Vec<FontChange>, String> {
        (0..count).map(|_| Ok(FontChange { at: self.take(width)? as usize, font: self.take(width)? })).collect()
    }
}

/// Where in a text a font begins.
struct FontChange {
    at: usize,
    font: u64,
}

#[derive(Default)]
struct Workbook {
    code_page: Option<&'static Encoding>,
    formats: HashMap<u64, Shown>,
    struck_fonts: Vec<bool>,
    /// By style, the numbers of its font and its format.
    styles: Vec<[u64; 2]>,
    strings: SharedTexts,
    /// Each worksheet's name and whether it is hidden, by the offset at which it begins.
    sheets: HashMap<usize, (String, bool)>,
    /// The row and column of the formula whose text comes next, and whether it is struck out.
    awaited: Option<(usize, usize, bool)>,
}

/// Versions 2 to 4 have no container, and begin with their first record.
fn is_older(bytes: &[u8]) -> bool {
    matches!(bytes, [0x09, 0 | 2 | 4, 4 | 6, 0, ..])
}

pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(MARK) || is_older(bytes)
}

pub fn read(bytes: &[u8], book: &mut Book) -> Result<(), String> {
    if is_older(bytes) {
        return Err(
            "The workbook is in the format of Excel 2 to 4. Open it in a spreadsheet, and save it as .xlsx.".into()
        );
    }
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(unreadable)?;
    let mut stream = Vec::new();
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)).ok_or(HAS_PASSWORD)?;
    file.open_stream(name)
        .map_err(unreadable)?
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)
        .map_err(unreadable)?;

    let mut records = Records { own: &[], later: &stream };
    let mut workbook = Workbook::default();
    let first_sheet = book.sheet_count();
    let mut depth = 0usize;
    let mut is_sheet = false;
    while let Some(kind) = records.peek().filter(|&kind| depth > 0 || kind == record::BOF) {
        let offset = stream.len() - records.later.len();
        records.advance()?;
        match kind {
            record::BOF if depth == 0 => {
                depth = 1;
                if offset == 0 && records.take(2)? < 0x600 {
                    workbook.code_page = Some(WINDOWS_1252);
                }
                let sheet = workbook.sheets.remove(&offset);
                is_sheet = sheet.is_some();
                sheet.into_iter().try_for_each(|(name, is_hidden)| book.begin_sheet(&name, is_hidden, None))?;
            }
            // A chart in a sheet has records that look like cells.
            record::BOF => depth += 1,
            record::EOF => {
                depth -= 1;
                if depth == 0 && is_sheet {
                    book.end_sheet()?;
                }
            }
            _ if depth > 1 => {}
            _ if is_sheet => workbook.read_cells(kind, &mut records, book)?,
            _ => workbook.read_globals(kind, &mut records, book)?,
        }
    }
    if depth > 0 || !workbook.sheets.is_empty() {
        return Err(damaged());
    }
    book.end_workbook(first_sheet, Results::Unknown)
}

impl Workbook {
    fn read_globals(&mut self, kind: u16, records: &mut Records, book: &mut Book) -> Result<(), String> {
        match kind {
            record::FILE_PASS => return Err(HAS_PASSWORD.into()),
            record::DATE_1904 => book.counts_from_1904 = records.take(2)? == 1,
            record::CODE_PAGE if self.code_page.is_some() => {
                let number = records.take(2)?;
                let named =
                    if number == OLD_MAC_CODE_PAGE { Some(MACINTOSH) } else { codepage::to_encoding(number as u16) };
                self.code_page = named.filter(|encoding| encoding.is_ascii_compatible()).or(self.code_page);
            }
            record::FONT => {
                // No font has the number 4.
                self.struck_fonts.extend((self.struck_fonts.len() == 4).then_some(false));
                self.struck_fonts.push((records.take(4)? >> 16) & STRUCK_FONT > 0);
            }
            record::FORMAT => {
                let number = records.take(2)?;
                let width = if self.code_page.is_some() { 1 } else { 2 };
                self.formats.insert(number, Shown::of_format(&records.text(width, self.code_page)?));
            }
            record::XF => self.styles.push([records.take(2)?, records.take(2)?]),
            record::BOUND_SHEET if self.sheets.len() == MOST_SHEETS => return Err(too_much(MOST_SHEETS, "sheets")),
            record::BOUND_SHEET => {
                let offset = records.take(4)? as usize;
                let is_hidden = records.byte()? & 3 > 0;
                if records.byte()? == 0 {
                    self.sheets.insert(offset, (records.text(1, self.code_page)?, is_hidden));
                }
            }
            record::SST => {
                records.take(8)?;
                while records.has_more()? {
                    let (units, changes) = records.wide_text(2)?;
                    let runs = self.runs(&units, &changes, String::from_utf16_lossy)?;
                    self.strings.add(&runs, book)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn is_struck(&self, font: u64) -> bool {
        self.struck_fonts.get(font as usize) == Some(&true)
    }

    fn runs<T>(&self, text: &[T], changes: &[FontChange], decode: impl Fn(&[T]) -> String) -> Result<Runs, String> {
        let mut runs = Runs::default();
        let (mut start, mut is_struck) = (0, None);
        for change in changes {
            let end = change.at.clamp(start, text.len());
            runs.push(&decode(&text[start..end]), is_struck)?;
            (start, is_struck) = (end, Some(self.is_struck(change.font)));
        }
        runs.push(&decode(&text[start..]), is_struck).map(|()| runs)
    }

    /// The text of a cell that has it in its own record.
    fn own_text(&self, kind: u16, records: &mut Records) -> Result<Runs, String> {
        let width = if self.code_page.is_some() { 1 } else { 2 };
        let changes = |records: &mut Records| match kind {
            record::RICH_STRING => records.take(width).and_then(|count| records.font_changes(count, width)),
            _ => Ok(Vec::new()),
        };
        match self.code_page {
            Some(code_page) => self.runs(&records.narrow_text(2)?, &changes(records)?, |bytes| {
                code_page.decode_without_bom_handling(bytes).0.into()
            }),
            None => self.runs(&records.wide_text(2)?.0, &changes(records)?, String::from_utf16_lossy),
        }
    }

    fn read_cells(&mut self, kind: u16, records: &mut Records, book: &mut Book) -> Result<(), String> {
        use record::*;
        match kind {
            MERGE_CELLS => {
                for _ in 0..records.take(2)? {
                    let [top, bottom, left, right] =
                        [records.take(2)?, records.take(2)?, records.take(2)?, records.take(2)?];
                    book.merge(top as usize..=bottom as usize, left as usize..=right as usize);
                }
            }
            ROW => {
                let row = (records.take(8)? & 0xFFFF) as usize;
                if (records.take(6)? >> 32) & HIDDEN_ROW > 0 {
                    book.hide_rows(row..=row);
                }
            }
            STRING => {
                if let Some((row, column, is_struck)) = self.awaited.take() {
                    let content = book.text(&records.text(2, self.code_page)?)?.map(|text| book.computed(text));
                    book.put_visible(row, column, Visible::of(content, is_struck))?;
                }
            }
            NUMBER | RK | MUL_RK | LABEL | RICH_STRING | LABEL_SST | BOOL_ERR | FORMULA => {
                let row = records.take(2)? as usize;
                for column in records.take(2)? as usize.. {
                    let cell = self.cell(kind, (row, column), records, book)?;
                    book.put_visible(row, column, cell)?;
                    if kind != MUL_RK || records.own.len() < 6 {
                        break;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn cell(
        &mut self,
        kind: u16,
        place: (usize, usize),
        records: &mut Records,
        book: &mut Book,
    ) -> Result<Visible, String> {
        use record::*;
        let [font, format] = self.styles.get(records.take(2)? as usize).copied().unwrap_or_default();
        let is_struck = self.is_struck(font);
        let shown = self.formats.get(&format).copied().unwrap_or(Shown::built_in(format as u32));
        let content = match kind {
            NUMBER => Some(book.number(f64::from_bits(records.take(8)?), shown)),
            RK | MUL_RK => Some(book.number(unpacked(records.take(4)? as u32), shown)),
            BOOL_ERR => flag_or_error(records.byte()?, records.byte()? > 0, book)?,
            FORMULA => {
                let bits = records.take(8)?;
                let content = match bits.to_le_bytes() {
                    [kind @ (1 | 2), _, value, .., 0xFF, 0xFF] => flag_or_error(value, kind == 2, book)?,
                    [3, .., 0xFF, 0xFF] => Some(Content::BLANK_RESULT),
                    [.., 0xFF, 0xFF] => self.awaited.replace((place.0, place.1, is_struck)).and(None),
                    _ => Some(book.number(f64::from_bits(bits), shown)),
                };
                content.map(|content| book.computed(content))
            }
            LABEL_SST => return self.strings.get(records.take(4)? as usize, is_struck).ok_or_else(damaged),
            _ => return self.own_text(kind, records)?.store(book, is_struck),
        };
        Ok(Visible::of(content, is_struck))
    }
}

fn flag_or_error(value: u8, is_error: bool, book: &mut Book) -> Result<Option<Content>, String> {
    let error = match value {
        _ if !is_error => return book.text(if value == 0 { "false" } else { "true" }),
        0x07 => "#DIV/0!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x2A => "#N/A",
        _ => "#VALUE!",
    };
    Ok(book.text(error)?.map(Content::as_error))
}

/// Thirty bits of a whole number or of a float's top, and whether that counts hundredths.
fn unpacked(bits: u32) -> f64 {
    let number = if bits & 2 > 0 { f64::from(bits as i32 >> 2) } else { f64::from_bits(u64::from(bits & !3) << 32) };
    if bits & 1 > 0 { number / 100.0 } else { number }
}
