//! Stored instances, from JSON or from any file that the product reads.

use axum::Json;
use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;
use utoipa::openapi::Ref;
use utoipa::{IntoParams, ToSchema};

use super::capacity::{Body, MemoryPermit};
use super::extract::{FileOptions, Nothing, Query, invalid_query, known_id, next_cursor, page};
use super::{Problem, Result, State, not_found};
use crate::analysis::summary::Summary;
use crate::export::{Format, workbook};
use crate::import::{self, File, Options, Reading, Upload};
use crate::instance::{Instance, read_document};
use crate::json::{Typed, Warning, WarningCode};
use crate::store::{InstanceInfo, InstanceOutline, InstanceRecord};

#[derive(Serialize, ToSchema)]
pub struct StoredInstance {
    #[serde(flatten)]
    info: InstanceInfo,
    #[schema(schema_with = instance_schema)]
    instance: Box<RawValue>,
    /// What was accepted, but may not be what was meant. Those about its file show in every run that names it.
    warnings: Vec<String>,
    /// One for each of `warnings`, with a code and with the jobs and machines that it is about.
    warning_details: Vec<Warning>,
    /// Present in the answer that creates the instance.
    #[serde(skip_serializing_if = "Option::is_none")]
    summary: Option<Summary>,
    /// Present in the answer that creates the instance from tables.
    #[serde(skip_serializing_if = "Option::is_none")]
    reading: Option<Reading>,
}

/// An upload that has been validated, but not yet stored.
struct Accepted {
    outline: InstanceOutline,
    instance: Box<RawValue>,
    /// The warnings about its file, which are stored with it. They are also among `warnings`.
    of_file: Vec<Warning>,
    warnings: Vec<Warning>,
    summary: Summary,
    reading: Option<Reading>,
}

fn instance_schema() -> Ref {
    Ref::from_schema_name("Instance")
}

/// Store an instance
///
/// The body is JSON, a workbook, CSV, a benchmark file, or several CSV files as a zip archive or a form. It is
/// recognised by its content.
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
pub async fn create_instance(
    service: State,
    FileOptions(options): FileOptions,
    Body(body, permit): Body,
) -> Result<Response> {
    let file_options = serde_json::to_string(&options).map_err(Problem::internal)?;
    let read = move || {
        let Upload { document, reading } = import::read(&[File::unnamed(&body)], &options);
        drop(body);
        let (mut document, of_file) = document.map_err(|faults| Problem::of_file(faults, reading.clone()))?;
        let mut warnings = of_file.clone();
        if document["instance"].is_object() {
            let message = "The file holds more than an instance. Only its `instance` was stored.";
            warnings.push(Warning::new(WarningCode::FilePartIgnored, message));
            document = document["instance"].take();
        }
        let refusal = |faults| Problem::of_file(faults, reading.clone()).with_warnings(&warnings);
        let (shop, more) = read_document(&document).map_err(refusal)?;
        let instance = serde_json::value::to_raw_value(&document).map_err(Problem::internal)?;
        warnings.extend(more);
        Ok(Accepted {
            outline: InstanceOutline::of(&shop),
            instance,
            of_file,
            warnings,
            summary: Summary::of(&shop),
            reading,
        })
    };
    let Accepted { outline, instance, of_file, warnings, summary, reading } = permit.compute(read).await?;
    let info = service.store.create_instance(outline, instance.get(), &of_file, &file_options).await?;
    let location = [(header::LOCATION, format!("/v1/instances/{}", info.id))];
    let stored = StoredInstance {
        info,
        instance,
        warnings: Warning::messages(&warnings),
        warning_details: warnings,
        summary: Some(summary),
        reading,
    };
    Ok((StatusCode::CREATED, location, Json(stored)).into_response())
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

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct InstanceFormat {
    /// `json` (default), or `xlsx` for a workbook that reads back to the same instance
    #[param(pattern = "^(json|xlsx)$")]
    pub format: Option<String>,
}

impl InstanceFormat {
    pub fn is_workbook(&self) -> Result<bool> {
        match self.format.as_deref() {
            None | Some("json") => Ok(false),
            Some("xlsx") => Ok(true),
            Some(_) => Err(invalid_query("`format` must be json or xlsx")),
        }
    }
}

/// Gives a stored instance its types, and frees its JSON.
pub fn typed(instance: Value) -> Result<Instance> {
    Instance::from_json(&instance).ok_or_else(|| Problem::internal("the stored instance is no object"))
}

/// No user's text may reach `name`, which goes into a header.
pub fn as_workbook(name: &str, bytes: std::result::Result<Vec<u8>, String>) -> Result<Response> {
    let disposition = format!("attachment; filename=\"{name}.xlsx\"");
    let headers =
        [(header::CONTENT_TYPE, Format::Xlsx.media_type().into()), (header::CONTENT_DISPOSITION, disposition)];
    Ok((headers, bytes.map_err(|why| invalid_query(&why))?).into_response())
}

/// Read or export an instance
#[utoipa::path(
    get, path = "/v1/instances/{id}", tag = "Instances", params(("id" = String, Path), InstanceFormat),
    responses((status = 200, description = "The instance", content(
        (StoredInstance = "application/json"), ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    ))),
)]
pub async fn get_instance(
    mut permit: MemoryPermit,
    Path(id): Path<String>,
    Query(query): Query<InstanceFormat>,
) -> Result<Response> {
    let is_workbook = query.is_workbook()?;
    let stored = permit.instance(known_id(&id, "instance")?).await?.ok_or_else(|| not_found("instance"))?;
    let InstanceRecord { info, document, warnings, .. } = stored;
    let answer = move || {
        if is_workbook {
            let instance = serde_json::from_str(&document).map_err(Problem::internal)?;
            return as_workbook(&format!("instance-{id}"), workbook::write(&typed(instance)?));
        }
        let instance = RawValue::from_string(document).map_err(Problem::internal)?;
        Ok(Json(StoredInstance {
            info,
            instance,
            warnings: Warning::messages(&warnings),
            warning_details: warnings,
            summary: None,
            reading: None,
        })
        .into_response())
    };
    permit.compute(answer).await
}

/// Download a filled workbook, to overwrite with your own plant
#[utoipa::path(
    get, path = "/v1/template", tag = "Instances",
    responses((status = 200, description = "The workbook", content(
        ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    ))),
)]
pub async fn get_template(permit: MemoryPermit, _: Query<Nothing>) -> Result<Response> {
    permit.compute(|| as_workbook("plant", workbook::template())).await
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
