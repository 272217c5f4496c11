//! Removes what is over from the revision, so that a chain of replans does not grow: finished and cancelled jobs, and
//! old downtime, overtime and receipts. Their effects stay, as each unit's family and as the stock.

use std::collections::BTreeMap;

use super::families;
use super::playback::Playback;
use super::revision::{OperationRef, Revision};
use crate::instance::{PeriodSpec, ReceiptSpec, Times};
use crate::json::{At, Faults, Pointer, Warning, WarningCode};
use crate::model::{Amount, JobId, OperationId, ScheduledOperation, Shop, Time, quantity};

/// Returns for each job of the shop whether it has left.
pub fn prune(revision: &mut Revision, shop: &Shop, played: &[Playback], now: Time, faults: &mut Faults) -> Vec<bool> {
    let leaves = leaving_jobs(revision, shop, played, faults);
    let stays = |index: OperationId| !leaves[shop.operations[index].job] && !played[index].is_reset;
    let begun: Vec<&ScheduledOperation> = played.iter().filter_map(|own| own.scheduled.as_ref()).collect();
    families::keep(revision, shop, played, &stays);
    keep_stock(revision, shop, &begun, &stays, now);
    let first_moment = |scheduled: &&ScheduledOperation| {
        scheduled.assignment().setup.map_or(scheduled.start - scheduled.setup, |(start, _)| start)
    };
    let starts = begun.iter().filter(|scheduled| stays(scheduled.operation)).map(first_moment);
    let setups = played.iter().filter_map(|own| own.setup).map(|setup| setup.start);
    drop_periods_before(revision, shop, starts.chain(setups).fold(now, Time::min));
    revision.remove_jobs(&leaves);
    leaves
}

fn leaving_jobs(revision: &Revision, shop: &Shop, played: &[Playback], faults: &mut Faults) -> Vec<bool> {
    let of_job = |job: JobId| played[shop.jobs[job].operations.indices()].iter();
    let is_done = |own: &Playback| own.scheduled.is_some() && !own.is_running && !own.is_reset;
    let is_over = |job: JobId| revision.cancelled.contains(&job) || of_job(job).all(is_done);
    let mut leaves: Vec<bool> = shop.jobs.ids().map(is_over).collect();
    if leaves.iter().all(|&leaves| leaves) {
        let end = |&job: &JobId| of_job(job).filter_map(|own| Some(own.scheduled.as_ref()?.end)).max();
        if let Some(last) = shop.jobs.ids().filter(|job| !revision.cancelled.contains(job)).max_by_key(end) {
            leaves[last] = false;
            let id = &shop.jobs[last].id;
            let message = format!("All work is done. Job {id:?} stays, as a shop needs one.");
            faults.add_warning(Warning::new(WarningCode::AllWorkDone, message).about_job(id));
        } else {
            let detail = "Every job is cancelled, so there is nothing to plan. Add or keep one.";
            faults.add_at(Pointer::to(&["events"]), detail);
        }
    }
    leaves
}

/// Adds to the stock what has been received, and takes from it what the instance no longer lists as consumed.
fn keep_stock(
    revision: &mut Revision,
    shop: &Shop,
    begun: &[&ScheduledOperation],
    stays: &impl Fn(OperationId) -> bool,
    now: Time,
) {
    let mut consumed: Vec<Amount> = vec![0; shop.materials.len()];
    for index in begun.iter().map(|scheduled| scheduled.operation).filter(|&index| !stays(index)) {
        shop.operations[index].consumes.iter().for_each(|&(material, amount)| consumed[material] += amount);
        // Work that starts again has had its material already.
        revision.operation_mut(OperationRef::of(shop, index)).consumes.clear();
    }
    for (index, (material, consumed)) in shop.materials.iter().zip(consumed).enumerate() {
        // If the past took more than there was, the next receipts make up for it.
        let totals: BTreeMap<Time, Amount> =
            material.supplied.iter().map(|&(at, total)| (at.max(now), (total - consumed).max(0))).collect();
        let increases = totals.values().zip(totals.iter().skip(1)).map(|(before, (&at, total))| (at, total - before));
        let receipt = |(at, amount)| ReceiptSpec { at: Some(revision.time(at)), quantity: Some(quantity(amount)) };
        let receipts = increases.filter(|&(_, amount)| amount > 0).map(receipt).collect();
        let written = &mut revision.instance.materials[index];
        written.stock = totals.values().next().copied().map(quantity);
        written.receipts = Some(receipts);
    }
}

fn drop_periods_before(revision: &mut Revision, shop: &Shop, time: Time) {
    let times = Times::of_shop(shop);
    let end = |period: &PeriodSpec| times.any_point(&At::root(&period.end), &mut Faults::default());
    let machines = revision.instance.machines.iter_mut().flatten().map(|machine| &mut machine.hours);
    for hours in machines.chain(revision.instance.resources.iter_mut().map(|resource| &mut resource.hours)) {
        for periods in [&mut hours.downtime, &mut hours.overtime] {
            periods.retain(|period| end(period).is_none_or(|end| end > time));
        }
    }
}
