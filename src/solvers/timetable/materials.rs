//! When a batch has its materials, and whom a change in their use disturbs.
//!
//! Work respects every taker of a material that only receipts supply. Of a made material it may take what is meant
//! for work that starts later, which then looks for a new place.

use smallvec::SmallVec;

use super::levels::{Listing, Movement, Query};
use super::{State, Timetable};
use crate::model::{Amount, Feature, ModeId, OperationId, Time};
use crate::schedule::consumption;

/// How many takers are asked to move at once, of those that are short and of those that might move up.
const MOST_DISPLACED: usize = 8;
const MOST_INVITED: usize = 2;

/// How a batch looks for its materials.
#[derive(Clone, Copy)]
pub struct Claim {
    pub arrival: Time,
    pub near: Time,
    /// It respects the takers that start by this time.
    pub respects_until: Time,
}

/// What a batch finds of its materials.
#[derive(Clone, Copy)]
pub struct Supplied {
    /// When it has them, but no sooner than `now`.
    pub at: Time,
    /// A material of which too little is left for it, and the amount that it takes.
    pub lacks: Option<(usize, Amount)>,
}

impl Timetable<'_> {
    #[inline]
    pub(super) fn supplied(&self, mode_ids: &[ModeId], claim: Claim) -> Supplied {
        let shop = self.shop;
        let mut supplied = Supplied { at: shop.now, lacks: None };
        if mode_ids.iter().all(|&mode_id| shop.modes[mode_id].flows == 0) {
            return supplied;
        }
        let members = || mode_ids.iter().map(|&mode_id| shop.modes[mode_id].operation);
        for (material, amount) in consumption(shop, mode_ids) {
            let at = if shop.materials[material].is_made {
                self.made_by(material, amount, members(), claim)
            } else {
                let placed = members().map(|member| &self.placements[member]).filter(|it| it.state == State::Placed);
                self.stock.earliest(shop, material, amount, placed.map(|it| (it.mode_id, it.slot.start)))
            };
            supplied.at = supplied.at.max(at.unwrap_or(0));
            supplied.lacks = supplied.lacks.or(at.is_none().then_some((material, amount)));
        }
        supplied
    }

    fn made_by(
        &self,
        material: usize,
        amount: Amount,
        members: impl Iterator<Item = OperationId> + Clone,
        Claim { arrival, near, respects_until }: Claim,
    ) -> Option<Time> {
        let listed_from = members.clone().filter_map(|member| Some(self.levels.listing(member)?.start)).min();
        let disregards_from = listed_from.map_or(Time::MAX, |start| start.min(arrival)).min(respects_until);
        let gives_way = |taker: OperationId, at: Time| {
            self.placements[taker].state == State::Lifted || (at > respects_until && self.is_movable(taker))
        };
        let is_disregarded = |movement: &Movement| {
            members.clone().any(|member| movement.operation == Some(member))
                || movement.taker().is_some_and(|taker| gives_way(taker, movement.at))
        };
        self.levels.earliest(material, amount, Query { arrival, near, disregards_from }, is_disregarded)
    }

    /// What an unplanned operation would find in a mode at about `near`, beside what all others take.
    #[inline]
    pub fn supply_for(&self, mode_id: ModeId, near: Time) -> Supplied {
        self.supplied(&[mode_id], Claim { arrival: self.shop.now, near, respects_until: Time::MAX })
    }

    /// Whether the materials suffice for unplanned operations to start together.
    pub fn has_materials_for(&self, mode_ids: &[ModeId], start: Time) -> bool {
        let supplied = self.supplied(mode_ids, Claim { arrival: start, near: start, respects_until: Time::MAX });
        supplied.lacks.is_none() && supplied.at <= start
    }

    /// What is left of a made material after all that is on the timetable.
    pub fn left_of(&self, material: usize) -> Amount {
        self.levels.left(material)
    }

    /// The operations that take a material of which the timetable has too little, at some time or in all.
    pub fn short_takers(&self) -> impl Iterator<Item = OperationId> {
        let shop = self.shop;
        let is_short = |&(material, _): &(usize, Amount)| match shop.materials[material].is_made {
            true => self.levels.has_shortage(material),
            false => self.stock.is_short(material),
        };
        let modes = self.placements.iter().filter(|it| it.state == State::Placed).map(|it| &shop.modes[it.mode_id]);
        modes.filter(move |mode| shop.flows_of(mode).consumes.iter().any(is_short)).map(|mode| mode.operation)
    }

    /// Of the operations whose output this one needs, the one that ends last.
    pub fn last_maker_for(&self, taker: OperationId) -> Option<OperationId> {
        let shop = self.shop;
        let listing = self.levels.listing(taker)?;
        let taken = shop.flows_of(&shop.modes[listing.mode_id]).consumes.iter();
        let makers = taken.filter_map(|&(material, _)| self.levels.maker_for(material, taker, listing.start));
        makers.max_by_key(|&maker| self.placements[maker].slot.end)
    }

    /// The first start of work that would be short without this operation's output.
    pub(super) fn output_needed_at(&self, maker: OperationId) -> Option<Time> {
        let shop = self.shop;
        let listing = self.levels.listing(maker)?;
        let needed_at = |&(material, amount): &(usize, Amount)| {
            let mut later = self.levels.from(material, listing.end).iter();
            Some(later.find(|movement| movement.taker().is_some() && movement.level < amount)?.at)
        };
        shop.flows_of(&shop.modes[listing.mode_id]).produces.iter().filter_map(needed_at).min()
    }

    /// Brings the levels up to date with an operation's place, or with its having none. Returns how it was listed.
    #[inline]
    pub(super) fn relist(&mut self, operation: OperationId) -> Option<Listing> {
        if !self.shop.has(Feature::Production) {
            return None;
        }
        let placement = &self.placements[operation];
        let is_listed = placement.state == State::Placed && self.shop.modes[placement.mode_id].flows > 0;
        let listing = Listing { mode_id: placement.mode_id, start: placement.slot.start, end: placement.slot.end };
        let old = self.levels.listing(operation);
        if old != is_listed.then_some(listing) {
            self.outcome.violation += self.levels.list(self.shop, operation, is_listed.then_some(listing));
        }
        old
    }

    /// As [`Timetable::relist`], and has the takers that this concerns look at their places again.
    #[inline]
    pub(super) fn relist_and_notify(&mut self, operation: OperationId) {
        let shop = self.shop;
        let old = self.relist(operation);
        let listings = [old, self.levels.listing(operation)];
        let Some(from) = listings.iter().flatten().map(|listing| listing.start).min() else { return };
        for listing in listings.into_iter().flatten() {
            let materials = shop.flows_of(&shop.modes[listing.mode_id]).materials();
            for material in materials.filter(|&material| shop.materials[material].is_made) {
                self.displace_short_takers(material, from);
            }
        }
        if let [Some(old), Some(new)] = listings {
            let flows = shop.flows_of(&shop.modes[old.mode_id]);
            flows.produces.iter().filter(|_| new.end < old.end).for_each(|it| self.invite_takers(it.0, old.end));
            flows.consumes.iter().filter(|_| new.start > old.start).for_each(|it| self.invite_takers(it.0, old.start));
        }
    }

    fn displace_short_takers(&mut self, material: usize, from: Time) {
        // No place is better than another while there is too little in all.
        if !self.levels.has_shortage(material) || self.levels.left(material) < 0 {
            return;
        }
        let short = self.levels.from(material, from).iter().filter(|movement| movement.shortage() > 0);
        let takers: SmallVec<[_; MOST_DISPLACED]> = short.filter_map(Movement::taker).take(MOST_DISPLACED).collect();
        takers.into_iter().for_each(|taker| self.mark(taker));
    }

    fn invite_takers(&mut self, material: usize, from: Time) {
        let later = self.levels.from(material, from).iter();
        let takers: SmallVec<[_; MOST_INVITED]> = later.filter_map(Movement::taker).take(MOST_INVITED).collect();
        takers.into_iter().for_each(|taker| self.invite(taker));
    }
}
