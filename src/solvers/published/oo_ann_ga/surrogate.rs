//! Trains the network on simulated random plans, and tests it on others.

use rayon::prelude::*;

use super::network::Network;
use super::{HIDDEN_UNITS, TRAINING_ITERATIONS, TRAINING_PLANS, TRAINING_REPLICATIONS, lbfgs};
use crate::model::ActivityList;
use crate::simulation::{CostSample, Scenarios, Stream, random, replicate};
use crate::solvers::published::ordinal::Strings;
use crate::solvers::{Answer, Control, Task};

pub struct Surrogate {
    network: Network,
    weights: Vec<f64>,
    /// The network learns standardised costs.
    mean: f64,
    spread: f64,
    /// Spearman's correlation between guessed and simulated costs, for plans that it was not trained on.
    pub rank_correlation: f64,
}

impl Surrogate {
    /// `None` when the run is stopped meanwhile.
    pub fn train(task: &Task, control: &Control, strings: &Strings) -> Option<Self> {
        let parameters = &task.parameters;
        let stopped = || control.stopped();
        let seen = parameters.count(&TRAINING_PLANS);
        let replications = parameters.count(&TRAINING_REPLICATIONS);
        control.report("sampling", 0.0);
        let plans: Vec<ActivityList> = (0..(seen + (seen / 10).max(2)) as u64)
            .into_par_iter()
            .filter(|_| !stopped())
            .map(|index| strings.random(&mut random(task.seed, &[0, index])))
            .collect();
        let scenarios = Scenarios::new(&task.shop, task.seed, Stream::Search, replications);
        let mut cost_samples = vec![CostSample::default(); plans.len()];
        let mut requests: Vec<_> =
            plans.iter().zip(&mut cost_samples).map(|(plan, cost_sample)| (plan, cost_sample, replications)).collect();
        control.count(plans.len() as u64, replicate(&scenarios, task.objectives[0], &mut requests, &stopped));
        let costs: Vec<f64> = cost_samples.iter().map(|cost_sample| cost_sample.moments.mean()).collect();
        for (plan, &cost) in plans.iter().zip(&costs).filter(|(_, cost)| cost.is_finite()) {
            control.offer(&[cost], || Answer::Plan(plan.clone()));
        }
        if stopped() {
            return None;
        }

        let mean = costs[..seen].iter().sum::<f64>() / seen as f64;
        let spread = (costs[..seen].iter().map(|cost| (cost - mean) * (cost - mean)).sum::<f64>() / seen as f64).sqrt();
        let samples: Vec<(&ActivityList, f64)> =
            plans[..seen].iter().zip(&costs).map(|(plan, cost)| (plan, (cost - mean) / spread.max(1e-9))).collect();
        let network = Network { inputs: task.shop.operations.len(), hidden: parameters.count(&HIDDEN_UNITS) };
        let iterations = parameters.count(&TRAINING_ITERATIONS);
        let weights = lbfgs::minimise(
            network.initial_weights(&mut random(task.seed, &[3])),
            |weights| network.loss_and_gradient(weights, &samples, &stopped),
            |iteration| {
                control.report("training", 0.1 + 0.6 * iteration as f64 / iterations as f64);
                iteration < iterations && !stopped()
            },
        );

        let mut surrogate = Self { network, weights, mean, spread, rank_correlation: 0.0 };
        let guesses: Vec<f64> =
            plans[seen..].par_iter().filter(|_| !stopped()).map(|plan| surrogate.guess(plan)).collect();
        surrogate.rank_correlation = rank_correlation(&guesses, &costs[seen..]);
        (!stopped()).then_some(surrogate)
    }

    pub fn guess(&self, plan: &ActivityList) -> f64 {
        self.mean + self.spread * self.network.output(&self.weights, plan, &mut vec![0.0; self.network.hidden])
    }
}

fn rank_correlation(a: &[f64], b: &[f64]) -> f64 {
    // Centred ranks; ties share their mean rank.
    let ranks = |values: &[f64]| -> Vec<f64> {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let twice = |value: &f64| sorted.partition_point(|x| x < value) + sorted.partition_point(|x| x <= value);
        values.iter().map(|value| twice(value) as f64 - values.len() as f64).collect()
    };
    let a = ranks(a);
    let b = ranks(b);
    lbfgs::dot(&a, &b) / (lbfgs::dot(&a, &a) * lbfgs::dot(&b, &b)).sqrt().max(1e-12)
}

#[cfg(test)]
mod tests {
    use super::rank_correlation;

    #[test]
    fn only_the_order_counts() {
        assert_eq!(rank_correlation(&[1.0, 2.0, 30.0], &[5.0, 6.0, 7.0]), 1.0);
        assert_eq!(rank_correlation(&[1.0, 2.0, 30.0], &[7.0, 6.0, 5.0]), -1.0);
        assert_eq!(rank_correlation(&[1.0, 2.0, 30.0], &[5.0, 7.0, 6.0]), 0.5);
    }
}
