//! Every plan of a tiny shop, with none of the solvers' shortcuts.

use crate::model::{Objective, Plan, Shop, ShopKind, rounded};
use crate::schedule::{Timer, check};

pub fn next_steps(shop: &Shop, steps: &[u32]) -> Vec<u32> {
    let mut is_done = vec![false; shop.operations.len()];
    steps.iter().for_each(|&step| is_done[shop.modes[step as usize].operation] = true);
    let is_complete = |job: usize| shop.jobs[job].operations.clone().all(|operation| is_done[operation]);
    let last_job = steps.last().map(|&step| shop.operations[shop.modes[step as usize].operation].job);
    let may_come = |&step: &u32| {
        let operation = shop.modes[step as usize].operation;
        let job = shop.operations[operation].job;
        !is_done[operation]
            && (shop.kind == ShopKind::Open || shop.position(operation) == 0 || is_done[operation - 1])
            && (shop.kind != ShopKind::Flow || last_job.is_none_or(|last| last == job || is_complete(last)))
            && shop.jobs[job].after.iter().all(|&earlier| is_complete(earlier))
    };
    (0..shop.modes.len() as u32).filter(may_come).collect()
}

pub fn all_plans(shop: &Shop) -> Vec<Plan> {
    let longer = |steps: Vec<u32>| next_steps(shop, &steps).into_iter().map(move |step| [&steps[..], &[step]].concat());
    let all =
        shop.operations.iter().fold(vec![Vec::new()], |shorter, _| shorter.into_iter().flat_map(longer).collect());
    all.into_iter().map(Plan::new).collect()
}

/// The non-dominated values of all plans that the checker accepts, in lexicographic order.
pub fn best_values(shop: &Shop, objectives: &[Objective]) -> Vec<Vec<f64>> {
    let schedules = all_plans(shop).into_iter().filter(|plan| Timer::outcome(shop, plan).overrun == 0);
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
