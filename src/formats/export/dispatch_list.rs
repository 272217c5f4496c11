//! What each machine does, in order.

use std::collections::HashMap;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, XlsxError};

use crate::formats::results::{Number, Row, Solution};

enum Cell<'a> {
    Name(Option<&'a str>),
    Number(Option<Number>),
    /// RFC 3339, in the clock's zone.
    Stamp(Option<&'a str>),
}

const HEADINGS: [&str; 14] = [
    "machine",
    "sequence",
    "job",
    "operation",
    "operation_id",
    "start",
    "end",
    "setup",
    "not_before",
    "due",
    "tardiness",
    "start_at",
    "end_at",
    "due_at",
];

fn headings(solution: &Solution) -> &'static [&'static str] {
    &HEADINGS[..if solution.clock.is_some() { 14 } else { 11 }]
}

fn lines(solution: &Solution) -> Vec<Vec<Cell<'_>>> {
    let jobs: HashMap<&str, _> = solution.jobs.iter().map(|job| (job.id.as_str(), job)).collect();
    let ranks: HashMap<&str, usize> =
        solution.machines.iter().zip(0..).map(|(machine, rank)| (machine.id.as_str(), rank)).collect();
    let mut rows: Vec<&Row> = solution.operations.iter().collect();
    rows.sort_by(|a, b| {
        ranks[a.machine.as_str()].cmp(&ranks[b.machine.as_str()]).then(a.start.0.total_cmp(&b.start.0))
    });
    let numbered = rows.chunk_by(|a, b| a.machine == b.machine).flat_map(|queue| queue.iter().copied().zip(1u32..));
    let lines = numbered.map(|(row, sequence)| {
        let job = jobs[row.job.as_str()];
        let mut cells = vec![
            Cell::Name(Some(&row.machine)),
            Cell::Number(Some(Number(sequence.into()))),
            Cell::Name(Some(&row.job)),
            Cell::Number(Some(Number(row.operation as f64))),
            Cell::Name(row.operation_id.as_deref()),
        ];
        cells.extend(
            [Some(row.start), Some(row.end), row.setup, row.not_before, job.due, job.due.and(Some(job.tardiness))]
                .map(Cell::Number),
        );
        cells.extend([&row.start_at, &row.end_at, &job.due_at].map(|stamp| Cell::Stamp(stamp.as_deref())));
        cells.truncate(headings(solution).len());
        cells
    });
    lines.collect()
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
    writer.write_record(headings(solution))?;
    for line in lines(solution) {
        writer.write_record(line.into_iter().map(|cell| match cell {
            Cell::Name(name) => name.map(defused).unwrap_or_default(),
            Cell::Number(number) => number.map(|number| number.0.to_string()).unwrap_or_default(),
            Cell::Stamp(stamp) => stamp.unwrap_or_default().into(),
        }))?;
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}

pub fn xlsx(solution: &Solution) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, lines) = (Workbook::new(), lines(solution));
    let (bold, date) = (Format::new().set_bold(), Format::new().set_num_format("yyyy-mm-dd hh:mm"));
    let sheet = workbook.add_worksheet().set_name("Dispatch list")?;
    sheet.write_row_with_format(0, 0, headings(solution).iter().copied(), &bold)?;
    let mut page_breaks = Vec::new();
    for (row, line) in (1..).zip(&lines) {
        page_breaks.extend((row > 1 && matches!(line[1], Cell::Number(Some(Number(1.0))))).then_some(row));
        for (column, cell) in (0..).zip(line) {
            match *cell {
                Cell::Name(Some(name)) => sheet.write_string(row, column, name)?,
                Cell::Number(Some(number)) => sheet.write_number(row, column, number.0)?,
                // A spreadsheet knows no zones, so it gets the time on the shop's wall clock.
                Cell::Stamp(Some(stamp)) => match stamp.get(..19).map(ExcelDateTime::parse_from_str) {
                    Some(Ok(time)) => sheet.write_datetime_with_format(row, column, time, &date)?,
                    _ => sheet.write_string(row, column, stamp)?,
                },
                _ => sheet,
            };
        }
    }
    // Each machine prints on pages of its own, as far as the format allows.
    page_breaks.truncate(1000);
    sheet.set_page_breaks(&page_breaks)?.set_repeat_rows(0, 0)?.set_landscape().set_freeze_panes(1, 0)?;
    sheet.autofilter(0, 0, lines.len() as u32, headings(solution).len() as u16 - 1)?.autofit();
    for column in 11..headings(solution).len() as u16 {
        sheet.set_column_width(column, 17)?;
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
