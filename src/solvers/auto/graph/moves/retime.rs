//! Moves that draw a time, and give work the places that go with it.

use rand::RngExt;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use crate::model::JobId;
use crate::model::{Feature, Shop};
use crate::simulation::Random;
use crate::solvers::auto::engine::holds;
use crate::solvers::auto::graph::chains::{JOB, MACHINE, Node, operation_of};
use crate::solvers::auto::graph::edit::GraphEdit;

/// Moves all of a job by the same time, since one operation alone gains nothing while the others hold it.
pub fn shift_job(edit: &mut GraphEdit, job: JobId, random: &mut Random) -> bool {
    const MOST_OPERATIONS: usize = 50;
    let graph = &edit.graph;
    let reach =
        edit.context.typical_duration << random.random_range(0..if edit.times.alignment.is_some() { 5 } else { 4 });
    let by = random.random_range(-reach..=reach);
    let may_move =
        |&node: &Node| graph.is_within_limits(node) && graph.shop.operations[operation_of(node)].fixed.is_none();
    let jobs = chain_of_jobs(graph.shop, job, MOST_OPERATIONS, random);
    let operations = jobs.into_iter().flat_map(|job| graph.chain(JOB, graph.job_head(job)));
    let mut nodes: Vec<Node> = operations.filter(may_move).take(MOST_OPERATIONS).collect();
    if by > 0 {
        nodes.reverse();
    }
    for node in nodes {
        let time = edit.times.ends[node as usize] - edit.graph.durations[node as usize] / 2 + by;
        let behind = edit.slot_at(MACHINE, node, node, time);
        if behind != edit.graph.before(MACHINE, node) {
            edit.graph.relink(MACHINE, node, behind);
            if !edit.graph.mend_order(node) {
                return false;
            }
        }
    }
    !edit.graph.touched.is_empty()
}

/// The job, and a chain of the jobs that it comes `after` or that come after it, or both, in their order.
fn chain_of_jobs(shop: &Shop, job: JobId, most: usize, random: &mut Random) -> SmallVec<[JobId; 16]> {
    let mut chain = SmallVec::from_slice(&[job]);
    if shop.has(Feature::After) {
        let sides = random.random_range(1..4);
        while let Some(&earlier) =
            shop.jobs[chain[0]].after.choose(random).filter(|_| sides & 1 != 0 && 2 * chain.len() < most)
        {
            chain.insert(0, earlier);
        }
        while let Some(&later) =
            shop.jobs[chain[chain.len() - 1]].followers.choose(random).filter(|_| sides & 2 != 0 && chain.len() < most)
        {
            chain.push(later);
        }
    }
    chain
}

/// In an open shop, moves an operation in both its chains to any time within its job's stay.
pub fn place_anytime(edit: &mut GraphEdit, node: Node, random: &mut Random) -> bool {
    let last = edit.times.outcome.completions[edit.graph.job(node)] + edit.context.typical_duration;
    let time = random.random_range(edit.context.shop.origin.min(last)..=last);
    edit.place(node, edit.graph.alternatives[node as usize], edit.slot_at(MACHINE, node, node, time), time)
}

/// Holds a job for another completion.
pub fn move_target(edit: &mut GraphEdit, job: JobId, random: &mut Random) -> bool {
    let old = edit.times.targets[job];
    let completion = edit.times.outcome.completions[job];
    edit.times.targets[job] = match edit.times.alignment.is_some() {
        true => holds::moved_late_target(edit.context, job, old, completion, random),
        false => holds::moved_target(edit.context, job, old, completion, random),
    };
    edit.old_target = Some((job, old));
    edit.graph.touched.push(edit.graph.before(JOB, edit.graph.job_head(job)));
    edit.times.targets[job] != old
}
