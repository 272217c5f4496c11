//! The last step in a shop with lots, which brings together those that nothing is gained by parting.

use std::time::{Duration, Instant};

use crate::model::Feature;
use crate::solvers::auto::engine::{Context, Round, Rounds};
use crate::solvers::auto::timetable::keep_lots_together;
use crate::solvers::{Answer, Control, Found, Stop, StopReason, Task};

/// Its share of the run's time limit, and the most that it takes.
const SHARE: f64 = 0.04;
const MOST_SECONDS: f64 = 1.0;
const ITERATIONS_PER_OPERATION: u64 = 2;
const FEWEST_ITERATIONS: u64 = 50;

pub struct Gathering {
    stop: Stop,
}

impl Gathering {
    /// Reserves its time from the run's. Returns `None` in a shop without lots. With random durations it does so too,
    /// since two plans are then hardly ever as good as each other.
    pub fn plan(task: &Task, control: &Control) -> Option<Self> {
        if !task.shop.has(Feature::Lots) || task.shop.is_random() {
            return None;
        }
        let seconds = task.stop.seconds.map(|seconds| (SHARE * seconds).min(MOST_SECONDS));
        control.reserve(Duration::from_secs_f64(seconds.unwrap_or(0.0)));
        let iterations = (ITERATIONS_PER_OPERATION * task.shop.operations.len() as u64).max(FEWEST_ITERATIONS);
        Some(Self { stop: Stop { seconds, iterations: Some(iterations), unimproved_seconds: None } })
    }

    pub fn apply(self, original: &Task, outer: &Control, bounds: &[f64], found: &mut Found) {
        let task = Task { stop: self.stop, threads: 1, ..original.clone() };
        let control = Control::new(&task, Instant::now());
        let context = Context::new(&task, &control, bounds);
        let mut rounds = Rounds::new(&task, &control);
        let effort = rounds.planned() / found.candidates.len().max(1) as u64;
        for candidate in found.candidates.iter_mut().filter(|_| outer.reason() != Some(StopReason::Cancelled)) {
            let Answer::Plan(plan) = &candidate.answer else { continue };
            let start = context.score(plan.clone());
            if let Round::Done(results) = rounds.run(&control, effort, |it| keep_lots_together(&context, &start, it)) {
                results.into_iter().for_each(|joined| *candidate = joined.into());
            }
        }
    }
}
