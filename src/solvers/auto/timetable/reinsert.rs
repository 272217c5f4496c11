//! Ruin and recreate (Schrimpf and others 2000): a few jobs that compete are lifted, and go back one by one into the
//! gaps that are left.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use smallvec::SmallVec;

use super::focus::{Scene, blocker};
use crate::model::{Amount, OperationId};
use crate::solvers::timetable::InsertionRequest;

const MOST_RIVALS: usize = 5;

/// `takers` has, per material, the operations that consume it.
pub fn reinsert(scene: &mut Scene, takers: &[Vec<OperationId>]) -> Option<()> {
    let shop = scene.context.shop;
    let own = scene.operation;
    let mut lifted: SmallVec<[OperationId; 8]> = SmallVec::from_slice(&[own]);
    for _ in 0..scene.random.random_range(1..=MOST_RIVALS) {
        let near = *lifted.choose(scene.random)?;
        let rival = match scene.random.random_range(0..6) {
            0 => blocker(scene.timetable, near),
            1 | 2 if !consumption(scene).is_empty() => earlier_taker(scene, takers),
            3 | 4 => scene.most_patient(own),
            _ => {
                let places = *[-4, -3, -2, -2, -1, -1, 1, 2].choose(scene.random)?;
                scene.neighbour(near, places)
            }
        };
        let is_new = |rival: &OperationId| lifted.iter().all(|&it| !shop.lot_of(it).contains(rival));
        lifted.extend(rival.filter(is_new).filter(|&rival| scene.is_free(rival)));
    }
    let keeps_first = usize::from(scene.random.random_ratio(2, 3));
    lifted[keeps_first..].shuffle(scene.random);
    for (&operation, turn) in lifted.iter().zip(0..) {
        let first = if scene.random.random() {
            operation
        } else {
            OperationId::new(scene.random.random_range(shop.back_along_route(operation, 4).index()..=operation.index()))
        };
        for operation in scene.rest_of_job(first) {
            let any_mode = scene.random.random_ratio(9, 10);
            scene.timetable.leave_batch(operation);
            scene.timetable.reposition(
                operation,
                InsertionRequest { gap_turn: Some(turn), any_mode, ..InsertionRequest::default() },
            );
        }
    }
    Some(())
}

/// Of a few operations that take the same material, the last that starts before this one.
fn earlier_taker(scene: &mut Scene, takers: &[Vec<OperationId>]) -> Option<OperationId> {
    let &(material, _) = consumption(scene).choose(scene.random)?;
    let supplied = &scene.context.shop.materials[material];
    let start = scene.start(scene.operation);
    let receipt = if supplied.is_made { start } else { supplied.supplied[supplied.period(start)].0 };
    let sample: SmallVec<[OperationId; 8]> =
        (0..8).filter_map(|_| takers[material].choose(scene.random).copied()).collect();
    sample.into_iter().filter(|&taker| scene.start(taker) < receipt).max_by_key(|&taker| scene.start(taker))
}

/// What the operation to help takes in its present mode.
fn consumption<'a>(scene: &Scene<'a, '_>) -> &'a [(usize, Amount)] {
    let shop = scene.context.shop;
    &shop.flows_of(&shop.modes[scene.timetable.placements[scene.operation].mode_id]).consumes
}
