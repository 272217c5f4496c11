//! A job's routes and lots, and which route a plan takes.
//!
//! A shop has the operations of all routes. A plan or a schedule lists those of one route for each job.

use std::ops::Range;

use super::{ActivityList, Feature, IdRange, Job, JobId, OperationId, Schedule, Shop};

#[derive(Clone, Debug)]
pub struct Route {
    pub id: String,
    pub operations: IdRange<OperationId>,
}

/// What tells an operation from the others of its job. Each number counts from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OperationKey {
    pub route: usize,
    pub lot: usize,
    /// Its position in the route.
    pub position: usize,
}

impl Job {
    /// The operations of all lots on a route. A job without `routes` has only route 0.
    #[inline]
    pub fn operations_on(&self, route: usize) -> IdRange<OperationId> {
        self.routes.get(route).map_or(&self.operations, |route| &route.operations).clone()
    }

    /// The routes that a plan may take.
    pub fn open_routes(&self) -> Range<usize> {
        self.settled_route.map_or(0..self.routes.len().max(1), |route| route..route + 1)
    }

    /// The operations of one lot on a route.
    #[inline]
    pub fn operations_of_lot(&self, route: usize, lot: usize) -> IdRange<OperationId> {
        let all = self.operations_on(route);
        let Some(lots) = self.lots else { return all };
        let length = all.len() / lots;
        IdRange { start: all.start + lot * length, end: all.start + (lot + 1) * length }
    }

    pub fn operation(&self, key: OperationKey) -> Option<OperationId> {
        let exists = key.route < self.routes.len().max(1) && key.lot < self.lots.unwrap_or(1);
        exists.then(|| self.operations_of_lot(key.route, key.lot).nth(key.position)).flatten()
    }
}

impl Shop {
    /// The operations of the same route and lot, itself included.
    #[inline]
    pub fn lot_of(&self, operation: OperationId) -> IdRange<OperationId> {
        let key = self.operations[operation].key;
        self.job_of(operation).operations_of_lot(key.route, key.lot)
    }

    /// The id of the operation's route, if its job has `routes`.
    pub fn route_id(&self, operation: OperationId) -> Option<&str> {
        Some(&self.job_of(operation).routes.get(self.operations[operation].key.route)?.id)
    }

    /// The number of the operation's lot, if its job has a `lot_size`.
    pub fn lot_number(&self, operation: OperationId) -> Option<usize> {
        self.job_of(operation).lots.map(|_| self.operations[operation].key.lot)
    }

    /// Whether every plan has the operation, whichever routes it takes.
    #[inline]
    pub fn is_certain(&self, operation: OperationId) -> bool {
        let route = self.operations[operation].key.route;
        !self.has(Feature::Routes) || self.job_of(operation).open_routes() == (route..route + 1)
    }

    /// Whether two operations are the same step for different lots.
    #[inline]
    pub fn are_lots_of_one_step(&self, first: OperationId, second: OperationId) -> bool {
        let [a, b] = [first, second].map(|operation| &self.operations[operation]);
        a.job == b.job && a.key.lot != b.key.lot && OperationKey { lot: b.key.lot, ..a.key } == b.key
    }
}

/// One route for each job.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RouteChoice(
    /// It is empty if no job has a choice.
    Vec<usize>,
);

impl RouteChoice {
    /// Asks `choose` for each job that has a choice. Its answer must be one of the job's routes.
    pub fn new(shop: &Shop, mut choose: impl FnMut(JobId) -> usize) -> Self {
        let route = |(id, job): (JobId, &Job)| match job.open_routes() {
            routes if routes.len() > 1 => choose(id),
            routes => routes.start,
        };
        Self(shop.jobs.with_ids().filter(|_| shop.has(Feature::Routes)).map(route).collect())
    }

    /// The same choice, but with the routes of these operations, as far as fixed work allows.
    pub fn following(mut self, shop: &Shop, operations: impl Iterator<Item = OperationId>) -> Self {
        for operation in operations.take_while(|_| shop.has(Feature::Routes)).map(|it| &shop.operations[it]) {
            if shop.jobs[operation.job].settled_route.is_none() {
                self.0[operation.job] = operation.key.route;
            }
        }
        self
    }

    pub fn of_plan(shop: &Shop, plan: &ActivityList) -> Self {
        Self::new(shop, |_| 0).following(shop, plan.mode_ids.iter().map(|&mode_id| shop.modes[mode_id].operation))
    }

    pub fn of_schedule(shop: &Shop, schedule: &Schedule) -> Self {
        Self::new(shop, |_| 0).following(shop, schedule.operations.iter().map(|scheduled| scheduled.operation))
    }

    #[inline]
    pub fn route_of(&self, job: JobId) -> usize {
        self.0.get(job.index()).copied().unwrap_or(0)
    }

    #[inline]
    pub fn includes(&self, shop: &Shop, operation: OperationId) -> bool {
        let operation = &shop.operations[operation];
        operation.key.route == self.route_of(operation.job)
    }

    #[inline]
    pub fn operations_of(&self, shop: &Shop, job: JobId) -> IdRange<OperationId> {
        shop.jobs[job].operations_on(self.route_of(job))
    }
}
