//! The annealer's other moves in a plain open shop. Any small change to a dense plan tears gaps, so each move here
//! changes the order at one place, and then packs all later work anew.

use rand::RngExt;

use super::anneal::Walk;
use super::goal::Goal;
use super::rounds::{Context, Worker};
use crate::model::{Feature, Outcome, Plan, Shop, ShopKind, Time};
use crate::schedule::Timer;

/// An operation, with its job's and its machine's place in a table of both.
#[derive(Clone, Copy)]
pub struct Item {
    pub step: u32,
    pub lines: [u32; 2],
    pub duration: Time,
}

impl Item {
    pub fn new(shop: &Shop, step: u32) -> Self {
        let mode = &shop.modes[step as usize];
        let job = shop.operations[mode.operation].job as u32;
        // A skipped step waits for its job alone.
        let machine = if mode.occupies { (shop.jobs.len() + mode.machine) as u32 } else { job };
        Self { step, lines: [job, machine], duration: mode.duration }
    }

    /// When each job, and then each machine, is first free.
    pub fn first_free(shop: &Shop) -> Vec<Time> {
        let releases = shop.jobs.iter().map(|job| shop.operations[job.operations.start].earliest);
        releases.chain(shop.machines.iter().map(|_| 0)).collect()
    }

    #[inline]
    pub fn start(&self, ends: &[Time]) -> Time {
        ends[self.lines[0] as usize].max(ends[self.lines[1] as usize])
    }

    #[inline]
    pub fn place(&self, ends: &mut [Time]) {
        let end = self.start(ends) + self.duration;
        self.lines.iter().for_each(|&line| ends[line as usize] = end);
    }
}

pub struct OpenWalk<'a> {
    context: &'a Context<'a>,
    /// Of the current plan, and of the one before the last move.
    items: [Vec<Item>; 2],
    outcomes: [Outcome; 2],
    first_free: Vec<Time>,
    ends: Vec<Time>,
    work: Time,
}

impl<'a> OpenWalk<'a> {
    pub fn suits(context: &Context) -> bool {
        let shop = context.shop;
        shop.kind == ShopKind::Open && !context.may_hold && shop.is_plain_but_for(&[Feature::Releases])
    }

    pub fn new(context: &'a Context<'a>, plan: &Plan) -> Self {
        let (shop, mut timer) = (context.shop, Timer::new(context.shop));
        let mut timed: Vec<_> = plan.steps.iter().map(|&step| (timer.place(step, 0).start, step)).collect();
        timed.sort_by_key(|entry| entry.0);
        let items: Vec<Item> = timed.into_iter().map(|(_, step)| Item::new(shop, step)).collect();
        let (outcome, first_free) = (Timer::outcome(shop, plan), Item::first_free(shop));
        Self {
            context,
            work: items.iter().map(|item| item.duration).sum(),
            items: [items.clone(), items],
            outcomes: [outcome.clone(), outcome],
            ends: first_free.clone(),
            first_free,
        }
    }

    /// Keeps the first items. Each next one is that which starts soonest, at a `toll` for each item that it passes.
    fn pack(&mut self, kept: usize, toll: Time) -> u64 {
        let (items, ends) = (&mut self.items[0], &mut self.ends[..]);
        ends.copy_from_slice(&self.first_free);
        items[..kept].iter().for_each(|item| item.place(ends));
        let (window, mut effort) = ((2 * ends.len()).min(256), 3 * items.len());
        for next in kept..items.len() {
            let coming = &items[next..items.len().min(next + window)];
            // The low bits hold the place, so that one minimum finds it.
            let mut least = Time::MAX;
            for (passed, item) in (0..).zip(coming) {
                least = least.min((item.start(ends) + toll * passed) << 8 | passed);
            }
            effort += 12 + coming.len();
            let chosen = next + (least & 255) as usize;
            let item = items[chosen];
            items.copy_within(next..chosen, next + 1);
            items[next] = item;
            item.place(ends);
        }
        let (completions, machine_ends) = ends.split_at(self.outcomes[0].completions.len());
        self.outcomes[0].completions.copy_from_slice(completions);
        self.outcomes[0].idle = machine_ends.iter().sum::<Time>() - self.work;
        effort as u64
    }
}

impl Walk for OpenWalk<'_> {
    fn propose(&mut self, _: &Goal, _: f64, worker: &mut Worker) -> bool {
        self.items.swap(0, 1);
        self.outcomes.swap(0, 1);
        let ([items, before], random) = (&mut self.items, &mut worker.random);
        items.copy_from_slice(before);
        let first = random.random_range(0..items.len());
        let reach = self.ends.len() << random.random_range(0..3);
        let rest = &mut items[first..];
        let other = random.random_range(0..rest.len().min(reach));
        let mut kept = first;
        if random.random_ratio(1, 4) {
            let (job, by) = (rest[other].lines[0], random.random_range(-(reach as i64)..=reach as i64));
            let mut keyed: Vec<_> =
                (0..).zip(&*rest).map(|(at, &item)| (at + if item.lines[0] == job { by } else { 0 }, item)).collect();
            keyed.sort_by_key(|entry| entry.0);
            rest.iter_mut().zip(keyed).for_each(|(item, entry)| *item = entry.1);
            worker.spent += 12 * rest.len() as u64;
        } else if random.random() {
            rest[..=other].rotate_right(1);
            kept += usize::from(random.random::<bool>());
        } else {
            rest[..=other].rotate_left(1);
        }
        let toll = self.context.mean_duration >> random.random_range(5..12);
        worker.evaluations += 1;
        worker.spent += 80 + self.pack(kept, toll);
        true
    }

    fn commit(&mut self) {}

    fn undo(&mut self) {
        self.items.swap(0, 1);
        self.outcomes.swap(0, 1);
    }

    fn outcome(&self) -> &Outcome {
        &self.outcomes[0]
    }

    fn write_plan(&self, plan: &mut Plan) {
        plan.holds.clear();
        plan.steps.clear();
        plan.steps.extend(self.items[0].iter().map(|item| item.step));
    }
}
