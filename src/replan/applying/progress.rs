//! The events about single operations. They only gather facts, which `past` writes into the instance afterwards.

use super::EventApplier;
use crate::instance::{AssignmentSpec, FixedSpec, MachineSpec};
use crate::json::{At, Count, field};
use crate::model::{MachineId, ScheduledOperation, Time};
use crate::replan::event::{OperationTarget, PinRequest, TimeReport, WorkReport};
use crate::replan::playback::OperationReport;
use crate::replan::revision::{OperationFacts, OperationRef, PinChange, WorkLeft};

/// A booking counts as planned if it is off by at most this share of the operation's length.
const BOOKING_TOLERANCE: f64 = 0.05;

impl EventApplier<'_> {
    fn facts(&mut self, operation: OperationRef) -> &mut OperationFacts {
        self.revision.facts.entry(operation).or_default()
    }

    pub(super) fn start(&mut self, event: &At<TimeReport>) -> Option<()> {
        let (facts, time) = self.book(event, |planned| planned.start, "a `pin`")?;
        facts.report.start = Some(time);
        Some(())
    }

    pub(super) fn finish(&mut self, event: &At<TimeReport>) -> Option<()> {
        let (facts, time) = self.book(event, |planned| planned.end, "what is `remaining`")?;
        facts.report.end = Some(time);
        facts.remaining = None;
        Some(())
    }

    /// Notes the booking's machine, and returns its time. `expected` is the time that the earlier plan has for it,
    /// and `remedy` the event to use for a time after `now`.
    fn book(
        &mut self,
        event: &At<TimeReport>,
        expected: fn(&ScheduledOperation) -> Time,
        remedy: &str,
    ) -> Option<(&mut OperationFacts, Time)> {
        if let Some(id) = &event.machine {
            self.revision.create_machine_if_unlisted(id);
        }
        let operation = self.operation(&event.with(&event.value.target));
        let machine = self.machine(&field!(event.machine));
        let time = self.times.point(&field!(event.at), self.faults)?;
        if time > self.now {
            self.faults.add(&field!(event.at), format!("`at` is after `now`. Move `now`, or give {remedy}."));
            return None;
        }
        let planned = operation?.in_shop(self.shop).and_then(|index| self.planned[index]);
        self.revision.is_as_planned &= planned.is_some_and(|planned| {
            let tolerance = BOOKING_TOLERANCE * (planned.end - planned.start) as f64;
            machine.is_none_or(|it| it == planned.machine) && (time - expected(planned)).abs() as f64 <= tolerance
        });
        let facts = self.facts(operation?);
        facts.machine = machine.or(facts.machine);
        Some((facts, time))
    }

    pub(super) fn set_remaining(&mut self, event: &At<WorkReport>) -> Option<()> {
        let operation = self.operation(&event.with(&event.value.target));
        if !field!(event.duration).is_given(self.faults) && !field!(event.quantity).is_given(self.faults) {
            self.faults.add(&field!(event.duration), "Nothing says what is left. Add a `duration` or a `quantity`.");
        }
        let left = self.work_left(event)?;
        let now = self.now;
        let facts = self.facts(operation?);
        facts.remaining = Some((left, now));
        facts.report.end = None;
        Some(())
    }

    pub(super) fn restart(&mut self, event: &At<WorkReport>) -> Option<()> {
        let operation = self.operation(&event.with(&event.value.target));
        let left = self.work_left(event);
        let detail = "With nothing left it cannot start again. Report it as `finished`.";
        match left {
            Some(WorkLeft::Duration(0)) => self.faults.add(&field!(event.duration), detail),
            Some(WorkLeft::Quantity(0.0)) => self.faults.add(&field!(event.quantity), detail),
            _ => {
                let report = OperationReport { is_afresh: true, ..OperationReport::default() };
                *self.facts(operation?) = OperationFacts { report, restart_with: left, ..OperationFacts::default() };
                return Some(());
            }
        }
        None
    }

    fn work_left(&mut self, event: &At<WorkReport>) -> Option<WorkLeft> {
        let duration = self.times.span(&field!(event.duration), self.faults);
        if field!(event.duration).is_given(self.faults) && field!(event.quantity).is_given(self.faults) {
            self.faults.add(&field!(event.quantity), "`quantity` cannot stand beside `duration`. Give one of the two.");
            return None;
        }
        duration.map(WorkLeft::Duration).or(event.quantity.map(WorkLeft::Quantity))
    }

    /// What the event leaves open is as the earlier plan has it.
    pub(super) fn pin(&mut self, event: &At<PinRequest>) -> Option<()> {
        let operation = self.operation(&event.with(&event.value.target));
        let start = self.times.point(&field!(event.start), self.faults);
        let named = self.machine(&field!(event.machine));
        let operation = operation?;
        let planned = operation.in_shop(self.shop).and_then(|index| self.planned[index]);
        let Some(start) = start.or(planned.map(|scheduled| scheduled.start)) else {
            if !field!(event.start).is_given(self.faults) {
                let detail = "`start` is missing, and the earlier plan does not have the operation. Add it.";
                self.faults.add(&field!(event.start), detail);
            }
            return None;
        };
        let able = self.able_machines(operation);
        let only = if let [only] = able[..] { Some(only) } else { None };
        let Some(machine) = named.or(planned.map(|scheduled| scheduled.machine)).or(only) else {
            let detail = "`machine` is missing. Say which of its alternatives it is pinned to.";
            self.faults.add(&field!(event.machine), detail);
            return None;
        };
        let id = |machine: MachineId| self.revision.instance.listed_machines()[machine].id.as_str();
        if event.machine.is_some() && !able.contains(&machine) {
            let able: Vec<&str> = able.into_iter().take(10).map(id).collect();
            let detail = format!("Machine {:?} cannot do it. Give one of {able:?}.", id(machine));
            self.faults.add(&field!(event.machine), detail);
            return None;
        }
        let alternative = planned
            .filter(|scheduled| scheduled.machine == machine)
            .and_then(|scheduled| scheduled.assignment().alternative);
        let pin = FixedSpec {
            start: Some(self.revision.time(start)),
            machine: Some(id(machine).into()),
            assignment: AssignmentSpec { alternative: alternative.map(|it| Count(it.into())), ..Default::default() },
            ..FixedSpec::default()
        };
        self.facts(operation).pin = Some(PinChange::Pin(Box::new(pin)));
        Some(())
    }

    pub(super) fn unpin(&mut self, event: &At<OperationTarget>) -> Option<()> {
        let operation = self.operation(event)?;
        self.facts(operation).pin = Some(PinChange::Unpin);
        Some(())
    }

    /// The positions of the machines that can do an operation, whatever it is fixed to.
    fn able_machines(&self, operation: OperationRef) -> Vec<MachineId> {
        let alternatives = self.revision.operation(operation).all_alternatives();
        let is_able = |machine: &MachineSpec| {
            machine.names().any(|name| alternatives.iter().any(|it| it.machine.as_ref() == Some(name)))
        };
        let machines = self.revision.instance.listed_machines();
        MachineId::all(machines.len()).filter(|&machine| is_able(&machines[machine])).collect()
    }
}
