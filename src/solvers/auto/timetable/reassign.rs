//! An operation changes its mode, or does without one of its units.

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::focus::Scene;
use crate::solvers::timetable::InsertionRequest;

/// Anywhere between its arrival and its present end.
fn any_rank(scene: &mut Scene) -> InsertionRequest {
    let arrival = scene.timetable.arrival(scene.operation);
    let end = scene.timetable.placements[scene.operation].slot.end;
    let patience = if scene.random.random_ratio(1, 4) { -scene.while_of() } else { 0 };
    InsertionRequest {
        rank: scene.random.random_range(arrival.min(end)..=end) + patience,
        patience,
        ..InsertionRequest::default()
    }
}

pub fn change_mode(scene: &mut Scene) -> Option<()> {
    let operation = scene.operation;
    let own = scene.timetable.placements[scene.operation].mode_id;
    let modes = scene.context.shop.operations[operation].modes.clone();
    let mode_id = modes.filter(|&mode_id| mode_id != own).choose(scene.random)?;
    let request = InsertionRequest { keeps_mode: true, ..any_rank(scene) };
    scene.timetable.leave_batch(operation);
    scene.timetable.reposition(operation, request);
    scene.timetable.set_mode(operation, mode_id);
    Some(())
}

/// What is best for one operation may take from another the only unit that suits it.
pub fn change_unit(scene: &mut Scene) -> Option<()> {
    let shop = scene.context.shop;
    let placement = &scene.timetable.placements[scene.operation];
    let has_others = !shop.machines[shop.modes[placement.mode_id].machine].more_units.is_empty();
    let units = scene
        .timetable
        .held(scene.operation)
        .iter()
        .map(|resource_use| resource_use.unit)
        .chain(has_others.then_some(placement.unit));
    let avoided = Some(units.choose(scene.random)?);
    let rank = placement.slot.start;
    let request =
        if scene.random.random() { any_rank(scene) } else { InsertionRequest { rank, ..InsertionRequest::default() } };
    scene.timetable.reposition(scene.operation, InsertionRequest { avoided, keeps_mode: true, ..request });
    Some(())
}
