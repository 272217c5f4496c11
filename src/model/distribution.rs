//! The distribution of a random duration, in the user's unit.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

#[derive(Clone, Debug, PartialEq)]
pub enum Distribution {
    /// A fixed duration that only its machine's breakdowns make random.
    Constant(f64),
    /// Truncated at 0; the parameters are the parent's.
    Normal {
        mean: f64,
        std_dev: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Exponential {
        mean: f64,
    },
    Lognormal {
        mean: f64,
        std_dev: f64,
    },
    Triangular {
        min: f64,
        mode: f64,
        max: f64,
    },
    Empirical(Vec<f64>),
    /// The sum of a random part and of the certain time for the job's quantity.
    Plus(Box<Distribution>, f64),
    /// What is left of a normal, lognormal or triangular duration that has already lasted the given time.
    Beyond(Box<Distribution>, f64),
}

impl Distribution {
    pub fn mean(&self) -> f64 {
        match *self {
            Self::Normal { mean, std_dev } if std_dev > 0.0 => mean + std_dev * normal_hazard(-mean / std_dev),
            Self::Constant(mean)
            | Self::Normal { mean, .. }
            | Self::Exponential { mean }
            | Self::Lognormal { mean, .. } => mean,
            Self::Uniform { min, max } => (min + max) / 2.0,
            Self::Triangular { min, mode, max } => (min + mode + max) / 3.0,
            Self::Empirical(ref samples) => samples.iter().sum::<f64>() / samples.len().max(1) as f64,
            Self::Plus(ref distribution, certain) => distribution.mean() + certain,
            Self::Beyond(ref distribution, lasted) => (distribution.mean_beyond(lasted) - lasted).max(0.0),
        }
    }

    /// The distribution of so many times the duration.
    pub fn scaled(&self, factor: f64) -> Self {
        let inner = |distribution: &Self| Box::new(distribution.scaled(factor));
        match self {
            Self::Constant(whole) => Self::Constant(whole * factor),
            Self::Normal { mean, std_dev } => Self::Normal { mean: mean * factor, std_dev: std_dev * factor },
            Self::Uniform { min, max } => Self::Uniform { min: min * factor, max: max * factor },
            Self::Exponential { mean } => Self::Exponential { mean: mean * factor },
            Self::Lognormal { mean, std_dev } => Self::Lognormal { mean: mean * factor, std_dev: std_dev * factor },
            Self::Triangular { min, mode, max } => {
                Self::Triangular { min: min * factor, mode: mode * factor, max: max * factor }
            }
            Self::Empirical(samples) => Self::Empirical(samples.iter().map(|sample| sample * factor).collect()),
            Self::Plus(distribution, certain) => Self::Plus(inner(distribution), certain * factor),
            Self::Beyond(distribution, lasted) => Self::Beyond(inner(distribution), lasted * factor),
        }
    }

    /// The distribution of what is left after the duration has `lasted` so long. It is 0 if it cannot last that long.
    pub fn rest_after(&self, lasted: f64) -> Self {
        let left = |whole: f64| (whole - lasted).max(0.0);
        match *self {
            Self::Constant(whole) => Self::Constant(left(whole)),
            Self::Normal { mean, std_dev } | Self::Lognormal { mean, std_dev } if std_dev == 0.0 => {
                Self::Constant(left(mean))
            }
            Self::Exponential { .. } => self.clone(),
            Self::Uniform { min, max } => Self::Uniform { min: left(min), max: left(max) },
            Self::Triangular { min, mode, max } if lasted <= min || lasted >= mode => {
                Self::Triangular { min: left(min), mode: left(mode), max: left(max) }
            }
            Self::Empirical(ref samples) => {
                let rests: Vec<f64> = samples.iter().map(|&whole| left(whole)).filter(|&rest| rest > 0.0).collect();
                if rests.is_empty() { Self::Constant(0.0) } else { Self::Empirical(rests) }
            }
            Self::Plus(ref distribution, certain) if lasted <= certain => {
                Self::Plus(distribution.clone(), certain - lasted)
            }
            Self::Plus(ref distribution, certain) => distribution.rest_after(lasted - certain),
            Self::Beyond(ref distribution, before) => distribution.rest_after(before + lasted),
            _ if lasted == 0.0 => self.clone(),
            _ => Self::Beyond(Box::new(self.clone()), lasted),
        }
    }

    /// The mean of the durations above `least`.
    fn mean_beyond(&self, least: f64) -> f64 {
        match *self {
            Self::Normal { mean, std_dev } => mean + std_dev * normal_hazard((least - mean) / std_dev),
            Self::Lognormal { mean, .. } => {
                let (location, scale) = self.logarithm();
                let z = (libm::log(least) - location) / scale;
                // Far from the mean both tails underflow, but the ratio of their hazard rates does not.
                if z > 0.0 {
                    least * normal_hazard(z) / normal_hazard(z - scale)
                } else {
                    mean * normal_tail(z - scale) / normal_tail(z)
                }
            }
            Self::Triangular { min, mode, max } => {
                let below = (least - min) * (least - min) / ((max - min) * (mode - min));
                (self.mean() - below * (min + 2.0 * least) / 3.0) / (1.0 - below)
            }
            _ => least + self.rest_after(least).mean(),
        }
    }

    /// The location and the scale of a lognormal distribution's logarithm.
    pub fn logarithm(&self) -> (f64, f64) {
        let Self::Lognormal { mean, std_dev } = *self else { return (0.0, 0.0) };
        let variance = libm::log1p((std_dev / mean) * (std_dev / mean));
        (libm::log(mean) - variance / 2.0, variance.sqrt())
    }

    /// The standard deviation before any truncation: a normal distribution's parent's, and for a remainder the whole
    /// duration's.
    pub fn spread(&self) -> f64 {
        let mean = self.mean();
        let squares = |values: &[f64]| values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>();
        match *self {
            Self::Constant(_) => 0.0,
            Self::Normal { std_dev, .. } | Self::Lognormal { std_dev, .. } => std_dev,
            Self::Exponential { mean } => mean,
            Self::Uniform { min, max } => (max - min) / 12f64.sqrt(),
            Self::Triangular { min, mode, max } => (squares(&[min, mode, max]) / 12.0).sqrt(),
            Self::Empirical(ref samples) => (squares(samples) / samples.len().max(1) as f64).sqrt(),
            Self::Plus(ref distribution, _) | Self::Beyond(ref distribution, _) => distribution.spread(),
        }
    }
}

fn normal_tail(z: f64) -> f64 {
    libm::erfc(z * FRAC_1_SQRT_2) / 2.0
}

/// The mean of a standard normal beyond `z`.
fn normal_hazard(z: f64) -> f64 {
    /// Beyond this the density underflows, and a continued fraction is used instead.
    const FAR: f64 = 30.0;
    if z < FAR { libm::exp(-z * z / 2.0) / TAU.sqrt() / normal_tail(z) } else { z + 1.0 / (z + 2.0 / (z + 3.0 / z)) }
}
