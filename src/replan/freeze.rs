//! The freeze of a plan in force. It holds until its end, and keeps the frozen work's times as well as its order.

use super::Replan;
use crate::instance::{ReadOptions, Times, find_conflicts, read_shop};
use crate::json::{At, Count, Faults, TimeValue, Warning, WarningCode};
use crate::model::{Schedule, Shop, Time};
use crate::run::request::{self, Lineage, Request};
use crate::run::rows::RowSpec;
use crate::schedule::Timer;
use crate::solvers::{Task, repaired};

/// What is left at `now` of a freeze of this `length` that began at `start`.
pub fn rest_of(length: Option<&TimeValue>, start: Time, now: Time, shop: &Shop) -> Option<TimeValue> {
    let length = Times::of_shop(shop).span(&At::root(length?), &mut Faults::default())?;
    Some(TimeValue::of((start + length).saturating_sub(now).max(0), shop.resolution))
}

/// Keeps new work from delaying the frozen work, and returns whether there is such. If `head_start` finds no schedule
/// that allows it, only the order is kept.
pub fn keep_times(replan: &mut Replan, threads: usize, head_start: impl Fn(&Task) -> Option<Schedule>) -> bool {
    let frozen = frozen_rows(&replan.request.task);
    if frozen.is_empty() {
        return false;
    }
    let lineage = Lineage { frozen, head_start: Vec::new(), ..replan.lineage.clone() };
    let pinned = with_pins(replan, &lineage, threads).and_then(|request| Some((head_start(&request.task)?, request)));
    let Some((schedule, mut request)) = pinned else {
        let message = "Frozen work keeps its order but may be delayed, as no plan was found that keeps both its times \
                       and all pins, deadlines and longest waits.";
        replan.add_warnings(vec![Warning::new(WarningCode::FreezeDelayed, message)]);
        return false;
    };
    request.warnings = std::mem::take(&mut replan.request.warnings);
    (replan.lineage, replan.request) = (lineage, request);
    replan.start_from(schedule);
    true
}

/// The frozen work, as late as breakdowns, overruns and pins make it.
fn frozen_rows(task: &Task) -> Vec<RowSpec> {
    let shop = &task.shop;
    let Some(baseline) = task.baseline.as_ref().filter(|it| it.at_stake().frozen > 0) else { return Vec::new() };
    let Some(plan) = repaired(task) else { return Vec::new() };
    let schedule = Timer::schedule(shop, &plan);
    let frozen = schedule.operations.iter().filter(|it| baseline.places[it.operation].is_some_and(|it| it.is_frozen));
    let mut rows: Vec<RowSpec> = frozen.map(|scheduled| RowSpec::of(shop, scheduled)).collect();
    // The batches of the work that has begun have the low numbers.
    for batch in rows.iter_mut().filter_map(|row| row.assignment.batch.as_mut()) {
        *batch = Count(batch.0 + shop.operations.len() as f64);
    }
    rows
}

fn with_pins(replan: &Replan, lineage: &Lineage, threads: usize) -> Option<Request> {
    let mut instance = replan.instance.clone();
    lineage.pin_frozen_work(&mut instance);
    let shop = read_shop(&At::root(&instance), ReadOptions::default(), &mut Faults::default())?;
    let shop = Some(shop).filter(|shop| find_conflicts(shop).is_empty())?;
    request::read_for(Some(shop), &replan.spec, Some(lineage), threads, Faults::default()).ok()
}
