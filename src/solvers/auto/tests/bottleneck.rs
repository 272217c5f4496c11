//! The search on sequences, against brute force and on cases worked out by hand.

use proptest::prelude::*;
use rand::RngExt;
use serde_json::{Value, json};

use super::from_the_rules;
use super::searches::{job_shop, with_setups};
use crate::model::{Objective, rounded};
use crate::simulation::random;
use crate::solvers::auto::bottleneck::{BottleneckSearch, Model};
use crate::solvers::auto::engine::Improver;
use crate::testing::{best_values, factory_optimum, job, seeded, solve, with};

/// Jobs of one operation, in four families, on a machine of two units and a slower one.
pub fn one_stage(seed: u64, jobs: usize, has_batches: bool, has_downtime: bool) -> Value {
    let random = &mut random(seed, &[]);
    let downtime = has_downtime.then(|| json!([{"start": 20, "end": 35}, {"start": 90, "end": 130}]));
    let machine = |id: usize| {
        let setups = json!([{"from": 0, "to": 1, "duration": 7}, {"from": 2, "to": 3, "duration": 0}]);
        json!({
            "id": id, "capacity": 2 - id, "batch_size": has_batches.then_some(5), "downtime": downtime,
            "default_setup": 3, "setups": setups,
        })
    };
    let mut job = |id: usize| {
        let [duration, size, family, weight, setup] = [1..10, 1..4, 0..4, 1..5, 0..2].map(|it| random.random_range(it));
        let release = random.random_range(0..jobs);
        let ways = [0, 1].map(|machine| json!({"machine": machine, "duration": duration + 2 * machine}));
        json!({
            "id": id, "family": family, "weight": weight, "release": release, "due": release + random.random_range(0..60),
            "operations": [{"alternatives": ways, "size": size, "setup": setup}],
        })
    };
    json!({"machines": [machine(0), machine(1)], "jobs": (0..jobs).map(&mut job).collect::<Value>()})
}

/// The value that the search reaches alone.
fn searched(instance: &Value, objective: Objective) -> f64 {
    let value = std::sync::Mutex::new(f64::NAN);
    from_the_rules(json!({"instance": instance, "objectives": [objective.name()]}), |context, goal, start, worker| {
        let model = Model::new(context, goal, &start.plan).unwrap();
        worker.budget = 5_000_000;
        let found = BottleneckSearch(&model).improve(context, goal, &start.plan, 1.0, worker);
        *value.lock().unwrap() = rounded(context.task.reported(&found.values)[0]);
    });
    value.into_inner().unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn sequences_on_parallel_machines_equal_brute_force(seed: u64, objective in prop::sample::select(Objective::OF_ONE_PLAN)) {
        prop_assume!(objective.is_regular_sum() || objective.is_maximum() || objective == Objective::TotalSetupTime);
        let modes = |_, below: &mut dyn FnMut(u32) -> u32| {
            json!({"alternatives": ([0, 1].map(|machine| json!({"machine": machine, "duration": 1 + below(9)})))})
        };
        let instance = with_setups(job_shop(seed, 5, 1, modes), 2);
        prop_assert_eq!(searched(&instance, objective), best_values(&crate::testing::shop(&instance), &[objective])[0][0]);
    }

    #[test]
    fn batches_equal_brute_force(seed: u64, objective in prop::sample::select(&[Objective::Makespan, Objective::TotalCompletionTime])) {
        let step = |_, below: &mut dyn FnMut(u32) -> u32| {
            json!({"machine": "oven", "duration": 1 + below(4), "size": 1 + below(3), "family": below(4) / 3, "release": below(4)})
        };
        let instance = with(job_shop(seed, 4, 1, step), json!({"machines": [{"id": "oven", "batch_size": 4}]}));
        let optimum = factory_optimum(&instance, objective.name(), 100).map(f64::from);
        prop_assert_eq!(Some(searched(&instance, objective)), optimum);
        let bound = solve(json!({"instance": instance, "objectives": [objective.name()], "stop": {"iterations": 1}})).lower_bounds[0].1;
        prop_assert!(Some(bound) <= optimum);
    }
}

fn oven(sizes: &[u32]) -> Value {
    let order = |(id, size): (usize, &u32)| json!({"id": id, "operations": [{"machine": "oven", "duration": 10, "size": size}]});
    json!({"machines": [{"id": "oven", "batch_size": 10}], "jobs": sizes.iter().enumerate().map(order).collect::<Value>()})
}

#[test]
fn the_bound_knows_how_many_batches_the_work_fills() {
    for (sizes, least) in [([5; 6], 30.0), ([6; 6], 60.0)] {
        let found = solve(json!({"instance": oven(&sizes)}));
        assert_eq!((found.lower_bounds[0].1, found.front[0].values[0], found.optimal), (least, least, true));
    }
}

/// The changeovers are free along one cycle through all 45 families, and the rules' plans do not follow it.
#[test]
fn the_bottleneck_is_sequenced_with_a_calendar_a_setter_and_further_steps() {
    const JOBS: usize = 45;
    let free = (0..JOBS)
        .flat_map(|from| [7, 8].map(|ahead| json!({"from": from, "to": (from + ahead) % JOBS, "duration": 8 - ahead})));
    let press = json!({
        "id": "press", "default_setup": 30, "setups": free.collect::<Value>(), "downtime": [{"start": 100, "end": 120}],
        "needs": [{"resource": "setter", "during": "setup"}],
    });
    let route = [("saw", 1.0), ("press", 10.0), ("pack", 1.0)];
    let jobs: Value = (0..JOBS).map(|at| with(job(&at.to_string(), &route), json!({"family": at}))).collect();
    let instance =
        json!({"machines": [{"id": "saw"}, press, {"id": "pack"}], "resources": [{"id": "setter"}], "jobs": jobs});
    assert_eq!(searched(&instance, Objective::Makespan), 1.0 + 450.0 + 20.0 + 1.0);
}
