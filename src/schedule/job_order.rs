//! The one order of jobs that a flow shop's timed operations imply.

use std::cmp::Reverse;

use super::precedence::{Precedence, keeps_its_place};
use crate::model::{Feature, Piece, Shop, Time};

/// As [`job_order`] for a schedule that has passed the checker, whose skipped steps keep their places too. Where times
/// leave the order open, it is that of the rows.
pub fn job_order_as_scheduled(shop: &Shop, pieces: &[Piece]) -> Option<Vec<usize>> {
    let mut keys = vec![(Time::MAX, 0); shop.jobs.len()];
    for (row, piece) in pieces.iter().enumerate() {
        let key = &mut keys[shop.operations[piece.operation].job];
        *key = (piece.start, row).min(*key);
    }
    let is_queued = |piece: &Piece| !piece.is_skipped() || keeps_its_place(shop, piece);
    order_by(shop, pieces, is_queued, |job| keys[job]).ok()
}

/// All jobs, in an order that keeps `after` and every machine's order of `pieces`, and otherwise follows `key`.
/// When there is no such order, the error holds the jobs that could not be placed.
pub fn job_order(shop: &Shop, pieces: &[Piece], key: impl Fn(usize) -> Time) -> Result<Vec<usize>, Vec<usize>> {
    order_by(shop, pieces, |piece| !piece.is_skipped(), key)
}

fn order_by<K: Ord>(
    shop: &Shop,
    pieces: &[Piece],
    is_queued: impl Fn(&Piece) -> bool,
    key: impl Fn(usize) -> K,
) -> Result<Vec<usize>, Vec<usize>> {
    let mut precedence = Precedence::new(shop);
    for (index, job) in shop.jobs.iter().enumerate() {
        job.followers.iter().for_each(|&follower| precedence.add_arc(index, follower));
    }
    let has_queue = |piece: &Piece| {
        let machine = &shop.machines[piece.machine];
        !machine.is_unlimited && (machine.more_units.is_empty() || piece.seat().unit.is_some())
    };
    let begun = untidy_order(shop);
    let has_order = |piece: &Piece| begun.is_empty() || !shop.operations[piece.operation].has_started();
    let mut pieces: Vec<&Piece> =
        pieces.iter().filter(|piece| is_queued(piece) && has_queue(piece) && has_order(piece)).collect();
    let others = (0..shop.jobs.len()).filter(|&job| !begun.is_empty() && progress(shop, job) == 0);
    for (first, second) in
        begun.windows(2).map(|pair| (pair[0], pair[1])).chain(others.map(|it| (begun[begun.len() - 1], it)))
    {
        precedence.add_arc(first, second);
    }
    pieces.sort_by_key(|piece| (piece.unit(shop), piece.start, !piece.is_skipped()));
    pieces.chunk_by(|a, b| a.unit(shop) == b.unit(shop)).for_each(|queue| precedence.add_queue(queue));
    let (order, jobs) = (precedence.take_order(key), 0..shop.jobs.len());
    if order.len() == jobs.len() { Ok(order) } else { Err(jobs.filter(|&job| precedence.is_stuck(job)).collect()) }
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
