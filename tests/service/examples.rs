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
    let body = |name: &str| example(&format!("replanning/{name}"));
    let (first, _) =
        service.solve(&with(body("1-first-plan"), json!({"stop": {"iterations": 2000}, "seed": 1, "threads": 2})));
    let replan = |parent: &str, name: &str| {
        let run = service.post(&format!("{parent}/replans?wait=90"), &body(name)).expect(200);
        let path = format!("/v1/runs/{}", run["id"].as_str().unwrap());
        let result = service.result(&path);
        let instance = service.get(&format!("{path}/instance")).expect(200);
        let verdict = evaluation(&service, &json!({"instance": instance}), &result);
        assert_eq!((&verdict["violations"], &result["warnings"]), (&json!([]), &json!([])));
        (path, result)
    };
    let (second, _) = replan(&first, "2-machine-failure");
    service.get(&format!("{second}/explanation?job=gearbox-A")).expect(200);
    let quote = service.post(&format!("{second}/quotes"), &body("3-quote")).expect(200);
    let (_, rush) = replan(&second, "4-rush-order");
    let spindle = rush["solution"]["jobs"].as_array().unwrap().last().unwrap();
    // Thursday 10:00 is 76 hours after the clock's start.
    assert!(spindle["id"] == "rush-spindle" && spindle["completion"].as_u64().unwrap() <= 76 * 60, "{spindle}");
    assert_eq!(quote["operations"].as_array().unwrap().len(), 4);
}
