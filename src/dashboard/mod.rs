//! The dashboard: static files inside the binary, which use the API like any other client.

use axum::Router;
use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;

/// Only the service's own scripts run, so a name that did reach the page as markup could still do nothing. The chart
/// library needs inline styles.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; \
                      frame-ancestors 'none'; base-uri 'none'";

/// Each file's path in its folder, with its content. `build.rs` makes these lists and the chart library.
const ASSETS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/assets.rs"));
const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));
const CHART_LIBRARY: (&str, &str) = ("plotly.js", include_str!(concat!(env!("OUT_DIR"), "/plotly.js")));

/// The one asset that is served at the root, since the paths in it are relative to that.
const PAGE: &str = "index.html";

fn file(name: &str, content: &'static str) -> impl IntoResponse + use<> {
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("json") => "application/json",
        _ => "text/csv; charset=utf-8",
    };
    let caching = if name == CHART_LIBRARY.0 { "max-age=86400" } else { "no-cache" };
    (
        [
            (header::CONTENT_TYPE, media_type),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::CACHE_CONTROL, caching),
        ],
        content,
    )
}

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let assets = ASSETS.iter().chain([&CHART_LIBRARY]).map(|asset| ("assets", asset));
    let files = assets.chain(EXAMPLES.iter().map(|example| ("examples", example)));
    files.fold(Router::new(), |router, (folder, &(name, content))| {
        let path = if name == PAGE { "/".into() } else { format!("/{folder}/{name}") };
        router.route(&path, get(async move || file(name, content)))
    })
}
