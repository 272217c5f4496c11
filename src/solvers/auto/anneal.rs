//! Simulated annealing: the search that takes every shop, feature and goal.

use rand::RngExt;
use rand_distr::Exp1;

use super::flow::FlowWalk;
use super::goal::{Goal, Scored};
use super::graph::GraphWalk;
use super::judge::{AtMeans, Judge};
use super::open_walk::OpenWalk;
use super::rounds::{Context, Worker};
use super::sampled::Race;
use crate::model::{Objective, Outcome, Plan, ShopKind};
use crate::solvers::archive::Archive;

/// A plan that changes by small random moves, timed at mean durations.
pub trait Walk {
    /// Makes a move, to be followed by `commit` or `undo`. False, with nothing changed, when the one it drew was
    /// impossible or soon proved to cost more than `tolerance`.
    fn propose(&mut self, goal: &Goal, tolerance: f64, worker: &mut Worker) -> bool;
    fn commit(&mut self);
    fn undo(&mut self);
    fn outcome(&self) -> &Outcome;
    fn write_plan(&self, plan: &mut Plan);
}

/// Collects every non-dominated plan on the way. Points without a plan are known already.
pub type Sightings = Archive<Option<Plan>>;

pub struct Annealing<'a> {
    pub context: &'a Context<'a>,
    pub goal: &'a Goal,
    /// From 1, which forgets the start, to 0, which only polishes it.
    pub heat: f64,
    pub sightings: Option<&'a mut Sightings>,
}

impl Annealing<'_> {
    /// Cools over the worker's remaining budget, and returns the best plan met.
    pub fn run(self, start: &Plan, worker: &mut Worker) -> Scored {
        let (context, goal) = (self.context, self.goal);
        match context.shop.kind {
            ShopKind::Flow => self.judged(FlowWalk::new(context, start), worker),
            // The graph's moves keep a share, as only they reach every plan.
            ShopKind::Open if OpenWalk::suits(context) && worker.random.random_ratio(3, 4) => {
                self.judged(OpenWalk::new(context, start), worker)
            }
            ShopKind::Job | ShopKind::Open => self.judged(GraphWalk::new(context, goal, start), worker),
        }
    }

    fn judged(self, walk: impl Walk, worker: &mut Worker) -> Scored {
        let context = self.context;
        let Some(samples) = context.samples else { return self.cool(walk, AtMeans(context), worker) };
        let best = self.cool(walk, Race::new(samples, worker.budget), worker);
        worker.spent += samples.selection_effort();
        let best = context.score(best.plan);
        context.publish(&best);
        best
    }

    fn cool(mut self, mut walk: impl Walk, mut judge: impl Judge, worker: &mut Worker) -> Scored {
        let (context, goal) = (self.context, self.goal);
        let (begin, size) = (worker.spent, context.shop.operations.len() as u64);
        let mut values = vec![f64::INFINITY; context.bounds.len()];
        let mut best = Scored { plan: Plan::default(), values: values.clone(), overrun: walk.outcome().overrun };
        walk.write_plan(&mut best.plan);
        let (mut energy, mut best_cost, mut temperature, scale) =
            (f64::INFINITY, f64::INFINITY, 0.0, goal.typical_step(context));
        let (mut next_step, mut next_save) = (0, 0);
        worker.spent += 60 * size;

        loop {
            let go_on = worker.spend(40);
            let mut is_new = false;
            if worker.spent >= next_step || !go_on {
                let before = worker.spent;
                let progress =
                    ((worker.spent - begin) as f64 / worker.budget.saturating_sub(begin).max(1) as f64).min(1.0);
                if go_on && judge.advance(progress, worker) {
                    best_cost = f64::INFINITY;
                } else if !go_on && context.samples.is_some() {
                    return best;
                }
                energy = judge.energy(&walk, goal, f64::INFINITY, &mut values, worker).unwrap_or(f64::INFINITY);
                judge.accept();
                next_step = worker.spent + (worker.budget.saturating_sub(begin) / 200).max(8 * (worker.spent - before));
                temperature = scale * self.temperature(progress);
                (is_new, next_save) = (true, 0);
            } else if let tolerance = temperature * worker.random.sample::<f64, _>(Exp1)
                && walk.propose(goal, tolerance, worker)
            {
                let most = energy + tolerance;
                let proposed = judge.energy(&walk, goal, most, &mut values, worker);
                if let (Some(_), Some(sightings)) = (proposed, &mut self.sightings) {
                    worker.spent += 30 + sightings.points.len() as u64 / 16;
                    sightings.offer(&values, || Some(plan_of(&walk)));
                }
                match proposed.filter(|&proposed| proposed <= most) {
                    Some(proposed) => {
                        walk.commit();
                        judge.accept();
                        (energy, is_new) = (proposed, true);
                    }
                    None => walk.undo(),
                }
            }

            // Copying a large plan at every small gain would take longer than finding the gains.
            let cost = if is_new { goal.cost(&values, walk.outcome().overrun) } else { f64::INFINITY };
            if cost < best_cost && (worker.spent >= next_save || goal.is_least(cost)) {
                walk.write_plan(&mut best.plan);
                best.values.copy_from_slice(&values);
                (best.overrun, best_cost) = (walk.outcome().overrun, cost);
                next_save = worker.spent + if size > 400 { 20 * size } else { 0 };
                if context.samples.is_none() {
                    context.publish(&best);
                }
                if goal.is_least(cost) {
                    worker.settle(&best);
                }
            }
            if !go_on {
                return best;
            }
        }
    }

    /// In the goal's typical steps.
    fn temperature(&self, progress: f64) -> f64 {
        let (hottest, coldest) = match (self.context.samples, self.goal.main()) {
            // An expected cost has many small differences that are still worth finding.
            (Some(_), _) => (5.0, 0.1),
            // Its steps are small, but which jobs are late is as hard to change as with tardiness alone.
            (None, Some(Objective::EarlinessTardiness)) => (12.0, 0.35),
            (None, _) => (6.0, 0.35),
        };
        coldest * libm::pow(hottest / coldest, self.heat * (1.0 - progress)) * (20.0 * (1.0 - progress)).min(1.0)
    }
}

fn plan_of(walk: &impl Walk) -> Plan {
    let mut plan = Plan::default();
    walk.write_plan(&mut plan);
    plan
}
