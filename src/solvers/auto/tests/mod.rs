//! The local searches on their own, without the exhaustive search that would hide their faults on tiny shops.

mod bottleneck;
mod large_plans;
mod presolve;
mod real_shops;
mod searches;
mod serial;

use std::time::Instant;

use proptest::prelude::*;
use serde_json::{Value, json};

pub(super) use self::bottleneck::one_stage;
use super::engine::{Allowance, Context, Goal, Neighbourhood, Rounds, Scored, Worker};
use super::open::OpenNeighbourhood;
use super::strategy::{fitted_rule, minimise::minimise, seeds};
use crate::model::{ActivityList, Objective, rounded};
use crate::schedule::{Timer, lower_bound};
use crate::solvers::Control;
use crate::testing::{best_values, mixed_instance, plain_instance, seeded, task, with};

/// The value that `minimise` reaches, whether it claims a proof, and the optimum.
fn minimised(instance: Value, objective: Objective) -> (f64, bool, f64) {
    let task = task(json!({
        "instance": instance,
        "objectives": [objective.name()],
        "insert_idle": false,
        "stop": {"iterations": 150},
    }));
    let control = Control::new(&task, Instant::now());
    let bounds = [lower_bound(&task.shop, objective)];
    let context = &Context::new(&task, &control, &bounds);
    let rounds = &mut Rounds::new(&task, &control);
    let seeds = seeds::feasible(context, rounds).unwrap();
    let (best, is_proved) = minimise(context, rounds, &Goal::only(context, 0), &seeds, Allowance::Rest);
    assert_eq!(Timer::outcome(&task.shop, &best.plan).values(&task.shop, &[objective]), best.values);
    (rounded(task.reported(&best.values)[0]), is_proved, best_values(&task.shop, &[objective])[0][0])
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn annealing_equals_brute_force(seed: u64, objective in prop::sample::select(Objective::OF_ONE_PLAN)) {
        let (found, _, optimum) = minimised(mixed_instance(seed, 3, 2), objective);
        prop_assert_eq!(found, optimum);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn the_makespan_searches_equal_brute_force(seed in 1..1000u32) {
        for (kind, jobs, machines) in [("job", 3, 3), ("open", 2, 3), ("flow", 6, 4)] {
            let (found, is_proved, optimum) = minimised(
                plain_instance(kind, jobs, machines, seed),
                Objective::Makespan,
            );
            prop_assert_eq!(found, optimum);
            prop_assert!(is_proved || kind == "flow", "propagation proves a tiny {kind} shop");
        }
    }
}

/// Runs `work` as one worker on the request, from the best of the rules' plans.
pub(super) fn from_the_rules(request: Value, work: impl Fn(&Context, &Goal, &Scored, &mut Worker) + Sync) {
    let task = task(with(request, json!({"threads": 1, "stop": {"iterations": 1000}})));
    let control = Control::new(&task, Instant::now());
    let bounds = vec![0.0; task.objectives.len()];
    let context = &Context::new(&task, &control, &bounds);
    let rounds = &mut Rounds::new(&task, &control);
    let seeds = seeds::feasible(context, rounds).unwrap();
    let goal = &Goal::only(context, 0);
    rounds.run(context.control, 20_000_000, |worker| work(context, goal, goal.best(&seeds), worker));
}

#[test]
fn a_fitted_rule_beats_the_fixed_ones() {
    let request = json!({"instance": plain_instance("job", 60, 6, 1), "objectives": ["total_flow_time"]});
    from_the_rules(request, |context, goal, start, worker| {
        assert!(fitted_rule::suits(context, goal));
        assert!(fitted_rule::fit(context, goal, start, worker).values[0] < 0.95 * start.values[0]);
    });
}

#[test]
fn packing_moves_are_timed_as_the_timer_would() {
    let mut instance = plain_instance("open", 6, 4, 1);
    instance["jobs"][1]["release"] = 70.into();
    instance["jobs"][2]["operations"][1]["duration"] = 0.into();
    let request = json!({"instance": instance, "objectives": ["total_flow_time", "machine_idle_time"]});
    from_the_rules(request, |context, goal, start, worker| {
        let mut neighbourhood = OpenNeighbourhood::new(context, &start.plan);
        let mut plan = ActivityList::default();
        for count in 0..500 {
            neighbourhood.propose(goal, 0.0, worker);
            if count % 3 == 0 {
                neighbourhood.undo()
            } else {
                neighbourhood.commit()
            }
            neighbourhood.write_plan(&mut plan);
            let values = neighbourhood.outcome().values(context.shop, &context.task.objectives);
            assert_eq!(values, context.score(plan.clone()).values);
        }
    });
}
