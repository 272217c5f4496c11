//! Why a job ends when it does. Its time in the shop is read from the schedule as `spans` of work and of waiting.
//!
//! `waits` divides one wait among its causes, and `uses` knows what each machine and person does meanwhile.

mod spans;
mod uses;
mod waits;

use self::spans::{Ahead, Wait};
pub use self::spans::{Cause, Reason, Span, Subject, Why};
pub use self::uses::Shares;
use self::uses::Uses;
use crate::model::{
    Amount, Batch, During, JobId, OperationId, Schedule, ScheduledOperation, Shop, ShopKind, Time, UnitId,
};
use crate::schedule::Pegging;

pub struct Reasons<'a> {
    shop: &'a Shop,
    batches: Vec<Batch<'a>>,
    /// For each operation, its parts with their batches, in order of time.
    operations: Vec<Vec<(&'a ScheduledOperation, usize)>>,
    uses: Uses<'a>,
    /// For each material, the operations that take it in the schedule's order, each with the time by which enough has
    /// come.
    takers: Vec<Vec<(OperationId, Time)>>,
    /// For each operation, the materials that it takes, each with the operation's position in `takers`.
    turns: Vec<Vec<(usize, usize)>>,
    pegging: Pegging,
    pub completions: Vec<Time>,
}

impl<'a> Reasons<'a> {
    /// The schedule must have every operation.
    pub fn new(shop: &'a Shop, schedule: &'a Schedule) -> Self {
        let batches = schedule.batches();
        let count = shop.operations.len();
        let pegging = Pegging::new(shop, schedule);
        let mut operations = vec![Vec::new(); count];
        let mut takers = vec![Vec::new(); shop.materials.len()];
        let mut turns = vec![Vec::new(); count];
        let mut taken: Vec<Amount> = vec![0; shop.materials.len()];
        for (index, batch) in batches.iter().enumerate() {
            for &member in &batch.members {
                let is_first = operations[member.operation].is_empty();
                for &(material, amount) in
                    member.mode(shop).filter(|_| is_first).into_iter().flat_map(|it| &shop.flows_of(it).consumes)
                {
                    taken[material] += amount;
                    turns[member.operation].push((material, takers[material].len()));
                    let has_come = match &shop.materials[material] {
                        made if made.is_made => pegging.complete_at(member.operation, material),
                        received => received.has_come(taken[material]),
                    };
                    takers[material].push((member.operation, has_come));
                }
                operations[member.operation].push((member, index));
            }
        }
        operations.iter_mut().for_each(|own| own.sort_by_key(|(scheduled, _)| scheduled.start));
        let uses = Uses::new(shop, &batches);
        Self { shop, batches, operations, uses, takers, turns, pegging, completions: schedule.completions(shop) }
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
            self.attribute_to_closed_time(&mut work, end, batch, heeds_people.then_some(During::Work));
            work.attribute(time..end, Why::of(Reason::Work, Subject::Machine(scheduled.machine)));
            time = time.max(end);
        }
        spans.sort_by_key(|span| span.start);
        spans.dedup_by(|next, kept| {
            let goes_on = (next.operation, next.why, next.held_for) == (kept.operation, kept.why, kept.held_for);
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

    /// What the machine or person is doing during a span of waiting.
    pub fn shares(&self, span: &Span) -> Shares {
        let Span { start, end, why, .. } = span.at_the_obstacle();
        match (why.cause, why.ahead) {
            (Some(Cause::Downtime), _) => Shares { downtime: end - start, ..Shares::default() },
            (Some(Cause::OffShift), _) => Shares { off_shift: end - start, ..Shares::default() },
            (None, Ahead::OnUnit(unit, _)) => self.uses.shares(unit, start..end),
            _ => Shares { contended: end - start, ..Shares::default() },
        }
    }

    /// The jobs that a span waits for, each once.
    pub fn jobs_ahead(&self, span: &Span) -> Vec<JobId> {
        /// All earlier takers of a material share the blame, so the last few stand for them.
        const MOST_TAKERS: usize = 10;
        let shop = self.shop;
        let span = span.at_the_obstacle();
        let own = self.shop.operations[span.operation].job;
        // Only those members of a batch are in the way that need the person or tool themselves.
        let jobs_of = |batch: usize, unit: UnitId| {
            let uses = move |it: &&&ScheduledOperation| {
                it.unit(shop) == unit || it.held().iter().any(|held| held.unit == unit)
            };
            self.batches[batch].members.iter().filter(uses).map(|member| shop.operations[member.operation].job)
        };
        let mut jobs: Vec<JobId> = match span.why.ahead {
            Ahead::Nobody => Vec::new(),
            Ahead::Prerequisites => {
                let of_operation = shop.operations[span.operation].after.iter().map(|prerequisite| &prerequisite.job);
                shop.jobs[own]
                    .after
                    .iter()
                    .chain(of_operation)
                    .copied()
                    .filter(|&it| self.completions[it] > span.start)
                    .collect()
            }
            Ahead::Making(material) => {
                let pegs = self.pegging.of(span.operation).iter().rev();
                let awaited = pegs.filter(|peg| peg.material == material && peg.made_at > span.start);
                awaited.map(|peg| shop.operations[peg.maker].job).collect()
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
                let uses = &self.uses.of(unit)[..place];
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
