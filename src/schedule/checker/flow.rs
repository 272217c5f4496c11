//! What a flow shop adds: one order of jobs, and buffers.

use super::{Checker, Entry};
use crate::model::{Load, Piece};

/// Each load by itself, but skipped steps at one time together.
fn turns<'a, 'b>(queue: &'a [&'b Load<'b>]) -> impl Iterator<Item = &'a [&'b Load<'b>]> {
    queue.chunk_by(|a, b| a.first().start == b.first().end)
}

impl Checker<'_> {
    /// The machines' queues must fit one order of jobs: together they may form no cycle.
    pub(super) fn check_one_job_order(&mut self, queues: &[Vec<&Load>]) {
        let job = |load: &Load| self.shop.operations[load.first().operation].job;
        // Skipped steps at one time are in no order among themselves, so the arcs between turns go through a node each.
        let pairs = || queues.iter().flat_map(|queue| turns(queue).zip(turns(queue).skip(1)));
        let mut behind = vec![Vec::new(); self.shop.jobs.len()];
        let mut waiting = vec![0; self.shop.jobs.len()];
        for (earlier, later) in pairs().filter(|(earlier, later)| job(earlier[0]) != job(later[0])) {
            earlier.iter().for_each(|load| behind[job(load)].push(waiting.len()));
            later.iter().for_each(|load| waiting[job(load)] += 1);
            behind.push(later.iter().map(|load| job(load)).collect());
            waiting.push(earlier.len());
        }
        let mut free: Vec<usize> = (0..waiting.len()).filter(|&job| waiting[job] == 0).collect();
        while let Some(next) = free.pop() {
            for &follower in &behind[next] {
                waiting[follower] -= 1;
                free.extend((waiting[follower] == 0).then_some(follower));
            }
        }
        let stuck = |turn: &[&Load]| turn.iter().find(|load| waiting[job(load)] > 0).map(|load| load.first().operation);
        let job_of = |operation: usize| self.shop.operations[operation].job;
        let mut culprits = pairs().filter_map(|(earlier, later)| Some((stuck(earlier)?, stuck(later)?, later[0])));
        if let Some((ahead, operation, load)) = culprits.find(|(ahead, next, _)| job_of(*ahead) != job_of(*next)) {
            let (other, machine) = (&self.shop.job_of(ahead).id, &self.shop.machines[load.first().machine].id);
            let what = format!(
                "follows job {other:?} on machine {machine:?}, but the order of jobs differs on another machine: a \
                 flow shop keeps one order"
            );
            self.report("flow_order", operation, what);
        }
    }

    /// A job is off its machine when the next one's setup or work starts there; from then to its own next start it is in
    /// the buffer.
    pub(super) fn check_buffers(&mut self, queues: &[Vec<&Load>], by_operation: &[Vec<Entry>]) {
        let shop = self.shop;
        if shop.machines.iter().all(|machine| machine.buffer.is_none()) {
            return;
        }
        let mut events = vec![Vec::new(); shop.machines.len()];
        for queue in queues {
            let mut pusher = None;
            for turn in turns(queue).collect::<Vec<_>>().into_iter().rev() {
                let goes_on = |piece: &&Piece| piece.operation + 1 < shop.job_of(piece.operation).operations.end;
                let onward = turn.iter().map(|load| load.first()).filter(goes_on);
                for onward in onward.filter_map(|piece| Some(by_operation[piece.operation + 1].first()?.piece)) {
                    if let Some((leaves, next)) = pusher.filter(|&(leaves, _)| leaves < onward.start) {
                        events[onward.machine].extend([(leaves, 1, next), (onward.start, -1, 0)]);
                    }
                }
                let first = turn[0].first();
                if !self.has_happened(first) {
                    let begins = if first.setup > 0 { turn[0].setup_span(shop).0 } else { first.start };
                    pusher = Some((begins, first.operation));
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
                    let what = format!(
                        "takes its machine at {time}, while that is blocked: the buffer before {id:?} holds {room}"
                    );
                    self.report("buffer", operation, what);
                }
            }
        }
    }
}
