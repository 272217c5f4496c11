//! What an algorithm is asked, and what it hands back.

use std::sync::Arc;

use serde_json::{Map, Value};

use super::{Algorithm, Parameters, StopReason};
use crate::model::{ActivityList, Baseline, Objective, Risk, Schedule, ScheduledOperation, Shop, named};
use crate::schedule::Timer;

named!(Tradeoff { Pareto = "pareto", Lexicographic = "lexicographic", Weighted = "weighted" });
named!(Align { Early = "early", Late = "late" });

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stop {
    pub seconds: Option<f64>,
    pub iterations: Option<u64>,
    pub unimproved_seconds: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Task {
    pub shop: Shop,
    pub algorithm: Algorithm,
    pub parameters: Parameters,
    pub objectives: Vec<Objective>,
    pub tradeoff: Tradeoff,
    /// One per objective with a weighted trade-off, and otherwise empty.
    pub weights: Vec<f64>,
    pub align: Align,
    pub stop: Stop,
    pub seed: u64,
    pub threads: usize,
    pub insert_idle: bool,
    pub risk: Risk,
    /// An earlier schedule, as far as its operations are still in the shop.
    pub warm_start: Vec<ScheduledOperation>,
    /// That schedule, to count changes against. Where those count in the search, the shop has it too.
    pub baseline: Option<Baseline>,
    /// Empty, or a schedule of this very shop that keeps its hard rules.
    pub head_start: Vec<ScheduledOperation>,
    /// The schedule that is to be the answer without a search, if it keeps the hard rules.
    pub kept: Option<Kept>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kept {
    /// It slips as far as it must.
    WarmStart,
    HeadStart,
}

impl Task {
    pub fn wants_front(&self) -> bool {
        self.objectives.len() > 1 && self.tradeoff == Tradeoff::Pareto
    }

    pub fn change_cost(&self) -> f64 {
        self.shop.baseline.as_ref().map_or(0.0, |baseline| baseline.price)
    }

    /// Makes the search count its changes, at a price.
    pub fn mind_changes(&mut self, price: f64) {
        self.shop.baseline = self.baseline.clone().map(|mut baseline| {
            // The shop floor expects overdue work to keep its place too, although moving it is not reported as a
            // change.
            if !self.objectives.contains(&Objective::PlanChanges) {
                baseline.count_overdue(&self.shop);
            }
            Arc::new(Baseline { price, ..baseline })
        });
    }

    /// Whether holding work back is allowed, and could pay.
    pub fn may_hold(&self) -> bool {
        let minds_earliness = self.shop.jobs.iter().any(|job| job.due.is_some() && job.earliness_weight > 0.0);
        self.insert_idle && minds_earliness && self.objectives.contains(&Objective::EarlinessTardiness)
    }

    /// Whether `auto` splits its operations.
    pub fn is_split(&self) -> bool {
        self.shop.preemptive
            && self.shop.is_plain_but_for(&[])
            && !self.shop.is_random()
            && self.shop.baseline.is_none()
    }

    /// A search's values as users see them.
    pub fn reported(&self, values: &[f64]) -> Vec<f64> {
        self.objectives.iter().zip(values).map(|(objective, &value)| objective.reported(&self.shop, value)).collect()
    }

    /// The plan with its values at mean durations; `None` if it breaks a hard rule.
    pub fn candidate(&self, plan: ActivityList) -> Option<Candidate> {
        let outcome = Timer::outcome(&self.shop, &plan);
        let values = outcome.values(&self.shop, &self.objectives);
        (outcome.violation == 0).then_some(Candidate { values, answer: Answer::Plan(plan) })
    }

    pub fn split_candidate(&self, schedule: Schedule) -> Candidate {
        let values = schedule.outcome(&self.shop).values(&self.shop, &self.objectives);
        Candidate { values, answer: Answer::Split(schedule) }
    }

    /// An algorithm's own number of rounds, or fewer if the stop rule says so, with the reason for ending there.
    pub fn rounds(&self, own: usize) -> (usize, StopReason) {
        match self.stop.iterations {
            Some(limit) if limit < own as u64 => (limit as usize, StopReason::IterationLimit),
            _ => (own, StopReason::Completed),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Plan(ActivityList),
    /// A preemptive schedule, which no order of whole operations describes. Its times count from the shop's origin.
    Split(Schedule),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    /// One per objective, as the search saw them.
    pub values: Vec<f64>,
    pub answer: Answer,
}

#[derive(Debug)]
pub struct Found {
    /// Dominated ones may be among them.
    pub candidates: Vec<Candidate>,
    /// Why it ended, unless the control stopped it. `Optimal` claims a proof.
    pub reason: StopReason,
    /// What the search proved beyond the general bounds.
    pub bounds: Vec<(Objective, f64)>,
    pub statistics: Map<String, Value>,
    /// With random durations: the best plan found for mean durations, to compare with.
    pub plan_for_means: Option<ActivityList>,
    /// The plan that breaks the hard rules least, to say why there is no candidate.
    pub closest: Option<ActivityList>,
}

impl Found {
    pub fn new(candidates: impl IntoIterator<Item = Candidate>, reason: StopReason) -> Self {
        let candidates = candidates.into_iter().collect();
        Self { candidates, reason, bounds: Vec::new(), statistics: Map::new(), plan_for_means: None, closest: None }
    }

    pub fn with(mut self, statistic: &str, value: impl Into<Value>) -> Self {
        self.statistics.insert(statistic.into(), value.into());
        self
    }
}
