//! What the service says of itself: its algorithms, its health and its metrics.

use std::time::{Duration, Instant};

use axum::Json;
use axum::extract::{MatchedPath, Request};
use axum::http::header;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use metrics::{counter, describe_counter, describe_gauge, describe_histogram, gauge, histogram};
use metrics_exporter_prometheus::{BuildError, PrometheusBuilder, PrometheusHandle};
use serde::Serialize;
use utoipa::ToSchema;

use super::extract::{Nothing, Query};
use super::{Code, Problem, Result, State};
use crate::run::algorithms::{AlgorithmInfo, catalogue};

#[derive(Serialize, ToSchema)]
pub struct Algorithms {
    algorithms: Vec<AlgorithmInfo>,
}

/// List the algorithms, and what each supports
#[utoipa::path(
    get, path = "/v1/algorithms", tag = "Service",
    responses((status = 200, description = "The algorithms", body = Algorithms)),
)]
pub async fn list_algorithms(_: Query<Nothing>) -> Json<Algorithms> {
    Json(Algorithms { algorithms: catalogue() })
}

#[derive(Serialize, ToSchema)]
pub struct Health {
    status: &'static str,
    version: &'static str,
}

const HEALTHY: Json<Health> = Json(Health { status: "ok", version: env!("CARGO_PKG_VERSION") });

/// Liveness
#[utoipa::path(
    get, path = "/healthz", tag = "Service",
    responses((status = 200, description = "The process answers", body = Health)),
)]
pub async fn healthz() -> Json<Health> {
    HEALTHY
}

/// Readiness
#[utoipa::path(
    get, path = "/readyz", tag = "Service",
    responses(
        (status = 200, description = "The database answers", body = Health),
        (status = 503, description = "It does not"),
    ),
)]
pub async fn readyz(service: State) -> Result<Json<Health>> {
    let silent = |_| Problem::new(Code::StorageUnavailable, "The database does not answer.");
    tokio::time::timeout(Duration::from_secs(2), service.store.ping()).await.map_err(silent)??;
    Ok(HEALTHY)
}

/// Prometheus metrics
#[utoipa::path(
    get, path = "/metrics", tag = "Service",
    responses((status = 200, description = "The text format", body = String, content_type = "text/plain")),
)]
pub async fn metrics(service: State) -> Response {
    let queue_stats = tokio::time::timeout(Duration::from_secs(2), service.store.queue_stats())
        .await
        .ok()
        .and_then(|queue_stats| queue_stats.ok());
    gauge!("shopwright_database_up").set(u8::from(queue_stats.is_some()));
    if let Some(queue_stats) = queue_stats {
        gauge!("shopwright_queue_depth").set(queue_stats.waiting as f64);
        gauge!("shopwright_runs_orphaned").set(queue_stats.orphaned as f64);
        gauge!("shopwright_queue_oldest_seconds").set(queue_stats.longest_wait_seconds);
        gauge!("shopwright_runs_running").set(queue_stats.running as f64);
        gauge!("shopwright_webhooks_pending").set(queue_stats.pending_webhooks as f64);
    }
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4")], service.metrics.render()).into_response()
}

/// Labels are routes, never paths, so that no client can make them many.
pub async fn count_requests(request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str).to_owned();
    let began = Instant::now();
    let response = next.run(request).await;
    histogram!("shopwright_http_seconds", "route" => route.clone()).record(began.elapsed());
    counter!("shopwright_http_requests_total", "route" => route, "status" => response.status().as_str().to_owned())
        .increment(1);
    response
}

/// It must be called once per process, within its runtime.
pub fn install_metrics() -> std::result::Result<PrometheusHandle, BuildError> {
    let buckets = [0.001, 0.005, 0.025, 0.1, 0.5, 1.0, 2.5, 5.0, 11.0, 30.0, 65.0, 310.0, 1800.0];
    let handle = PrometheusBuilder::new().set_buckets(&buckets)?.install_recorder()?;
    describe_gauge!("shopwright_database_up", "Whether the database answered this scrape");
    describe_gauge!("shopwright_queue_depth", "Runs that wait for a worker: queued ones, and orphans");
    describe_gauge!("shopwright_runs_orphaned", "Runs whose worker has died, and that no other has taken yet");
    describe_gauge!("shopwright_queue_oldest_seconds", "The longest wait of a run for a worker, so far");
    describe_gauge!("shopwright_runs_running", "Runs that a live worker is solving");
    describe_gauge!("shopwright_webhooks_pending", "Announcements not yet delivered");
    describe_histogram!("shopwright_queue_wait_seconds", "From a run's creation to its first start in this process");
    describe_histogram!("shopwright_run_seconds", "From a run's start in this process to its end");
    describe_histogram!("shopwright_http_seconds", "Time to answer a request");
    describe_counter!("shopwright_runs_ended_total", "Runs that this process's workers ended");
    describe_counter!("shopwright_run_failures_total", "Runs that failed, by their error's code");
    describe_counter!("shopwright_run_restarts_total", "Starts of runs that had been started before");
    describe_counter!("shopwright_webhooks_total", "Tries to deliver an announcement");
    describe_counter!("shopwright_database_failures_total", "Calls to the database that failed, by their cause");
    describe_counter!("shopwright_http_requests_total", "Requests answered");
    // An alert on a rate needs the counter to exist before its first rise.
    for code in crate::json::vocabulary::RUN_ERROR_CODES {
        counter!("shopwright_run_failures_total", "code" => code).increment(0);
    }
    for cause in crate::store::CAUSES {
        counter!("shopwright_database_failures_total", "cause" => cause).increment(0);
    }
    // Samples pile up until they are folded into their buckets, whether or not anybody scrapes.
    let folding = handle.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(5)).await;
            folding.run_upkeep();
        }
    });
    Ok(handle)
}
