//! The dashboard: static files inside the binary, which use the API like any other client.

use std::sync::LazyLock;

use axum::Router;
use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;

/// Only the service's own scripts run, so a name that did reach the page as markup could still do nothing. The chart
/// library needs inline styles.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; \
                      frame-ancestors 'none'; base-uri 'none'";

macro_rules! files {
    ($folder:literal: $($name:literal),*) => { [$(($name, include_str!(concat!($folder, $name)))),*] };
}

const ASSETS: [(&str, &str); 39] = files!("assets/":
    "api.js", "app.js", "board.css", "board/board.js", "board/changes.js", "board/charts.js", "board/figures.js",
    "board/forms.js", "board/history.js", "board/load.js", "board/new-order.js", "board/orders.js", "board/printing.js",
    "board/replanning.js", "board/report.js", "board/run-page.js", "board/side.js", "dom.js", "format.js", "forms.css",
    "gantt/chart.js", "gantt/gestures.js", "gantt/labels.js", "gantt/lanes.js", "gantt/marks.js", "gantt/painting.js",
    "gantt/tools.js", "gantt/viewport.js", "icon.svg", "plan.js", "run-list.js", "style.css", "theme.js", "times.js",
    "upload/columns.js", "upload/new-run.js", "upload/reading-options.js", "upload/run-settings.js",
    "upload/understood.js"
);

const EXAMPLES: [(&str, &str); 7] = files!("../../examples/":
    "week-tradeoffs.json", "gear-works.json", "machine-shop.json", "delivery-promises.json", "print-shop.json",
    "test-lab.json", "orders.csv"
);

/// The plotly crate hands its script out only as the first of some HTML tags.
static PLOTLY: LazyLock<String> = LazyLock::new(|| {
    let tags = plotly::Plot::offline_js_sources();
    let script = tags.split_once('>').and_then(|(_, rest)| rest.split_once("</script>"));
    script.map_or_else(String::new, |(script, _)| script.into())
});

fn file(name: &str, content: &'static str) -> impl IntoResponse + use<> {
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("json") => "application/json",
        _ => "text/csv; charset=utf-8",
    };
    let caching = if name == "plotly.js" { "max-age=86400" } else { "no-cache" };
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
    let router = Router::new()
        .route("/", get(async || file("index.html", include_str!("assets/index.html"))))
        .route("/assets/plotly.js", get(async || file("plotly.js", &PLOTLY)));
    let files = ASSETS.map(|asset| ("assets", asset)).into_iter().chain(EXAMPLES.map(|example| ("examples", example)));
    files.fold(router, |router, (folder, (name, content))| {
        router.route(&format!("/{folder}/{name}"), get(async move || file(name, content)))
    })
}
