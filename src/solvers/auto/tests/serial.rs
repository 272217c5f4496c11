//! The search on priority lists, against brute force and on cases worked out by hand.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::from_the_rules;
use super::searches::{job_shop, makespan};
use crate::model::Objective;
use crate::solvers::auto::engine::Improver;
use crate::solvers::auto::serial::{Model, SerialSearch};
use crate::testing::{factory_optimum, seeded, solve, with};

/// The search alone must reach the least makespan.
fn check_optimum(instance: &Value) {
    let optimum = factory_optimum(instance, Objective::Makespan.name(), 60).map(f64::from);
    from_the_rules(json!({"instance": instance}), |context, goal, start, worker| {
        let model = Model::new(context.shop, goal.sole(), &start.plan);
        let found = SerialSearch(&model).improve(context, goal, &start.plan, 1.0, worker);
        assert!(model.is_exact);
        assert_eq!(Some(makespan(context.shop, &found.plan)), optimum, "{instance}");
    });
}

fn machines(downtime: &Value) -> Value {
    [0, 1, 2].iter().map(|id| json!({"id": id, "downtime": downtime})).collect()
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn lists_equal_brute_force_with_a_crew(seed: u64, has_downtime: bool) {
        let step = |_, below: &mut dyn FnMut(u32) -> u32| {
            let needs = [json!({"resource": "crew", "during": "both", "amount": 1 + below(4) / 3})];
            json!({"machine": below(3), "duration": 1 + below(4), "transfer": below(2), "size": 1, "needs": needs})
        };
        let machines = machines(&has_downtime.then(|| json!([{"start": 3, "end": 5}])).into());
        check_optimum(&with(job_shop(seed, 3, 2, step), json!({"machines": machines, "resources": [{"id": "crew", "capacity": 2}]})));
    }

    #[test]
    fn lists_equal_brute_force_with_skills(seed: u64) {
        let step = |_, below: &mut dyn FnMut(u32) -> u32| {
            let skills = [&["a"][..], &["b"], &["a", "b"]][below(3) as usize];
            let needs: Value = skills.iter().map(|skill| json!({"skill": skill, "during": "both", "amount": 1})).collect();
            json!({"machine": below(3), "duration": 1 + below(4), "size": 1, "needs": needs})
        };
        let people = json!([
            {"id": "x", "capacity": 1, "skills": ["a"]},
            {"id": "y", "capacity": 1, "skills": ["a", "b"]},
            {"id": "z", "capacity": 1, "skills": ["b"]},
        ]);
        check_optimum(&with(job_shop(seed, 2, 2, step), json!({"machines": machines(&Value::Null), "resources": people})));
    }

    #[test]
    fn lists_equal_brute_force_with_longest_waits(seed: u64) {
        let step = |at: usize, below: &mut dyn FnMut(u32) -> u32| {
            json!({"machine": below(3), "duration": 1 + below(4), "size": 1, "max_wait": (at > 0).then(|| below(3) / 2)})
        };
        check_optimum(&with(job_shop(seed, 3, 2, step), json!({"machines": machines(&Value::Null)})));
    }
}

/// A job that waits for nothing must not creep through a pause by a thousandth at a time.
#[test]
fn a_chain_may_pause_inside_an_operation() {
    let steps = json!([{"machine": 0, "duration": 20}, {"machine": 1, "duration": 5, "max_wait": 0}]);
    let instance = json!({"machines": machines(&json!([{"start": 7.5, "end": 7.501}])), "jobs": [{"id": "A", "operations": steps}]});
    from_the_rules(json!({"instance": instance}), |context, goal, start, _| {
        let model = Model::new(context.shop, goal.sole(), &start.plan);
        let plan = crate::solvers::auto::serial::first_plan(context, goal, &model).unwrap();
        assert_eq!(makespan(context.shop, &plan), 25.001);
    });
}

#[test]
fn the_first_plan_uses_many_machines_and_large_crews_well() {
    let anywhere: Value = (0..100).map(|machine| json!({"machine": machine, "duration": 10})).collect();
    let on_any_machine = json!({"alternatives": anywhere, "needs": [{"resource": "crew"}]});
    let with_ten_people = json!({"machine": "site", "duration": 10, "needs": [{"resource": "crew", "amount": 10}]});
    for (operation, machines, least) in [
        (on_any_machine, Value::Null, 100.0),
        (with_ten_people, json!([{"id": "site", "capacity": "unlimited"}]), 1000.0),
    ] {
        let jobs: Value = (0..500).map(|id| json!({"id": id, "operations": [operation]})).collect();
        let instance = json!({"machines": machines, "resources": [{"id": "crew", "capacity": 50}], "jobs": jobs});
        assert_eq!(solve(json!({"instance": instance, "stop": {"iterations": 1}})).front[0].values[0], least);
    }
}
