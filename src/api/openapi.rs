//! The OpenAPI document, and its browser.

use std::borrow::Cow;
use std::sync::LazyLock;

use axum::Router;
use axum::http::{HeaderMap, header};
use axum::response::IntoResponse;
use axum::routing::get;
use serde_json::{Map, Value, json};
use utoipa::OpenApi;
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::plans::{NEW_PLAN, PUBLISH, UNDO};
use super::{Problem, access, prefix, problem};
use crate::analysis::evaluation::EVALUATION_REQUEST;
use crate::analysis::remedies::REMEDIES;
use crate::json::schema::{Kind, describe, describe_fields};
use crate::replan::{FACTS, QUOTE, REPLAN, UPDATE, event_schema};
use crate::run::algorithms::settings_schema;
use crate::run::request::REQUEST;

#[derive(OpenApi)]
#[openapi(info(title = "Shopwright"), components(schemas(Problem)))]
struct Base;

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    // The browser's copy and its server are named relative to the page, so that it works under any proxy's path.
    let browser = SwaggerUi::new("/docs").config(Config::from("openapi.json").validator_url("none"));
    Router::new()
        .route("/openapi.json", get(async |headers: HeaderMap| specification(&prefix::of(&headers))))
        .route("/docs/openapi.json", get(async || specification("..")))
        .merge(browser)
}

/// Without a `server`, paths begin at the root of the host.
fn specification(server: &str) -> impl IntoResponse + use<> {
    static DOCUMENT: LazyLock<String> = LazyLock::new(document);
    let text = match server {
        "" => Cow::from(DOCUMENT.as_str()),
        url => DOCUMENT.replacen('{', &format!("{{\n  \"servers\": {},", json!([{"url": url}])), 1).into(),
    };
    ([(header::CONTENT_TYPE, "application/json")], text)
}

fn document() -> String {
    let mut document =
        json!(Base::openapi().merge_from(super::data_routes().merge(super::operating_routes()).into_openapi()));
    mark_time_stamps(&mut document["components"]["schemas"]);
    document["components"]["schemas"]["Statistics"]["additionalProperties"] = true.into();
    // Requests are described by the same shapes that validate them.
    let mut schemas = Map::new();
    for shape in
        [&REQUEST, &EVALUATION_REQUEST, &REPLAN, &QUOTE, &REMEDIES, &FACTS, &UPDATE, &NEW_PLAN, &PUBLISH, &UNDO]
    {
        describe(Kind::Object(shape), &mut schemas);
    }
    let settings = settings_schema(&mut schemas);
    schemas.insert("AlgorithmSettings".into(), settings);
    let event = event_schema(&mut schemas);
    schemas.insert("Event".into(), event);
    let echoed: Vec<_> = REQUEST.fields.iter().filter(|field| field.name != "instance").copied().collect();
    let mut echo = describe_fields(&echoed, &mut schemas);
    // An answer may gain fields.
    echo.as_object_mut().map(|fields| fields.shift_remove("additionalProperties"));
    schemas.insert("Settings".into(), echo);
    let metadata = describe(Kind::Metadata, &mut schemas);
    schemas.insert("Metadata".into(), metadata);
    let operation = |machine: &str, duration: u32| json!({"machine": machine, "duration": duration});
    let jobs = json!([
        {"id": "bracket", "operations": [operation("saw", 5), operation("mill", 7)]},
        {"id": "shaft", "operations": [operation("mill", 4), operation("saw", 3)]},
    ]);
    schemas["RunRequest"]["examples"] = json!([{"instance": {"jobs": jobs}}]);
    schemas.into_iter().for_each(|(name, schema)| document["components"]["schemas"][name] = schema);
    document["components"]["securitySchemes"] = json!({"apiKey": {"type": "http", "scheme": "bearer"}});

    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        item.as_object_mut().into_iter().flat_map(Map::values_mut).for_each(|operation| {
            add_common_errors(path, operation);
            describe_files(operation);
        });
    }
    format!("{document:#}\n")
}

/// In answers, every field that ends in `_at` is a time stamp.
fn mark_time_stamps(schema: &mut Value) {
    match schema {
        Value::Array(parts) => parts.iter_mut().for_each(mark_time_stamps),
        Value::Object(fields) => fields.iter_mut().for_each(|(name, part)| match name.ends_with("_at") {
            true => part["format"] = "date-time".into(),
            false => mark_time_stamps(part),
        }),
        _ => {}
    }
}

/// Content without a schema is text or bytes. Generated clients pass over it unless that is said.
fn describe_files(part: &mut Value) {
    for (name, part) in part.as_object_mut().into_iter().flatten() {
        if name != "content" {
            describe_files(part);
            continue;
        }
        for (media_type, content) in part.as_object_mut().into_iter().flatten().filter(|it| it.1["schema"].is_null()) {
            content["schema"] = match media_type.as_str() {
                // Tools disagree on whether this describes the stream or one event.
                "text/event-stream" => json!({"description": "Each event's data is a `Run`, in JSON"}),
                "text/csv" => json!({"type": "string"}),
                _ => json!({"type": "string", "format": "binary"}),
            };
        }
    }
}

fn add_common_errors(path: &str, operation: &mut Value) {
    let is_guarded = access::needs_key(path);
    let has_body = !operation["requestBody"].is_null();
    let common = [
        (is_guarded, "400", "The query, a header or the JSON is malformed"),
        (is_guarded, "401", "The API key is missing or wrong"),
        (is_guarded, "403", "The key lacks the right; or the service has no keys, and the Origin or Host is foreign"),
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
    use serde_json::Value;

    /// The places of schemas that would let anything pass.
    fn vague(part: &Value, place: &str, found: &mut Vec<String>) {
        let is_open_object = part["type"] == "object" || part["type"][0] == "object";
        let is_described = ["properties", "additionalProperties"]
            .iter()
            .any(|name| part[name].as_object().is_some_and(|it| !it.is_empty()));
        if (is_open_object && !is_described)
            || part.as_object().is_some_and(|it| it.is_empty() && !place.contains("security"))
        {
            found.push(place.into());
        }
        part.as_object().into_iter().flatten().for_each(|(name, part)| vague(part, &format!("{place}/{name}"), found));
        part.as_array().into_iter().flatten().for_each(|part| vague(part, place, found));
    }

    #[test]
    fn every_object_and_content_is_described() {
        let mut found = Vec::new();
        vague(&super::document().parse().unwrap(), "", &mut found);
        assert_eq!(found, [""; 0]);
    }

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
