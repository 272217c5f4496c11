//! The annealer's moves on the list.

use rand::RngExt;

use super::item::Item;
use crate::model::{ActivityList, Feature, Outcome, ShopKind, Time};
use crate::schedule::Timer;
use crate::solvers::auto::engine::{Context, Goal, Neighbourhood, Worker};

pub struct OpenNeighbourhood<'a> {
    context: &'a Context<'a>,
    /// The lists of the current plan, and of the plan before the last move.
    items: [Vec<Item>; 2],
    outcomes: [Outcome; 2],
    first_free: Vec<Time>,
    ends: Vec<Time>,
    work: Time,
}

impl<'a> OpenNeighbourhood<'a> {
    pub fn suits(context: &Context) -> bool {
        let shop = context.shop;
        // Packing keeps a place in the low bits of a time.
        let is_short = shop.modes.iter().map(|mode| mode.duration).sum::<Time>() < 1 << 53;
        shop.kind == ShopKind::Open
            && is_short
            && !context.may_hold
            && shop.baseline.is_none()
            && context.is_plain_but_for(&[Feature::Releases])
    }

    pub fn new(context: &'a Context<'a>, plan: &ActivityList) -> Self {
        let shop = context.shop;
        let mut timer = Timer::new(context.shop);
        let mut timed: Vec<_> = plan.mode_ids.iter().map(|&mode_id| (timer.place(mode_id, 0).start, mode_id)).collect();
        timed.sort_by_key(|entry| entry.0);
        let items: Vec<Item> = timed.into_iter().map(|(_, mode_id)| Item::new(shop, mode_id)).collect();
        let outcome = Timer::outcome(shop, plan);
        let first_free = Item::first_free(context);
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
        let items = &mut self.items[0];
        let ends = &mut self.ends[..];
        ends.copy_from_slice(&self.first_free);
        items[..kept].iter().for_each(|item| item.place(ends));
        let window = (2 * ends.len()).min(256);
        let mut effort = 3 * items.len();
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
        let origin = self.context.shop.origin;
        let outcome = &mut self.outcomes[0];
        outcome.completions.iter_mut().zip(completions).for_each(|(completion, end)| *completion = origin + end);
        outcome.idle = machine_ends.iter().filter(|&&end| end > 0).map(|end| origin + end).sum::<Time>() - self.work;
        effort as u64
    }
}

impl Neighbourhood for OpenNeighbourhood<'_> {
    fn propose(&mut self, _: &Goal, _: f64, worker: &mut Worker) -> bool {
        self.items.swap(0, 1);
        self.outcomes.swap(0, 1);
        let [items, before] = &mut self.items;
        let random = &mut worker.random;
        items.copy_from_slice(before);
        let first = random.random_range(0..items.len());
        let reach = self.ends.len() << random.random_range(0..3);
        let rest = &mut items[first..];
        let other = random.random_range(0..rest.len().min(reach));
        let mut kept = first;
        if random.random_ratio(1, 4) {
            let job = rest[other].lines[0];
            let by = random.random_range(-(reach as i64)..=reach as i64);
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
        let toll = self.context.typical_duration >> random.random_range(5..12);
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

    fn write_plan(&self, plan: &mut ActivityList) -> u64 {
        plan.clear();
        plan.mode_ids.extend(self.items[0].iter().map(|item| item.mode_id));
        2 * plan.mode_ids.len() as u64
    }
}
