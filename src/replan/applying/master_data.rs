//! The events that change machines, resources and the times of operations. They hold from `now` on, so they are only
//! noted here. `amending` applies them once the past has been written.

use super::EventApplier;
use crate::json::{At, Name, field};
use crate::replan::amending::{Edit, alternatives_on};
use crate::replan::event::{MachineChange, OperationChange, ResourceChange};

impl EventApplier<'_> {
    pub(super) fn change_machine(&mut self, event: &At<MachineChange>) -> Option<()> {
        let fields = [
            ("shifts", field!(event.shifts).is_given(self.faults)),
            ("capacity", field!(event.capacity).is_given(self.faults)),
            ("efficiency", field!(event.efficiency).is_given(self.faults)),
        ];
        self.require_one(event, &fields);
        for machine in self.machines(&field!(event.machine))? {
            self.revision.edits.push((Edit::Machine(machine, event.value.clone()), event.pointer()));
        }
        Some(())
    }

    pub(super) fn change_resource(&mut self, event: &At<ResourceChange>) -> Option<()> {
        let fields = [
            ("shifts", field!(event.shifts).is_given(self.faults)),
            ("capacity", field!(event.capacity).is_given(self.faults)),
            ("skills", field!(event.skills).is_given(self.faults)),
        ];
        self.require_one(event, &fields);
        let resource = self.resource(&field!(event.resource))?;
        self.revision.edits.push((Edit::Resource(resource, event.value.clone()), event.pointer()));
        Some(())
    }

    pub(super) fn change_operation(&mut self, event: &At<OperationChange>) -> Option<()> {
        let fields = [
            ("duration", field!(event.duration).is_given(self.faults)),
            ("per_piece", field!(event.per_piece).is_given(self.faults)),
            ("setup", field!(event.setup).is_given(self.faults)),
        ];
        self.require_one(event, &fields);
        let target = event.with(&event.value.target);
        if target.lot.is_some() {
            let detail =
                "The times of an operation hold for all its lots. Remove `lot`, or report what is `remaining`.";
            self.faults.add(&field!(target.lot), detail);
        }
        let operation = self.operation_or_lot(&target, false)?;
        let written = self.revision.operation(operation);
        if alternatives_on(written, event.machine.as_ref()).is_empty() {
            let named = written.all_alternatives().iter().filter_map(|it| it.machine.as_ref());
            let named: Vec<&str> = named.take(10).map(Name::as_str).collect();
            self.faults.add(&field!(event.machine), format!("The operation does not name it. Give one of {named:?}."));
            return None;
        }
        self.revision.edits.push((Edit::Operation(operation, event.value.clone()), event.pointer()));
        Some(())
    }
}
