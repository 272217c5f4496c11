//! Minimises one goal with the searches that are strongest for it.

use super::fitted_rule;
use super::improvers::{Annealer, IteratedGreedy, TabuSearch};
use crate::model::{Feature, Objective, ShopKind};
use crate::solvers::auto::engine::{Context, Goal, Improver, Rounds, Scored, Span, Stages, evolve};
use crate::solvers::auto::{board, flow, graph, open};

/// The most effort for a search that only prepares another.
const PRELUDE: u64 = 100_000_000;

/// The best plan, never worse than a seed, and whether it is proved that none costs less.
pub fn minimise(context: &Context, rounds: &mut Rounds, goal: &Goal, seeds: &[Scored], span: Span) -> (Scored, bool) {
    let (effort, began) = (span.effort(rounds), rounds.spent());
    let mut stages = Stages::new(context, rounds, goal, seeds);
    if !stages.is_proved {
        context.control.report("searching", 0.0);
        let sole = goal.sole().filter(|_| context.samples.is_none());
        let improver = match context.shop.kind {
            ShopKind::Flow => begin_flow_shop(&mut stages, sole, effort),
            _ => begin_job_or_open_shop(&mut stages, sole, effort),
        };
        let left = effort.saturating_sub(stages.rounds.spent() - began);
        while context.shop.is_factory()
            && context.shop.kind != ShopKind::Flow
            && !stages.is_over()
            && board::suits_windows(&stages)
        {
            // Beyond the planned effort, only what time is left.
            let is_first = stages.rounds.spent() - began < effort;
            if !is_first && !matches!(span, Span::Rest) {
                return (stages.best, stages.is_proved);
            }
            board::anneal_in_windows(&mut stages, if is_first { left } else { left / 5 });
        }
        evolve(&mut stages, improver, if matches!(span, Span::Rest) { span } else { Span::Effort(left) });
    }
    (stages.best, stages.is_proved)
}

/// Runs the searches that come first, and returns the one for the rest of the time.
fn begin_flow_shop(stages: &mut Stages, sole: Option<Objective>, effort: u64) -> &'static dyn Improver {
    use Objective::{Makespan, MeanFlowTime, TotalCompletionTime, TotalFlowTime};
    if !stages.context.shop.is_plain_but_for(&[]) {
        return &Annealer;
    }
    if matches!(sole, Some(Makespan | TotalCompletionTime | TotalFlowTime | MeanFlowTime)) {
        flow::widening_beams(stages, sole == Some(Makespan), effort / 4 * 3);
    }
    if sole == Some(Makespan) { &IteratedGreedy } else { &Annealer }
}

/// As [`begin_flow_shop`].
fn begin_job_or_open_shop(stages: &mut Stages, sole: Option<Objective>, effort: u64) -> &'static dyn Improver {
    let (context, goal, shop) = (stages.context, stages.goal, stages.context.shop);
    if sole != Some(Objective::Makespan) || !graph::suits_tabu_search(shop) {
        if fitted_rule::suits(context, goal) {
            stages.round(effort / 10, |best, worker| fitted_rule::fit(context, goal, best, worker));
        }
        return &Annealer;
    }
    let may_propagate = !shop.has(Feature::Alternatives) && graph::suits_propagation(shop);
    if shop.kind == ShopKind::Open && !shop.has(Feature::Alternatives) {
        let share = if may_propagate { (effort / 20).min(PRELUDE) } else { effort / 4 * 3 };
        stages.round(share, |best, worker| open::repack(context, goal, best, worker));
    }
    if may_propagate {
        evolve(stages, &TabuSearch, Span::Effort((effort / 20).min(PRELUDE)));
        // Tabu search suits job shops better, so there propagation is mainly a try at a proof.
        let share = if shop.kind == ShopKind::Open { effort / 20 * 19 } else { effort / 4 };
        for halvings in (1..=6).rev() {
            stages.round(share >> halvings, |best, worker| graph::propagate(context, goal, best, worker));
        }
    }
    &TabuSearch
}
