//! Lots of one step come together on a unit, where they share their setup.

use rand::RngExt;

use super::focus::Scene;
use crate::model::{ActivityList, Batch, OperationId, OperationKey, Shop, UnitId};
use crate::schedule::Timer;
use crate::solvers::archive::covers;
use crate::solvers::auto::engine::{Context, Scored, Worker, effort};
use crate::solvers::timetable::{InsertionRequest, Policy, Timetable};

/// A move that pushes more batches than this is given up.
const MOST_BATCHES: usize = 200;

/// The operation goes beside another lot of its step.
pub fn join_lots(scene: &mut Scene) -> Option<()> {
    let shop = scene.context.shop;
    let own = scene.operation;
    let lots = shop.job_of(own).lots?;
    let reach = 1 << scene.random.random_range(0..=lots.ilog2());
    let lot = shop.operations[own].key.lot;
    let other = same_step(shop, own, scene.random.random_range(lot.saturating_sub(reach)..lots.min(lot + reach + 1)))?;
    place_beside(scene.timetable, own, other, scene.random.random())
}

/// The operation of another lot at the same step.
fn same_step(shop: &Shop, operation: OperationId, lot: usize) -> Option<OperationId> {
    let key = OperationKey { lot, ..shop.operations[operation].key };
    shop.job_of(operation).operation(key).filter(|&other| other != operation)
}

/// Has an operation put directly ahead of another or behind it, on that one's unit.
fn place_beside(timetable: &mut Timetable, own: OperationId, other: OperationId, is_ahead: bool) -> Option<()> {
    let shop = timetable.shop;
    let host = timetable.placements[other];
    let is_alike = |&it: &_| {
        let [mode, model] = [it, host.mode_id].map(|mode_id| &shop.modes[mode_id]);
        (mode.machine, mode.alternative) == (model.machine, model.alternative) && shop.queues(mode)
    };
    let mode_id = shop.operations[own].modes.clone().find(is_alike).filter(|_| timetable.is_movable(own))?;
    let is_ahead = is_ahead && timetable.is_movable(other);
    let rank = if is_ahead { host.slot.setup_span.0.min(host.slot.start) } else { host.slot.end };
    timetable.leave_batch(own);
    timetable.reposition(own, InsertionRequest::in_turn(rank));
    timetable.set_assignment(own, mode_id, host.unit);
    Some(())
}

/// Of two plans that are as good, the one that keeps a job's lots together wins. So this joins lots one by one,
/// wherever that makes no objective worse.
pub fn keep_lots_together(context: &Context, start: &Scored, worker: &mut Worker) -> Scored {
    let shop = context.shop;
    let mut timetable = Timetable::of_plan(shop, &start.plan);
    timetable.mind_changes();
    timetable.count_idle_time();
    timetable.commit();
    let mut gatherer =
        Gatherer { context, values: timetable.outcome.values(shop, &context.task.objectives), timetable };
    let mut has_gained = true;
    while std::mem::take(&mut has_gained) {
        for own in shop.operations.ids().filter(|&it| shop.operations[it].key.lot > 0) {
            let other = same_step(shop, own, shop.operations[own].key.lot - 1).unwrap_or(own);
            let moves = gatherer.timetable.moves;
            let tries = [(own, other, false), (other, own, true), (other, own, false), (own, other, true)];
            has_gained |= gatherer.timetable.is_movable(own) && tries.into_iter().any(|it| gatherer.join(it));
            if !worker.spend((1 + gatherer.timetable.moves - moves) * effort::timetable::BATCH_MOVED) {
                has_gained = false;
                break;
            }
        }
    }
    let joined = context.score(gatherer.timetable.plan());
    let is_better = joined.violation == 0
        && covers(&joined.values, &start.values)
        && runs_in(shop, &joined.plan) < runs_in(shop, &start.plan);
    if is_better { joined } else { start.clone() }
}

struct Gatherer<'a> {
    context: &'a Context<'a>,
    timetable: Timetable<'a>,
    /// The values that no move may make worse.
    values: Vec<f64>,
}

impl Gatherer<'_> {
    /// Makes the move of [`place_beside`] if it leaves fewer runs of lots, and says whether it has.
    fn join(&mut self, (own, other, is_ahead): (OperationId, OperationId, bool)) -> bool {
        let shop = self.context.shop;
        let units = [own, other].map(|operation| self.timetable.placements[operation].unit);
        if self.continues(own) && self.continues(other) || (units[0] == units[1] && self.are_adjacent(own, other)) {
            return false;
        }
        let before = self.runs_on(units);
        self.timetable.begin(Policy { most_batches: MOST_BATCHES, ..Policy::SLIPPING });
        let mut is_better = place_beside(&mut self.timetable, own, other, is_ahead).is_some()
            && self.timetable.propagate(|_, _, _| true)
            && self.runs_on(units) < before;
        if is_better {
            self.timetable.count_changes();
            self.timetable.count_idle_time();
            let outcome = &self.timetable.outcome;
            is_better =
                outcome.violation == 0 && covers(&outcome.values(shop, &self.context.task.objectives), &self.values);
        }
        if is_better {
            self.timetable.commit()
        } else {
            self.timetable.undo()
        }
        is_better
    }

    /// The batch before an operation on its unit.
    fn previous(&self, operation: OperationId) -> Option<OperationId> {
        let placement = &self.timetable.placements[operation];
        let place = self.timetable.timelines.after(placement.unit, placement.slot.start).checked_sub(1)?;
        Some(self.timetable.timelines.of(placement.unit)[place].owner)
    }

    fn are_adjacent(&self, a: OperationId, b: OperationId) -> bool {
        self.previous(a) == Some(b) || self.previous(b) == Some(a)
    }

    /// Whether it directly follows another lot of its step.
    fn continues(&self, operation: OperationId) -> bool {
        self.previous(operation).is_some_and(|it| self.context.shop.are_lots_of_one_step(it, operation))
    }

    fn runs_on(&self, units: [UnitId; 2]) -> usize {
        let runs =
            |unit: UnitId| count_runs(self.context.shop, self.timetable.timelines.of(unit).iter().map(|it| it.owner));
        runs(units[0]) + if units[0] == units[1] { 0 } else { runs(units[1]) }
    }
}

/// How many batches of one unit do not directly follow another lot of their step.
fn count_runs(shop: &Shop, queue: impl Iterator<Item = OperationId>) -> usize {
    let mut previous = None;
    queue.filter(|&own| previous.replace(own).is_none_or(|before| !shop.are_lots_of_one_step(before, own))).count()
}

fn runs_in(shop: &Shop, plan: &ActivityList) -> usize {
    let schedule = Timer::schedule(shop, plan);
    let mut firsts: Vec<_> = schedule.batches().iter().map(Batch::first).filter(|it| !it.is_skipped()).collect();
    firsts.sort_by_key(|scheduled| (scheduled.unit(shop), scheduled.start));
    count_runs(shop, firsts.into_iter().map(|scheduled| scheduled.operation))
}
