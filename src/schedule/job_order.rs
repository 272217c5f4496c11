//! The one order of jobs that a flow shop's timed operations imply.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Feature, Piece, Shop, Time};

/// All jobs, in an order that keeps `after` and every machine's order of `pieces`, and otherwise follows `key`.
/// When there is no such order, the error holds the jobs that could not be placed.
pub fn job_order(shop: &Shop, pieces: &[Piece], key: impl Fn(usize) -> Time) -> Result<Vec<usize>, Vec<usize>> {
    let mut behind: Vec<Vec<usize>> = shop.jobs.iter().map(|job| job.followers.clone()).collect();
    let mut waiting: Vec<usize> = shop.jobs.iter().map(|job| job.after.len()).collect();
    let has_queue = |piece: &Piece| {
        let machine = &shop.machines[piece.machine];
        !machine.is_unlimited && (machine.more_units.is_empty() || piece.seat().unit.is_some())
    };
    let begun = untidy_order(shop);
    let has_order = |piece: &Piece| begun.is_empty() || !shop.operations[piece.operation].has_started();
    let mut pieces: Vec<&Piece> =
        pieces.iter().filter(|piece| piece.end > piece.start && has_queue(piece) && has_order(piece)).collect();
    let others = (0..shop.jobs.len()).filter(|&job| !begun.is_empty() && progress(shop, job) == 0);
    for (first, second) in
        begun.windows(2).map(|pair| (pair[0], pair[1])).chain(others.map(|it| (begun[begun.len() - 1], it)))
    {
        behind[first].push(second);
        waiting[second] += 1;
    }
    pieces.sort_by_key(|piece| (piece.unit(shop), piece.start));
    for pair in pieces.windows(2).filter(|pair| pair[0].unit(shop) == pair[1].unit(shop)) {
        let (first, second) = (shop.operations[pair[0].operation].job, shop.operations[pair[1].operation].job);
        if first != second {
            behind[first].push(second);
            waiting[second] += 1;
        }
    }
    let jobs = 0..shop.jobs.len();
    let mut free: BinaryHeap<_> =
        jobs.clone().filter(|&job| waiting[job] == 0).map(|job| Reverse((key(job), job))).collect();
    let mut order = Vec::with_capacity(jobs.len());
    while let Some(Reverse((_, job))) = free.pop() {
        order.push(job);
        for &next in &behind[job] {
            waiting[next] -= 1;
            free.extend((waiting[next] == 0).then(|| Reverse((key(next), next))));
        }
    }
    if order.len() == jobs.len() { Ok(order) } else { Err(jobs.filter(|&job| waiting[job] > 0).collect()) }
}

/// How many of a job's operations have begun.
pub fn progress(shop: &Shop, job: usize) -> usize {
    shop.operations[shop.jobs[job].operations.clone()].iter().filter(|operation| operation.has_started()).count()
}

/// An untidy past implies no order, so the jobs that have begun go first, the furthest ahead. Else empty.
pub fn untidy_order(shop: &Shop) -> Vec<usize> {
    let key = |job: usize| {
        let count = progress(shop, job);
        let last = shop.operations[shop.jobs[job].operations.start + count.checked_sub(1)?].fixed?;
        Some((Reverse(count), last.start, job))
    };
    let mut begun: Vec<_> = (0..shop.jobs.len()).filter(|_| shop.has(Feature::UntidyPast)).filter_map(key).collect();
    begun.sort_unstable();
    begun.into_iter().map(|key| key.2).collect()
}

/// The fixed operations, in order of time.
pub fn fixed_pieces(shop: &Shop) -> Vec<Piece> {
    let piece = |operation: usize| {
        let fixed = shop.operations[operation].fixed?;
        let machine = shop.modes_of(operation)[0].machine;
        let seat = shop.operations[operation].seat.clone();
        Some(Piece { operation, machine, start: fixed.start, end: fixed.end, seat, ..Piece::default() })
    };
    let mut pieces: Vec<Piece> = (0..shop.operations.len()).filter_map(piece).collect();
    pieces.sort_by_key(|piece| (piece.start, piece.end));
    pieces
}
