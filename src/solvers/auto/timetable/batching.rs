//! An operation joins a batch, which waits for it if need be, or leaves one.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::campaign::kin;
use super::focus::Scene;
use crate::model::ShopKind;
use crate::solvers::timetable::Wish;

/// From a full batch, one member makes way.
pub fn join(scene: &mut Scene) -> Option<()> {
    let (shop, own) = (scene.context.shop, scene.operation);
    let (step, mut host) = kin(scene, |machine| machine.batch_size.is_some())?;
    let (members, rank) = (scene.board.members(host), scene.start(host));
    let has_own_job =
        members.iter().any(|&member| shop.operations[member as usize].job == shop.operations[own as usize].job);
    if has_own_job && (shop.kind == ShopKind::Open || !shop.has(crate::model::Feature::Branches)) {
        return None;
    }
    if !scene.board.has_room(step, host) {
        let leaving = *members.choose(scene.random).filter(|&&member| members.len() > 1 && scene.is_free(member))?;
        host = *members.iter().find(|&&member| member != leaving)?;
        scene.board.leave_batch(leaving);
        scene.board.reposition(leaving, Wish { rank: rank + 1, any_mode: true, ..Wish::default() });
        scene.board.has_room(step, host).then_some(())?;
    }
    scene.board.join_batch(own, step, host);
    let patience = if scene.random.random() { -scene.while_of() } else { 0 };
    scene.board.reposition(host, Wish { rank, patience, ..Wish::default() });
    Some(())
}

pub fn leave(scene: &mut Scene) -> Option<()> {
    let own = Some(scene.operation).filter(|&own| scene.board.is_batched(own))?;
    let rank = if scene.random.random() { 0 } else { scene.start(own) + 1 };
    scene.board.leave_batch(own);
    scene.board.reposition(own, Wish { rank, any_mode: scene.random.random(), stays_alone: true, ..Wish::default() });
    Some(())
}
