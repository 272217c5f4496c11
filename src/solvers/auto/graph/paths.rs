//! The longest paths to and from each operation, within a window of the plan that a search may change.
//!
//! A path's length is its last end, plus that operation's *delivery*. Deliveries turn due dates, deadlines and pins
//! into a makespan: a plan is better than the best, and keeps all hard rules, just if no path is longer than the
//! `horizon`. With calendars, a tail is the time from an operation's latest start to the horizon.
//!
//! All this is `RICH`. Without it, lengths are plain sums along two chains, which takes half the time.

use std::ops::Range;

use rand::RngExt;

use super::chains::{Graph, JOB, MACHINE, Node, STAFF, node_of, operation_of};
use crate::model::{Feature, OperationId, Time};
use crate::simulation::Random;
use crate::solvers::auto::engine::effort;

pub struct Paths<'a, const RICH: bool> {
    pub graph: Graph<'a>,
    /// For each node, the longest path to its end. `tails` has the longest path from its start.
    pub ends: Vec<Time>,
    pub tails: Vec<Time>,
    /// For each operation, the longest paths outside its chains: to its start, and in the next field from its end.
    pub arrivals: Vec<Time>,
    pub departures: Vec<Time>,
    /// Each job's delivery for the objective. The operations' deliveries include the hard rules too.
    job_deliveries: Vec<Time>,
    deliveries: Vec<Time>,
    horizon: Time,
    /// Places in the graph's order.
    pub window: Range<usize>,
    /// Per head, the last node of its chain before the window.
    pub entries: Vec<Node>,
    /// Where paths leave the window: a side, and the node that they go to or the operation that they end at.
    exits: Vec<(usize, Node)>,
    leavers: Vec<(Node, Time)>,
    /// The length of the longest path through the window.
    pub length: Time,
    pub critical: Vec<Node>,
    /// Per operation, its place on the critical path if it is there.
    ranks: Vec<u32>,
    /// The effort since this field was last read and reset.
    pub effort: u64,
}

impl<'a, const RICH: bool> Paths<'a, RICH> {
    /// A call of `focus` must follow.
    pub fn new(graph: Graph<'a>, job_deliveries: Vec<Time>) -> Self {
        let shop = graph.shop;
        let count = graph.order.len();
        let mut ends = vec![0; graph.links.len()];
        ends[count..][..shop.units.len()].copy_from_slice(&graph.network.first_free);
        for (job_id, job) in shop.jobs.with_ids().filter(|_| !RICH) {
            ends[graph.job_head(job_id) as usize] = graph.network.releases[job.operations.start];
        }
        Self {
            tails: vec![0; ends.len()],
            ends,
            arrivals: graph.network.releases.clone(),
            departures: vec![0; count],
            job_deliveries,
            deliveries: vec![0; count],
            horizon: 0,
            window: 0..count,
            entries: Vec::new(),
            exits: Vec::new(),
            leavers: Vec::new(),
            length: 0,
            critical: Vec::new(),
            ranks: vec![0; count],
            effort: effort::of(count + graph.network.alternatives.len(), effort::graph::BUILT),
            graph,
        }
    }

    /// Whether tails depend on the horizon, and so must be found anew for each better plan.
    pub fn minds_horizon(&self) -> bool {
        let shop = self.graph.shop;
        self.graph.network.has_calendars() || shop.has(Feature::Deadlines) || shop.has(Feature::Fixed)
    }

    #[inline]
    pub fn is_inside(&self, node: Node) -> bool {
        self.graph.places.get(node as usize).is_some_and(|&place| self.window.contains(&(place as usize)))
    }

    #[inline]
    pub fn rank(&self, node: Node) -> Option<usize> {
        self.ranks.get(node as usize).map(|&rank| rank as usize).filter(|&rank| self.critical.get(rank) == Some(&node))
    }

    /// Times the whole plan, and sets the horizon just below its value, which it returns.
    pub fn focus(&mut self, window: Range<usize>) -> Time {
        let shop = self.graph.shop;
        let count = self.graph.order.len();
        self.forward(0..count);
        let of_job = |(job, delivery): (&crate::model::Job, &Time)| {
            self.ends[job.operations.indices()].iter().max().map_or(0, |end| end + delivery)
        };
        let value = shop.jobs.iter().zip(&self.job_deliveries).map(of_job).max().unwrap_or(0);
        self.horizon = value - 1;
        self.window = window;
        let before = |limit: Option<Time>| limit.map_or(0, |limit| self.horizon - limit);
        for (job_id, job) in shop.jobs.with_ids() {
            let delivery = self.job_deliveries[job_id].max(before(job.deadline));
            self.tails[self.graph.job_head(job_id) as usize] = delivery;
            for at in job.operations.clone().filter(|_| RICH) {
                let closes = shop.has(Feature::Branches) && shop.successors.none(at);
                let pinned = before(shop.operations[at].fixed.map(|fixed| fixed.end));
                self.deliveries[at] = pinned.max(if closes { delivery } else { 0 });
            }
        }
        self.backward(0..count);
        self.find_borders();
        self.measure();
        value
    }

    fn find_borders(&mut self) {
        let graph = &self.graph;
        let count = self.graph.order.len();
        let window = self.window.clone();
        self.entries = (count as Node..graph.links.len() as Node).collect();
        let mut exits = self.entries.clone();
        let mut sides = vec![None; self.entries.len()];
        for &side in if graph.has_staff { &[MACHINE, JOB, STAFF][..] } else { &[MACHINE, JOB] } {
            let chain = |node: Node| graph.head(side, node) as usize - count;
            graph.order[..window.start].iter().for_each(|&node| self.entries[chain(node)] = node);
            for &node in graph.order[window.end..].iter().rev() {
                exits[chain(node)] = node;
                sides[chain(node)] = Some(side).filter(|&side| side != JOB);
            }
        }
        graph.order[window.clone()].iter().for_each(|&node| sides[graph.head(JOB, node) as usize - count] = Some(JOB));
        let nowhere = graph.nowhere();
        self.entries[nowhere as usize - count] = nowhere;
        sides[nowhere as usize - count] = None;
        self.exits = sides.into_iter().zip(exits).filter_map(|(side, exit)| Some((side?, exit))).collect();
        let leaving = |&node: &Node| {
            let is_last = graph.shop.has(Feature::Branches) && graph.shop.successors.none(operation_of(node));
            let mut beyond = Some(self.deliveries[node as usize]).filter(|&delivery| is_last || delivery > 0);
            graph.beyond_chains(node, true, |next| {
                beyond = beyond.max((!self.is_inside(next)).then(|| self.tails[next as usize] + self.lag(next)));
            });
            Some((node, beyond?))
        };
        self.leavers = graph.order[window].iter().filter(|_| RICH).filter_map(leaving).collect();
        self.effort += effort::of(count, effort::graph::SORTED);
    }

    /// The gap on the arcs into a node that are in no chain.
    #[inline]
    fn lag(&self, node: Node) -> Time {
        let shop = self.graph.shop;
        let travels = shop.has(Feature::Transfers) && !shop.predecessors.none(operation_of(node));
        if travels && !shop.operations[operation_of(node)].has_started() {
            shop.operations[operation_of(node)].transfer
        } else {
            0
        }
    }

    /// Sorts the list by time, which keeps short the part of it that a move has to mend.
    pub fn sort_by_time(&mut self, places: Range<usize>) {
        let ends = &self.ends;
        let tails = &self.tails;
        self.effort += effort::of(places.len(), effort::graph::SORTED);
        self.graph.sort_order(places, |node| ends[node as usize] - tails[node as usize]);
    }

    /// Updates the paths after a change between two places.
    pub fn retime(&mut self, first: usize, last: usize) {
        self.forward(first.max(self.window.start)..self.window.end);
        self.backward(self.window.start..self.window.end.min(last + 1));
        self.measure();
    }

    fn effort_per_node(&self) -> u64 {
        match (RICH, self.graph.network.has_calendars()) {
            (false, _) => effort::graph::SWEPT,
            (true, false) => effort::graph::SWEPT_WITH_GAPS,
            (true, true) => effort::graph::SWEPT_WITH_CALENDARS,
        }
    }

    fn forward(&mut self, places: Range<usize>) {
        self.effort += effort::of(places.len(), self.effort_per_node());
        let graph = &self.graph;
        let network = &self.graph.network;
        let links = &graph.links[..];
        let durations = &graph.durations[..];
        if !RICH {
            let ends = &mut self.ends[..];
            for &node in &graph.order[places] {
                let [a, b, _] = links[node as usize].before;
                ends[node as usize] = ends[a as usize].max(ends[b as usize]) + durations[node as usize];
            }
            return;
        }
        for &node in &graph.order[places] {
            let at = node as usize;
            if let Some([before, _]) = &network.arcs {
                let handed_over = before.of(OperationId::new(at)).map(|other| self.ends[other]).max();
                self.arrivals[at] = network.releases[at].max(handed_over.map_or(0, |end| end + self.lag(node)));
            }
            let [machine, job, staff] = links[at].before.map(|other| self.ends[other as usize]);
            let alternative = graph.alternative(node);
            let [setup, transfer, _] = graph.gaps[at];
            let ready =
                self.arrivals[at].max(job + transfer).max(staff).max(network.set_up(alternative, machine, setup));
            self.ends[at] = network.end(alternative, ready);
        }
    }

    fn backward(&mut self, places: Range<usize>) {
        self.effort += effort::of(places.len(), self.effort_per_node());
        let graph = &self.graph;
        let network = &self.graph.network;
        let horizon = self.horizon;
        let links = &graph.links[..];
        let durations = &graph.durations[..];
        if !RICH {
            let tails = &mut self.tails[..];
            for &node in graph.order[places].iter().rev() {
                let [a, b, _] = links[node as usize].after;
                tails[node as usize] = tails[a as usize].max(tails[b as usize]) + durations[node as usize];
            }
            return;
        }
        for &node in graph.order[places].iter().rev() {
            let at = node as usize;
            let mut departure = self.deliveries[node as usize];
            if let Some([_, after]) = &network.arcs {
                departure = after
                    .of(OperationId::new(at))
                    .map(|next| self.tails[next] + self.lag(node_of(next)))
                    .fold(departure, Time::max);
            }
            self.departures[at] = departure;
            let [machine, job, staff] = links[at].after.map(|other| other as usize);
            let rest = departure.max(self.tails[job] + graph.gaps[job][JOB]).max(self.tails[staff]);
            let next = self.tails[machine];
            let setup = graph.gaps[machine][MACHINE];
            self.tails[at] = if network.has_calendars() {
                let alternative = graph.alternative(node);
                horizon
                    - network.latest_start(
                        alternative,
                        network.latest_setup(alternative, horizon - next, setup).min(horizon - rest),
                    )
            } else {
                rest.max(next + setup) + durations[at]
            };
        }
    }

    /// The last operation of the path that leaves the window at an exit, and that path's length.
    #[inline]
    fn through(&self, &(side, exit): &(usize, Node)) -> (Node, Time) {
        let graph = &self.graph;
        let last = self.graph.before(side, exit);
        let mut free = self.ends[last as usize];
        if RICH && graph.is_operation(exit) {
            let gap = graph.gaps[exit as usize][side];
            free = if side == MACHINE { graph.network.set_up(graph.alternative(exit), free, gap) } else { free + gap };
        }
        (last, free + self.tails[exit as usize])
    }

    fn measure(&mut self) {
        let leaving = self.leavers.iter().map(|&(node, beyond)| self.ends[node as usize] + beyond);
        self.length = self.exits.iter().map(|exit| self.through(exit).1).chain(leaving).max().unwrap_or(0);
        self.effort += effort::of(self.exits.len() + self.leavers.len(), effort::graph::SWEPT);
    }

    /// The window's part of one of the longest paths, at random.
    pub fn trace_critical(&mut self, random: &mut Random) {
        let mut coins = random.random::<u64>();
        let count = self.exits.len() + self.leavers.len();
        let way_out = |at: usize| match self.exits.get(at) {
            Some(exit) => self.through(exit),
            None => {
                let (node, beyond) = self.leavers[at - self.exits.len()];
                (node, self.ends[node as usize] + beyond)
            }
        };
        let first = random.random_range(0..count.max(1));
        let last =
            (first..count).chain(0..first).map(way_out).find(|out| out.1 == self.length && self.is_inside(out.0));
        let mut node = last.map_or(self.graph.nowhere(), |last| last.0);
        self.critical.clear();
        while self.is_inside(node) {
            self.critical.push(node);
            coins = coins.rotate_left(1);
            node = self.holder(node, (coins & 1) as Time);
        }
        self.critical.reverse();
        if RICH {
            (0..).zip(&self.critical).for_each(|(rank, &node)| self.ranks[node as usize] = rank);
        }
        self.effort += effort::graph::MOVE + effort::of(self.critical.len(), 3 * self.effort_per_node());
    }

    /// The node that an operation waits for last. A `coin` of 1 gives a tie to its machine.
    #[inline]
    fn holder(&self, node: Node, coin: Time) -> Node {
        let graph = &self.graph;
        let end = |node: Node| self.ends[node as usize];
        let [machine, job, staff] = graph.links[node as usize].before;
        if !RICH {
            return if end(machine) + coin > end(job) { machine } else { job };
        }
        let [setup, transfer, _] = graph.gaps[node as usize];
        let mut latest = (graph.network.releases[node as usize], graph.nowhere());
        let mut compare = |ready: Time, other: Node| latest = if ready >= latest.0 { (ready, other) } else { latest };
        compare(end(staff), staff);
        graph.beyond_chains(node, false, |other| compare(end(other) + self.lag(node), other));
        compare(end(job) + transfer, job);
        let set_up = graph.network.set_up(graph.alternative(node), end(machine), setup);
        if set_up + coin > latest.0 { machine } else { latest.1 }
    }
}
