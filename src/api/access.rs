//! Who may use the service.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::Response;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tower_http::cors::CorsLayer;

use super::{Code, Problem, Result, State};

/// What a key may do. Each role may do all that those before it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It reads, and asks for quotes.
    Viewer,
    /// It also reports what the shop floor sees.
    Operator,
    Planner,
}

impl Role {
    /// The least role that may call a route. The route of facts checks an operator's events itself.
    fn needed_for(method: &Method, path: &str) -> Self {
        match (method, &path.split('/').collect::<Vec<_>>()[..]) {
            (&Method::GET | &Method::HEAD, _) | (&Method::POST, ["", "v1", "runs", _, "quotes"]) => Self::Viewer,
            (&Method::POST, ["", "v1", "plans", _, "events"]) => Self::Operator,
            _ => Self::Planner,
        }
    }

    pub fn refusal(self) -> Problem {
        let rights = match self {
            Self::Viewer => "read, and ask for quotes",
            _ => {
                "read, ask for quotes, and post the facts `started`, `finished`, `remaining`, `down` and `up` without \
                 settings"
            }
        };
        Problem::new(Code::Forbidden, format!("This key may only {rights}. Use a key with more rights."))
    }
}

pub struct Access {
    /// The keys' digests. They all have one length, so comparing them reveals nothing about a key's length.
    key_digests: Vec<([u8; 32], Role)>,
    origins: Vec<HeaderValue>,
    hosts: Vec<String>,
    /// Whether the operator has opened a service without keys to the network.
    is_exposed: bool,
}

impl Access {
    pub fn new(
        keys: &[(String, Role)],
        origins: &[String],
        hosts: &[String],
        is_exposed: bool,
    ) -> std::result::Result<Self, String> {
        if keys.iter().any(|(key, _)| key.len() < 16 || !key.bytes().all(|byte| byte.is_ascii_graphic())) {
            return Err("an API key needs at least 16 characters, without spaces, as from: openssl rand -hex 24".into());
        }
        if keys.iter().any(|(key, role)| keys.iter().any(|other| other.0 == *key && other.1 != *role)) {
            return Err("one key is given for two roles; give each role keys of its own".into());
        }
        let origin = |text: &String| {
            let origin = reqwest::Url::parse(text).ok().filter(|url| url.path() == "/" && url.origin().is_tuple());
            let value = origin.and_then(|url| url.origin().ascii_serialization().parse().ok());
            value.ok_or_else(|| format!("--cors-origin takes an origin such as https://mes.example, not {text:?}"))
        };
        Ok(Self {
            key_digests: keys.iter().map(|(key, role)| (Sha256::digest(key).into(), *role)).collect(),
            origins: origins.iter().map(origin).collect::<std::result::Result<_, _>>()?,
            hosts: hosts.to_vec(),
            is_exposed,
        })
    }

    pub fn cors(&self) -> Option<CorsLayer> {
        let request_id = HeaderName::from_static("x-request-id");
        let cors = (CorsLayer::new().allow_origin(self.origins.clone()))
            .allow_methods([Method::GET, Method::POST, Method::DELETE])
            .allow_headers([
                header::AUTHORIZATION,
                header::CONTENT_TYPE,
                HeaderName::from_static("idempotency-key"),
                request_id.clone(),
            ])
            .expose_headers([header::LOCATION, header::RETRY_AFTER, header::CONTENT_DISPOSITION, request_id]);
        (!self.origins.is_empty()).then_some(cors)
    }

    fn check_key(&self, headers: &HeaderMap) -> Result<Role> {
        let credentials = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let key =
            credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map_or("", |(_, key)| key.trim());
        let digest: [u8; 32] = Sha256::digest(key).into();
        let matching = self.key_digests.iter().filter(|(other, _)| other.ct_eq(&digest).into());
        let role = matching.map(|&(_, role)| role).max();
        role.ok_or_else(|| Problem::new(Code::Unauthorized, "Send a valid API key as `Authorization: Bearer KEY`."))
    }

    /// Without keys, any page in the user's browser could reach the service: directly, or under a name of its own that
    /// it points at this machine.
    fn check_caller(&self, headers: &HeaderMap) -> Result<()> {
        let authority = headers.get(header::HOST).map(|host| host.to_str().unwrap_or("?"));
        let is_ours = |authority: &str| {
            let Ok(authority) = authority.parse::<Authority>() else { return false };
            match authority.host().trim_matches(['[', ']']).parse::<IpAddr>() {
                Ok(address) if address.is_loopback() || self.is_exposed => true,
                _ => self
                    .hosts
                    .iter()
                    .map(String::as_str)
                    .chain(["localhost"])
                    .any(|host| host.eq_ignore_ascii_case(authority.host())),
            }
        };
        if !authority.is_none_or(is_ours) {
            return Err(Problem::new(
                Code::ForeignHost,
                "Without an API key the service only answers to its own names. Set a key, or add this one with \
                 --allow-host.",
            ));
        }
        let is_own = |origin: &HeaderValue| {
            origin
                .to_str()
                .ok()
                .and_then(|origin| origin.split_once("://"))
                .is_some_and(|(_, host)| Some(host) == authority)
        };
        if !headers.get(header::ORIGIN).is_none_or(|origin| is_own(origin) || self.origins.contains(origin)) {
            return Err(Problem::new(
                Code::ForeignOrigin,
                "Pages of other sites may not use this service. The operator can allow one with --cors-origin.",
            ));
        }
        Ok(())
    }
}

pub async fn guard(service: State, mut request: Request, next: Next) -> Result<Response> {
    let access = &service.access;
    let path = request.uri().path();
    let mut role = Role::Planner;
    if access.key_digests.is_empty() && !matches!(path, "/healthz" | "/readyz") {
        access.check_caller(request.headers())?;
    } else if needs_key(path) {
        role = access.check_key(request.headers())?;
    }
    if role < Role::needed_for(request.method(), path) {
        return Err(role.refusal());
    }
    request.extensions_mut().insert(role);
    Ok(next.run(request).await)
}

/// Pages, the specification and the health checks hold no data.
pub fn needs_key(path: &str) -> bool {
    path.starts_with("/v1/") || path == "/metrics"
}
