//! The baseline is an earlier plan to stay close to. This file counts how far another plan departs from it.

use smallvec::SmallVec;

use super::{ActivityList, EnumerateAs, OperationId, Schedule, ScheduledOperation, Shop, Time, UnitId, first_parts};

/// Where the baseline has an operation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// It is `None` if the shop no longer has that unit.
    pub unit: Option<UnitId>,
    pub start: Time,
    /// Whether it counts as a change if the operation leaves its unit, or its place in that unit's order.
    pub counts: bool,
    /// Whether the operation must keep both its unit and its place in the order.
    pub is_frozen: bool,
}

/// A number of operations, and how many of them are frozen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Changes {
    pub count: i64,
    pub frozen: i64,
}

impl std::ops::Add for Changes {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { count: self.count + other.count, frozen: self.frozen + other.frozen }
    }
}

impl std::ops::Sub for Changes {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { count: self.count - other.count, frozen: self.frozen - other.frozen }
    }
}

#[derive(Clone, Debug)]
pub struct Baseline {
    /// One per operation.
    pub places: Vec<Option<Place>>,
    /// What a change adds to the first objective while plans are compared.
    pub price: f64,
    /// The violation that one change of frozen work counts as.
    pub breach: Time,
}

impl Baseline {
    /// Makes the baseline of an earlier schedule. `homeless` lists the operations whose machine no longer exists.
    pub fn new(shop: &Shop, operations: &[ScheduledOperation], homeless: &[OperationId]) -> Self {
        let place = |scheduled: &ScheduledOperation| {
            let unit = shop.units_of(scheduled.machine).nth(scheduled.assignment().unit.unwrap_or(0) as usize);
            Place { unit, start: scheduled.start, counts: scheduled.start >= shop.now, is_frozen: false }
        };
        let mut places: Vec<Option<Place>> =
            first_parts(shop, operations).into_iter().map(|scheduled| scheduled.map(place)).collect();
        homeless.iter().for_each(|&operation| places[operation].iter_mut().for_each(|place| place.unit = None));
        let work: Time = OperationId::all(places.len()).map(|operation| shop.shortest(operation)).sum();
        Self { breach: (work / places.len() as Time).max(1), places, price: 0.0 }
    }

    /// Freezes the operations that the baseline starts before `end`, unless they have begun or cannot stay where they
    /// are.
    pub fn freeze(&mut self, shop: &Shop, end: Time) {
        // Work that is pinned to a later time delays the rest of its job, which therefore cannot be frozen.
        let mut is_dragged = vec![false; self.places.len()];
        for (index, place) in
            self.places.iter_mut().enumerate_as::<OperationId>().filter_map(|(at, it)| Some((at, it.as_mut()?)))
        {
            let fixed = shop.operations[index].fixed;
            is_dragged[index] = fixed.is_some_and(|fixed| !fixed.has_started() && fixed.start > place.start)
                || shop.predecessors.of(index).any(|before| is_dragged[before]);
            let has_route = shop.job_of(index).open_routes().contains(&shop.operations[index].key.route);
            let can_stay = |unit: UnitId| has_route && shop.mode_on(index, shop.machine_of(unit)).is_some();
            place.is_frozen =
                place.start < end && fixed.is_none() && !is_dragged[index] && place.unit.is_some_and(can_stay);
        }
    }

    /// Marks an operation that is planned anew as neither frozen nor overdue.
    pub fn set_free(&mut self, operation: OperationId) {
        self.places[operation] =
            self.places[operation].filter(|it| it.counts).map(|it| Place { is_frozen: false, ..it });
    }

    /// Also counts changes to the work that the baseline starts before `now`, but that has not really begun.
    pub fn count_overdue(&mut self, shop: &Shop) {
        for (place, operation) in self.places.iter_mut().zip(&shop.operations) {
            place.iter_mut().for_each(|place| place.counts |= !operation.has_started());
        }
    }

    /// The most changes that a plan can have.
    pub fn at_stake(&self) -> Changes {
        OperationId::all(self.places.len())
            .map(|operation| self.stake(operation))
            .fold(Changes::default(), |a, b| a + b)
    }

    #[inline]
    fn stake(&self, operation: OperationId) -> Changes {
        let stake = |place: Place| Changes { count: place.counts.into(), frozen: place.is_frozen.into() };
        self.places[operation].map_or(Changes::default(), stake)
    }

    /// Whether an operation that waits in no queue is unchanged on this unit, as a count of 0 or 1.
    #[inline]
    pub fn kept_aside(&self, operation: OperationId, unit: UnitId) -> Changes {
        let stays = self.places[operation].is_some_and(|place| place.unit == Some(unit));
        if stays { self.stake(operation) } else { Changes::default() }
    }

    pub fn changes_of_plan(&self, shop: &Shop, plan: &ActivityList) -> Changes {
        let mut changes = self.at_stake();
        let mut queues: Vec<Queue> = shop.machine_unit_ids().map(Queue::new).collect();
        for batch in plan.batches(shop) {
            let first = &shop.modes[batch[0]];
            let members = batch.iter().map(|&it| shop.modes[it].operation);
            let unit = plan.unit_of(first);
            if shop.queues(first) {
                queues[unit].push(shop, self, members);
            } else {
                changes = members.fold(changes, |changes, member| changes - self.kept_aside(member, unit));
            }
        }
        queues.iter().fold(changes, |changes, queue| changes - queue.kept())
    }

    /// The operations that a schedule changes, sorted. They are those on another unit or on a route that it does not
    /// take, and the fewest operations without which each unit has its old order.
    pub fn changed_by(&self, shop: &Shop, schedule: &Schedule) -> Vec<OperationId> {
        let firsts = first_parts(shop, &schedule.operations);
        let is_dropped = |&it: &OperationId| {
            firsts[it].is_none() && !shop.is_certain(it) && self.places[it].is_some_and(|place| place.counts)
        };
        let mut changed: Vec<OperationId> = shop.operations.ids().filter(is_dropped).collect();
        let mut queued = Vec::new();
        for scheduled in firsts.into_iter().flatten() {
            let Some(place) = self.places[scheduled.operation].filter(|place| place.counts) else { continue };
            if place.unit != Some(scheduled.unit(shop)) {
                changed.push(scheduled.operation);
            } else if scheduled.mode(shop).is_some_and(|mode| shop.queues(mode)) {
                queued.push((place.unit, scheduled.start, place.start, scheduled.operation));
            }
        }
        queued.sort_unstable();
        for queue in queued.chunk_by(|a, b| a.0 == b.0) {
            let mut tails = Vec::new();
            let lengths: Vec<usize> = queue.iter().map(|entry| extend_longest(&mut tails, entry.2)).collect();
            let mut wanted = tails.len();
            for (entry, length) in queue.iter().zip(lengths).rev() {
                if length == wanted { wanted -= 1 } else { changed.push(entry.3) }
            }
        }
        changed.sort_unstable();
        changed
    }
}

/// One step in finding a longest non-decreasing subsequence. For each length, `tails` has the least time with which
/// such a subsequence can end. Returns the length of the longest one that ends with `time`.
#[inline]
fn extend_longest(tails: &mut Vec<Time>, time: Time) -> usize {
    if tails.last().is_none_or(|&last| last <= time) {
        tails.push(time);
        return tails.len();
    }
    let place = tails.partition_point(|&tail| tail <= time);
    tails[place] = time;
    place + 1
}

/// Counts, batch by batch, the operations that keep their place in one unit's order.
#[derive(Clone)]
pub struct Queue {
    unit: UnitId,
    tails: Vec<Time>,
    /// The latest baseline start so far. Frozen work must not come after work that started later than itself. Pins and
    /// new work may go anywhere.
    latest: Time,
    frozen: i64,
}

impl Queue {
    pub fn new(unit: UnitId) -> Self {
        Self { unit, tails: Vec::new(), latest: Time::MIN, frozen: 0 }
    }

    pub fn restart(&mut self, unit: UnitId) {
        self.tails.clear();
        self.unit = unit;
        self.latest = Time::MIN;
        self.frozen = 0;
    }

    #[inline]
    pub fn push(&mut self, shop: &Shop, baseline: &Baseline, members: impl Iterator<Item = OperationId>) {
        let mut starts = SmallVec::<[Time; 4]>::new();
        let before = self.latest;
        for (member, place) in members.filter_map(|member| Some((member, baseline.places[member]?))) {
            let stays = place.unit == Some(self.unit);
            self.frozen += i64::from(place.is_frozen && stays && before <= place.start);
            if shop.operations[member].fixed.is_none() {
                self.latest = self.latest.max(if stays { place.start } else { Time::MAX });
            }
            if stays && place.counts {
                starts.push(place.start);
            }
        }
        // A batch has no order within it.
        starts.sort_unstable();
        starts.into_iter().for_each(|start| _ = extend_longest(&mut self.tails, start));
    }

    pub fn kept(&self) -> Changes {
        Changes { count: self.tails.len() as i64, frozen: self.frozen }
    }
}
