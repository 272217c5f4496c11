//! Builds an activity list by adding operations at its end. On the way it chooses what an order leaves open: each
//! operation's units, and the holds that keep its job's waits short enough.

use super::batches::BatchRequest;
use super::staffing::{Drawback, staff};
use super::timing::{Exact, Slot};
use super::{EarliestTimes, Timer};
use crate::model::{
    ActivityList, During, Feature, Hours, JobId, ModeId, OperationId, ResourceUse, Shop, ShopKind, Time, UnitId,
};

/// The earliest start at which the work ends no sooner than `end`, and later than it does when it begins at `start`.
pub fn held_to_end(hours: Hours, work: Time, whole: bool, start: Time, end: Time, grain: Time) -> Time {
    hours.latest_start(end, work, whole).max(start + grain)
}

impl Timer<'_> {
    /// When a mode would run if it came next, on the units that end it soonest.
    fn insertion<'p>(&self, mode_id: &'p ModeId, hold: Time) -> (BatchRequest<'p>, Slot<Time>) {
        let shop = self.shop;
        let mode = &self.shop.modes[*mode_id];
        let assignment = shop.operations[mode.operation].assignment.as_deref();
        let time = |request: &BatchRequest| self.time_batch(request, &|_| mode.duration).0;
        let on = |unit| BatchRequest { mode_ids: std::slice::from_ref(mode_id), unit, held: Default::default(), hold };
        // Work that has begun cannot wait, so a job that is listed before it must leave it its unit.
        let is_taken = |unit: UnitId| self.factory.begun_but_unlisted.get(unit.index()).is_some_and(|&count| count > 0);
        // Where changes count, an operation keeps the unit that it has in the baseline.
        let baseline = shop.baseline.as_ref().and_then(|baseline| baseline.places[mode.operation]?.unit);
        let baseline = baseline
            .filter(|&unit| !is_taken(unit))
            .map(|unit| &shop.units[unit])
            .filter(|unit| unit.machine() == mode.machine);
        let given = assignment.and_then(|assignment| assignment.unit).or(baseline.map(|unit| unit.number));
        let is_allowed = |&unit: &UnitId| given.is_none_or(|it| it == shop.units[unit].number);
        let insertions = shop.units_of(mode.machine).filter(is_allowed).map(|unit| (on(unit), time(&on(unit))));
        let (mut request, alone) = insertions
            .min_by_key(|(request, slot)| (is_taken(request.unit), slot.violation, slot.end))
            .expect("a machine has a unit");
        if mode.team == 0 {
            return (request, alone);
        }
        let drawback = |resource_use: ResourceUse| {
            let slot = time(&BatchRequest { held: [resource_use].into_iter().collect(), ..request.clone() });
            let is_busy = self.free[resource_use.unit] > alone.start;
            if slot.violation > alone.violation {
                Drawback::NEVER
            } else {
                Drawback { delay: slot.end - alone.end, displaces: false, is_busy }
            }
        };
        let given = assignment.and_then(|assignment| assignment.held.as_deref()).unwrap_or_default();
        request.held = staff(shop, &shop.teams[mode.team as usize], &[], given, drawback).unwrap_or_default();
        let slot = time(&request);
        (request, slot)
    }

    /// When a mode would end if it came next.
    #[inline]
    pub fn end_of(&self, mode_id: ModeId) -> Time {
        if !self.shop.is_factory() {
            let slot = self.peek(mode_id);
            return slot.end + slot.violation;
        }
        let (_, slot) = self.insertion(&mode_id, 0);
        let shop = self.shop;
        let taken = shop.flows_of(&shop.modes[mode_id]).consumes.iter();
        let shortage: Time =
            taken.map(|&(material, amount)| self.factory.supply.violation(shop, material, amount)).sum();
        slot.end + slot.violation + shortage
    }

    /// Times a mode, with the hold that `plan` has for it, and adds it to the plan.
    #[inline]
    pub fn append(&mut self, mode_id: ModeId, plan: &mut ActivityList) {
        let shop = self.shop;
        let mode = &self.shop.modes[mode_id];
        plan.mode_ids.push(mode_id);
        if !shop.is_factory() {
            self.place(mode_id, plan.hold(mode.operation));
            return;
        }
        let (request, slot) = self.insertion(&mode_id, plan.hold(mode.operation));
        self.take_batch(&request, &slot, mode.duration);
        plan.book(shop, mode.operation, request.unit, false, &request.held);
    }

    /// Appends a flow shop's job, with each operation on the machine that ends it soonest.
    pub fn append_soonest(&mut self, job: JobId, grain: Time, plan: &mut ActivityList) {
        let shop = self.shop;
        let soonest = |timer: &Self, operation: OperationId| {
            let modes = shop.operations[operation].modes.clone();
            if modes.len() == 1 {
                modes.start
            } else {
                modes.min_by_key(|&mode| timer.end_of(mode)).unwrap_or_default()
            }
        };
        let operations = shop.jobs[job].operations.clone();
        if shop.has(Feature::Waits) {
            let mode_ids: Vec<ModeId> = operations.map(|operation| soonest(self, operation)).collect();
            self.append_job(&mode_ids, grain, plan);
        } else {
            operations.for_each(|operation| self.append(soonest(self, operation), plan));
        }
    }

    /// Appends all operations of a flow shop's job, each held back as far as a later `max_wait` demands. While holds
    /// are tried, only the job's own ends are noted. That is enough, since it visits no machine twice.
    pub fn append_job(&mut self, mode_ids: &[ModeId], grain: Time, plan: &mut ActivityList) {
        /// Each try moves the job past one obstacle, such as a busy machine or a night.
        const TRIES_PER_OPERATION: usize = 50;
        let shop = self.shop;
        let mut timed: Vec<(BatchRequest, Slot<Time>)> = Vec::new();
        let mut tries = if shop.has(Feature::Waits) { TRIES_PER_OPERATION * mode_ids.len() } else { 0 };
        while let Some(mode_id) = mode_ids.get(timed.len()).filter(|_| tries > 0) {
            let mode = &shop.modes[*mode_id];
            let operation = &shop.operations[mode.operation];
            let (request, slot) = self.insertion(mode_id, plan.hold(mode.operation));
            let too_early =
                operation.max_wait.zip(timed.last()).filter(|(most, (_, before))| slot.start - before.end > *most);
            if let Some((most, (earlier, before))) =
                too_early.filter(|_| shop.operations[mode.operation - 1].fixed.is_none())
            {
                let previous = &shop.modes[earlier.mode_ids[0]];
                let calendars = shop.calendars(earlier.unit, &earlier.held, During::Work);
                let hold = held_to_end(
                    Hours(&calendars),
                    previous.duration,
                    previous.is_whole,
                    before.start,
                    slot.start - most,
                    grain,
                );
                plan.set_hold(shop, previous.operation, hold);
                timed.pop();
                tries -= 1;
                continue;
            }
            self.note_end(mode.operation, &request, &slot, mode.duration);
            timed.push((request, slot));
        }
        mode_ids.iter().for_each(|&mode_id| self.append(mode_id, plan));
    }
}

/// The same list with units for all its operations, which are chosen one by one in the list's order.
pub fn booked(shop: &Shop, plan: ActivityList) -> ActivityList {
    if !shop.is_factory() {
        return plan;
    }
    let mut timer = Timer::new(shop);
    let mut booked = ActivityList { holds: plan.holds, ..ActivityList::default() };
    if shop.kind == ShopKind::Flow {
        let grain = shop.grain();
        plan.mode_ids.chunks(shop.stages()).for_each(|job| timer.append_job(job, grain, &mut booked));
    } else {
        plan.mode_ids.iter().for_each(|&mode_id| timer.append(mode_id, &mut booked));
    }
    booked
}

/// When a job would end if it had all machines and people to itself, on the route that ends it soonest. Each operation
/// takes the mode that ends it soonest. `earliest` is what [`super::earliest_times`] gives.
pub fn completion_alone(shop: &Shop, earliest: &EarliestTimes, job: JobId) -> Time {
    let on_route = |route: usize| {
        let mut timer = Timer::on(Exact, shop);
        timer.factory.supply.reset(&Exact, shop);
        let mut plan = ActivityList::default();
        shop.jobs[job].earlier_jobs.iter().for_each(|&other| timer.job_ends[other] = earliest.completions[other]);
        let mut operations: Vec<OperationId> = shop.jobs[job].operations_on(route).collect();
        if shop.kind == ShopKind::Open {
            operations.sort_by_key(|&it| shop.operations[it].fixed.map_or(shop.now, |fixed| fixed.start - 1));
        }
        for operation in operations {
            // The timer lacks the work that makes its materials, so the earliest start stands in for that.
            if shop.has(Feature::Production) && shop.operations[operation].fixed.is_none() {
                plan.set_hold(shop, operation, earliest.heads[operation]);
            }
            let modes = shop.operations[operation].modes.clone();
            timer.append(modes.min_by_key(|&mode| timer.end_of(mode)).unwrap_or_default(), &mut plan);
        }
        timer.job_ends[job]
    };
    shop.jobs[job].open_routes().map(on_route).min().unwrap_or(0).max(earliest.completions[job])
}
