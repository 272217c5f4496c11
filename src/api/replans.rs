//! From a run's plan to the next: replans and quotes.

use std::sync::Arc;

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;
use serde_json::Value;

use super::capacity::{Body, MemoryPermit};
use super::extract::{Nothing, Query, known_id, parse_body};
use super::results::{as_json, fetch, planned};
use super::submission::submit;
use super::watching::Wait;
use super::{Result, not_found};
use crate::analysis::quote::{self, Quote};
use crate::json::{At, Faults, Pointer};
use crate::replan::replan;
use crate::run::planned::Planned;
use crate::store::plans::{NewReport, Standing, Tie};
use crate::store::{Fetched, NewRun, Parent, Run};

/// Replan a run
///
/// The service makes the new instance from the run's plan and the events. The new run does not depend on this one.
/// If the run belongs to a plan, the new one comes into force if this one still is when it ends, and is a draft
/// otherwise.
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

async fn validate(mut permit: MemoryPermit, id: &str, mut body: Value) -> Result<(NewRun, MemoryPermit)> {
    let start = Start::of(&mut permit, id, &body).await?;
    let service = Arc::clone(&permit.service);
    let make = move || {
        let planned = start.planned()?;
        let mut faults = Faults::default();
        service.check_webhook(body["webhook_url"].as_str().or(planned.settings.webhook_url.as_deref()), &mut faults);
        let replan = match replan(planned, &body, 1) {
            Ok(replan) if faults.is_empty() => replan,
            made => return Err(faults.and(made.err()).into()),
        };
        // If it ends as a draft, publishing it applies this request to a version that has its own point in force.
        body.as_object_mut().map(|fields| fields.remove("solution"));
        let tie = Tie::new(Standing::Pending, None, Some(NewReport::of_facts(&body)));
        Ok(NewRun::of_replan(replan, &start.parent, body["note"].as_str().map(Into::into), tie))
    };
    Ok((permit.compute(make).await?, permit))
}

/// The plan that a replan, a quote or a search for remedies starts from.
pub struct Start {
    fetched: Fetched,
    parent: Parent,
    has_plan_in_force: bool,
}

impl Start {
    /// Without a `solution` in the body, a run in force gives the point that is in force.
    pub async fn of(permit: &mut MemoryPermit, id: &str, body: &Value) -> Result<Self> {
        let store = permit.service.store.clone();
        let plan_id = store.run(known_id(id, "run")?).await?.ok_or_else(|| not_found("run"))?.plan_id;
        let plan = store.plan(&plan_id).await?;
        let in_force = plan.as_ref().filter(|plan| plan.current == id).map(|plan| plan.solution);
        let fetched = chosen(permit, id, solution_in(body).or(in_force)).await?;
        let parent = Parent { plan_id, run_id: id.into(), solution: fetched.index as u32 };
        Ok(Self { fetched, parent, has_plan_in_force: plan.is_some() })
    }

    pub fn planned(&self) -> Result<Planned> {
        let mut planned = planned(&self.fetched)?;
        planned.freeze_lasts = self.has_plan_in_force;
        Ok(planned)
    }
}

pub fn solution_in(body: &Value) -> Option<u32> {
    At::root(body).count("solution").map(|index| index.min(u32::MAX.into()) as u32)
}

/// The point of the run's front that a body chooses.
pub async fn chosen(permit: &mut MemoryPermit, id: &str, solution: Option<u32>) -> Result<Fetched> {
    let fetched = fetch(permit, id, solution).await?;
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
    let start = Start::of(&mut permit, &id, &body).await?;
    permit.compute(move || as_json(serde_json::to_vec(&quote::quote(start.planned()?, &body)?))).await
}
