//! What a plan is likely to cost, and how sure that is.

use rayon::prelude::*;

use super::{Kernel, LANES, Lanes, Scenarios};
use crate::model::{ActivityList, JobId, Objective, Risk};

#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    /// The value under the chosen risk measure. `standard_error` refers to this number.
    pub value: f64,
    pub standard_error: f64,
    pub replications: usize,
    pub mean: f64,
    pub std_dev: f64,
    /// The 1st to the 99th.
    pub percentiles: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Forecast {
    /// One per objective.
    pub estimates: Vec<Estimate>,
    pub jobs: Vec<JobForecast>,
}

impl Forecast {
    pub fn replications(&self) -> usize {
        self.estimates.first().map_or(0, |estimate| estimate.replications)
    }
}

/// A job's mean completion, and its chances of being on time and of keeping the hard rules that it has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct JobForecast {
    pub on_time: f64,
    pub completion: f64,
    pub keeps_deadline: Option<f64>,
    pub keeps_waits: Option<f64>,
}

/// A risk measure needs about so many scenarios beyond its level.
const FEWEST_IN_TAIL: f64 = 20.0;
const FEWEST_BLOCKS: u64 = 4;
const MOST_BLOCKS: u64 = 1600;

/// About how many nanoseconds of one thread it takes to draw a block, and to run so many plans through it.
pub fn effort_per_block(scenarios: &Scenarios, plans: usize) -> u64 {
    scenarios.effort() + plans as u64 * (Kernel::new(scenarios).effort() + 30 * LANES as u64)
}

/// How many replications of `plans` fit into about `nanoseconds` of one thread: whole blocks, 256 to 102,400.
pub fn affordable_replications(scenarios: &Scenarios, plans: usize, nanoseconds: u64) -> usize {
    (nanoseconds / effort_per_block(scenarios, plans).max(1)).clamp(FEWEST_BLOCKS, MOST_BLOCKS) as usize * LANES
}

/// How many replications it takes to trust an estimate of this measure, in whole blocks.
pub fn replications_for(risk: Risk) -> usize {
    let tail = match risk {
        Risk::Mean => return LANES,
        Risk::Quantile(level) => level.min(1.0 - level),
        Risk::Cvar(level) => 1.0 - level,
    };
    ((FEWEST_IN_TAIL / tail).round() as usize).next_multiple_of(LANES)
}

/// The replications that the `usual` effort affords. A thin tail gets more, as far as the `most` effort allows.
pub fn replications_within(scenarios: &Scenarios, plans: usize, risk: Risk, [usual, most]: [u64; 2]) -> usize {
    let affordable = |nanoseconds| affordable_replications(scenarios, plans, nanoseconds);
    affordable(usual).max(replications_for(risk).min(affordable(most)))
}

/// Runs all plans through the first `replications` scenarios, which must be whole blocks. Values are as users see them.
/// Once `is_late` says so, no further block begins, but the first always runs.
pub fn forecast(
    scenarios: &Scenarios,
    plans: &[&ActivityList],
    objectives: &[Objective],
    risk: Risk,
    replications: usize,
    is_late: &(impl Fn() -> bool + Sync),
) -> Vec<Forecast> {
    type Sample = (Vec<Lanes>, Vec<JobForecast>);
    let run_block = |kernel: &mut Kernel, index: usize| -> Vec<Sample> {
        let block = scenarios.block(index);
        let run_plan = |plan: &&ActivityList| {
            let mut values = vec![Lanes::ZERO; objectives.len()];
            kernel.run(plan, &block, objectives, &mut values);
            (values, kernel.job_totals().collect())
        };
        plans.iter().map(run_plan).collect()
    };
    let blocks: Vec<_> = (0..replications / LANES)
        .into_par_iter()
        .filter(|&index| index == 0 || !is_late())
        .map_init(|| Kernel::new(scenarios), run_block)
        .collect();

    let shop = scenarios.shop;
    let replications = blocks.len() * LANES;
    let summarise = |plan: usize| {
        let samples = || blocks.iter().map(|block| &block[plan]);
        let of_objective = |at: usize| {
            estimate(samples().flat_map(|sample| sample.0[at].0).collect(), risk, objectives[at].offset(shop))
        };
        let of_job = |job: JobId| {
            let mean = |part: fn(&JobForecast) -> Option<f64>| {
                Some(samples().map(|sample| part(&sample.1[job])).sum::<Option<f64>>()? / replications as f64)
            };
            JobForecast {
                on_time: mean(|sums| Some(sums.on_time)).unwrap_or_default(),
                completion: shop.resolution.units(shop.origin) + mean(|sums| Some(sums.completion)).unwrap_or_default(),
                keeps_deadline: mean(|sums| sums.keeps_deadline),
                keeps_waits: mean(|sums| sums.keeps_waits),
            }
        };
        let jobs = shop.jobs.ids().map(of_job).collect();
        Forecast { estimates: (0..objectives.len()).map(of_objective).collect(), jobs }
    };
    (0..plans.len()).into_par_iter().map(summarise).collect()
}

/// When one job ends, over the first `replications` scenarios.
pub fn completion(scenarios: &Scenarios, plan: &ActivityList, job: JobId, replications: usize) -> Estimate {
    let run_block = |kernel: &mut Kernel, index: usize| {
        kernel.run(plan, &scenarios.block(index), &[], &mut []);
        kernel.completions(job).0
    };
    let blocks: Vec<_> =
        (0..replications / LANES).into_par_iter().map_init(|| Kernel::new(scenarios), run_block).collect();
    estimate(blocks.concat(), Risk::Mean, scenarios.shop.resolution.units(scenarios.shop.origin))
}

/// The risk measure of a sample, which it may reorder.
pub fn measure(sample: &mut [f32], risk: Risk) -> f64 {
    let count = sample.len();
    let (Risk::Quantile(level) | Risk::Cvar(level)) = risk else { return mean(sample) };
    let (_, &mut quantile, tail) = sample.select_nth_unstable_by(rank(count, level), f32::total_cmp);
    if matches!(risk, Risk::Quantile(_)) {
        return f64::from(quantile);
    }
    let excess: f64 = tail.iter().map(|&value| f64::from(value - quantile)).sum();
    f64::from(quantile) + excess / (count as f64 * (1.0 - level))
}

fn rank(count: usize, level: f64) -> usize {
    ((level * count as f64).ceil() as usize).clamp(1, count) - 1
}

fn mean(sample: &[f32]) -> f64 {
    sample.iter().map(|&value| f64::from(value)).sum::<f64>() / sample.len() as f64
}

fn std_dev(sample: &[f32]) -> f64 {
    let mean = mean(sample);
    let squares: f64 = sample.iter().map(|&value| (f64::from(value) - mean) * (f64::from(value) - mean)).sum();
    (squares / (sample.len() - 1) as f64).sqrt()
}

fn estimate(mut sample: Vec<f32>, risk: Risk, baseline: f64) -> Estimate {
    let value = baseline + measure(&mut sample, risk);
    sample.sort_unstable_by(f32::total_cmp);
    let count = sample.len();
    let spread = std_dev(&sample);
    let root = (count as f64).sqrt();
    let at = |level: f64| sample[rank(count, level)];
    let standard_error = match risk {
        Risk::Mean => spread / root,
        // The error is estimated from the order statistics that lie one binomial standard deviation to either side.
        Risk::Quantile(level) => {
            let half_width = (level * (1.0 - level)).sqrt() / root;
            f64::from(at(level + half_width) - at(level - half_width)) / 2.0
        }
        Risk::Cvar(level) => {
            let excess: Vec<f32> = sample.iter().map(|value| (value - at(level)).max(0.0)).collect();
            std_dev(&excess) / ((1.0 - level) * root)
        }
    };
    // For a level beyond nearly all of the sample, the error is estimated from the spread of this many outermost
    // values.
    const OUTERMOST: usize = 5;
    let standard_error = match risk {
        Risk::Quantile(level) | Risk::Cvar(level) if (1.0 - level) * (count as f64) < OUTERMOST as f64 => {
            standard_error.max(f64::from(sample[count - 1] - sample[count - OUTERMOST]))
        }
        _ => standard_error,
    };
    let percentiles = (1..100).map(|percent| baseline + f64::from(at(f64::from(percent) / 100.0))).collect();
    Estimate {
        value,
        standard_error,
        replications: count,
        mean: baseline + mean(&sample),
        std_dev: spread,
        percentiles,
    }
}
