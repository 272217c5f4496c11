//! A due date or the makespan leaves most jobs' completions free, so that a search would let them drift and waste the
//! shop's time, and would give up on a late job that only another's lateness can save. This cost of the search's own
//! rewards slack, the more the nearer a job is to its date, and raises the weights of the jobs that stay late, as
//! breakout local search does (Morris 1993).

use crate::model::{JobId, Objective, Time};
use crate::solvers::auto::engine::{Context, Goal};

/// The guide's rewards and tolls, in multiples of the cost scale.
#[derive(Clone, Copy)]
struct Weights {
    /// The most that slack is worth.
    slack_reward: f64,
    /// The most that being late costs beyond its true cost.
    lateness_toll: f64,
    /// For a setup as long as a typical operation.
    setup_toll: f64,
    /// What each try to help a late job adds to the factor on its cost.
    penalty_per_try: f64,
}

const USUAL: Weights = Weights { slack_reward: 0.3, lateness_toll: 3.0, setup_toll: 0.5, penalty_per_try: 0.01 };
/// A sum of tardiness is searched with more heat, which a higher toll must withstand.
const IN_A_SUM: Weights = Weights { slack_reward: 0.07, lateness_toll: 13.0, setup_toll: 0.4, penalty_per_try: 0.04 };
/// The most that all tries add to the factor on a job's cost.
const MOST_PENALTY_WEIGHT: f64 = 5.0;

/// Where most jobs are late, tardiness leads the search well enough, and this share of the reward and the toll is left.
const LEAST_STRENGTH: f64 = 0.05;
/// Of a change against an earlier plan, in multiples of the cost scale.
const LEAST_GUIDED_PRICE: f64 = 0.1;

pub struct Guide<'a> {
    /// Per job, its date; empty where the goal needs no guide.
    dates: Vec<Option<Time>>,
    /// Per job, how much its cost counts beyond its worth.
    penalty_weights: &'a mut [f64],
    /// Slack or lateness of this length has half of the reward or toll.
    typical_duration: f64,
    cost_scale: f64,
    /// The share of the reward and the toll that applies.
    strength: f64,
    weights: Weights,
}

impl<'a> Guide<'a> {
    pub fn new(context: &Context, goal: &Goal, overload: Option<f64>, penalty_weights: &'a mut [f64]) -> Self {
        let shop = context.shop;
        let leaves_free =
            |it: Objective| it != Objective::EarlinessTardiness && (it.needs_due_dates() || it.is_maximum());
        // Its rewards would drown a price that only breaks ties.
        let price = goal.change_price(context);
        let is_only_undoing = price > 0.0 && price < LEAST_GUIDED_PRICE * goal.cost_scale(context);
        let main = goal.main().filter(|&main| leaves_free(main) && context.samples.is_none() && !is_only_undoing);
        let dates = main.iter().flat_map(|main| shop.jobs.iter().map(move |job| main.date(shop, job))).collect();
        Self {
            strength: (1.0 - overload.unwrap_or(0.0)).max(LEAST_STRENGTH),
            weights: if overload.is_some() { IN_A_SUM } else { USUAL },
            dates,
            penalty_weights,
            typical_duration: context.typical_duration as f64,
            cost_scale: goal.cost_scale(context),
        }
    }

    /// For a completion whose true cost is `cost`.
    #[inline]
    pub fn at(&self, job: JobId, completion: Time, cost: f64) -> f64 {
        let Some(&Some(date)) = self.dates.get(job.index()) else { return 0.0 };
        let late = (completion - date) as f64;
        let levelled = self.strength * self.cost_scale * late / (late.abs() + self.typical_duration);
        if late <= 0.0 {
            return self.weights.slack_reward * levelled;
        }
        let toll = self.weights.lateness_toll * levelled;
        toll + self.penalty_weights.get(job.index()).map_or(0.0, |more| more * (toll + cost))
    }

    /// The cost of so much setup time, which is lost to all later work.
    #[inline]
    pub fn of_setups(&self, setup: Time) -> f64 {
        if self.dates.is_empty() {
            0.0
        } else {
            self.weights.setup_toll * self.cost_scale * setup as f64 / self.typical_duration
        }
    }

    /// Does nothing for a guide that was given no penalty weights.
    pub fn raise_penalty(&mut self, job: JobId) {
        if let Some(more) = self.penalty_weights.get_mut(job.index()) {
            *more = (*more + self.weights.penalty_per_try).min(MOST_PENALTY_WEIGHT);
        }
    }
}
