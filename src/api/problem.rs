//! Every error as RFC 9457 problem details, with one table from its code to its status.

use axum::Json;
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::import::Reading;
use crate::json::{Fault, Faults, Warning};
use crate::store;

pub const MEDIA_TYPE: &str = "application/problem+json";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Code {
    BadRequest,
    MalformedJson,
    InvalidQuery,
    Unauthorized,
    ForeignOrigin,
    ForeignHost,
    NotFound,
    MethodNotAllowed,
    RequestTimeout,
    NoResult,
    RunNotEnded,
    BodyTooLarge,
    InvalidContent,
    IdempotencyKeyReused,
    QueueFull,
    InternalError,
    StorageUnavailable,
    Forbidden,
    PlanExists,
    PlanConflict,
    RunInForce,
}

impl Code {
    fn status(self) -> StatusCode {
        match self {
            Self::BadRequest | Self::MalformedJson | Self::InvalidQuery => StatusCode::BAD_REQUEST,
            Self::Unauthorized => StatusCode::UNAUTHORIZED,
            Self::Forbidden | Self::ForeignOrigin | Self::ForeignHost => StatusCode::FORBIDDEN,
            Self::NotFound => StatusCode::NOT_FOUND,
            Self::MethodNotAllowed => StatusCode::METHOD_NOT_ALLOWED,
            Self::RequestTimeout => StatusCode::REQUEST_TIMEOUT,
            Self::NoResult | Self::RunNotEnded | Self::PlanExists | Self::PlanConflict | Self::RunInForce => {
                StatusCode::CONFLICT
            }
            Self::BodyTooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Self::InvalidContent | Self::IdempotencyKeyReused => StatusCode::UNPROCESSABLE_ENTITY,
            Self::QueueFull => StatusCode::TOO_MANY_REQUESTS,
            Self::InternalError => StatusCode::INTERNAL_SERVER_ERROR,
            Self::StorageUnavailable => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Problem {
    /// Always `about:blank`: `code` tells problems apart.
    r#type: &'static str,
    title: &'static str,
    status: u16,
    code: Code,
    detail: String,
    /// With `invalid_content`: every fault, up to 1,000.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    errors: Vec<Fault>,
    /// With a file of tables that was refused: what was found in it, and a best guess at its columns.
    #[serde(skip_serializing_if = "Option::is_none")]
    reading: Option<Box<Reading>>,
    /// With a file that was read, but whose instance is invalid: the warnings of its reading, which may show the cause.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
}

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        let status = code.status().as_u16();
        let title = code.status().canonical_reason().unwrap_or_default();
        Self {
            r#type: "about:blank",
            title,
            status,
            code,
            detail: detail.into(),
            errors: Vec::new(),
            reading: None,
            warnings: Vec::new(),
        }
    }

    pub fn of_file(faults: Faults, reading: Option<Reading>) -> Self {
        let faults = match &reading {
            Some(reading) => reading.locate(faults),
            None => faults,
        };
        Self { reading: reading.map(Box::new), ..faults.into() }
    }

    pub fn with_warnings(self, warnings: &[Warning]) -> Self {
        Self { warnings: Warning::messages(warnings), ..self }
    }

    /// The cause goes to the log alone.
    pub fn internal(cause: impl std::fmt::Display) -> Self {
        tracing::error!(%cause, "the request failed");
        Self::new(
            Code::InternalError,
            "Something went wrong in the service. Its log has the cause, under this answer's x-request-id.",
        )
    }
}

impl From<Faults> for Problem {
    fn from(faults: Faults) -> Self {
        let detail = match &faults.listed[..] {
            [only] => only.detail.clone(),
            listed => format!("There are {} faults; `errors` lists {}.", faults.count, listed.len()),
        };
        Self { errors: faults.listed, ..Self::new(Code::InvalidContent, detail) }
    }
}

impl From<store::Error> for Problem {
    fn from(error: store::Error) -> Self {
        if matches!(error, store::Error::Unreadable(_)) {
            return Self::internal(error);
        }
        tracing::error!(%error, "the database failed");
        Self::new(
            Code::StorageUnavailable,
            "The database cannot be reached, is locked, or its disk is full. Try again shortly; the service's log has \
             the cause.",
        )
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let extra = match self.code {
            Code::Unauthorized => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            Code::QueueFull | Code::StorageUnavailable => Some([(header::RETRY_AFTER, "5")]),
            _ => None,
        };
        (self.code.status(), [(header::CONTENT_TYPE, MEDIA_TYPE)], extra, Json(self)).into_response()
    }
}

/// Rewrites the errors of the framework and its layers.
pub async fn for_every_error(request: Request, next: Next) -> Response {
    let response = next.run(request).await;
    let is_problem = response.headers().get(header::CONTENT_TYPE) == Some(&HeaderValue::from_static(MEDIA_TYPE));
    let problem = match response.status().as_u16() {
        status if status < 400 || is_problem => return response,
        404 => Problem::new(Code::NotFound, "There is no such route. /docs lists them all."),
        405 => Problem::new(
            Code::MethodNotAllowed,
            "This route does not take this method. The Allow header lists those it takes.",
        ),
        408 => Problem::new(Code::RequestTimeout, "The request took too long. Try again."),
        400..500 => {
            Problem::new(Code::BadRequest, "The request could not be read, or its body broke off. Send it again.")
        }
        status => Problem::internal(status),
    };
    let allow = response.headers().get(header::ALLOW).map(|methods| [(header::ALLOW, methods.clone())]);
    (allow, problem).into_response()
}
