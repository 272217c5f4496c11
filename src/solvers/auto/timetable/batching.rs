//! An operation joins a batch, which waits for it if need be, or leaves one.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::campaign::kin;
use super::focus::Scene;
use crate::model::ShopKind;
use crate::solvers::timetable::InsertionRequest;

/// From a full batch, one member makes way.
pub fn join(scene: &mut Scene) -> Option<()> {
    let shop = scene.context.shop;
    let own = scene.operation;
    let (mode_id, mut host) = kin(scene, |machine| machine.batch_size.is_some())?;
    let members = scene.timetable.members(host);
    let rank = scene.start(host);
    let has_own_job = members.iter().any(|&member| shop.operations[member].job == shop.operations[own].job);
    if has_own_job && (shop.kind == ShopKind::Open || !shop.has_several_chains()) {
        return None;
    }
    if !scene.timetable.has_room(mode_id, host) {
        let leaving = *members.choose(scene.random).filter(|&&member| members.len() > 1 && scene.is_free(member))?;
        host = *members.iter().find(|&&member| member != leaving)?;
        scene.timetable.leave_batch(leaving);
        scene
            .timetable
            .reposition(leaving, InsertionRequest { rank: rank + 1, any_mode: true, ..InsertionRequest::default() });
        scene.timetable.has_room(mode_id, host).then_some(())?;
    }
    scene.timetable.join_batch(own, mode_id, host);
    let patience = if scene.random.random() { -scene.while_of() } else { 0 };
    scene.timetable.reposition(host, InsertionRequest { rank, patience, ..InsertionRequest::default() });
    Some(())
}

pub fn leave(scene: &mut Scene) -> Option<()> {
    let own = Some(scene.operation).filter(|&own| scene.timetable.is_batched(own))?;
    let rank = if scene.random.random() { 0 } else { scene.start(own) + 1 };
    scene.timetable.leave_batch(own);
    scene.timetable.reposition(
        own,
        InsertionRequest { rank, any_mode: scene.random.random(), stays_alone: true, ..InsertionRequest::default() },
    );
    Some(())
}
