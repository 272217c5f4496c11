//! Searching the jobs' order of priority: on a quick model of their completions, and on real schedules.

use rand::RngExt;
use rand_distr::Exp1;

use crate::model::{JobId, Objective, Outcome, Schedule, Time};
use crate::simulation::Random;
use crate::solvers::archive::precedes;
use crate::solvers::auto::engine::{Context, Worker, cost_scale};
use crate::solvers::published::preemptive::{Floor, finish_by_priority};
use crate::solvers::{Answer, Candidate};

/// An order, and the schedule that it gives.
#[derive(Clone)]
pub struct Ranked {
    criterion: Objective,
    horizon: Time,
    order: Vec<usize>,
    /// What orders are compared by: the criterion, the task's objectives, how nearly late jobs are on time, and the
    /// number of parts.
    rank: Vec<f64>,
    pub candidate: Candidate,
}

impl Ranked {
    fn new(context: &Context, criterion: Objective, horizon: Time, order: Vec<usize>) -> Self {
        let task = context.task;
        let shop = context.shop;
        let mut schedule = finish_by_priority(Floor::new(shop, horizon), &order);
        if context.may_hold {
            schedule = delayed(context, schedule);
        }
        let outcome = schedule.outcome(shop);
        let values = outcome.values(shop, &task.objectives);
        let tie_breaks = [nearness(context, criterion, &outcome), schedule.operations.len() as f64];
        let rank = [&[criterion.value(shop, &outcome)], &values[..], &tie_breaks].concat();
        Self { criterion, horizon, order, rank, candidate: Candidate { values, answer: Answer::Split(schedule) } }
    }

    pub fn better(self, other: Self) -> Self {
        if precedes(&self.rank, &other.rank) { self } else { other }
    }

    fn reordered(&self, context: &Context, order: Vec<usize>, worker: &mut Worker) -> Self {
        let shop = context.shop;
        worker.evaluations += 1;
        worker.spent += (2000 + shop.operations.len() * (200 + shop.jobs.len() + 25 * shop.machines.len())) as u64;
        Self::new(context, self.criterion, self.horizon, order)
    }
}

/// Moves each early job's last piece towards its due date, as far as its machine is free.
fn delayed(context: &Context, mut schedule: Schedule) -> Schedule {
    let shop = context.shop;
    let makespan = schedule.operations.iter().map(|scheduled| scheduled.end).max().unwrap_or(0);
    let limit = if context.task.objectives[0] == Objective::Makespan { makespan } else { Time::MAX };
    let mut next_starts = vec![limit; shop.machines.len()];
    let mut is_seen = vec![false; shop.jobs.len()];
    for scheduled in schedule.operations.iter_mut().rev().filter(|scheduled| scheduled.end > scheduled.start) {
        let job = shop.operations[scheduled.operation].job;
        if !std::mem::replace(&mut is_seen[job], true) {
            let delay = (shop.jobs[job].due.unwrap_or(0).min(next_starts[scheduled.machine]) - scheduled.end).max(0);
            scheduled.start += delay;
            scheduled.end += delay;
        }
        next_starts[scheduled.machine] = scheduled.start;
    }
    schedule.operations.sort_by_key(|scheduled| (scheduled.start, scheduled.end));
    schedule
}

/// A tie-break for a count of late jobs, which is less when some of them are nearly on time.
fn nearness(context: &Context, criterion: Objective, outcome: &Outcome) -> f64 {
    let jobs = context.shop.jobs.iter().zip(&outcome.completions).filter(|_| criterion.counts_jobs());
    let lateness = jobs.map(|(job, end)| (criterion.weight(job), job.due.map_or(0, |due| (end - due).max(0))));
    lateness.map(|(weight, late)| weight * late as f64 / (late + 3 * context.typical_duration) as f64).sum()
}

/// The better of shortest first and earliest due date.
pub fn first_orders(context: &Context, criterion: Objective, horizon: Time) -> Ranked {
    let shop = context.shop;
    let by = |key: &dyn Fn(JobId) -> f64| {
        let mut keyed: Vec<(f64, usize)> = shop.jobs.ids().map(|job| (key(job), job.index())).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ranked::new(context, criterion, horizon, keyed.into_iter().map(|(_, job)| job).collect())
    };
    let shortest = by(&|job| shop.work(job) as f64 / criterion.weight(&shop.jobs[job]).max(1e-9));
    if !criterion.needs_due_dates() || context.control.stopped() {
        return shortest;
    }
    shortest.better(by(&|job| shop.jobs[job].due.map_or(f64::MAX, |due| due as f64)))
}

fn moved(order: &[usize], random: &mut Random) -> Vec<usize> {
    let (mut order, count) = (order.to_vec(), order.len());
    let from = random.random_range(0..count);
    let reach = (count >> random.random_range(0..4)).max(3);
    let to = random.random_range(from.saturating_sub(reach)..count.min(from + reach + 1));
    if random.random() {
        order.swap(from, to);
    } else {
        let job = order.remove(from);
        order.insert(to, job);
    }
    order
}

/// Keeps each move that is no worse in a real schedule.
pub fn climb(context: &Context, start: &Ranked, worker: &mut Worker) -> Ranked {
    let mut best = start.clone();
    while worker.spend(0) {
        let next = best.reordered(context, moved(&best.order, &mut worker.random), worker);
        best = best.better(next);
        context.control.offer_candidate(&best.candidate);
    }
    best
}

/// Anneals on a model that takes microseconds: at most as many jobs run at once as there are machines, and a job
/// completes no sooner than each machine has done its work on it and on all jobs before it.
pub fn anneal_model(context: &Context, start: &Ranked, worker: &mut Worker) -> Ranked {
    let shop = context.shop;
    let criterion = start.criterion;
    let works: Vec<Time> = shop.jobs.ids().map(|job| shop.work(job)).collect();
    let mut outcome = Outcome::new(shop);
    let mut workloads = vec![0; shop.machines.len()];
    let mut lanes = workloads.clone();
    // Real schedules lose some time to conflicts. Workers assume different losses.
    let loss = context.typical_duration / 2 * (worker.index as Time % 4);
    let mut cost = |order: &[usize]| {
        workloads.fill(0);
        lanes.fill(0);
        for &job in order {
            let mut end = lanes[0] + works[job];
            for mode in
                shop.jobs[JobId::new(job)].operations.clone().map(|operation| &shop.modes[operation.only_mode()])
            {
                workloads[mode.machine] += mode.duration;
                end = end.max(workloads[mode.machine]);
            }
            let place = lanes.partition_point(|&other| other <= end).max(1) - 1;
            lanes.copy_within(1..=place, 0);
            lanes[place] = end;
            outcome.completions[job] = end + loss.min(end - works[job]);
        }
        criterion.value(shop, &outcome) + 0.5 * nearness(context, criterion, &outcome)
    };
    let mut order = start.order.clone();
    let mut energy = cost(&start.order);
    let hottest = if criterion.counts_jobs() { 5.0 } else { 0.5 } * cost_scale(context, criterion);
    while worker.spend((100 + 2 * shop.operations.len() + 20 * shop.jobs.len()) as u64) {
        let temperature = hottest * (1.0 - worker.spent as f64 / worker.budget as f64);
        let next = moved(&order, &mut worker.random);
        let proposed = cost(&next);
        if proposed <= energy + temperature * worker.random.sample::<f64, _>(Exp1) {
            order = next;
            energy = proposed;
        }
    }
    if context.control.stopped() { start.clone() } else { start.reordered(context, order, worker) }
}
