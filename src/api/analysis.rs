//! What a run's plan says: its reasons, its load, its stock, and how it differs from another.

use axum::extract::Path;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;

use super::capacity::MemoryPermit;
use super::extract::{Query, invalid_query};
use super::results::{as_json, fetch, planned};
use super::{Code, Problem, Result};
use crate::analysis::comparison::{Comparison, compare, compare_with_own_start};
use crate::analysis::explanation::{Explanation, explain};
use crate::analysis::stock::{StockReport, stock};
use crate::analysis::utilisation::{LoadReport, utilisation};
use crate::run::planned::Planned;

/// Fetches one point of a run's front, and sends the question's answer about it as JSON.
async fn answer_about<T: Serialize>(
    mut permit: MemoryPermit,
    id: &str,
    solution: Option<u32>,
    question: impl FnOnce(&Planned) -> Result<T> + Send + 'static,
) -> Result<Response> {
    let fetched = fetch(&mut permit, id, solution).await?;
    permit.compute(move || as_json(serde_json::to_vec(&question(&planned(&fetched)?)?))).await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct ExplanationQuery {
    /// The job's id. Without it, the answer is the bottlenecks of all late jobs
    job: Option<String>,
    /// Which point of the front; default: the recommended one
    solution: Option<u32>,
}

/// Explain why a job ends when it does, or what holds the late jobs up
#[utoipa::path(
    get, path = "/v1/runs/{id}/explanation", tag = "Replanning", params(("id" = String, Path), ExplanationQuery),
    responses(
        (status = 200, description = "The explanation", body = Explanation),
        (status = 409, description = "There is no result, or none yet"),
    ),
)]
pub async fn get_explanation(
    permit: MemoryPermit,
    Path(id): Path<String>,
    Query(query): Query<ExplanationQuery>,
) -> Result<Response> {
    answer_about(permit, &id, query.solution, move |plan| {
        explain(&plan.shop, &plan.schedule, query.job.as_deref()).map_err(|detail| Problem::new(Code::NotFound, detail))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct LoadQuery {
    /// `day`, `week` or a length of time. Default: `day`, and without a clock the whole plan
    per: Option<String>,
    /// Which point of the front; default: the recommended one
    solution: Option<u32>,
}

/// Read the open, setup and working time of each machine and resource, period by period
#[utoipa::path(
    get, path = "/v1/runs/{id}/load", tag = "Replanning", params(("id" = String, Path), LoadQuery),
    responses(
        (status = 200, description = "The load", body = LoadReport),
        (status = 409, description = "There is no result, or none yet"),
    ),
)]
pub async fn get_load(
    permit: MemoryPermit,
    Path(id): Path<String>,
    Query(query): Query<LoadQuery>,
) -> Result<Response> {
    answer_about(permit, &id, query.solution, move |plan| {
        utilisation(&plan.shop, &plan.schedule, query.per.as_deref()).map_err(|why| invalid_query(&why))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct StockQuery {
    /// The material's id
    material: String,
    /// Which point of the front; default: the recommended one
    solution: Option<u32>,
}

/// Read a material's stock over time
#[utoipa::path(
    get, path = "/v1/runs/{id}/stock", tag = "Replanning", params(("id" = String, Path), StockQuery),
    responses(
        (status = 200, description = "The stock", body = StockReport),
        (status = 409, description = "There is no result, or none yet"),
    ),
)]
pub async fn get_stock(
    permit: MemoryPermit,
    Path(id): Path<String>,
    Query(query): Query<StockQuery>,
) -> Result<Response> {
    answer_about(permit, &id, query.solution, move |plan| {
        stock(&plan.shop, &plan.schedule, &query.material).map_err(|detail| Problem::new(Code::NotFound, detail))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct ComparisonQuery {
    /// The id of the earlier run. Default: the plan that this one started from, even if its run is gone
    with: Option<String>,
    /// Which point of this run's front; default: the recommended one
    solution: Option<u32>,
    /// Likewise for the run that `with` names
    with_solution: Option<u32>,
}

/// Compare a run's plan with an earlier one
#[utoipa::path(
    get, path = "/v1/runs/{id}/comparison", tag = "Replanning", params(("id" = String, Path), ComparisonQuery),
    responses(
        (status = 200, description = "The differences", body = Comparison),
        (status = 409, description = "One of them has no result, or none yet"),
    ),
)]
pub async fn get_comparison(
    mut permit: MemoryPermit,
    Path(id): Path<String>,
    Query(query): Query<ComparisonQuery>,
) -> Result<Response> {
    let later = fetch(&mut permit, &id, query.solution).await?;
    let earlier = match (&query.with, query.with_solution) {
        (Some(other), index) => Some(fetch(&mut permit, other, index).await?),
        (None, None) => None,
        (None, Some(_)) => return Err(invalid_query("`with_solution` needs `with`")),
    };
    let answer = move || {
        let (after, before) = rayon::join(|| planned(&later), || earlier.as_ref().map(planned).transpose());
        let after = after?;
        let no_start = || invalid_query("the run did not start from an earlier plan, so give `with`");
        let comparison = before?.map(|before| compare(&before, &after)).or_else(|| compare_with_own_start(&after));
        as_json(serde_json::to_vec(&comparison.ok_or_else(no_start)?))
    };
    permit.compute(answer).await
}
