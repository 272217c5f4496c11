//! A schedule says when and where each operation runs.

use std::collections::HashMap;

use super::{Calendars, During, Hours, MachineId, Mode, ModeId, OperationId, Outcome, ResourceUse, Shop, Time, UnitId};

/// The unit, batch, people and tools of an operation in a factory. In a schedule that a user sends, any part may be
/// left open.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assignment {
    pub alternative: Option<u16>,
    /// The unit's number among its machine's units.
    pub unit: Option<u32>,
    /// A number that the members of a batch on one machine share.
    pub batch: Option<u32>,
    /// The start and end of a setup that holds people or tools. Other setups are only given a length.
    pub setup: Option<(Time, Time)>,
    pub held: Option<Vec<ResourceUse>>,
}

impl Assignment {
    pub const OPEN: &Self = &Self { alternative: None, unit: None, batch: None, setup: None, held: None };

    /// Returns `None` for an empty assignment, which keeps the operations of most shops small.
    pub fn boxed(self) -> Option<Box<Self>> {
        (&self != Self::OPEN).then(|| Box::new(self))
    }
}

/// An operation, or one part of a split operation, on a machine.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScheduledOperation {
    pub operation: OperationId,
    pub machine: MachineId,
    pub start: Time,
    pub end: Time,
    /// The working time that the machine spends on setting up for it, or for its batch.
    pub setup: Time,
    /// It is 0 when the operation is not held.
    pub not_before: Time,
    pub assignment: Option<Box<Assignment>>,
}

impl ScheduledOperation {
    pub fn is_skipped(&self) -> bool {
        self.end <= self.start
    }

    pub fn assignment(&self) -> &Assignment {
        self.assignment.as_deref().unwrap_or(Assignment::OPEN)
    }

    pub fn held(&self) -> &[ResourceUse] {
        self.assignment().held.as_deref().unwrap_or_default()
    }

    /// The mode in which it runs, or `None` if the operation has no such mode.
    pub fn mode_id(&self, shop: &Shop) -> Option<ModeId> {
        let named = |mode: &Mode| self.assignment().alternative.zip(mode.alternative).is_none_or(|(a, b)| a == b);
        let fits = |&mode: &ModeId| shop.modes[mode].machine == self.machine && named(&shop.modes[mode]);
        shop.operations[self.operation].modes.clone().find(fits)
    }

    pub fn mode<'a>(&self, shop: &'a Shop) -> Option<&'a Mode> {
        self.mode_id(shop).map(|mode_id| &shop.modes[mode_id])
    }

    /// The unit that it runs on. That is its machine's first, if it names none that exists.
    pub fn unit(&self, shop: &Shop) -> UnitId {
        shop.units_of(self.machine)
            .nth(self.assignment().unit.unwrap_or(0) as usize)
            .unwrap_or(self.machine.first_unit())
    }
}

/// What a machine's unit processes at once: a single operation, or several together.
#[derive(Clone, Debug)]
pub struct Batch<'a> {
    pub members: Vec<&'a ScheduledOperation>,
    /// The people and tools that its members hold, each once.
    pub held: Vec<ResourceUse>,
}

impl<'a> Batch<'a> {
    pub fn first(&self) -> &'a ScheduledOperation {
        self.members[0]
    }

    pub fn setup_calendars<'s>(&self, shop: &'s Shop) -> Calendars<'s> {
        shop.calendars(self.first().unit(shop), &self.held, During::Setup)
    }

    pub fn work_calendars<'s>(&self, shop: &'s Shop) -> Calendars<'s> {
        let fixed = self.members.iter().find(|scheduled| shop.operations[scheduled.operation].fixed.is_some());
        shop.work_calendars(fixed.unwrap_or(&self.first()).operation, self.first().unit(shop), &self.held)
    }

    /// Its working time, without pauses.
    pub fn work(&self, shop: &Shop) -> Time {
        Hours(&self.work_calendars(shop)).open_time(self.first().start, self.first().end.max(self.first().start))
    }

    /// The start and end of its setup. A setup that holds someone is where it was planned, and any other as late as
    /// possible.
    pub fn setup_span(&self, shop: &Shop) -> (Time, Time) {
        let scheduled = self.first();
        scheduled.assignment().setup.unwrap_or_else(|| {
            let calendars = self.setup_calendars(shop);
            let start = Hours(&calendars).latest_start(scheduled.start, scheduled.setup, false);
            (
                start,
                Hours(&calendars).run(start, scheduled.setup, false).map_or(start, |span| span.1.min(scheduled.start)),
            )
        })
    }

    /// From when to when a unit is held.
    pub fn span_of(&self, shop: &Shop, during: During) -> (Time, Time) {
        let scheduled = self.first();
        match during {
            During::Work => (scheduled.start, scheduled.end),
            During::Setup => self.setup_span(shop),
            During::Both => (self.setup_span(shop).0, scheduled.end),
        }
    }
}

/// The scheduled operations, each listed after all that it waits for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schedule {
    pub operations: Vec<ScheduledOperation>,
}

impl Schedule {
    /// Moves all operations later by the same time. They must have no assignments.
    pub fn shifted(mut self, by: Time) -> Self {
        self.operations
            .iter_mut()
            .for_each(|scheduled| (scheduled.start, scheduled.end) = (scheduled.start + by, scheduled.end + by));
        self
    }

    /// The batches, in the order of their first members.
    pub fn batches(&self) -> Vec<Batch<'_>> {
        let mut batches = Vec::<Batch>::with_capacity(self.operations.len());
        let mut batch_numbers = HashMap::new();
        for scheduled in &self.operations {
            let key = scheduled
                .assignment()
                .batch
                .map(|number| (scheduled.machine, scheduled.assignment().unit.unwrap_or(0), number));
            let place = key.map_or(batches.len(), |key| *batch_numbers.entry(key).or_insert(batches.len()));
            match batches.get_mut(place) {
                Some(batch) => {
                    batch.members.push(scheduled);
                    batch.held.extend_from_slice(scheduled.held());
                }
                None => batches.push(Batch { members: vec![scheduled], held: scheduled.held().to_vec() }),
            }
        }
        for batch in &mut batches {
            batch.held.sort_unstable();
            batch.held.dedup();
        }
        batches
    }

    /// Each job's completion.
    pub fn completions(&self, shop: &Shop) -> Vec<Time> {
        let mut completions = vec![0; shop.jobs.len()];
        for scheduled in &self.operations {
            let completion = &mut completions[shop.operations[scheduled.operation].job];
            *completion = scheduled.end.max(*completion);
        }
        completions
    }

    pub fn outcome(&self, shop: &Shop) -> Outcome {
        let mut outcome = Outcome { completions: self.completions(shop), ..Outcome::default() };
        let mut last_ends = vec![0; shop.machine_units().len()];
        let mut is_paid = vec![false; shop.operations.len()];
        for scheduled in &self.operations {
            if !std::mem::replace(&mut is_paid[scheduled.operation], true) {
                outcome.cost += scheduled.mode(shop).map_or(0.0, |mode| mode.cost);
            }
        }
        for batch in self.batches().iter().filter(|batch| batch.first().end > batch.first().start) {
            let scheduled = batch.first();
            let busy = batch.work(shop) + batch.first().setup;
            outcome.setup += scheduled.setup;
            outcome.cost += shop.charge(scheduled.machine, busy);
            if !shop.machines[scheduled.machine].is_unlimited {
                let last_end = &mut last_ends[scheduled.unit(shop)];
                *last_end = scheduled.end.max(*last_end);
                outcome.idle -= busy;
            }
        }
        outcome.idle += shop.units.iter().zip(last_ends).map(|(unit, end)| unit.open_until(end)).sum::<Time>();
        outcome.changes = shop.baseline.as_ref().map_or(0, |baseline| baseline.changed_by(shop, self).len() as i64);
        outcome
    }
}

/// For each operation, its part that starts first.
pub fn first_parts<'a>(shop: &Shop, operations: &'a [ScheduledOperation]) -> Vec<Option<&'a ScheduledOperation>> {
    let mut firsts = vec![None::<&ScheduledOperation>; shop.operations.len()];
    for scheduled in operations {
        firsts[scheduled.operation] =
            firsts[scheduled.operation].filter(|first| first.start <= scheduled.start).or(Some(scheduled));
    }
    firsts
}
