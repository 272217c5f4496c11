//! An operation overtakes work before it, or that work steps back behind it.

use rand::RngExt;

use super::focus::{Scene, blocker};
use crate::model::Time;
use crate::solvers::timetable::InsertionRequest;

/// The operation goes ahead of the batch that it waits for, or of some more.
pub fn advance(scene: &mut Scene) -> Option<()> {
    let mut ahead = blocker(scene.timetable, scene.operation)?;
    while scene.random.random_ratio(2, 5) {
        ahead = scene.neighbour(ahead, -1).unwrap_or(ahead);
    }
    advance_to(scene, scene.start(ahead));
    Some(())
}

/// Half the time the rest of its job hurries too.
fn advance_to(scene: &mut Scene, rank: Time) {
    let arrival = scene.timetable.arrival(scene.operation);
    if scene.random.random() {
        for later in scene.rest_of_job(scene.operation).into_iter().skip(1) {
            let patience = scene.while_of() / 2;
            scene.timetable.reposition(later, InsertionRequest { patience, ..InsertionRequest::default() });
        }
    }
    scene.timetable.reposition(
        scene.operation,
        InsertionRequest { rank, patience: (rank - arrival).min(0), ..InsertionRequest::default() },
    );
}

/// The batch that the operation waits for goes behind it, or behind some more.
pub fn step_back(scene: &mut Scene) -> Option<()> {
    let yielding = blocker(scene.timetable, scene.operation).filter(|&it| scene.is_free(it))?;
    let mut behind = scene.operation;
    while scene.random.random_ratio(2, 5) {
        behind = scene.neighbour(behind, 1).unwrap_or(behind);
    }
    let rank = scene.start(behind) + 1;
    let any_mode = scene.random.random();
    scene.timetable.reposition(yielding, InsertionRequest { rank, any_mode, ..InsertionRequest::default() });
    Some(())
}

/// Work further ahead that has time to spare goes behind the operation, and all between them move up.
pub fn make_way(scene: &mut Scene) -> Option<()> {
    let yielding = scene.most_patient(scene.operation)?;
    let rank = scene.start(scene.operation) + 1;
    let request =
        InsertionRequest { rank, any_mode: scene.random.random(), look_back: 0, ..InsertionRequest::default() };
    let freed = scene.start(yielding);
    if scene.random.random() {
        scene.timetable.leave_batch(yielding);
    }
    scene.timetable.reposition(yielding, request);
    if scene.random.random() {
        advance_to(scene, freed);
    }
    Some(())
}
