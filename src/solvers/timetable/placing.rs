//! Putting batches on the timetable and taking them off, with all that this sets in motion.

use smallvec::SmallVec;

use super::timelines::Entry;
use super::{Insertion, Members, State, Timetable, is_attended, span_of};
use crate::model::{During, Feature, Hours, ModeId, OperationId, ShopKind, Time, UnitId};
use crate::schedule::timing::{SetupState, Slot};

type Spans = SmallVec<[(UnitId, Time, Time); 4]>;

impl Timetable<'_> {
    /// Each timeline that a batch stands on, from when and until when. Its machine's comes first.
    #[inline]
    pub(super) fn spans(&self, operation: OperationId, unit: UnitId, slot: &Slot<Time>) -> Spans {
        let shop = self.shop;
        let held = self.held_by(operation);
        let mut spans = Spans::new();
        let mode = &shop.modes[self.placements[operation].mode_id];
        let machine = &shop.machines[mode.machine];
        if mode.occupies && (!machine.is_unlimited || machine.batch_size.is_some()) {
            spans.push((unit, if is_attended(&held, slot) { slot.setup_span.0 } else { slot.start }, slot.end));
        }
        for resource_use in held.iter().filter(|resource_use| slot.setup > 0 || resource_use.during.work()) {
            let (from, to) = span_of(resource_use.during, slot);
            spans.push((resource_use.unit, from, to));
        }
        if shop.kind == ShopKind::Open {
            spans.extend(self.members(operation).iter().map(|&member| self.job_span(member, &held, slot)));
        }
        spans
    }

    #[inline]
    fn is_machine_timeline(&self, timeline: UnitId) -> bool {
        timeline.index() < self.shop.machine_units().len()
    }

    /// Adds a batch's share to the totals, or with a `sign` of -1 takes it out.
    #[inline]
    fn account(&mut self, members: &[OperationId], sign: Time) {
        let shop = self.shop;
        let placement = &self.placements[members[0]];
        let machine = shop.modes[placement.mode_id].machine;
        let busy = placement.work + placement.slot.setup;
        self.busy += if shop.machines[machine].is_unlimited { 0 } else { sign * busy };
        self.outcome.setup += sign * placement.slot.setup;
        self.outcome.violation += sign * placement.slot.violation;
        self.outcome.cost += sign as f64 * shop.charge(machine, busy);
        for placement in members.iter().map(|&member| &self.placements[member]) {
            let mode = &shop.modes[placement.mode_id];
            self.outcome.violation += sign * placement.excess_wait;
            self.outcome.cost += sign as f64 * mode.cost;
            if mode.flows > 0 {
                self.outcome.violation += self.stock.take(shop, mode, placement.slot.start, sign.into());
            }
        }
    }

    /// Takes an operation's batch off the timetable, to be put back in its turn.
    pub fn lift(&mut self, operation: OperationId) {
        if self.placements[operation].state == State::Placed {
            self.mark(operation);
            self.take_off(&self.members(operation), true);
        }
    }

    /// If it `vacates` its place, those behind it there may move up.
    pub(super) fn take_off(&mut self, members: &[OperationId], vacates: bool) {
        let placement = &self.placements[members[0]];
        let owner = placement.owner;
        self.agenda.has_strayed |= self.is_frozen(owner);
        for &(timeline, from, to) in &self.spans(owner, placement.unit, &placement.slot) {
            let place = self.timelines.find(timeline, from, owner);
            self.timelines.remove(timeline, place);
            let Some(next) =
                self.timelines.of(timeline).get(place).map(|next| next.owner).filter(|&next| vacates && next != owner)
            else {
                continue;
            };
            let changes_setup = self.is_machine_timeline(timeline)
                && self.shop.machines[self.shop.machine_of(timeline)].has_sequence_dependent_setups();
            if changes_setup {
                self.mark(next);
            } else if self.has_waited_for(next, timeline, to) {
                self.invite(next);
            }
        }
        self.account(members, -1);
        members.iter().for_each(|&member| self.edit(member).state = State::Lifted);
        self.agenda.lifted += members.len();
    }

    /// Whether a batch has begun on a timeline as soon as that was `free`.
    #[inline]
    fn has_waited_for(&self, owner: OperationId, timeline: UnitId, free: Time) -> bool {
        let placement = &self.placements[owner];
        let shop = self.shop;
        let is_close = free + placement.slot.setup >= placement.slot.start || timeline >= shop.units.next_id();
        is_close || (shop.has(Feature::Calendars) && self.arrival(owner) < placement.slot.start)
    }

    /// Puts a batch that is not on the timetable where it was offered a place, and lifts what is in its way.
    pub(super) fn put(&mut self, members: &[OperationId], insertion: &Insertion) {
        let shop = self.shop;
        let slot = insertion.fit.slot;
        let owner = members[0];
        let old_ends: SmallVec<[Time; 4]> = members.iter().map(|&member| self.placements[member].slot.end).collect();
        for (place, (&member, &mode_id)) in members.iter().zip(&insertion.mode_ids).enumerate() {
            let excess_wait = self.excess_wait(member, slot.start);
            self.agenda.has_strayed |= !self.keeps_window(member, &slot);
            self.agenda.lifted -= usize::from(self.placements[member].state == State::Lifted);
            let placement = self.edit(member);
            placement.state = State::Placed;
            placement.mode_id = mode_id;
            placement.unit = insertion.unit;
            placement.owner = owner;
            placement.slot = slot;
            placement.work = insertion.fit.work;
            placement.excess_wait = excess_wait;
            placement.staffed_for = Some(mode_id);
            self.resource_uses.set(member, insertion.held_by(shop, place));
        }
        let is_fixed = members.iter().any(|&member| shop.operations[member].fixed.is_some());
        let rank = if is_fixed { Time::MIN } else { slot.start };
        let pass = self.agenda.pass;
        for &(timeline, from, to) in &self.spans(owner, insertion.unit, &slot) {
            let machine = self.is_machine_timeline(timeline).then(|| &shop.machines[shop.machine_of(timeline)]);
            let queues = machine.is_some_and(|machine| !machine.is_unlimited);
            // Its setup was planned for the batch that it is to follow directly, or it has its turn there.
            let has_setups = slot.setup > 0 || machine.is_some_and(|machine| machine.has_sequence_dependent_setups());
            let follows_directly = queues && (has_setups || insertion.fit.keeps_turn);
            if machine.is_none() || queues {
                self.clear(timeline, (from, to), follows_directly.then_some(insertion.fit.behind), owner);
            }
            let place = self.timelines.insert(timeline, Entry { from, to, rank, owner, pass });
            if let Some(&next) = self.timelines.of(timeline).get(place + 1).filter(|_| queues) {
                let state = &SetupState::after(shop, owner, || members.into());
                if !self.leaves_room(timeline, state, to, &next)
                    || self.setup_of(next.owner, state) != self.placements[next.owner].slot.setup
                {
                    self.mark(next.owner);
                }
            }
        }
        self.account(members, 1);
        self.moves += 1;
        for (&member, old_end) in members.iter().zip(old_ends) {
            self.note_completion(member, old_end);
            self.relist_and_notify(member);
        }
    }

    /// Lifts all that overlaps the span, and if the batch is to stand directly `behind` one, all between the two.
    fn clear(
        &mut self,
        timeline: UnitId,
        (from, to): (Time, Time),
        behind: Option<Option<OperationId>>,
        owner: OperationId,
    ) {
        loop {
            let entries = self.timelines.of(timeline);
            let place = self.timelines.after(timeline, from);
            let overlapping = entries.get(place).filter(|entry| entry.from < to);
            let previous = place.checked_sub(1).map(|before| &entries[before]);
            // The one that it was to follow may itself have been lifted from another timeline.
            let is_between = |entry: &&Entry| {
                behind.is_some_and(|behind| {
                    behind != Some(entry.owner) && behind.is_none_or(|it| self.placements[it].state == State::Placed)
                })
            };
            match overlapping.or(previous.filter(is_between)) {
                Some(entry) if entry.owner != owner => self.lift(entry.owner),
                _ => return,
            }
        }
    }

    /// Puts work on the timetable as it was timed elsewhere. What has begun may overlap; it then keeps what is left.
    pub(super) fn put_as_timed(&mut self, members: &[OperationId], slot: &Slot<Time>) {
        let shop = self.shop;
        let owner = members[0];
        let has_started = shop.operations[owner].has_started();
        let is_fixed = members.iter().any(|&member| shop.operations[member].fixed.is_some());
        let work = members.iter().map(|&member| shop.modes[self.placements[member].mode_id].duration).max();
        for (&member, &next) in members.iter().zip(members.iter().cycle().skip(1)) {
            let excess_wait = self.excess_wait(member, slot.start);
            let placement = &mut self.placements[member];
            placement.state = State::Placed;
            placement.owner = owner;
            placement.next_member = next;
            placement.excess_wait = excess_wait;
            placement.staffed_for = Some(placement.mode_id);
            placement.slot = Slot { violation: if has_started { 0 } else { slot.violation }, ..*slot };
            placement.work = work.unwrap_or(0);
        }
        for (timeline, mut from, to) in self.spans(owner, self.placements[owner].unit, slot) {
            if has_started {
                from = self.timelines.of(timeline).last().map_or(from, |last| last.to.max(from));
            }
            if from <= to {
                self.timelines.insert(
                    timeline,
                    Entry { from, to, rank: if is_fixed { Time::MIN } else { slot.start }, owner, pass: 0 },
                );
            }
        }
        self.account(members, 1);
        for &member in members {
            self.note_completion(member, 0);
            self.relist(member);
        }
        self.commit();
    }

    /// Moves the setup of the batch that an operation owns as close to its work as those who do it allow.
    pub(super) fn postpone_setup(&mut self, owner: OperationId) {
        let shop = self.shop;
        let members = self.members(owner);
        let placement = &self.placements[owner];
        let held = self.held_by(owner);
        let old = placement.slot;
        let unit = placement.unit;
        if placement.owner != owner || !is_attended(&held, &old) || shop.operations[owner].has_started() {
            return;
        }
        let calendars = shop.calendars(unit, &held, During::Setup);
        let slot = Slot { setup_span: self.latest_setup(&old, &held, Hours(&calendars), owner), ..old };
        for (was, (timeline, from, to)) in self.spans(owner, unit, &old).into_iter().zip(self.spans(owner, unit, &slot))
        {
            let place = self.timelines.find(timeline, was.1, owner);
            let entry = self.timelines.of(timeline)[place];
            self.timelines.remove(timeline, place);
            self.timelines.insert(timeline, Entry { from, to, ..entry });
        }
        members.iter().for_each(|&member| self.placements[member].slot = slot);
    }

    /// By how much a start passes the operation's `max_wait`, after the planned work that it follows.
    #[inline]
    pub(super) fn excess_wait(&self, index: OperationId, start: Time) -> Time {
        if !self.shop.operations[index].limits_a_wait() {
            return 0;
        }
        let waits = self.limited_waits(index).into_iter().map(|(before, most)| (&self.placements[before], most));
        let planned = waits.filter(|(before, _)| before.state != State::Unplanned);
        planned.map(|(before, most)| (start - before.slot.end - most).max(0)).sum()
    }

    /// Brings a job's completion up to date, after one of its operations has moved from `old_end`.
    #[inline]
    fn note_completion(&mut self, index: OperationId, old_end: Time) {
        let shop = self.shop;
        let number = self.shop.operations[index].job;
        let may_be_last =
            |operation: &OperationId| shop.successors.none(*operation) || shop.operations[*operation].has_started();
        if !may_be_last(&index) {
            return;
        }
        let job = &shop.jobs[number];
        let old = self.outcome.completions[number];
        let end = self.placements[index].slot.end;
        let completion = if end >= old || old_end < old {
            end.max(old)
        } else {
            job.operations.clone().filter(may_be_last).map(|it| self.placements[it].slot.end).max().unwrap_or(0)
        };
        self.old_completions.push((number, old));
        self.outcome.completions[number] = completion;
        self.outcome.violation += job.violation(completion) - job.violation(old);
        for &follower in job.followers.iter().filter(|_| completion != old) {
            shop.jobs[follower]
                .operations
                .clone()
                .filter(|&it| shop.predecessors.none(it))
                .for_each(|it| self.mark(it));
        }
        job.awaited_by.iter().filter(|_| completion != old).for_each(|&it| self.mark(it));
    }

    /// Takes an operation out of its batch, which is lifted.
    pub fn leave_batch(&mut self, operation: OperationId) {
        let members: Members = self.members(operation);
        let [_, next, ..] = members[..] else { return };
        self.lift(operation);
        self.mark(next);
        self.mark(operation);
        self.edit(members[members.len() - 1]).next_member = next;
        self.edit(operation).next_member = operation;
    }

    /// Puts an operation into the batch of `member`, in the given mode. Both are lifted.
    pub fn join_batch(&mut self, operation: OperationId, mode_id: ModeId, member: OperationId) {
        self.leave_batch(operation);
        self.lift(operation);
        self.lift(member);
        let next = std::mem::replace(&mut self.edit(member).next_member, operation);
        self.agenda.lifted += usize::from(self.placements[operation].state == State::Unplanned);
        let placement = self.edit(operation);
        placement.next_member = next;
        placement.mode_id = mode_id;
        placement.state = State::Lifted;
    }
}
