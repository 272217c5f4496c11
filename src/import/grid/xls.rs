//! Excel's binary workbooks, from version 5 to 2003.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use encoding_rs::{Encoding, WINDOWS_1252};

use super::builder::{MOST_CELLS, MOST_SHEETS, too_much};
use super::shown::Shown;
use super::{Book, Content, unreadable};

pub const MARK: &[u8] = &[0xD0, 0xCF, 0x11, 0xE0];
const HAS_PASSWORD: &str = "The workbook has a password, or is no workbook. Save it as .xlsx without one, or as CSV.";

/// The numbers of the records, by their names in Microsoft's specification.
mod record {
    pub const FORMULA: u16 = 0x06;
    pub const EOF: u16 = 0x0A;
    pub const DATE_1904: u16 = 0x22;
    pub const FILE_PASS: u16 = 0x2F;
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

    fn byte(&mut self) -> Result<u8, String> {
        while self.own.is_empty() && self.peek() == Some(record::CONTINUE) {
            self.advance()?;
        }
        self.own.split_off_first().copied().ok_or_else(damaged)
    }

    /// A whole number of so many bytes.
    fn take(&mut self, bytes: u32) -> Result<u64, String> {
        (0..bytes).try_fold(0, |number, at| Ok(number | (u64::from(self.byte()?) << (8 * at))))
    }

    /// Reads a text whose length takes `width` bytes. Before Excel 97, text is in a code page.
    fn text(&mut self, width: u32, code_page: Option<&'static Encoding>) -> Result<String, String> {
        let length = self.take(width)?;
        if let Some(code_page) = code_page {
            let bytes = (0..length).map(|_| self.byte()).collect::<Result<Vec<u8>, _>>()?;
            return Ok(code_page.decode_without_bom_handling(&bytes).0.into());
        }
        let mut flags = if length == 0 && self.own.is_empty() { 0 } else { self.byte()? };
        let extras = 4 * self.take(2 * u32::from(flags & 8 > 0))? + self.take(4 * u32::from(flags & 4 > 0))?;
        let mut units = Vec::new();
        for _ in 0..length {
            // Each further record says anew how wide the letters are.
            flags = if self.own.is_empty() { self.byte()? } else { flags };
            units.push(self.take(1 + u32::from(flags & 1))? as u16);
        }
        (0..extras).try_for_each(|_| self.byte().map(drop))?;
        Ok(String::from_utf16_lossy(&units))
    }
}

#[derive(Default)]
struct Workbook {
    code_page: Option<&'static Encoding>,
    formats: HashMap<u64, Shown>,
    /// By style, the number of its format.
    styles: Vec<u64>,
    strings: Vec<Option<Content>>,
    /// Each worksheet's name and whether it is hidden, by the offset at which it begins.
    sheets: HashMap<usize, (String, bool)>,
    /// The formula whose text comes next.
    awaited: Option<(usize, usize)>,
}

pub fn read(bytes: &[u8], book: &mut Book) -> Result<(), String> {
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
    book.end_workbook(first_sheet)
}

impl Workbook {
    fn read_globals(&mut self, kind: u16, records: &mut Records, book: &mut Book) -> Result<(), String> {
        match kind {
            record::FILE_PASS => return Err(HAS_PASSWORD.into()),
            record::DATE_1904 => book.counts_from_1904 = records.take(2)? == 1,
            record::CODE_PAGE if self.code_page.is_some() => {
                let label = match records.take(2)? {
                    932 => "shift_jis".into(),
                    936 => "gbk".into(),
                    number => format!("windows-{number}"),
                };
                self.code_page = Encoding::for_label(label.as_bytes()).or(self.code_page);
            }
            record::FORMAT => {
                let number = records.take(2)?;
                let width = if self.code_page.is_some() { 1 } else { 2 };
                self.formats.insert(number, Shown::of_format(&records.text(width, self.code_page)?));
            }
            record::XF => self.styles.push(records.take(4)? >> 16),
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
                while !records.own.is_empty() || records.peek() == Some(record::CONTINUE) {
                    if self.strings.len() == MOST_CELLS {
                        return Err(too_much(MOST_CELLS, "texts"));
                    }
                    self.strings.push(book.text(&records.text(2, None)?)?);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn number(&self, number: f64, style: u64, book: &Book) -> Content {
        let format = self.styles.get(style as usize).copied().unwrap_or(0);
        book.number(number, self.formats.get(&format).copied().unwrap_or(Shown::built_in(format as u32)))
    }

    fn read_cells(&mut self, kind: u16, records: &mut Records, book: &mut Book) -> Result<(), String> {
        use record::*;
        if kind == MERGE_CELLS {
            for _ in 0..records.take(2)? {
                let [first, last, column] = [records.take(2)?, records.take(2)?, records.take(4)? & 0xFFFF];
                book.merge(column as usize, first as usize, last as usize);
            }
        } else if let Some((row, column)) = self.awaited.take_if(|_| kind == STRING)
            && let Some(content) = book.text(&records.text(2, self.code_page)?)?
        {
            let content = book.computed(content);
            book.put(row, column, content)?;
        }
        if ![NUMBER, RK, MUL_RK, LABEL, RICH_STRING, LABEL_SST, BOOL_ERR, FORMULA].contains(&kind) {
            return Ok(());
        }
        let row = records.take(2)? as usize;
        let mut column = records.take(2)? as usize;
        loop {
            let style = records.take(2)?;
            let content = match kind {
                NUMBER => Some(self.number(f64::from_bits(records.take(8)?), style, book)),
                RK | MUL_RK => Some(self.number(unpacked(records.take(4)? as u32), style, book)),
                LABEL_SST => *self.strings.get(records.take(4)? as usize).ok_or_else(damaged)?,
                BOOL_ERR => flag_or_error(records.byte()?, records.byte()? > 0, book)?,
                FORMULA => {
                    let bits = records.take(8)?;
                    let content = match bits.to_le_bytes() {
                        [kind @ (1 | 2), _, value, .., 0xFF, 0xFF] => flag_or_error(value, kind == 2, book)?,
                        [3, .., 0xFF, 0xFF] => Some(Content::BLANK_RESULT),
                        [.., 0xFF, 0xFF] => self.awaited.replace((row, column)).and(None),
                        _ => Some(self.number(f64::from_bits(bits), style, book)),
                    };
                    content.map(|content| book.computed(content))
                }
                _ => book.text(&records.text(2, self.code_page)?)?,
            };
            content.into_iter().try_for_each(|content| book.put(row, column, content))?;
            if kind != MUL_RK || records.own.len() < 6 {
                return Ok(());
            }
            column += 1;
        }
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
