//! Counts the timetable's changes against the shop's earlier plan.

use super::{State, Timetable};
use crate::model::OperationId;
use crate::solvers::change_counter::ChangeCounter;

impl Timetable<'_> {
    /// Commits.
    pub fn mind_changes(&mut self) {
        self.change_counter = ChangeCounter::new(self.shop);
        if let Some(change_counter) = &mut self.change_counter {
            self.outcome.add_changes(change_counter.baseline, change_counter.changes);
            self.placements
                .iter()
                .filter(|placement| placement.state == State::Placed)
                .for_each(|placement| change_counter.note(placement.mode_id, placement.unit));
        }
        self.count_changes();
        self.commit();
    }

    /// Once, after a change has come to rest. Returns how many batches it has looked at.
    pub fn count_changes(&mut self) -> usize {
        let Some(change_counter) = &mut self.change_counter else { return 0 };
        for (operation, old) in &self.old_placements {
            let placement = &self.placements[*operation];
            change_counter.touch(old.unit);
            if placement.state == State::Unplanned {
                change_counter.note_absence(*operation);
            } else {
                change_counter.note(placement.mode_id, placement.unit);
            }
        }
        let shop = self.shop;
        let baseline = change_counter.baseline;
        let placements = &self.placements;
        let timelines = &self.timelines;
        let mut seen = 0;
        change_counter.recount(|unit, queue| {
            seen += timelines.of(unit).len();
            for entry in timelines.of(unit) {
                let next = |&member: &OperationId| Some(placements[member].next_member).filter(|&it| it != entry.owner);
                queue.push(shop, baseline, std::iter::successors(Some(entry.owner), next));
            }
        });
        change_counter.add_rise(&mut self.outcome);
        seen
    }
}
