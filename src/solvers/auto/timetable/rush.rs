//! A job goes through with little or no waiting, and others make way.

use rand::RngExt;

use super::focus::Scene;
use crate::solvers::timetable::InsertionRequest;

pub fn rush(scene: &mut Scene) -> Option<()> {
    let job = scene.context.shop.job_of(scene.operation as usize);
    let first =
        scene.random.random_range(job.operations.start as u32..=scene.operation).max(scene.operation.saturating_sub(3));
    let any_mode = scene.random.random_ratio(3, 4);
    let patience = scene.while_of() / 2 - scene.while_of() / 4;
    for operation in scene.rest_of_job(first) {
        scene.timetable.leave_batch(operation);
        scene.timetable.reposition(operation, InsertionRequest { patience, any_mode, ..InsertionRequest::default() });
    }
    Some(())
}
