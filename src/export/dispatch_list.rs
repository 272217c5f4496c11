//! What each machine does, in order.

use std::collections::HashMap;

use super::columns::{Cell, Line, columns};
use crate::run::results::{Row, Solution};

pub fn lines(solution: &Solution, is_wanted: impl Fn(&Row) -> bool) -> Vec<Line<'_>> {
    let jobs: HashMap<&str, _> = solution.jobs.iter().map(|job| (job.id.as_str(), job)).collect();
    let ranks: HashMap<&str, usize> =
        solution.machines.iter().zip(0..).map(|(machine, rank)| (machine.id.as_str(), rank)).collect();
    let mut rows: Vec<&Row> = solution.operations.iter().filter(|row| is_wanted(row)).collect();
    rows.sort_by(|a, b| {
        ranks[a.machine.as_str()].cmp(&ranks[b.machine.as_str()]).then(a.start.0.total_cmp(&b.start.0))
    });
    let numbered = rows.chunk_by(|a, b| a.machine == b.machine).flat_map(|queue| queue.iter().copied().zip(1u32..));
    numbered.map(|(row, sequence)| Line { row, job: jobs[row.job.as_str()], sequence }).collect()
}

/// Keeps a spreadsheet from running a name as a formula, even one that splits the line at another delimiter.
fn defused(name: &str) -> String {
    let mut safe = String::new();
    let mut may_begin = true;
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
    let lines = lines(solution, |_| true);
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
