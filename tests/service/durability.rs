//! A run that got its 202 ends with exactly one result, whatever happens to processes, database and disk.

use rustix::process::Signal;
use serde_json::json;

use crate::harness::{Process, eventually, lasting, sqlite, tiny, with};
use crate::postgres::Postgres;

fn await_attempt(api: &Process, run: &str, attempt: u32) {
    eventually("the attempt", || {
        Some(api.get(run).expect(200)).filter(|run| run["status"] == "running" && run["attempt"] == attempt)
    });
}

#[test]
fn a_killed_service_finishes_its_runs_after_a_restart() {
    let database = sqlite();
    let service = Process::serve(&database.url, &["--workers", "1"]);
    let runs = [service.submit(&lasting(3.0)), service.submit(&tiny())];
    await_attempt(&service, &runs[0], 1);
    drop(service);
    let service = Process::serve(&database.url, &[]);
    assert_eq!(runs.map(|run| service.ended(&run, "succeeded")["attempt"].clone()), [2, 1]);
}

#[test]
fn a_run_that_loses_three_workers_fails_with_that_reason() {
    let database = sqlite();
    let api = Process::serve(&database.url, &["--workers", "0"]);
    let run = api.submit(&lasting(600.0));
    for attempt in 1..=3 {
        let _killed = Process::worker(&database.url);
        await_attempt(&api, &run, attempt);
    }
    let _worker = Process::worker(&database.url);
    let run = api.ended(&run, "failed");
    assert_eq!((&run["error"]["code"], &run["attempt"]), (&json!("worker_lost"), &json!(3)));
}

#[test]
fn a_run_whose_only_worker_died_shows_as_waiting_and_can_be_cancelled_and_deleted() {
    let database = sqlite();
    let api = Process::serve(&database.url, &["--workers", "0"]);
    let worker = Process::worker(&database.url);
    let runs = [api.submit(&lasting(600.0)), api.submit(&lasting(600.0))];
    runs.iter().for_each(|run| _ = api.result(run));
    drop(worker);
    // Nobody can know yet that the worker is dead.
    api.post(&format!("{}/cancel", runs[0]), &json!({})).expect(200);
    api.ended(&runs[0], "cancelled");
    let figures = ["queue_depth 1", "runs_orphaned 1", "runs_running 0"].map(|it| format!("\nshopwright_{it}\n"));
    eventually("an orphan", || {
        Some(api.get("/metrics").text()).filter(|all| figures.iter().all(|it| all.contains(it)))
    });
    assert_eq!(api.post(&format!("{}/cancel", runs[1]), &json!({})).expect(200)["status"], "cancelled");
    for run in &runs {
        api.result(run);
        api.call("DELETE", run, &[], b"").expect(204);
    }
}

#[test]
fn sigterm_hands_a_run_back_and_auto_goes_on_from_its_best() {
    let database = sqlite();
    let api = Process::serve(&database.url, &["--workers", "0"]);
    let operation = |job: u32, step: u32| {
        json!({
            "machine": (job * 5 + step * (1 + job % 10)) % 11,
            "duration": 1 + (job * 37 + step * step * 11) % 50,
        })
    };
    let jobs: Vec<_> = (0..15)
        .map(|job| json!({"id": job, "operations": (0..11).map(|step| operation(job, step)).collect::<Vec<_>>()}))
        .collect();
    let request =
        json!({"instance": {"jobs": jobs}, "objectives": ["total_flow_time"], "stop": {"seconds": 600}, "threads": 1});
    let cost = |result: &serde_json::Value, pointer: &str| {
        result.pointer(&format!("{pointer}/total_flow_time")).unwrap().as_f64().unwrap()
    };
    let by_rule = api.submit(&with(request.clone(), json!({"algorithm": {"name": "dispatch"}})));
    let run = api.submit(&request);
    let worker = Process::worker(&database.url);
    let by_rule = cost(&api.result(&by_rule), "/solution/values");
    eventually("a better plan than the rules'", || {
        (cost(&api.result(&run), "/solution/values") < by_rule).then_some(())
    });
    worker.terminate();
    let handed_back = api.get(&run).expect(200);
    let saved = cost(&api.result(&run), "/solution/values");
    assert_eq!((&handed_back["status"], &handed_back["attempt"]), (&json!("queued"), &json!(0)));

    let _worker = Process::worker(&database.url);
    await_attempt(&api, &run, 1);
    api.post(&format!("{run}/cancel"), &json!({})).expect(200);
    api.ended(&run, "cancelled");
    assert_eq!(cost(&api.result(&run), "/history/0/best"), saved);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_clear_refusal_and_passes() {
    use rustix::process::{Resource, Rlimit, prlimit};
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let limit_files =
        |current| prlimit(Some(service.pid()), Resource::Fsize, Rlimit { current, maximum: None }).unwrap();
    let run = service.submit(&lasting(1.0));
    await_attempt(&service, &run, 1);

    limit_files(Some(1));
    let refusal = service.post("/v1/runs", &tiny());
    assert!(refusal.problem(503, "storage_unavailable")["detail"].as_str().unwrap().contains("disk is full"));
    eventually("the worker meets it too", || {
        service.logs().into_iter().find(|line| line["message"] == "the database failed; trying again")
    });
    assert!(!service.get("/metrics").text().contains(r#"shopwright_database_failures_total{cause="disk"} 0"#));
    limit_files(None);
    service.ended(&run, "succeeded");
    service.solve(&tiny());
    assert_eq!(service.get("/v1/runs").expect(200)["runs"].as_array().unwrap().len(), 2);
}

#[test]
fn ended_runs_go_after_the_retention() {
    let database = sqlite();
    let service = Process::serve(&database.url, &["--retention", "1s"]);
    let ended = service.submit(&tiny());
    let running = service.submit(&lasting(600.0));
    eventually("deletion", || (service.get(&ended).status == 404).then_some(()));
    service.get(&running).expect(200);
}

#[test]
fn processes_that_start_together_share_one_postgres() {
    let Some(postgres) = Postgres::database() else { return };
    let apis = [0, 1].map(|_| Process::serve(&postgres.url, &["--workers", "0"]));
    let workers = [0, 1].map(|_| Process::worker(&postgres.url));
    workers.iter().for_each(|worker| _ = worker.get("/readyz").expect(200));

    // Two slots each, so four long runs need both workers.
    let runs: Vec<String> = (0..4).map(|_| apis[0].submit(&lasting(600.0))).collect();
    for run in &runs {
        assert_eq!(apis[1].result(run)["final"], false);
    }
    for run in &runs {
        apis[1].post(&format!("{run}/cancel"), &json!({})).expect(200);
        assert!(apis[0].get(&format!("{run}/events")).text().contains(r#""status":"cancelled""#));
    }
    assert!(
        workers.iter().all(|worker| worker.get("/metrics").text().contains("shopwright_queue_wait_seconds_count 2"))
    );
}

#[test]
fn a_frozen_worker_that_wakes_changes_nothing() {
    let Some(postgres) = Postgres::database() else { return };
    let api = Process::serve(&postgres.url, &["--workers", "0"]);
    let frozen = Process::worker(&postgres.url);
    let run = api.submit(&lasting(3.0));
    await_attempt(&api, &run, 1);
    frozen.signal(Signal::STOP);
    let _relief = Process::worker(&postgres.url);
    let before = (api.ended(&run, "succeeded"), api.result(&run));
    frozen.signal(Signal::CONT);
    eventually("it notices", || {
        frozen.logs().into_iter().find(|line| line["message"] == "another worker has taken the run over")
    });
    assert_eq!((api.get(&run).expect(200), api.result(&run)), before);
}
