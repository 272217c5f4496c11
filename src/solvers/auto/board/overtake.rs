//! An operation overtakes work before it, or that work steps back behind it.

use rand::RngExt;

use super::focus::{Scene, blocker};
use crate::solvers::board::Wish;

/// The operation goes ahead of the load that it waits for, or of some more.
pub fn advance(scene: &mut Scene) -> Option<()> {
    let mut ahead = blocker(scene.board, scene.operation)?;
    while scene.random.random_ratio(2, 5) {
        ahead = scene.neighbour(ahead, -1).unwrap_or(ahead);
    }
    let (rank, arrival) = (scene.start(ahead), scene.board.arrival(scene.operation as usize));
    if scene.random.random() {
        for later in scene.rest_of_job(scene.operation).into_iter().skip(1) {
            let patience = scene.while_of() / 4;
            scene.board.reposition(later, Wish { patience, ..Wish::default() });
        }
    }
    scene.board.reposition(scene.operation, Wish { rank, patience: (rank - arrival).min(0), ..Wish::default() });
    Some(())
}

/// The load that the operation waits for goes behind it, or behind some more.
pub fn step_back(scene: &mut Scene) -> Option<()> {
    let (yielding, mut behind) = (blocker(scene.board, scene.operation).filter(|&it| scene.is_free(it))?, scene.operation);
    while scene.random.random_ratio(2, 5) {
        behind = scene.neighbour(behind, 1).unwrap_or(behind);
    }
    let (rank, any_mode) = (scene.start(behind) + 1, scene.random.random());
    scene.board.reposition(yielding, Wish { rank, any_mode, ..Wish::default() });
    Some(())
}
