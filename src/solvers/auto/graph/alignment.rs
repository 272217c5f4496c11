//! Where earliness costs, a plan is judged with each early job moved towards its due date, as far as no job becomes
//! later for it. That takes one backward pass, and spares the search from finding a hold for every job.

use super::chains::{Graph, JOB, MACHINE, Node, operation_of};
use crate::model::{Feature, JobId, Objective, ShopKind, Time};
use crate::solvers::auto::engine::{Context, Goal, effort};

/// The time at which nothing is needed. It is safe to subtract from.
const NEVER: Time = Time::MAX / 2;

pub struct Alignment {
    /// For each operation, the end up to which moving it gains.
    dates: Vec<Time>,
    /// For each node, when its machine and its job must be ready for it.
    needed: Vec<[Time; 2]>,
    ends: Vec<Time>,
    /// Each job's last operation.
    lasts: Vec<Node>,
    is_plain: bool,
    /// For each job, what a tick of earliness costs, and its due date.
    prices: Vec<(f64, Time)>,
    /// The completions before the last alignment, while that can be undone.
    old_completions: Vec<Time>,
    can_undo: bool,
}

impl Alignment {
    /// In a larger shop, a pass over all operations at every move would take too long.
    const MOST_OPERATIONS: usize = 600;

    pub fn suits(context: &Context, goal: &Goal) -> bool {
        let shop = context.shop;
        let is_for_punctuality = goal.sole() == Some(Objective::EarlinessTardiness) && context.may_hold;
        let is_small = shop.operations.len() <= Self::MOST_OPERATIONS;
        is_for_punctuality && is_small && shop.kind == ShopKind::Job && context.samples.is_none()
    }

    pub fn new(context: &Context, goal: &Goal, graph: &Graph) -> Self {
        let shop = context.shop;
        let date = |node: Node| {
            let job = shop.job_of(operation_of(node));
            let due = job.due.filter(|_| job.earliness_weight > 0.0).map(|due| due.min(job.deadline.unwrap_or(due)));
            match shop.operations[operation_of(node)].fixed {
                Some(_) => 0,
                None if graph.is_operation(graph.after(JOB, node)) => NEVER,
                None => due.unwrap_or(0),
            }
        };
        let features = [Feature::Releases, Feature::Alternatives, Feature::After, Feature::Deadlines];
        let per_tick = goal.weight_of(Objective::EarlinessTardiness) / shop.resolution.0 as f64;
        Self {
            prices: shop.jobs.iter().map(|job| (per_tick * job.earliness_weight, job.due.unwrap_or(0))).collect(),
            can_undo: false,
            dates: (0..graph.order.len() as Node).map(date).collect(),
            needed: vec![[NEVER; 2]; graph.links.len()],
            ends: vec![0; graph.order.len()],
            lasts: shop.jobs.ids().map(|job| graph.before(JOB, graph.job_head(job))).collect(),
            is_plain: context.is_plain_but_for(&features),
            old_completions: vec![0; shop.jobs.len()],
        }
    }

    /// Replaces the completions by those of the aligned plan, given each operation's `earliest` end. Returns the
    /// effort.
    pub fn align(&mut self, graph: &Graph, earliest: &[Time], completions: &mut Vec<Time>) -> u64 {
        let network = &graph.network;
        for &node in graph.order.iter().rev() {
            let at = node as usize;
            let [on_machine, in_job, _] = graph.links[at].after;
            let mut end =
                self.dates[at].min(self.needed[on_machine as usize][MACHINE]).min(self.needed[in_job as usize][JOB]);
            graph.beyond_chains(node, true, |next| end = end.min(self.needed[next as usize][JOB]));
            end = end.max(earliest[at]);
            if self.is_plain {
                self.needed[at] = [end - graph.durations[at]; 2];
            } else {
                let alternative = graph.alternative(node);
                let [setup, transfer, _] = graph.gaps[at];
                let fixed = graph.shop.operations[operation_of(node)].fixed;
                let start = fixed.map_or_else(|| network.latest_start(alternative, end), |fixed| fixed.start);
                self.needed[at] = [network.latest_setup(alternative, start, setup), start - transfer];
                if end > earliest[at] && graph.durations[at] > 0 {
                    end = graph.shop.machines[graph.shop.machine_of(alternative.unit)]
                        .run(start, alternative.duration)
                        .1
                        .max(earliest[at]);
                }
            }
            self.ends[at] = end;
        }
        std::mem::swap(completions, &mut self.old_completions);
        self.can_undo = true;
        completions.iter_mut().zip(&self.lasts).for_each(|(completion, &last)| *completion = self.ends[last as usize]);
        effort::of(
            graph.order.len(),
            if self.is_plain { effort::graph::ALIGNED } else { effort::graph::SWEPT_WITH_CALENDARS },
        )
    }

    /// About the most that a move of these operations saves in earliness. A move that adds more tardiness than that is
    /// dropped before it is aligned.
    #[inline]
    pub fn likely_saving(&self, graph: &Graph, touched: &[Node], completions: &[Time]) -> f64 {
        let earliness = |job: JobId| self.prices[job].0 * (self.prices[job].1 - completions[job]).max(0) as f64;
        touched.iter().map(|&node| earliness(graph.job(node))).sum::<f64>()
    }

    pub fn commit(&mut self) {
        self.can_undo = false;
    }

    /// Takes back any alignment since the last commit.
    pub fn undo(&mut self, completions: &mut Vec<Time>) {
        if std::mem::take(&mut self.can_undo) {
            std::mem::swap(completions, &mut self.old_completions);
        }
    }
}
