//! Bounds from one pool at a time, with the earliest times that routes and calendars allow. Times count from the
//! shop's origin.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pools::{Pool, Visit, pools};
use super::setups::{Entries, along_a_line};
use crate::model::{EnumerateAs, Feature, Hours, JobId, OperationId, Shop, Time};
use crate::schedule::earliest_times;

pub struct Relaxation<'a> {
    shop: &'a Shop,
    completions: Vec<Time>,
    pools: Vec<Pool>,
    /// Some best schedule has all its times on this grid.
    grain: Time,
}

impl<'a> Relaxation<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        let earliest = earliest_times(shop);
        let is_off_grid = shop.is_random() || shop.preemptive || shop.has(Feature::Overlaps);
        let completions = earliest.completions.iter().map(|completion| completion - shop.origin).collect();
        Self { shop, completions, pools: pools(shop, &earliest), grain: if is_off_grid { 1 } else { shop.grain() } }
    }

    pub fn completes_after_origin(&self) -> bool {
        self.completions.iter().all(|&completion| completion >= 0)
    }

    /// When the pool can have done `work` that begins at `head`.
    fn finish(&self, pool: &Pool, head: Time, work: Time) -> Time {
        let origin = self.shop.origin;
        if let Some(unit) = pool.only_unit {
            let calendar = self.shop.units[unit].calendar.as_deref();
            return Hours(calendar.as_slice())
                .run(origin + head, work, false)
                .map_or(head + work, |span| span.1 - origin);
        }
        // Work that has begun need not lie on the grid.
        let grain = if head < 0 { 1 } else { self.grain };
        head + (work as u64).div_ceil(pool.size as u64 * grain as u64) as Time * grain
    }

    pub fn makespan(&self) -> Time {
        let machines = self.shop.stages();
        let on_average = along_a_line(self.shop).map(|setups| {
            let alone = |pool: &Pool| {
                let (head, tail) = least_head_and_tail(&pool.visits);
                head + pool.visits.iter().map(|visit| visit.work).sum::<Time>() + tail
            };
            // The pools of single machines come first.
            let singles = self.pools.iter().filter(|pool| pool.is_of_machines && pool.size == 1).take(machines);
            (setups + singles.map(alone).sum::<Time>()) / machines as Time
        });
        self.max_lateness(|_| Some(0)).max(on_average.unwrap_or(Time::MIN))
    }

    /// On one machine without setups this equals Jackson's preemptive schedule.
    pub fn max_lateness(&self, due: impl Fn(JobId) -> Option<Time>) -> Time {
        let alone = self
            .completions
            .iter()
            .enumerate_as::<JobId>()
            .filter_map(|(job, completion)| Some(completion - due(job)?));
        let entries = Entries::new(self.shop);
        let in_pool = |pool: &Pool| {
            let dated = |visit: &Visit| Some(Visit { tail: visit.tail - due(visit.job)?, ..*visit });
            let mut visits: Vec<Visit> = pool.visits.iter().filter_map(dated).collect();
            visits.sort_unstable_by_key(|visit| Reverse(visit.head));
            let head = visits.last()?.head;
            let tail = visits.iter().map(|visit| visit.tail).min()?;
            let operations: Vec<OperationId> =
                visits.iter().filter(|_| pool.is_of_machines).map(|visit| visit.operation).collect();
            let busy =
                visits.iter().map(|visit| visit.work).sum::<Time>() + entries.among(self.shop, &operations, pool.size);
            let whole = self.finish(pool, head, busy) + tail;
            Some(if pool.size == 1 { whole.max(jackson(visits)) } else { whole })
        };
        alone.chain(self.pools.iter().filter_map(in_pool)).max().unwrap_or(0)
    }

    /// For each pool that some of `jobs` visit: each such job's work there, its first head and its last tail.
    fn workloads(&self, jobs: &[JobId]) -> impl Iterator<Item = (&Pool, Vec<Visit>)> {
        let mut chosen = vec![false; self.shop.jobs.len()];
        jobs.iter().for_each(|&job| chosen[job] = true);
        self.pools.iter().filter_map(move |pool| {
            let mut workloads: Vec<Visit> = pool.visits.iter().copied().filter(|visit| chosen[visit.job]).collect();
            workloads.sort_unstable_by_key(|visit| visit.job);
            workloads.dedup_by(|visit, workload| {
                let same = visit.job == workload.job;
                if same {
                    workload.head = workload.head.min(visit.head);
                    workload.tail = workload.tail.min(visit.tail);
                    workload.work += visit.work;
                }
                same
            });
            workloads.sort_unstable_by_key(|workload| workload.work);
            (!workloads.is_empty()).then_some((pool, workloads))
        })
    }

    /// The k-th completion is no earlier than the k-th shortest job, or than the k shortest workloads on any pool.
    fn ranked_completions(&self, jobs: &[JobId]) -> Vec<Time> {
        let mut ranked: Vec<Time> = jobs.iter().map(|&job| self.completions[job]).collect();
        ranked.sort_unstable();
        for (pool, workloads) in self.workloads(jobs) {
            let (head, tail) = least_head_and_tail(&workloads);
            let mut work = 0;
            for (bound, workload) in ranked[jobs.len() - workloads.len()..].iter_mut().zip(&workloads) {
                work += workload.work;
                *bound = (self.finish(pool, head, work) + tail).max(*bound);
            }
        }
        ranked
    }

    /// Shortest first is best on identical machines, with or without preemption (McNaughton 1959).
    pub fn total_completion(&self, jobs: &[JobId]) -> f64 {
        let alone: f64 = jobs.iter().map(|&job| self.completions[job] as f64).sum();
        let in_pool = |(pool, workloads): (&Pool, Vec<Visit>)| {
            let mut ends = vec![least_head_and_tail(&workloads).0; pool.size.min(workloads.len())];
            let mut total = alone;
            for (rank, workload) in workloads.iter().enumerate() {
                let end = &mut ends[rank % pool.size];
                *end += workload.work;
                total += (*end + workload.tail - self.completions[workload.job]) as f64;
            }
            total
        };
        let ranked = self.ranked_completions(jobs).into_iter().map(|completion| completion as f64).sum();
        self.workloads(jobs).filter(|(pool, _)| pool.takes_jobs_in_turn).map(in_pool).fold(ranked, f64::max)
    }

    /// Smith's rule on each pool, in the form of Eastman, Even and Isaacs (1964).
    pub fn weighted_completion(&self) -> f64 {
        let weight = |job: JobId| self.shop.jobs[job].weight;
        let jobs: Vec<JobId> = self.shop.jobs.ids().collect();
        let alone: f64 = jobs.iter().map(|&job| weight(job) * self.completions[job] as f64).sum();
        let in_pool = |(pool, mut workloads): (&Pool, Vec<Visit>)| {
            workloads.sort_by(|a, b| (weight(b.job) / b.work as f64).total_cmp(&(weight(a.job) / a.work as f64)));
            let head = least_head_and_tail(&workloads).0;
            let size = pool.size as f64;
            let mut work = 0.0;
            let mut total = alone;
            for workload in &workloads {
                work += workload.work as f64;
                let in_turn = if pool.takes_jobs_in_turn { (size - 1.0) / (2.0 * size) } else { 0.0 };
                let end = work / size + workload.work as f64 * in_turn;
                total += weight(workload.job) * (end + (head + workload.tail - self.completions[workload.job]) as f64);
            }
            total
        };
        self.workloads(&jobs).map(in_pool).fold(alone, f64::max)
    }

    fn due(&self, job: JobId) -> Time {
        self.shop.jobs[job].due.map_or(Time::MAX / 2, |due| due - self.shop.origin)
    }

    fn dues(&self, jobs: &[JobId]) -> Vec<Time> {
        let mut dues: Vec<Time> = jobs.iter().map(|&job| self.due(job)).collect();
        dues.sort_unstable();
        dues
    }

    pub fn total_tardiness(&self, jobs: &[JobId]) -> f64 {
        let dues = self.dues(jobs);
        let alone: f64 = jobs.iter().map(|&job| (self.completions[job] - self.due(job)).max(0) as f64).sum();
        let ranked = self.ranked_completions(jobs).into_iter().zip(&dues).map(|(end, due)| (end - due).max(0) as f64);
        let lateness = self.total_completion(jobs) - dues.iter().map(|&due| due as f64).sum::<f64>();
        alone.max(ranked.sum()).max(lateness)
    }

    /// The jobs that are late even alone, and those that Moore and Hodgson's rule drops from the worst pool.
    pub fn tardy_jobs(&self, jobs: &[JobId]) -> usize {
        let hopeful: Vec<JobId> = jobs.iter().copied().filter(|&job| self.completions[job] <= self.due(job)).collect();
        let dropped = |(pool, mut workloads): (&Pool, Vec<Visit>)| {
            workloads.sort_unstable_by_key(|workload| self.due(workload.job) - workload.tail);
            let head = least_head_and_tail(&workloads).0;
            let mut work = 0;
            let mut kept = BinaryHeap::new();
            for workload in &workloads {
                kept.push(workload.work);
                work += workload.work;
                if self.finish(pool, head, work) > self.due(workload.job) - workload.tail {
                    work -= kept.pop().unwrap_or(0);
                }
            }
            workloads.len() - kept.len()
        };
        jobs.len() - hopeful.len() + self.workloads(&hopeful).map(dropped).max().unwrap_or(0)
    }
}

fn least_head_and_tail(visits: &[Visit]) -> (Time, Time) {
    visits.iter().fold((Time::MAX, Time::MAX), |(head, tail), visit| (head.min(visit.head), tail.min(visit.tail)))
}

/// The latest delivery when the longest tail always runs. `waiting` is sorted with the earliest head last.
fn jackson(mut waiting: Vec<Visit>) -> Time {
    let mut time = Time::MIN;
    let mut latest = Time::MIN;
    let mut ready = BinaryHeap::new();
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
