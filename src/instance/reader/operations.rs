//! Reads a job's operations, and how they follow each other.

use std::collections::HashMap;

use super::Reader;
use super::distributions::Uncertainty;
use super::jobs::read_metadata;
use super::lots::{self, Lot, LotEntry, Pieces};
use crate::instance::{JobSpec, LEAST_QUANTITY, MOST_QUANTITY, OperationSpec};
use crate::json::{At, WarningCode, entries, field, shortened};
use crate::model::{Family, IdRange, NO_FAMILY, Operation, OperationKey, Prerequisite, ShopKind, Time, amount};

/// What a job gives to all its operations.
pub struct JobTerms<'a> {
    pub family: Family,
    pub release: Time,
    pub uncertainty: Option<&'a Uncertainty>,
}

/// What an operation is for one lot.
pub struct LotTerms<'a> {
    pub job: &'a JobTerms<'a>,
    pub key: OperationKey,
    pub lot: Lot,
    pub pieces: Pieces,
    pub entry: LotEntry<'a>,
    pub has_quantity: bool,
}

impl Reader<'_> {
    /// Reads the operations of one route, for each of the job's lots.
    pub(super) fn read_operations(
        &mut self,
        job: &At<JobSpec>,
        route: usize,
        all: &[At<OperationSpec>],
        terms: &JobTerms,
    ) {
        let before = self.faults.count;
        let mut positions = HashMap::new();
        let mut follows = Vec::with_capacity(all.len());
        for (position, at) in all.iter().enumerate() {
            follows.push(self.read_follows(at, position, &positions));
            if at.id.as_ref().is_some_and(|id| positions.insert(id.to_string(), position).is_some()) {
                self.faults.add(&field!(at.id), "Another operation of the job has the same id. Rename one.");
            }
        }
        let entries: Vec<_> = all.iter().map(|at| self.read_lot_entries(at, lots::count(job).unwrap_or(1))).collect();
        for lot in lots::lots_of(job) {
            let first = self.shop.operations.next_id();
            for (position, (at, pieces)) in all.iter().zip(lots::pieces(all, &follows, lot)).enumerate() {
                let entry = entries[position].get(lot.number).copied().unwrap_or_default();
                let fixed = entry.own.and_then(|own| own.fixed.as_deref()).or(entry.fixed);
                let worked = fixed.and_then(|fixed| fixed.quantity);
                let pieces = worked.map_or(pieces, |worked| Pieces::for_worked(worked, at));
                let key = OperationKey { route, lot: lot.number, position };
                let terms = LotTerms { job: terms, key, lot, pieces, entry, has_quantity: job.quantity.is_some() };
                let mut operation = self.read_operation(at, &terms);
                self.read_handover(at, &terms, follows[position].is_empty(), &mut operation);
                self.shop.predecessors.push(follows[position].iter().map(|&earlier| first + earlier));
                self.shop.operations.push(operation);
            }
            // Further lots would only repeat a fault.
            if self.faults.count > before || self.faults.stop_reading() {
                break;
            }
        }
    }

    fn read_operation(&mut self, at: &At<OperationSpec>, terms: &LotTerms) -> Operation {
        let size = amount(at.size.map_or(1.0, |size| size * terms.lot.share).clamp(LEAST_QUANTITY, MOST_QUANTITY));
        let mut modes = self.read_modes(at, terms, size);
        let (fixed, assignment) = self.read_fixed(at, terms, &mut modes).unzip();
        let family = self.family(&at.family);
        let first = self.shop.modes.next_id();
        self.shop.modes.extend(modes);
        let mut after = self.read_prerequisites(at);
        after.retain(|_| !fixed.is_some_and(|fixed| fixed.has_started()));
        Operation {
            id: at.id.as_deref().map(Into::into),
            job: self.shop.jobs.next_id(),
            key: terms.key,
            pieces: terms.pieces.worked,
            modes: IdRange { start: first, end: self.shop.modes.next_id() },
            transfer: self.times.span(&field!(at.transfer), self.faults).unwrap_or(0),
            family: if family == NO_FAMILY { terms.job.family } else { family },
            earliest: self.read_release(field!(at.release)).unwrap_or(0).max(terms.job.release).max(
                if fixed.is_some_and(|it| !it.has_started()) && !self.shop.resources.is_empty() {
                    0
                } else {
                    self.shop.now
                },
            ),
            fixed,
            assignment: assignment.and_then(|assignment| assignment.boxed()),
            transfer_share: 1.0,
            max_wait: None,
            size,
            after,
            metadata: read_metadata(&at.metadata),
        }
    }

    fn read_prerequisites(&mut self, operation: &At<OperationSpec>) -> Vec<Prerequisite> {
        let mut all = Vec::<Prerequisite>::new();
        for entry in entries!(operation.after) {
            let at = entry.with(&entry.value.0);
            let transfer = self.times.span(&field!(at.transfer), self.faults).unwrap_or(0);
            let max_wait = self.times.span(&field!(at.max_wait), self.faults);
            let Some(job) = self.awaited_job(&at.with(&at.value.job), self.shop.jobs.next_id()) else { continue };
            if all.iter().any(|other| other.job == job) {
                self.faults.add(&at, format!("Job {:?} is in `after` twice. Remove one.", at.job.as_str()));
            } else if max_wait.is_some_and(|most| most < transfer) {
                self.faults
                    .add(&field!(at.max_wait), "Its `transfer` is longer than its `max_wait`. Change one of them.");
            } else if max_wait.is_some() && self.shop.kind == ShopKind::Flow {
                let detail = "A flow shop does not hold one job back for another. Set `shop` to `job`, or remove it.";
                self.faults.add(&field!(at.max_wait), detail);
            } else {
                all.push(Prerequisite { job, transfer, max_wait });
            }
        }
        all
    }

    /// The positions of the operations that it follows. `positions` has those of the ids so far.
    fn read_follows(&mut self, at: &At<OperationSpec>, own: usize, positions: &HashMap<String, usize>) -> Vec<usize> {
        let previous = own.checked_sub(1).filter(|_| self.shop.kind != ShopKind::Open);
        if at.follows.is_none() {
            return Vec::from_iter(previous);
        }
        let mut earlier = Vec::new();
        for entry in entries!(at.follows) {
            let Some(name) = entry.given() else { continue };
            let by_position = entry.as_position().filter(|&position| position < own);
            let by_id = positions.get(name).copied();
            if by_position.zip(by_id).is_some_and(|(a, b)| a != b) {
                self.faults.warn_at(
                    at,
                    WarningCode::AmbiguousReference,
                    "A number in `follows` was read as a position, though it is also an `id`. Give an id as text.",
                );
            }
            earlier.extend(by_position.or(by_id).or_else(|| {
                let detail = format!(
                    "No earlier operation of the job is {:?}. Give a position from 0 or an `id`, and list that \
                     operation first.",
                    shortened(name)
                );
                self.faults.add(&entry, detail);
                None
            }));
        }
        earlier.sort_unstable();
        earlier.dedup();
        if self.shop.kind != ShopKind::Job && earlier != Vec::from_iter(previous) {
            let route = if self.shop.kind == ShopKind::Flow {
                "A flow shop has one route"
            } else {
                "An open shop has no routes"
            };
            self.faults.add(
                &field!(at.follows),
                format!("{route}, so it takes no `follows`. Set `shop` to `job`, or remove it."),
            );
        }
        earlier
    }

    /// Reads how an operation takes its job over from those that it follows.
    fn read_handover(&mut self, at: &At<OperationSpec>, terms: &LotTerms, is_first: bool, operation: &mut Operation) {
        let max_wait = self.times.span(&field!(at.max_wait), self.faults);
        let transfer_share = at.transfer_batch.map_or(1.0, |size| (size / terms.lot.quantity).clamp(1e-18, 1.0));
        let given = [("max_wait", at.max_wait.is_some()), ("transfer_batch", at.transfer_batch.is_some())];
        let given = given.into_iter().filter_map(|(name, is_given)| is_given.then_some(name));
        if self.shop.kind == ShopKind::Open {
            for name in given {
                let detail = format!(
                    "In an open shop nothing follows a certain operation, so `{name}` has no meaning. Set `shop` to \
                     `job`, or remove it."
                );
                self.faults.add(&at.child(name, &()), detail);
            }
        } else if is_first {
            if std::mem::take(&mut operation.transfer) > 0 {
                self.faults.warn_at(
                    at,
                    WarningCode::FieldHasNoEffect,
                    "A `transfer` on a job's first operation has no effect, since nothing precedes it. \
                     Use the job's `release`.",
                );
            }
            for name in given {
                self.faults.warn_at(
                    at,
                    WarningCode::FieldHasNoEffect,
                    format!(
                        "A `{name}` has no effect on an operation that follows none. Put it on the later of the two."
                    ),
                );
            }
        } else if operation.has_started() {
            // Work that has begun is accepted as reported. It may have waited, and overlapped by any amount.
            operation.transfer_share = if transfer_share < 1.0 { 0.0 } else { 1.0 };
        } else {
            operation.transfer_share = transfer_share;
            operation.max_wait = max_wait;
            if at.transfer_batch.is_some() && !terms.has_quantity && transfer_share == 1.0 {
                self.faults.warn_at(
                    at,
                    WarningCode::FieldHasNoEffect,
                    "A `transfer_batch` has no effect in a job without a `quantity`.",
                );
            }
        }
    }
}
