//! Liaw's heuristic: each decrementing set is chosen by an assignment, or a bottleneck assignment, on the criterion's
//! costs.

use rayon::prelude::*;

use super::preemptive::{Floor, best_set, finish_by_priority, least_makespan};
use crate::model::{Objective, OperationId, Schedule, Shop, Time};
use crate::solvers::{Control, Found, Parameter, StopReason, Task};

const SELECTION: Parameter = Parameter::choice(
    "selection",
    &["both", "assignment", "bottleneck"],
    "Least total cost, least largest cost, or the better schedule of the two",
);
pub const PARAMETERS: &[Parameter] = &[SELECTION];

pub fn solve(task: &Task, control: &Control) -> Found {
    let selections: &[bool] = match task.parameters.choice(&SELECTION) {
        "assignment" => &[false],
        "bottleneck" => &[true],
        _ => &[false, true],
    };
    let criterion = task.objectives.get(1).copied().unwrap_or(Objective::TotalCompletionTime);
    let schedules = selections.par_iter().map(|&by_bottleneck| schedule(&task.shop, criterion, by_bottleneck, control));
    Found::new(schedules.map(|schedule| task.split_candidate(schedule)).collect::<Vec<_>>(), StopReason::Completed)
}

/// When the run is stopped, the rest is scheduled by a quick rule, still with the least makespan.
pub fn schedule(shop: &Shop, criterion: Objective, by_bottleneck: bool, control: &Control) -> Schedule {
    let mut floor = Floor::new(shop, least_makespan(shop));
    let mut costs = vec![0.0; shop.operations.len()];
    while !floor.is_done() && !control.stopped() {
        let unfinished = || floor.unfinished[..floor.jobs].iter().flatten().copied();
        unfinished().for_each(|operation| costs[operation] = cost(shop, &floor, criterion, operation));
        let range = (f64::INFINITY, f64::NEG_INFINITY);
        let (least, most) = unfinished().map(|at| costs[at]).fold(range, |(a, b), cost| (a.min(cost), b.max(cost)));
        // One more operation in the set outweighs any difference in cost.
        let scale = 1.0 / ((most - least).max(f64::MIN_POSITIVE) * (floor.workloads.len() + 1) as f64);
        let cheapest_within = |limit: f64| {
            best_set(&floor, |operation| (costs[operation] <= limit).then(|| 1.0 - (costs[operation] - least) * scale))
        };
        let mut set = cheapest_within(most);
        if by_bottleneck {
            let coverage = |set: &[OperationId]| {
                (set.len(), set.iter().flat_map(|&at| floor.lines[at]).filter(|&line| floor.is_tight(line)).count())
            };
            // The cheapest set is often the best by its largest cost too, so each round tries just below the last.
            while !control.stopped() {
                let largest = set.iter().map(|&at| costs[at]).fold(f64::NEG_INFINITY, f64::max);
                let lower = cheapest_within(largest.next_down());
                if coverage(&lower) != coverage(&set) {
                    break;
                }
                set = lower;
            }
        }
        floor.run(&set, Time::MAX);
        control.count(1, 0);
        control.report("decrementing", floor.time as f64 / floor.horizon as f64);
    }
    let mut order: Vec<usize> = (0..floor.jobs).collect();
    order.sort_by_key(|&job| floor.workloads[job]);
    finish_by_priority(floor, &order)
}

/// The report's table of costs, with an operation's remaining work as its p.
fn cost(shop: &Shop, floor: &Floor, criterion: Objective, operation: OperationId) -> f64 {
    let line = floor.lines[operation][0];
    let job = shop.job_of(operation);
    let due = job.due.unwrap_or(2 * floor.horizon);
    let unweighted = match criterion {
        Objective::TardyJobs | Objective::WeightedTardyJobs => due as f64,
        Objective::TotalTardiness | Objective::TotalWeightedTardiness => {
            (floor.horizon - floor.time - floor.workloads[line]) as f64 * (due - floor.time) as f64
        }
        _ => floor.left[operation] as f64,
    };
    unweighted / criterion.weight(job).max(1e-6)
}
