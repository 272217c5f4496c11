//! From a run's plan to the next: replans and quotes.

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;
use serde_json::Value;

use super::capacity::{Body, MemoryPermit};
use super::extract::{Nothing, Query, parse_body};
use super::results::{as_json, fetch, planned};
use super::submission::{new_run, submit};
use super::watching::Wait;
use super::{Result, not_found};
use crate::analysis::quote::{self, Quote};
use crate::json::{At, Count, Faults, Pointer};
use crate::replan::replan;
use crate::store::{Fetched, NewRun, Run};

/// Replan a run
///
/// The service makes the new instance from the run's plan and the events. The new run does not depend on this one.
#[utoipa::path(
    post, path = "/v1/runs/{id}/replans", tag = "Replanning",
    params(
        ("id" = String, Path),
        Wait,
        ("Idempotency-Key" = Option<String>, Header, max_length = 255, description = "Repeating a request with its \
             key returns the same run"),
    ),
    request_body(content = ref("#/components/schemas/ReplanRequest"), content_type = "application/json"),
    responses(
        (status = 202, description = "Accepted", body = Run, headers(("Location" = String))),
        (status = 200, description = "The run ended within `wait`", body = Run, headers(("Location" = String))),
        (status = 409, description = "The run has no result, or none yet"),
        (status = 422, description = "The content is invalid, or the key was used with another request"),
        (status = 429, description = "The queue is full"),
    ),
)]
pub async fn create_replan(
    Path(id): Path<String>,
    Query(wait): Query<Wait>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    submit(wait, &headers, body, &id, |permit, body| validate(permit, &id, body)).await
}

async fn validate(mut permit: MemoryPermit, id: &str, body: Value) -> Result<(NewRun, MemoryPermit)> {
    let parent = chosen(&mut permit, id, &body).await?;
    let id = id.to_owned();
    let webhooks = permit.service.webhooks.clone();
    let plan_id = permit.service.store.run(&id).await?.ok_or_else(|| not_found("run"))?.plan_id;
    let make = move || {
        let planned = planned(&parent)?;
        let mut faults = Faults::default();
        let url = body["webhook_url"].as_str().or(planned.settings.webhook_url.as_deref());
        if let Some(Err(detail)) = url.map(|url| webhooks.permit(url)) {
            faults.add_at(Pointer::to(&["webhook_url"]), detail);
        }
        let mut replan = match replan(planned, &body, 1) {
            Ok(replan) if faults.is_empty() => replan,
            made => return Err(faults.and(made.err()).into()),
        };
        let warm_start = replan.spec.warm_start.get_or_insert_default();
        warm_start.run_id = Some(id.clone());
        warm_start.solution = Some(Count(parent.index as f64));
        let (document, request) = replan.into_stored();
        let mut run = NewRun { plan_id: Some(plan_id), ..new_run(document, &request.task) };
        run.outline.parent_id = Some(id);
        run.outline.note = body["note"].as_str().map(Into::into);
        Ok(run)
    };
    Ok((permit.compute(make).await?, permit))
}

/// The point of the run's front that a body chooses.
async fn chosen(permit: &mut MemoryPermit, id: &str, body: &Value) -> Result<Fetched> {
    let fetched =
        fetch(permit, id, At::root(body).count("solution").map(|index| index.min(u32::MAX.into()) as u32)).await?;
    let mut faults = Faults::default();
    if fetched.solution.is_none() {
        faults.add_at(
            Pointer::to(&["solution"]),
            "The run's front has no such point. Leave it out for the recommended one.",
        );
    }
    Ok(faults.finish(Some(fetched))?.0)
}

/// Ask when a new job could be done
///
/// Answers at once, and stores nothing. Other work keeps its machines and order, and no job ends after the later of its
/// due date and its planned completion.
#[utoipa::path(
    post, path = "/v1/runs/{id}/quotes", tag = "Replanning", params(("id" = String, Path)),
    request_body(content = ref("#/components/schemas/QuoteRequest"), content_type = "application/json"),
    responses(
        (status = 200, description = "The quote", body = Quote),
        (status = 409, description = "The run has no result, or none yet"),
        (status = 422, description = "The content is invalid"),
    ),
)]
pub async fn create_quote(Path(id): Path<String>, _: Query<Nothing>, Body(body, mut permit): Body) -> Result<Response> {
    let body = permit.compute(move || parse_body(&body)).await?;
    let fetched = chosen(&mut permit, &id, &body).await?;
    permit.compute(move || as_json(serde_json::to_vec(&quote::quote(planned(&fetched)?, &body)?))).await
}
