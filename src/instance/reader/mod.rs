//! Builds a shop from an instance, and reports every fault of meaning on the way.
//!
//! `Reader` holds the shop under construction. Each part of the instance has a file that extends it: `machines`,
//! `resources` and `materials` first, and then `jobs`, which goes down through `lots` and `operations` to `modes`
//! and `fixed`.
//! `calendars` and `distributions` read values that several parts have. `routes`, `totals` and `spelling` check the
//! shop as a whole.

mod calendars;
mod distributions;
mod fixed;
mod head_counts;
mod jobs;
mod lots;
mod machines;
mod materials;
mod modes;
mod operations;
mod resources;
mod routes;
mod spelling;
mod totals;

use std::collections::{BTreeMap, HashMap};

use self::calendars::Calendars;
pub use self::distributions::read_distribution;
pub use self::spelling::warn_of_similar_names;
use super::actuals::{self, PresentFamilies, Running};
use super::shortages;
use super::{Instance, MOST_OPERATIONS, Times, too_many_operations};
use crate::json::{At, Choice, Faults, Name, field};
use crate::model::{
    Arcs, Family, Features, Flows, IdVec, JobId, MachineId, NO_FAMILY, OperationId, Resolution, Shop, ShopKind, Team,
};

#[derive(Clone, Copy, Default)]
pub struct ReadOptions<'a> {
    /// Replaces the resolution that the instance's clock would give.
    pub resolution: Option<Resolution>,
    /// The positions of the jobs that a replan has cancelled, in ascending order. They are still read, since their
    /// work may have begun, but no other job can wait for them, and another job may have their id.
    pub cancelled: &'a [JobId],
    /// Whether the instance has faults of shape that `faults` does not list, as they were reported in another place.
    pub is_misshapen: bool,
}

impl ReadOptions<'_> {
    pub fn in_resolution(resolution: Resolution) -> Self {
        Self { resolution: Some(resolution), ..Self::default() }
    }
}

/// Returns `None` if the instance has a fault. It does not ask whether the hard rules can be kept.
pub fn read_shop(instance: &At<Instance>, options: ReadOptions, faults: &mut Faults) -> Option<Shop> {
    let before = faults.count;
    let is_misshapen = options.is_misshapen || faults.may_lie_inside(&instance.pointer());
    let operations: usize =
        instance.jobs.iter().map(|job| job.all_operations().count() * lots::count(job).unwrap_or(1)).sum();
    if operations > MOST_OPERATIONS {
        faults.add(&field!(instance.jobs), too_many_operations(operations));
        return None;
    }
    let mut reader = Reader::new(instance, options.resolution, faults);
    reader.read_machines(instance);
    reader.read_resources(instance);
    reader.read_machine_defaults(instance);
    reader.calendars.warn_of_limits(instance, reader.faults);
    reader.read_materials(instance);
    reader.read_jobs(instance, options.cancelled);
    reader.set_forbidden_setups();
    let Reader { mut shop, faults, running, present_families, .. } = reader;
    if shop.preemptive && shop.kind != ShopKind::Open {
        let detail = "Only an open shop can be `preemptive`. Set `shop` to `open`, or remove it.";
        faults.add(&field!(instance.preemptive), detail);
    }
    if instance.overtaken == Some(true) && shop.kind != ShopKind::Flow {
        faults.add(
            &field!(instance.overtaken),
            "Only a flow shop can be `overtaken`. Set `shop` to `flow`, or remove it.",
        );
    }
    shop.link_jobs();
    routes::check(&shop, instance, faults);
    // The later checks would only repeat the faults so far in other words.
    if is_misshapen || faults.count > before || shop.jobs.is_empty() {
        return None;
    }
    shop.index();
    totals::check(&shop, instance, faults);
    if faults.count == before {
        actuals::complete(&mut shop, &running, &present_families, instance, faults);
        shortages::cover(&mut shop, faults);
    }
    (faults.count == before).then_some(shop)
}

/// A shop under construction. A harmless value replaces each one that is at fault, so that reading can go on.
struct Reader<'a> {
    shop: Shop,
    faults: &'a mut Faults,
    times: Times,
    machine_numbers: HashMap<String, MachineId>,
    family_numbers: HashMap<String, Family>,
    declares_machines: bool,
    calendars: Calendars,
    /// The machines of each group.
    groups: BTreeMap<String, Vec<MachineId>>,
    /// What each machine gives to all its operations.
    defaults: Vec<machines::Defaults>,
    staff: resources::Staff,
    material_numbers: HashMap<String, usize>,
    job_numbers: BTreeMap<String, JobId>,
    /// The changes of family that machines forbid.
    forbidden: Vec<(MachineId, (Family, Family))>,
    /// The operations that are said to be running.
    running: HashMap<OperationId, Running>,
    present_families: PresentFamilies,
}

impl<'a> Reader<'a> {
    fn new(instance: &At<Instance>, resolution: Option<Resolution>, faults: &'a mut Faults) -> Self {
        let times = Times::of(instance, resolution, faults);
        let shop = Shop {
            name: instance.name.clone(),
            kind: Choice::of(&instance.shop).unwrap_or(ShopKind::Job),
            preemptive: instance.preemptive == Some(true),
            now: times.point(&field!(instance.now), faults).unwrap_or(0),
            clock: times.clock.clone(),
            jobs: IdVec::default(),
            machines: IdVec::default(),
            operations: IdVec::default(),
            modes: IdVec::default(),
            families: Vec::new(),
            unfinished_changeovers: Vec::new(),
            resolution: times.resolution,
            units: IdVec::default(),
            resources: Vec::new(),
            pools: Vec::new(),
            teams: vec![Team::default()],
            materials: Vec::new(),
            flows: vec![Flows::default()],
            predecessors: Arcs::default(),
            baseline: None,
            successors: Arcs::default(),
            features: Features::default(),
            origin: 0,
        };
        Self {
            shop,
            times,
            machine_numbers: HashMap::new(),
            family_numbers: HashMap::new(),
            declares_machines: instance.machines.is_some(),
            calendars: Calendars::new(instance, faults),
            groups: BTreeMap::new(),
            defaults: Vec::new(),
            staff: resources::Staff::default(),
            material_numbers: HashMap::new(),
            job_numbers: BTreeMap::new(),
            forbidden: Vec::new(),
            running: HashMap::new(),
            present_families: PresentFamilies::default(),
            faults,
        }
    }

    /// The number of the family with this name. Naming a family creates it.
    fn family(&mut self, name: &Option<Name>) -> Family {
        let Some(name) = name else { return NO_FAMILY };
        *self.family_numbers.entry(name.to_string()).or_insert_with_key(|name| {
            self.shop.families.push(name.clone());
            self.shop.families.len() as Family - 1
        })
    }
}
