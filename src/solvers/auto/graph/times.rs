//! A graph's times at mean durations, updated only where a change reaches.

use super::chains::{Graph, JOB, MACHINE, Node};
use crate::model::{Feature, Hours, Job, Objective, Outcome, Shop, Time};
use crate::schedule::timing::{Before, Demand, Exact, arrival, slot};
use crate::solvers::auto::engine::{Context, Goal, effort, holds::hold_for};

pub struct Times {
    /// Per node. A job's head ends at the job's earliest start in a plain shop, and any other head at 0.
    pub ends: Vec<Time>,
    /// Per operation: its setup and its overrun.
    pub extras: Vec<(Time, Time)>,
    /// Per job, the completion that it is held for.
    pub targets: Vec<Time>,
    pub outcome: Outcome,
    /// In a small plain shop a change reaches most operations, and one sweep is faster than following it.
    sweeps: bool,
    /// Per operation during a sweep; empty where nothing is ever held.
    holds: Vec<Time>,
    minds_idle: bool,
    minds_cost: bool,
    cost_before: f64,
    swept_ends: Vec<Time>,
    journal: Vec<(Node, Time, (Time, Time))>,
    totals_before: [Time; 3],
    /// A bit per place in the graph's order.
    stale: Vec<u64>,
    /// Per job, when the goal is a sum of such terms: the cost of each tick beyond a date.
    pub prices: Vec<(f64, Time)>,
    effort_per_operation: u64,
}

impl Times {
    pub fn new(context: &Context, goal: &Goal, graph: &Graph, targets: Vec<Time>) -> Self {
        let (shop, count) = (graph.shop, graph.order.len());
        let summed = Self::summed_objective(context, goal);
        let price = |objective: Objective, job: &Job| {
            let weight = goal.weights.iter().sum::<f64>() * objective.weight(job);
            (weight / shop.resolution.0 as f64, objective.date(shop, job).unwrap_or(Time::MAX))
        };
        let mut times = Self {
            ends: vec![0; graph.links.len()],
            extras: vec![(0, 0); count],
            targets,
            outcome: Outcome::new(shop),
            sweeps: Self::can_sweep(shop),
            holds: if context.may_hold { vec![0; count] } else { Vec::new() },
            minds_idle: context.task.objectives.contains(&Objective::MachineIdleTime),
            minds_cost: context.task.objectives.contains(&Objective::TotalCost),
            cost_before: 0.0,
            swept_ends: Vec::new(),
            journal: Vec::new(),
            totals_before: [0; 3],
            stale: vec![0; count.div_ceil(64)],
            prices: summed
                .iter()
                .flat_map(|&objective| shop.jobs.iter().map(move |job| price(objective, job)))
                .collect(),
            effort_per_operation: if shop.has(Feature::Calendars) {
                effort::graph::FOLLOWED_WITH_CALENDARS
            } else {
                effort::graph::FOLLOWED
            },
        };
        for (index, job) in shop.jobs.iter().enumerate().filter(|_| times.sweeps) {
            times.ends[graph.job_head(index) as usize] = shop.operations[job.operations.start].earliest;
        }
        times.swept_ends.clone_from(&times.ends);
        times.update(graph, &graph.order, f64::INFINITY, &mut 0);
        times.commit();
        times
    }

    /// The goal's one objective, if it is a price per tick beyond a date for each job.
    pub fn summed_objective(context: &Context, goal: &Goal) -> Option<Objective> {
        use Objective::*;
        let sums =
            [TotalCompletionTime, TotalWeightedCompletionTime, TotalFlowTime, TotalTardiness, TotalWeightedTardiness];
        goal.sole().filter(|objective| context.samples.is_none() && sums.contains(objective))
    }

    pub fn can_sweep(shop: &Shop) -> bool {
        shop.operations.len() <= 600 && shop.is_plain_but_for(&[Feature::Releases, Feature::Alternatives])
    }

    #[inline]
    pub fn hold(&self, graph: &Graph, node: Node) -> Time {
        let is_last = !graph.is_operation(graph.after(JOB, node));
        if is_last { hold_for(graph.shop, graph.modes[node as usize], self.targets[graph.job(node)]) } else { 0 }
    }

    /// Retimes `touched` and whatever that moves. False if it gave up because the goal had already risen by more than
    /// `tolerance`; the update must then be undone.
    pub fn update(&mut self, graph: &Graph, touched: &[Node], tolerance: f64, effort: &mut u64) -> bool {
        self.totals_before = [self.outcome.idle, self.outcome.setup, self.outcome.overrun];
        self.cost_before = self.outcome.cost;
        // Mending a broken rule may be worth any rise.
        let tolerance = if self.outcome.overrun > 0 { f64::INFINITY } else { tolerance };
        let first = touched.iter().map(|&node| graph.places[node as usize] as usize).min().unwrap_or(0);
        let is_whole = self.sweeps || self.follow(graph, touched, first, tolerance + 1e-6);
        *effort +=
            if self.sweeps { self.sweep(graph, first) } else { self.effort_per_operation * self.journal.len() as u64 };
        if self.minds_idle {
            let machines = graph.shop.machines.iter().zip(graph.order.len() as Node..);
            let open =
                machines.map(|(machine, head)| machine.open_time(0, self.ends[graph.before(MACHINE, head) as usize]));
            self.outcome.idle = open.sum::<Time>() - graph.durations.iter().sum::<Time>() - self.outcome.setup;
            *effort += (2 * graph.shop.machines.len() + graph.order.len() / 8) as u64;
        }
        if self.minds_cost {
            let modes = graph.modes.iter().map(|&mode| &graph.shop.modes[mode as usize]).zip(&self.extras);
            self.outcome.cost =
                modes.map(|(mode, extra)| mode.cost + graph.shop.charge(mode.machine, mode.duration + extra.0)).sum();
            *effort += effort::of(graph.modes.len(), effort::graph::SWEPT);
        }
        is_whole
    }

    fn sweep(&mut self, graph: &Graph, first: usize) -> u64 {
        self.swept_ends.copy_from_slice(&self.ends);
        if !self.holds.is_empty() {
            self.holds.fill(0);
            for last in (0..self.targets.len()).map(|job| graph.before(JOB, graph.job_head(job))) {
                self.holds[last as usize] = self.hold(graph, last);
            }
        }
        let (ends, holds) = (&mut self.ends[..], &self.holds[..]);
        for &node in &graph.order[first..] {
            let ([on_machine, in_job], hold) = (graph.links[node as usize].before, holds.get(node as usize).copied());
            let start = hold.unwrap_or(0).max(ends[on_machine as usize]).max(ends[in_job as usize]);
            ends[node as usize] = start + graph.durations[node as usize];
        }
        self.read_completions(graph);
        (2 * (graph.order.len() - first) + self.holds.len() + graph.order.len() / 6 + 2 * graph.shop.jobs.len()) as u64
    }

    fn read_completions(&mut self, graph: &Graph) {
        let heads = &graph.links[graph.job_head(0) as usize..];
        for (completion, head) in self.outcome.completions.iter_mut().zip(heads) {
            *completion = self.ends[head.before[JOB] as usize];
        }
    }

    fn follow(&mut self, graph: &Graph, touched: &[Node], first: usize, mut allowance: f64) -> bool {
        let (shop, mut pending) = (graph.shop, 0);
        let mark = |stale: &mut [u64], pending: &mut u32, node: Node| {
            if let Some(&place) = graph.places.get(node as usize) {
                let (word, bit) = (&mut stale[place as usize / 64], 1 << (place % 64));
                *pending += u32::from(*word & bit == 0);
                *word |= bit;
            }
        };
        touched.iter().for_each(|&node| mark(&mut self.stale, &mut pending, node));
        let mut word = first / 64;
        while pending > 0 {
            if self.stale[word] == 0 {
                word += 1;
                continue;
            }
            let node = graph.order[word * 64 + self.stale[word].trailing_zeros() as usize];
            self.stale[word] &= self.stale[word] - 1;
            pending -= 1;

            let (at, links) = (node as usize, graph.links[node as usize]);
            let (mode, job) = (&shop.modes[graph.modes[at] as usize], graph.job(node));
            let is_first = !graph.is_operation(links.before[JOB]);
            let mut job_end = self.ends[links.before[JOB] as usize];
            if is_first {
                job_end =
                    shop.jobs[job].after.iter().map(|&earlier| self.outcome.completions[earlier]).max().unwrap_or(0);
            }
            let previous = shop.operations.get(links.before[MACHINE] as usize);
            let machine_family =
                previous.map_or(shop.machines[mode.machine].initial_family, |previous| previous.family);
            let machine_free = self.ends[links.before[MACHINE] as usize];
            let (arrival, calendar) = (
                arrival(&Exact, &shop.operations[at], job_end, is_first),
                shop.machines[mode.machine].calendar.as_deref(),
            );
            let demand = Demand::alone(shop, mode, mode.duration, machine_family, Hours(calendar.as_slice()));
            let mut slot =
                slot(&Exact, shop, &demand, &Before::job_and_machine(arrival, machine_free, self.hold(graph, node)));
            if !graph.is_operation(links.after[JOB]) {
                slot.overrun += shop.jobs[job].overrun(slot.end);
            }

            let (old_end, old) = (self.ends[at], self.extras[at]);
            self.journal.push((node, old_end, old));
            (self.ends[at], self.extras[at]) = (slot.end, (slot.setup, slot.overrun));
            self.outcome.setup += slot.setup - old.0;
            self.outcome.overrun += slot.overrun - old.1;
            if !graph.is_operation(links.after[JOB]) {
                let old = std::mem::replace(&mut self.outcome.completions[job], slot.end);
                allowance -= self
                    .prices
                    .get(job)
                    .map_or(0.0, |&(price, date)| price * (slot.end.max(date) - old.max(date)) as f64);
                if allowance < 0.0 {
                    self.stale[word..].fill(0);
                    return false;
                }
            }
            if slot.end != old_end {
                graph.neighbours(node, true, |next| mark(&mut self.stale, &mut pending, next));
            }
        }
        true
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    /// Takes back the last update, after the graph has been restored.
    pub fn undo(&mut self, graph: &Graph) {
        [self.outcome.idle, self.outcome.setup, self.outcome.overrun] = self.totals_before;
        self.outcome.cost = self.cost_before;
        if self.sweeps {
            std::mem::swap(&mut self.ends, &mut self.swept_ends);
            self.read_completions(graph);
        }
        for (node, end, extras) in self.journal.drain(..) {
            (self.ends[node as usize], self.extras[node as usize]) = (end, extras);
            if !graph.is_operation(graph.after(JOB, node)) {
                self.outcome.completions[graph.job(node)] = end;
            }
        }
    }
}
