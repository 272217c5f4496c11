//! The distribution of a random duration, in the user's unit.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

#[derive(Clone, Debug, PartialEq)]
pub enum Law {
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
    /// A random part, and the certain time for the pieces.
    Plus(Box<Law>, f64),
}

impl Law {
    pub fn mean(&self) -> f64 {
        match *self {
            Self::Normal { mean, std_dev } if std_dev > 0.0 => {
                let z = mean / std_dev;
                let density = libm::exp(-z * z / 2.0) / TAU.sqrt();
                mean + std_dev * density / (libm::erfc(-z * FRAC_1_SQRT_2) / 2.0)
            }
            Self::Constant(mean)
            | Self::Normal { mean, .. }
            | Self::Exponential { mean }
            | Self::Lognormal { mean, .. } => mean,
            Self::Uniform { min, max } => (min + max) / 2.0,
            Self::Triangular { min, mode, max } => (min + mode + max) / 3.0,
            Self::Empirical(ref samples) => samples.iter().sum::<f64>() / samples.len().max(1) as f64,
            Self::Plus(ref law, certain) => law.mean() + certain,
        }
    }

    /// The standard deviation; of a normal law, its parent's.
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
            Self::Plus(ref law, _) => law.spread(),
        }
    }
}
