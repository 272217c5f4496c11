//! Whole runs of `auto`, against brute force and known values.

use std::time::Instant;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::instance::generate::{stochastic_job_shop, taillard};
use crate::model::{ActivityList, MachineId, Objective, Shop, ShopKind};
use crate::schedule::Timer;
use crate::simulation::random;
use crate::solvers::{self, Control, Failure, StopReason};
use crate::testing::{
    all_plans, best_values, job, mixed_instance, plain_instance, random_plan, seeded, shop, solve, solve_task, task,
    with,
};

fn names(objectives: &[Objective]) -> Value {
    objectives.iter().map(|objective| objective.name()).collect()
}

fn objectives(sizes: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Vec<Objective>> {
    prop::sample::subsequence(Objective::OF_ONE_PLAN, sizes).prop_shuffle()
}

/// The least earliness and tardiness of any plan with any whole holds on the jobs' last operations.
fn best_with_holds(shop: &Shop) -> f64 {
    let held = |plan: ActivityList| {
        (0..20i64.pow(3)).map(move |code| {
            let mut plan = ActivityList { holds: vec![0; 6], ..plan.clone() };
            (0..3).for_each(|job| plan.holds[2 * job + 1] = 1000 * (code / 20i64.pow(job as u32) % 20));
            Objective::EarlinessTardiness.value(shop, &Timer::outcome(shop, &plan))
        })
    };
    all_plans(shop).into_iter().flat_map(held).fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn equals_brute_force_on_mixed_shops(seed: u64, goals in objectives(1..=4), in_order: bool) {
let instance = mixed_instance(seed, 3, 2);
let tradeoff = if in_order { "lexicographic" } else { "pareto" };
        let request = json!({
            "instance": instance,
            "objectives": names(&goals),
            "tradeoff": tradeoff,
            "insert_idle": false,
            "stop": {"iterations": 2000},
        });
let conclusion = solve(request);
let mut best = best_values(&shop(&instance), &goals);
        best.truncate(if in_order { 1 } else { best.len() });
        prop_assert_eq!(conclusion.front.into_iter().map(|point| point.values).collect::<Vec<_>>(), best);
        prop_assert!(conclusion.optimal && conclusion.reason == Some(StopReason::Optimal));
    }

    #[test]
    fn is_never_behind_dispatch_or_a_warm_start(seed: u64, goal in objectives(1..=1)) {
        let request = json!({
            "instance": mixed_instance(seed, 8, 3),
            "objectives": names(&goal),
            "stop": {"iterations": 20},
        });
        let by_rule = task(with(request.clone(), json!({"algorithm": {"name": "dispatch"}})));
        let by_rule = solvers::solve(&by_rule, &Control::new(&by_rule, Instant::now()));
        let mut task = task(with(request, json!({"stop": {"iterations": if by_rule.is_ok() { 20 } else { 3000 }}})));
        let first = solve_task(&task).front.remove(0);
        match by_rule {
            Ok(by_rule) => prop_assert!(first.values <= by_rule.front[0].values),
            Err(failure) => prop_assert!(matches!(failure, Failure::NoFeasiblePlan(_)), "{failure}"),
        }
task.warm_start = first.schedule.operations;
task.stop.iterations = Some(1);
task.seed = 2;
        prop_assert!(solve_task(&task).front[0].values <= first.values);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn takes_every_feature_with_random_durations(
        seed: u64,
        goals in objectives(1..=3),
        measure in prop::sample::select(&["mean", "quantile", "cvar"]),
    ) {
        let mut instance = with(
            mixed_instance(seed, 4, 2),
            json!({"uncertainty": {"distribution": "triangular", "cv": 0.3}}),
        );
        instance["machines"].as_array_mut().unwrap().push(json!({
            "id": "spare",
            "breakdowns": {"mean_time_between": 5, "mean_repair": 1},
        }));
        let risk = json!({"measure": measure, "level": (measure != "mean").then_some(0.9)});
        let stop = json!({"iterations": 60});
        let conclusion = solve(json!({
            "instance": instance,
            "objectives": names(&goals),
            "risk": risk,
            "stop": stop,
            "algorithm": {"front_size": 3},
        }));
        prop_assert!(conclusion.front.len() <= 3 && !conclusion.optimal);
        for point in conclusion.front {
            let forecast = point.forecast.unwrap();
            prop_assert!(
                forecast.estimates.len() == goals.len() && forecast.jobs.iter().all(|job| (0.0..=1.0).contains(&job.on_time))
            );
        }
    }
}

#[test]
fn holds_equal_brute_force() {
    use rand::RngExt;
    for seed in 0..6 {
        let random = &mut random(seed, &[]);
        let mut job = |number: usize| {
            let steps = [["saw", "mill"], ["mill", "saw"]][number / 2]
                .map(|machine| (machine, f64::from(random.random_range(1..5))));
            with(
                job(&number.to_string(), &steps),
                json!({
                    "due": random.random_range(10..15),
                    "weight": random.random_range(1..4),
                    "earliness_weight": random.random_range(1..4),
                }),
            )
        };
        let instance = json!({"jobs": [job(0), job(1), job(2)]});
        let found =
            solve(json!({"instance": instance, "objectives": ["earliness_tardiness"], "stop": {"iterations": 300}}));
        assert_eq!(found.front[0].values, [best_with_holds(&shop(&instance))], "{instance}");
    }
}

#[test]
fn reaches_known_optima() {
    let makespan = |instance: Value, iterations: u32| {
        solve(json!({"instance": instance, "stop": {"iterations": iterations}})).front[0].values[0]
    };
    assert_eq!(makespan(taillard(ShopKind::Flow, 20, 5, 873_654_221, 1), 1000), 1278.0);
    // Within 3% of ta01's optimum, 1231, on a hundredth of the default effort.
    assert!(makespan(taillard(ShopKind::Job, 15, 15, 840_612_802, 398_197_754), 1000) < 1268.0);
}

#[test]
fn stops_at_once_on_a_proof_and_repeats_exactly() {
    let shops = [plain_instance("job", 40, 4, 1), plain_instance("job", 6, 6, 1), plain_instance("open", 5, 5, 1)];
    for instance in shops {
        let run = || solve(json!({"instance": instance, "stop": {"seconds": 600}, "threads": 3}));
        let first = run();
        let second = run();
        assert_eq!((first.reason, first.optimal), (Some(StopReason::Optimal), true));
        assert_eq!(first.front, second.front);
    }
}

#[test]
fn repeats_exactly_however_many_threads_carry_its_workers() {
    let requests = [
        json!({"instance": plain_instance("job", 10, 10, 1)}),
        json!({"instance": plain_instance("flow", 20, 8, 1), "objectives": ["makespan", "total_flow_time"]}),
        json!({"instance": stochastic_job_shop(6, 5, "normal", None, 1), "objectives": ["earliness_tardiness"]}),
    ];
    for request in requests {
        let on = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| solve(with(request.clone(), json!({"threads": 3}))).front)
        };
        assert_eq!(on(1), on(3));
    }
}

#[test]
fn the_unit_of_time_changes_nothing() {
    let in_unit = |factor: u64| {
        let mut instance = plain_instance("job", 12, 6, 2);
        for operation in instance["jobs"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .flat_map(|job| job["operations"].as_array_mut().unwrap())
        {
            operation["duration"] = (operation["duration"].as_u64().unwrap() * factor).into();
        }
        solve(json!({"instance": instance, "stop": {"iterations": 600}})).front[0].values[0] / factor as f64
    };
    assert!((in_unit(3600) / in_unit(1) - 1.0).abs() < 0.01);
}

#[test]
fn plans_for_the_tail_when_asked_to() {
    // The old machine is faster on average, and far slower on a bad day.
    let alternatives = json!([
        {"machine": "old", "duration": {"distribution": "exponential", "mean": 8}},
        {"machine": "new", "duration": 10},
    ]);
    let instance = json!({"jobs": [{"id": "A", "operations": [{"alternatives": alternatives}]}]});
    let machine =
        |risk: Value| solve(json!({"instance": instance, "risk": risk})).front[0].schedule.operations[0].machine;
    assert_eq!(machine(json!({"measure": "mean"})), MachineId::new(0));
    assert_eq!(machine(json!({"measure": "quantile", "level": 0.9})), MachineId::new(1));
    assert_eq!(machine(json!({"measure": "cvar", "level": 0.8})), MachineId::new(1));
}

#[test]
fn planning_for_uncertainty_beats_the_plan_for_means_and_holds_help() {
    let request = json!({
        "instance": stochastic_job_shop(6, 6, "exponential", None, 1),
        "objectives": ["earliness_tardiness"],
        "stop": {"iterations": 1500},
    });
    let held = solve(request.clone());
    let unheld = solve(with(request, json!({"insert_idle": false})));
    assert!(held.front[0].values < held.values_for_means.unwrap() && held.front[0].values < unheld.front[0].values);
    assert!(unheld.front[0].schedule.operations.iter().all(|scheduled| scheduled.not_before == 0));
}

#[test]
fn a_warm_start_survives_jobs_that_came_and_went() {
    let instance = plain_instance("job", 6, 4, 1);
    let before = shop(&instance);
    let row = |scheduled: &crate::model::ScheduledOperation| {
        json!({
            "job": before.job_of(scheduled.operation).id,
            "operation": before.position(scheduled.operation),
            "start": scheduled.start / 1000,
        })
    };
    let rows: Value =
        Timer::schedule(&before, &random_plan(&before, &mut random(1, &[]))).operations.iter().map(row).collect();
    let mut instance = instance;
    instance["jobs"][2]["id"] = "rush".into();
    let request = crate::run::request::read(
        &json!({"instance": instance, "warm_start": {"operations": rows}, "stop": {"iterations": 5}}),
        1,
    )
    .unwrap();
    assert!(request.warnings[0].message.contains("4 rows") && request.warnings[0].message.contains("J2"));
    assert_eq!((request.task.warm_start.len(), solve_task(&request.task).front[0].schedule.operations.len()), (20, 24));
}
