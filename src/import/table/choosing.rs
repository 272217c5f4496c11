//! Chooses the sheets of a file that are read, and says why each other one is not.

use super::fields::Field;
use super::finding::Finder;
use super::guessing;
use super::header::Table;
use super::kinds::Kind;
use super::matrices;
use super::refining::{refine, warn_of_columns};
use super::survey::{Reading, TableReading, likeliest};
use crate::import::grid::Sheet;
use crate::import::options::{MappedColumn, Mapping, Options, choose};
use crate::import::words::key;
use crate::json::{Faults, WarningCode, listed, shortened, suggestion};
use crate::model::TimeUnit;

/// So many unused sheets get a warning each, and the others share one.
const MOST_TOLD: usize = 20;
const NO_TABLE: &str = "The file is not JSON, not in a known benchmark format, and has no header with the columns \
     `job`, `machine` and `duration`.";

/// Each sheet that is not empty is in one of the two lists.
struct Choice<'a> {
    tables: Vec<Table<'a>>,
    /// With the reason, such as `is hidden`.
    unused: Vec<(&'a Sheet<'a>, String)>,
    /// The sheet that the option `name` asks for.
    picked: Option<&'a Sheet<'a>>,
}

/// Chooses at most one table of each kind, except for kinds whose rows simply add up.
pub fn tables<'a>(
    sheets: &'a [Sheet<'a>],
    options: &Options,
    reading: &mut Reading,
    faults: &mut Faults,
) -> Result<Vec<Table<'a>>, String> {
    let mapping = options.mapping()?;
    let finder = Finder { mapping: &mapping, sheets: sheets.len(), knows_shop: options.shop.is_some() };
    let named = || sheets.iter().map(|sheet| (sheet.name.into(), sheet)).collect();
    let picked = options.name.as_ref().map(|_| choose(named(), options, faults)).transpose()?;
    let mut choice = Choice::find(sheets, &finder, picked)?;
    choice.drop_rivals();
    if !choice.tables.iter().any(is_work) {
        choice.guess_the_work(sheets, &finder, reading, faults)?;
    }
    let operations = choice.tables.iter().filter(|it| it.kind == Kind::Operations).map(|it| (it.sheet.name.into(), ()));
    if operations.clone().count() > 1 {
        choose(operations.collect(), options, faults)?;
    }
    choice.drop_seconds();
    reading.left_out = choice.warnings();
    reading.left_out.iter().for_each(|warning| faults.warn(WarningCode::FilePartIgnored, warning));

    let mut tables = choice.tables;
    let kinds: Vec<Kind> = tables.iter().map(|table| table.kind).collect();
    for (number, table) in tables.iter_mut().enumerate() {
        table.number = number;
        table.find_units(options.unit.as_deref().and_then(TimeUnit::named));
        refine(table, &kinds, faults);
        reading.tables.push(TableReading::of(table, true));
    }
    tables.iter().try_for_each(|table| warn_of_columns(table, faults))?;
    check_mapping(&mapping, &tables).map(|()| tables)
}

fn is_work(table: &Table) -> bool {
    matches!(table.kind, Kind::Operations | Kind::Routings)
}

impl<'a> Choice<'a> {
    fn find(sheets: &'a [Sheet<'a>], finder: &Finder, picked: Option<&'a Sheet<'a>>) -> Result<Self, String> {
        let joined = if picked.is_none() { matrices::of_two_sheets(sheets)? } else { None };
        let pair = joined.as_ref().and_then(|table| Some([table.sheet, table.machine_rows?.0]));
        let mut choice =
            Self { tables: Vec::from_iter(joined.map(|it| it.among(sheets.len()))), unused: Vec::new(), picked };
        let is_open = |sheet: &&Sheet| !pair.iter().flatten().any(|&it| std::ptr::eq(it, *sheet));
        for sheet in sheets.iter().filter(is_open).filter(|sheet| !sheet.rows.is_empty() || !sheet.struck.is_empty()) {
            if sheet.is_hidden && !choice.is_picked(sheet) {
                choice.unused.push((sheet, "is hidden".into()));
            } else if let Some(table) = finder.table(sheet) {
                choice.tables.push(table.among(sheets.len()));
            } else {
                let lacking = Kind::by_name(sheet.name).first().map(|&kind| finder.lacking(sheet, kind));
                let why = match lacking.filter(|fields| !fields.is_empty()) {
                    Some(fields) => format!("has no column {}", missing_columns(&fields)),
                    None => "has no table that is known".into(),
                };
                choice.unused.push((sheet, why));
            }
        }
        Ok(choice)
    }

    fn is_picked(&self, sheet: &Sheet) -> bool {
        self.picked.is_some_and(|picked| std::ptr::eq(picked, sheet))
    }

    /// The sheet that is read in place of this table. A copy such as `Orders old`, or a log that looks like a table of
    /// operations, never replaces the sheet with the exact name and never adds to it.
    fn rival_of(&self, table: &Table) -> Option<&'a Sheet<'a>> {
        if self.is_picked(table.sheet) {
            return None;
        }
        let picked_kind = self.tables.iter().find(|it| self.is_picked(it.sheet)).map(|it| it.kind);
        if self.picked.is_some() && picked_kind.unwrap_or(Kind::Operations) == table.kind && !table.kind.adds_up() {
            return self.picked;
        }
        let is_exact = |table: &Table| table.kind.is_exactly(table.sheet.name) || table.machine_rows.is_some();
        let exact = |kind: Kind| self.tables.iter().find(|it| it.kind == kind && is_exact(it)).map(|it| it.sheet);
        let has_orders = self.tables.iter().any(|it| it.kind == Kind::Orders);
        let routings = exact(Kind::Routings).filter(|_| table.kind == Kind::Operations && has_orders);
        // An old copy must not stand in for a sheet that cannot be read.
        let is_original = |sheet: &&Sheet| {
            !sheet.is_hidden
                && table.kind.is_exactly(sheet.name)
                && Kind::by_name(sheet.name) == Kind::by_name(table.sheet.name)
        };
        let unreadable = || self.unused.iter().map(|it| it.0).find(is_original);
        exact(table.kind).or(routings).or_else(unreadable).filter(|_| !is_exact(table))
    }

    fn drop_rivals(&mut self) {
        let rivals: Vec<_> = self.tables.iter().map(|table| self.rival_of(table)).collect();
        for (table, rival) in std::mem::take(&mut self.tables).into_iter().zip(rivals) {
            match rival {
                Some(rival) => self.unused.push((table.sheet, format!("gives way to {:?}", rival.name))),
                None => self.tables.push(table),
            }
        }
    }

    fn drop_seconds(&mut self) {
        let rank = |table: &Table| {
            let is_named = Kind::by_name(table.sheet.name).first() == Some(&table.kind);
            (table.kind, key(table.sheet.name) != key(table.kind.name()), !is_named)
        };
        self.tables
            .sort_by_key(|table| if table.kind.adds_up() { (table.kind, false, rank(table).2) } else { rank(table) });
        self.tables.dedup_by(|later, earlier| {
            let is_second = later.kind == earlier.kind && !later.kind.adds_up();
            self.unused.extend(is_second.then(|| (later.sheet, format!("gives way to {:?}", earlier.sheet.name))));
            is_second
        });
    }

    /// Takes the likeliest table if its headings are clear. Else it says what that lacks, and leaves a guess in the
    /// reading.
    fn guess_the_work(
        &mut self,
        sheets: &'a [Sheet<'a>],
        finder: &Finder,
        reading: &mut Reading,
        faults: &mut Faults,
    ) -> Result<(), String> {
        let has_given_way = |sheet: &Sheet| finder.table(sheet).is_some_and(|table| is_work(&table));
        let is_meant = |sheet: &&Sheet| if self.picked.is_some() { self.is_picked(sheet) } else { !sheet.is_hidden };
        let tables =
            sheets.iter().filter(is_meant).filter(|it| !has_given_way(it)).filter_map(|it| likeliest(finder, it));
        let best = tables.rev().max_by_key(|table| (std::cmp::Reverse(table.missing().len()), table.rows.len()));
        let mut table = best.ok_or(NO_TABLE)?.among(sheets.len());
        let missing = table.missing();
        guessing::take_the_clear(&mut table);
        if !table.missing().is_empty() {
            guessing::suggest(&mut table);
            reading.tables.push(TableReading::of(&table, false));
            return Err(explain(&table, &missing));
        }
        for column in missing.iter().filter_map(|&field| Some((field.name(), &table.column(field)?.title))) {
            let message =
                format!("{:?} was taken as the `{}`. To change that, map another column.", column.1, column.0);
            faults.warn(WarningCode::ReadingAssumed, message);
        }
        self.tables.retain(|other| !std::ptr::eq(other.sheet, table.sheet));
        self.unused.retain(|other| !std::ptr::eq(other.0, table.sheet));
        self.tables.push(table);
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        let (own, others) = self.unused.split_at(self.unused.len().min(MOST_TOLD));
        let names = listed(others.iter().map(|(sheet, _)| format!("{:?}", sheet.name)).collect(), usize::MAX - 1);
        let own = own.iter().map(|(sheet, why)| format!("The sheet {:?} {why}, and was not used.", sheet.name));
        own.chain((!others.is_empty()).then(|| format!("These sheets were not used either: {names}."))).collect()
    }
}

fn missing_columns(fields: &[Field]) -> String {
    fields.iter().map(|field| format!("`{}`", field.name())).collect::<Vec<_>>().join(" and no ")
}

fn explain(table: &Table, missing: &[Field]) -> String {
    let headings: Vec<_> =
        table.columns.iter().take(30).map(|column| format!("{:?}", shortened(&column.title))).collect();
    let guessed =
        |&field: &Field| format!("column={}={}", field.name(), table.column(field).map_or("HEADING", |it| &it.title));
    format!(
        "{} {} looks like the header, but has no column {}. Its headings are {}. Rename them, or say which is \
         which, such as {}.",
        table.locate("row"),
        table.top.number(),
        missing_columns(missing),
        headings.join(", "),
        missing.iter().map(guessed).collect::<Vec<_>>().join(" and "),
    )
}

fn check_mapping(mapping: &Mapping, tables: &[Table]) -> Result<(), String> {
    let columns = || tables.iter().flat_map(|table| &table.columns);
    let is_used = |MappedColumn { field, heading, .. }: &MappedColumn| {
        columns()
            .any(|it| it.is_mapped && it.field == *field && (it.is_named(heading) || key(&it.title) == key(heading)))
    };
    let Some(MappedColumn { field, heading, .. }) = mapping.iter().find(|mapped| !is_used(mapped)) else {
        return Ok(());
    };
    let hint = suggestion(heading, columns().map(|it| it.title.as_str()));
    Err(format!(
        "No table that can have a `{}` has the heading {:?}. Correct that `column`.{hint}",
        field.map_or("metadata", Field::name),
        shortened(heading)
    ))
}
