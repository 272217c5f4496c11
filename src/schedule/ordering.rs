//! Recovers the activity list that a schedule follows.

use crate::model::{
    ActivityList, Batch, During, ModeId, OperationId, Schedule, ScheduledOperation, Shop, ShopKind, Time,
};

/// For each operation, a number that grows along every route and every `after`.
pub fn depths(shop: &Shop) -> Vec<u32> {
    let mut depths = vec![0; shop.operations.len()];
    let mut in_order = Vec::with_capacity(depths.len());
    for job in shop.jobs_in_precedence() {
        let first = in_order.len();
        in_order.extend(shop.jobs[job].operations.clone());
        if shop.kind == ShopKind::Open {
            // Of an open shop's skipped steps at one moment, only the first can have had a transfer.
            in_order[first..].sort_by_key(|&operation| shop.operations[operation].transfer == 0);
        }
    }
    in_order.into_iter().zip(0..).for_each(|(operation, depth)| depths[operation] = depth);
    depths
}

/// A key that sorts a batch after all that it may have to wait for. Skipped steps go before work that starts at the
/// same time.
#[inline]
pub fn turn(start: Time, end: Time, depth: u32) -> (Time, bool, u32) {
    (start, end > start, depth)
}

/// Finds the position in the list of each setup that has a setter of its own. `times` gives an operation's start and
/// end, and the start of its setup if it has one.
pub fn order_setups(shop: &Shop, plan: &mut ActivityList, times: impl Fn(OperationId) -> (Time, Time, Option<Time>)) {
    let mut early = Vec::new();
    let mut place = 0;
    let times = |mode_id: ModeId| times(shop.modes[mode_id].operation);
    for batch in plan.batches(shop).filter(|_| !plan.held.is_empty()) {
        let mut held = batch.iter().flat_map(|&mode_id| plan.held_by(shop.modes[mode_id].operation));
        if let (_, _, Some(begins)) = times(batch[0])
            && held.any(|resource_use| resource_use.during == During::Setup)
        {
            let is_before = |&mode_id: &ModeId| turn(times(mode_id).0, times(mode_id).1, 0) <= turn(begins, begins, 0);
            early.push((begins, plan.mode_ids[..place].partition_point(is_before) as u32, place as u32));
        }
        place += batch.len();
    }
    early.sort_unstable();
    plan.early_setups = early.into_iter().map(|(_, before, own)| (before, own)).collect();
}

/// The plan of a job or open shop's schedule that has passed the checker, and in which no operation is split.
pub fn plan_of(shop: &Shop, schedule: &Schedule) -> ActivityList {
    let depths = depths(shop);
    let mut batches = schedule.batches();
    batches.sort_by_key(|batch| turn(batch.first().start, batch.first().end, depths[batch.first().operation]));
    let mut plan = ActivityList::default();
    let mut times = vec![(0, 0, None); shop.operations.len()];
    for batch in &batches {
        for (place, scheduled) in batch.members.iter().enumerate() {
            plan.mode_ids.extend(scheduled.mode_id(shop));
            book(shop, &mut plan, scheduled, place > 0);
            times[scheduled.operation] = (scheduled.start, scheduled.end, setup_start(batch));
        }
    }
    order_setups(shop, &mut plan, |operation| times[operation]);
    plan
}

fn setup_start(batch: &Batch) -> Option<Time> {
    batch.first().assignment().setup.map(|span| span.0)
}

/// Gives the plan an operation's units, and the hold that it has or that a later `max_wait` needs.
pub fn book(shop: &Shop, plan: &mut ActivityList, scheduled: &ScheduledOperation, joins: bool) {
    plan.book(shop, scheduled.operation, scheduled.unit(shop), joins, scheduled.held());
    if shop.operations[scheduled.operation].fixed.is_none() {
        plan.set_hold(
            shop,
            scheduled.operation,
            if shop.is_awaited(scheduled.operation) { scheduled.start } else { scheduled.not_before },
        );
    }
}
