//! Completes what an instance says of fixed work, above all of the work that has begun.
//!
//! `resolving` finds the batches, units and ends that the user left open. `inconsistent` accepts reports that no plan
//! could have caused, such as a step that was never booked or two operations on one machine at once.

mod inconsistent;
mod resolving;

use std::collections::HashMap;

pub use self::inconsistent::warn_of_never_booked;
use super::Instance;
use crate::json::{At, Faults};
use crate::model::{Distribution, Family, Feature, OperationId, Shop, Time, UnitId};

/// What `fixed` says of work that has not ended at `now`.
pub struct Running {
    /// The mean of the working time that is left, and its distribution if it is random.
    pub remaining: Option<(Time, Option<Distribution>)>,
}

/// `running` is by operation. `present_families` is by unit, and counts over the families of the work that has begun.
pub fn complete(
    shop: &mut Shop,
    running: &HashMap<OperationId, Running>,
    present_families: &HashMap<UnitId, Family>,
    instance: &At<Instance>,
    faults: &mut Faults,
) {
    if !shop.has(Feature::Fixed) && present_families.is_empty() {
        return;
    }
    inconsistent::book_missing_steps(shop, faults);
    resolving::resolve_fixed(shop, running, instance, faults);
    inconsistent::accept(shop, faults);
    if !present_families.is_empty() {
        let families: Vec<_> = shop.units.ids().map(|unit| present_families.get(&unit).copied()).collect();
        inconsistent::leave_families(shop, &families);
    }
    shop.index();
}
