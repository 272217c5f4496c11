//! Decrementing sets by a fixed priority of jobs. The matching is mended, not rebuilt, after each event, which is fast
//! and interrupts few operations.

use super::Floor;
use crate::model::{OperationId, Schedule, Time};

/// Finishes the schedule. At all times the tight lines run, and then as many of the first jobs in `order` as can.
pub fn finish_by_priority(mut floor: Floor, order: &[usize]) -> Schedule {
    let mut order: Vec<usize> = order.iter().copied().filter(|&job| floor.workloads[job] > 0).collect();
    let mut matcher = Matcher::new(&floor, &order);
    let mut set: Vec<OperationId> = Vec::new();
    while !floor.is_done() {
        matcher.mend(&floor, &order);
        set.clear();
        set.extend(matcher.running[floor.jobs..].iter().flatten().copied().map(OperationId::new));
        floor.run(&set, Time::MAX);
        for &operation in set.iter().filter(|&&operation| floor.left[operation] == 0) {
            let [job, machine] = floor.lines[operation];
            matcher.running[job] = None;
            matcher.running[machine] = None;
            if floor.workloads[job] == 0 {
                order.retain(|&other| other != job);
            }
        }
    }
    floor.into_schedule()
}

struct Matcher {
    /// Per line, the operation that it runs.
    running: Vec<Option<usize>>,
    /// Each line's rank. A lower rank has the stronger claim, and all machines rank alike.
    ranks: Vec<usize>,
    /// Per line of the far side: the search that last reached it, and by which operation.
    reached: Vec<(u64, usize)>,
    search: u64,
    frontier: Vec<usize>,
}

impl Matcher {
    fn new(floor: &Floor, order: &[usize]) -> Self {
        let lines = floor.workloads.len();
        let mut ranks = vec![1; lines];
        order.iter().zip(1..).for_each(|(&job, rank)| ranks[job] = rank);
        Self { running: vec![None; lines], ranks, reached: vec![(0, 0); lines], search: 1, frontier: Vec::new() }
    }

    fn rank(&self, floor: &Floor, line: usize) -> usize {
        if floor.is_tight(line) { 0 } else { self.ranks[line] }
    }

    fn mend(&mut self, floor: &Floor, order: &[usize]) {
        let machines = floor.jobs..floor.workloads.len();
        for &job in order.iter().filter(|&&job| floor.is_tight(job)) {
            if self.running[job].is_none() {
                self.search += 1;
                self.claim(floor, job, 0);
            }
        }
        // Machines that one job searched in vain are of no use to a weaker one, so the marks stay until a success.
        self.search += 1;
        let weakest = |matcher: &Self| {
            let busy = machines.clone().filter(|&machine| floor.workloads[machine] > 0);
            busy.map(|machine| matcher.running[machine].map_or(usize::MAX, |own| matcher.ranks[floor.lines[own][0]]))
                .max()
        };
        let mut bar = weakest(self);
        for &job in order {
            if bar.is_none_or(|bar| self.ranks[job] > bar) {
                break;
            }
            if self.running[job].is_none() && self.claim(floor, job, 0) {
                self.search += 1;
                bar = weakest(self);
            }
        }
        for machine in machines.clone().filter(|&machine| floor.is_tight(machine)) {
            if self.running[machine].is_none() {
                self.search += 1;
                self.claim(floor, machine, 1);
            }
        }
    }

    /// Gives `line` work along the shortest alternating path to an idle partner, or else at the cost of the weakest
    /// line of its `side` within reach, if that is weaker.
    fn claim(&mut self, floor: &Floor, line: usize, side: usize) -> bool {
        let mut end = None;
        let mut weakest = self.rank(floor, line);
        self.frontier.clear();
        self.frontier.push(line);
        let mut next = 0;
        while let Some(&from) = self.frontier.get(next).filter(|_| weakest < usize::MAX) {
            next += 1;
            for &operation in &floor.unfinished[from] {
                let partner = floor.lines[operation][1 - side];
                if self.reached[partner].0 == self.search {
                    continue;
                }
                self.reached[partner] = (self.search, operation.index());
                let rival = self.running[partner].map(|own| floor.lines[own][side]);
                let rank = rival.map_or(usize::MAX, |rival| self.rank(floor, rival));
                let is_heavier =
                    || rival.is_none() && end.is_some_and(|end: usize| floor.workloads[partner] > floor.workloads[end]);
                if rank > weakest || is_heavier() {
                    end = Some(partner);
                    weakest = rank;
                }
                self.frontier.extend(rival);
            }
        }
        let Some(mut partner) = end else { return false };
        if let Some(displaced) = self.running[partner] {
            self.running[floor.lines[displaced][side]] = None;
        }
        loop {
            let operation = self.reached[partner].1;
            self.running[partner] = Some(operation);
            match self.running[floor.lines[operation][side]].replace(operation) {
                Some(given_up) => partner = floor.lines[given_up][1 - side],
                None => return true,
            }
        }
    }
}
