//! Divides a wait among its causes. Each cause takes the time that the stronger ones have left.

use std::ops::Range;

use super::Reasons;
use super::spans::{Ahead, Cause, HeldFor, Reason, Subject, Wait, Why};
use crate::model::{Calendar, During, Feature, OperationId, ResourceUse, ScheduledOperation, ShopKind, Time};

/// Work is held back for at most this many later operations in a row, as far as an explanation goes.
const LONGEST_CHAIN_OF_WAITS: usize = 20;

impl Reasons<'_> {
    /// `index` is the operation's batch, and `previous` the work that its job did before.
    pub(super) fn explain_wait(
        &self,
        wait: &mut Wait,
        scheduled: &ScheduledOperation,
        index: usize,
        previous: Option<&ScheduledOperation>,
    ) {
        let shop = self.shop;
        let operation = &shop.operations[scheduled.operation];
        let held = |cause: Cause| Why::plain(Reason::Held).because(cause);
        wait.attribute_until(shop.now, Why::plain(Reason::Past));
        if wait.left.is_empty() {
            return;
        }
        let awaited = shop.jobs[operation.job].after.iter().chain(operation.after.iter().map(|it| &it.job));
        let prerequisites = awaited.map(|&job| self.completions[job]).max();
        wait.attribute_until(prerequisites.unwrap_or(0), Why::plain(Reason::Job).behind(Ahead::Prerequisites));
        wait.attribute_until(self.arrival_from_jobs(scheduled.operation), Why::plain(Reason::Transfer));
        if let Some(previous) = previous.filter(|it| !operation.overlaps() && it.operation != scheduled.operation) {
            wait.attribute_until(previous.end + operation.transfer, Why::plain(Reason::Transfer));
        }
        match operation.fixed {
            Some(fixed) => wait.attribute_until(fixed.start, held(Cause::Pin)),
            None => wait.attribute_until(operation.earliest, held(Cause::Release)),
        }
        let followers = self.held_for(scheduled, index);
        for &(later, batch) in followers.iter().rev() {
            let held_for = HeldFor { operation: later.operation, lag: later.start - scheduled.start };
            wait.as_met_by(held_for, |wait| self.attribute_to_obstacles(wait, later, batch));
        }
        let hold = held(if followers.is_empty() { Cause::NotBefore } else { Cause::MaxWait });
        if followers.is_empty() {
            wait.attribute_until(scheduled.not_before, hold);
        }
        self.attribute_to_obstacles(wait, scheduled, index);
        wait.attribute_until(scheduled.not_before, hold);
        wait.attribute_until(scheduled.start, self.remaining_cause(scheduled, index).unwrap_or(hold));
    }

    /// The later operations whose `max_wait`s make this one's batch start later than it could, each with its batch.
    /// The last is not held itself. The list is empty if the hold has another purpose, such as starting late.
    fn held_for(&self, scheduled: &ScheduledOperation, index: usize) -> Vec<(&ScheduledOperation, usize)> {
        let shop = self.shop;
        let tightest_follower = |batch: usize| {
            let members = self.batches[batch].members.iter().filter(|member| member.not_before > 0);
            let followers = members.flat_map(|member| shop.awaiting(member.operation));
            let with_limit = followers.filter_map(|(it, most)| Some((*self.operations[it].first()?, most)));
            with_limit.max_by_key(|((later, _), most)| later.start - most).map(|(follower, _)| follower)
        };
        let first = tightest_follower(index).filter(|_| scheduled.not_before > 0);
        let chain = std::iter::successors(first, |&(_, batch)| tightest_follower(batch));
        let chain: Vec<_> = chain.take(LONGEST_CHAIN_OF_WAITS).collect();
        let ends_freely = chain.last().is_some_and(|(last, _)| last.not_before == 0);
        if ends_freely || chain.len() == LONGEST_CHAIN_OF_WAITS { chain } else { Vec::new() }
    }

    /// The causes outside the job itself: the machine, people and tools, material, and the rest of the batch.
    fn attribute_to_obstacles(&self, wait: &mut Wait, scheduled: &ScheduledOperation, index: usize) {
        let shop = self.shop;
        let batch = &self.batches[index];
        let machine = Subject::Machine(scheduled.machine);
        let unit = scheduled.unit(shop);
        let setup = Some(batch.setup_span(shop)).filter(|_| scheduled.setup > 0);
        let Some(from) = wait.left.first().map(|left| left.start) else { return };
        let gap = shop.units[unit].calendar.as_ref().and_then(|calendar| calendar.gaps_after(from).next());
        if let Some(gap) = gap.filter(|gap| gap.start <= from) {
            self.attribute_to_closed_time(wait, gap.end, index, None);
        }
        if let Some((free, ahead)) = self.turn(ResourceUse { unit, during: During::Both }, index) {
            wait.attribute_until(free, Why::of(Reason::Machine, machine).behind(ahead));
        }
        self.attribute_to_people(wait, scheduled.start, index, During::Work);
        self.attribute_to_material(wait, scheduled.operation);
        let others = batch.members.iter().filter(|other| other.operation != scheduled.operation);
        let is_full = others.map(|other| self.ready_at(other)).max();
        wait.attribute_until(is_full.unwrap_or(0), Why::of(Reason::Batch, machine).behind(Ahead::InBatch(index)));
        self.attribute_to_closed_time(wait, scheduled.start, index, None);
        self.attribute_to_closed_time(wait, scheduled.start, index, Some(During::Work));
        // A setup is planned just before its work, so it only explains the time in which the work could have run.
        if let Some((start, end)) = setup {
            self.attribute_to_people(wait, start, index, During::Setup);
            self.attribute_to_closed_time(wait, scheduled.start, index, Some(During::Setup));
            wait.attribute(start..end, Why::of(Reason::Setup, machine));
        }
    }

    /// What explains a wait in which nothing that the operation needs is busy or closed.
    fn remaining_cause(&self, scheduled: &ScheduledOperation, index: usize) -> Option<Why> {
        let shop = self.shop;
        let batch = &self.batches[index];
        let operation = &shop.operations[scheduled.operation];
        let machine = Subject::Machine(scheduled.machine);
        let is_whole = batch.members.iter().any(|member| member.mode(shop).is_some_and(|mode| mode.is_whole));
        match self.turn(ResourceUse { unit: scheduled.unit(shop), during: During::Both }, index) {
            // The job before it had nowhere to go.
            Some((_, ahead)) if shop.has(Feature::Buffers) => {
                Some(Why::of(Reason::Machine, machine).because(Cause::Blocked).behind(ahead))
            }
            _ if operation.overlaps() && operation.transfer > 0 => Some(Why::plain(Reason::Transfer)),
            _ if is_whole => Some(Why::of(Reason::Closed, machine).because(Cause::DoesNotFit)),
            _ if batch.members.len() > 1 => Some(Why::of(Reason::Batch, machine).behind(Ahead::InBatch(index))),
            // Its setup lies in time that other causes have taken, and would have been due in this.
            _ if scheduled.setup > 0 => Some(Why::of(Reason::Setup, machine)),
            _ => None,
        }
    }

    fn held_until(&self, scheduled: &ScheduledOperation) -> Time {
        let operation = &self.shop.operations[scheduled.operation];
        operation.fixed.map_or(operation.earliest.max(scheduled.not_before), |fixed| fixed.start)
    }

    /// When an operation's job and material are there, and nothing holds it back.
    pub(super) fn ready_at(&self, scheduled: &ScheduledOperation) -> Time {
        let shop = self.shop;
        let index = scheduled.operation;
        let ended = |other: OperationId| {
            self.operations[other].last().map(|last| last.0.end).filter(|&end| end <= scheduled.start)
        };
        let own = shop.job_of(index).operations.clone().filter(|&it| shop.kind == ShopKind::Open && it != index);
        let arrivals =
            shop.predecessors.of(index).chain(own).filter_map(ended).map(|end| end + shop.operations[index].transfer);
        let supplied = self.turns[index].iter().map(|&(material, place)| self.takers[material][place].1);
        let prerequisites = shop.job_of(index).after.iter().map(|&job| self.completions[job]);
        let first = self.held_until(scheduled).max(self.arrival_from_jobs(index));
        arrivals.chain(supplied).chain(prerequisites).fold(first, Time::max)
    }

    /// When the jobs in an operation's own `after` have arrived.
    fn arrival_from_jobs(&self, operation: OperationId) -> Time {
        self.shop.operations[operation].after.iter().map(|it| self.completions[it.job] + it.transfer).max().unwrap_or(0)
    }

    /// When a unit is done with all that comes before a batch, or `None` if nothing does.
    fn turn(&self, resource_use: ResourceUse, batch: usize) -> Option<(Time, Ahead)> {
        let uses = self.uses.of(resource_use.unit);
        let (from, to) = self.batches[batch].span_of(self.shop, resource_use.during);
        let place = uses.binary_search_by_key(&(from, to, batch), |it| (it.from, it.to, it.batch)).ok()?;
        Some((uses[place.checked_sub(1)?].free, Ahead::OnUnit(resource_use.unit, place)))
    }

    fn attribute_to_material(&self, wait: &mut Wait, operation: OperationId) {
        for &(material, place) in &self.turns[operation] {
            let (_, has_come) = self.takers[material][place];
            let why = Why::of(Reason::Material, Subject::Material(material));
            let made = self.pegging.of(operation).iter().filter(|peg| peg.material == material).map(|peg| peg.made_at);
            wait.attribute_until(
                made.max().unwrap_or(0),
                why.because(Cause::BeingMade).behind(Ahead::Making(material)),
            );
            wait.attribute_until(has_come, why.behind(Ahead::Taking(material, place)));
        }
    }

    /// Explains the wait for the person or tool of a phase that is free last.
    fn attribute_to_people(&self, wait: &mut Wait, end: Time, batch: usize, phase: During) {
        let held = self.batches[batch].held.iter().filter(|resource_use| resource_use.during.overlaps(phase));
        let turns = held.filter_map(|&resource_use| Some((self.turn(resource_use, batch)?, resource_use.unit)));
        if let Some(((free, ahead), unit)) = turns.max_by_key(|((free, _), _)| *free) {
            let resource = Subject::Resource(self.shop.units[unit].owner);
            wait.attribute_until(free.min(end), Why::of(Reason::Resource, resource).behind(ahead));
        }
    }

    /// Explains the time before `until` in which a batch's machine is closed, or someone whom a phase needs is away.
    pub(super) fn attribute_to_closed_time(&self, wait: &mut Wait, until: Time, batch: usize, phase: Option<During>) {
        let shop = self.shop;
        let batch = &self.batches[batch];
        let held = batch.held.iter().filter(|held| phase.is_some_and(|phase| held.during.overlaps(phase)));
        let people = held.map(|held| (held.unit, Subject::Resource(shop.units[held.unit].owner)));
        let machine = (batch.first().unit(shop), Subject::Machine(batch.first().machine));
        for (unit, subject) in std::iter::once(machine).chain(people).filter(|_| !batch.first().is_skipped()) {
            let Some(calendar) = shop.units[unit].calendar.as_deref() else { continue };
            let closed = Why::of(Reason::Closed, subject);
            if let Some(downtime) = calendar.downtime() {
                attribute_to_gaps(wait, until, downtime, closed.because(Cause::Downtime));
            }
            attribute_to_gaps(wait, until, calendar, closed.because(Cause::OffShift));
        }
    }
}

fn attribute_to_gaps(wait: &mut Wait, until: Time, calendar: &Calendar, why: Why) {
    for Range { start, end: last } in std::mem::take(&mut wait.left) {
        let mut time = start;
        let end = last.min(until);
        for gap in calendar.gaps_after(start).take_while(|gap| gap.start < end && start < end) {
            wait.left.extend((gap.start > time).then_some(time..gap.start));
            wait.add(gap.start.max(time)..gap.end.min(end), why);
            time = gap.end.min(end);
        }
        wait.left.extend((time < last).then_some(time..last));
    }
}
