//! Reads an instance into a shop, reporting all its faults.

mod calendars;
mod contradictions;
mod jobs;
mod laws;
mod machines;
mod routes;
mod shape;
mod spelling;
#[cfg(test)]
mod tests;
mod times;

use std::collections::HashMap;

use serde_json::Value;

pub use self::shape::{INSTANCE, MOST_MACHINES, MOST_MODES, MOST_OPERATIONS};
pub use self::times::{Times, iso_duration};
use super::schema::conform_fields;
use super::{At, Faults};
use crate::model::{Family, Feature, NO_FAMILY, Shop, ShopKind, to_units};

/// An instance that is a document of its own, and the warnings about it.
pub fn read_document(document: &Value) -> Result<(Shop, Vec<String>), Faults> {
    let (root, mut faults) = (At::root(document), Faults::default());
    conform_fields(&root, INSTANCE.fields, &mut faults);
    let shop = read(&root, &mut faults);
    faults.finish(shop)
}

/// The shape of `instance` must have been checked into `faults`. `None` if any of those lie in it.
pub fn read(instance: &At, faults: &mut Faults) -> Option<Shop> {
    let (before, inside) = (faults.count, format!("{}/", instance.pointer()));
    let is_misshapen =
        faults.count > faults.listed.len() || faults.listed.iter().any(|fault| fault.pointer.starts_with(&inside));
    let operations: usize = instance.field("jobs").items().map(|job| job.field("operations").items().len()).sum();
    if operations > MOST_OPERATIONS {
        let detail =
            format!("The instance has {operations} operations; the limit is {MOST_OPERATIONS}. Plan a shorter period.");
        faults.add(&instance.field("jobs"), detail);
        return None;
    }

    let mut reader = Reader::new(instance, faults);
    reader.read_machines(instance);
    reader.read_jobs(instance);
    let Reader { mut shop, faults, .. } = reader;
    if shop.preemptive && shop.kind != ShopKind::Open {
        faults.add(
            &instance.field("preemptive"),
            "Only an open shop can be `preemptive`. Set `shop` to `open`, or remove it.",
        );
    }
    routes::check(&shop, instance, faults);
    // What follows would only echo the faults so far.
    if is_misshapen || faults.count > before || shop.jobs.is_empty() {
        return None;
    }
    spelling::warn_of_look_alikes(&shop, faults);
    check_totals(&shop, instance, faults);
    if faults.count == before {
        contradictions::settle_fixed_work(&mut shop, instance, faults);
    }
    (faults.count == before).then_some(shop)
}

fn check_totals(shop: &Shop, instance: &At, faults: &mut Faults) {
    /// Keeps every time that a schedule can reach exact as a JSON number.
    const LONGEST_SCHEDULE: f64 = 1e12;
    let setups: Vec<f64> = shop.machines.iter().map(|machine| to_units(machine.longest_setup())).collect();
    let longest = |at: usize| {
        shop.modes_of(at).iter().map(|mode| to_units(mode.duration) + setups[mode.machine]).fold(0.0, f64::max)
    };
    let total: f64 = (0..shop.operations.len()).map(|at| longest(at) + to_units(shop.operations[at].transfer)).sum();
    if total > LONGEST_SCHEDULE {
        let detail =
            format!("All work together takes more than the limit of {LONGEST_SCHEDULE} time units. Use a larger unit.");
        faults.add(&instance.field("jobs"), detail);
    } else {
        calendars::check_capacity(shop, instance, faults);
    }
    if shop.has(Feature::Setups) && shop.operations.iter().all(|operation| operation.family == NO_FAMILY) {
        faults.warn("Machines have setups, but no job or operation has a `family`, so no setup ever applies.");
    }
}

/// A shop in the making. Where a value is at fault a harmless one stands in, so that reading can go on.
struct Reader<'a> {
    shop: Shop,
    faults: &'a mut Faults,
    times: Times,
    machine_numbers: HashMap<String, usize>,
    family_numbers: HashMap<String, Family>,
    declares_machines: bool,
}

impl<'a> Reader<'a> {
    fn new(instance: &At, faults: &'a mut Faults) -> Self {
        let times = Times::of(instance, faults);
        let shop = Shop {
            name: instance.text("name").map(Into::into),
            kind: instance.text("shop").and_then(ShopKind::named).unwrap_or(ShopKind::Job),
            preemptive: instance.value["preemptive"] == true,
            now: times.point(&instance.field("now"), faults).unwrap_or(0),
            clock: times.clock.clone(),
            jobs: Vec::new(),
            machines: Vec::new(),
            operations: Vec::new(),
            modes: Vec::new(),
            families: Vec::new(),
        };
        let declares_machines = instance.value["machines"].is_array();
        Self { shop, faults, times, machine_numbers: HashMap::new(), family_numbers: HashMap::new(), declares_machines }
    }

    fn family(&mut self, at: &At) -> Family {
        let Some(name) = at.name() else { return NO_FAMILY };
        *self.family_numbers.entry(name).or_insert_with_key(|name| {
            self.shop.families.push(name.clone());
            self.shop.families.len() as Family - 1
        })
    }
}

/// Reports a fault at an operation, or at one of its fields.
fn add_at_operation(faults: &mut Faults, instance: &At, shop: &Shop, operation: usize, field: &str, detail: String) {
    let jobs = instance.field("jobs");
    let job = jobs.item(shop.operations[operation].job);
    let operations = job.field("operations");
    let operation = operations.item(shop.position(operation));
    faults.add(&operation.get(field).unwrap_or(operation), detail);
}
