//! Tables whose columns are machines, steps or families.

use super::fields::Field;
use super::header::{Column, Table};
use super::headings::Heading;
use super::kinds::{Kind, OF_ORDER};
use super::numbers::number_with;
use crate::import::grid::{Cell, Row, Sheet};
use crate::import::words::{is_nothing, is_total, key, name_key};

/// Parts of the names of the two sheets that together are one shop.
const MACHINE_WORDS: [&str; 8] = ["machine", "maschine", "maquina", "sequence", "rout", "reihenfolge", "机器", "设备"];
const TIME_WORDS: [&str; 9] = ["time", "duration", "zeit", "dauer", "temps", "duree", "tiempo", "tempo", "时间"];

/// A row per job and a column per machine. Where a column of text could be the machine, it is not guessed, unless the
/// user has said what kind of shop it is.
pub fn as_job_matrix(mut table: Table, knows_shop: bool) -> Option<Table> {
    let stem = |column: &Column| Heading::new(column.title.trim_end_matches(|it: char| !it.is_alphabetic()));
    let has_numbered = |field| table.columns.iter().any(|it| stem(it).fit(Kind::Operations, field).is_some());
    let is_plain = [Field::Machine, Field::Duration, Field::PerPiece, Field::Step].iter().all(|&it| !table.has(it));
    if !is_plain || (has_numbered(Field::Machine) && has_numbered(Field::Duration)) {
        return None;
    }
    if !table.has(Field::Job) {
        table.assign_index(column_under_empty_corner(&table)?, Field::Job);
    }
    for &field in Field::ALL.iter().filter(|field| !OF_ORDER.contains(field) && **field != Field::Status) {
        table.free(field);
    }
    let free: Vec<&Column> = table.columns.iter().filter(|it| it.field.is_none() && !it.is_mapped).collect();
    let machines = free.iter().filter(|column| is_machine_column(&table, column)).count();
    let has_text = free.iter().any(|column| !is_machine_column(&table, column) && !is_total(&column.title));
    table.is_matrix = true;
    (machines >= 2 && (knows_shop || !has_text)).then_some(table)
}

/// The column that names the rows, if it stands before all headings. Where it repeats them, the matrix is one of
/// setups.
fn column_under_empty_corner(table: &Table) -> Option<usize> {
    let (index, label) = table.rows.first()?.cells().next()?;
    let has_words = |cell: Cell| cell.typed().is_some_and(|text| text.contains(char::is_alphabetic));
    let is_before = table.top.cells().all(|(other, heading)| other > index && heading != label);
    (is_before && table.top.cells().all(|(_, heading)| has_words(heading) || has_words(label))).then_some(index)
}

pub fn is_machine_column(table: &Table, column: &Column) -> bool {
    let is_time = |cell: Cell| match cell.typed() {
        Some(text) => is_nothing(text) || ['.', ','].iter().any(|&mark| number_with(text, mark).is_some()),
        None => !matches!(cell, Cell::Day(_) | Cell::Moment(_)),
    };
    // A few faulty cells are reported later.
    let (times, others) = table.cells_at(column.index).take(200).partition::<Vec<_>, _>(|&cell| is_time(cell));
    column.field.is_none() && !column.is_mapped && !is_total(&column.title) && times.len() > 2 * others.len()
}

/// The places of a matrix's machines or steps among its columns.
pub fn machine_columns(table: &Table) -> Vec<usize> {
    (0..table.columns.len()).filter(|&at| table.is_matrix && is_machine_column(table, &table.columns[at])).collect()
}

/// A row per family before, and a column per family after.
pub fn as_setup_matrix(mut table: Table) -> Option<Table> {
    let names: Vec<String> = table.columns.iter().map(|column| name_key(&column.title)).collect();
    let (first, _) =
        table.rows.first()?.cells().take(names.len() + 1).find(|it| names.contains(&name_key(&it.1.text())))?;
    [Field::FromFamily, Field::ToFamily, Field::Duration].into_iter().for_each(|field| _ = table.free(field));
    table.assign_index(first, Field::FromFamily);
    table.is_matrix = true;
    Some(table)
}

/// The table of two sheets that have the same headings, a row per job and a column per step: one has the machines, and
/// one the times.
pub fn of_two_sheets<'a>(sheets: &'a [Sheet<'a>]) -> Result<Option<Table<'a>>, String> {
    let says = |sheet: &Sheet, words: &[&str]| words.iter().any(|word| key(sheet.name).contains(word));
    let usable = || sheets.iter().filter(|sheet| !sheet.is_hidden && sheet.rows.len() > 1);
    let of_machines = usable().filter(|sheet| says(sheet, &MACHINE_WORDS) && !says(sheet, &TIME_WORDS));
    let mut pairs =
        of_machines.flat_map(|it| usable().filter(|sheet| says(sheet, &TIME_WORDS)).map(move |times| (it, times)));
    let Some((machines, times, index)) =
        pairs.find_map(|(it, times)| Some((it, times, shared_label_column(it, times)?)))
    else {
        return Ok(None);
    };
    let shape = |row: &Row<'a>| (row.get(index), Vec::from_iter(row.cells().map(|cell| cell.0)));
    let mut both = (1..machines.rows.len().max(times.rows.len())).map(|at| [machines, times].map(|it| it.rows.get(at)));
    if let Some(rows) = both.find(|rows| rows[0].map(shape) != rows[1].map(shape)) {
        let (sheet, other, row) = rows[0].map_or((times, machines, rows[1]), |row| (machines, times, Some(row)));
        return Err(format!(
            "Sheet {:?}, row {}: it does not match the same row of {:?}. Give both sheets the same orders in the same \
             sequence, and each step a machine and a time.",
            sheet.name,
            row.map_or(0, |row| row.number()),
            other.name
        ));
    }
    let mut table = Table::new(Kind::Operations, times, 0, Column::all_of(times.rows[0]), &[]);
    Field::ALL.iter().for_each(|&field| _ = table.free(field));
    table.assign_index(index, Field::Job);
    table.is_matrix = true;
    table.machine_rows = Some((machines, &machines.rows[1..]));
    Ok(Some(table))
}

/// The first column of two sheets, if their other headings are the same and are not those of an ordinary table.
fn shared_label_column(one: &Sheet, other: &Sheet) -> Option<usize> {
    let (index, _) = one.rows[1].cells().next()?;
    let [own, others] = [one, other].map(|sheet| Vec::from_iter(sheet.rows[0].cells().filter(|cell| cell.0 > index)));
    let is_known = |cell: Cell| {
        [Field::Machine, Field::Duration]
            .iter()
            .any(|&it| Heading::new(&cell.text()).fit(Kind::Operations, it).is_some())
    };
    (own == others && own.len() >= 2 && !own.iter().any(|cell| is_known(cell.1))).then_some(index)
}
