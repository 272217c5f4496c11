//! Tabu search for the makespan. A move may not restore an order of two operations, or a mode, that a recent move gave
//! up.

use crate::solvers::auto::engine::{Context, Goal, Scored, Worker};
use rand::RngExt;

use super::chains::Node;
use super::neighbourhood::{Move, Neighbourhood};
use crate::model::{Feature, Plan, Shop, Time};

/// Where path lengths are plain sums, so that heads and tails can price a move.
pub fn suits_tabu_search(shop: &Shop) -> bool {
    shop.is_plain_but_for(&[Feature::Releases, Feature::Alternatives])
}

/// For each hashed pair, the iteration until which it is forbidden. A collision only forbids one move too many.
struct TabuList(Vec<u32>);

impl TabuList {
    const BITS: u32 = 13;

    /// A pair of nodes is an order; a node paired with the complement of a mode is an assignment.
    #[inline]
    fn slot(first: Node, second: u32) -> usize {
        ((u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - Self::BITS)) as usize
    }

    #[inline]
    fn forbids(&self, path: &[Node], step: Move, now: u32) -> bool {
        let is_tabu = |first, second| self.0[Self::slot(first, second)] > now;
        match step {
            Move::Shift { from, to, .. } if from < to => {
                path[from + 1..=to].iter().any(|&other| is_tabu(other, path[from]))
            }
            Move::Shift { from, to, .. } => path[to..from].iter().any(|&other| is_tabu(path[from], other)),
            Move::Reassign { node, mode, .. } => is_tabu(node, !mode),
        }
    }

    fn forbid_undoing(&mut self, graph: &Neighbourhood, step: Move, until: u32) {
        let (path, mut forbid) = (&graph.path, |first, second| self.0[Self::slot(first, second)] = until);
        match step {
            Move::Shift { from, to, .. } if from < to => {
                path[from + 1..=to].iter().for_each(|&other| forbid(path[from], other))
            }
            Move::Shift { from, to, .. } => path[to..from].iter().for_each(|&other| forbid(other, path[from])),
            Move::Reassign { node, .. } => forbid(node, !graph.graph.modes[node as usize]),
        }
    }
}

pub fn tabu_search(context: &Context, goal: &Goal, start: &Plan, worker: &mut Worker) -> Scored {
    let shop = context.shop;
    let (mut current, mut tabu) = (Neighbourhood::new(shop, start), TabuList(vec![0; 1 << TabuList::BITS]));
    let (mut best, mut least) = (start.clone(), current.makespan);
    let is_flexible = shop.has(Feature::Alternatives);
    let bound = goal.least_makespan(shop);
    let tenure = 4 + (shop.jobs.len() / shop.machines.len()).min(10) as u32;
    let mut next_showing = 0;

    for iteration in 0u32.. {
        if iteration.is_multiple_of(128) {
            current.sort_by_time();
        }
        if least <= bound || !worker.spend(std::mem::take(&mut current.effort)) {
            break;
        }
        current.trace_path(&mut worker.random);
        let (mut chosen, mut ties, mut fallback, mut forbidden) = ((Time::MAX, None), 0, None, 0);
        let mut consider = |current: &Neighbourhood, step: Move, estimate: Time| {
            if estimate > chosen.0 {
                return;
            }
            if estimate >= least && tabu.forbids(&current.path, step, iteration) {
                forbidden += 1;
                if chosen.1.is_none() && worker.random.random_ratio(1, forbidden) {
                    fallback = Some(step);
                }
                return;
            }
            ties = if estimate < chosen.0 { 1 } else { ties + 1 };
            if ties == 1 || worker.random.random_ratio(1, ties) {
                chosen = (estimate, Some(step));
            }
        };
        current.shifts(&mut consider);
        if is_flexible {
            current.reassignments(&mut consider);
        }
        let Some(step) = chosen.1.or(fallback) else { continue };
        let tenure = if matches!(step, Move::Reassign { .. }) { 2 * tenure } else { tenure };
        let until = iteration + tenure + worker.random.random_range(0..=tenure);
        tabu.forbid_undoing(&current, step, until);
        worker.evaluations += 1;
        // Where the cheap test missed a cycle, any other move ends the deadlock.
        if !current.apply(step) {
            fallback.into_iter().for_each(|step| _ = current.apply(step));
        }
        if current.makespan < least {
            least = current.makespan;
            current.graph.write_steps(&mut best);
            if worker.spent >= next_showing {
                next_showing = worker.spent + 50_000_000;
                context.publish(&context.score(best.clone()));
            }
        }
    }
    best.holds.clear();
    goal.conclude(context, best, worker)
}
