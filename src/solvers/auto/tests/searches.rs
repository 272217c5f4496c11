//! Each special search alone, against brute force or the timing rule.

use proptest::prelude::*;
use rand::RngExt;
use serde_json::{Value, json};

use super::from_the_rules;
use crate::model::{ActivityList, JobId, Objective, Shop};
use crate::schedule::{Timer, check, lower_bound};
use crate::simulation::random;
use crate::solvers::auto::engine::{Neighbourhood, holds};
use crate::solvers::auto::flow::FlowNeighbourhood;
use crate::solvers::auto::graph::{self, GraphNeighbourhood, Network};
use crate::testing::{best_values, line_instance, mixed_instance, random_plan, seeded, shop, solve, with};

pub fn orders(count: usize) -> Vec<Vec<usize>> {
    let longer = |order: Vec<usize>| (0..count).map(move |at| [&order[..at], &[count - 1], &order[at..]].concat());
    if count == 0 { vec![Vec::new()] } else { orders(count - 1).into_iter().flat_map(longer).collect() }
}

/// With routes as drawn by `step`, from a stream of numbers below the one given.
pub fn job_shop(
    seed: u64,
    jobs: usize,
    steps: usize,
    step: impl Fn(usize, &mut dyn FnMut(u32) -> u32) -> Value,
) -> Value {
    let random = &mut random(seed, &[]);
    let mut job = |number: usize| {
        let operations: Value = (0..steps).map(|at| step(at, &mut |below| random.random_range(0..below))).collect();
        let [family, due, weight, earliness] = [0..3, 3..25, 1..4, 0..4].map(|range| random.random_range(range));
        let terms = json!({"family": family, "due": due, "weight": weight, "earliness_weight": earliness});
        with(json!({"id": number, "operations": operations, "quantity": 1}), terms)
    };
    json!({"jobs": (0..jobs).map(&mut job).collect::<Value>()})
}

pub fn with_setups(instance: Value, machines: usize) -> Value {
    let machine =
        |id: usize| json!({"id": id, "default_setup": 1 + id, "setups": [{"from": 0, "to": 1, "duration": 5}]});
    with(instance, json!({"machines": (0..machines).map(machine).collect::<Value>()}))
}

pub fn makespan(shop: &Shop, plan: &ActivityList) -> f64 {
    assert_eq!(check(shop, &Timer::schedule(shop, plan)).len(), 0);
    Timer::outcome(shop, plan).reported(shop, &[Objective::Makespan])[0]
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_tour_is_the_best_order_of_a_line_without_waiting(seed: u64) {
        let step = |at: usize, below: &mut dyn FnMut(u32) -> u32| {
            json!({"machine": at, "duration": 1 + below(9), "max_wait": (at > 0).then_some(0)})
        };
        let instance = with(job_shop(seed, 6, 3, step), json!({"shop": "flow"}));
        let work = |job: usize, stages: usize| {
            (0..stages).map(|at| instance["jobs"][job]["operations"][at]["duration"].as_i64().unwrap()).sum::<i64>()
        };
        let delay = |pair: &[usize]| (0..3).map(|at| work(pair[0], at + 1) - work(pair[1], at)).max().unwrap();
        let least = orders(6).iter().map(|order| order.windows(2).map(delay).sum::<i64>() + work(order[5], 3)).min();
        prop_assert_eq!(solve(json!({"instance": instance})).front[0].values[0], least.unwrap() as f64);
    }

    #[test]
    fn bounds_on_a_line_with_setups_hold(seed: u64) {
        let shop = shop(&line_instance(seed, 5, 3));
        for objective in [Objective::Makespan, Objective::TotalSetupTime, Objective::MaxTardiness] {
            let value = |order: Vec<usize>| objective.value(&shop, &Timer::outcome(&shop, &ActivityList::of_jobs(&shop, order.into_iter().map(JobId::new))));
            prop_assert!(lower_bound(&shop, objective) <= orders(5).into_iter().map(value).fold(f64::MAX, f64::min));
        }
    }

    #[test]
    fn rows_are_timed_as_the_timer_would(seed: u64, has_hours: bool) {
        let mut instance = line_instance(seed, 6, 4);
        if has_hours {
            instance["machines"][1]["downtime"] = json!([{"start": 0, "end": 4}, {"start": 9, "end": 14}]);
            instance["machines"][2]["downtime"] = json!([{"start": 20, "end": 31}]);
            instance["machines"][2]["buffer"] = (seed % 3).into();
        }
        from_the_rules(json!({"instance": instance}), |context, goal, start, worker| {
let mut neighbourhood = FlowNeighbourhood::new(context, &start.plan);
let mut plan = ActivityList::default();
            for count in 0..200 {
                if neighbourhood.propose(goal, 0.0, worker) {
                    if count % 3 == 0 { neighbourhood.undo() } else { neighbourhood.commit() }
                }
                neighbourhood.write_plan(&mut plan);
                assert_eq!(neighbourhood.outcome().completions, Timer::outcome(context.shop, &plan).completions);
            }
        });
    }

    #[test]
    fn the_best_holds_equal_a_trial_of_all(seed: u64) {
        let step = |_, below: &mut dyn FnMut(u32) -> u32| {
            json!({"machine": below(2), "duration": 1 + below(3), "transfer": below(2)})
        };
        let mut instance = with_setups(job_shop(seed, 3, 3, step), 2);
        instance["jobs"][0]["earliness_weight"] = 2.into();
        from_the_rules(json!({"instance": instance, "objectives": ["earliness_tardiness"]}), |context, goal, _, _| {
let shop = context.shop;
let plan = random_plan(context.shop, &mut random(seed, &[]));
            let targets = |code: i64| [code % 26, code / 26 % 26, code / 676].map(|it| it * shop.resolution.0);
            let cost = |code| context.score(holds::with_targets(shop, plan.clone(), targets(code))).values[0];
            let least = (0..26 * 26 * 26).map(cost).fold(f64::MAX, f64::min);
            assert_eq!(goal.retimed(context, context.score(plan.clone()), &mut 0).values[0], least);
        });
    }
}

/// It moves only what is critical, so it may miss a plan in which a detour spares a setup.
#[test]
fn tabu_search_finds_nearly_all_optima_of_mixed_shops() {
    let tried = std::sync::Mutex::new(0);
    let missed = std::sync::Mutex::new(0);
    for instance in (0..150).map(|seed| mixed_instance(seed, 3, 2)).filter(|it| Network::suits(&shop(it))) {
        from_the_rules(json!({"instance": instance}), |context, goal, start, worker| {
            worker.budget = 2_000_000;
            let found = makespan(context.shop, &graph::tabu_search(context, goal, &start.plan, worker).plan);
            assert!(found <= makespan(context.shop, &start.plan));
            *tried.lock().unwrap() += 1;
            *missed.lock().unwrap() += usize::from(found > best_values(context.shop, &[Objective::Makespan])[0][0]);
        });
    }
    let [tried, missed] = [tried, missed].map(|count| count.into_inner().unwrap());
    assert!(tried > 50 && 20 * missed <= tried, "{missed} of {tried}");
}

#[test]
fn a_move_that_is_dropped_early_would_rarely_have_paid() {
    let step = |_, below: &mut dyn FnMut(u32) -> u32| json!({"machine": below(4), "duration": 1 + below(9)});
    let request =
        json!({"instance": with_setups(job_shop(1, 15, 4, step), 4), "objectives": ["total_weighted_tardiness"]});
    from_the_rules(request, |context, goal, start, worker| {
        let mut neighbourhood = GraphNeighbourhood::new(context, goal, &start.plan);
        let mut gains = 0;
        let mut dropped = 0;
        let mut lost = 0;
        for _ in 0..5000 {
            neighbourhood.aim(goal, worker);
            let drawn = worker.random.clone();
            let [is_gain, is_kept] = [f64::INFINITY, 0.0].map(|tolerance| {
                worker.random = drawn.clone();
                let is_made = neighbourhood.propose(goal, tolerance, worker);
                let is_gain =
                    is_made && neighbourhood.outcome().values(context.shop, &context.task.objectives) < start.values;
                if is_made {
                    neighbourhood.undo();
                }
                if tolerance > 0.0 { is_gain } else { is_made }
            });
            gains += usize::from(is_gain);
            dropped += usize::from(!is_kept);
            lost += usize::from(is_gain && !is_kept);
        }
        assert!(gains > 20 && dropped > 3500 && 4 * lost < gains, "{lost} of {gains} lost, {dropped} dropped");
    });
}
