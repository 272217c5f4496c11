//! Improves a long plan in windows of time, one for each thread.
//!
//! In a long plan, a move changes little beyond its own time. So the gains of threads that work on different windows
//! add up, whereas threads that search the whole plan would repeat each other. A search says where the borders are and
//! how to improve one window. This driver runs the round, and joins the windows into one plan.

use std::ops::Range;

use super::context::Context;
use super::goal::Goal;
use super::rounds::{Scored, Worker};
use super::stages::Stages;
use crate::model::{ActivityList, Objective, Shop};

/// Whether the goal is a sum over jobs or setups at mean durations. Only then do the gains of windows simply add up.
pub fn gains_add_up(context: &Context, goal: &Goal) -> bool {
    let is_a_sum = |objective: Objective| !objective.is_maximum() && objective != Objective::MachineIdleTime;
    context.samples.is_none() && goal.counted().all(is_a_sum)
}

/// A division of an activity list among the threads.
pub struct Windows {
    /// The positions in the list at which its segments begin, and then its length. The segments go to the windows in
    /// turn, so a window may have both the first and the last.
    pub borders: Vec<usize>,
    pub count: usize,
}

/// The result of one round.
pub struct Joined {
    /// The plan that has each window's changes.
    pub plan: Scored,
    /// The best plan that has the changes of only one window.
    pub best_single: Scored,
}

impl Windows {
    /// Windows of about equal size, with at least about `shortest` operations each.
    pub fn of_equal_size(stages: &Stages, shortest: usize) -> Self {
        let operations = stages.context.shop.operations.len();
        let count = stages.rounds.workers.min(operations / shortest).max(1);
        // Nothing crosses a border within a round, so the borders move from one round to the next.
        let offset = (stages.rounds.number() as usize * 7 % 10) * operations / (20 * count);
        let border = |window: usize| window * operations / count + offset - operations / (4 * count);
        Self { borders: [0].into_iter().chain((1..count).map(border)).chain([operations]).collect(), count }
    }

    /// The positions of a window's first segment.
    pub fn positions(&self, window: usize) -> Range<usize> {
        self.borders[window]..self.borders[window + 1]
    }

    /// Runs one round, in which each thread calls `improve` with the number of its window, and offers the joined plan
    /// to the stages. `finish` may improve that plan first. Returns `None` if the search is over.
    pub fn improve(
        &self,
        stages: &mut Stages,
        effort: u64,
        improve: impl Fn(usize, &mut Worker) -> Scored + Sync,
        finish: impl FnOnce(Scored) -> Scored,
    ) -> Option<Joined> {
        let context = stages.context;
        let goal = stages.goal;
        let results = stages.round(effort, |_, worker| improve(worker.index % self.count, worker));
        let by_cost = |a: &&Scored, b: &&Scored| goal.priced(context, a).total_cmp(&goal.priced(context, b));
        // Where there are more threads than windows, the best result for each window counts.
        let best_for = |window| results.iter().skip(window).step_by(self.count).min_by(by_cost);
        let chosen: Vec<&Scored> = (0..self.count).map(best_for).collect::<Option<_>>()?;
        let parts: Vec<&ActivityList> = chosen.iter().map(|part| &part.plan).collect();
        let plan = finish(context.score(spliced(context.shop, &parts, &self.borders)));
        context.publish(&plan);
        stages.offer(&plan);
        Some(Joined { plan, best_single: chosen.into_iter().min_by(by_cost)?.clone() })
    }
}

/// Takes each segment from the part whose window it belongs to, with its units, its holds and its setups' turns.
fn spliced(shop: &Shop, parts: &[&ActivityList], borders: &[usize]) -> ActivityList {
    let mut plan = ActivityList::default();
    let mut early = Vec::new();
    for (pair, part) in borders.windows(2).zip(parts.iter().cycle()) {
        for &mode_id in &part.mode_ids[pair[0]..pair[1]] {
            let operation = shop.modes[mode_id].operation;
            plan.mode_ids.push(mode_id);
            plan.set_hold(shop, operation, part.hold(operation));
            part.bookings
                .get(operation.index())
                .inspect(|it| plan.book(shop, operation, it.unit, it.joins, part.held_by(operation)));
        }
        let within = part.early_setups.iter().filter(|setup| (pair[0]..pair[1]).contains(&(setup.0 as usize)));
        early.extend(within.map(|&(before, own)| (before, shop.modes[part.mode_ids[own as usize]].operation)));
    }
    let mut places = vec![0; plan.mode_ids.len()];
    plan.mode_ids.iter().zip(0..).for_each(|(&mode_id, place)| places[shop.modes[mode_id].operation] = place);
    // A setup at a border is listed by the parts on both sides, or by none, which then gives it its work's turn.
    let mut is_listed = vec![false; places.len()];
    early.retain(|&(before, operation)| {
        let is_first = plan.bookings.get(operation.index()).is_some_and(|booking| !booking.joins);
        is_first && before <= places[operation] && !std::mem::replace(&mut is_listed[operation], true)
    });
    plan.early_setups = early.into_iter().map(|(before, operation)| (before, places[operation])).collect();
    plan
}
