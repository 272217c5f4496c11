//! Builds a plan from the decisions of a search on a simpler model, and so keeps the rules that the model left out.

use super::insertions::InsertionOptions;
use super::{MemberModes, State, Timetable};
use crate::model::{ActivityList, Shop, Time, UnitId};

/// An operation or a batch that is to be added.
pub struct Step {
    pub mode_ids: MemberModes,
    /// Whether a single operation may take another of its modes instead.
    pub any_mode: bool,
    /// If present, the work goes directly behind the last step on this unit. Otherwise it takes the best gap.
    pub unit: Option<UnitId>,
    /// The search for a gap begins shortly before this time.
    pub near: Time,
    pub hold: Time,
}

impl Timetable<'_> {
    /// Adds the steps one by one around the fixed work. Each must come after all that it waits for. Returns `None` if
    /// one finds no place.
    pub fn step_by_step(shop: &Shop, steps: impl Iterator<Item = Step>) -> Option<ActivityList> {
        let mut timetable = Timetable::with_fixed_work(shop)?;
        let mut unit_ends = vec![shop.now; shop.machine_units().len()];
        for step in steps {
            if timetable.placements[shop.modes[step.mode_ids[0]].operation].state != State::Unplanned {
                continue;
            }
            let members = timetable.prefer(&step.mode_ids);
            for &member in &members {
                let placement = &mut timetable.placements[member];
                placement.hold = step.hold;
                placement.unit = step.unit.unwrap_or(placement.unit);
            }
            let near = step.unit.map_or(step.near, |unit| unit_ends[unit]);
            let insertion = if step.unit.is_some() {
                let mut pending = timetable.pending_batch(&members, near);
                pending.firmness.keeps_turn = true;
                let options = InsertionOptions { keeps_unit: true, stays_alone: true, ..InsertionOptions::default() };
                timetable.best_insertion(&pending, options)?
            } else {
                timetable.insertion(&members, step.any_mode, near)?
            };
            step.unit.into_iter().for_each(|unit| unit_ends[unit] = insertion.end());
            timetable.add(&members, insertion, near).then_some(())?;
        }
        // Only the holds that a longest wait needs remain.
        timetable.placements.iter_mut().for_each(|placement| placement.hold = 0);
        Some(timetable.plan())
    }
}
