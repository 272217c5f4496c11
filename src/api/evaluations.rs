//! Checking anyone's schedule.

use axum::Json;
use axum::body::Bytes;

use super::extract::{Nothing, Query, insert_instance, parse_body};
use super::{Result, State};
use crate::formats::Faults;
use crate::formats::evaluation::{self, Evaluation};

/// Check and value a schedule
///
/// Answers at once, and stores nothing. With random durations, the schedule's order and holds are simulated.
#[utoipa::path(
    post, path = "/v1/evaluations", tag = "Results",
    request_body(content = ref("#/components/schemas/EvaluationRequest"), content_type = "application/json"),
    responses(
        (status = 200, description = "The verdict", body = Evaluation),
        (status = 422, description = "The content is invalid"),
    ),
)]
pub async fn evaluate(service: State, _: Query<Nothing>, body: Bytes) -> Result<Json<Evaluation>> {
    let (mut document, mut faults) = (service.compute(move || parse_body(&body)).await?, Faults::default());
    let instance = service.referenced_instance(&document, &mut faults).await?;
    let evaluate = move || {
        insert_instance(&mut document, instance)?;
        match evaluation::evaluate(&document) {
            Ok(evaluation) if faults.is_empty() => Ok(Json(evaluation)),
            outcome => Err(faults.and(outcome.err()).into()),
        }
    };
    service.compute(evaluate).await
}
