//! Brings the earlier plan into the shop as the events have left it.

use super::revision::{OperationRef, Revision};
use crate::model::{Mode, Schedule, ScheduledOperation, Shop, Time};

/// The changed shop, and the schedule with the numbers that it has there. The schedule loses the lots that no longer
/// exist, and the jobs that are reported on another route.
pub fn carried_over(
    shop: &Shop,
    mut schedule: Schedule,
    mut changed: Shop,
    revision: &Revision,
    now: Time,
) -> (Shop, Schedule) {
    let renumbered = |operation| OperationRef::of(shop, operation).in_shop(&changed);
    let renumbered: Vec<_> = shop.operations.ids().map(renumbered).collect();
    let mut reported_routes = vec![None; changed.jobs.len()];
    for (operation, _) in revision.facts.iter().filter(|(_, it)| it.report.has_begun() || it.remaining.is_some()) {
        reported_routes[operation.job] = Some(operation.key.route);
    }
    let new_units = changed.machine_units().len() - shop.machine_units().len();
    schedule.operations.retain_mut(|scheduled| {
        let old = scheduled.operation;
        let old_mode = scheduled.mode_id(shop);
        let operation = &shop.operations[old];
        let is_on_route = reported_routes[operation.job].is_none_or(|route| route == operation.key.route);
        let Some(new) = renumbered[old].filter(|_| is_on_route) else { return false };
        scheduled.operation = new;
        let held = scheduled.assignment.iter_mut().flat_map(|assignment| assignment.held.iter_mut().flatten());
        held.for_each(|resource_use| resource_use.unit = resource_use.unit + new_units);
        if scheduled.end <= now && shop.jobs[operation.job].quantity != changed.jobs[operation.job].quantity {
            old_mode.inspect(|&mode_id| keep_as_done(shop, &shop.modes[mode_id], &mut changed, scheduled));
        }
        true
    });
    // An `end` that was expected stands for so much work, which new downtime puts off.
    for (old, new) in shop.operations.ids().filter_map(|old| Some((old, renumbered[old]?))) {
        let Some(fixed) = shop.operations[old].fixed.filter(|it| it.has_end && it.end > shop.now) else { continue };
        let mode_id = changed.first_mode(new);
        let mode = &shop.modes_of(old)[0];
        let end = changed.machines[mode.machine].run(fixed.start, mode.duration).1.max(fixed.end);
        changed.modes[mode_id].duration = mode.duration;
        changed.operations[new].fixed.iter_mut().for_each(|fixed| fixed.end = end);
    }
    (changed, schedule)
}

/// A new quantity holds from `now` on. The work that was done by then keeps its length, its pieces and its materials.
/// `mode` is the one that it had in the earlier `shop`.
fn keep_as_done(shop: &Shop, mode: &Mode, changed: &mut Shop, scheduled: &ScheduledOperation) {
    let Some(mode_id) = scheduled.mode_id(changed) else { return };
    changed.modes[mode_id].duration = mode.duration;
    changed.operations[scheduled.operation].pieces = shop.operations[mode.operation].pieces;
    if mode.flows > 0 {
        changed.modes[mode_id].flows = changed.flows.len() as u32;
        changed.flows.push(shop.flows_of(mode).clone());
    }
}
