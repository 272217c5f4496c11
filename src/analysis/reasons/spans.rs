//! Spans of time with their reasons, and how a wait is divided among them.

use std::ops::Range;

use crate::model::{MachineId, OperationId, Time, UnitId, named};

named!(Reason {
    Work = "work",
    Setup = "setup",
    Closed = "closed",
    Transfer = "transfer",
    Machine = "machine",
    Resource = "resource",
    Material = "material",
    Job = "job",
    Batch = "batch",
    Held = "held",
    Past = "past",
});

named!(
    /// Tells apart the cases of a reason. The first three go with `closed`, the next four with `held`, and the last
    /// with `machine`.
    Cause {
        Downtime = "downtime",
        OffShift = "off_shift",
        DoesNotFit = "does_not_fit",
        Pin = "pin",
        Release = "release",
        MaxWait = "max_wait",
        NotBefore = "not_before",
        Blocked = "blocked",
    BeingMade = "being_made",
    }
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Machine(MachineId),
    Resource(usize),
    Material(usize),
}

/// Where the jobs that a wait is for can be looked up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ahead {
    Nobody,
    /// Before this position among a unit's uses.
    OnUnit(UnitId, usize),
    /// Before this position among the operations that take a material.
    Taking(usize, usize),
    Prerequisites,
    /// Those that make what an operation takes of a material.
    Making(usize),
    InBatch(usize),
}

/// What an operation is doing, or what is in its way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Why {
    pub reason: Reason,
    pub cause: Option<Cause>,
    pub subject: Option<Subject>,
    pub(super) ahead: Ahead,
}

impl Why {
    pub(super) fn plain(reason: Reason) -> Self {
        Self { reason, cause: None, subject: None, ahead: Ahead::Nobody }
    }

    pub(super) fn of(reason: Reason, subject: Subject) -> Self {
        Self { subject: Some(subject), ..Self::plain(reason) }
    }

    pub(super) fn because(self, cause: Cause) -> Self {
        Self { cause: Some(cause), ..self }
    }

    pub(super) fn behind(self, ahead: Ahead) -> Self {
        Self { ahead, ..self }
    }
}

/// A later operation that must follow within its `max_wait`, and for whose sake an earlier one is held back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeldFor {
    pub operation: OperationId,
    /// How much later it starts than the operation that is held.
    pub lag: Time,
}

#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: Time,
    pub end: Time,
    /// The operation that is worked on, or waits.
    pub operation: OperationId,
    /// With `held_for`, this is what is in the way of that later operation.
    pub why: Why,
    pub held_for: Option<HeldFor>,
}

impl Span {
    /// The span in which the obstacle is really met. For work that is held back, that is the later operation's.
    pub(super) fn at_the_obstacle(&self) -> Self {
        let Some(HeldFor { operation, lag }) = self.held_for else { return *self };
        Self { start: self.start + lag, end: self.end + lag, operation, why: self.why, held_for: None }
    }
}

/// A stretch of time that is being explained.
pub(super) struct Wait<'s> {
    /// What no reason has taken yet, in order.
    pub left: Vec<Range<Time>>,
    operation: OperationId,
    spans: &'s mut Vec<Span>,
}

impl<'s> Wait<'s> {
    pub fn new(time: Range<Time>, operation: OperationId, spans: &'s mut Vec<Span>) -> Self {
        Self { left: (!time.is_empty()).then_some(time).into_iter().collect(), operation, spans }
    }

    /// Adds a span for time that the caller has taken out of `left`.
    pub fn add(&mut self, time: Range<Time>, why: Why) {
        let span = Span { start: time.start, end: time.end, operation: self.operation, why, held_for: None };
        self.spans.extend((!time.is_empty()).then_some(span));
    }

    /// Gives the reason that part of the time which no other reason has taken yet.
    pub fn attribute(&mut self, time: Range<Time>, why: Why) {
        for left in std::mem::take(&mut self.left) {
            let taken = time.start.max(left.start)..time.end.min(left.end);
            if taken.is_empty() {
                self.left.push(left);
                continue;
            }
            self.left.extend([left.start..taken.start, taken.end..left.end].into_iter().filter(|it| !it.is_empty()));
            self.add(taken, why);
        }
    }

    pub fn attribute_until(&mut self, end: Time, why: Why) {
        self.attribute(Time::MIN..end, why);
    }

    /// Lets `explain` see the wait as the later operation would have met it, had this one not been held back.
    pub fn as_met_by(&mut self, held_for: HeldFor, explain: impl FnOnce(&mut Self)) {
        let shift =
            |left: &mut Vec<Range<Time>>, by: Time| left.iter_mut().for_each(|it| *it = it.start + by..it.end + by);
        let known = self.spans.len();
        shift(&mut self.left, held_for.lag);
        explain(self);
        shift(&mut self.left, -held_for.lag);
        for span in &mut self.spans[known..] {
            span.start -= held_for.lag;
            span.end -= held_for.lag;
            span.held_for = Some(held_for);
        }
    }
}
