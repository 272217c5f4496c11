//! The events that add, cancel or change whole jobs.

use super::{EventApplier, prerequisites};
use crate::instance::{JobSpec, OperationSpec};
use crate::json::{At, Cases, Count, Name, Warning, WarningCode, field};
use crate::model::{JobId, OperationId};
use crate::replan::event::JobChange;
use crate::replan::revision::JobOrigin;

impl EventApplier<'_> {
    pub(super) fn add_job(&mut self, at: &At<JobSpec>) {
        let Some(id) = at.id.given().filter(|_| !self.faults.has_one_at(&field!(at.operations))) else { return };
        let revision = &mut *self.revision;
        if revision.jobs.contains_key(id) {
            let detail = format!("Job {id:?} is in the shop already. Give another id, or change or cancel that job.");
            return self.faults.add_at(field!(at.id).pointer(), detail);
        }
        for machine in at.all_operations().flat_map(OperationSpec::named_machines) {
            revision.create_machine_if_unlisted(machine);
        }
        let mut job = at.value.clone();
        // A job that has left the shop need not be waited for.
        job.stop_waiting_for(|id| !revision.jobs.contains_key(id) && self.departed.contains(id));
        self.awaited.extend(prerequisites(&job));
        revision.jobs.insert(id.into(), JobId::new(revision.instance.jobs.len()));
        revision.origins.push(JobOrigin { added_at: Some(at.pointer()), has_new_deadline: true, ..Default::default() });
        revision.instance.jobs.push(job);
    }

    pub(super) fn cancel_job(&mut self, event: &At<Option<Name>>) -> Option<()> {
        let job = self.job(event)?;
        let id = event.as_deref()?;
        self.revision.jobs.remove(id);
        self.revision.cancelled.insert(job);
        if !self.awaited.contains(id) {
            return Some(());
        }
        for other in &mut self.revision.instance.jobs {
            if other.stop_waiting_for(|awaited| awaited == id) {
                let message =
                    format!("Job {:?} no longer waits for job {id:?}, which was cancelled.", other.id.as_str());
                self.faults.add_warning(Warning::new(WarningCode::PrerequisiteDropped, message).about_job(&other.id));
            }
        }
        Some(())
    }

    pub(super) fn change_job(&mut self, event: &At<JobChange>) -> Option<()> {
        let fields = [
            ("due", field!(event.due).is_given(self.faults)),
            ("deadline", field!(event.deadline).is_given(self.faults)),
            ("release", field!(event.release).is_given(self.faults)),
            ("weight", field!(event.weight).is_given(self.faults)),
            ("quantity", field!(event.quantity).is_given(self.faults)),
        ];
        self.require_one(event, &fields);
        let position = self.job(&event.with(&event.value.job))?;
        let origin = &mut self.revision.origins[position];
        let given = fields.into_iter().filter(|&(_, is_given)| is_given);
        origin.changed_at.extend(given.map(|(name, _)| (name, event.child(name, &()).pointer())));
        origin.has_new_deadline |= event.deadline.is_some();

        let job = &mut self.revision.instance.jobs[position];
        let JobChange { due, deadline, release, weight, quantity, .. } = event.value.clone();
        job.due = due.or(job.due.take());
        job.deadline = deadline.or(job.deadline.take());
        job.release = release.or(job.release.take());
        job.weight = weight.or(job.weight);
        job.quantity = quantity.or(job.quantity);
        let is_sized = |operation: &OperationSpec| {
            let mut flows = operation.parts().flat_map(|part| part.consumes.iter().chain(&part.produces));
            operation.size.is_some() || flows.any(|flow| flow.quantity.is_some())
        };
        if quantity.is_some() && job.all_operations().any(is_sized) {
            let id = job.id.as_str();
            let message = format!(
                "Job {id:?} has a new `quantity`, but its `size` and the materials that are not `per_piece` stay as they were."
            );
            self.faults.add_warning(Warning::new(WarningCode::QuantityChangedAlone, message).about_job(id));
        }
        if quantity.is_some() {
            self.keep_begun_lots(position);
            self.drop_lots(position);
        }
        Some(())
    }

    /// Raises a job's new quantity as far as the lots that have begun require.
    fn keep_begun_lots(&mut self, job: JobId) {
        let shop = self.shop;
        let written = &mut self.revision.instance.jobs[job];
        let Some((lots, size)) = written.lots().zip(written.lot_size).filter(|_| shop.jobs.ids().contains(&job)) else {
            return;
        };
        let begun = shop.jobs[job].operations.clone().filter(|&it| shop.operations[it].has_started());
        let Some(last) = begun.map(|it| shop.operations[it].key.lot).max().filter(|&last| last >= lots) else { return };
        let quantity = ((last + 1) as f64 * size).min(shop.jobs[job].quantity.unwrap_or(f64::MAX));
        written.quantity = Some(quantity);
        let id = written.id.as_str();
        let message = format!("Lot {last} of job {id:?} has begun, so its `quantity` cannot go below {quantity}.");
        self.faults.add_warning(Warning::new(WarningCode::EventHasNoEffect, message).about_job(id));
    }

    /// Removes what the instance says of the lots that a job no longer has.
    fn drop_lots(&mut self, job: JobId) {
        let shop = self.shop;
        let written = &mut self.revision.instance.jobs[job];
        let Some(lots) = written.lots().filter(|_| shop.jobs.ids().contains(&job)) else { return };
        let dropped = || shop.jobs[job].operations.clone().filter(|&it| shop.operations[it].key.lot >= lots);
        let mut cases = Cases::default();
        let was_due = |operation: OperationId| self.planned[operation].is_some_and(|it| it.start < self.now);
        for operation in dropped().filter(|&it| shop.operations[it].fixed.is_some() || was_due(it)) {
            cases.add_operation(shop, operation);
        }
        let what = "A lower `quantity` has removed work that was pinned, or planned to begin before `now`";
        cases.warn(self.faults, WarningCode::LotsDropped, what, "It counts as never begun.");
        let stays = |lot: Option<Count>| Count::of(lot).is_none_or(|lot| lot < lots);
        for operation in written.all_operations_mut() {
            operation.lots.retain(|entry| stays(entry.lot));
            operation.fixed.take_if(|fixed| !stays(fixed.lot));
        }
    }
}
