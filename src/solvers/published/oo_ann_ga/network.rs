//! One layer of tanh units and a linear output. Input i is operation i's position in the plan, scaled to -1..1.

use rand::RngExt;
use rayon::prelude::*;

use super::lbfgs::{add_scaled, dot};
use crate::model::ActivityList;
use crate::simulation::Random;

/// Its weights lie in rows of `hidden`: one row per input, the units' biases, the output's weights; then its bias.
pub struct Network {
    pub inputs: usize,
    pub hidden: usize,
}

impl Network {
    pub fn initial_weights(&self, random: &mut Random) -> Vec<f64> {
        let fan_in = |index: usize| if index < self.inputs * self.hidden { self.inputs } else { self.hidden };
        let count = (self.inputs + 2) * self.hidden + 1;
        (0..count).map(|index| random.random_range(-1.0..1.0) * (3.0 / fan_in(index) as f64).sqrt()).collect()
    }

    fn row(&self, row: usize) -> std::ops::Range<usize> {
        row * self.hidden..(row + 1) * self.hidden
    }

    fn inputs(&self, plan: &ActivityList) -> impl Iterator<Item = (usize, f64)> {
        let step = 2.0 / self.inputs as f64;
        plan.mode_ids.iter().enumerate().map(move |(position, &input)| (input.index(), position as f64 * step - 1.0))
    }

    /// Leaves the units' activations in `units`.
    pub fn output(&self, weights: &[f64], plan: &ActivityList, units: &mut [f64]) -> f64 {
        units.copy_from_slice(&weights[self.row(self.inputs)]);
        for (input, value) in self.inputs(plan) {
            add_scaled(units, value, &weights[self.row(input)]);
        }
        units.iter_mut().for_each(|unit| *unit = 1.0 - 2.0 / (libm::exp(2.0 * *unit) + 1.0));
        dot(units, &weights[self.row(self.inputs + 1)]) + weights[weights.len() - 1]
    }

    /// Half the mean squared error, and its gradient by backpropagation.
    pub fn loss_and_gradient(
        &self,
        weights: &[f64],
        samples: &[(&ActivityList, f64)],
        stopped: &(impl Fn() -> bool + Sync),
    ) -> (f64, Vec<f64>) {
        // A fixed number of parts, summed in order, keeps the result the same on any number of threads.
        const PARTS: usize = 16;
        let share = 1.0 / samples.len() as f64;
        let of_part = |part: &[(&ActivityList, f64)]| {
            let mut loss = 0.0;
            let mut gradient = vec![0.0; weights.len()];
            let mut units = vec![0.0; self.hidden];
            for &(plan, target) in part.iter().take_while(|_| !stopped()) {
                let error = self.output(weights, plan, &mut units) - target;
                loss += share * error * error / 2.0;
                gradient[weights.len() - 1] += share * error;
                add_scaled(&mut gradient[self.row(self.inputs + 1)], share * error, &units);
                for (unit, weight) in units.iter_mut().zip(&weights[self.row(self.inputs + 1)]) {
                    *unit = share * error * weight * (1.0 - *unit * *unit);
                }
                for (input, value) in self.inputs(plan).chain([(self.inputs, 1.0)]) {
                    add_scaled(&mut gradient[self.row(input)], value, &units);
                }
            }
            (loss, gradient)
        };
        let parts: Vec<_> = samples.par_chunks(samples.len().div_ceil(PARTS)).map(of_part).collect();
        parts.into_iter().fold((0.0, vec![0.0; weights.len()]), |(loss, mut gradient), part| {
            add_scaled(&mut gradient, 1.0, &part.1);
            (loss + part.0, gradient)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::ModeId;
    use crate::simulation::random;

    #[test]
    fn the_gradient_matches_central_differences() {
        let network = Network { inputs: 4, hidden: 3 };
        let plans =
            [[0, 1, 2, 3], [2, 0, 3, 1], [3, 2, 1, 0]].map(|order| ActivityList::new(order.map(ModeId::new).into()));
        let samples: Vec<_> = plans.iter().zip([0.5, -1.0, 2.0]).collect();
        let weights = network.initial_weights(&mut random(1, &[]));
        let (_, gradient) = network.loss_and_gradient(&weights, &samples, &|| false);
        for (index, slope) in gradient.into_iter().enumerate() {
            let loss = |step: f64| {
                let mut moved = weights.clone();
                moved[index] += step;
                network.loss_and_gradient(&moved, &samples, &|| false).0
            };
            let measured = (loss(1e-5) - loss(-1e-5)) / 2e-5;
            assert!(slope != 0.0 && (slope - measured).abs() < 1e-7, "weight {index}: {slope} against {measured}");
        }
    }
}
