//! What each unit is set up for at `now`, where the work that has begun does not show it.

use std::collections::BTreeMap;

use crate::model::{Family, Shop, UnfinishedChangeover, UnitId};
use crate::schedule::fixed_operations;

/// The entries of the machines' `set_up_for`.
#[derive(Default)]
pub struct PresentFamilies {
    /// The family that a unit was last set up for in full.
    pub finished: BTreeMap<UnitId, Family>,
    /// The family that a unit is being changed to.
    pub unfinished: BTreeMap<UnitId, Family>,
}

impl PresentFamilies {
    pub fn is_empty(&self) -> bool {
        self.finished.is_empty() && self.unfinished.is_empty()
    }

    pub fn apply(&self, shop: &mut Shop) {
        let mut implied: Vec<Family> = shop.initial_families().collect();
        let mut past = fixed_operations(shop);
        past.retain(|scheduled| shop.operations[scheduled.operation].has_started() && !scheduled.is_skipped());
        past.iter().for_each(|scheduled| implied[scheduled.unit(shop)] = shop.operations[scheduled.operation].family);

        let mut families: Vec<_> = shop.machine_unit_ids().map(|unit| self.finished.get(&unit).copied()).collect();
        for (&unit, &to) in &self.unfinished {
            let from = families[unit].unwrap_or(implied[unit]);
            let machine = shop.machine_of(unit);
            if shop.machines[machine].setup(from, to) == 0 {
                families[unit] = Some(to);
                continue;
            }
            let changeover = UnfinishedChangeover { state: shop.families.len() as Family, from, to };
            shop.families.push(format!("{} to {}", shop.families[from as usize], shop.families[to as usize]));
            shop.machines[machine].add_setups_from(changeover);
            shop.unfinished_changeovers.push(changeover);
            families[unit] = Some(changeover.state);
        }
        leave_families(shop, &families);
    }
}

/// Makes the given families those that units are set up for once their reported work has ended, whatever its order.
pub fn leave_families(shop: &mut Shop, families: &[Option<Family>]) {
    for scheduled in fixed_operations(shop) {
        let family = families[scheduled.unit(shop)].filter(|_| shop.operations[scheduled.operation].has_started());
        family.inspect(|&family| shop.operations[scheduled.operation].family = family);
    }
    for (unit, family) in shop.units.iter().zip(families).filter_map(|(unit, family)| Some((unit, (*family)?))) {
        let machine = &mut shop.machines[unit.machine()];
        machine.more_families.resize(machine.more_units.len(), machine.initial_family);
        match unit.number.checked_sub(1) {
            Some(further) => machine.more_families[further as usize] = family,
            None => machine.initial_family = family,
        }
    }
}
