//! Plans that a planner would try first, and that small moves from a rule's plan would take long to reach.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use crate::model::{ActivityList, Family, Feature, JobId, Objective, OperationId, RouteChoice, Shop, ShopKind, Time};
use crate::schedule::{Timer, earliest_times};
use crate::solvers::auto::engine::Context;
use crate::solvers::construct::dispatch::{self, Priority, Waiting};
use crate::solvers::construct::warm_start::{plan_in_order, with_assignments};

/// A rank for each operation. The least goes first.
type Ranks = Vec<Time>;

/// `known` is the best plan so far.
pub fn plans(context: &Context, known: &ActivityList) -> Vec<ActivityList> {
    let shop = context.shop;
    let objectives = &context.task.objectives;
    let mut ranks = Vec::new();
    ranks.extend(shop.has(Feature::Setups).then(|| campaigns(shop, known)).flatten());
    ranks.extend(objectives.iter().filter(|it| it.counts_jobs()).map(|&objective| fewest_late(shop, objective)));
    ranks.extend(objectives.contains(&Objective::EarlinessTardiness).then(|| backward(shop)));
    ranks.extend((objectives.contains(&Objective::Makespan) && shop.kind == ShopKind::Job).then(|| abreast(shop)));
    let stopped = || context.control.stopped();
    let routes = &RouteChoice::of_plan(shop, known);
    let mut plans = Vec::new();
    for ranks in ranks.iter().take_while(|_| !stopped()) {
        if shop.kind == ShopKind::Flow || !shop.is_factory() {
            let first = ranks.iter().copied().min().unwrap_or(0);
            let strictly = plan_in_order(shop, &[], |operation| shop.origin + ranks[operation] - first);
            plans.push(with_assignments(shop, with_soonest_modes(shop, strictly), &[], 0));
        }
        let reserved =
            (shop.kind != ShopKind::Flow).then(|| dispatch::reserve(shop, routes, false, &stopped)).flatten();
        plans.extend(reserved.and_then(|reserved| dispatch::on_floor(reserved, routes, &ByRank(ranks), &stopped)));
    }
    plans
}

struct ByRank<'a>(&'a Ranks);

impl Priority for ByRank<'_> {
    fn on_arrival(&self, work: Waiting) -> Time {
        self.0[work.operation]
    }

    fn window(&self) -> usize {
        1
    }

    fn now(&self, _: Waiting, place: Time, _: Time, _: Time) -> f64 {
        place as f64
    }
}

fn with_soonest_modes(shop: &Shop, plan: ActivityList) -> ActivityList {
    let mut timer = Timer::new(shop);
    let mut chosen = ActivityList::default();
    for mode_id in plan.mode_ids {
        let modes = shop.operations[shop.modes[mode_id].operation].modes.clone();
        let soonest = if modes.len() == 1 { None } else { modes.min_by_key(|&mode| timer.end_of(mode)) };
        timer.append(soonest.unwrap_or(mode_id), &mut chosen);
    }
    chosen
}

/// Runs family after family, each in the order of `known`. The next family is the one with the shortest changeover.
/// Among equals it is the one that keeps the machines' workloads most even, since no machine can get far ahead of those
/// that feed it.
fn campaigns(shop: &Shop, known: &ActivityList) -> Option<Ranks> {
    const MOST_LOOKUPS: usize = 5_000_000;
    let families: BTreeSet<Family> = shop.operations.iter().map(|operation| operation.family).collect();
    if families.len().pow(2) * shop.machines.len() > MOST_LOOKUPS || families.len() < 2 {
        return None;
    }
    let mut workloads = vec![0; shop.machines.len()];
    let mut left: BTreeMap<Family, Vec<Time>> =
        families.into_iter().map(|family| (family, workloads.clone())).collect();
    for mode in known.mode_ids.iter().map(|&mode_id| &shop.modes[mode_id]) {
        left.get_mut(&shop.operations[mode.operation].family)?[mode.machine] += mode.duration;
    }
    let mut tour: Vec<(Family, usize)> = Vec::new();
    while let Some((&next, _)) = left.iter().min_by_key(|&(&to, own)| {
        let setups = shop.machines.iter().map(|it| it.setup(tour.last().map_or(it.initial_family, |last| last.0), to));
        let together = || workloads.iter().zip(own).map(|(workload, own)| workload + own);
        (setups.sum::<Time>(), together().max().unwrap_or(0) - together().sum::<Time>() / workloads.len() as Time)
    }) {
        workloads.iter_mut().zip(left.remove(&next)?).for_each(|(workload, own)| *workload += own);
        tour.push((next, tour.len()));
    }
    tour.sort_unstable();
    let mut ranks = vec![0; shop.operations.len()];
    for (place, &mode_id) in known.mode_ids.iter().enumerate() {
        let operation = shop.modes[mode_id].operation;
        let campaign = tour[tour.partition_point(|it| it.0 < shop.operations[operation].family)].1;
        ranks[operation] = (campaign * ranks.len() + place) as Time;
    }
    Some(ranks)
}

/// Moore and Hodgson (1968) on the busiest machine: by due date, and when a job would be late, the one with the most
/// work for its weight goes to the end.
fn fewest_late(shop: &Shop, objective: Objective) -> Ranks {
    let share = |operation: OperationId| shop.shortest(operation) / shop.modes_of(operation).len() as Time;
    let mut workloads = vec![0; shop.machines.len()];
    shop.modes.iter().for_each(|mode| {
        workloads[mode.machine] += share(mode.operation) / shop.units_of(mode.machine).count() as Time
    });
    let busiest = shop.machines.ids().max_by_key(|&machine| workloads[machine]).unwrap_or_default();
    let machine = &shop.machines[busiest];
    let units = shop.units_of(busiest).count() as Time;
    let earliest = earliest_times(shop);
    let visits = |job: JobId| shop.jobs[job].operations.clone().filter(|&at| shop.mode_on(at, busiest).is_some());
    let due = |job: JobId| Some(shop.jobs[job].due? - visits(job).map(|at| earliest.tails[at]).min().unwrap_or(0));
    let mut jobs: Vec<(Time, JobId)> = shop.jobs.ids().filter_map(|job| Some((due(job)?, job))).collect();
    jobs.retain(|&(_, job)| shop.jobs[job].due >= Some(earliest.completions[job]));
    jobs.sort_unstable();
    let mut kept = BinaryHeap::new();
    let mut busy = 0;
    let mut is_on_time = vec![false; shop.jobs.len()];
    for &(due, job) in &jobs {
        let work = visits(job).map(share).sum::<Time>() / units;
        kept.push(((work as f64 / objective.weight(&shop.jobs[job])) as Time, work, job));
        busy += work;
        is_on_time[job] = true;
        while machine.run(shop.origin, busy).1 > due
            && let Some((_, work, late)) = kept.pop()
        {
            busy -= work;
            is_on_time[late] = false;
        }
    }
    let mut ranks: Ranks =
        shop.operations.ids().map(|at| (jobs.len() + shop.operations[at].job.index()) as Time).collect();
    for (rank, &(_, job)) in (0..).zip(&jobs).filter(|(_, it)| is_on_time[it.1]) {
        ranks[shop.jobs[job].operations.indices()].fill(rank);
    }
    ranks
}

/// Ranks each operation by when it would have to start for its job to be on time.
fn backward(shop: &Shop) -> Ranks {
    let tails = earliest_times(shop).tails;
    let last = shop.jobs.iter().filter_map(|job| job.due).max().unwrap_or(0);
    OperationId::all(tails.len())
        .map(|at| shop.job_of(at).due.unwrap_or(last) - tails[at] - shop.shortest(at))
        .collect()
}

/// All jobs advance by equal shares of their work. Where routes are long, a rule that looks at the work left lets the
/// short jobs wait until the long ones have caught up, and then too few jobs remain to keep the machines busy.
fn abreast(shop: &Shop) -> Ranks {
    const WHOLE: f64 = 1e9;
    let mut ranks = Vec::with_capacity(shop.operations.len());
    for (index, job) in shop.jobs.with_ids() {
        let work = shop.work(index).max(1) as f64;
        let mut done = 0;
        for length in job.operations.clone().map(|at| shop.shortest(at)) {
            ranks.push((WHOLE * (done + length / 2) as f64 / work) as Time);
            done += length;
        }
    }
    ranks
}
