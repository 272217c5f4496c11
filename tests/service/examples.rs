//! The files in `examples/`, and the requests of the replanning guide.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::harness::{Process, example, sqlite, with};

fn evaluation(service: &Process, request: &Value, result: &Value) -> Value {
    service
        .post(
            "/v1/evaluations",
            &json!({"instance": request["instance"], "operations": result["solution"]["operations"]}),
        )
        .expect(200)
}

#[test]
fn every_algorithm_has_an_example_that_runs() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let mut algorithms = BTreeSet::new();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        let Some(request) = name.strip_suffix(".json").map(example) else { continue };
        let (_, result) = service.solve(&with(request.clone(), json!({"stop": {"iterations": 5, "seconds": 3}})));
        assert_eq!(
            (&evaluation(&service, &request, &result)["violations"], &result["warnings"]),
            (&json!([]), &json!([])),
            "{name}"
        );
        algorithms.insert(result["settings"]["algorithm"]["name"].to_string());
    }
    let offered = service.get("/v1/algorithms").expect(200);
    assert_eq!(
        algorithms,
        offered["algorithms"].as_array().unwrap().iter().map(|algorithm| algorithm["name"].to_string()).collect()
    );
}

#[test]
fn the_plant_is_replanned_through_a_failure_and_a_rush_order() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let plan = |name: &str, previous: &str| {
        let request = example(&format!("replanning/{name}"))
            .to_string()
            .replace("PREVIOUS_RUN", previous.trim_start_matches("/v1/runs/"));
        let request = with(request.parse().unwrap(), json!({"stop": {"iterations": 2000}, "seed": 1, "threads": 2}));
        let (run, result) = service.solve(&request);
        let verdict = evaluation(&service, &request, &result);
        assert_eq!(verdict["violations"], json!([]));
        assert_eq!(
            verdict["values"]["total_weighted_tardiness"],
            result["solution"]["values"]["total_weighted_tardiness"]
        );
        (run, request, result)
    };
    let (first_run, _, first) = plan("1-first-plan", "");
    let (second_run, failure, _) = plan("2-machine-failure", &first_run);
    assert_eq!(evaluation(&service, &failure, &first)["feasible"], false, "the first plan needs the broken lathe");
    let (_, _, rush) = plan("3-rush-order", &second_run);
    let spindle = rush["solution"]["jobs"].as_array().unwrap().last().unwrap();
    assert_eq!((&spindle["id"], &spindle["tardiness"]), (&json!("rush-spindle"), &json!(0)));
}
