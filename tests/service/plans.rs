//! A plan in force, through its routes.

use serde_json::{Value, json};

use crate::harness::{Process, sqlite, with};

fn order(id: &str, machine: &str, duration: u32, due: u32) -> Value {
    json!({"id": id, "due": due, "operations": [{"machine": machine, "duration": duration}]})
}

/// A is sawn from 0 to 6, and B until 9.
fn request() -> Value {
    let jobs = [order("A", "saw", 6, 6), order("B", "saw", 3, 8)];
    json!({"instance": {"jobs": jobs}, "objectives": ["total_tardiness"], "stop": {"iterations": 20}})
}

fn down(end: u32) -> Value {
    json!({"events": [{"type": "down", "machine": "saw", "start": 0, "end": end}]})
}

fn completions(service: &Process, plan: &str) -> Value {
    let result = service.result(&service.in_force(plan));
    let jobs = result["solution"]["jobs"].as_array().unwrap();
    jobs.iter().map(|job| (job["id"].as_str().unwrap(), job["completion"].clone())).collect()
}

#[test]
fn a_draft_erases_no_fact_and_undo_has_a_redo() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let plan = service.put_in_force(&request());
    let post = |route: &str, body: Value| service.post(&format!("{plan}/{route}"), &body);
    let first = service.get(&plan).expect(200)["current"].take();
    service.post("/v1/plans", &json!({"run_id": first})).problem(409, "plan_exists");

    let what_if = json!({"events": [{"type": "cancel_job", "job": "A"}], "by": "planner", "note": "without A"});
    let draft = json!({"run_id": post("drafts?wait=90", what_if).expect(200)["id"]});
    post("events", with(down(5), json!({"by": "MES"}))).expect(202);
    assert_eq!(completions(&service, &plan), json!({"A": 11, "B": 14}));
    let published = json!({"run_id": post("publish?wait=90", draft).expect(200)["id"]});
    assert_eq!(completions(&service, &plan), json!({"B": 8}));
    let page = service.get(&format!("{plan}?limit=2")).expect(200);
    let newest = &page["versions"][0];
    assert_eq!([&newest["by"], &newest["note"], &page["versions"][1]["by"]], ["planner", "without A", "MES"]);
    let rest = service.get(&format!("{plan}?cursor={}", page["next_cursor"].as_str().unwrap())).expect(200);
    assert_eq!((&rest["versions"][0]["run_id"], &rest["drafts"]), (&first, &json!([])));

    post("undo", json!({"run_id": first})).problem(409, "plan_conflict");
    post("undo", published.clone()).expect(200);
    assert_eq!(completions(&service, &plan), json!({"A": 11, "B": 14}));
    let undone = service.get(&plan).expect(200);
    assert_eq!(
        [&undone["drafts"][0]["is_undone"], &undone["drafts"][0]["parent_id"]],
        [&json!(true), &undone["current"]]
    );
    post("publish", published).expect(200);
    assert_eq!(completions(&service, &plan), json!({"B": 8}));
    service.call("DELETE", &service.in_force(&plan), &[], b"").problem(409, "run_in_force");
    service.call("DELETE", &plan, &[], b"").expect(204);
    post("events", down(5)).problem(404, "not_found");
}

#[test]
fn facts_are_checked_before_the_answer_and_finished_jobs_are_paged() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let plan = service.put_in_force(&request());
    let report = |body: Value| service.post(&format!("{plan}/events"), &body);
    let unknown = json!({"events": [{"type": "started", "job": "Z", "operation": 0, "at": 1}]});
    assert_eq!(report(unknown).problem(422, "invalid_content")["errors"][0]["pointer"], "/events/0/job");
    report(json!({"webhook_url": "http://127.0.0.1:9/"})).problem(422, "invalid_content");
    report(json!([])).problem(422, "invalid_content");

    report(json!({"now": 50, "events": [{"type": "add_jobs", "jobs": [order("C", "saw", 1, 99)]}]})).expect(202);
    assert_eq!(completions(&service, &plan), json!({"C": 51}));
    let page = service.get(&format!("{plan}/finished?limit=1")).expect(200);
    assert_eq!(page["jobs"], json!([{"id": "B", "completion": 9, "due": 8, "tardiness": 1}]));
    let rest = service.get(&format!("{plan}/finished?cursor={}", page["next_cursor"].as_str().unwrap())).expect(200);
    assert_eq!((&rest["jobs"][0]["id"], &rest["next_cursor"]), (&json!("A"), &Value::Null));
}

#[test]
fn a_fresh_file_is_read_with_the_mapping_of_the_first() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let upload = |path: &str, rows: &str| service.call("POST", path, &[], format!("Zq;Xw;Yv\n{rows}").as_bytes());
    let mapping = "column=job=Zq&column=machine=Xw&column=duration=Yv";
    let instance = upload(&format!("/v1/instances?{mapping}"), "A;saw;6\nB;mill;3\n").expect(201);
    let plan = service.put_in_force(&json!({"instance_id": instance["id"], "stop": {"iterations": 20}}));
    service.post(&format!("{plan}/events"), &down(4)).expect(202);
    let remembered = service.get(&plan).expect(200)["file_options"].take();
    assert_eq!(remembered, json!({"column": ["job=Zq", "machine=Xw", "duration=Yv"]}));

    let fresh = "A;saw;5\nC;mill;2\n";
    let preview = upload(&format!("{plan}/updates?preview=true"), fresh).expect(200);
    assert_eq!(
        [&preview["added"], &preview["removed"], &preview["changed"]],
        [&json!(["C"]), &json!(["B"]), &json!(["A"])]
    );
    let draft = upload(&format!("{plan}/updates?draft=true&wait=90"), fresh).expect(200);
    assert_eq!(completions(&service, &plan), json!({"A": 10, "B": 3}));
    service.post(&format!("{plan}/publish"), &json!({"run_id": draft["id"]}));
    assert_eq!(completions(&service, &plan), json!({"A": 9, "C": 2}));
    assert_eq!(upload(&format!("{plan}/updates?preview=true"), fresh).expect(200)["summary"], "Nothing has changed.");
    let mut with_clock = json!({"instance": request()["instance"]});
    with_clock["instance"]["clock"] = json!({"start": "2027-01-04T00:00:00Z", "unit": "hours"});
    let refused = service.post(&format!("{plan}/updates"), &with_clock).problem(422, "invalid_content");
    assert_eq!(refused["errors"][0]["pointer"], "/instance");
}

#[test]
fn viewers_and_operators_have_only_their_rights() {
    let [planner, operator, viewer] = ["planner", "operator", "viewer"].map(|role| format!("the-long-key-of-a-{role}"));
    let database = sqlite();
    let flags = ["--api-key", &planner, "--operator-key", &operator, "--viewer-key", &viewer];
    let service = Process::serve(&database.url, &flags);
    let call = |key: &str, method: &str, path: &str, body: &Value| {
        let body = if body.is_null() { String::new() } else { body.to_string() };
        service.call(method, path, &[("authorization", &format!("Bearer {key}"))], body.as_bytes())
    };
    let id = call(&planner, "POST", "/v1/runs?wait=90", &request()).expect(200)["id"].take();
    call(&planner, "POST", "/v1/plans", &json!({"run_id": id})).expect(201);
    let [run, plan] = ["runs", "plans"].map(|list| format!("/v1/{list}/{}", id.as_str().unwrap()));
    let events = format!("{plan}/events");
    let requests = [
        ("GET", plan.clone(), Value::Null, [200, 200]),
        ("POST", format!("{run}/quotes"), json!({"job": order("Q", "saw", 1, 9)}), [200, 200]),
        ("POST", events.clone(), down(1), [403, 202]),
        ("POST", events.clone(), with(down(1), json!({"freeze": 9})), [403, 403]),
        ("POST", events, json!({"events": [{"type": "cancel_job", "job": "A"}]}), [403, 403]),
        ("POST", format!("{plan}/drafts"), down(1), [403, 403]),
        ("POST", format!("{run}/remedies"), json!({}), [403, 403]),
        ("POST", format!("{run}/replans"), down(1), [403, 403]),
        ("DELETE", plan, Value::Null, [403, 403]),
    ];
    for (method, path, body, wanted) in requests {
        assert_eq!(
            [&viewer, &operator].map(|key| call(key, method, &path, &body).status),
            wanted,
            "{method} {path} {body}"
        );
    }
    call(&viewer, "POST", "/v1/runs", &request()).problem(403, "forbidden");
}
