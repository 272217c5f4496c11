//! The best second criterion at the least makespan: the heuristic's schedule, then branch and bound on the linear
//! model.

use super::decrementing_set;
use super::preemptive::{Incumbent, Program, least_makespan, prove};
use crate::model::Objective;
use crate::solvers::{Control, Found, StopReason, Task};

pub fn solve(task: &Task, control: &Control) -> Found {
    let shop = &task.shop;
    let criterion = task.objectives[task.objectives.len() - 1];
    let heuristic = |by_bottleneck| decrementing_set::schedule(shop, criterion, by_bottleneck, control);
    let (by_assignment, by_bottleneck) = rayon::join(|| heuristic(false), || heuristic(true));
    control.offer_candidate(&task.split_candidate(by_assignment.clone()));
    let mut incumbent = Incumbent::new(shop, criterion, by_assignment);
    incumbent.offer(task, control, by_bottleneck);
    if criterion == Objective::Makespan {
        return Found::new([task.split_candidate(incumbent.schedule)], StopReason::Optimal);
    }
    let Some(program) = Program::new(shop, criterion, least_makespan(shop)) else {
        let found = Found::new([task.split_candidate(incumbent.schedule)], StopReason::Completed);
        return found
            .with("note", "The shop is too large for the linear model; this is the heuristic's schedule. Use `auto`.");
    };

    control.report("branching", 0.0);
    let mut models_left = task.stop.iterations.unwrap_or(u64::MAX);
    let mut afford = |_| models_left.checked_sub(1).inspect(|&left| models_left = left).is_some();
    let bound = prove(task, control, &program, &mut incumbent, &mut afford);
    let reason = match (incumbent.meets(shop, bound), models_left) {
        (true, _) => StopReason::Optimal,
        (false, 0) => StopReason::IterationLimit,
        (false, _) => StopReason::Completed,
    };
    let bounds = vec![(criterion, bound.min(incumbent.value))];
    Found { bounds, ..Found::new([task.split_candidate(incumbent.schedule)], reason) }
}
