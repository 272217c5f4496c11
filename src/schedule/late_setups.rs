//! Moves the setups that hold people or tools to just before their work.
//!
//! The timing rule starts a setup as soon as it can, which may be weeks before the work. A machine that is set up so
//! early cannot take urgent work of another family, and nobody on a shop floor would work that way.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::model::{Batch, During, Hours, Schedule, ScheduledOperation, Shop, ShopKind, Time, UnitId};

/// When each person and tool is held. The key is the unit and the start of a use, and the value is its end.
type Uses = BTreeMap<(UnitId, Time), Time>;

/// Puts each such setup as late as the hours and the other tasks of those who do it allow. No work moves.
pub fn postpone_setups(shop: &Shop, schedule: &mut Schedule) {
    let is_attended = |batch: &&Batch| batch.first().assignment().setup.is_some();
    if schedule.operations.iter().all(|scheduled| scheduled.assignment().setup.is_none()) {
        return;
    }
    let batches = schedule.batches();
    let mut uses = Uses::new();
    for batch in &batches {
        for held in &batch.held {
            let (start, end) = batch.span_of(shop, held.during);
            uses.extend((start < end).then_some(((held.unit, start), end)));
        }
    }
    let mut attended: Vec<&Batch> = batches.iter().filter(is_attended).filter(|it| !has_begun(shop, it)).collect();
    attended.sort_by_key(|batch| Reverse(batch.setup_span(shop)));

    let mut spans = vec![None; shop.operations.len()];
    for batch in attended {
        let old = batch.setup_span(shop);
        let holders = || batch.held.iter().filter(|held| held.during.setup());
        holders().for_each(|held| _ = uses.remove(&(held.unit, old.0)));
        let new = latest_span(shop, batch, &uses).unwrap_or(old);
        let end = |during: During| if during.work() { batch.first().end } else { new.1 };
        uses.extend(holders().map(|held| ((held.unit, new.0), end(held.during))));
        batch.members.iter().for_each(|member| spans[member.operation] = Some(new));
    }
    for scheduled in &mut schedule.operations {
        if let Some((span, assignment)) = spans[scheduled.operation].zip(scheduled.assignment.as_mut()) {
            assignment.setup = Some(span);
        }
    }
}

fn has_begun(shop: &Shop, batch: &Batch) -> bool {
    let is_begun_here =
        |member: &&ScheduledOperation| member.mode(shop).is_some_and(|mode| mode.setup_begun_on.is_some());
    let is_past = batch.setup_span(shop).0 < shop.now;
    shop.operations[batch.first().operation].has_started() || (is_past && batch.members.iter().any(is_begun_here))
}

/// The latest span for a batch's setup in which all its holders are free, if that is later than its present one.
fn latest_span(shop: &Shop, batch: &Batch, uses: &Uses) -> Option<(Time, Time)> {
    let first = batch.first();
    let (earliest, _) = batch.setup_span(shop);
    let calendars = batch.setup_calendars(shop);
    let hours = Hours(&calendars);
    let holders = || batch.held.iter().filter(|held| held.during.setup()).map(|held| held.unit);

    // In a flow shop, people serve the jobs in the shop's one order. With random durations, their order is part of the
    // plan that was simulated. In both cases a setup must not pass the next task of those who do it.
    let keeps_order = shop.kind == ShopKind::Flow || shop.is_random();
    let next_task = |unit: UnitId| uses.range((unit, earliest)..(unit, Time::MAX)).next().map(|(&(_, start), _)| start);
    let mut end = holders().filter(|_| keeps_order).filter_map(next_task).fold(first.start, Time::min);
    loop {
        let start = Some(hours.latest_start(end, first.setup, false)).filter(|&start| start > earliest)?;
        let span = hours.run(start, first.setup, false)?;
        let clash = |unit: UnitId| {
            let (&(_, from), &to) = uses.range((unit, Time::MIN)..(unit, span.1)).next_back()?;
            (to > span.0).then_some(from)
        };
        match holders().filter_map(clash).min() {
            Some(taken) => end = taken,
            None => return Some(span),
        }
    }
}
