//! What the queues of a flow shop's machines say about its one order of jobs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{JobId, ScheduledOperation, Shop, ShopKind};

/// Whether an operation has a place in its machine's order. A skipped step passes a flow shop's machine in its turn,
/// but its row need not say on which of several units or in which batch.
pub fn keeps_its_place(shop: &Shop, scheduled: &ScheduledOperation) -> bool {
    let machine = &shop.machines[scheduled.machine];
    let has_one_queue = machine.more_units.is_empty() && machine.batch_size.is_none() && !machine.is_unlimited;
    shop.kind == ShopKind::Flow
        && !shop.preemptive
        && has_one_queue
        && scheduled.is_skipped()
        && !shop.operations[scheduled.operation].has_started()
}

/// A graph of which job precedes which. Skipped steps at one time have no order among themselves, so the arcs from one
/// such group to the next go through an extra node. Extra nodes are numbered after the jobs.
pub struct Precedence<'a> {
    shop: &'a Shop,
    behind: Vec<Vec<usize>>,
    waiting: Vec<usize>,
    /// The groups of operations on either side of each extra node.
    links: Vec<[Vec<&'a ScheduledOperation>; 2]>,
}

impl<'a> Precedence<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        Self { shop, behind: vec![Vec::new(); shop.jobs.len()], waiting: vec![0; shop.jobs.len()], links: Vec::new() }
    }

    pub fn add_arc(&mut self, first: JobId, second: JobId) {
        self.link(first.index(), second.index());
    }

    /// Adds an arc. A node is a job's index, or the number of an extra node.
    fn link(&mut self, first: usize, second: usize) {
        self.behind[first].push(second);
        self.waiting[second] += 1;
    }

    /// Adds the order of one unit's operations, which are given in order of time. Work that has begun did not wait for
    /// a step that is yet to be skipped. That step may therefore precede it however late it passes, and must precede it
    /// if it passes while the work goes on.
    pub fn add_queue(&mut self, queue: &[&'a ScheduledOperation]) {
        let shop = self.shop;
        let has_begun = |scheduled: &ScheduledOperation| shop.operations[scheduled.operation].has_started();
        let only = |keeps: &dyn Fn(&ScheduledOperation) -> bool| {
            Vec::from_iter(queue.iter().copied().filter(|scheduled| keeps(scheduled)))
        };
        self.add_chain(&only(&|scheduled| !scheduled.is_skipped()));
        if queue.iter().any(|scheduled| scheduled.is_skipped()) {
            self.add_chain(&only(&|scheduled| !has_begun(scheduled)));
            if let Some(&last) = only(&has_begun).last() {
                self.add_chain(
                    &[only(&|scheduled| scheduled.is_skipped() && scheduled.start < last.end), vec![last]].concat(),
                );
            }
        }
    }

    fn add_chain(&mut self, chain: &[&'a ScheduledOperation]) {
        let shop = self.shop;
        let turns = || chain.chunk_by(|a, b| a.is_skipped() && b.is_skipped() && a.start == b.start);
        let job = |scheduled: &ScheduledOperation| shop.operations[scheduled.operation].job;
        for (earlier, later) in turns().zip(turns().skip(1)).filter(|(earlier, later)| job(earlier[0]) != job(later[0]))
        {
            let link = self.waiting.len();
            self.behind.push(Vec::new());
            self.waiting.push(0);
            self.links.push([earlier.into(), later.into()]);
            earlier.iter().for_each(|scheduled| self.link(job(scheduled).index(), link));
            later.iter().for_each(|scheduled| self.link(link, job(scheduled).index()));
        }
    }

    /// The jobs in an order that keeps all arcs, and otherwise follows `key`. Those in or behind a cycle are left out.
    pub fn take_order<K: Ord>(&mut self, key: impl Fn(JobId) -> K) -> Vec<JobId> {
        let jobs = self.shop.jobs.ids();
        let job = |node: usize| Some(JobId::new(node)).filter(|job| jobs.contains(job));
        let entry = |node: usize| Reverse((job(node).map(&key), node));
        let mut free: BinaryHeap<_> = jobs.indices().filter(|&job| self.waiting[job] == 0).map(entry).collect();
        let mut order = Vec::with_capacity(jobs.len());
        while let Some(Reverse((_, node))) = free.pop() {
            order.extend(job(node));
            for &next in &self.behind[node] {
                self.waiting[next] -= 1;
                free.extend((self.waiting[next] == 0).then(|| entry(next)));
            }
        }
        order
    }

    /// Whether [`Precedence::take_order`] has left the job out.
    pub fn is_stuck(&self, job: JobId) -> bool {
        self.waiting[job] > 0
    }

    /// Two operations of jobs that were left out, which follow each other on a machine.
    pub fn stuck_pair(&self) -> Option<[&'a ScheduledOperation; 2]> {
        let stuck = |turn: &[&'a ScheduledOperation]| {
            turn.iter().copied().find(|it| self.is_stuck(self.shop.operations[it.operation].job))
        };
        self.links.iter().find_map(|[earlier, later]| Some([stuck(earlier)?, stuck(later)?]))
    }
}
