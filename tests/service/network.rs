//! What a real network does between the service and Postgres.

use serde_json::json;

use crate::harness::{Process, eventually, lasting, tiny, with};
use crate::postgres::{Postgres, execute};
use crate::relay::Relay;

#[test]
fn connections_that_go_silent_are_replaced() {
    let Some(postgres) = Postgres::cluster() else { return };
    let relay = Relay::to(&postgres.url, f64::INFINITY);
    let service = Process::serve(&relay.url, &[]);
    let running = service.submit(&lasting(2.0));
    service.result(&running);
    relay.silence_all_connections();
    let later = service.submit(&tiny());
    for run in [running, later] {
        assert_eq!(service.ended(&run, "succeeded")["attempt"], 1);
    }
}

#[test]
fn a_run_that_takes_seconds_to_send_is_stored_and_solved() {
    const BYTES_A_SECOND: usize = 300_000;
    let Some(postgres) = Postgres::cluster() else { return };
    let relay = Relay::to(&postgres.url, BYTES_A_SECOND as f64);
    let service = Process::serve(&relay.url, &[]);
    let mut request = tiny();
    // Five seconds: longer than a transaction may pause, and than a worker may be silent.
    let job =
        |id| with(request["instance"]["jobs"][0].clone(), json!({"id": id, "metadata": {"note": "x".repeat(2000)}}));
    request["instance"]["jobs"] = (0..5 * BYTES_A_SECOND / 2000).map(job).collect();
    let _rival = Process::worker(&relay.url);
    let run = service.submit(&with(request, json!({"stop": {"iterations": 1}})));
    assert_eq!(service.ended(&run, "succeeded")["attempt"], 1);
}

#[test]
fn all_times_are_the_databases() {
    let Some(postgres) = Postgres::cluster() else { return };
    execute(
        &postgres.url,
        "ALTER DATABASE postgres SET search_path = public, pg_catalog;
         CREATE FUNCTION public.statement_timestamp() RETURNS timestamptz STABLE LANGUAGE sql
         AS $$ SELECT pg_catalog.statement_timestamp() + interval '1000 years' $$",
    );
    let service = Process::serve(&postgres.url, &[]);
    let _rival = Process::worker(&postgres.url);
    let run = service.ended(&service.submit(&lasting(1.0)), "succeeded");
    assert_eq!(run["attempt"], 1);
    assert!(["created_at", "started_at", "finished_at"].iter().all(|time| run[time].as_str() > Some("3000")), "{run}");
    let id: uuid::Uuid = run["id"].as_str().unwrap().parse().unwrap();
    assert!(id.get_timestamp().unwrap().to_unix().0 > 1000 * 365 * 86_400);
}

#[test]
fn a_run_goes_on_through_an_outage_and_stays_ahead_of_later_ones() {
    let Some(postgres) = Postgres::cluster() else { return };
    let service = Process::serve(&postgres.url, &["--workers", "1"]);
    let runs = [service.submit(&lasting(2.0)), service.submit(&tiny())];
    service.result(&runs[0]);
    assert!(postgres.crash());
    service.get("/readyz").problem(503, "storage_unavailable");
    service.post("/v1/runs", &tiny()).problem(503, "storage_unavailable");
    service.get("/healthz").expect(200);
    // Longer than a worker may be silent.
    let tries = || service.logs().iter().filter(|line| line["message"] == "the database failed; trying again").count();
    eventually("a long outage", || (tries() > 8).then_some(()));
    postgres.start();
    eventually("ready again", || (service.get("/readyz").status == 200).then_some(()));
    let [first, second] = runs.map(|run| service.ended(&run, "succeeded"));
    assert!(
        first["attempt"] == 1 && first["finished_at"].as_str() <= second["started_at"].as_str(),
        "{first} {second}"
    );
}
