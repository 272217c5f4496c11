//! The timing rule's arithmetic on a block of scenarios.

use super::{LANES, Lanes};
use crate::model::{Hours, Operation, Shop, Time};
use crate::schedule::timing::{Interval, TimeArithmetic};

/// Ends the pass through closed time for a draw that is so far out in a tail that `f32` no longer tells gaps apart.
const MOST_GAPS: usize = 50_000;

/// Lanes count the shop's grains from its origin. The times that are not random are then small whole numbers,
/// which `f32` holds exactly: work that just fits its shift or due date does so in simulation too.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub origin: Time,
    pub grain: Time,
    grains_per_tick: f64,
    pub units_per_grain: f64,
}

impl Scale {
    pub fn of(shop: &Shop) -> Self {
        let grain = shop.grain();
        Self {
            origin: shop.origin,
            grain,
            grains_per_tick: 1.0 / grain as f64,
            units_per_grain: shop.resolution.units(grain),
        }
    }

    #[inline(always)]
    pub fn grains(&self, span: Time) -> f32 {
        (span as f64 * self.grains_per_tick) as f32
    }

    #[inline(always)]
    pub fn offset(&self, time: Time) -> f32 {
        self.grains(time - self.origin)
    }

    #[inline(always)]
    pub fn time(&self, offset: f32) -> Time {
        self.origin.saturating_add((f64::from(offset) * self.grain as f64) as Time)
    }

    /// Stretches work over closed time.
    #[inline(always)]
    fn stretch(&self, closed: impl Iterator<Item = (Time, Time)>, (start, end): &mut Interval<Lanes>, work: Lanes) {
        for (closes, opens) in closed.take(MOST_GAPS).map(|(from, to)| (self.offset(from), self.offset(to))) {
            if end.greatest() <= closes {
                break;
            }
            for lane in 0..LANES {
                let waits = (closes <= start.0[lane]) & (start.0[lane] < opens);
                let pauses = (start.0[lane] < closes) & (closes < end.0[lane]);
                let resumed = if pauses { end.0[lane] + (opens - closes) } else { end.0[lane] };
                end.0[lane] = if waits { opens + work.0[lane] } else { resumed };
                start.0[lane] = if waits { opens } else { start.0[lane] };
            }
        }
    }

    /// The first start in each lane from which the work fits in one open period. A draw that fits in none within
    /// reach starts when it can, and pauses.
    #[inline(always)]
    fn fitting(&self, hours: Hours, from: Lanes, work: Lanes) -> Lanes {
        /// How many open periods to look through once every lane is ready. That is some months of shifts.
        const REACH: usize = 100;
        let mut start = Lanes::splat(f32::INFINITY);
        let last_ready = from.greatest();
        let mut left = REACH;
        for (opens, closes) in hours.openings(self.time(from.least())).take(MOST_GAPS) {
            let opens = self.offset(opens);
            let closes = self.offset(closes);
            for lane in 0..LANES {
                let first = if from.0[lane] > opens { from.0[lane] } else { opens };
                let fits = (first + work.0[lane] <= closes) & (first < start.0[lane]);
                start.0[lane] = if fits { first } else { start.0[lane] };
            }
            left -= usize::from(opens > last_ready);
            if start.greatest() < f32::INFINITY || left == 0 {
                break;
            }
        }
        start.zip(from, |start, from| if start < f32::INFINITY { start } else { from })
    }
}

impl TimeArithmetic for Scale {
    type Point = Lanes;

    #[inline(always)]
    fn point(&self, time: Time) -> Lanes {
        Lanes::splat(self.offset(time))
    }

    #[inline(always)]
    fn exact(&self, _: Lanes) -> Option<Time> {
        None
    }

    #[inline(always)]
    fn span(&self, span: Time) -> Lanes {
        Lanes::splat(self.grains(span))
    }

    #[inline(always)]
    fn add(&self, point: Lanes, span: Lanes) -> Lanes {
        point + span
    }

    #[inline(always)]
    fn later(&self, a: Lanes, b: Lanes) -> Lanes {
        a.max(b)
    }

    #[inline(always)]
    fn sub(&self, point: Lanes, span: Lanes) -> Lanes {
        point - span
    }

    #[inline(always)]
    fn transfer_batch(&self, operation: &Operation, work: Lanes) -> Lanes {
        work.zip(work, |work, _| (f64::from(work) * operation.transfer_share) as f32)
    }

    #[inline(always)]
    fn run(&self, hours: Hours, from: Lanes, work: Lanes, whole: bool) -> Option<Interval<Lanes>> {
        if hours.0.is_empty() {
            return Some((from, from + work));
        }
        let from = if whole { self.fitting(hours, from, work) } else { from };
        let mut span = (from, from + work);
        let first = self.time(from.least());
        match hours.0 {
            [only] if only.reopens() => {
                self.stretch(only.gaps_after(first).map(|gap| (gap.start, gap.end)), &mut span, work)
            }
            _ => {
                let between =
                    |closes: &mut Time, (opens, next): (Time, Time)| Some((std::mem::replace(closes, next), opens));
                self.stretch(hours.openings(first).scan(first, between), &mut span, work)
            }
        }
        Some(span)
    }

    #[inline(always)]
    fn latest_start(&self, hours: Hours, end: Lanes, work: Lanes) -> Lanes {
        if hours.0.is_empty() {
            return end - work;
        }
        let ticks = |grains: f32| (f64::from(grains) * self.grain as f64).round() as Time;
        end.zip(work, |end, work| self.offset(hours.latest_start(self.origin + ticks(end), ticks(work), false)))
    }

    /// A hard rule holds at mean durations. In a scenario, a pin whose machine or job runs late just starts late.
    #[inline(always)]
    fn violation(&self, _: Lanes, _: Lanes) -> Time {
        0
    }
}
