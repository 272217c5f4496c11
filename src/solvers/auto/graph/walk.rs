//! Annealing on the graph: which move is drawn, and how it is timed.

use std::ops::Range;

use super::chains::{Graph, JOB, MACHINE, Node};
use super::draft::Draft;
use super::focus::{Focus, any_node};
use super::lookahead::Lookahead;
use super::moves::{self, Pass};
use super::recount::Recount;
use super::times::Times;
use crate::model::{Changes, Outcome, Plan, ShopKind};
use crate::schedule::Timer;
use crate::solvers::auto::engine::{Climate, Context, Goal, Walk, Worker, draw, effort, holds};

/// At full heat, a tick of a machine's time costs this share of what it would if all jobs waited for it.
const THRIFT: f64 = 0.3;
/// A delay early in a plan is passed on to more jobs than one late in it. So that both parts cool at once, the
/// temperature is this share above the usual at the beginning, and below it at the end.
const WARMTH_SLOPE: f64 = 0.8;

#[derive(Clone, Copy)]
enum Move {
    Shift(Pass),
    Reassign,
    Exchange,
    ShiftJob,
    PlaceAnytime,
    Hold,
    Restore,
}

pub struct GraphWalk<'a> {
    draft: Draft<'a>,
    focus: Focus,
    /// Present if changes against an earlier plan count.
    recount: Option<Recount<'a>>,
    aimed: (Node, usize),
    climate: Climate,
    commits: usize,
    /// Of commits, until the next move counts it.
    unpaid_effort: u64,
}

/// Roughly, and without any simulation.
pub fn effort_per_move(context: &Context, goal: &Goal) -> u64 {
    let size = context.shop.operations.len() as u64;
    match (Times::can_sweep(context), Lookahead::suits(context, goal)) {
        (_, true) => 120 + size / 2,
        (true, _) => 200 + 2 * size,
        _ if Times::summed_objective(context, goal).is_some() => 300 + size,
        _ => 300 + 5 * size,
    }
}

impl<'a> GraphWalk<'a> {
    pub fn new(context: &'a Context<'a>, goal: &Goal, plan: &Plan) -> Self {
        let mut walk = Self::as_listed(context, goal, plan);
        walk.sort_by_time();
        // Where machines are open a quarter of the time, each tick of delay costs four on average.
        let (origin, end) = (context.shop.origin, walk.outcome().completions.iter().copied().max().unwrap_or(0));
        let open: f64 =
            context.shop.machines.iter().map(|machine| machine.open_time(origin, end.max(origin)) as f64).sum();
        let stretch = ((end - origin) as f64 * context.shop.machines.len() as f64 / open.max(1.0)).clamp(1.0, 4.0);
        if walk.draft.times.pressure.is_some() {
            (walk.climate.hottest, walk.climate.coldest) = (stretch, stretch);
        }
        walk
    }

    /// For one stretch of a long plan that is listed in order of time: only the work at these places moves.
    pub fn within(context: &'a Context<'a>, goal: &Goal, plan: &Plan, places: Range<usize>, heat: f64) -> Self {
        let mut walk = Self::as_listed(context, goal, plan);
        let prices: f64 = walk.draft.times.prices.iter().map(|(price, _)| price).sum();
        let thrift = if goal.change_price(context) > 0.0 { 0.0 } else { THRIFT };
        walk.draft.thrift = thrift * heat.sqrt() * prices / context.shop.machines.len() as f64;
        walk.draft.graph.limits = places;
        walk
    }

    fn as_listed(context: &'a Context<'a>, goal: &Goal, plan: &Plan) -> Self {
        let graph = Graph::new(context, plan);
        let mut times = Times::new(context, goal, &graph, holds::targets(context.shop, plan));
        let recount = Recount::new(&graph, &mut times.outcome, goal.change_price(context));
        let lookahead = Lookahead::suits(context, goal).then(|| Lookahead::new(&graph, &times, context.grain));
        let draft = Draft { context, graph, times, lookahead, thrift: 0.0, old_target: None, segment: Vec::new() };
        Self {
            draft,
            focus: Focus::new(context),
            recount,
            aimed: (0, MACHINE),
            climate: Climate::USUAL,
            commits: 0,
            unpaid_effort: 0,
        }
    }

    /// Moves stay local, and short to mend, while the list follows the clock.
    fn sort_by_time(&mut self) {
        let Draft { graph, times, .. } = &mut self.draft;
        if times.outcome.overrun == 0 {
            graph.sort_order(graph.limits.clone(), |node| times.ends[node as usize]);
        }
    }

    /// Each move's share of the draws for an operation that should wait less in a chain.
    #[inline]
    fn shares(&self, node: Node, side: usize) -> [(Move, u32); 10] {
        let Draft { context, graph, times, lookahead, .. } = &self.draft;
        let (is_open, is_flexible) =
            (context.shop.kind == ShopKind::Open, graph.network.ways_of[node as usize].len() > 1);
        let (may_shift, has_runs) =
            (side == MACHINE || is_open, side == MACHINE && graph.way(node).changeover != Some(0));
        let only_if = |condition: bool, share: u32| if condition { share } else { 0 };
        // Where other moves are priced without being made, that of a whole job is dear beside them.
        let of_jobs = if times.pressure.is_some() {
            2
        } else if lookahead.is_some() {
            4
        } else {
            12
        };
        [
            (Move::Shift(Pass::Operations), only_if(may_shift, if has_runs || is_open { 48 } else { 75 })),
            (Move::Exchange, only_if(is_flexible, 52)),
            (Move::Shift(Pass::Swap), only_if(may_shift, if times.pressure.is_some() { 20 } else { 10 })),
            (Move::Shift(Pass::Runs), only_if(has_runs, 15)),
            (Move::Shift(Pass::RunPastRuns), only_if(has_runs, 15)),
            (Move::Reassign, only_if(is_flexible, 15)),
            (Move::ShiftJob, only_if(may_shift, of_jobs)),
            (Move::PlaceAnytime, only_if(is_open, 30)),
            (Move::Hold, only_if(context.may_hold, 25)),
            (Move::Restore, only_if(self.recount.as_ref().is_some_and(|it| it.price > 0.0), 25)),
        ]
    }

    #[inline]
    fn make_move(&mut self, tolerance: f64, worker: &mut Worker) -> bool {
        let ((node, side), random) = (self.aimed, &mut worker.random);
        let (step, draft) = (draw(&self.shares(node, side), random), &mut self.draft);
        match step {
            Move::Shift(pass) => moves::shift(draft, side, node, pass, tolerance, worker),
            Move::Reassign => moves::reassign(draft, node, false, tolerance, worker),
            Move::Exchange => moves::reassign(draft, node, true, tolerance, worker),
            Move::ShiftJob => moves::shift_job(draft, draft.graph.job(node), random),
            Move::PlaceAnytime => moves::place_anytime(draft, node, random),
            Move::Hold => moves::move_target(draft, draft.graph.job(any_node(draft, random)), random),
            Move::Restore => moves::restore(draft, random),
        }
    }

    fn agrees_with_timer(&self) -> bool {
        let mut plan = Plan::default();
        self.write_plan(&mut plan);
        let (shop, objectives) = (self.draft.context.shop, &self.draft.context.task.objectives);
        let timed = Timer::outcome(shop, &plan);
        let seen = |outcome: &Outcome| (outcome.overrun, outcome.changes, outcome.reported(shop, objectives));
        seen(&timed) == seen(self.outcome())
    }
}

impl Walk for GraphWalk<'_> {
    fn aim(&mut self, goal: &Goal, worker: &mut Worker) -> f64 {
        self.aimed = self.focus.draw(&self.draft, goal, worker);
        let Draft { graph, times, .. } = &self.draft;
        let share_before = f64::from(graph.places[self.aimed.0 as usize]) / graph.order.len() as f64;
        if times.pressure.is_some() { 1.0 + WARMTH_SLOPE * (1.0 - 2.0 * share_before) } else { 1.0 }
    }

    fn propose(&mut self, _: &Goal, tolerance: f64, worker: &mut Worker) -> bool {
        let (guidance, is_possible) = (self.guidance(), self.make_move(tolerance, worker));
        let (tolerance, Draft { graph, times, .. }) = (tolerance + guidance - self.guidance(), &mut self.draft);
        worker.spent +=
            effort::graph::MOVE + effort::graph::CHANGE * graph.changes() + std::mem::take(&mut self.unpaid_effort);
        if !is_possible {
            self.draft.restore();
            return false;
        }
        worker.evaluations += 1;
        worker.spent += effort::graph::TIMED_MOVE;
        let (rise, price) = self
            .recount
            .as_mut()
            .map_or((Changes::default(), 0.0), |recount| (recount.update(graph, &mut worker.spent), recount.price));
        let tolerance = if rise.frozen > 0 { f64::NEG_INFINITY } else { tolerance - price * rise.count as f64 };
        let is_tolerable = times.update(graph, &graph.touched, tolerance, &mut worker.spent) && rise.frozen <= 0;
        self.recount.iter().for_each(|recount| recount.add_to(&mut times.outcome));
        if !is_tolerable {
            self.undo();
        }
        is_tolerable
    }

    fn commit(&mut self) {
        let draft = &mut self.draft;
        self.recount.iter_mut().for_each(|recount| recount.commit(&draft.graph));
        draft.graph.commit();
        (self.unpaid_effort, draft.old_target) = (draft.times.commit(&draft.graph), None);
        draft.lookahead.iter_mut().for_each(|lookahead| lookahead.is_stale = true);
        self.focus.path.clear();
        self.commits += 1;
        if self.commits.is_multiple_of(draft.graph.limits.len().max(32)) {
            self.sort_by_time();
        }
        debug_assert!(self.draft.graph.order.len() > 40 || self.agrees_with_timer(), "a move's times are wrong");
    }

    fn undo(&mut self) {
        self.draft.restore();
        self.draft.times.undo(&self.draft.graph);
        self.recount.iter_mut().for_each(|recount| recount.undo(&mut self.draft.times.outcome));
    }

    fn outcome(&self) -> &Outcome {
        &self.draft.times.outcome
    }

    fn write_plan(&self, plan: &mut Plan) -> u64 {
        let Draft { context, graph, times, .. } = &self.draft;
        graph.write_plan(plan);
        if context.may_hold {
            plan.holds.resize(plan.steps.len(), 0);
            for last in (0..context.shop.jobs.len()).map(|job| graph.before(JOB, graph.job_head(job))) {
                plan.holds[last as usize] = times.hold(graph, last);
            }
        }
        effort::of(plan.steps.len(), effort::graph::SWEPT)
    }

    fn guidance(&self) -> f64 {
        self.draft.thrift * self.draft.graph.busy as f64
    }

    fn climate(&self) -> Climate {
        self.climate
    }
}
