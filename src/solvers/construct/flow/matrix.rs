//! A flow shop as rows of numbers, for inner loops: a row says when each machine is free after some jobs.

use std::collections::HashMap;
use std::ops::Add;

use crate::model::{Feature, JobId, OperationId, Shop, Time};

pub trait Number: Copy + Ord + Default + Add<Output = Self> + TryFrom<Time> {}
impl Number for i32 {}
impl Number for Time {}

pub struct Matrix<T = i32> {
    pub jobs: usize,
    pub machines: usize,
    /// The unit of the numbers, in ticks. Times count from the shop's origin.
    pub unit: Time,
    /// The durations, job by job.
    durations: Vec<T>,
    pub releases: Vec<T>,
    /// The row before any job.
    pub first_free: Vec<T>,
    pub gaps: Option<Gaps<T>>,
}

/// What keeps operations apart beyond their durations.
pub struct Gaps<T> {
    /// Each job's class. Jobs of one class have the same setups, and one further class stands for the shop's initial
    /// state.
    classes: Vec<usize>,
    pub class_count: usize,
    /// By the class before, the class after, and the machine.
    setups: Vec<T>,
    transfers: Vec<T>,
    /// Whether each machine has no buffer, so that a job blocks the previous machine until it starts on this one.
    pub blocks: Vec<bool>,
}

/// Each job's class, and one job of each class.
fn classes(shop: &Shop) -> (Vec<usize>, Vec<usize>) {
    let mut known = HashMap::new();
    let mut examples = Vec::new();
    let has_setups = shop.has(Feature::Setups);
    let class_of = |job: usize| {
        let operations = shop.jobs[JobId::new(job)].operations.clone().filter(|_| has_setups);
        let key: Vec<_> = operations.map(|at| (shop.operations[at].family, shop.modes[at.only_mode()].setup)).collect();
        *known.entry(key).or_insert_with(|| {
            examples.push(job);
            examples.len() - 1
        })
    };
    ((0..shop.jobs.len()).map(class_of).collect(), examples)
}

impl Matrix {
    /// The features that rows can describe, beside a first time at which each machine is free. Of buffers, only
    /// those without room.
    pub const FEATURES: [Feature; 4] = [Feature::Releases, Feature::Setups, Feature::Transfers, Feature::Buffers];

    /// A matrix does not suit a shop with skipped steps and also setups or buffers, since a row then depends on more
    /// than the last job.
    pub fn suits(shop: &Shop) -> bool {
        const MOST_SETUPS: usize = 6_000_000;
        let skips = shop.modes.iter().any(|mode| !mode.occupies);
        !(skips && (shop.has(Feature::Setups) || shop.has(Feature::Buffers)))
            && classes(shop).1.len().pow(2) * shop.stages() <= MOST_SETUPS
    }

    /// The unit is the times' greatest common divisor, or a coarser one if the total would not fit. The search then
    /// sees rounded times, but its plans are still timed exactly.
    pub fn new(shop: &Shop, first_free: impl Fn(usize) -> Time) -> Self {
        let longest_setups: Vec<Time> = shop.machines.iter().map(|machine| machine.longest_setup()).collect();
        let operations = shop.modes.iter().zip(&shop.operations);
        let work: Time =
            operations.map(|(mode, it)| mode.duration + mode.setup + longest_setups[mode.machine] + it.transfer).sum();
        let starts = shop.operations.iter().map(|it| it.earliest).chain((0..shop.machines.len()).map(&first_free));
        let total = work + starts.fold(shop.origin, Time::max) - shop.origin;
        let grain = if shop.is_random() { 1 } else { shop.grain() };
        Self::in_unit(shop, grain.max((total >> 29) + 1), first_free)
    }
}

impl<T: Number> Matrix<T> {
    pub fn in_unit(shop: &Shop, unit: Time, first_free: impl Fn(usize) -> Time) -> Self {
        let scaled = |span: Time| T::try_from((span + unit / 2).div_euclid(unit)).unwrap_or_default();
        let stages = || shop.modes.iter().take(shop.stages());
        let machines = shop.stages();
        let gaps =
            [Feature::Setups, Feature::Transfers, Feature::Buffers].into_iter().any(|it| shop.has(it)).then(|| {
                let (classes, examples) = classes(shop);
                let mut setups = Vec::with_capacity((examples.len() + 1) * examples.len() * machines);
                for from in examples.iter().map(Some).chain([None]) {
                    for (stage, at) in
                        examples.iter().flat_map(|&to| shop.jobs[JobId::new(to)].operations.clone().enumerate())
                    {
                        let mode = &shop.modes[at.only_mode()];
                        let machine = &shop.machines[shop.modes[at.only_mode()].machine];
                        let family = from.map_or(machine.initial_family, |job| {
                            shop.operations[OperationId::new(job * machines + stage)].family
                        });
                        setups.push(scaled(mode.setup + machine.setup(family, shop.operations[at].family)));
                    }
                }
                let transfer = |at: usize| {
                    if at.is_multiple_of(machines) { 0 } else { shop.operations[OperationId::new(at)].transfer }
                };
                let transfers = (0..shop.operations.len()).map(transfer).map(scaled).collect();
                let blocks = stages().enumerate().map(|(at, it)| at > 0 && shop.machines[it.machine].buffer == Some(0));
                Gaps { classes, class_count: examples.len(), setups, transfers, blocks: blocks.collect() }
            });
        let release = |job: usize| scaled(shop.operations[OperationId::new(job * machines)].earliest - shop.origin);
        Self {
            jobs: shop.jobs.len(),
            machines,
            unit,
            durations: shop.modes.iter().map(|mode| scaled(mode.duration)).collect(),
            releases: (0..shop.jobs.len()).map(release).collect(),
            first_free: stages()
                .map(|mode| scaled(first_free(mode.machine.index()).max(shop.now) - shop.origin))
                .collect(),
            gaps,
        }
    }

    #[inline]
    pub fn row(&self, job: usize) -> &[T] {
        &self.durations[job * self.machines..][..self.machines]
    }

    /// Writes the row `below` of a job that follows the row `above`, which `previous` has left.
    #[inline(always)]
    pub fn advance(&self, previous: Option<usize>, job: usize, above: &[T], below: &mut [T]) {
        let mut end = self.releases[job];
        let durations = self.row(job);
        let Some(gaps) = &self.gaps else {
            for ((below, above), duration) in below.iter_mut().zip(above).zip(durations) {
                end = end.max(*above) + *duration;
                *below = end;
            }
            return;
        };
        let setups = gaps.setups(gaps.class(previous), job);
        let transfers = gaps.transfers(job);
        let count = self.machines;
        let above = &above[..count];
        let below = &mut below[..count];
        let blocks = &gaps.blocks[..count];
        for machine in 0..count {
            let start = (end + transfers[machine]).max(above[machine] + setups[machine]);
            if blocks[machine] {
                below[machine - 1] = start;
            }
            end = start + durations[machine];
            below[machine] = end;
        }
    }

    /// The reverse: a row of tails has the time from a job's start on each machine to the end. That of `next` is given.
    #[inline(always)]
    pub fn retreat(&self, job: usize, next: Option<usize>, of_next: &[T], own: &mut [T]) {
        let mut tail = T::default();
        let durations = self.row(job);
        let Some(gaps) = &self.gaps else {
            for ((own, of_next), duration) in own.iter_mut().zip(of_next).zip(durations).rev() {
                tail = tail.max(*of_next) + *duration;
                *own = tail;
            }
            return;
        };
        let setups = next.map_or(of_next, |next| gaps.setups(gaps.classes[job], next));
        let transfers = gaps.transfers(job);
        for machine in (0..self.machines).rev() {
            tail = tail.max(of_next[machine] + setups[machine]) + durations[machine];
            if gaps.blocks[machine] {
                tail = tail.max(of_next[machine - 1] + setups[machine - 1]);
            }
            own[machine] = tail;
            tail = tail + transfers[machine];
        }
    }
}

impl<T> Gaps<T> {
    #[inline(always)]
    pub fn class(&self, job: Option<usize>) -> usize {
        job.map_or(self.class_count, |job| self.classes[job])
    }

    #[inline(always)]
    pub fn setups(&self, from_class: usize, job: usize) -> &[T] {
        &self.setups[(from_class * self.class_count + self.classes[job]) * self.blocks.len()..][..self.blocks.len()]
    }

    #[inline(always)]
    pub fn transfers(&self, job: usize) -> &[T] {
        &self.transfers[job * self.blocks.len()..][..self.blocks.len()]
    }
}
