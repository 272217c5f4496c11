//! Reads a job's operations, and how they follow each other.

use std::collections::HashMap;

use super::Reader;
use super::distributions::Uncertainty;
use super::jobs::read_metadata;
use crate::instance::{JobSpec, LEAST_QUANTITY, MOST_QUANTITY, OperationSpec};
use crate::json::{At, WarningCode, entries, field, shortened};
use crate::model::{Family, IdRange, NO_FAMILY, Operation, ShopKind, Time, amount};

/// What a job gives to all its operations.
pub struct JobTerms<'a> {
    pub family: Family,
    pub release: Time,
    pub quantity: Option<f64>,
    pub uncertainty: Option<&'a Uncertainty>,
}

impl Reader<'_> {
    pub(super) fn read_operations(&mut self, job: &At<JobSpec>, terms: &JobTerms) {
        let first = self.shop.operations.next_id();
        let mut positions = HashMap::new();
        for (position, at) in entries!(job.operations).enumerate() {
            let earlier = self.read_follows(&at, position, &positions);
            let mut operation = self.read_operation(&at, terms);
            self.read_handover(&at, terms, earlier.is_empty(), &mut operation);
            if operation.id.clone().is_some_and(|id| positions.insert(id, position).is_some()) {
                self.faults.add(&field!(at.id), "Another operation of the job has the same id. Rename one.");
            }
            self.shop.predecessors.push(earlier.into_iter().map(|position| first + position));
            self.shop.operations.push(operation);
        }
    }

    fn read_operation(&mut self, at: &At<OperationSpec>, terms: &JobTerms) -> Operation {
        let size = amount(at.size.unwrap_or(1.0).clamp(LEAST_QUANTITY, MOST_QUANTITY));
        let mut modes = self.read_modes(at, terms, size);
        let (fixed, assignment) = self.read_fixed(at, terms, &mut modes).unzip();
        let family = self.family(&at.family);
        let first = self.shop.modes.next_id();
        self.shop.modes.extend(modes);
        Operation {
            id: at.id.as_deref().map(Into::into),
            job: self.shop.jobs.next_id(),
            modes: IdRange { start: first, end: self.shop.modes.next_id() },
            transfer: self.times.span(&field!(at.transfer), self.faults).unwrap_or(0),
            family: if family == NO_FAMILY { terms.family } else { family },
            earliest: self.read_release(field!(at.release)).unwrap_or(0).max(terms.release).max(
                if fixed.is_some_and(|it| !it.has_started()) && !self.shop.resources.is_empty() {
                    0
                } else {
                    self.shop.now
                },
            ),
            fixed,
            assignment: assignment.and_then(|assignment| assignment.boxed()),
            lot: 1.0,
            max_wait: None,
            size,
            consumes: self.read_consumption(at),
            metadata: read_metadata(&at.metadata),
        }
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
    fn read_handover(&mut self, at: &At<OperationSpec>, terms: &JobTerms, is_first: bool, operation: &mut Operation) {
        let max_wait = self.times.span(&field!(at.max_wait), self.faults);
        let lot = at.transfer_batch.map_or(1.0, |size| (size / terms.quantity.unwrap_or(1.0)).clamp(1e-18, 1.0));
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
            operation.lot = if lot < 1.0 { 0.0 } else { 1.0 };
        } else {
            operation.lot = lot;
            operation.max_wait = max_wait;
            if at.transfer_batch.is_some() && terms.quantity.is_none() && lot == 1.0 {
                self.faults.warn_at(
                    at,
                    WarningCode::FieldHasNoEffect,
                    "A `transfer_batch` has no effect in a job without a `quantity`.",
                );
            }
        }
    }
}
