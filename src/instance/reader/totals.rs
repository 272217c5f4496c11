//! Checks that all the work together stays within the time that a schedule can have.

use super::calendars;
use crate::instance::Instance;
use crate::json::{At, Faults, WarningCode, field};
use crate::model::{Feature, Mode, NO_FAMILY, Operation, OperationId, Shop, Time};

/// Below this many of the user's units, every time that a schedule can reach is exact as a JSON number.
const LONGEST_SCHEDULE: f64 = 1e12;

pub fn check(shop: &Shop, instance: &At<Instance>, faults: &mut Faults) {
    let to_units = |time| shop.resolution.units(time);
    let setups: Vec<f64> = shop.machines.iter().map(|machine| to_units(machine.longest_setup())).collect();
    let time_of = |mode: &Mode| to_units(mode.duration + mode.setup) + setups[mode.machine];
    let longest = |at: OperationId| shop.modes_of(at).iter().map(time_of).fold(0.0, f64::max);
    let transfers = |operation: &Operation| {
        to_units(operation.after.iter().map(|prerequisite| prerequisite.transfer).fold(operation.transfer, Time::max))
    };
    let total: f64 = shop.operations.ids().map(|at| longest(at) + transfers(&shop.operations[at])).sum();
    if total > LONGEST_SCHEDULE {
        let detail =
            format!("All work together takes more than the limit of {LONGEST_SCHEDULE} time units. Use a larger unit.");
        faults.add(&field!(instance.jobs), detail);
    } else {
        calendars::check_capacity(shop, instance, faults);
    }
    if Feature::Setups.machine_in(shop).is_some()
        && shop.operations.iter().all(|operation| operation.family == NO_FAMILY)
    {
        let message = "Machines have setups, but no job or operation has a `family`, so no setup ever applies.";
        faults.warn(WarningCode::FieldHasNoEffect, message);
    }
}
