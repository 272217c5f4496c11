//! Minimises one goal with the searches that are strongest for it.

use super::goal::{Goal, Scored};
use super::population::{Improver, evolve};
use super::rounds::{Context, Round, Rounds, Worker};
use super::{fitted_rule, flow, graph};
use crate::model::{Feature, Objective, ShopKind};

/// How long a search may take.
#[derive(Clone, Copy)]
pub enum Span {
    Effort(u64),
    /// Until the run ends.
    Rest,
}

impl Span {
    /// What to pace the search by.
    pub fn effort(self, rounds: &Rounds) -> u64 {
        match self {
            Self::Effort(effort) => effort,
            Self::Rest => rounds.planned().saturating_sub(rounds.spent()).max(rounds.planned() / 10),
        }
    }
}

/// A search's best plan: `Err` once it is proved that none costs less, which ends the search.
pub type Progress = Result<Scored, Scored>;

/// The best plan, never worse than a seed, and whether it is proved that none costs less.
pub fn minimise(context: &Context, rounds: &mut Rounds, goal: &Goal, seeds: &[Scored], span: Span) -> (Scored, bool) {
    let best = goal.best(seeds).clone();
    if goal.is_least(goal.cost_of(&best)) {
        return (best, true);
    }
    context.control.report("searching", 0.0);
    match (Stages { context, rounds, goal }).run(best, span) {
        Ok(best) => (best, false),
        Err(best) => (best, true),
    }
}

pub struct Stages<'a> {
    pub context: &'a Context<'a>,
    pub rounds: &'a mut Rounds,
    pub goal: &'a Goal,
}

impl Stages<'_> {
    fn run(&mut self, mut best: Scored, span: Span) -> Progress {
        let (context, shop, goal) = (self.context, self.context.shop, self.goal);
        let (effort, began) = (span.effort(self.rounds), self.rounds.spent());
        let sole = self.goal.sole().filter(|_| context.samples.is_none());
        let is_makespan = sole == Some(Objective::Makespan);
        let mut improver = Improver::Annealing;

        if shop.kind == ShopKind::Flow && shop.is_plain_but_for(&[]) {
            use Objective::{MeanFlowTime, TotalCompletionTime, TotalFlowTime};
            if is_makespan || matches!(sole, Some(TotalCompletionTime | TotalFlowTime | MeanFlowTime)) {
                best = flow::widening_beams(self, best, is_makespan, effort / 4 * 3)?;
            }
            if is_makespan {
                improver = Improver::IteratedGreedy;
            }
        } else if shop.kind != ShopKind::Flow && is_makespan && graph::suits_tabu_search(shop) {
            improver = Improver::Tabu;
            if shop.kind == ShopKind::Open && !shop.has(Feature::Alternatives) {
                let share =
                    if graph::suits_propagation(shop) { (effort / 20).min(100_000_000) } else { effort / 4 * 3 };
                best = self.round(best, share, |best, worker| graph::repack(context, goal, best, worker))?;
            }
            if !shop.has(Feature::Alternatives) && graph::suits_propagation(shop) {
                best = evolve(self, best, improver, Span::Effort((effort / 20).min(100_000_000)))?;
                // Tabu search suits job shops better, so there propagation is mainly a try at a proof.
                let share = if shop.kind == ShopKind::Open { effort / 20 * 19 } else { effort / 4 };
                for halvings in (1..=6).rev() {
                    best = self
                        .round(best, share >> halvings, |best, worker| graph::propagate(context, goal, best, worker))?;
                }
            }
        } else if shop.kind != ShopKind::Flow && fitted_rule::suits(context, goal) {
            best = self.round(best, effort / 10, |best, worker| fitted_rule::fit(context, goal, best, worker))?;
        }
        let left = effort.saturating_sub(self.rounds.spent() - began);
        evolve(self, best, improver, if matches!(span, Span::Rest) { span } else { Span::Effort(left) })
    }

    /// Lets every worker start from `best`, and keeps the best of all; of equals, the newest.
    pub fn round(
        &mut self,
        best: Scored,
        effort: u64,
        work: impl Fn(&Scored, &mut Worker) -> Scored + Sync,
    ) -> Progress {
        if self.rounds.is_over(self.context) {
            return Ok(best);
        }
        match self.rounds.run(self.context, effort, |worker| work(&best, worker)) {
            Round::Settled(best) => Err(best),
            Round::Done(mut results) => {
                results.push(best);
                Ok(self.goal.best(&results).clone())
            }
        }
    }
}
