//! The routes' contract.

use serde_json::{Value, json};

use crate::harness::{Process, example, lasting, project_file, sqlite, tiny, with};

#[test]
fn a_run_is_posted_solved_read_and_deleted() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let run = service.post("/v1/runs?wait=90", &with(tiny(), json!({"label": "week 51"}))).expect(200);
    assert_eq!(
        (&run["status"], &run["attempt"], &run["progress"]["best"]),
        (&json!("succeeded"), &json!(1), &json!({"makespan": 0.3}))
    );

    let path = format!("/v1/runs/{}", run["id"].as_str().unwrap());
    let result = service.result(&path);
    assert_eq!(
        (&result["final"], &result["optimal"], &result["stop_reason"]),
        (&json!(true), &json!(true), &json!("optimal"))
    );
    assert_eq!(
        result["solution"]["operations"][1],
        json!({"job": "A", "operation": 1, "machine": "mill", "start": 0.1, "end": 0.3})
    );
    assert_eq!(service.get(&format!("{path}/solutions/0")).expect(200), result["solution"]);
    assert_eq!(service.get(&format!("{path}/instance")).expect(200), tiny()["instance"]);
    service.get(&format!("{path}/solutions/1")).problem(404, "not_found");

    let newer = service.post("/v1/runs?wait=90", &tiny()).expect(200);
    let first_page = service.get("/v1/runs?limit=1").expect(200);
    assert_eq!(first_page["runs"], json!([newer]));
    let only_the_older = json!({"runs": [run], "next_cursor": null});
    assert_eq!(
        service.get(&format!("/v1/runs?cursor={}", first_page["next_cursor"].as_str().unwrap())).expect(200),
        only_the_older
    );
    assert_eq!(service.get("/v1/runs?label=week+51&status=succeeded").expect(200), only_the_older);
    service.call("DELETE", &path, &[], b"").expect(204);
    service.get(&path).problem(404, "not_found");
}

#[test]
fn a_running_run_shows_its_best_and_keeps_it_when_cancelled() {
    let database = sqlite();
    let service = Process::serve(&database.url, &["--workers", "1"]);
    let running = service.submit(&lasting(600.0));
    assert_eq!(service.result(&running)["final"], false);
    let queued = service.submit(&tiny());
    service.get(&format!("{queued}/result")).problem(409, "no_result");
    service.call("DELETE", &running, &[], b"").problem(409, "run_not_ended");
    assert_eq!(service.post(&format!("{queued}/cancel"), &json!({})).expect(200)["status"], "cancelled");

    let events = std::thread::scope(|scope| {
        let events = scope.spawn(|| service.get(&format!("{running}/events")).text());
        service.get(&format!("{running}?wait=0.5")).expect(200);
        service.post(&format!("{running}/cancel"), &json!({})).expect(200);
        events.join().unwrap()
    });
    let last: Value =
        events.lines().filter_map(|line| line.strip_prefix("data: ")).next_back().unwrap().parse().unwrap();
    assert_eq!(last, service.ended(&running, "cancelled"));
    assert_eq!(service.post(&format!("{running}/cancel"), &json!({})).expect(200), last);
    let result = service.result(&running);
    assert!(
        result["final"] == true && result["stop_reason"] == "cancelled" && result["solution"]["estimates"].is_object()
    );
}

#[test]
fn every_error_is_a_problem_and_leaves_no_run() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    service.call("POST", "/v1/runs", &[], b"{\"instance\": ").problem(400, "malformed_json");
    service
        .call("POST", "/v1/runs", &[("content-length", "99999999"), ("expect", "100-continue")], b"{}")
        .problem(413, "body_too_large");
    for path in [
        "/v1/runs?limit=0",
        "/v1/runs?staus=queued",
        "/v1/runs?cursor=x",
        "/v1/runs?label=%00",
        "/v1/runs/00000000-0000-7000-8000-000000000000?wait=-1",
    ] {
        service.get(path).problem(400, "invalid_query");
    }
    for path in ["/v1/nothing", "/v1/runs/nothing", "/v1/instances/%00"] {
        service.get(path).problem(404, "not_found");
    }
    let wrong_method = service.call("PUT", "/v1/runs", &[], b"{}");
    wrong_method.problem(405, "method_not_allowed");
    assert!(
        wrong_method.headers["allow"].to_str().unwrap().contains("POST")
            && wrong_method.headers.contains_key("x-request-id")
    );

    let request = json!({
        "instance_id": "gone",
        "warm_start": {"run_id": "gone"},
        "webhook_url": "http://127.0.0.1:9/",
        "sead": 1,
    });
    let problem = service.post("/v1/runs", &request).problem(422, "invalid_content");
    let pointers: Vec<_> = problem["errors"].as_array().unwrap().iter().map(|error| &error["pointer"]).collect();
    assert_eq!(pointers, ["/instance_id", "/warm_start/run_id", "/webhook_url", "/sead"]);
    assert_eq!(service.get("/v1/runs").expect(200)["runs"], json!([]));
}

#[test]
fn keys_priorities_and_a_full_queue() {
    let database = sqlite();
    let api = Process::serve(&database.url, &["--workers", "0", "--max-queued", "3"]);
    let keyed = |body: &str| api.call("POST", "/v1/runs", &[("idempotency-key", "order-17")], body.as_bytes());
    let ids: Vec<Value> = std::thread::scope(|scope| {
        let retries: Vec<_> =
            (0..8).map(|_| scope.spawn(|| keyed(&tiny().to_string()).expect(202)["id"].clone())).collect();
        retries.into_iter().map(|retry| retry.join().unwrap()).collect()
    });
    assert!(ids.iter().all(|id| *id == ids[0]));
    keyed(&with(tiny(), json!({"seed": 2})).to_string()).problem(422, "idempotency_key_reused");

    let [low, high] = [-5, 5].map(|priority| api.submit(&with(tiny(), json!({"priority": priority}))));
    let full = api.post("/v1/runs", &tiny());
    full.problem(429, "queue_full");
    assert!(
        full.headers.contains_key("retry-after") && api.get("/metrics").text().contains("shopwright_queue_depth 3")
    );
    assert_eq!(keyed(&format!("{:#}", tiny())).expect(202)["id"], ids[0], "a retry passes a full queue");

    let worker = Process::serve(&database.url, &["--workers", "1"]);
    let [low, high] = [low, high].map(|run| api.ended(&run, "succeeded")["id"].clone());
    let starts = worker.logs().into_iter().filter(|line| line["message"] == "started");
    assert_eq!(starts.map(|line| line["span"]["run_id"].clone()).collect::<Vec<_>>(), [high, ids[0].clone(), low]);
    assert!(worker.get("/metrics").text().contains("shopwright_queue_wait_seconds_count 3"));
    assert!(api.logs().iter().any(|line| line["run_id"] == ids[0] && line["span"]["request_id"].is_string()));
}

#[test]
fn a_stored_table_is_solved_and_exported_with_names_as_text() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let table = project_file("examples/orders.csv").replace("WO-1041", "=1+1").replace("WO-1042", "<b>&");
    let stored = service.call("POST", "/v1/instances", &[], table.as_bytes()).expect(201);
    let path = format!("/v1/instances/{}", stored["id"].as_str().unwrap());
    assert_eq!(service.get(&path).expect(200)["instance"], stored["instance"]);
    assert_eq!(service.get("/v1/instances").expect(200)["instances"][0]["operations"], 12);

    let (run, _) = service.solve(&json!({"instance_id": stored["id"], "stop": {"iterations": 10}}));
    service.call("DELETE", &path, &[], b"").expect(204);
    let export = |format: &str| service.get(&format!("{run}/solutions/0?format={format}"));
    assert!(
        export("csv").text().starts_with("\u{FEFF}machine,sequence,job,") && export("csv").text().contains(",'=1+1,")
    );
    assert!(export("svg").text().contains("&lt;b&gt;&amp;") && !export("svg").text().contains("<b>"));
    let mut workbook: calamine::Xlsx<_> =
        calamine::open_workbook_from_rs(std::io::Cursor::new(export("xlsx").bytes)).unwrap();
    let sheet = calamine::Reader::worksheet_range(&mut workbook, "Dispatch list").unwrap();
    assert_eq!((sheet.height(), sheet.rows().filter(|row| row[2] == "=1+1").count()), (13, 3));
}

#[test]
fn an_evaluation_names_each_violation_and_estimates_random_durations() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let evaluate = |instance: &Value, operations: &Value| {
        service.post("/v1/evaluations", &json!({"instance": instance, "operations": operations})).expect(200)
    };
    let rows = json!([
        {"job": "A", "operation": 0, "start": 1},
        {"job": "A", "operation": 1, "start": 1, "end": 2},
        {"job": "B", "operation": 0, "start": 0},
    ]);
    let verdict = evaluate(&tiny()["instance"], &rows);
    let details: Vec<_> =
        verdict["violations"].as_array().unwrap().iter().map(|violation| &violation["detail"]).collect();
    let wanted = [
        "Row 2 does not belong here: the instance has no job \"B\".",
        "Operation 1 of job \"A\" gets 1 of working time on machine \"mill\", but takes 0.2.",
        "Operation 1 of job \"A\" starts at 1, before its operation 0 ends at 1.1.",
    ];
    assert!(verdict["feasible"] == false && details == wanted, "{verdict}");

    let request = with(example("delivery-promises"), json!({"stop": {"iterations": 100}, "seed": 1}));
    let solution = &service.solve(&request).1["solution"];
    let verdict = evaluate(&request["instance"], &solution["operations"]);
    for (pointer, tolerance) in [("/values/earliness_tardiness", 3.0), ("/jobs/0/on_time_probability", 0.02)] {
        let [ours, theirs] = [solution, &verdict].map(|document| document.pointer(pointer).unwrap().as_f64().unwrap());
        assert!((ours - theirs).abs() < tolerance, "{pointer}: {ours} and {theirs}");
    }
}

#[test]
fn the_service_describes_itself_without_the_internet() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    assert_eq!(service.get("/openapi.json").text(), project_file("openapi/openapi.json"));
    assert!(
        service.get("/docs").text().contains("swagger-ui")
            && service.get("/docs/swagger-ui-bundle.js").bytes.len() > 100_000
    );
    assert!(service.get("/docs/swagger-initializer.js").text().contains(r#""validatorUrl": "none""#));
    assert!(
        service.get("/").text().contains("<title>Shopwright")
            && service.get("/assets/plotly.js").text().starts_with("/**")
    );
    assert_eq!(service.get("/v1/algorithms").expect(200)["algorithms"][1]["parameters"]["offspring"]["default"], 2000);
}
