//! How the annealer learns what a plan costs.

use super::context::Context;
use super::effort;
use super::goal::Goal;
use super::neighbourhood::Neighbourhood;
use super::rounds::Worker;

pub trait Evaluator {
    /// Called as a search advances from 0 to 1. Returns true when earlier costs are no longer comparable.
    fn advance(&mut self, _progress: f64, _worker: &mut Worker) -> bool {
        false
    }

    /// Writes the current plan's values and returns its energy, or `None` once that is surely more than `most`. Each
    /// tick of violation costs `price`.
    fn energy(
        &mut self,
        neighbourhood: &impl Neighbourhood,
        goal: &Goal,
        price: f64,
        most: f64,
        values: &mut [f64],
        worker: &mut Worker,
    ) -> Option<f64>;

    /// Makes the plan that was last evaluated the current one.
    fn accept(&mut self) {}
}

/// Evaluates plans at mean durations.
pub struct AtMeans<'a>(pub &'a Context<'a>);

impl Evaluator for AtMeans<'_> {
    #[inline]
    fn energy(
        &mut self,
        neighbourhood: &impl Neighbourhood,
        goal: &Goal,
        price: f64,
        _: f64,
        values: &mut [f64],
        worker: &mut Worker,
    ) -> Option<f64> {
        let context = self.0;
        let outcome = neighbourhood.outcome();
        outcome.write_values(context.shop, &context.task.objectives, values);
        worker.spent += effort::of(values.len() * (context.shop.jobs.len() + 5), effort::anneal::VALUE_PER_JOB);
        if goal.seeks_feasibility() {
            return Some(goal.cost(values, outcome.violation) + goal.change_price(context) * outcome.changes as f64);
        }
        Some(
            goal.sum(values)
                + goal.penalty(values)
                + goal.slope(context, outcome)
                + neighbourhood.guidance()
                + price * outcome.violation as f64,
        )
    }
}
