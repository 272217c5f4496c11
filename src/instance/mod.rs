//! The instance that users write, and how it becomes a validated `Shop`.
//!
//! An instance passes these stages, and each reports all the faults that it finds:
//!
//! 1. `shape` lists the fields of the JSON and their ranges.
//! 2. `spec` has the typed `Instance`, which replans, the table reader and the workbook writer work on too.
//! 3. `reader` resolves names, times and calendars, and builds the shop. `times` and `assignments` read the values
//!    that requests have as well.
//! 4. `actuals` completes what the instance says of work that has begun.
//! 5. `conflicts` finds the hard rules that no schedule could keep, and `shortages` the materials that none has
//!    enough of.
//!
//! `generate` makes instances for tests and benchmarks.

mod actuals;
mod assignments;
mod conflicts;
pub mod generate;
mod places;
mod reader;
mod shape;
mod shortages;
mod spec;
#[cfg(test)]
mod tests;
mod times;

use serde_json::Value;

pub use self::actuals::warn_of_never_booked;
pub use self::assignments::{AssignmentReader, assignment_spec};
pub use self::conflicts::{Conflict, find_conflicts, pins_in_closed_time};
pub use self::reader::{ReadOptions, read_distribution, read_shop};
pub use self::shape::{
    CAPACITY, EFFICIENCY, INSTANCE, JOB, LEAST_QUANTITY, LOT, MACHINE_CAPACITY, MOST_MACHINES, MOST_MODES,
    MOST_OPERATIONS, MOST_QUANTITY, MOST_SHIFTS, POSITIVE, QUANTITY, ROUTE_ID, SHIFTS, SKILLS, WEIGHT, WORK,
    assignment,
};
pub use self::spec::{
    AfterEntry, AlternativeSpec, AssignmentSpec, BreakdownsSpec, Capacity, ClockSpec, Day, DistributionKind,
    DistributionSpec, FixedSpec, FlowSpec, HoursSpec, Instance, JobSpec, LotSpec, MachineSpec, MaterialSpec, NeedSpec,
    OperationSpec, PeriodKind, PeriodSpec, PrerequisiteSpec, PresentFamilySpec, ReceiptSpec, ResourceSpec,
    ResourceUseSpec, RouteSpec, SetupSpec, ShiftSpec, UncertaintySpec, WorkSpec,
};
pub use self::times::{LARGEST_TIME, Times, iso_duration};
use crate::json::schema::conform_fields;
use crate::json::{At, Faults, Typed, Warning, WarningCode};
use crate::model::{Resolution, Shop};

/// Validates an instance that is a document of its own. Returns its shop and the warnings about it.
pub fn read_document(document: &Value) -> Result<(Shop, Vec<Warning>), Faults> {
    let root = At::root(document);
    let mut faults = Faults::default();
    conform_fields(&root, INSTANCE.fields, &mut faults);
    let shop = read(&root, &mut faults);
    faults.finish(shop)
}

/// Reads the instance of a stored result, in the resolution that it was solved in.
pub fn read_solved(instance: &Instance, resolution: Resolution) -> Result<Shop, Faults> {
    let mut faults = Faults::default();
    let shop = read_shop(&At::root(instance), ReadOptions::in_resolution(resolution), &mut faults);
    faults.finish(shop).map(|(shop, _)| shop)
}

/// Validates an instance whose shape has been checked into `faults`. Returns `None` if it has any fault.
pub fn read(document: &At, faults: &mut Faults) -> Option<Shop> {
    let instance = typed(document, faults)?;
    let instance = document.with(&instance);
    let shop = read_in_any_resolution(&instance, faults)?;
    let before = faults.count;
    pins_in_closed_time(&shop).iter().for_each(|conflict| conflict.report(&shop, &instance, faults));
    (faults.count == before).then_some(shop)
}

/// Reads the instance of a stored run. Earlier releases accepted pins in closed time, and their runs must still be
/// solved, so this check is left out.
pub fn read_accepted(document: &At, faults: &mut Faults) -> Option<Shop> {
    read_in_any_resolution(&document.with(&typed(document, faults)?), faults)
}

/// Gives the document its types, unless it is so large or so far out of shape that this could exhaust the memory.
fn typed(document: &At, faults: &mut Faults) -> Option<Instance> {
    let jobs = document.field("jobs");
    let operations = count_operations(&jobs);
    if operations > MOST_OPERATIONS {
        faults.add(&jobs, too_many_operations(operations));
        return None;
    }
    if faults.stop_reading() { None } else { Instance::from_json(document.value) }
}

/// Counts the operations of a list of jobs that has no types yet.
pub fn count_operations(jobs: &At) -> usize {
    let listed = |owner: &At| owner.field("operations").items().len();
    jobs.items().map(|job| listed(&job) + job.field("routes").items().map(|route| listed(&route)).sum::<usize>()).sum()
}

pub fn too_many_operations(count: usize) -> String {
    format!(
        "The instance has {count} operations, each counted once for every lot; the limit is {MOST_OPERATIONS}. Plan a \
         shorter period."
    )
}

/// A client that keeps three decimals may fix work back to back that overlaps when it is read to the second. Such an
/// instance is read again, in thousandths.
fn read_in_any_resolution(instance: &At<Instance>, faults: &mut Faults) -> Option<Shop> {
    let mut in_thousandths = faults.clone();
    let shop = read_with_hard_rules(instance, ReadOptions::default(), faults);
    let is_fixed_work_at_fault = faults.listed.iter().all(|fault| fault.pointer.ends_in_field("fixed"));
    if shop.is_none() && is_fixed_work_at_fault && instance.clock.is_some() {
        let options = ReadOptions::in_resolution(Resolution::THOUSANDTHS);
        let shop = read_with_hard_rules(instance, options, &mut in_thousandths)?;
        *faults = in_thousandths;
        faults.warn(
            WarningCode::TimesRounded,
            "The fixed work only fits with all times rounded to three decimals, so they were. Give it as dates, or \
             with six.",
        );
        return Some(shop);
    }
    shop
}

fn read_with_hard_rules(instance: &At<Instance>, options: ReadOptions, faults: &mut Faults) -> Option<Shop> {
    let shop = read_shop(instance, options, faults)?;
    reader::warn_of_similar_names(&shop, faults);
    let conflicts = find_conflicts(&shop);
    conflicts.iter().for_each(|conflict| conflict.report(&shop, instance, faults));
    conflicts.is_empty().then_some(shop)
}
