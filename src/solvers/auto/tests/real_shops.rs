//! Whole runs on shops that are too large for brute force, but whose right answer is known.

use serde_json::{Value, json};

use crate::testing::{job, plain_instance, solve, with};

fn each_job(mut instance: Value, terms: impl Fn(usize) -> Value) -> Value {
    instance["jobs"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .enumerate()
        .for_each(|(at, job)| *job = with(job.clone(), terms(at)));
    instance
}

/// In ten families, with a change of 60 on every machine.
fn in_families(kind: &str, jobs: usize, machines: usize) -> Value {
    let instance = each_job(plain_instance(kind, jobs, machines, 1), |job| json!({"family": job % 10}));
    let steps = instance["jobs"][0]["operations"].as_array().unwrap().iter();
    let machines: Value = steps.map(|step| json!({"id": step["machine"], "default_setup": 60})).collect();
    with(instance, json!({"machines": machines}))
}

#[test]
fn campaigns_need_the_fewest_setups() {
    for kind in ["job", "flow", "open"] {
        let found = solve(json!({"instance": in_families(kind, 60, 4), "objectives": ["total_setup_time"]}));
        assert_eq!((found.front[0].values[0], found.optimal), (4.0 * 9.0 * 60.0, true), "{kind}");
    }
}

#[test]
fn the_bound_on_the_makespan_counts_setups() {
    let instance = in_families("job", 30, 1);
    let work: f64 =
        instance["jobs"].as_array().unwrap().iter().map(|it| it["operations"][0]["duration"].as_f64().unwrap()).sum();
    let found = solve(json!({"instance": instance}));
    assert_eq!((found.lower_bounds[0].1, found.front[0].values[0]), (work + 540.0, work + 540.0));
}

/// Each machine has a free change out of every job, but no pair of jobs is free on both.
#[test]
fn the_bound_on_a_line_sees_that_machines_share_their_order() {
    let machine = |id: &str, ahead: usize| {
        let free = (0..5).map(|from| json!({"from": from, "to": (from + ahead) % 5, "duration": 0}));
        json!({"id": id, "default_setup": 10, "setups": free.collect::<Value>()})
    };
    let jobs: Value =
        (0..5).map(|at| with(job(&at.to_string(), &[("A", 1.0), ("B", 1.0)]), json!({"family": at}))).collect();
    let instance = json!({"shop": "flow", "machines": [machine("A", 1), machine("B", 2)], "jobs": jobs});
    // Five jobs and one step before or after them; four changes of 10 on one machine or the other.
    assert_eq!(solve(json!({"instance": instance, "algorithm": {"name": "dispatch"}})).lower_bounds[0].1, 6.0 + 20.0);
}

/// Long jobs are due as early as short ones, so only leaving out the long ones has all short ones on time.
#[test]
fn as_few_jobs_are_late_as_can_be() {
    let order = |at: usize| {
        with(
            job(&at.to_string(), &[("M", if at.is_multiple_of(3) { 7.0 } else { 2.0 })]),
            json!({"due": 4 * (at / 3 + 1)}),
        )
    };
    let instance = json!({"jobs": (0..300).map(order).collect::<Value>()});
    let found = solve(json!({"instance": instance, "objectives": ["tardy_jobs"], "stop": {"iterations": 1}}));
    assert_eq!((found.front[0].values[0], found.optimal), (100.0, true));
}

#[test]
fn threads_on_stretches_of_a_long_plan_beat_the_rules_and_repeat() {
    for objective in ["total_flow_time", "makespan"] {
        let instance = in_families("job", 120, 5);
        let stop = json!({"iterations": 1000});
        let request = json!({"instance": instance, "objectives": [objective], "threads": 3, "stop": stop});
        let found = solve(request.clone());
        let rule = solve(with(request.clone(), json!({"algorithm": {"name": "dispatch"}})));
        assert!(found.front[0].values[0] < 0.97 * rule.front[0].values[0], "{objective}");
        assert_eq!(found.front, solve(request).front);
    }
}
