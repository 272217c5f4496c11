//! Writes into the revision what has begun by `now`, what starts again, and the pins.

use std::collections::HashMap;

use super::playback::{Course, Playback, Report, play};
use super::revision::{OperationRef, PinChange, Revision, WorkLeft};
use super::split_playback::work_left;
use super::work_content::WorkContent;
use crate::instance::{FixedSpec, Times, WorkSpec, assignment_spec, warn_of_never_booked};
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
        let course = self.as_planned.map(|(shop, schedule)| Course::undisturbed(shop, schedule));
        let played = play(shop, self.earlier, &reports, self.now, course);
        let mut never_booked = Vec::new();
        let mut planned_anew = Cases::default();
        let mut batches = HashMap::new();
        for (index, (own, report)) in played.iter().zip(&reports).enumerate_as::<OperationId>() {
            let fixed = &mut revision.operation_mut(OperationRef::of(shop, index)).fixed;
            let Some(scheduled) = own.scheduled.as_ref().filter(|_| !own.is_reset) else {
                if own.scheduled.is_some() && !report.is_afresh {
                    planned_anew.add_operation(shop, index);
                }
                if own.is_reset && (own.scheduled.is_some() || report.is_afresh) {
                    *fixed = None;
                }
                continue;
            };
            let mut scheduled = scheduled.clone();
            let count = batches.len() as u32;
            let together = (scheduled.unit(shop), scheduled.assignment().batch, scheduled.start, scheduled.end);
            let is_batched = shop.machines[scheduled.machine].batch_size.is_some() && scheduled.end > scheduled.start;
            scheduled.assignment.get_or_insert_default().batch =
                is_batched.then(|| *batches.entry(together).or_insert(count));
            let has_own_length = fixed.as_ref().is_some_and(|it| it.end.is_some() || it.remaining.is_some());
            let expected = (has_own_length && scheduled.end > self.now).then(|| self.work_after_now(&scheduled));
            *fixed = Some(Box::new(self.fixed_spec(&scheduled, own.is_running, report.remaining.or(expected))));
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
            let operation = OperationRef::of(shop, index);
            let machine = shop.modes_of(index)[0].machine;
            if left != shop.shortest(index) {
                let content = WorkContent::of(revision, shop, operation, machine);
                content.shorten(revision.operation_mut(operation), WorkLeft::Duration(left));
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
            for index in before.jobs[job].operations.clone() {
                let own = &played[index];
                let operation = OperationRef::of(before, index);
                let written = revision.operation(operation);
                // Running work goes on for the new quantity, unless an earlier report fixed what it has left.
                let is_told_now = revision.facts.get(&operation).is_some_and(|facts| facts.remaining.is_some());
                let has_set_length = written.fixed.as_ref().is_some_and(|fixed| fixed.remaining.is_some());
                let is_over = own.scheduled.is_some() && !own.is_reset && !own.is_running;
                if before.shortest(index) > 0 && (is_over || (has_set_length && !is_told_now)) {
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
    fn reports(&self, revision: &Revision, faults: &mut Faults) -> Vec<Report> {
        let mut reports = vec![Report::default(); self.shop.operations.len()];
        let mut reversed = Cases::default();
        let machines = self.planned_machines();
        for (&operation, facts) in &revision.facts {
            let index = operation.in_shop(self.shop);
            let content = WorkContent::of(revision, self.shop, operation, facts.machine.unwrap_or(machines[index]));
            let remaining = facts.remaining.map(|left| content.time_for(left));
            reports[index] = Report { machine: facts.machine, remaining, ..facts.report };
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
            metadata: None,
        }
    }

    /// The working time between `now` and the end of the work, without the repairs that are expected in it.
    fn work_after_now(&self, scheduled: &ScheduledOperation) -> Time {
        let calendars = self.shop.calendars(scheduled.unit(self.shop), scheduled.held(), During::Work);
        let is_random = self.shop.modes_of(scheduled.operation)[0].distribution.is_some();
        let breakdowns = self.shop.machines[scheduled.machine].breakdowns.filter(|_| is_random);
        let slowdown = breakdowns.map_or(1.0, |breakdowns| breakdowns.slowdown());
        (Hours(&calendars).open_time(self.now, scheduled.end) as f64 / slowdown).round() as Time
    }

    fn shorten_restarts(&self, revision: &mut Revision) {
        let restarts = revision.facts.iter().filter_map(|(&operation, facts)| Some((operation, facts.restart_with?)));
        let machines = self.planned_machines();
        for (operation, left) in restarts.collect::<Vec<_>>() {
            let content = WorkContent::of(revision, self.shop, operation, machines[operation.in_shop(self.shop)]);
            content.shorten(revision.operation_mut(operation), left);
        }
    }

    fn write_pins(&self, revision: &mut Revision, played: &[Playback], faults: &mut Faults) {
        let shop = self.shop;
        let times = Times::of_shop(shop);
        let mut too_late = Cases::default();
        let mut not_pinned = Cases::default();
        let mut passed = Cases::default();
        for (index, own) in played.iter().enumerate_as::<OperationId>() {
            let operation = OperationRef::of(shop, index);
            let change = revision.facts.get(&operation).and_then(|facts| facts.pin.clone());
            let has_begun = own.scheduled.is_some() && !own.is_reset;
            let fixed = &mut revision.operation_mut(operation).fixed;
            match change {
                Some(_) if has_begun => _ = too_late.add_operation(shop, index),
                Some(PinChange::Unpin) if fixed.is_none() => _ = not_pinned.add_operation(shop, index),
                Some(PinChange::Unpin) => *fixed = None,
                Some(PinChange::Pin(pin)) => *fixed = Some(pin),
                None => {}
            }
            let start = fixed.as_ref().and_then(|fixed| times.point(&At::root(&fixed.start), faults));
            if !has_begun && start.is_some_and(|start| start < self.now) {
                *fixed = None;
                passed.add_operation(shop, index);
            }
        }
        too_late.warn(faults, WarningCode::EventHasNoEffect, "Work that has begun was neither pinned nor unpinned", "");
        not_pinned.warn(faults, WarningCode::EventHasNoEffect, "There was no pin to release", "");
        let what = "Pins were released, as their start has passed and the work has not begun";
        passed.warn(faults, WarningCode::PinPassed, what, "");
    }
}
