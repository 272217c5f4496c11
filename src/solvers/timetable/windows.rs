//! Confines changes to windows of time, so that several searches can work on one plan at once.

use super::{State, Timetable, is_attended};
use crate::model::{During, OperationId, Time};
use crate::schedule::timing::Slot;

impl Timetable<'_> {
    /// From now on only work that lies within one of the windows moves, and it stays within that one.
    pub fn confine(&mut self, windows: &[(Time, Time)]) {
        let window_of = |operation: OperationId| {
            let slot = &self.placements[operation].slot;
            let from = if is_attended(&self.held_by(operation), slot) { slot.setup_span.0 } else { slot.start };
            windows.iter().copied().find(|window| window.0 <= from && slot.start < window.1 && slot.end <= window.1)
        };
        let windows: Vec<_> = self.shop.operations.ids().map(window_of).collect();
        self.timelines.freeze(|owner| windows[owner].is_none());
        self.windows = windows;
    }

    #[inline]
    pub fn is_frozen(&self, operation: OperationId) -> bool {
        self.windows.get(operation.index()).is_some_and(Option::is_none)
    }

    /// Whether it is planned, and neither fixed nor outside the windows.
    #[inline]
    pub fn is_movable(&self, operation: OperationId) -> bool {
        self.shop.operations[operation].fixed.is_none()
            && !self.is_frozen(operation)
            && self.placements[operation].state != State::Unplanned
    }

    #[inline]
    pub(super) fn keeps_window(&self, operation: OperationId, slot: &Slot<Time>) -> bool {
        let needs_staff = self.shop.modes[self.placements[operation].mode_id].team > 0;
        let from = if needs_staff { slot.setup_span.0 } else { slot.start };
        let is_within = |window: (Time, Time)| window.0 <= from && slot.start < window.1 && slot.end <= window.1;
        self.windows.get(operation.index()).is_none_or(|window| window.is_some_and(is_within))
    }

    /// Whether a frozen operation's place is still good, after changes to what it follows.
    pub(super) fn still_stands(&self, operation: OperationId) -> bool {
        let shop = self.shop;
        let placement = &self.placements[operation];
        let mode = &shop.modes[placement.mode_id];
        let held = self.held_by(operation);
        let stays = placement.slot.setup > 0 && held.iter().any(|resource_use| resource_use.during == During::Both);
        let last_transfer = shop
            .predecessors
            .of(operation)
            .map(|before| self.placements[before].slot.end + shop.operations[operation].transfer)
            .max();
        let has_job = placement.state == State::Placed
            && self.arrival(operation) <= if stays { placement.slot.setup_span.0 } else { placement.slot.start }
            && last_transfer.is_none_or(|last_transfer| last_transfer <= placement.slot.start)
            && self.excess_wait(operation, placement.slot.start) == placement.excess_wait;
        if !has_job || !mode.occupies || shop.machines[mode.machine].is_unlimited {
            return has_job;
        }
        let entries = self.timelines.of(placement.unit);
        let place = self.timelines.after(placement.unit, placement.slot.start);
        let previous = place.checked_sub(1).map(|before| &entries[before]);
        let state = &self.state_after(placement.unit, previous);
        self.setup_of(placement.owner, state) == placement.slot.setup
            && previous
                .zip(entries.get(place))
                .is_none_or(|(it, own)| self.leaves_room(placement.unit, state, it.to, own))
    }
}
