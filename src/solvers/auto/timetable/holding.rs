//! A job's last operation is held for another completion.

use super::focus::Scene;
use crate::model::Hours;
use crate::solvers::auto::engine::holds::moved_target;

pub fn move_target(scene: &mut Scene) -> Option<()> {
    let shop = scene.context.shop;
    let job = scene.context.shop.operations[scene.operation].job;
    let last = Some(scene.timetable.last_operation(job)).filter(|&last| scene.is_free(last))?;
    let placement = &scene.timetable.placements[last];
    let target = moved_target(
        scene.context,
        job,
        if placement.hold > 0 { placement.slot.end } else { 0 },
        placement.slot.end,
        scene.random,
    );
    let calendars = shop.work_calendars(last, placement.unit, scene.timetable.held(last));
    let mode = &shop.modes[placement.mode_id];
    let hold = if target > 0 { Hours(&calendars).latest_start(target, mode.duration, mode.is_whole) } else { 0 };
    (hold != placement.hold).then(|| scene.timetable.set_hold(last, hold))
}
