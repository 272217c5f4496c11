//! An operation of the critical path gets another alternative, at the best place in that alternative's chains
//! (Mastrolilli and Gambardella 2000).

use super::chains::{JOB, MACHINE, Node, STAFF};
use super::network::Alternative;
use super::paths::Paths;
use crate::model::Time;
use crate::solvers::auto::engine::effort;

const SIDES: [usize; 2] = [MACHINE, STAFF];

#[derive(Clone, Copy)]
pub struct Reassignment {
    pub node: Node,
    pub alternative: u32,
    /// The nodes that it follows on its machine, and with its person or tool.
    behind: [Node; 2],
}

impl<const RICH: bool> Paths<'_, RICH> {
    /// Calls `each` with every reassignment, its path's length, and its score. The score adds a `toll` on longer work,
    /// which takes time from all other paths. It may be at most what `each` last returned, or at first `bar`. Returns
    /// the effort.
    pub fn reassignments(
        &self,
        cursors: &mut Vec<Node>,
        toll: f32,
        mut bar: Time,
        mut each: impl FnMut(Reassignment, [Time; 2]) -> Time,
    ) -> u64 {
        let graph = &self.graph;
        let mut passed = 0;

        // How far each unit's chain has been followed. The path runs forward in time, so the cursors mostly do too.
        cursors.clear();
        cursors.extend_from_slice(&self.entries[..=graph.shop.units.len()]);
        for &node in &self.critical {
            let at = node as usize;
            let next = graph.after(JOB, node) as usize;
            let mut ready = self.ends[graph.before(JOB, node) as usize];
            let mut rest = self.tails[next];
            if RICH {
                ready = self.arrivals[at].max(ready + graph.gaps[at][JOB]);
                rest = self.departures[at].max(rest + graph.gaps[next][JOB]);
            }
            for index in
                graph.network.alternatives_of[at].clone().filter(|&alternative| alternative != graph.alternatives[at])
            {
                let alternative = &graph.network.alternatives[index as usize];
                let surcharge = ((alternative.duration - graph.durations[at]) as f32 * toll) as Time;
                passed += 1;
                if ready + alternative.duration + rest + surcharge > bar {
                    continue;
                }
                let heads = graph.heads_of(alternative);
                let mut behind = [graph.nowhere(); 2];
                for unit in 0..if RICH && graph.has_staff { 2 } else { 1 } {
                    let chain = heads[unit] as usize - graph.alternatives.len();
                    cursors[chain] = self.last_done(SIDES[unit], cursors[chain], ready, &mut passed);
                    behind[unit] =
                        if cursors[chain] == node { graph.before(SIDES[unit], node) } else { cursors[chain] };
                }
                let (length, behind) = self.best_place(node, alternative, behind, [ready, rest], &mut passed);
                bar = each(Reassignment { node, alternative: index, behind }, [length, length + surcharge]);
            }
        }
        effort::of(passed, if RICH { effort::graph::TRIED_WITH_GAPS } else { effort::graph::TRIED })
    }

    /// The last node of a chain that has ended by `time`. A place behind it costs nothing, and comes after all that
    /// the operation follows.
    #[inline(always)]
    fn last_done(&self, side: usize, mut cursor: Node, time: Time, passed: &mut usize) -> Node {
        while self.ends[cursor as usize] > time && self.is_inside(cursor) {
            cursor = self.graph.before(side, cursor);
        }
        while let next = self.graph.after(side, cursor)
            && self.ends[next as usize] <= time
            && self.is_inside(next)
        {
            cursor = next;
            *passed += 1;
        }
        cursor
    }

    /// Goes on from the places `behind`, each time past the operation with the longer tail.
    #[inline(always)]
    fn best_place(
        &self,
        node: Node,
        alternative: &Alternative,
        mut behind: [Node; 2],
        [ready, rest]: [Time; 2],
        passed: &mut usize,
    ) -> (Time, [Node; 2]) {
        let graph = &self.graph;
        let mut best = (Time::MAX, behind);
        let end = |node: Node| self.ends[node as usize];
        let tail = |node: Node| self.tails[node as usize];
        let next_in = |side: usize, behind: Node| match graph.after(side, behind) {
            next if RICH && next == node => graph.after(side, node),
            next => next,
        };
        *passed += 4;
        loop {
            let mut next = [next_in(MACHINE, behind[0]), graph.nowhere()];
            let length = if RICH {
                next[1] = next_in(STAFF, behind[1]);
                let set_up =
                    graph.network.set_up(alternative, end(behind[0]), graph.setup(alternative, behind[0], node));
                let onward = rest.max(tail(next[1])).max(tail(next[0]) + graph.gap(MACHINE, node, next[0]));
                graph.network.end(alternative, ready.max(set_up).max(end(behind[1]))) + onward
            } else {
                ready.max(end(behind[0])) + alternative.duration + rest.max(tail(next[0]))
            };
            best = if length < best.0 { (length, behind) } else { best };
            let unit = usize::from(RICH && tail(next[1]) > tail(next[0]));
            if tail(next[unit]) <= rest
                || !self.is_inside(next[unit])
                || end(next[unit]) + alternative.duration + rest >= best.0
            {
                return best;
            }
            behind[unit] = next[unit];
            *passed += 2;
        }
    }

    /// Relinks the graph. False if that closes a cycle.
    pub fn reassign(&mut self, Reassignment { node, alternative, behind }: Reassignment) -> bool {
        let graph = &mut self.graph;
        graph.set_alternative(node, alternative);
        // The order can be mended for one new chain at a time.
        if graph.has_staff {
            graph.relink(STAFF, node, graph.nowhere());
        }
        graph.relink(MACHINE, node, behind[0]);
        if !graph.mend_order(node) {
            return false;
        }
        if graph.has_staff {
            graph.relink(STAFF, node, behind[1]);
        }
        !graph.has_staff || graph.mend_order(node)
    }
}
