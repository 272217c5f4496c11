//! Judging plans on scenarios. A move races the current plan over the same scenarios, block by block, and is dropped
//! as soon as it has clearly lost. The sample is replaced, and grows, as the search cools, so no plan is fitted to it.

use rand::RngExt;

use super::effort;
use super::evaluator::Evaluator;
use super::goal::Goal;
use super::neighbourhood::Neighbourhood;
use super::rounds::Worker;
use super::samples::{Samples, column};
use crate::model::{ActivityList, Risk};
use crate::simulation::{Kernel, LANES, Lanes, Moments, measure};

/// The costs that a risk measure responds to, and the share of the scenarios that have them.
#[derive(Clone, Copy)]
struct Band {
    low: f32,
    high: f32,
    share: f32,
}

pub struct Race<'a> {
    samples: &'a Samples<'a>,
    kernel: Kernel<'a>,
    fewest_blocks: usize,
    most_blocks: usize,
    stage: Option<usize>,
    blocks: Vec<usize>,
    plan: ActivityList,
    /// Each objective's costs, block by block, for the current plan and for the one last evaluated.
    current: Vec<Lanes>,
    challenger: Vec<Lanes>,
    bands: [Vec<Band>; 2],
    /// The weighted sum of the current plan's values, and the challenger's.
    sums: [f64; 2],
}

impl<'a> Race<'a> {
    const STAGES: usize = 12;

    pub fn new(samples: &'a Samples<'a>, budget: u64) -> Self {
        // A tail holds few scenarios, so it needs a larger sample.
        let for_tail = if samples.task.risk == Risk::Mean { 1 } else { 3 };
        let affordable = budget / (samples.block_effort * 60 * samples.task.shop.operations.len() as u64);
        Self {
            samples,
            kernel: Kernel::new(&samples.search),
            fewest_blocks: for_tail,
            most_blocks: (for_tail * (affordable as usize).clamp(2, 48)).min(samples.search_blocks),
            stage: None,
            blocks: Vec::new(),
            plan: ActivityList::default(),
            current: Vec::new(),
            challenger: Vec::new(),
            bands: [Vec::new(), Vec::new()],
            sums: [0.0; 2],
        }
    }

    /// To first order, how much the goal rises in each scenario of a block.
    fn rise(&self, goal: &Goal, first: usize) -> Lanes {
        let mut rise = Lanes::ZERO;
        for (at, (band, &weight)) in self.bands[0].iter().zip(&goal.weights).enumerate() {
            let felt = |cost: f32| {
                if cost < band.low {
                    band.low
                } else if cost > band.high {
                    band.high
                } else {
                    cost
                }
            };
            let change = self.challenger[first + at].zip(self.current[first + at], |new, old| felt(new) - felt(old));
            rise = rise + change * (weight as f32 / band.share);
        }
        rise
    }

    fn value_and_band(&self, objective: usize, objectives: usize) -> (f64, Band) {
        let sample = || column(&self.challenger, objective, objectives);
        match self.samples.task.risk {
            Risk::Mean => {
                let total = self.challenger.iter().skip(objective).step_by(objectives).fold(Lanes::ZERO, |a, &b| a + b);
                (
                    total.sums().0 / (self.blocks.len() * LANES) as f64,
                    Band { low: f32::MIN, high: f32::MAX, share: 1.0 },
                )
            }
            Risk::Cvar(level) => {
                let mut sample = sample();
                let low = measure(&mut sample, Risk::Quantile(level)) as f32;
                (measure(&mut sample, Risk::Cvar(level)), Band { low, high: f32::MAX, share: 1.0 - level as f32 })
            }
            // The mean of the costs around the quantile is steadier than that one scenario.
            Risk::Quantile(level) => {
                let mut sample = sample();
                let half = level.min(1.0 - level) / 2.0;
                let [low, high] =
                    [level - half, level + half].map(|edge| measure(&mut sample, Risk::Quantile(edge)) as f32);
                let inside = sample.iter().filter(|cost| (low..=high).contains(cost));
                let (sum, count) = inside.fold((0.0, 0.0), |(sum, count), &cost| (sum + f64::from(cost), count + 1.0));
                (sum / count, Band { low, high, share: 2.0 * half as f32 })
            }
        }
    }
}

impl Evaluator for Race<'_> {
    fn advance(&mut self, progress: f64, worker: &mut Worker) -> bool {
        let stage = ((progress * Self::STAGES as f64) as usize).min(Self::STAGES - 1);
        if self.stage.replace(stage) == Some(stage) {
            return false;
        }
        let count =
            (self.most_blocks >> ((Self::STAGES - 1 - stage) * 2 / 3)).max(self.most_blocks.min(self.fewest_blocks));
        let first = worker.random.random_range(0..self.samples.search_blocks);
        self.blocks = (first..first + count).map(|index| index % self.samples.search_blocks).collect();
        self.current = vec![Lanes::ZERO; count * self.samples.task.objectives.len()];
        self.challenger = self.current.clone();
        true
    }

    fn energy(
        &mut self,
        neighbourhood: &impl Neighbourhood,
        goal: &Goal,
        _: f64,
        most: f64,
        values: &mut [f64],
        worker: &mut Worker,
    ) -> Option<f64> {
        /// A move is dropped once it is behind by this many standard errors.
        const CONFIDENCE: f64 = 1.5;
        if neighbourhood.outcome().violation > 0 {
            return None;
        }
        worker.spent += neighbourhood.write_plan(&mut self.plan);
        let objectives = &self.samples.task.objectives;
        let mut rise = Moments::default();
        for (done, &index) in self.blocks.iter().enumerate() {
            let first = done * objectives.len();
            let costs = &mut self.challenger[first..first + objectives.len()];
            self.kernel.run(&self.plan, &self.samples.search.block(index), objectives, costs);
            worker.spent += self.samples.block_effort + effort::race::BLOCK;
            worker.replications += LANES as u64;
            if most.is_finite() {
                rise.add(Moments::new(LANES, self.rise(goal, first).sums()));
                if self.sums[0] + rise.mean() - CONFIDENCE * (rise.variance() / rise.count as f64).sqrt() > most {
                    return None;
                }
            }
        }
        self.bands[1].clear();
        for (at, value) in values.iter_mut().enumerate() {
            let band;
            (*value, band) = self.value_and_band(at, objectives.len());
            self.bands[1].push(band);
        }
        let per_block = if self.samples.task.risk == Risk::Mean {
            effort::race::MEAN_PER_BLOCK
        } else {
            effort::race::TAIL_PER_BLOCK
        };
        worker.spent += effort::of(self.challenger.len(), per_block);
        self.sums[1] = goal.sum(values);
        Some(self.sums[1] + goal.penalty(values))
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.current, &mut self.challenger);
        self.bands.swap(0, 1);
        self.sums.swap(0, 1);
    }
}
