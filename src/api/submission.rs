//! Creating a run: look up what it refers to, validate, store.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use axum::Json;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Serialize, Serializer};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::capacity::{Body, MemoryPermit};
use super::extract::{Query, insert_instance, parse_body};
use super::results::solution_of;
use super::watching::{Wait, wait_for_end};
use super::{Code, Problem, Result, Service};
use crate::json::{At, Faults, Pointer};
use crate::run::request;
use crate::store::{Creation, Fetched, Idempotency, NewRun, Run, is_id};

/// Create a run
///
/// The run is stored before the answer is sent.
#[utoipa::path(
    post, path = "/v1/runs", tag = "Runs",
    params(
        Wait,
        (
            "Idempotency-Key" = Option<String>,
            Header,
            max_length = 255,
            description = "Repeating a request with its key returns the same run",
        ),
    ),
    request_body(content = ref("#/components/schemas/RunRequest"), content_type = "application/json"),
    responses(
        (status = 202, description = "Accepted", body = Run, headers(("Location" = String))),
        (status = 200, description = "The run ended within `wait`", body = Run, headers(("Location" = String))),
        (status = 422, description = "The content is invalid, or the key was used with another body"),
        (status = 429, description = "The queue is full"),
    ),
)]
pub async fn create_run(Query(wait): Query<Wait>, headers: HeaderMap, body: Body) -> Result<Response> {
    submit(wait, &headers, body, "", validate).await
}

/// Stores the run that `validate` makes of the body, and answers with it. A key holds for one body in one `scope`.
pub async fn submit<F: Future<Output = Result<(NewRun, MemoryPermit)>>>(
    wait: Wait,
    headers: &HeaderMap,
    Body(body, permit): Body,
    scope: &str,
    validate: impl FnOnce(MemoryPermit, Value) -> F,
) -> Result<Response> {
    let received = Instant::now();
    let wait = wait.duration()?;
    let key = idempotency_key(headers)?;
    let scope = scope.to_owned();
    let service = &permit.service.clone();
    let (document, idempotency) = permit.compute(move || read_body(&body, key, &scope)).await?;
    // A retry must find its run even if what it names has been deleted since.
    let creation = match service.store.earlier_creation(idempotency.as_ref()).await? {
        Some(earlier) => {
            drop((document, permit));
            earlier
        }
        None => {
            let (run, _permit) = validate(permit, document).await?;
            let run = NewRun { time_used: received.elapsed(), ..run };
            service.store.create_run(&run, idempotency.as_ref(), service.most_queued).await?
        }
    };
    answer(service, creation, wait).await
}

/// Answers with the run, after waiting for its end if the client has asked for that.
pub async fn answer(service: &Service, creation: Creation, wait: Option<Duration>) -> Result<Response> {
    let mut run = match creation {
        Creation::Created(run) | Creation::Repeated(run) => run,
        Creation::KeyReused => {
            return Err(Problem::new(
                Code::IdempotencyKeyReused,
                "This Idempotency-Key came with another body before. Use a new key for a new run.",
            ));
        }
        Creation::QueueFull => {
            return Err(Problem::new(
                Code::QueueFull,
                format!("{} runs or reports are waiting already. Try again later.", service.most_queued),
            ));
        }
    };
    tracing::info!(run_id = run.id, algorithm = run.outline.algorithm, "accepted");
    if let Some(wait) = wait {
        // The run is safe, so a failure to watch it must not read as a refusal.
        run = wait_for_end(service, &run.id, wait).await.unwrap_or(run);
    }
    let status = if wait.is_some() && run.status.has_ended() { StatusCode::OK } else { StatusCode::ACCEPTED };
    Ok(with_location(status, run))
}

pub fn with_location(status: StatusCode, run: Run) -> Response {
    (status, [(header::LOCATION, format!("/v1/runs/{}", run.id))], Json(run)).into_response()
}

pub fn idempotency_key(headers: &HeaderMap) -> Result<Option<String>> {
    let text = |value: &header::HeaderValue| {
        let key = value.to_str().ok().filter(|key| (1..=255).contains(&key.len())).map(Into::into);
        key.ok_or_else(|| Problem::new(Code::BadRequest, "Idempotency-Key must be 1 to 255 ASCII characters."))
    };
    headers.get("idempotency-key").map(text).transpose()
}

pub fn read_body(body: &[u8], key: Option<String>, scope: &str) -> Result<(Value, Option<Idempotency>)> {
    let document = parse_body(body)?;
    let idempotency = key.map(|key| idempotency(key, scope, &document)).transpose()?;
    Ok((document, idempotency))
}

/// Bodies that differ only in spacing or in the order of fields are the same request.
pub fn idempotency(key: String, scope: &str, document: &Value) -> Result<Idempotency> {
    let sorted = serde_json::to_vec(&Sorted(document)).map_err(Problem::internal)?;
    let digest = Sha256::new().chain_update(scope).chain_update(sorted).finalize();
    Ok(Idempotency { key, fingerprint: digest.iter().map(|byte| format!("{byte:02x}")).collect() })
}

/// Written with each object's fields in order, without a copy of the document.
struct Sorted<'a>(&'a Value);

impl Serialize for Sorted<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        match self.0 {
            Value::Array(items) => out.collect_seq(items.iter().map(Sorted)),
            Value::Object(fields) => {
                out.collect_map(fields.iter().map(|(name, value)| (name, Sorted(value))).collect::<BTreeMap<_, _>>())
            }
            plain => plain.serialize(out),
        }
    }
}

async fn validate(mut permit: MemoryPermit, mut document: Value) -> Result<(NewRun, MemoryPermit)> {
    let mut faults = Faults::default();
    let instance = permit.referenced_instance(&document, &mut faults).await?;
    let earlier = referenced_solution(&mut permit, &document, &mut faults).await?;
    permit.service.check_webhook(document["webhook_url"].as_str(), &mut faults);
    let read = move || {
        let of_file = insert_instance(&mut document, instance)?;
        if let Some(earlier) = earlier {
            insert_warm_start(&mut document, &earlier)?;
        }
        let task = match request::read(&document, 1) {
            Ok(request) if faults.is_empty() => request.task,
            read => return Err(faults.and(read.err()).into()),
        };
        request::add_file_warnings(&mut document, &of_file);
        Ok(NewRun::new(document, &task))
    };
    Ok((permit.compute(read).await?, permit))
}

async fn referenced_solution(
    permit: &mut MemoryPermit,
    document: &Value,
    faults: &mut Faults,
) -> Result<Option<Fetched>> {
    let warm_start = At::root(&document["warm_start"]);
    let Some(id) = warm_start.text("run_id") else { return Ok(None) };
    let index = warm_start.count("solution").map(|index| index.min(u32::MAX.into()) as u32);
    let fetched = if is_id(id) { permit.result(id, index).await? } else { None };
    let (field, detail) = match fetched {
        _ if warm_start.has("operations") => {
            ("operations", "`operations` cannot stand beside `run_id`. Give one of the two.")
        }
        None => ("run_id", "There is no run with this id that has a result. Wait for one, or give `operations`."),
        Some(Fetched { solution: None, .. }) => {
            ("solution", "That run's front has no such point. Leave it out for the recommended one.")
        }
        found => return Ok(found),
    };
    faults.add_at(Pointer::to(&["warm_start", field]), detail);
    Ok(None)
}

/// Copies the rows in, so that the run does not depend on the earlier one staying.
fn insert_warm_start(document: &mut Value, earlier: &Fetched) -> Result<()> {
    let mut rows = serde_json::to_value(solution_of(earlier)?.operations).map_err(Problem::internal)?;
    // The new clock may start elsewhere, so where both have one the dates count, not the numbers.
    let has_clock = !document["instance"]["clock"].is_null();
    for row in rows.as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut) {
        let by_date = has_clock && row.contains_key("start_at");
        row.retain(|name, _| match name.as_str() {
            "job" | "operation" | "operation_id" | "machine" | "alternative" | "unit" | "batch" | "resources" => true,
            "start" | "end" | "not_before" | "setup_start" | "setup_end" => !by_date,
            other => by_date && other.ends_with("_at"),
        });
    }
    document["warm_start"]["operations"] = rows;
    document["warm_start"]["solution"] = earlier.index.into();
    Ok(())
}
