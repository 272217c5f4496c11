//! CSV, with whichever delimiter makes a header appear.

use super::cells::{Cell, MOST_CELLS, Row, Sheet};
use super::columns::{self, Header};

const DELIMITERS: [u8; 4] = *b",;\t|";

/// `None` when no delimiter gives a header.
pub fn read(text: &str) -> Result<Option<Sheet>, String> {
    let has_header = |&delimiter: &u8| Header::find(&first_rows(text, delimiter)).is_some();
    let Some(delimiter) = DELIMITERS.into_iter().find(has_header) else { return Ok(None) };
    let (mut all, mut cells) = (Vec::new(), 0);
    for row in rows(text, delimiter) {
        cells += row.cells.len();
        if cells > MOST_CELLS {
            return Err(format!(
                "The table has more than the limit of {MOST_CELLS} cells. Remove the columns that are not needed."
            ));
        }
        all.push(row);
    }
    Ok(Some(Sheet { rows: all, delimiter: Some(delimiter) }))
}

pub fn explain_missing_header(text: &str) -> String {
    columns::explain_missing_header(DELIMITERS.map(|delimiter| first_rows(text, delimiter)).iter().flatten())
}

fn first_rows(text: &str, delimiter: u8) -> Vec<Row> {
    rows(&text[..text.floor_char_boundary(1 << 20)], delimiter).take(Header::DEPTH).collect()
}

/// The rows that are not empty, numbered by the line on which they begin.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (bytes, mut counted, mut line) = (text.as_bytes(), 0, 1);
    // Text in memory, cut at ASCII delimiters, gives the reader nothing to fail on.
    reader.into_records().map_while(Result::ok).filter_map(move |record| {
        let mut start = record.position()?.byte() as usize;
        start += bytes[start..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        line += (counted..start)
            .filter(|&at| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')))
            .count();
        counted = start;
        // After `, ` the reader no longer takes a quote as one.
        let unquoted = |field: &'_ str| -> Option<Cell> {
            let quoted = field.starts_with(' ').then(|| field.trim().strip_prefix('"')?.strip_suffix('"')).flatten();
            Cell::of_text(quoted.unwrap_or(field))
        };
        let cells: Vec<_> = record
            .iter()
            .enumerate()
            .filter_map(|(column, field)| Some((column, unquoted(field)?)))
            .take(MOST_CELLS + 1)
            .collect();
        (!cells.is_empty()).then_some(Row { number: line, cells })
    })
}
