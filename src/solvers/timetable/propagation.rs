//! Puts back, in order of time, whatever a change has lifted or disturbed.

use std::cmp::Reverse;

use super::agenda::{AT_ONCE, InsertionRequest, Policy};
use super::fitting::PendingBatch;
use super::insertions::InsertionOptions;
use super::materials::Claim;
use super::timelines::{Firmness, LOOK_BACK};
use super::{Insertion, MemberModes, State, Timetable, is_attended};
use crate::model::{Hours, JobId, OperationId, Time};
use crate::schedule::held_to_end;

/// Stands where no operation of the shop is meant.
const NO_OPERATION: OperationId = OperationId::new(u32::MAX as usize);

impl Timetable<'_> {
    /// Puts everything back, and tells `goes_on` each job's old and new completion. False if that says no, or the
    /// change does not come to rest; it must then be undone.
    pub fn propagate(&mut self, mut goes_on: impl FnMut(JobId, Time, Time) -> bool) -> bool {
        while let Some(Reverse((turn, operation))) = self.agenda.turns.pop() {
            if !std::mem::take(&mut self.agenda.pending[operation].is_queued) {
                continue;
            }
            let told = self.old_completions.len();
            self.agenda.batches += 1;
            self.retime(operation, turn);
            // Members of a batch may be of one job, whose completion then changes twice.
            let changes = &self.old_completions[told..];
            let new = |at: usize, job: JobId| {
                changes[at + 1..].iter().find(|it| it.0 == job).map_or(self.outcome.completions[job], |it| it.1)
            };
            if !changes.iter().enumerate().all(|(at, &(job, old))| goes_on(job, old, new(at, job)))
                || self.agenda.batches > self.agenda.policy.most_batches
                || self.agenda.has_strayed
            {
                return false;
            }
        }
        self.agenda.lifted == 0 && !self.agenda.has_strayed
    }

    fn retime(&mut self, operation: OperationId, turn: Time) {
        let shop = self.shop;
        let policy = self.agenda.policy;
        let members = self.members(operation);
        let is_free = |member: OperationId| shop.operations[member].fixed.is_none();
        let waits =
            |&member: &OperationId| shop.predecessors.of(member).any(|it| self.placements[it].state == State::Lifted);
        if members.iter().any(waits) {
            members.iter().for_each(|&member| self.pending(member).is_stalled = true);
            return;
        }
        if self.is_frozen(operation) {
            self.agenda.has_strayed |= !self.still_stands(operation);
            return;
        }
        let placement = &self.placements[operation];
        let request = self.agenda.pending[operation].request;
        let was_placed = placement.state == State::Placed;
        let start = placement.slot.start;
        if members.len() > 1
            && was_placed
            && policy.late_members_leave
            && is_free(operation)
            && self.arrival(operation) > start
        {
            return self.leave_batch(operation);
        }
        for &member in &members {
            // A hold for a `max_wait` may no longer be needed.
            if std::mem::take(&mut self.pending(member).is_fresh)
                && self.placements[member].hold > 0
                && shop.is_awaited(member)
            {
                self.edit(member).hold = 0;
            }
        }
        let respects_until = if request.gap_turn.is_some() { Time::MAX } else { request.rank };
        let mut pending = self.pending_batch_with(&members, request.rank, respects_until);
        let keeps_turn = request.keeps_turn && members.iter().all(|&member| is_free(member));
        let own_turn = if keeps_turn { request.rank } else { request.rank.max(pending.floor() + request.patience) };
        pending.firmness.near = if keeps_turn { self.turn_of(operation) } else { own_turn };
        pending.firmness.look_back = request.look_back.into();
        pending.firmness.keeps_turn = keeps_turn;
        pending.firmness.before = match (members.iter().all(|&member| is_free(member)), request.gap_turn) {
            (false, _) => Time::MIN,
            (true, Some(_)) => Time::MAX,
            (true, None) => own_turn,
        };
        let goes_by_clock = request.gap_turn.is_none() && turn != AT_ONCE && pending.firmness.before != Time::MIN;
        if goes_by_clock && own_turn > turn && self.agenda.turns.peek().is_some_and(|next| next.0.0 < own_turn) {
            self.queue(operation, Some(own_turn));
            return self.lift(operation);
        }

        let has_few_modes = shop.operations[operation].modes.len() <= Policy::FEW_MODES;
        let any_mode = request.any_mode
            || (policy.reconsiders_modes
                && !request.keeps_mode
                && has_few_modes
                && (!was_placed || pending.floor() > start));
        let options = InsertionOptions {
            any_mode: any_mode.then_some(policy.setup_price),
            avoided: request.avoided,
            stays_alone: request.stays_alone || keeps_turn,
            keeps_unit: request.keeps_unit,
        };
        let is_displaced = request.gap_turn.is_none()
            && request.patience == 0
            && request.rank == start
            && pending.firmness.before != Time::MIN;
        let gentle = (policy.is_gentle && is_displaced && (!was_placed || pending.floor() > start))
            .then(|| self.within_slack(&members, &pending, options));
        match gentle.flatten().or_else(|| self.best_insertion(&pending, options)) {
            Some(insertion) => self.insert(&members, &insertion),
            None => members.into_iter().filter(|&member| is_free(member)).for_each(|member| self.leave_batch(member)),
        }
    }

    /// A gap in which displaced work disturbs nothing more, nor delays what follows it or its job's due date.
    fn within_slack(
        &self,
        members: &[OperationId],
        pending: &PendingBatch,
        options: InsertionOptions,
    ) -> Option<Insertion> {
        let shop = self.shop;
        let latest_end = |&member: &OperationId| {
            let needed = shop
                .successors
                .of(member)
                .map(|next| self.placements[next].slot.start - shop.operations[next].transfer);
            needed
                .chain(self.output_needed_at(member))
                .min()
                .or(shop.job_of(member).due.filter(|_| self.agenda.policy.minds_due_dates))
                .unwrap_or(0)
        };
        let latest_end = members
            .iter()
            .map(latest_end)
            .min()
            .filter(|&end| end >= pending.floor() + self.placements[members[0]].work)?;
        let pending = PendingBatch { firmness: Firmness { before: Time::MAX, ..pending.firmness }, ..pending.clone() };
        self.best_insertion(&pending, options)
            .filter(|insertion| insertion.end() <= latest_end && insertion.fit.slot.violation == 0)
    }

    /// A batch that gives way to all, and looks for a gap from about `near` on.
    pub(super) fn pending_batch(&self, members: &[OperationId], near: Time) -> PendingBatch {
        self.pending_batch_with(members, near, Time::MAX)
    }

    /// The same batch, but it may take made material from work that starts after `respects_until`.
    #[inline]
    fn pending_batch_with(&self, members: &[OperationId], near: Time, respects_until: Time) -> PendingBatch {
        let placements = || members.iter().map(|&member| &self.placements[member]);
        let first = &self.placements[members[0]];
        let mut mode_ids = MemberModes::from_buf_and_len([first.mode_id; 4], 1);
        let is_placed = first.state == State::Placed;
        placements().skip(1).for_each(|placement| mode_ids.push(placement.mode_id));
        let arrival = members.iter().map(|&member| self.arrival(member)).max().unwrap_or(0);
        let claim = Claim { arrival, near, respects_until };
        PendingBatch {
            arrival,
            claim,
            supplied: self.supplied(&mode_ids, claim),
            hold: placements().map(|placement| placement.hold).max().unwrap_or(0),
            firmness: Firmness {
                before: Time::MAX,
                pass: self.agenda.pass,
                own: if is_placed { first.owner } else { NO_OPERATION },
                near,
                look_back: LOOK_BACK.into(),
                keeps_turn: false,
            },
            mode_ids,
        }
    }

    pub(super) fn insert(&mut self, members: &[OperationId], insertion: &Insertion) {
        if let Some(member) = insertion.joins {
            self.join_batch(members[0], insertion.mode_ids[0], member);
            self.pending(members[0]).request = self.pending(member).request;
            return self.queue(member, Some(AT_ONCE));
        }
        if self.holds_back_for(members, insertion) {
            return;
        }
        let old = &self.placements[members[0]];
        let new = &insertion.fit.slot;
        let was_placed = old.state == State::Placed;
        let old_span = (old.slot.start, old.slot.end);
        let placements = || members.iter().map(|&member| &self.placements[member]);
        let keeps_assignment = was_placed
            && old.unit == insertion.unit
            && placements().zip(&insertion.mode_ids).all(|(placement, &mode_id)| placement.mode_id == mode_id)
            && members
                .iter()
                .enumerate()
                .all(|(place, &member)| self.held(member) == insertion.held_by(self.shop, place));
        let keeps_setup = old.slot.setup == new.setup
            && (old.slot.setup_span == new.setup_span || !is_attended(&self.held_by(members[0]), new));
        let keeps_waits = members
            .iter()
            .zip(placements())
            .all(|(&it, placement)| placement.excess_wait == self.excess_wait(it, new.start));
        let stays = keeps_assignment && old_span == (new.start, new.end);
        if stays && keeps_setup && keeps_waits && old.slot.violation == new.violation {
            return;
        }
        if was_placed {
            let only_slips = keeps_assignment && new.end >= old_span.1 && new.start < old_span.1;
            self.take_off(members, !only_slips);
        }
        self.put(members, insertion);
        for next in members.iter().filter(|_| !stays).flat_map(|&member| self.shop.successors.of(member)) {
            let later = &self.placements[next];
            let operation = &self.shop.operations[next];
            let has_slack = later.state == State::Placed
                && old_span.1 <= new.end
                && new.end + operation.transfer <= later.slot.setup_span.0.min(later.slot.start);
            let is_stalled = self.agenda.pending[next].is_stalled && self.agenda.pending[next].pass == self.agenda.pass;
            if !has_slack
                || is_stalled
                || operation.overlaps()
                || operation.max_wait.is_some()
                || later.slot.violation > 0
            {
                self.queue(next, operation.max_wait.map(|_| AT_ONCE));
            }
        }
    }

    /// Where the insertion comes too long after the work before it, holds that back and has both try again.
    fn holds_back_for(&mut self, members: &[OperationId], insertion: &Insertion) -> bool {
        /// From this try on, the work that is held back leaves its batch.
        const ALONE_FROM: u16 = 3;
        let shop = self.shop;
        let policy = self.agenda.policy;
        let mut is_held = false;
        for &member in members.iter().filter(|&&member| shop.operations[member].limits_a_wait()) {
            let retries = self.pending(member).retries;
            for (before, most) in self.limited_waits(member).into_iter().filter(|_| retries < policy.wait_retries) {
                let wanted_end = insertion.fit.slot.start - most;
                let placement = &self.placements[before];
                if placement.state != State::Placed || placement.slot.end >= wanted_end || !self.is_movable(before) {
                    continue;
                }
                let calendars = shop.work_calendars(before, placement.unit, self.held(before));
                let is_whole = shop.modes[placement.mode_id].is_whole;
                let hold = held_to_end(
                    Hours(&calendars),
                    placement.work,
                    is_whole,
                    placement.slot.start,
                    wanted_end,
                    self.grain,
                );
                if policy.late_members_leave || retries >= ALONE_FROM {
                    self.leave_batch(before);
                }
                self.set_hold(before, hold);
                self.queue(before, Some(AT_ONCE));
                self.pending(member).retries = retries + 1;
                is_held = true;
            }
        }
        if is_held {
            for &member in
                members.iter().filter(|&&member| self.placements[member].state == State::Unplanned).collect::<Vec<_>>()
            {
                self.edit(member).state = State::Lifted;
                self.agenda.lifted += 1;
            }
            self.mark(members[0]);
        }
        is_held
    }

    /// Puts back what adding one batch has disturbed, while a plan is built. False if that does not come to rest.
    pub(super) fn propagate_addition(&mut self, members: &[OperationId], near: Time, any_mode: bool) -> bool {
        for &member in
            members.iter().filter(|&&member| self.placements[member].state != State::Placed).collect::<Vec<_>>()
        {
            self.pending(member).request = InsertionRequest { rank: near, any_mode, ..InsertionRequest::default() };
        }
        self.agenda.batches = 0;
        let is_stable = self.propagate(|_, _, _| true);
        self.commit();
        is_stable
    }

    /// Keeps a hold that a plan is built with.
    pub(super) fn keep_hold(&mut self, operation: OperationId) {
        self.pending(operation).is_fresh = false;
    }
}
