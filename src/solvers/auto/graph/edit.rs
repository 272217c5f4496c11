//! A timed graph that a move is changing, and how a move finds its place there.

use super::chains::{Graph, JOB, MACHINE, Node};
use super::forecast::Forecast;
use super::lookahead::Lookahead;
use super::times::Times;
use crate::model::{JobId, ShopKind, Time};
use crate::solvers::auto::engine::Context;

pub struct GraphEdit<'a> {
    pub context: &'a Context<'a>,
    pub graph: Graph<'a>,
    /// The times before the move.
    pub times: Times,
    pub lookahead: Option<Lookahead>,
    /// The price of each tick that a machine is busy, which leads to short setups and fast machines.
    pub thrift: f64,
    /// A job's target before the move.
    pub old_target: Option<(JobId, Time)>,
    /// A scratch list, which is kept to reuse its memory.
    pub segment: Vec<Node>,
}

impl<'a> GraphEdit<'a> {
    #[inline]
    pub fn forecast(&self) -> Option<Forecast<'_, 'a>> {
        Forecast::new(&self.graph, &self.times, self.thrift)
    }

    /// The node of a chain behind which `node` belongs if it is to be under way at `time`. The search begins at `near`.
    #[inline]
    pub fn slot_at(&self, side: usize, node: Node, near: Node, time: Time) -> Node {
        let graph = &self.graph;
        let middle = |other: Node| self.times.ends[other as usize] - graph.durations[other as usize] / 2;
        let mut behind = near;
        while graph.is_operation(behind) && middle(behind) > time {
            behind = graph.before(side, behind);
        }
        while let next = graph.after(side, behind)
            && graph.is_operation(next)
            && middle(next) <= time
        {
            behind = next;
        }
        if behind == node { graph.before(side, node) } else { behind }
    }

    /// Puts `node` after another on the alternative's machine. In an open shop, it also goes among its job's operations
    /// at about `time`.
    pub fn place(&mut self, node: Node, alternative: u32, behind: Node, time: Time) -> bool {
        self.graph.set_alternative(node, alternative);
        self.graph.relink(MACHINE, node, behind);
        if self.context.shop.kind == ShopKind::Open {
            self.graph.relink(JOB, node, self.slot_at(JOB, node, node, time));
        }
        self.graph.mend_order(node)
    }

    /// Takes back a move that has not been timed.
    pub fn restore(&mut self) {
        self.graph.undo();
        if let Some((job, target)) = self.old_target.take() {
            self.times.targets[job] = target;
        }
    }
}
