//! Inserted idle time. Holding a job's last operation sets its completion most exactly and delays the least other work,
//! so a job has one *target*: the completion that its last operation is held for.

use rand::RngExt;

use super::context::Context;
use crate::model::{ActivityList, EnumerateAs, Hours, JobId, ModeId, OperationId, Shop, Time};
use crate::simulation::Random;

/// The `not_before` that has `mode` end at `target`.
#[inline]
pub fn hold_for(shop: &Shop, mode: ModeId, target: Time) -> Time {
    let mode = &shop.modes[mode];
    if target <= 0 || shop.operations[mode.operation].fixed.is_some() {
        return 0;
    }
    Hours(shop.machines[mode.machine].calendar.as_deref().as_slice()).latest_start(target, mode.duration, mode.is_whole)
}

fn last_modes(shop: &Shop, plan: &ActivityList) -> Vec<ModeId> {
    let mut last = vec![ModeId::default(); shop.jobs.len()];
    plan.mode_ids.iter().for_each(|&mode_id| last[shop.operations[shop.modes[mode_id].operation].job] = mode_id);
    last
}

/// Each job's target in `plan`, or 0 if it has none.
pub fn targets(shop: &Shop, plan: &ActivityList) -> Vec<Time> {
    let target = |mode_id: ModeId| {
        let mode = &shop.modes[mode_id];
        let hold = plan.hold(mode.operation);
        if hold > 0 { shop.machines[mode.machine].run(hold, mode.duration).1 } else { 0 }
    };
    last_modes(shop, plan).into_iter().map(target).collect()
}

pub fn with_targets(shop: &Shop, mut plan: ActivityList, targets: impl IntoIterator<Item = Time>) -> ActivityList {
    plan.holds.resize(shop.operations.len(), 0);
    plan.holds
        .iter_mut()
        .enumerate_as::<OperationId>()
        .filter(|(operation, _)| !shop.is_awaited(*operation))
        .for_each(|(_, hold)| *hold = 0);
    for (mode_id, target) in last_modes(shop, &plan).into_iter().zip(targets) {
        plan.holds[shop.modes[mode_id].operation] = hold_for(shop, mode_id, target);
    }
    plan
}

pub fn until_due(shop: &Shop, plan: &ActivityList) -> ActivityList {
    let due = shop.jobs.iter().map(|job| job.due.filter(|_| job.earliness_weight > 0.0).unwrap_or(0));
    with_targets(shop, plan.clone(), due)
}

/// Draws another target for a job: its due date, or a shift of any size from where the present target takes effect.
pub fn moved_target(context: &Context, job: JobId, target: Time, completion: Time, random: &mut Random) -> Time {
    let Some(due) = context.shop.jobs[job].due else { return 0 };
    if random.random_ratio(1, 6) {
        return due;
    }
    let shift = any_shift(context, random);
    let reach = if context.samples.is_some() { 4 * context.typical_duration } else { 0 };
    let from = target.max(completion.min(due) - reach);
    (if random.random() { from + shift } else { from - shift }).max(0)
}

/// As [`moved_target`], where jobs are moved to their due dates without a target. A target then makes a job late on
/// purpose, so that early work before it can wait too.
pub fn moved_late_target(context: &Context, job: JobId, target: Time, completion: Time, random: &mut Random) -> Time {
    let due = context.shop.jobs[job].due.unwrap_or(Time::MAX);
    if completion < due || (target > 0 && random.random_ratio(1, 3)) {
        return 0;
    }
    let shift = any_shift(context, random);
    let moved = if target == completion && random.random() { completion - shift } else { completion + shift };
    if moved > due { moved } else { 0 }
}

fn any_shift(context: &Context, random: &mut Random) -> Time {
    let longest = (2 * context.typical_duration) >> random.random_range(0..6);
    context.grain * random.random_range(1..=(longest / context.grain).max(1))
}
