//! The changes of family that no order avoids.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Family, Feature, Machine, MachineId, Mode, NO_FAMILY, OperationId, Shop, ShopKind, Time};

/// With more setups than this to compare, the bound would delay the first plan.
const MOST_LOOKUPS: usize = 6_000_000;

/// For each machine and each family that it can run, the shortest setup into that family from another.
pub struct Entries(Vec<BTreeMap<Family, Time>>);

impl Entries {
    pub fn new(shop: &Shop) -> Self {
        let mut possible = vec![BTreeSet::new(); shop.machines.len()];
        for mode in shop.modes.iter().filter(|mode| mode.occupies && shop.machines[mode.machine].has_changeovers()) {
            possible[mode.machine].insert(shop.operations[mode.operation].family);
        }
        let on_machine = |(machine, families): (&Machine, &BTreeSet<Family>)| {
            let is_known =
                !families.contains(&NO_FAMILY) && families.len().pow(2) * shop.machines.len() <= MOST_LOOKUPS;
            let entry =
                |to: Family| families.iter().filter(|&&from| from != to).map(|&from| machine.setup(from, to)).min();
            families.iter().filter(|_| is_known).map(|&to| (to, entry(to).unwrap_or(0))).collect()
        };
        let mut entries: Vec<BTreeMap<_, _>> = shop.machines.iter().zip(&possible).map(on_machine).collect();
        // Work that has begun may have had less than its full setup.
        for mode in shop.modes.iter().filter(|mode| shop.operations[mode.operation].has_started()) {
            entries[mode.machine].remove(&shop.operations[mode.operation].family);
        }
        Self(entries)
    }

    /// The least setup time that `operations` need on so many units, after the first of them has started. It counts
    /// their own setups and one changeover into each family, but the first operation on each unit may have been set up
    /// before.
    pub fn among(&self, shop: &Shop, operations: &[OperationId], units: usize) -> Time {
        let mut families = BTreeMap::<Family, Time>::new();
        let mut own = Vec::new();
        for &at in operations.iter().filter(|&&at| shop.has(Feature::Setups) && !shop.operations[at].has_started()) {
            let family = shop.operations[at].family;
            let modes = shop.modes_of(at).iter();
            let least = |entry: &dyn Fn(MachineId) -> Time| {
                modes.clone().map(|it| it.duration + shop.least_setup(it) + entry(it.machine)).min()
            };
            let alone = least(&|_| 0).unwrap_or(0);
            let entry = least(&|machine| self.0[machine].get(&family).copied().unwrap_or(0)).unwrap_or(0) - alone;
            families.entry(family).and_modify(|least| *least = entry.min(*least)).or_insert(entry);
            own.push(alone - shop.shortest(at));
        }
        but_for_longest(own, units) + but_for_longest(families.into_values().collect(), units)
    }

    /// The least time for changeovers on all machines together. Each family that a machine must run has to be entered
    /// once, from its initial family or from another.
    pub fn least_changeovers(&self, shop: &Shop) -> Time {
        let mut certain = vec![BTreeSet::new(); shop.machines.len()];
        let is_certain = |mode: &&Mode| shop.modes_of(mode.operation).len() == 1 && shop.is_certain(mode.operation);
        for mode in shop.modes.iter().filter(|mode| mode.occupies).filter(is_certain) {
            certain[mode.machine].insert(shop.operations[mode.operation].family);
        }
        let on_machine = |(index, machine): (MachineId, &Machine)| {
            let entries = certain[index].iter().filter_map(|&to| Some((to, *self.0[index].get(&to)?)));
            match if machine.more_families.is_empty() { machine.initial_family } else { NO_FAMILY } {
                NO_FAMILY => but_for_longest(entries.map(|it| it.1).collect(), 1 + machine.more_units.len()),
                first if self.0[index].len() == 1 => entries.map(|(to, _)| machine.setup(first, to)).sum(),
                first => entries.map(|(to, entry)| entry.min(machine.setup(first, to))).sum(),
            }
        };
        shop.machines.with_ids().map(on_machine).sum()
    }
}

fn but_for_longest(mut times: Vec<Time>, spared: usize) -> Time {
    times.sort_unstable();
    times.iter().rev().skip(spared).sum()
}

/// Bounds the sum of a flow shop's changeovers between the first job and the last. All its machines see the same pairs
/// of consecutive jobs, and few pairs are cheap on them all. Each job but the first is entered once, and each but the
/// last is left once.
pub fn along_a_line(shop: &Shop) -> Option<Time> {
    let jobs = shop.jobs.len();
    let stages = shop.stages();
    let is_a_line = shop.kind == ShopKind::Flow
        && shop.has(Feature::Setups)
        && ![Feature::Alternatives, Feature::Capacities, Feature::Batches, Feature::Fixed]
            .iter()
            .any(|&it| shop.has(it))
        && shop.modes.iter().all(|mode| mode.occupies);
    if !is_a_line || jobs < 2 || jobs * jobs * stages > MOST_LOOKUPS {
        return None;
    }
    let mut changes = vec![0; jobs * jobs];
    for (stage, mode) in shop.modes.iter().take(stages).enumerate() {
        let families: Vec<Family> = shop.operations.iter().skip(stage).step_by(stages).map(|it| it.family).collect();
        for (row, &from) in changes.chunks_mut(jobs).zip(&families) {
            row.iter_mut().zip(&families).for_each(|(sum, &to)| *sum += shop.machines[mode.machine].setup(from, to));
        }
    }
    let least =
        |job: usize, change: &dyn Fn(usize) -> Time| (0..jobs).filter(|&it| it != job).map(change).min().unwrap_or(0);
    let leaving: Vec<Time> = (0..jobs).map(|from| least(from, &|to| changes[from * jobs + to])).collect();
    let entering = (0..jobs).map(|to| least(to, &|from| changes[from * jobs + to] - leaving[from])).collect();
    Some(but_for_longest(entering, 1) + but_for_longest(leaving, 1))
}
