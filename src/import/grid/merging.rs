//! Merged cells, whose first cell counts for the others.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::builder::{MOST_CELLS, MOST_COLUMNS, Stored, too_much};

pub struct Range {
    rows: [u32; 2],
    columns: [u16; 2],
}

impl Range {
    /// Returns `None` for a single cell. Rows and columns count from 0.
    pub fn new(rows: RangeInclusive<usize>, columns: RangeInclusive<usize>) -> Option<Self> {
        let rows = [*rows.start(), *rows.end()].map(|row| row.min(u32::MAX as usize) as u32);
        let columns = [*columns.start(), *columns.end()].map(|column| column.min(MOST_COLUMNS) as u16);
        let is_sound = rows[0] <= rows[1] && columns[0] <= columns[1];
        (is_sound && (rows[0] < rows[1] || columns[0] < columns[1])).then_some(Self { rows, columns })
    }
}

/// The cells that the ranges add to the sorted `cells`. Empty rows stay empty.
///
/// Across columns, a range counts only for those that have a heading, and not if it begins its row. Titles, totals and
/// the wide fields of a printed report are merged too, and must stay one cell.
pub fn copies(cells: &[Stored], ranges: &[Range]) -> Result<Vec<Stored>, String> {
    let mut copies = Vec::new();
    if ranges.is_empty() {
        return Ok(copies);
    }
    let rows: Vec<u32> = cells.chunk_by(|a, b| a.row == b.row).map(|row| row[0].row).collect();
    let mut first_rows = HashMap::new();
    cells.iter().for_each(|cell| _ = first_rows.entry(cell.column).or_insert(cell.row));
    let mut steps = 0;
    for &Range { rows: [top, bottom], columns: [left, right] } in ranges {
        let Ok(at) = cells.binary_search_by_key(&(top, left), |cell| (cell.row, cell.column)) else { continue };
        let begins_row = at == 0 || cells[at - 1].row != top;
        let has_heading = |column: &u16| first_rows.get(column).is_some_and(|&row| row < top);
        let others = (left + 1..=right).filter(|column| !begins_row && has_heading(column));
        let columns: Vec<u16> = [left].into_iter().chain(others).collect();
        let own_rows = &rows[rows.partition_point(|&row| row < top)..rows.partition_point(|&row| row <= bottom)];
        steps += usize::from(right - left) + own_rows.len() * columns.len();
        if steps > MOST_CELLS {
            return Err(too_much(MOST_CELLS, "merged cells"));
        }
        let places = own_rows.iter().flat_map(|&row| columns.iter().map(move |&column| (row, column)));
        copies.extend(places.skip(1).map(|(row, column)| cells[at].moved_to(row, column)));
    }
    Ok(copies)
}
