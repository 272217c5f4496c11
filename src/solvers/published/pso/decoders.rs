//! From preferences to active schedules. Without alternatives, a mode's number is its operation's.

use crate::model::{ActivityList, OperationId, Shop, Time};
use crate::schedule::Timer;
use crate::solvers::Control;

/// Giffler and Thompson 1960: of the operations that could start on a machine before the earliest possible end there,
/// take the one with the least `places`.
pub fn giffler_thompson(shop: &Shop, places: &[u32], control: &Control) -> Option<ActivityList> {
    let mut timer = Timer::new(shop);
    let mut mode_ids = Vec::with_capacity(places.len());
    let mut queues: Vec<Vec<OperationId>> = vec![Vec::new(); shop.machines.len()];
    let mut earliest_ends = vec![Time::MAX; shop.machines.len()];
    let mut arrivals: Vec<OperationId> = shop.jobs.iter().map(|job| job.operations.start).collect();
    let following =
        |operation: OperationId| Some(operation + 1).filter(|&next| next < shop.job_of(operation).operations.end);
    loop {
        while let Some(operation) = arrivals.pop() {
            let mode = &shop.modes[operation.only_mode()];
            if mode.occupies {
                queues[mode.machine].push(operation);
                earliest_ends[mode.machine] = timer.peek(operation.only_mode()).end.min(earliest_ends[mode.machine]);
            } else {
                timer.place(operation.only_mode(), 0);
                mode_ids.push(operation.only_mode());
                arrivals.extend(following(operation));
            }
        }
        if mode_ids.len() == places.len() {
            return Some(ActivityList::new(mode_ids));
        }
        if mode_ids.len() % 64 == 63 && control.stopped() {
            return None;
        }
        let (machine, &end) = earliest_ends.iter().enumerate().min_by_key(|entry| entry.1)?;
        let queue = &mut queues[machine];
        let in_conflict = (0..queue.len()).filter(|&at| timer.peek(queue[at].only_mode()).start < end);
        let chosen = queue.swap_remove(in_conflict.min_by_key(|&at| places[queue[at]])?);
        timer.place(chosen.only_mode(), 0);
        mode_ids.push(chosen.only_mode());
        earliest_ends[machine] =
            queue.iter().map(|&waiting| timer.peek(waiting.only_mode()).end).min().unwrap_or(Time::MAX);
        arrivals.extend(following(chosen));
    }
}

/// Takes the first in `order` of the operations that start within `delay` of the way from the earliest possible start
/// to the earliest possible end.
pub fn parameterised_active(shop: &Shop, order: &[usize], delay: f64, control: &Control) -> Option<ActivityList> {
    /// Looking no further down the list keeps large shops linear.
    const WINDOW: usize = 400;
    let mut timer = Timer::new(shop);
    let mut mode_ids = Vec::with_capacity(order.len());
    let mut coming = order.iter().copied().map(OperationId::new);
    let mut window = Vec::new();
    while mode_ids.len() < order.len() {
        if mode_ids.len() % 64 == 63 && control.stopped() {
            return None;
        }
        window.extend(
            coming.by_ref().take(WINDOW - window.len()).map(|operation| (operation, timer.peek(operation.only_mode()))),
        );
        let (start, end) =
            window.iter().fold((Time::MAX, Time::MAX), |(a, b), (_, slot)| (slot.start.min(a), slot.end.min(b)));
        let latest = start + (((end - start) as f64 * delay) as Time - 1).max(0);
        let (chosen, _) = window.remove(window.iter().position(|(_, slot)| slot.start <= latest)?);
        timer.place(chosen.only_mode(), 0);
        mode_ids.push(chosen.only_mode());
        let machine = shop.modes[chosen.only_mode()].machine;
        let job = &shop.job_of(chosen).operations;
        for (operation, slot) in &mut window {
            if job.contains(operation) || shop.modes[operation.only_mode()].machine == machine {
                *slot = timer.peek(operation.only_mode());
            }
        }
    }
    Some(ActivityList::new(mode_ids))
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use serde_json::json;

    use super::*;
    use crate::testing::{job, task};

    /// The paper's 2 × 2 example: job 2 goes first on both machines, although machine 2 prefers job 1.
    #[test]
    fn decodes_the_papers_example() {
        let jobs = [job("1", &[("M1", 5.0), ("M2", 4.0)]), job("2", &[("M2", 4.0), ("M1", 3.0)])];
        let task = task(json!({"instance": {"jobs": jobs}}));
        let plan = giffler_thompson(&task.shop, &[1, 0, 1, 0], &Control::new(&task, Instant::now())).unwrap();
        let starts: Vec<_> = Timer::schedule(&task.shop, &plan)
            .operations
            .iter()
            .map(|scheduled| (scheduled.operation.index(), scheduled.start))
            .collect();
        assert_eq!(starts, [(2, 0), (3, 4000), (0, 7000), (1, 12_000)]);
    }
}
