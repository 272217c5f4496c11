//! A run's result, its solutions and their exports.

use axum::extract::Path;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::Value;
use utoipa::IntoParams;

use super::capacity::MemoryPermit;
use super::extract::{Nothing, Query, invalid_query, known_id};
use super::instances::{InstanceFormat, as_workbook, typed};
use super::{Code, Problem, Result, not_found};
use crate::export::{Format, workbook};
use crate::instance::read_solved;
use crate::run::planned::Planned;
use crate::run::results::{RunResult, Solution, StoredSolution};
use crate::solvers::StopReason;
use crate::store::Fetched;

pub async fn fetch(permit: &mut MemoryPermit, id: &str, index: Option<u32>) -> Result<Fetched> {
    if let Some(fetched) = permit.result(known_id(id, "run")?, index).await? {
        return Ok(fetched);
    }
    let run = permit.service.store.run(id).await?.ok_or_else(|| not_found("run"))?;
    let remedy = match run.error {
        Some(error) => error.detail,
        None if run.status.has_ended() => "It ended before its first plan.".into(),
        None => format!("Try again shortly, or wait with GET /v1/runs/{id}?wait=60."),
    };
    Err(Problem::new(Code::NoResult, format!("The run is {} and has no result. {remedy}", run.status.name())))
}

fn instance_of(request: &str) -> Result<Value> {
    #[derive(Deserialize)]
    struct Stored {
        instance: Value,
    }
    Ok(serde_json::from_str::<Stored>(request).map_err(Problem::internal)?.instance)
}

fn stored_solution(fetched: &Fetched) -> Result<&str> {
    let detail = "The front has no such point. The result's `front` lists their indices.";
    fetched.solution.as_deref().ok_or_else(|| Problem::new(Code::NotFound, detail))
}

pub fn solution_of(fetched: &Fetched) -> Result<Solution> {
    let stored: StoredSolution = serde_json::from_str(stored_solution(fetched)?).map_err(Problem::internal)?;
    let shop = read_solved(&typed(instance_of(&fetched.request)?)?, stored.resolution()).map_err(Problem::internal)?;
    Ok(Solution::new(&shop, fetched.index, stored))
}

pub fn planned(fetched: &Fetched) -> Result<Planned> {
    Planned::stored(&fetched.request, stored_solution(fetched)?).map_err(Problem::internal)
}

pub fn as_json(body: serde_json::Result<Vec<u8>>) -> Result<Response> {
    Ok(([(header::CONTENT_TYPE, Format::Json.media_type())], body.map_err(Problem::internal)?).into_response())
}

/// Read a run's result
///
/// While the run goes on, this is its best so far, with `final` false.
#[utoipa::path(
    get, path = "/v1/runs/{id}/result", tag = "Results", params(("id" = String, Path)),
    responses(
        (status = 200, description = "The result", body = RunResult),
        (status = 409, description = "There is no result, or none yet"),
    ),
)]
pub async fn get_result(mut permit: MemoryPermit, Path(id): Path<String>, _: Query<Nothing>) -> Result<Response> {
    let fetched = fetch(&mut permit, &id, None).await?;
    let render = move || {
        let mut result = RunResult::stored(&fetched.summary).map_err(Problem::internal)?;
        // A run that is cancelled between two attempts ends with the best so far of the last.
        if fetched.is_cancelled && !result.is_final {
            result.is_final = true;
            result.stop_reason = Some(StopReason::Cancelled.name().into());
        }
        result.solution = Some(solution_of(&fetched)?);
        as_json(serde_json::to_vec(&result))
    };
    permit.compute(render).await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct Export {
    /// `json` (default); `csv` or `xlsx` for a dispatch list; `svg` for a Gantt chart
    #[param(pattern = "^(json|csv|xlsx|svg)$")]
    format: Option<String>,
}

/// Read or export one solution of the front
#[utoipa::path(
    get, path = "/v1/runs/{id}/solutions/{index}", tag = "Results", params(
        ("id" = String, Path),
        ("index" = u32, Path),
        Export,
    ),
    responses(
        (status = 200, description = "The solution", content(
            (Solution = "application/json"), ("text/csv"), ("image/svg+xml"),
            ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        )),
        (status = 409, description = "There is no result, or none yet"),
    ),
)]
pub async fn get_solution(
    mut permit: MemoryPermit,
    Path((id, index)): Path<(String, String)>,
    Query(export): Query<Export>,
) -> Result<Response> {
    let format = Format::named(export.format.as_deref().unwrap_or("json"));
    let format =
        format.ok_or_else(|| invalid_query(&format!("`format` must be one of {}", Format::NAMES.join(", "))))?;
    let fetched = fetch(&mut permit, &id, Some(index.parse().unwrap_or(u32::MAX))).await?;
    // The name is made of the id alone, so no user's text reaches a header.
    let disposition = if matches!(format, Format::Csv | Format::Xlsx) { "attachment" } else { "inline" };
    let disposition = format!("{disposition}; filename=\"schedule-{id}-{}.{}\"", fetched.index, format.name());
    let body = permit.compute(move || format.write(&solution_of(&fetched)?).map_err(|why| invalid_query(&why))).await?;
    Ok(([(header::CONTENT_TYPE, format.media_type().into()), (header::CONTENT_DISPOSITION, disposition)], body)
        .into_response())
}

/// Read or export the instance that a run was given
#[utoipa::path(
    get, path = "/v1/runs/{id}/instance", tag = "Results", params(("id" = String, Path), InstanceFormat),
    responses((status = 200, description = "The instance", content(
        (ref("#/components/schemas/Instance") = "application/json"),
        ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    )), (status = 409, description = "It is a run for a plan's facts, and has not started")),
)]
pub async fn get_run_instance(
    mut permit: MemoryPermit,
    Path(id): Path<String>,
    Query(query): Query<InstanceFormat>,
) -> Result<Response> {
    let is_workbook = query.is_workbook()?;
    permit.grow(permit.service.store.size_of_request(known_id(&id, "run")?).await?).await?;
    let Some(request) = permit.service.store.request(&id).await? else {
        permit.service.store.run(&id).await?.ok_or_else(|| not_found("run"))?;
        let detail = "A run for a plan's facts gets its instance when it starts, and this one has not. Wait for it.";
        return Err(Problem::new(Code::NoResult, detail));
    };
    let answer = move || match instance_of(&request)? {
        instance if is_workbook => as_workbook(&format!("instance-{id}"), workbook::write(&typed(instance)?)),
        instance => as_json(serde_json::to_vec(&instance)),
    };
    permit.compute(answer).await
}
