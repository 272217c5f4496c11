//! A fresh export for a plan.

use std::sync::Arc;

use axum::Json;
use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::{IntoParams, ToSchema};

use super::reports::{Purpose, Snapshot};
use crate::api::capacity::{Body, MemoryPermit};
use crate::api::extract::{Query, insert_instance, known_id, parse_body};
use crate::api::instances::typed;
use crate::api::submission::{answer, idempotency, idempotency_key};
use crate::api::watching::Wait;
use crate::api::{Problem, Result, not_found};
use crate::import::{self, File, Options, Upload};
use crate::instance::read_document;
use crate::json::schema::conform_fields;
use crate::json::{At, Faults, Warning};
use crate::replan::intake::{self, Base, Report};
use crate::replan::{Preview, UPDATE, preview};
use crate::run::request::read_shop;
use crate::store::Run;
use crate::store::plans::{NewReport, Selection};

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct UpdateQuery {
    /// true: stores nothing, and answers with what differs from the last export
    preview: Option<bool>,
    /// true: makes a draft, as `draft` in the body does
    draft: Option<bool>,
    /// Holds the answer until the run ends, for at most this many seconds
    #[param(minimum = 0, maximum = 3600)]
    wait: Option<f64>,
}

/// The run if it has ended within `wait`, or else the preview that was asked for.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum UpdateAnswer {
    Preview(Preview),
    #[expect(dead_code, reason = "it is here for the specification, and `answer` sends it")]
    Run(Box<Run>),
}

/// Take in a fresh export
///
/// It is compared with the last export, and that difference is applied as facts are. The body is an `UpdateRequest`,
/// or the export's file by itself, which is then read as the last one was.
#[utoipa::path(
    post, path = "/v1/plans/{id}/updates", tag = "Plans",
    params(
        ("id" = String, Path),
        UpdateQuery,
        ("Idempotency-Key" = Option<String>, Header, max_length = 255, description = "An export that is repeated \
             with its key counts once"),
    ),
    request_body(content(
        (ref("#/components/schemas/UpdateRequest") = "application/json"),
        (String = "text/csv"),
        ("application/octet-stream"),
    )),
    responses(
        (status = 202, description = "The run that will take it in", body = Run, headers(("Location" = String))),
        (status = 200, description = "The preview, or the run if it has ended within `wait`", body = UpdateAnswer),
        (status = 422, description = "The content is invalid, or the key was used with another request"),
        (status = 429, description = "The queue is full"),
    ),
)]
pub async fn update_plan(
    Path(id): Path<String>,
    Query(query): Query<UpdateQuery>,
    headers: HeaderMap,
    Body(body, mut permit): Body,
) -> Result<Response> {
    let service = Arc::clone(&permit.service);
    let wait = Wait::new(query.wait).duration()?;
    let key = idempotency_key(&headers)?.filter(|_| query.preview != Some(true));
    let options = service.store.file_options(known_id(&id, "plan")?).await?.ok_or_else(|| not_found("plan"))?;
    let plan = id.clone();
    let read = move || {
        let (document, of_file) = read_request(&body, &serde_json::from_str(&options).map_err(Problem::internal)?)?;
        let is_draft = query.draft == Some(true) || document["draft"] == true;
        let purpose = if is_draft { Purpose::Draft } else { Purpose::Facts };
        let idempotency = key.map(|key| idempotency(key, &purpose.scope(&plan), &document)).transpose()?;
        Ok((document, of_file, purpose, idempotency))
    };
    let (document, of_file, purpose, idempotency) = permit.compute(read).await?;
    if let Some(earlier) = purpose.earlier(&permit, idempotency.as_ref()).await? {
        drop((document, permit));
        return answer(&service, earlier, wait).await;
    }
    let (report, stored) = validate(&mut permit, document, of_file).await?;
    if query.preview == Some(true) {
        return show_preview(permit, &id, report, purpose).await;
    }
    answer(&service, purpose.accept(permit, &id, report, stored, idempotency).await?, wait).await
}

/// The body as a request, with the warnings about its file if it is one.
fn read_request(body: &[u8], options: &Options) -> Result<(Value, Vec<Warning>)> {
    if body.trim_ascii_start().starts_with(b"{") {
        let document = parse_body(body)?;
        let is_instance = document.get("jobs").is_some();
        return Ok((if is_instance { json!({"instance": document}) } else { document }, Vec::new()));
    }
    let Upload { document, reading } = import::read(&[File::unnamed(body)], options);
    let (mut document, warnings) = document.map_err(|faults| Problem::of_file(faults, reading.clone()))?;
    if document.get("instance").is_none() {
        read_document(&document).map_err(|faults| Problem::of_file(faults, reading).with_warnings(&warnings))?;
        document = json!({"instance": document});
    }
    Ok((document, warnings))
}

/// Checks the export by itself, and parts it from the rest of the request.
async fn validate(
    permit: &mut MemoryPermit,
    mut document: Value,
    of_file: Vec<Warning>,
) -> Result<(Report, NewReport)> {
    let mut faults = Faults::default();
    let stored = permit.referenced_instance(&document, &mut faults).await?;
    // An instance that was posted as JSON says nothing of how files are read.
    let names_options = |text: &String| serde_json::from_str(text).is_ok_and(|it: Options| it != Options::default());
    let file_options = stored.as_ref().map(|stored| stored.file_options.clone()).filter(names_options);
    let read = move || {
        let warnings = [of_file, insert_instance(&mut document, stored)?].concat();
        let root = At::root(&document);
        conform_fields(&root, UPDATE.fields, &mut faults);
        let shop = (!faults.stop_reading()).then(|| read_shop(&root, &mut faults)).flatten();
        faults.finish(shop)?;
        let instance = document["instance"].take();
        document.as_object_mut().into_iter().for_each(|fields| {
            fields.retain(|name, _| !matches!(name.as_str(), "instance" | "instance_id" | "draft"));
        });
        let export = Some(instance.to_string());
        let stored = NewReport { export, file_options, warnings: warnings.clone(), ..NewReport::of_facts(&document) };
        Ok((Report { body: document, export: Some(Arc::new(typed(instance)?)), warnings }, stored))
    };
    permit.compute(read).await
}

/// It refuses what the update itself would.
async fn show_preview(mut permit: MemoryPermit, plan: &str, report: Report, purpose: Purpose) -> Result<Response> {
    let selection = if purpose == Purpose::Draft { Selection::None } else { Selection::All };
    let snapshot = Snapshot::of(&mut permit, plan, selection, true).await?;
    let describe = move || {
        let (in_force, waiting) = snapshot.parse()?;
        let waiting_export = waiting.iter().rev().find_map(|report| report.export.clone());
        let (fresh, warnings) = (report.export.clone(), report.warnings.clone());
        intake::check(Base { planned: &snapshot.planned, last_export: in_force.as_ref() }, waiting, report)?;
        let exports = waiting_export.as_deref().or(in_force.as_ref()).zip(fresh.as_deref());
        let (last, fresh) = exports.ok_or_else(|| Problem::internal("the plan has no last export"))?;
        Ok(Json(UpdateAnswer::Preview(preview(&snapshot.planned.shop, last, fresh, warnings)?)).into_response())
    };
    permit.compute(describe).await
}
