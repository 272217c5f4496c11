//! Reading, listing, cancelling and deleting runs.

use axum::Json;
use axum::extract::Path;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::extract::{Nothing, Query, invalid_query, known_id, next_cursor, page};
use super::watching::{Wait, wait_for_end};
use super::{Code, Problem, Result, State, not_found};
use crate::store::{Deletion, Filter, Run, Status, is_id};

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct RunQuery {
    /// Default 50
    #[param(minimum = 1, maximum = 500)]
    limit: Option<u32>,
    /// The `next_cursor` of the page before
    cursor: Option<String>,
    #[param(inline)]
    status: Option<Status>,
    /// The whole label
    label: Option<String>,
    /// A `plan_id`: only the runs of that chain of replans
    plan: Option<String>,
    /// true: of each chain of replans only the newest run that has not failed, and any that failed since
    latest: Option<bool>,
}

#[derive(Serialize, ToSchema)]
pub struct RunPage {
    runs: Vec<Run>,
    next_cursor: Option<String>,
}

/// List runs, newest first
#[utoipa::path(
    get, path = "/v1/runs", tag = "Runs", params(RunQuery),
    responses((status = 200, description = "A page of runs", body = RunPage)),
)]
pub async fn list_runs(service: State, Query(query): Query<RunQuery>) -> Result<Json<RunPage>> {
    let filter = Filter {
        status: query.status,
        label: query.label.as_deref(),
        before: query.cursor.as_deref(),
        plan: query.plan.as_deref(),
        is_latest: query.latest == Some(true),
    };
    if filter.plan.is_some_and(|plan| !is_id(plan)) {
        return Err(invalid_query("`plan` must be the `plan_id` of a run"));
    }
    if filter.label.is_some_and(|label| label.contains('\0')) {
        return Err(invalid_query("`label` cannot hold NUL"));
    }
    let limit = page(query.limit, filter.before)?;
    let mut runs = service.store.runs(&filter, limit + 1).await?;
    Ok(Json(RunPage { next_cursor: next_cursor(&mut runs, limit, |run| &run.id), runs }))
}

/// Read a run
///
/// Small and cheap, made for polling.
#[utoipa::path(
    get, path = "/v1/runs/{id}", tag = "Runs", params(("id" = String, Path), Wait),
    responses((status = 200, description = "The run", body = Run)),
)]
pub async fn get_run(service: State, Path(id): Path<String>, Query(wait): Query<Wait>) -> Result<Json<Run>> {
    wait_for_end(&service, known_id(&id, "run")?, wait.duration()?.unwrap_or_default()).await.map(Json)
}

/// Cancel a run
///
/// A running one ends within a second, and keeps what it has found. Harmless to repeat.
#[utoipa::path(
    post, path = "/v1/runs/{id}/cancel", tag = "Runs", params(("id" = String, Path), Wait),
    responses((status = 200, description = "The run", body = Run)),
)]
pub async fn cancel_run(service: State, Path(id): Path<String>, Query(wait): Query<Wait>) -> Result<Json<Run>> {
    let wait = wait.duration()?.unwrap_or_default();
    service.store.cancel(known_id(&id, "run")?).await?;
    wait_for_end(&service, &id, wait).await.map(Json)
}

/// Delete a run and its result
#[utoipa::path(
    delete, path = "/v1/runs/{id}", tag = "Runs", params(("id" = String, Path)),
    responses(
        (status = 204, description = "Deleted"),
        (status = 409, description = "The run has not ended, or is in force"),
    ),
)]
pub async fn delete_run(service: State, Path(id): Path<String>, _: Query<Nothing>) -> Result<StatusCode> {
    match service.store.delete_run(known_id(&id, "run")?).await? {
        Deletion::Deleted => Ok(StatusCode::NO_CONTENT),
        Deletion::NotEnded => Err(Problem::new(Code::RunNotEnded, "The run has not ended. Cancel it first.")),
        Deletion::InForce => {
            Err(Problem::new(Code::RunInForce, "The run is a plan's version in force. Undo it, or delete the plan."))
        }
        Deletion::Missing => Err(not_found("run")),
    }
}
