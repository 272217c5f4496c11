//! Plans for random durations in three stages, each more expensive per plan than the last: at mean durations, at padded
//! ones, and on scenarios.

use super::tradeoff::search;
use crate::model::Time;
use crate::solvers::auto::engine::{Allowance, Context, Rounds, Samples, Scored};
use crate::solvers::{Candidate, Found, Task};

pub fn plan(context: &Context, rounds: &mut Rounds, mut seeds: Vec<Scored>, size: usize) -> Found {
    let Some(samples) = Samples::new(context.task, context.control, rounds.planned(), &seeds[0].plan) else {
        return at_means_alone(context, rounds, seeds, size);
    };
    let sampled = Context { samples: Some(&samples), ..*context };
    seeds = sampled.rescore(seeds);
    let for_means = search_from(context, rounds, &seeds, rounds.planned() / 10, size);
    let plan_for_means = for_means.first().filter(|_| !context.task.wants_front()).map(|best| best.plan.clone());
    seeds.extend(sampled.rescore(for_means));
    if let Some(task) = padded(context.task) {
        context.control.note_improvement();
        let padded = Context::new(&task, context.control, context.bounds);
        let found = search_from(&padded, rounds, &seeds, rounds.planned() / 5 * 2, size);
        // Holds that suit padded durations may break a longest wait at the true ones.
        seeds.extend(
            found
                .into_iter()
                .map(|it| sampled.score(it.plan))
                .filter(|it| it.violation == 0)
                .inspect(|it| sampled.publish(it)),
        );
    }
    context.control.note_improvement();
    let (best, _) = search(&sampled, rounds, seeds, Allowance::Rest, size);
    Found { plan_for_means, ..Found::new(best.into_iter().map(Candidate::from), rounds.reason(false)) }
}

/// Searches at mean durations only, which is all that there is time for in a very large shop.
fn at_means_alone(context: &Context, rounds: &mut Rounds, seeds: Vec<Scored>, size: usize) -> Found {
    let show = |plan: &Scored| {
        if plan.violation == 0 {
            context.offer(plan);
        }
    };
    let shown = Context { audience: Some(&show), ..*context };
    let (best, _) = search(&shown, rounds, shown.rescore(seeds), Allowance::Rest, size);
    Found::new(best.into_iter().map(Candidate::from), rounds.reason(false))
}

fn search_from(context: &Context, rounds: &mut Rounds, seeds: &[Scored], effort: u64, size: usize) -> Vec<Scored> {
    let starts: Vec<Scored> = seeds.iter().map(|seed| context.score(seed.plan.clone())).collect();
    if starts.iter().all(|start| start.violation > 0) {
        Vec::new()
    } else {
        search(context, rounds, starts, Allowance::Effort(effort), size).0
    }
}

/// The task with a quarter of a standard deviation added to each duration, which stands in for the waits that chance
/// causes. `None` where durations vary so widely that no fixed ones say much.
fn padded(task: &Task) -> Option<Task> {
    let mut padded = task.clone();
    for mode in &mut padded.shop.modes {
        mode.duration += mode
            .distribution
            .as_ref()
            .map_or(0, |distribution| task.shop.resolution.ticks(distribution.spread() / 4.0).min(mode.duration));
    }
    let [before, after] = [task, &padded].map(|task| task.shop.modes.iter().map(|mode| mode.duration).sum::<Time>());
    (after > before && after - before < before / 8).then_some(padded)
}
