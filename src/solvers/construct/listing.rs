//! Puts operations into an order in which each comes after all that it waits for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Amount, Feature, JobId, Mode, ModeId, OperationId, RouteChoice, Shop, Time};
use crate::schedule::{Backorders, Readiness};

type Entry = ((Time, Time), OperationId);

/// The operations of the routes by `times`, as far as routes, `after` and made materials allow. `mode_of` gives the
/// mode whose materials an operation takes and makes, or none if it is only listed for the sake of others.
pub fn list_order(
    shop: &Shop,
    routes: &RouteChoice,
    times: &[(Time, Time)],
    mode_of: impl Fn(OperationId) -> Option<ModeId>,
) -> Vec<OperationId> {
    let entry = |operation: OperationId| Reverse((times[operation], operation));
    let mode_of = |operation: OperationId| mode_of(operation).map(|mode_id| &shop.modes[mode_id]);
    let mut readiness = Readiness::new(shop, routes);
    let mut ready: BinaryHeap<Reverse<Entry>> = readiness.first().map(entry).collect();
    let mut ledger = shop.has(Feature::Production).then(|| Ledger::new(shop));
    let mut order = Vec::with_capacity(times.len());
    loop {
        let operation = match (ready.pop(), &mut ledger) {
            (Some(Reverse(next)), Some(ledger)) if ledger.lacking(mode_of(next.1)).is_some() => {
                ledger.defer(next, mode_of(next.1), &mut ready);
                continue;
            }
            (Some(Reverse((_, operation))), _) => operation,
            (None, Some(ledger)) => match ledger.release_any(mode_of) {
                Some(operation) => operation,
                None => return order,
            },
            (None, None) => return order,
        };
        order.push(operation);
        readiness.pass(operation, |next| ready.push(entry(next)));
        if let Some((ledger, mode)) = ledger.as_mut().zip(mode_of(operation)) {
            ledger.book(mode, &mut ready);
        }
    }
}

/// The same order of a flow shop's jobs, except that each waits for those that make its materials.
pub fn suppliers_first(shop: &Shop, jobs: Vec<JobId>, modes: &[ModeId]) -> Vec<JobId> {
    if !shop.has(Feature::Production) {
        return jobs;
    }
    let mut times = vec![(0, 0); shop.operations.len()];
    jobs.iter().zip(0..).for_each(|(&job, rank)| times[shop.jobs[job].operations.indices()].fill((rank, 0)));
    let order = list_order(shop, &RouteChoice::default(), &times, |operation| Some(modes[operation]));
    order.into_iter().filter(|&it| shop.successors.none(it)).map(|last| shop.operations[last].job).collect()
}

/// What is left of each made material after the operations so far, whenever they run.
struct Ledger<'a> {
    shop: &'a Shop,
    left: Vec<Amount>,
    backorders: Backorders<Entry>,
}

impl<'a> Ledger<'a> {
    fn new(shop: &'a Shop) -> Self {
        let mut left: Vec<Amount> = shop.materials.iter().map(|material| material.total()).collect();
        let begun = shop.modes.iter().filter(|mode| shop.operations[mode.operation].has_started());
        begun.flat_map(|mode| &shop.flows_of(mode).consumes).for_each(|&(material, amount)| left[material] -= amount);
        Self { shop, left, backorders: Backorders::new(shop) }
    }

    /// The made materials that a mode has yet to take.
    fn needs(shop: &'a Shop, mode: Option<&Mode>) -> impl Iterator<Item = (usize, Amount)> + use<'a> {
        let flows = mode.filter(|mode| !shop.operations[mode.operation].has_started()).map(|mode| shop.flows_of(mode));
        flows.into_iter().flat_map(|flows| flows.consumes.iter().copied()).filter(|it| shop.materials[it.0].is_made)
    }

    fn lacking(&self, mode: Option<&Mode>) -> Option<(usize, Amount)> {
        Self::needs(self.shop, mode).find(|&(material, amount)| self.left[material] < amount)
    }

    /// Lets an operation wait for a material. It may have been next in line for another, which then serves others.
    fn defer(&mut self, entry: Entry, mode: Option<&Mode>, ready: &mut BinaryHeap<Reverse<Entry>>) {
        if let Some((material, amount)) = self.lacking(mode) {
            self.backorders.add(material, entry, amount);
        }
        Self::needs(self.shop, mode).for_each(|(material, _)| self.release(material, ready));
    }

    fn book(&mut self, mode: &Mode, ready: &mut BinaryHeap<Reverse<Entry>>) {
        Self::needs(self.shop, Some(mode)).for_each(|(material, amount)| self.left[material] -= amount);
        for &(material, amount) in &self.shop.flows_of(mode).produces {
            self.left[material] += amount;
            self.release(material, ready);
        }
    }

    fn release(&mut self, material: usize, ready: &mut BinaryHeap<Reverse<Entry>>) {
        self.backorders.release(material, self.left[material], |entry| ready.push(Reverse(entry)));
    }

    /// A waiting operation that has its materials, or else one that the list is then short for.
    fn release_any<'m>(&mut self, mode_of: impl Fn(OperationId) -> Option<&'m Mode>) -> Option<OperationId> {
        let has_enough = |(_, operation): Entry| {
            Self::needs(self.shop, mode_of(operation)).all(|(material, amount)| self.left[material] >= amount)
        };
        let entry = self.backorders.release_any(has_enough).or_else(|| self.backorders.release_any(|_| true))?;
        Some(entry.1)
    }
}
