//! What the timer does in a factory, where a batch may have several members, hold people and tools, take material, and
//! follow or overlap several operations.

use smallvec::SmallVec;

use super::Timer;
use super::supply::consumption;
use super::timer::EarlySetup;
use super::timing::{
    Before, Demand, Slot, TimeArithmetic, arrival, earliest_overlapping_start, first_transfer, set_up, setup_behind,
    slot, slot_after,
};
use crate::model::{
    ActivityList, Assignment, During, Feature, Hours, Mode, ModeId, OperationId, ResourceUse, Shop, ShopKind, Time,
    UnitId,
};

/// A batch that is to be timed, with the units that it takes.
#[derive(Clone)]
pub struct BatchRequest<'p> {
    pub mode_ids: &'p [ModeId],
    pub unit: UnitId,
    pub held: SmallVec<[ResourceUse; 4]>,
    pub hold: Time,
}

impl BatchRequest<'_> {
    pub fn unheld(self) -> Self {
        Self { hold: 0, ..self }
    }
}

/// The mode that represents a batch: that of a fixed member if there is one, and otherwise the first.
#[inline(always)]
pub fn leading_mode<'a>(shop: &'a Shop, mode_ids: &[ModeId]) -> &'a Mode {
    let modes = || mode_ids.iter().map(|&mode_id| &shop.modes[mode_id]);
    let fixed = modes().filter(|_| mode_ids.len() > 1).find(|mode| shop.operations[mode.operation].fixed.is_some());
    fixed.unwrap_or(&shop.modes[mode_ids[0]])
}

impl<'a, L: TimeArithmetic> Timer<'a, L> {
    /// Times a whole list. `each` is called for every batch, before the timer takes it.
    #[inline(always)]
    pub(super) fn run_factory(
        &mut self,
        plan: &ActivityList,
        work: &impl Fn(ModeId) -> L::Point,
        mut each: impl FnMut(&Self, &[ModeId], &Slot<L::Point>),
    ) {
        let mut early = plan.early_setups.iter().peekable();
        let mut place = 0;
        for batch in plan.batches(self.shop) {
            while let Some(&(_, own)) = early.next_if(|setup| setup.0 as usize <= place) {
                self.set_up_early(&self.request(plan, plan.batch_at(self.shop, own as usize)), work);
            }
            let request = self.request(plan, batch);
            let (slot, length) = self.time_batch(&request, work);
            each(self, batch, &slot);
            self.take_batch(&request, &slot, length);
            place += batch.len();
        }
    }

    /// Reserves the units of work that has begun. A flow shop's list goes job by job, so future work may be listed
    /// before work that has begun. It must not take that work's people, nor its machine if the actuals are
    /// inconsistent.
    #[inline(always)]
    pub(super) fn reserve_the_past(&mut self, work: &impl Fn(ModeId) -> L::Point) {
        let shop = self.shop;
        for (index, operation) in shop.operations.with_ids() {
            let Some(fixed) = operation.fixed.filter(|fixed| fixed.has_started()) else { continue };
            let mode = &shop.modes_of(index)[0];
            let assignment = operation.assignment.as_deref().unwrap_or(Assignment::OPEN);
            let unit = shop
                .units_of(mode.machine)
                .nth(assignment.unit.unwrap_or(0) as usize)
                .unwrap_or(mode.machine.first_unit());
            let held = assignment.held.as_deref().unwrap_or_default();
            let mut end = self.arithmetic.point(fixed.end);
            if mode.distribution.is_some() {
                let calendars = shop.work_calendars(index, unit, held);
                let start = self.arithmetic.point(fixed.start);
                let span = self.arithmetic.run(Hours(&calendars), start, work(shop.first_mode(index)), false);
                end = span.map_or(end, |span| span.1);
            }
            if let Some(count) = self.factory.begun_but_unlisted.get_mut(unit.index()) {
                *count += u32::from(shop.queues(mode) && !shop.has(Feature::InconsistentActuals));
            }
            let machine = (shop.has(Feature::InconsistentActuals) && shop.queues(mode)).then_some(unit);
            for unit in held.iter().filter(|it| it.during.work()).map(|it| it.unit).chain(machine) {
                self.free[unit] = self.arithmetic.later(self.free[unit], end);
            }
        }
    }

    #[inline(always)]
    pub fn request<'p>(&self, plan: &ActivityList, mode_ids: &'p [ModeId]) -> BatchRequest<'p> {
        let first = &self.shop.modes[mode_ids[0]];
        let mut request = BatchRequest { mode_ids, unit: plan.unit_of(first), held: SmallVec::new(), hold: 0 };
        for operation in mode_ids.iter().map(|&mode_id| self.shop.modes[mode_id].operation) {
            request.held.extend_from_slice(plan.held_by(operation));
            request.hold = request.hold.max(plan.hold(operation));
        }
        request
    }

    /// When an operation's job has arrived at its machine.
    #[inline(always)]
    pub fn arrival_at(&self, index: OperationId) -> L::Point {
        let operation = &self.shop.operations[index];
        let (handed_over, is_first) = if self.factory.ends.is_empty() {
            self.job_ready(operation.job)
        } else if self.shop.predecessors.none(index) {
            (self.prerequisites_end(operation.job), true)
        } else if operation.overlaps() {
            (self.factory.first_transfers[index], false)
        } else {
            (self.last_end_before(index), false)
        };
        let mut there = arrival(&self.arithmetic, operation, handed_over, is_first);
        for prerequisite in &operation.after {
            let transfer = self.arithmetic.span(prerequisite.transfer);
            there = self.arithmetic.later(there, self.arithmetic.add(self.job_ends[prerequisite.job], transfer));
        }
        there
    }

    #[inline(always)]
    fn last_end_before(&self, index: OperationId) -> L::Point {
        let ends = self.shop.predecessors.of(index).map(|before| self.factory.ends[before]);
        ends.fold(self.arithmetic.point(0), |a, b| self.arithmetic.later(a, b))
    }

    /// Calls `then` with what the timing rule needs to know of a batch.
    #[inline(always)]
    fn with_terms<R>(
        &self,
        request: &BatchRequest,
        work: &impl Fn(ModeId) -> L::Point,
        then: impl FnOnce(&Demand<L::Point>, &mut Before<L::Point>) -> R,
    ) -> R {
        let shop = self.shop;
        let arithmetic = &self.arithmetic;
        let unit = request.unit;
        let mode = leading_mode(shop, request.mode_ids);
        let first = &shop.modes[request.mode_ids[0]];
        let mut length = work(request.mode_ids[0]);
        let mut arrival = self.arrival_at(first.operation);
        let previous = self.factory.last_batches.get(unit.index()).map_or(&[][..], |members| members);
        let mut setup = setup_behind(shop, self.families[unit], previous, first);
        let mut is_whole = first.is_whole;
        for &mode_id in &request.mode_ids[1..] {
            let member = &shop.modes[mode_id];
            length = arithmetic.later(length, work(mode_id));
            arrival = arithmetic.later(arrival, self.arrival_at(member.operation));
            setup = setup.max(setup_behind(shop, self.families[unit], previous, member));
            is_whole |= member.is_whole;
        }
        let [in_setup, in_work] =
            [During::Setup, During::Work].map(|phase| shop.calendars(request.unit, &request.held, phase));
        let setup_hours = Hours(&in_setup);
        let work_hours = Hours(&in_work);
        let setup_floor = shop.setup_floor(mode, unit);
        let demand =
            Demand { mode, work: length, setup, setup_floor, is_whole, held: &request.held, setup_hours, work_hours };
        let mut before = Before::job_and_machine(arrival, self.machine_free(mode, unit), request.hold);
        for resource_use in &request.held {
            let free = self.free[resource_use.unit];
            if resource_use.during.setup() && !(shop.kind == ShopKind::Flow && self.is_set_up(&demand, &before)) {
                self.raise(&mut before.setters_free, free);
            }
            if resource_use.during.work() {
                self.raise(&mut before.work_floor, free);
            }
        }
        then(&demand, &mut before)
    }

    /// Whether the setup was done before `now`, and so no longer waits for those who did it. A flow shop's list cannot
    /// put it ahead of the work that they have begun since.
    #[inline(always)]
    fn is_set_up(&self, demand: &Demand<L::Point>, before: &Before<L::Point>) -> bool {
        let start = demand.setup_floor;
        demand.mode.setup_begun_on.is_some()
            && demand.held.iter().all(|resource_use| resource_use.during != During::Both)
            && self.arithmetic.violation(before.machine_free, self.arithmetic.point(start)) == 0
            && demand.setup_hours.run(start, demand.setup, false).is_some_and(|(_, end)| end <= self.shop.now)
    }

    #[inline(always)]
    fn raise(&self, floor: &mut Option<L::Point>, to: L::Point) {
        *floor = Some(floor.map_or(to, |floor| self.arithmetic.later(floor, to)));
    }

    #[inline(always)]
    pub fn set_up_early(&mut self, request: &BatchRequest, work: &impl Fn(ModeId) -> L::Point) {
        let index = self.shop.modes[request.mode_ids[0]].operation;
        let operation = &self.shop.operations[index];
        let setters = request.held.iter().filter(|it| it.during == During::Setup);
        if operation.has_started() {
            let end = self
                .arithmetic
                .point(operation.assignment.as_ref().and_then(|assignment| assignment.setup).map_or(0, |span| span.1));
            return setters.for_each(|it| self.free[it.unit] = self.arithmetic.later(self.free[it.unit], end));
        }
        let timed = self.with_terms(
            request,
            work,
            #[inline(always)]
            |demand, before| {
                let (span, violation) =
                    (demand.setup > 0).then(|| set_up(&self.arithmetic, self.shop, demand, before))?;
                Some(EarlySetup { length: demand.setup, span, violation })
            },
        );
        if let Some(EarlySetup { span: (_, end), .. }) = timed {
            setters.for_each(|it| self.free[it.unit] = end);
        }
        self.undo_early_setup(request);
        self.factory.set_up_for[request.unit] = Some(index);
        self.factory.set_up[index] = timed;
    }

    /// A unit that takes other work or another setup first must be set up again for the work that it was ready for.
    #[inline(always)]
    fn undo_early_setup(&mut self, request: &BatchRequest) {
        if self.shop.queues(&self.shop.modes[request.mode_ids[0]])
            && let Some(ready_for) = self.factory.set_up_for.get_mut(request.unit.index()).and_then(Option::take)
        {
            self.factory.set_up[ready_for] = None;
        }
    }

    /// When a batch would run if it came next, and its working time.
    #[inline(always)]
    pub fn time_batch(&self, request: &BatchRequest, work: &impl Fn(ModeId) -> L::Point) -> (Slot<L::Point>, L::Point) {
        let shop = self.shop;
        let arithmetic = &self.arithmetic;
        self.with_terms(
            request,
            work,
            #[inline(always)]
            |demand, before| {
                for index in request.mode_ids.iter().map(|&mode_id| shop.modes[mode_id].operation) {
                    if shop.operations[index].earliest < shop.now {
                        self.raise(&mut before.work_floor, arithmetic.point(shop.now));
                    }
                    if shop.operations[index].overlaps() {
                        let behind = earliest_overlapping_start(
                            arithmetic,
                            &shop.operations[index],
                            demand,
                            self.last_end_before(index),
                        );
                        self.raise(&mut before.work_floor, behind);
                    }
                }
                for (material, amount) in consumption(shop, request.mode_ids) {
                    let available = self.factory.supply.available_at(arithmetic, shop, material, amount);
                    self.raise(&mut before.work_floor, available);
                }
                let slot = match self.factory.set_up.get(shop.modes[request.mode_ids[0]].operation.index()) {
                    Some(&Some(EarlySetup { length, span, violation })) => slot_after(
                        arithmetic,
                        shop,
                        &Demand { setup: length, ..*demand },
                        before,
                        Some((span, violation)),
                    ),
                    _ => slot(arithmetic, shop, demand, before),
                };
                (slot, demand.work)
            },
        )
    }

    /// Records a batch in the slot that [`Timer::time_batch`] has given it.
    #[inline(always)]
    pub fn take_batch(&mut self, request: &BatchRequest, slot: &Slot<L::Point>, length: L::Point) {
        let shop = self.shop;
        let unit = request.unit;
        let modes = || request.mode_ids.iter().map(|&mode_id| &shop.modes[mode_id]);
        let first = &shop.modes[request.mode_ids[0]];
        let was_early =
            self.factory.set_up.get_mut(first.operation.index()).is_some_and(|early| early.take().is_some());
        self.undo_early_setup(request);
        let past_setup = shop.operations[first.operation].assignment.as_ref().and_then(|assignment| assignment.setup);
        let set_up = past_setup.map_or(slot.setup_span.1, |span| self.arithmetic.point(span.1));
        for resource_use in &request.held {
            let free = &mut self.free[resource_use.unit];
            if resource_use.during.work() {
                *free = self.arithmetic.later(*free, slot.end);
            } else if slot.setup > 0 && !was_early {
                *free = self.arithmetic.later(*free, set_up);
            }
        }
        if let Some(count) = self.factory.begun_but_unlisted.get_mut(unit.index()) {
            *count =
                count.saturating_sub(u32::from(shop.queues(first) && shop.operations[first.operation].has_started()));
        }
        self.occupy(first, unit, modes().map(|mode| mode.duration).max().unwrap_or(0), slot);
        if let Some(last) = self.factory.last_batches.get_mut(unit.index()).filter(|_| shop.queues(first)) {
            *last = modes().map(|mode| mode.operation).collect();
        }
        if !shop.materials.is_empty() {
            self.move_materials(request.mode_ids, slot.end);
        }
        for mode in modes() {
            let operation = &shop.operations[mode.operation];
            if !operation.after.is_empty() {
                self.note_waits_for_jobs(mode.operation, slot.start);
            }
            let mut job_end = slot.end;
            if !self.factory.ends.is_empty() {
                self.note_waits(mode.operation, slot.start);
                self.note_end(mode.operation, request, slot, length);
            }
            if !self.factory.ends.is_empty() || shop.has(Feature::InconsistentActuals) {
                job_end = self.arithmetic.later(job_end, self.job_ready(operation.job).0);
            }
            self.advance_job(mode, unit, job_end);
        }
    }

    /// Takes a batch's materials, and adds what it makes.
    #[inline(always)]
    fn move_materials(&mut self, mode_ids: &[ModeId], end: L::Point) {
        let shop = self.shop;
        let state = &mut self.factory;
        let modes = || mode_ids.iter().map(|&mode_id| &shop.modes[mode_id]).filter(|mode| mode.flows > 0);
        for mode in modes().filter(|mode| !shop.operations[mode.operation].has_started()) {
            for &(material, amount) in &shop.flows_of(mode).consumes {
                self.totals.violation += state.supply.violation(shop, material, amount);
                state.supply.take(material, amount);
            }
        }
        for mode in modes().filter(|_| shop.has(Feature::Production)) {
            let at = self.arithmetic.exact(end).unwrap_or_else(|| state.mean_ends[mode.operation]);
            state.supply.add_output(&self.arithmetic, shop, mode, at, end);
        }
    }

    #[inline(always)]
    fn note_waits(&mut self, index: OperationId, start: L::Point) {
        let shop = self.shop;
        let Some(most) = shop.operations[index].max_wait else { return };
        for before in shop.predecessors.of(index) {
            self.note_wait(index, self.factory.ends[before], start, most);
        }
    }

    #[inline(always)]
    fn note_waits_for_jobs(&mut self, index: OperationId, start: L::Point) {
        let shop = self.shop;
        for (job, most) in shop.operations[index].after.iter().filter_map(|it| Some((it.job, it.max_wait?))) {
            self.note_wait(index, self.job_ends[job], start, most);
        }
    }

    /// Notes by how much an operation's wait from `ended` to its `start` is longer than `most`.
    #[inline(always)]
    fn note_wait(&mut self, index: OperationId, ended: L::Point, start: L::Point, most: Time) {
        let arithmetic = &self.arithmetic;
        let limit = arithmetic.add(ended, arithmetic.span(most));
        self.totals.violation += arithmetic.violation(start, limit);
        let excess = &mut self.factory.excess_waits[self.shop.operations[index].job];
        *excess = arithmetic.later(*excess, arithmetic.sub(start, limit));
    }

    /// Notes when an operation hands its job on to its successors.
    #[inline(always)]
    pub(super) fn note_end(
        &mut self,
        index: OperationId,
        request: &BatchRequest,
        slot: &Slot<L::Point>,
        length: L::Point,
    ) {
        let shop = self.shop;
        let arithmetic = &self.arithmetic;
        let state = &mut self.factory;
        state.ends[index] = slot.end;
        for next in shop.successors.of(index).filter(|&next| shop.operations[next].overlaps()) {
            let calendars = shop.work_calendars(index, request.unit, &request.held);
            let handed = first_transfer(arithmetic, &shop.operations[next], Hours(&calendars), slot.start, length);
            state.first_transfers[next] = arithmetic.later(state.first_transfers[next], handed);
        }
    }
}
