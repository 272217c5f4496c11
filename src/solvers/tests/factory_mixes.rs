//! Factories in which all features meet.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::analysis::evaluation::evaluate;
use crate::instance::generate;
use crate::model::Objective;
use crate::run::request;
use crate::testing::{answer, factory_instance, factory_optimum, seeded, solve, try_solve, with, working_factory};

#[test]
fn tiny_factories_equal_the_brute_force() {
    const CASES: u64 = 160;
    let mut misses = Vec::new();
    for seed in 0..CASES {
        let objective = ["makespan", "total_completion_time", "total_tardiness", "total_cost"][seed as usize % 4];
        let (jobs, steps) = [(3, 1), (1, 3), (2, 2)][seed as usize / 4 % if objective == "total_cost" { 2 } else { 3 }];
        let instance = factory_instance(seed, jobs, steps);
        let request = json!({"instance": instance, "objectives": [objective], "stop": {"iterations": 300}});
        let Some(found) = request::read(&request, 1).ok().and_then(|_| try_solve(request).ok()) else {
            let is_hopeless = |jobs: Value| {
                factory_optimum(&with(instance.clone(), json!({"jobs": jobs})), "makespan", u32::MAX).is_none()
            };
            let mut parts = (0..jobs).map(|job| json!([instance["jobs"][job]])).chain([instance["jobs"].clone()]);
            assert!(parts.any(is_hopeless), "{instance}");
            continue;
        };
        let value = found.front[0].values[0];
        let optimum = f64::from(
            factory_optimum(&instance, objective, value as u32 + 1)
                .unwrap_or_else(|| panic!("{objective} {value} is too good: {instance}")),
        );
        assert!(found.lower_bounds[0].1 <= optimum && (!found.optimal || value == optimum), "{objective}: {instance}");
        misses.extend((value > optimum).then_some(seed));
    }
    assert!(misses.len() as u64 <= CASES / 50, "{misses:?}");
}

fn without(rows: &Value, fields: &[&str]) -> Value {
    let mut rows = rows.clone();
    for row in rows.as_array_mut().unwrap() {
        row.as_object_mut().unwrap().retain(|field, _| !fields.contains(&field.as_str()));
    }
    rows
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_plan_is_feasible_has_its_values_and_survives_a_warm_start(
        seed: u64,
        goals in prop::sample::subsequence(Objective::OF_ONE_PLAN, 1..=2),
        is_aligned in prop::bool::weighted(0.2),
    ) {
        let (instance, goals): (_, Value) = (working_factory(seed, 5, 3), goals.iter().map(|goal| goal.name()).collect());
        let request = json!({"instance": instance, "objectives": goals, "tradeoff": "lexicographic", "align": is_aligned.then_some("late")});
        let solution = answer(request.clone());
        let evaluation = evaluate(&json!({"instance": instance, "objectives": goals, "operations": solution["operations"]})).unwrap();
        prop_assert_eq!(json!([evaluation.violations, evaluation.values]), json!([[], solution["values"]]));

        let start = |rows: Value| with(request.clone(), json!({"warm_start": {"operations": rows}, "seed": 2, "stop": {"iterations": 1}}));
        let first = goals[0].as_str().unwrap();
        let again = answer(start(solution["operations"].clone()));
        prop_assert!(is_aligned || again["values"][first].as_f64() <= solution["values"][first].as_f64());
        let bare = with(start(without(&solution["operations"], &["unit", "batch", "resources"])), json!({"stop": {"iterations": 100}}));
        prop_assert_eq!(solve(bare).front[0].schedule.operations.len(), 15);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn fronts_and_random_durations_take_every_feature(seed: u64, goals in prop::sample::subsequence(Objective::OF_ONE_PLAN, 1..=3)) {
        let instance = with(working_factory(seed, 4, 2), json!({"uncertainty": {"distribution": "triangular", "cv": 0.2}}));
        let names: Value = goals.iter().map(|goal| goal.name()).collect();
        let found = solve(json!({"instance": instance, "objectives": names, "algorithm": {"front_size": 3}}));
        prop_assert!(!found.optimal && found.front.iter().all(|point| point.forecast.as_ref().unwrap().estimates.len() == goals.len()));
    }
}

#[test]
fn the_search_beats_the_rules_in_a_whole_factory_and_repeats_exactly() {
    let request =
        json!({"instance": generate::factory(130, 1), "objectives": ["total_flow_time"], "stop": {"iterations": 300}});
    let by_rule = solve(with(request.clone(), json!({"algorithm": {"name": "dispatch"}})));
    let first = solve(request.clone());
    let second = solve(request);
    assert!(first.front[0].values < by_rule.front[0].values && first.front == second.front);
}
