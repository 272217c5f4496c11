//! Accepts the shop floor's reports as they are, even with steps left out, on other machines, or overlapping.

use std::collections::HashSet;

use super::families::leave_families;
use crate::json::{Cases, Faults, WarningCode};
use crate::model::{
    EnumerateAs, Fixed, IdRange, JobId, OperationId, Schedule, ScheduledOperation, Shop, ShopKind, Time,
};
use crate::schedule::{fixed_operations, job_order, progress};

/// A step that was never reported, although a later one was, is recorded as taking no time just before that one.
pub fn book_missing_steps(shop: &mut Shop, faults: &mut Faults) {
    let mut missing = Vec::new();
    for index in shop.operations.ids().rev() {
        let begun = |next: OperationId| shop.operations[next].fixed.filter(|fixed| fixed.has_started());
        let start = shop.successors.of(index).filter_map(begun).map(|fixed| fixed.start).min();
        let operation = &mut shop.operations[index];
        let Some(start) = start.filter(|_| operation.fixed.is_none()) else { continue };
        operation.fixed = Some(Fixed { start, end: start, has_end: true, past_setup: Some(0), ..Fixed::default() });
        operation.transfer_share = 1.0;
        operation.max_wait = None;
        operation.after.clear();
        missing.push(index);
    }
    if missing.is_empty() {
        return;
    }
    // Fixed work has one mode.
    missing.reverse();
    let mut modes = Vec::with_capacity(shop.modes.len());
    for (index, operation) in shop.operations.iter_mut().enumerate_as::<OperationId>() {
        let first = modes.len();
        modes.extend_from_slice(shop.modes.slice(&operation.modes));
        if missing.binary_search(&index).is_ok() {
            modes.truncate(first + 1);
            let mode = &mut modes[first];
            mode.duration = 0;
            mode.setup = 0;
            mode.distribution = None;
            mode.team = 0;
            mode.occupies = false;
            mode.is_whole = false;
        }
        operation.modes = IdRange::new(first..modes.len());
    }
    shop.modes = modes.into();
    warn_of_never_booked(shop, missing, faults);
}

pub fn warn_of_never_booked(shop: &Shop, operations: Vec<OperationId>, faults: &mut Faults) {
    let mut cases = Cases::default();
    for operation in operations {
        cases.add_operation(shop, operation);
    }
    let what = "Steps that were never booked, though a later one was, were taken as done";
    cases.warn(faults, WarningCode::NeverBooked, what, "");
}

/// Marks the work that has begun where no plan could have put it, and warns of it. If a flow shop `is_overtaken`,
/// its past counts as such even though it shows no contradiction.
pub fn accept(shop: &mut Shop, is_overtaken: bool, faults: &mut Faults) {
    let mut past = fixed_operations(shop);
    past.retain(|scheduled| shop.operations[scheduled.operation].has_started());
    if past.is_empty() {
        return;
    }
    let off_route: Vec<&ScheduledOperation> =
        past.iter().filter(|it| shop.operations[it.operation].fixed.is_some_and(|it| it.is_off_route)).collect();
    let mut strays = Cases::default();
    let mut overlaps = Cases::default();
    let mut overtakers = Cases::default();
    for scheduled in &off_route {
        let machine = &shop.machines[scheduled.machine].id;
        strays
            .add(|| format!("{} on machine {machine:?}", shop.describe(scheduled.operation)))
            .about_job(&shop.job_of(scheduled.operation).id)
            .about_machine(machine);
    }
    let mut inconsistent: Vec<OperationId> =
        off_route.iter().filter(|_| shop.kind == ShopKind::Flow).map(|it| it.operation).collect();
    let schedule = Schedule { operations: past };
    for (first, second) in
        overlaps_on_machines(shop, &schedule).into_iter().chain(overlaps_in_jobs(shop, &schedule.operations))
    {
        overlaps
            .add(|| format!("{} with {}", shop.describe(second), shop.describe(first)))
            .about_job(&shop.job_of(second).id)
            .about_job(&shop.job_of(first).id);
        inconsistent.push(second);
    }
    drop_passed_prerequisites(shop, false, faults);
    if let Some(job) = (shop.kind == ShopKind::Flow && inconsistent.is_empty())
        .then(|| overtaken(shop, &schedule.operations))
        .flatten()
    {
        overtakers.add(|| format!("around job {:?}", shop.jobs[job].id)).about_job(&shop.jobs[job].id);
        inconsistent.push(schedule.operations[0].operation);
    }
    inconsistent.extend(is_overtaken.then_some(schedule.operations[0].operation));
    strays.warn(faults, WarningCode::OffRoute, "Work on a machine outside its route was taken as it happened", "");
    overlaps.warn(
        faults,
        WarningCode::OverlappingActuals,
        "Work that has begun overlaps other such work, and was taken as it happened",
        "",
    );
    overtakers.warn(
        faults,
        WarningCode::JobsOvertook,
        "Jobs have overtaken each other, and go on with the furthest first",
        "",
    );
    if !inconsistent.is_empty() {
        inconsistent
            .into_iter()
            .for_each(|at| shop.operations[at].fixed.iter_mut().for_each(|fixed| fixed.is_inconsistent = true));
        drop_passed_prerequisites(shop, true, faults);
        wait_for_the_overtaken(shop);
        let mut families = vec![None; shop.machine_units().len()];
        let mut queued: Vec<&ScheduledOperation> =
            schedule.operations.iter().filter(|scheduled| queues(shop, scheduled)).collect();
        queued.sort_by_key(|scheduled| scheduled.end);
        queued.iter().for_each(|it| families[it.unit(shop)] = Some(shop.operations[it.operation].family));
        leave_families(shop, &families);
        note_last_on_units(shop, &queued);
    }
}

/// `queued` is in order of its ends. Where two that are no batch end last together, neither counts.
fn note_last_on_units(shop: &mut Shop, queued: &[&ScheduledOperation]) {
    let mut last = vec![(Time::MIN, None, None); shop.machine_units().len()];
    for scheduled in queued {
        let (end, batch, operation) = &mut last[scheduled.unit(shop)];
        if *end < scheduled.end {
            (*end, *batch, *operation) = (scheduled.end, scheduled.assignment().batch, Some(scheduled.operation));
        } else if batch.is_none() || *batch != scheduled.assignment().batch {
            *operation = None;
        }
    }
    for scheduled in queued {
        let (.., operation) = last[scheduled.unit(shop)];
        shop.operations[scheduled.operation].fixed.iter_mut().for_each(|fixed| fixed.last_on_unit = operation);
    }
}

fn queues(shop: &Shop, scheduled: &ScheduledOperation) -> bool {
    scheduled.end > scheduled.start && !shop.machines[scheduled.machine].is_unlimited
}

/// Pairs of operations, of which the second began before the first had ended.
fn overlaps_on_machines(shop: &Shop, past: &Schedule) -> Vec<(OperationId, OperationId)> {
    let firsts = past.batches().into_iter().map(|batch| batch.first()).filter(|scheduled| queues(shop, scheduled));
    in_each_others_way(firsts.map(|scheduled| (scheduled.unit(shop).index(), scheduled)), shop.units.len())
}

fn overlaps_in_jobs(shop: &Shop, past: &[ScheduledOperation]) -> Vec<(OperationId, OperationId)> {
    if shop.kind == ShopKind::Open {
        return in_each_others_way(
            past.iter().map(|scheduled| (shop.operations[scheduled.operation].job.index(), scheduled)),
            shop.jobs.len(),
        );
    }
    let is_too_early = |before: OperationId, scheduled: &ScheduledOperation| {
        let handed_over =
            |fixed: Fixed| if shop.operations[scheduled.operation].overlaps() { fixed.start } else { fixed.end };
        shop.operations[before].fixed.is_some_and(|fixed| fixed.has_started() && scheduled.start < handed_over(fixed))
    };
    let pairs = past
        .iter()
        .flat_map(|scheduled| shop.predecessors.of(scheduled.operation).map(move |before| (before, scheduled)));
    pairs
        .filter(|&(before, scheduled)| is_too_early(before, scheduled))
        .map(|(before, scheduled)| (before, scheduled.operation))
        .collect()
}

/// The pairs of operations that overlap. They are given in order of time, each with the number of its unit or job.
fn in_each_others_way<'a>(
    operations: impl Iterator<Item = (usize, &'a ScheduledOperation)>,
    lines: usize,
) -> Vec<(OperationId, OperationId)> {
    let mut latest = vec![None::<&ScheduledOperation>; lines];
    let mut pairs = Vec::new();
    for (line, scheduled) in operations {
        pairs.extend(
            latest[line].filter(|other| scheduled.start < other.end).map(|it| (it.operation, scheduled.operation)),
        );
        latest[line] = latest[line].filter(|other| other.end > scheduled.end).or(Some(scheduled));
    }
    pairs
}

/// A job that has begun stops waiting for the jobs that it did not wait for, or `for_all` of its `after`.
fn drop_passed_prerequisites(shop: &mut Shop, for_all: bool, faults: &mut Faults) {
    let begun = |shop: &Shop, at: OperationId| shop.operations[at].fixed.filter(|fixed| fixed.has_started());
    let end =
        |job: JobId| shop.jobs[job].operations.clone().map(|at| begun(shop, at).map_or(Time::MAX, |it| it.end)).max();
    let (ends, mut passed): (Vec<_>, _) = (shop.jobs.ids().map(end).collect(), Cases::default());
    for job in shop.jobs.ids() {
        let Some(start) = shop.jobs[job].operations.clone().filter_map(|at| Some(begun(shop, at)?.start)).min() else {
            continue;
        };
        for earlier in std::mem::take(&mut shop.jobs[job].after) {
            let has_waited = ends[earlier] <= Some(start);
            if !has_waited {
                let id = &shop.jobs[job].id;
                passed.add(|| format!("job {id:?} before job {:?}", shop.jobs[earlier].id)).about_job(id);
            }
            if has_waited && !for_all {
                shop.jobs[job].after.push(earlier);
            } else {
                shop.jobs[earlier].followers.retain(|&follower| follower != job);
            }
        }
    }
    passed.warn(
        faults,
        WarningCode::PrerequisiteDropped,
        "Jobs began before one of their `after` was complete, and no longer wait for it",
        "",
    );
}

/// Finds a job of a flow shop whose reported work fits no single order of jobs.
fn overtaken(shop: &Shop, past: &[ScheduledOperation]) -> Option<JobId> {
    let order = match job_order(shop, past, |job| -(progress(shop, job) as Time)) {
        Ok(order) => order,
        Err(stuck) => return stuck.first().copied(),
    };
    // The units that later jobs have already used, as the loop goes backward.
    let mut taken = HashSet::new();
    let mut units = vec![Vec::new(); shop.jobs.len()];
    past.iter()
        .filter(|it| queues(shop, it))
        .for_each(|it| units[shop.operations[it.operation].job].push(it.unit(shop)));
    order.into_iter().rev().find(|&job| {
        let has_no_room = |at: OperationId| {
            shop.modes_of(at).iter().flat_map(|it| shop.units_of(it.machine)).all(|it| taken.contains(&it))
        };
        let is_stuck =
            shop.jobs[job].operations.clone().any(|at| !shop.operations[at].has_started() && has_no_room(at));
        taken.extend(units[job].iter().copied());
        is_stuck
    })
}

/// Makes future work also wait for operations that still run further back in its route.
fn wait_for_the_overtaken(shop: &mut Shop) {
    let mut ends = vec![0; shop.operations.len()];
    for index in OperationId::all(ends.len()) {
        let own_end =
            |at: OperationId| shop.operations[at].fixed.filter(|fixed| fixed.has_started()).map(|fixed| fixed.end);
        let before = shop.predecessors.of(index);
        let beyond =
            before.clone().filter(|&at| own_end(at).is_some_and(|end| end < ends[at])).map(|at| ends[at]).max();
        ends[index] = own_end(index).map_or(0, |end| before.map(|at| ends[at]).fold(end, Time::max));
        let operation = &mut shop.operations[index];
        if operation.fixed.is_none() && operation.max_wait.is_none() && !operation.overlaps() {
            operation.earliest = operation.earliest.max(beyond.unwrap_or(0));
        }
    }
}
