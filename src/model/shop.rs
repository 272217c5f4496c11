//! The shop as a whole.

use std::sync::Arc;

use smallvec::SmallVec;

use super::time::greatest_common_divisor;
use super::{
    Arcs, Baseline, Calendar, Clock, Distribution, During, Family, Feature, Features, Flows, IdRange, IdVec, Job,
    JobId, Machine, MachineId, Material, Mode, ModeId, Operation, OperationId, Pool, Resolution, Resource, ResourceUse,
    Team, Time, UnfinishedChangeover, Unit, UnitId, named,
};

named!(ShopKind { Job = "job", Flow = "flow", Open = "open" });

/// The distinct calendars that must be open for a setup or for work; see [`super::Hours`].
pub type Calendars<'a> = SmallVec<[&'a Calendar; 4]>;

#[derive(Clone, Debug)]
pub struct Shop {
    pub name: Option<String>,
    pub kind: ShopKind,
    pub preemptive: bool,
    pub now: Time,
    pub clock: Option<Clock>,
    pub resolution: Resolution,
    pub jobs: IdVec<JobId, Job>,
    pub machines: IdVec<MachineId, Machine>,
    pub operations: IdVec<OperationId, Operation>,
    pub modes: IdVec<ModeId, Mode>,
    pub families: Vec<String>,
    pub unfinished_changeovers: Vec<UnfinishedChangeover>,
    pub units: IdVec<UnitId, Unit>,
    pub resources: Vec<Resource>,
    pub pools: Vec<Pool>,
    pub teams: Vec<Team>,
    pub materials: Vec<Material>,
    pub flows: Vec<Flows>,
    /// The operations that each operation follows. They are always earlier ones of its lot, and an open shop has none.
    pub predecessors: Arcs,
    /// Present if changes against an earlier plan count in the search.
    pub baseline: Option<Arc<Baseline>>,
    /// This field and those below it are derived by [`Shop::index`].
    pub successors: Arcs,
    pub features: Features,
    /// The first moment at which any work can still start. Searches and simulations count from it.
    pub origin: Time,
}

impl Shop {
    /// Derives what follows from the other fields.
    pub fn index(&mut self) {
        self.successors = self.predecessors.reversed();
        self.link_jobs();
        self.index_materials();
        self.machines.iter_mut().for_each(Machine::tabulate_setups);
        for job in self.jobs.iter_mut().filter(|job| !job.routes.is_empty()) {
            job.settled_route =
                self.operations.slice(&job.operations).iter().find(|it| it.fixed.is_some()).map(|it| it.key.route);
        }
        for mode in self.modes.iter().filter(|mode| mode.setup > 0 && self.operations[mode.operation].key.lot > 0) {
            self.machines[mode.machine].has_lots_with_setups = true;
        }
        let to_come = self.operations.iter().filter(|operation| !operation.has_started());
        self.origin = to_come.map(|operation| operation.earliest).min().unwrap_or(0).max(self.now);
        self.features = Features::found_in(self);
    }

    #[inline]
    pub fn has(&self, feature: Feature) -> bool {
        self.features.meets(Features::of(&[feature]))
    }

    #[inline]
    pub fn is_factory(&self) -> bool {
        self.features.meets(Features::FACTORY)
    }

    #[inline]
    pub fn needs_bookings(&self) -> bool {
        self.features.meets(Features::BOOKED)
    }

    /// Whether a job's operations may be other than one chain.
    #[inline]
    pub fn has_several_chains(&self) -> bool {
        self.features.meets(Features::of(&[Feature::Branches, Feature::Lots, Feature::Routes]))
    }

    pub fn is_random(&self) -> bool {
        self.has(Feature::RandomDurations)
    }

    /// Whether only the `allowed` features affect the timing, given mean durations, no split operations, and time
    /// counted from the origin.
    pub fn is_plain_but_for(&self, allowed: &[Feature]) -> bool {
        use Feature::{Breakdowns, LateStart, Preemption, RandomDurations};
        let timing = |feature| !matches!(feature, RandomDurations | Breakdowns | Preemption | LateStart);
        Feature::ALL.iter().all(|&feature| !timing(feature) || allowed.contains(&feature) || !self.has(feature))
    }

    /// The operation that is so many places earlier in its route, or else the route's first.
    #[inline]
    pub fn back_along_route(&self, operation: OperationId, places: usize) -> OperationId {
        operation - places.min(self.position(operation))
    }

    /// The number of operations of each job, in a flow shop.
    #[inline]
    pub fn stages(&self) -> usize {
        self.jobs.first().map_or(0, |job| job.operations.len())
    }

    pub fn has_costs(&self) -> bool {
        self.modes.iter().any(|mode| mode.cost > 0.0 || self.machines[mode.machine].cost_rate > 0.0)
    }

    /// An operation's place in its route, from 0.
    #[inline]
    pub fn position(&self, operation: OperationId) -> usize {
        self.operations[operation].key.position
    }

    #[inline]
    pub fn job_of(&self, operation: OperationId) -> &Job {
        &self.jobs[self.operations[operation].job]
    }

    #[inline]
    pub fn modes_of(&self, operation: OperationId) -> &[Mode] {
        self.modes.slice(&self.operations[operation].modes)
    }

    pub fn first_mode(&self, operation: OperationId) -> ModeId {
        self.operations[operation].modes.start
    }

    /// The operation's first mode on the machine.
    pub fn mode_on(&self, operation: OperationId, machine: MachineId) -> Option<ModeId> {
        self.operations[operation].modes.clone().find(|&mode| self.modes[mode].machine == machine)
    }

    pub fn shortest(&self, operation: OperationId) -> Time {
        self.modes_of(operation).iter().map(|mode| mode.duration).min().unwrap_or(0)
    }

    /// A job's least total working time.
    pub fn work(&self, job: JobId) -> Time {
        let job = &self.jobs[job];
        let on_route = |route: usize| job.operations_on(route).map(|operation| self.shortest(operation)).sum();
        job.open_routes().map(on_route).min().unwrap_or(0)
    }

    /// The part of a mode's own setup that is surely needed. Lots may all share that of one of them.
    #[inline]
    pub fn least_setup(&self, mode: &Mode) -> Time {
        let may_share = self.has(Feature::Lots)
            && self.job_of(mode.operation).lots.is_some()
            && (self.operations[mode.operation].key.lot > 0 || self.has(Feature::Fixed));
        if may_share { 0 } else { mode.setup }
    }

    /// The operations that must start soon after this one ends, or after the job that it may complete. Each comes with
    /// its `max_wait`.
    #[inline]
    pub fn awaiting(&self, operation: OperationId) -> impl Iterator<Item = (OperationId, Time)> {
        let job = self.operations[operation].job;
        let in_job = self.successors.of(operation).filter_map(|next| Some((next, self.operations[next].max_wait?)));
        let others = if self.successors.none(operation) { &self.jobs[job].awaited_by[..] } else { &[] };
        let limit = move |other: OperationId| self.operations[other].after.iter().find(|it| it.job == job)?.max_wait;
        in_job.chain(others.iter().filter_map(move |&other| Some((other, limit(other)?))))
    }

    /// Whether some operation is [awaiting](Shop::awaiting) this one.
    #[inline]
    pub fn is_awaited(&self, operation: OperationId) -> bool {
        self.has(Feature::Waits) && self.awaiting(operation).next().is_some()
    }

    /// A machine's units, in the order of their numbers.
    #[inline]
    pub fn units_of(&self, machine: MachineId) -> impl Iterator<Item = UnitId> + Clone + use<> {
        std::iter::once(machine.first_unit()).chain(self.machines[machine].more_units.clone())
    }

    /// What a machine's unit is set up for before its first work.
    #[inline]
    pub fn initial_family(&self, unit: UnitId) -> Family {
        let number = self.units[unit].number;
        let machine = &self.machines[self.machine_of(unit)];
        machine.more_families.get((number as usize).wrapping_sub(1)).copied().unwrap_or(machine.initial_family)
    }

    /// The initial family of each unit of a machine, in the order of the units.
    pub fn initial_families(&self) -> impl Iterator<Item = Family> {
        self.machine_unit_ids().map(|unit| self.initial_family(unit))
    }

    /// The earliest start of a mode's setup on one of its machine's units.
    #[inline(always)]
    pub fn setup_floor(&self, mode: &Mode, unit: UnitId) -> Time {
        if mode.setup_begun_on.is_none_or(|begun_on| begun_on == unit) { mode.setup_floor } else { self.now }
    }

    /// Whether a mode has to queue for a unit of its machine.
    #[inline]
    pub fn queues(&self, mode: &Mode) -> bool {
        mode.occupies && !self.machines[mode.machine].is_unlimited
    }

    /// The units of the machines, which come before those of the resources.
    pub fn machine_units(&self) -> &[Unit] {
        self.units.slice(&self.machine_unit_ids())
    }

    pub fn machine_unit_ids(&self) -> IdRange<UnitId> {
        IdRange {
            start: UnitId::new(0),
            end: self.resources.first().map_or(self.units.next_id(), |first| first.units.start),
        }
    }

    /// The machine of a unit that is not a resource's.
    #[inline]
    pub fn machine_of(&self, unit: UnitId) -> MachineId {
        MachineId::new(self.units[unit].owner)
    }

    pub(super) fn closes(&self, units: IdRange<UnitId>) -> bool {
        units.into_iter().any(|unit| self.units[unit].calendar.is_some())
    }

    /// The calendars that must be open for a `phase` on a machine's `unit`, with the people and tools that are `held`.
    #[inline]
    pub fn calendars(&self, unit: UnitId, held: &[ResourceUse], phase: During) -> Calendars<'_> {
        let mut calendars = Calendars::new();
        let held = held
            .iter()
            .filter(|resource_use| resource_use.during.overlaps(phase))
            .map(|resource_use| resource_use.unit);
        for calendar in held.chain([unit]).filter_map(|unit| self.units[unit].calendar.as_deref()) {
            if !calendars.iter().any(|&known| std::ptr::eq(known, calendar)) {
                calendars.push(calendar);
            }
        }
        calendars
    }

    /// The calendars that govern an operation's work. Work with a fixed `end` is not paused by its people's calendars.
    #[inline]
    pub fn work_calendars(&self, operation: OperationId, unit: UnitId, held: &[ResourceUse]) -> Calendars<'_> {
        match self.operations[operation].fixed {
            Some(fixed) if fixed.has_end => self.calendars(self.machine_of(unit).first_unit(), &[], During::Work),
            _ => self.calendars(unit, held, During::Work),
        }
    }

    /// What a machine costs for the time in which it is `busy` with setups and work.
    #[inline]
    pub fn charge(&self, machine: MachineId, busy: Time) -> f64 {
        self.machines[machine].cost_rate * self.resolution.units(busy)
    }

    /// The largest span that divides every duration that is not random, and every date's distance from the origin.
    pub fn grain(&self) -> Time {
        let since = |date: Time| (date - self.origin).max(0);
        let certain = |mode: &Mode| match mode.distribution.as_deref() {
            None => mode.duration,
            Some(&Distribution::Constant(work)) => self.resolution.ticks(work),
            Some(_) => 0,
        };
        let has_setups = self.has(Feature::Setups);
        let modes = self.modes.iter().flat_map(|mode| {
            let transfers =
                self.successors.of(mode.operation).map(|next| self.operations[next].transfer_batch_of(certain(mode)));
            let floor = if has_setups { self.origin - mode.setup_floor.max(self.now) } else { 0 };
            transfers.chain([
                certain(mode),
                self.operations[mode.operation].transfer_batch_of(certain(mode)),
                mode.setup,
                floor,
            ])
        });
        let jobs = self.jobs.iter().flat_map(|job| [job.due, job.deadline]).flatten().map(since);
        let operations = self.operations.iter().flat_map(|operation| {
            let (start, end) = operation.fixed.map_or((0, 0), |fixed| (fixed.start, fixed.end));
            let after = operation.after.iter().flat_map(|it| [it.transfer, it.max_wait.unwrap_or(0)]);
            let waits = after.chain([operation.transfer, operation.max_wait.unwrap_or(0)]);
            waits.chain([operation.earliest, start, end].map(since))
        });
        let setups = |machine: &Machine| {
            machine.setups.iter().map(|it| it.1).fold(machine.default_setup, greatest_common_divisor)
        };
        let mut calendars: Vec<&Calendar> = self.units.iter().filter_map(|unit| unit.calendar.as_deref()).collect();
        calendars.sort_by_key(|&calendar| std::ptr::from_ref(calendar));
        calendars.dedup_by(|a, b| std::ptr::eq(*a, *b));
        let gaps = calendars.iter().flat_map(|calendar| calendar.listed_gaps()).flat_map(|gap| [gap.start, gap.end]);
        let receipts = self.materials.iter().flat_map(|material| &material.supplied).map(|receipt| receipt.0);
        let times = modes.chain(jobs).chain(operations).chain(self.machines.iter().map(setups));
        match times.chain(gaps.chain(receipts).map(since)).fold(0, greatest_common_divisor) {
            0 => self.resolution.0,
            grain => grain,
        }
    }

    /// How messages name an operation.
    pub fn describe(&self, operation: OperationId) -> String {
        let lot = self.lot_number(operation).map_or(String::new(), |lot| format!(" of lot {lot}"));
        let route = self.route_id(operation).map_or(String::new(), |id| format!(" on route {id:?}"));
        format!("operation {}{lot} of job {:?}{route}", self.position(operation), self.job_of(operation).id)
    }

    /// How messages name a unit.
    pub fn describe_unit(&self, unit: UnitId) -> String {
        let Unit { owner, number, .. } = self.units[unit];
        let (kind, id, has_several) = if unit.index() < self.machine_units().len() {
            let machine = &self.machines[self.machine_of(unit)];
            ("machine", &machine.id, !machine.more_units.is_empty())
        } else {
            ("resource", &self.resources[owner].id, self.resources[owner].units.len() > 1)
        };
        if has_several { format!("unit {number} of {kind} {id:?}") } else { format!("{kind} {id:?}") }
    }

    /// How messages give a point in time.
    pub fn describe_time(&self, time: Time) -> String {
        let stamp = self.clock.as_ref().and_then(|clock| clock.stamp(time));
        stamp.unwrap_or_else(|| self.resolution.shown(time).to_string())
    }
}
