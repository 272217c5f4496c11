//! An operation goes to another of its machines, at some time between its job's arrival and its present end.

use rand::RngExt;

use crate::solvers::auto::engine::{Worker, effort};
use crate::solvers::auto::graph::chains::{Graph, JOB, MACHINE, Node};
use crate::solvers::auto::graph::edit::GraphEdit;
use crate::solvers::auto::graph::forecast::DOUBT;
use crate::solvers::auto::graph::network::Alternative;

/// With more operations per machine than this, the search for a place does not start at the machine's first operation.
const LONG_CHAIN: usize = 40;

/// Moves an operation to another machine. If it `exchanges`, a neighbour there takes its old place where possible,
/// which keeps both machines as busy as before.
pub fn reassign(edit: &mut GraphEdit, node: Node, exchanges: bool, tolerance: f64, worker: &mut Worker) -> bool {
    let graph = &edit.graph;
    let network = &edit.graph.network;
    let random = &mut worker.random;
    let alternatives = network.alternatives_of[node as usize].clone();
    let old = graph.alternative(node);
    let count = alternatives.end - alternatives.start;
    let index = alternatives.start
        + (graph.alternatives[node as usize] - alternatives.start + random.random_range(1..count)) % count;
    let alternative = &network.alternatives[index as usize];
    let end = edit.times.ends[node as usize];
    let ready = edit.times.ends[graph.before(JOB, node) as usize].max(network.releases[node as usize]);
    let time = random.random_range(ready.min(end)..=end);
    let behind = edit.slot_at(MACHINE, node, near_on(graph, alternative, node), time);

    let vacated = graph.around(node);
    let gap = [behind, graph.after(MACHINE, behind)];
    let leaves = alternative.unit != old.unit;
    let neighbour = Some(gap[usize::from(random.random::<bool>())])
        .filter(|&it| exchanges && leaves && old.queues && graph.is_operation(it));
    let comes_here = |&index: &u32| {
        network.alternatives[index as usize].unit == old.unit && network.alternatives[index as usize].queues
    };
    let other =
        neighbour.and_then(|other| Some((other, network.alternatives_of[other as usize].clone().find(comes_here)?)));
    if let Some(forecast) = edit.forecast().filter(|_| leaves) {
        let rise = forecast
            .rise(other.map_or(gap, |(other, _)| graph.around(other)), [(node, alternative)].into_iter())
            + forecast.rise(
                vacated,
                other.map(|(other, alternative)| (other, &network.alternatives[alternative as usize])).into_iter(),
            );
        worker.spent += effort::of(5, effort::graph::FORECAST);
        if rise / DOUBT > tolerance + 1e-3 {
            return false;
        }
    }
    edit.place(node, index, behind, time)
        && other.is_none_or(|(other, alternative)| {
            edit.graph.set_alternative(other, alternative);
            edit.graph.relink(MACHINE, other, vacated[0]);
            edit.graph.mend_order(other)
        })
}

/// An operation on an alternative's machine that is close to `node` in the list, and so in time. Without one, that
/// machine's head.
#[inline]
fn near_on(graph: &Graph, alternative: &Alternative, node: Node) -> Node {
    let before = graph.order[..graph.places[node as usize] as usize].iter().rev();
    let machines = graph.shop.machines.len();
    let is_there =
        |&&other: &&Node| graph.alternative(other).unit == alternative.unit && graph.alternative(other).queues;
    let is_long = alternative.queues && graph.order.len() > LONG_CHAIN * machines;
    before.take(if is_long { 4 * machines } else { 0 }).find(is_there).map_or(graph.heads_of(alternative)[0], |&it| it)
}
