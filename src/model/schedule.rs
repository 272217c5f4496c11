//! What users get.

use std::collections::HashMap;

use super::{Calendars, During, Hours, MachineId, Mode, ModeId, OperationId, Outcome, ResourceUse, Shop, Time, UnitId};

/// Where in a factory an operation runs, beyond its machine. In what a user sends, any part may be left open.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assignment {
    pub alternative: Option<u16>,
    /// Among its machine's units.
    pub unit: Option<u32>,
    /// A number that the members of a batch on one machine share.
    pub batch: Option<u32>,
    /// Start and end of a setup that holds people or tools. Other setups have no time of their own.
    pub setup: Option<(Time, Time)>,
    pub held: Option<Vec<ResourceUse>>,
}

impl Assignment {
    pub const OPEN: &Self = &Self { alternative: None, unit: None, batch: None, setup: None, held: None };

    /// Most shops have none, and their pieces stay small.
    pub fn boxed(self) -> Option<Box<Self>> {
        (&self != Self::OPEN).then(|| Box::new(self))
    }
}

/// An operation, or part of a split one, on a machine.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScheduledOperation {
    pub operation: OperationId,
    pub machine: MachineId,
    pub start: Time,
    pub end: Time,
    /// The working time that the machine spends on setting up for it, or for its batch.
    pub setup: Time,
    /// 0 when it is not held.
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

    /// Its mode's number; `None` if the operation cannot be done so.
    pub fn mode_id(&self, shop: &Shop) -> Option<ModeId> {
        let named = |mode: &Mode| self.assignment().alternative.zip(mode.alternative).is_none_or(|(a, b)| a == b);
        let fits = |&mode: &ModeId| shop.modes[mode].machine == self.machine && named(&shop.modes[mode]);
        shop.operations[self.operation].modes.clone().find(fits)
    }

    pub fn mode<'a>(&self, shop: &'a Shop) -> Option<&'a Mode> {
        self.mode_id(shop).map(|mode_id| &shop.modes[mode_id])
    }

    /// Its machine's unit in the shop's numbering; the first, if it names none that exists.
    pub fn unit(&self, shop: &Shop) -> UnitId {
        shop.units_of(self.machine)
            .nth(self.assignment().unit.unwrap_or(0) as usize)
            .unwrap_or(self.machine.first_unit())
    }
}

/// What a machine takes at once: one piece, or the members of a batch.
#[derive(Clone, Debug)]
pub struct Batch<'a> {
    pub members: Vec<&'a ScheduledOperation>,
    /// All that they hold, each once.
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

    /// The time in which its work goes on.
    pub fn work(&self, shop: &Shop) -> Time {
        Hours(&self.work_calendars(shop)).open_time(self.first().start, self.first().end.max(self.first().start))
    }

    /// Start and end of its setup: as planned where it holds someone, and else as late as can be.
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

/// Pieces, each listed behind all that it waits for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schedule {
    pub operations: Vec<ScheduledOperation>,
}

impl Schedule {
    /// So much later. Only for pieces without seats.
    pub fn shifted(mut self, by: Time) -> Self {
        self.operations
            .iter_mut()
            .for_each(|scheduled| (scheduled.start, scheduled.end) = (scheduled.start + by, scheduled.end + by));
        self
    }

    /// In the order of their first members.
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

    /// Per job.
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
                outcome.idle = outcome.idle - busy;
            }
        }
        outcome.idle += shop.units.iter().zip(last_ends).map(|(unit, end)| unit.open_until(end)).sum::<Time>();
        outcome.changes = shop.baseline.as_ref().map_or(0, |baseline| baseline.changed_by(shop, self).len() as i64);
        outcome
    }
}

/// Per operation, the piece that starts first.
pub fn first_parts<'a>(shop: &Shop, operations: &'a [ScheduledOperation]) -> Vec<Option<&'a ScheduledOperation>> {
    let mut firsts = vec![None::<&ScheduledOperation>; shop.operations.len()];
    for scheduled in operations {
        firsts[scheduled.operation] =
            firsts[scheduled.operation].filter(|first| first.start <= scheduled.start).or(Some(scheduled));
    }
    firsts
}
