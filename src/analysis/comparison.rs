//! How a plan differs from an earlier one.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde::Serialize;
use utoipa::ToSchema;

use crate::json::{At, Faults, entries};
use crate::model::{Assignment, Baseline, JobId, OperationId, RouteChoice, ScheduledOperation, Time, first_parts};
use crate::run::planned::{Planned, values_of_jobs};
use crate::run::results::{Number, Values, stamp, units};
use crate::run::rows::{self, Names, OperationName, Strictness};

#[derive(Serialize, ToSchema)]
pub struct Comparison {
    /// The length of `operations`.
    plan_changes: usize,
    values: BothValues,
    /// The operations that are on another unit or route, or out of their earlier order. Only those count that both
    /// plans have, and that the earlier plan had not begun by `now`.
    operations: Vec<ChangedOperation>,
    /// How many of the other operations that both plans have start later than they did, and how many earlier.
    later_operations: usize,
    earlier_operations: usize,
    /// The jobs that both plans have, with different completions.
    jobs: Vec<ChangedJob>,
    /// The ids of the jobs that only the later plan has, and that only the earlier has.
    added: Vec<String>,
    removed: Vec<String>,
}

/// The values of both plans, each for the objectives of its own run.
#[derive(Serialize, ToSchema)]
pub struct BothValues {
    /// It leaves out the jobs that are `removed`, so that a late job which has finished does not show as a gain. It is
    /// empty if the earlier plan was given as rows.
    before: Values,
    after: Values,
}

#[derive(Serialize, ToSchema)]
pub struct ChangedOperation {
    /// The job's id, a slash, and the operation's id or else its position. A lot's number follows after another slash.
    id: String,
    job: String,
    operation: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    operation_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lot: Option<usize>,
    before: Placing,
    /// If its job has taken another route, this is the operation at the same position there, or else the last.
    after: Placing,
}

#[derive(Serialize, ToSchema)]
pub struct Placing {
    machine: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    unit: Option<u32>,
    start: Number,
    end: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    route: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct ChangedJob {
    id: String,
    before: Number,
    after: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    due: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    before_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    after_at: Option<String>,
}

/// An earlier plan, in the numbers and times of the later one's shop.
#[derive(Default)]
struct Before {
    operations: Vec<ScheduledOperation>,
    /// The operations whose machine is gone, with its name.
    removed_machines: HashMap<OperationId, String>,
    values: Values,
    removed: Vec<String>,
}

pub fn compare(before: &Planned, after: &Planned) -> Comparison {
    let old = &before.shop;
    let new = &after.shop;
    let names = Names::of(&after.shop);
    // Where both shops have a clock, times are compared as dates, not as numbers.
    let time = |time: Time| match old.clock.as_ref().zip(new.clock.as_ref()) {
        Some((from, to)) if (from.start, from.unit) != (to.start, to.unit) => {
            from.zoned(time).map_or(time, |it| to.time(it.timestamp()))
        }
        _ => (i128::from(time) * i128::from(new.resolution.0) / i128::from(old.resolution.0)) as Time,
    };
    let removed =
        old.jobs.iter().map(|job| job.id.clone()).filter(|id| !names.jobs.contains_key(id.as_str())).collect();
    let stays = |job: JobId| names.jobs.contains_key(old.jobs[job].id.as_str());
    let values = values_of_jobs(old, &before.schedule, &before.values, stays);
    let mut earlier = Before { values, removed, ..Before::default() };
    for scheduled in &before.schedule.operations {
        let name = OperationName::of(old, scheduled.operation);
        let job = names.jobs.get(old.job_of(scheduled.operation).id.as_str());
        let Some(operation) = job.and_then(|&job| names.operation(job, name, true)) else { continue };
        let name = &old.machines[scheduled.machine].id;
        let assignment = Assignment { unit: scheduled.assignment().unit, ..Assignment::default() }.boxed();
        let machine = names.machines.get(name.as_str()).copied();
        earlier.removed_machines.extend(machine.is_none().then(|| (operation, name.clone())));
        let machine = machine.unwrap_or_default();
        let start = time(scheduled.start);
        let end = time(scheduled.end);
        earlier.operations.push(ScheduledOperation {
            operation,
            machine,
            start,
            end,
            assignment,
            ..ScheduledOperation::default()
        });
    }
    comparison(earlier, after)
}

/// Compares a plan with the one that it started from, as its own request keeps that. Returns `None` if there was none.
pub fn compare_with_own_start(after: &Planned) -> Option<Comparison> {
    let warm_start = after.warm_start().filter(|warm_start| warm_start.operations.is_some())?;
    let at = At::root(&warm_start);
    let rows = rows::read_as_given(entries!(at.operations), &after.shop, Strictness::Lenient, &mut Faults::default());
    let unknown_jobs: BTreeSet<String> = rows.unknown.into_iter().map(|row| row.job).collect();
    let mut removed: Vec<String> =
        unknown_jobs.into_iter().filter(|id| after.shop.jobs.iter().all(|job| job.id != *id)).collect();
    let lineage = after.lineage.clone().unwrap_or_default();
    removed.extend(lineage.departed.iter().rev().take(lineage.just_departed).rev().cloned());
    let values = Values(lineage.parent_values);
    let is_complete =
        rows.schedule.operations.iter().all(|scheduled| scheduled.end >= scheduled.start) && !rows.has_guessed;
    let schedule = if is_complete { rows.schedule } else { crate::schedule::complete(&after.shop, rows.schedule) };
    Some(comparison(
        Before { operations: schedule.operations, removed_machines: rows.removed_machines, values, removed },
        after,
    ))
}

fn comparison(before: Before, after: &Planned) -> Comparison {
    let shop = &after.shop;
    let baseline =
        Baseline::new(shop, &before.operations, &before.removed_machines.keys().copied().collect::<Vec<_>>());
    let [old, new] = [&before.operations, &after.schedule.operations].map(|operations| first_parts(shop, operations));
    let placing = |scheduled: &ScheduledOperation, machine: Option<&String>| Placing {
        machine: machine.unwrap_or(&shop.machines[scheduled.machine].id).clone(),
        unit: scheduled.assignment().unit,
        start: units(shop, scheduled.start),
        end: units(shop, scheduled.end),
        start_at: stamp(shop, scheduled.start),
        end_at: stamp(shop, scheduled.end),
        route: shop.route_id(scheduled.operation).map(Into::into),
    };
    let routes = RouteChoice::of_schedule(shop, &after.schedule);
    let changed = |index: OperationId| {
        let job = &shop.job_of(index).id;
        let position = shop.position(index);
        let id = &shop.operations[index].id;
        let lot = shop.lot_number(index);
        let of_lot = lot.map_or(String::new(), |lot| format!("/{lot}"));
        let taken = shop.job_of(index).operations_of_lot(routes.route_of(shop.operations[index].job), lot.unwrap_or(0));
        let counterpart = taken.start + position.min(taken.len() - 1);
        Some(ChangedOperation {
            id: format!("{job}/{}{of_lot}", id.clone().unwrap_or(position.to_string())),
            lot,
            job: job.clone(),
            operation: position,
            operation_id: id.clone(),
            before: placing(old[index]?, before.removed_machines.get(&index)),
            after: placing(new[counterpart]?, None),
        })
    };
    let moved = baseline.changed_by(shop, &after.schedule);
    let operations: Vec<_> = moved.iter().copied().filter_map(changed).collect();
    let moved: HashSet<OperationId> = moved.into_iter().collect();
    let in_place = shop.operations.ids().filter(|operation| !moved.contains(operation));
    let delays: Vec<Time> = in_place.filter_map(|it| Some(new[it]?.start - old[it]?.start)).collect();
    let mut ends = vec![None; shop.jobs.len()];
    let mut jobs = Vec::new();
    let mut added = Vec::new();
    for scheduled in &before.operations {
        let end = &mut ends[shop.operations[scheduled.operation].job];
        *end = Some(scheduled.end).max(*end);
    }
    for ((job, old), new) in shop.jobs.iter().zip(ends).zip(after.schedule.completions(shop)) {
        added.extend(old.is_none().then(|| job.id.clone()));
        jobs.extend(old.filter(|&old| old != new).map(|old| ChangedJob {
            id: job.id.clone(),
            before: units(shop, old),
            after: units(shop, new),
            due: job.due.map(|due| units(shop, due)),
            before_at: stamp(shop, old),
            after_at: stamp(shop, new),
        }));
    }
    let values = BothValues { before: before.values, after: after.values.clone() };
    Comparison {
        plan_changes: operations.len(),
        values,
        operations,
        later_operations: delays.iter().filter(|&&delay| delay > 0).count(),
        earlier_operations: delays.iter().filter(|&&delay| delay < 0).count(),
        jobs,
        added,
        removed: before.removed,
    }
}
