//! Counts a changing plan's changes against the baseline. Only the units that a move touches are counted anew.

use crate::model::{Baseline, Changes, ModeId, OperationId, Outcome, Queue, Shop, UnitId};

#[derive(Clone)]
pub struct ChangeCounter<'a> {
    shop: &'a Shop,
    pub baseline: &'a Baseline,
    /// How many operations are unchanged in each unit's queue. After those comes an entry for each operation that waits
    /// in no queue.
    kept: Vec<Changes>,
    journal: Vec<(usize, Changes)>,
    touched: Vec<UnitId>,
    is_touched: Vec<bool>,
    queue: Queue,
    /// The current changes. The next field has those at the last commit.
    pub changes: Changes,
    committed: Changes,
}

impl<'a> ChangeCounter<'a> {
    /// Returns `None` if changes do not count. The caller must then note every operation.
    pub fn new(shop: &'a Shop) -> Option<Self> {
        let baseline = shop.baseline.as_deref()?;
        let kept = vec![Changes::default(); shop.units.len() + shop.operations.len()];
        let changes = baseline.at_stake();

        let journal = Vec::new();
        let touched = Vec::new();
        let is_touched = vec![false; shop.units.len()];
        let queue = Queue::new(UnitId::new(0));
        Some(Self { shop, baseline, kept, journal, touched, is_touched, queue, changes, committed: changes })
    }

    /// Notes that an operation has left the unit.
    #[inline]
    pub fn touch(&mut self, unit: UnitId) {
        let queues = !self.shop.machines[self.shop.machine_of(unit)].is_unlimited;
        if queues && !std::mem::replace(&mut self.is_touched[unit], true) {
            self.touched.push(unit);
        }
    }

    /// Notes where an operation is now.
    #[inline]
    pub fn note(&mut self, mode_id: ModeId, unit: UnitId) {
        let mode = &self.shop.modes[mode_id];
        let queues = self.shop.queues(mode);
        let aside = if queues { Changes::default() } else { self.baseline.kept_aside(mode.operation, unit) };
        self.set(self.shop.units.len() + mode.operation.index(), aside);
        if queues {
            self.touch(unit);
        }
    }

    /// Notes that an operation is not in the plan, since its job takes another route.
    pub fn note_absence(&mut self, operation: OperationId) {
        self.set(self.shop.units.len() + operation.index(), Changes::default());
    }

    /// Counts the touched units again. `fill` must list a unit's batches.
    #[inline]
    pub fn recount(&mut self, mut fill: impl FnMut(UnitId, &mut Queue)) {
        while let Some(unit) = self.touched.pop() {
            self.is_touched[unit] = false;
            self.queue.restart(unit);
            fill(unit, &mut self.queue);
            self.set(unit.index(), self.queue.kept());
        }
    }

    #[inline]
    fn set(&mut self, slot: usize, kept: Changes) {
        let old = std::mem::replace(&mut self.kept[slot], kept);
        if old != kept {
            self.journal.push((slot, old));
            self.changes = self.changes + old - kept;
        }
    }

    /// The rise in changes since the last commit.
    pub fn rise(&self) -> Changes {
        self.changes - self.committed
    }

    /// Brings an outcome that has the changes of the last commit up to date.
    pub fn add_rise(&self, outcome: &mut Outcome) {
        outcome.add_changes(self.baseline, Changes { count: self.changes.count, frozen: self.rise().frozen });
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.committed = self.changes;
    }

    /// Returns to the last commit. The caller restores the outcome's violation.
    pub fn undo(&mut self, outcome: &mut Outcome) {
        self.journal.drain(..).rev().for_each(|(slot, kept)| self.kept[slot] = kept);
        self.changes = self.committed;
        outcome.changes = self.committed.count;
    }
}
