//! How much work an operation has as its instance gives it, and what a part of that work takes.

use super::revision::{OperationRef, Revision, WorkLeft};
use crate::instance::{
    AlternativeSpec, LARGEST_TIME, LEAST_QUANTITY, LotSpec, MOST_QUANTITY, OperationSpec, Times, WorkSpec,
    read_distribution,
};
use crate::json::{At, Faults, TimeValue};
use crate::model::{MachineId, OperationId, Shop, Time};

/// An operation's work on one machine, in the user's unit.
pub struct WorkContent {
    operation: OperationRef,
    efficiency: f64,
    /// The mean of the part that does not depend on the quantity.
    duration: f64,
    per_piece: f64,
    pieces: f64,
    times: Times,
}

impl WorkContent {
    /// On a machine outside its route, an operation has the times of its first alternative.
    pub fn of(revision: &Revision, shop: &Shop, index: OperationId, machine: MachineId) -> Self {
        let reference = OperationRef::of(shop, index);
        let operation = revision.operation(reference);
        let share_left = |share: fn(&LotSpec) -> Option<f64>| revision.lot(reference).and_then(share).unwrap_or(1.0);
        let machine = &revision.instance.listed_machines()[machine];
        let alternatives = operation.all_alternatives();
        let is_on_machine = |it: &&AlternativeSpec| machine.names().any(|name| it.machine.as_ref() == Some(name));
        let alternative = alternatives.iter().find(is_on_machine).or(alternatives.first()).unwrap_or(&operation.own);
        let times = Times::of_shop(shop);
        let duration = match &alternative.duration {
            Some(WorkSpec::Random(given)) => {
                read_distribution(&At::root(given), &times, &mut Faults::default()).map(|it| it.mean())
            }
            Some(WorkSpec::Certain(time)) => length(time, &times),
            None => None,
        };
        let per_piece = alternative.per_piece.as_ref().or(operation.own.per_piece.as_ref());
        Self {
            operation: reference,
            efficiency: machine.efficiency.unwrap_or(1.0),
            duration: duration.unwrap_or(0.0) * share_left(|lot| lot.duration_share),
            per_piece: per_piece.and_then(|time| length(time, &times)).unwrap_or(0.0),
            pieces: shop.operations[index].pieces * share_left(|lot| lot.per_piece_share),
            times,
        }
    }

    /// The working time that so much work takes.
    pub fn time_for(&self, left: WorkLeft) -> Time {
        match left {
            WorkLeft::Duration(time) => time,
            WorkLeft::Quantity(pieces) => {
                let each = if self.per_piece > 0.0 { self.per_piece } else { self.duration / self.pieces };
                self.times.resolution.ticks((pieces * each / self.efficiency).min(LARGEST_TIME))
            }
        }
    }

    /// Leaves the operation so much work on this machine, and the same share of its work on its other machines.
    pub fn shorten(&self, revision: &mut Revision, left: WorkLeft) {
        let resolution = self.times.resolution;
        let whole = self.duration + self.per_piece * self.pieces;
        let share = match left {
            WorkLeft::Quantity(pieces) => pieces / self.pieces,
            WorkLeft::Duration(time) if whole > 0.0 => resolution.units(time) * self.efficiency / whole,
            WorkLeft::Duration(_) => 1.0,
        };
        let is_by_quantity = matches!(left, WorkLeft::Quantity(_));
        // However few pieces are left, the part that does not depend on their number is needed again.
        let share_of_duration = if is_by_quantity && self.per_piece > 0.0 { 1.0 } else { share };
        if let Some(lot) = revision.lot_mut(self.operation) {
            let times = |old: Option<f64>, share: f64| Some((old.unwrap_or(1.0) * share).min(MOST_QUANTITY));
            lot.duration_share = times(lot.duration_share, share_of_duration);
            lot.per_piece_share = times(lot.per_piece_share, share);
            return;
        }
        let operation = revision.operation_mut(self.operation);
        self.keep_output(operation);
        for alternative in operation.parts_mut() {
            match &mut alternative.duration {
                Some(WorkSpec::Certain(time)) => self.scale(time, share_of_duration),
                Some(WorkSpec::Random(given)) => given.values_mut().for_each(|it| self.scale(it, share_of_duration)),
                None => {}
            }
            // Scaling can lead neither from no work nor to none, so the time is set instead.
            if let WorkLeft::Duration(time) = left
                && (whole == 0.0 || time == 0)
                && alternative.machine.is_some()
            {
                alternative.duration = Some(WorkSpec::Certain(TimeValue::of(time, resolution)));
                alternative.per_piece = None;
            }
        }
        if share == 0.0 {
            operation.own.per_piece = None;
        } else if self.per_piece > 0.0 || is_by_quantity {
            operation.quantity = Some((share * self.pieces).clamp(LEAST_QUANTITY, MOST_QUANTITY));
        }
    }

    /// An operation that starts again with fewer pieces still delivers all that it was to make.
    fn keep_output(&self, operation: &mut OperationSpec) {
        let good = operation.good_pieces(self.pieces);
        for flow in operation.parts_mut().flat_map(|part| &mut part.produces) {
            flow.quantity = flow.per_piece.take().map(|each| each * good).or(flow.quantity);
        }
    }

    /// A time above 0 keeps at least one tick.
    fn scale(&self, time: &mut TimeValue, factor: f64) {
        let resolution = self.times.resolution;
        if let Some(units) = length(time, &self.times).filter(|&units| units > 0.0) {
            *time = TimeValue::of(resolution.ticks(units * factor).max(1), resolution);
        }
    }
}

/// The instance has been validated, so its times have no faults to report.
fn length(time: &TimeValue, times: &Times) -> Option<f64> {
    times.length(&At::root(time), &mut Faults::default())
}
