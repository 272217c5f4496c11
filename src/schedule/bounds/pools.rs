//! The groups of units that some work cannot avoid.

use std::collections::BTreeMap;

use crate::model::{Amount, Feature, JobId, MachineId, Mode, OperationId, Shop, Time, UnitId};
use crate::schedule::earliest::EarliestTimes;

#[derive(Clone, Copy)]
pub struct Visit {
    pub job: JobId,
    pub operation: OperationId,
    /// The earliest start, counted from the shop's origin.
    pub head: Time,
    pub work: Time,
    pub tail: Time,
}

/// Units, and the work that can go nowhere else.
pub struct Pool {
    pub size: usize,
    /// Present if the pool has just one unit.
    pub only_unit: Option<UnitId>,
    /// Whether its units are machines that need a setup for each operation.
    pub is_of_machines: bool,
    /// Whether no job ever has two of its units at once.
    pub takes_jobs_in_turn: bool,
    pub visits: Vec<Visit>,
}

pub fn pools(shop: &Shop, earliest: &EarliestTimes) -> Vec<Pool> {
    let visit = |at: OperationId, work: Time| Visit {
        job: shop.operations[at].job,
        operation: at,
        head: earliest.heads[at] - shop.origin,
        work,
        tail: earliest.tails[at],
    };
    let mut pools = of_machines(shop, visit);
    pools.extend(of_batch_machines(shop, visit));
    pools.extend(of_resources(shop, visit));
    pools
}

/// The operations that every plan has.
fn certain(shop: &Shop) -> impl Iterator<Item = OperationId> {
    shop.operations.ids().filter(|&operation| shop.is_certain(operation))
}

/// Whether the mode can run in a batch, whose members share the time and all that is held.
fn is_batched(shop: &Shop, mode: &Mode) -> bool {
    shop.machines[mode.machine].batch_size.is_some()
}

fn of_machines(shop: &Shop, visit: impl Fn(OperationId, Time) -> Visit) -> Vec<Pool> {
    const MOST_NESTED_POOLS: usize = 200;
    let queues =
        |mode: &Mode| mode.duration > 0 && !shop.machines[mode.machine].is_unlimited && !is_batched(shop, mode);
    let mut groups = BTreeMap::<Vec<MachineId>, Vec<Visit>>::new();
    let mut everything = Vec::new();
    let may_overlap = |at: OperationId| shop.has(Feature::InconsistentActuals) && shop.operations[at].has_started();
    for at in certain(shop).filter(|&at| shop.modes_of(at).iter().all(queues) && !may_overlap(at)) {
        let mut machines: Vec<MachineId> = shop.modes_of(at).iter().map(|mode| mode.machine).collect();
        machines.sort_unstable();
        machines.dedup();
        groups.entry(machines).or_default().push(visit(at, shop.shortest(at)));
        everything.push(visit(at, shop.shortest(at)));
    }
    let pool = |machines: &[MachineId], visits: Vec<Visit>| {
        let size = machines.iter().map(|&machine| 1 + shop.machines[machine].more_units.len()).sum();
        let takes_jobs_in_turn = size == 1 || !(shop.has_several_chains() || shop.has(Feature::Overlaps));
        Pool {
            size,
            only_unit: (size == 1).then(|| machines[0].first_unit()),
            is_of_machines: true,
            takes_jobs_in_turn,
            visits,
        }
    };
    let with_inner = |(machines, own): (&Vec<MachineId>, &Vec<Visit>)| {
        let nests = machines.len() > 1 && groups.len() <= MOST_NESTED_POOLS;
        let inside = groups.iter().filter(|(inner, _)| inner.iter().all(|machine| machines.contains(machine)));
        pool(machines, if nests { inside.flat_map(|(_, visits)| visits).copied().collect() } else { own.clone() })
    };
    let mut used: Vec<MachineId> = groups.keys().flatten().copied().collect();
    used.sort_unstable();
    used.dedup();
    groups.iter().map(with_inner).chain((!used.is_empty()).then(|| pool(&used, everything))).collect()
}

/// The pools of machines that run batches. A member keeps its machine busy for a share of its duration, and the shares
/// of a batch add up to at most 1. Each pool is listed with two such shares: by size, and with members that fill more
/// than half of a batch counted as all of it.
fn of_batch_machines(shop: &Shop, visit: impl Fn(OperationId, Time) -> Visit) -> Vec<Pool> {
    let queues = |mode: &Mode| shop.queues(mode) && is_batched(shop, mode);
    let mut groups = BTreeMap::<Vec<MachineId>, Vec<OperationId>>::new();
    for at in certain(shop).filter(|&at| shop.operations[at].fixed.is_none() && shop.modes_of(at).iter().all(queues)) {
        let mut machines: Vec<MachineId> = shop.modes_of(at).iter().map(|mode| mode.machine).collect();
        machines.sort_unstable();
        machines.dedup();
        groups.entry(machines).or_default().push(at);
    }
    let by_size = |size: Amount, _room: Amount| size;
    let by_large_members = |size: Amount, room: Amount| if 2 * size > room { room } else { 0 };
    let mut pools = Vec::new();
    for (machines, operations) in groups {
        for counted_size in [by_size, by_large_members] {
            let work = |mode: &Mode| {
                let room = shop.machines[mode.machine].batch_size.unwrap_or(1);
                let size = counted_size(shop.operations[mode.operation].size, room);
                size.checked_mul(mode.duration.into()).map_or(0, |area| (area / room) as Time)
            };
            let least_work = |at: OperationId| shop.modes_of(at).iter().map(work).min().filter(|&work| work > 0);
            let visits: Vec<Visit> = operations.iter().filter_map(|&at| Some(visit(at, least_work(at)?))).collect();
            let size = machines.iter().map(|&machine| shop.units_of(machine).count()).sum();
            let only_unit = (size == 1).then(|| machines[0].first_unit());
            let pool = Pool { size, only_unit, is_of_machines: false, takes_jobs_in_turn: size == 1, visits };
            pools.extend(Some(pool).filter(|pool| !pool.visits.is_empty()));
        }
    }
    pools
}

/// The pools of people and tools. An operation counts towards a pool if all its modes need it. Fixed work may have been
/// recorded without pauses.
fn of_resources(shop: &Shop, visit: impl Fn(OperationId, Time) -> Visit) -> impl Iterator<Item = Pool> {
    let needs = |mode: &Mode| shop.teams[mode.team as usize].needs.iter().filter(|need| need.during.work());
    let mut visits = vec![Vec::new(); shop.pools.len()];
    for at in certain(shop).filter(|&at| shop.operations[at].fixed.is_none()) {
        let mut wanted: Vec<usize> = needs(&shop.modes_of(at)[0]).map(|need| need.pool).collect();
        wanted.sort_unstable();
        wanted.dedup();
        for pool in wanted {
            let in_mode = |mode: &Mode| {
                let amount: usize = needs(mode).filter(|need| need.pool == pool).map(|need| need.amount).sum();
                if is_batched(shop, mode) { 0 } else { mode.duration.saturating_mul(amount as Time) }
            };
            let work = shop.modes_of(at).iter().map(in_mode).min().filter(|&work| work > 0);
            visits[pool].extend(work.map(|work| visit(at, work)));
        }
    }
    let is_summable = |visits: &[Visit]| visits.iter().map(|visit| visit.work as f64).sum::<f64>() < 1e18;
    shop.pools.iter().zip(visits).filter(move |(_, visits)| !visits.is_empty() && is_summable(visits)).map(
        |(pool, visits)| {
            let size = pool.units.len();
            Pool {
                size,
                only_unit: (size == 1).then(|| pool.units[0]),
                is_of_machines: false,
                takes_jobs_in_turn: size == 1,
                visits,
            }
        },
    )
}
