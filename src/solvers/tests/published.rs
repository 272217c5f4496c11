//! The published methods honour or refuse each feature, and find known optima.

use std::time::Instant;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::instance::generate::{preemptive_open_shop, stochastic_job_shop, taillard};
use crate::model::{Objective, Risk, ShopKind};
use crate::simulation::{Scenarios, Stream, forecast};
use crate::solvers::{self, Algorithm, Control, StopReason};
use crate::testing::{all_plans, best_values, mixed_instance, plain_instance, seeded, shop, solve, task, with};

fn small(name: &str) -> Value {
    match name {
        "oo_ann_ga" => {
            json!({
                "name": name, "training_plans": 600, "training_replications": 256, "hidden_units": 8,
                "training_iterations": 60, "population": 300, "exact_replications": 8000,
            })
        }
        "pso_pareto" => json!({"name": name, "swarm_size": 20, "iterations": 30}),
        _ => json!({"name": name, "population": 30, "offspring": 60, "generations": 10, "exact_replications": 8000}),
    }
}

#[test]
fn the_ordinal_methods_find_the_best_of_all_plans_of_a_tiny_shop() {
    let instance = stochastic_job_shop(3, 2, "exponential", None, 2);
    let shop = shop(&instance);
    let goal = [Objective::EarlinessTardiness];
    let plans = all_plans(&shop);
    let all = forecast(
        &Scenarios::new(&shop, 9, Stream::Report, 0),
        &plans.iter().collect::<Vec<_>>(),
        &goal,
        Risk::Mean,
        64_000,
        &|| false,
    );
    let least = all.iter().map(|forecast| forecast.estimates[0].value).fold(f64::INFINITY, f64::min);
    for name in ["esoo", "esoo_ocba", "oo_ann_ga"] {
        let found = solve(json!({"instance": instance, "algorithm": small(name)})).front[0].values[0];
        assert!((found / least - 1.0).abs() < 0.02, "{name}: {found} against {least}");
    }
}

#[test]
fn the_surrogate_ranks_unseen_plans() {
    let conclusion =
        solve(json!({"instance": stochastic_job_shop(4, 3, "normal", None, 1), "algorithm": small("oo_ann_ga")}));
    assert!(conclusion.statistics["surrogate_rank_correlation"].as_f64().unwrap() > 0.6, "{:?}", conclusion.statistics);
}

#[test]
fn ocba_keeps_its_budget_and_the_modification_caps_super_individuals() {
    let allocation = |rule: &str| {
        let algorithm = with(small("esoo_ocba"), json!({"allocation": rule, "exact_replications": 2000}));
        solve(json!({"instance": stochastic_job_shop(6, 6, "normal", None, 1), "algorithm": algorithm})).statistics
            ["allocation"]
            .clone()
    };
    let classical = allocation("classical");
    let modified = allocation("modified");
    let budget = 368.0 * (30.0 + 10.0 * 60.0);
    for shares in [&classical, &modified] {
        assert!((0.98 * budget..=budget).contains(&shares["replications"].as_f64().unwrap()), "{shares}");
    }
    assert!(modified["super_individuals"].as_u64() > Some(0) && modified["plans_by_replications"]["more"] == 0.0);
    assert!(modified["top_two_share"].as_f64() < classical["top_two_share"].as_f64());
}

#[test]
fn published_methods_give_the_same_solutions_on_any_number_of_threads() {
    let random = stochastic_job_shop(5, 4, "lognormal", None, 1);
    let cases = [("esoo_ocba", random.clone()), ("oo_ann_ga", random)].into_iter();
    for (name, instance) in
        cases.chain(["job", "flow", "open"].map(|kind| ("pso_pareto", plain_instance(kind, 6, 4, 1))))
    {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve(json!({"instance": instance, "algorithm": small(name), "threads": threads})).front)
        };
        assert_eq!(on(1), on(3), "{name}");
    }
}

#[test]
fn the_swarm_finds_a_tiny_flow_shops_whole_front() {
    let request = json!({"instance": plain_instance("flow", 5, 4, 2), "algorithm": {"name": "pso_pareto"}});
    let task = task(request.clone());
    let front: Vec<_> = solve(request).front.into_iter().map(|point| point.values).collect();
    assert!(front.len() > 1);
    assert_eq!(front, best_values(&task.shop, &task.objectives));
}

#[test]
fn neh_gives_its_known_makespan_on_ta001_and_cds_is_exact_on_two_machines() {
    let ta001 = taillard(ShopKind::Flow, 20, 5, 873_654_221, 1);
    assert_eq!(solve(json!({"instance": ta001, "algorithm": {"name": "neh"}})).front[0].values, [1286.0]);
    for seed in 1..10 {
        let instance = plain_instance("flow", 6, 2, seed);
        let johnson = solve(json!({"instance": instance, "algorithm": {"name": "cds"}})).front.remove(0).values;
        assert_eq!([johnson], best_values(&shop(&instance), &[Objective::Makespan])[..]);
    }
}

#[test]
fn a_named_rule_is_followed_and_the_default_is_the_best_rule() {
    let job = |id: &str, duration: u32, due: u32| {
        json!({
            "id": id,
            "due": due,
            "operations": [{"machine": "saw", "duration": duration}],
        })
    };
    let instance = json!({"jobs": [job("long", 9, 20), job("short", 1, 30), job("urgent", 5, 5)]});
    let by = |rule: &str| {
        solve(json!({
            "instance": instance,
            "algorithm": {"name": "dispatch", "rule": rule},
            "objectives": ["total_flow_time"],
        }))
        .front
        .remove(0)
    };
    let order = |rule: &str| {
        by(rule).schedule.operations.iter().map(|scheduled| scheduled.operation.index()).collect::<Vec<_>>()
    };
    assert_eq!([order("spt"), order("edd"), order("most_work_remaining")], [[1, 2, 0], [2, 0, 1], [0, 2, 1]]);
    assert_eq!(by("best").values, [22.0]);
}

#[test]
fn every_algorithm_returns_a_schedule_even_when_cancelled_at_once() {
    for algorithm in Algorithm::ALL {
        let instance = match algorithm.profile().shops[0] {
            ShopKind::Job => stochastic_job_shop(6, 5, "normal", None, 1),
            ShopKind::Flow => plain_instance("flow", 6, 5, 1),
            ShopKind::Open => preemptive_open_shop(6, 5, 0.6, 0.6, 1),
        };
        let instance = if *algorithm == Algorithm::PsoPareto { plain_instance("job", 6, 5, 1) } else { instance };
        let task = task(json!({"instance": instance, "algorithm": {"name": algorithm.name()}}));
        let control = Control::new(&task, Instant::now());
        control.cancel();
        let conclusion = solvers::solve(&task, &control).unwrap();
        assert_eq!((conclusion.reason, conclusion.front.len()), (Some(StopReason::Cancelled), 1), "{algorithm:?}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    /// The table of features is true: what it lets through is honoured, and the rest is refused with a way out.
    #[test]
    fn each_method_honours_or_refuses_a_mixed_shop(
        seed: u64,
        name in prop::sample::select(&["esoo_ocba", "pso_pareto"]),
    ) {
        let mut instance = mixed_instance(seed, 4, 3);
        for job in instance["jobs"].as_array_mut().unwrap().iter_mut().filter(|_| seed % 4 > 0) {
            job["after"] = Value::Null;
            for operation in job["operations"].as_array_mut().unwrap() {
                operation["fixed"] = Value::Null;
                operation["alternatives"].as_array_mut().unwrap().truncate(1);
            }
        }
        let request = json!({"instance": instance, "algorithm": small(name), "objectives": ["makespan"], "seed": 1});
        match crate::run::request::read(&request, 1) {
            Ok(request) => prop_assert_eq!(crate::testing::solve_task(&request.task).front.len(), 1),
            Err(faults) => prop_assert!(
                faults.listed.iter().all(|fault| fault.detail.contains("Use `auto`")),
                "{faults}",
            ),
        }
    }
}

#[test]
fn independent_sampling_finds_as_good_a_plan_of_a_tiny_shop() {
    let instance = stochastic_job_shop(3, 2, "normal", None, 1);
    for name in ["esoo", "esoo_ocba"] {
        let [shared, independent] = ["shared", "independent"].map(|sampling| {
            solve(json!({"instance": instance, "algorithm": with(small(name), json!({"sampling": sampling}))}))
        });
        assert!((independent.front[0].values[0] / shared.front[0].values[0] - 1.0).abs() < 0.02, "{name}");
        assert_ne!(independent.statistics["allocation"], shared.statistics["allocation"]);
    }
}
