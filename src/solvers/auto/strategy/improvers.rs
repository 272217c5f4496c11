//! The local searches, each on the representation that suits the shop.

use rand::RngExt;

use crate::model::{ActivityList, ShopKind};
use crate::schedule::{Timer, booked};
use crate::solvers::auto::engine::{Annealing, Context, Goal, Improver, Scored, Worker, relink};
use crate::solvers::auto::flow::{self, FlowNeighbourhood};
use crate::solvers::auto::graph::{self, GraphNeighbourhood};
use crate::solvers::auto::open::OpenNeighbourhood;
use crate::solvers::auto::timetable::TimetableNeighbourhood;
use crate::solvers::construct::warm_start::{plan_in_order, with_assignments};
use crate::solvers::timetable::Timetable;

pub fn anneal(annealing: Annealing, start: &ActivityList, worker: &mut Worker) -> Scored {
    let context = annealing.context;
    let goal = annealing.goal;
    match context.shop.kind {
        ShopKind::Flow => annealing.run(FlowNeighbourhood::new(context, start), worker),
        _ if context.shop.is_factory() => {
            // A run that only polishes gets no penalty weights, which would lead it away from the best plan.
            let mut penalty_weights = vec![0.0; if annealing.heat > 0.2 { context.shop.jobs.len() } else { 0 }];
            annealing.run(
                TimetableNeighbourhood::new(
                    context,
                    goal,
                    Timetable::of_plan(context.shop, start),
                    &mut penalty_weights,
                ),
                worker,
            )
        }
        // The graph's moves keep a share, as only they reach every plan.
        ShopKind::Open if OpenNeighbourhood::suits(context) && worker.random.random_ratio(3, 4) => {
            annealing.run(OpenNeighbourhood::new(context, start), worker)
        }
        ShopKind::Job | ShopKind::Open => annealing.run(GraphNeighbourhood::new(context, goal, start), worker),
    }
}

pub struct Annealer;

impl Improver for Annealer {
    fn natural_effort(&self, context: &Context, goal: &Goal) -> u64 {
        /// How often a run tries each of its choices.
        const SWEEPS: u64 = 700;
        let size = context.shop.operations.len() as u64;
        let jobs = context.shop.jobs.len() as u64;
        let (choices, per_move) = match context.shop.kind {
            ShopKind::Flow => (jobs * jobs / 8, 100 + size / 2),
            _ if context.shop.is_factory() => (size / 4, TimetableNeighbourhood::effort_per_move(context)),
            _ => (size, graph::effort_per_move(context, goal)),
        };
        SWEEPS * choices.max(1) * (per_move + context.samples.map_or(0, |samples| 3 * samples.block_effort))
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &ActivityList, heat: f64, worker: &mut Worker) -> Scored {
        anneal(Annealing::new(context, goal, heat), start, worker)
    }

    fn cross(
        &self,
        context: &Context,
        mother: &ActivityList,
        father: &ActivityList,
        worker: &mut Worker,
    ) -> ActivityList {
        // Assigning units anew would count as changes.
        if context.shop.baseline.is_some() && context.shop.is_factory() && context.shop.kind != ShopKind::Flow {
            return mother.clone();
        }
        with_assignments(context.shop, relink(context.shop, mother, father, worker), &[], 0)
    }
}

fn random_plan(context: &Context, worker: &mut Worker) -> ActivityList {
    let keys: Vec<i64> = context.shop.operations.iter().map(|_| worker.random.random_range(0..1 << 40)).collect();
    plan_in_order(context.shop, &[], |operation| context.shop.now + keys[operation])
}

pub struct TabuSearch;

impl Improver for TabuSearch {
    fn natural_effort(&self, context: &Context, _: &Goal) -> u64 {
        /// The iterations per operation.
        const ITERATIONS: u64 = 36;
        let size = context.shop.operations.len() as u64;
        ITERATIONS * size * (600 + 4 * size) * if graph::is_rich(context) { 3 } else { 1 }
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &ActivityList, _: f64, worker: &mut Worker) -> Scored {
        graph::tabu_search(context, goal, start, worker)
    }

    fn fresh(&self, context: &Context, best: &ActivityList, worker: &mut Worker) -> ActivityList {
        let plan = booked(context.shop, random_plan(context, worker));
        if Timer::outcome(context.shop, &plan).violation == 0 { plan } else { best.clone() }
    }

    fn cross(
        &self,
        context: &Context,
        mother: &ActivityList,
        father: &ActivityList,
        worker: &mut Worker,
    ) -> ActivityList {
        booked(context.shop, relink(context.shop, mother, father, worker))
    }
}

pub struct IteratedGreedy;

impl Improver for IteratedGreedy {
    fn natural_effort(&self, context: &Context, _: &Goal) -> u64 {
        2000 * context.shop.jobs.len() as u64 * context.shop.operations.len() as u64
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &ActivityList, _: f64, worker: &mut Worker) -> Scored {
        flow::iterated_greedy(context, goal, start, worker)
    }

    fn fresh(&self, context: &Context, _: &ActivityList, worker: &mut Worker) -> ActivityList {
        random_plan(context, worker)
    }
}
