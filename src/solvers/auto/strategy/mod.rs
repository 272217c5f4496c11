//! Which searches run, in which order, for which share of the effort.

mod budget;
mod exhaustive;
pub(super) mod fitted_rule;
mod front;
mod improvers;
pub(super) mod minimise;
mod planner;
pub(super) mod seeds;
mod split;
mod tradeoff;
mod uncertainty;

use super::engine::{Context, Rounds, Span};
use crate::schedule::lower_bound;
use crate::solvers::{Candidate, Control, Found, Task};

pub fn solve(task: &Task, control: &Control, front_size: usize) -> Found {
    let shop = &task.shop;
    if shop.preemptive && shop.is_plain_but_for(&[]) && !shop.is_random() {
        return split::solve(task, control, front_size);
    }
    let bounds: Vec<f64> = task.objectives.iter().map(|&objective| lower_bound(shop, objective)).collect();
    let (context, mut rounds) = (Context::new(task, control, &bounds), Rounds::new(task, control));
    control.report("dispatching", 0.0);
    let seeds = match seeds::feasible(&context, &mut rounds) {
        Ok(seeds) => seeds,
        Err(closest) => return Found { closest: Some(closest), ..Found::new([], rounds.reason(false)) },
    };
    let mut found = if shop.is_random() {
        uncertainty::plan(&context, &mut rounds, seeds, front_size)
    } else {
        let (best, is_proved) = tradeoff::search(&context, &mut rounds, seeds, Span::Rest, front_size);
        // A search of whole operations proves nothing about schedules that split them.
        Found::new(best.into_iter().map(Candidate::from), rounds.reason(is_proved && !shop.preemptive))
    };
    found.candidates.extend(split::warm_start(task));
    found
}
