//! What a tick of delay costs at each operation, when the goal is a sum over jobs: the prices of all jobs whose
//! critical paths run through it. Delays only grow as they spread, and gains only shrink. So these prices show that a
//! move costs too much long before its effects have been followed to the end.

use super::chains::{Graph, Node};
use super::worklist::Worklist;

pub struct MarginalDelayCosts {
    /// For each operation, the node that it waits for last. The next fields have its own price if it ends its job, and
    /// the sum of that with the prices of all that waits for it.
    pub holders: Vec<Node>,
    pub own: Vec<f32>,
    pub total: Vec<f32>,
}

impl MarginalDelayCosts {
    pub fn new(graph: &Graph) -> Self {
        let nodes = graph.links.len();
        Self { holders: vec![graph.nowhere(); nodes], own: vec![0.0; nodes], total: vec![0.0; nodes] }
    }

    /// Notes an operation's new holder and price. [`MarginalDelayCosts::spread`] must follow.
    #[inline]
    pub fn set(&mut self, graph: &Graph, node: Node, holder: Node, own: f32, stale: &mut Worklist) {
        let old = std::mem::replace(&mut self.holders[node as usize], holder);
        if old != holder {
            stale.add(graph, old);
            stale.add(graph, holder);
        }
        if std::mem::replace(&mut self.own[node as usize], own) != own {
            stale.add(graph, node);
        }
    }

    /// Returns how many operations it has looked at.
    pub fn spread(&mut self, graph: &Graph, stale: &mut Worklist) -> usize {
        let mut count = 0;
        while let Some(place) = stale.take_last() {
            let node = graph.order[place];
            let mut previous = graph.nowhere();
            let mut total = self.own[node as usize];
            graph.neighbours(node, true, |next| {
                let is_new = std::mem::replace(&mut previous, next) != next;
                total += if is_new & (self.holders[next as usize] == node) { self.total[next as usize] } else { 0.0 };
            });
            if std::mem::replace(&mut self.total[node as usize], total) != total {
                stale.add(graph, self.holders[node as usize]);
            }
            count += 1;
        }
        count
    }
}
