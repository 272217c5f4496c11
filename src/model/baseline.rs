//! An earlier plan, and how far another departs from it.

use smallvec::SmallVec;

use super::{ActivityList, EnumerateAs, OperationId, Schedule, ScheduledOperation, Shop, Time, UnitId, first_parts};

/// Where the earlier plan had an operation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// `None` if the shop no longer has it.
    pub unit: Option<UnitId>,
    pub start: Time,
    /// Whether leaving its unit, or its turn there, is a change.
    pub counts: bool,
    /// Whether it may do neither.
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
    /// Per operation.
    pub places: Vec<Option<Place>>,
    /// What a change adds to the first objective while plans are compared.
    pub price: f64,
    /// The overrun that a change of frozen work counts as.
    pub breach: Time,
}

impl Baseline {
    /// From an earlier schedule's pieces, of which `homeless` names those whose machine is gone.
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

    /// Freezes what it starts before `end`, as far as that is still to be planned and can stay where it is.
    pub fn freeze(&mut self, shop: &Shop, end: Time) {
        // Work that is pinned for later takes the rest of its job along.
        let mut is_dragged = vec![false; self.places.len()];
        for (index, place) in
            self.places.iter_mut().enumerate_as::<OperationId>().filter_map(|(at, it)| Some((at, it.as_mut()?)))
        {
            let fixed = shop.operations[index].fixed;
            is_dragged[index] = fixed.is_some_and(|fixed| !fixed.has_started() && fixed.start > place.start)
                || shop.predecessors.of(index).any(|before| is_dragged[before]);
            let can_stay = |unit: UnitId| shop.mode_on(index, shop.machine_of(unit)).is_some();
            place.is_frozen =
                place.start < end && fixed.is_none() && !is_dragged[index] && place.unit.is_some_and(can_stay);
        }
    }

    /// An operation that is planned anew is not frozen, nor overdue.
    pub fn set_free(&mut self, operation: OperationId) {
        self.places[operation] =
            self.places[operation].filter(|it| it.counts).map(|it| Place { is_frozen: false, ..it });
    }

    /// Also counts the work that it had begun by `now`, but the floor has not.
    pub fn count_overdue(&mut self, shop: &Shop) {
        for (place, operation) in self.places.iter_mut().zip(&shop.operations) {
            place.iter_mut().for_each(|place| place.counts |= !operation.has_started());
        }
    }

    /// The changes of a plan that keeps nothing.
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

    /// What an operation that waits in no queue keeps on a unit.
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

    /// The operations that a schedule changes, in order: those on another unit, and the fewest without which each
    /// unit has its old order.
    pub fn changed_by(&self, shop: &Shop, schedule: &Schedule) -> Vec<OperationId> {
        let mut changed = Vec::new();
        let mut queued = Vec::new();
        for scheduled in first_parts(shop, &schedule.operations).into_iter().flatten() {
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

/// `tails` has, for each length, the least last time of a run that never falls. Returns the length of the longest
/// that ends with `time`.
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

/// Counts, load by load, the operations that keep their turn on one unit.
#[derive(Clone)]
pub struct Queue {
    unit: UnitId,
    tails: Vec<Time>,
    /// The latest earlier start so far, which frozen work must not come behind. Pins and new work may go anywhere.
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
