//! A complete search for a shorter makespan: one decision per pair of operations that share a machine or a job, with
//! propagation of start windows, weighted degrees, restarts, and the best plan as the guide (Grimes, Hebrard and
//! Malapert 2009). It finds the tight packings of open shops that local search misses, and proves small shops optimal.

use std::collections::VecDeque;

use rand::RngExt;

use crate::model::{ActivityList, Mode, ModeId, Shop, ShopKind, Time};
use crate::schedule::Timer;
use crate::solvers::auto::engine::{Context, Goal, Scored, Worker};

/// The number of dead ends before the first restart. It grows, so that the search is complete.
const FIRST_PATIENCE: f64 = 100.0;

pub fn suits_propagation(shop: &Shop) -> bool {
    shop.operations.len() <= if shop.kind == ShopKind::Open { 150 } else { 100 }
}

pub fn propagate(context: &Context, goal: &Goal, start: &Scored, worker: &mut Worker) -> Scored {
    let mut best = start.clone();
    let mut patience = FIRST_PATIENCE;
    let mut model = Model::new(context);
    loop {
        let mut guide = vec![0; model.durations.len()];
        let mut makespan = 0;
        for scheduled in Timer::schedule(context.shop, &best.plan).operations {
            guide[scheduled.operation] = scheduled.start + scheduled.end;
            makespan = makespan.max(scheduled.end);
        }
        worker.spent += 50 * guide.len() as u64;
        if makespan - context.shop.origin <= goal.least_makespan(context.shop) {
            return best;
        }
        match model.search(makespan - context.grain, &guide, patience as u64, worker) {
            Verdict::Found(plan) => (best, patience) = (goal.conclude(context, plan, worker), FIRST_PATIENCE),
            Verdict::Impossible => {
                worker.end_with_optimum(&best);
                return best;
            }
            Verdict::Unknown if worker.spend(0) => patience *= 1.03,
            Verdict::Unknown => return best,
        }
    }
}

enum Verdict {
    Found(ActivityList),
    Impossible,
    Unknown,
}

/// Which of a pair goes first: 0, 1, or `OPEN`.
type Leader = u8;
const OPEN: Leader = 2;

#[derive(Clone, Default)]
struct State {
    /// Per operation: its earliest start and its latest end.
    windows: Vec<[Time; 2]>,
    leaders: Vec<Leader>,
}

struct Model {
    durations: Vec<Time>,
    releases: Vec<Time>,
    pairs: Vec<[usize; 2]>,
    /// Per operation: the other operation of each of its pairs, the pair, and its own place in it.
    rivals: Vec<Vec<(u32, u32, Leader)>>,
    routes: Vec<Leader>,
    state: State,
    changed: VecDeque<usize>,
    is_changed: Vec<bool>,
    /// Per operation: how often it has lately ended a branch.
    failures: Vec<f32>,
    rooms: Vec<f32>,
    /// They are drawn anew at each restart, so that no two restarts search alike.
    biases: Vec<f32>,
    grain: Time,
}

impl Model {
    fn new(context: &Context) -> Self {
        let shop = context.shop;
        let count = context.shop.operations.len();
        let mut pairs = Vec::new();
        let mut routes = Vec::new();
        let mut rivals = vec![Vec::new(); count];
        for (a, b) in (0..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let [first, second] = [a, b].map(|at| &shop.modes[ModeId::new(at)]);
            let leader = match shop.operations[first.operation].job == shop.operations[second.operation].job {
                true if shop.kind == ShopKind::Open => OPEN,
                true if a + 1 == b => 0,
                false if first.machine == second.machine && first.occupies && second.occupies => OPEN,
                _ => continue,
            };
            rivals[a].push((b as u32, pairs.len() as u32, 0));
            rivals[b].push((a as u32, pairs.len() as u32, 1));
            pairs.push([a, b]);
            routes.push(leader);
        }
        let durations = shop.modes.iter().map(|mode| mode.duration).collect();
        let state = State::default();
        let release = |mode: &Mode| {
            let opens = if mode.occupies { context.first_free(mode.machine) } else { 0 };
            shop.operations[mode.operation].earliest.max(opens)
        };
        Self {
            releases: shop.modes.iter().map(release).collect(),
            durations,
            pairs,
            rivals,
            routes,
            state,
            changed: VecDeque::new(),
            is_changed: vec![false; count],
            failures: vec![1.0; count],
            rooms: vec![0.0; count],
            biases: Vec::new(),
            grain: shop.grain(),
        }
    }

    /// Looks for a plan that ends by `horizon`, and gives up after `patience` dead ends.
    fn search(&mut self, horizon: Time, guide: &[Time], mut patience: u64, worker: &mut Worker) -> Verdict {
        self.state.windows = self.releases.iter().map(|&release| [release, horizon]).collect();
        self.state.leaders.clone_from(&self.routes);
        if self.state.windows.iter().zip(&self.durations).any(|(window, duration)| window[0] + duration > window[1]) {
            return Verdict::Impossible;
        }
        (0..self.durations.len()).for_each(|operation| self.mark(operation));
        // For each decision, the state before it and its other branch. States beyond `depth` are only kept to reuse
        // their memory.
        let mut decisions = Vec::<(State, usize, Leader)>::new();
        let mut depth = 0;
        self.biases = self.durations.iter().map(|_| 1.0 + worker.random.random::<f32>()).collect();
        self.failures.iter_mut().for_each(|weight| *weight = 1.0 + 0.85 * (*weight - 1.0));
        loop {
            let is_consistent = self.propagate(worker);
            worker.evaluations += 1;
            if !worker.spend(80 + self.pairs.len() as u64) {
                return Verdict::Unknown;
            }
            let (pair, leader) = if is_consistent {
                let Some(pair) = self.tightest_pair() else { return Verdict::Found(self.plan()) };
                let [a, b] = self.pairs[pair];
                // Now and then straying from the guide leads to other packings.
                let leader = Leader::from((guide[b] < guide[a]) != worker.random.random_ratio(1, 50));
                decisions.resize_with(decisions.len().max(depth + 1), Default::default);
                let (saved, other_pair, other_leader) = &mut decisions[depth];
                saved.windows.clone_from(&self.state.windows);
                saved.leaders.clone_from(&self.state.leaders);
                *other_pair = pair;
                *other_leader = 1 - leader;
                depth += 1;
                (pair, leader)
            } else if depth == 0 {
                return Verdict::Impossible;
            } else if patience == 0 {
                return Verdict::Unknown;
            } else {
                depth -= 1;
                patience -= 1;
                std::mem::swap(&mut self.state, &mut decisions[depth].0);
                (decisions[depth].1, decisions[depth].2)
            };
            self.state.leaders[pair] = leader;
            self.pairs[pair].into_iter().for_each(|operation| self.mark(operation));
        }
    }

    fn mark(&mut self, operation: usize) {
        if !std::mem::replace(&mut self.is_changed[operation], true) {
            self.changed.push_back(operation);
        }
    }

    /// Narrows windows and decides pairs until nothing follows. False at a dead end, or when the budget is spent.
    fn propagate(&mut self, worker: &mut Worker) -> bool {
        while let Some(own) = self.changed.pop_front() {
            self.is_changed[own] = false;
            let dead_end = self.narrow_rivals(own);
            if let Some(pair) = dead_end {
                self.pairs[pair].into_iter().for_each(|operation| self.failures[operation] += 1.0);
            }
            if dead_end.is_some() || !worker.spend(20 + 7 * self.rivals[own].len() as u64) {
                self.changed.drain(..).for_each(|operation| self.is_changed[operation] = false);
                return false;
            }
        }
        true
    }

    /// Returns the pair for which neither order is possible, if there is one.
    fn narrow_rivals(&mut self, own: usize) -> Option<usize> {
        let [start, end] = self.state.windows[own];
        let duration = self.durations[own];
        for at in 0..self.rivals[own].len() {
            let (rival, pair, place) = self.rivals[own][at];
            let rival = rival as usize;
            let pair = pair as usize;
            let window = self.state.windows[rival];
            let both = duration + self.durations[rival];
            let can_lead = start + both <= window[1];
            let can_follow = window[0] + both <= end;
            if self.state.leaders[pair] == OPEN {
                if can_lead && can_follow {
                    continue;
                }
                self.state.leaders[pair] = if can_lead { place } else { 1 - place };
                self.mark(rival);
            }
            let (is_possible, narrowed) = if self.state.leaders[pair] == place {
                (can_lead, [window[0].max(start + duration), window[1]])
            } else {
                (can_follow, [window[0], window[1].min(end - duration)])
            };
            if !is_possible {
                return Some(pair);
            }
            if narrowed != window {
                self.state.windows[rival] = narrowed;
                self.mark(rival);
            }
        }
        None
    }

    /// The undecided pair with the least slack per recent failure.
    fn tightest_pair(&mut self) -> Option<usize> {
        for (((room, window), duration), bias) in
            self.rooms.iter_mut().zip(&self.state.windows).zip(&self.durations).zip(&self.biases)
        {
            *room = (window[1] - window[0] - duration + self.grain) as f32 * bias;
        }
        let mut tightest = None;
        let mut least = f32::INFINITY;
        for (index, (&[a, b], &leader)) in self.pairs.iter().zip(&self.state.leaders).enumerate() {
            let room = self.rooms[a] + self.rooms[b];
            let weight = self.failures[a] + self.failures[b];
            if (room < least * weight) & (leader == OPEN) {
                tightest = Some(index);
                least = room / weight;
            }
        }
        tightest
    }

    fn plan(&self) -> ActivityList {
        let mut mode_ids: Vec<ModeId> = ModeId::all(self.durations.len()).collect();
        mode_ids.sort_by_key(|&mode_id| (self.state.windows[mode_id][0], self.durations[mode_id]));
        ActivityList::new(mode_ids)
    }
}
