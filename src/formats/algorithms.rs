//! The catalogue of algorithms, as clients see it.

use serde::Serialize;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use super::json::number;
use super::request::parameter_field;
use super::schema::{Kind, describe_fields, optional, required};
use crate::model::ShopKind;
use crate::solvers::{Algorithm, Parameter, Range};

#[derive(Serialize, ToSchema)]
pub struct AlgorithmInfo {
    name: &'static str,
    description: &'static str,
    shops: Vec<&'static str>,
    objectives: Vec<&'static str>,
    /// How many objectives it takes at once.
    most_objectives: usize,
    /// What it honours beyond the textbook shop. An instance with another feature is refused.
    features: Vec<&'static str>,
    /// Whether it only takes preemptive instances.
    needs_preemption: bool,
    /// By name: `description`, `default`, and `minimum` and `maximum` or `choices`.
    #[schema(value_type = Object)]
    parameters: Map<String, Value>,
}

pub fn catalogue() -> Vec<AlgorithmInfo> {
    let info = |algorithm: &Algorithm| {
        let profile = algorithm.profile();
        let steering =
            ["warm_start", "risk", "insert_idle", "change_cost", "freeze"].into_iter().filter(|_| profile.is_steerable);
        AlgorithmInfo {
            name: algorithm.name(),
            description: profile.about,
            shops: profile.shops.iter().map(|shop| shop.name()).collect(),
            objectives: profile.objectives.iter().map(|objective| objective.name()).collect(),
            most_objectives: profile.most_objectives,
            features: profile.features.iter().map(|feature| feature.name()).chain(steering).collect(),
            needs_preemption: profile.makespan_first,
            parameters: profile
                .parameters
                .iter()
                .map(|parameter| (parameter.name.into(), describe(parameter)))
                .collect(),
        }
    };
    Algorithm::ALL.iter().map(info).collect()
}

fn describe(parameter: &Parameter) -> Value {
    let mut described = json!({"description": parameter.about, "default": parameter.default(ShopKind::Job)});
    match parameter.range {
        Range::Count { least, most, .. } => (described["minimum"], described["maximum"]) = (least.into(), most.into()),
        Range::Real { least, most, .. } => (described["minimum"], described["maximum"]) = (number(least), number(most)),
        Range::Choice(options) => described["choices"] = options.into(),
    }
    described
}

/// The JSON Schema of a request's `algorithm`.
pub fn settings_schema(schemas: &mut Map<String, Value>) -> Value {
    let of_algorithm = |&algorithm: &Algorithm| {
        let field = if algorithm == Algorithm::Auto { optional } else { required };
        let name = field("name", Kind::Choice(&Algorithm::NAMES[algorithm as usize..][..1]), algorithm.profile().about);
        let fields: Vec<_> =
            [name].into_iter().chain(algorithm.profile().parameters.iter().map(parameter_field)).collect();
        let mut schema = describe_fields(&fields, schemas);
        schema["title"] = algorithm.name().into();
        schema
    };
    json!({"anyOf": Algorithm::ALL.iter().map(of_algorithm).collect::<Vec<_>>()})
}
