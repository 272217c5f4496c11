//! Values that no schedule can beat. Each relaxes the shop to one machine, or to a pool of identical ones.
//! None assumes that operations stay in one piece, so they hold for preemptive shops too.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::model::{Machine, NO_FAMILY, Objective, Shop, ShopKind, TICKS_PER_UNIT, Time, rounded, to_units};

/// When each operation could start and end, and each job be complete, if no job ever waited for a machine.
pub struct EarliestTimes {
    pub heads: Vec<Time>,
    pub ends: Vec<Time>,
    pub completions: Vec<Time>,
    /// The least time from each operation's end to its job's completion.
    pub tails: Vec<Time>,
}

pub fn earliest_times(shop: &Shop) -> EarliestTimes {
    let (mut heads, mut tails) = (vec![0; shop.operations.len()], vec![0; shop.operations.len()]);
    let (mut ends, mut completions) = (heads.clone(), vec![0; shop.jobs.len()]);
    for index in shop.jobs_in_precedence() {
        let job = &shop.jobs[index];
        let begin = job.after.iter().map(|&earlier| completions[earlier]).max().unwrap_or(0);
        let (mut ready, mut completion, mut first_start) = (begin, begin, Time::MAX);
        for at in job.operations.clone() {
            let operation = &shop.operations[at];
            let travels = shop.kind != ShopKind::Open && at > job.operations.start;
            let arrival = (ready + if travels { operation.transfer } else { 0 }).max(operation.earliest);
            let possible =
                shop.modes_of(at).iter().map(|mode| shop.machines[mode.machine].run(arrival, mode.duration).1);
            (heads[at], ends[at]) = match operation.fixed {
                Some(fixed) => (fixed.start, fixed.end),
                None => (arrival, possible.min().unwrap_or(arrival)),
            };
            (completion, first_start) = (completion.max(ends[at]), first_start.min(heads[at]));
            ready = if shop.kind == ShopKind::Open { begin } else { ends[at] };
        }
        completions[index] = completion.max(first_start + shop.work(index));
        if shop.kind != ShopKind::Open {
            for at in job.operations.clone().skip(1).rev() {
                let operation = &shop.operations[at];
                let transfer = if operation.fixed.is_some() { 0 } else { operation.transfer };
                tails[at - 1] = tails[at] + shop.shortest(at) + transfer;
            }
        }
    }
    EarliestTimes { heads, ends, completions, tails }
}

pub fn lower_bound(shop: &Shop, objective: Objective) -> f64 {
    let relaxation = Relaxation::new(shop);
    let releases = || shop.jobs.iter().map(|job| job.release as f64).sum::<f64>() / TICKS_PER_UNIT as f64;
    let completion = |jobs: &[usize]| relaxation.total_completion(jobs) / TICKS_PER_UNIT as f64;
    let tardiness = |jobs: &[usize]| relaxation.total_tardiness(jobs) / TICKS_PER_UNIT as f64;
    let tardy = |jobs: &[usize]| relaxation.tardy_jobs(jobs) as f64;
    let bound = match objective {
        Objective::Makespan => to_units(relaxation.max_lateness(|_| Some(0))),
        Objective::MaxTardiness => to_units(relaxation.max_lateness(|job| shop.jobs[job].due)),
        Objective::TotalCompletionTime => by_weight(shop, objective, completion),
        Objective::TotalWeightedCompletionTime => {
            by_weight(shop, objective, completion).max(relaxation.weighted_completion() / TICKS_PER_UNIT as f64)
        }
        Objective::TotalFlowTime => by_weight(shop, objective, completion) - releases(),
        Objective::MeanFlowTime => (by_weight(shop, objective, completion) - releases()) / shop.jobs.len() as f64,
        Objective::TotalTardiness | Objective::TotalWeightedTardiness | Objective::EarlinessTardiness => {
            by_weight(shop, objective, tardiness)
        }
        Objective::TardyJobs | Objective::WeightedTardyJobs => by_weight(shop, objective, tardy),
        Objective::MachineIdleTime => 0.0,
        Objective::TotalSetupTime => to_units(least_setup(shop)),
    };
    rounded(bound.max(0.0))
}

/// A weighted sum is a stack of unweighted ones: each layer of weight counts the jobs that are at least so heavy.
fn by_weight(shop: &Shop, objective: Objective, unweighted: impl Fn(&[usize]) -> f64) -> f64 {
    const MOST_LAYERS: usize = 12;
    let weight = |job: usize| objective.weight(&shop.jobs[job]);
    let counts = |job: &usize| !objective.needs_due_dates() || shop.jobs[*job].due.is_some();
    let jobs: Vec<usize> = (0..shop.jobs.len()).filter(counts).collect();
    let mut levels: Vec<f64> = jobs.iter().map(|&job| weight(job)).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let (mut below, mut total) = (0.0, 0.0);
    for &level in levels.iter().step_by(levels.len().div_ceil(MOST_LAYERS).max(1)) {
        let heavy: Vec<usize> = jobs.iter().copied().filter(|&job| weight(job) >= level).collect();
        total += (level - below) * unweighted(&heavy);
        below = level;
    }
    total
}

/// Each family that a machine must run has to be entered once, except one that may come first.
fn least_setup(shop: &Shop) -> Time {
    let mut possible = vec![BTreeMap::new(); shop.machines.len()];
    for mode in shop.modes.iter().filter(|mode| mode.occupies) {
        let operation = &shop.operations[mode.operation];
        if operation.fixed.is_some_and(|fixed| fixed.has_started()) {
            return shop.operations.iter().filter_map(|operation| operation.fixed?.past_setup).sum();
        }
        *possible[mode.machine].entry(operation.family).or_insert(false) |= operation.modes.len() == 1;
    }
    let on_machine = |(machine, families): (&Machine, &BTreeMap<u32, bool>)| {
        if families.contains_key(&NO_FAMILY) || families.len() > 300 {
            return 0;
        }
        let initial = machine.initial_family;
        let entry = |to| {
            let sources = families.keys().copied().chain((initial != NO_FAMILY).then_some(initial));
            sources.filter(|&from| from != to || from == initial).map(|from| machine.setup(from, to)).min().unwrap_or(0)
        };
        let entries: Vec<Time> = families.iter().filter(|family| *family.1).map(|family| entry(*family.0)).collect();
        let spared = if initial == NO_FAMILY { entries.iter().copied().max().unwrap_or(0) } else { 0 };
        entries.iter().sum::<Time>() - spared
    };
    shop.machines.iter().zip(&possible).map(on_machine).sum()
}

#[derive(Clone, Copy)]
struct Visit {
    job: usize,
    head: Time,
    work: Time,
    tail: Time,
}

/// Machines, and the operations that can go nowhere else.
struct Pool {
    machines: Vec<usize>,
    visits: Vec<Visit>,
}

struct Relaxation<'a> {
    shop: &'a Shop,
    completions: Vec<Time>,
    pools: Vec<Pool>,
    /// Some best schedule has all its times on this grid.
    grain: Time,
}

impl<'a> Relaxation<'a> {
    fn new(shop: &'a Shop) -> Self {
        const MOST_NESTED_POOLS: usize = 200;
        let EarliestTimes { heads, completions, tails, .. } = earliest_times(shop);
        let mut groups: BTreeMap<Vec<usize>, Vec<Visit>> = BTreeMap::new();
        let mut everything = Vec::new();
        for (at, operation) in shop.operations.iter().enumerate().filter(|(at, _)| shop.shortest(*at) > 0) {
            let mut machines: Vec<usize> = shop.modes_of(at).iter().map(|mode| mode.machine).collect();
            machines.sort_unstable();
            let visit = Visit { job: operation.job, head: heads[at], work: shop.shortest(at), tail: tails[at] };
            groups.entry(machines).or_default().push(visit);
            everything.push(visit);
        }
        let pool = |(machines, own): (&Vec<usize>, &Vec<Visit>)| {
            let nests = machines.len() > 1 && groups.len() <= MOST_NESTED_POOLS;
            let inside = groups.iter().filter(|(inner, _)| inner.iter().all(|machine| machines.contains(machine)));
            let visits = if nests { inside.flat_map(|(_, visits)| visits).copied().collect() } else { own.clone() };
            Pool { machines: machines.clone(), visits }
        };
        let mut pools: Vec<Pool> = groups.iter().map(pool).collect();
        let mut used: Vec<usize> = groups.keys().flatten().copied().collect();
        used.sort_unstable();
        used.dedup();
        pools.extend((!used.is_empty()).then_some(Pool { machines: used, visits: everything }));
        Self { shop, completions, pools, grain: if shop.is_random() || shop.preemptive { 1 } else { shop.grain() } }
    }

    /// When the pool can have done `work` that begins at `head`.
    fn finish(&self, pool: &Pool, head: Time, work: Time) -> Time {
        match pool.machines[..] {
            [machine] => self.shop.machines[machine].run(head, work).1,
            _ => head + (work as u64).div_ceil(pool.machines.len() as u64 * self.grain as u64) as Time * self.grain,
        }
    }

    /// On one machine this equals Jackson's preemptive schedule.
    fn max_lateness(&self, due: impl Fn(usize) -> Option<Time>) -> Time {
        let alone = self.completions.iter().enumerate().filter_map(|(job, completion)| Some(completion - due(job)?));
        let in_pool = |pool: &Pool| {
            let dated = |visit: &Visit| Some(Visit { tail: visit.tail - due(visit.job)?, ..*visit });
            let mut visits: Vec<Visit> = pool.visits.iter().filter_map(dated).collect();
            visits.sort_unstable_by_key(|visit| Reverse(visit.head));
            let (head, tail) = (visits.last()?.head, visits.iter().map(|visit| visit.tail).min()?);
            let whole = self.finish(pool, head, visits.iter().map(|visit| visit.work).sum()) + tail;
            Some(if pool.machines.len() == 1 { whole.max(jackson(visits)) } else { whole })
        };
        alone.chain(self.pools.iter().filter_map(in_pool)).max().unwrap_or(0)
    }

    /// For each pool that some of `jobs` visit: each such job's work there, its first head and its last tail.
    fn loads(&self, jobs: &[usize]) -> impl Iterator<Item = (&Pool, Vec<Visit>)> {
        let mut chosen = vec![false; self.shop.jobs.len()];
        jobs.iter().for_each(|&job| chosen[job] = true);
        self.pools.iter().filter_map(move |pool| {
            let mut loads: Vec<Visit> = pool.visits.iter().copied().filter(|visit| chosen[visit.job]).collect();
            loads.sort_unstable_by_key(|visit| visit.job);
            loads.dedup_by(|visit, load| {
                let same = visit.job == load.job;
                if same {
                    (load.head, load.tail) = (load.head.min(visit.head), load.tail.min(visit.tail));
                    load.work += visit.work;
                }
                same
            });
            loads.sort_unstable_by_key(|load| load.work);
            (!loads.is_empty()).then_some((pool, loads))
        })
    }

    /// The k-th completion needs the k-th shortest job, and the k shortest loads of every pool.
    fn ranked_completions(&self, jobs: &[usize]) -> Vec<Time> {
        let mut ranked: Vec<Time> = jobs.iter().map(|&job| self.completions[job]).collect();
        ranked.sort_unstable();
        for (pool, loads) in self.loads(jobs) {
            let (head, tail) = least_head_and_tail(&loads);
            let mut work = 0;
            for (bound, load) in ranked[jobs.len() - loads.len()..].iter_mut().zip(&loads) {
                work += load.work;
                *bound = (self.finish(pool, head, work) + tail).max(*bound);
            }
        }
        ranked
    }

    /// Shortest first is best on identical machines, with or without preemption (McNaughton 1959).
    fn total_completion(&self, jobs: &[usize]) -> f64 {
        let alone: f64 = jobs.iter().map(|&job| self.completions[job] as f64).sum();
        let in_pool = |(pool, loads): (&Pool, Vec<Visit>)| {
            let mut ends = vec![least_head_and_tail(&loads).0; pool.machines.len()];
            let mut total = alone;
            for (rank, load) in loads.iter().enumerate() {
                let end = &mut ends[rank % pool.machines.len()];
                *end += load.work;
                total += (*end + load.tail - self.completions[load.job]) as f64;
            }
            total
        };
        let ranked = self.ranked_completions(jobs).into_iter().map(|completion| completion as f64).sum();
        self.loads(jobs).map(in_pool).fold(ranked, f64::max)
    }

    /// Smith's rule on each pool, in the form of Eastman, Even and Isaacs (1964).
    fn weighted_completion(&self) -> f64 {
        let weight = |job: usize| self.shop.jobs[job].weight;
        let jobs: Vec<usize> = (0..self.shop.jobs.len()).collect();
        let alone: f64 = jobs.iter().map(|&job| weight(job) * self.completions[job] as f64).sum();
        let in_pool = |(pool, mut loads): (&Pool, Vec<Visit>)| {
            loads.sort_by(|a, b| (weight(b.job) / b.work as f64).total_cmp(&(weight(a.job) / a.work as f64)));
            let (head, size) = (least_head_and_tail(&loads).0, pool.machines.len() as f64);
            let (mut work, mut total) = (0.0, alone);
            for load in &loads {
                work += load.work as f64;
                let end = work / size + load.work as f64 * (size - 1.0) / (2.0 * size);
                total += weight(load.job) * (end + (head + load.tail - self.completions[load.job]) as f64);
            }
            total
        };
        self.loads(&jobs).map(in_pool).fold(alone, f64::max)
    }

    fn due(&self, job: usize) -> Time {
        self.shop.jobs[job].due.unwrap_or(Time::MAX / 2)
    }

    fn dues(&self, jobs: &[usize]) -> Vec<Time> {
        let mut dues: Vec<Time> = jobs.iter().map(|&job| self.due(job)).collect();
        dues.sort_unstable();
        dues
    }

    fn total_tardiness(&self, jobs: &[usize]) -> f64 {
        let dues = self.dues(jobs);
        let alone: f64 = jobs.iter().map(|&job| (self.completions[job] - self.due(job)).max(0) as f64).sum();
        let ranked = self.ranked_completions(jobs).into_iter().zip(&dues).map(|(end, due)| (end - due).max(0) as f64);
        let lateness = self.total_completion(jobs) - dues.iter().map(|&due| due as f64).sum::<f64>();
        alone.max(ranked.sum()).max(lateness)
    }

    /// The jobs that are late even alone, and those that Moore and Hodgson's rule drops from the worst pool.
    fn tardy_jobs(&self, jobs: &[usize]) -> usize {
        let hopeful: Vec<usize> = jobs.iter().copied().filter(|&job| self.completions[job] <= self.due(job)).collect();
        let dropped = |(pool, mut loads): (&Pool, Vec<Visit>)| {
            loads.sort_unstable_by_key(|load| self.due(load.job) - load.tail);
            let (head, mut work, mut kept) = (least_head_and_tail(&loads).0, 0, BinaryHeap::new());
            for load in &loads {
                kept.push(load.work);
                work += load.work;
                if self.finish(pool, head, work) > self.due(load.job) - load.tail {
                    work -= kept.pop().unwrap_or(0);
                }
            }
            loads.len() - kept.len()
        };
        jobs.len() - hopeful.len() + self.loads(&hopeful).map(dropped).max().unwrap_or(0)
    }
}

fn least_head_and_tail(visits: &[Visit]) -> (Time, Time) {
    visits.iter().fold((Time::MAX, Time::MAX), |(head, tail), visit| (head.min(visit.head), tail.min(visit.tail)))
}

/// The latest delivery when the longest tail always runs. `waiting` is sorted with the earliest head last.
fn jackson(mut waiting: Vec<Visit>) -> Time {
    let (mut time, mut latest, mut ready) = (0, Time::MIN, BinaryHeap::new());
    loop {
        while let Some(visit) = waiting.pop_if(|visit| visit.head <= time) {
            ready.push((visit.tail, visit.work));
        }
        let next_head = waiting.last().map(|visit| visit.head);
        match (ready.pop(), next_head) {
            (None, None) => return latest,
            (None, Some(head)) => time = head,
            (Some((tail, work)), Some(head)) if time + work > head => {
                ready.push((tail, time + work - head));
                time = head;
            }
            (Some((tail, work)), _) => {
                time += work;
                latest = latest.max(time + tail);
            }
        }
    }
}
