//! What would get late orders on time.

use std::time::Instant;

use axum::extract::Path;
use axum::response::Response;

use super::capacity::Body;
use super::extract::{Nothing, Query, parse_body};
use super::replans::Start;
use super::results::as_json;
use super::{Code, Problem, Result};
use crate::analysis::remedies::{self, Remedies};
use crate::worker::thread_pool;

/// The searches that remedies are tried with have no use for more.
const THREADS: usize = 2;

/// Ask what would get an order on time, or the most orders
///
/// Stores nothing, and takes at most `seconds`. Each remedy has been solved, and its `events` can be posted as a draft.
#[utoipa::path(
    post, path = "/v1/runs/{id}/remedies", tag = "Replanning", params(("id" = String, Path)),
    request_body(content = ref("#/components/schemas/RemediesRequest"), content_type = "application/json"),
    responses(
        (status = 200, description = "The remedies", body = Remedies),
        (status = 409, description = "The run has no result, or none yet"),
        (status = 422, description = "The content is invalid"),
        (status = 429, description = "As many searches for remedies are under way as the process allows"),
    ),
)]
pub async fn find_remedies(
    Path(id): Path<String>,
    _: Query<Nothing>,
    Body(body, mut permit): Body,
) -> Result<Response> {
    let received = Instant::now();
    let detail = "Other searches for remedies are under way. Try again in a few seconds.";
    let turn = permit.service.capacity.long_search().ok_or_else(|| Problem::new(Code::QueueFull, detail))?;
    let body = permit.compute(move || parse_body(&body)).await?;
    let start = Start::of(&mut permit, &id, &body).await?;
    let planned = permit.compute(move || start.planned()).await?;
    // The turn bounds its memory from here on, so other requests need not wait for its reservation.
    drop(permit);
    let search = move || {
        let _turn = turn;
        let pool = thread_pool(THREADS, true).map_err(Problem::internal)?;
        as_json(serde_json::to_vec(&pool.install(|| remedies::find(&planned, &body, received))?))
    };
    tokio::task::spawn_blocking(search).await.map_err(Problem::internal)?
}
