//! An operation goes beside another of its family, which saves a setup.

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::focus::Scene;
use crate::solvers::timetable::Wish;

/// How many loads to either side are looked through.
const REACH: usize = 8;

/// A mode of the operation, and a load of its family near it in time on that mode's machine.
pub fn kin(scene: &mut Scene, suits: impl Fn(&crate::model::Machine) -> bool) -> Option<(u32, u32)> {
    let (shop, own) = (scene.context.shop, scene.operation);
    let operation = &shop.operations[own as usize];
    let step = operation
        .modes
        .clone()
        .filter(|&step| shop.modes[step].occupies && suits(&shop.machines[shop.modes[step].machine]))
        .choose(scene.random)?;
    let entries = scene.board.lines.of(shop.units_of(shop.modes[step].machine).choose(scene.random)?);
    let (place, members) = (entries.partition_point(|entry| entry.from < scene.start(own)), scene.board.members(own));
    let reach = REACH >> scene.random.random_range(0..3);
    let near =
        entries[place.saturating_sub(reach)..entries.len().min(place + reach + 1)].iter().map(|entry| entry.owner);
    let other = near
        .filter(|&it| shop.operations[it as usize].family == operation.family && !members.contains(&it))
        .choose(scene.random)?;
    Some((step as u32, other))
}

pub fn join_campaign(scene: &mut Scene) -> Option<()> {
    let (step, other) = kin(scene, |machine| machine.has_changeovers())?;
    let (own, rank) = (scene.operation, scene.start(other) + i64::from(scene.random.random_ratio(2, 3)));
    let patience = (rank - scene.board.arrival(own as usize)).min(0);
    // Gaps that it would fit in earlier are of no use to it.
    let wish = Wish { rank, patience, keeps_mode: true, look_back: 0, ..Wish::default() };
    scene.board.leave_batch(own);
    scene.board.reposition(own, wish);
    scene.board.set_step(own, step);
    Some(())
}
