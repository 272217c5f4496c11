//! An operation goes to another of its machines, at some time between its job's arrival and its present end.

use rand::RngExt;

use crate::solvers::auto::engine::{Worker, effort};
use crate::solvers::auto::graph::chains::{Graph, JOB, MACHINE, Node};
use crate::solvers::auto::graph::draft::Draft;
use crate::solvers::auto::graph::forecast::DOUBT;
use crate::solvers::auto::graph::network::Way;

/// With more operations per machine, a place on one is not sought from its beginning.
const LONG_CHAIN: usize = 40;

/// If it `exchanges`, a neighbour there takes its old place where it can, which keeps both machines as busy as before.
pub fn reassign(draft: &mut Draft, node: Node, exchanges: bool, tolerance: f64, worker: &mut Worker) -> bool {
    let (graph, network, random) = (&draft.graph, &draft.graph.network, &mut worker.random);
    let (ways, old) = (network.ways_of[node as usize].clone(), graph.way(node));
    let count = ways.end - ways.start;
    let index = ways.start + (graph.ways[node as usize] - ways.start + random.random_range(1..count)) % count;
    let (way, end) = (&network.ways[index as usize], draft.times.ends[node as usize]);
    let ready = draft.times.ends[graph.before(JOB, node) as usize].max(network.releases[node as usize]);
    let time = random.random_range(ready.min(end)..=end);
    let behind = draft.slot_at(MACHINE, node, near_on(graph, way, node), time);

    let (vacated, gap, leaves) = (graph.around(node), [behind, graph.after(MACHINE, behind)], way.unit != old.unit);
    let neighbour = Some(gap[usize::from(random.random::<bool>())])
        .filter(|&it| exchanges && leaves && old.queues && graph.is_operation(it));
    let comes_here =
        |&index: &u32| network.ways[index as usize].unit == old.unit && network.ways[index as usize].queues;
    let other = neighbour.and_then(|other| Some((other, network.ways_of[other as usize].clone().find(comes_here)?)));
    if let Some(forecast) = draft.forecast().filter(|_| leaves) {
        let rise = forecast.rise(other.map_or(gap, |(other, _)| graph.around(other)), [(node, way)].into_iter())
            + forecast.rise(vacated, other.map(|(other, way)| (other, &network.ways[way as usize])).into_iter());
        worker.spent += effort::of(5, effort::graph::FORECAST);
        if rise / DOUBT > tolerance + 1e-3 {
            return false;
        }
    }
    draft.place(node, index, behind, time)
        && other.is_none_or(|(other, way)| {
            draft.graph.set_way(other, way);
            draft.graph.relink(MACHINE, other, vacated[0]);
            draft.graph.mend_order(other)
        })
}

/// An operation on a way's machine that is close to `node` in the list, and so in time; or else that machine's head.
#[inline]
fn near_on(graph: &Graph, way: &Way, node: Node) -> Node {
    let (before, machines) =
        (graph.order[..graph.places[node as usize] as usize].iter().rev(), graph.shop.machines.len());
    let is_there = |&&other: &&Node| graph.way(other).unit == way.unit && graph.way(other).queues;
    let is_long = way.queues && graph.order.len() > LONG_CHAIN * machines;
    before.take(if is_long { 4 * machines } else { 0 }).find(is_there).map_or(graph.heads_of(way)[0], |&it| it)
}
