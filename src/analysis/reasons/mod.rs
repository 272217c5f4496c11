//! Why a job ends when it does. Its time in the shop is read from the schedule as `spans` of work and of waiting.

mod spans;

use std::ops::Range;

use self::spans::{Ahead, Wait};
pub use self::spans::{Reason, Span, Subject};
use crate::model::{
    Amount, Batch, During, Feature, Gap, JobId, OperationId, ResourceUse, Schedule, ScheduledOperation, Shop, ShopKind,
    Time, UnitId,
};

#[derive(Clone, Copy)]
struct Use {
    from: Time,
    to: Time,
    batch: usize,
    /// The latest end among this use and those before it.
    free: Time,
}

pub struct Reasons<'a> {
    shop: &'a Shop,
    batches: Vec<Batch<'a>>,
    /// For each operation, its parts with their batches, in order of time.
    operations: Vec<Vec<(&'a ScheduledOperation, usize)>>,
    /// The uses of each unit, in order of time.
    uses: Vec<Vec<Use>>,
    /// For each material, the operations that take it in the schedule's order, each with the time by which enough has
    /// come.
    takers: Vec<Vec<(OperationId, Time)>>,
    /// For each operation, the materials that it takes, each with the operation's position in `takers`.
    turns: Vec<Vec<(usize, usize)>>,
    pub completions: Vec<Time>,
}

impl<'a> Reasons<'a> {
    /// The schedule must have every operation.
    pub fn new(shop: &'a Shop, schedule: &'a Schedule) -> Self {
        let batches = schedule.batches();
        let count = shop.operations.len();
        let mut operations = vec![Vec::new(); count];
        let mut uses = vec![Vec::new(); shop.units.len()];
        let mut takers = vec![Vec::new(); shop.materials.len()];
        let mut turns = vec![Vec::new(); count];
        let mut taken: Vec<Amount> = vec![0; shop.materials.len()];
        for (index, batch) in batches.iter().enumerate() {
            let first = batch.first();
            let queues =
                !shop.machines[first.machine].is_unlimited && (first.end > first.start || shop.kind == ShopKind::Flow);
            let machine = queues.then(|| ResourceUse { unit: first.unit(shop), during: During::Both });
            for resource_use in batch.held.iter().copied().chain(machine) {
                let (from, to) = batch.span_of(shop, resource_use.during);
                uses[resource_use.unit].push(Use { from, to, batch: index, free: to });
            }
            for &member in &batch.members {
                let is_first = operations[member.operation].is_empty();
                for &(material, amount) in shop.operations[member.operation].consumes.iter().filter(|_| is_first) {
                    taken[material] += amount;
                    turns[member.operation].push((material, takers[material].len()));
                    takers[material].push((member.operation, shop.materials[material].has_come(taken[material])));
                }
                operations[member.operation].push((member, index));
            }
        }
        operations.iter_mut().for_each(|own| own.sort_by_key(|(scheduled, _)| scheduled.start));
        for own in &mut uses {
            own.sort_by_key(|it| (it.from, it.to, it.batch));
            (1..own.len()).for_each(|place| own[place].free = own[place].to.max(own[place - 1].free));
        }
        Self { shop, batches, operations, uses, takers, turns, completions: schedule.completions(shop) }
    }

    /// The spans from the job's release to its completion, without gap or overlap.
    pub fn spans(&self, job: JobId) -> Vec<Span> {
        let chain = self.chain(job);
        let mut time = self.shop.jobs[job].release;
        let mut spans = Vec::new();
        for (place, &(scheduled, batch)) in chain.iter().enumerate() {
            let mut wait = Wait::new(time..scheduled.start, scheduled.operation, &mut spans);
            self.explain_wait(&mut wait, scheduled, batch, place.checked_sub(1).map(|before| chain[before].0));
            // Where work overlaps, the later step is the one that leads to the completion.
            let end = chain.get(place + 1).map_or(self.completions[job], |next| next.0.start.min(scheduled.end));
            time = time.max(scheduled.start);
            let mut work = Wait::new(time..end, scheduled.operation, &mut spans);
            let heeds_people = self.shop.operations[scheduled.operation].fixed.is_none_or(|fixed| !fixed.has_end);
            self.attribute_to_closed_time(&mut work, time..end, batch, heeds_people.then_some(During::Work));
            work.attribute(time..end, Reason::Work, Some(Subject::Machine(scheduled.machine)), Ahead::Nobody);
            time = time.max(end);
        }
        spans.sort_by_key(|span| span.start);
        spans.dedup_by(|next, kept| {
            let goes_on = (next.reason, next.operation, next.subject, next.ahead)
                == (kept.reason, kept.operation, kept.subject, kept.ahead);
            kept.end = if goes_on { next.end } else { kept.end };
            goes_on
        });
        spans
    }

    /// The operations that lead to the job's completion, each with its batch.
    fn chain(&self, job: JobId) -> Vec<(&'a ScheduledOperation, usize)> {
        let operations = self.shop.jobs[job].operations.clone();
        let end = |operation: &OperationId| self.operations[*operation].last().map(|last| last.0.end);
        let mut route: Vec<OperationId> = if self.shop.kind == ShopKind::Open {
            operations.collect()
        } else {
            let latest_before = |&operation: &OperationId| self.shop.predecessors.of(operation).max_by_key(end);
            std::iter::successors(operations.max_by_key(end), latest_before).collect()
        };
        route.reverse();
        let mut chain: Vec<_> =
            route.into_iter().flat_map(|operation| self.operations[operation].iter().copied()).collect();
        chain.sort_by_key(|(scheduled, _)| (scheduled.start, scheduled.end));
        // With inconsistent actuals, one operation may lie within another.
        chain.dedup_by(|next, kept| next.0.end < kept.0.end);
        chain
    }

    /// Divides a wait among its causes. Each cause takes the time that the stronger ones have left.
    fn explain_wait(
        &self,
        wait: &mut Wait,
        scheduled: &ScheduledOperation,
        index: usize,
        previous: Option<&ScheduledOperation>,
    ) {
        let shop = self.shop;
        let batch = &self.batches[index];
        let operation = &shop.operations[scheduled.operation];
        let machine = Some(Subject::Machine(scheduled.machine));
        let until = |end: Time| Time::MIN..end;
        wait.attribute(until(shop.now), Reason::Past, None, Ahead::Nobody);
        if wait.left.is_empty() {
            return;
        }
        let prerequisites = shop.jobs[operation.job].after.iter().map(|&job| self.completions[job]).max();
        wait.attribute(until(prerequisites.unwrap_or(0)), Reason::Job, None, Ahead::Prerequisites);
        let handed_over = previous.filter(|it| !operation.overlaps() && it.operation != scheduled.operation);
        wait.attribute(
            until(handed_over.map_or(0, |it| it.end + operation.transfer)),
            Reason::Transfer,
            None,
            Ahead::Nobody,
        );
        wait.attribute(until(self.held_until(scheduled)), Reason::Held, None, Ahead::Nobody);

        let unit = scheduled.unit(shop);
        let setup = Some(batch.setup_span(shop)).filter(|_| scheduled.setup > 0);
        let from = wait.left.first().map_or(scheduled.start, |left| left.start);
        let gap = shop.units[unit].calendar.as_ref().and_then(|calendar| calendar.gaps_after(from).next());
        let is_closed = |gap: &Gap| gap.start <= from && scheduled.end > scheduled.start;
        wait.attribute(until(gap.filter(is_closed).map_or(0, |gap| gap.end)), Reason::Closed, machine, Ahead::Nobody);
        let turn = self.turn(ResourceUse { unit, during: During::Both }, index);
        turn.inspect(|&(free, ahead)| wait.attribute(until(free), Reason::Machine, machine, ahead));
        if let Some((start, end)) = setup.filter(|_| scheduled.assignment().setup.is_some()) {
            self.attribute_to_people(wait, start, index, During::Setup);
            self.attribute_to_closed_time(wait, until(end), index, Some(During::Setup));
            wait.attribute(start..end, Reason::Setup, machine, Ahead::Nobody);
        }
        self.attribute_to_people(wait, scheduled.start, index, During::Work);
        for &(material, place) in &self.turns[scheduled.operation] {
            let has_come = self.takers[material][place].1;
            wait.attribute(
                until(has_come),
                Reason::Material,
                Some(Subject::Material(material)),
                Ahead::Taking(material, place),
            );
        }
        let others = batch.members.iter().filter(|other| other.operation != scheduled.operation);
        let is_full = others.map(|other| self.ready_at(other)).max();
        wait.attribute(until(is_full.unwrap_or(0)), Reason::Batch, machine, Ahead::InBatch(index));
        self.attribute_to_closed_time(wait, until(scheduled.start), index, None);
        setup.inspect(|span| wait.attribute(span.0..span.1, Reason::Setup, machine, Ahead::Nobody));
        self.attribute_to_closed_time(wait, until(scheduled.start), index, Some(During::Work));

        let is_whole = batch.members.iter().any(|member| member.mode(shop).is_some_and(|mode| mode.is_whole));
        let (reason, subject, ahead) = match turn {
            // The job before it had nowhere to go.
            Some((_, ahead)) if shop.has(Feature::Buffers) => (Reason::Machine, machine, ahead),
            _ if operation.overlaps() && operation.transfer > 0 => (Reason::Transfer, None, Ahead::Nobody),
            _ if is_whole => (Reason::Closed, machine, Ahead::Nobody),
            _ if batch.members.len() > 1 => (Reason::Batch, machine, Ahead::InBatch(index)),
            _ => (Reason::Held, None, Ahead::Nobody),
        };
        wait.attribute(until(scheduled.start), reason, subject, ahead);
    }

    fn held_until(&self, scheduled: &ScheduledOperation) -> Time {
        let operation = &self.shop.operations[scheduled.operation];
        operation.fixed.map_or(operation.earliest.max(scheduled.not_before), |fixed| fixed.start)
    }

    /// When an operation's job and material are there, and nothing holds it back.
    fn ready_at(&self, scheduled: &ScheduledOperation) -> Time {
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
        arrivals.chain(supplied).chain(prerequisites).fold(self.held_until(scheduled), Time::max)
    }

    /// When a unit is done with all that comes before a batch, or `None` if nothing does.
    fn turn(&self, resource_use: ResourceUse, batch: usize) -> Option<(Time, Ahead)> {
        let uses = &self.uses[resource_use.unit];
        let (from, to) = self.batches[batch].span_of(self.shop, resource_use.during);
        let place = uses.binary_search_by_key(&(from, to, batch), |it| (it.from, it.to, it.batch)).ok()?;
        Some((uses[place.checked_sub(1)?].free, Ahead::OnUnit(resource_use.unit, place)))
    }

    /// Explains the wait for the person or tool of a phase that is free last.
    fn attribute_to_people(&self, wait: &mut Wait, end: Time, batch: usize, phase: During) {
        let held = self.batches[batch].held.iter().filter(|resource_use| resource_use.during.overlaps(phase));
        let turns = held.filter_map(|&resource_use| Some((self.turn(resource_use, batch)?, resource_use.unit)));
        if let Some(((free, ahead), unit)) = turns.max_by_key(|((free, _), _)| *free) {
            let resource = Subject::Resource(self.shop.units[unit].owner);
            wait.attribute(Time::MIN..free.min(end), Reason::Resource, Some(resource), ahead);
        }
    }

    /// Explains the time in which a batch's machine is closed, or someone whom a phase needs is away.
    fn attribute_to_closed_time(&self, wait: &mut Wait, within: Range<Time>, batch: usize, phase: Option<During>) {
        let shop = self.shop;
        let batch = &self.batches[batch];
        let held =
            batch.held.iter().filter(|resource_use| phase.is_some_and(|phase| resource_use.during.overlaps(phase)));
        let people =
            held.map(|resource_use| (resource_use.unit, Subject::Resource(shop.units[resource_use.unit].owner)));
        let machine = (batch.first().unit(shop), Subject::Machine(batch.first().machine));
        for (unit, subject) in
            std::iter::once(machine).chain(people).filter(|_| batch.first().end > batch.first().start)
        {
            let Some(calendar) = &shop.units[unit].calendar else { continue };
            for left in std::mem::take(&mut wait.left) {
                let mut time = left.start;
                let end = left.end.min(within.end);
                for gap in calendar.gaps_after(left.start).take_while(|gap| gap.start < end && left.start < end) {
                    wait.left.extend((gap.start > time).then_some(time..gap.start));
                    wait.add(gap.start.max(time)..gap.end.min(end), Reason::Closed, Some(subject), Ahead::Nobody);
                    time = gap.end.min(end);
                }
                wait.left.extend((time < left.end).then_some(time..left.end));
            }
        }
    }

    /// The jobs that a span waits for, each once.
    pub fn jobs_ahead(&self, span: &Span) -> Vec<JobId> {
        /// All earlier takers of a material share the blame, so the last few stand for them.
        const MOST_TAKERS: usize = 10;
        let shop = self.shop;
        let own = self.shop.operations[span.operation].job;
        // Only those members of a batch are in the way that need the person or tool themselves.
        let jobs_of = |batch: usize, unit: UnitId| {
            let uses = move |it: &&&ScheduledOperation| {
                it.unit(shop) == unit || it.held().iter().any(|held| held.unit == unit)
            };
            self.batches[batch].members.iter().filter(uses).map(|member| shop.operations[member.operation].job)
        };
        let mut jobs: Vec<JobId> = match span.ahead {
            Ahead::Nobody => Vec::new(),
            Ahead::Prerequisites => {
                shop.jobs[own].after.iter().copied().filter(|&it| self.completions[it] > span.start).collect()
            }
            Ahead::InBatch(batch) => {
                let others = self.batches[batch].members.iter().filter(|other| other.operation != span.operation);
                let late: Vec<_> = others.clone().filter(|other| self.ready_at(other) > span.start).collect();
                let awaited = if late.is_empty() { others.collect() } else { late };
                awaited.into_iter().map(|other| shop.operations[other.operation].job).collect()
            }
            Ahead::Taking(material, place) => {
                let before = &self.takers[material][place.saturating_sub(MOST_TAKERS)..place];
                before.iter().map(|taker| shop.operations[taker.0].job).collect()
            }
            Ahead::OnUnit(unit, place) => {
                let uses = &self.uses[unit][..place];
                let ahead = &uses[uses.partition_point(|it| it.free <= span.start).min(place - 1)..];
                let during = ahead.iter().take_while(|it| it.from < span.end).filter(|it| it.to > span.start);
                let jobs: Vec<JobId> = during.flat_map(|it| jobs_of(it.batch, unit)).collect();
                if jobs.is_empty() { jobs_of(ahead[0].batch, unit).collect() } else { jobs }
            }
        };
        let mut is_named = std::collections::HashSet::new();
        jobs.retain(|&job| is_named.insert(job));
        jobs
    }
}
