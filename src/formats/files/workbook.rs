//! Reads the sheet of an xlsx workbook that holds the table.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetType, Xlsx};
use jiff::civil::DateTime;

use super::cells::{Cell, MOST_CELLS, Row, Sheet};
use super::columns::{Header, explain_missing_header};
use super::{Options, choose};
use crate::formats::Faults;

const MOST_INFLATED_BYTES: u64 = 256 << 20;

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("The file cannot be read as an xlsx workbook ({error}). Save it again as .xlsx or CSV.")
}

pub fn read(bytes: &[u8], options: &Options, faults: &mut Faults) -> Result<Sheet, String> {
    check_inflated_size(bytes)?;
    // The library indexes by numbers from the file, and a damaged one must not take the caller down.
    let sheets = std::panic::catch_unwind(|| sheets(bytes)).unwrap_or_else(|_| Err(unreadable("it is damaged")))?;
    if options.name.is_some() {
        return choose(sheets, options, faults);
    }
    let (tables, others): (Vec<_>, Vec<_>) =
        sheets.into_iter().partition(|(_, sheet)| Header::find(&sheet.rows).is_some());
    if tables.is_empty() {
        return Err(explain_missing_header(others.iter().flat_map(|(_, sheet)| sheet.rows.iter().take(Header::DEPTH))));
    }
    for (name, _) in others.iter().filter(|(_, sheet)| !sheet.rows.is_empty()) {
        faults.warn(format!("The sheet {name:?} has no table of operations, and was not used."));
    }
    choose(tables, options, faults)
}

/// Inflates every part and counts, since the sizes that an archive states may be false.
fn check_inflated_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = MOST_INFLATED_BYTES;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(unreadable)?.take(room + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or_else(|| {
            format!(
                "The workbook inflates past the limit of {} MiB. Remove what is not needed, or save the sheet as CSV.",
                MOST_INFLATED_BYTES >> 20
            )
        })?;
    }
    Ok(())
}

fn sheets(bytes: &[u8]) -> Result<Vec<(String, Sheet)>, String> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    if names.is_empty() || names.len() > 200 {
        return Err(unreadable(format!("it has {} sheets, and 1 to 200 are read", names.len())));
    }
    let (mut sheets, mut count) = (Vec::new(), 0);
    for name in names {
        let (mut reader, mut rows) = (workbook.worksheet_cells_reader(&name).map_err(unreadable)?, Vec::<Row>::new());
        while let Some(found) = reader.next_cell().map_err(unreadable)? {
            count += 1;
            if count > MOST_CELLS {
                return Err(format!(
                    "The workbook has more than the limit of {MOST_CELLS} cells. Remove what is not needed."
                ));
            }
            let (Some(cell), (row, column)) = (cell(found.get_value()), found.get_position()) else { continue };
            match rows.last_mut().filter(|last| last.number == row as usize + 1) {
                Some(last) => last.cells.push((column as usize, cell)),
                None => rows.push(Row { number: row as usize + 1, cells: vec![(column as usize, cell)] }),
            }
        }
        sheets.push((name, Sheet { rows, delimiter: None }));
    }
    Ok(sheets)
}

fn cell(value: &DataRef) -> Option<Cell> {
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => Cell::Number(*number as f64),
        DataRef::Float(number) if number.is_finite() => Cell::Number(*number),
        DataRef::Float(number) => Cell::Error(number.to_string()),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::of_text(text)?,
        DataRef::SharedString(text) => Cell::of_text(text)?,
        DataRef::Bool(flag) => Cell::Text(flag.to_string()),
        DataRef::Error(error) => Cell::Error(error.to_string()),
        // A time of day without a day is how people type a duration.
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            Cell::Seconds((time.as_f64() * 86_400e3).round() / 1e3)
        }
        DataRef::DateTime(time) => {
            let date = (time.as_f64() < 2_900_000.0).then(|| time.to_ymd_hms_milli()).and_then(
                |(year, month, day, hour, minute, second, milli)| {
                    let date =
                        DateTime::new(year as i16, month as i8, day as i8, hour as i8, minute as i8, second as i8, 0)
                            .ok()?;
                    date.checked_add(jiff::SignedDuration::from_secs(i64::from(milli >= 500))).ok()
                },
            );
            date.map_or_else(|| Cell::Error(format!("the date {}", time.as_f64())), Cell::Date)
        }
    })
}
