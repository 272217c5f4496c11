//! Publishing a draft, and undoing a version.

use axum::Json;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::response::Response;

use super::{RUN_ID, not_ended, read_with_run};
use crate::api::capacity::Body;
use crate::api::extract::{Nothing, Query, known_id};
use crate::api::replans::{chosen, solution_in};
use crate::api::submission::{answer, with_location};
use crate::api::watching::Wait;
use crate::api::{Code, Problem, Result, not_found};
use crate::json::schema::{Shape, required};
use crate::run::request::{ID, SOLUTION};
use crate::store::plans::Refusal;
use crate::store::{Creation, Run};

pub const PUBLISH: Shape = Shape { name: "PublishRequest", fields: &[RUN_ID, SOLUTION] };
pub const UNDO: Shape = Shape { name: "UndoRequest", fields: &[required("run_id", ID, "the version in force")] };

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        let detail = match refusal {
            Refusal::NoSuchPlan => return not_found("plan"),
            Refusal::NotEnded => return not_ended(),
            Refusal::NotADraft => "The run is none of this plan's `drafts`. Make one with its events.".into(),
            Refusal::BaseDeleted => "The draft builds on another that has been deleted. Make it again.".into(),
            Refusal::NotInForce(current) => {
                format!("The run is not the version in force, which is {current}. Look at that one before you undo it.")
            }
            Refusal::NoEarlierVersion => {
                "There is no version before this one, or its run has been deleted. Report the opposite instead.".into()
            }
        };
        Self::new(Code::PlanConflict, detail)
    }
}

/// Put a draft in force
///
/// If the plan has moved on since the draft was made, or facts are waiting, the draft's events are applied to the
/// version in force like facts, and `solution` has no effect. Harmless to repeat.
#[utoipa::path(
    post, path = "/v1/plans/{id}/publish", tag = "Plans", params(("id" = String, Path), Wait),
    request_body(content = ref("#/components/schemas/PublishRequest"), content_type = "application/json"),
    responses(
        (status = 200, description = "The run, which has ended", body = Run, headers(("Location" = String))),
        (status = 202, description = "The run that will take it in", body = Run, headers(("Location" = String))),
        (status = 409, description = "The run is no draft of this plan, or has not ended"),
        (status = 422, description = "The content is invalid"),
    ),
)]
pub async fn publish_draft(
    Path(id): Path<String>,
    Query(wait): Query<Wait>,
    Body(body, mut permit): Body,
) -> Result<Response> {
    let wait = wait.duration()?;
    let (body, draft) = read_with_run(&permit, body, &PUBLISH).await?;
    let solution = solution_in(&body);
    if solution.is_some() && draft.status.has_ended() {
        chosen(&mut permit, &draft.id, solution).await?;
    }
    let service = permit.service.clone();
    drop(permit);
    let run = service.store.publish(known_id(&id, "plan")?, &draft.id, solution).await??;
    if run.status.has_ended() {
        return Ok(with_location(StatusCode::OK, run));
    }
    answer(&service, Creation::Created(run), wait).await
}

/// Undo the version in force
///
/// The version before it is in force again. This one becomes a draft, so publishing it redoes it.
#[utoipa::path(
    post, path = "/v1/plans/{id}/undo", tag = "Plans", params(("id" = String, Path)),
    request_body(content = ref("#/components/schemas/UndoRequest"), content_type = "application/json"),
    responses(
        (status = 200, description = "The run that is in force again", body = Run),
        (status = 409, description = "The run is not in force, or there is no version before it"),
        (status = 422, description = "The content is invalid"),
    ),
)]
pub async fn undo_version(Path(id): Path<String>, _: Query<Nothing>, Body(body, permit): Body) -> Result<Json<Run>> {
    let (_, run) = read_with_run(&permit, body, &UNDO).await?;
    Ok(Json(permit.service.store.undo(known_id(&id, "plan")?, &run.id).await??))
}
