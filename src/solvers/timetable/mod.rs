//! A timetable for job and open shops: every operation has a time, and every unit a timeline of what it serves.
//!
//! An operation is put into the first gap that its machine, people, tools and material leave it, on whichever of their
//! units end it soonest. It respects the work that is *firm* for it, and displaces the rest, which is then put back in
//! the same way. So one change spreads only as far as it matters, and units are assigned anew wherever it passes.
//! Dispatching builds plans on a timetable, and `auto` searches on one.
//!
//! - `timelines`, `resource_uses`, `stock` and `levels` record who has what. `materials`, `fitting` and `insertions`
//!   find gaps, and `placing` takes one.
//! - `propagation` puts displaced work back, in the order of the `agenda`. `routes` exchanges a job's operations.
//! - `plans` converts to and from activity lists, `steps` follows the decisions of another search, `changes` counts
//!   changes, and `windows` confines a search to a stretch of time.

mod agenda;
mod changes;
mod fitting;
mod insertions;
mod levels;
mod materials;
mod placing;
mod plans;
mod propagation;
mod resource_uses;
mod routes;
mod steps;
mod stock;
mod timelines;
mod windows;

use std::borrow::Cow;

use smallvec::SmallVec;

use self::agenda::Agenda;
pub use self::agenda::{InsertionRequest, Policy};
pub use self::insertions::Insertion;
use self::levels::Levels;
use self::resource_uses::ResourceUses;
pub use self::steps::Step;
use self::stock::Stock;
use self::timelines::Timelines;
use super::change_counter::ChangeCounter;
use crate::model::{
    During, Feature, Hours, JobId, ModeId, OperationId, Outcome, Prerequisite, ResourceUse, Shop, ShopKind, Time,
    UnitId,
};
use crate::schedule::timing::{Exact, Slot, arrival, first_transfer};

/// The operations of one batch.
pub type Members = SmallVec<[OperationId; 4]>;
/// The modes of those operations.
pub type MemberModes = SmallVec<[ModeId; 4]>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum State {
    /// Not added yet, or on a route that is not taken.
    #[default]
    Unplanned,
    /// Taken off the timetable, and waiting to be put back.
    Lifted,
    Placed,
}

/// Where an operation is, or last was.
#[derive(Clone, Copy, Debug, Default)]
pub struct Placement {
    pub state: State,
    pub mode_id: ModeId,
    pub unit: UnitId,
    /// The mode for which it has that unit and those that it holds.
    staffed_for: Option<ModeId>,
    /// The slot of its batch. `work` is that batch's working time.
    pub slot: Slot<Time>,
    work: Time,
    pub hold: Time,
    /// How far its waits pass its `max_wait`.
    pub excess_wait: Time,
    /// The members of a batch form a ring. They are listed on the timelines under one of them, its owner.
    next_member: OperationId,
    owner: OperationId,
}

#[derive(Clone)]
pub struct Timetable<'a> {
    pub shop: &'a Shop,
    pub placements: Vec<Placement>,
    /// One timeline per unit. In an open shop each job has one too, which is numbered as a further unit.
    pub timelines: Timelines,
    resource_uses: ResourceUses,
    stock: Stock,
    levels: Levels,
    /// Present once it [minds changes](Timetable::mind_changes).
    pub change_counter: Option<ChangeCounter<'a>>,
    /// Its idle time is only brought up to date by [`Timetable::count_idle_time`].
    pub outcome: Outcome,
    /// Work and setups on the machines that can be idle.
    busy: Time,
    agenda: Agenda,
    /// What it takes to undo the changes since the last commit.
    old_placements: Vec<(OperationId, Placement)>,
    old_completions: Vec<(JobId, Time)>,
    old_totals: (Time, f64, Time, Time, Time),
    depths: Vec<u32>,
    grain: Time,
    /// Per operation, the time that it must stay within, or none if it must not move; empty without such limits.
    windows: Vec<Option<(Time, Time)>>,
    /// The gaps tried and the batches moved so far, as a measure of effort.
    pub tries: std::cell::Cell<u64>,
    pub moves: u64,
}

impl<'a> Timetable<'a> {
    fn empty(shop: &'a Shop) -> Self {
        let job_timelines = if shop.kind == ShopKind::Open { shop.jobs.len() } else { 0 };
        let placement = |operation: OperationId| {
            let mode_id = shop.first_mode(operation);
            let unit = shop.modes[mode_id].machine.first_unit();
            Placement { mode_id, unit, next_member: operation, owner: operation, ..Placement::default() }
        };
        Self {
            shop,
            placements: shop.operations.ids().map(placement).collect(),
            timelines: Timelines::new(shop.units.len() + job_timelines),
            resource_uses: ResourceUses::new(shop),
            stock: Stock::new(shop),
            levels: Levels::new(shop),
            change_counter: None,
            outcome: Outcome::new(shop),
            busy: 0,
            agenda: Agenda::new(shop),
            old_placements: Vec::new(),
            old_completions: Vec::new(),
            old_totals: Default::default(),
            depths: crate::schedule::depths(shop),
            grain: if shop.has(Feature::Waits) && !shop.is_random() { shop.grain() } else { 1 },
            windows: Vec::new(),
            tries: 0.into(),
            moves: 0,
        }
    }

    /// The operations of its batch, itself first.
    #[inline]
    pub fn members(&self, operation: OperationId) -> Members {
        let mut members = Members::from_buf_and_len([operation; 4], 1);
        let mut next = self.placements[operation].next_member;
        while next != operation {
            members.push(next);
            next = self.placements[next].next_member;
        }
        members
    }

    #[inline]
    pub fn is_batched(&self, operation: OperationId) -> bool {
        self.placements[operation].next_member != operation
    }

    #[inline]
    pub fn held(&self, operation: OperationId) -> &[ResourceUse] {
        self.resource_uses.of(operation)
    }

    /// The people and tools that an operation's batch holds, each once.
    #[inline]
    fn held_by(&self, operation: OperationId) -> Cow<'_, [ResourceUse]> {
        if self.is_batched(operation) && !self.shop.resources.is_empty() {
            Cow::Owned(union(self.members(operation).iter().map(|&member| self.held(member))))
        } else {
            Cow::Borrowed(self.held(operation))
        }
    }

    /// When an operation's job arrives for it, as the timetable stands. Work that was never planned counts as done.
    #[inline]
    pub fn arrival(&self, index: OperationId) -> Time {
        let prerequisites = self.shop.operations[index].after.iter();
        prerequisites
            .map(|it| self.outcome.completions[it.job] + it.transfer)
            .fold(self.arrival_on_route(index), Time::max)
    }

    #[inline]
    fn arrival_on_route(&self, index: OperationId) -> Time {
        let shop = self.shop;
        let operation = &self.shop.operations[index];
        if shop.predecessors.none(index) {
            let prerequisites = shop.jobs[operation.job].after.iter().map(|&earlier| self.outcome.completions[earlier]);
            return arrival(&Exact, operation, prerequisites.max().unwrap_or(0), true);
        }
        let handed_over = |before: OperationId| {
            let placement = &self.placements[before];
            if !operation.overlaps() || placement.state == State::Unplanned {
                return placement.slot.end;
            }
            let calendars = shop.work_calendars(before, placement.unit, &self.held_by(before));
            first_transfer(&Exact, operation, Hours(&calendars), placement.slot.start, placement.work)
        };
        arrival(&Exact, operation, shop.predecessors.of(index).map(handed_over).max().unwrap_or(0), false)
    }

    /// The operation of a job that ends last.
    pub fn last_operation(&self, job: JobId) -> OperationId {
        self.shop.jobs[job].operations.clone().max_by_key(|&it| self.placements[it].slot.end).unwrap_or_default()
    }

    /// The operations that this one must start soon after, each with its `max_wait`.
    #[inline]
    fn limited_waits(&self, index: OperationId) -> SmallVec<[(OperationId, Time); 2]> {
        let operation = &self.shop.operations[index];
        let in_job = self.shop.predecessors.of(index).filter_map(|before| Some((before, operation.max_wait?)));
        let of_job = |it: &Prerequisite| it.max_wait.map(|most| (self.last_operation(it.job), most));
        in_job.chain(operation.after.iter().filter_map(of_job)).collect()
    }

    /// The timelines on which a placed operation is listed.
    pub fn timelines_of(&self, operation: OperationId) -> impl Iterator<Item = UnitId> + use<> {
        let placement = &self.placements[operation];
        self.spans(operation, placement.unit, &placement.slot).into_iter().map(|span| span.0)
    }

    pub fn count_idle_time(&mut self) {
        let units = self
            .shop
            .machine_units()
            .iter()
            .zip(self.shop.machine_unit_ids())
            .filter(|it| !self.shop.machines[it.0.machine()].is_unlimited);
        let open =
            units.map(|(unit, timeline)| self.timelines.of(timeline).last().map_or(0, |last| unit.open_until(last.to)));
        self.outcome.idle = open.sum::<Time>() - self.busy;
    }

    /// An operation's placement, to be changed.
    #[inline]
    fn edit(&mut self, operation: OperationId) -> &mut Placement {
        self.old_placements.push((operation, self.placements[operation]));
        &mut self.placements[operation]
    }

    /// Whether it kept all hard rules at the last commit.
    pub fn was_feasible(&self) -> bool {
        self.old_totals.2 == 0
    }

    pub fn commit(&mut self) {
        self.old_placements.clear();
        self.old_completions.clear();
        self.timelines.commit();
        self.resource_uses.commit();
        self.stock.commit();
        self.levels.commit();
        self.change_counter.iter_mut().for_each(ChangeCounter::commit);
        self.old_totals = (self.outcome.setup, self.outcome.cost, self.outcome.violation, self.outcome.idle, self.busy);
    }

    /// Goes back to the last commit.
    pub fn undo(&mut self) {
        self.old_placements.drain(..).rev().for_each(|(operation, placement)| self.placements[operation] = placement);
        self.old_completions.drain(..).rev().for_each(|(job, end)| self.outcome.completions[job] = end);
        self.timelines.undo();
        self.resource_uses.undo();
        self.stock.undo();
        self.levels.undo(self.shop);
        self.change_counter.iter_mut().for_each(|change_counter| change_counter.undo(&mut self.outcome));
        (self.outcome.setup, self.outcome.cost, self.outcome.violation, self.outcome.idle, self.busy) = self.old_totals;
    }
}

fn union<'h>(all: impl Iterator<Item = &'h [ResourceUse]>) -> Vec<ResourceUse> {
    let mut union = Vec::new();
    for resource_use in all.flatten() {
        union.extend((!union.contains(resource_use)).then_some(*resource_use));
    }
    union
}

/// Whether a setup holds someone, and so has a time of its own.
#[inline]
fn is_attended(held: &[ResourceUse], slot: &Slot<Time>) -> bool {
    slot.setup > 0 && held.iter().any(|resource_use| resource_use.during.setup())
}

/// From when to when a unit is held.
#[inline]
fn span_of(during: During, slot: &Slot<Time>) -> (Time, Time) {
    match during {
        During::Work => (slot.start, slot.end),
        During::Setup => slot.setup_span,
        During::Both => (slot.setup_span.0, slot.end),
    }
}
