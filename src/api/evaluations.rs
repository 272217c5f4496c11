//! Checking anyone's schedule.

use axum::Json;

use super::Result;
use super::capacity::Body;
use super::extract::{Nothing, Query, insert_instance, parse_body};
use crate::analysis::evaluation::{self, Evaluation};
use crate::json::Faults;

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
pub async fn evaluate(_: Query<Nothing>, Body(body, mut permit): Body) -> Result<Json<Evaluation>> {
    let mut document = permit.compute(move || parse_body(&body)).await?;
    let mut faults = Faults::default();
    let instance = permit.referenced_instance(&document, &mut faults).await?;
    let evaluate = move || {
        insert_instance(&mut document, instance)?;
        match evaluation::evaluate(&document) {
            Ok(evaluation) if faults.is_empty() => Ok(Json(evaluation)),
            outcome => Err(faults.and(outcome.err()).into()),
        }
    };
    permit.compute(evaluate).await
}
