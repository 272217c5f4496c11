//! A graph's times at mean durations, updated only where a change reaches.

use super::alignment::Alignment;
use super::chains::{Graph, JOB, MACHINE, Node};
use super::delay_costs::MarginalDelayCosts;
use super::worklist::Worklist;
use crate::model::{Feature, Hours, Job, JobId, ModeId, Objective, OperationId, Outcome, Time};
use crate::schedule::timing::{Before, Demand, Exact, arrival, slot};
use crate::solvers::auto::engine::holds::hold_for;
use crate::solvers::auto::engine::{Context, Goal, effort};

/// What timing an operation gives beside its end.
#[derive(Clone, Copy)]
pub struct Extras {
    pub setup: Time,
    pub violation: Time,
    /// The node that the operation waits for last.
    holder: Node,
}

pub struct Times {
    /// Each node's end. A job's head ends at the job's earliest start where times are swept, and a machine's head when
    /// it opens.
    pub ends: Vec<Time>,
    pub extras: Vec<Extras>,
    /// Per job, the completion that it is held for.
    pub targets: Vec<Time>,
    pub outcome: Outcome,
    /// In a small plain shop a change reaches most operations, and one sweep is faster than following it.
    sweeps: bool,
    /// Per operation during a sweep; empty where nothing is ever held.
    holds: Vec<Time>,
    /// If present, the completions are those of the aligned plan, and only a target beyond a due date holds its job.
    pub alignment: Option<Alignment>,
    minds_idle: bool,
    minds_cost: bool,
    cost_before: f64,
    /// The ends at the last commit.
    old_ends: Vec<Time>,
    journal: Vec<(Node, Extras)>,
    totals_before: [Time; 3],
    stale: Worklist,
    /// Per job, when the goal is a sum of such terms: the cost of each tick beyond a date.
    pub prices: Vec<(f64, Time)>,
    pub delay_costs: Option<MarginalDelayCosts>,
    /// During an update, by how much open time each node ends later. The next field lists the operations that have
    /// overtaken what they waited for.
    delays: Vec<Time>,
    overtakers: Vec<(Node, Node)>,
    effort_per_operation: u64,
}

impl Times {
    pub fn new(context: &Context, goal: &Goal, graph: &Graph, mut targets: Vec<Time>) -> Self {
        let shop = graph.shop;
        let count = graph.order.len();
        let summed = Self::summed_objective(context, goal);
        let alignment = Alignment::suits(context, goal).then(|| Alignment::new(context, goal, graph));
        if alignment.is_some() {
            targets.fill(0);
        }
        let sweeps = Self::can_sweep(context) && alignment.is_none();
        let price = |objective: Objective, job: &Job| {
            let share = if objective == Objective::MeanFlowTime { 1.0 / shop.jobs.len() as f64 } else { 1.0 };
            let weight = goal.weights.iter().sum::<f64>() * objective.weight(job) * share;
            (weight / shop.resolution.0 as f64, objective.date(shop, job).unwrap_or(Time::MAX))
        };
        let mut ends = vec![0; graph.links.len()];
        ends[count..][..shop.units.len()].copy_from_slice(&graph.network.first_free);
        for (job_id, job) in shop.jobs.with_ids().filter(|_| sweeps) {
            ends[graph.job_head(job_id) as usize] = shop.operations[job.operations.start].earliest;
        }
        let mut times = Self {
            alignment,
            old_ends: ends.clone(),
            delays: vec![0; ends.len()],
            overtakers: Vec::new(),
            ends,
            extras: vec![Extras { setup: 0, violation: 0, holder: graph.nowhere() }; count],
            targets,
            outcome: Outcome::new(shop),
            sweeps,
            holds: if context.may_hold { vec![0; count] } else { Vec::new() },
            minds_idle: context.task.objectives.contains(&Objective::MachineIdleTime),
            minds_cost: context.task.objectives.contains(&Objective::TotalCost),
            cost_before: 0.0,
            journal: Vec::new(),
            totals_before: [0; 3],
            stale: Worklist::new(graph),
            prices: summed.iter().flat_map(|&sum| shop.jobs.iter().map(move |job| price(sum, job))).collect(),
            delay_costs: (summed.is_some() && !sweeps).then(|| MarginalDelayCosts::new(graph)),
            effort_per_operation: if shop.has(Feature::Calendars) {
                effort::graph::FOLLOWED_WITH_CALENDARS
            } else {
                effort::graph::FOLLOWED
            },
        };
        times.update(graph, &graph.order, f64::INFINITY, &mut 0);
        times.commit(graph);
        times
    }

    /// The goal's one objective, if it is a price per tick beyond a date for each job. In an aligned plan, those prices
    /// are the tardiness alone.
    pub fn summed_objective(context: &Context, goal: &Goal) -> Option<Objective> {
        let is_linear = |it: &Objective| (it.is_regular_sum() && !it.counts_jobs()) || Alignment::suits(context, goal);
        goal.sole().filter(|_| context.samples.is_none()).filter(is_linear)
    }

    pub fn can_sweep(context: &Context) -> bool {
        const MOST_OPERATIONS: usize = 600;
        context.shop.operations.len() <= MOST_OPERATIONS
            && context.is_plain_but_for(&[Feature::Releases, Feature::Alternatives])
    }

    /// What another completion adds to a job's cost.
    #[inline]
    pub fn job_rise(&self, job: usize, old: Time, new: Time) -> f64 {
        let (price, date) = self.prices[job];
        price * (new.max(date) - old.max(date)) as f64
    }

    #[inline]
    pub fn hold(&self, graph: &Graph, node: Node) -> Time {
        let is_held =
            !self.holds.is_empty() && self.targets[graph.job(node)] > 0 && !graph.is_operation(graph.after(JOB, node));
        if is_held { hold_for(graph.shop, graph.alternative(node).mode_id, self.targets[graph.job(node)]) } else { 0 }
    }

    /// Retimes `touched` and whatever that moves. False if it gave up because the goal would rise by more than
    /// `tolerance`; the update must then be undone.
    pub fn update(&mut self, graph: &Graph, touched: &[Node], tolerance: f64, effort: &mut u64) -> bool {
        self.totals_before = [self.outcome.idle, self.outcome.setup, self.outcome.violation];
        self.cost_before = self.outcome.cost;
        // Mending a broken rule may be worth any rise.
        let tolerance = if self.outcome.violation > 0 { f64::INFINITY } else { tolerance };
        let places = || touched.iter().map(|&node| graph.places[node as usize] as usize);
        if self.sweeps {
            *effort += self.sweep(graph, places().min().unwrap_or(0));
        } else {
            touched.iter().for_each(|&node| self.stale.add(graph, node));
            let saving =
                self.alignment.as_ref().map_or(0.0, |it| it.likely_saving(graph, touched, &self.outcome.completions));
            let is_whole = self.follow(graph, places().max().unwrap_or(0), tolerance + saving + 1e-6);
            *effort += effort::of(self.journal.len(), self.effort_per_operation);
            if !is_whole {
                return false;
            }
        }
        if let Some(alignment) = &mut self.alignment {
            *effort += alignment.align(graph, &self.ends, &mut self.outcome.completions);
        }
        if self.minds_idle {
            let machines = graph.shop.machines.iter().zip(graph.order.len() as Node..);
            let open =
                machines.map(|(machine, head)| machine.open_time(0, self.ends[graph.before(MACHINE, head) as usize]));
            let work = graph.alternatives.iter().map(|&mode| graph.shop.modes[ModeId::new(mode as usize)].duration);
            self.outcome.idle = open.sum::<Time>() - work.sum::<Time>() - self.outcome.setup;
            *effort += (2 * graph.shop.machines.len() + graph.order.len() / 2) as u64;
        }
        if self.minds_cost {
            let modes =
                graph.alternatives.iter().map(|&mode| &graph.shop.modes[ModeId::new(mode as usize)]).zip(&self.extras);
            self.outcome.cost =
                modes.map(|(mode, it)| mode.cost + graph.shop.charge(mode.machine, mode.duration + it.setup)).sum();
            *effort += effort::of(graph.alternatives.len(), effort::graph::SWEPT);
        }
        true
    }

    fn sweep(&mut self, graph: &Graph, first: usize) -> u64 {
        self.old_ends.copy_from_slice(&self.ends);
        if !self.holds.is_empty() {
            self.holds.fill(0);
            for last in JobId::all(self.targets.len()).map(|job| graph.before(JOB, graph.job_head(job))) {
                self.holds[last as usize] = self.hold(graph, last);
            }
        }
        let ends = &mut self.ends[..];
        let holds = &self.holds[..];
        for &node in &graph.order[first..] {
            let [on_machine, in_job, _] = graph.links[node as usize].before;
            let hold = holds.get(node as usize).copied();
            let start = hold.unwrap_or(0).max(ends[on_machine as usize]).max(ends[in_job as usize]);
            ends[node as usize] = start + graph.durations[node as usize];
        }
        self.read_completions(graph);
        (2 * (graph.order.len() - first) + self.holds.len() + graph.order.len() / 6 + 2 * graph.shop.jobs.len()) as u64
    }

    fn read_completions(&mut self, graph: &Graph) {
        let heads = &graph.links[graph.job_head(JobId::new(0)) as usize..];
        for (completion, head) in self.outcome.completions.iter_mut().zip(heads) {
            *completion = self.ends[head.before[JOB] as usize];
        }
    }

    #[inline(always)]
    fn note_completion(&mut self, job: usize, end: Time) {
        if self.alignment.is_none() {
            self.outcome.completions[job] = end;
        }
    }

    /// An operation's end and extras, from those of the nodes before it.
    #[inline(always)]
    fn time(&self, graph: &Graph, node: Node) -> (Time, Extras) {
        let network = &graph.network;
        let alternative = graph.alternative(node);
        let at = node as usize;
        let [on_machine, mut in_job, _] = graph.links[at].before;
        let [setup, transfer, _] = graph.gaps[at];
        let is_first = !graph.is_operation(in_job);
        graph.beyond_chains(node, false, |other| {
            in_job = if self.ends[other as usize] > self.ends[in_job as usize] { other } else { in_job };
        });
        let free = self.ends[on_machine as usize];
        let handed_over = self.ends[in_job as usize];
        let set_up = network.set_up(alternative, free, setup);
        let there = handed_over + transfer;
        let hold = self.hold(graph, node);
        let ready = set_up.max(there);
        let floor = network.releases[at].max(hold);
        let holder = if set_up >= there { on_machine } else { in_job };
        let holder = if ready < floor { graph.nowhere() } else { holder };
        if alternative.is_simple {
            return (network.end(alternative, ready.max(floor)), Extras { setup, violation: 0, holder });
        }
        let shop = graph.shop;
        let mode = &graph.shop.modes[alternative.mode_id];
        let calendar = shop.machines[mode.machine].calendar.as_deref();
        let family = graph.families[on_machine as usize];
        let demand = Demand::alone(shop, mode, mode.duration, family, Hours(calendar.as_slice()));
        let arrival = arrival(&Exact, &shop.operations[OperationId::new(at)], handed_over, is_first);
        let slot = slot(&Exact, shop, &demand, &Before::job_and_machine(arrival, free, hold));
        (slot.end, Extras { setup: slot.setup, violation: slot.violation, holder })
    }

    /// Once the update is past the place `last_touched`, the marginal delay costs give the least that the goal can
    /// rise.
    fn follow(&mut self, graph: &Graph, mut last_touched: usize, tolerance: f64) -> bool {
        let mut rise = 0.0;
        self.overtakers.clear();
        while let Some(place) = self.stale.take_first() {
            let node = graph.order[place];
            let at = graph.order[place] as usize;
            let (end, mut extras) = self.time(graph, node);
            let old_end = self.ends[at];
            let old = self.extras[at];
            let job = graph.job_of_head(graph.after(JOB, node));
            if let Some(job) = job {
                extras.violation += graph.shop.jobs[JobId::new(job)].violation(end);
                self.note_completion(job, end);
            }
            self.journal.push((node, old));
            self.ends[at] = end;
            self.extras[at] = extras;
            self.outcome.setup += extras.setup - old.setup;
            self.outcome.violation += extras.violation - old.violation;
            if let Some(delay_costs) = &self.delay_costs {
                // A delay counts in open time, since crossing a night does not lengthen it for the work that waits.
                let delay = graph.network.open_between(graph.alternative(node), old_end, end);
                self.delays[at] = delay;
                if let Some(job) = job {
                    rise += self.job_rise(job, old_end, end) - f64::from(delay_costs.own[at]) * delay as f64;
                }
                rise += f64::from(delay_costs.total[at]) * (delay - self.delays[old.holder as usize]) as f64;
                if let Some(&later) = graph.places.get(old.holder as usize).filter(|&&it| it as usize > place) {
                    last_touched = last_touched.max(later as usize);
                    self.overtakers.push((node, old.holder));
                }
                if place >= last_touched {
                    for (node, holder) in self.overtakers.drain(..) {
                        rise -= f64::from(delay_costs.total[node as usize]) * self.delays[holder as usize] as f64;
                    }
                    if rise > tolerance {
                        self.stale.clear();
                        return false;
                    }
                }
            }
            if end != old_end {
                graph.neighbours(node, true, |next| self.stale.add(graph, next));
            }
        }
        true
    }

    /// Returns the effort.
    pub fn commit(&mut self, graph: &Graph) -> u64 {
        self.alignment.iter_mut().for_each(Alignment::commit);
        let mut count = self.journal.len() / 2;
        for (node, _) in self.journal.drain(..) {
            let end = self.ends[node as usize];
            self.old_ends[node as usize] = end;
            self.delays[node as usize] = 0;
            if let Some(delay_costs) = &mut self.delay_costs {
                let terms = graph.job_of_head(graph.after(JOB, node)).map(|job| self.prices[job]);
                let own = terms.filter(|&(_, date)| end > date).map_or(0.0, |(price, _)| price as f32);
                delay_costs.set(graph, node, self.extras[node as usize].holder, own, &mut self.stale);
            }
        }
        count += self.delay_costs.as_mut().map_or(0, |delay_costs| delay_costs.spread(graph, &mut self.stale));
        effort::of(count, effort::graph::PRESSED)
    }

    /// Takes back the last update, after the graph has been restored.
    pub fn undo(&mut self, graph: &Graph) {
        [self.outcome.idle, self.outcome.setup, self.outcome.violation] = self.totals_before;
        self.outcome.cost = self.cost_before;
        if self.sweeps {
            std::mem::swap(&mut self.ends, &mut self.old_ends);
            self.read_completions(graph);
        }
        self.alignment.iter_mut().for_each(|alignment| alignment.undo(&mut self.outcome.completions));
        while let Some((node, extras)) = self.journal.pop() {
            let end = self.old_ends[node as usize];
            self.ends[node as usize] = end;
            self.extras[node as usize] = extras;
            self.delays[node as usize] = 0;
            if let Some(job) = graph.job_of_head(graph.after(JOB, node)) {
                self.note_completion(job, end);
            }
        }
    }
}
