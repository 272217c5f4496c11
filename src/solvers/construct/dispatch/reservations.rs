//! The work that is planned before all other: what is fixed, what that waits for, and if need be the jobs with
//! deadlines.

use super::floor::fill;
use super::rules::{PriorityRule, Rule};
use crate::model::{Feature, Flows, OperationId, RouteChoice, Shop, Time};
use crate::solvers::timetable::Timetable;

/// The latest start of each operation that is fixed, or that a fixed one waits for. If `with_deadlines`, deadlines
/// count too.
pub fn latest_starts(shop: &Shop, with_deadlines: bool) -> Vec<Option<Time>> {
    let mut latest: Vec<Option<Time>> = vec![None; shop.operations.len()];
    // For each material, the first latest start among its takers. Any of its makers may be the one that they need.
    let mut taken_by = vec![None::<Time>; shop.materials.len()];
    for (id, job) in shop.jobs_in_precedence().into_iter().rev().map(|id| (id, &shop.jobs[id])) {
        let of_followers = job.followers.iter().flat_map(|&follower| shop.jobs[follower].operations.clone());
        let transfer =
            |other: OperationId| shop.operations[other].after.iter().find(|it| it.job == id).map(|it| it.transfer);
        let of_others = job.awaited_by.iter().filter_map(|&other| Some(latest[other]? - transfer(other)?));
        let end = of_followers
            .filter_map(|operation| latest[operation])
            .chain(of_others)
            .chain(job.deadline.filter(|_| with_deadlines))
            .min();
        for at in job.operations.clone().rev() {
            let needed = shop.successors.of(at).filter_map(|next| Some(latest[next]? - shop.operations[next].transfer));
            let flows = if shop.has(Feature::Production) { shop.best_flows(at) } else { Flows::default() };
            let of_takers = flows.produces.iter().filter_map(|&(material, _)| taken_by[material]);
            let own = needed.chain(of_takers).chain(end).min().map(|end| end - shop.shortest(at));
            latest[at] = shop.operations[at].fixed.map(|fixed| fixed.start).or(own);
            for &(material, _) in flows.consumes.iter().filter(|_| !shop.operations[at].has_started()) {
                taken_by[material] = taken_by[material].into_iter().chain(latest[at]).min();
            }
        }
    }
    latest
}

pub fn reserve<'a>(
    shop: &'a Shop,
    routes: &RouteChoice,
    with_deadlines: bool,
    stopped: &impl Fn() -> bool,
) -> Option<Timetable<'a>> {
    let timetable = Timetable::with_fixed_work(shop)?;
    if !shop.has(Feature::Fixed) && !with_deadlines {
        return Some(timetable);
    }
    fill(
        timetable,
        routes,
        &PriorityRule::new(shop, routes, Rule::Edd),
        Some(&latest_starts(shop, with_deadlines)),
        stopped,
    )
}
