//! Removes what is over from the revision, so that a chain of replans does not grow: finished and cancelled jobs, and
//! old downtime, overtime and receipts. Their effects stay, as each unit's family and as the stock.

use super::playback::Playback;
use super::revision::Revision;
use super::{families, stock};
use crate::instance::{PeriodSpec, Times};
use crate::json::{At, Faults, Pointer, Warning, WarningCode};
use crate::model::{Job, JobId, OperationId, ScheduledOperation, Shop, Time};

/// Returns for each job of the shop whether it has left.
pub fn prune(revision: &mut Revision, shop: &Shop, played: &[Playback], now: Time, faults: &mut Faults) -> Vec<bool> {
    let leaves = leaving_jobs(revision, shop, played, faults);
    let stays = |index: OperationId| !leaves[shop.operations[index].job] && !played[index].is_reset;
    let begun: Vec<&ScheduledOperation> = played.iter().filter_map(|own| own.scheduled.as_ref()).collect();
    families::keep(revision, shop, played, &stays);
    stock::keep(revision, shop, played, &leaves, now);
    let first_moment = |scheduled: &&ScheduledOperation| {
        scheduled.assignment().setup.map_or(scheduled.start - scheduled.setup, |(start, _)| start)
    };
    let starts = begun.iter().filter(|scheduled| stays(scheduled.operation)).map(first_moment);
    let setups = played.iter().filter_map(|own| own.setup).map(|setup| setup.start);
    drop_periods_before(revision, shop, starts.chain(setups).fold(now, Time::min));
    revision.remove_jobs(&leaves);
    leaves
}

/// When the job's last operation ended, if all on one of its routes have.
pub fn completion(job: &Job, played: &[Playback]) -> Option<Time> {
    let mut routes = (0..job.routes.len().max(1)).map(|route| &played[job.operations_on(route).indices()]);
    let done = routes.find(|operations| operations.iter().all(Playback::is_finished))?;
    done.iter().filter_map(|own| Some(own.scheduled.as_ref()?.end)).max()
}

fn leaving_jobs(revision: &Revision, shop: &Shop, played: &[Playback], faults: &mut Faults) -> Vec<bool> {
    let of_job = |job: JobId| played[shop.jobs[job].operations.indices()].iter();
    let is_complete = |job: &Job| completion(job, played).is_some();
    // A `transfer` or a `max_wait` counts from the job's completion, so the job stays until that work has begun.
    let counts_from = |job: JobId, other: &OperationId| {
        let operation = &shop.operations[*other];
        let has_times = operation.after.iter().any(|it| it.job == job && (it.transfer > 0 || it.max_wait.is_some()));
        let is_over = revision.cancelled.contains(&operation.job) || is_complete(&shop.jobs[operation.job]);
        has_times && !is_over && (played[*other].scheduled.is_none() || played[*other].is_reset)
    };
    let is_over = |job: JobId| {
        let is_awaited = || shop.jobs[job].awaited_by.iter().any(|other| counts_from(job, other));
        revision.cancelled.contains(&job) || (is_complete(&shop.jobs[job]) && !is_awaited())
    };
    let mut leaves: Vec<bool> = shop.jobs.ids().map(is_over).collect();
    let has_new_jobs = revision.adds_jobs_later || revision.instance.jobs.len() > shop.jobs.len();
    if !has_new_jobs && leaves.iter().all(|&leaves| leaves) {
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
