//! An earlier schedule's machines, units, batches, people and orders, as a plan for today's shop.

use std::collections::HashMap;

use crate::model::{Amount, Feature, Hours, Piece, Plan, Shop, ShopKind, Time, first_pieces};
use crate::schedule::{Held, Timer, booked, check, earliest_times, held_to_end, order_setups, staff};
use crate::solvers::construct::warm_start::{list_order, plan_in_order};

/// It lacks the jobs that are `left_out`.
pub fn without(shop: &Shop, earlier: &[Piece], keeps_holds: bool, left_out: &[usize]) -> Plan {
    let mut is_left_out = vec![false; shop.jobs.len()];
    left_out.iter().for_each(|&job| is_left_out[job] = true);
    let heads = earliest_times(shop).heads;
    let mut rough = plan_in_order(shop, earlier, |new| heads[new]);
    rough.steps.retain(|&step| !is_left_out[shop.operations[shop.modes[step as usize].operation].job]);
    for (operation, hold) in rough.holds.iter_mut().enumerate() {
        *hold = if keeps_holds || shop.is_awaited(operation) { *hold } else { 0 };
    }
    if shop.kind == ShopKind::Flow {
        return booked(shop, rough);
    }
    let pieces = first_pieces(shop, earlier);
    let plain = in_loads(shop, rough, &pieces, &heads);
    // Setters keep their rounds, unless what has happened since is in their way.
    let mut with_rounds = plain.clone();
    order_setups(shop, &mut with_rounds, |operation| match (shop.operations[operation].fixed, pieces[operation]) {
        (Some(fixed), _) if fixed.has_started() => {
            (fixed.start, fixed.end, shop.operations[operation].seat.as_ref().and_then(|seat| Some(seat.setup?.0)))
        }
        (_, Some(piece)) => (piece.start, piece.end, piece.seat().setup.map(|span| span.0)),
        (_, None) => (heads[operation], Time::MAX, None),
    });
    let is_sound = |plan: &Plan| {
        let is_excused = |it: &crate::schedule::Violation| it.is_of_a_hard_rule() || it.code == "missing";
        plan.early_setups.is_empty() || check(shop, &Timer::schedule(shop, plan)).iter().all(is_excused)
    };
    let with_rounds = held_for_waits(shop, with_rounds);
    if is_sound(&with_rounds) { with_rounds } else { held_for_waits(shop, plain) }
}

/// The steps of `rough` in the earlier order, and with the earlier bookings.
fn in_loads(shop: &Shop, rough: Plan, pieces: &[Option<&Piece>], heads: &[Time]) -> Plan {
    const LONG_AGO: Time = Time::MIN / 2;
    let mut steps = vec![None; pieces.len()];
    rough.steps.iter().for_each(|&step| steps[shop.modes[step as usize].operation] = Some(step));
    let stays = |operation: usize| pieces[operation].filter(|piece| piece.step(shop) == steps[operation]);
    let mut batches = HashMap::new();
    let mut turn = |index: usize| {
        let (operation, piece) = (&shop.operations[index], stays(index));
        let start = operation.fixed.map(|it| it.start).or(pieces[index].map(|it| it.start)).unwrap_or(heads[index]);
        let as_planned = piece.filter(|piece| piece.start == start && !operation.has_started());
        let planned_batch = as_planned.and_then(|piece| Some((Some(piece.unit(shop)), piece.seat().batch?)));
        let batch = planned_batch.or(operation.seat.as_ref().and_then(|seat| Some((None, seat.batch?))));
        let load = batch.map_or(index, |batch| *batches.entry(batch).or_insert(index));
        let takes_time = steps[index].is_some_and(|step| shop.modes[step as usize].occupies);
        (if operation.has_started() { LONG_AGO + start } else { start }, if takes_time { load as Time } else { -1 })
    };
    let turns: Vec<(Time, Time)> = (0..pieces.len()).map(&mut turn).collect();

    let mut plan = Plan { holds: rough.holds, ..Plan::default() };
    let (mut load, mut size, mut shared) = (Vec::<usize>::new(), 0 as Amount, Held::new());
    for (index, step) in list_order(shop, &turns).into_iter().filter_map(|index| Some((index, steps[index]?))) {
        let (operation, mode) = (&shop.operations[index], &shop.modes[step as usize]);
        let seats = || operation.seat.as_deref().into_iter().chain(stays(index).map(Piece::seat));
        let number = seats().find_map(|seat| seat.unit).unwrap_or(0);
        let unit = shop.units_of(mode.machine).nth(number as usize).unwrap_or(mode.machine as u32);
        let fits = shop.machines[mode.machine].batch_size.is_some_and(|room| size + operation.size <= room);
        let is_alike = |&other: &usize| {
            let waits = shop.predecessors.of(index).any(|it| it == other)
                || shop.job_of(index).after.contains(&shop.operations[other].job);
            turns[other] == turns[index] && shop.operations[other].family == operation.family && !waits
        };
        let joins = !load.is_empty() && mode.occupies && (fits || operation.has_started()) && load.iter().all(is_alike);
        if !joins {
            (load, size, shared) = (Vec::new(), 0, Held::new());
        }
        let given = seats().find_map(|seat| seat.held.as_deref()).unwrap_or_default();
        let team = &shop.teams[mode.team as usize];
        let held = staff(shop, team, given, &[&shared[..], given].concat(), |_| Default::default());
        let held = held.unwrap_or_else(|| Held::from_slice(&team.example));
        plan.steps.push(step);
        plan.book(shop, index, unit, joins, if operation.has_started() { given } else { &held });
        shared.extend_from_slice(&held);
        size += operation.size;
        load.push(index);
    }
    plan
}

/// Holds work back for the waits that have grown too long. One hold may call for the next, and in some orders for ever.
fn held_for_waits(shop: &Shop, mut plan: Plan) -> Plan {
    const MOST_PASSES: usize = 30;
    let (mut best, grain) =
        (None::<(Time, Plan)>, if shop.has(Feature::Waits) && !shop.is_random() { shop.grain() } else { 1 });
    for _ in (0..MOST_PASSES).filter(|_| shop.has(Feature::Waits)) {
        let (schedule, overrun) = (Timer::schedule(shop, &plan), Timer::outcome(shop, &plan).overrun);
        if best.as_ref().is_none_or(|best| overrun < best.0) {
            best = Some((overrun, plan.clone()));
        }
        let (loads, mut starts, mut is_held) = (schedule.loads(), vec![0; shop.operations.len()], false);
        schedule.pieces.iter().for_each(|piece| starts[piece.operation] = piece.start);
        for (load, piece) in loads.iter().flat_map(|load| load.members.iter().map(move |piece| (load, piece))) {
            let wanted =
                shop.successors.of(piece.operation).filter_map(|it| Some(starts[it] - shop.operations[it].max_wait?));
            if let Some(end) =
                wanted.max().filter(|&end| end > piece.end && shop.operations[piece.operation].fixed.is_none())
            {
                let (calendars, is_whole) = (load.work_calendars(shop), piece.mode(shop).is_some_and(|it| it.is_whole));
                let hold = held_to_end(Hours(&calendars), load.work(shop), is_whole, piece.start, end, grain);
                plan.set_hold(shop, piece.operation, hold);
                is_held = true;
            }
        }
        if !is_held {
            break;
        }
    }
    best.map_or(plan, |best| best.1)
}
