//! An instance in a few figures, by which a planner can tell whether it was understood.

use serde::Serialize;
use utoipa::ToSchema;

use crate::model::{OperationId, RouteChoice, Shop, Time};
use crate::run::results::{Number, units};

#[derive(Serialize, ToSchema)]
pub struct Summary {
    /// The setups and work of the operations that have not begun, each in its quickest mode and at its mean duration.
    /// A job with `routes` counts with the first that it may take.
    work: Number,
    /// The operations that are finished or running, and those that are pinned.
    begun: usize,
    pinned: usize,
    /// The jobs that have a due date or a deadline.
    dated_jobs: usize,
}

impl Summary {
    pub fn of(shop: &Shop) -> Self {
        let quickest =
            |at: OperationId| shop.modes_of(at).iter().map(|mode| mode.duration + mode.setup).min().unwrap_or(0);
        let routes = RouteChoice::new(shop, |_| 0);
        let to_do = shop.operations.ids().filter(|&at| !shop.operations[at].has_started() && routes.includes(shop, at));
        let begun = shop.operations.iter().filter(|operation| operation.has_started()).count();
        Self {
            work: units(shop, to_do.map(quickest).sum::<Time>()),
            begun,
            pinned: shop.operations.iter().filter(|operation| operation.fixed.is_some()).count() - begun,
            dated_jobs: shop.jobs.iter().filter(|job| job.due.or(job.deadline).is_some()).count(),
        }
    }
}
