//! Writes into the revision what has begun by `now`, what starts again, and the pins.

use std::collections::HashMap;

use super::playback::{Course, OperationReport, Playback, play};
use super::revision::{OperationRef, PinChange, Revision, WorkLeft};
use super::split_playback::work_left;
use super::work_content::WorkContent;
use crate::instance::{
    FixedSpec, LEAST_QUANTITY, OperationSpec, Times, WorkSpec, assignment_spec, warn_of_never_booked,
};
use crate::json::{At, Cases, Faults, TimeValue, WarningCode};
use crate::model::{
    During, EnumerateAs, Feature, Hours, JobId, MachineId, OperationId, Schedule, ScheduledOperation, Shop, ShopKind,
    Time,
};

/// The earlier plan up to `now`, in the shop as the events have left it.
pub struct Past<'a> {
    pub shop: &'a Shop,
    pub earlier: &'a Schedule,
    pub now: Time,
    /// The same plan in its own shop, if work that no event mentions has gone on as planned.
    pub as_planned: Option<(&'a Shop, &'a Schedule)>,
}

impl Past<'_> {
    /// Fixes the work that has begun. Returns what became of each operation.
    pub fn write(&self, revision: &mut Revision, faults: &mut Faults) -> Vec<Playback> {
        let shop = self.shop;
        let reports = self.reports(revision, faults);
        let course =
            self.as_planned.map(|(parent, schedule)| Course::undisturbed(parent, schedule).renumbered(parent, shop));
        let played = play(shop, self.earlier, &reports, self.now, course);
        let mut never_booked = Vec::new();
        let mut planned_anew = Cases::default();
        let mut batches = HashMap::new();
        for (index, (own, report)) in played.iter().zip(&reports).enumerate_as::<OperationId>() {
            let operation = OperationRef::of(shop, index);
            let Some(scheduled) = own.scheduled.as_ref().filter(|_| !own.is_reset) else {
                if own.scheduled.is_some() && !report.is_afresh {
                    planned_anew.add_operation(shop, index);
                }
                if own.is_reset && (own.scheduled.is_some() || report.is_afresh) {
                    revision.set_fixed(operation, None);
                }
                continue;
            };
            let mut scheduled = scheduled.clone();
            let count = batches.len() as u32;
            let together = (scheduled.unit(shop), scheduled.assignment().batch, scheduled.start, scheduled.end);
            let is_batched = shop.machines[scheduled.machine].batch_size.is_some() && scheduled.end > scheduled.start;
            scheduled.assignment.get_or_insert_default().batch =
                is_batched.then(|| *batches.entry(together).or_insert(count));
            let has_own_length = revision.fixed(operation).is_some_and(|it| it.end.is_some() || it.remaining.is_some());
            let expected = (has_own_length && scheduled.end > self.now).then(|| self.work_after_now(&scheduled));
            let mut fixed = self.fixed_spec(&scheduled, own.is_running, report.remaining.or(expected));
            // What finished work has taken and made must not follow a later change of quantity.
            let counts_pieces = !own.is_running
                && (shop.job_of(index).lots.is_some() || has_flows_per_piece(revision.operation(operation)));
            fixed.quantity = counts_pieces.then_some(shop.operations[index].pieces).filter(|&it| it >= LEAST_QUANTITY);
            revision.set_fixed(operation, Some(Box::new(fixed)));
            never_booked.extend(own.is_never_booked.then_some(index));
        }
        warn_of_never_booked(shop, never_booked, faults);
        let what = "Work that follows a restart had begun, and is planned anew too";
        planned_anew.warn(faults, WarningCode::WorkPlannedAnew, what, "");
        self.shorten_restarts(revision);
        self.write_pins(revision, &played, faults);
        played
    }

    /// For a plan that splits its operations. Nothing is fixed, and each operation keeps the work that it has left.
    pub fn write_split(&self, revision: &mut Revision, faults: &mut Faults) -> Vec<Playback> {
        let shop = self.shop;
        let left = work_left(shop, self.earlier, &self.reports(revision, faults), self.now, self.as_planned.is_some());
        let mut played = vec![Playback::default(); left.len()];
        for (index, left) in left.into_iter().enumerate_as::<OperationId>() {
            let machine = shop.modes_of(index)[0].machine;
            if left != shop.shortest(index) {
                let content = WorkContent::of(revision, shop, index, machine);
                content.shorten(revision, WorkLeft::Duration(left));
            }
            played[index].scheduled =
                (left == 0).then(|| ScheduledOperation { operation: index, machine, ..ScheduledOperation::default() });
        }
        self.shorten_restarts(revision);
        self.write_pins(revision, &played, faults);
        played
    }

    /// Whether a flow shop's plan, with the jobs that stay, goes on in another order than its work has begun in. The
    /// reports that allowed this may leave with their jobs, and the rest would then overrule the plan's order.
    pub fn is_overtaken(&self, played: &[Playback], leaves: &[bool]) -> bool {
        let shop = self.shop;
        if shop.kind != ShopKind::Flow || !shop.has(Feature::InconsistentActuals) {
            return false;
        }
        let mut last_starts = vec![Time::MIN; shop.units.len()];
        let mut staying = self.earlier.operations.iter().filter(|it| !leaves[shop.operations[it.operation].job]);
        // A flow shop's rows are listed in the plan's order of jobs.
        staying.any(|planned| {
            let begun = played[planned.operation].scheduled.as_ref().filter(|_| !played[planned.operation].is_reset);
            let start = begun.map_or(planned.start.max(self.now), |scheduled| scheduled.start);
            let unit = begun.unwrap_or(planned).unit(shop);
            !shop.machines[planned.machine].is_unlimited && start < std::mem::replace(&mut last_starts[unit], start)
        })
    }

    /// Warns of jobs whose `quantity` was raised too late for some of their operations. `before` is the earlier shop.
    pub fn warn_of_pieces_not_made(
        &self,
        before: &Shop,
        revision: &Revision,
        played: &[Playback],
        faults: &mut Faults,
    ) {
        let mut cases = Cases::default();
        let is_raised =
            |job: &JobId| self.shop.jobs[*job].quantity.unwrap_or(1.0) > before.jobs[*job].quantity.unwrap_or(1.0);
        for job in before.jobs.ids().filter(is_raised).filter(|job| !revision.cancelled.contains(job)) {
            // Of a job with lots, only a last lot that was not full has grown.
            let written = &revision.instance.jobs[job];
            let full_lots =
                written.lot_size.map_or(0, |size| (before.jobs[job].quantity.unwrap_or(1.0) / size + 1e-9) as usize);
            for index in before.jobs[job].operations.clone().filter(|&it| before.operations[it].key.lot >= full_lots) {
                let operation = OperationRef::of(before, index);
                let Some(own) = operation.in_shop(self.shop).map(|it| &played[it]) else { continue };
                // Running work goes on for the new quantity, unless an earlier report fixed what it has left.
                let is_told_now = revision.facts.get(&operation).is_some_and(|facts| facts.remaining.is_some());
                let has_set_length = revision.fixed(operation).is_some_and(|fixed| fixed.remaining.is_some());
                if before.shortest(index) > 0 && (own.is_finished() || (has_set_length && !is_told_now)) {
                    cases.add_operation(before, index);
                }
            }
        }
        let what = "A `quantity` was raised, but no further pieces are planned for work that is already done";
        let remedy = "Add a job for the further pieces, or `restart` that work.";
        cases.warn(faults, WarningCode::PiecesNotMade, what, remedy);
    }

    /// For each operation, its machine in the earlier plan, or else its first one.
    fn planned_machines(&self) -> Vec<MachineId> {
        let shop = self.shop;
        let mut machines: Vec<MachineId> =
            shop.operations.iter().map(|it| shop.modes[it.modes.start].machine).collect();
        self.earlier.operations.iter().for_each(|scheduled| machines[scheduled.operation] = scheduled.machine);
        machines
    }

    /// One report for each operation, with the work that is left as a time.
    fn reports(&self, revision: &Revision, faults: &mut Faults) -> Vec<OperationReport> {
        let mut reports = vec![OperationReport::default(); self.shop.operations.len()];
        let mut reversed = Cases::default();
        let machines = self.planned_machines();
        for (index, facts) in revision.facts.iter().filter_map(|(it, facts)| Some((it.in_shop(self.shop)?, facts))) {
            let machine = facts.machine.unwrap_or(machines[index]);
            let report = &mut reports[index];
            *report = OperationReport { machine: facts.machine, ..facts.report };
            if let Some((left, as_of)) = facts.remaining {
                // Reports that share a replan have their own `now`, and the work has gone on since.
                let left = WorkContent::of(revision, self.shop, index, machine).time_for(left);
                let machine = &self.shop.machines[machine];
                let done_since = machine.open_time(as_of, self.now);
                if left < done_since && self.as_planned.is_some() {
                    report.end = Some(machine.run(as_of, left).1);
                } else {
                    report.remaining = Some((left - done_since).max(0));
                }
            }
            if facts.report.start.zip(facts.report.end).is_some_and(|(start, end)| end < start) {
                reversed.add_operation(self.shop, index);
            }
        }
        let what = "Work was booked as finished before it started, and was taken as done then";
        reversed.warn(faults, WarningCode::FinishedBeforeStarted, what, "");
        reports
    }

    /// `remaining` only counts for work that is running.
    fn fixed_spec(&self, scheduled: &ScheduledOperation, is_running: bool, remaining: Option<Time>) -> FixedSpec {
        let time = |time| TimeValue::of(time, self.shop.resolution);
        FixedSpec {
            machine: Some(self.shop.machines[scheduled.machine].id.as_str().into()),
            start: Some(time(scheduled.start)),
            end: (!is_running).then(|| time(scheduled.end)),
            assignment: assignment_spec(self.shop, scheduled.assignment()),
            running: is_running.then_some(true),
            remaining: remaining.filter(|_| is_running).map(|left| WorkSpec::Certain(time(left))),
            ..FixedSpec::default()
        }
    }

    /// The working time between `now` and the end of the work, without the repairs that are expected in it.
    pub fn work_after_now(&self, scheduled: &ScheduledOperation) -> Time {
        let calendars = self.shop.calendars(scheduled.unit(self.shop), scheduled.held(), During::Work);
        let is_random = self.shop.modes_of(scheduled.operation)[0].distribution.is_some();
        let breakdowns = self.shop.machines[scheduled.machine].breakdowns.filter(|_| is_random);
        let slowdown = breakdowns.map_or(1.0, |breakdowns| breakdowns.slowdown());
        (Hours(&calendars).open_time(self.now, scheduled.end) as f64 / slowdown).round() as Time
    }

    fn shorten_restarts(&self, revision: &mut Revision) {
        let restarts = revision
            .facts
            .iter()
            .filter_map(|(&operation, facts)| Some((operation.in_shop(self.shop)?, facts.restart_with?)));
        let machines = self.planned_machines();
        for (operation, left) in restarts.collect::<Vec<_>>() {
            WorkContent::of(revision, self.shop, operation, machines[operation]).shorten(revision, left);
        }
    }

    fn write_pins(&self, revision: &mut Revision, played: &[Playback], faults: &mut Faults) {
        let shop = self.shop;
        let times = Times::of_shop(shop);
        let mut too_late = Cases::default();
        let mut not_pinned = Cases::default();
        let mut passed = Cases::default();
        let mut off_route = Cases::default();
        let has_begun = |index: OperationId| played[index].scheduled.is_some() && !played[index].is_reset;
        let mut begun_routes = vec![None; shop.jobs.len()];
        for operation in shop.operations.ids().filter(|&it| has_begun(it)).map(|it| &shop.operations[it]) {
            begun_routes[operation.job] = Some(operation.key.route);
        }
        for index in shop.operations.ids() {
            let operation = OperationRef::of(shop, index);
            match revision.facts.get(&operation).and_then(|facts| facts.pin.clone()) {
                Some(_) if has_begun(index) => _ = too_late.add_operation(shop, index),
                Some(PinChange::Unpin) if revision.fixed(operation).is_none() => {
                    _ = not_pinned.add_operation(shop, index)
                }
                Some(PinChange::Unpin) => revision.set_fixed(operation, None),
                Some(PinChange::Pin(pin)) => revision.set_fixed(operation, Some(pin)),
                None => {}
            }
            let Some(pin) = revision.fixed(operation).filter(|_| !has_begun(index)) else { continue };
            if times.point(&At::root(&pin.start), faults).is_some_and(|start| start < self.now) {
                revision.set_fixed(operation, None);
                passed.add_operation(shop, index);
            } else if begun_routes[operation.job].is_some_and(|route| route != operation.key.route) {
                revision.set_fixed(operation, None);
                off_route.add_operation(shop, index);
            }
        }
        off_route.warn(
            faults,
            WarningCode::PinReleased,
            "Pins were released, as their jobs have begun on another route",
            "",
        );
        too_late.warn(faults, WarningCode::EventHasNoEffect, "Work that has begun was neither pinned nor unpinned", "");
        not_pinned.warn(faults, WarningCode::EventHasNoEffect, "There was no pin to release", "");
        let what = "Pins were released, as their start has passed and the work has not begun";
        passed.warn(faults, WarningCode::PinPassed, what, "");
    }
}

fn has_flows_per_piece(operation: &OperationSpec) -> bool {
    operation.parts().flat_map(|part| part.consumes.iter().chain(&part.produces)).any(|flow| flow.per_piece.is_some())
}
