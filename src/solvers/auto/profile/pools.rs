//! A job shop as work of fixed length that takes so many units from some pools.

use std::collections::HashMap;

use smallvec::SmallVec;

use crate::model::{ActivityList, Feature, Mode, OperationId, ResourceUse, Shop, ShopKind, Time, UnitId};
use crate::solvers::auto::engine::Context;

/// Time counts in cells, of which a typical operation has at most about so many. Durations are rounded up.
const CELLS_PER_OPERATION: Time = 80;
const MOST_CELLS: Time = 1 << 20;
/// The most units, since work is booked unit by unit.
const MOST_UNITS: usize = 400;

pub struct Work {
    pub length: u32,
    pub release: u32,
    pub transfer: u32,
    /// Each pool with how many of its units: first the machines, and then one per need.
    pub takes: SmallVec<[(u32, u32); 2]>,
}

pub struct Pools<'a> {
    pub shop: &'a Shop,
    /// The length of a cell, in ticks.
    pub cell: Time,
    pub work: Vec<Work>,
    /// The units of each pool.
    pub units: Vec<Vec<UnitId>>,
    /// No plan without needless idle time is longer.
    pub horizon: u32,
}

impl<'a> Pools<'a> {
    /// `None` unless all of an operation's alternatives are alike, pools do not overlap, and one has several units.
    pub fn new(context: &Context<'a>) -> Option<Self> {
        use Feature::{Alternatives, Branches, Capacities, OperationReleases, Releases, Resources, Transfers};
        let shop = context.shop;
        let features = [Alternatives, Branches, Capacities, OperationReleases, Releases, Resources, Transfers];
        let has_choices = [Alternatives, Capacities, Resources].into_iter().any(|feature| shop.has(feature));
        if shop.kind != ShopKind::Job
            || !has_choices
            || !shop.is_plain_but_for(&features)
            || shop.units.len() > MOST_UNITS
        {
            return None;
        }
        let grain = shop.grain();
        let cell = grain * (context.typical_duration / grain / CELLS_PER_OPERATION + 1);
        let cells = |span: Time| ((span + cell - 1) / cell).min(MOST_CELLS) as u32;
        let mut pools = Vec::new();
        let mut known = HashMap::new();
        let mut is_pooled = vec![false; shop.units.len()];
        let mut pool_of = |units: Vec<UnitId>| {
            if !known.contains_key(&units) {
                if units.iter().any(|&unit| std::mem::replace(&mut is_pooled[unit], true)) {
                    return None;
                }
                known.insert(units.clone(), pools.len() as u32);
                pools.push(units.clone());
            }
            known.get(&units).copied()
        };
        let mut work = Vec::new();
        for (index, operation) in shop.operations.iter().enumerate() {
            let modes = shop.modes_of(OperationId::new(index));
            let first = &shop.modes_of(OperationId::new(index))[0];
            let is_alike = |mode: &Mode| {
                (mode.duration, mode.team) == (first.duration, first.team)
                    && mode.duration > 0
                    && !shop.machines[mode.machine].is_unlimited
            };
            let mut units: Vec<UnitId> = modes.iter().flat_map(|mode| shop.units_of(mode.machine)).collect();
            units.sort_unstable();
            let mut takes = SmallVec::from_slice(&[(pool_of(units).filter(|_| modes.iter().all(is_alike))?, 1)]);
            for need in &shop.teams[first.team as usize].needs {
                let pool = pool_of(shop.pools[need.pool].units.clone()).filter(|_| need.during.work())?;
                takes.push((
                    Some(pool).filter(|&pool| takes.iter().all(|it: &(u32, u32)| it.0 != pool))?,
                    need.amount as u32,
                ));
            }
            let length = cells(first.duration);
            let release = cells(operation.earliest - shop.origin);
            work.push(Work { length, release, transfer: cells(operation.transfer), takes });
        }
        let total: Time = work.iter().map(|work| Time::from(work.length + work.transfer)).sum();
        let horizon = total + Time::from(work.iter().map(|work| work.release).max()?);
        let is_worth_it = horizon < MOST_CELLS && pools.iter().any(|units| units.len() > 1);
        is_worth_it.then_some(Self { shop, cell, work, units: pools, horizon: horizon as u32 })
    }

    /// Assigns units to work with these starts.
    pub fn plan(&self, starts: &[u32]) -> ActivityList {
        let shop = self.shop;
        let mut plan = ActivityList::default();
        let mut free = vec![0; self.shop.units.len()];
        let mut order: Vec<usize> = (0..starts.len()).collect();
        order.sort_by_key(|&operation| starts[operation]);
        for operation in order {
            let work = &self.work[operation];
            let start = starts[operation];
            let mut take = |pool: u32| {
                let unit = self.units[pool as usize].iter().copied().min_by_key(|&unit| free[unit]).unwrap_or_default();
                free[unit] = start + work.length;
                unit
            };
            let unit = take(work.takes[0].0);
            let mode_id = shop.mode_on(OperationId::new(operation), shop.machine_of(unit)).unwrap_or_default();
            let needs = shop.teams[shop.modes[mode_id].team as usize].needs.iter().zip(&work.takes[1..]);
            let each_unit = needs.flat_map(|(need, &(pool, _))| std::iter::repeat_n((pool, need.during), need.amount));
            let held: Vec<ResourceUse> =
                each_unit.map(|(pool, during)| ResourceUse { unit: take(pool), during }).collect();
            plan.mode_ids.push(mode_id);
            plan.book(shop, OperationId::new(operation), unit, false, &held);
        }
        plan
    }
}
