//! Chooses the routes that a first plan takes, and modes for which the materials suffice.

use rand::RngExt;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use crate::model::{Amount, Feature, JobId, Mode, ModeId, OperationId, RouteChoice, Shop, Time};
use crate::simulation::random;

/// The choices worth trying: the routes that even out the machines' workloads, the cheapest, and the first listed.
pub fn choices(shop: &Shop) -> Vec<RouteChoice> {
    let mut choices = vec![balanced(shop)];
    for choice in [cheapest(shop), RouteChoice::new(shop, |_| 0)] {
        choices.extend((!choices.contains(&choice)).then_some(choice));
    }
    choices
}

/// Job by job, the route on which it would end soonest behind the work that its machines have so far. A route for
/// which too little material is left comes last.
pub fn balanced(shop: &Shop) -> RouteChoice {
    if !shop.has(Feature::Routes) {
        return RouteChoice::default();
    }
    let mut workloads = Workloads { shop, of_machines: vec![0.0; shop.machines.len()], left: totals(shop) };
    shop.operations.ids().filter(|&it| shop.is_certain(it)).for_each(|operation| workloads.add(operation));
    RouteChoice::new(shop, |job| {
        let rank = |&route: &usize| (workloads.is_short(job, route), workloads.completion(job, route) as i64);
        let route = shop.jobs[job].open_routes().min_by_key(rank).unwrap_or(0);
        shop.jobs[job].operations_on(route).for_each(|operation| workloads.add(operation));
        route
    })
}

fn cheapest(shop: &Shop) -> RouteChoice {
    let cost = |mode: &Mode| mode.cost + shop.charge(mode.machine, mode.duration + mode.setup);
    let least = |operation: OperationId| shop.modes_of(operation).iter().map(cost).fold(f64::INFINITY, f64::min);
    RouteChoice::new(shop, |job| {
        let total = |route: &usize| shop.jobs[job].operations_on(*route).map(least).sum::<f64>();
        shop.jobs[job].open_routes().min_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or(0)
    })
}

/// For each material, its stock and receipts.
fn totals(shop: &Shop) -> Vec<Amount> {
    shop.materials.iter().map(|material| material.total()).collect()
}

struct Workloads<'a> {
    shop: &'a Shop,
    /// For each machine, the work so far on each of its units.
    of_machines: Vec<f64>,
    left: Vec<Amount>,
}

impl Workloads<'_> {
    fn add(&mut self, operation: OperationId) {
        let shop = self.shop;
        let modes = shop.modes_of(operation);
        for mode in modes.iter().filter(|mode| shop.queues(mode)) {
            let sharing = modes.len() * shop.units_of(mode.machine).count();
            self.of_machines[mode.machine] += (mode.duration + shop.least_setup(mode)) as f64 / sharing as f64;
        }
        let flows = shop.best_flows(operation);
        flows.consumes.iter().for_each(|&(material, amount)| self.left[material] -= amount);
        flows.produces.iter().for_each(|&(material, amount)| self.left[material] += amount);
    }

    fn completion(&self, job: JobId, route: usize) -> f64 {
        let operations = self.shop.jobs[job].operations_on(route);
        let queue = |operation: OperationId| {
            self.shop
                .modes_of(operation)
                .iter()
                .map(|mode| self.of_machines[mode.machine])
                .fold(f64::INFINITY, f64::min)
        };
        let work = operations.clone().map(|operation| self.shop.shortest(operation) as f64).sum::<f64>();
        operations.map(queue).fold(0.0, f64::max) + work
    }

    fn is_short(&mut self, job: JobId, route: usize) -> bool {
        let operations = self.shop.jobs[job].operations_on(route);
        let taken: Vec<_> = operations.flat_map(|operation| self.shop.best_flows(operation).consumes).collect();
        taken.iter().for_each(|&(material, amount)| self.left[material] -= amount);
        let is_short = taken.iter().any(|&(material, _)| self.left[material] < 0);
        taken.iter().for_each(|&(material, amount)| self.left[material] += amount);
        is_short
    }
}

/// What some modes leave of each material in the end.
#[derive(Clone)]
pub struct Balances<'a> {
    shop: &'a Shop,
    left: Vec<Amount>,
}

impl<'a> Balances<'a> {
    pub fn new(shop: &'a Shop, mode_ids: impl Iterator<Item = ModeId>) -> Self {
        let mut balances = Self { shop, left: totals(shop) };
        mode_ids.for_each(|mode_id| _ = balances.add(mode_id, 1));
        balances
    }

    /// Adds a mode, or with a `sign` of -1 takes it out. Returns by how much that raises the violation.
    pub fn add(&mut self, mode_id: ModeId, sign: Amount) -> Time {
        let flows = self.shop.flows_of(&self.shop.modes[mode_id]);
        let taken = flows.consumes.iter().map(|&(material, amount)| (material, -amount));
        let mut rise = 0;
        for (material, amount) in taken.chain(flows.produces.iter().copied()) {
            rise -= self.shop.materials[material].violation(-self.left[material]);
            self.left[material] += sign * amount;
            rise += self.shop.materials[material].violation(-self.left[material]);
        }
        rise
    }

    /// Puts one mode in place of another. Returns by how much that raises the violation.
    pub fn exchange(&mut self, old: ModeId, new: ModeId) -> Time {
        self.add(old, -1) + self.add(new, 1)
    }

    pub fn left(&self, material: usize) -> Amount {
        self.left[material]
    }

    pub fn is_short(&self) -> bool {
        self.left.iter().any(|&left| left < 0)
    }
}

/// Changes the modes of the operations on the routes, until no material is short in all or the tries are used up.
pub fn keep_within_stock(shop: &Shop, routes: &RouteChoice, modes: &mut [ModeId]) {
    const TRIES_PER_MODE: usize = 200;
    const MOST_TRIES: usize = 2_000_000;
    if !shop.has(Feature::AlternativeMaterials) {
        return;
    }
    let operations = || shop.operations.ids().filter(|&operation| routes.includes(shop, operation));
    let mut balances = Balances::new(shop, operations().map(|operation| modes[operation]));
    let has_choice = |&it: &OperationId| shop.modes_of(it).windows(2).any(|pair| pair[0].flows != pair[1].flows);
    let flexible: Vec<OperationId> = operations().filter(has_choice).collect();
    let random = &mut random(0, &[]);
    let mut is_short = balances.is_short();
    for attempt in 0..(TRIES_PER_MODE * shop.modes.len()).min(MOST_TRIES) {
        if !is_short || flexible.is_empty() {
            return;
        }
        // Two materials may each only be saved at the other's expense, so later tries change two modes at once.
        let count = if attempt > 2 * shop.modes.len() && random.random() { 2 } else { 1 };
        let changed: SmallVec<[_; 2]> = flexible.sample(random, count).map(|&it| (it, modes[it])).collect();
        let mut rise = 0;
        for &(operation, old) in &changed {
            modes[operation] = shop.operations[operation].modes.draw(random);
            rise += balances.exchange(old, modes[operation]);
        }
        if rise < 0 || (rise == 0 && count > 1) {
            is_short = rise == 0 || balances.is_short();
        } else {
            changed.iter().for_each(|&(it, old)| _ = balances.exchange(std::mem::replace(&mut modes[it], old), old));
        }
    }
}
