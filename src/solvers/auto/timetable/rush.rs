//! A job goes through with little or no waiting, and others make way.

use rand::RngExt;

use super::focus::Scene;
use crate::model::OperationId;
use crate::solvers::timetable::InsertionRequest;

pub fn rush(scene: &mut Scene) -> Option<()> {
    let lot = scene.context.shop.lot_of(scene.operation);
    let first = OperationId::new(scene.random.random_range(lot.start.index()..=scene.operation.index()))
        .max(scene.context.shop.back_along_route(scene.operation, 3));
    let any_mode = scene.random.random_ratio(3, 4);
    let patience = scene.while_of() / 2 - scene.while_of() / 4;
    for operation in scene.rest_of_job(first) {
        scene.timetable.leave_batch(operation);
        scene.timetable.reposition(operation, InsertionRequest { patience, any_mode, ..InsertionRequest::default() });
    }
    Some(())
}
