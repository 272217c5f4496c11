//! The timer's steps in a factory, where a load may be a batch, hold people and tools, take material, and follow
//! several operations or overlap them.

use smallvec::SmallVec;

use super::Timer;
use super::timing::{
    Before, Demand, Slot, Timeline, arrival, first_lot, keeping_behind, set_up, setup_after, slot, slot_after,
};
use crate::model::{Amount, During, Feature, Holding, Hours, Mode, Plan, Seat, Shop, Time};

/// A load with its place in the shop.
#[derive(Clone)]
pub struct Request<'p> {
    pub steps: &'p [u32],
    pub unit: u32,
    pub held: SmallVec<[Holding; 4]>,
    pub hold: Time,
}

impl Request<'_> {
    pub fn unheld(self) -> Self {
        Self { hold: 0, ..self }
    }
}

/// The member of a load that speaks for it: a fixed one if there is any.
#[inline(always)]
pub fn leading_mode<'a>(shop: &'a Shop, steps: &[u32]) -> &'a Mode {
    let modes = || steps.iter().map(|&step| &shop.modes[step as usize]);
    let fixed = modes().filter(|_| steps.len() > 1).find(|mode| shop.operations[mode.operation].fixed.is_some());
    fixed.unwrap_or(&shop.modes[steps[0] as usize])
}

/// Each material that a load takes, with the amount.
pub fn consumption(shop: &Shop, steps: &[u32]) -> SmallVec<[(usize, Amount); 2]> {
    let mut totals = SmallVec::<[(usize, Amount); 2]>::new();
    for &step in steps {
        for &(material, amount) in &shop.operations[shop.modes[step as usize].operation].consumes {
            match totals.iter_mut().filter(|_| steps.len() > 1).find(|total| total.0 == material) {
                Some(total) => total.1 += amount,
                None => totals.push((material, amount)),
            }
        }
    }
    totals
}

impl<'a, L: Timeline> Timer<'a, L> {
    /// `each` sees the timer before it takes a load.
    #[inline(always)]
    pub(super) fn run_factory(
        &mut self,
        plan: &Plan,
        work: &impl Fn(u32) -> L::Point,
        mut each: impl FnMut(&Self, &[u32], &Slot<L::Point>),
    ) {
        let (mut early, mut place) = (plan.early_setups.iter().peekable(), 0);
        for load in plan.loads(self.shop) {
            while let Some(&(_, own)) = early.next_if(|setup| setup.0 as usize <= place) {
                self.set_up_early(&self.request(plan, plan.load_at(self.shop, own as usize)), work);
            }
            let request = self.request(plan, load);
            let (slot, length) = self.time_load(&request, work);
            each(self, load, &slot);
            self.take_load(&request, &slot, length);
            place += load.len();
        }
    }

    /// A flow shop's plan goes job by job, so work that is yet to come may stand before some that has begun. It must
    /// not take that work's people, nor in an untidy past its machine.
    #[inline(always)]
    pub(super) fn reserve_the_past(&mut self, work: &impl Fn(u32) -> L::Point) {
        let shop = self.shop;
        for (index, operation) in shop.operations.iter().enumerate() {
            let Some(fixed) = operation.fixed.filter(|fixed| fixed.has_started()) else { continue };
            let (mode, seat) = (&shop.modes_of(index)[0], operation.seat.as_deref().unwrap_or(Seat::OPEN));
            let unit = shop.units_of(mode.machine).nth(seat.unit.unwrap_or(0) as usize).unwrap_or(mode.machine as u32);
            let (held, mut end) = (seat.held.as_deref().unwrap_or_default(), self.line.point(fixed.end));
            if mode.law.is_some() {
                let (calendars, start) = (shop.work_calendars(index, unit, held), self.line.point(fixed.start));
                let span = self.line.run(Hours(&calendars), start, work(shop.first_mode(index)), false);
                end = span.map_or(end, |span| span.1);
            }
            let machine = (shop.has(Feature::UntidyPast) && shop.queues(mode)).then_some(unit);
            for unit in held.iter().filter(|it| it.during.work()).map(|it| it.unit).chain(machine) {
                self.free[unit as usize] = self.line.later(self.free[unit as usize], end);
            }
        }
    }

    #[inline(always)]
    pub fn request<'p>(&self, plan: &Plan, steps: &'p [u32]) -> Request<'p> {
        let first = &self.shop.modes[steps[0] as usize];
        let mut request = Request { steps, unit: plan.unit_of(first), held: SmallVec::new(), hold: 0 };
        for operation in steps.iter().map(|&step| self.shop.modes[step as usize].operation) {
            request.held.extend_from_slice(plan.held_by(operation));
            request.hold = request.hold.max(plan.hold(operation));
        }
        request
    }

    /// When an operation's job is there for it.
    #[inline(always)]
    pub fn arrival_at(&self, index: usize) -> L::Point {
        let operation = &self.shop.operations[index];
        let (handed_over, is_first) = if self.factory.ends.is_empty() {
            self.job_ready(operation.job)
        } else if self.shop.predecessors.none(index) {
            (self.prerequisites_end(operation.job), true)
        } else if operation.overlaps() {
            (self.factory.first_lots[index], false)
        } else {
            (self.last_end_before(index), false)
        };
        arrival(&self.line, operation, handed_over, is_first)
    }

    #[inline(always)]
    fn last_end_before(&self, index: usize) -> L::Point {
        let ends = self.shop.predecessors.of(index).map(|before| self.factory.ends[before]);
        ends.fold(self.line.point(0), |a, b| self.line.later(a, b))
    }

    /// Calls `then` with what the timing rule needs to know of a load.
    #[inline(always)]
    fn with_terms<R>(
        &self,
        request: &Request,
        work: &impl Fn(u32) -> L::Point,
        then: impl FnOnce(&Demand<L::Point>, &mut Before<L::Point>) -> R,
    ) -> R {
        let (shop, line, unit) = (self.shop, &self.line, request.unit as usize);
        let (mode, first) = (leading_mode(shop, request.steps), &shop.modes[request.steps[0] as usize]);
        let (mut length, mut arrival) = (work(request.steps[0]), self.arrival_at(first.operation));
        let (mut setup, mut is_whole) = (setup_after(shop, self.families[unit], first), first.is_whole);
        for &step in &request.steps[1..] {
            let member = &shop.modes[step as usize];
            (length, arrival) =
                (line.later(length, work(step)), line.later(arrival, self.arrival_at(member.operation)));
            (setup, is_whole) = (setup.max(setup_after(shop, self.families[unit], member)), is_whole | member.is_whole);
        }
        let [in_setup, in_work] =
            [During::Setup, During::Work].map(|phase| shop.calendars(request.unit, &request.held, phase));
        let (setup_hours, work_hours) = (Hours(&in_setup), Hours(&in_work));
        let demand = Demand { mode, work: length, setup, is_whole, held: &request.held, setup_hours, work_hours };
        let mut before = Before::job_and_machine(arrival, self.machine_free(mode, unit), request.hold);
        for holding in &request.held {
            let free = self.free[holding.unit as usize];
            if holding.during.setup() {
                self.raise(&mut before.setters_free, free);
            }
            if holding.during.work() {
                self.raise(&mut before.work_floor, free);
            }
        }
        then(&demand, &mut before)
    }

    #[inline(always)]
    fn raise(&self, floor: &mut Option<L::Point>, to: L::Point) {
        *floor = Some(floor.map_or(to, |floor| self.line.later(floor, to)));
    }

    #[inline(always)]
    pub fn set_up_early(&mut self, request: &Request, work: &impl Fn(u32) -> L::Point) {
        let index = self.shop.modes[request.steps[0] as usize].operation;
        let (operation, setters) =
            (&self.shop.operations[index], request.held.iter().filter(|it| it.during == During::Setup));
        if operation.has_started() {
            let end = self.line.point(operation.seat.as_ref().and_then(|seat| seat.setup).map_or(0, |span| span.1));
            return setters
                .for_each(|it| self.free[it.unit as usize] = self.line.later(self.free[it.unit as usize], end));
        }
        let timed = self.with_terms(
            request,
            work,
            #[inline(always)]
            |demand, before| (demand.setup > 0).then(|| (demand.setup, set_up(&self.line, self.shop, demand, before))),
        );
        if let Some((_, ((_, end), _))) = timed {
            setters.for_each(|it| self.free[it.unit as usize] = end);
        }
        self.factory.set_up[index] = timed;
    }

    /// When a load would run if it came next, and its working time.
    #[inline(always)]
    pub fn time_load(&self, request: &Request, work: &impl Fn(u32) -> L::Point) -> (Slot<L::Point>, L::Point) {
        let (shop, line) = (self.shop, &self.line);
        self.with_terms(
            request,
            work,
            #[inline(always)]
            |demand, before| {
                for index in request.steps.iter().map(|&step| shop.modes[step as usize].operation) {
                    if shop.operations[index].earliest < shop.now {
                        self.raise(&mut before.work_floor, line.point(shop.now));
                    }
                    if shop.operations[index].overlaps() {
                        let behind = keeping_behind(line, &shop.operations[index], demand, self.last_end_before(index));
                        self.raise(&mut before.work_floor, behind);
                    }
                }
                for (material, amount) in consumption(shop, request.steps) {
                    let has_come = shop.materials[material].has_come(self.factory.taken[material] + amount);
                    self.raise(&mut before.work_floor, line.point(has_come));
                }
                let slot = match self.factory.set_up.get(shop.modes[request.steps[0] as usize].operation) {
                    Some(&Some((setup, early))) => {
                        slot_after(line, shop, &Demand { setup, ..*demand }, before, Some(early))
                    }
                    _ => slot(line, shop, demand, before),
                };
                (slot, demand.work)
            },
        )
    }

    /// Takes a load as [`Timer::time_load`] has timed it.
    #[inline(always)]
    pub fn take_load(&mut self, request: &Request, slot: &Slot<L::Point>, length: L::Point) {
        let (shop, unit) = (self.shop, request.unit as usize);
        let modes = || request.steps.iter().map(|&step| &shop.modes[step as usize]);
        let first = &shop.modes[request.steps[0] as usize];
        let was_early = self.factory.set_up.get_mut(first.operation).is_some_and(|early| early.take().is_some());
        let past_setup = shop.operations[first.operation].seat.as_ref().and_then(|seat| seat.setup);
        let set_up = past_setup.map_or(slot.setup_span.1, |span| self.line.point(span.1));
        for holding in &request.held {
            let free = &mut self.free[holding.unit as usize];
            if holding.during.work() {
                *free = self.line.later(*free, slot.end);
            } else if slot.setup > 0 && !was_early {
                *free = self.line.later(*free, set_up);
            }
        }
        self.occupy(first, unit, modes().map(|mode| mode.duration).max().unwrap_or(0), slot);
        for mode in modes() {
            let operation = &shop.operations[mode.operation];
            operation.consumes.iter().for_each(|&(material, amount)| self.factory.taken[material] += amount);
            let mut job_end = slot.end;
            if !self.factory.ends.is_empty() {
                self.note_waits(mode.operation, slot.start);
                self.note_end(mode.operation, request, slot, length);
            }
            if !self.factory.ends.is_empty() || shop.has(Feature::UntidyPast) {
                job_end = self.line.later(job_end, self.job_ready(operation.job).0);
            }
            self.advance_job(mode, unit, job_end);
        }
    }

    #[inline(always)]
    fn note_waits(&mut self, index: usize, start: L::Point) {
        let (line, state, operation) = (&self.line, &mut self.factory, &self.shop.operations[index]);
        let Some(most) = operation.max_wait else { return };
        for before in self.shop.predecessors.of(index) {
            let limit = line.add(state.ends[before], line.span(most));
            self.totals.overrun += line.overrun(start, limit);
            let excess = &mut state.excess_waits[operation.job];
            *excess = line.later(*excess, line.sub(start, limit));
        }
    }

    /// Notes when an operation gives its job on.
    #[inline(always)]
    pub(super) fn note_end(&mut self, index: usize, request: &Request, slot: &Slot<L::Point>, length: L::Point) {
        let (shop, line, state) = (self.shop, &self.line, &mut self.factory);
        state.ends[index] = slot.end;
        for next in shop.successors.of(index).filter(|&next| shop.operations[next].overlaps()) {
            let calendars = shop.work_calendars(index, request.unit, &request.held);
            let lot = first_lot(line, &shop.operations[next], Hours(&calendars), slot.start, length);
            state.first_lots[next] = line.later(state.first_lots[next], lot);
        }
    }
}
