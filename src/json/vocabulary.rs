//! Schemas for the fields of answers that hold one of a few words, or a shape that requests have too.

use utoipa::openapi::{ObjectBuilder, RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use crate::{model, schedule, solvers};

/// Declares schemas for text that is one of a fixed list of words.
macro_rules! words {
    ($($schema:ident = $words:expr),* $(,)?) => {
        $(pub enum $schema {}

        impl utoipa::PartialSchema for $schema {
            fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
                let text = utoipa::openapi::ObjectBuilder::new().schema_type(utoipa::openapi::Type::String);
                text.enum_values(Some($words.iter().copied())).into()
            }
        }

        impl utoipa::ToSchema for $schema {})*
    };
}
pub(crate) use words;

pub const RUN_ERROR_CODES: [&str; 3] = ["no_feasible_schedule", "worker_lost", "internal_error"];

words!(
    AlgorithmName = solvers::Algorithm::NAMES,
    During = model::During::NAMES,
    Objective = model::Objective::NAMES,
    RunErrorCode = RUN_ERROR_CODES,
    ShopKind = model::ShopKind::NAMES,
    StopReason = solvers::StopReason::NAMES,
    TimeUnit = model::TimeUnit::NAMES,
    ViolationCode = schedule::Violation::CODES,
);

/// The specification fills these in from the shapes of requests.
macro_rules! placeholders {
    ($($schema:ident),*) => {
        $(pub enum $schema {}

        impl PartialSchema for $schema {
            fn schema() -> RefOr<Schema> {
                ObjectBuilder::new().into()
            }
        }

        impl ToSchema for $schema {})*
    };
}

placeholders!(Metadata, Settings);
