//! What is free over time, as a step function. A counted profile says how many units of some pools are free, and a
//! named profile which units are.

use super::staffing::{Post, UnitSet, may_staff};
use crate::model::Time;

/// The beginning of the first step. It lies before any time, in both directions, and is safe to subtract from.
const DAWN: Time = Time::MIN / 2;

/// A start and an end.
pub type Span = (Time, Time);

#[derive(Clone, Copy)]
struct Step<T> {
    from: Time,
    free: T,
}

/// Everything is free in its last step, which is followed by a step that no time reaches.
#[derive(Clone)]
pub struct Profile<T> {
    steps: Vec<Step<T>>,
}

impl<T: Copy + PartialEq> Profile<T> {
    pub fn new(free: T) -> Self {
        Self { steps: vec![Step { from: DAWN, free }, Step { from: Time::MAX, free }] }
    }

    pub fn reset_to(&mut self, other: &Self) {
        self.steps.clear();
        self.steps.extend_from_slice(&other.steps);
    }

    /// The step that `time` lies in. Work is mostly added near the end, so the search begins there.
    #[inline(always)]
    pub fn step_at(&self, time: Time) -> usize {
        const NEAR_THE_END: usize = 16;
        let near = self.steps.len().saturating_sub(NEAR_THE_END);
        let first = if self.steps[near].from <= time { near } else { 0 };
        first + self.steps[first..].partition_point(|step| step.from <= time) - 1
    }

    /// Changes what is free during a span, which is not empty and starts in the step `first`.
    #[inline(always)]
    pub fn change(&mut self, mut first: usize, (start, end): Span, change: impl Fn(T) -> T) {
        let steps = &mut self.steps;
        if steps[first].from < start {
            steps.insert(first + 1, Step { from: start, free: steps[first].free });
            first += 1;
        }
        let mut next = first;
        let mut was_free = steps[first].free;
        while steps[next].from < end {
            was_free = steps[next].free;
            steps[next].free = change(was_free);
            next += 1;
        }
        // Equal neighbours are joined, so that a search passes a fully booked stretch in one step.
        if steps[next].from > end {
            steps.insert(next, Step { from: end, free: was_free });
        } else if steps[next].free == steps[next - 1].free {
            steps.remove(next);
        }
        if steps[first].free == steps[first - 1].free {
            steps.remove(first);
        }
    }
}

/// So many units from each pool of a counted profile.
///
/// A word holds the counts of several pools side by side. Above each count of free units stands a guard bit, which a
/// subtraction clears if it takes more than there is. So one subtraction tests all pools.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    pub profile: usize,
    pub amounts: u64,
    pub guards: u64,
}

impl Demand {
    #[inline(always)]
    pub fn fits(&self, free: u64) -> bool {
        free.wrapping_sub(self.amounts) & self.guards == self.guards
    }
}

impl Profile<u64> {
    /// Moves `span` later until the demand fits throughout, and returns the step in which it then starts. `run` gives
    /// the span of the work if it may begin at some time.
    #[inline(always)]
    pub fn first_gap(&self, demand: &Demand, span: &mut Span, run: impl Fn(Time) -> Span, seen: &mut usize) -> usize {
        let steps = &self.steps[..];
        let mut first = self.step_at(span.0);
        let mut next = first;
        let began = first;
        while steps[next].from < span.1 {
            if demand.fits(steps[next].free) {
                next += 1;
                continue;
            }
            while !demand.fits(steps[next].free) {
                next += 1;
            }
            *span = run(steps[next].from);
            while steps[next + 1].from <= span.0 {
                next += 1;
            }
            first = next;
        }
        *seen += next - began;
        first
    }
}

impl Profile<UnitSet> {
    /// Moves `span` later until the units that are free throughout can fill the posts. Returns the step in which it
    /// then starts, and the units that `staff` has chosen from the free ones.
    #[inline(always)]
    pub fn first_gap(
        &self,
        posts: &[Post],
        span: &mut Span,
        run: impl Fn(Time) -> Span,
        staff: impl Fn(UnitSet) -> Option<UnitSet>,
        seen: &mut usize,
    ) -> (usize, UnitSet) {
        let steps = &self.steps[..];
        let mut first = self.step_at(span.0);
        let mut end = first;
        loop {
            while steps[end].from < span.1 {
                end += 1;
            }
            // The span is read from its end, since the next try can start behind the first step that leaves too few.
            let mut free = UnitSet::MAX;
            let mut at = end;
            let leaves_enough = loop {
                at -= 1;
                let fewer = free & steps[at].free;
                if fewer != free && !may_staff(posts, fewer) {
                    break false;
                }
                free = fewer;
                if at == first {
                    break true;
                }
            };
            *seen += end - at;
            if leaves_enough && let Some(chosen) = staff(free) {
                return (first, chosen);
            }
            *span = run(steps[at + 1].from);
            first = at + 1;
            while steps[first + 1].from <= span.0 {
                first += 1;
            }
        }
    }
}
