//! The best place for a batch: its mode, its units, or a batch to join.

use super::fitting::{Fit, PendingBatch};
use super::{MemberModes, State, Timetable, is_attended, union};
use crate::model::{Amount, ModeId, OperationId, ResourceUse, Shop, Time, UnitId};
use crate::schedule::{Drawback, Held, staff};

/// Among so many units of a machine the best is sought; with more, the first that is free will do.
const CLOSE_LOOK: usize = 24;
/// How many batches ahead an operation looks for room.
const BATCHES_IN_SIGHT: usize = 8;

#[derive(Clone)]
pub struct Insertion {
    pub mode_ids: MemberModes,
    pub unit: UnitId,
    /// Member by member.
    held: Held,
    pub(super) fit: Fit,
    /// A member of the batch that it would join, whose fit this is.
    pub(super) joins: Option<OperationId>,
}

impl Insertion {
    /// When its setup could begin, or else its work.
    pub fn begins(&self) -> Time {
        self.fit.slot.setup_span.0
    }

    pub fn end(&self) -> Time {
        self.fit.slot.end
    }

    /// What the member at a place holds.
    #[inline]
    pub(super) fn held_by(&self, shop: &Shop, place: usize) -> &[ResourceUse] {
        let count = |mode_id: &ModeId| shop.teams[shop.modes[*mode_id].team as usize].example.len();
        &self.held[self.mode_ids[..place].iter().map(count).sum::<usize>()..][..count(&self.mode_ids[place])]
    }

    fn rank(&self) -> (Time, Time, bool, bool, Time) {
        (self.fit.slot.violation, self.end(), self.joins.is_none(), self.fit.displaces, self.fit.slot.setup)
    }

    fn or_better(self, other: Option<Self>) -> Self {
        other.filter(|other| other.rank() < self.rank()).unwrap_or(self)
    }
}

/// What a batch may choose.
#[derive(Clone, Copy, Default)]
pub struct InsertionOptions {
    /// If it may take any of its modes: what a unit of setup time counts beside one of delay.
    pub any_mode: Option<Time>,
    /// A unit to do without, if it can.
    pub avoided: Option<UnitId>,
    pub stays_alone: bool,
    pub keeps_unit: bool,
}

impl Timetable<'_> {
    /// `None` if the members of a batch need what they cannot share.
    pub(super) fn best_insertion(&self, pending: &PendingBatch, options: InsertionOptions) -> Option<Insertion> {
        let mut best = self.insertion_in_mode(pending, options)?;
        let (Some(price), &[own]) = (options.any_mode, &pending.mode_ids[..]) else { return Some(best) };
        let shop = self.shop;
        let rank = |insertion: &Insertion, pending: &PendingBatch| {
            let setup = if insertion.joins.is_some() { 0 } else { insertion.fit.slot.setup };
            (pending.supplied.lacks.is_some(), insertion.fit.slot.violation, insertion.end() + price * setup)
        };
        let mut least = rank(&best, pending);
        for mode_id in shop.operations[shop.modes[own].operation].modes.clone().filter(|&mode_id| mode_id != own) {
            let has_other_flows = shop.modes[mode_id].flows != shop.modes[own].flows;
            let supplied = if has_other_flows { self.supplied(&[mode_id], pending.claim) } else { pending.supplied };
            let floor = pending.arrival.max(supplied.at).max(pending.hold);
            let may_be_better = (supplied.lacks.is_some(), 0, floor + shop.modes[mode_id].duration) < least;
            if may_be_better && !self.is_no_better(mode_id, &best) {
                let other = PendingBatch { mode_ids: MemberModes::from_slice(&[mode_id]), supplied, ..pending.clone() };
                if let Some(better) = self.insertion_in_mode(&other, options).filter(|it| rank(it, &other) < least) {
                    least = rank(&better, &other);
                    best = better;
                }
            }
        }
        Some(best)
    }

    /// Whether a mode is no faster than that of an insertion, and needs the same people and tools that the insertion
    /// waits for.
    #[inline]
    fn is_no_better(&self, mode_id: ModeId, insertion: &Insertion) -> bool {
        let [mode, chosen] = [mode_id, insertion.mode_ids[0]].map(|mode_id| &self.shop.modes[mode_id]);
        let [machine, chosen_machine] = [mode, chosen].map(|mode| &self.shop.machines[mode.machine]);
        let Fit { slot, behind, displaces, .. } = insertion.fit;
        let had_its_machine = !displaces && behind.is_none_or(|before| self.placements[before].slot.end < slot.start);
        let is_plain =
            slot.setup == 0 && chosen_machine.calendar.is_none() && machine.batch_size.is_none() && !chosen.is_whole;
        chosen.team > 0
            && (mode.team, mode.flows) == (chosen.team, chosen.flows)
            && mode.duration >= chosen.duration
            && had_its_machine
            && is_plain
    }

    #[inline]
    fn insertion_in_mode(&self, pending: &PendingBatch, options: InsertionOptions) -> Option<Insertion> {
        let shop = self.shop;
        let mode = &self.shop.modes[pending.mode_ids[0]];
        let is_free =
            pending.mode_ids.iter().all(|&mode_id| shop.operations[shop.modes[mode_id].operation].fixed.is_none());
        let kept = Some(self.placements[mode.operation].unit)
            .filter(|&unit| options.keeps_unit && is_free && shop.machine_of(unit) == mode.machine);
        let insertion = match self.as_usual(pending).filter(|_| options.avoided.is_none()) {
            None => self.on_best_units(pending, options.avoided, kept)?,
            Some(usual) => {
                let fit = &usual.fit;
                let old = &self.placements[mode.operation];
                let mut needs = shop.teams[mode.team as usize].needs.iter();
                let tries_units =
                    kept.is_none() && fit.blames_machine && !shop.machines[mode.machine].more_units.is_empty();
                let tries_staff = fit.blames_staff && needs.any(|need| shop.pools[need.pool].units.len() > need.amount);
                let is_content = old.state == State::Placed && fit.slot.end <= old.slot.end && !fit.displaces;
                if fit.slot.violation == 0 && (is_content || !(tries_units || tries_staff)) {
                    usual
                } else {
                    // Units are chosen one by one, so together they may do worse than those that it had.
                    let others = self.on_best_units(pending, None, (!tries_units).then_some(usual.unit));
                    usual.or_better(others)
                }
            }
        };
        if pending.mode_ids.len() > 1 || options.stays_alone || shop.machines[mode.machine].batch_size.is_none() {
            return Some(insertion);
        }
        let joining = self.free_ride(pending, insertion.end());
        Some(insertion.or_better(joining))
    }

    /// On the units that a lone operation last had, if that was in the same mode.
    #[inline]
    fn as_usual(&self, pending: &PendingBatch) -> Option<Insertion> {
        let &[mode_id] = &pending.mode_ids[..] else { return None };
        let shop = self.shop;
        let mode = &self.shop.modes[mode_id];
        let placement = &self.placements[mode.operation];
        let held = self.held(mode.operation);
        let is_staffed =
            placement.staffed_for == Some(mode_id) && held.len() == shop.teams[mode.team as usize].example.len();
        let on_them = || Insertion {
            mode_ids: MemberModes::from_slice(&[mode_id]),
            unit: placement.unit,
            held: Held::from_slice(held),
            fit: self.fit(pending, placement.unit, held),
            joins: None,
        };
        is_staffed.then(on_them)
    }

    fn on_best_units(
        &self,
        pending: &PendingBatch,
        avoided: Option<UnitId>,
        unit: Option<UnitId>,
    ) -> Option<Insertion> {
        let shop = self.shop;
        let modes = || pending.mode_ids.iter().map(|&mode_id| &shop.modes[mode_id]);
        let (unit, alone) =
            unit.map_or_else(|| self.best_unit(pending, avoided), |unit| (unit, self.fit(pending, unit, &[])));
        let mut insertion = Insertion {
            mode_ids: MemberModes::from_slice(&pending.mode_ids),
            unit,
            held: Held::new(),
            fit: alone,
            joins: None,
        };
        if modes().all(|mode| mode.team == 0) {
            return Some(insertion);
        }
        let drawback = |resource_use: ResourceUse| {
            if avoided == Some(resource_use.unit) {
                Drawback::NEVER
            } else {
                self.drawback(pending, unit, &alone, resource_use)
            }
        };
        let mut shared = Held::new();
        for given in modes().filter_map(|mode| shop.operations[mode.operation].assignment.as_ref()?.held.as_ref()) {
            shared.extend_from_slice(given);
        }
        for mode in modes() {
            let held = staff(shop, &shop.teams[mode.team as usize], self.held(mode.operation), &shared, drawback)?;
            insertion.held.extend_from_slice(&held);
            shared.extend_from_slice(&held);
        }
        insertion.fit = match pending.mode_ids.len() {
            1 => self.fit(pending, unit, &insertion.held),
            _ => self.fit(pending, unit, &union(std::iter::once(&insertion.held[..]))),
        };
        Some(insertion)
    }

    /// The unit of its machine on which a batch would end soonest if it needed nothing else.
    #[inline]
    fn best_unit(&self, pending: &PendingBatch, avoided: Option<UnitId>) -> (UnitId, Fit) {
        let shop = self.shop;
        let mode = &self.shop.modes[pending.mode_ids[0]];
        let on = |unit: UnitId| (unit, self.fit(pending, unit, &[]));
        if shop.machines[mode.machine].more_units.is_empty() {
            return on(mode.machine.first_unit());
        }
        let assignments = pending
            .mode_ids
            .iter()
            .filter_map(|&mode_id| shop.operations[shop.modes[mode_id].operation].assignment.as_ref());
        if let Some(unit) =
            { assignments }.find_map(|assignment| shop.units_of(mode.machine).nth(assignment.unit? as usize))
        {
            return on(unit);
        }
        let usual = Some(self.placements[mode.operation].unit).filter(|&unit| shop.machine_of(unit) == mode.machine);
        let units = usual.into_iter().chain(shop.units_of(mode.machine).filter(|&unit| Some(unit) != usual));
        let soonest = shop.machines[mode.machine].run(pending.floor(), mode.duration).0;
        let rank = |fit: &Fit| (fit.slot.violation, fit.slot.end, fit.displaces, fit.slot.setup);
        let mut best: Option<(UnitId, Fit)> = None;
        for (seen, (unit, fit)) in units.filter(|&unit| Some(unit) != avoided).map(on).enumerate() {
            let (_, fit) = *best.insert(best.filter(|best| rank(&best.1) <= rank(&fit)).unwrap_or((unit, fit)));
            if fit.slot.start <= soonest
                && (seen >= CLOSE_LOOK || (!fit.displaces && fit.slot.setup <= shop.least_setup(mode)))
            {
                break;
            }
        }
        best.expect("a machine with more units has one that is not avoided")
    }

    /// Whether an operation fits into the batch of `member` by family and size, and waits for no member of it.
    pub fn has_room(&self, mode_id: ModeId, member: OperationId) -> bool {
        let shop = self.shop;
        let mode = &self.shop.modes[mode_id];
        let operation = &shop.operations[mode.operation];
        let members = self.members(member);
        let others = || members.iter().map(|&member| &shop.operations[member]);
        let size: Amount = others().map(|other| other.size).sum();
        let is_open = others().all(|other| other.family == operation.family && !other.has_started());
        is_open
            && mode.occupies
            && shop.machines[mode.machine].batch_size.is_some_and(|room| size + operation.size <= room)
    }

    /// A batch that ends by `latest`, and that an operation can join without changing it.
    fn free_ride(&self, pending: &PendingBatch, latest: Time) -> Option<Insertion> {
        let shop = self.shop;
        let mode_id = pending.mode_ids[0];
        let mode = &shop.modes[mode_id];
        let operation = &shop.operations[shop.modes[mode_id].operation];
        let takes = |owner: OperationId| {
            let placement = &self.placements[owner];
            let members = self.members(owner);
            let modes = || members.iter().map(|&member| &shop.modes[self.placements[member].mode_id]);
            let is_related = |other: OperationId| {
                let job = shop.operations[other].job;
                (job == operation.job && !shop.are_lots_of_one_step(other, mode.operation))
                    || shop.jobs[operation.job].later_jobs.contains(&job)
            };
            let needs_job_at = if is_attended(&self.held_by(owner), &placement.slot) {
                placement.slot.setup_span.0
            } else {
                placement.slot.start
            };
            self.has_room(mode_id, owner)
                && needs_job_at >= pending.floor()
                && placement.work >= mode.duration
                && (!mode.is_whole || placement.slot.end - placement.slot.start == placement.work)
                && modes().any(|other| other.team == mode.team && other.setup >= mode.setup)
                && !modes().any(|other| is_related(other.operation))
        };
        let in_unit = |unit: UnitId| {
            let entries = self.timelines.of(unit);
            let ahead =
                entries[entries.partition_point(|entry| entry.from < pending.floor())..].iter().take(BATCHES_IN_SIGHT);
            ahead
                .take_while(|entry| entry.from < latest)
                .find(|entry| entry.owner != pending.firmness.own && takes(entry.owner))
        };
        let units = shop.units_of(mode.machine).filter(|_| operation.fixed.is_none() && !operation.overlaps());
        let owner = units.filter_map(in_unit).min_by_key(|entry| entry.to)?.owner;
        let placement = &self.placements[owner];
        let fit = Fit {
            slot: crate::schedule::timing::Slot { violation: 0, ..placement.slot },
            work: placement.work,
            behind: None,
            keeps_turn: false,
            displaces: false,
            blames_machine: false,
            blames_staff: false,
        };
        Some(Insertion {
            mode_ids: pending.mode_ids.clone(),
            unit: placement.unit,
            held: Held::new(),
            fit,
            joins: Some(owner),
        })
    }
}
