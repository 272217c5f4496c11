//! Turns an earlier schedule into plans for today's shop.

use std::cmp::Reverse;

use super::listing::{list_order, suppliers_first};
use super::routing;
use crate::model::{
    ActivityList, JobId, ModeId, OperationId, RouteChoice, Schedule, ScheduledOperation, Shop, ShopKind, Time,
};
use crate::schedule::{book, booked, check, earliest_times, job_order, job_order_as_scheduled, plan_of, progress};
use crate::solvers::timetable::Timetable;

/// Plans that keep the schedule's machines and orders: with new work at the end, and with new work as early as may be.
/// Each keeps the schedule's holds.
pub fn plans(shop: &Shop, earlier: &[ScheduledOperation]) -> Vec<ActivityList> {
    if earlier.is_empty() {
        return Vec::new();
    }
    let heads = earliest_times(shop).heads;
    let mut plans = vec![plan_in_order(shop, earlier, |_| Time::MAX), plan_in_order(shop, earlier, |new| heads[new])];
    let is_complete = earlier.len() == plans[0].mode_ids.len();
    plans.extend(is_complete.then(|| as_listed(shop, earlier, plans[0].clone())));
    plans.dedup();
    let mut plans: Vec<ActivityList> = plans.into_iter().map(|plan| with_assignments(shop, plan, earlier, 0)).collect();
    if shop.is_factory() && is_complete {
        let schedule = Schedule { operations: earlier.to_vec() };
        plans.extend(check(shop, &schedule).is_empty().then(|| plan_as_scheduled(shop, &schedule)));
    }
    plans
}

/// Completes an order of modes into a factory's plan, with units, batches and the holds for longest waits. Work stays
/// close to its `earlier` place, or else takes a gap from about `near` on.
pub fn with_assignments(shop: &Shop, plan: ActivityList, earlier: &[ScheduledOperation], near: Time) -> ActivityList {
    let on_timetable =
        (shop.is_factory() && shop.kind != ShopKind::Flow).then(|| Timetable::following(shop, &plan, earlier, near));
    on_timetable.flatten().unwrap_or_else(|| booked(shop, plan))
}

/// The plan that a schedule follows, if it has passed the checker and splits no operation.
pub fn plan_as_scheduled(shop: &Shop, schedule: &Schedule) -> ActivityList {
    if shop.is_factory() && shop.kind != ShopKind::Flow {
        return plan_of(shop, schedule);
    }
    let mut plan = plan_in_order(shop, &schedule.operations, |_| 0);
    if let Some(jobs) =
        (shop.kind == ShopKind::Flow).then(|| job_order_as_scheduled(shop, &schedule.operations)).flatten()
    {
        let mut places = vec![0; jobs.len()];
        jobs.into_iter().enumerate().for_each(|(place, job)| places[job] = place);
        plan.mode_ids.sort_by_key(|&mode_id| places[shop.operations[shop.modes[mode_id].operation].job]);
    }
    schedule
        .operations
        .iter()
        .filter(|_| shop.is_factory())
        .for_each(|scheduled| book(shop, &mut plan, scheduled, false));
    plan
}

/// The plan in the order of the rows. Times alone do not always tell where a flow shop's skipped steps stood.
fn as_listed(shop: &Shop, rows: &[ScheduledOperation], mut plan: ActivityList) -> ActivityList {
    let mut ranks = vec![(0, 0); shop.operations.len()];
    let mut modes = vec![ModeId::default(); ranks.len()];
    rows.iter().zip(0..).for_each(|(row, rank)| ranks[row.operation] = (rank, 0));
    plan.mode_ids.iter().for_each(|&mode_id| modes[shop.modes[mode_id].operation] = mode_id);
    let order = if shop.kind == ShopKind::Flow {
        flow_order(shop, &modes, &ranks, &[])
    } else {
        list_order(shop, &RouteChoice::of_plan(shop, &plan), &ranks, |operation| Some(modes[operation]))
    };
    plan.mode_ids = order.into_iter().map(|operation| modes[operation]).collect();
    plan
}

/// Follows fixed starts, then `earlier`, then `start_of_new`, as far as routes, `after` and materials allow.
pub fn plan_in_order(
    shop: &Shop,
    earlier: &[ScheduledOperation],
    start_of_new: impl Fn(OperationId) -> Time,
) -> ActivityList {
    plan_on_routes(shop, &routes_of(shop, earlier), earlier, start_of_new)
}

/// The routes of an earlier schedule, and balanced ones for the jobs that it lacks.
pub fn routes_of(shop: &Shop, earlier: &[ScheduledOperation]) -> RouteChoice {
    routing::balanced(shop).following(shop, earlier.iter().map(|scheduled| scheduled.operation))
}

/// As [`plan_in_order`], on the given routes.
pub fn plan_on_routes(
    shop: &Shop,
    routes: &RouteChoice,
    earlier: &[ScheduledOperation],
    start_of_new: impl Fn(OperationId) -> Time,
) -> ActivityList {
    let fastest = |operation: OperationId| {
        shop.operations[operation].modes.clone().min_by_key(|&mode| shop.modes[mode].duration).unwrap_or_default()
    };
    let operations = shop.operations.ids();
    let mut modes: Vec<ModeId> = operations.clone().map(fastest).collect();
    let mut times: Vec<(Time, Time)> = operations.map(|new| (start_of_new(new), Time::MAX)).collect();
    let mut holds = vec![0; times.len()];
    for scheduled in earlier.iter().rev() {
        modes[scheduled.operation] = scheduled.mode_id(shop).map_or(modes[scheduled.operation], |mode_id| mode_id);
        // The longest member of a batch goes first, so that the others find room in it.
        let shortfall = if scheduled.assignment().batch.is_some() {
            shop.modes[modes[scheduled.operation]].duration - 1
        } else {
            0
        };
        times[scheduled.operation] = (scheduled.start, scheduled.end - shortfall);
        holds[scheduled.operation] = scheduled.not_before;
    }
    for (index, operation) in shop.operations.with_ids() {
        match operation.fixed {
            // Work that began at `now` itself also goes before all that has not.
            Some(fixed) if fixed.has_started() && fixed.start == shop.now => {
                (times[index], holds[index]) = ((shop.now, Time::MIN + fixed.end), 0)
            }
            Some(fixed) => (times[index], holds[index]) = ((fixed.start, fixed.end), 0),
            None if times[index].0 < shop.now => times[index] = (shop.now, times[index].0 - shop.now),
            None => {}
        }
    }
    routing::keep_within_stock(shop, routes, &mut modes);
    let order = match shop.kind {
        ShopKind::Flow => flow_order(shop, &modes, &times, earlier),
        _ => list_order(shop, routes, &times, |operation| Some(modes[operation])),
    };
    holds.truncate(if holds.iter().any(|&hold| hold > 0) { holds.len() } else { 0 });
    ActivityList {
        mode_ids: order.into_iter().map(|operation| modes[operation]).collect(),
        holds,
        ..ActivityList::default()
    }
}

fn flow_order(
    shop: &Shop,
    modes: &[ModeId],
    times: &[(Time, Time)],
    earlier: &[ScheduledOperation],
) -> Vec<OperationId> {
    let key = |job: JobId| times[shop.jobs[job].operations.start].0;
    let fixed = crate::schedule::fixed_operations(shop);
    let free = earlier.iter().filter(|scheduled| shop.operations[scheduled.operation].fixed.is_none());
    let free = free.map(|scheduled| ScheduledOperation {
        machine: shop.modes[modes[scheduled.operation]].machine,
        ..scheduled.clone()
    });
    let all: Vec<ScheduledOperation> = fixed.iter().cloned().chain(free).collect();
    // Where the earlier rows give no order, the most advanced jobs go first. Their fixed work alone may not say so.
    let by_progress = || job_order(shop, &fixed, |job| (Reverse(progress(shop, job)), key(job)));
    let jobs =
        if all.len() > fixed.len() { job_order(shop, &all, key).or_else(|_| by_progress()) } else { by_progress() };
    let jobs = suppliers_first(shop, jobs.unwrap_or_else(|_| shop.jobs_in_precedence()), modes);
    jobs.into_iter().flat_map(|job| shop.jobs[job].operations.clone()).collect()
}
