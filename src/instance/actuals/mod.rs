//! Completes what an instance says of fixed work, above all of the work that has begun.
//!
//! `resolving` finds the batches, units and ends that the user left open. `inconsistent` accepts reports that no plan
//! could have caused, such as a step that was never booked or two operations on one machine at once.
//! `families` says what the units are left set up for.

mod families;
mod inconsistent;
mod resolving;

use std::collections::HashMap;

pub use self::families::PresentFamilies;
pub use self::inconsistent::warn_of_never_booked;
use super::Instance;
use crate::json::{At, Faults};
use crate::model::{Distribution, Feature, OperationId, Shop, Time};

/// What `fixed` says of work that has not ended at `now`.
pub struct Running {
    /// The mean of the working time that is left, and its distribution if it is random.
    pub remaining: Option<(Time, Option<Distribution>)>,
}

/// `present_families` overrides the families of the work that has begun.
pub fn complete(
    shop: &mut Shop,
    running: &HashMap<OperationId, Running>,
    present_families: &PresentFamilies,
    instance: &At<Instance>,
    faults: &mut Faults,
) {
    if !shop.has(Feature::Fixed) && present_families.is_empty() {
        return;
    }
    inconsistent::book_missing_steps(shop, faults);
    resolving::resolve_fixed(shop, running, instance, faults);
    inconsistent::accept(shop, instance.overtaken == Some(true), faults);
    if !present_families.is_empty() {
        present_families.apply(shop);
    }
    shop.index();
}
