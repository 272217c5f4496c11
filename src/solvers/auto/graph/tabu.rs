//! Tabu search for the makespan or the maximum tardiness. A move may not restore an order of two operations, or an
//! alternative, that a recent move gave up.

use std::ops::Range;

use rand::RngExt;

use super::chains::{Graph, MACHINE, Node, STAFF};
use super::paths::Paths;
use super::reassignments::Reassignment;
use super::shifts::Shift;
use crate::model::{ActivityList, Feature, Mode, Objective, Time};
use crate::simulation::Random;
use crate::solvers::auto::engine::{Context, Goal, Scored, Worker, effort};

/// A move stays forbidden for up to twice so many iterations, more where jobs outnumber machines, and one more per so
/// many operations of the critical path. With less, the search circles.
const LEAST_TENURE: u32 = 3;
const MOST_TENURE_FOR_JOBS: usize = 10;
const PATH_PER_TENURE: u32 = 25;
/// See [`toll`]. Runs differ by half of it either way.
const TOLL: f64 = 0.3;

#[derive(Clone, Copy)]
enum Move {
    Shift(Shift),
    Reassign(Reassignment),
}

/// For each hashed pair, the iteration until which it is forbidden. A collision only forbids one move too many.
struct TabuList(Vec<u32>);

impl TabuList {
    const BITS: u32 = 13;

    /// A pair of nodes stands for an order. A node with the complement of an alternative's number stands for an
    /// assignment.
    #[inline]
    fn slot(first: Node, second: u32) -> usize {
        ((u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - Self::BITS)) as usize
    }

    #[inline]
    fn forbids(&self, path: &[Node], candidate: Move, now: u32) -> bool {
        let is_tabu = |first, second| self.0[Self::slot(first, second)] > now;
        match candidate {
            Move::Shift(Shift { from, to, .. }) if from < to => {
                path[from + 1..=to].iter().any(|&other| is_tabu(other, path[from]))
            }
            Move::Shift(Shift { from, to, .. }) => path[to..from].iter().any(|&other| is_tabu(path[from], other)),
            Move::Reassign(Reassignment { node, alternative, .. }) => is_tabu(node, !alternative),
        }
    }

    fn forbid_undoing(&mut self, path: &[Node], alternatives: &[u32], candidate: Move, until: u32) {
        let mut forbid = |first, second| self.0[Self::slot(first, second)] = until;
        match candidate {
            Move::Shift(Shift { from, to, .. }) if from < to => {
                path[from + 1..=to].iter().for_each(|&other| forbid(path[from], other))
            }
            Move::Shift(Shift { from, to, .. }) => path[to..from].iter().for_each(|&other| forbid(other, path[from])),
            Move::Reassign(Reassignment { node, .. }) => forbid(node, !alternatives[node as usize]),
        }
    }
}

/// The best move that is allowed, and one that is not in case there is none.
struct Choice<'a> {
    random: &'a mut Random,
    estimate: Time,
    best: Option<Move>,
    ties: u32,
    fallback: Option<Move>,
    forbidden: u32,
}

impl Choice<'_> {
    #[inline(always)]
    fn consider(&mut self, candidate: Move, estimate: Time, is_forbidden: impl FnOnce() -> bool) {
        if estimate > self.estimate {
            return;
        }
        if is_forbidden() {
            self.forbidden += 1;
            if self.best.is_none() && self.random.random_ratio(1, self.forbidden) {
                self.fallback = Some(candidate);
            }
            return;
        }
        self.ties = if estimate < self.estimate { 1 } else { self.ties + 1 };
        if self.ties == 1 || self.random.random_ratio(1, self.ties) {
            self.estimate = estimate;
            self.best = Some(candidate);
        }
    }
}

pub struct Search<'a, const RICH: bool> {
    context: &'a Context<'a>,
    pub paths: Paths<'a, RICH>,
    tabu: TabuList,
    iteration: u32,
    tenure: u32,
    toll: f32,
    cursors: Vec<Node>,
    /// A lower bound on the value.
    bound: Time,
    next_showing: u64,
}

/// What each tick of longer work counts beyond its own path: for the usual difference between an operation's modes, a
/// share of the typical duration.
fn toll(context: &Context) -> f32 {
    let shop = context.shop;
    let shortest = |mode: &Mode| shop.shortest(mode.operation);
    let excesses = shop.modes.iter().map(|mode| (mode.duration - shortest(mode)).min(context.typical_duration));
    let (sum, count) =
        excesses.filter(|&excess| excess > 0).fold((0.0, 0.0), |(sum, count), it| (sum + it as f64, count + 1.0));
    (TOLL * context.typical_duration as f64 * count / f64::max(sum, 1.0)) as f32
}

/// Whether the search must be `RICH`.
pub fn is_rich(context: &Context) -> bool {
    !context.is_plain_but_for(&[Feature::Releases, Feature::Alternatives])
}

pub fn tabu_search(context: &Context, goal: &Goal, start: &ActivityList, worker: &mut Worker) -> Scored {
    fn run<const RICH: bool>(
        context: &Context,
        goal: &Goal,
        start: &ActivityList,
        worker: &mut Worker,
    ) -> ActivityList {
        let mut search = Search::<RICH>::new(context, goal, start, worker);
        search.improve(0..start.mode_ids.len(), u32::MAX, worker);
        search.plan()
    }
    let run = if is_rich(context) { run::<true> } else { run::<false> };
    let plan = run(context, goal, start, worker);
    goal.conclude(context, plan, worker)
}

impl<'a, const RICH: bool> Search<'a, RICH> {
    const ITERATIONS_PER_SORT: u32 = 128;
    const EFFORT_PER_SHOWING: u64 = 50_000_000;

    pub fn new(context: &'a Context<'a>, goal: &Goal, start: &ActivityList, worker: &mut Worker) -> Self {
        let shop = context.shop;
        let (zero, deliveries) = if goal.sole() == Some(Objective::Makespan) {
            (shop.origin, vec![0; shop.jobs.len()])
        } else {
            // Jobs without a due date count as due when any plan has long ended.
            let ends = crate::schedule::Timer::outcome(shop, start).completions.into_iter();
            let last = ends.chain(shop.jobs.iter().filter_map(|job| job.due)).fold(shop.origin, Time::max);
            let far = last + 4 * (last - shop.origin);
            (far, shop.jobs.iter().map(|job| job.due.map_or(0, |due| far - due)).collect())
        };
        Self {
            context,
            paths: Paths::new(Graph::new(context, start), deliveries),
            tabu: TabuList(vec![0; 1 << TabuList::BITS]),
            iteration: 0,
            tenure: LEAST_TENURE + (shop.jobs.len() / shop.machines.len()).min(MOST_TENURE_FOR_JOBS) as u32,
            toll: toll(context) * worker.random.random_range(0.5..=1.5),
            cursors: Vec::new(),
            bound: zero + goal.least_makespan(shop),
            next_showing: 0,
        }
    }

    pub fn plan(&self) -> ActivityList {
        let mut plan = ActivityList::default();
        self.paths.graph.write_plan(&mut plan);
        plan
    }

    /// Searches a window until so many iterations have gained nothing, and leaves it at its best. False when the whole
    /// search is to end.
    pub fn improve(&mut self, window: Range<usize>, patience: u32, worker: &mut Worker) -> bool {
        let value = self.paths.focus(window.clone());
        let minds_horizon = self.paths.minds_horizon();
        let is_whole = window.len() == self.paths.graph.order.len();
        let mut least = if minds_horizon { value } else { self.paths.length };
        let mut failures = 0;
        let mut best = Vec::new();
        self.note(&mut best);
        while failures < patience && least > self.bound && worker.spend(std::mem::take(&mut self.paths.effort)) {
            if self.iteration.is_multiple_of(Self::ITERATIONS_PER_SORT) {
                self.paths.sort_by_time(window.clone());
            }
            self.iteration = self.iteration.wrapping_add(1);
            failures += 1;
            self.iterate(least, worker);
            if self.paths.length < least {
                let reached = if minds_horizon { self.paths.focus(window.clone()) } else { self.paths.length };
                // A longer path may lie outside the window, which the search cannot shorten.
                failures = if reached < least { 0 } else { patience };
                least = reached;
                self.note(&mut best);
                self.show(worker);
            } else if self.paths.length == least && !is_whole && !minds_horizon {
                self.note(&mut best);
            }
        }
        self.paths.graph.rearrange(window.start, &best, &self.paths.entries);
        worker.spend(effort::of(best.len(), effort::graph::SORTED)) && value > self.bound
    }

    fn note(&mut self, best: &mut Vec<(Node, u32)>) {
        let graph = &self.paths.graph;
        best.clear();
        best.extend(
            graph.order[self.paths.window.clone()].iter().map(|&node| (node, graph.alternatives[node as usize])),
        );
        self.paths.effort += best.len() as u64;
    }

    fn show(&mut self, worker: &Worker) {
        if worker.spent >= self.next_showing {
            self.next_showing = worker.spent + Self::EFFORT_PER_SHOWING + 2000 * self.paths.graph.order.len() as u64;
            self.context.publish(&self.context.score(self.plan()));
        }
    }

    /// Makes the best move that is not forbidden, or that promises less than `least`.
    fn iterate(&mut self, least: Time, worker: &mut Worker) {
        self.paths.trace_critical(&mut worker.random);
        let paths = &self.paths;
        let random = &mut worker.random;
        let mut choice = Choice { random, estimate: Time::MAX, best: None, ties: 0, fallback: None, forbidden: 0 };
        let consider = |choice: &mut Choice, candidate: Move, estimate: Time, aspires: bool| {
            choice.consider(candidate, estimate, || {
                !aspires && self.tabu.forbids(&paths.critical, candidate, self.iteration)
            });
        };
        worker.spent += paths.shifts(|shift, estimate| {
            // In a long block most shifts change nothing, and they would keep the search from ever climbing out.
            let estimate = estimate + if estimate == paths.length { self.context.typical_duration } else { 0 };
            consider(&mut choice, Move::Shift(shift), estimate, estimate < least);
            choice.estimate
        });
        if paths.graph.network.alternatives.len() > paths.graph.order.len() {
            worker.spent +=
                paths.reassignments(&mut self.cursors, self.toll, choice.estimate, |change, [length, estimate]| {
                    consider(&mut choice, Move::Reassign(change), estimate, length.max(estimate) < least);
                    choice.estimate
                });
        }
        let Choice { best, fallback, .. } = choice;
        let Some(candidate) = best.or(fallback) else { return };
        let least = self.tenure + paths.critical.len() as u32 / PATH_PER_TENURE;
        let tenure = least + worker.random.random_range(0..=least);
        self.tabu.forbid_undoing(
            &paths.critical,
            &paths.graph.alternatives,
            candidate,
            self.iteration.wrapping_add(tenure),
        );
        worker.evaluations += 1;
        // Where the cheap test missed a cycle, any other move ends the deadlock.
        if !self.apply(candidate) {
            fallback.into_iter().for_each(|candidate| _ = self.apply(candidate));
        }
    }

    /// False, with nothing changed, if the move closes a cycle.
    fn apply(&mut self, candidate: Move) -> bool {
        let paths = &mut self.paths;
        let node = match candidate {
            Move::Shift(shift) => paths.critical[shift.from],
            Move::Reassign(change) => change.node,
        };
        let left = [MACHINE, STAFF].map(|side| paths.graph.before(side, node));
        let is_possible = match candidate {
            Move::Shift(shift) => paths.shift(shift),
            Move::Reassign(change) => paths.reassign(change),
        };
        if !is_possible {
            paths.graph.undo();
            return false;
        }
        let graph = &paths.graph;
        let changed = graph.touched.iter().chain(&left).filter_map(|&node| graph.places.get(node as usize));
        let (first, last) = changed.fold((u32::MAX, 0), |(first, last), &place| (first.min(place), last.max(place)));
        paths.effort += effort::graph::TIMED_MOVE + effort::graph::CHANGE * graph.changes();
        paths.retime(first as usize, last as usize);
        paths.graph.commit();
        true
    }
}
