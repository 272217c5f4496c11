//! The events about downtime, overtime and deliveries.

use super::{EventApplier, add_unknown};
use crate::instance::{MOST_QUANTITY, PeriodKind, PeriodSpec, ReceiptSpec};
use crate::json::{At, Faults, Name, field};
use crate::replan::event::{Delivery, HoursChange};

impl EventApplier<'_> {
    pub(super) fn change_hours(&mut self, event: &At<HoursChange>, kind: PeriodKind) -> Option<()> {
        let period = self.times.period(&event.with(&event.value.period), kind, self.faults);
        if field!(event.machine).is_given(self.faults) == field!(event.resource).is_given(self.faults) {
            self.faults
                .add(&field!(event.machine), "It needs either a `machine` or a `resource`. Give one of the two.");
        }
        let machine = self.machine(&field!(event.machine));
        let ids = self.revision.instance.resources.iter().map(|resource| resource.id.as_str());
        let resource = find(&field!(event.resource), "resource", ids, self.faults);
        let (start, end) = period?;
        let period = PeriodSpec { start: Some(self.revision.time(start)), end: Some(self.revision.time(end)), amount: None };
        let hours = match machine {
            Some(machine) => &mut self.revision.machines_mut()[machine].hours,
            None => &mut self.revision.instance.resources[resource?].hours,
        };
        let periods = hours.periods_mut(kind);
        if !periods.contains(&period) {
            periods.push(period);
        }
        Some(())
    }

    pub(super) fn receive(&mut self, event: &At<Delivery>) -> Option<()> {
        let given = event.with(&event.value.receipt);
        let time = self.times.any_point(&field!(given.at), self.faults);
        let ids = self.revision.instance.materials.iter().map(|material| material.id.as_str());
        let material = find(&field!(event.material), "material", ids, self.faults)?;
        let quantity = given.quantity.filter(|quantity| (0.0..=MOST_QUANTITY).contains(quantity))?;
        let receipt = ReceiptSpec { at: Some(self.revision.time(time?)), quantity: Some(quantity) };
        self.revision.instance.materials[material].receipts.get_or_insert_default().push(receipt);
        Some(())
    }
}

/// The position among `ids` of the one that a field names.
fn find<'n>(
    at: &At<Option<Name>>,
    what: &str,
    ids: impl Iterator<Item = &'n str> + Clone,
    faults: &mut Faults,
) -> Option<usize> {
    let wanted = at.as_deref()?;
    let position = ids.clone().position(|id| id == wanted);
    if position.is_none() {
        add_unknown(faults, at, what, ids);
    }
    position
}
