//! What holds for the whole file: its sheet of settings, its clock, its unit, and how it writes numbers and dates.

use std::collections::{HashMap, HashSet};

use super::dates::{self, Dates, Moment};
use super::fields::{Field, Type};
use super::header::{Column, Table};
use super::kinds::Kind;
use super::lengths;
use super::names::Spellings;
use super::numbers::Decimals;
use super::rows::lines;
use super::values::{Line, Values, flag};
use crate::import::Options;
use crate::import::grid::Cell;
use crate::import::words::{is_among, key, time_unit};
use crate::instance::{ClockSpec, Instance, UncertaintySpec};
use crate::json::{Choice, WarningCode, suggestion};
use crate::model::{TimeUnit, named};

named!(Setting {
    Name = "Name",
    Shop = "Shop",
    Preemptive = "Preemptive",
    Start = "Plan starts",
    Zone = "Time zone",
    Unit = "Unit",
    Now = "Now",
    Uncertainty = "Uncertainty",
    Variation = "Variation",
    Overtaken = "Overtaken",
    ExactNames = "Exact names",
});

impl Setting {
    /// Where an instance has it.
    fn pointer(self) -> &'static str {
        match self {
            Self::Name => "/name",
            Self::Shop => "/shop",
            Self::Preemptive => "/preemptive",
            Self::Start => "/clock/start",
            Self::Zone => "/clock/time_zone",
            Self::Unit => "/clock/unit",
            Self::Now => "/now",
            Self::Uncertainty => "/uncertainty",
            Self::Variation => "/uncertainty/cv",
            Self::Overtaken => "/overtaken",
            Self::ExactNames => "",
        }
    }
}

const SYNONYMS: [&str; 11] = [
    "name planname title",
    "shop shoptype kindofshop",
    "preemptive",
    "planstarts planstart start startdate clockstart planbeginn debut inicio 计划开始",
    "timezone zone zeitzone fuseauhoraire zonahoraria fusohorario 时区",
    "unit timeunit einheit zeiteinheit unite unidad unidade 单位",
    "now asof currentdate jetzt maintenant ahora agora 当前时间",
    "uncertainty distribution",
    "variation cv",
    "overtaken",
    "exactnames",
];

fn texts<'a>(tables: &'a [Table<'a>], wanted: fn(Field) -> bool) -> impl Iterator<Item = &'a str> {
    let of_table = move |table: &'a Table<'a>| {
        let columns = table.columns.iter().filter(move |it| it.field.map_or(table.is_matrix, wanted));
        columns.flat_map(|column| table.cells_at(column.index))
    };
    tables.iter().flat_map(of_table).filter_map(Cell::typed)
}

/// Returns the reader of the file's cells, and the instance's own fields. The options override the sheet.
pub fn read(tables: &[Table], options: &Options) -> Result<(Values, Instance), String> {
    let is_amount = |it: Field| it.is_length() || it.is_point() || it.of_type() == Type::Number;
    let delimiter = tables.iter().find_map(|table| table.sheet.delimiter);
    let mut values = Values::new(
        Decimals::infer(options.decimal.as_deref(), delimiter, texts(tables, is_amount)),
        Dates::infer(options.date_order.as_deref(), texts(tables, |it| it.is_point() || it == Field::Value)),
    );
    let given = given(&mut values, tables);
    let is_set = |values: &mut Values, setting| values.read(*given.get(&setting)?, Field::Value, |_, cell| flag(cell));
    let are_names_exact = is_set(&mut values, Setting::ExactNames) == Some(true);
    values.spellings = Spellings::settle(&mut values.report, tables, are_names_exact);
    let text = |values: &mut Values, setting| values.name(*given.get(&setting)?, Field::Value);
    let own_unit = given.get(&Setting::Unit).and_then(|&line| {
        let unit = |cell: Cell| {
            time_unit(&key(&cell.text())).ok_or("this is no unit. Give seconds, minutes, hours or days".into())
        };
        values.read(line, Field::Value, |_, cell| unit(cell))
    });
    values.unit =
        options.unit.as_deref().and_then(TimeUnit::named).or(own_unit).or_else(|| evident_unit(&mut values, tables));
    values.plain_unit = own_unit;

    let own_start = given.get(&Setting::Start).and_then(|&line| {
        values.read(line, Field::Value, |values, cell| match values.moment(cell)? {
            Moment::Exact(_) => Ok(cell.text().into()),
            Moment::Local(moment) => Ok(moment.to_string()),
            Moment::Day(day) => Ok(day.to_string()),
        })
    });
    if options.clock_start.is_some() && own_start.is_some() {
        values
            .report
            .warn(WarningCode::FilePartIgnored, "The option `clock_start` replaces the start in the file's settings.");
    }
    let zone = options.time_zone.clone().or(text(&mut values, Setting::Zone));
    let mut instance = Instance::default();
    let name = given.get(&Setting::Name).and_then(|line| line.row.get(line.table.column(Field::Value)?.index));
    instance.name = name.map(|name| name.text().into());
    instance.shop = text(&mut values, Setting::Shop).map(|shop| Choice::named(key(&shop).trim_end_matches("shop")));
    instance.overtaken = is_set(&mut values, Setting::Overtaken);
    instance.preemptive = is_set(&mut values, Setting::Preemptive);

    if let Some(start) = options.clock_start.clone().or(own_start) {
        let clock = dates::clock(&start, zone.as_deref(), values.unit)?;
        instance.clock =
            Some(ClockSpec { start: clock.stamp(0), unit: Some(Choice::Known(clock.unit)), time_zone: zone });
        values.clock = Some(clock);
    } else if options.time_zone.is_some() && !values.report.has_faults() {
        return Err("`time_zone` needs a `clock_start`. Add it.".into());
    }
    if let Some(&line) = given.get(&Setting::Now)
        && let Some(column) = line.table.column(Field::Value)
    {
        instance.now = values.read(line, Field::Value, |values, cell| values.point(line, column, cell));
    }
    let distribution = text(&mut values, Setting::Uncertainty).map(|name| Choice::named(&key(&name)));
    let cv = given.get(&Setting::Variation).and_then(|&line| values.number(line, Field::Value));
    instance.uncertainty = (distribution.is_some() || cv.is_some()).then_some(UncertaintySpec { distribution, cv });
    Ok((values, instance))
}

fn given<'a>(values: &mut Values, tables: &'a [Table<'a>]) -> HashMap<Setting, Line<'a>> {
    let mut given = HashMap::new();
    for table in tables.iter().filter(|table| table.kind == Kind::Settings) {
        for line in lines(values, table) {
            let Some(name) = values.required_name(line, Field::Setting) else { continue };
            match SYNONYMS.iter().position(|words| is_among(&key(&name), words)) {
                Some(at) if given.insert(Setting::ALL[at], line).is_some() => {
                    values.fault(line, Field::Setting, format!("{name:?} is in an earlier row too. Remove one"));
                }
                Some(at) => values.mark_origin(line, Setting::ALL[at].pointer().into()),
                None => {
                    let hint = suggestion(&name, Setting::NAMES.iter().copied().filter(|_| line.row.number() < 100));
                    values.leave_out(line, format!("as no known setting.{hint}").trim_end_matches('.'));
                }
            }
        }
    }
    given.retain(|&setting, line| line.cell(Field::Value).is_some() || setting == Setting::Name);
    given
}

/// The unit that the headings name, or else the cells' if each of them has one.
fn evident_unit(values: &mut Values, tables: &[Table]) -> Option<TimeUnit> {
    let mut columns: Vec<(&Table, &Column)> =
        tables.iter().flat_map(|table| table.columns.iter().map(move |it| (table, it))).collect();
    columns.retain(|(_, column)| column.field.is_some_and(|field| field.is_length() || field == Field::Rate));
    columns.sort_by_key(|(table, column)| (table.kind, column.field));
    let is_plain = |(table, column): &&(&Table, &Column)| {
        let has_none =
            column.heading.unit.is_none() && column.unit_column.is_none() && column.field != Some(Field::Rate);
        has_none
            && table
                .cells_at(column.index)
                .any(|it| !matches!(it, Cell::InUnit(..)) && !matches!(values.plain_number(it), Ok(None | Some(0.0))))
    };
    let plain = columns.iter().find(is_plain).map(|(_, column)| &column.title);
    if let Some(unit) = columns.iter().find_map(|(_, column)| column.heading.unit) {
        plain.inspect(|title| {
            values
                .report
                .warn(WarningCode::ReadingAssumed, format!("{title:?} names no unit, and was read in {}.", unit.name()))
        });
        return Some(unit);
    }
    let mut named = HashSet::new();
    for (table, column) in columns.iter().filter(|_| plain.is_none()) {
        let beside = column.unit_column.into_iter().flat_map(|index| table.cells_at(index));
        named.extend(beside.map(|cell| time_unit(&key(&cell.text()))));
        let written =
            table.cells_at(column.index).filter_map(|cell| lengths::seconds(cell, false, values.decimals).ok()?);
        named.extend(written.map(|length| length.1));
        named.extend((column.field == Some(Field::Rate)).then_some(None));
    }
    let unit = named.iter().next()?.filter(|_| named.len() == 1).unwrap_or(TimeUnit::Minutes);
    values.report.warn(
        WarningCode::ReadingAssumed,
        format!("The plan counts in {}. To change that, set the `unit`.", unit.name()),
    );
    Some(unit)
}
