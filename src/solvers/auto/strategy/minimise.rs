//! Minimises one goal: first on simpler shops, where stronger searches apply, and then on the real one.

use super::budget::Budget;
use super::improvers::Annealer;
use super::selection::{TINY, search, search_presolved};
use crate::model::Objective;
use crate::schedule::Timer;
use crate::solvers::auto::engine::{Allowance, Context, Goal, Improver, Rounds, Scored, Stages};
use crate::solvers::auto::presolve::Presolved;

/// The percent of the effort for tardiness alone, where earliness costs little.
const WITHOUT_EARLINESS: u64 = 25;
/// The percent of the effort for searches that do not count changes, where changes cost next to nothing.
const FREE_OF_CHANGES: u64 = 80;
/// Where changes have a price, two runs with these percents of the effort search near the baseline first.
const NEAR_THE_BASELINE: [u64; 2] = [10, 20];
/// If the second still gains this share of the cost, the effort is too short to spend any elsewhere.
const STEEP_GAIN: f64 = 0.33;
/// Each try far from the baseline has a percent for searches that do not count changes, and one for taking back the
/// changes that do not pay.
const FAR_FROM_THE_BASELINE: [(u64, u64); 2] = [(12, 8), (20, 10)];
/// The workers' heats for taking changes back. Which is better depends on the shop.
const HEATS_TO_TAKE_BACK: [f64; 2] = [0.8, 0.2];
/// The search near the baseline is expected to gain so many times its last gain again.
const GAINS_TO_COME: f64 = 2.0;

/// The best plan, never worse than a seed, and whether it is proved that none costs less.
pub fn minimise(
    context: &Context,
    rounds: &mut Rounds,
    goal: &Goal,
    seeds: &[Scored],
    allowance: Allowance,
) -> (Scored, bool) {
    let budget = Budget::new(rounds, allowance);
    let mut stages = Stages::new(context, rounds, goal, seeds);
    if !stages.is_proved {
        context.control.report("searching", 0.0);
        // Effort is left for the real shop only if nothing better can be found in the presolved one.
        if let Some(presolved) = Presolved::new(context, goal, &stages.best) {
            search_presolved(&mut stages, &presolved, budget);
        }
        let mut far = None;
        if let Some(baseline) = &context.shop.baseline
            && baseline.at_stake().frozen == 0
            && goal.is_free_of_caps()
            && context.samples.is_none()
        {
            if goal.is_steady(context) {
                far = search_near_and_far(&mut stages, budget);
            } else {
                let share = Budget::new(stages.rounds, Allowance::Effort(budget.percent(&stages, FREE_OF_CHANGES)));
                search_presolved(&mut stages, &Presolved::without_baseline(context.task), share);
            }
        }
        if is_mostly_tardiness(&stages) {
            let share = Budget::new(stages.rounds, Allowance::Effort(budget.percent(&stages, WITHOUT_EARLINESS)));
            search_presolved(&mut stages, &Presolved::without_earliness(context.task), share);
        }
        search(&mut stages, budget);
        far.iter().for_each(|far| stages.offer(far));
    }
    (stages.best, stages.is_proved)
}

/// Only annealing counts changes, and it stays near the baseline. After a large disturbance a distant plan may be worth
/// its changes, so the stronger searches try for one, for as long as that pays.
///
/// No search finds its way back from such a plan. So it becomes the best one only if it beats what the near search is
/// likely to reach. It is also returned, to be compared at the end.
fn search_near_and_far(stages: &mut Stages, budget: Budget) -> Option<Scored> {
    let context = stages.context;
    let goal = stages.goal;
    let percent = budget.percent(stages, 1);
    let share = |stages: &Stages, share: u64| Budget::new(stages.rounds, Allowance::Effort(share * percent));
    let [earlier, near] = NEAR_THE_BASELINE.map(|part| {
        search(stages, share(stages, part));
        goal.cost_of(&stages.best)
    });
    if stages.is_over() || earlier - near > STEEP_GAIN * near {
        return None;
    }
    let expected = near - GAINS_TO_COME * (earlier - near);
    let without_baseline = Presolved::without_baseline(context.task);
    let mut far = Stages::new(context, stages.rounds, goal, std::slice::from_ref(&stages.best));
    for (free, back) in FAR_FROM_THE_BASELINE {
        let to_beat = expected.min(goal.cost_of(&far.best));
        let budget = share(&far, free);
        let found = search_presolved(&mut far, &without_baseline, budget);
        far.round(back * percent, |_, worker| {
            Annealer.improve(context, goal, &found.plan, HEATS_TO_TAKE_BACK[worker.index % 2], worker)
        });
        if far.is_over() || goal.cost_of(&far.best) >= to_beat {
            break;
        }
    }
    let far = far.best;
    if goal.cost_of(&far) < expected {
        stages.offer(&far);
    }
    Some(far)
}

/// Whether the goal is earliness and tardiness, of which the best plan so far has mostly the latter.
fn is_mostly_tardiness(stages: &Stages) -> bool {
    const MOSTLY: f64 = 0.85;
    let Context { shop, samples, .. } = *stages.context;
    let outcome = || Timer::outcome(shop, &stages.best.plan);
    stages.goal.sole() == Some(Objective::EarlinessTardiness)
        && samples.is_none()
        && shop.operations.len() > TINY
        && Objective::TotalWeightedTardiness.value(shop, &outcome())
            > MOSTLY * Objective::EarlinessTardiness.value(shop, &outcome())
}
