//! Which supply each operation of a schedule takes its material from, first in, first out.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::model::{Amount, Feature, OperationId, Schedule, ScheduledOperation, Shop, Time, first_parts};

/// A part of one operation's output that another takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peg {
    pub material: usize,
    pub maker: OperationId,
    pub amount: Amount,
    /// The end of the maker.
    pub made_at: Time,
}

/// For each operation of a schedule, the made material that it takes. It is empty in a shop that makes none.
#[derive(Default)]
pub struct Pegging {
    pegs: Vec<Vec<Peg>>,
    /// For each taker and material, when the last of what it takes has come.
    complete: HashMap<(OperationId, usize), Time>,
}

/// What is left of the stock, of a receipt, or of an operation's output.
#[derive(Clone, Copy)]
struct Remainder {
    at: Time,
    maker: Option<OperationId>,
    amount: Amount,
}

impl Pegging {
    pub fn new(shop: &Shop, schedule: &Schedule) -> Self {
        if !shop.has(Feature::Production) {
            return Self::default();
        }
        let mut remainders = supplies(shop, schedule);
        let firsts = first_parts(shop, &schedule.operations);
        let is_first = |scheduled: &&ScheduledOperation| {
            firsts[scheduled.operation].is_some_and(|it| std::ptr::eq(it, *scheduled))
        };
        let mut takers: Vec<_> = schedule.operations.iter().filter(is_first).collect();
        takers.sort_by_key(|scheduled| scheduled.start);
        let mut complete = HashMap::new();
        let mut pegs = vec![Vec::new(); shop.operations.len()];
        for (taker, mode) in takers.into_iter().filter_map(|it| Some((it.operation, it.mode(shop)?))) {
            for &(material, amount) in &shop.flows_of(mode).consumes {
                take(&mut remainders[material], amount, |from, amount| {
                    complete.insert((taker, material), from.at);
                    pegs[taker].extend(from.maker.map(|maker| Peg { material, maker, amount, made_at: from.at }));
                });
            }
        }
        Self { pegs, complete }
    }

    /// They are sorted by material, and then by time.
    pub fn of(&self, taker: OperationId) -> &[Peg] {
        self.pegs.get(taker.index()).map_or(&[], Vec::as_slice)
    }

    /// When the last of what an operation takes of a made material has come.
    pub fn complete_at(&self, taker: OperationId, material: usize) -> Time {
        self.complete.get(&(taker, material)).copied().unwrap_or(0)
    }
}

/// For each made material, all its supplies with the first to come last.
fn supplies(shop: &Shop, schedule: &Schedule) -> Vec<Vec<Remainder>> {
    let mut all = vec![Vec::new(); shop.materials.len()];
    let mut lasts = vec![None::<&ScheduledOperation>; shop.operations.len()];
    for scheduled in &schedule.operations {
        let last = &mut lasts[scheduled.operation];
        *last = last.filter(|last| last.end >= scheduled.end).or(Some(scheduled));
    }
    for (last, mode) in lasts.into_iter().flatten().filter_map(|last| Some((last, last.mode(shop)?))) {
        for &(material, amount) in &shop.flows_of(mode).produces {
            all[material].push(Remainder { at: last.end, maker: Some(last.operation), amount });
        }
    }
    for (remainders, material) in all.iter_mut().zip(&shop.materials).filter(|entry| entry.1.is_made) {
        let receipts = material.receipts().filter(|&(_, amount)| amount > 0);
        remainders.extend(receipts.map(|(at, amount)| Remainder { at, maker: None, amount }));
        remainders.sort_by_key(|remainder| Reverse((remainder.at, remainder.maker)));
        let issued = -material.supplied[0].1;
        take(remainders, issued, |_, _| {});
    }
    all
}

/// Takes an amount from the first remainders, and tells `each` of every part.
fn take(remainders: &mut Vec<Remainder>, mut wanted: Amount, mut each: impl FnMut(Remainder, Amount)) {
    while let Some(first) = remainders.last_mut().filter(|_| wanted > 0) {
        let part = wanted.min(first.amount);
        each(*first, part);
        wanted -= part;
        first.amount -= part;
        remainders.pop_if(|first| first.amount == 0);
    }
}
