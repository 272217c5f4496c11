//! The timing rule: when one operation runs, given what went before it. Every solver and the simulation use it.

use crate::model::{Family, Machine, Mode, Shop, ShopKind, Time};

/// The arithmetic that the rule needs, on one exact time or on a vector of scenarios.
pub trait Timeline {
    type Point: Copy;

    fn point(&self, time: Time) -> Self::Point;
    fn span(&self, span: Time) -> Self::Point;
    fn add(&self, point: Self::Point, span: Self::Point) -> Self::Point;
    fn later(&self, a: Self::Point, b: Self::Point) -> Self::Point;
    /// Start and end of `work`, which pauses while `machine` is closed.
    fn run(&self, machine: &Machine, from: Self::Point, work: Self::Point) -> (Self::Point, Self::Point);
    /// How far `point` makes a plan infeasible by lying after `limit`.
    fn overrun(&self, point: Self::Point, limit: Time) -> Time;
}

/// Whole ticks, at mean durations.
#[derive(Clone, Copy, Debug)]
pub struct Exact;

impl Timeline for Exact {
    type Point = Time;

    #[inline(always)]
    fn point(&self, time: Time) -> Time {
        time
    }

    #[inline(always)]
    fn span(&self, span: Time) -> Time {
        span
    }

    #[inline(always)]
    fn add(&self, point: Time, span: Time) -> Time {
        point + span
    }

    #[inline(always)]
    fn later(&self, a: Time, b: Time) -> Time {
        a.max(b)
    }

    #[inline(always)]
    fn run(&self, machine: &Machine, from: Time, work: Time) -> (Time, Time) {
        machine.run(from, work)
    }

    #[inline(always)]
    fn overrun(&self, point: Time, limit: Time) -> Time {
        (point - limit).max(0)
    }
}

/// What an operation waits for.
pub struct Before<P> {
    /// The end of its job's previous operation; for a job's first, the last completion among its `after`.
    pub job_end: P,
    pub is_first: bool,
    pub machine_free: P,
    pub machine_family: Family,
    /// Its `not_before`, or 0.
    pub hold: Time,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slot<P> {
    pub start: P,
    pub end: P,
    pub setup: Time,
    /// How far a fixed operation is pushed from its start.
    pub overrun: Time,
}

#[inline(always)]
pub fn slot<L: Timeline>(
    line: &L,
    shop: &Shop,
    mode: &Mode,
    work: L::Point,
    before: Before<L::Point>,
) -> Slot<L::Point> {
    let (operation, machine) = (&shop.operations[mode.operation], &shop.machines[mode.machine]);
    let queues = mode.occupies || shop.kind == ShopKind::Flow;
    let end_of_fixed = |start, given_end| match (&mode.law, mode.duration) {
        (Some(_), _) => line.run(machine, start, work).1,
        (None, 0) => line.later(start, line.point(given_end)),
        (None, _) => line.later(line.run(machine, start, work).1, line.point(given_end)),
    };

    if let Some(fixed) = operation.fixed
        && let Some(setup) = fixed.past_setup
    {
        // The past owes nothing to releases, transfers or setups, but no other work can be put before it.
        let ready = if mode.occupies { line.later(before.job_end, before.machine_free) } else { before.job_end };
        let start = line.point(fixed.start);
        return Slot { start, end: end_of_fixed(start, fixed.end), setup, overrun: line.overrun(ready, fixed.start) };
    }

    let mut ready = before.job_end;
    if operation.transfer > 0 && !before.is_first {
        ready = line.add(ready, line.span(operation.transfer));
    }
    ready = line.later(ready, line.point(operation.earliest.max(before.hold)));
    let setup = if mode.occupies { machine.setup(before.machine_family, operation.family) } else { 0 };
    if setup > 0 {
        ready = line.later(ready, line.run(machine, before.machine_free, line.span(setup)).1);
    } else if queues {
        ready = line.later(ready, before.machine_free);
    }

    if let Some(fixed) = operation.fixed {
        let start = line.later(ready, line.point(fixed.start));
        return Slot { start, end: end_of_fixed(start, fixed.end), setup, overrun: line.overrun(ready, fixed.start) };
    }
    let (start, end) = if mode.occupies { line.run(machine, ready, work) } else { (ready, ready) };
    Slot { start, end, setup, overrun: 0 }
}
