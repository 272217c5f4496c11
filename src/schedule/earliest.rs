//! How soon each operation and job could be done in an empty shop.

use super::timing::{Exact, arrival, first_transfer};
use crate::model::{Amount, Feature, Hours, Material, Mode, OperationId, Shop, ShopKind, Time};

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
    let mut first_transfers = heads.clone();
    let mut misfits = Vec::new();
    let mut completions = vec![0; shop.jobs.len()];
    let is_inconsistent = shop.has(Feature::InconsistentActuals);
    let mut supply = EarliestSupply::new(shop);
    for index in shop.jobs_in_precedence() {
        let job = &shop.jobs[index];
        let begin = job.after.iter().map(|&earlier| completions[earlier]).max().unwrap_or(0);
        for at in job.operations.clone() {
            let operation = &shop.operations[at];
            let is_first = shop.predecessors.none(at);
            let mut there = arrival(&Exact, operation, if is_first { begin } else { first_transfers[at] }, is_first);
            there = operation.after.iter().map(|it| completions[it.job] + it.transfer).fold(there, Time::max);
            if !shop.materials.is_empty() {
                there = there.max(shop.modes_of(at).iter().map(|mode| supply.available_at(mode)).min().unwrap_or(0));
            }
            heads[at] = operation.fixed.map_or(there, |fixed| fixed.start);
            let last_transfer =
                shop.predecessors.of(at).map(|before| ends[before] + operation.transfer).max().unwrap_or(0);
            let mut end = NEVER;
            let mut transfers =
                vec![NEVER; shop.successors.of(at).filter(|&it| shop.operations[it].overlaps()).count()];
            for mode in shop.modes_of(at) {
                let calendar = shop.machines[mode.machine].calendar.as_deref();
                let hours = Hours(calendar.as_slice());
                let is_whole = mode.is_whole && !operation.has_started();
                let setup = shop.least_setup(mode);
                let set_up = shop.machines[mode.machine].run(setup_floor(mode), setup).1;
                let from = if operation.fixed.is_none() && setup > 0 { heads[at].max(set_up) } else { heads[at] };
                let Some((start, own_end)) = hours.run(from, mode.duration, is_whole) else { continue };
                end = end.min(own_end.max(last_transfer + operation.transfer_batch_of(mode.duration)));
                let overlapping =
                    shop.successors.of(at).map(|next| &shop.operations[next]).filter(|next| next.overlaps());
                for (handed, next) in transfers.iter_mut().zip(overlapping) {
                    *handed = first_transfer(&Exact, next, hours, start, mode.duration).min(*handed);
                }
            }
            if end == NEVER {
                misfits.push(at);
                end = heads[at] + shop.shortest(at);
            }
            ends[at] = operation.fixed.map_or(end, |fixed| fixed.end);
            let mut transfers = transfers.into_iter();
            for next in shop.successors.of(at) {
                let handed = shop.operations[next].overlaps().then(|| transfers.next()).flatten();
                first_transfers[next] = first_transfers[next].max(handed.unwrap_or(NEVER).min(ends[at]));
            }
            supply.add_output(at, ends[at]);
        }
        let end_of_route = |route: usize| job.operations_on(route).map(|at| ends[at]).fold(0, Time::max);
        completions[index] = job.open_routes().map(end_of_route).min().unwrap_or(0);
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
                if is_free { 0 } else { transfer + operation.transfer_batch_of(shop.shortest(next)) + tails[next] }
            };
            tails[at] = shop.successors.of(at).map(through).max().unwrap_or(0);
        }
    }
    EarliestTimes { heads, ends, completions, tails, misfits }
}

/// The most that can be there of each material, if every operation that makes it ends as early as it can.
struct EarliestSupply<'a> {
    shop: &'a Shop,
    /// For each material, how many operations that make it have no earliest end yet.
    makers_left: Vec<usize>,
    /// For each made material, its receipts and what those operations make. Once all are known, it has running totals.
    made: Vec<Material>,
}

impl<'a> EarliestSupply<'a> {
    fn new(shop: &'a Shop) -> Self {
        let mut supply = Self { shop, makers_left: Vec::new(), made: Vec::new() };
        if shop.has(Feature::Production) {
            supply.makers_left = vec![0; shop.materials.len()];
            let outputs = shop.operations.ids().flat_map(|operation| shop.best_flows(operation).produces);
            outputs.for_each(|(material, _)| supply.makers_left[material] += 1);
            let receipts = |it: &Material| it.receipts().filter(|_| it.is_made).collect();
            supply.made = shop.materials.iter().map(|it| Material::new(String::new(), receipts(it), None)).collect();
        }
        supply
    }

    fn add_output(&mut self, operation: OperationId, end: Time) {
        if self.made.is_empty() {
            return;
        }
        for (material, amount) in self.shop.best_flows(operation).produces {
            let supplied = &mut self.made[material].supplied;
            supplied.push((end, amount));
            self.makers_left[material] -= 1;
            if self.makers_left[material] == 0 {
                supplied.sort_unstable();
                (1..supplied.len()).for_each(|place| supplied[place].1 += supplied[place - 1].1);
            }
        }
    }

    /// When a mode's materials can be there. One that is made in a circle may be there at any time.
    fn available_at(&self, mode: &Mode) -> Time {
        let available = |&(material, amount): &(usize, Amount)| match &self.shop.materials[material] {
            bought if !bought.is_made => bought.has_come(amount),
            _ if self.makers_left[material] > 0 => 0,
            _ => self.made[material].has_come(amount),
        };
        self.shop.flows_of(mode).consumes.iter().map(available).max().unwrap_or(0)
    }
}
