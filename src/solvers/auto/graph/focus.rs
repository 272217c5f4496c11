//! Which operation the annealer moves next: mostly one that holds up a job which the goal wants sooner.

use rand::RngExt;

use super::chains::{JOB, MACHINE, Node, operation_of};
use super::delay_costs::MarginalDelayCosts;
use super::edit::GraphEdit;
use crate::model::{Objective, ShopKind};
use crate::simulation::Random;
use crate::solvers::auto::engine::{Context, Goal, Worker, effort};

const LONGEST_PATH: usize = 300;
/// How many operations are drawn on average before another path is traced.
const DRAWS_PER_PATH: u32 = 12;

/// Delay costs say nothing of early jobs, so in an aligned plan one in so many draws ignores them.
const DRAWS_PER_EARLY_JOB: u32 = 10;

pub struct Focus {
    /// Operations of a critical path, each with the chain in which it waits for its predecessor.
    pub path: Vec<(Node, usize)>,
    /// Percent of the draws that ignore critical paths.
    blind_share: u32,
}

impl Focus {
    pub fn new(context: &Context) -> Self {
        // With random durations any path may turn out critical, and early jobs have none.
        let is_vague = context.samples.is_some() || context.task.objectives.contains(&Objective::EarlinessTardiness);
        Self { path: Vec::new(), blind_share: if is_vague { 30 } else { 10 } }
    }

    /// An operation, and the chain in which it should wait less.
    #[inline]
    pub fn draw(&mut self, edit: &GraphEdit, goal: &Goal, worker: &mut Worker) -> (Node, usize) {
        let random = &mut worker.random;
        let is_open = edit.context.shop.kind == ShopKind::Open;
        if let Some(delay_costs) = edit.times.delay_costs.as_ref().filter(|_| edit.times.outcome.violation == 0) {
            let is_blind = edit.times.alignment.is_some() && random.random_ratio(1, DRAWS_PER_EARLY_JOB);
            let node = if is_blind { any_node(edit, random) } else { pressed_node(edit, delay_costs, random) };
            let waits_for_job = is_open && delay_costs.holders[node as usize] == edit.graph.before(JOB, node);
            return (node, if waits_for_job { JOB } else { MACHINE });
        }
        let is_blind = random.random_range(0..100) < self.blind_share;
        if !is_blind && (self.path.is_empty() || random.random_ratio(1, DRAWS_PER_PATH)) {
            self.trace_path(edit, goal, random);
            worker.spent += effort::of(self.path.len() + edit.context.shop.jobs.len() / 16, effort::graph::PATH_STEP);
        }
        if is_blind || self.path.is_empty() {
            (any_node(edit, random), if is_open && random.random() { JOB } else { MACHINE })
        } else {
            self.path[random.random_range(0..self.path.len())]
        }
    }

    fn trace_path(&mut self, edit: &GraphEdit, goal: &Goal, random: &mut Random) {
        let graph = &edit.graph;
        let times = &edit.times;
        let shop = edit.context.shop;
        self.path.clear();
        let last = if times.outcome.violation > 0 {
            let first = random.random_range(0..graph.order.len());
            (first..graph.order.len()).chain(0..first).find(|&at| times.extras[at].violation > 0).map(|at| at as Node)
        } else {
            goal.pick_job(shop, &times.outcome, random).map(|job| graph.before(JOB, graph.job_head(job)))
        };
        let (Some(mut node), ties_to_machine) = (last, random.random::<bool>()) else { return };
        while graph.is_operation(node) && self.path.len() < LONGEST_PATH {
            let operation = &shop.operations[operation_of(node)];
            let [on_machine, mut in_job, _] = graph.links[node as usize].before;
            if !graph.is_operation(in_job) {
                let lasts = shop.jobs[operation.job].after.iter().map(|&job| graph.before(JOB, graph.job_head(job)));
                in_job = lasts.max_by_key(|&last| times.ends[last as usize]).unwrap_or(in_job);
            }
            let job_ready = times.ends[in_job as usize] + operation.transfer;
            let machine_ready = times.ends[on_machine as usize] + times.extras[node as usize].setup;
            let side = if (machine_ready, ties_to_machine) > (job_ready, false) { MACHINE } else { JOB };
            let has_choice = side == MACHINE || shop.kind == ShopKind::Open || operation.modes.len() > 1;
            self.path.extend((has_choice && graph.is_within_limits(node)).then_some((node, side)));
            if machine_ready.max(job_ready) < operation.earliest
                || (graph.places[node as usize] as usize) < graph.limits.start
            {
                break;
            }
            node = if side == MACHINE { on_machine } else { in_job };
        }
    }
}

#[inline]
pub fn any_node(edit: &GraphEdit, random: &mut Random) -> Node {
    let limits = &edit.graph.limits;
    edit.graph.order[random.random_range(limits.start as u32..limits.end as u32) as usize]
}

/// Draws two operations, and returns the one with the higher marginal delay cost. The first is drawn again a few times
/// while its cost is 0.
#[inline]
fn pressed_node(edit: &GraphEdit, delay_costs: &MarginalDelayCosts, random: &mut Random) -> Node {
    const TRIES: usize = 5;
    let total = |node: Node| delay_costs.total[node as usize];
    let second = any_node(edit, random);
    let first = (0..TRIES).map(|_| any_node(edit, random)).find(|&node| total(node) > 0.0);
    first.filter(|&first| total(first) >= total(second)).unwrap_or(second)
}
