//! Verifies a schedule against its shop. It only compares the given times, and shares no code with the timing rule.

use crate::model::{Piece, Schedule, Shop, ShopKind, Time, to_units};

#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub code: &'static str,
    pub operation: usize,
    pub detail: String,
}

pub fn check(shop: &Shop, schedule: &Schedule) -> Vec<Violation> {
    let mut checker = Checker { shop, violations: Vec::new() };
    let by_operation = grouped(schedule, shop.operations.len(), |piece| Some(piece.operation));
    for (operation, pieces) in by_operation.iter().enumerate() {
        checker.check_operation(operation, pieces);
    }
    checker.check_jobs(grouped(schedule, shop.jobs.len(), |piece| Some(shop.operations[piece.operation].job)));
    let queues = machine_queues(shop, schedule);
    queues.iter().for_each(|queue| checker.check_machine(queue));
    if shop.kind == ShopKind::Flow {
        checker.check_one_job_order(&queues);
        checker.check_buffers(&queues, &by_operation);
    }
    checker.violations
}

/// The schedule with the setups that its order on each machine implies.
pub fn with_setups(shop: &Shop, mut schedule: Schedule) -> Schedule {
    let mut order: Vec<usize> = (0..schedule.pieces.len()).collect();
    order.sort_by_key(|&index| schedule.pieces[index].start);
    let mut families: Vec<_> = shop.machines.iter().map(|machine| machine.initial_family).collect();
    for index in order {
        let piece = &mut schedule.pieces[index];
        let operation = &shop.operations[piece.operation];
        piece.setup = 0;
        if piece.end > piece.start {
            let planned = shop.machines[piece.machine].setup(families[piece.machine], operation.family);
            piece.setup = operation.fixed.and_then(|fixed| fixed.past_setup).unwrap_or(planned);
            families[piece.machine] = operation.family;
        }
    }
    schedule
}

/// The pieces by `key`, each group in order of time.
fn grouped(schedule: &Schedule, count: usize, key: impl Fn(&Piece) -> Option<usize>) -> Vec<Vec<&Piece>> {
    let mut groups = vec![Vec::new(); count];
    for piece in &schedule.pieces {
        if let Some(key) = key(piece) {
            groups[key].push(piece);
        }
    }
    groups.iter_mut().for_each(|group| group.sort_by_key(|piece| (piece.start, piece.end)));
    groups
}

fn machine_queues<'a>(shop: &Shop, schedule: &'a Schedule) -> Vec<Vec<&'a Piece>> {
    grouped(schedule, shop.machines.len(), |piece| (piece.end > piece.start).then_some(piece.machine))
}

struct Checker<'a> {
    shop: &'a Shop,
    violations: Vec<Violation>,
}

impl Checker<'_> {
    fn report(&mut self, code: &'static str, operation: usize, what: String) {
        self.violations.push(Violation {
            code,
            operation,
            detail: format!("{} {what}", self.shop.describe(operation)),
        });
    }

    fn report_early(&mut self, code: &'static str, piece: &Piece, limit: Time, reason: impl FnOnce() -> String) {
        if piece.start < limit {
            let what = format!("starts at {}, before {} at {}", self.at(piece.start), reason(), self.at(limit));
            self.report(code, piece.operation, what);
        }
    }

    fn at(&self, time: Time) -> String {
        self.shop.clock.as_ref().and_then(|clock| clock.stamp(time)).unwrap_or_else(|| to_units(time).to_string())
    }

    fn has_happened(&self, piece: &Piece) -> bool {
        self.shop.operations[piece.operation].fixed.is_some_and(|fixed| fixed.has_started())
    }

    fn check_operation(&mut self, index: usize, pieces: &[&Piece]) {
        let (shop, operation) = (self.shop, &self.shop.operations[index]);
        let (Some(first), Some(last)) = (pieces.first(), pieces.last()) else {
            return self.report("missing", index, "is not in the schedule".into());
        };
        if pieces.len() > 1 && (!shop.preemptive || pieces.iter().any(|piece| piece.machine != first.machine)) {
            return self.report("split", index, format!("is listed {} times, but cannot be split so", pieces.len()));
        }
        let machine = &shop.machines[first.machine];
        let Some(mode) = shop.mode_on(index, first.machine).map(|mode| &shop.modes[mode]) else {
            return self.report("wrong_machine", index, format!("cannot be done on machine {:?}", machine.id));
        };
        if let Some(piece) = pieces.iter().find(|piece| piece.end < piece.start) {
            return self.report("wrong_duration", index, format!("ends at {}, before it starts", self.at(piece.end)));
        }
        match operation.fixed {
            Some(fixed) if first.start != fixed.start || (last.end != fixed.end && mode.law.is_none()) => {
                let what = format!("is fixed from {} to {}, but has moved", self.at(fixed.start), self.at(fixed.end));
                return self.report("fixed_moved", index, what);
            }
            Some(_) => {}
            None => self.report_early("before_now", first, shop.now, || "`now`".into()),
        }
        self.report_early("before_hold", first, first.not_before, || "its `not_before`".into());
        let given: Time = pieces.iter().map(|piece| machine.open_time(piece.start, piece.end)).sum();
        // The length of a random operation is a guess, so any length will do.
        if given != mode.duration && mode.law.is_none() {
            let (given, needed) = (to_units(given), to_units(mode.duration));
            let what = format!("gets {given} of working time on machine {:?}, but takes {needed}", machine.id);
            self.report("wrong_duration", index, what);
        }
    }

    fn check_jobs(&mut self, mut by_job: Vec<Vec<&Piece>>) {
        let shop = self.shop;
        let completions: Vec<_> = by_job.iter().map(|own| own.iter().map(|piece| piece.end).max()).collect();
        for (job, own) in shop.jobs.iter().zip(&mut by_job) {
            let Some(&first) = own.first() else { continue };
            if let Some(piece) = own.iter().find(|piece| !self.has_happened(piece)) {
                self.report_early("before_release", piece, job.release, || "its job's release".into());
            }
            for &earlier in &job.after {
                let reason = || format!("job {:?} is complete", shop.jobs[earlier].id);
                self.report_early("before_prerequisite", first, completions[earlier].unwrap_or(0), reason);
            }
            if shop.kind != ShopKind::Open {
                own.sort_by_key(|piece| piece.operation);
            }
            for pair in own.windows(2) {
                let (previous, piece) = (pair[0], pair[1]);
                let position = shop.position(previous.operation);
                if piece.start < previous.end {
                    self.report_early("job_order", piece, previous.end, || format!("its operation {position} ends"));
                } else if !self.has_happened(piece) && piece.operation != previous.operation {
                    let arrival = previous.end + shop.operations[piece.operation].transfer;
                    self.report_early("transfer", piece, arrival, || format!("it arrives from operation {position}"));
                }
            }
        }
    }

    fn check_machine(&mut self, queue: &[&Piece]) {
        let shop = self.shop;
        let mut latest: Option<&Piece> = None;
        for &piece in queue {
            let machine = &shop.machines[piece.machine];
            let free = latest.map_or(0, |latest| latest.end);
            let family = latest.map_or(machine.initial_family, |latest| shop.operations[latest.operation].family);
            let setup = machine.setup(family, shop.operations[piece.operation].family);
            if let Some(other) = latest.filter(|other| piece.start < other.end) {
                let reason = || format!("{} leaves machine {:?}", shop.describe(other.operation), machine.id);
                self.report_early("machine_overlap", piece, other.end, reason);
            } else if setup > 0 && machine.open_time(free, piece.start) < setup && !self.has_happened(piece) {
                let (room, setup) = (to_units(machine.open_time(free, piece.start)), to_units(setup));
                let what = format!("needs a setup of {setup} on machine {:?}, which has {room} for it", machine.id);
                self.report("setup", piece.operation, what);
            }
            if piece.end >= free {
                latest = Some(piece);
            }
        }
    }

    /// The machines' queues must fit one order of jobs: together they may form no cycle.
    fn check_one_job_order(&mut self, queues: &[Vec<&Piece>]) {
        let job = |piece: &Piece| self.shop.operations[piece.operation].job;
        let mut behind = vec![Vec::new(); self.shop.jobs.len()];
        let mut waiting = vec![0; self.shop.jobs.len()];
        let pairs = || queues.iter().flat_map(|queue| queue.windows(2)).filter(|pair| job(pair[0]) != job(pair[1]));
        for pair in pairs() {
            behind[job(pair[0])].push(job(pair[1]));
            waiting[job(pair[1])] += 1;
        }
        let mut free: Vec<usize> = (0..waiting.len()).filter(|&job| waiting[job] == 0).collect();
        while let Some(next) = free.pop() {
            for &follower in &behind[next] {
                waiting[follower] -= 1;
                free.extend((waiting[follower] == 0).then_some(follower));
            }
        }
        if let Some(pair) = pairs().find(|pair| waiting[job(pair[0])] > 0 && waiting[job(pair[1])] > 0) {
            let (other, machine) = (&self.shop.jobs[job(pair[0])].id, &self.shop.machines[pair[1].machine].id);
            let what = format!(
                "follows job {other:?} on machine {machine:?}, but the order of jobs differs on another machine: a \
                 flow shop keeps one order"
            );
            self.report("flow_order", pair[1].operation, what);
        }
    }

    /// A job is off its machine when the next work starts there; from then to its own next start it is in the buffer.
    fn check_buffers(&mut self, queues: &[Vec<&Piece>], by_operation: &[Vec<&Piece>]) {
        let shop = self.shop;
        if shop.machines.iter().all(|machine| machine.buffer.is_none()) {
            return;
        }
        let mut events = vec![Vec::new(); shop.machines.len()];
        for queue in queues {
            for (place, piece) in queue.iter().enumerate() {
                let is_last = piece.operation + 1 == shop.job_of(piece.operation).operations.end;
                let pushes = |next: &&&Piece| !self.has_happened(next);
                let (false, Some(next)) = (is_last, queue[place + 1..].iter().find(pushes)) else { continue };
                if let Some(onward) = by_operation[piece.operation + 1].first().filter(|on| next.start < on.start) {
                    events[onward.machine].extend([(next.start, 1, next.operation), (onward.start, -1, 0)]);
                }
            }
        }
        for (machine, mut events) in shop.machines.iter().zip(events) {
            let Some(room) = machine.buffer else { continue };
            events.sort_unstable();
            let mut waiting = 0i64;
            for (time, change, operation) in events {
                waiting += change;
                if change > 0 && waiting > room as i64 {
                    let (time, id) = (self.at(time), &machine.id);
                    let what = format!("starts at {time} on a blocked machine: the buffer before {id:?} holds {room}");
                    self.report("buffer", operation, what);
                }
            }
        }
    }
}
