//! Reading a request's parts, with errors that say what to mend.

use axum::extract::FromRequestParts;
use axum::http::Uri;
use axum::http::request::Parts;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::capacity::MemoryPermit;
use super::{Code, Problem, Result, Service, not_found};
use crate::import::Options;
use crate::json::{self, Faults, Pointer, Warning};
use crate::store::{Fetched, InstanceRecord, is_id};

pub struct Query<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parse_query(&parts.uri).map(Self)
    }
}

fn parse_query<T: DeserializeOwned>(uri: &Uri) -> Result<T> {
    let query = axum::extract::Query::try_from_uri(uri).map(|query| query.0);
    query.map_err(|why| invalid_query(why.body_text().trim_start_matches("Failed to deserialize query string: ")))
}

/// The options for reading a file. They are not read by `Query`, since `column` may be repeated.
pub struct FileOptions(pub Options);

impl<S: Sync> FromRequestParts<S> for FileOptions {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let pairs = parts.uri.query().unwrap_or_default().split('&');
        let (columns, others): (Vec<_>, Vec<_>) = pairs.partition(|pair| pair.split('=').next() == Some("column"));
        let uri = |pairs: Vec<&str>| format!("/?{}", pairs.join("&")).parse::<Uri>().map_err(Problem::internal);
        let columns: Vec<(String, String)> = parse_query(&uri(columns)?)?;
        Ok(Self(Options { column: columns.into_iter().map(|pair| pair.1).collect(), ..parse_query(&uri(others)?)? }))
    }
}

/// For a route that takes no query.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Nothing {}

pub fn invalid_query(cause: &str) -> Problem {
    Problem::new(Code::InvalidQuery, format!("The query is not valid: {cause}."))
}

pub fn known_id<'a>(id: &'a str, what: &str) -> Result<&'a str> {
    if is_id(id) { Ok(id) } else { Err(not_found(what)) }
}

/// Parses the body as JSON whatever its content type says, since `curl -d @file` calls JSON a form.
pub fn parse_body(body: &[u8]) -> Result<Value> {
    json::parse(body).map_err(|detail| Problem::new(Code::MalformedJson, detail))
}

/// The size of a page, and where it begins.
pub fn page(limit: Option<u32>, cursor: Option<&str>) -> Result<u32> {
    if cursor.is_some_and(|cursor| !is_id(cursor)) {
        return Err(invalid_query("`cursor` must be the `next_cursor` of an earlier page"));
    }
    page_size(limit)
}

pub fn page_size(limit: Option<u32>) -> Result<u32> {
    Some(limit.unwrap_or(50))
        .filter(|limit| (1..=500).contains(limit))
        .ok_or_else(|| invalid_query("`limit` must be from 1 to 500"))
}

/// Cuts a list that was fetched with one entry too many down to its page, and returns the cursor of the next.
pub fn next_cursor<T>(entries: &mut Vec<T>, limit: u32, id: impl Fn(&T) -> &String) -> Option<String> {
    let has_more = entries.len() > limit as usize;
    entries.truncate(limit as usize);
    entries.last().filter(|_| has_more).map(|last| id(last).clone())
}

impl Service {
    /// Adds a fault if a request's `webhook_url` is one that the operator has not allowed.
    pub(super) fn check_webhook(&self, url: Option<&str>, faults: &mut Faults) {
        if let Some(Err(detail)) = url.map(|url| self.webhooks.permit(url)) {
            faults.add_at(Pointer::to(&["webhook_url"]), detail);
        }
    }
}

impl MemoryPermit {
    pub(super) async fn instance(&mut self, id: &str) -> Result<Option<InstanceRecord>> {
        self.grow(self.service.store.size_of_instance(id).await?).await?;
        Ok(self.service.store.instance(id).await?)
    }

    pub(super) async fn result(&mut self, id: &str, index: Option<u32>) -> Result<Option<Fetched>> {
        self.grow(self.service.store.size_of_result(id, index).await?).await?;
        Ok(self.service.store.result(id, index).await?)
    }

    /// The stored instance that a request names, if it names one.
    pub(super) async fn referenced_instance(
        &mut self,
        request: &Value,
        faults: &mut Faults,
    ) -> Result<Option<InstanceRecord>> {
        let Some(id) = request["instance_id"].as_str() else { return Ok(None) };
        if !request["instance"].is_null() {
            faults.add_at(
                Pointer::to(&["instance_id"]),
                "`instance_id` cannot stand beside `instance`. Give one of the two.",
            );
            return Ok(None);
        }
        let stored = if is_id(id) { self.instance(id).await? } else { None };
        if stored.is_none() {
            faults.add_at(
                Pointer::to(&["instance_id"]),
                "There is no instance with this id. Post it to /v1/instances first.",
            );
        }
        Ok(stored)
    }
}

/// Puts a stored instance into the request that names it, and returns its warnings.
pub fn insert_instance(request: &mut Value, stored: Option<InstanceRecord>) -> Result<Vec<Warning>> {
    let Some(stored) = stored else { return Ok(Vec::new()) };
    request["instance"] = serde_json::from_str(&stored.document).map_err(Problem::internal)?;
    Ok(stored.warnings)
}
