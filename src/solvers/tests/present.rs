//! Work that is running at `now`, and a past that is not as any plan had it.

use rand::RngExt;
use serde_json::{Value, json};

use crate::instance::read_document;
use crate::simulation::random;
use crate::testing::{Run, job, number, with};

fn step(machine: &str, duration: impl Into<Value>, fixed: Value) -> Value {
    json!({"machine": machine, "duration": duration.into(), "fixed": fixed})
}

fn solved(now: f64, jobs: &[&[Value]]) -> Run {
    let jobs: Vec<Value> =
        jobs.iter().zip(0..).map(|(route, id)| json!({"id": id, "due": 1, "operations": route})).collect();
    Run::new(json!({"instance": {"now": now, "jobs": jobs}, "stop": {"iterations": 5}}))
}

#[test]
fn a_running_duration_is_drawn_given_that_it_has_lasted() {
    type Draw = fn([f64; 2]) -> f64;
    fn normal([a, b]: [f64; 2]) -> f64 {
        (-2.0 * (1.0 - a).ln()).sqrt() * (std::f64::consts::TAU * b).cos()
    }
    let distributions: [(Value, Draw); 6] = [
        (json!({"distribution": "exponential", "mean": 10}), |[a, _]| -10.0 * (1.0 - a).ln()),
        (json!({"distribution": "uniform", "min": 4, "max": 16}), |[a, _]| 4.0 + 12.0 * a),
        (json!({"distribution": "normal", "mean": 10, "std_dev": 3}), |pair| 10.0 + 3.0 * normal(pair)),
        (json!({"distribution": "triangular", "min": 4, "mode": 10, "max": 16}), |[a, b]| 4.0 + 6.0 * (a + b)),
        (json!({"distribution": "empirical", "samples": [5, 9, 14, 20]}), |[a, _]| {
            [5.0, 9.0, 14.0, 20.0][(4.0 * a) as usize]
        }),
        // Its logarithm has the variance ln 1.25.
        (json!({"distribution": "lognormal", "mean": 10, "std_dev": 5}), |pair| {
            10.0 / 1.25f64.sqrt() * (1.25f64.ln().sqrt() * normal(pair)).exp()
        }),
    ];
    for ((distribution, draw), now) in
        distributions.iter().flat_map(|distribution| [(distribution, 7.0), (distribution, 13.0)])
    {
        let random = &mut random(1, &[]);
        let lasting: Vec<f64> = (0..200_000).map(|_| draw(random.random())).filter(|&whole| whole > now).collect();
        let mean = lasting.iter().sum::<f64>() / lasting.len() as f64;
        let run = solved(now, &[&[step("m", distribution.clone(), json!({"start": 0, "running": true}))]]);
        for got in [&run.solution["values"]["makespan"], &run.rows()[0]["end"]] {
            assert!((number(got) / mean - 1.0).abs() < 0.01, "{distribution} at {now}: {got}, not {mean}");
        }
        assert_eq!(run.solution["jobs"][0]["on_time_probability"], 0.0);
    }
}

#[test]
fn work_far_beyond_its_duration_ends_soon_or_is_taken_as_done() {
    let distribution = |name: &str| json!({"distribution": name, "mean": 10, "std_dev": 0.1});
    for name in ["normal", "lognormal"] {
        let end = number(
            &solved(500.0, &[&[step("m", distribution(name), json!({"start": 0, "running": true}))]]).solution["values"]
                ["makespan"],
        );
        assert!((500.0..500.1).contains(&end), "{name}: {end}");
    }
    let silent = solved(500.0, &[&[step("m", distribution("normal"), json!({"start": 0}))]]);
    assert!(silent.rows()[0]["end"] == 10 && silent.warns_of("taken as done"));
    assert!(!solved(500.0, &[&[step("m", 10, json!({"start": 0}))]]).warns_of("taken as done"));
}

#[test]
fn what_remains_pauses_for_downtime_from_now_on() {
    let running = json!({"id": "A", "operations": [step("m", 2, json!({"start": 0, "remaining": 3}))]});
    let machines = json!([{"id": "m", "downtime": [{"start": 4, "end": 6}, {"start": 11, "end": 20}]}]);
    let run =
        Run::new(json!({"instance": {"now": 10, "machines": machines, "jobs": [running, job("B", &[("m", 1.0)])]}}));
    assert_eq!(run.completions(), json!({"A": 22, "B": 23}));
    for fixed in [
        json!({"start": 11, "running": true}),
        json!({"start": 0, "end": 12, "remaining": 1}),
        json!({"start": 0, "end": 5, "running": true}),
    ] {
        let instance = json!({"now": 10, "jobs": [{"id": "A", "operations": [step("m", 2, fixed)]}]});
        assert_eq!(read_document(&instance).err().map(|faults| faults.count), Some(1));
    }
}

#[test]
fn new_work_waits_for_all_of_an_untidy_past() {
    let long = step("m", 20, json!({"start": 0}));
    let within = step("m", 2, json!({"start": 3, "end": 5}));
    let free = |machine| step(machine, 1, Value::Null);
    let run = solved(10.0, &[std::slice::from_ref(&long), &[within], &[free("m")]]);
    assert!(run.completions()["2"] == 21 && run.warns_of("overlaps"));
    // The second step is done, but the first goes on.
    let run = solved(10.0, &[&[long, step("n", 2, json!({"start": 3, "end": 5})), free("o")]]);
    assert_eq!(run.completions()["0"], 21);
    let run = solved(10.0, &[&[free("m"), step("n", 2, json!({"start": 9, "machine": "o"}))]]);
    assert!(run.completions()["0"] == 11 && run.warns_of("never booked") && run.warns_of("outside its route"));
}

#[test]
fn a_line_goes_on_with_the_job_that_has_overtaken() {
    let done = |machine, start: u32| step(machine, 2, json!({"start": start}));
    let free = |machine| step(machine, 2, Value::Null);
    let jobs = json!([
        with(job("new", &[("m", 1.0), ("n", 1.0), ("o", 1.0)]), json!({"due": 0, "weight": 99})),
        {"id": "passed", "operations": [done("m", 0), free("n"), free("o")]},
        {"id": "passing", "operations": [done("m", 2), done("n", 4), free("o")]},
    ]);
    let run = Run::new(
        json!({"instance": {"shop": "flow", "now": 5, "jobs": jobs}, "objectives": ["total_weighted_tardiness"]}),
    );
    assert_eq!((run.completions(), run.warns_of("overtaken")), (json!({"new": 11, "passed": 10, "passing": 8}), true));
}
