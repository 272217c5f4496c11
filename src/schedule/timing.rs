//! The timing rule: when a batch runs, given what went before it. Every solver and the simulation use it.

use smallvec::SmallVec;

use crate::model::{
    During, Family, Feature, Hours, Mode, Operation, OperationId, ResourceUse, Shop, ShopKind, Time, UnitId,
};

/// The arithmetic that the rule needs, on one exact time or on a vector of scenarios.
pub trait TimeArithmetic {
    type Point: Copy;

    fn point(&self, time: Time) -> Self::Point;
    /// The point as one time, unless it differs between scenarios.
    fn exact(&self, point: Self::Point) -> Option<Time>;
    fn span(&self, span: Time) -> Self::Point;
    fn add(&self, point: Self::Point, span: Self::Point) -> Self::Point;
    fn sub(&self, point: Self::Point, span: Self::Point) -> Self::Point;
    fn later(&self, a: Self::Point, b: Self::Point) -> Self::Point;
    /// The part of `work` that one of the operation's transfer batches takes.
    fn transfer_batch(&self, operation: &Operation, work: Self::Point) -> Self::Point;
    /// Start and end of `work`; see [`Hours::run`].
    fn run(&self, hours: Hours, from: Self::Point, work: Self::Point, whole: bool) -> Option<Interval<Self::Point>>;
    /// The latest start that has `work` done by `end`.
    fn latest_start(&self, hours: Hours, end: Self::Point, work: Self::Point) -> Self::Point;
    /// How far `point` makes a plan infeasible by lying after `limit`.
    fn violation(&self, point: Self::Point, limit: Self::Point) -> Time;
}

/// The factor on a violation that no release of a hard rule could mend. A search that finds no feasible plan must end
/// with one that only breaks pins, deadlines and longest waits.
const UNRELEASABLE: Time = 100;

/// A start and an end.
pub type Interval<P> = (P, P);

/// Whole ticks, at mean durations.
#[derive(Clone, Copy, Debug)]
pub struct Exact;

impl TimeArithmetic for Exact {
    type Point = Time;

    #[inline(always)]
    fn point(&self, time: Time) -> Time {
        time
    }

    #[inline(always)]
    fn exact(&self, point: Time) -> Option<Time> {
        Some(point)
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
    fn sub(&self, point: Time, span: Time) -> Time {
        point - span
    }

    #[inline(always)]
    fn later(&self, a: Time, b: Time) -> Time {
        a.max(b)
    }

    #[inline(always)]
    fn transfer_batch(&self, operation: &Operation, work: Time) -> Time {
        operation.transfer_batch_of(work)
    }

    #[inline(always)]
    fn run(&self, hours: Hours, from: Time, work: Time, whole: bool) -> Option<Interval<Time>> {
        hours.run(from, work, whole)
    }

    #[inline(always)]
    fn latest_start(&self, hours: Hours, end: Time, work: Time) -> Time {
        hours.latest_start(end, work, false)
    }

    #[inline(always)]
    fn violation(&self, point: Time, limit: Time) -> Time {
        (point - limit).max(0)
    }
}

/// What a machine is asked to do: one operation, or a batch.
#[derive(Clone, Copy)]
pub struct Demand<'a, P> {
    /// The mode of its first member, or of a fixed member if it has one.
    pub mode: &'a Mode,
    pub work: P,
    /// The whole setup time, including any change of family.
    pub setup: Time,
    /// The earliest start of the setup; see [`Shop::setup_floor`].
    pub setup_floor: Time,
    pub is_whole: bool,
    pub held: &'a [ResourceUse],
    pub setup_hours: Hours<'a>,
    pub work_hours: Hours<'a>,
}

impl<'a, P> Demand<'a, P> {
    /// One operation that needs its machine alone, which is set up for `family`.
    #[inline(always)]
    pub fn alone(shop: &Shop, mode: &'a Mode, work: P, family: Family, hours: Hours<'a>) -> Self {
        let setup = setup_after(shop, family, mode);
        Self {
            mode,
            work,
            setup,
            setup_floor: mode.setup_floor,
            is_whole: mode.is_whole,
            held: &[],
            setup_hours: hours,
            work_hours: hours,
        }
    }
}

/// What a mode's setup takes on a machine that is set up for `family`.
#[inline(always)]
pub fn setup_after(shop: &Shop, family: Family, mode: &Mode) -> Time {
    if mode.occupies {
        mode.setup + shop.machines[mode.machine].setup(family, shop.operations[mode.operation].family)
    } else {
        0
    }
}

/// As [`setup_after`], directly behind the batch `previous`. A lot shares its own setup with another lot of its step.
#[inline(always)]
pub fn setup_behind(shop: &Shop, family: Family, previous: &[OperationId], mode: &Mode) -> Time {
    let last = |before: OperationId| match shop.operations[before].fixed {
        Some(fixed) if fixed.has_started() && shop.has(Feature::InconsistentActuals) => fixed.last_on_unit,
        _ => Some(before),
    };
    let is_shared =
        |&before: &OperationId| last(before).is_some_and(|it| shop.are_lots_of_one_step(it, mode.operation));
    setup_after(shop, family, mode) - if mode.occupies && previous.iter().any(is_shared) { mode.setup } else { 0 }
}

/// What the next setup on a unit depends on.
#[derive(Clone)]
pub struct SetupState {
    pub family: Family,
    /// The members of the last batch. They are only kept in a shop with lots.
    pub members: SmallVec<[OperationId; 4]>,
}

impl SetupState {
    #[inline]
    pub fn initial(shop: &Shop, unit: UnitId) -> Self {
        Self { family: shop.initial_family(unit), members: SmallVec::new() }
    }

    /// After the batch of `first`. `members` gives all its members.
    #[inline]
    pub fn after(shop: &Shop, first: OperationId, members: impl FnOnce() -> SmallVec<[OperationId; 4]>) -> Self {
        let members = if shop.has(Feature::Lots) { members() } else { SmallVec::new() };
        Self { family: shop.operations[first].family, members }
    }

    #[inline(always)]
    pub fn setup_for(&self, shop: &Shop, mode: &Mode) -> Time {
        setup_behind(shop, self.family, &self.members, mode)
    }
}

/// What a batch waits for.
#[derive(Clone, Copy)]
pub struct Before<P> {
    /// When its jobs are there; see [`arrival`].
    pub arrival: P,
    pub machine_free: P,
    /// When the people and tools for its setup are free, or `None` if it needs none.
    pub setters_free: Option<P>,
    /// What else its work waits for: its people and tools, its material, and its job's last transfer batch.
    pub work_floor: Option<P>,
    /// Its `not_before`, or 0.
    pub hold: Time,
}

impl<P> Before<P> {
    #[inline(always)]
    pub fn job_and_machine(arrival: P, machine_free: P, hold: Time) -> Self {
        Self { arrival, machine_free, setters_free: None, work_floor: None, hold }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slot<P> {
    pub start: P,
    pub end: P,
    pub setup: Time,
    /// The setup runs as early as it can. Without a setup, the span is empty.
    pub setup_span: Interval<P>,
    /// How far it breaks a hard rule.
    pub violation: Time,
}

/// When a job arrives for an operation. `handed_over` is when the previous work ends, or has done its first transfer
/// batch. For the job's first operation, it is the last completion among the jobs in its `after`. Work that has already
/// started is not checked against releases or transfer times.
#[inline(always)]
pub fn arrival<L: TimeArithmetic>(
    arithmetic: &L,
    operation: &Operation,
    handed_over: L::Point,
    is_first: bool,
) -> L::Point {
    if operation.has_started() {
        return handed_over;
    }
    let travels = operation.transfer > 0 && !is_first;
    let there = if travels { arithmetic.add(handed_over, arithmetic.span(operation.transfer)) } else { handed_over };
    arithmetic.later(there, arithmetic.point(operation.earliest))
}

/// When work that begins at `start` has done the first transfer batch for the operation `next`.
#[inline(always)]
pub fn first_transfer<L: TimeArithmetic>(
    arithmetic: &L,
    next: &Operation,
    hours: Hours,
    start: L::Point,
    work: L::Point,
) -> L::Point {
    let handed = arithmetic.transfer_batch(next, work);
    arithmetic.run(hours, start, handed, false).map_or(arithmetic.add(start, handed), |span| span.1)
}

/// The earliest start at which an overlapping operation still has one transfer batch left to do when its predecessor
/// has `ended`.
#[inline(always)]
pub fn earliest_overlapping_start<L: TimeArithmetic>(
    arithmetic: &L,
    operation: &Operation,
    demand: &Demand<L::Point>,
    ended: L::Point,
) -> L::Point {
    let ahead = arithmetic.sub(demand.work, arithmetic.transfer_batch(operation, demand.work));
    arithmetic.latest_start(demand.work_hours, arithmetic.add(ended, arithmetic.span(operation.transfer)), ahead)
}

/// Work that fits nowhere in its hours is placed anyway, with a violation that is a multiple of its length.
#[inline(always)]
fn regardless<L: TimeArithmetic>(
    arithmetic: &L,
    span: Option<Interval<L::Point>>,
    from: L::Point,
    work: L::Point,
) -> (Interval<L::Point>, Time) {
    match span {
        Some(span) => (span, 0),
        None => ((from, arithmetic.add(from, work)), UNRELEASABLE * arithmetic.violation(work, arithmetic.span(0))),
    }
}

/// When the setup runs, and its violation.
#[inline(always)]
pub fn set_up<L: TimeArithmetic>(
    arithmetic: &L,
    shop: &Shop,
    demand: &Demand<L::Point>,
    before: &Before<L::Point>,
) -> (Interval<L::Point>, Time) {
    let mut from = arithmetic.later(before.machine_free, arithmetic.point(demand.setup_floor));
    if let Some(free) = before.setters_free {
        from = arithmetic.later(from, free);
    }
    let holds = |during: During| demand.held.iter().any(|resource_use| resource_use.during == during);
    if holds(During::Both) {
        from = arithmetic.later(from, before.arrival);
        // Someone who stays for the work does not set up long before the work may start.
        let wanted = shop.operations[demand.mode.operation].fixed.map_or(before.hold, |fixed| fixed.start);
        if wanted > 0 && !holds(During::Setup) {
            from =
                arithmetic.later(from, arithmetic.point(demand.setup_hours.latest_start(wanted, demand.setup, false)));
        }
    }
    let length = arithmetic.span(demand.setup);
    let (span, violation) =
        regardless(arithmetic, arithmetic.run(demand.setup_hours, from, length, false), from, length);
    let is_forbidden = shop.machines[demand.mode.machine].forbids(demand.setup);
    (span, violation + if is_forbidden { UNRELEASABLE * demand.setup } else { 0 })
}

#[inline(always)]
pub fn slot<L: TimeArithmetic>(
    arithmetic: &L,
    shop: &Shop,
    demand: &Demand<L::Point>,
    before: &Before<L::Point>,
) -> Slot<L::Point> {
    let needs_setup = demand.setup > 0 && !shop.operations[demand.mode.operation].has_started();
    slot_after(arithmetic, shop, demand, before, needs_setup.then(|| set_up(arithmetic, shop, demand, before)))
}

/// As [`slot`], for a setup that [`set_up`] has already timed.
#[inline(always)]
pub fn slot_after<L: TimeArithmetic>(
    arithmetic: &L,
    shop: &Shop,
    demand: &Demand<L::Point>,
    before: &Before<L::Point>,
    set_up: Option<(Interval<L::Point>, Time)>,
) -> Slot<L::Point> {
    let mode = demand.mode;
    let fixed = shop.operations[demand.mode.operation].fixed;
    let mut ready = before.arrival;
    match set_up {
        Some(((_, done), _)) => ready = arithmetic.later(ready, done),
        None if mode.occupies || (shop.kind == ShopKind::Flow && !fixed.is_some_and(|fixed| fixed.has_started())) => {
            ready = arithmetic.later(ready, before.machine_free)
        }
        None => {}
    }
    let setup = fixed.and_then(|fixed| fixed.past_setup).unwrap_or(demand.setup);
    let slot = |(start, end): Interval<L::Point>, violation: Time| {
        let (setup_span, unset) = set_up.unwrap_or(((start, start), 0));
        Slot { start, end, setup, setup_span, violation: violation + unset }
    };
    let whole_run = |from| {
        regardless(arithmetic, arithmetic.run(demand.work_hours, from, demand.work, demand.is_whole), from, demand.work)
    };
    let waits = |ready| before.work_floor.map_or(ready, |floor| arithmetic.later(ready, floor));

    let Some(fixed) = fixed else {
        let ready = waits(if before.hold > 0 { arithmetic.later(ready, arithmetic.point(before.hold)) } else { ready });
        let (span, violation) = if mode.occupies { whole_run(ready) } else { ((ready, ready), 0) };
        return slot(span, violation);
    };
    let wanted = arithmetic.point(fixed.start);
    let machine = shop.machines[mode.machine].calendar.as_deref();
    let machine_hours = Hours(machine.as_slice());
    let end_from = |start| {
        let hours = if fixed.has_end { machine_hours } else { demand.work_hours };
        let end =
            arithmetic.run(hours, start, demand.work, false).map_or(arithmetic.add(start, demand.work), |span| span.1);
        match (&mode.distribution, mode.duration) {
            (Some(_), _) => end,
            (None, 0) => arithmetic.later(start, arithmetic.point(fixed.end)),
            (None, _) => arithmetic.later(end, arithmetic.point(fixed.end)),
        }
    };
    if fixed.has_started() {
        // It is a violation to list other work before work that has begun. Inconsistent actuals have no order, and
        // every list begins with them.
        let violation =
            if shop.has(Feature::InconsistentActuals) { 0 } else { UNRELEASABLE * arithmetic.violation(ready, wanted) };
        return slot((wanted, end_from(wanted)), violation);
    }
    let mut start = arithmetic.later(waits(ready), wanted);
    let mut impossible = 0;
    if demand.is_whole || !demand.held.is_empty() || !shop.machines[mode.machine].more_units.is_empty() {
        // A pin may lie in its machine's closed time. It must not wait for its own unit to be staffed, for its people,
        // or for a period that it fits in.
        let (span, violation) = whole_run(start);
        let opens = arithmetic.run(machine_hours, start, demand.work, false).map_or(start, |span| span.0);
        if violation > 0 || arithmetic.violation(span.0, opens) > 0 {
            start = span.0;
            impossible = violation;
        }
    }
    let end = end_from(start);
    let outlasts = if fixed.has_end { arithmetic.violation(end, arithmetic.point(fixed.end)) } else { 0 };
    // Closed time can stretch a delay. Without a delay, only a longer member of its batch can make the pin end later.
    let pushed = arithmetic.violation(start, wanted);
    slot((start, end), impossible + if pushed > 0 { pushed } else { outlasts })
}
