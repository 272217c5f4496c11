//! Each job's way through the shop.

use super::{Checker, Entry};
use crate::model::{During, Hours, IdRange, Job, OperationId, Route, ShopKind, Time};

impl Checker<'_> {
    /// Checks that a job takes one route, which is that of its fixed work. Returns the operations that it must have.
    pub(super) fn check_route(&mut self, job: &Job, by_operation: &[Vec<Entry>]) -> IdRange<OperationId> {
        let first_listed = |route: &Route| route.operations.clone().find(|&it| !by_operation[it].is_empty());
        let has_fixed_work =
            |route: &&Route| route.operations.clone().any(|it| self.shop.operations[it].fixed.is_some());
        let listed = || job.routes.iter().find(|route| first_listed(route).is_some());
        let Some(taken) = job.routes.iter().find(has_fixed_work).or_else(listed).or(job.routes.first()) else {
            return job.operations.clone();
        };
        for stray in job.routes.iter().filter(|route| route.id != taken.id).filter_map(first_listed) {
            self.report("route", stray, format!("is in the schedule, but its job takes route {:?}", taken.id));
        }
        taken.operations.clone()
    }

    pub(super) fn check_jobs(&mut self, by_operation: &[Vec<Entry>]) {
        let shop = self.shop;
        let entries_of = |job: &Job| by_operation[job.operations.indices()].iter().flatten().copied();
        let completions: Vec<_> =
            shop.jobs.iter().map(|job| entries_of(job).map(|it| it.scheduled.end).max()).collect();
        for job in &shop.jobs {
            let mut own: Vec<Entry> = entries_of(job).collect();
            // Of skipped steps at one moment, only the first can have had a transfer.
            own.sort_by_key(|it| {
                (it.scheduled.start, it.scheduled.end, shop.operations[it.scheduled.operation].transfer == 0)
            });
            self.check_beginning(job, &own, &completions);
            if shop.kind == ShopKind::Open {
                // Work that has begun may overlap, so the last operation to start need not be the last to end.
                own.iter().copied().reduce(|last, next| {
                    self.check_handover(last, next);
                    if next.scheduled.end >= last.scheduled.end { next } else { last }
                });
            }
            for entry in &own {
                let earlier = shop.predecessors.of(entry.scheduled.operation).filter_map(|it| by_operation[it].last());
                earlier.for_each(|&before| self.check_handover(before, *entry));
                self.check_prerequisites(*entry, &completions);
            }
            if let Some((deadline, last)) = job.deadline.zip(own.iter().map(|it| it.scheduled).max_by_key(|it| it.end))
                && last.end > deadline
            {
                let end = self.at(last.end);
                let by = self.length(last.end - deadline);
                let deadline = self.at(deadline);
                self.report(
                    "deadline",
                    last.operation,
                    format!("ends at {end}, {by} after the `deadline` of {deadline}"),
                );
            }
        }
    }

    /// The time from which the job must be at the machine. A setup by someone who stays for the work cannot begin
    /// without it.
    fn needs_job_at(&self, entry: Entry) -> Time {
        let stays = entry.scheduled.setup > 0
            && entry.batch.held.iter().any(|resource_use| resource_use.during == During::Both);
        if stays && !self.has_happened(entry.scheduled) {
            entry.batch.setup_span(self.shop).0
        } else {
            entry.scheduled.start
        }
    }

    fn check_beginning(&mut self, job: &Job, own: &[Entry], completions: &[Option<Time>]) {
        let shop = self.shop;
        let to_come = || own.iter().filter(|it| !shop.operations[it.scheduled.operation].has_started());
        if let Some((begins, entry)) = to_come().map(|&it| (self.needs_job_at(it), it)).min_by_key(|it| it.0) {
            self.report_early_from("before_release", entry.scheduled, begins, job.release, || {
                "its job's release".into()
            });
        }
        for &entry in to_come() {
            let release = shop.operations[entry.scheduled.operation].earliest;
            if release > job.release.max(shop.now) {
                let begins = self.needs_job_at(entry);
                self.report_early_from("before_release", entry.scheduled, begins, release, || "its own release".into());
            }
        }
        let Some((begins, first)) = own.iter().map(|&it| (self.needs_job_at(it), it)).min_by_key(|it| it.0) else {
            return;
        };
        for &earlier in &job.after {
            let reason = || format!("job {:?} is complete", shop.jobs[earlier].id);
            self.report_early_from(
                "before_prerequisite",
                first.scheduled,
                begins,
                completions[earlier].unwrap_or(0),
                reason,
            );
        }
    }

    /// Checks the jobs in an operation's own `after`.
    fn check_prerequisites(&mut self, entry: Entry, completions: &[Option<Time>]) {
        let shop = self.shop;
        let scheduled = entry.scheduled;
        for prerequisite in &shop.operations[scheduled.operation].after {
            let Some(completion) = completions[prerequisite.job] else { continue };
            let id = &shop.jobs[prerequisite.job].id;
            let reason = || match prerequisite.transfer {
                0 => format!("job {id:?} is complete"),
                _ => format!("job {id:?} has arrived"),
            };
            let begins = self.needs_job_at(entry);
            self.report_early_from(
                "before_prerequisite",
                scheduled,
                begins,
                completion + prerequisite.transfer,
                reason,
            );
            if let Some(most) = prerequisite.max_wait.filter(|&most| scheduled.start - completion > most) {
                let waits = self.length(scheduled.start - completion);
                let by = self.length(scheduled.start - completion - most);
                let what = format!("waits {waits} after job {id:?}, {by} more than its `max_wait`");
                self.report("max_wait", scheduled.operation, what);
                self.violations.last_mut().into_iter().for_each(|it| it.prerequisite = Some(prerequisite.job));
            }
        }
    }

    fn check_handover(&mut self, before: Entry, entry: Entry) {
        let shop = self.shop;
        let previous = before.scheduled;
        let scheduled = entry.scheduled;
        if self.has_happened(scheduled) && self.has_happened(previous) {
            return;
        }
        let operation = &shop.operations[scheduled.operation];
        let position = shop.position(previous.operation);
        let begins = self.needs_job_at(entry);
        let transfer = if self.has_happened(scheduled) || scheduled.operation == previous.operation {
            0
        } else {
            operation.transfer
        };
        if operation.overlaps() {
            self.check_overlap(before, entry, begins, transfer);
        } else if begins < previous.end {
            self.report_early_from("job_order", scheduled, begins, previous.end, || {
                format!("its operation {position} ends")
            });
        } else {
            let reason = || format!("it arrives from operation {position}");
            self.report_early_from("transfer", scheduled, begins, previous.end + transfer, reason);
        }
        if let Some(most) = operation.max_wait.filter(|&most| scheduled.start - previous.end > most) {
            let waits = self.length(scheduled.start - previous.end);
            let by = self.length(scheduled.start - previous.end - most);
            let what = format!("waits {waits} after operation {position}, {by} more than its `max_wait`");
            self.report("max_wait", scheduled.operation, what);
        }
    }

    fn check_overlap(&mut self, before: Entry, entry: Entry, begins: Time, transfer: Time) {
        /// The share of a tick that is tolerated, since floats cannot hold all shares exactly.
        const SLACK: f64 = 0.01;
        let shop = self.shop;
        let previous = before.scheduled;
        let scheduled = entry.scheduled;
        let share = shop.operations[scheduled.operation].transfer_share;
        let position = shop.position(previous.operation);
        let done_by = |entry: Entry, time: Time| {
            let until = time.clamp(entry.scheduled.start, entry.scheduled.end.max(entry.scheduled.start));
            Hours(&entry.batch.work_calendars(shop)).open_time(entry.scheduled.start, until) as f64
        };
        let part = |entry: Entry, share: f64| share * entry.batch.work(shop) as f64 * (1.0 - 1e-13);
        if begins - transfer < previous.start || done_by(before, begins - transfer) + SLACK < part(before, share) {
            let what = format!(
                "begins at {}, before the first transfer batch comes from operation {position}",
                self.at(begins)
            );
            self.report("first_lot", scheduled.operation, what);
        } else if !self.has_happened(scheduled) {
            let last_transfer = previous.end + transfer;
            let left = entry.batch.work(shop) as f64 - done_by(entry, last_transfer);
            if scheduled.end < last_transfer || left + SLACK < part(entry, share) {
                let what = format!(
                    "runs out of pieces: the last transfer batch comes from operation {position} at {}",
                    self.at(last_transfer)
                );
                self.report("last_lot", scheduled.operation, what);
            }
        }
    }
}
