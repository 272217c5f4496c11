//! Which operations may be planned next, as those that they wait for are planned one by one.

use std::collections::BTreeSet;

use crate::model::{Amount, OperationId, RouteChoice, Shop};

/// Follows routes and `after`.
pub struct Readiness<'a> {
    shop: &'a Shop,
    routes: &'a RouteChoice,
    /// For each operation, how many operations and jobs it still waits for.
    unmet: Vec<usize>,
    /// For each job, how many of its operations are left.
    left: Vec<usize>,
}

impl<'a> Readiness<'a> {
    pub fn new(shop: &'a Shop, routes: &'a RouteChoice) -> Self {
        let unmet = |operation: OperationId| {
            let earlier = if shop.predecessors.none(operation) {
                shop.job_of(operation).after.len()
            } else {
                shop.predecessors.of(operation).len()
            };
            earlier + shop.operations[operation].after.len()
        };
        let left = shop.jobs.ids().map(|job| routes.operations_of(shop, job).len()).collect();
        Self { shop, routes, unmet: shop.operations.ids().map(unmet).collect(), left }
    }

    /// The operations that wait for nothing, before any is planned.
    pub fn first(&self) -> impl Iterator<Item = OperationId> {
        self.shop.operations.ids().filter(|&it| self.unmet[it] == 0 && self.routes.includes(self.shop, it))
    }

    /// Notes that an operation is planned, and tells `is_ready` of each that waited for nothing else.
    #[inline]
    pub fn pass(&mut self, operation: OperationId, mut is_ready: impl FnMut(OperationId)) {
        let shop = self.shop;
        let routes = self.routes;
        let mut meet = |next: OperationId| {
            self.unmet[next] -= 1;
            if self.unmet[next] == 0 {
                is_ready(next);
            }
        };
        shop.successors.of(operation).for_each(&mut meet);
        let job = shop.operations[operation].job;
        self.left[job] -= 1;
        if self.left[job] == 0 {
            let of_followers = shop.jobs[job].followers.iter().flat_map(|&it| routes.operations_of(shop, it));
            of_followers.filter(|&it| shop.predecessors.none(it)).for_each(&mut meet);
            shop.jobs[job].awaited_by.iter().copied().filter(|&it| routes.includes(shop, it)).for_each(meet);
        }
    }
}

/// Work that waits until more of a material is made. The least key is the most urgent.
pub struct Backorders<K>(Vec<BTreeSet<(K, Amount)>>);

impl<K: Copy + Ord> Backorders<K> {
    pub fn new(shop: &Shop) -> Self {
        Self(vec![BTreeSet::new(); shop.materials.len()])
    }

    pub fn add(&mut self, material: usize, key: K, amount: Amount) {
        self.0[material].insert((key, amount));
    }

    /// Removes the most urgent work that so much of the material is enough for. What is left over is kept for the next
    /// in line, although less urgent work might do with it.
    pub fn release(&mut self, material: usize, mut available: Amount, mut each: impl FnMut(K)) {
        while let Some(&(key, amount)) = self.0[material].first().filter(|first| first.1 <= available) {
            self.0[material].pop_first();
            available -= amount;
            each(key);
        }
    }

    /// Removes the most urgent work that `accepts` takes, for when nothing else can go on.
    pub fn release_any(&mut self, accepts: impl Fn(K) -> bool) -> Option<K> {
        let first_of = |(material, waiting): (usize, &BTreeSet<(K, Amount)>)| {
            Some((*waiting.iter().find(|entry| accepts(entry.0))?, material))
        };
        let (entry, material) = self.0.iter().enumerate().filter_map(first_of).min()?;
        self.0[material].take(&entry).map(|entry| entry.0)
    }
}
