//! Draws one mode's working time, repairs included.

use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma, Poisson, StandardNormal};

use super::Random;
use crate::model::{Breakdowns, Law, Mode, Shop};

/// All maths goes through `libm`, as in `rand_distr`, so that draws are the same on every platform.
pub struct Sampler {
    law: Law,
    /// Added to each draw of `law`.
    certain: f64,
    /// Location and scale of a lognormal's logarithm.
    logarithm: (f64, f64),
    breakdowns: Option<Breakdowns>,
}

impl Sampler {
    pub fn new(shop: &Shop, mode: &Mode) -> Self {
        let (law, certain) = match mode.law.as_deref().cloned() {
            None => (Law::Constant(shop.resolution.units(mode.duration)), 0.0),
            Some(Law::Plus(law, certain)) => (*law, certain),
            Some(law) => (law, 0.0),
        };
        let logarithm = match law {
            Law::Lognormal { mean, std_dev } => {
                let variance = libm::log1p((std_dev / mean) * (std_dev / mean));
                (libm::log(mean) - variance / 2.0, variance.sqrt())
            }
            _ => (0.0, 0.0),
        };
        Self {
            law,
            certain,
            logarithm,
            breakdowns: shop.machines[mode.machine].breakdowns.filter(|_| mode.law.is_some()),
        }
    }

    /// In the user's unit.
    #[inline(always)]
    pub fn draw(&self, random: &mut Random) -> f64 {
        let drawn = match self.law {
            Law::Constant(value) => value,
            // The mean is never negative, so at least every second draw is kept.
            Law::Normal { mean, std_dev } => loop {
                let value = mean + std_dev * random.sample::<f64, _>(StandardNormal);
                if value >= 0.0 {
                    break value;
                }
            },
            Law::Uniform { min, max } => min + (max - min) * random.random::<f64>(),
            Law::Exponential { mean } => mean * random.sample::<f64, _>(Exp1),
            Law::Lognormal { .. } => {
                libm::exp(self.logarithm.0 + self.logarithm.1 * random.sample::<f64, _>(StandardNormal))
            }
            Law::Triangular { min, mode, max } => match random.random::<f64>() * (max - min) {
                share if share < mode - min => min + (share * (mode - min)).sqrt(),
                share => max - ((max - min - share) * (max - mode)).sqrt(),
            },
            Law::Empirical(ref samples) => samples[random.random_range(0..samples.len())],
            Law::Plus(..) => unreachable!("taken apart when the sampler was made"),
        };
        let work = drawn + self.certain;
        match self.breakdowns {
            Some(breakdowns) => work + repairs(breakdowns, work, random),
            None => work,
        }
    }
}

/// Failures have no memory, so their number during `work` is Poisson whatever the machine did before.
fn repairs(breakdowns: Breakdowns, work: f64, random: &mut Random) -> f64 {
    let expected = work / breakdowns.mean_time_between;
    let failures = Poisson::new(expected).map_or(expected, |law| law.sample(random));
    Gamma::new(failures, breakdowns.mean_repair).map_or(0.0, |law| law.sample(random))
}
