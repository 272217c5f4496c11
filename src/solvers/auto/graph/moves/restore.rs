//! An operation goes back to the machine and the place that it has in the baseline.

use rand::RngExt;

use crate::model::UnitId;
use crate::simulation::Random;
use crate::solvers::auto::graph::chains::{MACHINE, Node, operation_of};
use crate::solvers::auto::graph::edit::GraphEdit;
use crate::solvers::auto::graph::focus::any_node;

/// How many operations are drawn in search of one that differs from the baseline.
const LOOKS: usize = 20;

pub fn restore(edit: &mut GraphEdit, random: &mut Random) -> bool {
    let Some((node, alternative, behind)) = way_back(edit, random) else { return false };
    edit.place(node, alternative, behind, edit.times.ends[behind as usize])
}

/// Finds an operation that is on another machine than in the baseline, or out of order with a neighbour. Returns it
/// with its old alternative, and the node that it followed there.
fn way_back(edit: &GraphEdit, random: &mut Random) -> Option<(Node, u32, Node)> {
    let graph = &edit.graph;
    let baseline = edit.context.shop.baseline.as_deref()?;
    let place_of = |node: Node| baseline.places.get(node as usize).copied().flatten();
    let start_on = |unit: Option<UnitId>, node: Node| place_of(node).filter(|it| it.unit == unit).map(|it| it.start);
    let has_strayed = |&node: &Node| {
        place_of(node).filter(|it| it.counts && graph.shop.operations[operation_of(node)].fixed.is_none()).is_some_and(
            |place| {
                let [before, after] = graph.around(node).map(|other| start_on(place.unit, other));
                place.unit != Some(graph.alternative(node).unit)
                    || before > Some(place.start)
                    || after.is_some_and(|it| it < place.start)
            },
        )
    };
    let node = (0..LOOKS).map(|_| any_node(edit, random)).find(has_strayed)?;
    let place = place_of(node)?;
    let alternatives = &graph.network.alternatives;
    let alternative = graph.network.alternatives_of[node as usize]
        .clone()
        .find(|&alternative| Some(alternatives[alternative as usize].unit) == place.unit)?;
    let head = graph.heads_of(&alternatives[alternative as usize])[0];
    let others = || graph.chain(MACHINE, head).filter_map(|other| Some((start_on(place.unit, other)?, other)));
    let before = others().filter(|it| it.0 < place.start).max().map(|it| it.1);
    let after = others().filter(|it| it.0 > place.start).min().map(|it| graph.before(MACHINE, it.1));
    let behind = if random.random() { before.or(after) } else { after.or(before) }.unwrap_or(head);
    (behind != node).then_some((node, alternative, behind))
}
