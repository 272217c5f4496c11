//! Several objectives: as a front, in order, or by their weights.

use super::minimise::minimise;
use super::{exhaustive, front};
use crate::solvers::archive::{covers, precedes};
use crate::solvers::auto::engine::repair_weights;
use crate::solvers::auto::engine::{Allowance, Context, Goal, Rounds, Scored};

/// The best plan or the front, and whether that is proved.
pub fn search(
    context: &Context,
    rounds: &mut Rounds,
    mut seeds: Vec<Scored>,
    allowance: Allowance,
    size: usize,
) -> (Vec<Scored>, bool) {
    if let Some(ideal) = seeds
        .iter()
        .find(|seed| context.samples.is_none() && seed.violation == 0 && covers(&seed.values, context.bounds))
    {
        return (vec![ideal.clone()], true);
    }
    if let Some((mut all, is_complete)) = exhaustive::search(context, rounds, &seeds) {
        if is_complete {
            all.thin(
                if context.task.wants_front() { size } else { usize::MAX },
                repair_weights(context.task).as_deref(),
            );
            return (all.points.into_iter().map(|point| point.1).collect(), true);
        }
        seeds.extend(all.points.into_iter().map(|point| point.1));
    }
    if context.task.wants_front() {
        return front::search(context, rounds, seeds, allowance, size);
    }
    let (best, is_proved) = match &context.task.weights[..] {
        [] => in_order(context, rounds, seeds, allowance),
        weights => minimise(context, rounds, &Goal::weighted(context, weights.to_vec()), &seeds, allowance),
    };
    (vec![best], is_proved)
}

/// One objective after the other, each under the values that the earlier ones have reached.
fn in_order(context: &Context, rounds: &mut Rounds, mut seeds: Vec<Scored>, allowance: Allowance) -> (Scored, bool) {
    let best_of = |seeds: &[Scored]| {
        let best = seeds
            .iter()
            .filter(|seed| seed.violation == 0)
            .reduce(|best, next| if precedes(&next.values, &best.values) { next } else { best });
        best.expect("a search has a seed").clone()
    };
    let count = context.task.objectives.len();
    let end = rounds.spent() + allowance.effort(rounds);
    let mut is_proved = true;
    for stage in 0..count {
        let left = end.saturating_sub(rounds.spent());
        let allowance = match allowance {
            Allowance::Rest if stage + 1 == count => Allowance::Rest,
            _ => Allowance::Effort(if stage + 1 == count { left } else { left / 5 * 3 }),
        };
        let goal = Goal::under(context, stage, &best_of(&seeds).values);
        let (best, is_least) = minimise(context, rounds, &goal, &seeds, allowance);
        seeds.push(best);
        is_proved &= is_least;
    }
    // The last stage may have met its bound while an earlier one could still gain.
    while matches!(allowance, Allowance::Rest) && !is_proved && !rounds.is_over(context.control) {
        seeds = vec![best_of(&seeds)];
        let (best, proved) = in_order(context, rounds, seeds.clone(), Allowance::Effort(rounds.planned() / 4));
        seeds = vec![best];
        is_proved = proved;
    }
    (best_of(&seeds), is_proved)
}
