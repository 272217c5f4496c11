//! Finds a shop's jobs, machines and operations by what users call them.

use std::collections::HashMap;

use crate::model::Shop;

pub struct Names<'a> {
    shop: &'a Shop,
    pub jobs: HashMap<&'a str, usize>,
    pub machines: HashMap<&'a str, usize>,
    operations: HashMap<(usize, &'a str), usize>,
}

impl<'a> Names<'a> {
    pub fn of(shop: &'a Shop) -> Self {
        let named =
            shop.operations.iter().zip(0..).filter_map(|(it, index)| Some(((it.job, it.id.as_deref()?), index)));
        Self {
            shop,
            jobs: shop.jobs.iter().map(|job| job.id.as_str()).zip(0..).collect(),
            machines: shop.machines.iter().map(|machine| machine.id.as_str()).zip(0..).collect(),
            operations: named.collect(),
        }
    }

    /// By its id, or else by its position. Where the route `may_have_changed`, not one with another id.
    pub fn operation(
        &self,
        job: usize,
        id: Option<&str>,
        position: Option<usize>,
        may_have_changed: bool,
    ) -> Option<usize> {
        let is_another = |&index: &usize| may_have_changed && id.is_some() && self.shop.operations[index].id.is_some();
        let by_position = || self.shop.jobs[job].operations.clone().nth(position?).filter(|index| !is_another(index));
        id.and_then(|id| self.operations.get(&(job, id)).copied()).or_else(by_position)
    }
}
