//! An operation of the critical path goes elsewhere in its block, the run of the path along one chain.

use std::ops::RangeInclusive;

use super::chains::{JOB, MACHINE, Node, STAFF};
use super::paths::Paths;
use crate::model::{Feature, ShopKind, Time};
use crate::solvers::auto::engine::effort;

/// Operations further apart in a block are not swapped, which bounds an iteration's time in large shops.
const REACH: usize = 40;
/// The same for shifts that save a setup.
const INNER_REACH: usize = 10;

/// The path's operation `from` goes to the far side of its operation `to`.
#[derive(Clone, Copy)]
pub struct Shift {
    side: usize,
    pub from: usize,
    pub to: usize,
}

impl Shift {
    fn ranks(self) -> RangeInclusive<usize> {
        self.from.min(self.to)..=self.from.max(self.to)
    }
}

impl<const RICH: bool> Paths<'_, RICH> {
    /// N7 (Zhang, Li, Guan and Rao 2007): in each block, an inner operation goes to either end, or an end goes inside.
    /// Offers those that may be no longer than what `each` last returned. Returns the effort.
    pub fn shifts(&self, mut each: impl FnMut(Shift, Time) -> Time) -> u64 {
        let mut bar = Time::MAX;
        let graph = &self.graph;
        let path = &self.critical;
        let mut passed = 0;
        let (Some(&opening), Some(&closing)) = (path.first(), path.last()) else { return 0 };
        let has_setups = RICH && graph.shop.has(Feature::Setups);
        // Reordering the beginning or the end of the whole plan cannot shorten it.
        let is_held = RICH || self.ends[opening as usize] > graph.shop.origin + graph.durations[opening as usize];
        let is_awaited = RICH || self.tails[closing as usize] > graph.durations[closing as usize];
        let sides = [(MACHINE, true), (JOB, graph.shop.kind == ShopKind::Open), (STAFF, RICH && graph.has_staff)];
        for (side, _) in sides.into_iter().filter(|side| side.1) {
            let mut offer = |from: usize, to: usize| {
                if let Some(estimate) = self.estimate(Shift { side, from, to }, bar, &mut passed) {
                    bar = each(Shift { side, from, to }, estimate);
                }
            };
            let mut first = 0;
            for last in 0..path.len() {
                if path.get(last + 1) == Some(&graph.after(side, path[last])) {
                    continue;
                }
                let minds_first = first > 0 || is_held;
                let minds_last = last + 1 < path.len() || is_awaited;
                for other in (first + 1..=last.min(first + REACH)).filter(|&other| minds_first || other == last) {
                    offer(other, first);
                    if other > first + 1 {
                        offer(first, other);
                    }
                }
                for other in (last.saturating_sub(REACH).max(first + 1)..last).filter(|_| minds_last) {
                    offer(other, last);
                    if other + 1 < last {
                        offer(last, other);
                    }
                }
                if has_setups && side == MACHINE {
                    self.inner_shifts(first, last, &mut offer);
                }
                first = last + 1;
            }
        }
        effort::of(passed + path.len() / 2, if RICH { effort::graph::PASSED_WITH_GAPS } else { effort::graph::PASSED })
    }

    /// The shifts inside a block that save setup time. Other inner shifts change no path, and would hold the search on
    /// a plateau.
    fn inner_shifts(&self, first: usize, last: usize, offer: &mut impl FnMut(usize, usize)) {
        let graph = &self.graph;
        let path = &self.critical;
        let setup = |rank: usize| graph.gaps[path[rank] as usize][MACHINE];
        let gap = |behind: usize, rank: usize| graph.gap(MACHINE, path[behind], path[rank]);
        for from in first + 1..last {
            let saved = setup(from) + setup(from + 1) - gap(from - 1, from + 1);
            let reach = if saved > 0 { INNER_REACH } else { 0 };
            for behind in (from.saturating_sub(reach).max(first)..last.min(from + reach))
                .filter(|&it| it != from && it + 1 != from)
            {
                if gap(behind, from) + gap(from, behind + 1) - setup(behind + 1) < saved {
                    offer(from, if behind < from { behind + 1 } else { behind });
                }
            }
        }
    }

    /// A node's neighbour in another chain than the shift's. Operations that share both their units change places in
    /// both, so those are passed over.
    #[inline(always)]
    fn outside(&self, shift: Shift, side: usize, node: Node, following: bool) -> Node {
        let neighbour =
            |node: Node| if following { self.graph.after(side, node) } else { self.graph.before(side, node) };
        let mut other = neighbour(node);
        while side != JOB && self.graph.has_staff && self.rank(other).is_some_and(|it| shift.ranks().contains(&it)) {
            other = neighbour(other);
        }
        other
    }

    /// Whether the shift may close a cycle, through an operation that depends on the moved one.
    #[inline(always)]
    fn is_risky(&self, shift: Shift) -> bool {
        let graph = &self.graph;
        let node = self.critical[shift.from];
        let target = self.critical[shift.to];
        let is_later = shift.from < shift.to;
        let leads_to = |a: Node, b: Node| {
            let a = a as usize;
            let b = b as usize;
            self.tails[a] - graph.durations[a] >= self.tails[b] && self.ends[a] <= self.ends[b] - graph.durations[b]
        };
        let closes = |other: Node| {
            let is_linked = if is_later { leads_to(other, target) } else { leads_to(target, other) };
            other == target || (is_linked && graph.is_operation(other))
        };
        if !RICH {
            return closes(if is_later {
                graph.after(1 - shift.side, node)
            } else {
                graph.before(1 - shift.side, node)
            });
        }
        let mut is_risky = others(shift.side).into_iter().any(|side| closes(self.outside(shift, side, node, is_later)));
        graph.beyond_chains(node, is_later, |other| is_risky |= closes(other));
        is_risky
    }

    /// What the shift's chain alone takes, and what the moved operation's job does; without calendars, a lower bound
    /// that needs no pass over the block.
    #[inline(always)]
    fn least_length(&self, Shift { side, from, to }: Shift, [previous, next]: [Node; 2]) -> Time {
        let graph = &self.graph;
        let path = &self.critical;
        if side != MACHINE || (RICH && (graph.network.has_calendars() || graph.has_staff)) {
            return 0;
        }
        let node = path[from];
        let first = path[from.min(to)];
        let last = path[from.max(to)];
        let gap = |behind: Node, node: Node| if RICH { graph.gap(MACHINE, behind, node) } else { 0 };
        let old_gap = |node: Node| if RICH { graph.gaps[node as usize][MACHINE] } else { 0 };
        let end = |node: Node| self.ends[node as usize];
        let duration = |node: Node| graph.durations[node as usize];
        let busy = end(last) - end(first) + duration(first);
        let [job_before, job_after] = [graph.before(JOB, node), graph.after(JOB, node)];
        if from < to {
            let opener = path[from + 1];
            let start = end(graph.before(JOB, opener)).max(end(previous) + gap(previous, opener));
            start + busy - old_gap(opener)
                + gap(last, node)
                + self.tails[job_after as usize].max(gap(node, next) + self.tails[next as usize])
        } else {
            let closer = path[from - 1];
            let start = end(job_before).max(end(previous) + gap(previous, node));
            let rest = self.tails[graph.after(JOB, closer) as usize].max(gap(closer, next) + self.tails[next as usize]);
            start + busy - old_gap(node) + gap(node, first) + rest
        }
    }

    /// The longest path through the reordered operations (Balas and Vazacopoulos 1998). `None` if a cycle may result.
    #[inline(always)]
    fn estimate(&self, shift: Shift, bar: Time, passed: &mut usize) -> Option<Time> {
        let graph = &self.graph;
        let path = &self.critical;
        let Shift { side, from, to } = shift;
        let mut previous = graph.before(side, path[from.min(to)]);
        let next = graph.after(side, path[from.max(to)]);
        *passed += 2;
        if self.least_length(shift, [previous, next]) > bar || self.is_risky(shift) {
            return None;
        }
        *passed += 2 + from.abs_diff(to);
        let mut time = self.ends[previous as usize];
        let mut longest = 0;
        let mut pass = |node: Node| {
            let at = node as usize;
            let links = &graph.links[node as usize];
            if !RICH {
                time = time.max(self.ends[links.before[1 - side] as usize]) + graph.durations[at];
                longest = longest.max(time + self.tails[links.after[1 - side] as usize]);
                return;
            }
            let alternative = graph.alternative(node);
            let gap = graph.gap(side, previous, node);
            let free = if side == MACHINE { graph.network.set_up(alternative, time, gap) } else { time + gap };
            let mut ready = free.max(self.arrivals[at]);
            let mut rest = self.departures[at];
            for other in others(side) {
                let [before, after] =
                    [false, true].map(|following| self.outside(shift, other, node, following) as usize);
                ready = ready.max(self.ends[before] + graph.gaps[at][other]);
                rest = rest.max(self.tails[after] + graph.gaps[after][other]);
            }
            time = graph.network.end(alternative, ready);
            previous = node;
            longest = longest.max(time + rest);
        };
        if from < to {
            path[from + 1..=to].iter().for_each(|&passed| pass(passed));
            pass(path[from]);
        } else {
            pass(path[from]);
            path[to..from].iter().for_each(|&passed| pass(passed));
        }
        Some(longest.max(time + self.tails[next as usize] + if RICH { graph.gap(side, previous, next) } else { 0 }))
    }

    /// Relinks the graph. False if that closes a cycle.
    pub fn shift(&mut self, shift: Shift) -> bool {
        let node = self.critical[shift.from];
        let is_later = shift.from < shift.to;
        let shared = (RICH && self.graph.has_staff && shift.side != JOB).then(|| {
            let side = MACHINE + STAFF - shift.side;
            let beyond = self.outside(shift, side, node, is_later);
            (side, if is_later { self.graph.before(side, beyond) } else { beyond })
        });
        let target = self.critical[shift.to];
        self.graph.relink(shift.side, node, if is_later { target } else { self.graph.before(shift.side, target) });
        if let Some((side, behind)) = shared.filter(|&(_, behind)| behind != node) {
            self.graph.relink(side, node, behind);
        }
        self.graph.mend_order(node)
    }
}

#[inline(always)]
fn others(side: usize) -> [usize; 2] {
    [[JOB, STAFF], [MACHINE, STAFF], [MACHINE, JOB]][side]
}
