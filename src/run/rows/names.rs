//! Finds a shop's jobs, machines and operations by what users call them.

use std::collections::HashMap;

use crate::model::{JobId, MachineId, OperationId, OperationKey, Shop};

/// What names an operation within its job.
#[derive(Clone, Copy)]
pub struct OperationName<'a> {
    pub route: Option<&'a str>,
    pub lot: Option<usize>,
    pub id: Option<&'a str>,
    pub position: Option<usize>,
}

impl<'a> OperationName<'a> {
    pub fn of(shop: &'a Shop, operation: OperationId) -> Self {
        Self {
            route: shop.route_id(operation),
            lot: shop.lot_number(operation),
            id: shop.operations[operation].id.as_deref(),
            position: Some(shop.position(operation)),
        }
    }
}

pub struct Names<'a> {
    shop: &'a Shop,
    pub jobs: HashMap<&'a str, JobId>,
    pub machines: HashMap<&'a str, MachineId>,
    /// The position of each operation that has an id, by its job, its route and that id.
    positions: HashMap<(JobId, usize, &'a str), usize>,
}

impl<'a> Names<'a> {
    pub fn of(shop: &'a Shop) -> Self {
        let named =
            shop.operations.iter().filter_map(|it| Some(((it.job, it.key.route, it.id.as_deref()?), it.key.position)));
        Self {
            shop,
            jobs: shop.jobs.iter().map(|job| job.id.as_str()).zip(shop.jobs.ids()).collect(),
            machines: shop.machines.iter().map(|machine| machine.id.as_str()).zip(shop.machines.ids()).collect(),
            positions: named.collect(),
        }
    }

    /// Finds an operation by its id, or else by its position. A name without a route or a lot means the first. If the
    /// route `may_have_changed`, an operation with another id does not match.
    pub fn operation(&self, job: JobId, name: OperationName, may_have_changed: bool) -> Option<OperationId> {
        let routes = &self.shop.jobs[job].routes;
        let route = name.route.map_or(Some(0), |id| routes.iter().position(|route| route.id == id))?;
        let at = |position| self.shop.jobs[job].operation(OperationKey { route, lot: name.lot.unwrap_or(0), position });
        let is_another =
            |&index: &OperationId| may_have_changed && name.id.is_some() && self.shop.operations[index].id.is_some();
        match name.id.and_then(|id| self.positions.get(&(job, route, id))) {
            Some(&position) => at(position),
            None => at(name.position?).filter(|index| !is_another(index)),
        }
    }
}
