//! An operation's work as its instance gives it, and what a part of it takes.

use serde_json::Value;

use super::draft::{Draft, Left, Step, id_of, remove};
use crate::formats::instance::{LARGEST_TIME, Times, read_law};
use crate::formats::json::number;
use crate::formats::{At, Faults};
use crate::model::{Resolution, Shop, Time};

/// On one machine, in the user's unit.
pub struct Way {
    /// Its mean.
    duration: f64,
    per_piece: f64,
    pieces: f64,
    resolution: Resolution,
}

impl Way {
    /// On a machine that is not one of its own, it is that of its first alternative.
    pub fn of(draft: &Draft, shop: &Shop, (job, position): Step, machine: usize) -> Self {
        let (job, machine) = (&draft.instance["jobs"][job], &draft.instance["machines"][machine]);
        let (operation, groups) = (At::root(&job["operations"][position]), At::root(&machine["groups"]));
        let names: Vec<String> = groups.items().filter_map(|group| group.name()).chain([id_of(machine)]).collect();
        let alternatives = operation.field("alternatives");
        let own =
            alternatives.items().find(|way| way.field("machine").name().is_some_and(|name| names.contains(&name)));
        let (way, times, faults) =
            (own.or(alternatives.items().next()).unwrap_or(operation), Times::of_shop(shop), &mut Faults::default());
        let law = read_law(&way.field("duration"), &times, faults);
        let per_piece = way.get("per_piece").unwrap_or(operation.field("per_piece"));
        Self {
            duration: law.map(|law| law.mean()).or(times.length(&way.field("duration"), faults)).unwrap_or(0.0),
            per_piece: times.length(&per_piece, faults).unwrap_or(0.0),
            pieces: operation.number("quantity").or(job["quantity"].as_f64()).unwrap_or(1.0),
            resolution: shop.resolution,
        }
    }

    /// The working time of running work that has so much left.
    pub fn time_for(&self, left: Left) -> Time {
        match left {
            Left::Duration(time) => time,
            Left::Quantity(pieces) => {
                let each = if self.per_piece > 0.0 { self.per_piece } else { self.duration / self.pieces };
                self.resolution.ticks((pieces * each).min(LARGEST_TIME))
            }
        }
    }

    /// Leaves the operation so much work here, and the same share of its work on its other machines.
    pub fn shorten(&self, operation: &mut Value, shop: &Shop, left: Left) {
        let whole = self.duration + self.per_piece * self.pieces;
        let (share, of_duration) = match left {
            // The fixed part of work by the piece is needed again.
            Left::Quantity(pieces) => {
                (pieces / self.pieces, if self.per_piece > 0.0 { 1.0 } else { pieces / self.pieces })
            }
            Left::Duration(time) if whole > 0.0 => {
                (self.resolution.units(time) / whole, self.resolution.units(time) / whole)
            }
            Left::Duration(_) => (1.0, 1.0),
        };
        let scale_way = |way: &mut Value| {
            if let Some(duration) = way.get_mut("duration") {
                scale(duration, of_duration, &Times::of_shop(shop));
            }
            match left {
                Left::Duration(time) if (whole == 0.0 || time == 0) && !way["machine"].is_null() => {
                    way["duration"] = number(self.resolution.shown(time));
                    remove(way, "per_piece");
                }
                _ => {}
            }
        };
        scale_way(operation);
        operation.get_mut("alternatives").and_then(Value::as_array_mut).into_iter().flatten().for_each(scale_way);
        if share == 0.0 {
            remove(operation, "per_piece");
        } else if self.per_piece > 0.0 || matches!(left, Left::Quantity(_)) {
            operation["quantity"] = number((share * self.pieces).clamp(1e-6, 1e12));
        }
    }
}

/// A length of time, or each one in a distribution. None is rounded away.
fn scale(length: &mut Value, factor: f64, times: &Times) {
    match length {
        Value::Array(samples) => samples.iter_mut().for_each(|sample| scale(sample, factor, times)),
        Value::Object(law) => {
            law.iter_mut().filter(|(name, _)| *name != "distribution").for_each(|(_, it)| scale(it, factor, times))
        }
        _ => {
            if let Some(units) = times.length(&At::root(length), &mut Faults::default()).filter(|&units| units > 0.0) {
                *length = number(times.resolution.shown(times.resolution.ticks(units * factor).max(1)));
            }
        }
    }
}
