//! The annealer's moves in a flow shop: a job goes elsewhere, two swap, or an operation changes its machine.

use rand::RngExt;

use super::rows::Rows;
use crate::model::{ActivityList, Baseline, Feature, JobId, ModeId, OperationId, Outcome, Time};
use crate::schedule::{Timer, order_of_started_jobs};
use crate::simulation::Random;
use crate::solvers::auto::engine::{Context, Goal, Neighbourhood, Worker, effort, holds};

#[derive(Clone, Copy)]
enum Move {
    Insert { from: usize, to: usize },
    Swap(usize, usize),
    Mode { operation: OperationId, mode: ModeId },
    Target { job: usize, target: Time },
}

pub struct FlowNeighbourhood<'a> {
    context: &'a Context<'a>,
    jobs: Vec<usize>,
    modes: Vec<ModeId>,
    targets: Vec<Time>,
    /// The operations that have alternatives.
    flexible: Vec<OperationId>,
    has_prerequisites: bool,
    /// How many jobs keep their places at the front.
    started_jobs: usize,
    reverse: Move,
    /// The outcomes of the current plan, and of the plan before the last move.
    outcomes: [Outcome; 2],
    timer: Timer<'a>,
    /// Those two plans. They are not kept up to date while `rows` does the timing.
    plans: [ActivityList; 2],
    rows: Option<Rows<'a>>,
}

impl<'a> FlowNeighbourhood<'a> {
    pub fn new(context: &'a Context<'a>, plan: &ActivityList) -> Self {
        let shop = context.shop;
        let mut modes = vec![ModeId::default(); shop.operations.len()];
        plan.mode_ids.iter().for_each(|&mode_id| modes[shop.modes[mode_id].operation] = mode_id);
        let mut neighbourhood = Self {
            context,
            jobs: plan.job_order(shop).into_iter().map(JobId::index).collect(),
            modes,
            targets: holds::targets(shop, plan),
            flexible: shop.operations.ids().filter(|&at| shop.operations[at].modes.len() > 1).collect(),
            has_prerequisites: shop.has(Feature::After) || shop.has(Feature::OperationAfter),
            started_jobs: order_of_started_jobs(shop).len(),
            reverse: Move::Swap(0, 0),
            outcomes: [Outcome::new(shop), Outcome::new(shop)],
            timer: Timer::new(shop),
            plans: Default::default(),
            rows: Rows::new(context),
        };
        neighbourhood.retime(0);
        neighbourhood.commit();
        neighbourhood
    }

    fn draw_move(&self, random: &mut Random) -> Move {
        let shop = self.context.shop;
        let count = self.jobs.len();
        if self.context.may_hold && random.random_ratio(1, 4) {
            let job = random.random_range(0..count);
            let old = self.targets[job];
            let completion = self.outcomes[0].completions[job];
            return Move::Target {
                job,
                target: holds::moved_target(self.context, JobId::new(job), old, completion, random),
            };
        }
        if let Some(candidate) =
            shop.baseline.as_ref().filter(|_| random.random_ratio(1, 6)).and_then(|it| self.way_back(it, random))
        {
            return candidate;
        }
        if !self.flexible.is_empty() && random.random() {
            let operation = self.flexible[random.random_range(0..self.flexible.len())];
            return Move::Mode { operation, mode: shop.operations[operation].modes.draw(random) };
        }
        let from = random.random_range(0..count);
        let reach = (count >> random.random_range(0..4)).max(4);
        let to = random.random_range(from.saturating_sub(reach)..count.min(from + reach + 1));
        if random.random_ratio(2, 5) { Move::Swap(from, to) } else { Move::Insert { from, to } }
    }

    /// A move that puts a job after the one that it followed in the baseline.
    fn way_back(&self, baseline: &Baseline, random: &mut Random) -> Option<Move> {
        let start = |place: usize| {
            Some(baseline.places[self.context.shop.jobs[JobId::new(self.jobs[place])].operations.start]?.start)
        };
        let count = self.jobs.len();
        let first = random.random_range(0..self.jobs.len());
        let is_fall = |&place: &usize| start(place - 1).zip(start(place)).is_some_and(|(before, own)| before > own);
        let from = (first.max(1)..count).chain(1..first).find(is_fall)? - usize::from(random.random::<bool>());
        let before = (0..count)
            .filter(|&place| start(place).is_some() && start(place) < start(from))
            .max_by_key(|&it| start(it));
        Some(Move::Insert { from, to: before.map_or(0, |place| place + usize::from(place < from)) })
    }

    /// Makes a move, and returns the move that takes it back.
    fn apply(&mut self, candidate: Move) -> Move {
        match candidate {
            Move::Insert { from, to } => {
                if from < to {
                    self.jobs[from..=to].rotate_left(1)
                } else {
                    self.jobs[to..=from].rotate_right(1)
                }
                Move::Insert { from: to, to: from }
            }
            Move::Swap(a, b) => {
                self.jobs.swap(a, b);
                candidate
            }
            Move::Mode { operation, mode } => {
                Move::Mode { operation, mode: std::mem::replace(&mut self.modes[operation], mode) }
            }
            Move::Target { job, target } => {
                Move::Target { job, target: std::mem::replace(&mut self.targets[job], target) }
            }
        }
    }

    fn keeps_prerequisites(&self, first: usize, last: usize) -> bool {
        let jobs = &self.context.shop.jobs;
        let moved = &self.jobs[first..=last];
        let front = &jobs[JobId::new(self.jobs[first])];
        let back = &jobs[JobId::new(self.jobs[last])];
        !self.has_prerequisites
            || !front.earlier_jobs.iter().chain(&back.later_jobs).any(|job| moved.contains(&job.index()))
    }

    fn hold(&self, operation: OperationId) -> Time {
        let shop = self.context.shop;
        let job = self.context.shop.operations[operation].job;
        let is_last = operation + 1 == shop.jobs[job].operations.end;
        if is_last { holds::hold_for(shop, self.modes[operation], self.targets[job]) } else { 0 }
    }

    /// Returns the effort.
    fn time_by_the_rule(&mut self) -> u64 {
        let shop = self.context.shop;
        self.plans.swap(0, 1);
        self.plans[0].clear();
        for last in shop.jobs.iter().filter(|_| self.context.may_hold).map(|job| job.operations.end - 1) {
            let hold = self.hold(last);
            self.plans[0].set_hold(shop, last, hold);
        }
        self.timer.reset();
        for &job in &self.jobs {
            self.timer.append_job(
                &self.modes[shop.jobs[JobId::new(job)].operations.indices()],
                self.context.grain,
                &mut self.plans[0],
            );
        }
        self.timer.write_outcome(&mut self.outcomes[0]);
        effort::of(
            self.modes.len(),
            if shop.is_factory() { effort::flow::TIMED_IN_FACTORY } else { effort::flow::TIMED },
        )
    }

    /// Returns the effort.
    fn retime(&mut self, first: usize) -> u64 {
        let shop = self.context.shop;
        let effort = self.time(first);
        let Some(baseline) = &shop.baseline else { return effort };
        let mut listed = ActivityList::default();
        if self.rows.is_some() {
            self.write_plan(&mut listed);
            self.outcomes[0].violation = 0;
        }
        let changes = baseline.changes_of_plan(shop, if self.rows.is_some() { &listed } else { &self.plans[0] });
        self.outcomes[0].add_changes(baseline, changes);
        effort + effort::of(self.modes.len(), effort::changes::PLANNED)
    }

    /// Returns the effort.
    fn time(&mut self, first: usize) -> u64 {
        self.outcomes.swap(0, 1);
        let Some(rows) = &mut self.rows else { return self.time_by_the_rule() };
        let [outcome, previous] = &mut self.outcomes;
        outcome.completions.copy_from_slice(&previous.completions);
        rows.propose(&self.jobs, first, outcome)
    }
}

impl Neighbourhood for FlowNeighbourhood<'_> {
    fn propose(&mut self, _: &Goal, _: f64, worker: &mut Worker) -> bool {
        worker.evaluations += 1;
        let candidate = self.draw_move(&mut worker.random);
        self.reverse = self.apply(candidate);
        let first = match candidate {
            Move::Insert { from: a, to: b } | Move::Swap(a, b)
                if a == b || a.min(b) < self.started_jobs || !self.keeps_prerequisites(a.min(b), a.max(b)) =>
            {
                self.apply(self.reverse);
                return false;
            }
            Move::Insert { from: a, to: b } | Move::Swap(a, b) => a.min(b),
            Move::Mode { .. } | Move::Target { .. } => 0,
        };
        worker.spent += effort::flow::MOVE + self.retime(first);
        true
    }

    fn commit(&mut self) {
        self.rows.iter_mut().for_each(Rows::commit);
    }

    fn undo(&mut self) {
        self.apply(self.reverse);
        self.outcomes.swap(0, 1);
        self.plans.swap(0, 1);
    }

    fn outcome(&self) -> &Outcome {
        &self.outcomes[0]
    }

    fn write_plan(&self, plan: &mut ActivityList) -> u64 {
        if self.rows.is_none() {
            plan.clone_from(&self.plans[0]);
        } else {
            plan.clear();
            self.jobs.iter().for_each(|&job| {
                plan.mode_ids
                    .extend_from_slice(&self.modes[self.context.shop.jobs[JobId::new(job)].operations.indices()])
            });
        }
        2 * plan.mode_ids.len() as u64
    }
}
