//! The pools of units that work can choose from, and where each is kept in the profiles.
//!
//! A pool that shares no unit with another is *counted*: its units are alike, and get their names at the end. The units
//! of pools that overlap are *named* at once, in one profile for machines and one for people and tools.

use std::collections::HashMap;
use std::sync::Arc;

use super::profile::{Demand, Profile, Span};
use super::staffing::{Post, UnitSet};
use crate::model::{Calendar, Hours, Shop, Time, UnitId};
use crate::solvers::auto::engine::any_open;

/// The number of named profiles.
pub const KINDS: usize = 2;

#[derive(Clone, Copy)]
pub enum Place {
    /// The demand for one of its units.
    Counted(Demand),
    Named {
        kind: usize,
        units: UnitSet,
    },
    /// It overlaps with more units than a named profile holds, and so limits nothing here.
    Ignored,
}

pub struct Pool {
    pub units: Vec<UnitId>,
    /// When any of its units is open.
    pub calendar: Option<Arc<Calendar>>,
    pub place: Place,
    /// The work that it is asked for.
    workload: f64,
}

#[derive(Clone)]
pub struct Profiles {
    pub counted: Vec<Profile<u64>>,
    pub named: [Profile<UnitSet>; KINDS],
}

#[derive(Default)]
pub struct Pools {
    pub pools: Vec<Pool>,
    numbers: HashMap<Vec<UnitId>, usize>,
    /// The unit of each bit.
    pub named_units: [Vec<UnitId>; KINDS],
    /// For each counted profile, its word while all is free, and how many of the word's bits are in use.
    words: Vec<(u64, u32)>,
}

impl Pools {
    /// Notes that some units are asked for `work`, and returns the number of their pool.
    pub fn add(&mut self, shop: &Shop, units: &[UnitId], work: f64, horizon: Time) -> usize {
        if !self.numbers.contains_key(units) {
            self.numbers.insert(units.to_vec(), self.pools.len());
            let calendar = any_open(shop, units, horizon);
            self.pools.push(Pool { units: units.to_vec(), calendar, place: Place::Ignored, workload: 0.0 });
        }
        let number = self.numbers[units];
        self.pools[number].workload += work;
        number
    }

    /// Gives every pool its place. `teams` lists the pools of people and tools that some work needs together. Those
    /// share a profile if they can, so that one search finds a gap in all.
    pub fn arrange(&mut self, shop: &Shop, mut teams: Vec<Vec<usize>>) {
        let mut memberships = vec![0; shop.units.len()];
        self.pools.iter().flat_map(|pool| &pool.units).for_each(|&unit| memberships[unit] += 1);
        let overlaps: Vec<bool> =
            self.pools.iter().map(|pool| pool.units.iter().any(|&unit| memberships[unit] > 1)).collect();
        for kind in 0..KINDS {
            let is_of_kind = |pool: &Pool| usize::from(pool.units[0].index() >= shop.machine_units().len()) == kind;
            let named = (0..overlaps.len()).filter(|&pool| overlaps[pool] && is_of_kind(&self.pools[pool])).collect();
            self.name_units(shop, kind, named);
        }
        teams.sort_by_key(|team| std::cmp::Reverse(team.len()));
        teams.extend((0..overlaps.len()).map(|pool| vec![pool]));
        for team in teams {
            let mut shared = team.iter().find_map(|&pool| self.demand(pool, 1)).map(|demand| demand.profile);
            for pool in team {
                if !overlaps[pool] && self.demand(pool, 1).is_none() {
                    shared = Some(self.count_units(pool, shared));
                }
            }
        }
    }

    fn name_units(&mut self, shop: &Shop, kind: usize, pools: Vec<usize>) {
        let mut wanted = vec![0.0; shop.units.len()];
        let mut units = Vec::new();
        for pool in pools.iter().map(|&pool| &self.pools[pool]) {
            pool.units.iter().for_each(|&unit| wanted[unit] += pool.workload / pool.units.len() as f64);
            units.extend_from_slice(&pool.units);
        }
        units.sort_by(|&a, &b| f64::total_cmp(&wanted[a], &wanted[b]).then(a.cmp(&b)));
        units.dedup();
        if units.len() > UnitSet::BITS as usize {
            return;
        }
        let mut bits: Vec<UnitSet> = vec![0; shop.units.len()];
        units.iter().enumerate().for_each(|(bit, &unit)| bits[unit] = 1 << bit);
        for pool in pools {
            let pool = &mut self.pools[pool];
            pool.place = Place::Named { kind, units: pool.units.iter().map(|&unit| bits[unit]).sum() };
        }
        self.named_units[kind] = units;
    }

    /// Adds a pool to the profile `shared` if that has room, and otherwise to a new one. Returns the profile.
    fn count_units(&mut self, pool: usize, shared: Option<usize>) -> usize {
        let size = self.pools[pool].units.len() as u64;
        let width = size.ilog2() + 2;
        let profile = shared.filter(|&it| self.words[it].1 + width <= u64::BITS).unwrap_or(self.words.len());
        self.words.resize(self.words.len().max(profile + 1), (0, 0));
        let (word, used) = &mut self.words[profile];
        let demand = Demand { profile, amounts: 1 << *used, guards: 1 << (*used + width - 1) };
        *word |= (size * demand.amounts) | demand.guards;
        *used += width;
        self.pools[pool].place = Place::Counted(demand);
        profile
    }

    pub fn demand(&self, pool: usize, amount: usize) -> Option<Demand> {
        let Place::Counted(one) = self.pools[pool].place else { return None };
        Some(Demand { amounts: one.amounts * amount as u64, ..one })
    }

    /// The kind of a named pool, and a post for its units.
    pub fn post(&self, pool: usize, amount: usize) -> Option<(usize, Post)> {
        let Place::Named { kind, units } = self.pools[pool].place else { return None };
        Some((kind, Post { units, amount }))
    }

    /// The spans up to `horizon` in which a unit is closed although its pool is open.
    pub fn absences(&self, shop: &Shop, horizon: Time) -> Vec<(UnitId, Span)> {
        let mut absences = Vec::new();
        for pool in &self.pools {
            let open = pool.calendar.as_deref();
            for &unit in &pool.units {
                let own =
                    shop.units[unit].calendar.as_deref().filter(|&own| !open.is_some_and(|it| std::ptr::eq(own, it)));
                let gaps = own.into_iter().flat_map(|own| own.gaps_after(shop.origin));
                for gap in gaps.take_while(|gap| gap.start < horizon) {
                    let end = gap.end.min(horizon);
                    let openings = Hours(open.as_slice()).openings(gap.start).take_while(|opening| opening.0 < end);
                    absences.extend(openings.map(|(opens, closes)| (unit, (opens, closes.min(end)))));
                }
            }
        }
        absences
    }

    /// The profiles in which all is free but for the `reserved` spans of some units.
    pub fn profiles(&self, shop: &Shop, reserved: impl Iterator<Item = (UnitId, Span)>) -> Profiles {
        let mut profiles = Profiles {
            counted: self.words.iter().map(|word| Profile::new(word.0)).collect(),
            named: [UnitSet::MAX; KINDS].map(Profile::new),
        };
        let mut places = vec![Place::Ignored; shop.units.len()];
        for pool in &self.pools {
            pool.units.iter().for_each(|&unit| places[unit] = pool.place);
        }
        for (kind, units) in self.named_units.iter().enumerate() {
            units.iter().enumerate().for_each(|(bit, &unit)| places[unit] = Place::Named { kind, units: 1 << bit });
        }
        let mut reserved: Vec<(UnitId, Span)> = reserved.filter(|(_, span)| span.0 < span.1).collect();
        reserved.sort_unstable_by_key(|&(_, span)| span);
        for (unit, span) in reserved {
            match places[unit] {
                Place::Counted(one) => {
                    let profile = &mut profiles.counted[one.profile];
                    // Work that has begun may have taken more than there is.
                    let less = |free: u64| if one.fits(free) { free - one.amounts } else { free };
                    profile.change(profile.step_at(span.0), span, less);
                }
                Place::Named { kind, units } => {
                    let profile = &mut profiles.named[kind];
                    profile.change(profile.step_at(span.0), span, |free| free & !units);
                }
                Place::Ignored => {}
            }
        }
        profiles
    }
}
