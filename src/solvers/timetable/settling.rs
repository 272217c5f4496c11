//! Puts back, in order of time, whatever a change has lifted or disturbed.

use std::cmp::Reverse;

use super::agenda::{AT_ONCE, Policy, Wish};
use super::fitting::Draft;
use super::lines::{Firmness, LOOK_BACK};
use super::offers::Latitude;
use super::{Board, Members, Offer, State, is_attended};
use crate::model::{Hours, Time};
use crate::schedule::held_to_end;

impl Board<'_> {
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
            // Members of a batch may be of one job, whose completion then changes twice.
            let changes = &self.old_completions[told..];
            let new = |at: usize, job: u32| {
                changes[at + 1..]
                    .iter()
                    .find(|it| it.0 == job)
                    .map_or(self.outcome.completions[job as usize], |it| it.1)
            };
            if !changes.iter().enumerate().all(|(at, &(job, old))| goes_on(job as usize, old, new(at, job)))
                || self.agenda.loads > self.agenda.policy.most_loads
                || self.agenda.has_strayed
            {
                return false;
            }
        }
        self.agenda.lifted == 0 && !self.agenda.has_strayed
    }

    fn retime(&mut self, operation: u32, turn: Time) {
        let (shop, policy, members) = (self.shop, self.agenda.policy, self.members(operation));
        let is_free = |member: u32| shop.operations[member as usize].fixed.is_none();
        let waits =
            |&member: &u32| shop.predecessors.of(member as usize).any(|it| self.spots[it].state == State::Lifted);
        if members.iter().any(waits) {
            members.iter().for_each(|&member| self.pending(member).is_stalled = true);
            return;
        }
        if self.is_frozen(operation) {
            self.agenda.has_strayed |= !self.still_stands(operation);
            return;
        }
        let (spot, wish) = (&self.spots[operation as usize], self.agenda.pending[operation as usize].wish);
        let (was_placed, start) = (spot.state == State::Placed, spot.slot.start);
        if members.len() > 1
            && was_placed
            && policy.late_members_leave
            && is_free(operation)
            && self.arrival(operation as usize) > start
        {
            return self.leave_batch(operation);
        }
        for &member in &members {
            // A hold for a `max_wait` may no longer be needed.
            if std::mem::take(&mut self.pending(member).is_fresh)
                && self.spots[member as usize].hold > 0
                && shop.is_awaited(member as usize)
            {
                self.edit(member).hold = 0;
            }
        }
        let mut draft = self.draft(&members, wish.rank);
        let keeps_turn = wish.keeps_turn && members.iter().all(|&member| is_free(member));
        let own_turn = if keeps_turn { wish.rank } else { wish.rank.max(draft.floor() + wish.patience) };
        draft.firmness.near = if keeps_turn { self.turn_of(operation) } else { own_turn };
        (draft.firmness.look_back, draft.firmness.keeps_turn) = (wish.look_back.into(), keeps_turn);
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
        let any_mode = wish.any_mode
            || (policy.reconsiders_modes
                && !wish.keeps_mode
                && has_few_modes
                && (!was_placed || draft.floor() > start));
        let latitude = Latitude {
            any_mode: any_mode.then_some(policy.setup_price),
            avoided: wish.avoided,
            stays_alone: wish.stays_alone || keeps_turn,
            keeps_unit: wish.keeps_unit,
        };
        let is_displaced =
            wish.gap_turn.is_none() && wish.patience == 0 && wish.rank == start && draft.firmness.before != Time::MIN;
        let gentle = (policy.is_gentle && is_displaced && (!was_placed || draft.floor() > start))
            .then(|| self.within_slack(&members, &draft, latitude));
        match gentle.flatten().or_else(|| self.best_offer(&draft, latitude)) {
            Some(offer) => self.take_offer(&members, &offer),
            None => members.into_iter().filter(|&member| is_free(member)).for_each(|member| self.leave_batch(member)),
        }
    }

    /// A gap in which displaced work disturbs nothing more, nor delays what follows it or its job's due date.
    fn within_slack(&self, members: &[u32], draft: &Draft, latitude: Latitude) -> Option<Offer> {
        let shop = self.shop;
        let latest_end = |&member: &u32| {
            let needed = shop
                .successors
                .of(member as usize)
                .map(|next| self.spots[next].slot.start - shop.operations[next].transfer);
            needed
                .min()
                .or(shop.job_of(member as usize).due.filter(|_| self.agenda.policy.minds_due_dates))
                .unwrap_or(0)
        };
        let latest_end = members
            .iter()
            .map(latest_end)
            .min()
            .filter(|&end| end >= draft.floor() + self.spots[members[0] as usize].work)?;
        let draft = Draft { firmness: Firmness { before: Time::MAX, ..draft.firmness }, ..draft.clone() };
        self.best_offer(&draft, latitude).filter(|offer| offer.end() <= latest_end && offer.fit.slot.overrun == 0)
    }

    /// A load that gives way to all, and looks for a gap from about `near` on.
    pub(super) fn draft(&self, members: &[u32], near: Time) -> Draft {
        let (spots, first) =
            (|| members.iter().map(|&member| &self.spots[member as usize]), &self.spots[members[0] as usize]);
        let (mut steps, is_placed) = (Members::from_buf_and_len([first.step; 4], 1), first.state == State::Placed);
        spots().skip(1).for_each(|spot| steps.push(spot.step));
        Draft {
            arrival: members.iter().map(|&member| self.arrival(member as usize)).max().unwrap_or(0),
            supplied: self.stock.earliest(self.shop, &steps, is_placed.then_some(first.slot.start)).max(self.shop.now),
            hold: spots().map(|spot| spot.hold).max().unwrap_or(0),
            firmness: Firmness {
                before: Time::MAX,
                pass: self.agenda.pass,
                own: if is_placed { first.owner } else { u32::MAX },
                near,
                look_back: LOOK_BACK.into(),
                keeps_turn: false,
            },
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
            && spots().zip(&offer.steps).all(|(spot, &step)| spot.step == step)
            && members.iter().enumerate().all(|(place, &member)| self.held(member) == offer.held_by(self.shop, place));
        let keeps_setup = old.slot.setup == new.setup
            && (old.slot.setup_span == new.setup_span || !is_attended(&self.held_by(members[0]), new));
        let keeps_waits =
            members.iter().zip(spots()).all(|(&it, spot)| spot.excess_wait == self.excess_wait(it as usize, new.start));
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
            let (later, operation) = (&self.spots[next], &self.shop.operations[next]);
            let has_slack = later.state == State::Placed
                && old_span.1 <= new.end
                && new.end + operation.transfer <= later.slot.setup_span.0.min(later.slot.start);
            let is_stalled = self.agenda.pending[next].is_stalled && self.agenda.pending[next].pass == self.agenda.pass;
            if !has_slack
                || is_stalled
                || operation.overlaps()
                || operation.max_wait.is_some()
                || later.slot.overrun > 0
            {
                self.queue(next as u32, operation.max_wait.map(|_| AT_ONCE));
            }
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
                if spot.state != State::Placed || spot.slot.end >= wanted_end || !self.is_movable(earlier) {
                    continue;
                }
                let calendars = shop.work_calendars(before, spot.unit, self.held(earlier));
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
            for &member in members
                .iter()
                .filter(|&&member| self.spots[member as usize].state == State::Unplanned)
                .collect::<Vec<_>>()
            {
                self.edit(member).state = State::Lifted;
                self.agenda.lifted += 1;
            }
            self.mark(members[0]);
        }
        is_held
    }

    /// Puts back what adding one load has disturbed, while a plan is built. False if that does not come to rest.
    pub(super) fn settle_addition(&mut self, members: &[u32], near: Time, any_mode: bool) -> bool {
        for &member in
            members.iter().filter(|&&member| self.spots[member as usize].state != State::Placed).collect::<Vec<_>>()
        {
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
