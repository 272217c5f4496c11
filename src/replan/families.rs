//! Writes into the revision what each unit is set up for at `now`, by the work and the setups that have begun.

use super::playback::{Changeover, Playback};
use super::revision::{OperationRef, Revision};
use crate::instance::PresentFamilySpec;
use crate::json::{Count, Name};
use crate::model::{EnumerateAs, Family, NO_FAMILY, OperationId, ScheduledOperation, Shop, UnitId};

/// What a unit is set up for.
#[derive(Clone, Copy)]
struct UnitState {
    /// The family that it was last set up for in full.
    family: Family,
    /// The family that it is being changed to, if that change has begun and not ended.
    changing_to: Option<Family>,
}

/// Lists a unit in `set_up_for` wherever the work that `stays` in the instance would suggest another state.
pub fn keep(revision: &mut Revision, shop: &Shop, played: &[Playback], stays: &impl Fn(OperationId) -> bool) {
    let mut worked: Vec<&ScheduledOperation> = played.iter().filter_map(|own| own.scheduled.as_ref()).collect();
    worked.retain(|scheduled| !scheduled.is_skipped());
    worked.sort_by_key(|scheduled| (scheduled.end, scheduled.start));
    let states = unit_states(shop, &worked, played);

    // For each unit that keeps some work in the instance, the family of the last such work.
    let mut last_kept: Vec<Option<Option<Name>>> = vec![None; shop.units.len()];
    for scheduled in worked.iter().filter(|scheduled| stays(scheduled.operation)) {
        // In the shop, `set_up_for` may have replaced this family, so it is taken from the instance.
        let operation = OperationRef::of(shop, scheduled.operation);
        let of_job = &revision.instance.jobs[operation.job].family;
        last_kept[scheduled.unit(shop)] = Some(revision.operation(operation).family.clone().or(of_job.clone()));
    }

    let name = |family: Family| (family != NO_FAMILY).then(|| Name::from(shop.families[family as usize].as_str()));
    for (index, machine) in shop.machines.with_ids().filter(|(_, machine)| machine.has_changeovers()) {
        let written = &mut revision.machines_mut()[index];
        if machine.more_units.is_empty() && last_kept[index].is_none() {
            written.initial_family = name(states[index].family);
        }
        written.set_up_for.clear();
        for (unit, number) in shop.units_of(index).zip(0u32..) {
            let UnitState { family, changing_to } = states[unit];
            let entry = |family: Family, unfinished: Option<bool>| PresentFamilySpec {
                unit: Some(Count(f64::from(number))),
                family: name(family),
                unfinished,
            };
            if name(family) != *last_kept[unit].as_ref().unwrap_or(&written.initial_family) {
                written.set_up_for.push(entry(family, None));
            }
            written.set_up_for.extend(changing_to.map(|family| entry(family, Some(true))));
        }
    }
}

/// `worked` is in order of its ends.
fn unit_states(shop: &Shop, worked: &[&ScheduledOperation], played: &[Playback]) -> Vec<UnitState> {
    let state_of = |family: Family| match shop.unfinished_changeovers.iter().find(|it| it.state == family) {
        Some(changeover) => UnitState { family: changeover.from, changing_to: Some(changeover.to) },
        None => UnitState { family, changing_to: None },
    };
    let mut states: Vec<UnitState> = shop.initial_families().map(state_of).collect();
    for scheduled in worked {
        states[scheduled.unit(shop)] = state_of(shop.operations[scheduled.operation].family);
    }
    for (index, own) in played.iter().enumerate_as::<OperationId>() {
        let Some(setup) = own.setup.filter(|_| own.scheduled.is_none()) else { continue };
        let target = shop.operations[index].family;
        let state = &mut states[setup.unit];
        match setup.changeover {
            Changeover::NotNeeded => {}
            Changeover::Finished(_) => *state = UnitState { family: target, changing_to: None },
            Changeover::Unfinished => *state = changing(shop, setup.unit, *state, target),
        }
    }
    states
}

/// The state of a unit on which a change to `target` has begun. If that interrupts another change, it counts from
/// whichever of that one's families is further from the target.
fn changing(shop: &Shop, unit: UnitId, state: UnitState, target: Family) -> UnitState {
    let machine = &shop.machines[shop.machine_of(unit)];
    let further = state.changing_to.filter(|&other| machine.setup(other, target) > machine.setup(state.family, target));
    UnitState { family: further.unwrap_or(state.family), changing_to: Some(target) }
}
