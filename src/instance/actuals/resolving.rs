//! Infers what fixed work leaves open: its batches, and the units, ends and setups of the work that has begun.

use std::collections::HashMap;

use super::Running;
use crate::instance::Instance;
use crate::instance::places::{OperationField, add_at_operation};
use crate::json::{At, Cases, Faults, WarningCode};
use crate::model::{Amount, Batch, Distribution, Fixed, Hours, OperationId, Schedule, ScheduledOperation, Shop, Time};
use crate::schedule::{OPEN_END, fixed_operations, form_batches, infer_assignments};

pub fn resolve_fixed(
    shop: &mut Shop,
    running: &HashMap<OperationId, Running>,
    instance: &At<Instance>,
    faults: &mut Faults,
) {
    let mut operations = fixed_operations(shop);
    if operations.is_empty() {
        return;
    }
    operations.iter_mut().for_each(|scheduled| scheduled.end = OPEN_END);
    form_batches(shop, &mut operations);
    split_inconsistent_batches(shop, running, &mut operations);
    operations.sort_by_key(|scheduled| scheduled.assignment().batch);
    let before = faults.count;
    for batch in operations
        .chunk_by(|a, b| a.assignment().batch == b.assignment().batch)
        .filter(|batch| batch[0].assignment().batch.is_some())
    {
        if let Err((operation, detail)) = resolve_batch(shop, batch) {
            add_at_operation(faults, instance, shop, operation, OperationField::Fixed, &detail);
        }
    }
    if faults.count == before {
        operations
            .iter()
            .for_each(|scheduled| shop.operations[scheduled.operation].assignment.clone_from(&scheduled.assignment));
        resolve_started_work(shop, running, operations, faults);
    }
}

fn given_end(shop: &Shop, scheduled: &ScheduledOperation) -> Option<Fixed> {
    shop.operations[scheduled.operation].fixed.filter(|fixed| fixed.has_end)
}

/// Splits batches whose members were reported with different times or families, since those did not run together.
fn split_inconsistent_batches(
    shop: &Shop,
    running: &HashMap<OperationId, Running>,
    operations: &mut [ScheduledOperation],
) {
    let mut first_ends = HashMap::new();
    let mut numbers = HashMap::new();
    for scheduled in operations.iter() {
        if let Some((batch, fixed)) = scheduled.assignment().batch.zip(given_end(shop, scheduled)) {
            first_ends.entry((batch, scheduled.start)).or_insert(fixed.end);
        }
    }
    for scheduled in operations {
        let (Some(batch), operation) = (scheduled.assignment().batch, &shop.operations[scheduled.operation]) else {
            continue;
        };
        let shared =
            first_ends.get(&(batch, scheduled.start)).copied().filter(|_| !running.contains_key(&scheduled.operation));
        let end = given_end(shop, scheduled).map(|fixed| fixed.end).or(shared);
        let key = (batch, operation.has_started().then_some((scheduled.start, end, operation.family)));
        let count = numbers.len() as u32;
        scheduled.assignment.get_or_insert_default().batch = Some(*numbers.entry(key).or_insert(count));
    }
}

/// An `end` that one member gives holds for all.
fn resolve_batch(shop: &mut Shop, members: &[ScheduledOperation]) -> Result<(), (OperationId, String)> {
    let first = &members[0];
    let machine = &shop.machines[members[0].machine];
    let ended = members.iter().find_map(|scheduled| given_end(shop, scheduled));
    let differs = |scheduled: &&ScheduledOperation| {
        let ends_apart = given_end(shop, scheduled).zip(ended).is_some_and(|(own, other)| own.end != other.end);
        let families = [first, scheduled].map(|member| shop.operations[member.operation].family);
        scheduled.start != first.start || families[0] != families[1] || ends_apart
    };
    let size: Amount = members.iter().map(|scheduled| shop.operations[scheduled.operation].size).sum();
    if let Some(odd) = members.iter().find(differs) {
        let with = shop.describe(first.operation);
        let detail =
            format!("It is fixed in one batch with {with}, but differs in family, start or end. Make them agree.");
        return Err((odd.operation, detail));
    }
    if machine.batch_size.is_none_or(|room| size > room && !shop.operations[first.operation].has_started()) {
        let id = &machine.id;
        let detail =
            format!("Machine {id:?} has no `batch_size` that holds its batch. Raise it, or split the `batch`.");
        return Err((first.operation, detail));
    }
    let Some(ended) = ended else { return Ok(()) };
    let duration = machine.open_time(ended.start, ended.end);
    for scheduled in members {
        let operation = &mut shop.operations[scheduled.operation];
        let mode = &mut shop.modes[operation.modes.start];
        operation.fixed = operation.fixed.map(|own| Fixed { end: ended.end, has_end: true, ..own });
        mode.duration = duration;
        mode.distribution = None;
    }
    Ok(())
}

/// Gives the work that has begun its units, its end, and as much of its setup as there was time for.
fn resolve_started_work(
    shop: &mut Shop,
    running: &HashMap<OperationId, Running>,
    mut operations: Vec<ScheduledOperation>,
    faults: &mut Faults,
) {
    operations.retain(|scheduled| shop.operations[scheduled.operation].has_started());
    operations
        .iter_mut()
        .for_each(|scheduled| scheduled.end = given_end(shop, scheduled).map_or(OPEN_END, |fixed| fixed.end));
    let batch_numbers: Vec<Option<u32>> = operations.iter().map(|scheduled| scheduled.assignment().batch).collect();
    let past = infer_assignments(shop, Schedule { operations });
    for (scheduled, batch) in past.operations.iter().zip(batch_numbers) {
        let operation = &mut shop.operations[scheduled.operation];
        operation.fixed =
            operation.fixed.map(|fixed| Fixed { end: scheduled.end, past_setup: Some(scheduled.setup), ..fixed });
        operation.assignment.clone_from(&scheduled.assignment);
        operation.assignment.iter_mut().for_each(|assignment| assignment.batch = batch);
    }
    let mut assumed_done = Cases::default();
    let mut overdue = Cases::default();
    let has_pins = shop.operations.iter().any(|it| it.fixed.is_some_and(|fixed| !fixed.has_started()));
    let mut batches = past.batches();
    batches.retain(|batch| given_end(shop, batch.first()).is_none());
    for batch in &batches {
        let first = batch.first();
        let is_said = batch.members.iter().any(|it| running.contains_key(&it.operation));
        if is_said || first.end > shop.now {
            if !resume(shop, batch, running, has_pins) {
                overdue.add_operation(shop, first.operation);
            }
            continue;
        }
        for member in &batch.members {
            if shop.modes[shop.operations[member.operation].modes.start].distribution.take().is_some() {
                assumed_done.add_operation(shop, member.operation);
            }
        }
    }
    assumed_done.warn(
        faults,
        WarningCode::AssumedFinished,
        "Work with a random duration and only a `start` was taken as done, as its mean duration has passed",
        "Give its `end`, or `running`.",
    );
    overdue.warn(
        faults,
        WarningCode::RunningOverdue,
        "Work is still running though its duration has passed, and was taken to end at `now`",
        "Give what is `remaining`.",
    );
    for job in &mut shop.jobs {
        let is_over =
            |at: OperationId| shop.operations[at].fixed.is_some_and(|it| it.has_started() && it.end <= shop.now);
        // A job that is complete can no longer meet or miss a deadline.
        job.deadline = job.deadline.filter(|_| !job.operations_on(job.open_routes().start).all(is_over));
    }
}

/// Gives a running batch its elapsed and its remaining working time. Returns false if it had none left, so that the
/// remainder is a guess.
fn resume(shop: &mut Shop, batch: &Batch, running: &HashMap<OperationId, Running>, has_pins: bool) -> bool {
    let first = batch.first();
    let now = shop.now;
    let resolution = shop.resolution;
    let elapsed = Hours(&batch.work_calendars(shop)).open_time(first.start, now);
    let breakdowns = shop.machines[first.machine].breakdowns;
    let slowdown = breakdowns.map_or(1.0, |breakdowns| breakdowns.slowdown());
    let told =
        batch.members.iter().filter_map(|it| running.get(&it.operation)?.remaining.as_ref()).max_by_key(|it| it.0);
    // Pins hold at mean durations. A client that does not mark work as running has placed its pins after that work's
    // plain mean.
    let keeps_its_mean = has_pins && !batch.members.iter().any(|it| running.contains_key(&it.operation));
    let mut longest: Time = 0;
    for member in &batch.members {
        let operation = &mut shop.operations[member.operation];
        let mode = &mut shop.modes[operation.modes.start];
        let (mut rest, distribution) = match (told, &mode.distribution) {
            (Some((rest, distribution)), _) => {
                (*rest, distribution.clone().or(breakdowns.map(|_| Distribution::Constant(resolution.units(*rest)))))
            }
            (None, Some(distribution)) => (0, Some(distribution.rest_after(resolution.units(elapsed) / slowdown))),
            (None, None) => ((mode.duration - elapsed).max(0), None),
        };
        mode.distribution = distribution.filter(|distribution| distribution.mean() > 0.0).map(Box::new);
        rest = mode
            .distribution
            .as_ref()
            .map_or(rest, |distribution| resolution.ticks(distribution.mean() * slowdown).max(1));
        rest = if keeps_its_mean { (mode.duration - elapsed).max(0) } else { rest };
        mode.duration = elapsed + rest;
        longest = longest.max(rest);
        operation.fixed.iter_mut().for_each(|fixed| fixed.elapsed = elapsed);
    }
    let end = Hours(&batch.work_calendars(shop)).run(now, longest, false).map_or(now + longest, |span| span.1);
    for member in &batch.members {
        let operation = &mut shop.operations[member.operation];
        operation.fixed.iter_mut().for_each(|fixed| fixed.end = end);
        shop.modes[operation.modes.start].occupies = end > first.start;
    }
    longest > 0 || told.is_some() || first.end >= now
}
