//! The events about downtime, overtime and deliveries.

use super::EventApplier;
use super::naming::find;
use crate::instance::{Capacity, HoursSpec, MOST_QUANTITY, PeriodKind, PeriodSpec, ReceiptSpec, Times};
use crate::json::{At, Faults, WarningCode, field};
use crate::model::MachineId;
use crate::replan::event::{Delivery, HoursChange, OwnerTarget, Repair};

/// What has hours, by its position in the instance.
#[derive(Clone, Copy)]
enum Owner {
    Machine(MachineId),
    Resource(usize),
}

impl EventApplier<'_> {
    pub(super) fn change_hours(&mut self, event: &At<HoursChange>, kind: PeriodKind) -> Option<()> {
        let given = event.with(&event.value.period);
        let period = self.times.period(&given, kind, self.faults);
        let owners = self.owners(&event.with(&event.value.owner))?;
        let machines = self.revision.instance.listed_machines();
        let is_unlimited =
            |owner: &Owner| matches!(*owner, Owner::Machine(it) if machines[it].capacity == Some(Capacity::Unlimited));
        if given.amount.is_some() && owners.iter().any(is_unlimited) {
            self.faults.add(&field!(given.amount), "The units of an unlimited machine cannot be counted. Remove it.");
        }
        let (start, end) = period.filter(|_| !self.faults.has_one_at(&field!(given.amount)))?;
        let [start, end] = [start, end].map(|time| Some(self.revision.time(time)));
        let period = PeriodSpec { start, end, amount: given.amount };
        for owner in owners {
            let periods = self.hours_mut(owner).periods_mut(kind);
            // Amounts add up: two people of a crew may be away at the same time.
            if period.amount.is_some() || !periods.contains(&period) {
                periods.push(period.clone());
            }
        }
        Some(())
    }

    pub(super) fn end_downtime(&mut self, event: &At<Repair>) -> Option<()> {
        let time = self.times.any_point(&field!(event.at), self.faults);
        let owners = self.owners(&event.with(&event.value.owner))?;
        let time = time?;
        let end = self.revision.time(time);
        let times = Times::of_shop(self.shop);
        let span = |period: &PeriodSpec| times.period(&At::root(period), PeriodKind::Downtime, &mut Faults::default());
        let mut was_down = false;
        for owner in owners {
            let downtime = &mut self.hours_mut(owner).downtime;
            downtime.retain_mut(|period| {
                let Some((start, _)) = span(period).filter(|&(start, end)| (start..end).contains(&time)) else {
                    return true;
                };
                was_down = true;
                period.end = Some(end.clone());
                start < time
            });
        }
        if !was_down {
            let name = event.owner.machine.as_deref().or(event.owner.resource.as_deref()).unwrap_or_default();
            let message =
                format!("An `up` had no effect, as {name:?} is not down at {}.", self.shop.describe_time(time));
            self.faults.warn(WarningCode::EventHasNoEffect, message);
        }
        Some(())
    }

    fn owners(&mut self, event: &At<OwnerTarget>) -> Option<Vec<Owner>> {
        if field!(event.machine).is_given(self.faults) == field!(event.resource).is_given(self.faults) {
            self.faults
                .add(&field!(event.machine), "It needs either a `machine` or a `resource`. Give one of the two.");
        }
        let machines = self.machines(&field!(event.machine));
        let resource = self.resource(&field!(event.resource));
        let machines = machines.map(|machines| machines.into_iter().map(Owner::Machine).collect());
        machines.or(resource.map(|resource| vec![Owner::Resource(resource)]))
    }

    fn hours_mut(&mut self, owner: Owner) -> &mut HoursSpec {
        match owner {
            Owner::Machine(machine) => &mut self.revision.machines_mut()[machine].hours,
            Owner::Resource(resource) => &mut self.revision.instance.resources[resource].hours,
        }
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
