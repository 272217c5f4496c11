//! Following a run without polling: a held answer, or a stream of events.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::Path;
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::stream;
use serde::Deserialize;
use tokio::time::Instant;
use utoipa::IntoParams;

use super::extract::{Nothing, Query, invalid_query, known_id};
use super::{Result, Service, State, not_found};
use crate::store::Run;

pub const LONGEST_WAIT: f64 = 3600.0;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct Wait {
    /// Holds the answer until the run ends, for at most this many seconds
    #[param(minimum = 0, maximum = 3600)]
    wait: Option<f64>,
}

impl Wait {
    pub fn new(wait: Option<f64>) -> Self {
        Self { wait }
    }

    pub fn duration(&self) -> Result<Option<Duration>> {
        let checked = |seconds: f64| (0.0..=LONGEST_WAIT).contains(&seconds).then(|| Duration::from_secs_f64(seconds));
        let invalid = || invalid_query(&format!("`wait` must be from 0 to {LONGEST_WAIT} seconds"));
        self.wait.map(|seconds| checked(seconds).ok_or_else(invalid)).transpose()
    }
}

pub async fn wait_for_end(service: &Service, id: &str, wait: Duration) -> Result<Run> {
    let deadline = Instant::now() + wait;
    let mut watch = service.store.watch(id);
    loop {
        let run = service.store.run(id).await?.ok_or_else(|| not_found("run"))?;
        if run.status.has_ended() || Instant::now() >= deadline || service.stop.is_raised() {
            return Ok(run);
        }
        _ = tokio::time::timeout_at(deadline, watch.next()).await;
    }
}

/// Follow a run
///
/// Server-sent events. Each one's data is the run, at once and then at each change. The stream closes after the run's
/// end, or earlier if this process stops; connect again then.
#[utoipa::path(
    get, path = "/v1/runs/{id}/events", tag = "Runs", params(("id" = String, Path)),
    responses((status = 200, description = "The run at each change", content_type = "text/event-stream")),
)]
pub async fn run_events(service: State, Path(id): Path<String>, _: Query<Nothing>) -> Result<impl IntoResponse> {
    let watch = service.store.watch(&id);
    service.store.run(known_id(&id, "run")?).await?.ok_or_else(|| not_found("run"))?;
    let events = stream::unfold((watch, None::<Run>), move |(mut watch, last)| {
        let service = Arc::clone(&service);
        let id = id.clone();
        async move {
            while !last.as_ref().is_some_and(|run| run.status.has_ended()) && !service.stop.is_raised() {
                // While the database is away there is simply no news.
                if let Ok(run) = service.store.run(&id).await
                    && last.as_ref() != Some(run.as_ref()?)
                {
                    return Some((Ok::<_, Infallible>(Event::default().json_data(&run).ok()?), (watch, run)));
                }
                watch.next().await;
            }
            None
        }
    });
    // nginx would otherwise hold the events back until its buffer is full.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())))
}
