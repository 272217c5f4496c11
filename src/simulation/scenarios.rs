//! An endless, seeded sequence of scenario blocks that all plans share.

use std::borrow::Cow;
use std::sync::OnceLock;

use rand::SeedableRng;
use rayon::prelude::*;

use super::sampler::Sampler;
use super::scale::Scale;
use super::{LANES, Lanes};
use crate::model::{ActivityList, EnumerateAs, ModeId, Shop};

/// The one generator in use: its output is the same in every version and on every platform.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A generator of its own for each `path` under a run's seed, so that no draw depends on which thread asks first.
pub fn random(seed: u64, path: &[u64]) -> Random {
    let mix = |state: u64, key: &u64| {
        let state = (state ^ (state >> 31)).wrapping_add(*key).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (state ^ (state >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9)
    };
    Random::seed_from_u64(path.iter().fold(mix(0, &seed), mix))
}

/// What scenarios are used for. No two streams share a scenario, so a report is not biased by the search.
#[derive(Clone, Copy, Debug)]
pub enum Stream {
    Search = 0x5CE0,
    Selection,
    Report,
}

pub struct Scenarios<'a> {
    pub shop: &'a Shop,
    pub(super) scale: Scale,
    seed: u64,
    pub(super) stream: Stream,
    /// One per row of a block, with its mode.
    samplers: Vec<(ModeId, Sampler)>,
    /// Each mode's row, where not every mode has one.
    pub(super) rows: Option<Vec<u32>>,
    kept: Vec<OnceLock<Vec<Lanes>>>,
}

impl<'a> Scenarios<'a> {
    /// Blocks beyond this much memory are drawn again whenever they are needed.
    const MOST_KEPT_BYTES: usize = 384 << 20;

    /// Keeps up to the first `kept` scenarios once they are drawn.
    pub fn new(shop: &'a Shop, seed: u64, stream: Stream, kept: usize) -> Self {
        let blocks = kept.div_ceil(LANES).min(Self::MOST_KEPT_BYTES / (shop.modes.len() * size_of::<Lanes>()));
        let samplers = shop.modes.iter().map(|mode| Sampler::new(shop, mode)).enumerate_as().collect();
        Self { shop, scale: Scale::of(shop), seed, stream, samplers, rows: None, kept: vec![OnceLock::new(); blocks] }
    }

    /// The same scenarios for these plans alone, without the draws of alternatives that none of them takes.
    pub fn for_plans(shop: &'a Shop, seed: u64, stream: Stream, plans: &[&ActivityList]) -> Self {
        if !has_choices(shop) {
            return Self::new(shop, seed, stream, 0);
        }
        let mut rows = vec![u32::MAX; shop.modes.len()];
        let mut samplers = Vec::new();
        for mode in plans.iter().flat_map(|plan| &plan.mode_ids).copied() {
            if rows[mode] == u32::MAX {
                rows[mode] = samplers.len() as u32;
                samplers.push((mode, Sampler::new(shop, &shop.modes[mode])));
            }
        }
        Self { shop, scale: Scale::of(shop), seed, stream, samplers, rows: Some(rows), kept: Vec::new() }
    }

    /// About how many nanoseconds it takes to draw a block.
    pub fn effort(&self) -> u64 {
        self.samplers.iter().map(|(_, sampler)| sampler.effort()).sum::<u64>() * LANES as u64
    }

    /// Each mode's working time in scenarios `index * LANES` and up.
    pub fn block(&self, index: usize) -> Cow<'_, [Lanes]> {
        match self.kept.get(index) {
            Some(kept) => Cow::Borrowed(kept.get_or_init(|| self.draw(index))),
            None => Cow::Owned(self.draw(index)),
        }
    }

    /// Draws the first `count` scenarios on all threads, which would otherwise all wait for the same block.
    pub(super) fn draw_ahead(&self, count: usize, stopped: &(impl Fn() -> bool + Sync)) {
        let missing = (0..count.div_ceil(LANES).min(self.kept.len())).filter(|&index| self.kept[index].get().is_none());
        missing.collect::<Vec<_>>().into_par_iter().filter(|_| !stopped()).for_each(|index| drop(self.block(index)));
    }

    fn draw(&self, index: usize) -> Vec<Lanes> {
        let mut shared = random(self.seed, &[self.stream as u64, index as u64]);
        let grains_per_unit = 1.0 / self.scale.units_per_grain;
        let row = |&(mode, ref sampler): &(ModeId, Sampler)| {
            // A mode's draws must not depend on which others are left out.
            let mut own = has_choices(self.shop)
                .then(|| random(self.seed, &[self.stream as u64, index as u64, mode.index() as u64]));
            let random = own.as_mut().unwrap_or(&mut shared);
            Lanes(std::array::from_fn(|_| (sampler.draw(random) * grains_per_unit) as f32))
        };
        self.samplers.iter().map(row).collect()
    }
}

fn has_choices(shop: &Shop) -> bool {
    shop.modes.len() > shop.operations.len()
}
