//! Reads what a row, or fixed work, says of its units and batch.

use std::collections::HashMap;

use super::Times;
use crate::formats::fault::shortened;
use crate::formats::{At, Faults};
use crate::model::{During, Holding, Resource, Seat};
use crate::schedule::OPEN_END;

pub struct Seats<'a> {
    pub resources: &'a [Resource],
    pub resource_numbers: &'a HashMap<String, usize>,
    pub times: &'a Times,
}

impl Seats<'_> {
    /// The seat without whatever names a unit that the shop does not have, and the first such name.
    pub fn read(&self, at: &At, faults: &mut Faults) -> (Seat, Option<String>) {
        let [start, end] = [("setup_start", "setup_start_at"), ("setup_end", "setup_end_at")]
            .map(|(name, stamp)| at.get(name).or(at.get(stamp)).and_then(|time| self.times.any_point(&time, faults)));
        let held =
            at.get("resources").map(|list| list.items().map(|entry| self.read_holding(&entry, faults)).collect());
        let (held, stranger) = match held {
            Some(Err(stranger)) => (None, Some(stranger)),
            held => (held.and_then(Result::ok), None),
        };
        let seat = Seat {
            alternative: at.count("alternative").map(|position| position.min(u16::MAX.into()) as u16),
            unit: at.count("unit").map(|unit| unit.min(u32::MAX.into()) as u32),
            batch: at.count("batch").map(|batch| batch as u32),
            setup: start.filter(|_| !self.resources.is_empty()).map(|start| (start, end.unwrap_or(OPEN_END))),
            held,
        };
        (seat, stranger)
    }

    fn read_holding(&self, at: &At, faults: &mut Faults) -> Result<Holding, String> {
        let id = at.field("id").name().unwrap_or_default();
        let number = self
            .resource_numbers
            .get(&id)
            .ok_or_else(|| format!("the instance has no resource {:?}", shortened(&id)))?;
        let (mut units, unit) = (self.resources[*number].units.clone(), at.count("unit").unwrap_or(0));
        if units.len() > 1 && !at.has("unit") {
            let detail = format!(
                "`unit` is missing. Say which of the {} of resource {id:?}, or leave `resources` out.",
                units.len()
            );
            faults.add(&at.field("unit"), detail);
        }
        let unit = units.nth(unit as usize).ok_or_else(|| format!("resource {id:?} has no unit {unit}"))?;
        Ok(Holding { unit, during: at.text("during").and_then(During::named).unwrap_or(During::Both) })
    }
}
