//! Plans for random durations in three steps, each dearer per plan than the last: at mean durations, at padded ones,
//! and on scenarios.

use super::goal::Scored;
use super::minimise::Span;
use super::rounds::{Context, Rounds};
use super::sampled::Samples;
use super::search;
use crate::model::{Time, from_units};
use crate::solvers::{Candidate, Found, Task};

pub fn plan(context: &Context, rounds: &mut Rounds, mut seeds: Vec<Scored>) -> Found {
    let samples = Samples::new(context.task, rounds.planned());
    let sampled = Context { samples: Some(&samples), ..*context };
    seeds = sampled.rescore(seeds);
    let for_means = search_from(context, rounds, &seeds, rounds.planned() / 10);
    let plan_for_means = for_means.first().filter(|_| !context.task.wants_front()).map(|best| best.plan.clone());
    seeds.extend(sampled.rescore(for_means));
    if let Some(task) = padded(context.task) {
        context.control.note_improvement();
        let padded = Context::new(&task, context.control, context.bounds);
        seeds.extend(sampled.rescore(search_from(&padded, rounds, &seeds, rounds.planned() / 5 * 2)));
    }
    context.control.note_improvement();
    let (best, _) = search(&sampled, rounds, seeds, Span::Rest);
    Found { plan_for_means, ..Found::new(best.into_iter().map(Candidate::from), rounds.reason()) }
}

fn search_from(context: &Context, rounds: &mut Rounds, seeds: &[Scored], effort: u64) -> Vec<Scored> {
    let starts: Vec<Scored> =
        seeds.iter().map(|seed| context.score(seed.plan.clone())).filter(|start| start.overrun == 0).collect();
    if starts.is_empty() { starts } else { search(context, rounds, starts, Span::Effort(effort)).0 }
}

/// The task with a quarter of a standard deviation added to each duration, which stands in for the waits that chance
/// causes. `None` where durations vary so widely that no fixed ones say much.
fn padded(task: &Task) -> Option<Task> {
    let mut padded = task.clone();
    for mode in &mut padded.shop.modes {
        mode.duration += mode.law.as_ref().map_or(0, |law| from_units(law.spread() / 4.0).min(mode.duration));
    }
    let [before, after] = [task, &padded].map(|task| task.shop.modes.iter().map(|mode| mode.duration).sum::<Time>());
    (after > before && after - before < before / 8).then_some(padded)
}
