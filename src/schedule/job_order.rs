//! The one order of jobs that a flow shop's timed operations imply.

use std::cmp::Reverse;

use super::precedence::{Precedence, keeps_its_place};
use crate::model::{Feature, JobId, OperationId, ScheduledOperation, Shop, Time};

/// As [`job_order`] for a schedule that has passed the checker, whose skipped steps keep their places too. Where times
/// leave the order open, it is that of the rows.
pub fn job_order_as_scheduled(shop: &Shop, operations: &[ScheduledOperation]) -> Option<Vec<JobId>> {
    let mut keys = vec![(Time::MAX, 0); shop.jobs.len()];
    for (row, scheduled) in operations.iter().enumerate() {
        let key = &mut keys[shop.operations[scheduled.operation].job];
        *key = (scheduled.start, row).min(*key);
    }
    let is_queued = |scheduled: &ScheduledOperation| !scheduled.is_skipped() || keeps_its_place(shop, scheduled);
    order_by(shop, operations, is_queued, |job| keys[job]).ok()
}

/// All jobs, in an order that keeps `after` and every machine's order of `operations`, and otherwise follows `key`.
/// When there is no such order, the error holds the jobs that could not be placed.
pub fn job_order<K: Ord>(
    shop: &Shop,
    operations: &[ScheduledOperation],
    key: impl Fn(JobId) -> K,
) -> Result<Vec<JobId>, Vec<JobId>> {
    order_by(shop, operations, |scheduled| !scheduled.is_skipped(), key)
}

fn order_by<K: Ord>(
    shop: &Shop,
    operations: &[ScheduledOperation],
    is_queued: impl Fn(&ScheduledOperation) -> bool,
    key: impl Fn(JobId) -> K,
) -> Result<Vec<JobId>, Vec<JobId>> {
    let mut precedence = Precedence::new(shop);
    for (index, job) in shop.jobs.with_ids() {
        job.later_jobs.iter().for_each(|&follower| precedence.add_arc(index, follower));
    }
    let has_queue = |scheduled: &ScheduledOperation| {
        let machine = &shop.machines[scheduled.machine];
        !machine.is_unlimited && (machine.more_units.is_empty() || scheduled.assignment().unit.is_some())
    };
    let begun = order_of_started_jobs(shop);
    let has_order =
        |scheduled: &ScheduledOperation| begun.is_empty() || !shop.operations[scheduled.operation].has_started();
    let mut operations: Vec<&ScheduledOperation> = operations
        .iter()
        .filter(|scheduled| is_queued(scheduled) && has_queue(scheduled) && has_order(scheduled))
        .collect();
    // The jobs that have begun go first, unless pins say otherwise.
    let mut leads = vec![begun.len(); shop.jobs.len()];
    begun.iter().enumerate().for_each(|(place, &job)| leads[job] = place);
    operations.sort_by_key(|scheduled| (scheduled.unit(shop), scheduled.start, !scheduled.is_skipped()));
    operations.chunk_by(|a, b| a.unit(shop) == b.unit(shop)).for_each(|queue| precedence.add_queue(queue));
    let order = precedence.take_order(|job| (leads[job], key(job)));
    let jobs = shop.jobs.ids();
    if order.len() == jobs.len() { Ok(order) } else { Err(jobs.filter(|&job| precedence.is_stuck(job)).collect()) }
}

/// How many of a job's operations have begun.
pub fn progress(shop: &Shop, job: JobId) -> usize {
    shop.operations.slice(&shop.jobs[job].operations).iter().filter(|operation| operation.has_started()).count()
}

/// Inconsistent actuals imply no order, so the jobs that have begun go first, led by the most advanced. With consistent
/// actuals, the list is empty.
pub fn order_of_started_jobs(shop: &Shop) -> Vec<JobId> {
    let key = |job: JobId| {
        let count = progress(shop, job);
        let last = shop.operations[shop.jobs[job].operations.start + count.checked_sub(1)?].fixed?;
        Some((Reverse(count), last.start, job))
    };
    let mut begun: Vec<_> =
        shop.jobs.ids().filter(|_| shop.has(Feature::InconsistentActuals)).filter_map(key).collect();
    begun.sort_unstable();
    begun.into_iter().map(|key| key.2).collect()
}

/// The fixed operations, in order of time.
pub fn fixed_operations(shop: &Shop) -> Vec<ScheduledOperation> {
    let scheduled = |operation: OperationId| {
        let fixed = shop.operations[operation].fixed?;
        let machine = shop.modes_of(operation)[0].machine;
        let assignment = shop.operations[operation].assignment.clone();
        Some(ScheduledOperation {
            operation,
            machine,
            start: fixed.start,
            end: fixed.end,
            assignment,
            ..ScheduledOperation::default()
        })
    };
    let mut operations: Vec<ScheduledOperation> = shop.operations.ids().filter_map(scheduled).collect();
    operations.sort_by_key(|scheduled| (scheduled.start, scheduled.end));
    operations
}
