//! Path relinking: plans that lie between two others.

use rand::RngExt;

use super::rounds::Worker;
use super::{effort, holds};
use crate::model::{ActivityList, Id, ModeId, OperationId, RouteChoice, Shop, ShopKind};

/// How far operations have moved in their machines' queues; a change of machine counts as two places.
pub fn distances_from<'a>(shop: &'a Shop, plan: &ActivityList) -> impl Fn(&ActivityList) -> f64 + use<'a> {
    let places = |plan: &ActivityList, each: &mut dyn FnMut(OperationId, ModeId, u32)| {
        let mut counts = vec![0; shop.machines.len()];
        for &mode_id in &plan.mode_ids {
            let mode = &shop.modes[mode_id];
            each(mode.operation, mode_id, counts[mode.machine]);
            counts[mode.machine] += 1;
        }
    };
    let mut own = vec![(ModeId::default(), 0u32); shop.operations.len()];
    places(plan, &mut |operation, mode_id, place| own[operation] = (mode_id, place));
    move |other| {
        let mut total = 0u64;
        places(other, &mut |operation, mode_id, place| {
            total += if own[operation].0 == mode_id { u64::from(own[operation].1.abs_diff(place)) } else { 2 };
        });
        total as f64
    }
}

pub fn distance(shop: &Shop, a: &ActivityList, b: &ActivityList) -> f64 {
    distances_from(shop, a)(b)
}

/// Goes part of the way from one plan to the other, by swapping neighbours that the other plan has in reverse order.
/// Every precedence on which they agree is kept, and so is every route.
pub fn relink(shop: &Shop, from: &ActivityList, to: &ActivityList, worker: &mut Worker) -> ActivityList {
    let operation = |mode_id: &ModeId| shop.modes[*mode_id].operation;
    // Plans on different routes have different operations.
    if RouteChoice::of_plan(shop, from) != RouteChoice::of_plan(shop, to) {
        return from.clone();
    }
    let share = worker.random.random_range(0.3..0.5);
    let mut modes = vec![ModeId::default(); shop.operations.len()];
    from.mode_ids.iter().for_each(|mode_id| modes[operation(mode_id)] = *mode_id);
    for mode_id in &to.mode_ids {
        if worker.random.random_bool(share) {
            modes[operation(mode_id)] = *mode_id;
        }
    }

    let mode_ids = if shop.kind == ShopKind::Flow {
        let jobs = partway(from.job_order(shop), &to.job_order(shop), share, worker);
        jobs.into_iter().flat_map(|job| modes[shop.jobs[job].operations.indices()].to_vec()).collect()
    } else {
        let [from, to] = [from, to].map(|plan| plan.mode_ids.iter().map(operation).collect::<Vec<_>>());
        partway(from, &to, share, worker).into_iter().map(|operation| modes[operation]).collect()
    };
    if from.holds.is_empty() {
        ActivityList::new(mode_ids)
    } else {
        holds::with_targets(shop, ActivityList::new(mode_ids), holds::targets(shop, from))
    }
}

fn partway<I: Id>(from: Vec<I>, to: &[I], share: f64, worker: &mut Worker) -> Vec<I> {
    let mut places = vec![0; to.iter().map(|item| item.to_index() + 1).max().unwrap_or(0)];
    to.iter().enumerate().for_each(|(place, &item)| places[item.to_index()] = place);
    let mut order: Vec<usize> = from.into_iter().map(|item| places[item.to_index()]).collect();
    let remaining = |order: &[usize]| order.iter().enumerate().map(|(at, &place)| at.abs_diff(place)).sum::<usize>();
    let wanted = (remaining(&order) as f64 * (1.0 - share)) as usize;
    while remaining(&order) > wanted && worker.spend(effort::of(order.len(), effort::anneal::RELINK_PER_ITEM)) {
        for _ in 0..order.len() / 2 {
            let at = worker.random.random_range(1..order.len());
            (order[at - 1], order[at]) = (order[at - 1].min(order[at]), order[at - 1].max(order[at]));
        }
    }
    order.into_iter().map(|place| to[place]).collect()
}
