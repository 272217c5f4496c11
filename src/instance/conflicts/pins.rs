//! Refuses pins that no schedule could keep. Work that has begun is accepted as reported.

use std::collections::HashSet;

use crate::instance::Conflict;
use crate::model::{JobId, Mode, OperationId, ScheduledOperation, Shop, ShopKind, Time, UnitId};
use crate::schedule::timing::setup_behind;
use crate::schedule::{earliest_times_of_instance, fixed_operations, job_order};

pub fn check(shop: &Shop) -> Vec<Conflict> {
    let mut fixed = fixed_operations(shop);
    if fixed.is_empty() {
        return Vec::new();
    }
    let mut found = Vec::new();
    check_jobs(shop, &fixed, &mut found);
    if shop.kind == ShopKind::Flow
        && let Err(jobs) = job_order(shop, &fixed, |_| 0)
    {
        let stuck =
            || fixed.iter().filter(|scheduled| jobs.binary_search(&shop.operations[scheduled.operation].job).is_ok());
        let names: Vec<_> = jobs.iter().take(10).map(|&job| format!("{:?}", shop.jobs[job].id)).collect();
        let detail = format!(
            "The fixed operations of jobs {} put them in different orders, but a flow shop keeps one. Move one, or \
             set `shop` to `job`.",
            names.join(", ")
        );
        let pin = stuck().find(|scheduled| !shop.operations[scheduled.operation].has_started());
        found.extend(pin.or_else(|| stuck().next()).map(|scheduled| (scheduled.operation, detail)));
    }
    // One member stands for its batch.
    let mut batches = HashSet::new();
    fixed.retain(|scheduled| scheduled.end > scheduled.start && !shop.machines[scheduled.machine].is_unlimited);
    fixed.retain(|scheduled| scheduled.assignment().batch.is_none_or(|batch| batches.insert(batch)));
    fixed.sort_by_key(|scheduled| (scheduled.machine, !shop.operations[scheduled.operation].has_started()));
    fixed.chunk_by(|a, b| a.machine == b.machine).for_each(|queue| check_capacity(shop, queue, &mut found));
    fixed.retain(|scheduled| {
        scheduled.assignment().unit.is_some() || shop.machines[scheduled.machine].more_units.is_empty()
    });
    fixed.sort_by_key(|scheduled| scheduled.unit(shop));
    let mut modes = vec![Vec::new(); shop.machines.len()];
    shop.modes.iter().filter(|mode| mode.occupies).for_each(|mode| modes[mode.machine].push(mode));
    for queue in fixed.chunk_by(|a, b| a.unit(shop) == b.unit(shop)) {
        check_unit(shop, queue, &modes[queue[0].machine], &mut found);
    }
    found.into_iter().map(|(operation, detail)| Conflict::of_pin(operation, detail)).collect()
}

/// The pins that start while their machine or their unit is closed, or together with more pins than units are staffed.
pub fn pins_in_closed_time(shop: &Shop) -> Vec<Conflict> {
    let mut pins = fixed_operations(shop);
    pins.retain(|scheduled| !scheduled.is_skipped() && !shop.operations[scheduled.operation].has_started());
    pins.sort_by_key(|scheduled| (scheduled.start, scheduled.machine));
    let mut conflicts = Vec::new();
    for together in pins.chunk_by(|a, b| (a.start, a.machine) == (b.start, b.machine)) {
        let ScheduledOperation { machine, start, .. } = together[0];
        let id = &shop.machines[machine].id;
        let staffed = shop.units_of(machine).filter(|&unit| closed_until(shop, unit, start).is_none()).count();
        let has_closed_units = staffed < shop.units_of(machine).count();
        let mut batches = HashSet::new();
        for pin in together.iter().filter(|_| has_closed_units) {
            batches.insert(pin.assignment().batch.ok_or(pin.operation));
            let what = if staffed == 0 { format!("machine {id:?}") } else { shop.describe_unit(pin.unit(shop)) };
            let cause = match closed_until(shop, pin.unit(shop), start) {
                Some(until) => format!("{what} is closed until {}", shop.describe_time(until)),
                None if batches.len() > staffed => {
                    format!("only {staffed} of the units of machine {id:?} are staffed then, and other pins take those")
                }
                None => continue,
            };
            let detail = format!(
                "It is fixed to start at {}, but {cause}. Move it, or open the machine with `overtime` or less \
                 `downtime`.",
                shop.describe_time(start)
            );
            conflicts.push(Conflict::of_pin(pin.operation, detail));
        }
    }
    conflicts
}

/// When a unit opens, if it is closed at `time`.
fn closed_until(shop: &Shop, unit: UnitId, time: Time) -> Option<Time> {
    // A client that keeps three decimals may put a pin just before its shift.
    let rounding = shop.resolution.ticks(0.001);
    let gap = shop.units[unit].calendar.as_ref()?.gaps_after(time).next()?;
    (gap.start <= time && time + rounding <= gap.end).then_some(gap.end)
}

fn check_jobs(shop: &Shop, fixed: &[ScheduledOperation], found: &mut Vec<(OperationId, String)>) {
    let earliest = earliest_times_of_instance(shop);
    let mut latest_of_job: Vec<Option<&ScheduledOperation>> = vec![None; shop.jobs.len()];
    for scheduled in fixed {
        let operation = &shop.operations[scheduled.operation];
        let job = shop.job_of(scheduled.operation);
        let mut limits: Vec<(Time, String)> = Vec::new();
        if !operation.has_started() {
            limits.extend([(job.release, "its job's release".into()), (operation.earliest, "its own release".into())]);
            let is_complete = |other: JobId| format!("job {:?} can be complete", shop.jobs[other].id);
            limits.extend(job.after.iter().map(|&other| (earliest.completions[other], is_complete(other))));
            limits.extend(
                operation.after.iter().map(|it| (earliest.completions[it.job] + it.transfer, is_complete(it.job))),
            );
        }
        let in_open_shop = latest_of_job[operation.job].filter(|_| shop.kind == ShopKind::Open);
        let handed_over = if operation.overlaps() { &earliest.heads } else { &earliest.ends };
        let on_route = shop.predecessors.of(scheduled.operation).map(|previous| (previous, handed_over[previous]));
        let previous = in_open_shop.map(|previous| (previous.operation, previous.end)).into_iter().chain(on_route);
        let previous = previous.filter(|&(at, _)| !(operation.has_started() && shop.operations[at].has_started()));
        limits.extend(previous.map(|(previous, end)| {
            (end + operation.transfer, format!("it can come from {}", shop.describe(previous)))
        }));
        if let Some((limit, reason)) = limits.into_iter().find(|(limit, _)| scheduled.start < *limit) {
            let start = shop.describe_time(scheduled.start);
            let limit = shop.describe_time(limit);
            let detail =
                format!("It is fixed to start at {start}, before {reason} at {limit}. Move it, or the work before it.");
            found.push((scheduled.operation, detail));
        }
        if latest_of_job[operation.job].is_none_or(|latest| scheduled.end >= latest.end) {
            latest_of_job[operation.job] = Some(scheduled);
        }
    }
}

/// Checks that no more fixed batches run on a machine at once than it has units.
fn check_capacity(shop: &Shop, queue: &[ScheduledOperation], found: &mut Vec<(OperationId, String)>) {
    let machine = &shop.machines[queue[0].machine];
    let mut running = std::collections::BTreeSet::<(Time, OperationId)>::new();
    for scheduled in queue.iter().filter(|_| !machine.more_units.is_empty()) {
        while running.first().is_some_and(|first| first.0 <= scheduled.start) {
            running.pop_first();
        }
        if let Some(&(end, other)) = running
            .first()
            .filter(|_| running.len() > machine.more_units.len() && !shop.operations[scheduled.operation].has_started())
        {
            let id = &machine.id;
            let other = shop.describe(other);
            let end = shop.describe_time(end);
            let detail = format!(
                "It is fixed to machine {id:?} while all its units have fixed work, such as {other} until {end}. \
                 Move one."
            );
            found.push((scheduled.operation, detail));
        }
        // Work that has begun may overlap on one unit, which it then takes only once.
        let shares_unit = |&&(_, other): &&(Time, OperationId)| {
            let unit = |operation: OperationId| shop.operations[operation].assignment.as_ref().and_then(|it| it.unit);
            shop.operations[scheduled.operation].has_started() && unit(other) == unit(scheduled.operation)
        };
        let own = (scheduled.end, scheduled.operation);
        let earlier = running.iter().find(shares_unit).copied().and_then(|entry| running.take(&entry));
        running.insert(earlier.map_or(own, |earlier| earlier.max(own)));
    }
}

/// Checks the fixed work on one unit. `modes` are all the modes that occupy its machine.
fn check_unit(shop: &Shop, queue: &[ScheduledOperation], modes: &[&Mode], found: &mut Vec<(OperationId, String)>) {
    let machine = &shop.machines[queue[0].machine];
    let unit = shop.describe_unit(queue[0].unit(shop));
    let mut previous: Option<&ScheduledOperation> = None;
    for scheduled in queue {
        let (family, since) = previous.map_or((shop.initial_family(scheduled.unit(shop)), 0), |previous| {
            (shop.operations[previous.operation].family, previous.end)
        });
        let before = previous.map(|previous| previous.operation);
        let setup = setup_behind(shop, family, before.as_slice(), &shop.modes_of(scheduled.operation)[0]);
        let room = machine.open_time(since, scheduled.start);
        // Other work in between may shorten a setup, so only a gap too short for any is a sure contradiction.
        let fits_between = |mode: &&Mode| {
            let is_open = shop.operations[mode.operation]
                .fixed
                .is_none_or(|fixed| !fixed.has_started() && !machine.more_units.is_empty());
            is_open && setup_behind(shop, family, before.as_slice(), mode) + mode.duration <= room
        };
        let start = || shop.describe_time(scheduled.start);
        let other = || previous.map_or("time 0".into(), |previous| shop.describe(previous.operation));
        let is_pin = !shop.operations[scheduled.operation].has_started();
        if is_pin && scheduled.start < since {
            let start = start();
            let other = other();
            let end = shop.describe_time(since);
            let detail = format!(
                "It is fixed to start on {unit} at {start}, while {other} is fixed there until {end}. Move one, or \
                 give that one's real `end`."
            );
            found.push((scheduled.operation, detail));
        } else if is_pin && (room < setup || machine.forbids(setup)) && !modes.iter().any(fits_between) {
            let start = start();
            let other = other();
            let why = if machine.forbids(setup) {
                format!("directly after {other}, whose family it must not follow")
            } else {
                format!("too soon after {other} for the setup of {}", shop.resolution.shown(setup))
            };
            let detail = format!(
                "It is fixed to start on {unit} at {start}, {why}. Move it, or if it has begun set `now` after its start."
            );
            found.push((scheduled.operation, detail));
        }
        if scheduled.end >= since {
            previous = Some(scheduled);
        }
    }
}
