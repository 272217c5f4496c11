//! One number per scenario of a block.
//!
//! The loops here have a fixed length and no branches, so each inlined copy compiles to the vector instructions of the
//! kernel path that holds it. They never reorder a sum, so every path gives the same bits.

use std::ops::{Add, Mul, Sub};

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
    pub(super) fn greatest(mut self) -> f32 {
        for half in [32, 16, 8, 4, 2, 1] {
            for lane in 0..half {
                let a = self.0[lane];
                let b = self.0[lane + half];
                self.0[lane] = if a > b { a } else { b };
            }
        }
        self.0[0]
    }

    #[inline(always)]
    pub(super) fn least(self) -> f32 {
        -(self * -1.0).greatest()
    }

    /// The sum and the sum of squares, in `f64` and in a fixed order.
    #[inline(always)]
    pub fn sums(&self) -> (f64, f64) {
        let mut sums = [0.0; 8];
        let mut squares = [0.0; 8];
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
