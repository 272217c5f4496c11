//! Draws one mode's working time, repairs included.

use rand::RngExt;
use rand_distr::{Distribution as _, Exp1, Gamma, Poisson, StandardNormal};

use super::Random;
use crate::model::{Breakdowns, Distribution, Mode, Shop};

/// All maths goes through `libm`, as in `rand_distr`, so that draws are the same on every platform.
pub struct Sampler {
    distribution: Distribution,
    /// The time that is added to each draw of the distribution.
    certain: f64,
    /// Location and scale of a lognormal's logarithm.
    logarithm: (f64, f64),
    breakdowns: Option<Breakdowns>,
    /// The working time that running work has had so far. No further repairs are drawn for that part.
    elapsed: f64,
}

impl Sampler {
    pub fn new(shop: &Shop, mode: &Mode) -> Self {
        let (distribution, certain) = match mode.distribution.as_deref().cloned() {
            None => (Distribution::Constant(shop.resolution.units(mode.duration)), 0.0),
            Some(Distribution::Plus(distribution, certain)) => (*distribution, certain),
            Some(distribution) => (distribution, 0.0),
        };
        let logarithm = if let Distribution::Beyond(whole, _) = &distribution {
            whole.logarithm()
        } else {
            distribution.logarithm()
        };
        let elapsed =
            shop.operations[mode.operation].fixed.filter(|_| mode.distribution.is_some()).map_or(0, |it| it.elapsed);
        Self {
            distribution,
            certain,
            logarithm,
            breakdowns: shop.machines[mode.machine].breakdowns.filter(|_| mode.distribution.is_some()),
            elapsed: shop.resolution.units(elapsed),
        }
    }

    /// About how many nanoseconds a draw takes.
    pub fn effort(&self) -> u64 {
        let own =
            if matches!(self.distribution, Distribution::Lognormal { .. } | Distribution::Beyond(..)) { 15 } else { 5 };
        own + if self.breakdowns.is_some() { 40 } else { 0 }
    }

    /// Draws a working time, in the user's unit.
    #[inline(always)]
    pub fn draw(&self, random: &mut Random) -> f64 {
        let drawn = match self.distribution {
            Distribution::Constant(value) => value,
            // The mean is never negative, so at least every second draw is kept.
            Distribution::Normal { mean, std_dev } => loop {
                let value = mean + std_dev * random.sample::<f64, _>(StandardNormal);
                if value >= 0.0 {
                    break value;
                }
            },
            Distribution::Uniform { min, max } => min + (max - min) * random.random::<f64>(),
            Distribution::Exponential { mean } => mean * random.sample::<f64, _>(Exp1),
            Distribution::Lognormal { .. } => {
                libm::exp(self.logarithm.0 + self.logarithm.1 * random.sample::<f64, _>(StandardNormal))
            }
            Distribution::Triangular { min, mode, max } => {
                triangular([min, mode, max], random.random::<f64>() * (max - min))
            }
            Distribution::Beyond(ref whole, lasted) => (self.draw_beyond(whole, lasted, random) - lasted).max(0.0),
            Distribution::Empirical(ref samples) => samples[random.random_range(0..samples.len())],
            Distribution::Plus(..) => unreachable!("taken apart when the sampler was made"),
        };
        let work = drawn + self.certain;
        match self.breakdowns {
            Some(breakdowns) => self.elapsed + work + repairs(breakdowns, work, random),
            None => self.elapsed + work,
        }
    }

    fn draw_beyond(&self, whole: &Distribution, least: f64, random: &mut Random) -> f64 {
        let (location, scale) = self.logarithm;
        match *whole {
            Distribution::Normal { mean, std_dev } => mean + std_dev * normal_beyond((least - mean) / std_dev, random),
            Distribution::Triangular { min, mode, max } => {
                let passed = (least - min) * (least - min) / (mode - min);
                triangular([min, mode, max], passed + random.random::<f64>() * (max - min - passed))
            }
            _ => libm::exp(location + scale * normal_beyond((libm::log(least) - location) / scale, random)),
        }
    }
}

/// The quantile of a triangular distribution at `share`, as a fraction of its width.
#[inline(always)]
fn triangular([min, mode, max]: [f64; 3], share: f64) -> f64 {
    if share < mode - min {
        min + (share * (mode - min)).sqrt()
    } else {
        max - ((max - min - share) * (max - mode)).sqrt()
    }
}

/// Draws a standard normal above `least`. In the upper half it uses rejection from an exponential (Robert 1995).
fn normal_beyond(least: f64, random: &mut Random) -> f64 {
    let rate = (least + (least * least + 4.0).sqrt()) / 2.0;
    loop {
        if least <= 0.0 {
            let z = random.sample::<f64, _>(StandardNormal);
            if z >= least {
                return z;
            }
        } else {
            let z = least + random.sample::<f64, _>(Exp1) / rate;
            if !z.is_finite() || (z - rate) * (z - rate) / 2.0 <= random.sample::<f64, _>(Exp1) {
                return z;
            }
        }
    }
}

/// Failures have no memory, so their number during `work` is Poisson whatever the machine did before.
fn repairs(breakdowns: Breakdowns, work: f64, random: &mut Random) -> f64 {
    let expected = work / breakdowns.mean_time_between;
    let failures = Poisson::new(expected).map_or(expected, |distribution| distribution.sample(random));
    Gamma::new(failures, breakdowns.mean_repair).map_or(0.0, |distribution| distribution.sample(random))
}
