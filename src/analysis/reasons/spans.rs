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
    InBatch(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: Time,
    pub end: Time,
    pub reason: Reason,
    /// The operation that is worked on, or waits.
    pub operation: OperationId,
    pub subject: Option<Subject>,
    pub(super) ahead: Ahead,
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

    pub fn add(&mut self, time: Range<Time>, reason: Reason, subject: Option<Subject>, ahead: Ahead) {
        self.spans.push(Span { start: time.start, end: time.end, reason, operation: self.operation, subject, ahead });
    }

    /// Gives the reason that part of the time which no other reason has taken yet.
    pub fn attribute(&mut self, time: Range<Time>, reason: Reason, subject: Option<Subject>, ahead: Ahead) {
        for left in std::mem::take(&mut self.left) {
            let taken = time.start.max(left.start)..time.end.min(left.end);
            if taken.is_empty() {
                self.left.push(left);
                continue;
            }
            self.left.extend([left.start..taken.start, taken.end..left.end].into_iter().filter(|it| !it.is_empty()));
            self.add(taken, reason, subject, ahead);
        }
    }
}
