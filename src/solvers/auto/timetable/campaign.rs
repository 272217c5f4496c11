//! An operation goes beside another of its family, which saves a setup.

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::focus::Scene;
use crate::model::{ModeId, OperationId};
use crate::solvers::timetable::InsertionRequest;

/// How many batches to either side are looked through.
const REACH: usize = 8;

/// A mode of the operation, and a batch of its family near it in time on that mode's machine.
pub fn kin(scene: &mut Scene, suits: impl Fn(&crate::model::Machine) -> bool) -> Option<(ModeId, OperationId)> {
    let shop = scene.context.shop;
    let own = scene.operation;
    let operation = &shop.operations[own];
    let mode_id = operation
        .modes
        .clone()
        .filter(|&mode_id| shop.modes[mode_id].occupies && suits(&shop.machines[shop.modes[mode_id].machine]))
        .choose(scene.random)?;
    let entries = scene.timetable.timelines.of(shop.units_of(shop.modes[mode_id].machine).choose(scene.random)?);
    let place = entries.partition_point(|entry| entry.from < scene.start(own));
    let members = scene.timetable.members(own);
    let reach = REACH >> scene.random.random_range(0..3);
    let near =
        entries[place.saturating_sub(reach)..entries.len().min(place + reach + 1)].iter().map(|entry| entry.owner);
    let other = near
        .filter(|&it| shop.operations[it].family == operation.family && !members.contains(&it))
        .choose(scene.random)?;
    Some((mode_id, other))
}

pub fn join_campaign(scene: &mut Scene) -> Option<()> {
    let (mode_id, other) = kin(scene, |machine| machine.has_changeovers())?;
    let own = scene.operation;
    let rank = scene.start(other) + i64::from(scene.random.random_ratio(2, 3));
    let patience = (rank - scene.timetable.arrival(own)).min(0);
    // Gaps that it would fit in earlier are of no use to it.
    let request = InsertionRequest { rank, patience, keeps_mode: true, look_back: 0, ..InsertionRequest::default() };
    scene.timetable.leave_batch(own);
    scene.timetable.reposition(own, request);
    scene.timetable.set_mode(own, mode_id);
    Some(())
}
