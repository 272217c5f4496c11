//! Excel's binary workbooks since 2007, through calamine's streaming reader.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsb};

use super::builder::{Results, too_much};
use super::shown::Shown;
use super::xml::Archive;
use super::{Book, Content, unreadable};
use crate::json::{Faults, WarningCode};

/// The library holds all but the sheets in memory, at up to five times their size.
const MOST_HELD_BYTES: u64 = 48 << 20;

/// False if the archive is no such workbook.
pub fn read(archive: &mut Archive, book: &mut Book, faults: &mut Faults) -> Result<bool, String> {
    if archive.find("xl/workbook.bin").is_none() {
        return Ok(false);
    }
    // The library inflates without a limit, so every part is measured first.
    let mut held = 0;
    for index in 0..archive.names.len() {
        let size = archive.measure(index)?;
        held += if archive.names[index].to_lowercase().contains("worksheets/") { 0 } else { size };
    }
    if held > MOST_HELD_BYTES {
        return Err(too_much(MOST_HELD_BYTES as usize >> 20, "MiB of text and styles"));
    }
    // It indexes by lengths that a damaged file may give falsely.
    catch_unwind(AssertUnwindSafe(|| read_sheets(archive.bytes, book))).map_err(|_| unreadable("it is damaged"))??;
    faults.warn(
        WarningCode::ReadingAssumed,
        "In an .xlsb workbook, struck-out text, hidden rows and units in number formats are not seen. If it has any, \
         save it as .xlsx.",
    );
    Ok(true)
}

fn read_sheets(bytes: &[u8], book: &mut Book) -> Result<(), String> {
    let mut workbook = Xlsb::new(Cursor::new(bytes)).map_err(unreadable)?;
    let first_sheet = book.sheet_count();
    book.counts_from_1904 = workbook.has_1904_epoch();
    for sheet in workbook.sheets_metadata().to_vec().into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        book.begin_sheet(&sheet.name, sheet.visible != SheetVisible::Visible, None)?;
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(unreadable)?;
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let (row, column) = cell.get_position();
            if let Some(content) = content_of(cell.get_value(), book)? {
                book.put(row as usize, column as usize, content)?;
            }
        }
        drop(cells);
        for range in workbook.merge_cells_by_sheet_name(&sheet.name).map_err(unreadable)? {
            book.merge(range.start.0 as usize..=range.end.0 as usize, range.start.1 as usize..=range.end.1 as usize);
        }
        book.end_sheet()?;
    }
    book.end_workbook(first_sheet, Results::Computed)
}

fn content_of(value: &DataRef, book: &mut Book) -> Result<Option<Content>, String> {
    Ok(match value {
        DataRef::Empty => None,
        DataRef::Int(number) => Some(book.number(*number as f64, Shown::Plain)),
        DataRef::Float(number) => Some(book.number(*number, Shown::Plain)),
        DataRef::DateTime(time) => {
            Some(book.number(time.as_f64(), if time.is_duration() { Shown::Seconds } else { Shown::Day }))
        }
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => book.text(text)?,
        DataRef::SharedString(text) => book.text(text)?,
        DataRef::Bool(flag) => book.text(&flag.to_string())?,
        DataRef::Error(error) => book.text(&error.to_string())?.map(Content::as_error),
    })
}
