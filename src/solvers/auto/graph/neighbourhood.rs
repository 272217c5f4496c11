//! Heads, tails and the critical path of a graph, and estimates of what each move on that path would make of them.

use rand::RngExt;

use super::chains::{Graph, JOB, MACHINE, Node};
use crate::model::{Plan, Shop, ShopKind, Time};
use crate::simulation::Random;
use crate::solvers::auto::engine::effort;

#[derive(Clone, Copy)]
pub enum Move {
    /// The path's operation `from` goes to the far side of its operation `to`, in the chain of their block.
    Shift {
        side: usize,
        from: usize,
        to: usize,
    },
    Reassign {
        node: Node,
        mode: u32,
        behind: Node,
    },
}

pub struct Neighbourhood<'a> {
    pub graph: Graph<'a>,
    /// Per node: the longest path to its end, and from its start.
    ends: Vec<Time>,
    tails: Vec<Time>,
    pub makespan: Time,
    pub path: Vec<Node>,
    /// The effort since this was last taken.
    pub effort: u64,
}

impl<'a> Neighbourhood<'a> {
    /// Operations further apart in a block are not swapped, which bounds an iteration's time in large shops.
    const REACH: usize = 24;

    pub fn new(shop: &'a Shop, plan: &Plan) -> Self {
        let graph = Graph::new(shop, plan);
        let mut ends = vec![0; graph.links.len()];
        for (index, job) in shop.jobs.iter().enumerate() {
            ends[graph.job_head(index) as usize] = shop.operations[job.operations.start].earliest - shop.origin;
        }
        let mut new = Self { tails: vec![0; ends.len()], ends, graph, makespan: 0, path: Vec::new(), effort: 0 };
        new.retime(0, new.graph.order.len() - 1);
        new
    }

    /// Lists the operations by time, which keeps the part that a move has to mend short.
    pub fn sort_by_time(&mut self) {
        let (ends, tails) = (&self.ends, &self.tails);
        self.graph.sort_order(|node| ends[node as usize] - tails[node as usize]);
        self.effort += effort::of(self.graph.order.len(), effort::graph::SORTED);
    }

    fn retime(&mut self, first: usize, last: usize) {
        let (graph, ends, tails) = (&self.graph, &mut self.ends[..], &mut self.tails[..]);
        let (links, durations) = (&graph.links[..], &graph.durations[..]);
        for &node in &graph.order[first..] {
            let [a, b] = links[node as usize].before;
            ends[node as usize] = ends[a as usize].max(ends[b as usize]) + durations[node as usize];
        }
        for &node in graph.order[..=last].iter().rev() {
            let [a, b] = links[node as usize].after;
            tails[node as usize] = tails[a as usize].max(tails[b as usize]) + durations[node as usize];
        }
        let heads = &links[graph.job_head(0) as usize..];
        self.makespan = heads.iter().map(|head| ends[head.before[JOB] as usize]).max().unwrap_or(0);
        self.effort += (2 * (graph.order.len() - first + last) + 2 * heads.len()) as u64;
    }

    /// False, with nothing changed, if the move closes a cycle.
    pub fn apply(&mut self, step: Move) -> bool {
        let (side, node, behind) = match step {
            Move::Shift { side, from, to } if from < to => (side, self.path[from], self.path[to]),
            Move::Shift { side, from, to } => (side, self.path[from], self.graph.before(side, self.path[to])),
            Move::Reassign { node, mode, behind } => {
                self.graph.set_mode(node, mode);
                (MACHINE, node, behind)
            }
        };
        let left = self.graph.before(side, node);
        self.graph.relink(side, node, behind);
        if !self.graph.mend_order(node) {
            self.graph.undo();
            return false;
        }
        let changed = self.graph.touched.iter().chain([&left]).filter_map(|&node| self.graph.places.get(node as usize));
        let (first, last) = changed.fold((u32::MAX, 0), |(first, last), &place| (first.min(place), last.max(place)));
        self.effort += 60 + 5 * self.graph.changes();
        self.retime(first as usize, last as usize);
        self.graph.commit();
        true
    }

    /// One of the critical paths, at random.
    pub fn trace_path(&mut self, random: &mut Random) {
        let (graph, mut coins) = (&self.graph, random.random::<u64>());
        let (jobs, first) = (graph.shop.jobs.len(), random.random_range(0..graph.shop.jobs.len()));
        let lasts = (first..jobs).chain(0..first).map(|job| graph.before(JOB, graph.job_head(job)));
        let mut node = { lasts }.find(|&last| self.ends[last as usize] == self.makespan).unwrap_or(graph.nowhere());
        self.path.clear();
        while graph.is_operation(node) {
            self.path.push(node);
            let [a, b] = graph.links[node as usize].before;
            coins = coins.rotate_left(1);
            node = if self.ends[a as usize] + (coins & 1) as Time > self.ends[b as usize] { a } else { b };
        }
        self.path.reverse();
        self.effort += 40 + 6 * self.path.len() as u64;
    }

    /// N7 (Zhang, Li, Guan and Rao 2007): in each block of the path, an inner operation goes to either end, or an end
    /// goes inside.
    pub fn shifts(&mut self, mut each: impl FnMut(&Self, Move, Time)) {
        let sides: &[usize] = if self.graph.shop.kind == ShopKind::Open { &[MACHINE, JOB] } else { &[MACHINE] };
        let mut passed = 0;
        for &side in sides {
            let mut first = 0;
            for last in 0..self.path.len() {
                if self.path.get(last + 1) == Some(&self.graph.after(side, self.path[last])) {
                    continue;
                }
                let mut offer = |from: usize, to: usize| {
                    if let Some(estimate) = self.estimate(side, from, to) {
                        passed += 4 + from.abs_diff(to);
                        each(self, Move::Shift { side, from, to }, estimate);
                    }
                };
                // Reordering the path's own beginning or end cannot shorten it, unless releases hold the beginning.
                let minds_first =
                    first > 0 || self.ends[self.path[0] as usize] > self.graph.durations[self.path[0] as usize];
                let minds_last = last + 1 < self.path.len();
                for other in (first + 1..=last.min(first + Self::REACH)).filter(|&other| minds_first || other == last) {
                    offer(other, first);
                    if other > first + 1 {
                        offer(first, other);
                    }
                }
                for other in (last.saturating_sub(Self::REACH).max(first + 1)..last).filter(|_| minds_last) {
                    offer(other, last);
                    if other + 1 < last {
                        offer(last, other);
                    }
                }
                first = last + 1;
            }
        }
        self.effort += 6 * passed as u64 + 3 * self.path.len() as u64;
    }

    /// The longest path through the reordered operations (Balas and Vazacopoulos 1998). `None` if a cycle may result.
    #[inline]
    fn estimate(&self, side: usize, from: usize, to: usize) -> Option<Time> {
        let (graph, node, target, other) = (&self.graph, self.path[from], self.path[to], 1 - side);
        let (end, tail) = (|node: Node| self.ends[node as usize], |node: Node| self.tails[node as usize]);
        let duration = |node: Node| graph.durations[node as usize];
        let (mut time, mut longest) = (0, 0);
        let mut pass = |node: Node, ready: Time| {
            let links = &graph.links[node as usize];
            time = time.max(ready).max(end(links.before[other])) + duration(node);
            longest = longest.max(time + tail(links.after[other]));
        };
        let next = if from < to {
            let held = graph.after(other, node);
            if tail(held) - duration(held) >= tail(target) && end(held) <= end(target) - duration(target)
                || held == target
            {
                return None;
            }
            let ready = end(graph.before(side, node));
            self.path[from + 1..=to].iter().for_each(|&passed| pass(passed, ready));
            pass(node, ready);
            graph.after(side, target)
        } else {
            let holder = graph.before(other, node);
            if end(holder) - duration(holder) >= end(target)
                && tail(holder) <= tail(target) - duration(target)
                && graph.is_operation(holder)
                || holder == target
            {
                return None;
            }
            let ready = end(graph.before(side, target));
            pass(node, ready);
            self.path[to..from].iter().for_each(|&passed| pass(passed, ready));
            graph.after(side, node)
        };
        Some(longest.max(time + tail(next)))
    }

    /// For each critical operation and each of its other machines, the best place there (Mastrolilli and Gambardella
    /// 2000).
    pub fn reassignments(&mut self, mut each: impl FnMut(&Self, Move, Time)) {
        let (graph, mut passed) = (&self.graph, 0);
        let (end, tail) = (|node: Node| self.ends[node as usize], |node: Node| self.tails[node as usize]);
        for &node in &self.path {
            let (holder, held) = (graph.before(JOB, node), graph.after(JOB, node));
            let modes = graph.shop.operations[node as usize].modes.clone().map(|mode| mode as u32);
            for mode in modes.filter(|&mode| mode != graph.modes[node as usize]) {
                let mut behind = graph.machine_head(mode);
                // Behind all that ends before the job is ready costs nothing, and puts it behind its own predecessors.
                while let next = graph.after(MACHINE, behind)
                    && graph.is_operation(next)
                    && end(next) <= end(holder)
                {
                    (behind, passed) = (next, passed + 1);
                }
                let mut best = (Time::MAX, behind);
                loop {
                    let next = graph.after(MACHINE, behind);
                    best = best.min((end(behind).max(end(holder)) + tail(next).max(tail(held)), behind));
                    if !graph.is_operation(next) || tail(next) <= tail(held) {
                        break;
                    }
                    (behind, passed) = (next, passed + 2);
                }
                passed += 8;
                each(
                    self,
                    Move::Reassign { node, mode, behind: best.1 },
                    best.0 + graph.shop.modes[mode as usize].duration,
                );
            }
        }
        self.effort += 5 * passed / 2;
    }
}
