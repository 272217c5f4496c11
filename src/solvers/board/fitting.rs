//! The first gap for a load on given units, by the timing rule.

use super::lines::{Entry, Firmness};
use super::{Board, Members, is_attended, span_of};
use crate::model::{During, Family, Holding, Hours, Mode, ShopKind, Time};
use crate::schedule::timing::{Before, Demand, Exact, Slot, keeping_behind, setup_after, slot};
use crate::schedule::{Drawback, leading_mode};

/// A load that looks for a place.
#[derive(Clone)]
pub struct Draft {
    pub steps: Members,
    pub arrival: Time,
    /// When it has its material.
    pub supplied: Time,
    pub hold: Time,
    pub firmness: Firmness,
}

impl Draft {
    pub fn floor(&self) -> Time {
        self.arrival.max(self.supplied).max(self.hold)
    }
}

#[derive(Clone, Copy)]
pub struct Fit {
    pub slot: Slot<Time>,
    pub work: Time,
    /// The owner of the load before it on its machine.
    pub behind: Option<u32>,
    /// Whether work that is not firm is in its way.
    pub displaces: bool,
}

impl Board<'_> {
    #[inline]
    pub(super) fn family_after(&self, machine: usize, entry: Option<&Entry>) -> Family {
        entry.map_or(self.shop.machines[machine].initial_family, |it| self.shop.operations[it.owner as usize].family)
    }

    /// The setup of the load that `owner` stands for, on a machine that is set up for `family`.
    #[inline]
    pub(super) fn setup_of(&self, owner: u32, family: Family) -> Time {
        let own = |member: u32| setup_after(self.shop, family, &self.shop.modes[self.spots[member as usize].step as usize]);
        if self.is_batched(owner) { self.members(owner).into_iter().map(own).max().unwrap_or(0) } else { own(owner) }
    }

    /// Whether a load of `family` that ends at `end` lets the next on its unit keep its place.
    #[inline]
    pub(super) fn leaves_room(&self, unit: u32, family: Family, end: Time, next: &Entry) -> bool {
        let (shop, spot) = (self.shop, &self.spots[next.owner as usize]);
        let mode = &shop.modes[spot.step as usize];
        if end > next.from || (spot.slot.setup == 0 && !shop.machines[mode.machine].has_changeovers()) {
            return end <= next.from;
        }
        let setup = self.setup_of(next.owner, family);
        let needs_someone = self.held_by(&self.members(next.owner)).iter().any(|holding| holding.during.setup());
        // A pin cannot wait for its turn, so its setup is planned again when work is put before it.
        if needs_someone && (setup == spot.slot.setup || next.rank != Time::MIN) {
            return setup == spot.slot.setup;
        }
        let calendar = shop.units[unit as usize].calendar.as_deref();
        setup == 0 || Hours(calendar.as_slice()).run(end.max(mode.setup_floor), setup, false).is_some_and(|it| it.1 <= spot.slot.start)
    }

    pub(super) fn fit(&self, draft: &Draft, unit: u32, held: &[Holding]) -> Fit {
        let mode = leading_mode(self.shop, &draft.steps);
        if self.shop.operations[mode.operation].fixed.is_none() || held.iter().all(|it| it.during != During::Setup) {
            return self.fit_with_lead(draft, mode, unit, held, None);
        }
        // A pin is set up as late as its setter allows, so that other work can go before it.
        let mut fits = [Some(1), Some(3), Some(10), None].into_iter().map(|lead| self.fit_with_lead(draft, mode, unit, held, lead));
        fits.find(|fit| fit.slot.overrun == 0).unwrap_or_else(|| self.fit_with_lead(draft, mode, unit, held, None))
    }

    /// With a `lead`, a pin's setup begins no sooner than so many times its length before the pin.
    #[inline]
    fn fit_with_lead(&self, draft: &Draft, mode: &Mode, unit: u32, held: &[Holding], lead: Option<Time>) -> Fit {
        let (shop, firmness, operation) = (self.shop, &draft.firmness, &self.shop.operations[mode.operation]);
        let modes = || draft.steps.iter().map(|&step| &shop.modes[step as usize]);
        let in_work = shop.calendars(unit, held, During::Work);
        let in_setup = if held.is_empty() { in_work.clone() } else { shop.calendars(unit, held, During::Setup) };
        let mut demand = Demand {
            mode,
            work: modes().map(|mode| mode.duration).max().unwrap_or(0),
            setup: 0,
            is_whole: modes().any(|mode| mode.is_whole),
            held,
            setup_hours: Hours(&in_setup),
            work_hours: Hours(&in_work),
        };
        let mut work_floor = draft.supplied;
        for index in modes().map(|mode| mode.operation).filter(|&index| shop.operations[index].overlaps()) {
            let ended = shop.predecessors.of(index).map(|before| self.spots[before].slot.end).max().unwrap_or(0);
            work_floor = work_floor.max(keeping_behind(&Exact, &shop.operations[index], &demand, ended));
        }
        let (mut arrival, mut setters_free) = (draft.arrival, 0);

        let queues = mode.occupies && !shop.machines[mode.machine].is_unlimited;
        let entries = if queues { self.lines.of(unit) } else { &[] };
        let floor = draft.floor().max(work_floor).max(operation.fixed.map_or(0, |fixed| fixed.start));
        let mut place = if queues { self.lines.search_from(unit, floor, firmness) } else { 0 };
        let mut previous = entries[..place].iter().rfind(|entry| entry.owner != firmness.own);
        'gaps: loop {
            // Firm work that leaves no room at all is passed without a closer look.
            for (at, entry) in entries.iter().enumerate().skip(place) {
                let from = previous.map_or(floor, |previous| previous.to.max(floor)).max(work_floor);
                if entry.from - from >= demand.work {
                    break;
                }
                if firmness.respects(entry) {
                    (previous, place) = (Some(entry), at + 1);
                }
            }
            let family = self.family_after(mode.machine, previous);
            demand.setup = modes().map(|mode| setup_after(shop, family, mode)).max().unwrap_or(0);
            let led = lead.zip(operation.fixed).map(|(lead, it)| demand.setup_hours.latest_start(it.start, lead * demand.setup, false));
            let before = Before {
                arrival,
                machine_free: previous.map_or(0, |previous| previous.to),
                setters_free: Some(setters_free.max(led.unwrap_or(0))),
                work_floor: Some(work_floor),
                hold: draft.hold,
            };
            let slot = slot(&Exact, shop, &demand, &before);
            self.tries.set(self.tries.get() + 1);
            let mut displaces = false;
            for (at, entry) in entries.iter().enumerate().skip(place).filter(|(_, entry)| entry.owner != firmness.own) {
                let is_firm = firmness.respects(entry);
                if is_firm && !self.leaves_room(unit, operation.family, slot.end, entry) {
                    (previous, place) = (Some(entry), at + 1);
                    continue 'gaps;
                }
                if is_firm || entry.from >= slot.end {
                    break;
                }
                displaces = true;
            }
            for holding in held.iter().filter(|holding| slot.setup > 0 || holding.during.work()) {
                let length = if holding.during.work() { demand.work } else { slot.setup };
                match self.lines.clash(holding.unit, span_of(holding.during, &slot), length, firmness) {
                    Ok(is_in_the_way) => displaces |= is_in_the_way,
                    Err(free) => {
                        setters_free = if holding.during.setup() { setters_free.max(free) } else { setters_free };
                        work_floor = if holding.during.work() { work_floor.max(free) } else { work_floor };
                        continue 'gaps;
                    }
                }
            }
            for index in modes().map(|mode| mode.operation).filter(|_| shop.kind == ShopKind::Open) {
                let (line, from, to) = self.job_span(index, held, &slot);
                if let Err(free) = self.lines.clash(line, (from, to), demand.work, firmness) {
                    arrival = arrival.max(free + shop.operations[index].transfer);
                    continue 'gaps;
                }
            }
            return Fit { slot, work: demand.work, behind: previous.map(|previous| previous.owner), displaces };
        }
    }

    /// An open shop's operation has its job to itself, and for its transfer before that.
    pub(super) fn job_span(&self, index: usize, held: &[Holding], slot: &Slot<Time>) -> (u32, Time, Time) {
        let operation = &self.shop.operations[index];
        let stays = is_attended(held, slot) && held.iter().any(|holding| holding.during == During::Both);
        let from = if operation.has_started() { slot.start } else { (if stays { slot.setup_span.0 } else { slot.start }) - operation.transfer };
        ((self.shop.units.len() + operation.job) as u32, from, slot.end)
    }

    /// About how much a unit would delay a load that has this fit on its machine `alone`.
    #[inline]
    pub(super) fn drawback(&self, draft: &Draft, unit: u32, alone: &Fit, holding: Holding) -> Drawback {
        let (shop, slot) = (self.shop, &alone.slot);
        let mode = &shop.modes[draft.steps[0] as usize];
        let (mut from, length, wanted) = match holding.during {
            During::Setup if slot.setup == 0 => return Drawback::default(),
            During::Setup => (slot.setup_span.0, slot.setup, slot.start),
            During::Both if slot.setup > 0 => {
                let from = slot.setup_span.0.max(draft.arrival).max(slot.start - slot.setup);
                (from, slot.setup + alone.work, slot.end.max(from + slot.setup + alone.work))
            }
            _ => (slot.start, alone.work, slot.end),
        };
        let (calendars, first) = (shop.calendars(unit, &[holding], holding.during), from);
        loop {
            self.tries.set(self.tries.get() + 1);
            let is_whole = mode.is_whole && length == alone.work && holding.during.work();
            let Some(span) = Hours(&calendars).run(from, length, is_whole) else { return Drawback::NEVER };
            match self.lines.clash(holding.unit, span, length, &draft.firmness) {
                Err(free) => from = free,
                Ok(displaces) => {
                    let is_pinned = holding.during.work() && shop.operations[mode.operation].fixed.is_some();
                    let pushed = if is_pinned && span.0 > first { Time::MAX / 4 } else { 0 };
                    return Drawback { delay: pushed + (span.1 - wanted).max(0), displaces, is_busy: from > first };
                }
            }
        }
    }
}
