//! From plans to boards and back, and building a board load by load.

use super::offers::Latitude;
use super::{Board, Members, Offer, State, is_attended};
use crate::model::{Feature, Piece, Plan, Shop, ShopKind, Time};
use crate::schedule::timing::Slot;
use crate::schedule::{Timer, fixed_pieces, order_setups, turn};

impl<'a> Board<'a> {
    /// With the work that has begun, and the pins. `None` if those cannot even be put where they overrun.
    pub fn with_fixed_work(shop: &'a Shop) -> Option<Self> {
        let (mut board, mut pieces) = (Self::empty(shop), fixed_pieces(shop));
        // Pins that name their units have the first choice.
        let is_open = |piece: &Piece| {
            !shop.operations[piece.operation].has_started()
                && piece.seat().unit.is_none()
                && piece.seat().held.is_none()
        };
        let mut open_batches = std::collections::HashMap::new();
        pieces.iter().for_each(|piece| *open_batches.entry(piece.seat().batch).or_insert(true) &= is_open(piece));
        pieces.sort_by_key(|piece| {
            let batch = piece.seat().batch;
            let is_pin = !shop.operations[piece.operation].has_started();
            (is_pin, if batch.is_some() { open_batches[&batch] } else { is_open(piece) }, piece.start, batch)
        });
        for load in pieces.chunk_by(|a, b| a.seat().batch.is_some() && a.seat().batch == b.seat().batch) {
            let (members, piece): (Members, _) = (load.iter().map(|piece| piece.operation as u32).collect(), &load[0]);
            let Some(setup) = shop.operations[piece.operation].fixed.and_then(|fixed| fixed.past_setup) else {
                board.add(&members, board.offer(&members, false, piece.start)?, piece.start).then_some(())?;
                continue;
            };
            for piece in load {
                board.spots[piece.operation].unit = piece.unit(shop);
                board.holdings.set(piece.operation as u32, piece.held());
            }
            let setup_span = piece.seat().setup.unwrap_or((piece.start, piece.start));
            board.put_as_timed(&members, &Slot { start: piece.start, end: piece.end, setup, setup_span, overrun: 0 });
        }
        Some(board)
    }

    pub fn of_plan(shop: &'a Shop, plan: &Plan) -> Self {
        let mut board = Self::empty(shop);
        let place = |load: &[u32], slot: &Slot<Time>| {
            let members: Members = load.iter().map(|&step| shop.modes[step as usize].operation as u32).collect();
            for (&step, &member) in load.iter().zip(&members) {
                let (index, spot) = (member as usize, &mut board.spots[member as usize]);
                spot.unit = plan.unit_of(&shop.modes[step as usize]);
                (spot.step, spot.hold) = (step, plan.hold(index));
                board.holdings.set(member, plan.held_by(index));
            }
            let past = shop.operations[members[0] as usize].seat.as_ref().and_then(|seat| seat.setup);
            board.put_as_timed(&members, &Slot { setup_span: past.unwrap_or(slot.setup_span), ..*slot });
        };
        Timer::new(shop).run(plan, |step| shop.modes[step as usize].duration, place);
        for load in
            plan.steps.iter().rev().filter(|_| !plan.held.is_empty()).map(|&step| shop.modes[step as usize].operation)
        {
            board.postpone_setup(load as u32);
        }
        board.commit();
        board
    }

    /// Adds a plan's steps one by one, and deals out units and batches for them. An operation with an `earlier` piece
    /// keeps near its time and its units; another looks for a gap from `near` on. Returns the plan that results.
    pub fn following(shop: &Shop, plan: &Plan, earlier: &[Piece], near: Time) -> Option<Plan> {
        let mut board = Board::with_fixed_work(shop)?;
        for piece in earlier.iter().filter(|piece| shop.operations[piece.operation].fixed.is_none()) {
            let spot = &mut board.spots[piece.operation];
            (spot.hold, spot.unit) = (piece.start, piece.unit(shop));
            let room = piece.mode(shop).map_or(0, |mode| shop.teams[mode.team as usize].example.len());
            board.holdings.set(piece.operation as u32, &piece.held()[..piece.held().len().min(room)]);
        }
        for &step in &plan.steps {
            let (index, operation) = (shop.modes[step as usize].operation, shop.modes[step as usize].operation as u32);
            let spot = &mut board.spots[index];
            if spot.state == State::Unplanned {
                (spot.step, spot.hold) = (step, spot.hold.max(plan.hold(index)));
                board.add(&[operation], board.offer(&[operation], false, near)?, near).then_some(())?;
            }
        }
        board.spots.iter_mut().enumerate().for_each(|(operation, spot)| spot.hold = plan.hold(operation));
        Some(board.plan())
    }

    /// Where unplanned operations could run as one load, in a gap from about `near` on.
    pub fn offer(&self, members: &[u32], any_mode: bool, near: Time) -> Option<Offer> {
        // Where a setter makes the setups, each one delays other machines too.
        let setup_price = Time::from(self.shop.has(Feature::Resources));
        self.best_offer(
            &self.draft(members, near),
            Latitude { any_mode: any_mode.then_some(setup_price), ..Latitude::default() },
        )
    }

    /// Gives unplanned operations their modes, for an offer.
    pub fn prefer(&mut self, steps: &[u32]) -> Members {
        let prefer = |&step: &u32| {
            let operation = self.shop.modes[step as usize].operation;
            self.spots[operation].step = step;
            operation as u32
        };
        steps.iter().map(prefer).collect()
    }

    /// Takes an offer, while all on the board is firm. False if the board does not come to rest, and is of no more use.
    pub fn add(&mut self, members: &[u32], offer: Offer, near: Time) -> bool {
        for ((&member, &next), &step) in members.iter().zip(members.iter().cycle().skip(1)).zip(&offer.steps) {
            let spot = &mut self.spots[member as usize];
            (spot.next_member, spot.step) = (next, step);
            self.keep_hold(member);
        }
        self.take_offer(members, &offer);
        self.settle_addition(members, if offer.joins.is_some() { offer.fit.slot.start } else { near }, false)
    }

    pub fn plan(&self) -> Plan {
        let mut plan = Plan::default();
        self.write_plan(&mut plan);
        plan
    }

    /// Timing it gives the board's times, or earlier ones where work was left standing.
    pub fn write_plan(&self, plan: &mut Plan) {
        let shop = self.shop;
        let key = |index: usize| {
            let (slot, operation) = (&self.spots[index].slot, &shop.operations[index]);
            // Of an open shop's skipped steps at one moment, only the first can have had a transfer.
            let depth = if shop.kind == ShopKind::Open {
                self.depths[shop.jobs[operation.job].operations.start]
            } else {
                self.depths[index]
            };
            (turn(slot.start, slot.end, depth), operation.transfer == 0, index as u32)
        };
        let owners = (0..self.spots.len()).filter(|&index| self.spots[index].owner as usize == index);
        let mut loads: Vec<_> = owners.map(key).collect();
        loads.sort_unstable();
        plan.clear();
        for (_, _, owner) in loads {
            for member in self.members(owner) {
                let (index, spot) = (member as usize, &self.spots[member as usize]);
                plan.steps.push(spot.step);
                plan.book(shop, index, spot.unit, member != owner, self.held(member));
                let is_awaited = shop.is_awaited(index) && shop.operations[index].fixed.is_none();
                plan.set_hold(shop, index, if is_awaited { spot.slot.start } else { spot.hold });
            }
        }
        order_setups(shop, plan, |operation| {
            let slot = &self.spots[operation].slot;
            let is_attended = slot.setup > 0 && is_attended(&self.held_by(operation as u32), slot);
            (slot.start, slot.end, is_attended.then_some(slot.setup_span.0))
        });
    }
}
