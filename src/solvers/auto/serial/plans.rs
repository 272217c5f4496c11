//! From activity lists to packings, and back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::model::Model;
use super::packing::Packed;
use super::pools::{KINDS, Place};
use super::project::Direction;
use super::staffing::{Staff, staff};
use crate::model::{ActivityList, Feature, ModeId, ResourceUse, Time, UnitId};
use crate::schedule::{self, Drawback};
use crate::solvers::auto::engine::{Context, Goal, Scored};
use crate::solvers::timetable::{Step, Timetable};

impl Model<'_> {
    /// Each activity's position in a list, and its alternative and named units there.
    pub fn choices_of(&self, plan: &ActivityList) -> (Vec<Time>, Packed) {
        let shop = self.shop;
        let mut listed = vec![(0, ModeId::default()); shop.operations.len()];
        plan.mode_ids.iter().zip(0..).for_each(|(&mode_id, at)| listed[shop.modes[mode_id].operation] = (at, mode_id));
        let mut bits = vec![[0; KINDS]; shop.units.len()];
        for (kind, units) in self.pools.named_units.iter().enumerate() {
            units.iter().enumerate().for_each(|(bit, &unit)| bits[unit][kind] = 1 << bit);
        }
        let mut keys = Vec::new();
        let mut packed = Packed::default();
        for activity in &self.project.activities {
            let (position, mode_id) = listed[activity.operation];
            let has_mode = |&at: &u32| self.alternatives[at as usize].mode_ids.contains(&mode_id);
            keys.push(position);
            packed
                .alternatives
                .push(activity.alternatives.clone().find(has_mode).unwrap_or(activity.alternatives.start));
            if self.has_named_units() {
                let held = plan.held_by(activity.operation).iter().map(|it| it.unit);
                let units = held.chain([plan.unit_of(&shop.modes[mode_id])]);
                packed
                    .units
                    .push(units.fold([0; KINDS], |all, unit| std::array::from_fn(|kind| all[kind] | bits[unit][kind])));
            }
        }
        self.project.put_in_order(&mut keys);
        (keys, packed)
    }

    /// The plan that follows a packing. Where the model leaves something out, the timetable may choose better units
    /// than the packing has. Returns `None` if there is fixed work, and the timetable finds no place around it.
    pub fn plan(&self, context: &Context, goal: &Goal, packed: &Packed) -> Option<ActivityList> {
        let start = |activity: usize| packed.span(activity, Direction::Forward).0;
        let mut order: Vec<usize> = (0..packed.spans.len()).collect();
        order.sort_by_key(|&activity| start(activity));
        let as_packed = (!self.shop.has(Feature::Fixed)).then(|| self.with_units(packed, &order));
        if self.is_exact {
            return as_packed;
        }
        let step = |activity: usize| {
            let mode_ids = &self.alternatives[packed.alternatives[activity] as usize].mode_ids;
            // Units are chosen one by one, so without the hold each would offer a gap at another time.
            let near = start(activity);
            Step { mode_ids: mode_ids[..1].into(), any_mode: mode_ids.len() > 1, unit: None, near, hold: near }
        };
        let on_timetable = Timetable::step_by_step(self.shop, order.into_iter().map(step));
        let scored: Vec<Scored> = as_packed.into_iter().chain(on_timetable).map(|plan| context.score(plan)).collect();
        let best = scored.into_iter().min_by(|a, b| goal.priced(context, a).total_cmp(&goal.priced(context, b)));
        best.map(|best| best.plan)
    }

    /// Gives names to the units of counted pools. In the order of the starts, the units that have been free for longest
    /// always do.
    fn with_units(&self, packed: &Packed, order: &[usize]) -> ActivityList {
        let shop = self.shop;
        let all_free = |units: &[UnitId]| units.iter().map(|&unit| Reverse((Time::MIN, unit))).collect();
        let mut queues: Vec<BinaryHeap<_>> = self.pools.pools.iter().map(|pool| all_free(&pool.units)).collect();
        let mut last_uses = vec![0; shop.units.len()];
        let mut plan = ActivityList::default();
        for &activity in order {
            let operation = self.project.activities[activity].operation;
            let alternative = &self.alternatives[packed.alternatives[activity] as usize];
            let (start, end) = packed.span(activity, Direction::Forward);
            let mut staffs: [Staff; KINDS] = std::array::from_fn(|kind| match &alternative.posts[kind][..] {
                [] => Staff::new(),
                posts => staff(posts, packed.units[activity][kind], 0).expect("these units have filled the posts"),
            });
            let mut take = |pool: usize, amount: usize| -> Vec<UnitId> {
                if let Place::Named { kind, .. } = self.pools.pools[pool].place {
                    let own = staffs[kind].remove(0);
                    let units = self.pools.named_units[kind].iter().enumerate();
                    return units.filter(|(bit, _)| own >> bit & 1 == 1).map(|(_, &unit)| unit).collect();
                }
                let units: Vec<UnitId> = (0..amount).filter_map(|_| queues[pool].pop()).map(|it| it.0.1).collect();
                queues[pool].extend(units.iter().map(|&unit| Reverse((end, unit))));
                units
            };
            let unit = alternative.machines.map(|pool| take(pool, 1)[0]);
            let is_there =
                |&&mode_id: &&ModeId| unit.is_none_or(|it| shop.machine_of(it) == shop.modes[mode_id].machine);
            let mode_id = *alternative.mode_ids.iter().find(is_there).expect("the pool is that of these modes");
            let mode = &shop.modes[mode_id];
            let mut held = Vec::new();
            let team = &shop.teams[mode.team as usize];
            for (need, &(pool, amount)) in team.needs.iter().filter(|need| need.during.work()).zip(&alternative.needs) {
                held.extend(take(pool, amount).into_iter().map(|unit| ResourceUse { unit, during: need.during }));
            }
            if !self.is_exact {
                // The needs that the model leaves out get the units whose last use is longest ago.
                let drawback = |it: ResourceUse| Drawback { delay: last_uses[it.unit], ..Drawback::default() };
                held = schedule::staff(shop, team, &[], &held, drawback)
                    .map_or(team.example.clone(), |all| all.into_vec());
                held.iter().for_each(|it| last_uses[it.unit] = 1 + if it.during.work() { end } else { start });
            }
            plan.mode_ids.push(mode_id);
            plan.book(shop, operation, unit.unwrap_or(mode.machine.first_unit()), false, &held);
            plan.set_hold(shop, operation, if shop.is_awaited(operation) { start } else { 0 });
        }
        plan
    }
}
