//! What a flow shop adds: one order of jobs, and buffers.

use super::{Checker, Entry};
use crate::model::{Batch, ScheduledOperation};
use crate::schedule::precedence::Precedence;

impl Checker<'_> {
    /// The machines' queues must fit one order of jobs: together they may form no cycle.
    pub(super) fn check_one_job_order(&mut self, queues: &[Vec<&Batch>]) {
        let mut precedence = Precedence::new(self.shop);
        queues.iter().for_each(|queue| precedence.add_queue(&Vec::from_iter(queue.iter().map(|batch| batch.first()))));
        precedence.take_order(|_| ());
        if let Some([ahead, scheduled]) = precedence.stuck_pair() {
            let other = &self.shop.job_of(ahead.operation).id;
            let machine = &self.shop.machines[scheduled.machine].id;
            let what = format!(
                "follows job {other:?} on machine {machine:?}, but the order of jobs differs on another machine: \
                 a flow shop keeps one order"
            );
            self.report("flow_order", scheduled.operation, what);
        }
    }

    /// A job has left its machine when the next job's setup or work starts there. From then until its own next start,
    /// it is in the buffer.
    pub(super) fn check_buffers(&mut self, queues: &[Vec<&Batch>], by_operation: &[Vec<Entry>]) {
        let shop = self.shop;
        if shop.machines.iter().all(|machine| machine.buffer.is_none()) {
            return;
        }
        let mut events = vec![Vec::new(); shop.machines.len()];
        for queue in queues {
            // A skipped step does not delay work that has begun, even if that work comes after it in the order.
            let mut next = None;
            let mut next_work = None;
            for turn in queue.chunk_by(|a, b| a.first().start == b.first().end).rev() {
                let first = turn[0].first();
                let pusher = if self.has_happened(first) { next_work } else { next };
                let goes_on = |scheduled: &&ScheduledOperation| {
                    scheduled.operation + 1 < shop.job_of(scheduled.operation).operations.end
                };
                let onward = turn.iter().map(|batch| batch.first()).filter(goes_on);
                for onward in
                    onward.filter_map(|scheduled| Some(by_operation[scheduled.operation + 1].first()?.scheduled))
                {
                    if let Some((leaves, pushing)) = pusher.filter(|&(leaves, _)| leaves < onward.start) {
                        events[onward.machine].extend([(leaves, 1, pushing), (onward.start, -1, onward.operation)]);
                    }
                }
                if !self.has_happened(first) {
                    let begins = if first.setup > 0 { turn[0].setup_span(shop).0 } else { first.start };
                    next = Some((begins, first.operation));
                    next_work = if first.is_skipped() { next_work } else { next };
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
                    let time = self.at(time);
                    let id = &machine.id;
                    let what = format!(
                        "takes its machine at {time}, while that is blocked: the buffer before {id:?} holds {room}"
                    );
                    self.report("buffer", operation, what);
                }
            }
        }
    }
}
