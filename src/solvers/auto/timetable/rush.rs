//! A job goes through with little or no waiting, and others make way.

use rand::RngExt;

use super::focus::Scene;
use crate::solvers::timetable::Wish;

pub fn rush(scene: &mut Scene) -> Option<()> {
    let job = scene.context.shop.job_of(scene.operation as usize);
    let first =
        scene.random.random_range(job.operations.start as u32..=scene.operation).max(scene.operation.saturating_sub(3));
    let (any_mode, patience) = (scene.random.random_ratio(3, 4), scene.while_of() / 2 - scene.while_of() / 4);
    for operation in scene.rest_of_job(first) {
        scene.board.leave_batch(operation);
        scene.board.reposition(operation, Wish { patience, any_mode, ..Wish::default() });
    }
    Some(())
}
