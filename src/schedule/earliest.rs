//! How soon each operation and job could be done in an empty shop.

use super::timing::{Exact, arrival, first_lot};
use crate::model::{Feature, Hours, Mode, OperationId, Shop, ShopKind, Time};

/// The time of an operation that fits on no machine. It is far beyond any real time, and safe to add to.
const NEVER: Time = 1 << 60;

/// When each operation could start and end, and each job be complete, if no job ever waited for a machine.
pub struct EarliestTimes {
    pub heads: Vec<Time>,
    pub ends: Vec<Time>,
    pub completions: Vec<Time>,
    /// The least time from each operation's end to its job's completion.
    pub tails: Vec<Time>,
    /// The operations that must stay whole, and fit in no open period of any of their machines.
    pub misfits: Vec<OperationId>,
}

pub fn earliest_times(shop: &Shop) -> EarliestTimes {
    // In a batch, an operation may share a setup that has begun for another.
    earliest_times_with(
        shop,
        |mode| if shop.machines[mode.machine].batch_size.is_some() { 0 } else { mode.setup_floor },
    )
}

/// As [`earliest_times`], but any setup may have begun before `now`. Only an earlier plan can tell which have, so a
/// check of the instance alone must allow for them all.
pub fn earliest_times_of_instance(shop: &Shop) -> EarliestTimes {
    earliest_times_with(shop, |_| 0)
}

fn earliest_times_with(shop: &Shop, setup_floor: impl Fn(&Mode) -> Time) -> EarliestTimes {
    let mut heads = vec![0; shop.operations.len()];
    let mut tails = vec![0; shop.operations.len()];
    let mut ends = heads.clone();
    let mut first_lots = heads.clone();
    let mut misfits = Vec::new();
    let mut completions = vec![0; shop.jobs.len()];
    let is_inconsistent = shop.has(Feature::InconsistentActuals);
    for index in shop.jobs_in_precedence() {
        let job = &shop.jobs[index];
        let begin = job.after.iter().map(|&earlier| completions[earlier]).max().unwrap_or(0);
        for at in job.operations.clone() {
            let operation = &shop.operations[at];
            let is_first = shop.predecessors.none(at);
            let mut there = arrival(&Exact, operation, if is_first { begin } else { first_lots[at] }, is_first);
            for &(material, amount) in &operation.consumes {
                there = there.max(shop.materials[material].has_come(amount));
            }
            heads[at] = operation.fixed.map_or(there, |fixed| fixed.start);
            let last_lot = shop.predecessors.of(at).map(|before| ends[before] + operation.transfer).max().unwrap_or(0);
            let mut end = NEVER;
            let mut lots = vec![NEVER; shop.successors.of(at).filter(|&it| shop.operations[it].overlaps()).count()];
            for mode in shop.modes_of(at) {
                let calendar = shop.machines[mode.machine].calendar.as_deref();
                let hours = Hours(calendar.as_slice());
                let is_whole = mode.is_whole && !operation.has_started();
                let set_up = shop.machines[mode.machine].run(setup_floor(mode), mode.setup).1;
                let from = if operation.fixed.is_none() && mode.setup > 0 { heads[at].max(set_up) } else { heads[at] };
                let Some((start, own_end)) = hours.run(from, mode.duration, is_whole) else { continue };
                end = end.min(own_end.max(last_lot + operation.lot_of(mode.duration)));
                let overlapping =
                    shop.successors.of(at).map(|next| &shop.operations[next]).filter(|next| next.overlaps());
                for (lot, next) in lots.iter_mut().zip(overlapping) {
                    *lot = first_lot(&Exact, next, hours, start, mode.duration).min(*lot);
                }
            }
            if end == NEVER {
                misfits.push(at);
                end = heads[at] + shop.shortest(at);
            }
            ends[at] = operation.fixed.map_or(end, |fixed| fixed.end);
            let mut lots = lots.into_iter();
            for next in shop.successors.of(at) {
                let lot = shop.operations[next].overlaps().then(|| lots.next()).flatten();
                first_lots[next] = first_lots[next].max(lot.unwrap_or(NEVER).min(ends[at]));
            }
            completions[index] = ends[at].max(completions[index]);
        }
        if shop.kind == ShopKind::Open {
            let in_turn =
                || job.operations.clone().filter(|&at| !(is_inconsistent && shop.operations[at].has_started()));
            let first_start = in_turn().map(|at| heads[at]).min().unwrap_or(0);
            completions[index] =
                completions[index].max(first_start + in_turn().map(|at| shop.shortest(at)).sum::<Time>());
        }
        for at in job.operations.clone().rev() {
            let through = |next: OperationId| {
                let operation = &shop.operations[next];
                let transfer = if operation.fixed.is_some() { 0 } else { operation.transfer };
                let is_free = operation.has_started() && (operation.overlaps() || is_inconsistent);
                if is_free { 0 } else { transfer + operation.lot_of(shop.shortest(next)) + tails[next] }
            };
            tails[at] = shop.successors.of(at).map(through).max().unwrap_or(0);
        }
    }
    EarliestTimes { heads, ends, completions, tails, misfits }
}
