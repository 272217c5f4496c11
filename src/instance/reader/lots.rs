//! Divides a job into its lots, and works out how many pieces each operation of a lot works on.

use super::Reader;
use crate::instance::shape::{MOST_LOTS, MOST_QUANTITY};
use crate::instance::spec::{FixedSpec, JobSpec, LotSpec, OperationSpec};
use crate::json::{At, Count, entries, field};
use crate::model::{Amount, ShopKind};

/// The number of a job's lots. A number beyond the limit is a fault, and counts as one.
pub fn count(job: &JobSpec) -> Option<usize> {
    job.lots().map(|count| if count > MOST_LOTS { 1 } else { count })
}

/// One lot of a job. A job without a `lot_size` is a single lot.
#[derive(Clone, Copy)]
pub struct Lot {
    pub number: usize,
    /// How many pieces must come out, and which share of the job's that is.
    pub quantity: f64,
    pub share: f64,
    /// The shares of all lots before it, and of those with itself.
    bounds: [f64; 2],
}

impl Lot {
    /// Its share of an amount. The shares of all lots add up to the amount exactly, so that rounding leaves none short.
    pub fn part_of(self, whole: Amount) -> Amount {
        let [before, after] =
            self.bounds.map(|share| if share < 1.0 { (whole as f64 * share).round() as Amount } else { whole });
        after - before
    }
}

pub fn lots_of(job: &JobSpec) -> impl Iterator<Item = Lot> + use<> {
    let whole = job.quantity.unwrap_or(1.0);
    let size = job.lot_size.unwrap_or(whole);
    let count = count(job).unwrap_or(1);
    (0..count).map(move |number| {
        let quantity = if number + 1 < count { size } else { whole - number as f64 * size };
        let bounds = [number, number + 1].map(|lots| if lots == count { 1.0 } else { lots as f64 * size / whole });
        Lot { number, quantity, share: if count == 1 { 1.0 } else { quantity / whole }, bounds }
    })
}

/// How many pieces an operation works on, and how many of them are good.
#[derive(Clone, Copy)]
pub struct Pieces {
    pub worked: f64,
    pub good: f64,
}

impl Pieces {
    pub fn for_worked(worked: f64, operation: &OperationSpec) -> Self {
        Self { worked, good: operation.good_pieces(worked) }
    }
}

/// For each operation of a route, its pieces in a lot. `follows` has the positions that each one follows.
pub fn pieces(operations: &[At<OperationSpec>], follows: &[Vec<usize>], lot: Lot) -> Vec<Pieces> {
    let mut needed = vec![lot.quantity; operations.len()];
    let mut all = Vec::with_capacity(operations.len());
    for (position, operation) in operations.iter().enumerate().rev() {
        let pieces =
            Pieces { worked: operation.pieces_for(needed[position]).min(MOST_QUANTITY), good: needed[position] };
        follows[position].iter().for_each(|&earlier| needed[earlier] = needed[earlier].max(pieces.worked));
        all.push(operation.quantity.map_or(pieces, |own| Pieces::for_worked(own * lot.share, operation)));
    }
    all.reverse();
    all
}

/// What an operation says of single lots.
#[derive(Clone, Copy, Default)]
pub struct LotEntry<'a> {
    pub own: Option<&'a LotSpec>,
    /// The position of that entry in `lots`.
    pub position: usize,
    /// The operation's own `fixed`, if that is for this lot.
    pub fixed: Option<&'a FixedSpec>,
}

impl Reader<'_> {
    pub(super) fn check_lots(&mut self, job: &At<JobSpec>) {
        let Some(lots) = job.lots() else { return };
        let detail = if self.shop.kind != ShopKind::Job {
            let kind = self.shop.kind.name();
            format!("The jobs of {kind} shops are not divided into lots. Set `shop` to `job`, or make each lot a job.")
        } else if !field!(job.quantity).is_given(self.faults) {
            "A `lot_size` divides the job's `quantity`, which is missing. Add that, or remove this.".into()
        } else if lots > MOST_LOTS && !self.faults.has_one_at(&field!(job.lot_size)) {
            format!("It gives {lots} lots; the limit for a job is {MOST_LOTS}. Raise it, or split the job.")
        } else {
            return;
        };
        self.faults.add(&field!(job.lot_size), detail);
    }

    /// One entry for each of the job's `lots`, or none if the operation says nothing of any.
    pub(super) fn read_lot_entries<'a>(&mut self, at: &At<'a, OperationSpec>, lots: usize) -> Vec<LotEntry<'a>> {
        let operation = at.value;
        if operation.fixed.is_none() && operation.lots.is_empty() {
            return Vec::new();
        }
        let mut all = vec![LotEntry::default(); lots];
        if let Some(fixed) = operation.fixed.as_deref() {
            let place = at.child("fixed", fixed);
            if let Some(lot) = self.read_lot_number(&field!(place.lot), lots) {
                all[lot].fixed = Some(fixed);
            }
        }
        for (position, entry) in entries!(at.lots).enumerate() {
            let Some(lot) = self.read_lot_number(&field!(entry.lot), lots) else { continue };
            let inner = entry.fixed.as_ref().map(|fixed| Count::of(fixed.lot));
            if all[lot].own.is_some() || (all[lot].fixed.is_some() && inner.is_some()) {
                self.faults.add(&entry, format!("Lot {lot} is given twice. Remove one."));
            } else if inner.flatten().is_some_and(|other| other != lot) {
                self.faults
                    .add(&field!(entry.fixed), format!("It is for lot {lot}, but names another. Remove its `lot`."));
            }
            all[lot] = LotEntry { own: Some(&operation.lots[position]), position, ..all[lot] };
        }
        all
    }

    fn read_lot_number(&mut self, at: &At<Option<Count>>, lots: usize) -> Option<usize> {
        let detail = match Count::of(*at.value) {
            _ if self.faults.has_one_at(at) => return None,
            Some(lot) if lot < lots => return Some(lot),
            None if lots == 1 => return Some(0),
            Some(lot) => format!("The job has no lot {lot}. Its lots count from 0 to {}.", lots - 1),
            None => format!("`lot` is missing. Say which of the job's {lots} lots, from 0."),
        };
        self.faults.add(at, detail);
        None
    }
}
