//! A job takes another of its routes.

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::focus::Scene;
use crate::solvers::timetable::InsertionRequest;

/// Its new operations either take the gaps that there are, or go ahead of the work that starts after some time.
pub fn change_route(scene: &mut Scene) -> Option<()> {
    let shop = scene.context.shop;
    let operation = &shop.operations[scene.operation];
    let route = shop.jobs[operation.job].open_routes().filter(|&it| it != operation.key.route).choose(scene.random)?;
    let request = if scene.random.random() {
        InsertionRequest { gap_turn: Some(0), ..InsertionRequest::default() }
    } else {
        let begun = scene.start(shop.lot_of(scene.operation).start);
        let rank = if scene.random.random() { begun } else { begun - scene.while_of() };
        InsertionRequest { rank, patience: scene.while_of() / 2, ..InsertionRequest::default() }
    };
    let any_mode = scene.random.random_ratio(9, 10);
    scene.timetable.change_route(operation.job, route, InsertionRequest { any_mode, ..request });
    Some(())
}
