//! Chooses the sheets of a file that are read, and says why the others are not.

use super::fields::Field;
use super::finding::Finder;
use super::header::Table;
use super::kinds::Kind;
use super::refining::refine;
use super::route::machine_columns;
use super::survey::{Reading, TableReading, guess, likeliest};
use super::words::{is_among, key};
use crate::import::grid::Sheet;
use crate::import::options::{Options, choose};
use crate::json::{Faults, WarningCode, shortened, suggestion};
use crate::model::TimeUnit;

/// Chooses at most one table of each kind, except for kinds whose rows simply add up.
pub fn tables<'a>(
    sheets: &'a [Sheet<'a>],
    options: &Options,
    reading: &mut Reading,
    faults: &mut Faults,
) -> Result<Vec<Table<'a>>, String> {
    let mapping = options.mapping()?;
    let finder = Finder { mapping: &mapping, sheets: sheets.len(), knows_shop: options.shop.is_some() };
    let numbered = || sheets.iter().zip(0..).map(|(sheet, at)| (sheet.name.into(), at)).collect();
    let named = options.name.as_ref().map(|_| choose(numbered(), options, faults)).transpose()?;
    let mut tables = Vec::<Table>::new();
    let mut unknown = Vec::new();
    let mut skipped = Vec::new();
    for (at, sheet) in sheets.iter().enumerate().filter(|(_, sheet)| !sheet.rows.is_empty()) {
        let table = (!sheet.is_hidden || named == Some(at)).then(|| finder.table(sheet));
        match table {
            None => skipped.push((sheet, "is hidden")),
            Some(Some(table)) if table.kind == Kind::Operations && named.is_some_and(|named| named != at) => {}
            Some(Some(table)) => tables.push(table.among(sheets.len())),
            Some(None) => unknown.push(sheet),
        }
    }
    let is_work = |table: &Table| matches!(table.kind, Kind::Operations | Kind::Routings);
    if !tables.iter().any(is_work) {
        let candidates = sheets.iter().enumerate().filter(|&(at, sheet)| named.map_or(!sheet.is_hidden, |it| it == at));
        let best = candidates.filter_map(|(_, sheet)| likeliest(&finder, sheet)).rev();
        let best = best.max_by_key(|table| (std::cmp::Reverse(table.missing().len()), table.rows.len()));
        return Err(best.map_or(NO_TABLE.into(), |table| explain(table.among(sheets.len()), reading)));
    }
    let operations = tables.iter().filter(|it| it.kind == Kind::Operations).map(|it| (it.sheet.name.into(), ()));
    if operations.clone().count() > 1 {
        choose(operations.collect(), options, faults)?;
    }
    tables.sort_by_key(|table| (table.kind, Kind::by_name(table.sheet.name).first() != Some(&table.kind)));
    let adds_up =
        [Kind::Resources, Kind::Machines, Kind::Downtime, Kind::Overtime, Kind::Setups, Kind::Holidays, Kind::Receipts];
    tables.dedup_by(|later, earlier| {
        let is_second = later.kind == earlier.kind && !adds_up.contains(&later.kind);
        skipped.extend(is_second.then_some((later.sheet, "is a second one of its kind")));
        is_second
    });
    skipped.extend(unknown.iter().map(|&sheet| (sheet, "has no table that is known")));
    for (sheet, why) in skipped {
        reading.left_out.push(format!("The sheet {:?} {why}, and was not used.", sheet.name));
    }
    reading.left_out.iter().for_each(|warning| faults.warn(WarningCode::FilePartIgnored, warning));

    let kinds: Vec<Kind> = tables.iter().map(|table| table.kind).collect();
    for table in &mut tables {
        table.find_units(options.unit.as_deref().and_then(TimeUnit::named));
        refine(table, &kinds, faults);
        reading.tables.push(TableReading::of(table, true));
        warn_of_the_unused(table, faults);
    }
    if let Some((table, heading)) =
        tables.iter().filter(|it| is_work(it)).find_map(|it| Some((it, it.repeated_heading()?)))
    {
        return Err(format!(
            "{} {}: the column {heading:?} is there twice. Remove or rename one.",
            table.locate("row"),
            table.top.number()
        ));
    }
    let columns = || tables.iter().flat_map(|table| &table.columns);
    let is_used = |(field, name): &&(Option<Field>, String)| {
        columns().any(|it| it.is_mapped && it.field == *field && (it.is_named(name) || key(&it.title) == key(name)))
    };
    if let Some((field, name)) = mapping.iter().find(|pair| !is_used(pair)) {
        let field = field.map_or("metadata", Field::name);
        let hint = suggestion(name, columns().map(|it| it.title.as_str()));
        return Err(format!(
            "No table that can have a `{field}` has the heading {:?}. Correct that `column`.{hint}",
            shortened(name)
        ));
    }
    Ok(tables)
}

const NO_TABLE: &str = "The file is not JSON, not in a known benchmark format, and has no header with the columns \
     `job`, `machine` and `duration`.";

/// Says what the table lacks, and leaves a best guess in the reading.
fn explain(mut table: Table, reading: &mut Reading) -> String {
    let missing = table.missing();
    guess(&mut table);
    reading.tables.push(TableReading::of(&table, false));
    let headings: Vec<_> =
        table.columns.iter().take(30).map(|column| format!("{:?}", shortened(&column.title))).collect();
    let guessed =
        |&field: &Field| format!("column={}={}", field.name(), table.column(field).map_or("HEADING", |it| &it.title));
    format!(
        "{} {} looks like the header, but has no column `{}`. Its headings are {}. Rename them, or say which is \
         which, such as {}.",
        table.locate("row"),
        table.top.number(),
        missing.iter().map(|field| field.name()).collect::<Vec<_>>().join("` and no `"),
        headings.join(", "),
        missing.iter().map(guessed).collect::<Vec<_>>().join(" and "),
    )
}

/// Only orders and operations have metadata.
fn warn_of_the_unused(table: &Table, faults: &mut Faults) {
    let above = table.sheet.rows.partition_point(|row| row.number() < table.top.number());
    // A title is one cell, and a line of filters two.
    if table.sheet.rows[..above].iter().any(|row| row.cells().len() > 2) {
        faults.warn(
            WarningCode::RowsLeftOut,
            format!(
                "{} {} is the header, so the rows above it were not used.",
                table.locate("row"),
                table.top.number()
            ),
        );
    }
    if table.is_matrix && table.kind == Kind::Operations {
        let machines: Vec<_> =
            machine_columns(table).iter().take(30).map(|&at| table.columns[at].title.as_str()).collect();
        faults.warn(
            WarningCode::ReadingAssumed,
            format!("These columns were read as machines, in this order: {}.", machines.join(", ")),
        );
    }
    let is_remark = |key: &str| is_among(key, "name description reason note notes comment remark bezeichnung grund");
    let unused = table.columns.iter().filter(|it| it.field.is_none() && !it.is_mapped && !is_remark(&it.heading.key));
    let unused: Vec<_> = unused.take(50).map(|column| column.title.as_str()).collect();
    if !unused.is_empty() && !table.is_matrix && ![Kind::Operations, Kind::Routings, Kind::Orders].contains(&table.kind)
    {
        faults.warn(
            WarningCode::ColumnsIgnored,
            format!("These columns of sheet {:?} were not used: {}.", table.sheet.name, unused.join(", ")),
        );
    }
}
