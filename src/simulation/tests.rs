//! The kernel against the exact timer, and estimates against known distributions.

use fearless_simd::{Level, Simd};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::estimate::Estimate;
use super::*;
use crate::instance::generate::stochastic_job_shop;
use crate::model::{ActivityList, JobId, ModeId, Objective, Risk, Shop};
use crate::run::results::thin_tail_warning;
use crate::schedule::Timer;
use crate::testing::{job, mixed_instance, random_plan, seeded, shop, solve, solve_task, task, with, working_factory};

/// Every path that this processor can take.
fn levels() -> Vec<Level> {
    let best = Level::new();
    #[allow(unused_mut, reason = "other processors have one vector path")]
    let mut levels = vec![Level::fallback(), best];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    levels.extend(
        [best.as_sse2().map(Simd::level), best.as_sse4_2().map(Simd::level), best.as_avx2().map(Simd::level)]
            .into_iter()
            .flatten(),
    );
    levels
}

/// All paths give the same bits, and each scenario's values are those of the exact scalar timer.
fn assert_paths_match_the_scalar_timer(shop: &Shop, plan: &ActivityList, seed: u64) {
    let scenarios = Scenarios::new(shop, seed, Stream::Search, 0);
    // Quarters of a grain are exact both in `f32` and in ticks.
    let block: Vec<Lanes> =
        scenarios.block(0).iter().map(|row| Lanes(row.0.map(|work| (work * 4.0).ceil() / 4.0))).collect();
    let run = |level| {
        let mut values = vec![Lanes::ZERO; Objective::OF_ONE_PLAN.len()];
        Kernel::at_level(&scenarios, level).run(plan, &block, Objective::OF_ONE_PLAN, &mut values);
        values
    };
    let values = run(Level::fallback());
    levels().into_iter().for_each(|level| assert_eq!(run(level), values, "{level:?}"));

    for lane in 0..LANES {
        let mut drawn = shop.clone();
        for (mode, row) in drawn.modes.iter_mut().zip(&block) {
            mode.duration = shop.resolution.ticks(f64::from(row.0[lane]) * scenarios.scale.units_per_grain);
        }
        let exact = Timer::outcome(&drawn, plan).values(shop, Objective::OF_ONE_PLAN);
        for ((objective, lanes), exact) in Objective::OF_ONE_PLAN.iter().zip(&values).zip(exact) {
            assert!(
                (f64::from(lanes.0[lane]) - exact).abs() <= 1e-5 * exact.abs() + 1e-3,
                "{objective:?}: {} is not {exact}",
                lanes.0[lane]
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_plain_path_matches_the_scalar_timer(seed: u64) {
        let shop = shop(&stochastic_job_shop(5, 4, "exponential", None, seed));
        let mut plan = random_plan(&shop, &mut random(seed, &[]));
        plan.holds = (0..20).map(|operation| operation % 3 * 90_000).collect();
        assert_paths_match_the_scalar_timer(&shop, &plan, seed);
    }

    #[test]
    fn the_general_path_matches_the_scalar_timer(seed: u64) {
        let shop = shop(&with(
            mixed_instance(seed, 4, 3),
            json!({"uncertainty": {"distribution": "uniform", "cv": 0.4}}),
        ));
        let plan = random_plan(&shop, &mut random(seed, &[]));
        if Timer::outcome(&shop, &plan).violation == 0 {
            assert_paths_match_the_scalar_timer(&shop, &plan, seed);
        }
    }

    #[test]
    fn a_factory_matches_the_scalar_timer(seed: u64) {
        let instance = with(
            working_factory(seed, 4, 3),
            json!({"uncertainty": {"distribution": "uniform", "cv": 0.2}}),
        );
let shop = shop(&instance);
let found = solve(json!({"instance": instance}));
        let plan = crate::solvers::plan_as_scheduled(&shop, &found.front[0].schedule);
        assert_paths_match_the_scalar_timer(&shop, &plan, seed);
    }
}

fn forecast_of(instance: Value, objective: Objective, risk: Risk) -> Forecast {
    let shop = shop(&instance);
    let plan = ActivityList::of_jobs(&shop, shop.jobs.ids());
    forecast(&Scenarios::new(&shop, 1, Stream::Report, 0), &[&plan], &[objective], risk, 1600 * LANES, &|| false)
        .remove(0)
}

fn assert_estimates(forecast: &Forecast, exact: f64) {
    let estimate = &forecast.estimates[0];
    assert!(estimate.standard_error < 0.01 * exact, "{estimate:?} is too loose");
    assert!((estimate.value - exact).abs() < 4.0 * estimate.standard_error, "{} is not {exact}", estimate.value);
}

fn lone(duration: Value) -> Value {
    json!({"jobs": [{"id": "A", "due": 10, "operations": [{"machine": "saw", "duration": duration}]}]})
}

#[test]
fn each_distribution_has_its_mean_and_spread() {
    let distributions = [
        // The half-normal: σ√(2/π) and σ√(1 − 2/π).
        (json!({"distribution": "normal", "mean": 0, "std_dev": 10}), 7.978_846, 6.028_103),
        (json!({"distribution": "uniform", "min": 4, "max": 16}), 10.0, 12f64.sqrt()),
        (json!({"distribution": "exponential", "mean": 10}), 10.0, 10.0),
        (json!({"distribution": "lognormal", "mean": 10, "std_dev": 4}), 10.0, 4.0),
        (json!({"distribution": "triangular", "min": 0, "mode": 6, "max": 24}), 10.0, 26f64.sqrt()),
        (json!({"distribution": "empirical", "samples": [4, 4, 22]}), 10.0, 72f64.sqrt()),
    ];
    for (distribution, mean, std_dev) in distributions {
        assert_eq!(
            shop(&lone(distribution.clone())).modes[ModeId::new(0)].duration,
            crate::model::Resolution::THOUSANDTHS.ticks(mean)
        );
        let forecast = forecast_of(lone(distribution), Objective::Makespan, Risk::Mean);
        assert_estimates(&forecast, mean);
        assert!((forecast.estimates[0].std_dev / std_dev - 1.0).abs() < 0.02);
    }
}

#[test]
fn exponential_durations_match_their_closed_forms() {
    let one = || lone(json!({"distribution": "exponential", "mean": 10}));
    let e = std::f64::consts::E;
    assert_estimates(&forecast_of(one(), Objective::EarlinessTardiness, Risk::Mean), 20.0 / e);
    assert_estimates(&forecast_of(one(), Objective::Makespan, Risk::Quantile(0.9)), 10.0 * 10f64.ln());
    // Without memory, the tail's mean lies one mean beyond its beginning.
    assert_estimates(&forecast_of(one(), Objective::Makespan, Risk::Cvar(0.9)), 10.0 * 10f64.ln() + 10.0);
    assert!((forecast_of(one(), Objective::Makespan, Risk::Mean).jobs[0].on_time - (1.0 - 1.0 / e)).abs() < 0.005);
    // The later of two takes a mean and a half.
    let two = json!({
        "uncertainty": {"distribution": "exponential"},
        "jobs": [job("A", &[("saw", 10.0)]), job("B", &[("mill", 10.0)])],
    });
    assert_estimates(&forecast_of(two, Objective::Makespan, Risk::Mean), 15.0);
}

#[test]
fn breakdowns_add_a_compound_poisson_repair_time() {
    let saw = json!({"id": "saw", "breakdowns": {"mean_time_between": 5, "mean_repair": 3}});
    let forecast = forecast_of(with(lone(10.into()), json!({"machines": [saw]})), Objective::Makespan, Risk::Mean);
    // Two failures on average, so a mean of 2 × 3, a variance of 2 × 2 × 3², and none with the chance e⁻².
    assert_estimates(&forecast, 16.0);
    assert!(
        (forecast.estimates[0].std_dev - 6.0).abs() < 0.1 && (forecast.jobs[0].on_time - (-2f64).exp()).abs() < 0.005
    );
}

#[test]
fn batches_depend_neither_on_threads_nor_on_how_scenarios_are_split_or_kept() {
    let shop = shop(&stochastic_job_shop(4, 3, "normal", None, 1));
    let plan = random_plan(&shop, &mut random(1, &[]));
    let run = |threads, kept, counts: &[usize]| {
        let scenarios = Scenarios::new(&shop, 1, Stream::Search, kept);
        let mut cost_sample = CostSample::default();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        for &count in counts {
            pool.install(|| {
                replicate(&scenarios, Objective::EarlinessTardiness, &mut [(&plan, &mut cost_sample, count)], &|| false)
            });
        }
        cost_sample.moments
    };
    let whole = run(1, 0, &[5000]);
    let parts = run(1, 0, &[33, 40, 64, 70, 1030, 1031, 5000]);
    assert_eq!(run(3, 1000, &[5000]), whole);
    assert!(parts.count == 5000 && (parts.mean() - whole.mean()).abs() < 1e-9);

    let scalar = reference::sample_as_it_goes(&shop, std::slice::from_ref(&plan), 5000, &mut random(2, &[]))[0];
    assert!((scalar - whole.mean()).abs() < 4.0 * (2.0 * whole.variance() / 5000.0).sqrt());
}

#[test]
fn tallies_apart_meet_scenarios_of_their_own() {
    let shop = shop(&lone(json!({"distribution": "exponential", "mean": 10})));
    let plan = ActivityList::of_jobs(&shop, JobId::all(1));
    let scenarios = Scenarios::new(&shop, 1, Stream::Search, 0);
    let mut cost_samples: Vec<CostSample> = (0..400).map(CostSample::apart).collect();
    let mut requests: Vec<_> = cost_samples.iter_mut().map(|cost_sample| (&plan, cost_sample, 100)).collect();
    replicate(&scenarios, Objective::Makespan, &mut requests, &|| false);
    // The mean of 100 independent draws has a hundredth of their variance.
    let variance =
        cost_samples.iter().map(|cost_sample| (cost_sample.moments.mean() - 10.0).powi(2)).sum::<f64>() / 400.0;
    assert!((variance - 1.0).abs() < 0.25, "{variance}");
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn leaving_out_unused_alternatives_changes_no_forecast(seed: u64) {
        let shop = shop(&with(mixed_instance(seed, 4, 3), json!({"uncertainty": {"distribution": "exponential"}})));
        let plan = random_plan(&shop, &mut random(seed, &[]));
        let [all, own] = [Scenarios::new(&shop, 1, Stream::Report, 0), Scenarios::for_plans(&shop, 1, Stream::Report, &[&plan])]
            .map(|scenarios| forecast(&scenarios, &[&plan], Objective::OF_ONE_PLAN, Risk::Mean, 2 * LANES, &|| false));
        prop_assert_eq!(all, own);
    }
}

#[test]
fn a_forecast_that_is_late_says_how_far_it_got() {
    let shop = shop(&lone(json!({"distribution": "uniform", "min": 1, "max": 3})));
    let plan = ActivityList::of_jobs(&shop, JobId::all(1));
    let scenarios = Scenarios::new(&shop, 1, Stream::Report, 0);
    let late = forecast(&scenarios, &[&plan], &[Objective::Makespan], Risk::Mean, 100 * LANES, &|| true).remove(0);
    assert_eq!((late.replications(), late.jobs[0].on_time), (LANES, 1.0));
}

#[test]
fn work_that_just_fills_a_shift_ends_in_it() {
    let breakdowns = json!({"mean_time_between": 1e9, "mean_repair": 0.001});
    for (count, duration) in [(10, 0.8), (80, 0.1), (25, 0.32)] {
        let machine = json!({"id": "saw", "downtime": [{"start": 8, "end": 72}], "breakdowns": breakdowns});
        let instance = json!({"machines": [machine], "jobs": [job("A", &vec![("saw", duration); count])]});
        assert!((solve(json!({"instance": instance})).front[0].values[0] - 8.0).abs() < 1e-3, "{duration}");
    }
}

#[test]
fn a_thin_tail_gets_its_replications_or_a_warning() {
    let run = |crowd: usize, stop: Value| {
        let mut jobs = vec![
            json!({"id": "A", "operations": [{"machine": "saw", "duration": {"distribution": "exponential", "mean": 1000}}]}),
        ];
        jobs.extend((0..crowd).map(|at| job(&format!("J{at}"), &[("mill", 0.001); 100])));
        let risk = json!({"measure": "cvar", "level": 0.999});
        let task = task(json!({"instance": {"jobs": jobs}, "risk": risk,  "stop": stop}));
        let forecast = solve_task(&task).front.remove(0).forecast.unwrap();
        let Estimate { value, standard_error, .. } = forecast.estimates[0].clone();
        let exact = 1000.0 * 1000f64.ln() + 1000.0;
        (thin_tail_warning(&forecast, task.risk).is_some(), (value - exact).abs() / standard_error)
    };
    let (is_warned, errors) = run(20, json!({"iterations": 1}));
    assert!(!is_warned && errors < 4.0, "{errors}");
    let (is_warned, errors) = run(100, json!({"seconds": 0.05}));
    assert!(is_warned && errors.is_finite(), "{errors}");
}
