//! The work that a change has lifted or disturbed, and how each piece of it asks to be put back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::timelines::LOOK_BACK;
use super::{State, Timetable};
use crate::model::{ModeId, OperationId, Shop, Time, UnitId};

/// The turn of work that is put back before anything else moves.
pub(super) const AT_ONCE: Time = Time::MIN;

/// How an operation wants to be put back.
#[derive(Clone, Copy)]
pub struct InsertionRequest {
    /// It gives way to work that starts before this, or before its arrival and so much `patience`.
    pub rank: Time,
    pub patience: Time,
    /// If present it gives way to all, and takes this turn, before the work that goes by the clock.
    pub gap_turn: Option<u16>,
    /// Whether it takes any of its modes, or keeps the one that it has whatever the policy.
    pub any_mode: bool,
    pub keeps_mode: bool,
    /// How many batches before its turn it looks for a gap.
    pub look_back: u8,
    pub avoided: Option<UnitId>,
    pub stays_alone: bool,
    /// Whether it stays on its unit, and whether it also takes its place there by its rank alone, however late it is.
    pub keeps_unit: bool,
    pub keeps_turn: bool,
}

impl InsertionRequest {
    /// On its unit, directly behind the work that ends by then.
    pub fn in_turn(rank: Time) -> Self {
        Self { rank, keeps_mode: true, keeps_unit: true, keeps_turn: true, ..Self::default() }
    }
}

impl Default for InsertionRequest {
    fn default() -> Self {
        Self {
            rank: 0,
            patience: 0,
            gap_turn: None,
            any_mode: false,
            keeps_mode: false,
            look_back: LOOK_BACK,
            avoided: None,
            stays_alone: false,
            keeps_unit: false,
            keeps_turn: false,
        }
    }
}

/// How the work that a change disturbs responds.
#[derive(Clone, Copy)]
pub struct Policy {
    /// Whether displaced work looks at its other modes, if it has few.
    pub reconsiders_modes: bool,
    /// What a unit of setup time counts beside one of delay, in a choice of mode.
    pub setup_price: Time,
    /// Whether a late member leaves its batch, or keeps it waiting.
    pub late_members_leave: bool,
    /// Whether displaced work first looks for a gap within its slack, and whether a due date gives it any.
    pub is_gentle: bool,
    pub minds_due_dates: bool,
    /// Those of work that has no request of its own.
    pub look_back: u8,
    pub keeps_units: bool,
    pub keeps_turns: bool,
    /// How often work is held back for the sake of one `max_wait`.
    pub wait_retries: u16,
    /// After so many batches the change is given up. Work is invited to move up during the first half.
    pub most_batches: usize,
    /// After so many batches, work that need not move is no longer invited to use the room that was freed.
    pub most_inviting: usize,
}

impl Policy {
    pub const BUILDING: Self = Self {
        reconsiders_modes: true,
        setup_price: 0,
        late_members_leave: true,
        is_gentle: false,
        minds_due_dates: false,
        look_back: LOOK_BACK,
        keeps_units: false,
        keeps_turns: false,
        wait_retries: 200,
        most_batches: 20_000,
        most_inviting: usize::MAX,
    };
    /// Displaced work only slips.
    pub const SLIPPING: Self =
        Self { reconsiders_modes: false, look_back: 0, keeps_units: true, keeps_turns: true, ..Self::BUILDING };
    pub(super) const FEW_MODES: usize = 6;
}

#[derive(Clone, Copy, Default)]
pub(super) struct Pending {
    pub(super) request: InsertionRequest,
    /// The change that the rest belongs to.
    pub(super) pass: u32,
    /// Its rank when the change began, or as a move has set it.
    pub(super) first_rank: Time,
    pub(super) is_queued: bool,
    /// Whether it has yet to be looked at in this change, and whether a look was put off for work before it.
    pub(super) is_fresh: bool,
    pub(super) is_stalled: bool,
    pub(super) retries: u16,
}

#[derive(Clone)]
pub struct Agenda {
    pub(super) turns: BinaryHeap<Reverse<(Time, OperationId)>>,
    pub(super) pending: Vec<Pending>,
    pub pass: u32,
    pub lifted: usize,
    /// Whether the change has left its window.
    pub has_strayed: bool,
    pub(super) policy: Policy,
    pub(super) batches: usize,
}

impl Agenda {
    pub fn new(shop: &Shop) -> Self {
        let pending = vec![Pending::default(); shop.operations.len()];
        Self {
            turns: BinaryHeap::new(),
            pending,
            pass: 1,
            lifted: 0,
            has_strayed: false,
            policy: Policy::BUILDING,
            batches: 0,
        }
    }
}

impl Timetable<'_> {
    /// Begins a change. Until the first, all that is put on the timetable is firm.
    pub fn begin(&mut self, policy: Policy) {
        let agenda = &mut self.agenda;
        agenda.turns.clear();
        agenda.has_strayed = false;
        agenda.pass += 1;
        agenda.lifted = 0;
        agenda.batches = 0;
        agenda.policy = policy;
    }

    /// An operation's part in this change. Unless it is on its way already, it asks to stay as it is.
    #[inline]
    pub(super) fn pending(&mut self, operation: OperationId) -> &mut Pending {
        let placement = &self.placements[operation];
        let pending = &mut self.agenda.pending[operation];
        let Policy { look_back, keeps_units: keeps_unit, keeps_turns: keeps_turn, .. } = self.agenda.policy;
        let request = InsertionRequest {
            rank: placement.slot.start,
            look_back,
            keeps_unit,
            keeps_turn,
            ..InsertionRequest::default()
        };
        if pending.pass != self.agenda.pass {
            *pending = Pending {
                request,
                pass: self.agenda.pass,
                first_rank: request.rank,
                is_queued: false,
                is_fresh: true,
                is_stalled: false,
                retries: 0,
            };
        } else if !pending.is_queued && placement.state == State::Placed {
            pending.request = request;
        }
        pending
    }

    #[inline]
    pub(super) fn queue(&mut self, operation: OperationId, turn: Option<Time>) {
        let is_open = self.placements[operation].state != State::Unplanned;
        if is_open && !self.shop.operations[operation].has_started() {
            let pending = self.pending(operation);
            let by_request =
                pending.request.gap_turn.map_or(pending.request.rank, |turn| AT_ONCE + 1 + Time::from(turn));
            if !std::mem::replace(&mut pending.is_queued, true) || turn.is_some() {
                self.agenda.turns.push(Reverse((turn.unwrap_or(by_request), operation)));
            }
        }
    }

    /// Has an operation look at its place again, in its turn.
    #[inline]
    pub(super) fn mark(&mut self, operation: OperationId) {
        self.queue(operation, None);
    }

    /// As [`Timetable::mark`], for one that may stay where it is.
    #[inline]
    pub(super) fn invite(&mut self, operation: OperationId) {
        let policy = &self.agenda.policy;
        if self.agenda.batches < policy.most_inviting.min(policy.most_batches / 2) {
            self.mark(operation);
        }
    }

    /// Lifts an operation that is not fixed, with its batch, to be put back as it asks.
    pub fn reposition(&mut self, operation: OperationId, request: InsertionRequest) {
        if !self.is_movable(operation) {
            return self.mark(operation);
        }
        let members = self.members(operation);
        if self.placements[operation].state == State::Placed {
            self.take_off(&members, true);
        }
        for member in members {
            let pending = self.pending(member);
            pending.request = request;
            pending.first_rank = request.rank;
            pending.is_queued = false;
        }
        self.mark(operation);
    }

    /// Gives a lifted operation, which is in no batch, another mode.
    pub fn set_mode(&mut self, operation: OperationId, mode_id: ModeId) {
        self.edit(operation).mode_id = mode_id;
    }

    /// As [`Timetable::set_mode`], with the unit that it is to keep.
    pub fn set_assignment(&mut self, operation: OperationId, mode_id: ModeId, unit: UnitId) {
        let placement = self.edit(operation);
        placement.mode_id = mode_id;
        placement.unit = unit;
    }

    /// From when on a batch that keeps its turn may look: behind those that were ahead of it, and have slipped too.
    pub(super) fn turn_of(&self, operation: OperationId) -> Time {
        let unit = self.placements[operation].unit;
        let pending = &self.agenda.pending;
        let own = &pending[operation];
        let pass = self.agenda.pass;
        let entries = &self.timelines.of(unit)[self.timelines.after(unit, own.request.rank)..];
        let others = entries.iter().filter(|entry| entry.owner != operation && entry.rank != Time::MIN);
        let ahead = others.take_while(|entry| entry.pass == pass && pending[entry.owner].first_rank <= own.first_rank);
        ahead.last().map_or(own.request.rank, |entry| entry.to)
    }

    pub fn set_hold(&mut self, operation: OperationId, hold: Time) {
        self.edit(operation).hold = hold;
        self.pending(operation).is_fresh = false;
        self.mark(operation);
    }
}
