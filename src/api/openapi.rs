//! The OpenAPI document, and its browser.

use axum::Router;
use axum::http::header;
use axum::routing::get;
use serde_json::{Map, Value, json};
use utoipa::OpenApi;
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::{Problem, access, problem};
use crate::formats::algorithms::settings_schema;
use crate::formats::evaluation::EVALUATION_REQUEST;
use crate::formats::replan::{QUOTE, REPLAN, event_schema};
use crate::formats::request::REQUEST;
use crate::formats::schema::{Kind, describe};

#[derive(OpenApi)]
#[openapi(info(title = "Shopwright"), components(schemas(Problem)))]
struct Base;

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    static DOCUMENT: std::sync::LazyLock<String> = std::sync::LazyLock::new(document);
    let browser = SwaggerUi::new("/docs").config(Config::from("/openapi.json").validator_url("none"));
    let specification = get(async || ([(header::CONTENT_TYPE, "application/json")], DOCUMENT.as_str()));
    Router::new().route("/openapi.json", specification).merge(browser)
}

fn document() -> String {
    let mut document =
        json!(Base::openapi().merge_from(super::data_routes().merge(super::operating_routes()).into_openapi()));
    // Requests are described by the same shapes that validate them.
    let mut schemas = Map::new();
    for shape in [&REQUEST, &EVALUATION_REQUEST, &REPLAN, &QUOTE] {
        describe(Kind::Object(shape), &mut schemas);
    }
    let settings = settings_schema(&mut schemas);
    schemas.insert("AlgorithmSettings".into(), settings);
    let event = event_schema(&mut schemas);
    schemas.insert("Event".into(), event);
    let operation = |machine: &str, duration: u32| json!({"machine": machine, "duration": duration});
    let jobs = json!([
        {"id": "bracket", "operations": [operation("saw", 5), operation("mill", 7)]},
        {"id": "shaft", "operations": [operation("mill", 4), operation("saw", 3)]},
    ]);
    schemas["RunRequest"]["examples"] = json!([{"instance": {"jobs": jobs}}]);
    schemas.into_iter().for_each(|(name, schema)| document["components"]["schemas"][name] = schema);
    document["components"]["securitySchemes"] = json!({"apiKey": {"type": "http", "scheme": "bearer"}});

    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        item.as_object_mut()
            .into_iter()
            .flat_map(Map::values_mut)
            .for_each(|operation| add_common_errors(path, operation));
    }
    format!("{document:#}\n")
}

fn add_common_errors(path: &str, operation: &mut Value) {
    let (is_guarded, has_body) = (access::needs_key(path), !operation["requestBody"].is_null());
    let common = [
        (is_guarded, "400", "The query, a header or the JSON is malformed"),
        (is_guarded, "401", "The API key is missing or wrong"),
        (is_guarded, "403", "The service has no keys, and the Origin or Host is foreign"),
        (path.contains("{id}"), "404", "There is no such resource"),
        (has_body, "413", "The body is too large"),
        (path.starts_with("/v1/"), "503", "The database is unavailable"),
    ];
    for (_, status, description) in common.into_iter().filter(|error| error.0) {
        operation["responses"][status] = json!({"description": description});
    }
    for (_, error) in
        operation["responses"].as_object_mut().into_iter().flatten().filter(|(status, _)| status.as_str() >= "400")
    {
        error["content"] = json!({problem::MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}});
    }
    if is_guarded {
        operation["security"] = json!([{"apiKey": []}, {}]);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_committed_document_is_current() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json");
        if std::env::var_os("UPDATE_OPENAPI").is_some() {
            std::fs::write(path, super::document()).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).unwrap() == super::document(),
            "run: UPDATE_OPENAPI=1 cargo test openapi"
        );
    }
}
