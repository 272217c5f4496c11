//! Made parts, lots and routes, mixed with each other and with all that a factory has.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::analysis::evaluation::evaluate;
use crate::instance::{generate, read_document};
use crate::model::Objective;
use crate::solvers::Failure;
use crate::testing::{
    Run, answer, any_plant, list, number, product_optimum, seeded, solve, tiny_products, try_solve, with, with_products,
};

#[test]
fn tiny_shops_with_products_equal_the_brute_force() {
    const CASES: u64 = 240;
    let mut misses = Vec::new();
    for seed in 0..CASES {
        let objective = ["makespan", "total_completion_time", "total_tardiness"][seed as usize % 3];
        let instance = tiny_products(seed);
        let request = json!({"instance": instance, "objectives": [objective], "stop": {"iterations": 300}});
        let found = read_document(&instance).ok().and_then(|_| try_solve(request).ok());
        let (found, optimum) = match (found, product_optimum(&instance, objective)) {
            (Some(found), Some(optimum)) => (found, f64::from(optimum)),
            (None, None) => continue,
            (_, optimum) => panic!("only one of them has a plan, and the optimum is {optimum:?}: {instance}"),
        };
        let value = found.front[0].values[0];
        assert!(found.lower_bounds[0].1 <= optimum && optimum <= value, "{objective} {optimum} {value}: {instance}");
        assert!(!found.optimal || value == optimum, "{objective}: {instance}");
        misses.extend((value > optimum).then_some(seed));
    }
    assert!(misses.len() as u64 <= CASES / 50, "{misses:?}");
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_plan_is_feasible_has_its_values_and_survives_a_warm_start(
        seed: u64,
        goals in prop::sample::subsequence(Objective::OF_ONE_PLAN, 1..=2),
        is_random in prop::bool::weighted(0.15),
    ) {
        let plant = any_plant(seed, 4);
        prop_assume!(plant["shop"] == "job");
        let uncertainty = is_random.then(|| json!({"distribution": "uniform", "cv": 0.2}));
        let instance = with(with_products(plant, seed), json!({"uncertainty": uncertainty}));
        prop_assume!(read_document(&instance).is_ok());
        let goals: Value = goals.iter().map(|goal| goal.name()).collect();
        let request = json!({"instance": instance, "objectives": goals, "seed": 1, "stop": {"iterations": 30}});
        let run = match Run::try_new(request.clone()) {
            Err(Failure::NoFeasiblePlan(_)) => return Err(TestCaseError::reject("the shop may have no plan")),
            run => run.unwrap(),
        };
        let evaluation = evaluate(&json!({"instance": instance, "objectives": goals, "operations": run.rows()})).unwrap();
        prop_assert_eq!(json!(evaluation.violations), json!([]));
        if !is_random {
            prop_assert_eq!(&json!(evaluation.values), &run.solution["values"]);
            let more = json!({"warm_start": {"operations": run.rows()}, "tradeoff": "lexicographic", "stop": {"iterations": 1}});
            let first = goals[0].as_str().unwrap();
            prop_assert!(answer(with(request, more))["values"][first].as_f64() <= run.solution["values"][first].as_f64());
        }
    }
}

#[test]
fn the_search_beats_the_rules_on_three_levels_and_every_part_has_its_maker() {
    let request = json!({"instance": generate::products(12, 1), "objectives": ["total_completion_time"]});
    let by_rule = solve(with(request.clone(), json!({"algorithm": {"name": "dispatch"}})));
    let found = answer(request);
    assert!(number(&found["values"]["total_completion_time"]) < by_rule.front[0].values[0]);
    let rows = list(&found["operations"]);
    let is_assembly = |row: &&Value| row["job"].as_str().unwrap().starts_with("bicycles") && row["operation"] == 0;
    assert_eq!(rows.iter().filter(is_assembly).count(), 12);
    for row in rows.iter().filter(is_assembly) {
        let supplied: f64 = list(&row["supplied_by"]).iter().map(|supply| number(&supply["quantity"])).sum();
        let job = list(&found["jobs"]).iter().find(|job| job["id"] == row["job"]).unwrap();
        assert_eq!(supplied, 3.0 * number(&job["quantity"]), "{row}");
    }
}
