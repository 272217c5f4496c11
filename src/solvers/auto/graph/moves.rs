//! The annealer's moves on the graph. Most are drawn from the critical path of a job that the goal wants done sooner.

use crate::solvers::auto::engine::{Context, Goal, Walk, Worker, effort, holds};
use rand::RngExt;

use super::chains::{Graph, JOB, MACHINE, Node};
use super::lookahead::Lookahead;
use super::times::Times;
use crate::model::{Outcome, Plan, ShopKind, Time};
use crate::simulation::Random;

pub struct GraphWalk<'a> {
    context: &'a Context<'a>,
    graph: Graph<'a>,
    times: Times,
    lookahead: Option<Lookahead>,
    segment: Vec<Node>,
    /// Operations of a critical path, each with the chain in which it waits for its predecessor.
    path: Vec<(Node, usize)>,
    old_target: Option<(usize, Time)>,
    commits: usize,
    /// Percent of the moves that ignore critical paths, and that move a whole job.
    blind_share: u32,
    job_share: u32,
}

/// Roughly, and without any simulation.
pub fn effort_per_move(context: &Context, goal: &Goal) -> u64 {
    let size = context.shop.operations.len() as u64;
    match (Times::can_sweep(context.shop), Lookahead::suits(context, goal)) {
        (_, true) => 120 + size / 2,
        (true, _) => 200 + 2 * size,
        _ => 300 + 5 * size,
    }
}

impl<'a> GraphWalk<'a> {
    pub fn new(context: &'a Context<'a>, goal: &Goal, plan: &Plan) -> Self {
        let graph = Graph::new(context.shop, plan);
        let times = Times::new(context, goal, &graph, holds::targets(context.shop, plan));
        let minds_earliness = context.task.objectives.contains(&crate::model::Objective::EarlinessTardiness);
        // With random durations any path may turn out critical, and early jobs have none.
        let blind_share = if context.samples.is_some() || minds_earliness { 30 } else { 10 };
        let lookahead = Lookahead::suits(context, goal).then(|| Lookahead::new(&graph, &times, context.grain));
        let job_share = if lookahead.is_some() { 4 } else { 12 };
        let mut walk = Self {
            context,
            graph,
            times,
            lookahead,
            segment: Vec::new(),
            path: Vec::new(),
            old_target: None,
            commits: 0,
            blind_share,
            job_share,
        };
        if walk.times.outcome.overrun == 0 {
            walk.sort_by_time();
        }
        walk
    }

    /// Moves stay local, and short to mend, while the list follows the clock.
    fn sort_by_time(&mut self) {
        let ends = &self.times.ends;
        self.graph.sort_order(|node| ends[node as usize]);
    }

    fn trace_path(&mut self, goal: &Goal, random: &mut Random) {
        let (graph, times, shop) = (&self.graph, &self.times, self.context.shop);
        self.path.clear();
        let last = if times.outcome.overrun > 0 {
            let first = random.random_range(0..graph.order.len());
            (first..graph.order.len()).chain(0..first).find(|&at| times.extras[at].1 > 0).map(|at| at as Node)
        } else {
            goal.pick_job(shop, &times.outcome, random).map(|job| graph.before(JOB, graph.job_head(job)))
        };
        let Some(mut node) = last else { return };
        while graph.is_operation(node) && self.path.len() < 300 {
            let (operation, before) = (&shop.operations[node as usize], graph.links[node as usize].before);
            let mut in_job = before[JOB];
            if !graph.is_operation(in_job) {
                let lasts = shop.jobs[operation.job].after.iter().map(|&job| graph.before(JOB, graph.job_head(job)));
                in_job = lasts.max_by_key(|&last| times.ends[last as usize]).unwrap_or(in_job);
            }
            let job_ready = times.ends[in_job as usize] + operation.transfer;
            let machine_ready = times.ends[before[MACHINE] as usize] + times.extras[node as usize].0;
            let side = if (machine_ready, self.commits % 2) > (job_ready, 0) { MACHINE } else { JOB };
            if side == MACHINE || shop.kind == ShopKind::Open || operation.modes.len() > 1 {
                self.path.push((node, side));
            }
            if machine_ready.max(job_ready) < operation.earliest {
                break;
            }
            node = if side == MACHINE { before[MACHINE] } else { in_job };
        }
    }

    /// Moves `node` up to `steps` places along one chain, unless that is seen to cost more than `tolerance`.
    fn shift(&mut self, side: usize, node: Node, later: bool, steps: u32, tolerance: f64, effort: &mut u64) -> bool {
        let (graph, segment) = (&mut self.graph, &mut self.segment);
        let step = |other: Node| if later { graph.after(side, other) } else { graph.before(side, other) };
        let passed = std::iter::successors(Some(step(node)), |&other| Some(step(other)));
        segment.clear();
        segment.extend(passed.take_while(|&other| graph.is_operation(other)).take(steps as usize));
        let Some(&furthest) = segment.last() else { return false };
        let around =
            if later { [graph.before(side, node), step(furthest)] } else { [step(furthest), graph.after(side, node)] };
        if let Some(lookahead) = &mut self.lookahead {
            segment.push(node);
            if !later {
                segment.reverse();
            }
            if lookahead.rise(graph, &self.times, segment, around, effort) > tolerance + 1e-3 {
                return false;
            }
        }
        graph.relink(side, node, if later { furthest } else { around[0] });
        graph.mend_order(node)
    }

    /// The node of a chain behind which `node` belongs if it is to be under way at `time`. The search begins at `near`.
    fn slot_at(&self, side: usize, node: Node, near: Node, time: Time) -> Node {
        let graph = &self.graph;
        let middle = |other: Node| self.times.ends[other as usize] - graph.durations[other as usize] / 2;
        let mut behind = near;
        while graph.is_operation(behind) && middle(behind) > time {
            behind = graph.before(side, behind);
        }
        while let next = graph.after(side, behind)
            && graph.is_operation(next)
            && middle(next) <= time
        {
            behind = next;
        }
        if behind == node { graph.before(side, node) } else { behind }
    }

    /// Puts `node` on the machine of `mode`, and in an open shop among its job's operations too, at about `time`.
    fn place_at(&mut self, node: Node, mode: u32, time: Time) -> bool {
        let is_same = mode == self.graph.modes[node as usize];
        let behind = self.slot_at(MACHINE, node, if is_same { node } else { self.graph.machine_head(mode) }, time);
        self.graph.set_mode(node, mode);
        self.graph.relink(MACHINE, node, behind);
        if self.context.shop.kind == ShopKind::Open {
            self.graph.relink(JOB, node, self.slot_at(JOB, node, node, time));
        }
        self.graph.mend_order(node)
    }

    /// Moves `node` to another of its machines, sometimes in exchange for a neighbour there.
    fn reassign(&mut self, node: Node, random: &mut Random) -> bool {
        let (shop, old) = (self.context.shop, self.graph.modes[node as usize] as usize);
        let modes = shop.operations[node as usize].modes.clone();
        let mode = modes.start + (old - modes.start + random.random_range(1..modes.len())) % modes.len();
        let ready = self.times.ends[self.graph.before(JOB, node) as usize].max(shop.operations[node as usize].earliest);
        let (end, vacated) = (self.times.ends[node as usize], self.graph.before(MACHINE, node));
        if !self.place_at(node, mode as u32, random.random_range(ready.min(end)..=end)) {
            return false;
        }
        let links = self.graph.links[node as usize];
        let other = if random.random() { links.before[MACHINE] } else { links.after[MACHINE] };
        let exchanges = random.random() && self.graph.is_operation(other) && shop.modes[old].occupies;
        match exchanges.then(|| shop.mode_on(other as usize, shop.modes[old].machine)).flatten() {
            Some(mode) if shop.modes[mode].occupies => {
                self.graph.set_mode(other, mode as u32);
                self.graph.relink(MACHINE, other, vacated);
                self.graph.mend_order(other)
            }
            _ => true,
        }
    }

    /// Moves all of a job by the same time, since one operation alone gains nothing while the others hold it.
    fn shift_job(&mut self, job: usize, random: &mut Random) -> bool {
        let reach = self.context.typical_duration << random.random_range(0..4);
        let by = random.random_range(-reach..=reach);
        let mut nodes: Vec<Node> = self.graph.chain(JOB, self.graph.job_head(job)).take(50).collect();
        if by > 0 {
            nodes.reverse();
        }
        for node in nodes.into_iter().filter(|&node| self.context.shop.operations[node as usize].fixed.is_none()) {
            let time = self.times.ends[node as usize] - self.graph.durations[node as usize] / 2 + by;
            let behind = self.slot_at(MACHINE, node, node, time);
            if behind != self.graph.before(MACHINE, node) {
                self.graph.relink(MACHINE, node, behind);
                if !self.graph.mend_order(node) {
                    return false;
                }
            }
        }
        !self.graph.touched.is_empty()
    }

    fn move_target(&mut self, random: &mut Random) -> bool {
        let job = random.random_range(0..self.context.shop.jobs.len());
        let (old, completion) = (self.times.targets[job], self.times.outcome.completions[job]);
        self.times.targets[job] = holds::moved_target(self.context, job, old, completion, random);
        self.old_target = Some((job, old));
        self.graph.touched.push(self.graph.before(JOB, self.graph.job_head(job)));
        self.times.targets[job] != old
    }

    fn draw_move(&mut self, goal: &Goal, tolerance: f64, worker: &mut Worker) -> bool {
        let (shop, random) = (self.context.shop, &mut worker.random);
        if self.context.may_hold && random.random_ratio(1, 5) {
            return self.move_target(random);
        }
        let is_blind = random.random_range(0..100) < self.blind_share;
        if !is_blind && (self.path.is_empty() || random.random_ratio(1, 12)) {
            self.trace_path(goal, random);
            worker.spent += effort::of(self.path.len() + shop.jobs.len() / 16, effort::graph::PATH_STEP);
        }
        let (node, side) = if is_blind || self.path.is_empty() {
            let side = if shop.kind == ShopKind::Open && random.random() { JOB } else { MACHINE };
            (random.random_range(0..shop.operations.len()) as Node, side)
        } else {
            self.path[random.random_range(0..self.path.len())]
        };
        let is_stuck = side == JOB && shop.kind != ShopKind::Open;
        if shop.operations[node as usize].modes.len() > 1 && (is_stuck || random.random_ratio(2, 5)) {
            return self.reassign(node, random);
        }
        let steps = 1 + (random.random::<u32>() | 1 << 12).trailing_zeros();
        let steps = if random.random_ratio(1, 16) { 3 * steps } else { steps };
        match random.random_range(0..100) {
            share if share < self.job_share => self.shift_job(self.graph.job(node), random),
            70.. if shop.kind == ShopKind::Open => {
                let span = self.times.outcome.completions[self.graph.job(node)] + self.context.typical_duration;
                self.place_at(node, self.graph.modes[node as usize], random.random_range(shop.origin.min(span)..=span))
            }
            share if share % 2 == 0 => self.shift(side, node, false, steps, tolerance, &mut worker.spent),
            _ => {
                let blocker = self.graph.before(side, node);
                self.graph.is_operation(blocker) && self.shift(side, blocker, true, steps, tolerance, &mut worker.spent)
            }
        }
    }

    fn restore_graph(&mut self) {
        self.graph.undo();
        if let Some((job, target)) = self.old_target.take() {
            self.times.targets[job] = target;
        }
    }
}

impl Walk for GraphWalk<'_> {
    fn propose(&mut self, goal: &Goal, tolerance: f64, worker: &mut Worker) -> bool {
        let is_possible = self.draw_move(goal, tolerance, worker);
        worker.spent += effort::graph::MOVE + effort::graph::CHANGE * self.graph.changes();
        if !is_possible {
            self.restore_graph();
            return false;
        }
        worker.evaluations += 1;
        worker.spent += effort::graph::TIMED_MOVE;
        let is_tolerable = self.times.update(&self.graph, &self.graph.touched, tolerance, &mut worker.spent);
        if !is_tolerable {
            self.undo();
        }
        is_tolerable
    }

    fn commit(&mut self) {
        self.graph.commit();
        self.times.commit();
        self.path.clear();
        self.lookahead.iter_mut().for_each(|lookahead| lookahead.is_stale = true);
        self.old_target = None;
        self.commits += 1;
        if self.commits.is_multiple_of(self.graph.order.len().max(32)) && self.times.outcome.overrun == 0 {
            self.sort_by_time();
        }
        debug_assert!(self.graph.order.len() > 40 || self.agrees_with_timer(), "a move's times are wrong");
    }

    fn undo(&mut self) {
        self.restore_graph();
        self.times.undo(&self.graph);
    }

    fn outcome(&self) -> &Outcome {
        &self.times.outcome
    }

    fn write_plan(&self, plan: &mut Plan) -> u64 {
        self.graph.write_steps(plan);
        plan.holds.clear();
        if self.context.may_hold {
            plan.holds.resize(plan.steps.len(), 0);
            for job in 0..self.context.shop.jobs.len() {
                let last = self.graph.before(JOB, self.graph.job_head(job));
                plan.holds[last as usize] = self.times.hold(&self.graph, last);
            }
        }
        effort::of(plan.steps.len(), effort::graph::SWEPT)
    }
}

impl GraphWalk<'_> {
    fn agrees_with_timer(&self) -> bool {
        let mut plan = Plan::default();
        self.write_plan(&mut plan);
        let (shop, objectives) = (self.context.shop, &self.context.task.objectives);
        let timed = crate::schedule::Timer::outcome(shop, &plan);
        (timed.overrun, timed.reported(shop, objectives))
            == (self.outcome().overrun, self.outcome().reported(shop, objectives))
    }
}
