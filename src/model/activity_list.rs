//! What solvers decide.

use std::ops::Range;

use super::{Mode, ResourceUse, Shop, Time};

/// An order of work. Timing it starts each operation as soon as the shop and its hold allow.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ActivityList {
    /// One mode per operation, each behind all that it waits for. In a flow shop, job by job.
    pub mode_ids: Vec<u32>,
    /// Per operation, its `not_before`; empty when nothing is held.
    pub holds: Vec<Time>,
    /// Per operation, where the shop [needs them](Shop::needs_bookings); else empty.
    pub bookings: Vec<Booking>,
    /// What the bookings hold.
    pub held: Vec<ResourceUse>,
    /// Setters need not go round in the order of the work. For each setup that takes its turn early, in order: the
    /// place in `steps` before which it does, and the place of its own step.
    pub early_setups: Vec<(u32, u32)>,
}

/// An operation's units and batch.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Booking {
    /// Of its machine, in the shop's numbering.
    pub unit: u32,
    /// Whether it is in one batch with the step before it.
    pub joins: bool,
    pub held: Range<u32>,
}

impl ActivityList {
    pub fn new(mode_ids: Vec<u32>) -> Self {
        Self { mode_ids, ..Self::default() }
    }

    /// Whole jobs in the given order, each operation in its first mode.
    pub fn of_jobs(shop: &Shop, jobs: impl IntoIterator<Item = usize>) -> Self {
        let operations = jobs.into_iter().flat_map(|job| shop.jobs[job].operations.clone());
        Self::new(operations.map(|operation| shop.first_mode(operation)).collect())
    }

    /// The jobs in the order of their first operations' steps.
    pub fn job_order(&self, shop: &Shop) -> Vec<usize> {
        let operations = self.mode_ids.iter().map(|&mode| shop.modes[mode as usize].operation);
        operations.filter(|&operation| shop.position(operation) == 0).map(|first| shop.operations[first].job).collect()
    }

    #[inline]
    pub fn hold(&self, operation: usize) -> Time {
        self.holds.get(operation).copied().unwrap_or(0)
    }

    pub fn set_hold(&mut self, shop: &Shop, operation: usize, hold: Time) {
        if hold > 0 || !self.holds.is_empty() {
            self.holds.resize(shop.operations.len(), 0);
            self.holds[operation] = hold;
        }
    }

    /// The unit of its machine that one of its steps has.
    #[inline]
    pub fn unit_of(&self, mode: &Mode) -> u32 {
        self.bookings.get(mode.operation).map_or(mode.machine as u32, |booking| booking.unit)
    }

    #[inline]
    pub fn held_by(&self, operation: usize) -> &[ResourceUse] {
        let held = self.bookings.get(operation).map_or(0..0, |booking| booking.held.clone());
        &self.held[held.start as usize..held.end as usize]
    }

    pub fn book(&mut self, shop: &Shop, operation: usize, unit: u32, joins: bool, held: &[ResourceUse]) {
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

    /// The step at `place` and those that join it: what its machine takes at once.
    #[inline]
    pub fn batch_at(&self, shop: &Shop, place: usize) -> &[u32] {
        let joins = |mode_id: &&u32| self.bookings[shop.modes[**mode_id as usize].operation].joins;
        let more =
            if self.bookings.is_empty() { 0 } else { self.mode_ids[place + 1..].iter().take_while(joins).count() };
        &self.mode_ids[place..=place + more]
    }

    #[inline]
    pub fn batches<'a>(&'a self, shop: &'a Shop) -> impl Iterator<Item = &'a [u32]> {
        let joins = |mode_id: u32| self.bookings.get(shop.modes[mode_id as usize].operation).is_some_and(|it| it.joins);
        self.mode_ids.chunk_by(move |_, &next| joins(next))
    }
}
