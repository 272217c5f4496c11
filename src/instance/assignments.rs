//! Reads and writes what fixed work, or a row of a schedule, says of its units and its batch.

use std::collections::HashMap;

use super::{AssignmentSpec, ResourceUseSpec, Times};
use crate::json::{At, Choice, Count, Faults, TimeValue, entries, field, shortened};
use crate::model::{Assignment, During, Resource, ResourceUse, Shop, Time};
use crate::schedule::OPEN_END;

pub struct AssignmentReader<'a> {
    pub resources: &'a [Resource],
    pub resource_numbers: &'a HashMap<String, usize>,
    pub times: &'a Times,
}

impl AssignmentReader<'_> {
    /// `setup` is the start and the end of the setup, which rows may give in other fields. If the assignment names a
    /// unit that the shop does not have, its resources are left open, and the second value says which unit that is.
    pub fn read(
        &self,
        at: &At<AssignmentSpec>,
        setup: [At<Option<TimeValue>>; 2],
        faults: &mut Faults,
    ) -> (Assignment, Option<String>) {
        let [start, end] = setup.map(|time| self.times.any_point(&time, faults));
        let held: Option<Result<_, _>> =
            at.resources.is_some().then(|| entries!(at.resources).map(|it| self.read_use(&it, faults)).collect());
        let (held, unknown) = match held {
            Some(Err(unknown)) => (None, Some(unknown)),
            held => (held.and_then(Result::ok), None),
        };
        let assignment = Assignment {
            alternative: Count::of(at.alternative).map(|position| position.min(u16::MAX.into()) as u16),
            unit: Count::of(at.unit).map(|unit| unit.min(u32::MAX as usize) as u32),
            batch: Count::of(at.batch).map(|batch| batch as u32),
            setup: start.filter(|_| !self.resources.is_empty()).map(|start| (start, end.unwrap_or(OPEN_END))),
            held,
        };
        (assignment, unknown)
    }

    fn read_use(&self, at: &At<ResourceUseSpec>, faults: &mut Faults) -> Result<ResourceUse, String> {
        let id = at.id.as_str();
        let number =
            self.resource_numbers.get(id).ok_or_else(|| format!("the instance has no resource {:?}", shortened(id)))?;
        let mut units = self.resources[*number].units.clone();
        if units.len() > 1 && !field!(at.unit).is_given(faults) {
            let detail = format!(
                "`unit` is missing. Say which of the {} of resource {id:?}, or leave `resources` out.",
                units.len()
            );
            faults.add(&field!(at.unit), detail);
        }
        let unit = Count::of(at.unit).unwrap_or(0);
        let unit = units.nth(unit).ok_or_else(|| format!("resource {id:?} has no unit {unit}"))?;
        Ok(ResourceUse { unit, during: Choice::of(&at.during).unwrap_or(During::Both) })
    }
}

/// Writes an assignment with the names and times that users see.
pub fn assignment_spec(shop: &Shop, assignment: &Assignment) -> AssignmentSpec {
    let time = |time: Time| TimeValue::of(time, shop.resolution);
    let resource_use = |resource_use: &ResourceUse| {
        let unit = &shop.units[resource_use.unit];
        ResourceUseSpec {
            id: shop.resources[unit.owner].id.as_str().into(),
            unit: Some(Count(unit.number.into())),
            during: Some(Choice::Known(resource_use.during)),
        }
    };
    AssignmentSpec {
        unit: assignment.unit.map(|unit| Count(unit.into())),
        batch: assignment.batch.map(|batch| Count(batch.into())),
        alternative: assignment.alternative.map(|position| Count(position.into())),
        resources: assignment.held.as_ref().map(|held| held.iter().map(resource_use).collect()),
        setup_start: assignment.setup.map(|(start, _)| time(start)),
        setup_end: assignment.setup.map(|(_, end)| time(end)),
    }
}
