//! A job's last operation is held for another completion.

use super::focus::{Scene, last_operation};
use crate::model::Hours;
use crate::solvers::auto::engine::holds::moved_target;

pub fn move_target(scene: &mut Scene) -> Option<()> {
    let (shop, job) = (scene.context.shop, scene.context.shop.operations[scene.operation as usize].job);
    let last = Some(last_operation(scene.board, job)).filter(|&last| scene.is_free(last))?;
    let spot = &scene.board.spots[last as usize];
    let target =
        moved_target(scene.context, job, if spot.hold > 0 { spot.slot.end } else { 0 }, spot.slot.end, scene.random);
    let (calendars, mode) =
        (shop.work_calendars(last as usize, spot.unit, scene.board.held(last)), &shop.modes[spot.step as usize]);
    let hold = if target > 0 { Hours(&calendars).latest_start(target, mode.duration, mode.is_whole) } else { 0 };
    (hold != spot.hold).then(|| scene.board.set_hold(last, hold))
}
