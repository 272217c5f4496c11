//! An operation changes its mode, or does without one of its units.

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::focus::Scene;
use crate::solvers::timetable::Wish;

/// Anywhere between its arrival and its present end.
fn any_rank(scene: &mut Scene) -> Wish {
    let (arrival, end) =
        (scene.board.arrival(scene.operation as usize), scene.board.spots[scene.operation as usize].slot.end);
    let patience = if scene.random.random_ratio(1, 4) { -scene.while_of() } else { 0 };
    Wish { rank: scene.random.random_range(arrival.min(end)..=end) + patience, patience, ..Wish::default() }
}

pub fn change_mode(scene: &mut Scene) -> Option<()> {
    let (operation, own) = (scene.operation, scene.board.spots[scene.operation as usize].step);
    let modes = scene.context.shop.operations[operation as usize].modes.clone();
    let step = modes.map(|step| step as u32).filter(|&step| step != own).choose(scene.random)?;
    let wish = Wish { keeps_mode: true, ..any_rank(scene) };
    scene.board.leave_batch(operation);
    scene.board.reposition(operation, wish);
    scene.board.set_step(operation, step);
    Some(())
}

/// What is best for one operation may take from another the only unit that suits it.
pub fn change_unit(scene: &mut Scene) -> Option<()> {
    let (shop, spot) = (scene.context.shop, &scene.board.spots[scene.operation as usize]);
    let has_others = !shop.machines[shop.modes[spot.step as usize].machine].more_units.is_empty();
    let units =
        scene.board.held(scene.operation).iter().map(|holding| holding.unit).chain(has_others.then_some(spot.unit));
    let (avoided, rank) = (Some(units.choose(scene.random)?), spot.slot.start);
    let wish = if scene.random.random() { any_rank(scene) } else { Wish { rank, ..Wish::default() } };
    scene.board.reposition(scene.operation, Wish { avoided, keeps_mode: true, ..wish });
    Some(())
}
