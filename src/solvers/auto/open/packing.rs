//! Large open shops can nearly always be packed to their load bound, by schedules in which nothing waits needlessly and
//! the most loaded jobs and machines go first. This search keeps a plan's beginning and packs the rest anew, with
//! noise.

use crate::solvers::auto::engine::{Context, Goal, Scored, Worker};
use rand::RngExt;

use super::item::Item;
use crate::model::{ActivityList, Time};
use crate::schedule::Timer;

pub fn repack(context: &Context, goal: &Goal, start: &Scored, worker: &mut Worker) -> Scored {
    let shop = context.shop;
    let mut current: Vec<Item> = shop.modes.ids().map(|mode_id| Item::new(shop, mode_id)).collect();
    let mut best = start.clone();
    let mut excess = Time::MAX;
    let mut failures = 0;
    let mut least = Timer::outcome(shop, &start.plan).completions.into_iter().max().unwrap_or(0) - shop.origin;
    loop {
        if failures > current.len() {
            excess = Time::MAX;
            failures = 0;
        }
        let most = current.len() >> worker.random.random_range(0..4);
        let redone = if excess == Time::MAX { current.len() } else { worker.random.random_range(0..=most) };
        let mut items = current.clone();
        let noise = (4 * context.typical_duration) >> worker.random.random_range(0..3);
        let Some(ends) = pack(context, &mut items, current.len() - redone, noise, worker) else { return best };
        // How far all jobs and machines pass the bound says more than the makespan alone.
        let makespan = ends.iter().copied().max().unwrap_or(0);
        let bound = goal.least_makespan(shop).max(0);
        let new_excess = ends.iter().map(|end| (end - bound).max(0)).sum::<Time>() + makespan;
        if makespan < least {
            least = makespan;
            best = goal.conclude(context, ActivityList::new(items.iter().map(|item| item.mode_id).collect()), worker);
        }
        failures = if new_excess < excess { 0 } else { failures + 1 };
        if new_excess <= excess {
            current = items;
            excess = new_excess;
        }
    }
}

/// Reorders the items from `kept` on, and returns when each job and machine ends. `None` when the budget is spent.
fn pack(context: &Context, items: &mut [Item], kept: usize, noise: Time, worker: &mut Worker) -> Option<Vec<Time>> {
    let mut ends = Item::first_free(context);
    let mut workloads = vec![0; ends.len()];
    items.iter().for_each(|item| item.lines.iter().for_each(|&line| workloads[line as usize] += item.duration));
    worker.evaluations += 1;

    for next in 0..items.len() {
        let mut chosen = (Time::MAX, 0, next);
        for (at, item) in items.iter().enumerate().skip(next).filter(|_| next >= kept) {
            let start = item.start(&ends);
            if start <= chosen.0 {
                let [job, machine] = item.lines.map(|line| workloads[line as usize]);
                chosen = chosen.min((start, worker.random.random_range(0..=noise) - job - machine, at));
            }
        }
        items.swap(next, chosen.2);
        items[next].place(&mut ends);
        items[next].lines.iter().for_each(|&line| workloads[line as usize] -= items[next].duration);
        if !worker.spend(if next < kept { 8 } else { 100 + (items.len() - next) as u64 }) {
            return None;
        }
    }
    Some(ends)
}
