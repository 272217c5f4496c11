//! One number per scenario of a block, and the timing rule's arithmetic on them.
//!
//! The loops here have a fixed length and no branches, so each inlined copy compiles to the vector instructions of the
//! kernel path that holds it. They never reorder a sum, so every path gives the same bits.

use std::ops::{Add, Mul, Sub};

use crate::model::{Machine, Shop, TICKS_PER_UNIT, Time};
use crate::schedule::Timeline;

/// Scenarios per block: four AVX-512 registers, enough to hide the latency of one step.
pub const LANES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// Not `f32::max`, whose care for NaN costs three instructions.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// 1 where positive, else 0.
    #[inline(always)]
    pub fn positive(self) -> Self {
        self.zip(Self::ZERO, |a, zero| if a > zero { 1.0 } else { 0.0 })
    }

    /// A bit for each lane that is less than `limit`.
    #[inline(always)]
    pub fn below(&self, limit: f32) -> u64 {
        let mut halves = [0u32; 2];
        for (half, values) in halves.iter_mut().zip(self.0.as_chunks::<32>().0) {
            for (lane, &value) in values.iter().enumerate() {
                *half |= u32::from(value < limit) << lane;
            }
        }
        u64::from(halves[0]) | u64::from(halves[1]) << 32
    }

    #[inline(always)]
    fn greatest(mut self) -> f32 {
        for half in [32, 16, 8, 4, 2, 1] {
            for lane in 0..half {
                let (a, b) = (self.0[lane], self.0[lane + half]);
                self.0[lane] = if a > b { a } else { b };
            }
        }
        self.0[0]
    }

    /// The sum and the sum of squares, in `f64` and in a fixed order.
    #[inline(always)]
    pub fn sums(&self) -> (f64, f64) {
        let (mut sums, mut squares) = ([0.0; 8], [0.0; 8]);
        for chunk in self.0.as_chunks::<8>().0 {
            for lane in 0..8 {
                let value = f64::from(chunk[lane]);
                sums[lane] += value;
                squares[lane] += value * value;
            }
        }
        let total = |x: [f64; 8]| ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
        (total(sums), total(squares))
    }
}

impl Add for Lanes {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl Sub for Lanes {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }
}

impl Mul<f32> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self.zip(Self::splat(factor), |a, b| a * b)
    }
}

/// Lanes count the shop's grains from its first start. The times that are not random are then small whole numbers,
/// which `f32` holds exactly: work that just fits its shift or due date does so in simulation too.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub origin: Time,
    pub grain: Time,
    grains_per_tick: f64,
}

impl Scale {
    pub fn of(shop: &Shop) -> Self {
        let starts = shop.operations.iter().map(|operation| operation.fixed.map_or(operation.earliest, |at| at.start));
        let grain = shop.grain();
        Self { origin: starts.min().unwrap_or(0), grain, grains_per_tick: 1.0 / grain as f64 }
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

    pub fn units_per_grain(&self) -> f64 {
        self.grain as f64 / TICKS_PER_UNIT as f64
    }
}

impl Timeline for Scale {
    type Point = Lanes;

    #[inline(always)]
    fn point(&self, time: Time) -> Lanes {
        Lanes::splat(self.offset(time))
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
    fn run(&self, machine: &Machine, from: Lanes, work: Lanes) -> (Lanes, Lanes) {
        /// Ends the walk for a draw so far out in a tail that `f32` no longer tells gaps apart.
        const MOST_GAPS: usize = 50_000;
        let (mut start, mut end) = (from, from + work);
        let Some(calendar) = &machine.calendar else { return (start, end) };
        for gap in calendar.gaps_after(self.time(-(from * -1.0).greatest())).take(MOST_GAPS) {
            let (closes, opens) = (self.offset(gap.start), self.offset(gap.end));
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
        (start, end)
    }

    /// A pinned operation whose machine or job runs late in a scenario just starts late.
    #[inline(always)]
    fn overrun(&self, _: Lanes, _: Time) -> Time {
        0
    }
}
