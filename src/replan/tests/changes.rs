//! What a change costs, and what is frozen.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{LATENESS, two_jobs};
use crate::testing::{Run, changes, job, mixed_instance, number, plain_instance, seeded, with, working_factory};

#[test]
fn a_change_is_made_only_if_it_gains_its_cost() {
    // With this weight, the other order saves 5 × 10 and costs 2 × 10, for two changes. Bending it first costs 4 × 10.
    let events = json!([{"type": "change_job", "job": "other", "weight": 50}]);
    let made = |more: Value| two_jobs().replan(with(json!({"events": events}), more));
    let counts = [json!({"change_cost": 14}), json!({"change_cost": 16}), json!({"change_cost": 0, "freeze": 1})];
    assert_eq!(counts.map(|more| made(more).solution["plan_changes"].clone()), [2, 0, 1]);
    let menu = made(json!({"objectives": [LATENESS, "plan_changes"]}));
    assert_eq!(
        (menu.front, &menu.settings["change_cost"]),
        (vec![vec![20.0, 2.0], vec![40.0, 1.0], vec![50.0, 0.0]], &json!(0))
    );
}

#[test]
fn a_distant_plan_is_found_if_it_is_worth_its_changes() {
    const PRICE: f64 = 5.0;
    let step =
        |job: u32, machine: u32| json!({"machine": machine, "duration": 1 + (job * 37 + machine * job * job) % 50});
    let steps = |job: u32| Value::from_iter((0..4).map(|machine| step(job, machine)));
    let jobs = Value::from_iter((0..40).map(|job| json!({"id": job, "due": job, "operations": steps(job)})));
    // The due dates say nothing about a good order.
    let by_due_date = json!({"name": "dispatch", "rule": "edd"});
    let first =
        Run::new(json!({"instance": {"jobs": jobs}, "objectives": ["total_flow_time"], "algorithm": by_due_date}));
    let [priced, free] = [PRICE, 0.0].map(|price| {
        let run =
            first.replan(json!({"algorithm": {"name": "auto"}, "stop": {"iterations": 1000}, "change_cost": price}));
        number(&run.solution["values"]["total_flow_time"]) + PRICE * number(&run.solution["plan_changes"])
    });
    assert!(priced < 1.05 * free, "{priced} against {free}");
}

#[test]
fn a_free_change_that_gains_nothing_is_undone() {
    let mut instance = plain_instance("job", 12, 5, 3);
    let first = Run::new(json!({"instance": instance}));
    // Only this job is late, and only behind one other on a machine of their own.
    let jobs = instance["jobs"].as_array_mut().unwrap();
    jobs.extend([job("slow", &[("own", 5.0)]), with(job("urgent", &[("own", 1.0)]), json!({"due": 1}))]);
    let mut rows = first.rows().to_vec();
    rows.extend([
        json!({"job": "slow", "operation": 0, "start": 0}),
        json!({"job": "urgent", "operation": 0, "start": 5}),
    ]);
    let next = Run::new(json!({"instance": instance, "objectives": [LATENESS], "warm_start": {"operations": rows}}));
    assert_eq!((&next.solution["values"][LATENESS], &next.solution["plan_changes"]), (&json!(0), &json!(1)));
}

#[test]
fn ids_match_before_positions() {
    let step = |id: &str| json!({"id": id, "machine": id, "duration": 1});
    let shop = |route: Value| json!({"jobs": [{"id": "A", "operations": route}]});
    let first = Run::new(json!({"instance": shop(json!([step("cut"), step("bend")]))}));
    let longer = shop(json!([step("wash"), step("cut"), step("bend")]));
    let next = Run::new(json!({"instance": longer, "warm_start": {"operations": first.rows()}}));
    assert_eq!((&next.solution["plan_changes"], next.warnings.len()), (&json!(0), 0));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn after_a_breakdown_a_plan_without_changes_exists_and_a_freeze_holds(seed: u64, now in 0..8u32, freeze in 1..9u32) {
        let mut instance = if seed % 2 == 0 { mixed_instance(seed, 7, 3) } else { working_factory(seed, 7, 3) };
        instance["now"] = Value::Null;
        for job in instance["jobs"].as_array_mut().unwrap() {
            for operation in job["operations"].as_array_mut().unwrap() {
operation["fixed"] = Value::Null;
operation["max_wait"] = Value::Null;
            }
        }
        let first = Run::new(json!({"instance": instance, "objectives": [LATENESS], "stop": {"iterations": 10}}));
        let body = json!({"now": now, "events": [{"type": "down", "machine": first.rows()[0]["machine"], "start": now, "end": now + 9}]});
        let to_come = |row: &Value| number(&row["start"]) >= f64::from(now);
        let still = first.replan(with(body.clone(), json!({"objectives": ["plan_changes", LATENESS], "tradeoff": "lexicographic"})));
        prop_assert_eq!((changes(&first, &still, to_come), number(&still.solution["values"]["plan_changes"])), (0, 0.0));
        let frozen = first.replan(with(body, json!({"freeze": freeze, "change_cost": 0, "stop": {"iterations": 40}})));
        prop_assert_eq!(changes(&first, &frozen, |row| to_come(row) && number(&row["start"]) < f64::from(now + freeze)), 0);
    }

    #[test]
    fn without_an_event_nothing_gets_worse(seed: u64, now in 8..14u32) {
        let instance = if seed % 2 == 0 { mixed_instance(seed, 7, 3) } else { working_factory(seed, 7, 3) };
        let first = Run::new(json!({"instance": instance, "objectives": [LATENESS], "stop": {"iterations": 30}}));
        let next = first.replan(json!({"now": now, "change_cost": 1e9, "stop": {"iterations": 1}}));
        let lateness = |run: &Run| number(&run.solution["values"][LATENESS]);
        prop_assert!(lateness(&next) <= lateness(&first) && next.solution["plan_changes"] == 0, "{}", next.request);
    }
}

#[test]
fn a_job_that_becomes_urgent_goes_first_even_if_it_is_half_of_all_jobs() {
    let jobs = [("first", 6.0, 8, 10), ("second", 3.0, 8, 1)].map(|(id, work, due, weight)| {
        with(job(id, &[("cut", work), ("bend", 1.0)]), json!({"due": due, "weight": weight}))
    });
    let run = Run::new(json!({"instance": {"jobs": jobs}, "objectives": ["total_weighted_tardiness"]}));
    let next = run.replan(json!({"events": [{"type": "change_job", "job": "second", "weight": 999}]}));
    assert_eq!((&run.completions()["second"], &next.completions()["second"]), (&json!(10), &json!(4)));
}
