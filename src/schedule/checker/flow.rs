//! What a flow shop adds: one order of jobs, and buffers.

use super::{Checker, Entry};
use crate::model::{Load, Piece};

impl Checker<'_> {
    /// The machines' queues must fit one order of jobs: together they may form no cycle.
    pub(super) fn check_one_job_order(&mut self, queues: &[Vec<&Load>]) {
        let job = |load: &Load| self.shop.operations[load.first().operation].job;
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
            let (other, machine) = (&self.shop.jobs[job(pair[0])].id, &self.shop.machines[pair[1].first().machine].id);
            let what = format!(
                "follows job {other:?} on machine {machine:?}, but the order of jobs differs on another machine: a \
                 flow shop keeps one order"
            );
            self.report("flow_order", pair[1].first().operation, what);
        }
    }

    /// A job is off its machine when the next work starts there; from then to its own next start it is in the buffer.
    pub(super) fn check_buffers(&mut self, queues: &[Vec<&Load>], by_operation: &[Vec<Entry>]) {
        let shop = self.shop;
        if shop.machines.iter().all(|machine| machine.buffer.is_none()) {
            return;
        }
        let mut events = vec![Vec::new(); shop.machines.len()];
        for queue in queues {
            for (place, piece) in queue.iter().map(|load| load.first()).enumerate() {
                let is_last = piece.operation + 1 == shop.job_of(piece.operation).operations.end;
                let pushes = |next: &&Piece| !self.has_happened(next);
                let (false, Some(next)) = (is_last, queue[place + 1..].iter().map(|load| load.first()).find(pushes))
                else {
                    continue;
                };
                if let Some(onward) =
                    by_operation[piece.operation + 1].first().map(|it| it.piece).filter(|on| next.start < on.start)
                {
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
