//! Every operation is a link in two chains, its machine's and its job's. A list of all operations is kept in an order
//! that agrees with both, and is mended locally when an operation moves. Changes can be undone.

use crate::model::{Plan, Shop, Time};

/// An operation's number, or beyond those the head that closes a chain into a ring.
pub type Node = u32;

pub const MACHINE: usize = 0;
pub const JOB: usize = 1;

/// Both neighbours in both chains; each pair is indexed by `MACHINE` or `JOB`.
#[derive(Clone, Copy)]
pub struct Links {
    pub before: [Node; 2],
    pub after: [Node; 2],
}

enum Change {
    Link { side: usize, node: Node, behind: Node },
    Mode { node: Node, mode: u32 },
    Place { place: u32, node: Node },
}

pub struct Graph<'a> {
    pub shop: &'a Shop,
    pub links: Vec<Links>,
    pub modes: Vec<u32>,
    /// Per node; 0 for a head.
    pub durations: Vec<Time>,
    pub order: Vec<Node>,
    pub places: Vec<u32>,
    /// The operations whose neighbours changed since the last commit.
    pub touched: Vec<Node>,
    has_prerequisites: bool,
    journal: Vec<Change>,
    is_dragged: Vec<bool>,
    dragged: Vec<Node>,
}

impl<'a> Graph<'a> {
    pub fn new(shop: &'a Shop, plan: &Plan) -> Self {
        let count = shop.operations.len();
        let nodes = count + shop.machines.len() + 1 + shop.jobs.len();
        let mut graph = Self {
            shop,
            links: (0..nodes as Node).map(|node| Links { before: [node; 2], after: [node; 2] }).collect(),
            modes: vec![0; count],
            durations: vec![0; nodes],
            order: plan.steps.iter().map(|&step| shop.modes[step as usize].operation as Node).collect(),
            places: vec![0; count],
            touched: Vec::new(),
            has_prerequisites: shop.has(crate::model::Feature::After),
            journal: Vec::new(),
            is_dragged: vec![false; nodes],
            dragged: Vec::new(),
        };
        for (place, &step) in (0..).zip(&plan.steps) {
            let node = graph.order[place as usize];
            graph.places[node as usize] = place;
            graph.assign(node, step);
            for (side, head) in [(MACHINE, graph.machine_head(step)), (JOB, graph.job_head(graph.job(node)))] {
                graph.link(side, node, graph.before(side, head));
            }
        }
        graph
    }

    #[inline]
    pub fn is_operation(&self, node: Node) -> bool {
        (node as usize) < self.modes.len()
    }

    #[inline]
    pub fn before(&self, side: usize, node: Node) -> Node {
        self.links[node as usize].before[side]
    }

    #[inline]
    pub fn after(&self, side: usize, node: Node) -> Node {
        self.links[node as usize].after[side]
    }

    #[inline]
    pub fn job(&self, node: Node) -> usize {
        self.shop.operations[node as usize].job
    }

    #[inline]
    pub fn job_head(&self, job: usize) -> Node {
        (self.modes.len() + self.shop.machines.len() + 1 + job) as Node
    }

    /// Skipped steps wait for no machine. They all point to one spare head, and are in no ring.
    #[inline]
    pub fn machine_head(&self, mode: u32) -> Node {
        let mode = &self.shop.modes[mode as usize];
        if mode.occupies { (self.modes.len() + mode.machine) as Node } else { self.nowhere() }
    }

    #[inline]
    pub fn nowhere(&self) -> Node {
        (self.modes.len() + self.shop.machines.len()) as Node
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
        let [on_machine, in_job] = if following { links.after } else { links.before };
        each(on_machine);
        each(in_job);
        if self.has_prerequisites && !self.is_operation(in_job) {
            let job = self.shop.job_of(node as usize);
            for &other in if following { &job.followers } else { &job.after } {
                let head = &self.links[self.job_head(other) as usize];
                each(if following { head.after[JOB] } else { head.before[JOB] });
            }
        }
    }

    /// Gives `node` another mode. A `relink` into that mode's machine must follow.
    pub fn set_mode(&mut self, node: Node, mode: u32) {
        self.journal.push(Change::Mode { node, mode: self.modes[node as usize] });
        self.assign(node, mode);
    }

    /// Puts `node` directly behind another in one of its chains. `mend_order` must follow.
    pub fn relink(&mut self, side: usize, node: Node, behind: Node) {
        let (before, after) = (self.before(side, node), self.after(side, node));
        self.journal.push(Change::Link { side, node, behind: before });
        self.unlink(side, node);
        self.link(side, node, behind);
        let changed = [node, after, self.after(side, node), before, behind];
        let count = self.modes.len() as Node;
        // In a job's chain, which operation is last matters to holds and to the jobs that come after it.
        self.touched.extend(changed[..if side == JOB { 5 } else { 3 }].iter().filter(|&&node| node < count));
        if side == JOB {
            for &follower in &self.shop.job_of(node as usize).followers {
                self.touched.push(self.after(JOB, self.job_head(follower)));
            }
        }
    }

    /// Moves `node` in the list to where its new links want it, dragging along what depends on it. False if the links
    /// form a cycle; then the change must be undone.
    pub fn mend_order(&mut self, node: Node) -> bool {
        let place = self.places[node as usize];
        let (mut latest, mut earliest) = (place, place);
        let place_of = |other: Node| self.places.get(other as usize).copied().unwrap_or(place);
        self.neighbours(node, false, |before| latest = latest.max(place_of(before)));
        self.neighbours(node, true, |after| earliest = earliest.min(place_of(after)));
        match (latest > place, earliest < place) {
            (false, false) => true,
            (true, false) => self.drag(node, place..=latest, true),
            (false, true) => self.drag(node, (earliest..=place).rev(), false),
            (true, true) => false,
        }
    }

    /// Moves `node`, the first of `window`, and all there that hangs on it, past the window's other operations.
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
                (self.order[place as usize], self.places[other as usize]) = (other, place);
            }
        }
        let mut is_cyclic = false;
        self.neighbours(node, !forward, |holder| is_cyclic |= self.is_dragged[holder as usize]);
        for (other, place) in self.dragged.drain(..).zip(free) {
            (self.order[place as usize], self.places[other as usize]) = (other, place);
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
                Change::Mode { node, mode } => self.assign(node, mode),
                Change::Place { place, node } => {
                    (self.order[place as usize], self.places[node as usize]) = (node, place)
                }
            }
        }
        self.touched.clear();
    }

    /// Lists the operations by `key`, which must never fall along a chain.
    pub fn sort_order(&mut self, key: impl Fn(Node) -> Time) {
        self.order.sort_by_key(|&node| key(node));
        (0..).zip(&self.order).for_each(|(place, &node)| self.places[node as usize] = place);
    }

    pub fn write_steps(&self, plan: &mut Plan) {
        plan.steps.clear();
        plan.steps.extend(self.order.iter().map(|&node| self.modes[node as usize]));
    }

    fn assign(&mut self, node: Node, mode: u32) {
        (self.modes[node as usize], self.durations[node as usize]) = (mode, self.shop.modes[mode as usize].duration);
    }

    fn unlink(&mut self, side: usize, node: Node) {
        let (before, after) = (self.before(side, node), self.after(side, node));
        self.links[before as usize].after[side] = after;
        self.links[after as usize].before[side] = before;
    }

    fn link(&mut self, side: usize, node: Node, behind: Node) {
        let after = self.after(side, behind);
        let links = &mut self.links[node as usize];
        (links.before[side], links.after[side]) = (behind, after);
        if behind != self.nowhere() {
            self.links[behind as usize].after[side] = node;
            self.links[after as usize].before[side] = node;
        }
    }
}
