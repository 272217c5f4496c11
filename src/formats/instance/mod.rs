//! Reads an instance into a shop, reporting all its faults.

mod calendars;
mod contradictions;
mod fixed;
mod impossible;
mod jobs;
mod laws;
mod machines;
mod materials;
mod modes;
mod operations;
mod resources;
mod routes;
mod seats;
mod settling;
mod shape;
mod spelling;
#[cfg(test)]
mod tests;
mod times;
mod untidy;

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use self::calendars::Calendars;
pub use self::contradictions::pins_in_closed_time;
pub use self::laws::read_law;
pub use self::seats::Seats;
use self::shape::MOST_UNITS;
pub use self::shape::{
    DAYS, INSTANCE, JOB, MOST_MACHINES, MOST_MODES, MOST_OPERATIONS, POSITIVE, QUANTITY, WEIGHT, seat,
};
pub use self::times::{LARGEST_TIME, Times, iso_duration};
pub use self::untidy::NEVER_BOOKED;
use super::schema::conform_fields;
use super::{At, Faults};
use crate::model::{Arcs, Family, Feature, Features, NO_FAMILY, Resolution, Shop, ShopKind, Team};

/// An instance that is a document of its own, and the warnings about it.
pub fn read_document(document: &Value) -> Result<(Shop, Vec<String>), Faults> {
    let (root, mut faults) = (At::root(document), Faults::default());
    conform_fields(&root, INSTANCE.fields, &mut faults);
    let shop = read(&root, &mut faults);
    faults.finish(shop)
}

/// The instance of a stored result, in the resolution that it was solved in.
pub fn read_solved(document: &Value, resolution: Resolution) -> Result<Shop, Faults> {
    let mut faults = Faults::default();
    let shop = read_shop(&At::root(document), Some(resolution), &mut faults);
    faults.finish(shop).map(|read| read.0)
}

/// The shape of `instance` must have been checked into `faults`. `None` if any of those lie in it.
pub fn read(instance: &At, faults: &mut Faults) -> Option<Shop> {
    let (shop, before) = (read_accepted(instance, faults)?, faults.count);
    contradictions::check_pins_are_open(&shop, instance, faults);
    (faults.count == before).then_some(shop)
}

/// As [`read`], for a stored run. It must still be solved, though an earlier release may have accepted more.
pub fn read_accepted(instance: &At, faults: &mut Faults) -> Option<Shop> {
    let mut in_thousandths = faults.clone();
    let shop = read_in(instance, None, faults);
    // A client that keeps three decimals may fix work back to back that, to the second, overlaps.
    let is_fixed_work_at_fault = faults.listed.iter().all(|fault| fault.pointer.ends_with("/fixed"));
    if shop.is_none() && is_fixed_work_at_fault && instance.has("clock") {
        let shop = read_in(instance, Some(Resolution::THOUSANDTHS), &mut in_thousandths)?;
        *faults = in_thousandths;
        faults.warn(
            "The fixed work only fits with all times rounded to three decimals, so they were. Give it as \
             dates, or with six.",
        );
        return Some(shop);
    }
    shop
}

fn read_in(instance: &At, resolution: Option<Resolution>, faults: &mut Faults) -> Option<Shop> {
    let before = faults.count;
    let shop = read_shop(instance, resolution, faults)?;
    spelling::warn_of_look_alikes(&shop, faults);
    check_hard_rules(&shop, instance, faults);
    (faults.count == before).then_some(shop)
}

/// Reports the pins, deadlines, waits and needs that can be seen to be impossible.
pub fn check_hard_rules(shop: &Shop, instance: &At, faults: &mut Faults) {
    contradictions::check(shop, instance, faults);
    impossible::check(shop, instance, faults);
}

/// As [`read`], without asking whether its hard rules can be kept.
pub fn read_shop(instance: &At, resolution: Option<Resolution>, faults: &mut Faults) -> Option<Shop> {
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

    let mut reader = Reader::new(instance, resolution, faults);
    reader.read_machines(instance);
    reader.read_resources(instance);
    reader.read_machine_defaults(instance);
    reader.calendars.warn_of_the_unheeded(instance, reader.faults);
    reader.read_materials(instance);
    reader.read_jobs(instance);
    let Reader { mut shop, faults, running, present_families, .. } = reader;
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
    shop.index();
    check_totals(&shop, instance, faults);
    if faults.count == before && (shop.has(Feature::Fixed) || !present_families.is_empty()) {
        untidy::book_missing_steps(&mut shop, faults);
        settling::settle(&mut shop, &running, instance, faults);
        untidy::accept(&mut shop, faults);
        if !present_families.is_empty() {
            let families: Vec<_> =
                (0..shop.units.len() as u32).map(|unit| present_families.get(&unit).copied()).collect();
            untidy::leave_families(&mut shop, &families);
        }
        shop.index();
    }
    (faults.count == before).then_some(shop)
}

fn check_totals(shop: &Shop, instance: &At, faults: &mut Faults) {
    /// Keeps every time that a schedule can reach exact as a JSON number.
    const LONGEST_SCHEDULE: f64 = 1e12;
    let to_units = |time| shop.resolution.units(time);
    let setups: Vec<f64> = shop.machines.iter().map(|machine| to_units(machine.longest_setup())).collect();
    let longest = |at: usize| {
        shop.modes_of(at)
            .iter()
            .map(|mode| to_units(mode.duration + mode.setup) + setups[mode.machine])
            .fold(0.0, f64::max)
    };
    let total: f64 = (0..shop.operations.len()).map(|at| longest(at) + to_units(shop.operations[at].transfer)).sum();
    if total > LONGEST_SCHEDULE {
        let detail =
            format!("All work together takes more than the limit of {LONGEST_SCHEDULE} time units. Use a larger unit.");
        faults.add(&instance.field("jobs"), detail);
    } else {
        calendars::check_capacity(shop, instance, faults);
    }
    if Feature::Setups.machine_in(shop).is_some()
        && shop.operations.iter().all(|operation| operation.family == NO_FAMILY)
    {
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
    calendars: Calendars,
    groups: BTreeMap<String, Vec<usize>>,
    defaults: Vec<machines::Defaults>,
    staff: resources::Staff,
    material_numbers: HashMap<String, usize>,
    /// By operation.
    running: HashMap<usize, fixed::Running>,
    /// By unit, as `set_up_for` gives them.
    present_families: HashMap<u32, Family>,
}

impl<'a> Reader<'a> {
    fn new(instance: &At, resolution: Option<Resolution>, faults: &'a mut Faults) -> Self {
        let times = Times::of(instance, resolution, faults);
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
            resolution: times.resolution,
            units: Vec::new(),
            resources: Vec::new(),
            pools: Vec::new(),
            teams: vec![Team::default()],
            materials: Vec::new(),
            predecessors: Arcs::default(),
            earlier: None,
            successors: Arcs::default(),
            features: Features::default(),
            origin: 0,
        };
        Self {
            shop,
            times,
            machine_numbers: HashMap::new(),
            family_numbers: HashMap::new(),
            declares_machines: instance.value["machines"].is_array(),
            calendars: Calendars::new(instance, faults),
            groups: BTreeMap::new(),
            defaults: Vec::new(),
            staff: resources::Staff::default(),
            material_numbers: HashMap::new(),
            running: HashMap::new(),
            present_families: HashMap::new(),
            faults,
        }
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
