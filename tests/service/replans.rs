//! Replans, quotes and explanations, as an MES asks for them.

use serde_json::{Value, json};

use crate::harness::{Process, Reply, sqlite, with};

/// A is sawn from 0 to 6 and milled until 8. B follows, from 6 to 9 and until 10.
fn line() -> Value {
    let route =
        |saw: u32, mill: u32| json!([{"machine": "saw", "duration": saw}, {"machine": "mill", "duration": mill}]);
    json!({"objectives": ["total_weighted_tardiness"], "stop": {"iterations": 50}, "instance": {"jobs": [
        {"id": "A", "due": 8, "weight": 5, "operations": route(6, 2)},
        {"id": "B", "due": 8, "operations": route(3, 1)},
    ]}})
}

fn breakdown() -> Value {
    json!({"now": 3, "events": [{"type": "down", "machine": "saw", "start": 2, "end": 12}]})
}

fn location(reply: &Reply) -> String {
    reply.headers["location"].to_str().unwrap().into()
}

#[test]
fn a_replan_outlives_its_parent_and_a_restart() {
    let database = sqlite();
    let (first, _) = Process::serve(&database.url, &[]).solve(&line());
    let api = Process::serve(&database.url, &["--workers", "0"]);
    let reply = api.post(&format!("{first}/replans"), &breakdown());
    assert_eq!(reply.expect(202)["parent_id"], first.trim_start_matches("/v1/runs/"));
    let second = location(&reply);
    api.post(&format!("{second}/replans"), &json!({})).problem(409, "no_result");
    api.call("DELETE", &first, &[], b"").expect(204);
    drop(api);

    let service = Process::serve(&database.url, &[]);
    service.ended(&second, "succeeded");
    let comparison = service.get(&format!("{second}/comparison")).expect(200);
    let moved =
        json!([{"id": "A", "before": 8, "after": 18, "due": 8}, {"id": "B", "before": 10, "after": 20, "due": 8}]);
    assert_eq!((&comparison["plan_changes"], &comparison["jobs"]), (&json!(0), &moved));
    assert_eq!(comparison["values"]["before"], json!({"total_weighted_tardiness": 2}));
}

#[test]
fn a_key_repeats_a_replan_only_for_the_same_parent_and_body() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let [one, other] = [(); 2].map(|()| service.solve(&line()).0);
    let post = |run: &str, body: Value| {
        service.call("POST", &format!("{run}/replans"), &[("Idempotency-Key", "k")], body.to_string().as_bytes())
    };
    assert_eq!(location(&post(&one, breakdown())), location(&post(&one, breakdown())));
    post(&other, breakdown()).problem(422, "idempotency_key_reused");
    post(&one, json!({"now": 4})).problem(422, "idempotency_key_reused");
}

#[test]
fn all_faults_of_a_replan_are_told_at_once() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let (run, _) = service.solve(&line());
    let events = json!([{"type": "unpin", "job": "Z", "operation": 0}, {"type": "down", "machine": "saw", "start": 2}]);
    let body = json!({"events": events, "objectives": ["fun"], "webhook_url": "http://127.0.0.1:9/"});
    let problem = service.post(&format!("{run}/replans"), &body).problem(422, "invalid_content");
    let mut pointers: Vec<&str> =
        problem["errors"].as_array().unwrap().iter().map(|error| error["pointer"].as_str().unwrap()).collect();
    pointers.sort_unstable();
    assert_eq!(pointers, ["/events/0/job", "/events/1/end", "/objectives/0", "/webhook_url"]);
}

#[test]
fn a_plan_gives_reasons_and_promises() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let (run, _) = service.solve(&line());
    let ask = |question: &str| service.get(&format!("{run}/{question}"));
    let wait = json!({"start": 0, "end": 6, "reason": "machine", "operation": 0, "machine": "saw", "jobs": ["A"],
        "idle": 0, "closed": 0});
    assert_eq!(ask("explanation?job=B").expect(200)["spans"][0], wait);
    assert_eq!(ask("load?per=5").expect(200)["machines"][0]["periods"][1]["working"], 4);
    ask("explanation?job=C").problem(404, "not_found");
    ask("explanation?solution=1").problem(404, "not_found");
    ask("load?per=day").problem(400, "invalid_query");
    ask("comparison").problem(400, "invalid_query");

    let job = json!({"id": "Q", "operations": [{"machine": "saw", "duration": 1}]});
    assert_eq!(service.post(&format!("{run}/quotes"), &json!({"job": job})).expect(200)["completion"], 10);
    assert_eq!(service.get("/v1/runs").expect(200)["runs"].as_array().unwrap().len(), 1, "a quote stores nothing");
    let order = json!({"events": [{"type": "add_jobs", "jobs": [with(job, json!({"deadline": 10}))]}]});
    service.ended(&location(&service.post(&format!("{run}/replans"), &order)), "succeeded");
}
