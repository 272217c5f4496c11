//! How urgent each job is, by its own dates and by those of the jobs that it feeds.
//!
//! This is the backward pass of material requirements planning. Needs are met in the order of their dates, first from
//! the stock and the receipts, and then by the jobs that can be done soonest. It only guides rules and searches: the
//! plan decides who really feeds whom.

use super::{EarliestTimes, earliest_times};
use crate::model::{Amount, Feature, Features, Job, JobId, OperationId, RouteChoice, Shop, Time};

/// The rest of a job is expected to take so many times its working time, since it also waits.
const LEAD_TIME: Time = 2;

/// When a job is needed, and how much its being late weighs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Urgency {
    pub date: Option<Time>,
    pub weight: f64,
}

impl Urgency {
    /// Takes on the urgency of something that it feeds. A job without a date of its own has no weight of its own.
    fn inherit(&mut self, need: Self) {
        let Some(date) = need.date else { return };
        self.weight = if self.date.is_some() { self.weight.max(need.weight) } else { need.weight };
        self.date = Some(self.date.map_or(date, |own| own.min(date)));
    }
}

/// One for each job. `own_date` gives the date that a job has of its own.
pub fn urgencies(shop: &Shop, routes: &RouteChoice, own_date: impl Fn(&Job) -> Option<Time>) -> Vec<Urgency> {
    let mut urgencies: Vec<Urgency> =
        shop.jobs.iter().map(|job| Urgency { date: own_date(job), weight: job.weight }).collect();
    if !shop.features.meets(Features::of(&[Feature::After, Feature::OperationAfter, Feature::Production])) {
        return urgencies;
    }
    let earliest = earliest_times(shop);
    let mut requirements = Requirements::new(shop, routes, &earliest);
    for job in shop.jobs_in_precedence().into_iter().rev() {
        for operation in routes.operations_of(shop, job).filter(|_| shop.has(Feature::Production)) {
            for (material, _) in shop.best_flows(operation).produces {
                requirements.allocate(material, &mut urgencies);
            }
        }
        for index in routes.operations_of(shop, job).filter(|&it| !shop.operations[it].has_started()) {
            let operation = &shop.operations[index];
            let lead = LEAD_TIME * (shop.shortest(index) + earliest.tails[index]);
            let start = operation.fixed.map(|fixed| fixed.start).or(urgencies[job].date.map(|date| date - lead));
            let need = |transfer: Time| Urgency { date: start.map(|it| it - transfer), weight: urgencies[job].weight };
            let of_job = shop.jobs[job].after.iter().filter(|_| shop.predecessors.none(index)).map(|&it| (it, need(0)));
            let needs: Vec<_> = of_job.chain(operation.after.iter().map(|it| (it.job, need(it.transfer)))).collect();
            requirements.add(index, need(0));
            needs.into_iter().for_each(|(other, need)| urgencies[other].inherit(need));
        }
    }
    urgencies
}

/// For each made material, the needs for it and the jobs that make it.
struct Requirements<'a> {
    shop: &'a Shop,
    needs: Vec<Vec<(Urgency, Amount)>>,
    /// Each with its earliest end.
    outputs: Vec<Vec<(Time, JobId, Amount)>>,
    /// The stock and the receipts, less what the work that has begun has taken.
    on_hand: Vec<Amount>,
}

impl<'a> Requirements<'a> {
    fn new(shop: &'a Shop, routes: &RouteChoice, earliest: &EarliestTimes) -> Self {
        let mut outputs = vec![Vec::new(); shop.materials.len()];
        let mut on_hand: Vec<Amount> = shop.materials.iter().map(|material| material.total()).collect();
        for (index, operation) in shop.operations.with_ids().filter(|&(index, _)| routes.includes(shop, index)) {
            let flows = shop.best_flows(index);
            for (material, amount) in flows.produces {
                outputs[material].push((earliest.ends[index], operation.job, amount));
            }
            for (material, amount) in flows.consumes.into_iter().filter(|_| operation.has_started()) {
                on_hand[material] -= amount;
            }
        }
        Self { shop, needs: vec![Vec::new(); outputs.len()], outputs, on_hand }
    }

    fn add(&mut self, operation: OperationId, need: Urgency) {
        let taken = self.shop.best_flows(operation).consumes.into_iter();
        for (material, amount) in taken.filter(|entry| self.shop.materials[entry.0].is_made) {
            self.needs[material].push((need, amount));
        }
    }

    /// Passes each need for a material on to the jobs that meet it. Only the first call for a material does anything.
    fn allocate(&mut self, material: usize, urgencies: &mut [Urgency]) {
        let mut outputs = std::mem::take(&mut self.outputs[material]);
        let mut needs = std::mem::take(&mut self.needs[material]);
        outputs.sort_unstable();
        needs.sort_by_key(|(need, _)| need.date.unwrap_or(Time::MAX));
        let mut outputs = outputs.into_iter();
        let mut left = self.on_hand[material];
        let mut maker = None::<JobId>;
        for (need, amount) in needs {
            maker.filter(|_| left > 0).inspect(|&job| urgencies[job].inherit(need));
            left -= amount;
            while left < 0
                && let Some((_, job, made)) = outputs.next()
            {
                urgencies[job].inherit(need);
                maker = Some(job);
                left += made;
            }
        }
    }
}
