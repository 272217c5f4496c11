//! Puts new jobs into a flow shop's order, each as far ahead as the jobs behind it can slip.

use super::Repaired;
use super::old_order::held_for_waits;
use crate::model::{ActivityList, JobId, RouteChoice, Time};
use crate::schedule::{Timer, progress};

/// How many operations all tries together may time: this many, and the number below for each operation of the shop.
const STEPS: usize = 100_000;
const STEPS_PER_OPERATION: usize = 30;

pub fn insert(repaired: &Repaired, limits: &[Time]) -> ActivityList {
    let shop = &repaired.shop;
    let mut plan = repaired.plan.clone();
    let mut limits = limits.to_vec();
    let stages = shop.stages();
    let lasts = repaired.new_operations(&RouteChoice::default()).into_iter().filter(|&it| shop.successors.none(it));
    let jobs: Vec<JobId> = lasts.map(|last| shop.operations[last].job).collect();
    let tries = (STEPS / shop.operations.len() + STEPS_PER_OPERATION) / repaired.new_jobs.len();
    if tries == 0 {
        let mut timer = Timer::new(shop);
        timer.run(&plan, |mode_id| shop.modes[mode_id].duration, |_, _| {});
        jobs.iter().for_each(|&job| timer.append_soonest(job, repaired.grain, &mut plan));
        return plan;
    }
    for job in jobs {
        let order = plan.job_order(shop);
        let is_ahead = |&other: &JobId| progress(shop, other) > 0 || shop.jobs[job].earlier_jobs.contains(&other);
        let mut first = order.iter().rposition(is_ahead).map_or(0, |place| place + 1);
        let mut last = order.len();
        let mut best = with_job_at(repaired, &plan, job, last * stages);
        let harmless = repaired.harm(&best, &limits);
        // A place further ahead mostly does more harm. So where not all places can be tried, bisection finds a good
        // one.
        for left in (1..tries).rev() {
            if first >= last {
                break;
            }
            let place = if last - first <= left { first } else { (first + last) / 2 };
            let tried = with_job_at(repaired, &plan, job, place * stages);
            if repaired.harm(&tried, &limits).is_within(harmless) {
                best = tried;
                last = place;
            } else {
                first = place + 1;
            }
        }
        limits[job] = Timer::outcome(shop, &best).completions[job].max(shop.jobs[job].due.unwrap_or(0));
        plan = best;
    }
    plan
}

/// Inserts a job at a place. Each of its operations goes to the machine that ends it soonest, and all other work keeps
/// its units.
fn with_job_at(repaired: &Repaired, plan: &ActivityList, job: JobId, place: usize) -> ActivityList {
    let shop = &repaired.shop;
    let mut inserted = ActivityList { mode_ids: plan.mode_ids[..place].to_vec(), ..plan.clone() };
    let mut timer = Timer::new(shop);
    timer.run(&inserted, |mode_id| shop.modes[mode_id].duration, |_, _| {});
    timer.append_soonest(job, repaired.grain, &mut inserted);
    inserted.mode_ids.extend_from_slice(&plan.mode_ids[place..]);
    held_for_waits(shop, inserted)
}
