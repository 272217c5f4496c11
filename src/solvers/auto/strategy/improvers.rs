//! The local searches, each on the representation that suits the shop.

use rand::RngExt;

use crate::model::{Plan, ShopKind};
use crate::schedule::{Timer, booked};
use crate::solvers::auto::engine::{Annealing, Context, Goal, Improver, Scored, Worker, effort, relink};
use crate::solvers::auto::flow::{self, FlowWalk};
use crate::solvers::auto::graph::{self, GraphWalk};
use crate::solvers::auto::open::OpenWalk;
use crate::solvers::auto::parallel;
use crate::solvers::auto::profile::{self, Pools};
use crate::solvers::auto::timetable::BoardWalk;
use crate::solvers::construct::warm_start::{plan_in_order, seated};
use crate::solvers::timetable::Board;

pub fn anneal(annealing: Annealing, start: &Plan, worker: &mut Worker) -> Scored {
    let (context, goal) = (annealing.context, annealing.goal);
    match context.shop.kind {
        ShopKind::Flow => annealing.run(FlowWalk::new(context, start), worker),
        _ if context.shop.is_factory() => {
            // A run that only polishes must not be led astray.
            let mut insistence = vec![0.0; if annealing.heat > 0.2 { context.shop.jobs.len() } else { 0 }];
            annealing.run(BoardWalk::new(context, goal, Board::of_plan(context.shop, start), &mut insistence), worker)
        }
        // The graph's moves keep a share, as only they reach every plan.
        ShopKind::Open if OpenWalk::suits(context) && worker.random.random_ratio(3, 4) => {
            annealing.run(OpenWalk::new(context, start), worker)
        }
        ShopKind::Job | ShopKind::Open => annealing.run(GraphWalk::new(context, goal, start), worker),
    }
}

pub struct Annealer;

impl Improver for Annealer {
    fn natural_effort(&self, context: &Context, goal: &Goal) -> u64 {
        /// How often a run tries each of its choices.
        const SWEEPS: u64 = 700;
        let (size, jobs) = (context.shop.operations.len() as u64, context.shop.jobs.len() as u64);
        let (choices, per_move) = match context.shop.kind {
            ShopKind::Flow => (jobs * jobs / 8, 100 + size / 2),
            _ if context.shop.is_factory() => (size / 4, BoardWalk::effort_per_move(context)),
            _ => (size, graph::effort_per_move(context, goal)),
        };
        SWEEPS * choices.max(1) * (per_move + context.samples.map_or(0, |samples| 3 * samples.block_effort))
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &Plan, heat: f64, worker: &mut Worker) -> Scored {
        anneal(Annealing::new(context, goal, heat), start, worker)
    }

    fn cross(&self, context: &Context, mother: &Plan, father: &Plan, worker: &mut Worker) -> Plan {
        // Dealing out units anew would change them.
        if context.shop.earlier.is_some() && context.shop.is_factory() && context.shop.kind != ShopKind::Flow {
            return mother.clone();
        }
        seated(context.shop, relink(context.shop, mother, father, worker), &[], 0)
    }
}

fn random_plan(context: &Context, worker: &mut Worker) -> Plan {
    let keys: Vec<i64> = context.shop.operations.iter().map(|_| worker.random.random_range(0..1 << 40)).collect();
    plan_in_order(context.shop, &[], |operation| context.shop.now + keys[operation])
}

pub struct TabuSearch;

impl Improver for TabuSearch {
    fn natural_effort(&self, context: &Context, _: &Goal) -> u64 {
        /// Per operation.
        const ITERATIONS: u64 = 36;
        let size = context.shop.operations.len() as u64;
        ITERATIONS * size * (600 + 4 * size) * if graph::is_rich(context) { 3 } else { 1 }
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &Plan, _: f64, worker: &mut Worker) -> Scored {
        graph::tabu_search(context, goal, start, worker)
    }

    fn fresh(&self, context: &Context, best: &Plan, worker: &mut Worker) -> Plan {
        let plan = booked(context.shop, random_plan(context, worker));
        if Timer::outcome(context.shop, &plan).overrun == 0 { plan } else { best.clone() }
    }

    fn cross(&self, context: &Context, mother: &Plan, father: &Plan, worker: &mut Worker) -> Plan {
        booked(context.shop, relink(context.shop, mother, father, worker))
    }
}

pub struct IteratedGreedy;

impl Improver for IteratedGreedy {
    fn natural_effort(&self, context: &Context, _: &Goal) -> u64 {
        2000 * context.shop.jobs.len() as u64 * context.shop.operations.len() as u64
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &Plan, _: f64, worker: &mut Worker) -> Scored {
        flow::iterated_greedy(context, goal, start, worker)
    }

    fn fresh(&self, context: &Context, _: &Plan, worker: &mut Worker) -> Plan {
        random_plan(context, worker)
    }
}

pub struct RuinAndRecreate;

impl Improver for RuinAndRecreate {
    fn natural_effort(&self, context: &Context, _: &Goal) -> u64 {
        // One long cooling beats a population in all but tiny shops.
        (context.shop.jobs.len() as u64).saturating_pow(3).saturating_mul(20_000)
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &Plan, heat: f64, worker: &mut Worker) -> Scored {
        parallel::ruin_and_recreate(context, goal, start, heat, worker)
    }
}

pub struct Justification<'a>(pub Pools<'a>);

impl Improver for Justification<'_> {
    fn natural_effort(&self, context: &Context, _: &Goal) -> u64 {
        /// Per operation.
        const PACKINGS: u64 = 100;
        PACKINGS * (effort::profile::PLACED + effort::profile::SORTED) * (context.shop.operations.len() as u64).pow(2)
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &Plan, heat: f64, worker: &mut Worker) -> Scored {
        profile::justify(context, goal, &self.0, start, heat, worker)
    }

    fn cross(&self, context: &Context, mother: &Plan, father: &Plan, worker: &mut Worker) -> Plan {
        booked(context.shop, relink(context.shop, mother, father, worker))
    }
}
