//! The catalogue of algorithms, as clients see it.

use serde::Serialize;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;
use utoipa::openapi::schema::{ObjectBuilder, SchemaType, Type};

use super::request::parameter_field;
use super::results::Number;
use crate::json::schema::{Kind, describe_fields, optional, required};
use crate::json::vocabulary;
use crate::model::ShopKind;
use crate::solvers::{Algorithm, Parameter, Range};

#[derive(Serialize, ToSchema)]
pub struct AlgorithmInfo {
    #[schema(value_type = vocabulary::AlgorithmName)]
    name: &'static str,
    description: &'static str,
    #[schema(value_type = Vec<vocabulary::ShopKind>)]
    shops: Vec<&'static str>,
    #[schema(value_type = Vec<vocabulary::Objective>)]
    objectives: Vec<&'static str>,
    /// How many objectives it takes at once.
    most_objectives: usize,
    /// What it honours beyond the textbook shop. An instance with another feature is refused.
    features: Vec<&'static str>,
    /// Whether it only takes preemptive instances.
    needs_preemption: bool,
    /// Its parameters, by name.
    #[schema(value_type = std::collections::HashMap<String, ParameterInfo>)]
    parameters: Map<String, Value>,
}

#[derive(Serialize, ToSchema)]
struct ParameterInfo {
    description: &'static str,
    #[schema(schema_with = number_or_word)]
    default: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    minimum: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    maximum: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    choices: Option<Vec<&'static str>>,
}

fn number_or_word() -> ObjectBuilder {
    ObjectBuilder::new().schema_type(SchemaType::from_iter([Type::Number, Type::String]))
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
    let (range, choices) = match parameter.range {
        Range::Count { least, most, .. } => (Some((least as f64, most as f64)), None),
        Range::Real { least, most, .. } => (Some((least, most)), None),
        Range::Choice(options) => (None, Some(options.into())),
    };
    let (minimum, maximum) = range.map(|(least, most)| (Number(least), Number(most))).unzip();
    json!(ParameterInfo {
        description: parameter.about,
        default: parameter.default(ShopKind::Job),
        minimum,
        maximum,
        choices
    })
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
