//! Every operation is a link in up to three chains: its machine's, its job's, and that of a person or tool. A list of
//! all operations is kept in an order that agrees with them all, and is mended locally when an operation moves. Changes
//! can be undone.

use std::ops::Range;

use super::network::{Alternative, Network};
use crate::model::{
    ActivityList, Family, Feature, JobId, MachineId, NO_FAMILY, OperationId, Shop, ShopKind, Time, UnitId,
};
use crate::solvers::auto::engine::Context;

/// An operation's number, or beyond those the head that closes a chain into a ring.
pub type Node = u32;

/// The operation of a node, which must not be a head.
#[inline(always)]
pub fn operation_of(node: Node) -> OperationId {
    OperationId::new(node as usize)
}

#[inline(always)]
pub fn node_of(operation: OperationId) -> Node {
    operation.index() as Node
}

pub const MACHINE: usize = 0;
pub const JOB: usize = 1;
pub const STAFF: usize = 2;

/// Both neighbours in each chain, by its side: `MACHINE`, `JOB` or `STAFF`.
#[derive(Clone, Copy)]
pub struct Links {
    pub before: [Node; 3],
    pub after: [Node; 3],
}

enum Change {
    Link { side: usize, node: Node, behind: Node },
    Alternative { node: Node, alternative: u32 },
    Place { place: u32, node: Node },
}

pub struct Graph<'a> {
    pub shop: &'a Shop,
    pub network: Network<'a>,
    pub links: Vec<Links>,
    pub alternatives: Vec<u32>,
    /// Each node's duration. A head's is 0.
    pub durations: Vec<Time>,
    /// Per node and side, the time between it and the node before it: a setup, or a transfer.
    pub gaps: Vec<[Time; 3]>,
    /// The sum of all durations and setups.
    pub busy: Time,
    /// Each node's family. A machine's head has the machine's initial family.
    pub families: Vec<Family>,
    pub order: Vec<Node>,
    pub places: Vec<u32>,
    /// No move changes the list beyond these places.
    pub limits: Range<usize>,
    /// The operations whose neighbours changed since the last commit.
    pub touched: Vec<Node>,
    /// Per side, whether it has any gaps.
    has_gaps: [bool; 3],
    pub has_staff: bool,
    /// In an open shop, which operations wait for other jobs depends on the plan.
    has_open_prerequisites: bool,
    journal: Vec<Change>,
    is_dragged: Vec<bool>,
    dragged: Vec<Node>,
}

impl<'a> Graph<'a> {
    pub fn new(context: &Context<'a>, plan: &ActivityList) -> Self {
        let shop = context.shop;
        let count = context.shop.operations.len();
        let nodes = count + shop.units.len() + 1 + shop.jobs.len();
        let initial = shop.initial_families();
        let families = shop.operations.iter().map(|it| it.family).chain(initial).chain(std::iter::repeat(NO_FAMILY));
        let mut graph = Self {
            shop,
            network: Network::new(context),
            links: (0..nodes as Node).map(|node| Links { before: [node; 3], after: [node; 3] }).collect(),
            alternatives: vec![0; count],
            durations: vec![0; nodes],
            gaps: vec![[0; 3]; nodes],
            families: families.take(nodes).collect(),
            order: plan.mode_ids.iter().map(|&mode_id| node_of(shop.modes[mode_id].operation)).collect(),
            places: vec![0; count],
            busy: 0,
            limits: 0..count,
            touched: Vec::new(),
            has_gaps: [shop.has(Feature::Setups), shop.has(Feature::Transfers), false],
            has_staff: shop.has(Feature::Resources),
            has_open_prerequisites: shop.kind == ShopKind::Open && shop.has(Feature::After),
            journal: Vec::new(),
            is_dragged: vec![false; nodes],
            dragged: Vec::new(),
        };
        for (place, &mode_id) in (0..).zip(&plan.mode_ids) {
            let node = graph.order[place as usize];
            let unit = plan.bookings.get(node as usize).map(|it| it.unit);
            let staff = plan.held_by(operation_of(node)).first();
            let misfit = |&alternative: &u32| {
                let alternative = &graph.network.alternatives[alternative as usize];
                (
                    alternative.mode_id != mode_id,
                    unit.is_some_and(|unit| unit != alternative.unit),
                    alternative.staff.as_ref() != staff,
                )
            };
            graph.assign(node, graph.network.alternatives_of[node as usize].clone().min_by_key(misfit).unwrap_or(0));
            graph.places[node as usize] = place;
            for side in [MACHINE, JOB, STAFF] {
                graph.link(side, node, graph.before(side, graph.head(side, node)));
            }
        }
        graph
    }

    #[inline]
    pub fn is_operation(&self, node: Node) -> bool {
        (node as usize) < self.alternatives.len()
    }

    #[inline]
    pub fn is_within_limits(&self, node: Node) -> bool {
        self.limits.contains(&(self.places[node as usize] as usize))
    }

    #[inline]
    pub fn before(&self, side: usize, node: Node) -> Node {
        self.links[node as usize].before[side]
    }

    #[inline]
    pub fn after(&self, side: usize, node: Node) -> Node {
        self.links[node as usize].after[side]
    }

    /// Its neighbours on its machine.
    #[inline]
    pub fn around(&self, node: Node) -> [Node; 2] {
        [self.before(MACHINE, node), self.after(MACHINE, node)]
    }

    #[inline]
    pub fn job(&self, node: Node) -> JobId {
        self.shop.operations[operation_of(node)].job
    }

    #[inline]
    pub fn alternative(&self, node: Node) -> &Alternative {
        &self.network.alternatives[self.alternatives[node as usize] as usize]
    }

    #[inline]
    pub fn job_head(&self, job: JobId) -> Node {
        self.nowhere() + 1 + job.index() as Node
    }

    /// The job whose head this node is, if it is one.
    #[inline]
    pub fn job_of_head(&self, node: Node) -> Option<usize> {
        node.checked_sub(self.job_head(JobId::new(0))).map(|job| job as usize)
    }

    #[inline]
    pub fn unit_head(&self, unit: UnitId) -> Node {
        self.alternatives.len() as Node + unit.index() as Node
    }

    /// Operations that are in no chain of a side all point to this spare head there, and are in no ring.
    #[inline]
    pub fn nowhere(&self) -> Node {
        (self.alternatives.len() + self.shop.units.len()) as Node
    }

    /// The heads of an alternative's machine, and of its person or tool.
    #[inline]
    pub fn heads_of(&self, alternative: &Alternative) -> [Node; 2] {
        let staff = alternative.staff.filter(|_| alternative.duration > 0).map(|resource_use| resource_use.unit);
        [alternative.queues.then_some(alternative.unit), staff]
            .map(|unit| unit.map_or(self.nowhere(), |unit| self.unit_head(unit)))
    }

    #[inline]
    pub fn head(&self, side: usize, node: Node) -> Node {
        match side {
            JOB if self.shop.has(Feature::Branches) => self.nowhere(),
            JOB => self.job_head(self.job(node)),
            _ => self.heads_of(self.alternative(node))[usize::from(side == STAFF)],
        }
    }

    /// The setup of a node that is done in this alternative, directly after the node `behind`.
    #[inline(always)]
    pub fn setup(&self, alternative: &Alternative, behind: Node, node: Node) -> Time {
        if !self.has_gaps[MACHINE] {
            return 0;
        }
        let from = self.families[behind as usize];
        let to = self.families[node as usize];
        alternative.setup
            + match alternative.changeover {
                Some(changeover) => changeover * Time::from((from != to) & (from != NO_FAMILY) & (to != NO_FAMILY)),
                None => self.shop.machines[MachineId::new(alternative.machine as usize)].setup(from, to),
            }
    }

    /// What `node`'s gap would be after the node `behind`. Work that has begun is not checked against setups or
    /// transfers.
    #[inline(always)]
    pub fn gap(&self, side: usize, behind: Node, node: Node) -> Time {
        if !self.has_gaps[side] || !self.is_operation(node) {
            return 0;
        }
        let alternative = self.alternative(node);
        let operation = &self.shop.operations[operation_of(node)];
        match side {
            _ if !alternative.is_simple && operation.has_started() => 0,
            MACHINE if alternative.queues => self.setup(alternative, behind, node),
            JOB if self.is_operation(behind) => operation.transfer,
            _ => 0,
        }
    }

    /// The operations of a chain, in order.
    pub fn chain(&self, side: usize, head: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(self.after(side, head)), move |&node| Some(self.after(side, node)))
            .take_while(|&node| self.is_operation(node))
    }

    /// Calls `each` with the nodes that directly follow `node`, or else precede it. Heads may be among them.
    #[inline]
    pub fn neighbours(&self, node: Node, following: bool, mut each: impl FnMut(Node)) {
        let links = &self.links[node as usize];
        let [on_machine, in_job, with_staff] = if following { links.after } else { links.before };
        each(on_machine);
        each(in_job);
        if self.has_staff {
            each(with_staff);
        }
        self.beyond_chains(node, following, each);
    }

    /// As [`Graph::neighbours`], for those that share no chain with `node`.
    #[inline]
    pub fn beyond_chains(&self, node: Node, following: bool, mut each: impl FnMut(Node)) {
        let in_job = |node: Node| if following { self.after(JOB, node) } else { self.before(JOB, node) };
        if let Some(arcs) = &self.network.arcs {
            arcs[usize::from(following)].of(operation_of(node)).for_each(|other| each(node_of(other)));
        } else if self.has_open_prerequisites && !self.is_operation(in_job(node)) {
            let job = self.shop.job_of(operation_of(node));
            let others = if following { &job.followers } else { &job.after };
            others.iter().for_each(|&other| each(in_job(self.job_head(other))));
        }
    }

    /// Gives `node` another alternative. A `relink` into that alternative's units must follow.
    pub fn set_alternative(&mut self, node: Node, alternative: u32) {
        self.journal.push(Change::Alternative { node, alternative: self.alternatives[node as usize] });
        self.assign(node, alternative);
    }

    /// Puts `node` directly behind another in one of its chains. `mend_order` must follow.
    pub fn relink(&mut self, side: usize, node: Node, behind: Node) {
        let before = self.before(side, node);
        let after = self.after(side, node);
        self.journal.push(Change::Link { side, node, behind: before });
        self.unlink(side, node);
        self.link(side, node, behind);
        let changed = [node, after, self.after(side, node), before, behind];
        let count = self.alternatives.len() as Node;
        // In a job's chain, which operation is last matters to holds and to the jobs that come after it.
        self.touched.extend(changed[..if side == JOB { 5 } else { 3 }].iter().filter(|&&node| node < count));
        if side == JOB {
            for &follower in &self.shop.job_of(operation_of(node)).followers {
                self.touched.push(self.after(JOB, self.job_head(follower)));
            }
        }
    }

    /// Moves `node` in the list to where its new links want it, dragging along what depends on it. False if the links
    /// form a cycle or reach beyond the limits; then the change must be undone.
    pub fn mend_order(&mut self, node: Node) -> bool {
        let place = self.places[node as usize];
        let mut latest = place;
        let mut earliest = place;
        let place_of = |other: Node| self.places.get(other as usize).copied().unwrap_or(place);
        self.neighbours(node, false, |before| latest = latest.max(place_of(before)));
        self.neighbours(node, true, |after| earliest = earliest.min(place_of(after)));
        match (latest > place, earliest < place) {
            _ if (earliest as usize) < self.limits.start || latest as usize >= self.limits.end => false,
            (false, false) => true,
            (true, false) => self.drag(node, place..=latest, true),
            (false, true) => self.drag(node, (earliest..=place).rev(), false),
            (true, true) => false,
        }
    }

    /// Moves `node`, which is the first of `window`, past the window's other operations. All that depends on it moves
    /// with it.
    fn drag(&mut self, node: Node, window: impl Iterator<Item = u32> + Clone, forward: bool) -> bool {
        let mut free = window.clone();
        for place in window {
            let other = self.order[place as usize];
            self.journal.push(Change::Place { place, node: other });
            let mut hangs = other == node;
            self.neighbours(other, !forward, |holder| hangs |= self.is_dragged[holder as usize]);
            if hangs {
                self.is_dragged[other as usize] = true;
                self.dragged.push(other);
            } else if let Some(place) = free.next() {
                self.order[place as usize] = other;
                self.places[other as usize] = place;
            }
        }
        let mut is_cyclic = false;
        self.neighbours(node, !forward, |holder| is_cyclic |= self.is_dragged[holder as usize]);
        for (other, place) in self.dragged.drain(..).zip(free) {
            self.order[place as usize] = other;
            self.places[other as usize] = place;
            self.is_dragged[other as usize] = false;
        }
        !is_cyclic
    }

    /// How much has changed since the last commit, as a measure of effort.
    pub fn changes(&self) -> u64 {
        self.journal.len() as u64
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.touched.clear();
    }

    pub fn undo(&mut self) {
        while let Some(change) = self.journal.pop() {
            match change {
                Change::Link { side, node, behind } => {
                    self.unlink(side, node);
                    self.link(side, node, behind);
                }
                Change::Alternative { node, alternative } => {
                    self.assign(node, alternative);
                    self.mend_gap(MACHINE, node);
                }
                Change::Place { place, node } => {
                    (self.order[place as usize], self.places[node as usize]) = (node, place)
                }
            }
        }
        self.touched.clear();
    }

    /// Lists the operations at some `places` by `key`, which must never fall along a chain.
    pub fn sort_order(&mut self, places: Range<usize>, key: impl Fn(Node) -> Time) {
        self.order[places.clone()].sort_by_key(|&node| key(node));
        places.for_each(|place| self.places[self.order[place] as usize] = place as u32);
    }

    /// Lists the operations from the place `first` on as given, each with its alternative. `entries` has, for each
    /// head, the last node of its chain before them.
    pub fn rearrange(&mut self, first: usize, listed: &[(Node, u32)], entries: &[Node]) {
        let mut lasts = entries.to_vec();
        for side in [MACHINE, JOB, STAFF] {
            listed.iter().for_each(|&(node, _)| self.unlink(side, node));
        }
        for (place, &(node, alternative)) in (first..).zip(listed) {
            self.order[place] = node;
            self.places[node as usize] = place as u32;
            self.assign(node, alternative);
            for side in [MACHINE, JOB, STAFF] {
                let head = self.head(side, node);
                let last = &mut lasts[head as usize - self.alternatives.len()];
                self.link(side, node, if head == self.nowhere() { head } else { std::mem::replace(last, node) });
            }
        }
    }

    pub fn write_plan(&self, plan: &mut ActivityList) {
        plan.clear();
        plan.mode_ids.extend(self.order.iter().map(|&node| self.alternative(node).mode_id));
        for node in (0..self.alternatives.len()).filter(|_| self.shop.needs_bookings()) {
            let alternative = self.alternative(node as Node);
            plan.book(self.shop, OperationId::new(node), alternative.unit, false, alternative.staff.as_slice());
        }
    }

    fn assign(&mut self, node: Node, alternative: u32) {
        self.busy += self.network.alternatives[alternative as usize].duration - self.durations[node as usize];
        self.alternatives[node as usize] = alternative;
        self.durations[node as usize] = self.network.alternatives[alternative as usize].duration;
    }

    #[inline(always)]
    fn mend_gap(&mut self, side: usize, node: Node) {
        if self.has_gaps[side] {
            let gap = self.gap(side, self.before(side, node), node);
            let old = std::mem::replace(&mut self.gaps[node as usize][side], gap);
            self.busy += if side == MACHINE { gap - old } else { 0 };
        }
    }

    fn unlink(&mut self, side: usize, node: Node) {
        let before = self.before(side, node);
        let after = self.after(side, node);
        self.links[before as usize].after[side] = after;
        self.links[after as usize].before[side] = before;
        self.mend_gap(side, after);
    }

    fn link(&mut self, side: usize, node: Node, behind: Node) {
        let after = self.after(side, behind);
        let links = &mut self.links[node as usize];
        links.before[side] = behind;
        links.after[side] = after;
        if behind != self.nowhere() {
            self.links[behind as usize].after[side] = node;
            self.links[after as usize].before[side] = node;
        }
        self.mend_gap(side, node);
        self.mend_gap(side, after);
    }
}
