//! Activities and the arcs between them, for a whole shop or for a window of time in its plan.

use std::ops::Range;

use super::profile::Span;
use crate::model::{Objective, OperationId, RouteChoice, Shop, Time};

/// The tail of work whose end does not matter. It is safe to add to.
pub const NO_TAIL: Time = Time::MIN / 4;

/// Packing goes forward in time, or backward. Backward, all times are negated, so that the same code serves both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Direction {
    #[default]
    Forward,
    Backward,
}

impl Direction {
    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// An activity's part in a chain, whose members are tied together by longest waits and have consecutive numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Tie {
    /// It is the first of so many. An activity that is tied to nothing is a chain of one.
    Leads(u32),
    /// It starts at most so long after the previous activity ends.
    Follows(Time),
}

#[derive(Clone)]
pub struct Activity {
    pub operation: OperationId,
    /// Its positions among the model's alternatives.
    pub alternatives: Range<u32>,
    pub release: Time,
    /// What is added to its end in the length of a plan.
    pub tail: Time,
    pub tie: Tie,
    pub fixed: Option<Span>,
}

/// An activity starts at least `lag` after the `other` ends, in the direction of the packing.
#[derive(Clone, Copy)]
pub struct Arc {
    pub other: u32,
    pub lag: Time,
}

/// Each activity has a higher number than all that it waits for.
pub struct Project {
    pub activities: Vec<Activity>,
    /// For each direction, where each activity's arcs begin, and the arcs.
    arcs: [(Vec<u32>, Vec<Arc>); 2],
}

impl Project {
    /// `alternatives` has each operation's, and `length` gives theirs.
    pub fn of_shop(
        shop: &Shop,
        routes: &RouteChoice,
        objective: Option<Objective>,
        alternatives: &[Range<u32>],
        length: impl Fn(u32) -> Time,
    ) -> Self {
        let shortest = |operation: OperationId| alternatives[operation].clone().map(&length).min().unwrap_or(0);
        let operations = shop.jobs_in_precedence().into_iter().flat_map(|job| routes.operations_of(shop, job));
        let mut numbers = vec![0; shop.operations.len()];
        let mut activities = Vec::<Activity>::new();
        let mut arcs = Vec::new();
        let mut leader = 0;
        for (index, number) in operations.zip(0u32..) {
            numbers[index] = number;
            let operation = &shop.operations[index];
            let job = shop.job_of(index);
            // The setup is part of the activity, but may run before the job arrives.
            let setup = shop.modes_of(index).iter().map(|mode| shop.least_setup(mode)).min().unwrap_or(0);
            let of_job = job.after.iter().filter(|_| shop.predecessors.none(index)).map(|&earlier| (earlier, 0));
            let prerequisites = of_job.chain(operation.after.iter().map(|it| (it.job, it.transfer)));
            let closers = prerequisites.flat_map(|(earlier, transfer)| {
                routes.operations_of(shop, earlier).filter(|&it| shop.successors.none(it)).map(move |it| (it, transfer))
            });
            for (before, transfer) in shop.predecessors.of(index).map(|it| (it, operation.transfer)).chain(closers) {
                let shorter = shortest(before).min(shortest(index));
                // The order of the starts must remain one in which activities can be packed, so the lag has a limit.
                let lag = (transfer - setup - (shorter - operation.transfer_batch_of(shorter))).max(-shorter);
                arcs.push((numbers[before], number, lag));
            }
            let is_free = |operation: OperationId| shop.operations[operation].fixed.is_none();
            let follows_previous =
                number > 0 && shop.predecessors.of(index).eq([activities[number as usize - 1].operation]);
            let tie = match operation.max_wait.filter(|_| follows_previous && is_free(index) && is_free(index - 1)) {
                Some(most) => {
                    activities[leader].tie = Tie::Leads(number + 1 - leader as u32);
                    Tie::Follows(most)
                }
                None => {
                    leader = number as usize;
                    Tie::Leads(1)
                }
            };
            let date = objective.filter(|it| it.is_maximum()).and_then(|objective| objective.date(shop, job));
            activities.push(Activity {
                operation: index,
                alternatives: alternatives[index].clone(),
                release: (operation.earliest - setup).max(shop.now),
                tail: date.map_or(NO_TAIL, |date| -date),
                tie,
                fixed: operation.fixed.map(|fixed| (fixed.start, fixed.end)),
            });
        }
        Self::new(activities, arcs)
    }

    /// Each arc is given by its earlier activity, its later one and its lag.
    pub fn new(activities: Vec<Activity>, arcs: Vec<(u32, u32, Time)>) -> Self {
        let by_owner = |mut arcs: Vec<(u32, Arc)>| {
            arcs.sort_by_key(|arc| arc.0);
            let bounds = (0..=activities.len() as u32).map(|owner| arcs.partition_point(|arc| arc.0 < owner) as u32);
            (bounds.collect(), arcs.iter().map(|arc| arc.1).collect())
        };
        let forward = by_owner(arcs.iter().map(|&(other, later, lag)| (later, Arc { other, lag })).collect());
        let backward = by_owner(arcs.iter().map(|&(earlier, other, lag)| (earlier, Arc { other, lag })).collect());
        Self { activities, arcs: [forward, backward] }
    }

    pub fn chains(&self) -> usize {
        self.activities.iter().filter(|activity| matches!(activity.tie, Tie::Leads(_))).count()
    }

    /// Raises the keys until none is less than that of an activity which it waits for.
    pub fn put_in_order(&self, keys: &mut [Time]) {
        for activity in 0..keys.len() {
            let arcs = self.waits_for(activity, Direction::Forward);
            keys[activity] = arcs.iter().map(|arc| keys[arc.other as usize]).fold(keys[activity], Time::max);
        }
    }

    /// The arcs to what an activity waits for, in a direction.
    #[inline(always)]
    pub fn waits_for(&self, activity: usize, direction: Direction) -> &[Arc] {
        let (bounds, arcs) = &self.arcs[direction as usize];
        &arcs[bounds[activity] as usize..bounds[activity + 1] as usize]
    }
}
