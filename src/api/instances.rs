//! Stored instances, from JSON or from any file that the product reads.

use axum::Json;
use axum::body::Bytes;
use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::openapi::Ref;
use utoipa::{IntoParams, ToSchema};

use super::extract::{Nothing, Query, known_id, next_cursor, page};
use super::{Problem, Result, State, not_found};
use crate::formats::files::{self, Options};
use crate::formats::instance::read_document;
use crate::store::{InstanceInfo, InstanceOutline};

#[derive(Serialize, ToSchema)]
pub struct StoredInstance {
    #[serde(flatten)]
    info: InstanceInfo,
    #[schema(schema_with = instance_schema)]
    instance: Box<RawValue>,
    /// On creation: what was accepted, but may not be what was meant.
    #[serde(skip_serializing_if = "Option::is_none")]
    warnings: Option<Vec<String>>,
}

fn instance_schema() -> Ref {
    Ref::from_schema_name("Instance")
}

/// Store an instance
///
/// The body is JSON, a table as CSV or xlsx, or a benchmark file. It is recognised by its content.
#[utoipa::path(
    post, path = "/v1/instances", tag = "Instances", params(Options),
    request_body(content(
        (ref("#/components/schemas/Instance") = "application/json"),
        (String = "text/csv"),
        ("application/octet-stream"),
    )),
    responses(
        (status = 201, description = "The instance in JSON", body = StoredInstance, headers(("Location" = String))),
        (status = 422, description = "The content is invalid"),
    ),
)]
pub async fn create_instance(service: State, Query(options): Query<Options>, body: Bytes) -> Result<Response> {
    let read = move || {
        let (mut document, mut warnings) = files::read(&body, &options)?;
        if document["instance"].is_object() {
            warnings.push("The file holds more than an instance. Only its `instance` was stored.".into());
            document = document["instance"].take();
        }
        let (shop, more) = read_document(&document)?;
        let instance = serde_json::value::to_raw_value(&document).map_err(Problem::internal)?;
        Ok((InstanceOutline::of(&shop), instance, [warnings, more].concat()))
    };
    let (outline, instance, warnings) = service.compute(read).await?;
    let info = service.store.create_instance(outline, instance.get()).await?;
    let location = [(header::LOCATION, format!("/v1/instances/{}", info.id))];
    Ok((StatusCode::CREATED, location, Json(StoredInstance { info, instance, warnings: Some(warnings) }))
        .into_response())
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct InstanceQuery {
    /// Default 50
    #[param(minimum = 1, maximum = 500)]
    limit: Option<u32>,
    /// The `next_cursor` of the page before
    cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct InstancePage {
    instances: Vec<InstanceInfo>,
    next_cursor: Option<String>,
}

/// List instances, newest first
#[utoipa::path(
    get, path = "/v1/instances", tag = "Instances", params(InstanceQuery),
    responses((status = 200, description = "A page of instances", body = InstancePage)),
)]
pub async fn list_instances(service: State, Query(query): Query<InstanceQuery>) -> Result<Json<InstancePage>> {
    let limit = page(query.limit, query.cursor.as_deref())?;
    let mut instances = service.store.instances(query.cursor.as_deref(), limit + 1).await?;
    Ok(Json(InstancePage { next_cursor: next_cursor(&mut instances, limit, |instance| &instance.id), instances }))
}

/// Read an instance
#[utoipa::path(
    get, path = "/v1/instances/{id}", tag = "Instances", params(("id" = String, Path)),
    responses((status = 200, description = "The instance", body = StoredInstance)),
)]
pub async fn get_instance(service: State, Path(id): Path<String>, _: Query<Nothing>) -> Result<Json<StoredInstance>> {
    let (info, document) =
        service.store.instance(known_id(&id, "instance")?).await?.ok_or_else(|| not_found("instance"))?;
    let instance = service.compute(|| RawValue::from_string(document).map_err(Problem::internal)).await?;
    Ok(Json(StoredInstance { info, instance, warnings: None }))
}

/// Delete an instance
///
/// Runs keep their own copy of it.
#[utoipa::path(
    delete, path = "/v1/instances/{id}", tag = "Instances", params(("id" = String, Path)),
    responses((status = 204, description = "Deleted")),
)]
pub async fn delete_instance(service: State, Path(id): Path<String>, _: Query<Nothing>) -> Result<StatusCode> {
    let was_there = service.store.delete_instance(known_id(&id, "instance")?).await?;
    if was_there { Ok(StatusCode::NO_CONTENT) } else { Err(not_found("instance")) }
}
