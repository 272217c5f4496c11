//! Dispatching in flow shops, where the rule picks the next whole job.

use std::collections::BTreeSet;

use super::reservations::latest_starts;
use super::rules::{Priority, PriorityRule, Waiting};
use crate::model::{ActivityList, Feature, JobId, Shop, Time};
use crate::schedule::{Timer, booked, fixed_operations, job_order};
use crate::solvers::construct::listing::suppliers_first;

pub fn dispatch(
    shop: &Shop,
    urgency: &PriorityRule,
    with_deadlines: bool,
    stopped: &impl Fn() -> bool,
) -> Option<ActivityList> {
    let deadlines = latest_starts(shop, with_deadlines);
    let deadline = |job: JobId| deadlines[shop.jobs[job].operations.start];
    let mut bound = job_order(shop, &fixed_operations(shop), |job| deadline(job).unwrap_or(Time::MAX)).ok()?;
    bound.retain(|&job| deadline(job).is_some());
    let filled = sequence(shop, urgency, &bound, !shop.has(Feature::InconsistentActuals), stopped)?;
    if bound.is_empty() || Timer::outcome(shop, &filled).violation == 0 {
        return Some(filled);
    }
    sequence(shop, urgency, &bound, false, stopped)
}

/// The jobs that are `bound` by fixed operations or deadlines keep their order. With `fill`, other jobs go before the
/// next of them if it has enough slack.
fn sequence(
    shop: &Shop,
    urgency: &PriorityRule,
    bound: &[JobId],
    fill: bool,
    stopped: &impl Fn() -> bool,
) -> Option<ActivityList> {
    let work = |job: JobId| Waiting {
        job,
        operation: shop.jobs[job].operations.start,
        machine: shop.modes_of(shop.jobs[job].operations.start)[0].machine,
        duration: shop.work(job),
        remaining: shop.work(job),
    };
    let works: Vec<Waiting> = shop.jobs.ids().map(work).collect();
    let mut waiting: Vec<usize> = shop.jobs.iter().map(|job| job.earlier_jobs.len()).collect();
    bound.iter().for_each(|&job| waiting[job] = usize::MAX);
    let arrival = |job: JobId| (shop.operations[shop.jobs[job].operations.start].earliest, job);
    let mut coming: BTreeSet<(Time, JobId)> = shop.jobs.ids().filter(|&job| waiting[job] == 0).map(arrival).collect();
    let mut queue = BTreeSet::new();
    let mut timer = Timer::new(shop);
    let mut plan = ActivityList::default();
    let mut bound = bound;
    let mut time = shop.now;
    let grain = if shop.is_random() { 1 } else { shop.grain() };

    for placed in 0..shop.jobs.len() {
        if placed % 64 == 63 && stopped() {
            return None;
        }
        if queue.is_empty() {
            time = coming.first().map_or(time, |first| first.0.max(time));
        }
        while let Some((_, job)) = coming.first().copied().filter(|first| first.0 <= time) {
            coming.pop_first();
            queue.insert((urgency.on_arrival(works[job]), job));
        }
        let scored = queue.iter().take(urgency.window()).map(|&(key, job)| {
            let setups = shop.jobs[job].operations.clone().map(|operation| {
                let machine = shop.modes_of(operation)[0].machine;
                shop.machines[machine].setup(timer.family(machine), shop.operations[operation].family)
            });
            (urgency.now(works[job], key, time, setups.max().unwrap_or(0)), key, job)
        });
        let has_room = |job: JobId| {
            bound.first().is_none_or(|&next| {
                let mut trial = timer.clone();
                [job, next].into_iter().for_each(|job| trial.append_soonest(job, grain, &mut ActivityList::default()));
                fill && trial.totals.violation == timer.totals.violation
                    && shop.jobs[next].violation(trial.job_ends[next]) == 0
            })
        };
        let job = match scored.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(_, _, job)| has_room(job)) {
            Some((_, key, job)) => queue.take(&(key, job))?.1,
            None => *bound.split_off_first()?,
        };
        timer.append_soonest(job, grain, &mut plan);
        let first_machine = shop.modes[plan.mode_ids[plan.mode_ids.len() - shop.jobs[job].operations.len()]].machine;
        time = time.max(shop.units_of(first_machine).map(|unit| timer.machine_ends[unit]).min().unwrap_or(0));
        for &follower in &shop.jobs[job].later_jobs {
            waiting[follower] -= 1;
            coming.extend((waiting[follower] == 0).then(|| arrival(follower)));
        }
    }
    Some(if shop.has(Feature::Production) { with_suppliers_first(shop, &plan) } else { plan })
}

fn with_suppliers_first(shop: &Shop, plan: &ActivityList) -> ActivityList {
    let mut modes = plan.mode_ids.clone();
    modes.sort_unstable();
    let jobs = suppliers_first(shop, plan.job_order(shop), &modes);
    let mode_ids = jobs.into_iter().flat_map(|job| shop.jobs[job].operations.clone()).map(|operation| modes[operation]);
    booked(shop, ActivityList::new(mode_ids.collect()))
}
