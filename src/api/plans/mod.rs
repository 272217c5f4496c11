//! The plans in force.
//!
//! This file makes, reads and deletes them. `reports` takes facts and drafts, `updates` fresh exports, and `versions`
//! publishes and undoes. `cache` keeps the versions in force parsed.

mod cache;
mod reports;
mod updates;
mod versions;

use std::sync::Arc;

use axum::Json;
use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use self::cache::VersionCache;
pub use self::versions::{PUBLISH, UNDO};
use super::capacity::{Body, MemoryPermit};
use super::extract::{Nothing, Query, invalid_query, known_id, next_cursor, page, page_size, parse_body};
use super::replans::{chosen, solution_in};
use super::{Code, Problem, Result, Service, State, not_found};
use crate::import::Options;
use crate::json::schema::Kind::Text;
use crate::json::schema::{Field, Shape, conform_fields, optional, required};
use crate::json::{At, Faults, Pointer};
use crate::replan::{BY, FinishedJob, NOTE};
use crate::run::request::{ID, SOLUTION};
use crate::store::plans::{NewPlan, PlanEntry, PlanInfo};
use crate::store::{Run, is_id};

pub fn routes() -> OpenApiRouter<Arc<Service>> {
    OpenApiRouter::new()
        .routes(routes!(create_plan, list_plans))
        .routes(routes!(get_plan, delete_plan))
        .routes(routes!(list_finished_jobs))
        .routes(routes!(reports::report_facts))
        .routes(routes!(reports::create_draft))
        .routes(routes!(updates::update_plan))
        .routes(routes!(versions::publish_draft))
        .routes(routes!(versions::undo_version))
}

/// A plan lists so many of its drafts.
const MOST_DRAFTS: u32 = 500;

const RUN_ID: Field = required("run_id", ID, "the id of a run that has ended with a result");

pub const NEW_PLAN: Shape = Shape {
    name: "PlanRequest",
    fields: &[
        RUN_ID,
        SOLUTION,
        optional("name", Text { longest: 200 }, "what to call the plan"),
        NOTE,
        BY,
        optional("webhook_url", Text { longest: 2000 }, "where to announce each change of the version in force"),
    ],
};

#[derive(Serialize, ToSchema)]
pub struct Plan {
    #[serde(flatten)]
    info: PlanInfo,
    /// Newest first, as far as their runs are still stored.
    versions: Vec<PlanEntry>,
    /// It leads to older versions.
    next_cursor: Option<String>,
    /// The newest 500, newest first. Deleting its run discards one.
    drafts: Vec<PlanEntry>,
    /// How its last export was read, by the names of the query of `POST /v1/instances`.
    file_options: Options,
}

/// Reads a small body that names a run, and finds that run.
async fn read_with_run(permit: &MemoryPermit, body: Vec<u8>, shape: &'static Shape) -> Result<(Value, Run)> {
    let read = move || {
        let body = parse_body(&body)?;
        let mut faults = Faults::default();
        conform_fields(&At::root(&body), shape.fields, &mut faults);
        Ok(faults.finish(Some(body))?.0)
    };
    let body = permit.compute(read).await?;
    let id = body["run_id"].as_str().unwrap_or_default();
    let run = if is_id(id) { permit.service.store.run(id).await? } else { None };
    let mut faults = Faults::default();
    if run.is_none() {
        faults.add_at(Pointer::to(&["run_id"]), "There is no run with this id. It may have been deleted.");
    }
    permit.service.check_webhook(body["webhook_url"].as_str(), &mut faults);
    let run = faults.finish(run)?.0;
    Ok((body, run))
}

fn not_ended() -> Problem {
    Problem::new(Code::RunNotEnded, "The run has not ended. Wait for it, or cancel it to keep its best so far.")
}

/// Put a result in force
///
/// The plan's `id` is the run's `plan_id`. Fresh exports are first compared with the instance that the run's chain of
/// replans began with.
#[utoipa::path(
    post, path = "/v1/plans", tag = "Plans",
    request_body(content = ref("#/components/schemas/PlanRequest"), content_type = "application/json"),
    responses(
        (status = 201, description = "The plan", body = Plan, headers(("Location" = String))),
        (status = 409, description = "The run has not ended or has no result, or its chain has a plan already"),
        (status = 422, description = "The content is invalid"),
    ),
)]
pub async fn create_plan(_: Query<Nothing>, Body(body, mut permit): Body) -> Result<Response> {
    let (body, run) = read_with_run(&permit, body, &NEW_PLAN).await?;
    if !run.status.has_ended() {
        return Err(not_ended());
    }
    let store = permit.service.store.clone();
    let fetched = chosen(&mut permit, &run.id, solution_in(&body)).await?;
    permit.grow(store.size_of_request(&run.plan_id).await?).await?;
    let first_request = store.request(&run.plan_id).await?.unwrap_or(fetched.request);
    let (export, instance_id) = permit.compute(move || export_in(&first_request)).await?;
    let file_options = match instance_id.filter(|id| is_id(id)) {
        Some(id) => store.file_options_of_instance(&id).await?,
        None => None,
    };
    let plan = NewPlan {
        id: &run.plan_id,
        run_id: &run.id,
        solution: fetched.index as u32,
        name: body["name"].as_str(),
        note: body["note"].as_str().or(run.outline.note.as_deref()),
        by: body["by"].as_str(),
        webhook_url: body["webhook_url"].as_str(),
        export: &export,
        file_options: file_options.as_deref().unwrap_or("{}"),
    };
    let path = format!("/v1/plans/{}", run.plan_id);
    if !store.create_plan(&plan).await? {
        store.run(&run.id).await?.ok_or_else(|| not_found("run"))?;
        let detail =
            format!("The run's chain of replans has a plan already, at {path}. Publish a draft there, or delete it.");
        return Err(Problem::new(Code::PlanExists, detail));
    }
    let plan = read_plan(&permit.service, &run.plan_id, i64::MAX, 1).await?;
    Ok((StatusCode::CREATED, [(header::LOCATION, path)], Json(plan)).into_response())
}

/// A stored request's instance in JSON, and the id that it was stored under.
fn export_in(request: &str) -> Result<(String, Option<String>)> {
    #[derive(Deserialize)]
    struct Stored<'a> {
        #[serde(borrow)]
        instance: &'a serde_json::value::RawValue,
        instance_id: Option<String>,
    }
    let stored: Stored = serde_json::from_str(request).map_err(Problem::internal)?;
    Ok((stored.instance.get().into(), stored.instance_id))
}

async fn read_plan(service: &Service, id: &str, before: i64, limit: u32) -> Result<Plan> {
    let store = &service.store;
    let info = store.plan(id).await?.ok_or_else(|| not_found("plan"))?;
    // A version that has come into force since is left for the next reading, so that the first is `current`.
    let mut versions = store.versions(id, before.min(info.version + 1), limit + 1).await?;
    let has_more = versions.len() > limit as usize;
    versions.truncate(limit as usize);
    let next_cursor = versions.last().and_then(|last| last.version).filter(|_| has_more).map(|it| it.to_string());
    let file_options = store.file_options(id).await?.ok_or_else(|| not_found("plan"))?;
    let file_options = serde_json::from_str(&file_options).map_err(Problem::internal)?;
    Ok(Plan { info, versions, next_cursor, drafts: store.drafts(id, MOST_DRAFTS).await?, file_options })
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct PageQuery {
    /// Default 50
    #[param(minimum = 1, maximum = 500)]
    limit: Option<u32>,
    /// The `next_cursor` of the page before
    cursor: Option<String>,
}

fn unknown_cursor() -> Problem {
    invalid_query("`cursor` must be the `next_cursor` of an earlier page")
}

#[derive(Serialize, ToSchema)]
pub struct PlanPage {
    plans: Vec<PlanInfo>,
    next_cursor: Option<String>,
}

/// List plans, newest first
#[utoipa::path(
    get, path = "/v1/plans", tag = "Plans", params(PageQuery),
    responses((status = 200, description = "A page of plans", body = PlanPage)),
)]
pub async fn list_plans(service: State, Query(query): Query<PageQuery>) -> Result<Json<PlanPage>> {
    let limit = page(query.limit, query.cursor.as_deref())?;
    let mut plans = service.store.plans(query.cursor.as_deref(), limit + 1).await?;
    Ok(Json(PlanPage { next_cursor: next_cursor(&mut plans, limit, |plan| &plan.id), plans }))
}

/// Read a plan, with a page of its versions and with its drafts
#[utoipa::path(
    get, path = "/v1/plans/{id}", tag = "Plans", params(("id" = String, Path), PageQuery),
    responses((status = 200, description = "The plan", body = Plan)),
)]
pub async fn get_plan(service: State, Path(id): Path<String>, Query(query): Query<PageQuery>) -> Result<Json<Plan>> {
    let before = query.cursor.map_or(Ok(i64::MAX), |cursor| cursor.parse()).map_err(|_| unknown_cursor())?;
    read_plan(&service, known_id(&id, "plan")?, before, page_size(query.limit)?).await.map(Json)
}

/// Delete a plan
///
/// Its record of finished jobs and the facts that wait go with it. Its runs stay, as any others.
#[utoipa::path(
    delete, path = "/v1/plans/{id}", tag = "Plans", params(("id" = String, Path)),
    responses((status = 204, description = "Deleted")),
)]
pub async fn delete_plan(service: State, Path(id): Path<String>, _: Query<Nothing>) -> Result<StatusCode> {
    let was_there = service.store.delete_plan(known_id(&id, "plan")?).await?;
    if was_there { Ok(StatusCode::NO_CONTENT) } else { Err(not_found("plan")) }
}

#[derive(Serialize, ToSchema)]
pub struct FinishedPage {
    jobs: Vec<FinishedJob>,
    next_cursor: Option<String>,
}

/// List the jobs that were finished and have left the shop, the last first
#[utoipa::path(
    get, path = "/v1/plans/{id}/finished", tag = "Plans", params(("id" = String, Path), PageQuery),
    responses((status = 200, description = "A page of jobs", body = FinishedPage)),
)]
pub async fn list_finished_jobs(
    service: State,
    Path(id): Path<String>,
    Query(query): Query<PageQuery>,
) -> Result<Json<FinishedPage>> {
    let position = |cursor: &str| cursor.split_once('-').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
    let before = query.cursor.as_deref().map_or(Some((i64::MAX, 0)), position).ok_or_else(unknown_cursor)?;
    let limit = page_size(query.limit)?;
    service.store.plan(known_id(&id, "plan")?).await?.ok_or_else(|| not_found("plan"))?;
    let jobs = service.store.finished_jobs(&id, before, limit + 1).await?;
    let mut jobs = Vec::from_iter(jobs.into_iter().map(|((version, place), job)| (format!("{version}-{place}"), job)));
    let next_cursor = next_cursor(&mut jobs, limit, |(cursor, _)| cursor);
    Ok(Json(FinishedPage { jobs: jobs.into_iter().map(|(_, job)| job).collect(), next_cursor }))
}
