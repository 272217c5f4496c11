//! Every plan of a tiny shop, with none of the solvers' shortcuts.

use crate::model::{ActivityList, JobId, ModeId, Objective, Shop, ShopKind, rounded};
use crate::schedule::{Timer, check};

pub fn next_modes(shop: &Shop, mode_ids: &[ModeId]) -> Vec<ModeId> {
    let mut is_done = vec![false; shop.operations.len()];
    mode_ids.iter().for_each(|&mode_id| is_done[shop.modes[mode_id].operation] = true);
    let is_complete = |job: JobId| shop.jobs[job].operations.clone().all(|operation| is_done[operation]);
    let last_job = mode_ids.last().map(|&mode_id| shop.operations[shop.modes[mode_id].operation].job);
    let may_come = |&mode_id: &ModeId| {
        let operation = shop.modes[mode_id].operation;
        let job = shop.operations[operation].job;
        !is_done[operation]
            && (shop.kind == ShopKind::Open || shop.position(operation) == 0 || is_done[operation - 1])
            && (shop.kind != ShopKind::Flow || last_job.is_none_or(|last| last == job || is_complete(last)))
            && shop.jobs[job].after.iter().all(|&earlier| is_complete(earlier))
    };
    shop.modes.ids().filter(may_come).collect()
}

pub fn all_plans(shop: &Shop) -> Vec<ActivityList> {
    let longer = |mode_ids: Vec<ModeId>| {
        next_modes(shop, &mode_ids).into_iter().map(move |mode_id| [&mode_ids[..], &[mode_id]].concat())
    };
    let all =
        shop.operations.iter().fold(vec![Vec::new()], |shorter, _| shorter.into_iter().flat_map(longer).collect());
    all.into_iter().map(ActivityList::new).collect()
}

/// The non-dominated values of all plans that the checker accepts, in lexicographic order.
pub fn best_values(shop: &Shop, objectives: &[Objective]) -> Vec<Vec<f64>> {
    let schedules = all_plans(shop).into_iter().filter(|plan| Timer::outcome(shop, plan).violation == 0);
    let schedules =
        schedules.map(|plan| Timer::schedule(shop, &plan)).inspect(|schedule| assert_eq!(check(shop, schedule), []));
    let values = |schedule: crate::model::Schedule| {
        schedule.outcome(shop).reported(shop, objectives).into_iter().map(rounded).collect()
    };
    let mut all: Vec<Vec<f64>> = schedules.map(values).collect();
    all.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let mut front: Vec<Vec<f64>> = Vec::new();
    for point in all {
        if !front.iter().any(|better| better.iter().zip(&point).all(|(a, b)| a <= b)) {
            front.push(point);
        }
    }
    front
}
