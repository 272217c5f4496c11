//! Puts back, in order of time, whatever a change has lifted or disturbed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::fitting::Draft;
use super::lines::{Firmness, LOOK_BACK};
use super::offers::Latitude;
use super::{Board, Members, Offer, State, is_attended};
use crate::model::{Hours, Shop, Time};
use crate::schedule::held_to_end;

/// The turn of work that is put back before anything else moves.
const AT_ONCE: Time = Time::MIN;

/// How an operation wants to be put back.
#[derive(Clone, Copy, Default)]
pub struct Wish {
    /// It gives way to work that starts before this, or before its arrival and so much `patience`.
    pub rank: Time,
    pub patience: Time,
    /// If present it gives way to all, and takes this turn, before the work that goes by the clock.
    pub gap_turn: Option<u16>,
    /// Whether it takes any of its modes, or keeps the one that it has whatever the policy.
    pub any_mode: bool,
    pub keeps_mode: bool,
    /// Whether it passes over the gaps before its rank.
    pub seeks_no_gap: bool,
    pub avoided: Option<u32>,
    pub stays_alone: bool,
}

/// How the work that a change disturbs responds.
#[derive(Clone, Copy)]
pub struct Policy {
    /// Whether displaced work looks at its other modes, if it has few.
    pub reconsiders_modes: bool,
    /// What a unit of setup time counts beside one of delay, in a choice of mode.
    pub setup_price: Time,
    /// Whether a late member leaves its batch, or keeps it waiting.
    pub late_members_leave: bool,
    /// How often work is held back for the sake of one `max_wait`.
    pub wait_retries: u16,
    /// After so many loads the change is given up. Work is invited to move up during the first half.
    pub most_loads: usize,
}

impl Policy {
    pub const BUILDING: Self =
        Self { reconsiders_modes: true, setup_price: 0, late_members_leave: true, wait_retries: 200, most_loads: 20_000 };
    const FEW_MODES: usize = 6;
}

#[derive(Clone, Copy, Default)]
struct Pending {
    wish: Wish,
    /// The change that the rest belongs to.
    pass: u32,
    is_queued: bool,
    is_fresh: bool,
    retries: u16,
}

#[derive(Clone)]
pub struct Agenda {
    turns: BinaryHeap<Reverse<(Time, u32)>>,
    pending: Vec<Pending>,
    pub pass: u32,
    pub lifted: usize,
    policy: Policy,
    loads: usize,
}

impl Agenda {
    pub fn new(shop: &Shop) -> Self {
        let pending = vec![Pending::default(); shop.operations.len()];
        Self { turns: BinaryHeap::new(), pending, pass: 1, lifted: 0, policy: Policy::BUILDING, loads: 0 }
    }
}

impl Board<'_> {
    /// Begins a change. Until the first, all that is put on the board is firm.
    pub fn begin(&mut self, policy: Policy) {
        let agenda = &mut self.agenda;
        agenda.turns.clear();
        (agenda.pass, agenda.lifted, agenda.loads, agenda.policy) = (agenda.pass + 1, 0, 0, policy);
    }

    /// An operation's part in this change. Unless it is on its way already, it wishes to stay as it is.
    #[inline]
    fn pending(&mut self, operation: u32) -> &mut Pending {
        let (spot, pending) = (&self.spots[operation as usize], &mut self.agenda.pending[operation as usize]);
        let wish = Wish { rank: spot.slot.start, ..Wish::default() };
        if pending.pass != self.agenda.pass {
            *pending = Pending { wish, pass: self.agenda.pass, is_queued: false, is_fresh: true, retries: 0 };
        } else if !pending.is_queued && spot.state == State::Placed {
            pending.wish = wish;
        }
        pending
    }

    #[inline]
    fn queue(&mut self, operation: u32, turn: Option<Time>) {
        let is_open = self.spots[operation as usize].state != State::Unplanned;
        if is_open && !self.shop.operations[operation as usize].has_started() {
            let pending = self.pending(operation);
            let by_wish = pending.wish.gap_turn.map_or(pending.wish.rank, |turn| AT_ONCE + 1 + Time::from(turn));
            if !std::mem::replace(&mut pending.is_queued, true) || turn.is_some() {
                self.agenda.turns.push(Reverse((turn.unwrap_or(by_wish), operation)));
            }
        }
    }

    /// Has an operation look at its place again, in its turn.
    #[inline]
    pub(super) fn mark(&mut self, operation: u32) {
        self.queue(operation, None);
    }

    /// As [`Board::mark`], for one that may stay where it is.
    #[inline]
    pub(super) fn invite(&mut self, operation: u32) {
        if 2 * self.agenda.loads < self.agenda.policy.most_loads {
            self.mark(operation);
        }
    }

    /// Lifts an operation that is not fixed, with its batch, to be put back as it wishes.
    pub fn reposition(&mut self, operation: u32, wish: Wish) {
        if self.shop.operations[operation as usize].fixed.is_some() {
            return self.mark(operation);
        }
        let members = self.members(operation);
        if self.spots[operation as usize].state == State::Placed {
            self.take_off(&members, true);
        }
        for member in members {
            let pending = self.pending(member);
            (pending.wish, pending.is_queued) = (wish, false);
        }
        self.mark(operation);
    }

    /// Gives a lifted operation, which is in no batch, another mode.
    pub fn set_step(&mut self, operation: u32, step: u32) {
        self.edit(operation).step = step;
    }

    pub fn set_hold(&mut self, operation: u32, hold: Time) {
        self.edit(operation).hold = hold;
        self.pending(operation).is_fresh = false;
        self.mark(operation);
    }

    /// Puts everything back, and tells `goes_on` each job's old and new completion. False if that says no, or the
    /// change does not come to rest; it must then be undone.
    pub fn settle(&mut self, mut goes_on: impl FnMut(usize, Time, Time) -> bool) -> bool {
        while let Some(Reverse((turn, operation))) = self.agenda.turns.pop() {
            if !std::mem::take(&mut self.agenda.pending[operation as usize].is_queued) {
                continue;
            }
            let told = self.old_completions.len();
            self.agenda.loads += 1;
            self.retime(operation, turn);
            let mut changes = self.old_completions[told..].iter().map(|&(job, old)| (job as usize, old));
            if !changes.all(|(job, old)| goes_on(job, old, self.outcome.completions[job])) || self.agenda.loads > self.agenda.policy.most_loads {
                return false;
            }
        }
        self.agenda.lifted == 0
    }

    fn retime(&mut self, operation: u32, turn: Time) {
        let (shop, policy, members) = (self.shop, self.agenda.policy, self.members(operation));
        let is_free = |member: u32| shop.operations[member as usize].fixed.is_none();
        let waits = |&member: &u32| shop.predecessors.of(member as usize).any(|it| self.spots[it].state == State::Lifted);
        if members.iter().any(waits) {
            return;
        }
        let (spot, wish) = (&self.spots[operation as usize], self.agenda.pending[operation as usize].wish);
        let (was_placed, start) = (spot.state == State::Placed, spot.slot.start);
        if members.len() > 1 && was_placed && policy.late_members_leave && is_free(operation) && self.arrival(operation as usize) > start {
            return self.leave_batch(operation);
        }
        for &member in &members {
            // A hold for a `max_wait` may no longer be needed.
            if std::mem::take(&mut self.pending(member).is_fresh) && self.spots[member as usize].hold > 0 && shop.is_awaited(member as usize) {
                self.edit(member).hold = 0;
            }
        }
        let mut draft = self.draft(&members, wish.rank);
        let own_turn = wish.rank.max(draft.floor() + wish.patience);
        (draft.firmness.near, draft.firmness.look_back) = (own_turn, if wish.seeks_no_gap { 0 } else { LOOK_BACK });
        draft.firmness.before = match (members.iter().all(|&member| is_free(member)), wish.gap_turn) {
            (false, _) => Time::MIN,
            (true, Some(_)) => Time::MAX,
            (true, None) => own_turn,
        };
        let goes_by_clock = wish.gap_turn.is_none() && turn != AT_ONCE && draft.firmness.before != Time::MIN;
        if goes_by_clock && own_turn > turn && self.agenda.turns.peek().is_some_and(|next| next.0.0 < own_turn) {
            self.queue(operation, Some(own_turn));
            return self.lift(operation);
        }

        let has_few_modes = shop.operations[operation as usize].modes.len() <= Policy::FEW_MODES;
        let any_mode = wish.any_mode || (policy.reconsiders_modes && !wish.keeps_mode && has_few_modes && (!was_placed || draft.floor() > start));
        let latitude = Latitude { any_mode: any_mode.then_some(policy.setup_price), avoided: wish.avoided, stays_alone: wish.stays_alone };
        match self.best_offer(&draft, latitude) {
            Some(offer) => self.take_offer(&members, &offer),
            None => members.into_iter().filter(|&member| is_free(member)).for_each(|member| self.leave_batch(member)),
        }
    }

    /// A load that gives way to all, and looks for a gap from about `near` on.
    pub(super) fn draft(&self, members: &[u32], near: Time) -> Draft {
        let (spots, first) = (|| members.iter().map(|&member| &self.spots[member as usize]), &self.spots[members[0] as usize]);
        let (steps, is_placed): (Members, _) = (spots().map(|spot| spot.step).collect(), first.state == State::Placed);
        Draft {
            arrival: members.iter().map(|&member| self.arrival(member as usize)).max().unwrap_or(0),
            supplied: self.stock.earliest(self.shop, &steps, is_placed.then_some(first.slot.start)),
            hold: spots().map(|spot| spot.hold).max().unwrap_or(0),
            firmness: Firmness { before: Time::MAX, pass: self.agenda.pass, own: if is_placed { first.owner } else { u32::MAX }, near, look_back: LOOK_BACK },
            steps,
        }
    }

    pub(super) fn take_offer(&mut self, members: &[u32], offer: &Offer) {
        if let Some(member) = offer.joins {
            self.join_batch(members[0], offer.steps[0], member);
            self.pending(members[0]).wish = self.pending(member).wish;
            return self.queue(member, Some(AT_ONCE));
        }
        if self.holds_back_for(members, offer) {
            return;
        }
        let (old, new) = (&self.spots[members[0] as usize], &offer.fit.slot);
        let (was_placed, old_span) = (old.state == State::Placed, (old.slot.start, old.slot.end));
        let spots = || members.iter().map(|&member| &self.spots[member as usize]);
        let keeps_seat = was_placed
            && old.unit == offer.unit
            && spots().zip(&offer.steps).zip(&offer.held).all(|((spot, &step), held)| spot.step == step && spot.held == *held);
        let keeps_setup = old.slot.setup == new.setup && (old.slot.setup_span == new.setup_span || !is_attended(&self.held_by(members), new));
        let keeps_waits = members.iter().zip(spots()).all(|(&it, spot)| spot.excess_wait == self.excess_wait(it as usize, new.start));
        let stays = keeps_seat && old_span == (new.start, new.end);
        if stays && keeps_setup && keeps_waits && old.slot.overrun == new.overrun {
            return;
        }
        if was_placed {
            let only_slips = keeps_seat && new.end >= old_span.1 && new.start < old_span.1;
            self.take_off(members, !only_slips);
        }
        self.put(members, offer);
        for next in members.iter().filter(|_| !stays).flat_map(|&member| self.shop.successors.of(member as usize)) {
            self.queue(next as u32, self.shop.operations[next].max_wait.map(|_| AT_ONCE));
        }
    }

    /// Where the offer comes too long after the work before it, holds that back and has both try again.
    fn holds_back_for(&mut self, members: &[u32], offer: &Offer) -> bool {
        /// From this try on, the work that is held back leaves its batch.
        const ALONE_FROM: u16 = 3;
        let (shop, policy, mut is_held) = (self.shop, self.agenda.policy, false);
        for &member in members {
            let Some(most) = shop.operations[member as usize].max_wait else { continue };
            let (wanted_end, retries) = (offer.fit.slot.start - most, self.pending(member).retries);
            for before in shop.predecessors.of(member as usize).filter(|_| retries < policy.wait_retries) {
                let (spot, earlier) = (&self.spots[before], before as u32);
                if spot.state != State::Placed || spot.slot.end >= wanted_end || shop.operations[before].fixed.is_some() {
                    continue;
                }
                let calendars = shop.work_calendars(before, spot.unit, &spot.held);
                let is_whole = shop.modes[spot.step as usize].is_whole;
                let hold = held_to_end(Hours(&calendars), spot.work, is_whole, spot.slot.start, wanted_end, self.grain);
                if policy.late_members_leave || retries >= ALONE_FROM {
                    self.leave_batch(earlier);
                }
                self.set_hold(earlier, hold);
                self.queue(earlier, Some(AT_ONCE));
                self.pending(member).retries = retries + 1;
                is_held = true;
            }
        }
        if is_held {
            for &member in members.iter().filter(|&&member| self.spots[member as usize].state == State::Unplanned).collect::<Vec<_>>() {
                self.edit(member).state = State::Lifted;
                self.agenda.lifted += 1;
            }
            self.mark(members[0]);
        }
        is_held
    }

    /// Puts back what adding one load has disturbed, while a plan is built. False if that does not come to rest.
    pub(super) fn settle_addition(&mut self, members: &[u32], near: Time, any_mode: bool) -> bool {
        for &member in members.iter().filter(|&&member| self.spots[member as usize].state != State::Placed).collect::<Vec<_>>() {
            self.pending(member).wish = Wish { rank: near, any_mode, ..Wish::default() };
        }
        self.agenda.loads = 0;
        let is_settled = self.settle(|_, _, _| true);
        self.commit();
        is_settled
    }

    /// Keeps a hold that a plan is built with.
    pub(super) fn keep_hold(&mut self, operation: u32) {
        self.pending(operation).is_fresh = false;
    }
}
