//! Starts and stops a `serve` or `worker` process.

use std::io::IsTerminal;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tracing_subscriber::EnvFilter;

use super::settings::{AccessSettings, ApiSettings, LogFormat, ProcessSettings, listed};
use super::{Error, cores};
use crate::api::{self, Access, Capacity, Role, Service, VersionCache, server};
use crate::solvers;
use crate::store::{self, Store};
use crate::worker::webhooks::{self, Webhooks};
use crate::worker::{Signal, Workers, upkeep};

/// A container is given ten seconds by default.
const TIME_TO_STOP: Duration = Duration::from_secs(8);

/// Without `api` the process only works, and `listen` is for its health and metrics.
pub fn run(
    process: ProcessSettings,
    listen: Option<SocketAddr>,
    access: AccessSettings,
    api: Option<ApiSettings>,
) -> Result<(), Error> {
    let roles = [
        (&access.api_keys, Role::Planner),
        (&access.operator_keys, Role::Operator),
        (&access.viewer_keys, Role::Viewer),
    ];
    let keys: Vec<_> =
        roles.into_iter().flat_map(|(keys, role)| listed(keys).into_iter().map(move |key| (key, role))).collect();
    let has_api = api.is_some();
    let is_exposed = listen.is_some_and(|address| !address.ip().is_loopback());
    if is_exposed && keys.is_empty() && !access.allow_anonymous {
        return Err(Error::invalid(
            "without an API key anyone on the network could use this service; set --api-key, or --allow-anonymous",
        ));
    }
    if !has_api && process.workers == 0 {
        return Err(Error::invalid("a worker with --workers 0 would do nothing"));
    }
    let api = api.unwrap_or_default();
    let access = Access::new(&keys, &listed(&api.cors_origins), &listed(&access.allowed_hosts), is_exposed)
        .map_err(Error::Invalid)?;
    let webhooks =
        Arc::new(Webhooks::new(&listed(&api.webhook_hosts), &listed(&api.webhook_secrets)).map_err(Error::invalid)?);
    start_logging(process.log_format);

    let runtime = tokio::runtime::Runtime::new().map_err(Error::failed)?;
    let outcome = runtime.block_on(async {
        let listener = match listen {
            Some(address) => Some(TcpListener::bind(address).await.map_err(|error| {
                Error::failed(format!("cannot listen on {address}: {error}; choose another address"))
            })?),
            None => None,
        };
        let store = open_store(&process.database.database_url, process.database_connections.into()).await?;
        let stop = Signal::default();
        let terminated = termination().map_err(Error::failed)?;
        let metrics = api::install_metrics().map_err(Error::failed)?;

        let mut parts = JoinSet::new();
        if let Some(retention) = process.retention {
            parts.spawn(upkeep::delete_old_runs(store.clone(), retention, stop.clone()));
        }
        if has_api {
            parts.spawn(upkeep::end_cancelled_orphans(store.clone(), stop.clone()));
        }
        if process.workers > 0 {
            let threads = process.threads.map_or_else(cores, usize::from);
            parts.spawn(Workers::new(store.clone(), process.workers.into(), threads, solvers::solve).run(stop.clone()));
        }
        if webhooks.is_enabled() {
            let sender = webhooks::Sender::new(Arc::clone(&webhooks)).map_err(Error::failed)?;
            parts.spawn(webhooks::deliver_until(sender, store.clone(), stop.clone()));
        }
        if let Some(listener) = listener {
            tracing::info!("listening on http://{}", listener.local_addr().map_err(Error::failed)?);

            let service = Arc::new(Service {
                store: store.clone(),
                access,
                webhooks,
                most_queued: api.max_queued,
                metrics,
                stop: stop.clone(),
                capacity: Capacity::new(cores()),
                versions: VersionCache::default(),
            });
            let router = if has_api { api::router(service) } else { api::operating_router(service) };
            parts.spawn(server::serve(listener, router, server::Limits::of_this_process(), stop.clone()));
        }
        tracing::info!(workers = process.workers, version = env!("CARGO_PKG_VERSION"), "ready");
        supervise(parts, terminated, stop, store).await
    });
    runtime.shutdown_background();
    outcome
}

/// A process that has lost one of its parts must not go on looking healthy.
async fn supervise(
    mut parts: JoinSet<()>,
    terminated: impl Future<Output = ()>,
    stop: Signal,
    store: Store,
) -> Result<(), Error> {
    let outcome = tokio::select! {
        () = terminated => Ok(()),
        part = parts.join_next() => Err(Error::failed(format!("a part of the service ended by itself: {part:?}"))),
    };
    tracing::info!("stopping");
    stop.raise();
    let wind_down = async {
        while parts.join_next().await.is_some() {}
        store.database.close().await;
    };
    if tokio::time::timeout(TIME_TO_STOP, wind_down).await.is_err() {
        tracing::warn!("stopped without waiting longer; runs that were not handed back will be restarted");
    }
    outcome
}

/// A database that starts at the same moment, or that another process is creating, gets some time.
async fn open_store(url: &str, most_connections: usize) -> Result<Store, Error> {
    let mut tries_left = 30;
    loop {
        let error = match Store::open(url, most_connections).await {
            Ok(store) => return Ok(store),
            Err(error @ store::Error::Url(_)) => return Err(Error::invalid(format!("--database-url: {error}"))),
            Err(error) => error,
        };
        tries_left -= if error.may_pass() { 1 } else { tries_left };
        if tries_left == 0 {
            return Err(Error::failed(format!("cannot open the database: {error}; check --database-url")));
        }
        tracing::warn!(%error, "waiting for the database");
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}

#[cfg(unix)]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}

fn start_logging(format: Option<LogFormat>) {
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("warn,shopwright=info"));
    let is_terminal = std::io::stderr().is_terminal();
    let logs =
        tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).log_internal_errors(false);
    if format.map_or(is_terminal, |format| format == LogFormat::Text) {
        logs.with_ansi(is_terminal).with_target(false).init();
    } else {
        logs.json().flatten_event(true).with_span_list(false).init();
    }
}
