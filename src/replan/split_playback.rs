//! Plays back and extends a schedule whose operations are split. It follows no single order, so its parts stay where
//! they are.

use super::playback::OperationReport;
use crate::model::{EnumerateAs, JobId, OperationId, Schedule, ScheduledOperation, Shop, Time};

/// For each operation of the schedule, the working time that is left at `now`.
pub fn work_left(
    shop: &Shop,
    earlier: &Schedule,
    reports: &[OperationReport],
    now: Time,
    as_planned: bool,
) -> Vec<Time> {
    let whole: Vec<Time> = shop.operations.ids().map(|operation| shop.shortest(operation)).collect();
    let mut left = whole.clone();
    let mut operations = earlier.operations.iter().filter(|_| as_planned).collect::<Vec<_>>();
    operations.sort_by_key(|scheduled| (scheduled.start, scheduled.end));
    let mut machines_free = vec![0; shop.machines.len()];
    let mut jobs_free = vec![0; shop.jobs.len()];
    for scheduled in operations {
        let machine = &shop.machines[scheduled.machine];
        let job = shop.operations[scheduled.operation].job;
        let from = scheduled.start.max(machines_free[scheduled.machine]).max(jobs_free[job]);
        let (start, end) = machine.run(from, scheduled.end - scheduled.start);
        left[scheduled.operation] -= machine.open_time(start.min(now), end.min(now));
        machines_free[scheduled.machine] = end;
        jobs_free[job] = end;
    }
    let as_reported = |(operation, report): (OperationId, &OperationReport)| {
        let machine = &shop.machines[shop.modes_of(operation)[0].machine];
        let since_start =
            report.start.filter(|_| !as_planned).map(|start| whole[operation] - machine.open_time(start, now));
        let told = report.end.map(|_| 0).or(report.remaining).or(report.is_afresh.then_some(whole[operation]));
        told.or(since_start).unwrap_or(left[operation]).max(0)
    };
    reports.iter().enumerate_as().map(as_reported).collect()
}

/// Schedules a new job's operations, one after the other, in the gaps that the schedule leaves from `now` on.
pub fn fill_gaps(shop: &Shop, earlier: &[ScheduledOperation], job: JobId) -> Vec<ScheduledOperation> {
    let mut operations = Vec::new();
    let mut time = shop.now.max(shop.jobs[job].release);
    for operation in shop.jobs[job].operations.clone() {
        let mode = &shop.modes_of(operation)[0];
        let scheduled = |machine, start, end| ScheduledOperation {
            operation,
            machine,
            start,
            end,
            ..ScheduledOperation::default()
        };
        let mut busy: Vec<(Time, Time)> =
            earlier.iter().filter(|it| it.machine == mode.machine).map(|it| (it.start, it.end)).collect();
        busy.sort_unstable();
        let mut left = mode.duration;
        operations.extend((left == 0).then(|| scheduled(mode.machine, time, time)));
        for (from, to) in busy.into_iter().chain([(Time::MAX, 0)]) {
            let length = left.min(from - time);
            if length > 0 {
                operations.push(scheduled(mode.machine, time, time + length));
                left -= length;
                time += length;
            }
            time = if left > 0 { time.max(to) } else { time };
        }
    }
    operations
}
