//! What a change of some machine's order would cost, from the marginal delay costs of the operations right after it.
//! Most moves are rejected here, before the graph has been touched.

use super::chains::{Graph, JOB, MACHINE, Node};
use super::delay_costs::MarginalDelayCosts;
use super::network::Alternative;
use super::times::Times;
use crate::model::Time;

/// A forecast may be too high, so a move is only dropped when its forecast is this many times what it may cost.
pub const DOUBT: f64 = 2.0;

pub struct Forecast<'a, 's> {
    graph: &'a Graph<'s>,
    times: &'a Times,
    delay_costs: &'a MarginalDelayCosts,
    /// The price of each tick that a machine is busy.
    thrift: f64,
}

impl<'a, 's> Forecast<'a, 's> {
    /// Returns `None` where a forecast would miss what a move gains.
    #[inline]
    pub fn new(graph: &'a Graph<'s>, times: &'a Times, thrift: f64) -> Option<Self> {
        let delay_costs = times
            .delay_costs
            .as_ref()
            .filter(|_| times.outcome.violation == 0 && times.alignment.is_none() && graph.network.arcs.is_none())?;
        Some(Self { graph, times, delay_costs, thrift })
    }

    /// About how much the goal rises if `run` is all that a machine does between the two nodes `around`.
    #[inline]
    pub fn rise(&self, around: [Node; 2], run: impl Iterator<Item = (Node, &'a Alternative)>) -> f64 {
        let graph = self.graph;
        let ends = &self.times.ends;
        let mut previous = around[0];
        let mut free = ends[around[0] as usize];
        let mut rise = 0.0;
        for (node, alternative) in run {
            let was_busy = graph.durations[node as usize] + graph.gaps[node as usize][MACHINE];
            rise += self.thrift * (alternative.duration + graph.setup(alternative, previous, node) - was_busy) as f64;
            free = self.end(node, alternative, previous, free, ends[graph.before(JOB, node) as usize]);
            previous = node;
            let next = graph.after(JOB, node);
            rise += match graph.job_of_head(next) {
                Some(job) => self.times.job_rise(job, ends[node as usize], free),
                None => {
                    let on_machine = graph.before(MACHINE, next);
                    self.pushed(
                        next,
                        self.end(next, graph.alternative(next), on_machine, ends[on_machine as usize], free),
                    )
                }
            };
        }
        let next = around[1];
        if !graph.is_operation(next) {
            return rise;
        }
        rise += self.thrift * (graph.gap(MACHINE, previous, next) - graph.gaps[next as usize][MACHINE]) as f64;
        rise + self.pushed(
            next,
            self.end(next, graph.alternative(next), previous, free, ends[graph.before(JOB, next) as usize]),
        )
    }

    #[inline(always)]
    fn end(&self, node: Node, alternative: &Alternative, behind: Node, free: Time, handed_over: Time) -> Time {
        let graph = self.graph;
        let network = &self.graph.network;
        let there = network.releases[node as usize].max(handed_over + graph.gaps[node as usize][JOB]);
        network.end(alternative, there.max(network.set_up(alternative, free, graph.setup(alternative, behind, node))))
    }

    #[inline(always)]
    fn pushed(&self, node: Node, end: Time) -> f64 {
        let total = self.delay_costs.total[node as usize];
        let alternative = self.graph.alternative(node);
        let delay = self.graph.network.open_between(alternative, self.times.ends[node as usize], end);
        if alternative.is_simple { f64::from(total) * delay as f64 } else { 0.0 }
    }
}
