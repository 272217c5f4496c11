//! Moves that draw a time, and give work the places that go with it.

use rand::RngExt;

use crate::simulation::Random;
use crate::solvers::auto::engine::holds;
use crate::solvers::auto::graph::chains::{JOB, MACHINE, Node};
use crate::solvers::auto::graph::draft::Draft;

/// Moves all of a job by the same time, since one operation alone gains nothing while the others hold it.
pub fn shift_job(draft: &mut Draft, job: usize, random: &mut Random) -> bool {
    const MOST_OPERATIONS: usize = 50;
    let (graph, reach) = (&draft.graph, draft.context.typical_duration << random.random_range(0..4));
    let by = random.random_range(-reach..=reach);
    let may_move = |&node: &Node| graph.is_within_limits(node) && graph.shop.operations[node as usize].fixed.is_none();
    let mut nodes: Vec<Node> = graph.chain(JOB, graph.job_head(job)).filter(may_move).take(MOST_OPERATIONS).collect();
    if by > 0 {
        nodes.reverse();
    }
    for node in nodes {
        let time = draft.times.ends[node as usize] - draft.graph.durations[node as usize] / 2 + by;
        let behind = draft.slot_at(MACHINE, node, node, time);
        if behind != draft.graph.before(MACHINE, node) {
            draft.graph.relink(MACHINE, node, behind);
            if !draft.graph.mend_order(node) {
                return false;
            }
        }
    }
    !draft.graph.touched.is_empty()
}

/// In an open shop, moves an operation in both its chains to any time within its job's stay.
pub fn place_anytime(draft: &mut Draft, node: Node, random: &mut Random) -> bool {
    let last = draft.times.outcome.completions[draft.graph.job(node)] + draft.context.typical_duration;
    let time = random.random_range(draft.context.shop.origin.min(last)..=last);
    draft.place(node, draft.graph.ways[node as usize], draft.slot_at(MACHINE, node, node, time), time)
}

/// Holds a job for another completion.
pub fn move_target(draft: &mut Draft, job: usize, random: &mut Random) -> bool {
    let (old, completion) = (draft.times.targets[job], draft.times.outcome.completions[job]);
    draft.times.targets[job] = holds::moved_target(draft.context, job, old, completion, random);
    draft.old_target = Some((job, old));
    draft.graph.touched.push(draft.graph.before(JOB, draft.graph.job_head(job)));
    draft.times.targets[job] != old
}
