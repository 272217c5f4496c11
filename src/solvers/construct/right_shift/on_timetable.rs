//! Puts new jobs into a job or open shop's plan: each operation into the first gap, and then as far ahead as the work
//! that it pushes can slip.

use super::Repaired;
use crate::model::{ActivityList, ModeId, OperationId, RouteChoice, Time, UnitId};
use crate::schedule::Timer;
use crate::solvers::timetable::{InsertionRequest, Policy, Timetable};

/// How many batches all tries together may move: this many, and the number below for each operation of the shop.
const BATCHES: u64 = 10_000;
const BATCHES_PER_OPERATION: u64 = 2;
/// A try that pushes more batches than this is given up.
const MOST_BATCHES: usize = 1500;
/// Places are tried on this many units. On each, the first places are all tried, and later ones ever more sparsely.
const MOST_UNITS: usize = 8;
const PLACES_IN_A_ROW: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    Pushing,
    InGaps,
    Behind,
}

pub fn insert(repaired: &Repaired, routes: &RouteChoice, limits: &[Time]) -> ActivityList {
    let operations = repaired.new_operations(routes);
    let harmless = repaired.harm(&repaired.plan, limits);
    let mut best = None;
    for plan in [Manner::Pushing, Manner::InGaps, Manner::Behind]
        .into_iter()
        .filter_map(|it| build(repaired, &operations, limits, it))
    {
        let harm = repaired.harm(&plan, limits);
        if harm.is_within(harmless) {
            return plan;
        }
        best = best.filter(|best: &(_, ActivityList)| best.0 <= harm).or(Some((harm, plan)));
    }
    best.map_or_else(|| appended(repaired, &operations), |best| best.1)
}

fn appended(repaired: &Repaired, operations: &[OperationId]) -> ActivityList {
    let shop = &repaired.shop;
    let mut plan = repaired.plan.clone();
    let mut timer = Timer::new(shop);
    timer.run(&repaired.plan, |mode_id| shop.modes[mode_id].duration, |_, _| {});
    operations.iter().for_each(|&operation| timer.append(shop.first_mode(operation), &mut plan));
    plan
}

fn build(repaired: &Repaired, operations: &[OperationId], limits: &[Time], manner: Manner) -> Option<ActivityList> {
    let shop = &repaired.shop;
    let mut limits = limits.to_vec();
    let mut timetable = Timetable::of_plan(shop, &repaired.plan);
    timetable.mind_changes();
    let last_move = timetable.moves + BATCHES + BATCHES_PER_OPERATION * shop.operations.len() as u64;
    for of_job in operations.chunk_by(|&a, &b| shop.operations[a].job == shop.operations[b].job) {
        let job = shop.operations[of_job[0]].job;
        limits[job] = Time::MAX;
        for &operation in of_job {
            if manner == Manner::Behind && shop.predecessors.none(operation) {
                timetable.placements[operation].hold = timetable.outcome.completions.iter().copied().max().unwrap_or(0);
            }
            timetable.begin(Policy::SLIPPING);
            let arrival = timetable.arrival(operation);
            timetable.add(&[operation], timetable.insertion(&[operation], true, arrival)?, arrival).then_some(())?;
            if manner == Manner::Pushing && timetable.moves < last_move {
                Pusher { repaired, timetable: &mut timetable, limits: &limits, operation, last_move }.advance();
            }
        }
        // One promise must not be broken for the next.
        limits[job] = timetable.outcome.completions[job].max(shop.jobs[job].due.unwrap_or(0));
    }
    Some(timetable.plan())
}

/// A mode, a unit, and the time before which work stays ahead.
type Assignment = (ModeId, UnitId, Time);

struct Pusher<'a, 'b> {
    repaired: &'b Repaired,
    timetable: &'b mut Timetable<'a>,
    limits: &'b [Time],
    operation: OperationId,
    last_move: u64,
}

impl Pusher<'_, '_> {
    fn advance(&mut self) {
        let shop = self.timetable.shop;
        let index = self.operation;
        let arrival = self.timetable.arrival(index).max(self.timetable.placements[index].hold);
        let mode_ids = shop.operations[index].modes.clone().filter(|&mode_id| shop.modes[mode_id].occupies);
        let assignments =
            mode_ids.flat_map(|mode_id| shop.units_of(shop.modes[mode_id].machine).map(move |unit| (mode_id, unit)));
        let mut end = self.timetable.placements[index].slot.end;
        let mut best = None;
        for (mode_id, unit) in assignments.take(MOST_UNITS) {
            for rank in self.ranks(unit, arrival) {
                if rank + shop.modes[mode_id].duration >= end || self.timetable.moves >= self.last_move {
                    break;
                }
                let found = self.push((mode_id, unit, rank));
                self.timetable.undo();
                if let Some(found) = found {
                    (end, best) = if found < end { (found, Some((mode_id, unit, rank))) } else { (end, best) };
                    break;
                }
            }
        }
        match best.and_then(|assignment| self.push(assignment)) {
            Some(_) => self.timetable.commit(),
            None => self.timetable.undo(),
        }
    }

    /// The places to try on a unit: ahead of the batch that is under way at the job's arrival, and then after each
    /// batch.
    fn ranks(&self, unit: UnitId, arrival: Time) -> Vec<Time> {
        let entries = &self.timetable.timelines.of(unit)[self.timetable.timelines.after(unit, arrival)..];
        let is_past = |owner: OperationId| self.timetable.shop.operations[owner].has_started();
        let first = entries.first().filter(|entry| !is_past(entry.owner)).map_or(arrival, |it| it.from.min(arrival));
        let places = std::iter::successors(Some(0), |&place| Some(place + 1 + place / PLACES_IN_A_ROW));
        std::iter::once(first).chain(places.map_while(|place| entries.get(place)).map(|entry| entry.to)).collect()
    }

    /// Inserts the operation at a place, and returns its end if that harms nobody.
    fn push(&mut self, (mode_id, unit, rank): Assignment) -> Option<Time> {
        let repaired = self.repaired;
        let timetable = &mut *self.timetable;
        let operation = self.operation;
        let violation = |timetable: &Timetable| {
            timetable.outcome.violation - repaired.own_violation(&timetable.outcome.completions)
        };
        let before = (violation(timetable), timetable.outcome.changes);
        timetable.begin(Policy { most_batches: MOST_BATCHES, ..Policy::SLIPPING });
        timetable.leave_batch(operation);
        timetable.reposition(operation, InsertionRequest::in_turn(rank));
        timetable.set_assignment(operation, mode_id, unit);
        timetable.propagate(|job, old, new| new <= self.limits[job].max(old)).then_some(())?;
        timetable.count_changes();
        (violation(timetable) <= before.0 && timetable.outcome.changes <= before.1)
            .then(|| timetable.placements[operation].slot.end)
    }
}
