//! The HTTP interface. Each route's request, response, OpenAPI annotation and handler stand side by side.
//!
//! - The routes are in `submission`, `runs`, `watching`, `results`, `downloads`, `instances`, `replans`, `remedies`,
//!   `plans`, `analysis`, `evaluations` and `service`.
//! - All of them use `access` for keys, `capacity` for memory, `extract` for a request's parts and `problem` for
//!   errors.
//! - `openapi` assembles the specification. `server` accepts the connections, and `prefix` follows a proxy's path.

mod access;
mod analysis;
mod capacity;
mod downloads;
mod evaluations;
mod extract;
mod instances;
mod openapi;
mod plans;
mod prefix;
mod problem;
mod remedies;
mod replans;
mod results;
mod runs;
pub mod server;
mod service;
mod submission;
mod watching;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{from_fn, from_fn_with_state};
use metrics_exporter_prometheus::PrometheusHandle;

use tower::ServiceBuilder;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::{CompressionLayer, CompressionLevel, Predicate, predicate};

use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::set_header::SetResponseHeaderLayer;
use tower_http::timeout::{RequestBodyTimeoutLayer, TimeoutLayer};
use tower_http::trace::TraceLayer;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use self::access::{Access, Role};
pub use self::capacity::Capacity;
pub use self::plans::VersionCache;
use self::problem::{Code, Problem};
pub use self::service::install_metrics;
use crate::dashboard;

use crate::store::Store;
use crate::worker::Signal;
use crate::worker::webhooks::Webhooks;

pub struct Service {
    pub store: Store,
    pub access: Access,
    pub webhooks: Arc<Webhooks>,
    pub most_queued: u32,
    pub metrics: PrometheusHandle,
    /// Ends the answers that are being held, so that the process can stop.
    pub stop: Signal,
    pub capacity: Capacity,
    pub versions: VersionCache,
}

type State = axum::extract::State<Arc<Service>>;
type Result<T> = std::result::Result<T, Problem>;

fn data_routes() -> OpenApiRouter<Arc<Service>> {
    OpenApiRouter::new()
        .routes(routes!(submission::create_run, runs::list_runs))
        .routes(routes!(runs::get_run, runs::delete_run))
        .routes(routes!(runs::cancel_run))
        .routes(routes!(watching::run_events))
        .routes(routes!(results::get_result))
        .routes(routes!(results::get_solution))
        .routes(routes!(results::get_run_instance))
        .routes(routes!(replans::create_replan))
        .routes(routes!(replans::create_quote))
        .routes(routes!(remedies::find_remedies))
        .merge(plans::routes())
        .routes(routes!(analysis::get_explanation))
        .routes(routes!(analysis::get_load))
        .routes(routes!(analysis::get_stock))
        .routes(routes!(analysis::get_comparison))
        .routes(routes!(instances::create_instance, instances::list_instances))
        .routes(routes!(instances::get_instance, instances::delete_instance))
        .routes(routes!(instances::get_template))
        .routes(routes!(downloads::download_solution))
        .routes(routes!(downloads::download_run_instance))
        .routes(routes!(downloads::download_instance))
        .routes(routes!(evaluations::evaluate))
        .routes(routes!(service::list_algorithms))
}

fn operating_routes() -> OpenApiRouter<Arc<Service>> {
    OpenApiRouter::new()
        .routes(routes!(service::healthz))
        .routes(routes!(service::readyz))
        .routes(routes!(service::metrics))
}

pub fn router(service: Arc<Service>) -> Router {
    let routes: Router<Arc<Service>> = data_routes().merge(operating_routes()).into();
    layered(routes.merge(openapi::routes()).merge(dashboard::routes()), service)
}

/// For a process that only works: health and metrics.
pub fn operating_router(service: Arc<Service>) -> Router {
    layered(operating_routes().into(), service)
}

fn layered(routes: Router<Arc<Service>>, service: Arc<Service>) -> Router {
    let span = |request: &Request| {
        let request_id = request.headers().get("x-request-id").and_then(|id| id.to_str().ok());
        tracing::info_span!("request", request_id, method = %request.method(), path = request.uri().path())
    };
    let compression = CompressionLayer::new().quality(CompressionLevel::Fastest);
    let outer = ServiceBuilder::new()
        .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
        .layer(PropagateRequestIdLayer::x_request_id())
        .layer(TraceLayer::new_for_http().make_span_with(span).on_failure(()))
        .layer(SetResponseHeaderLayer::overriding(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")))
        .layer(compression.compress_when(predicate::DefaultPredicate::new().and(predicate::SizeAbove::new(2048))));
    let routes = routes
        .layer(RequestBodyTimeoutLayer::new(server::CLIENT_TIMEOUT))
        .layer(TimeoutLayer::with_status_code(
            StatusCode::REQUEST_TIMEOUT,
            Duration::from_secs_f64(watching::LONGEST_WAIT + 60.0),
        ))
        .layer(CatchPanicLayer::new())
        .layer(from_fn_with_state(Arc::clone(&service), access::guard))
        .layer(from_fn(service::count_requests))
        .with_state(Arc::clone(&service));
    // This layer goes around the whole router, so that the router's own 404 and 405 are complete before they are
    // rewritten.
    let whole = Router::new().fallback_service(routes).layer(from_fn(problem::for_every_error));
    let whole = whole.layer(from_fn(prefix::add_to_location));
    match service.access.cors() {
        Some(cors) => whole.layer(cors).layer(outer),
        None => whole.layer(outer),
    }
}

fn not_found(what: &str) -> Problem {
    Problem::new(Code::NotFound, format!("There is no {what} with this id. It may have been deleted."))
}
