//! An operation passes its neighbours in one chain.

use rand::RngExt;

use crate::solvers::auto::engine::{Worker, effort};
use crate::solvers::auto::graph::chains::{Graph, MACHINE, Node};
use crate::solvers::auto::graph::edit::GraphEdit;
use crate::solvers::auto::graph::forecast::{DOUBT, Forecast};

/// Bounds a move's time where runs of one family are long.
const MOST_PASSED: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    Operations,
    /// The operation swaps places with the furthest of those that it passes.
    Swap,
    /// It passes whole runs of one family, so that none is split.
    Runs,
    /// It passes whole runs, and takes its own run along.
    RunPastRuns,
}

/// Either `node` goes ahead, or what it waits for falls back.
pub fn shift(edit: &mut GraphEdit, side: usize, node: Node, pass: Pass, tolerance: f64, worker: &mut Worker) -> bool {
    let graph = &mut edit.graph;
    let segment = &mut edit.segment;
    let random = &mut worker.random;
    let later = random.random();
    let mode_ids = 1 + (random.random::<u32>() | 1 << 12).trailing_zeros();
    let mode_ids = if random.random_ratio(1, 16) { 3 * mode_ids } else { mode_ids } + u32::from(pass == Pass::Swap);
    let node = if later { graph.before(side, node) } else { node };
    let Some((passed, around)) = gather(graph, side, node, later, pass, mode_ids, segment) else { return false };
    let furthest = segment[passed - 1];
    if pass == Pass::Swap {
        segment[..passed].rotate_right(1);
    }
    let in_order = |at: usize| segment[if later { at } else { segment.len() - 1 - at }];
    let rise = if let Some(lookahead) = &mut edit.lookahead {
        lookahead.rise(graph, &edit.times, (0..segment.len()).map(in_order), around, &mut worker.spent)
    } else if let Some(forecast) = Forecast::new(graph, &edit.times, edit.thrift).filter(|_| side == MACHINE) {
        worker.spent += effort::of(segment.len() + 1, effort::graph::FORECAST);
        forecast.rise(around, (0..segment.len()).map(in_order).map(|node| (node, graph.alternative(node)))) / DOUBT
    } else {
        0.0
    };
    let mut put = |node: Node, beyond: Node, later: bool| {
        let behind = if later { beyond } else { graph.before(side, beyond) };
        if behind != node {
            graph.relink(side, node, behind);
        }
        graph.mend_order(node)
    };
    rise <= tolerance + 1e-3
        && segment[passed..].iter().rev().all(|&moved| put(moved, furthest, later))
        && (pass != Pass::Swap || passed < 2 || put(furthest, segment[1], !later))
}

/// Lists the operations passed and then those that move, both in the direction of the move. Returns how many are
/// passed, and the nodes before and after them all.
#[inline(always)]
fn gather(
    graph: &Graph,
    side: usize,
    mut node: Node,
    later: bool,
    pass: Pass,
    mut distance: u32,
    segment: &mut Vec<Node>,
) -> Option<(usize, [Node; 2])> {
    let neighbour = |other: Node, later: bool| if later { graph.after(side, other) } else { graph.before(side, other) };
    let is_kin = |a: Node, b: Node| graph.is_operation(b) && graph.families[a as usize] == graph.families[b as usize];
    let by_runs = matches!(pass, Pass::Runs | Pass::RunPastRuns);
    let takes_kin = pass == Pass::RunPastRuns;
    if !graph.is_operation(node) {
        return None;
    }
    while takes_kin && is_kin(node, neighbour(node, later)) {
        node = neighbour(node, later);
    }
    segment.clear();
    let mut next = neighbour(node, later);
    while graph.is_operation(next) && distance > 0 && segment.len() < MOST_PASSED {
        segment.push(next);
        distance -= u32::from(!(by_runs && is_kin(next, neighbour(next, later))));
        next = neighbour(next, later);
    }
    let passed = segment.len();
    let mut back = neighbour(node, !later);
    while takes_kin && is_kin(node, back) && segment.len() < 2 * MOST_PASSED {
        segment.push(back);
        back = neighbour(back, !later);
    }
    segment[passed..].reverse();
    segment.push(node);
    (passed > 0).then_some((passed, if later { [back, next] } else { [next, back] }))
}
