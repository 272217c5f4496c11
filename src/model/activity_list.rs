//! What solvers decide: the order of the work, and the units that do it.

use std::ops::Range;

use super::{JobId, Mode, ModeId, OperationId, ResourceUse, Shop, Time, UnitId};

/// An order of all operations. Timing it starts each operation as soon as the shop and its hold allow.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ActivityList {
    /// One mode per operation, each listed after all that it waits for. In a flow shop, the list goes job by job.
    pub mode_ids: Vec<ModeId>,
    /// Each operation's `not_before`. It is empty when nothing is held.
    pub holds: Vec<Time>,
    /// One per operation if the shop [needs them](Shop::needs_bookings), and otherwise empty.
    pub bookings: Vec<Booking>,
    /// The people and tools of all bookings, each of which has a range of this list.
    pub held: Vec<ResourceUse>,
    /// Setters need not do setups in the order of the work. Each entry is a setup that is done out of turn: the
    /// position in `mode_ids` before which it is done, and the position of its own operation. The entries are sorted.
    pub early_setups: Vec<(u32, u32)>,
}

/// An operation's units and batch.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Booking {
    /// The unit of its machine.
    pub unit: UnitId,
    /// Whether it is in one batch with the operation that is listed before it.
    pub joins: bool,
    pub held: Range<u32>,
}

impl ActivityList {
    pub fn new(mode_ids: Vec<ModeId>) -> Self {
        Self { mode_ids, ..Self::default() }
    }

    /// Whole jobs in the given order, each operation in its first mode.
    pub fn of_jobs(shop: &Shop, jobs: impl IntoIterator<Item = JobId>) -> Self {
        let operations = jobs.into_iter().flat_map(|job| shop.jobs[job].operations.clone());
        Self::new(operations.map(|operation| shop.first_mode(operation)).collect())
    }

    /// The jobs in the order in which their first operations are listed.
    pub fn job_order(&self, shop: &Shop) -> Vec<JobId> {
        let operations = self.mode_ids.iter().map(|&mode| shop.modes[mode].operation);
        operations.filter(|&operation| shop.position(operation) == 0).map(|first| shop.operations[first].job).collect()
    }

    #[inline]
    pub fn hold(&self, operation: OperationId) -> Time {
        self.holds.get(operation.index()).copied().unwrap_or(0)
    }

    pub fn set_hold(&mut self, shop: &Shop, operation: OperationId, hold: Time) {
        if hold > 0 || !self.holds.is_empty() {
            self.holds.resize(shop.operations.len(), 0);
            self.holds[operation] = hold;
        }
    }

    /// The unit of its machine that the list gives to one of its modes.
    #[inline]
    pub fn unit_of(&self, mode: &Mode) -> UnitId {
        self.bookings.get(mode.operation.index()).map_or(mode.machine.first_unit(), |booking| booking.unit)
    }

    #[inline]
    pub fn held_by(&self, operation: OperationId) -> &[ResourceUse] {
        let held = self.bookings.get(operation.index()).map_or(0..0, |booking| booking.held.clone());
        &self.held[held.start as usize..held.end as usize]
    }

    pub fn book(&mut self, shop: &Shop, operation: OperationId, unit: UnitId, joins: bool, held: &[ResourceUse]) {
        if shop.needs_bookings() {
            let first = self.held.len() as u32;
            self.held.extend_from_slice(held);
            self.bookings.resize(shop.operations.len(), Booking::default());
            self.bookings[operation] = Booking { unit, joins, held: first..self.held.len() as u32 };
        }
    }

    pub fn clear(&mut self) {
        self.mode_ids.clear();
        self.holds.clear();
        self.bookings.clear();
        self.held.clear();
        self.early_setups.clear();
    }

    /// The mode at position `place` and those that join it in one batch.
    #[inline]
    pub fn batch_at(&self, shop: &Shop, place: usize) -> &[ModeId] {
        let joins = |mode_id: &&ModeId| self.bookings[shop.modes[**mode_id].operation].joins;
        let more =
            if self.bookings.is_empty() { 0 } else { self.mode_ids[place + 1..].iter().take_while(joins).count() };
        &self.mode_ids[place..=place + more]
    }

    #[inline]
    pub fn batches<'a>(&'a self, shop: &'a Shop) -> impl Iterator<Item = &'a [ModeId]> {
        let joins =
            |mode_id: ModeId| self.bookings.get(shop.modes[mode_id].operation.index()).is_some_and(|it| it.joins);
        self.mode_ids.chunk_by(move |_, &next| joins(next))
    }
}
