//! Finds the materials that no schedule has enough of, as far as that shows without a search.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::json::{Cases, Faults, WarningCode};
use crate::model::{Amount, Feature, Job, JobId, OperationId, Shop, Time, quantity};

/// For each material, the least that any plan takes of it beyond what that plan makes.
pub fn least_uses(shop: &Shop) -> Vec<Amount> {
    let mut uses = vec![0; shop.materials.len()];
    for job in shop.jobs.iter().filter(|_| shop.has(Feature::Materials)) {
        least_uses_of(shop, job).into_iter().for_each(|(material, amount)| uses[material] += amount);
    }
    uses
}

fn least_uses_of(shop: &Shop, job: &Job) -> BTreeMap<usize, Amount> {
    let on_route = |route: usize| {
        let mut uses = BTreeMap::<usize, Amount>::new();
        for modes in job.operations_on(route).map(|operation| shop.modes_of(operation)) {
            let mut materials: Vec<usize> = modes.iter().flat_map(|mode| shop.flows_of(mode).materials()).collect();
            materials.sort_unstable();
            materials.dedup();
            for material in materials {
                let least = modes.iter().map(|mode| shop.flows_of(mode).net_use(material)).min();
                *uses.entry(material).or_default() += least.unwrap_or(0);
            }
        }
        uses
    };
    let routes: Vec<_> = job.open_routes().map(on_route).collect();
    let least = |material: usize| routes.iter().map(|uses| uses.get(&material).copied().unwrap_or(0)).min();
    routes.iter().flat_map(BTreeMap::keys).filter_map(|&material| Some((material, least(material)?))).collect()
}

/// An operation that can never start, since too little of a material can be made before it.
pub struct Deadlock {
    pub operation: OperationId,
    pub material: usize,
    pub missing: Amount,
}

/// The deadlocks that remain even if every operation had all that could be made, and only begun work took any. Only those of
/// jobs that cannot be completed on any route are listed.
pub fn deadlocks(shop: &Shop) -> Vec<Deadlock> {
    if !shop.has(Feature::Production) {
        return Vec::new();
    }
    let mut reach = Reach::new(shop);
    while let Some(operation) = reach.ready.pop() {
        reach.pass(operation);
    }
    let mut found = Vec::new();
    for (material, waiting) in reach.waiting.iter().enumerate() {
        let is_stuck = |operation: OperationId| !reach.is_complete[shop.operations[operation].job];
        let stuck = waiting.iter().map(|entry| entry.0).filter(|&(_, operation)| is_stuck(operation));
        let deadlock = |(amount, operation)| Deadlock { operation, material, missing: amount - reach.made[material] };
        found.extend(stuck.map(deadlock));
    }
    found.sort_by_key(|deadlock| (deadlock.operation, deadlock.material));
    found
}

/// The operations that could be done if material were never used up.
struct Reach<'a> {
    shop: &'a Shop,
    /// For each operation, how many operations, jobs and materials it still waits for.
    unmet: Vec<usize>,
    ready: Vec<OperationId>,
    /// For each job and route, how many operations are left.
    left: Vec<Vec<usize>>,
    is_complete: Vec<bool>,
    /// For each material, how much there can be so far, and the operations that need more.
    made: Vec<Amount>,
    waiting: Vec<BinaryHeap<Reverse<(Amount, OperationId)>>>,
}

impl<'a> Reach<'a> {
    fn new(shop: &'a Shop) -> Self {
        let mut made: Vec<Amount> = shop.materials.iter().map(|material| material.total()).collect();
        let begun = shop.operations.ids().filter(|&operation| shop.operations[operation].has_started());
        begun.flat_map(|it| shop.best_flows(it).consumes).for_each(|(material, amount)| made[material] -= amount);
        let mut waiting = vec![BinaryHeap::new(); made.len()];
        let mut unmet = Vec::with_capacity(shop.operations.len());
        for (index, operation) in shop.operations.with_ids() {
            let mut lacking = shop.best_flows(index).consumes;
            lacking.retain(|&mut (material, amount)| {
                !operation.has_started() && shop.materials[material].is_made && amount > made[material]
            });
            lacking.iter().for_each(|&(material, amount)| waiting[material].push(Reverse((amount, index))));
            let jobs = shop.job_of(index).after.len() + operation.after.len();
            unmet.push(shop.predecessors.of(index).len() + jobs + lacking.len());
        }
        let lengths = |job: &Job| (0..job.routes.len().max(1)).map(|route| job.operations_on(route).len()).collect();
        Self {
            shop,
            ready: shop.operations.ids().filter(|&operation| unmet[operation] == 0).collect(),
            unmet,
            left: shop.jobs.iter().map(lengths).collect(),
            is_complete: vec![false; shop.jobs.len()],
            made,
            waiting,
        }
    }

    fn meet(&mut self, operation: OperationId) {
        self.unmet[operation] -= 1;
        self.ready.extend((self.unmet[operation] == 0).then_some(operation));
    }

    fn pass(&mut self, index: OperationId) {
        let shop = self.shop;
        let operation = &shop.operations[index];
        let job = &shop.jobs[operation.job];
        if !job.open_routes().contains(&operation.key.route) {
            return;
        }
        shop.successors.of(index).for_each(|next| self.meet(next));
        for (material, amount) in shop.best_flows(index).produces {
            self.made[material] += amount;
            while let Some(&Reverse((needed, taker))) = self.waiting[material].peek()
                && needed <= self.made[material]
            {
                self.waiting[material].pop();
                self.meet(taker);
            }
        }
        let left = &mut self.left[operation.job][operation.key.route];
        *left -= 1;
        if *left == 0 && !std::mem::replace(&mut self.is_complete[operation.job], true) {
            let of_followers = job.followers.iter().flat_map(|&follower| shop.jobs[follower].operations.clone());
            of_followers.chain(job.awaited_by.iter().copied()).for_each(|next| self.meet(next));
        }
    }
}

/// Adds a receipt for what is short of each material that has a `shortage_covered_at`, and warns of the jobs that
/// depend on it.
pub fn cover(shop: &mut Shop, faults: &mut Faults) {
    if shop.materials.iter().all(|material| material.shortage_covered_at.is_none()) {
        return;
    }
    let assume = |shop: &mut Shop, material: usize, missing: Amount| {
        let material = &mut shop.materials[material];
        let Some(at) = material.shortage_covered_at.filter(|_| missing > 0) else { return false };
        material.receive(at, missing);
        material.assumed += missing;
        true
    };
    for (material, used) in least_uses(shop).into_iter().enumerate() {
        assume(shop, material, used - shop.materials[material].total());
    }
    while deadlocks(shop).into_iter().any(|deadlock| assume(shop, deadlock.material, deadlock.missing)) {}
    (0..shop.materials.len()).filter(|&it| shop.materials[it].assumed > 0).for_each(|it| warn(shop, it, faults));
}

/// The jobs that are short are those that need the material last.
fn warn(shop: &Shop, index: usize, faults: &mut Faults) {
    let material = &shop.materials[index];
    let mut takers: Vec<(Time, JobId, Amount)> = Vec::new();
    for operation in shop.operations.ids() {
        let taken = shop.best_flows(operation).consumes.into_iter().filter(|entry| entry.0 == index);
        let own = &shop.operations[operation];
        let date = if own.has_started() { Time::MIN } else { shop.jobs[own.job].due.unwrap_or(Time::MAX) };
        takers.extend(taken.map(|(_, amount)| (date, own.job, amount)));
    }
    takers.sort_unstable();
    let mut cases = Cases::default();
    let mut missing = material.assumed;
    for of_job in takers.chunk_by(|a, b| a.1 == b.1).rev() {
        if missing > 0 {
            let id = &shop.jobs[of_job[0].1].id;
            cases.add(|| format!("job {id:?}")).about_job(id);
        }
        missing -= of_job.iter().map(|taker| taker.2).sum::<Amount>();
    }
    let what = format!("Material {:?} is {} short, which these jobs lack", material.id, quantity(material.assumed));
    let at = shop.describe_time(material.shortage_covered_at.unwrap_or(0));
    let remedy =
        format!("They are planned as if it came at {at}. Add a job that makes it or a receipt, or cancel them.");
    cases.warn(faults, WarningCode::MaterialShort, &what, &remedy);
}
