//! Finds a shop's jobs, machines and operations by what users call them.

use std::collections::HashMap;

use crate::model::{JobId, MachineId, OperationId, Shop};

pub struct Names<'a> {
    shop: &'a Shop,
    pub jobs: HashMap<&'a str, JobId>,
    pub machines: HashMap<&'a str, MachineId>,
    operations: HashMap<(JobId, &'a str), OperationId>,
}

impl<'a> Names<'a> {
    pub fn of(shop: &'a Shop) -> Self {
        let named = shop.operations.with_ids().filter_map(|(index, it)| Some(((it.job, it.id.as_deref()?), index)));
        Self {
            shop,
            jobs: shop.jobs.iter().map(|job| job.id.as_str()).zip(shop.jobs.ids()).collect(),
            machines: shop.machines.iter().map(|machine| machine.id.as_str()).zip(shop.machines.ids()).collect(),
            operations: named.collect(),
        }
    }

    /// Finds an operation by its id, or else by its position. If the route `may_have_changed`, an operation with
    /// another id does not match.
    pub fn operation(
        &self,
        job: JobId,
        id: Option<&str>,
        position: Option<usize>,
        may_have_changed: bool,
    ) -> Option<OperationId> {
        let is_another =
            |&index: &OperationId| may_have_changed && id.is_some() && self.shop.operations[index].id.is_some();
        let by_position = || self.shop.jobs[job].operations.clone().nth(position?).filter(|index| !is_another(index));
        id.and_then(|id| self.operations.get(&(job, id)).copied()).or_else(by_position)
    }
}
