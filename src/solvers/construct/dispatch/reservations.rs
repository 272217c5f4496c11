//! The work that is planned before all other: what is fixed, what that waits for, and if need be the jobs with
//! deadlines.

use super::floor::fill;
use super::rules::{Rule, Urgency};
use crate::model::{Feature, Shop, Time};
use crate::solvers::timetable::Timetable;

/// The latest start of each operation that is fixed, or that a fixed one waits for. If `with_deadlines`, deadlines
/// count too.
pub fn latest_starts(shop: &Shop, with_deadlines: bool) -> Vec<Option<Time>> {
    let mut latest: Vec<Option<Time>> = vec![None; shop.operations.len()];
    for job in shop.jobs_in_precedence().into_iter().rev().map(|job| &shop.jobs[job]) {
        let of_followers = job.followers.iter().flat_map(|&follower| shop.jobs[follower].operations.clone());
        let end =
            of_followers.filter_map(|operation| latest[operation]).chain(job.deadline.filter(|_| with_deadlines)).min();
        for at in job.operations.clone().rev() {
            let needed = shop.successors.of(at).filter_map(|next| Some(latest[next]? - shop.operations[next].transfer));
            let own = needed.chain(end).min().map(|end| end - shop.shortest(at));
            latest[at] = shop.operations[at].fixed.map(|fixed| fixed.start).or(own);
        }
    }
    latest
}

pub fn reserve<'a>(shop: &'a Shop, with_deadlines: bool, stopped: &impl Fn() -> bool) -> Option<Timetable<'a>> {
    let timetable = Timetable::with_fixed_work(shop)?;
    if !shop.has(Feature::Fixed) && !with_deadlines {
        return Some(timetable);
    }
    fill(timetable, &Urgency::new(shop, Rule::Edd), Some(&latest_starts(shop, with_deadlines)), stopped)
}
