//! Puts a job on another of its routes.

use super::{InsertionRequest, State, Timetable};
use crate::model::JobId;
use crate::schedule::timing::Slot;

impl Timetable<'_> {
    /// Takes the job's operations off for good, and has those of the route put on as they ask. The job must have no
    /// fixed work, and the timetable no windows.
    pub fn change_route(&mut self, job: JobId, route: usize, request: InsertionRequest) {
        let shop = self.shop;
        for operation in shop.jobs[job].operations.clone() {
            if self.placements[operation].state == State::Unplanned {
                continue;
            }
            self.leave_batch(operation);
            self.lift(operation);
            self.pending(operation).is_queued = false;
            self.agenda.lifted -= 1;
            let placement = self.edit(operation);
            placement.state = State::Unplanned;
            placement.slot = Slot::default();
            placement.hold = 0;
            self.relist_and_notify(operation);
        }
        // The job keeps its completion until all the new operations have their places.
        let end = self.outcome.completions[job];
        for operation in shop.jobs[job].operations_on(route) {
            self.agenda.lifted += 1;
            let placement = self.edit(operation);
            placement.state = State::Lifted;
            placement.slot = Slot { start: end, end, ..Slot::default() };
            self.reposition(operation, request);
        }
    }
}
