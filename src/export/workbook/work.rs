//! The sheets of orders, operations and progress.

use std::collections::HashSet;

use super::cells::{Cell, item};
use super::sheet::Sheet;
use crate::import::table::fields::Field;
use crate::import::table::spelling::{Item, Kind};
use crate::instance::{AlternativeSpec, FixedSpec, Instance, JobSpec, LotSpec, MachineSpec, OperationSpec};
use crate::json::{Choice, Name};
use crate::model::Clock;

pub fn sheets<'a>(instance: &Instance, clock: Option<&'a Clock>) -> [Sheet<'a>; 3] {
    use Field::{
        Alternative, Due, Duration, End, Job, Label, Machine, PerPiece, Quantity, Release, Route, Setup, Start, Status,
        Step,
    };
    let mut orders = Sheet::new(Kind::Orders, &[Job, Quantity, Release, Due], clock);
    let mut operations =
        Sheet::new(Kind::Operations, &[Job, Step, Label, Alternative, Machine, Setup, Duration, PerPiece], clock);
    let mut progress = Sheet::new(Kind::Progress, &[Job, Step, Machine, Status, Start, End], clock);
    let declared: HashSet<&str> =
        instance.listed_machines().iter().flat_map(MachineSpec::names).map(Name::as_str).collect();
    let is_numbered = instance.jobs.iter().flat_map(routes).all(|(_, operations)| has_rising_numbers(operations));
    for job in &instance.jobs {
        write_job(orders.row(), job);
        for (route, all) in routes(job) {
            for (position, operation) in all.iter().enumerate() {
                for (alternative, number) in operation.all_alternatives().iter().zip(1..) {
                    let row = operations.row().value(Job, &job.id).value(Route, &route);
                    row.put(Machine, alternative.machine.as_ref().map(|name| machine(name, &declared)));
                    match step_number(operation).filter(|_| is_numbered) {
                        Some(step) => row.put(Step, Cell::Number(step.into())),
                        None => row.value(Label, &operation.id),
                    };
                    row.put(Alternative, operation.alternatives.is_some().then(|| Cell::Number(number.into())));
                    write_alternative(row, operation, alternative);
                    if number == 1 {
                        write_operation(row, operation, &all[..position]);
                    }
                }
                let step = operation.id.as_deref().map_or(Cell::Text(format!("#{}", position + 1)), Cell::name);
                for lot in lot_entries(operation) {
                    write_lot(
                        progress.row().value(Job, &job.id).value(Route, &route).put(Step, step.clone()),
                        &lot,
                        job,
                    );
                }
            }
        }
    }
    [orders, operations, progress]
}

fn routes(job: &JobSpec) -> impl Iterator<Item = (Option<Name>, &[OperationSpec])> {
    let own = job.routes.is_empty().then_some((None, &job.operations[..]));
    own.into_iter().chain(job.routes.iter().map(|route| (Some(route.id.clone()), &route.operations[..])))
}

/// The operation's `lots`, with its own `fixed` among them.
fn lot_entries(operation: &OperationSpec) -> Vec<LotSpec> {
    let mut entries = operation.lots.clone();
    if let Some(fixed) = &operation.fixed {
        let is_same = |entry: &&mut LotSpec| entry.lot.unwrap_or_default() == fixed.lot.unwrap_or_default();
        match entries.iter_mut().find(is_same) {
            Some(entry) => entry.fixed = Some(fixed.clone()),
            None => entries.push(LotSpec { lot: fixed.lot, fixed: Some(fixed.clone()), ..LotSpec::default() }),
        }
    }
    entries
}

fn write_job(row: &mut Sheet, job: &JobSpec) {
    row.value(Field::Job, &job.id)
        .value(Field::Quantity, &job.quantity)
        .value(Field::LotSize, &job.lot_size)
        .value(Field::Release, &job.release)
        .value(Field::Due, &job.due)
        .value(Field::Deadline, &job.deadline)
        .value(Field::Weight, &job.weight)
        .value(Field::EarlinessWeight, &job.earliness_weight)
        .value(Field::Family, &job.family)
        .value(Field::After, &job.after)
        .metadata(&job.metadata);
}

/// `earlier` are the operations before it in its job.
fn write_operation(row: &mut Sheet, operation: &OperationSpec, earlier: &[OperationSpec]) {
    row.value(Field::OwnQuantity, &operation.quantity)
        .value(Field::OwnRelease, &operation.release)
        .value(Field::OwnFamily, &operation.family)
        .value(Field::Transfer, &operation.transfer)
        .value(Field::TransferBatch, &operation.transfer_batch)
        .value(Field::MaxWait, &operation.max_wait)
        .value(Field::Interruptible, &operation.interruptible)
        .value(Field::Size, &operation.size)
        .put(Field::Follows, operation.follows.as_ref().map(|names| follows(names, earlier)))
        .value(Field::Yield, &operation.r#yield)
        .value(Field::OwnAfter, &operation.after)
        .value(Field::Consumes, &operation.own.consumes)
        .value(Field::Produces, &operation.own.produces)
        .metadata(&operation.metadata);
}

/// An alternative's row also has what its operation says for all alternatives.
fn write_alternative(row: &mut Sheet, operation: &OperationSpec, own: &AlternativeSpec) {
    let shared = &operation.own;
    let needs =
        if operation.alternatives.is_some() { [&shared.needs[..], &own.needs].concat() } else { own.needs.clone() };
    row.value(Field::Setup, &own.setup.clone().or(shared.setup.clone()))
        .value(Field::Duration, &own.duration)
        .value(Field::PerPiece, &own.per_piece.clone().or(shared.per_piece.clone()))
        .value(Field::Cost, &own.cost.or(shared.cost))
        .value(Field::Needs, &needs);
    if operation.alternatives.is_some() {
        row.value(Field::OwnConsumes, &own.consumes).value(Field::OwnProduces, &own.produces);
    }
}

fn write_lot(row: &mut Sheet, lot: &LotSpec, job: &JobSpec) {
    row.value(Field::Lot, &job.lot_size.and(lot.lot))
        .value(Field::DurationShare, &lot.duration_share)
        .value(Field::PerPieceShare, &lot.per_piece_share)
        .value(Field::HasMaterial, &lot.has_material);
    match &lot.fixed {
        Some(fixed) => write_fixed(row, fixed),
        None => _ = row.put(Field::Status, Cell::text("open")),
    }
}

fn write_fixed(row: &mut Sheet, fixed: &FixedSpec) {
    let assignment = &fixed.assignment;
    let held = assignment.resources.iter().flatten();
    let held = held.map(|it| item(None, &it.id, it.unit, &[it.during.as_ref().map(Choice::word)]));
    row.value(Field::Machine, &fixed.machine)
        .value(Field::Start, &fixed.start)
        .value(Field::End, &fixed.end)
        .value(Field::Remaining, &fixed.remaining)
        .value(Field::Unit, &assignment.unit)
        .value(Field::Batch, &assignment.batch)
        .value(Field::SetupStart, &assignment.setup_start)
        .value(Field::SetupEnd, &assignment.setup_end)
        .put(Field::Status, (fixed.running == Some(true)).then(|| Cell::text("running")))
        .put(Field::Alternative, assignment.alternative.map(|position| Cell::Number(position.0 + 1.0)))
        .put(Field::Held, Cell::list(held));
}

fn step_number(operation: &OperationSpec) -> Option<u32> {
    let id = operation.id.as_deref()?;
    id.parse().ok().filter(|number: &u32| number.to_string() == id)
}

/// Ids can stand under `Step` only if they are rising numbers, since that column also orders the rows.
fn has_rising_numbers(route: &[OperationSpec]) -> bool {
    route.iter().map(step_number).collect::<Option<Vec<_>>>().is_some_and(|numbers| numbers.is_sorted())
}

/// A name with a separator in it would be read as several machines, unless the workbook declares it.
fn machine(name: &str, declared: &HashSet<&str>) -> Cell {
    let could_be_list = name.contains(|it: char| !it.is_alphanumeric() && !" -_.".contains(it));
    if could_be_list && !declared.contains(name) { Cell::exact(name) } else { Cell::name(name) }
}

fn follows(names: &[Name], earlier: &[OperationSpec]) -> Cell {
    let written = |name: &Name| match name.as_position().and_then(|at| Some((at, earlier.get(at)?.id.as_deref()))) {
        Some((position, None)) => format!("#{}", position + 1),
        Some((_, Some(id))) => quoted(id),
        None => quoted(name),
    };
    Cell::list(names.iter().map(written)).unwrap_or(Cell::Text("none".into()))
}

/// Some exports write -1 for no step, so that id needs quotes.
fn quoted(id: &str) -> String {
    if id == "-1" { format!("\"{id}\"") } else { Item::written(id) }
}
