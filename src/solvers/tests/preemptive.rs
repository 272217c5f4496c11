//! The methods for preemptive open shops, against the linear model.

use std::time::Instant;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::instance::generate::preemptive_open_shop;
use crate::model::{Objective, Resolution};
use crate::schedule::lower_bound;
use crate::solvers::published::preemptive::{OBJECTIVES, Program, Solved, least_makespan};
use crate::solvers::{Conclusion, Control, StopReason};
use crate::testing::{job, seeded, shop, solve, task, with};

fn request(instance: &Value, algorithm: Value, criterion: Objective) -> Value {
    json!({
        "instance": instance,
        "algorithm": algorithm,
        "objectives": ["makespan", criterion.name()],
        "stop": {"iterations": 5000},
    })
}

/// Every ordered selection of the jobs.
fn arrangements(jobs: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for shorter in 0.. {
        let Some(first) = all.get(shorter).cloned() else { break };
        all.extend((0..jobs).filter(|job| !first.contains(job)).map(|job| [&first[..], &[job]].concat()));
    }
    all
}

/// Solves the linear model for every completion order, or every set of jobs on time.
fn optimum(instance: &Value, criterion: Objective) -> f64 {
    let task = task(request(instance, json!({}), criterion));
    let shop = &task.shop;
    let control = Control::new(&task, Instant::now());
    let program = Program::new(shop, criterion, least_makespan(shop)).unwrap();
    let value = |first: Vec<usize>| match program.solve(&first, &control) {
        Solved::Optimum(_) if criterion.counts_jobs() => Some(
            shop.jobs
                .ids()
                .filter(|job| !first.contains(&job.index()))
                .map(|job| criterion.weight(&shop.jobs[job]))
                .sum(),
        ),
        Solved::Optimum(intervals) => (first.len() == shop.jobs.len()).then_some(intervals.value),
        _ => None,
    };
    arrangements(shop.jobs.len()).into_iter().filter_map(value).fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(seeded(36))]

    #[test]
    fn the_exact_search_and_auto_prove_the_optimum(seed: u64, criterion in prop::sample::select(&OBJECTIVES[1..])) {
        let instance = preemptive_open_shop(4, 3, 0.3, 0.6, seed);
let least = Resolution::THOUSANDTHS.units(least_makespan(&shop(&instance)));
let optimum = optimum(&instance, criterion);
        prop_assert!(lower_bound(&shop(&instance), criterion) <= optimum + 1e-6);
        for name in ["open_shop_exact", "auto"] {
            let Conclusion { front, optimal, lower_bounds, .. } = solve(request(
                &instance,
                json!({"name": name}),
                criterion,
            ));
            prop_assert!(
                optimal && front[0].values[0] == least && (front[0].values[1] - optimum).abs() < 0.05,
                "{name}: {:?} against {optimum}",
                front[0].values,
            );
            prop_assert!(lower_bounds[1].1 <= optimum + 1e-4);
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// With skipped steps, repeated and missing machines, and thousandths.
    #[test]
    fn decrementing_sets_always_meet_the_least_makespan(
        jobs in prop::collection::vec(prop::collection::vec((0..4usize, 0..40u32), 1..6), 1..7),
        criterion in prop::sample::select(&OBJECTIVES[1..]),
        algorithm in prop::sample::select(&["assignment", "bottleneck", "auto"]),
    ) {
        let jobs = jobs.iter().enumerate().map(|(number, steps)| {
            let steps: Vec<_> = steps.iter().map(|&(machine, work)| (
                ["a", "b", "c", "d"][machine],
                f64::from(work / 2) * 0.333,
            )).collect();
            with(job(&number.to_string(), &steps), json!({"due": 3 * number, "weight": number % 3}))
        });
        let instance = json!({"shop": "open", "preemptive": true, "jobs": jobs.collect::<Value>()});
        let algorithm = if algorithm == "auto" { json!({}) } else { json!({
            "name": "decrementing_set",
            "selection": algorithm,
        }) };
        let conclusion = solve(with(request(&instance, algorithm, criterion), json!({"stop": {"iterations": 30}})));
        prop_assert_eq!(conclusion.front[0].values[0], Resolution::THOUSANDTHS.units(least_makespan(&shop(&instance))));
    }
}

#[test]
fn a_search_cut_short_returns_its_best_plan_and_a_true_bound() {
    let instance = preemptive_open_shop(5, 5, 0.6, 0.6, 1);
    let criterion = Objective::TotalCompletionTime;
    let whole = solve(request(&instance, json!({"name": "open_shop_exact"}), criterion));
    let cut = solve(with(
        request(&instance, json!({"name": "open_shop_exact"}), criterion),
        json!({"stop": {"iterations": 3}}),
    ));
    assert_eq!((whole.optimal, cut.optimal, cut.reason), (true, false, Some(StopReason::IterationLimit)));
    assert!(cut.lower_bounds[1].1 <= whole.front[0].values[1] && whole.front[0].values[1] <= cut.front[0].values[1]);
}

#[test]
fn auto_beats_the_heuristic_on_a_larger_shop_with_fewer_preemptions() {
    let instance = preemptive_open_shop(20, 5, 0.6, 0.6, 1);
    for &criterion in &OBJECTIVES[1..] {
        let run = |name: &str| {
            solve(with(request(&instance, json!({"name": name}), criterion), json!({"stop": {"iterations": 300}})))
                .front
                .remove(0)
        };
        let ours = run("auto");
        let theirs = run("decrementing_set");
        assert!(ours.values[0] == theirs.values[0] && ours.values[1] <= theirs.values[1], "{criterion:?}");
        assert!(
            ours.schedule.operations.len() < 200,
            "{criterion:?}: {} pieces of 100 operations",
            ours.schedule.operations.len()
        );
    }
}
