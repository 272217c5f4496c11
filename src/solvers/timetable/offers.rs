//! The best place for a load: its mode, its units, or a batch to join.

use super::fitting::{Draft, Fit};
use super::{Board, Members, State, is_attended, union};
use crate::model::{Amount, Holding, Shop, Time};
use crate::schedule::{Drawback, Held, staff};

/// Among so many units of a machine the best is sought; with more, the first that is free will do.
const CLOSE_LOOK: usize = 24;
/// How many batches ahead an operation looks for room.
const BATCHES_IN_SIGHT: usize = 8;

#[derive(Clone)]
pub struct Offer {
    pub steps: Members,
    pub unit: u32,
    /// Member by member.
    held: Held,
    pub(super) fit: Fit,
    /// A member of the batch that it would join, whose fit this is.
    pub(super) joins: Option<u32>,
}

impl Offer {
    /// When its setup could begin, or else its work.
    pub fn begins(&self) -> Time {
        self.fit.slot.setup_span.0
    }

    pub fn end(&self) -> Time {
        self.fit.slot.end
    }

    /// What the member at a place holds.
    #[inline]
    pub(super) fn held_by(&self, shop: &Shop, place: usize) -> &[Holding] {
        let count = |step: &u32| shop.teams[shop.modes[*step as usize].team as usize].example.len();
        &self.held[self.steps[..place].iter().map(count).sum::<usize>()..][..count(&self.steps[place])]
    }

    fn rank(&self) -> (Time, Time, bool, bool, Time) {
        (self.fit.slot.overrun, self.end(), self.joins.is_none(), self.fit.displaces, self.fit.slot.setup)
    }

    fn or_better(self, other: Option<Self>) -> Self {
        other.filter(|other| other.rank() < self.rank()).unwrap_or(self)
    }
}

/// What a load may choose.
#[derive(Clone, Copy, Default)]
pub struct Latitude {
    /// If it may take any of its modes: what a unit of setup time counts beside one of delay.
    pub any_mode: Option<Time>,
    /// A unit to do without, if it can.
    pub avoided: Option<u32>,
    pub stays_alone: bool,
    pub keeps_unit: bool,
}

impl Board<'_> {
    /// `None` if the members of a batch need what they cannot share.
    pub(super) fn best_offer(&self, draft: &Draft, latitude: Latitude) -> Option<Offer> {
        let mut best = self.offer_in_mode(draft, latitude)?;
        let (Some(price), &[own]) = (latitude.any_mode, &draft.steps[..]) else { return Some(best) };
        let rank = |offer: &Offer| {
            let setup = if offer.joins.is_some() { 0 } else { offer.fit.slot.setup };
            (offer.fit.slot.overrun, offer.end() + price * setup)
        };
        for step in self.shop.operations[self.shop.modes[own as usize].operation].modes.clone() {
            if step != own as usize && (0, draft.floor() + self.shop.modes[step].duration) < rank(&best) {
                let offer = self
                    .offer_in_mode(&Draft { steps: Members::from_slice(&[step as u32]), ..draft.clone() }, latitude);
                best = offer.filter(|offer| rank(offer) < rank(&best)).unwrap_or(best);
            }
        }
        Some(best)
    }

    #[inline]
    fn offer_in_mode(&self, draft: &Draft, latitude: Latitude) -> Option<Offer> {
        let (shop, mode) = (self.shop, &self.shop.modes[draft.steps[0] as usize]);
        let is_free =
            draft.steps.iter().all(|&step| shop.operations[shop.modes[step as usize].operation].fixed.is_none());
        let kept = Some(self.spots[mode.operation].unit)
            .filter(|&unit| latitude.keeps_unit && is_free && shop.units[unit as usize].owner == mode.machine);
        let offer = match self.as_usual(draft).filter(|_| latitude.avoided.is_none()) {
            None => self.on_best_units(draft, latitude.avoided, kept)?,
            Some(usual) => {
                let (fit, old, mut needs) =
                    (&usual.fit, &self.spots[mode.operation], shop.teams[mode.team as usize].needs.iter());
                let tries_units =
                    kept.is_none() && fit.blames_machine && !shop.machines[mode.machine].more_units.is_empty();
                let tries_staff = fit.blames_staff && needs.any(|need| shop.pools[need.pool].units.len() > need.amount);
                let is_content = old.state == State::Placed && fit.slot.end <= old.slot.end && !fit.displaces;
                if fit.slot.overrun == 0 && (is_content || !(tries_units || tries_staff)) {
                    usual
                } else {
                    // Units are chosen one by one, so together they may do worse than those that it had.
                    let others = self.on_best_units(draft, None, (!tries_units).then_some(usual.unit));
                    usual.or_better(others)
                }
            }
        };
        if draft.steps.len() > 1 || latitude.stays_alone || shop.machines[mode.machine].batch_size.is_none() {
            return Some(offer);
        }
        let joining = self.free_ride(draft, offer.end());
        Some(offer.or_better(joining))
    }

    /// On the units that a lone operation last had, if that was in the same mode.
    #[inline]
    fn as_usual(&self, draft: &Draft) -> Option<Offer> {
        let &[step] = &draft.steps[..] else { return None };
        let (shop, mode) = (self.shop, &self.shop.modes[step as usize]);
        let (spot, held) = (&self.spots[mode.operation], self.held(mode.operation as u32));
        let is_staffed = spot.staffed_for == Some(step) && held.len() == shop.teams[mode.team as usize].example.len();
        let on_them = || Offer {
            steps: Members::from_slice(&[step]),
            unit: spot.unit,
            held: Held::from_slice(held),
            fit: self.fit(draft, spot.unit, held),
            joins: None,
        };
        is_staffed.then(on_them)
    }

    fn on_best_units(&self, draft: &Draft, avoided: Option<u32>, unit: Option<u32>) -> Option<Offer> {
        let shop = self.shop;
        let modes = || draft.steps.iter().map(|&step| &shop.modes[step as usize]);
        let (unit, alone) =
            unit.map_or_else(|| self.best_unit(draft, avoided), |unit| (unit, self.fit(draft, unit, &[])));
        let mut offer =
            Offer { steps: Members::from_slice(&draft.steps), unit, held: Held::new(), fit: alone, joins: None };
        if modes().all(|mode| mode.team == 0) {
            return Some(offer);
        }
        let drawback = |holding: Holding| {
            if avoided == Some(holding.unit) { Drawback::NEVER } else { self.drawback(draft, unit, &alone, holding) }
        };
        let mut shared = Held::new();
        for given in modes().filter_map(|mode| shop.operations[mode.operation].seat.as_ref()?.held.as_ref()) {
            shared.extend_from_slice(given);
        }
        for mode in modes() {
            let held =
                staff(shop, &shop.teams[mode.team as usize], self.held(mode.operation as u32), &shared, drawback)?;
            offer.held.extend_from_slice(&held);
            shared.extend_from_slice(&held);
        }
        offer.fit = match draft.steps.len() {
            1 => self.fit(draft, unit, &offer.held),
            _ => self.fit(draft, unit, &union(std::iter::once(&offer.held[..]))),
        };
        Some(offer)
    }

    /// The unit of its machine on which a load would end soonest if it needed nothing else.
    #[inline]
    fn best_unit(&self, draft: &Draft, avoided: Option<u32>) -> (u32, Fit) {
        let (shop, mode) = (self.shop, &self.shop.modes[draft.steps[0] as usize]);
        let on = |unit: u32| (unit, self.fit(draft, unit, &[]));
        if shop.machines[mode.machine].more_units.is_empty() {
            return on(mode.machine as u32);
        }
        let seats =
            draft.steps.iter().filter_map(|&step| shop.operations[shop.modes[step as usize].operation].seat.as_ref());
        if let Some(unit) = { seats }.find_map(|seat| shop.units_of(mode.machine).nth(seat.unit? as usize)) {
            return on(unit);
        }
        let usual =
            Some(self.spots[mode.operation].unit).filter(|&unit| shop.units[unit as usize].owner == mode.machine);
        let units = usual.into_iter().chain(shop.units_of(mode.machine).filter(|&unit| Some(unit) != usual));
        let soonest = shop.machines[mode.machine].run(draft.floor(), mode.duration).0;
        let rank = |fit: &Fit| (fit.slot.overrun, fit.slot.end, fit.displaces, fit.slot.setup);
        let mut best: Option<(u32, Fit)> = None;
        for (seen, (unit, fit)) in units.filter(|&unit| Some(unit) != avoided).map(on).enumerate() {
            let (_, fit) = *best.insert(best.filter(|best| rank(&best.1) <= rank(&fit)).unwrap_or((unit, fit)));
            if fit.slot.start <= soonest && (seen >= CLOSE_LOOK || (!fit.displaces && fit.slot.setup <= mode.setup)) {
                break;
            }
        }
        best.expect("a machine with more units has one that is not avoided")
    }

    /// Whether an operation fits into the batch of `member` by family and size, and waits for no member of it.
    pub fn has_room(&self, step: u32, member: u32) -> bool {
        let (shop, mode) = (self.shop, &self.shop.modes[step as usize]);
        let (operation, members) = (&shop.operations[mode.operation], self.members(member));
        let others = || members.iter().map(|&member| &shop.operations[member as usize]);
        let size: Amount = others().map(|other| other.size).sum();
        let is_open = others().all(|other| other.family == operation.family && !other.has_started());
        is_open
            && mode.occupies
            && shop.machines[mode.machine].batch_size.is_some_and(|room| size + operation.size <= room)
    }

    /// A batch that ends by `latest`, and that an operation can join without changing it.
    fn free_ride(&self, draft: &Draft, latest: Time) -> Option<Offer> {
        let (shop, step) = (self.shop, draft.steps[0]);
        let (mode, operation) = (&shop.modes[step as usize], &shop.operations[shop.modes[step as usize].operation]);
        let takes = |owner: u32| {
            let (spot, members) = (&self.spots[owner as usize], self.members(owner));
            let modes = || members.iter().map(|&member| &shop.modes[self.spots[member as usize].step as usize]);
            let is_related = |job: usize| job == operation.job || shop.jobs[operation.job].followers.contains(&job);
            let needs_job_at =
                if is_attended(&self.held_by(owner), &spot.slot) { spot.slot.setup_span.0 } else { spot.slot.start };
            self.has_room(step, owner)
                && needs_job_at >= draft.floor()
                && spot.work >= mode.duration
                && (!mode.is_whole || spot.slot.end - spot.slot.start == spot.work)
                && modes().any(|other| other.team == mode.team && other.setup >= mode.setup)
                && !modes().any(|other| is_related(shop.operations[other.operation].job))
        };
        let in_unit = |unit: u32| {
            let entries = self.lines.of(unit);
            let ahead =
                entries[entries.partition_point(|entry| entry.from < draft.floor())..].iter().take(BATCHES_IN_SIGHT);
            ahead
                .take_while(|entry| entry.from < latest)
                .find(|entry| entry.owner != draft.firmness.own && takes(entry.owner))
        };
        let units = shop.units_of(mode.machine).filter(|_| operation.fixed.is_none() && !operation.overlaps());
        let owner = units.filter_map(in_unit).min_by_key(|entry| entry.to)?.owner;
        let spot = &self.spots[owner as usize];
        let fit = Fit {
            slot: crate::schedule::timing::Slot { overrun: 0, ..spot.slot },
            work: spot.work,
            behind: None,
            keeps_turn: false,
            displaces: false,
            blames_machine: false,
            blames_staff: false,
        };
        Some(Offer { steps: draft.steps.clone(), unit: spot.unit, held: Held::new(), fit, joins: Some(owner) })
    }
}
