//! What each machine does, in order.

use std::collections::HashMap;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, XlsxError};

use super::columns::{Cell, Line, columns};
use crate::formats::results::{Row, Solution};

fn lines(solution: &Solution) -> Vec<Line<'_>> {
    let jobs: HashMap<&str, _> = solution.jobs.iter().map(|job| (job.id.as_str(), job)).collect();
    let ranks: HashMap<&str, usize> =
        solution.machines.iter().zip(0..).map(|(machine, rank)| (machine.id.as_str(), rank)).collect();
    let mut rows: Vec<&Row> = solution.operations.iter().collect();
    rows.sort_by(|a, b| {
        ranks[a.machine.as_str()].cmp(&ranks[b.machine.as_str()]).then(a.start.0.total_cmp(&b.start.0))
    });
    let numbered = rows.chunk_by(|a, b| a.machine == b.machine).flat_map(|queue| queue.iter().copied().zip(1u32..));
    numbered.map(|(row, sequence)| Line { row, job: jobs[row.job.as_str()], sequence }).collect()
}

/// Keeps a spreadsheet from running a name as a formula, even one that splits the line at another delimiter.
fn defused(name: &str) -> String {
    let (mut safe, mut may_begin) = (String::new(), true);
    for letter in name.chars() {
        if may_begin && matches!(letter, '=' | '+' | '-' | '@') {
            safe.push('\'');
        }
        may_begin = matches!(letter, ',' | ';' | '\t' | '\r' | '\n') || (may_begin && matches!(letter, ' ' | '"'));
        safe.push(letter);
    }
    safe
}

/// With a byte-order mark, without which Excel misreads UTF-8.
pub fn csv(solution: &Solution) -> Result<Vec<u8>, csv::Error> {
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer("\u{FEFF}".as_bytes().to_vec());
    let lines = lines(solution);
    let columns = columns(solution, &lines);
    writer.write_record(columns.iter().map(|column| defused(&column.heading)))?;
    for line in &lines {
        writer.write_record(columns.iter().map(|column| match (column.cell)(line) {
            Cell::Empty => String::new(),
            Cell::Text(text) => defused(&text),
            Cell::Number(number) => number.to_string(),
            Cell::Stamp(stamp) => stamp,
        }))?;
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}

pub fn xlsx(solution: &Solution) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, lines) = (Workbook::new(), lines(solution));
    let (bold, date) = (Format::new().set_bold(), Format::new().set_num_format("yyyy-mm-dd hh:mm"));
    let sheet = workbook.add_worksheet().set_name("Dispatch list")?;
    let columns = columns(solution, &lines);
    sheet.write_row_with_format(0, 0, columns.iter().map(|column| &column.heading), &bold)?;
    let (mut page_breaks, mut has_dates) = (Vec::new(), vec![false; columns.len()]);
    for (row, line) in (1..).zip(&lines) {
        page_breaks.extend((row > 1 && line.sequence == 1).then_some(row));
        for (place, column) in (0..).zip(&columns) {
            match (column.cell)(line) {
                Cell::Empty => continue,
                Cell::Text(text) => sheet.write_string(row, place, text)?,
                Cell::Number(number) => sheet.write_number(row, place, number)?,
                // A spreadsheet knows no zones, so it gets the time on the shop's wall clock.
                Cell::Stamp(stamp) => match stamp.get(..19).map(ExcelDateTime::parse_from_str) {
                    Some(Ok(time)) => {
                        has_dates[usize::from(place)] = true;
                        sheet.write_datetime_with_format(row, place, time, &date)?
                    }
                    _ => sheet.write_string(row, place, stamp)?,
                },
            };
        }
    }
    // Each machine prints on pages of its own, as far as the format allows.
    page_breaks.truncate(1000);
    sheet.set_page_breaks(&page_breaks)?.set_repeat_rows(0, 0)?.set_landscape().set_freeze_panes(1, 0)?;
    sheet.autofilter(0, 0, lines.len() as u32, columns.len() as u16 - 1)?.autofit();
    for (place, _) in (0..).zip(has_dates).filter(|column| column.1) {
        sheet.set_column_width(place, 17)?;
    }
    workbook.save_to_buffer()
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_part_of_a_name_can_begin_a_formula() {
        assert_eq!(
            ["=1+1", " @x", "a;=b", "A-1", "a,\"+b"].map(super::defused),
            ["'=1+1", " '@x", "a;'=b", "A-1", "a,\"'+b"]
        );
    }
}
