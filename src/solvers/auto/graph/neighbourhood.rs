//! Annealing on the graph: which move is drawn, and how it is timed.

use std::ops::Range;

use super::chains::{Graph, JOB, MACHINE, Node};
use super::edit::GraphEdit;
use super::focus::{Focus, any_node};
use super::lookahead::Lookahead;
use super::moves::{self, Pass};
use super::recount::Recount;
use super::times::Times;
use crate::model::{ActivityList, Changes, EnumerateAs, Outcome, ShopKind};
use crate::schedule::Timer;
use crate::solvers::auto::engine::{Context, Goal, Neighbourhood, TemperatureRange, Worker, draw, effort, holds};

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

pub struct GraphNeighbourhood<'a> {
    edit: GraphEdit<'a>,
    focus: Focus,
    /// Present if changes against a baseline count.
    recount: Option<Recount<'a>>,
    aimed: (Node, usize),
    temperature_range: TemperatureRange,
    commits: usize,
    /// The effort of commits, which the next move adds to its own.
    unpaid_effort: u64,
}

/// A rough figure, without the effort of any simulation.
pub fn effort_per_move(context: &Context, goal: &Goal) -> u64 {
    let size = context.shop.operations.len() as u64;
    match (Times::can_sweep(context), Lookahead::suits(context, goal)) {
        (_, true) => 120 + size / 2,
        (true, _) => 200 + 2 * size,
        _ if Times::summed_objective(context, goal).is_some() => 300 + size,
        _ => 300 + 5 * size,
    }
}

impl<'a> GraphNeighbourhood<'a> {
    pub fn new(context: &'a Context<'a>, goal: &Goal, plan: &ActivityList) -> Self {
        let mut neighbourhood = Self::as_listed(context, goal, plan);
        neighbourhood.sort_by_time();
        // Where machines are open a quarter of the time, each tick of delay costs four on average.
        let origin = context.shop.origin;
        let end = neighbourhood.outcome().completions.iter().copied().max().unwrap_or(0);
        let open: f64 =
            context.shop.machines.iter().map(|machine| machine.open_time(origin, end.max(origin)) as f64).sum();
        let stretch = ((end - origin) as f64 * context.shop.machines.len() as f64 / open.max(1.0)).clamp(1.0, 4.0);
        if neighbourhood.edit.times.delay_costs.is_some() {
            neighbourhood.temperature_range.hottest = stretch;
            neighbourhood.temperature_range.coldest = stretch;
        }
        neighbourhood
    }

    /// The neighbourhood of one window in a long plan that is listed in order of time. Only the work at these places
    /// moves.
    pub fn within(context: &'a Context<'a>, goal: &Goal, plan: &ActivityList, places: Range<usize>, heat: f64) -> Self {
        let mut neighbourhood = Self::as_listed(context, goal, plan);
        let prices: f64 = neighbourhood.edit.times.prices.iter().map(|(price, _)| price).sum();
        let thrift = if goal.change_price(context) > 0.0 { 0.0 } else { THRIFT };
        neighbourhood.edit.thrift = thrift * heat.sqrt() * prices / context.shop.machines.len() as f64;
        neighbourhood.edit.graph.limits = places;
        neighbourhood
    }

    fn as_listed(context: &'a Context<'a>, goal: &Goal, plan: &ActivityList) -> Self {
        let graph = Graph::new(context, plan);
        let mut times = Times::new(context, goal, &graph, holds::targets(context.shop, plan));
        let recount = Recount::new(&graph, &mut times.outcome, goal.change_price(context));
        let lookahead = Lookahead::suits(context, goal).then(|| Lookahead::new(&graph, &times, context.grain));
        let edit = GraphEdit { context, graph, times, lookahead, thrift: 0.0, old_target: None, segment: Vec::new() };
        Self {
            edit,
            focus: Focus::new(context),
            recount,
            aimed: (0, MACHINE),
            temperature_range: TemperatureRange::USUAL,
            commits: 0,
            unpaid_effort: 0,
        }
    }

    /// Moves stay local, and short to mend, while the list follows the clock.
    fn sort_by_time(&mut self) {
        let GraphEdit { graph, times, .. } = &mut self.edit;
        if times.outcome.violation == 0 {
            graph.sort_order(graph.limits.clone(), |node| times.ends[node as usize]);
        }
    }

    /// Each move's share of the draws for an operation that should wait less in a chain.
    #[inline]
    fn shares(&self, node: Node, side: usize) -> [(Move, u32); 10] {
        let GraphEdit { context, graph, times, lookahead, .. } = &self.edit;
        let is_open = context.shop.kind == ShopKind::Open;
        let is_flexible = graph.network.alternatives_of[node as usize].len() > 1;
        let may_shift = side == MACHINE || is_open;
        let has_runs = side == MACHINE && graph.alternative(node).changeover != Some(0);
        let only_if = |condition: bool, share: u32| if condition { share } else { 0 };
        // Where earliness costs, an operation can seldom move without the rest of its job.
        // Where other moves are priced without being made, moving a whole job is expensive in comparison.
        let of_jobs = if times.alignment.is_some() {
            40
        } else if times.delay_costs.is_some() {
            2
        } else if lookahead.is_some() {
            4
        } else {
            12
        };
        [
            (Move::Shift(Pass::Operations), only_if(may_shift, if has_runs || is_open { 48 } else { 75 })),
            (Move::Exchange, only_if(is_flexible, 52)),
            (Move::Shift(Pass::Swap), only_if(may_shift, if times.delay_costs.is_some() { 20 } else { 10 })),
            (Move::Shift(Pass::Runs), only_if(has_runs, 15)),
            (Move::Shift(Pass::RunPastRuns), only_if(has_runs, 15)),
            (Move::Reassign, only_if(is_flexible, 15)),
            (Move::ShiftJob, only_if(may_shift, of_jobs)),
            (Move::PlaceAnytime, only_if(is_open, 30)),
            (Move::Hold, only_if(context.may_hold, if times.alignment.is_some() { 4 } else { 25 })),
            (Move::Restore, only_if(self.recount.as_ref().is_some_and(|it| it.price > 0.0), 25)),
        ]
    }

    #[inline]
    fn make_move(&mut self, tolerance: f64, worker: &mut Worker) -> bool {
        let (node, side) = self.aimed;
        let random = &mut worker.random;
        let kind = draw(&self.shares(node, side), random);
        let edit = &mut self.edit;
        match kind {
            Move::Shift(pass) => moves::shift(edit, side, node, pass, tolerance, worker),
            Move::Reassign => moves::reassign(edit, node, false, tolerance, worker),
            Move::Exchange => moves::reassign(edit, node, true, tolerance, worker),
            Move::ShiftJob => moves::shift_job(edit, edit.graph.job(node), random),
            Move::PlaceAnytime => moves::place_anytime(edit, node, random),
            Move::Hold => moves::move_target(edit, edit.graph.job(any_node(edit, random)), random),
            Move::Restore => moves::restore(edit, random),
        }
    }

    pub fn agrees_with_timer(&self) -> bool {
        let mut plan = ActivityList::default();
        self.write_plan(&mut plan);
        let shop = self.edit.context.shop;
        let objectives = &self.edit.context.task.objectives;
        let timed = Timer::outcome(shop, &plan);
        let seen = |outcome: &Outcome| (outcome.violation, outcome.changes, outcome.reported(shop, objectives));
        seen(&timed) == seen(self.outcome())
    }
}

impl Neighbourhood for GraphNeighbourhood<'_> {
    fn aim(&mut self, goal: &Goal, worker: &mut Worker) -> f64 {
        self.aimed = self.focus.draw(&self.edit, goal, worker);
        let GraphEdit { graph, times, .. } = &self.edit;
        let share_before = f64::from(graph.places[self.aimed.0 as usize]) / graph.order.len() as f64;
        if times.delay_costs.is_some() { 1.0 + WARMTH_SLOPE * (1.0 - 2.0 * share_before) } else { 1.0 }
    }

    fn propose(&mut self, _: &Goal, tolerance: f64, worker: &mut Worker) -> bool {
        let guidance = self.guidance();
        let is_possible = self.make_move(tolerance, worker);
        let tolerance = tolerance + guidance - self.guidance();
        // A later target always adds tardiness, and only the alignment shows what it saves.
        let tolerance = if self.edit.old_target.is_some() { f64::INFINITY } else { tolerance };
        let GraphEdit { graph, times, .. } = &mut self.edit;
        worker.spent +=
            effort::graph::MOVE + effort::graph::CHANGE * graph.changes() + std::mem::take(&mut self.unpaid_effort);
        if !is_possible {
            self.edit.restore();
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
        let edit = &mut self.edit;
        self.recount.iter_mut().for_each(|recount| recount.commit(&edit.graph));
        edit.graph.commit();
        self.unpaid_effort = edit.times.commit(&edit.graph);
        edit.old_target = None;
        edit.lookahead.iter_mut().for_each(|lookahead| lookahead.is_stale = true);
        self.focus.path.clear();
        self.commits += 1;
        if self.commits.is_multiple_of(edit.graph.limits.len().max(32)) {
            self.sort_by_time();
        }
        debug_assert!(self.edit.graph.order.len() > 40 || self.agrees_with_timer(), "a move's times are wrong");
    }

    fn undo(&mut self) {
        self.edit.restore();
        self.edit.times.undo(&self.edit.graph);
        self.recount.iter_mut().for_each(|recount| recount.undo(&mut self.edit.times.outcome));
    }

    fn outcome(&self) -> &Outcome {
        &self.edit.times.outcome
    }

    fn write_plan(&self, plan: &mut ActivityList) -> u64 {
        let GraphEdit { context, graph, times, .. } = &self.edit;
        graph.write_plan(plan);
        if context.may_hold {
            plan.holds.resize(plan.mode_ids.len(), 0);
            for (job, &completion) in times.outcome.completions.iter().enumerate_as() {
                let last = graph.before(JOB, graph.job_head(job));
                plan.holds[last as usize] = match completion > times.ends[last as usize] {
                    true => holds::hold_for(context.shop, graph.alternative(last).mode_id, completion),
                    false => times.hold(graph, last),
                };
            }
        }
        effort::of(plan.mode_ids.len(), effort::graph::SWEPT)
    }

    fn guidance(&self) -> f64 {
        self.edit.thrift * self.edit.graph.busy as f64
    }

    fn temperature_range(&self) -> TemperatureRange {
        self.temperature_range
    }
}
