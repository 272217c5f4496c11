//! From plans to timetables and back, and building a timetable batch by batch.

use super::insertions::InsertionOptions;
use super::{Insertion, Members, State, Timetable, is_attended};
use crate::model::{ActivityList, EnumerateAs, Feature, ModeId, OperationId, ScheduledOperation, Shop, Time};
use crate::schedule::timing::Slot;
use crate::schedule::{Timer, fixed_operations, order_setups, turn};

impl<'a> Timetable<'a> {
    /// With the work that has begun, and the pins. `None` if those cannot even be put where they overrun.
    pub fn with_fixed_work(shop: &'a Shop) -> Option<Self> {
        let mut timetable = Self::empty(shop);
        let mut operations = fixed_operations(shop);
        // Pins that name their units have the first choice.
        let is_open = |scheduled: &ScheduledOperation| {
            !shop.operations[scheduled.operation].has_started()
                && scheduled.assignment().unit.is_none()
                && scheduled.assignment().held.is_none()
        };
        let mut open_batches = std::collections::HashMap::new();
        operations.iter().for_each(|scheduled| {
            *open_batches.entry(scheduled.assignment().batch).or_insert(true) &= is_open(scheduled)
        });
        operations.sort_by_key(|scheduled| {
            let batch = scheduled.assignment().batch;
            let is_pin = !shop.operations[scheduled.operation].has_started();
            (is_pin, if batch.is_some() { open_batches[&batch] } else { is_open(scheduled) }, scheduled.start, batch)
        });
        for batch in
            operations.chunk_by(|a, b| a.assignment().batch.is_some() && a.assignment().batch == b.assignment().batch)
        {
            let (members, scheduled): (Members, _) =
                (batch.iter().map(|scheduled| scheduled.operation).collect(), &batch[0]);
            let Some(setup) = shop.operations[scheduled.operation].fixed.and_then(|fixed| fixed.past_setup) else {
                timetable
                    .add(&members, timetable.insertion(&members, false, scheduled.start)?, scheduled.start)
                    .then_some(())?;
                continue;
            };
            for scheduled in batch {
                timetable.placements[scheduled.operation].unit = scheduled.unit(shop);
                timetable.resource_uses.set(scheduled.operation, scheduled.held());
            }
            let setup_span = scheduled.assignment().setup.unwrap_or((scheduled.start, scheduled.start));
            timetable.put_as_timed(
                &members,
                &Slot { start: scheduled.start, end: scheduled.end, setup, setup_span, violation: 0 },
            );
        }
        Some(timetable)
    }

    pub fn of_plan(shop: &'a Shop, plan: &ActivityList) -> Self {
        let mut timetable = Self::empty(shop);
        let place = |batch: &[ModeId], slot: &Slot<Time>| {
            let members: Members = batch.iter().map(|&mode_id| shop.modes[mode_id].operation).collect();
            for (&mode_id, &member) in batch.iter().zip(&members) {
                let placement = &mut timetable.placements[member];
                placement.unit = plan.unit_of(&shop.modes[mode_id]);
                placement.mode_id = mode_id;
                placement.hold = plan.hold(member);
                timetable.resource_uses.set(member, plan.held_by(member));
            }
            let past = shop.operations[members[0]].assignment.as_ref().and_then(|assignment| assignment.setup);
            timetable.put_as_timed(&members, &Slot { setup_span: past.unwrap_or(slot.setup_span), ..*slot });
        };
        Timer::new(shop).run(plan, |mode_id| shop.modes[mode_id].duration, place);
        for batch in
            plan.mode_ids.iter().rev().filter(|_| !plan.held.is_empty()).map(|&mode_id| shop.modes[mode_id].operation)
        {
            timetable.postpone_setup(batch);
        }
        timetable.commit();
        timetable
    }

    /// Adds a plan's steps one by one, and deals out units and batches for them. An operation with an `earlier` piece
    /// keeps near its time and its units; another looks for a gap from `near` on. Returns the plan that results.
    pub fn following(
        shop: &Shop,
        plan: &ActivityList,
        earlier: &[ScheduledOperation],
        near: Time,
    ) -> Option<ActivityList> {
        let mut timetable = Timetable::with_fixed_work(shop)?;
        for scheduled in earlier.iter().filter(|scheduled| shop.operations[scheduled.operation].fixed.is_none()) {
            let placement = &mut timetable.placements[scheduled.operation];
            placement.hold = scheduled.start;
            placement.unit = scheduled.unit(shop);
            let room = scheduled.mode(shop).map_or(0, |mode| shop.teams[mode.team as usize].example.len());
            timetable.resource_uses.set(scheduled.operation, &scheduled.held()[..scheduled.held().len().min(room)]);
        }
        for &mode_id in &plan.mode_ids {
            let operation = shop.modes[mode_id].operation;
            let placement = &mut timetable.placements[operation];
            if placement.state == State::Unplanned {
                placement.mode_id = mode_id;
                placement.hold = placement.hold.max(plan.hold(operation));
                timetable.add(&[operation], timetable.insertion(&[operation], false, near)?, near).then_some(())?;
            }
        }
        timetable
            .placements
            .iter_mut()
            .enumerate_as::<OperationId>()
            .for_each(|(operation, placement)| placement.hold = plan.hold(operation));
        Some(timetable.plan())
    }

    /// Where unplanned operations could run as one batch, in a gap from about `near` on.
    pub fn insertion(&self, members: &[OperationId], any_mode: bool, near: Time) -> Option<Insertion> {
        // Where a setter makes the setups, each one delays other machines too.
        let setup_price = Time::from(self.shop.has(Feature::Resources));
        self.best_insertion(
            &self.pending_batch(members, near),
            InsertionOptions { any_mode: any_mode.then_some(setup_price), ..InsertionOptions::default() },
        )
    }

    /// Gives unplanned operations their modes, for an insertion.
    pub fn prefer(&mut self, mode_ids: &[ModeId]) -> Members {
        let prefer = |&mode_id: &ModeId| {
            let operation = self.shop.modes[mode_id].operation;
            self.placements[operation].mode_id = mode_id;
            operation
        };
        mode_ids.iter().map(prefer).collect()
    }

    /// Takes an insertion, while all on the timetable is firm. False if the timetable does not come to rest, and is of
    /// no more use.
    pub fn add(&mut self, members: &[OperationId], insertion: Insertion, near: Time) -> bool {
        for ((&member, &next), &mode_id) in members.iter().zip(members.iter().cycle().skip(1)).zip(&insertion.mode_ids)
        {
            let placement = &mut self.placements[member];
            placement.next_member = next;
            placement.mode_id = mode_id;
            self.keep_hold(member);
        }
        self.insert(members, &insertion);
        self.propagate_addition(members, if insertion.joins.is_some() { insertion.fit.slot.start } else { near }, false)
    }

    pub fn plan(&self) -> ActivityList {
        let mut plan = ActivityList::default();
        self.write_plan(&mut plan);
        plan
    }

    /// Timing it gives the timetable's times, or earlier ones where work was left standing.
    pub fn write_plan(&self, plan: &mut ActivityList) {
        let shop = self.shop;
        let key = |index: OperationId| {
            let slot = &self.placements[index].slot;
            (turn(slot.start, slot.end, self.depths[index]), index)
        };
        let owners = OperationId::all(self.placements.len())
            .filter(|&index| self.placements[index].owner == index && self.placements[index].state != State::Unplanned);
        let mut batches: Vec<_> = owners.map(key).collect();
        batches.sort_unstable();
        plan.clear();
        for (_, owner) in batches {
            for member in self.members(owner) {
                let placement = &self.placements[member];
                plan.mode_ids.push(placement.mode_id);
                plan.book(shop, member, placement.unit, member != owner, self.held(member));
                let is_awaited = shop.is_awaited(member) && shop.operations[member].fixed.is_none();
                plan.set_hold(shop, member, if is_awaited { placement.slot.start } else { placement.hold });
            }
        }
        order_setups(shop, plan, |operation| {
            let slot = &self.placements[operation].slot;
            let is_attended = slot.setup > 0 && is_attended(&self.held_by(operation), slot);
            (slot.start, slot.end, is_attended.then_some(slot.setup_span.0))
        });
    }
}
