//! Which searches run, in which order, and for which share of the effort.
//!
//! - `seeds` gathers the first plans, among them those of `planner`. `exhaustive` solves tiny shops outright.
//! - `minimise` pursues one goal within a `budget`. `selection` picks its searches, among them the `improvers` and the
//!   `fitted_rule`.
//! - `tradeoff` and `front` handle several objectives, `uncertainty` random durations, and `split` preemption.
//! - `undoing` takes back needless changes at the end, and `gathering` brings lots together.

mod budget;
mod exhaustive;
pub(super) mod fitted_rule;
mod front;
mod gathering;
mod improvers;
pub(super) mod minimise;
mod planner;
pub(super) mod seeds;
mod selection;
mod split;
mod tradeoff;
mod uncertainty;
mod undoing;

use std::time::Instant;

use self::gathering::Gathering;
use self::undoing::Undoing;
use super::engine::{Allowance, Context, Goal, Rounds};
use crate::model::ActivityList;
use crate::schedule::lower_bound;
use crate::solvers::{Candidate, Control, Found, Task};

pub use self::split::warm_start as split_warm_start;

pub fn solve(task: &Task, control: &Control, front_size: usize) -> Found {
    let shop = &task.shop;
    if task.is_split() {
        return split::solve(task, control, front_size);
    }
    let bounds: Vec<f64> = task.objectives.iter().map(|&objective| lower_bound(shop, objective)).collect();
    let undoing = Undoing::plan(task, control);
    let gathering = Gathering::plan(task, control);
    let context = Context::new(task, control, &bounds);
    let mut rounds = Rounds::new(task, control);
    control.report("dispatching", 0.0);
    let seeds = match seeds::feasible(&context, &mut rounds) {
        Ok(seeds) => seeds,
        Err(closest) => return Found { closest: Some(closest), ..Found::new([], rounds.reason(false)) },
    };
    let mut found = if shop.is_random() {
        uncertainty::plan(&context, &mut rounds, seeds, front_size)
    } else {
        let (best, is_proved) = tradeoff::search(&context, &mut rounds, seeds, Allowance::Rest, front_size);
        // A search of whole operations proves nothing about schedules that split them.
        Found::new(best.into_iter().map(Candidate::from), rounds.reason(is_proved && !shop.preemptive))
    };
    if let Some(gathering) = gathering {
        gathering.apply(task, control, &bounds, &mut found);
    }
    if let Some(undoing) = undoing {
        undoing.apply(task, control, &bounds, &mut found);
    }
    found.candidates.extend(split::warm_start(task));
    found
}

/// A plan that keeps the hard rules, found within the task's stop rule. If there is none, the error is the plan that
/// comes closest. It gives up at `until`.
pub fn closest_plan(task: &Task, until: Option<Instant>) -> Result<ActivityList, ActivityList> {
    let control = Control::new(task, Instant::now()).stopping_at(until);
    let bounds = vec![0.0; task.objectives.len()];
    let context = Context::new(task, &control, &bounds);
    let seeds = seeds::feasible(&context, &mut Rounds::new(task, &control))?;
    Ok(Goal::only(&context, 0).best(&seeds).plan.clone())
}
