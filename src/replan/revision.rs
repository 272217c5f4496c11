//! The next instance, while a replan changes it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::amending::Edit;
use super::playback::OperationReport;
use crate::instance::{FixedSpec, Instance, JobSpec, LotSpec, MachineSpec, OperationSpec, ReadOptions, read_shop};
use crate::json::{At, Count, Faults, Pointer, Segment, TimeValue, Warning};
use crate::model::{EnumerateAs, JobId, MachineId, OperationId, OperationKey, Resolution, Shop, Time};

/// An operation by its job's position in the instance and its key in the job. Unlike its number in a shop, this also
/// names operations that no shop has yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OperationRef {
    pub job: JobId,
    pub key: OperationKey,
}

impl OperationRef {
    pub fn of(shop: &Shop, operation: OperationId) -> Self {
        Self { job: shop.operations[operation].job, key: shop.operations[operation].key }
    }

    pub fn in_lot(self, lot: usize) -> Self {
        Self { key: OperationKey { lot, ..self.key }, ..self }
    }

    /// It is `None` if the shop lacks its job or its lot.
    pub fn in_shop(self, shop: &Shop) -> Option<OperationId> {
        shop.jobs.get(self.job.index())?.operation(self.key)
    }
}

/// The work that an event says is left.
#[derive(Clone, Copy)]
pub enum WorkLeft {
    Duration(Time),
    Quantity(f64),
}

#[derive(Clone)]
pub enum PinChange {
    Pin(Box<FixedSpec>),
    Unpin,
}

/// What the events together say of one operation.
#[derive(Clone, Default)]
pub struct OperationFacts {
    /// Its machine and its remaining time are still missing here, since only the new shop gives them a meaning.
    pub report: OperationReport,
    /// The position of the machine that it ran on, if an event names one.
    pub machine: Option<MachineId>,
    /// The work that was left, and when that was.
    pub remaining: Option<(WorkLeft, Time)>,
    /// The work with which it is planned anew, if that is not all of it.
    pub restart_with: Option<WorkLeft>,
    pub pin: Option<PinChange>,
}

/// The places in the request that gave a job or changed it. Faults in the job are reported there.
#[derive(Clone, Default)]
pub struct JobOrigin {
    pub added_at: Option<Pointer>,
    /// Each field that an event changed, with the place of its new value.
    pub changed_at: BTreeMap<&'static str, Pointer>,
    /// Whether this request gives the job its deadline.
    pub has_new_deadline: bool,
}

pub struct Revision {
    /// It always lists its machines. Jobs keep their positions until those that have left are removed.
    pub instance: Instance,
    resolution: Resolution,
    /// Whether the earlier instance listed its machines.
    lists_machines: bool,
    /// The positions of the jobs and of the machines, by id. Cancelled jobs are not among them.
    pub jobs: HashMap<String, JobId>,
    pub machines: HashMap<String, MachineId>,
    /// The positions of the cancelled jobs. They stay until the past is written, since their work may have begun.
    pub cancelled: BTreeSet<JobId>,
    pub facts: BTreeMap<OperationRef, OperationFacts>,
    /// One for each job of the instance.
    pub origins: Vec<JobOrigin>,
    /// The changes of master data that are still to be applied, each with the place of its event.
    pub edits: Vec<(Edit, Pointer)>,
    /// The places in the instance that such changes were applied to, each with the place of its event.
    pub edited_at: Vec<(Pointer, Pointer)>,
    /// Whether the events only book work at about its planned times and on its planned machines.
    pub is_as_planned: bool,
    /// Whether an event may have a bearing on the past. New jobs and new master data have none.
    pub changes_the_shop: bool,
    /// Whether a fresh export will add jobs once the past has been written.
    pub adds_jobs_later: bool,
    /// Whether an event put a value into the instance that has failed the check of its shape.
    pub is_misshapen: bool,
    /// For each material, the time from which a shortage is covered, if one turns out. It is `None` where a shortage
    /// would be this request's own fault.
    pub shortage_covered_at: Vec<Option<Time>>,
}

impl Revision {
    pub fn new(mut instance: Instance, shop: &Shop) -> Self {
        let lists_machines = instance.machines.is_some();
        instance.machines.get_or_insert_with(|| shop.machines.iter().map(|it| MachineSpec::named(&it.id)).collect());
        Self {
            origins: vec![JobOrigin::default(); instance.jobs.len()],
            instance,
            resolution: shop.resolution,
            lists_machines,
            jobs: shop.jobs.iter().map(|job| job.id.clone()).zip(shop.jobs.ids()).collect(),
            machines: shop.machines.iter().map(|machine| machine.id.clone()).zip(shop.machines.ids()).collect(),
            cancelled: BTreeSet::new(),
            facts: BTreeMap::new(),
            edits: Vec::new(),
            edited_at: Vec::new(),
            is_as_planned: true,
            adds_jobs_later: false,
            changes_the_shop: false,
            is_misshapen: false,
            shortage_covered_at: Vec::new(),
        }
    }

    pub fn time(&self, time: Time) -> TimeValue {
        TimeValue::of(time, self.resolution)
    }

    pub fn operation(&self, operation: OperationRef) -> &OperationSpec {
        &self.instance.jobs[operation.job].operations_on(operation.key.route)[operation.key.position]
    }

    pub fn operation_mut(&mut self, operation: OperationRef) -> &mut OperationSpec {
        &mut self.instance.jobs[operation.job].operations_on_mut(operation.key.route)[operation.key.position]
    }

    /// Moves all that operations say of single lots into their `lots`, in order. The methods for lots rely on that.
    pub fn sort_lots(&mut self) {
        for job in &mut self.instance.jobs {
            let has_lots = job.lot_size.is_some();
            for operation in job.all_operations_mut().filter(|it| has_lots || !it.lots.is_empty()) {
                operation.lots.sort_by_key(|entry| Count::of(entry.lot));
                if let Some(mut fixed) = operation.fixed.take() {
                    let lot = Count::of(fixed.lot.take()).unwrap_or(0);
                    lot_entry(operation, lot).fixed = Some(fixed);
                }
            }
        }
    }

    /// Whether what holds for the operation alone is written in its `lots`.
    fn is_in_lots(&self, operation: OperationRef) -> bool {
        self.instance.jobs[operation.job].lot_size.is_some() || !self.operation(operation).lots.is_empty()
    }

    pub fn lot(&self, operation: OperationRef) -> Option<&LotSpec> {
        let lots = &self.operation(operation).lots;
        Some(&lots[lots.binary_search_by_key(&Some(operation.key.lot), |entry| Count::of(entry.lot)).ok()?])
    }

    /// The entry for the operation's lot, or `None` if its job has no lots.
    pub fn lot_mut(&mut self, operation: OperationRef) -> Option<&mut LotSpec> {
        self.is_in_lots(operation).then(|| lot_entry(self.operation_mut(operation), operation.key.lot))
    }

    pub fn fixed(&self, operation: OperationRef) -> Option<&FixedSpec> {
        self.lot(operation).map_or(&self.operation(operation).fixed, |lot| &lot.fixed).as_deref()
    }

    pub fn set_fixed(&mut self, operation: OperationRef, fixed: Option<Box<FixedSpec>>) {
        if fixed.is_none() && self.fixed(operation).is_none() {
            return;
        }
        match self.lot_mut(operation) {
            Some(lot) => lot.fixed = fixed,
            None => self.operation_mut(operation).fixed = fixed,
        }
    }

    pub fn machines_mut(&mut self) -> &mut Vec<MachineSpec> {
        self.instance.machines.get_or_insert_default()
    }

    /// Where the earlier instance did not list its machines, naming one creates it.
    pub fn create_machine_if_unlisted(&mut self, id: &str) {
        if !self.lists_machines {
            self.create_machine(id);
        }
    }

    /// The position of a machine, which is added if it is new.
    pub fn create_machine(&mut self, id: &str) -> MachineId {
        if !self.machines.contains_key(id) {
            self.machines.insert(id.into(), MachineId::new(self.machines.len()));
            self.machines_mut().push(MachineSpec::named(id));
        }
        self.machines[id]
    }

    /// Removes the jobs that leave, and the waits for them. Jobs beyond the end of `leaves` stay.
    pub fn remove_jobs(&mut self, leaves: &[bool]) {
        let mut gone = BTreeSet::new();
        let jobs = std::mem::take(&mut self.instance.jobs).into_iter().zip(std::mem::take(&mut self.origins));
        for (position, (job, origin)) in jobs.enumerate_as::<JobId>() {
            if leaves.get(position.index()) != Some(&true) {
                self.instance.jobs.push(job);
                self.origins.push(origin);
            } else if !self.cancelled.contains(&position) {
                // The waits for a cancelled job ended with its event, and a new job may have its id by now.
                gone.insert(job.id.to_string());
            }
        }
        self.instance.jobs.iter_mut().for_each(|job| _ = job.stop_waiting_for(|id| gone.contains(id)));
        self.cancelled.clear();
    }

    /// Reads the shop that it describes. Its faults are reported at the events that caused them.
    pub fn read(&self, resolution: Option<Resolution>, faults: &mut Faults) -> Option<(Shop, Vec<Warning>)> {
        let cancelled = Vec::from_iter(self.cancelled.iter().copied());
        let options = ReadOptions { resolution, cancelled: &cancelled, is_misshapen: self.is_misshapen };
        let mut own = Faults::default();
        let shop = read_shop(&At::root(&self.instance), options, &mut own);
        self.report_at_events(&own, faults);
        shop.map(|shop| (shop, own.warnings))
    }

    /// Moves faults of the instance to their causes in the request.
    pub fn report_at_events(&self, own: &Faults, faults: &mut Faults) {
        let of_request = faults.listed.len();
        for fault in &own.listed {
            let Some(cause) = self.cause_of(&fault.pointer) else {
                faults.add_at(Pointer::to(&["events"]), &fault.detail);
                continue;
            };
            // The check of the request's shape may have reported that value, or one that should have held it.
            let is_known = faults.listed[..of_request].iter().any(|known| cause.lies_in(&known.pointer))
                || faults.listed.iter().any(|known| known.pointer == cause);
            if !is_known {
                faults.add_at(cause, &fault.detail);
            }
        }
    }

    /// The place in the request that gave a place in the instance its value.
    fn cause_of(&self, place: &Pointer) -> Option<Pointer> {
        if let Some((edited, event)) = self.edited_at.iter().rev().find(|(edited, _)| place.lies_in(edited)) {
            let inside = match &place.0[edited.0.len()..] {
                [Segment::Field(list), Segment::Index(_), inside @ ..] if list == "alternatives" => inside,
                inside => inside,
            };
            return Some(Pointer([&event.0, inside].concat()));
        }
        let [Segment::Field(list), Segment::Index(job), inside @ ..] = &place.0[..] else { return None };
        let origin = self.origins.get(*job).filter(|_| list == "jobs" && !inside.is_empty())?;
        let changed = if let [Segment::Field(name)] = inside { origin.changed_at.get(name.as_str()) } else { None };
        changed.cloned().or_else(|| Some(Pointer([&origin.added_at.as_ref()?.0, inside].concat())))
    }

    /// An instance that did not list its machines lists them now only if it has something to say of them.
    pub fn into_instance(mut self, shop: &Shop) -> Instance {
        let mut is_used = vec![false; shop.machines.len()];
        shop.modes.iter().for_each(|mode| is_used[mode.machine] = true);
        for operation in self.instance.jobs.iter_mut().flat_map(JobSpec::all_operations_mut) {
            operation.lots.retain(|entry| *entry != LotSpec { lot: entry.lot, ..LotSpec::default() });
        }
        let are_bare = self.instance.listed_machines().iter().all(MachineSpec::is_bare);
        if !self.lists_machines && are_bare && is_used.iter().all(|&is_used| is_used) {
            self.instance.machines = None;
        }
        self.instance
    }
}

fn lot_entry(operation: &mut OperationSpec, lot: usize) -> &mut LotSpec {
    let place = operation.lots.binary_search_by_key(&Some(lot), |entry| Count::of(entry.lot)).unwrap_or_else(|place| {
        operation.lots.insert(place, LotSpec { lot: Some(Count(lot as f64)), ..LotSpec::default() });
        place
    });
    &mut operation.lots[place]
}
