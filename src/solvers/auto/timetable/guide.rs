//! A due date or the makespan leaves most jobs' completions free, so that a search would let them drift and waste the
//! shop's time, and would give up on a late job that only another's lateness can save. This cost of the search's own
//! rewards slack, the more the nearer a job is to its date, and raises the weights of the jobs that stay late, as
//! breakout local search does (Morris 1993).

use crate::model::{JobId, Objective, Time};
use crate::solvers::auto::engine::{Context, Goal};

/// In multiples of the cost scale: the most that slack is worth, and the most that being late costs beyond its true
/// cost.
const SLACK_REWARD: f64 = 0.3;
const LATENESS_TOLL: f64 = 3.0;
/// A sum of tardiness is searched with more heat, which a higher toll must withstand.
const TOLL_IN_A_SUM: f64 = 6.0;
/// In multiples of the cost scale, for a setup as long as a typical operation.
const SETUP_TOLL: f64 = 0.5;
/// What each try to help a late job adds to the factor on its cost, and the most that all add.
const PENALTY_PER_TRY: f64 = 0.01;
const MOST_PENALTY_WEIGHT: f64 = 5.0;

/// Where most jobs are late, tardiness leads the search well enough, and this share of the reward and the toll is left.
const LEAST_STRENGTH: f64 = 0.1;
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
    toll: f64,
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
            toll: if overload.is_some() { TOLL_IN_A_SUM } else { LATENESS_TOLL },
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
            return SLACK_REWARD * levelled;
        }
        let toll = self.toll * levelled;
        toll + self.penalty_weights.get(job.index()).map_or(0.0, |more| more * (toll + cost))
    }

    /// The cost of so much setup time, which is lost to all later work.
    #[inline]
    pub fn of_setups(&self, setup: Time) -> f64 {
        if self.dates.is_empty() { 0.0 } else { SETUP_TOLL * self.cost_scale * setup as f64 / self.typical_duration }
    }

    /// Does nothing for a guide that was given no penalty weights.
    pub fn raise_penalty(&mut self, job: JobId) {
        if let Some(more) = self.penalty_weights.get_mut(job.index()) {
            *more = (*more + PENALTY_PER_TRY).min(MOST_PENALTY_WEIGHT);
        }
    }
}
