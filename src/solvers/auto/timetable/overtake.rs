//! An operation overtakes work before it, or that work steps back behind it.

use rand::RngExt;

use super::focus::{Scene, blocker};
use crate::model::Time;
use crate::solvers::timetable::Wish;

/// The operation goes ahead of the load that it waits for, or of some more.
pub fn advance(scene: &mut Scene) -> Option<()> {
    let mut ahead = blocker(scene.board, scene.operation)?;
    while scene.random.random_ratio(2, 5) {
        ahead = scene.neighbour(ahead, -1).unwrap_or(ahead);
    }
    advance_to(scene, scene.start(ahead));
    Some(())
}

/// Half the time the rest of its job hurries too.
fn advance_to(scene: &mut Scene, rank: Time) {
    let arrival = scene.board.arrival(scene.operation as usize);
    if scene.random.random() {
        for later in scene.rest_of_job(scene.operation).into_iter().skip(1) {
            let patience = scene.while_of() / 2;
            scene.board.reposition(later, Wish { patience, ..Wish::default() });
        }
    }
    scene.board.reposition(scene.operation, Wish { rank, patience: (rank - arrival).min(0), ..Wish::default() });
}

/// The load that the operation waits for goes behind it, or behind some more.
pub fn step_back(scene: &mut Scene) -> Option<()> {
    let (yielding, mut behind) =
        (blocker(scene.board, scene.operation).filter(|&it| scene.is_free(it))?, scene.operation);
    while scene.random.random_ratio(2, 5) {
        behind = scene.neighbour(behind, 1).unwrap_or(behind);
    }
    let (rank, any_mode) = (scene.start(behind) + 1, scene.random.random());
    scene.board.reposition(yielding, Wish { rank, any_mode, ..Wish::default() });
    Some(())
}

/// Work further ahead that has time to spare goes behind the operation, and all between them move up.
pub fn make_way(scene: &mut Scene) -> Option<()> {
    let (yielding, rank) = (scene.most_patient(scene.operation)?, scene.start(scene.operation) + 1);
    let wish = Wish { rank, any_mode: scene.random.random(), look_back: 0, ..Wish::default() };
    let freed = scene.start(yielding);
    if scene.random.random() {
        scene.board.leave_batch(yielding);
    }
    scene.board.reposition(yielding, wish);
    if scene.random.random() {
        advance_to(scene, freed);
    }
    Some(())
}
