//! Work goes back to the unit and the turn that the earlier plan gave it.

use rand::RngExt;
use smallvec::SmallVec;

use super::focus::Scene;
use crate::model::{Baseline, OperationId, Time};
use crate::solvers::timetable::{InsertionRequest, Timetable};

/// How many operations are looked at for one that has strayed.
const LOOKS: usize = 40;

/// One operation, or all of its job that have strayed. Returns their number.
pub fn restore(scene: &mut Scene) -> Option<usize> {
    let shop = scene.context.shop;
    let baseline = scene.context.shop.baseline.as_deref()?;

    let mut looked_at = std::iter::repeat_with(|| shop.operations.ids().draw(scene.random)).take(LOOKS);
    scene.operation = looked_at.find(|&operation| has_strayed(scene.timetable, baseline, operation))?;
    let mut strays = SmallVec::from_slice(&[scene.operation]);
    if scene.random.random() {
        strays = scene.rest_of_job(shop.back_along_route(scene.operation, 6));
        strays.retain(|operation| has_strayed(scene.timetable, baseline, *operation));
    }
    Some(strays.into_iter().filter_map(|operation| send_back(scene, baseline, operation)).count()).filter(|&it| it > 0)
}

/// Whether it is on another unit, or out of turn with a neighbour.
fn has_strayed(timetable: &Timetable, baseline: &Baseline, operation: OperationId) -> bool {
    let Some(place) = baseline.places[operation].filter(|it| it.counts && timetable.is_movable(operation)) else {
        return false;
    };
    let placement = &timetable.placements[operation];
    if place.unit != Some(placement.unit) || !timetable.shop.queues(&timetable.shop.modes[placement.mode_id]) {
        return place.unit != Some(placement.unit);
    }
    let entries = timetable.timelines.of(placement.unit);
    let at = timetable.timelines.after(placement.unit, placement.slot.start);
    let start = |owner: OperationId| baseline.places[owner].filter(|it| it.unit == place.unit).map(|it| it.start);
    let before = entries[..at].iter().rev().find_map(|entry| start(entry.owner));
    let after = entries.iter().skip(at + 1).find_map(|entry| start(entry.owner));
    before.is_some_and(|start| start > place.start) || after.is_some_and(|start| start < place.start)
}

fn send_back(scene: &mut Scene, baseline: &Baseline, operation: OperationId) -> Option<()> {
    let shop = scene.context.shop;
    let timetable = &mut *scene.timetable;
    let place = baseline.places[operation]?;
    let own = timetable.placements[operation].mode_id;
    let (unit, machine) = place.unit.map(|unit| (unit, shop.machine_of(unit)))?;
    let mode_id = if shop.modes[own].machine == machine { own } else { shop.mode_on(operation, machine)? };
    // Each batch there with its earlier start, and the times between which it stands now.
    let neighbours = timetable.timelines.of(unit).iter().filter(|entry| entry.owner != operation).filter_map(|entry| {
        baseline.places[entry.owner].filter(|it| it.unit == place.unit).map(|it| (it.start, entry.from, entry.to))
    });
    let behind = neighbours.clone().filter(|it| it.0 <= place.start).max().map(|it| it.2);
    let ahead = neighbours.filter(|it| it.0 > place.start).min().map(|it| it.1);
    let rank: Time = if scene.random.random() { behind.or(ahead) } else { ahead.or(behind) }.unwrap_or(place.start);
    timetable.leave_batch(operation);
    timetable.reposition(operation, InsertionRequest::in_turn(rank.max(shop.now)));
    timetable.set_assignment(operation, mode_id, unit);
    Some(())
}
