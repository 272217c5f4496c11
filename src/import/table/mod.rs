//! Makes an instance of a planner's sheets or a system's export. It works in four stages:
//!
//! 1. `finding`, `matrices` and `choosing` decide which sheets hold tables of which `kinds`. `header` gives each column
//!    one of the `fields`, by its `headings`, and with `refining` and `guessing` by its cells.
//! 2. `settings` reads what holds for the whole file, and `names` which spellings are one name. `values` then reads
//!    cells, with `numbers`, `lengths`, `dates` and `lists`.
//! 3. `plant`, `rosters`, `exceptions` and `stock` read the machines, people and materials, each into a `register`.
//! 4. `orders` makes the jobs. `rows`, `source` and `versions` group their rows, `steps` and `step_numbers` order them,
//!    and `route` and `alternatives` make operations of them. `progress`, `bookings`, `batches` and `metadata` add the
//!    rest, and `levels` ties the jobs to each other.
//!
//! `report` gathers the faults and warnings, and the `ledger` adds one for each row that is not accounted for.
//! `origins` remembers what each row became, and `survey` tells the client what was seen.

mod alternatives;
mod batches;
mod bookings;
mod choosing;
mod dates;
mod exceptions;
pub mod fields;
mod finding;
mod guessing;
mod header;
mod headings;
mod kinds;
mod ledger;
mod lengths;
mod levels;
mod lists;
mod matrices;
mod metadata;
mod names;
mod numbers;
mod orders;
mod origins;
mod plant;
mod progress;
mod refining;
mod register;
mod report;
mod rosters;
mod route;
mod rows;
mod settings;
mod source;
mod step_numbers;
mod steps;
mod stock;
mod survey;
mod values;
mod versions;

use self::alternatives::MachineNames;
use self::fields::Field;
pub use self::finding::DEPTH;
use self::finding::Finder;
use self::header::Table;
use self::kinds::Kind;
use self::orders::Work;
use self::plant::Plant;
use self::progress::Progress;
use self::rosters::Rosters;
use self::stock::Stock;
pub use self::survey::Reading;
use self::values::Values;
use super::Options;
use super::grid::Sheet;
use crate::instance::{Instance, MachineSpec, MaterialSpec, PeriodKind, ResourceSpec};
use crate::json::{Choice, Faults, WarningCode};
use crate::model::ShopKind;

/// What a writer must know, so that its sheets are read as it means them.
pub mod spelling {
    pub use super::exceptions::FORBIDDEN;
    pub use super::headings::{METADATA_PREFIX, is_known};
    pub use super::kinds::Kind;
    pub use super::lists::{Item, PER_PIECE, UNFINISHED};
    pub use super::settings::Setting;
    pub use crate::import::words::{is_nothing, is_total, name_key};
}

/// How well a sheet's first rows make a table, to choose among delimiters. Returns whether the table is of a known
/// kind, how many of its columns have a field, and how many have a heading.
pub fn likeness(sheet: &Sheet, sheets: usize, options: &Options) -> (bool, usize, usize) {
    let mapping = options.mapping().unwrap_or_default();
    let finder = Finder { mapping: &mapping, sheets, knows_shop: options.shop.is_some() };
    let known = finder.table(sheet);
    let is_known = known.is_some();
    known.or_else(|| survey::likeliest(&finder, sheet)).map_or((false, 0, 0), |table| {
        (is_known, table.columns.iter().filter(|column| column.field.is_some()).count(), table.columns.len())
    })
}

pub fn read(
    sheets: &[Sheet],
    options: &Options,
    reading: &mut Reading,
    faults: &mut Faults,
) -> Result<Instance, String> {
    let mut tables = choosing::tables(sheets, options, reading, faults)?;
    let instance = read_tables(&mut tables, options, reading, faults).unwrap_or_else(|cause| {
        faults.add_general(cause);
        Instance::default()
    });
    if !faults.is_empty() {
        ledger::name_struck_text(&tables, faults);
    }
    Ok(instance)
}

fn read_tables(
    tables: &mut [Table],
    options: &Options,
    reading: &mut Reading,
    faults: &mut Faults,
) -> Result<Instance, String> {
    let counts_pieces =
        tables.iter().any(|it| [Field::PerPiece, Field::Rate, Field::Base].iter().any(|&field| it.has(field)));
    for table in tables.iter_mut().filter(|table| !counts_pieces && !table.has(Field::At)) {
        let quantity = table.place(Field::Quantity).filter(|&at| !table.columns[at].is_mapped);
        quantity.into_iter().for_each(|at| table.columns[at].is_doubtful = true);
    }
    // The first pass finds all doubtful columns that cannot be read, so there are two at most.
    loop {
        let (mut values, mut instance) = settings::read(tables, options)?;
        assemble(&mut values, tables, options, &mut instance)?;
        if values.report.doubts.is_empty() {
            reading.tables = tables.iter().map(|table| survey::TableReading::of(table, true)).collect();
            tables.iter().for_each(|table| ledger::close(&mut values.report, table));
            reading.origins = std::mem::take(&mut values.origins).complete(tables).into();
            return conclude(values, instance, reading, faults);
        }
        for (kind, field, cause) in values.report.doubts {
            for table in tables.iter_mut().filter(|table| table.kind == kind) {
                let Some(at) = table.free(field) else { continue };
                faults.warn(
                    WarningCode::ColumnsIgnored,
                    format!(
                        "The column {:?} was not read as `{}`, since {cause}.",
                        table.columns[at].title,
                        field.name()
                    ),
                );
            }
        }
        tables.iter_mut().flat_map(|table| &mut table.columns).for_each(|it| it.is_doubtful = false);
    }
}

fn assemble(values: &mut Values, tables: &[Table], options: &Options, instance: &mut Instance) -> Result<(), String> {
    let all = |kind: Kind| tables.iter().filter(move |table| table.kind == kind);
    let mut plant = Plant::default();
    let mut stock = Stock::default();
    let mut rosters = all(Kind::Shifts).next().map(|table| Rosters::read(values, table)).unwrap_or_default();
    all(Kind::Resources).for_each(|table| plant.read_resources(values, table, &mut rosters));
    all(Kind::Machines).for_each(|table| plant.read_machines(values, table, &mut rosters));
    all(Kind::Groups).for_each(|table| plant.read_groups(values, table));
    all(Kind::Materials).chain(all(Kind::Receipts)).for_each(|table| stock.read(values, table));
    all(Kind::Components).for_each(|table| stock.read_components(values, table));
    stock.read_products(values, tables);

    let mut progress = Progress::new(values, tables, instance.now.take());
    let work = Work {
        values,
        plant: &mut plant,
        stock: &mut stock,
        progress: &mut progress,
        machine_names: MachineNames::of(all(Kind::Operations).chain(all(Kind::Routings))),
        same_step: options.same_step(),
        is_flow: options.shop.as_deref().map_or(Choice::of(&instance.shop), ShopKind::named) == Some(ShopKind::Flow),
        operations: 0,
        metadata_room: 0,
    };
    let mut jobs = work.jobs(tables)?;
    let may_be_ours = all(Kind::Orders).count() > 0 && all(Kind::Operations).count() > 0;
    batches::count_pieces(&mut values.report, &plant, &mut jobs, may_be_ours);
    progress.name_the_unused(values);
    stock.name_the_unused(values);

    all(Kind::Shifts).for_each(|table| exceptions::read_own_shifts(values, table, &mut plant));
    rosters.give_the_rest(values, &mut plant.machines);
    all(Kind::Downtime).for_each(|table| exceptions::read_periods(values, table, &mut plant, PeriodKind::Downtime));
    all(Kind::Overtime).for_each(|table| exceptions::read_periods(values, table, &mut plant, PeriodKind::Overtime));
    all(Kind::Setups).for_each(|table| exceptions::read_setups(values, table, &mut plant));
    let holidays = all(Kind::Holidays).flat_map(|table| exceptions::read_holidays(values, table)).collect();

    let says_nothing = plant.machines.entries.iter().all(|machine| *machine == MachineSpec::default());
    let machines = plant.machines.into_entries().map(|(id, machine)| MachineSpec { id: id.into(), ..machine });
    let resources = plant.resources.into_entries().map(|(id, resource)| ResourceSpec { id: id.into(), ..resource });
    let materials = stock.materials.into_entries().map(|(id, material)| MaterialSpec { id: id.into(), ..material });
    instance.machines =
        (plant.is_listed || !says_nothing).then(|| machines.collect()).filter(|all: &Vec<_>| !all.is_empty());
    instance.resources = resources.collect();
    instance.materials = materials.collect();
    instance.holidays = holidays;
    instance.jobs = jobs;
    instance.now = progress.now;
    Ok(())
}

fn conclude(
    mut values: Values,
    instance: Instance,
    reading: &mut Reading,
    faults: &mut Faults,
) -> Result<Instance, String> {
    if values.is_spent() && !values.report.has_faults() {
        return Err(
            "The file makes a larger instance than can be held. Plan a shorter period, or remove columns.".into()
        );
    }
    let of_machines = instance.listed_machines().iter().map(|machine| &machine.hours);
    let mut all_hours = of_machines.chain(instance.resources.iter().map(|resource| &resource.hours));
    let has_shifts = values.clock.is_none() && all_hours.any(|hours| hours.shifts.is_some());
    if let Some(cause) = values.unplaced.place.take().or(has_shifts.then(|| "The file has shifts".into())) {
        let unit = if values.unit.is_none() { ", `unit`" } else { "" };
        faults.add_general(format!(
            "{cause}, so the file needs a clock. Set `clock_start`{unit} and `time_zone`, or \
             add them in a sheet `Settings`."
        ));
        reading.needs_clock = true;
        reading.dates = values.unplaced.range.map(|(first, last)| vec![first.to_string(), last.to_string()]);
    }
    reading.unit = values.unit.map(|unit| unit.name());
    reading.left_out.extend(values.report.hand_over(faults));
    if faults.is_empty() && instance.jobs.is_empty() {
        return Err(format!("No work is left to plan. {}", reading.left_out.join(" ")));
    }
    Ok(instance)
}
