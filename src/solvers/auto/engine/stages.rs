//! A search for one goal, as a sequence of rounds that each begin with the best plan so far.

use std::ops::Range;

use super::context::Context;
use super::goal::Goal;
use super::rounds::{Round, Rounds, Scored, Worker};

/// Smaller shops may be proved optimal by a complete search, however far their bound is.
const MOST_OPERATIONS_TO_PROVE: usize = 150;

pub struct Stages<'a> {
    pub context: &'a Context<'a>,
    pub rounds: &'a mut Rounds,
    pub goal: &'a Goal,
    pub best: Scored,
    /// A plan that breaks hard rules, but is better than the best even at their price. The next round starts from it.
    promising: Option<Scored>,
    /// Whether no plan costs less. Further rounds are then skipped.
    pub is_proved: bool,
}

impl<'a> Stages<'a> {
    pub fn new(context: &'a Context<'a>, rounds: &'a mut Rounds, goal: &'a Goal, seeds: &[Scored]) -> Self {
        let best = goal.best(seeds).clone();
        let mut stages =
            Self { context, rounds, goal, is_proved: goal.is_least(goal.cost_of(&best)), best, promising: None };
        seeds.iter().filter(|seed| seed.violation > 0).for_each(|seed| stages.offer(seed));
        stages
    }

    /// What the next round starts from.
    pub fn start(&self) -> &Scored {
        self.promising.as_ref().filter(|it| self.priced(it) < self.priced(&self.best)).unwrap_or(&self.best)
    }

    pub fn is_over(&self) -> bool {
        self.is_proved || self.rounds.is_over(self.context.control)
    }

    /// Lets every worker start from the best plan, and returns their results. The best result becomes the best plan,
    /// unless it is worse.
    pub fn round(&mut self, effort: u64, work: impl Fn(&Scored, &mut Worker) -> Scored + Sync) -> Vec<Scored> {
        if self.is_over() {
            return Vec::new();
        }
        if self.context.shop.operations.len() > MOST_OPERATIONS_TO_PROVE
            && self.goal.is_far_from_least(self.context, &self.best)
        {
            self.rounds.follow_clock();
        }
        let start = self.start().clone();
        self.promising = None;
        match self.rounds.run(self.context.control, effort, |worker| work(&start, worker)) {
            Round::Optimal(best) => {
                self.best = best;
                self.is_proved = true;
                Vec::new()
            }
            Round::Done(results) => {
                results.iter().rev().for_each(|result| self.offer(result));
                results
            }
        }
    }

    /// Spends `effort` in rounds of about `each`. Every round is told its effort, and which share of the whole it
    /// covers.
    pub fn in_rounds(&mut self, effort: u64, each: u64, mut round: impl FnMut(&mut Self, u64, Range<f64>)) {
        let began = self.rounds.spent();
        while let done = self.rounds.spent() - began
            && done < effort
            && !self.is_over()
        {
            let length = if effort - done < each + each / 2 { effort - done } else { each };
            round(self, length, done as f64 / effort as f64..(done + length) as f64 / effort as f64);
        }
    }

    pub fn offer(&mut self, plan: &Scored) {
        if self.goal.cost_of(plan) <= self.goal.cost_of(&self.best) {
            self.best = plan.clone();
            self.is_proved = self.goal.is_least(self.goal.cost_of(plan));
        } else if plan.violation > 0 && self.priced(plan) < self.priced(self.promising.as_ref().unwrap_or(&self.best)) {
            self.promising = Some(plan.clone());
        }
    }

    fn priced(&self, plan: &Scored) -> f64 {
        self.goal.priced(self.context, plan)
    }
}
