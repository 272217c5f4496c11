//! A schedule of split operations has no one order to play forward or add to, so its pieces are taken as they lie.

use super::playback::Report;
use crate::model::{Piece, Schedule, Shop, Time};

/// Per operation of the schedule, the working time that is left at `now`.
pub fn work_left(shop: &Shop, earlier: &Schedule, reports: &[Report], now: Time, as_planned: bool) -> Vec<Time> {
    let whole: Vec<Time> = (0..shop.operations.len()).map(|operation| shop.shortest(operation)).collect();
    let (mut left, mut pieces) = (whole.clone(), earlier.pieces.iter().filter(|_| as_planned).collect::<Vec<_>>());
    pieces.sort_by_key(|piece| (piece.start, piece.end));
    let (mut machines_free, mut jobs_free) = (vec![0; shop.machines.len()], vec![0; shop.jobs.len()]);
    for piece in pieces {
        let (machine, job) = (&shop.machines[piece.machine], shop.operations[piece.operation].job);
        let from = piece.start.max(machines_free[piece.machine]).max(jobs_free[job]);
        let (start, end) = machine.run(from, piece.end - piece.start);
        left[piece.operation] -= machine.open_time(start.min(now), end.min(now));
        (machines_free[piece.machine], jobs_free[job]) = (end, end);
    }
    let as_reported = |(operation, report): (usize, &Report)| {
        let machine = &shop.machines[shop.modes_of(operation)[0].machine];
        let since_start =
            report.start.filter(|_| !as_planned).map(|start| whole[operation] - machine.open_time(start, now));
        let told = report.end.map(|_| 0).or(report.remaining).or(report.is_afresh.then_some(whole[operation]));
        told.or(since_start).unwrap_or(left[operation]).max(0)
    };
    reports.iter().enumerate().map(as_reported).collect()
}

/// A new job's pieces, one operation after the other, in the time from `now` on that the schedule leaves.
pub fn fill_gaps(shop: &Shop, earlier: &[Piece], job: usize) -> Vec<Piece> {
    let (mut pieces, mut time) = (Vec::new(), shop.now.max(shop.jobs[job].release));
    for operation in shop.jobs[job].operations.clone() {
        let (mode, piece) = (&shop.modes_of(operation)[0], |machine, start, end| Piece {
            operation,
            machine,
            start,
            end,
            ..Piece::default()
        });
        let mut busy: Vec<(Time, Time)> =
            earlier.iter().filter(|it| it.machine == mode.machine).map(|it| (it.start, it.end)).collect();
        busy.sort_unstable();
        let mut left = mode.duration;
        pieces.extend((left == 0).then(|| piece(mode.machine, time, time)));
        for (from, to) in busy.into_iter().chain([(Time::MAX, 0)]) {
            let length = left.min(from - time);
            if length > 0 {
                pieces.push(piece(mode.machine, time, time + length));
                (left, time) = (left - length, time + length);
            }
            time = if left > 0 { time.max(to) } else { time };
        }
    }
    pieces
}
