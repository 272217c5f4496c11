//! Puts new jobs into a job or open shop's plan: each operation into the first gap, and then as far ahead as the work
//! that it pushes can slip.

use super::Ground;
use crate::model::{Plan, Time};
use crate::schedule::Timer;
use crate::solvers::timetable::{Board, Policy, Wish};

/// The loads that all tries together may move: this many, and so many more per operation.
const LOADS: u64 = 10_000;
const LOADS_PER_OPERATION: u64 = 2;
/// A try that pushes more is given up.
const MOST_LOADS: usize = 1500;
/// On each of so many units, so many places in a row are tried, and then ever fewer.
const MOST_UNITS: usize = 8;
const PLACES_IN_A_ROW: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    Pushing,
    InGaps,
    Behind,
}

pub fn insert(ground: &Ground, limits: &[Time]) -> Plan {
    let (harmless, mut best) = (ground.harm(&ground.plan, limits), None);
    for plan in [Manner::Pushing, Manner::InGaps, Manner::Behind].into_iter().filter_map(|it| build(ground, limits, it))
    {
        let harm = ground.harm(&plan, limits);
        if harm <= harmless {
            return plan;
        }
        best = best.filter(|best: &(_, Plan)| best.0 <= harm).or(Some((harm, plan)));
    }
    best.map_or_else(|| appended(ground), |best| best.1)
}

fn appended(ground: &Ground) -> Plan {
    let (shop, mut plan) = (&ground.shop, ground.plan.clone());
    let mut timer = Timer::new(shop);
    timer.run(&ground.plan, |step| shop.modes[step as usize].duration, |_, _| {});
    let operations = ground.new_jobs.iter().flat_map(|&job| shop.jobs[job].operations.clone());
    operations.for_each(|operation| timer.append(shop.first_mode(operation), &mut plan));
    plan
}

fn build(ground: &Ground, limits: &[Time], manner: Manner) -> Option<Plan> {
    let (shop, mut limits) = (&ground.shop, limits.to_vec());
    let mut board = Board::of_plan(shop, &ground.plan);
    board.mind_changes();
    let last_move = board.moves + LOADS + LOADS_PER_OPERATION * shop.operations.len() as u64;
    for &job in &ground.new_jobs {
        for index in shop.jobs[job].operations.clone() {
            let operation = index as u32;
            if manner == Manner::Behind && shop.predecessors.none(index) {
                board.spots[index].hold = board.outcome.completions.iter().copied().max().unwrap_or(0);
            }
            board.begin(Policy::SLIPPING);
            let arrival = board.arrival(index);
            board.add(&[operation], board.offer(&[operation], true, arrival)?, arrival).then_some(())?;
            if manner == Manner::Pushing && board.moves < last_move {
                Pusher { ground, board: &mut board, limits: &limits, operation, last_move }.advance();
            }
        }
        // One promise must not be broken for the next.
        limits[job] = board.outcome.completions[job].max(shop.jobs[job].due.unwrap_or(0));
    }
    Some(board.plan())
}

/// A mode, a unit, and the time before which work stays ahead.
type Seat = (u32, u32, Time);

struct Pusher<'a, 'b> {
    ground: &'b Ground,
    board: &'b mut Board<'a>,
    limits: &'b [Time],
    operation: u32,
    last_move: u64,
}

impl Pusher<'_, '_> {
    fn advance(&mut self) {
        let (shop, index) = (self.board.shop, self.operation as usize);
        let arrival = self.board.arrival(index).max(self.board.spots[index].hold);
        let steps = shop.operations[index].modes.clone().filter(|&step| shop.modes[step].occupies);
        let seats = steps.flat_map(|step| shop.units_of(shop.modes[step].machine).map(move |unit| (step as u32, unit)));
        let (mut end, mut best) = (self.board.spots[index].slot.end, None);
        for (step, unit) in seats.take(MOST_UNITS) {
            for rank in self.ranks(unit, arrival) {
                if rank + shop.modes[step as usize].duration >= end || self.board.moves >= self.last_move {
                    break;
                }
                let found = self.push((step, unit, rank));
                self.board.undo();
                if let Some(found) = found {
                    (end, best) = if found < end { (found, Some((step, unit, rank))) } else { (end, best) };
                    break;
                }
            }
        }
        match best.and_then(|seat| self.push(seat)) {
            Some(_) => self.board.commit(),
            None => self.board.undo(),
        }
    }

    /// Ahead of the load that is under way at its arrival, and then behind each.
    fn ranks(&self, unit: u32, arrival: Time) -> Vec<Time> {
        let entries = &self.board.lines.of(unit)[self.board.lines.after(unit, arrival)..];
        let is_past = |owner: u32| self.board.shop.operations[owner as usize].has_started();
        let first = entries.first().filter(|entry| !is_past(entry.owner)).map_or(arrival, |it| it.from.min(arrival));
        let places = std::iter::successors(Some(0), |&place| Some(place + 1 + place / PLACES_IN_A_ROW));
        std::iter::once(first).chain(places.map_while(|place| entries.get(place)).map(|entry| entry.to)).collect()
    }

    /// The operation's end there, if that harms nobody.
    fn push(&mut self, (step, unit, rank): Seat) -> Option<Time> {
        let (ground, board, operation) = (self.ground, &mut *self.board, self.operation);
        let overrun = |board: &Board| board.outcome.overrun - ground.own_overrun(&board.outcome.completions);
        let before = (overrun(board), board.outcome.changes);
        board.begin(Policy { most_loads: MOST_LOADS, ..Policy::SLIPPING });
        board.leave_batch(operation);
        board.reposition(operation, Wish::in_turn(rank));
        board.set_seat(operation, step, unit);
        board.settle(|job, old, new| new <= self.limits[job].max(old)).then_some(())?;
        board.count_changes();
        (overrun(board) <= before.0 && board.outcome.changes <= before.1)
            .then(|| board.spots[operation as usize].slot.end)
    }
}
