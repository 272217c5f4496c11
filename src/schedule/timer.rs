//! Applies the timing rule to an activity list, one operation after the other.

use smallvec::SmallVec;

use super::supply::Supply;
use super::timing::{Before, Demand, Exact, Interval, Slot, TimeArithmetic, arrival, slot};
use crate::model::{
    ActivityList, Assignment, Family, Feature, Hours, JobId, MachineId, Mode, ModeId, OperationId, Outcome, Schedule,
    ScheduledOperation, Shop, ShopKind, Time, UnitId,
};

/// The state of a shop after the first operations of an activity list.
#[derive(Clone)]
pub struct Timer<'a, L: TimeArithmetic = Exact> {
    pub shop: &'a Shop,
    pub(super) arithmetic: L,
    pub job_ends: Vec<L::Point>,
    /// The unit on which each job's latest operation ran.
    pub(super) job_units: Vec<Option<UnitId>>,
    /// The end of the last work on each unit of a machine.
    pub machine_ends: Vec<L::Point>,
    /// When each unit is free. That is later than the end of its work while a flow shop's machine is blocked, or is
    /// passed by a skipped step.
    pub free: Vec<L::Point>,
    pub families: Vec<Family>,
    /// The starts on each machine that has a buffer.
    starts: Vec<Vec<L::Point>>,
    pub(super) factory: FactoryState<L::Point>,
    pub totals: Totals,
}

/// A setup that was done out of turn.
#[derive(Clone, Copy)]
pub(super) struct EarlySetup<P> {
    pub length: Time,
    pub span: Interval<P>,
    pub violation: Time,
}

/// What only factories need; each part is empty in a shop without its feature.
#[derive(Clone)]
pub(super) struct FactoryState<P> {
    /// For each operation, its end. `first_transfers` has the time by which all its predecessors have done a first transfer
    /// batch.
    pub ends: Vec<P>,
    pub first_transfers: Vec<P>,
    /// For each operation, its setup if that was done out of turn.
    pub set_up: Vec<Option<EarlySetup<P>>>,
    /// For each unit of a machine, the operation that it was last set up for out of turn.
    pub set_up_for: Vec<Option<OperationId>>,
    /// For each unit of a flow shop's machine, how many operations that have begun on it are still to be listed.
    pub begun_but_unlisted: Vec<u32>,
    pub supply: Supply<P>,
    /// For each operation, its end at mean durations. It is only needed for made materials in scenarios.
    pub mean_ends: Vec<Time>,
    /// For each unit of a machine, the members of its last batch. They are only kept in a shop with lots.
    pub last_batches: Vec<SmallVec<[OperationId; 4]>>,
    /// For each job, the most by which a wait exceeds its limit.
    pub excess_waits: Vec<P>,
}

/// Sums over the operations so far, at mean durations.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub setup: Time,
    /// The setups on machines with queues, since only those machines can be idle.
    pub queued_setup: Time,
    queued_work: Time,
    /// The costs that do not depend on random durations: the modes' own, and those of setups.
    pub certain_cost: f64,
    work_cost: f64,
    pub violation: Time,
}

impl<'a, L: TimeArithmetic> Timer<'a, L> {
    pub fn on(arithmetic: L, shop: &'a Shop) -> Self {
        use Feature::{Branches, InconsistentActuals, Lots, Overlaps, Routes, Waits};
        let zero = arithmetic.point(0);
        let jobs = shop.jobs.len();
        let machine_units = shop.machine_units().len();
        let count = |features: &[Feature], count| if features.iter().any(|&it| shop.has(it)) { count } else { 0 };
        let routed = if shop.kind == ShopKind::Open { 0 } else { shop.operations.len() };
        let factory = FactoryState {
            ends: vec![zero; count(&[Branches, Lots, Routes, Overlaps, Waits, InconsistentActuals], routed)],
            first_transfers: vec![zero; count(&[Overlaps], shop.operations.len())],
            set_up: vec![None; count(&[Feature::Resources], shop.operations.len())],
            set_up_for: vec![None; count(&[Feature::Resources], machine_units)],
            begun_but_unlisted: vec![
                0;
                if shop.kind == ShopKind::Flow {
                    count(&[Feature::Capacities], machine_units)
                } else {
                    0
                }
            ],
            supply: Supply::new(shop),
            mean_ends: Vec::new(),
            last_batches: vec![SmallVec::new(); count(&[Lots], machine_units)],
            excess_waits: vec![arithmetic.span(0); count(&[Waits], jobs)],
        };
        Self {
            shop,
            arithmetic,
            job_ends: vec![zero; jobs],
            job_units: vec![None; jobs],
            machine_ends: vec![zero; machine_units],
            free: vec![zero; shop.units.len()],
            families: shop.initial_families().collect(),
            starts: vec![Vec::new(); count(&[Feature::Buffers], shop.machines.len())],
            factory,
            totals: Totals::default(),
        }
    }

    /// Returns to the state before the first operation. `work` gives a mode's working time.
    #[inline(always)]
    fn rewind(&mut self, work: &impl Fn(ModeId) -> L::Point) {
        let shop = self.shop;
        let zero = self.arithmetic.point(0);
        self.job_units.fill(None);
        self.machine_ends.fill(zero);
        self.free.fill(zero);
        self.families.iter_mut().zip(shop.initial_families()).for_each(|(family, initial)| *family = initial);
        self.starts.iter_mut().for_each(Vec::clear);
        self.factory.first_transfers.fill(zero);
        self.factory.set_up_for.fill(None);
        self.factory.begun_but_unlisted.fill(0);
        self.factory.supply.reset(&self.arithmetic, shop);
        self.factory.last_batches.iter_mut().for_each(SmallVec::clear);
        self.factory.excess_waits.fill(self.arithmetic.span(0));
        self.totals = Totals::default();
        if shop.has(Feature::Materials) && shop.has(Feature::Fixed) {
            // Work that has begun has had its material, wherever a flow shop's order of jobs lists it.
            let begun =
                shop.modes.iter().filter(|mode| mode.flows > 0 && shop.operations[mode.operation].has_started());
            for &(material, amount) in begun.flat_map(|mode| &shop.flows_of(mode).consumes) {
                self.factory.supply.take(material, amount);
            }
        }
        if shop.kind == ShopKind::Flow && shop.is_factory() && shop.has(Feature::Fixed) {
            self.reserve_the_past(work);
        }
    }

    /// Per job, the most by which one of its waits has passed its `max_wait`, or 0. Empty if the shop has none.
    pub fn excess_waits(&self) -> &[L::Point] {
        &self.factory.excess_waits
    }

    /// Times a whole list from the beginning, and calls `each` with every batch and its slot. `work` gives a mode's
    /// working time.
    #[inline(always)]
    pub fn run(
        &mut self,
        plan: &ActivityList,
        work: impl Fn(ModeId) -> L::Point,
        mut each: impl FnMut(&[ModeId], &Slot<L::Point>),
    ) {
        self.rewind(&work);
        if self.shop.has(Feature::Production) && self.arithmetic.exact(self.arithmetic.point(0)).is_none() {
            write_mean_ends(self.shop, plan, &mut self.factory.mean_ends);
        }
        if self.shop.is_factory() {
            return self.run_factory(plan, &work, |_, batch, slot| each(batch, slot));
        }
        for mode_id in &plan.mode_ids {
            let hold = plan.hold(self.shop.modes[*mode_id].operation);
            each(std::slice::from_ref(mode_id), &self.place_with(*mode_id, work(*mode_id), hold));
        }
    }

    /// When a job is ready for its next operation, and whether that is its first. The first waits for the jobs in its
    /// `after`.
    #[inline(always)]
    pub(super) fn job_ready(&self, job: JobId) -> (L::Point, bool) {
        if self.job_units[job].is_some() { (self.job_ends[job], false) } else { (self.prerequisites_end(job), true) }
    }

    #[inline(always)]
    pub(super) fn prerequisites_end(&self, job: JobId) -> L::Point {
        let ends = self.shop.jobs[job].after.iter().map(|&earlier| self.job_ends[earlier]);
        ends.fold(self.arithmetic.point(0), |a, b| self.arithmetic.later(a, b))
    }

    /// When the unit is free for a mode. Work that has begun is not subject to blocking.
    #[inline(always)]
    pub(super) fn machine_free(&self, mode: &Mode, unit: UnitId) -> L::Point {
        if self.shop.operations[mode.operation].has_started() { self.machine_ends[unit] } else { self.free[unit] }
    }

    /// When `mode` would run if it came next and took `work`, in a shop that is no factory.
    #[inline(always)]
    fn peek_with(&self, mode: ModeId, work: L::Point, hold: Time) -> Slot<L::Point> {
        let shop = self.shop;
        let mode = &self.shop.modes[mode];
        let operation = &shop.operations[mode.operation];
        let calendar = shop.machines[mode.machine].calendar.as_deref();
        let (ready, is_first) = self.job_ready(operation.job);
        let demand = Demand::alone(shop, mode, work, self.families[mode.machine], Hours(calendar.as_slice()));
        let arrival = arrival(&self.arithmetic, operation, ready, is_first);
        slot(
            &self.arithmetic,
            shop,
            &demand,
            &Before::job_and_machine(arrival, self.machine_free(mode, mode.machine.first_unit()), hold),
        )
    }

    #[inline(always)]
    fn place_with(&mut self, mode_id: ModeId, work: L::Point, hold: Time) -> Slot<L::Point> {
        let slot = self.peek_with(mode_id, work, hold);
        let mode = &self.shop.modes[mode_id];
        self.occupy(mode, mode.machine.first_unit(), mode.duration, &slot);
        self.advance_job(mode, mode.machine.first_unit(), slot.end);
        slot
    }

    /// Records that a batch, of which `mode` is a member, takes a machine's unit.
    #[inline(always)]
    pub(super) fn occupy(&mut self, mode: &Mode, unit: UnitId, mean_work: Time, slot: &Slot<L::Point>) {
        let shop = self.shop;
        let totals = &mut self.totals;
        let operation = &shop.operations[mode.operation];
        let machine = &shop.machines[mode.machine];
        totals.setup += slot.setup;
        totals.violation += slot.violation;
        if machine.cost_rate > 0.0 {
            totals.certain_cost += shop.charge(mode.machine, slot.setup);
            totals.work_cost += shop.charge(mode.machine, mean_work);
        }
        if !machine.is_unlimited {
            totals.queued_setup += slot.setup;
            totals.queued_work += mean_work;
            // Work that overlaps in the actuals need not end in the order of the list. Its unit's initial family is
            // already the one that it leaves.
            let is_inconsistent = shop.has(Feature::InconsistentActuals) && operation.has_started();
            if mode.occupies && is_inconsistent {
                self.machine_ends[unit] = self.arithmetic.later(self.machine_ends[unit], slot.end);
            } else if mode.occupies {
                self.machine_ends[unit] = slot.end;
                self.families[unit] = operation.family;
            }
            if shop.kind == ShopKind::Flow || (mode.occupies && is_inconsistent) {
                self.free[unit] = self.arithmetic.later(self.free[unit], slot.end);
            } else if mode.occupies {
                self.free[unit] = slot.end;
            }
        }
        if let Some(room) = machine.buffer {
            self.block_upstream(operation.job, mode.machine, room, slot.start);
        }
    }

    #[inline(always)]
    pub(super) fn advance_job(&mut self, mode: &Mode, unit: UnitId, end: L::Point) {
        let job = self.shop.operations[mode.operation].job;
        self.job_ends[job] = end;
        self.job_units[job] = Some(unit);
        self.totals.certain_cost += mode.cost;
    }

    /// A job leaves its previous machine once the job `room` places ahead of it starts on `machine`.
    #[inline(always)]
    fn block_upstream(&mut self, job: JobId, machine: MachineId, room: usize, start: L::Point) {
        let starts = &mut self.starts[machine];
        // A skipped step that has been reported may be dated before the work that it follows.
        starts.push(starts.last().map_or(start, |&last| self.arithmetic.later(last, start)));
        if let (Some(upstream), Some(ahead)) = (self.job_units[job], starts.len().checked_sub(room + 1))
            && !self.shop.machines[self.shop.machine_of(upstream)].is_unlimited
        {
            let free = &mut self.free[upstream];
            *free = self.arithmetic.later(*free, starts[ahead]);
        }
    }
}

#[inline(never)]
fn write_mean_ends(shop: &Shop, plan: &ActivityList, ends: &mut Vec<Time>) {
    ends.resize(shop.operations.len(), 0);
    let note = |_: &Timer, batch: &[ModeId], slot: &Slot<Time>| {
        batch.iter().for_each(|&mode_id| ends[shop.modes[mode_id].operation] = slot.end);
    };
    Timer::new(shop).run_factory(plan, &|mode_id| shop.modes[mode_id].duration, note);
}

impl<'a> Timer<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        let mut timer = Self::on(Exact, shop);
        timer.reset();
        timer
    }

    #[inline]
    pub fn reset(&mut self) {
        let shop = self.shop;
        self.rewind(&|mode_id| shop.modes[mode_id].duration);
    }

    /// When a mode would run if it came next. The shop must not be a factory.
    #[inline]
    pub fn peek(&self, mode: ModeId) -> Slot<Time> {
        self.peek_with(mode, self.shop.modes[mode].duration, 0)
    }

    /// Times a mode as the next one. The shop must not be a factory.
    #[inline]
    pub fn place(&mut self, mode: ModeId, hold: Time) -> Slot<Time> {
        self.place_with(mode, self.shop.modes[mode].duration, hold)
    }

    pub fn free_at(&self, machine: MachineId) -> Time {
        self.free[machine]
    }

    pub fn family(&self, machine: MachineId) -> Family {
        self.families[machine]
    }

    /// Writes the outcome of the operations so far, without counting changes. A job that has not begun completes at 0.
    pub fn write_outcome(&self, outcome: &mut Outcome) {
        outcome.completions.clear();
        let begun = self.job_ends.iter().zip(&self.job_units);
        outcome.completions.extend(begun.map(|(&end, unit)| if unit.is_some() { end } else { 0 }));
        let open: Time = self.shop.units.iter().zip(&self.machine_ends).map(|(unit, &end)| unit.open_until(end)).sum();
        outcome.idle = open - self.totals.queued_work - self.totals.queued_setup;
        outcome.setup = self.totals.setup;
        outcome.cost = self.totals.certain_cost + self.totals.work_cost;
        outcome.violation = self.totals.violation;
        if self.shop.has(Feature::Deadlines) {
            let late = self.shop.jobs.iter().zip(&outcome.completions).map(|(job, &end)| job.violation(end));
            outcome.violation += late.sum::<Time>();
        }
    }

    pub fn outcome(shop: &Shop, plan: &ActivityList) -> Outcome {
        let mut timer = Timer::on(Exact, shop);
        let mut outcome = Outcome::default();
        timer.run(plan, |mode_id| shop.modes[mode_id].duration, |_, _| {});
        timer.write_outcome(&mut outcome);
        if let Some(baseline) = &shop.baseline {
            outcome.add_changes(baseline, baseline.changes_of_plan(shop, plan));
        }
        outcome
    }

    pub fn schedule(shop: &Shop, plan: &ActivityList) -> Schedule {
        let mut operations = Vec::with_capacity(plan.mode_ids.len());
        let mut batch_numbers = 0;
        let add_batch = |batch: &[ModeId], slot: &Slot<Time>| {
            let modes = || batch.iter().map(|&mode_id| &shop.modes[mode_id]);
            let is_attended = modes().any(|mode| plan.held_by(mode.operation).iter().any(|it| it.during.setup()));
            for mode in modes() {
                let operation = mode.operation;
                let machine = &shop.machines[mode.machine];
                let unit = plan.bookings.get(operation.index()).map_or(0, |booking| shop.units[booking.unit].number);
                let held =
                    plan.held_by(operation).iter().filter(|resource_use| slot.setup > 0 || resource_use.during.work());
                let past =
                    shop.operations[operation].assignment.as_ref().filter(|_| shop.operations[operation].has_started());
                let assignment = Assignment {
                    alternative: mode.alternative.filter(|_| mode.has_twin),
                    unit: (!machine.more_units.is_empty()).then_some(unit),
                    batch: (machine.batch_size.is_some() && mode.occupies).then_some(batch_numbers),
                    setup: past
                        .map_or(Some(slot.setup_span), |past| past.setup)
                        .filter(|_| is_attended && slot.setup > 0),
                    held: (mode.team > 0).then(|| held.copied().collect()),
                };
                let Slot { start, end, setup, .. } = *slot;
                let not_before = plan.hold(operation);
                operations.push(ScheduledOperation {
                    operation,
                    machine: mode.machine,
                    start,
                    end,
                    setup,
                    not_before,
                    assignment: assignment.boxed(),
                });
            }
            batch_numbers += u32::from(operations.last().is_some_and(|last| last.assignment().batch.is_some()));
        };
        Timer::new(shop).run(plan, |mode_id| shop.modes[mode_id].duration, add_batch);
        Schedule { operations }
    }

    /// Removes the holds that delay nothing. With fixed durations, they would only puzzle the reader.
    pub fn drop_idle_holds(shop: &Shop, plan: &mut ActivityList) {
        if plan.holds.is_empty() {
            return;
        }
        let mut timer = Timer::new(shop);
        let mut idle = Vec::new();
        let work = |mode_id: ModeId| shop.modes[mode_id].duration;
        timer.run_factory(plan, &work, |timer, batch, slot| {
            if timer.time_batch(&timer.request(plan, batch).unheld(), &work).0.start == slot.start {
                idle.extend_from_slice(batch);
            }
        });
        idle.into_iter().for_each(|mode_id| plan.holds[shop.modes[mode_id].operation] = 0);
    }
}
