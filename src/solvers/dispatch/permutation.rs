//! Dispatching in flow shops, where the rule picks the next whole job.

use std::collections::BTreeSet;

use super::floor::deadlines;
use super::rules::{Priority, Urgency, Waiting};
use crate::model::{Plan, Shop, Time};
use crate::schedule::{Timer, fixed_pieces, job_order};

pub fn dispatch(shop: &Shop, urgency: &Urgency, stopped: &impl Fn() -> bool) -> Option<Plan> {
    let deadlines = deadlines(shop);
    let deadline = |job: usize| deadlines[shop.jobs[job].operations.start];
    let mut bound = job_order(shop, &fixed_pieces(shop), |job| deadline(job).unwrap_or(Time::MAX)).ok()?;
    bound.retain(|&job| deadline(job).is_some());
    let filled = sequence(shop, urgency, &bound, true, stopped)?;
    if bound.is_empty() || Timer::outcome(shop, &filled).overrun == 0 {
        return Some(filled);
    }
    sequence(shop, urgency, &bound, false, stopped)
}

/// The jobs `bound` by fixed operations keep their order. With `fill`, others go before them where the next has room.
fn sequence(shop: &Shop, urgency: &Urgency, bound: &[usize], fill: bool, stopped: &impl Fn() -> bool) -> Option<Plan> {
    let work = |job: usize| Waiting {
        job,
        operation: shop.jobs[job].operations.start,
        duration: shop.work(job),
        remaining: shop.work(job),
    };
    let works: Vec<Waiting> = (0..shop.jobs.len()).map(work).collect();
    let mut waiting: Vec<usize> = shop.jobs.iter().map(|job| job.after.len()).collect();
    bound.iter().for_each(|&job| waiting[job] = usize::MAX);
    let arrival = |job: usize| (shop.operations[shop.jobs[job].operations.start].earliest, job);
    let mut coming: BTreeSet<(Time, usize)> =
        (0..shop.jobs.len()).filter(|&job| waiting[job] == 0).map(arrival).collect();
    let mut queue = BTreeSet::new();
    let (mut timer, mut steps, mut bound, mut time) = (Timer::new(shop), Vec::new(), bound, shop.now);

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
        let has_room = |job: usize| {
            bound.first().is_none_or(|&next| {
                let mut trial = timer.clone();
                [job, next].into_iter().for_each(|job| place(shop, &mut trial, job, &mut Vec::new()));
                fill && trial.overrun == timer.overrun
            })
        };
        let job = match scored.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(_, _, job)| has_room(job)) {
            Some((_, key, job)) => queue.take(&(key, job))?.1,
            None => *bound.split_off_first()?,
        };
        place(shop, &mut timer, job, &mut steps);
        let first_machine = shop.modes[steps[steps.len() - shop.jobs[job].operations.len()] as usize].machine;
        time = time.max(timer.machine_ends[first_machine]);
        for &follower in &shop.jobs[job].followers {
            waiting[follower] -= 1;
            coming.extend((waiting[follower] == 0).then(|| arrival(follower)));
        }
    }
    Some(Plan::new(steps))
}

/// Each operation goes to the machine that ends it soonest.
fn place(shop: &Shop, timer: &mut Timer, job: usize, steps: &mut Vec<u32>) {
    for operation in &shop.operations[shop.jobs[job].operations.clone()] {
        let modes = operation.modes.clone().map(|mode| mode as u32);
        let soonest = modes.min_by_key(|&mode| timer.peek(mode).end).unwrap_or(0);
        timer.place(soonest, 0);
        steps.push(soonest);
    }
}
