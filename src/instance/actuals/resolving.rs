//! Settles what fixed work leaves open: its batches, and all about the work that has begun.

use std::collections::HashMap;

use super::Running;
use crate::instance::Instance;
use crate::instance::places::{OperationField, add_at_operation};
use crate::json::{At, Cases, Faults, WarningCode};
use crate::model::{Amount, Fixed, Hours, Law, Load, Piece, Schedule, Shop, Time};
use crate::schedule::{OPEN_END, fixed_pieces, form_batches, seated_by_times};

pub fn resolve_fixed(shop: &mut Shop, running: &HashMap<usize, Running>, instance: &At<Instance>, faults: &mut Faults) {
    let mut pieces = fixed_pieces(shop);
    if pieces.is_empty() {
        return;
    }
    pieces.iter_mut().for_each(|piece| piece.end = OPEN_END);
    form_batches(shop, &mut pieces);
    split_untidy_batches(shop, running, &mut pieces);
    pieces.sort_by_key(|piece| piece.seat().batch);
    let before = faults.count;
    for batch in
        pieces.chunk_by(|a, b| a.seat().batch == b.seat().batch).filter(|batch| batch[0].seat().batch.is_some())
    {
        if let Err((operation, detail)) = resolve_batch(shop, batch) {
            add_at_operation(faults, instance, shop, operation, OperationField::Fixed, &detail);
        }
    }
    if faults.count == before {
        pieces.iter().for_each(|piece| shop.operations[piece.operation].seat.clone_from(&piece.seat));
        resolve_started_work(shop, running, pieces, faults);
    }
}

fn given_end(shop: &Shop, piece: &Piece) -> Option<Fixed> {
    shop.operations[piece.operation].fixed.filter(|fixed| fixed.has_end)
}

/// Members that were booked with other times or families did not run as one load.
fn split_untidy_batches(shop: &Shop, running: &HashMap<usize, Running>, pieces: &mut [Piece]) {
    let (mut first_ends, mut numbers) = (HashMap::new(), HashMap::new());
    for piece in pieces.iter() {
        if let Some((batch, fixed)) = piece.seat().batch.zip(given_end(shop, piece)) {
            first_ends.entry((batch, piece.start)).or_insert(fixed.end);
        }
    }
    for piece in pieces {
        let (Some(batch), operation) = (piece.seat().batch, &shop.operations[piece.operation]) else { continue };
        let shared = first_ends.get(&(batch, piece.start)).copied().filter(|_| !running.contains_key(&piece.operation));
        let end = given_end(shop, piece).map(|fixed| fixed.end).or(shared);
        let key = (batch, operation.has_started().then_some((piece.start, end, operation.family)));
        let count = numbers.len() as u32;
        piece.seat.get_or_insert_default().batch = Some(*numbers.entry(key).or_insert(count));
    }
}

/// An `end` that one member gives holds for all.
fn resolve_batch(shop: &mut Shop, members: &[Piece]) -> Result<(), (usize, String)> {
    let (first, machine) = (&members[0], &shop.machines[members[0].machine]);
    let ended = members.iter().find_map(|piece| given_end(shop, piece));
    let differs = |piece: &&Piece| {
        let ends_apart = given_end(shop, piece).zip(ended).is_some_and(|(own, other)| own.end != other.end);
        let families = [first, piece].map(|member| shop.operations[member.operation].family);
        piece.start != first.start || families[0] != families[1] || ends_apart
    };
    let size: Amount = members.iter().map(|piece| shop.operations[piece.operation].size).sum();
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
    for piece in members {
        let operation = &mut shop.operations[piece.operation];
        let mode = &mut shop.modes[operation.modes.start];
        operation.fixed = operation.fixed.map(|own| Fixed { end: ended.end, has_end: true, ..own });
        (mode.duration, mode.law) = (duration, None);
    }
    Ok(())
}

/// Gives the work that has begun its units, its end, and the setup that there was room for.
fn resolve_started_work(
    shop: &mut Shop,
    running: &HashMap<usize, Running>,
    mut pieces: Vec<Piece>,
    faults: &mut Faults,
) {
    pieces.retain(|piece| shop.operations[piece.operation].has_started());
    pieces.iter_mut().for_each(|piece| piece.end = given_end(shop, piece).map_or(OPEN_END, |fixed| fixed.end));
    let batches: Vec<Option<u32>> = pieces.iter().map(|piece| piece.seat().batch).collect();
    let past = seated_by_times(shop, Schedule { pieces });
    for (piece, batch) in past.pieces.iter().zip(batches) {
        let operation = &mut shop.operations[piece.operation];
        operation.fixed = operation.fixed.map(|fixed| Fixed { end: piece.end, past_setup: Some(piece.setup), ..fixed });
        operation.seat.clone_from(&piece.seat);
        operation.seat.iter_mut().for_each(|seat| seat.batch = batch);
    }
    let (mut assumed_done, mut overdue) = (Cases::default(), Cases::default());
    let has_pins = shop.operations.iter().any(|it| it.fixed.is_some_and(|fixed| !fixed.has_started()));
    let mut loads = past.loads();
    loads.retain(|load| given_end(shop, load.first()).is_none());
    for load in &loads {
        let (first, is_said) = (load.first(), load.members.iter().any(|it| running.contains_key(&it.operation)));
        if is_said || first.end > shop.now {
            if !resume(shop, load, running, has_pins) {
                overdue.add_operation(shop, first.operation);
            }
            continue;
        }
        for member in &load.members {
            if shop.modes[shop.operations[member.operation].modes.start].law.take().is_some() {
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
        let is_over = |at: usize| shop.operations[at].fixed.is_some_and(|it| it.has_started() && it.end <= shop.now);
        // What is complete can no longer meet or miss anything.
        job.deadline = job.deadline.filter(|_| !job.operations.clone().all(is_over));
    }
}

/// Gives a running load the working time that it has had and the rest. False if that is a guess, as none is left.
fn resume(shop: &mut Shop, load: &Load, running: &HashMap<usize, Running>, has_pins: bool) -> bool {
    let (first, now, resolution) = (load.first(), shop.now, shop.resolution);
    let elapsed = Hours(&load.work_calendars(shop)).open_time(first.start, now);
    let breakdowns = shop.machines[first.machine].breakdowns;
    let slowdown = breakdowns.map_or(1.0, |breakdowns| breakdowns.slowdown());
    let told =
        load.members.iter().filter_map(|it| running.get(&it.operation)?.remaining.as_ref()).max_by_key(|it| it.0);
    // Pins hold at mean durations, and a client has placed them behind the plain mean of work that it does not call
    // running.
    let keeps_its_mean = has_pins && !load.members.iter().any(|it| running.contains_key(&it.operation));
    let mut longest: Time = 0;
    for member in &load.members {
        let operation = &mut shop.operations[member.operation];
        let mode = &mut shop.modes[operation.modes.start];
        let (mut rest, law) = match (told, &mode.law) {
            (Some((rest, law)), _) => {
                (*rest, law.clone().or(breakdowns.map(|_| Law::Constant(resolution.units(*rest)))))
            }
            (None, Some(law)) => (0, Some(law.rest_after(resolution.units(elapsed) / slowdown))),
            (None, None) => ((mode.duration - elapsed).max(0), None),
        };
        mode.law = law.filter(|law| law.mean() > 0.0).map(Box::new);
        rest = mode.law.as_ref().map_or(rest, |law| resolution.ticks(law.mean() * slowdown).max(1));
        rest = if keeps_its_mean { (mode.duration - elapsed).max(0) } else { rest };
        (mode.duration, longest) = (elapsed + rest, longest.max(rest));
        operation.fixed.iter_mut().for_each(|fixed| fixed.elapsed = elapsed);
    }
    let end = Hours(&load.work_calendars(shop)).run(now, longest, false).map_or(now + longest, |span| span.1);
    for member in &load.members {
        let operation = &mut shop.operations[member.operation];
        operation.fixed.iter_mut().for_each(|fixed| fixed.end = end);
        shop.modes[operation.modes.start].occupies = end > first.start;
    }
    longest > 0 || told.is_some() || first.end >= now
}
