//! An earlier schedule's machines, units, batches, people and orders, as a plan for today's shop.

use std::collections::HashMap;

use crate::model::{
    ActivityList, Amount, EnumerateAs, Feature, Hours, Job, JobId, Mode, ModeId, OperationId, ResourceUse, RouteChoice,
    ScheduledOperation, Shop, ShopKind, Time, UnitId, first_parts,
};
use crate::schedule::{Held, Timer, Violation, booked, check, earliest_times, held_to_end, order_setups, staff};
use crate::solvers::construct::listing::list_order;
use crate::solvers::construct::warm_start::{plan_on_routes, routes_of};

/// The earlier schedule as a plan, without the jobs that are `left_out`.
pub fn without(shop: &Shop, earlier: &[ScheduledOperation], keeps_holds: bool, left_out: &[JobId]) -> ActivityList {
    let mut is_left_out = vec![false; shop.jobs.len()];
    left_out.iter().for_each(|&job| is_left_out[job] = true);
    let heads = earliest_times(shop).heads;
    let routes = routes_of(shop, earlier);
    let mut rough = plan_on_routes(shop, &routes, earlier, |new| {
        if is_left_out[shop.operations[new].job] { Time::MAX } else { heads[new] }
    });
    rough.mode_ids.retain(|&mode_id| !is_left_out[shop.operations[shop.modes[mode_id].operation].job]);
    for (operation, hold) in rough.holds.iter_mut().enumerate_as::<OperationId>() {
        *hold = if keeps_holds || shop.is_awaited(operation) { *hold } else { 0 };
    }
    if shop.kind == ShopKind::Flow {
        return in_flow_shop(shop, rough, earlier);
    }
    let operations = first_parts(shop, earlier);
    let plain = in_batches(shop, rough, &routes, &operations, &heads);
    // Setters keep their order of setups, unless what has happened since is in their way.
    let mut with_rounds = plain.clone();
    order_setups(shop, &mut with_rounds, |operation| match (shop.operations[operation].fixed, operations[operation]) {
        (Some(fixed), _) if fixed.has_started() => (
            fixed.start,
            fixed.end,
            shop.operations[operation].assignment.as_ref().and_then(|assignment| Some(assignment.setup?.0)),
        ),
        (_, Some(scheduled)) => (scheduled.start, scheduled.end, scheduled.assignment().setup.map(|span| span.0)),
        (_, None) => (heads[operation], Time::MAX, None),
    });
    let with_rounds = held_for_waits(shop, with_rounds);
    if with_rounds.early_setups.is_empty() || is_sound(shop, &with_rounds) {
        with_rounds
    } else {
        held_for_waits(shop, plain)
    }
}

/// Whether the plan breaks nothing but hard rules, and lacks nothing but whole operations.
fn is_sound(shop: &Shop, plan: &ActivityList) -> bool {
    let is_excused = |violation: &Violation| violation.is_of_a_hard_rule() || violation.code == "missing";
    check(shop, &Timer::schedule(shop, plan)).iter().all(is_excused)
}

/// A result lists its rows in the plan's own order of jobs, which their times do not always show. That order and the
/// rows' units are kept, unless `rough` with new bookings breaks the hard rules less.
fn in_flow_shop(shop: &Shop, rough: ActivityList, earlier: &[ScheduledOperation]) -> ActivityList {
    let rows = first_parts(shop, earlier);
    let mut ranks = vec![Time::MAX; shop.jobs.len()];
    for (rank, scheduled) in earlier.iter().enumerate().rev() {
        ranks[shop.operations[scheduled.operation].job] = rank as Time;
    }
    let rebooked = booked(shop, rough.clone());
    let waits_for_later_job =
        |(index, job): (JobId, &Job)| job.earlier_jobs.iter().any(|&other| ranks[other] >= ranks[index]);
    let is_listed = |mode_id: &ModeId| rows[shop.modes[*mode_id].operation].is_some();
    if !rough.mode_ids.iter().all(is_listed)
        || shop.jobs.with_ids().filter(|&(id, _)| ranks[id] < Time::MAX).any(waits_for_later_job)
    {
        return rebooked;
    }
    let mut listed = rough;
    listed.mode_ids.sort_by_key(|&mode_id| ranks[shop.operations[shop.modes[mode_id].operation].job]);
    for mode_id in listed.mode_ids.clone() {
        let mode = &shop.modes[mode_id];
        let row = rows[mode.operation].filter(|scheduled| scheduled.mode_id(shop) == Some(mode_id));
        let (unit, held) = earlier_booking(shop, mode, row, &[]);
        listed.book(shop, mode.operation, unit, false, &held);
    }
    let listed = held_for_waits(shop, listed);
    let violation = |plan: &ActivityList| Timer::outcome(shop, plan).violation;
    if violation(&listed) <= violation(&rebooked) && is_sound(shop, &listed) { listed } else { rebooked }
}

/// The unit, people and tools that an operation is fixed to, or else had in its earlier `row`. Those that other members
/// of its batch hold are `shared`.
fn earlier_booking(
    shop: &Shop,
    mode: &Mode,
    row: Option<&ScheduledOperation>,
    shared: &[ResourceUse],
) -> (UnitId, Held) {
    let operation = &shop.operations[mode.operation];
    let assignments = || operation.assignment.as_deref().into_iter().chain(row.map(ScheduledOperation::assignment));
    let number = assignments().find_map(|assignment| assignment.unit).unwrap_or(0);
    let unit = shop.units_of(mode.machine).nth(number as usize).unwrap_or(mode.machine.first_unit());
    let given = assignments().find_map(|assignment| assignment.held.as_deref()).unwrap_or_default();
    if operation.has_started() {
        return (unit, Held::from_slice(given));
    }
    let team = &shop.teams[mode.team as usize];
    let held = staff(shop, team, given, &[shared, given].concat(), |_| Default::default());
    (unit, held.unwrap_or_else(|| Held::from_slice(&team.example)))
}

/// The modes of `rough` in the earlier order, and with the earlier bookings.
fn in_batches(
    shop: &Shop,
    rough: ActivityList,
    routes: &RouteChoice,
    operations: &[Option<&ScheduledOperation>],
    heads: &[Time],
) -> ActivityList {
    const LONG_AGO: Time = Time::MIN / 2;
    let mut mode_ids = vec![None; operations.len()];
    rough.mode_ids.iter().for_each(|&mode_id| mode_ids[shop.modes[mode_id].operation] = Some(mode_id));
    let stays = |operation: OperationId| {
        operations[operation].filter(|scheduled| scheduled.mode_id(shop) == mode_ids[operation])
    };
    let is_overdue = |row: &&ScheduledOperation| row.start < shop.now && !shop.operations[row.operation].has_started();
    let has_overdue_work = operations.iter().flatten().any(is_overdue);
    let mut batch_numbers = HashMap::new();
    let mut turn = |index: OperationId| {
        let operation = &shop.operations[index];
        let scheduled = stays(index);
        let start = operation.fixed.map(|it| it.start).or(operations[index].map(|it| it.start)).unwrap_or(heads[index]);
        let as_planned = scheduled.filter(|scheduled| scheduled.start == start && !operation.has_started());
        let planned_batch =
            as_planned.and_then(|scheduled| Some((Some(scheduled.unit(shop)), scheduled.assignment().batch?)));
        let number =
            planned_batch.or(operation.assignment.as_ref().and_then(|assignment| Some((None, assignment.batch?))));
        let number = number.map_or(index, |number| *batch_numbers.entry(number).or_insert(index)).index();
        // Of an open shop's skipped steps at one moment, only the first can have had a transfer.
        let skipped = if operation.transfer > 0 { -2 } else { -1 };
        let takes_time = mode_ids[index].is_some_and(|mode_id| shop.modes[mode_id].occupies);
        // Work that has begun goes first. Only a skipped step at `now` may precede work that began just then.
        let is_ahead = operation.has_started() && (start < shop.now || has_overdue_work);
        let time = if is_ahead { LONG_AGO + start } else { start };
        let rank = number + if operation.has_started() { 0 } else { operations.len() };
        (time, if takes_time { rank as Time } else { skipped })
    };
    let turns: Vec<(Time, Time)> = shop.operations.ids().map(&mut turn).collect();

    let mut plan = ActivityList { holds: rough.holds, ..ActivityList::default() };
    let mut batch = Vec::<OperationId>::new();
    let mut size = 0 as Amount;
    let mut shared = Held::new();
    for (index, mode_id) in list_order(shop, routes, &turns, |it| mode_ids[it])
        .into_iter()
        .filter_map(|index| Some((index, mode_ids[index]?)))
    {
        let operation = &shop.operations[index];
        let mode = &shop.modes[mode_id];
        let fits = shop.machines[mode.machine].batch_size.is_some_and(|room| size + operation.size <= room);
        let is_alike = |&other: &OperationId| {
            let job = shop.operations[other].job;
            let waits = shop.predecessors.of(index).any(|it| it == other)
                || shop.job_of(index).after.contains(&job)
                || operation.after.iter().any(|prerequisite| prerequisite.job == job);
            turns[other] == turns[index] && shop.operations[other].family == operation.family && !waits
        };
        let joins =
            !batch.is_empty() && mode.occupies && (fits || operation.has_started()) && batch.iter().all(is_alike);
        if !joins {
            batch = Vec::new();
            size = 0;
            shared = Held::new();
        }
        let (unit, held) = earlier_booking(shop, mode, stays(index), &shared);
        plan.mode_ids.push(mode_id);
        plan.book(shop, index, unit, joins, &held);
        shared.extend_from_slice(&held);
        size += operation.size;
        batch.push(index);
    }
    plan
}

/// Holds work back for the waits that have grown too long. One hold may call for the next, and in some orders for ever.
pub fn held_for_waits(shop: &Shop, mut plan: ActivityList) -> ActivityList {
    const MOST_PASSES: usize = 30;
    let mut best = None::<(Time, ActivityList)>;
    let grain = if shop.has(Feature::Waits) && !shop.is_random() { shop.grain() } else { 1 };
    for _ in (0..MOST_PASSES).filter(|_| shop.has(Feature::Waits)) {
        let schedule = Timer::schedule(shop, &plan);
        let violation = Timer::outcome(shop, &plan).violation;
        if best.as_ref().is_none_or(|best| violation < best.0) {
            best = Some((violation, plan.clone()));
        }
        let batches = schedule.batches();
        let mut starts = vec![0; shop.operations.len()];
        let completions = schedule.completions(shop);
        let mut is_held = false;
        schedule.operations.iter().for_each(|scheduled| starts[scheduled.operation] = scheduled.start);
        for (batch, scheduled) in
            batches.iter().flat_map(|batch| batch.members.iter().map(move |scheduled| (batch, scheduled)))
        {
            // Of a job that others wait for, only the operation that ends last is held back.
            let job = shop.operations[scheduled.operation].job;
            let concerns = |&(other, _): &(OperationId, Time)| {
                shop.operations[other].job == job || scheduled.end == completions[job]
            };
            let wanted = shop.awaiting(scheduled.operation).filter(concerns).map(|(other, most)| starts[other] - most);
            if let Some(end) =
                wanted.max().filter(|&end| end > scheduled.end && shop.operations[scheduled.operation].fixed.is_none())
            {
                let calendars = batch.work_calendars(shop);
                let is_whole = scheduled.mode(shop).is_some_and(|it| it.is_whole);
                let hold = held_to_end(Hours(&calendars), batch.work(shop), is_whole, scheduled.start, end, grain);
                plan.set_hold(shop, scheduled.operation, hold);
                is_held = true;
            }
        }
        if !is_held {
            break;
        }
    }
    best.map_or(plan, |best| best.1)
}
