//! Counts the board's changes against the shop's earlier plan.

use super::{Board, State};
use crate::solvers::tally::Tally;

impl Board<'_> {
    /// Commits.
    pub fn mind_changes(&mut self) {
        self.tally = Tally::new(self.shop);
        if let Some(tally) = &mut self.tally {
            self.outcome.add_changes(tally.earlier, tally.changes);
            self.spots
                .iter()
                .filter(|spot| spot.state == State::Placed)
                .for_each(|spot| tally.note(spot.step, spot.unit));
        }
        self.count_changes();
        self.commit();
    }

    /// Once, after a change has come to rest. Returns how many loads it has looked at.
    pub fn count_changes(&mut self) -> usize {
        let Some(tally) = &mut self.tally else { return 0 };
        for (operation, old) in &self.old_spots {
            let spot = &self.spots[*operation as usize];
            tally.touch(old.unit);
            tally.note(spot.step, spot.unit);
        }
        let (shop, earlier, spots, lines, mut seen) = (self.shop, tally.earlier, &self.spots, &self.lines, 0);
        tally.recount(|unit, queue| {
            seen += lines.of(unit).len();
            for entry in lines.of(unit) {
                let next = |&member: &usize| {
                    Some(spots[member].next_member).filter(|&it| it != entry.owner).map(|it| it as usize)
                };
                queue.push(shop, earlier, std::iter::successors(Some(entry.owner as usize), next));
            }
        });
        tally.add_rise(&mut self.outcome);
        seen
    }
}
