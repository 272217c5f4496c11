//! Where changes against the baseline are free, a short search at the end takes back those that gain nothing.

use std::time::{Duration, Instant};

use super::improvers::anneal;
use crate::model::{ActivityList, Objective};
use crate::solvers::archive::covers;
use crate::solvers::auto::engine::{Annealing, Context, Goal, Rounds, Samples, Scored, Stages, cost_scale};
use crate::solvers::construct::right_shift;
use crate::solvers::{Answer, Control, Found, Stop, StopReason, Task};

/// Its share of the run's limits, and the most that it takes.
const SHARE: f64 = 0.08;
const MOST_SECONDS: f64 = 2.0;
const ITERATIONS_PER_OPERATION: u64 = 8;
const FEWEST_ITERATIONS: u64 = 100;
/// The price of a change, as a share of the cost scale. It is below any real gain, but in scenarios above their
/// rounding.
const PRICE: f64 = 1e-5;
const PRICE_IN_SCENARIOS: f64 = 1e-3;

pub struct Undoing {
    stop: Stop,
}

impl Undoing {
    /// Reserves its time from the run's. Returns `None` where there is nothing to undo, or the search counts changes
    /// itself.
    pub fn plan(task: &Task, control: &Control) -> Option<Self> {
        task.baseline
            .as_ref()
            .filter(|_| task.change_cost() == 0.0 && !task.objectives.contains(&Objective::PlanChanges))?;
        let seconds = task.stop.seconds.map(|seconds| (SHARE * seconds).min(MOST_SECONDS));
        control.reserve(Duration::from_secs_f64(seconds.unwrap_or(0.0)));
        let allowed = task.stop.iterations.map_or(u64::MAX, |limit| (SHARE * limit as f64) as u64);
        let iterations =
            (ITERATIONS_PER_OPERATION * task.shop.operations.len() as u64).min(allowed).max(FEWEST_ITERATIONS);
        Some(Self { stop: Stop { seconds, iterations: Some(iterations), unimproved_seconds: None } })
    }

    pub fn apply(self, original: &Task, outer: &Control, bounds: &[f64], found: &mut Found) {
        if outer.reason() == Some(StopReason::Cancelled) {
            return;
        }
        let mut task = Task { stop: self.stop, ..original.clone() };
        let control = Control::new(&task, Instant::now());
        let scale = cost_scale(&Context::new(original, &control, bounds), task.objectives[0]);
        task.mind_changes(scale * if task.shop.is_random() { PRICE_IN_SCENARIOS } else { PRICE });
        let mut rounds = Rounds::new(&task, &control);
        let unchanged = right_shift::plans(&task);
        // Without time for scenarios, changes are undone at mean durations.
        let trial = unchanged.first().filter(|_| task.shop.is_random());
        let samples = trial.and_then(|plan| Samples::new(&task, &control, rounds.planned(), plan));
        let context = Context { samples: samples.as_ref(), ..Context::new(&task, &control, bounds) };
        let unchanged: Vec<Scored> = unchanged.into_iter().map(|plan| context.score(plan)).collect();
        let effort = rounds.planned() / found.candidates.len().max(1) as u64;
        for candidate in found.candidates.iter_mut().take_while(|_| !control.stopped()) {
            let Answer::Plan(plan) = &candidate.answer else { continue };
            let Some(plan) = with_fewer_changes(&context, &mut rounds, plan, &unchanged, effort) else { continue };
            match original.candidate(plan.clone()).filter(|_| !task.shop.is_random()) {
                Some(undone) => *candidate = undone,
                None => candidate.answer = Answer::Plan(plan),
            }
        }
        if control.stopped() && found.reason != StopReason::Optimal {
            found.reason = StopReason::TimeLimit;
        }
    }
}

/// A plan that is no worse in any objective. It is sought from both ends: from the plan itself, and from one without
/// changes.
fn with_fewer_changes(
    context: &Context,
    rounds: &mut Rounds,
    plan: &ActivityList,
    unchanged: &[Scored],
    effort: u64,
) -> Option<ActivityList> {
    let baseline = context.shop.baseline.as_deref()?;
    let changes = |scored: &Scored| baseline.changes_of_plan(context.shop, &scored.plan).count;
    let true_values = |scored: &Scored| {
        let mut values = scored.values.clone();
        values[0] -= baseline.price * changes(scored) as f64;
        values
    };
    let first = context.score(plan.clone());
    let goal = Goal::within(context, &first.values).unbounded();
    let reached = true_values(&first);
    let is_as_good = |scored: &&Scored| scored.violation == 0 && covers(&true_values(scored), &reached);
    let better = |best: Scored, others: &[Scored]| {
        others
            .iter()
            .filter(is_as_good)
            .chain([&best])
            .min_by(|a, b| goal.sum(&a.values).total_cmp(&goal.sum(&b.values)))
            .cloned()
    };
    let mut best = better(first.clone(), unchanged)?;
    let starts = [unchanged.first(), None, None];
    for start in starts {
        if changes(&best) > 0 {
            let start = start.unwrap_or(&best).clone();
            let mut stages = Stages::new(context, rounds, &goal, std::slice::from_ref(&start));
            let results = stages.round(effort / starts.len() as u64, |_, worker| {
                anneal(Annealing::new(context, &goal, 0.5), &start.plan, worker)
            });
            best = better(best, &results)?;
        }
    }
    Some(best.plan)
}
