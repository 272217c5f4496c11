//! The exports once more, as plain bytes. Many generated clients cannot fetch a file from a route that also has JSON.

use axum::extract::Path;
use axum::http::header;
use axum::response::{IntoResponse, Response};

use super::Result;
use super::capacity::MemoryPermit;
use super::extract::{Nothing, Query};
use super::instances::{InstanceFormat, get_instance};
use super::results::{Export, get_run_instance, get_solution};

fn as_bytes(export: Response) -> Response {
    ([(header::CONTENT_TYPE, "application/octet-stream")], export).into_response()
}

fn workbook() -> Query<InstanceFormat> {
    Query(InstanceFormat { format: Some("xlsx".into()) })
}

/// Download one solution as a file
#[utoipa::path(
    get, path = "/v1/runs/{id}/solutions/{index}/file", tag = "Results",
    params(("id" = String, Path), ("index" = u32, Path), Export),
    responses(
        (status = 200, description = "The file", content(("application/octet-stream"))),
        (status = 409, description = "There is no result, or none yet"),
    ),
)]
pub async fn download_solution(
    permit: MemoryPermit,
    path: Path<(String, String)>,
    export: Query<Export>,
) -> Result<Response> {
    get_solution(permit, path, export).await.map(as_bytes)
}

/// Download the instance that a run was given, as a workbook
#[utoipa::path(
    get, path = "/v1/runs/{id}/instance/file", tag = "Results", params(("id" = String, Path)),
    responses((status = 200, description = "The workbook", content(("application/octet-stream")))),
)]
pub async fn download_run_instance(permit: MemoryPermit, id: Path<String>, _: Query<Nothing>) -> Result<Response> {
    get_run_instance(permit, id, workbook()).await.map(as_bytes)
}

/// Download an instance as a workbook
#[utoipa::path(
    get, path = "/v1/instances/{id}/file", tag = "Instances", params(("id" = String, Path)),
    responses((status = 200, description = "The workbook", content(("application/octet-stream")))),
)]
pub async fn download_instance(permit: MemoryPermit, id: Path<String>, _: Query<Nothing>) -> Result<Response> {
    get_instance(permit, id, workbook()).await.map(as_bytes)
}
