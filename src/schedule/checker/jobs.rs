//! Each job's way through the shop.

use super::{Checker, Entry};
use crate::model::{During, Hours, Job, ShopKind, Time};

impl Checker<'_> {
    pub(super) fn check_jobs(&mut self, by_operation: &[Vec<Entry>]) {
        let shop = self.shop;
        let entries_of = |job: &Job| by_operation[job.operations.clone()].iter().flatten().copied();
        let completions: Vec<_> = shop.jobs.iter().map(|job| entries_of(job).map(|it| it.piece.end).max()).collect();
        for job in &shop.jobs {
            let mut own: Vec<Entry> = entries_of(job).collect();
            // Of skipped steps at one moment, only the first can have had a transfer.
            own.sort_by_key(|it| (it.piece.start, it.piece.end, shop.operations[it.piece.operation].transfer == 0));
            self.check_beginning(job, &own, &completions);
            if shop.kind == ShopKind::Open {
                // What has begun may overlap, so the last to start need not be the last to end.
                own.iter().copied().reduce(|last, next| {
                    self.check_handover(last, next);
                    if next.piece.end >= last.piece.end { next } else { last }
                });
            }
            for entry in &own {
                let earlier = shop.predecessors.of(entry.piece.operation).filter_map(|it| by_operation[it].last());
                earlier.for_each(|&before| self.check_handover(before, *entry));
            }
            if let Some((deadline, last)) = job.deadline.zip(own.iter().map(|it| it.piece).max_by_key(|it| it.end))
                && last.end > deadline
            {
                let (end, by, deadline) = (self.at(last.end), self.length(last.end - deadline), self.at(deadline));
                self.report(
                    "deadline",
                    last.operation,
                    format!("ends at {end}, {by} after the `deadline` of {deadline}"),
                );
            }
        }
    }

    /// From when the job must be there: a setup by someone who stays waits for it.
    fn needs_job_at(&self, entry: Entry) -> Time {
        let stays = entry.piece.setup > 0 && entry.load.held.iter().any(|holding| holding.during == During::Both);
        if stays && !self.has_happened(entry.piece) { entry.load.setup_span(self.shop).0 } else { entry.piece.start }
    }

    fn check_beginning(&mut self, job: &Job, own: &[Entry], completions: &[Option<Time>]) {
        let shop = self.shop;
        let to_come = || own.iter().filter(|it| !shop.operations[it.piece.operation].has_started());
        if let Some((begins, entry)) = to_come().map(|&it| (self.needs_job_at(it), it)).min_by_key(|it| it.0) {
            self.report_early_from("before_release", entry.piece, begins, job.release, || "its job's release".into());
        }
        for &entry in to_come() {
            let release = shop.operations[entry.piece.operation].earliest;
            if release > job.release.max(shop.now) {
                let begins = self.needs_job_at(entry);
                self.report_early_from("before_release", entry.piece, begins, release, || "its own release".into());
            }
        }
        let Some((begins, first)) = own.iter().map(|&it| (self.needs_job_at(it), it)).min_by_key(|it| it.0) else {
            return;
        };
        for &earlier in &job.after {
            let reason = || format!("job {:?} is complete", shop.jobs[earlier].id);
            self.report_early_from(
                "before_prerequisite",
                first.piece,
                begins,
                completions[earlier].unwrap_or(0),
                reason,
            );
        }
    }

    fn check_handover(&mut self, before: Entry, entry: Entry) {
        let (shop, previous, piece) = (self.shop, before.piece, entry.piece);
        if self.has_happened(piece) && self.has_happened(previous) {
            return;
        }
        let (operation, position) = (&shop.operations[piece.operation], shop.position(previous.operation));
        let begins = self.needs_job_at(entry);
        let transfer =
            if self.has_happened(piece) || piece.operation == previous.operation { 0 } else { operation.transfer };
        if operation.overlaps() {
            self.check_overlap(before, entry, begins, transfer);
        } else if begins < previous.end {
            self.report_early_from("job_order", piece, begins, previous.end, || {
                format!("its operation {position} ends")
            });
        } else {
            let reason = || format!("it arrives from operation {position}");
            self.report_early_from("transfer", piece, begins, previous.end + transfer, reason);
        }
        if let Some(most) = operation.max_wait.filter(|&most| piece.start - previous.end > most) {
            let (waits, by) = (self.length(piece.start - previous.end), self.length(piece.start - previous.end - most));
            let what = format!("waits {waits} after operation {position}, {by} more than its `max_wait`");
            self.report("max_wait", piece.operation, what);
        }
    }

    fn check_overlap(&mut self, before: Entry, entry: Entry, begins: Time, transfer: Time) {
        /// Of a tick, for shares that floats cannot hold exactly.
        const SLACK: f64 = 0.01;
        let (shop, previous, piece) = (self.shop, before.piece, entry.piece);
        let (share, position) = (shop.operations[piece.operation].lot, shop.position(previous.operation));
        let done_by = |entry: Entry, time: Time| {
            let until = time.clamp(entry.piece.start, entry.piece.end.max(entry.piece.start));
            Hours(&entry.load.work_calendars(shop)).open_time(entry.piece.start, until) as f64
        };
        let part = |entry: Entry, share: f64| share * entry.load.work(shop) as f64 * (1.0 - 1e-13);
        if begins - transfer < previous.start || done_by(before, begins - transfer) + SLACK < part(before, share) {
            let what = format!("begins at {}, before the first lot comes from operation {position}", self.at(begins));
            self.report("first_lot", piece.operation, what);
        } else if !self.has_happened(piece) {
            let last_lot = previous.end + transfer;
            let left = entry.load.work(shop) as f64 - done_by(entry, last_lot);
            if piece.end < last_lot || left + SLACK < part(entry, share) {
                let what = format!(
                    "runs out of pieces: the last lot comes from operation {position} at {}",
                    self.at(last_lot)
                );
                self.report("last_lot", piece.operation, what);
            }
        }
    }
}
