//! The first gap for a batch on given units, by the timing rule.

use super::materials::{Claim, Supplied};
use super::timelines::{Entry, Firmness};
use super::{MemberModes, Timetable, is_attended, span_of};
use crate::model::{During, Hours, OperationId, ResourceUse, ShopKind, Time, UnitId};
use crate::schedule::timing::{Before, Demand, Exact, SetupState, Slot, earliest_overlapping_start, slot};
use crate::schedule::{Drawback, leading_mode};

/// A batch that looks for a place.
#[derive(Clone)]
pub struct PendingBatch {
    pub mode_ids: MemberModes,
    pub arrival: Time,
    pub claim: Claim,
    pub supplied: Supplied,
    pub hold: Time,
    pub firmness: Firmness,
}

impl PendingBatch {
    pub fn floor(&self) -> Time {
        self.arrival.max(self.supplied.at).max(self.hold)
    }
}

#[derive(Clone, Copy)]
pub struct Fit {
    pub slot: Slot<Time>,
    pub work: Time,
    /// The owner of the batch before it on its machine.
    pub behind: Option<OperationId>,
    /// Whether no other may stay between the two.
    pub keeps_turn: bool,
    /// Whether work that is not firm is in its way.
    pub displaces: bool,
    /// Whether another unit of its machine could do better, and whether other people or tools could.
    pub blames_machine: bool,
    pub blames_staff: bool,
}

impl Timetable<'_> {
    #[inline]
    pub(super) fn state_after(&self, unit: UnitId, entry: Option<&Entry>) -> SetupState {
        let after = |entry: &Entry| SetupState::after(self.shop, entry.owner, || self.members(entry.owner));
        entry.map_or_else(|| SetupState::initial(self.shop, unit), after)
    }

    /// The setup of the batch that `owner` stands for, on a unit in this state.
    #[inline]
    pub(super) fn setup_of(&self, owner: OperationId, state: &SetupState) -> Time {
        let own = |member: OperationId| state.setup_for(self.shop, &self.shop.modes[self.placements[member].mode_id]);
        if self.is_batched(owner) { self.members(owner).into_iter().map(own).max().unwrap_or(0) } else { own(owner) }
    }

    /// Whether a batch that ends at `end` and leaves this state lets the next on its unit keep its place.
    #[inline]
    pub(super) fn leaves_room(&self, unit: UnitId, state: &SetupState, end: Time, next: &Entry) -> bool {
        let shop = self.shop;
        let placement = &self.placements[next.owner];
        let mode = &shop.modes[placement.mode_id];
        if end > next.from
            || (placement.slot.setup == 0 && !shop.machines[mode.machine].has_sequence_dependent_setups())
        {
            return end <= next.from;
        }
        let setup = self.setup_of(next.owner, state);
        if shop.machines[mode.machine].forbids(setup) {
            return false;
        }
        let needs_someone = self.held_by(next.owner).iter().any(|resource_use| resource_use.during.setup());
        // A pin cannot wait for its turn, so its setup is planned again when work is put before it.
        if needs_someone && (setup == placement.slot.setup || next.rank != Time::MIN) {
            return setup == placement.slot.setup;
        }
        let calendar = shop.units[unit].calendar.as_deref();
        setup == 0
            || Hours(calendar.as_slice())
                .run(end.max(shop.setup_floor(mode, unit)), setup, false)
                .is_some_and(|it| it.1 <= placement.slot.start)
    }

    pub(super) fn fit(&self, pending: &PendingBatch, unit: UnitId, held: &[ResourceUse]) -> Fit {
        let mode = leading_mode(self.shop, &pending.mode_ids);
        let shop = self.shop;
        let firmness = &pending.firmness;
        let operation = &self.shop.operations[mode.operation];
        let modes = || pending.mode_ids.iter().map(|&mode_id| &shop.modes[mode_id]);
        let in_work = shop.calendars(unit, held, During::Work);
        let in_setup =
            held.iter().any(|it| it.during != During::Both).then(|| shop.calendars(unit, held, During::Setup));
        let mut demand = Demand {
            mode,
            work: modes().map(|mode| mode.duration).max().unwrap_or(0),
            setup: 0,
            setup_floor: shop.setup_floor(mode, unit),
            is_whole: modes().any(|mode| mode.is_whole),
            held,
            setup_hours: Hours(in_setup.as_ref().unwrap_or(&in_work)),
            work_hours: Hours(&in_work),
        };
        let mut work_floor = pending.supplied.at;
        for index in modes().map(|mode| mode.operation).filter(|&index| shop.operations[index].overlaps()) {
            let ended = shop.predecessors.of(index).map(|before| self.placements[before].slot.end).max().unwrap_or(0);
            work_floor = work_floor.max(earliest_overlapping_start(&Exact, &shop.operations[index], &demand, ended));
        }
        let mut arrival = pending.arrival;
        let mut setters_free = 0;

        let queues = shop.queues(mode);
        let entries = if queues { self.timelines.of(unit) } else { &[] };
        let floor = pending.floor().max(work_floor).max(operation.fixed.map_or(0, |fixed| fixed.start));
        let mut place = match queues {
            true if firmness.keeps_turn => self.timelines.after(unit, firmness.near),
            true => self.timelines.search_from(unit, floor, firmness.near, firmness.look_back),
            false => 0,
        };
        let mut previous = entries[..place].iter().rfind(|entry| entry.owner != firmness.own);
        let members = || modes().map(|mode| mode.operation).collect();
        let own_state = SetupState::after(shop, mode.operation, members);
        'gaps: loop {
            // Firm work that leaves no room at all is passed without a closer look.
            for (at, entry) in entries.iter().enumerate().skip(place) {
                let from = previous.map_or(floor, |previous| previous.to.max(floor)).max(work_floor);
                if entry.from - from >= demand.work {
                    break;
                }
                if firmness.respects(entry) {
                    previous = Some(entry);
                    place = at + 1;
                }
            }
            let state = self.state_after(unit, previous);
            demand.setup = modes().map(|mode| state.setup_for(shop, mode)).max().unwrap_or(0);
            if shop.machines[mode.machine].forbids(demand.setup)
                && operation.fixed.is_none()
                && let Some(next) = (place..entries.len()).find(|&at| entries[at].owner != firmness.own)
            {
                previous = Some(&entries[next]);
                place = next + 1;
                continue;
            }
            let before = Before {
                arrival,
                machine_free: previous.map_or(0, |previous| previous.to),
                setters_free: Some(setters_free),
                work_floor: Some(work_floor),
                hold: pending.hold,
            };
            let mut slot = slot(&Exact, shop, &demand, &before);
            self.tries.set(self.tries.get() + 1);
            let mut displaces = false;
            let mut displaces_staff = false;
            for (at, entry) in entries.iter().enumerate().skip(place).filter(|(_, entry)| entry.owner != firmness.own) {
                let is_firm = firmness.respects(entry);
                if is_firm && !self.leaves_room(unit, &own_state, slot.end, entry) {
                    previous = Some(entry);
                    place = at + 1;
                    continue 'gaps;
                }
                if is_firm || entry.from >= slot.end {
                    break;
                }
                displaces = true;
            }
            for resource_use in held.iter().filter(|resource_use| slot.setup > 0 || resource_use.during.work()) {
                let length = if resource_use.during.work() { demand.work } else { slot.setup };
                match self.timelines.clash(resource_use.unit, span_of(resource_use.during, &slot), length, firmness) {
                    Ok(is_in_the_way) => displaces_staff |= is_in_the_way,
                    Err(free) => {
                        setters_free = if resource_use.during.setup() { setters_free.max(free) } else { setters_free };
                        work_floor = if resource_use.during.work() { work_floor.max(free) } else { work_floor };
                        continue 'gaps;
                    }
                }
            }
            for index in modes().map(|mode| mode.operation).filter(|_| shop.kind == ShopKind::Open) {
                let (timeline, from, to) = self.job_span(index, held, &slot);
                if let Err(free) = self.timelines.clash(timeline, (from, to), demand.work, firmness) {
                    arrival = arrival.max(free + shop.operations[index].transfer);
                    continue 'gaps;
                }
            }
            let is_behind = previous.is_some_and(|previous| previous.to + slot.setup > floor);
            let ready = if slot.setup > 0 { slot.setup_span.1.max(floor) } else { before.machine_free.max(floor) };
            let is_late_setup =
                slot.setup > 0 && slot.setup_span.1 > floor && slot.setup_span.1 > before.machine_free + slot.setup;
            let is_slowed = slot.end > ready + demand.work;
            let blames_machine = displaces
                || is_behind
                || slot.setup > shop.least_setup(mode)
                || (is_slowed && !shop.machines[mode.machine].more_units.is_empty() && shop.units[unit].number > 0);
            let blames_staff = displaces_staff || is_late_setup || is_slowed;
            if is_attended(held, &slot) {
                slot.setup_span = self.latest_setup(&slot, held, demand.setup_hours, firmness.own);
            }
            return Fit {
                slot,
                work: demand.work,
                behind: previous.map(|previous| previous.owner),
                keeps_turn: firmness.keeps_turn,
                displaces: displaces | displaces_staff,
                blames_machine,
                blames_staff,
            };
        }
    }

    /// The last span in which those who set a batch up are free. An early setup would keep its machine from other work.
    #[inline]
    pub(super) fn latest_setup(
        &self,
        slot: &Slot<Time>,
        held: &[ResourceUse],
        hours: Hours,
        own: OperationId,
    ) -> (Time, Time) {
        const MOST_TRIES: usize = 8;
        let mut end = slot.start;
        for _ in (0..MOST_TRIES).take_while(|_| slot.setup_span.1 < slot.start) {
            let start = hours.latest_start(end, slot.setup, false);
            let Some(span) = hours.run(start, slot.setup, false).filter(|_| start > slot.setup_span.0) else { break };
            let in_the_way = |resource_use: &ResourceUse| {
                let entries = &self.timelines.of(resource_use.unit)[self.timelines.after(resource_use.unit, span.0)..];
                entries
                    .iter()
                    .take_while(|entry| entry.from < span.1)
                    .filter(|entry| entry.owner != own)
                    .last()
                    .map(|it| it.from)
            };
            match held.iter().filter(|resource_use| resource_use.during == During::Setup).filter_map(in_the_way).min() {
                Some(taken) => end = taken,
                None => return span,
            }
        }
        slot.setup_span
    }

    /// An open shop's operation has its job to itself, and for its transfer before that.
    pub(super) fn job_span(&self, index: OperationId, held: &[ResourceUse], slot: &Slot<Time>) -> (UnitId, Time, Time) {
        let operation = &self.shop.operations[index];
        let stays = is_attended(held, slot) && held.iter().any(|resource_use| resource_use.during == During::Both);
        let from = if operation.has_started() {
            slot.start
        } else {
            (if stays { slot.setup_span.0 } else { slot.start }) - operation.transfer
        };
        (self.shop.units.next_id() + operation.job.index(), from, slot.end)
    }

    /// About how much a unit would delay a batch that has this fit on its machine `alone`.
    #[inline]
    pub(super) fn drawback(
        &self,
        pending: &PendingBatch,
        unit: UnitId,
        alone: &Fit,
        resource_use: ResourceUse,
    ) -> Drawback {
        let shop = self.shop;
        let slot = &alone.slot;
        let mode = &shop.modes[pending.mode_ids[0]];
        let (mut from, length, wanted) = match resource_use.during {
            During::Setup if slot.setup == 0 => return Drawback::default(),
            During::Setup => (slot.setup_span.0, slot.setup, slot.start),
            During::Both if slot.setup > 0 => {
                let from = slot.setup_span.0.max(pending.arrival).max(slot.start - slot.setup);
                (from, slot.setup + alone.work, slot.end.max(from + slot.setup + alone.work))
            }
            _ => (slot.start, alone.work, slot.end),
        };
        let calendars = shop.calendars(unit, &[resource_use], resource_use.during);
        let first = from;
        loop {
            self.tries.set(self.tries.get() + 1);
            let is_whole = mode.is_whole && length == alone.work && resource_use.during.work();
            let Some(span) = Hours(&calendars).run(from, length, is_whole) else { return Drawback::NEVER };
            match self.timelines.clash(resource_use.unit, span, length, &pending.firmness) {
                Err(free) => from = free,
                Ok(displaces) => {
                    let is_pinned = resource_use.during.work() && shop.operations[mode.operation].fixed.is_some();
                    let pushed = if is_pinned && span.0 > first { Time::MAX / 4 } else { 0 };
                    return Drawback { delay: pushed + (span.1 - wanted).max(0), displaces, is_busy: from > first };
                }
            }
        }
    }
}
