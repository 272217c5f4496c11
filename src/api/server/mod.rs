//! Accepts connections, so that no client can keep others out by holding them.
//!
//! A silent client is dropped after a while. When connections run out even sooner, the one that has kept the service
//! waiting longest makes room for the new one. `activity` knows which that is.

mod activity;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::io::ErrorKind;
use std::pin::pin;
use std::time::{Duration, Instant};

use axum::Router;
use http_body_util::BodyExt;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{self, AbortHandle, JoinSet};
use tower::ServiceExt;

use self::activity::{Activity, WatchedStream};
use crate::worker::Signal;

/// How long a client may take to send a request's headers, or may send or read nothing.
pub const CLIENT_TIMEOUT: Duration = Duration::from_secs(30);
const MOST_CONNECTIONS: u64 = 8000;
/// The file descriptors that are kept for the database and for webhooks.
const RESERVED_FILES: u64 = 256;
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(20);
const LOG_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub struct Limits {
    client_timeout: Duration,
    most_connections: usize,
}

impl Limits {
    /// Raises the process's limit on open files as far as it is needed and allowed.
    pub fn of_this_process() -> Self {
        let files = allow_open_files(MOST_CONNECTIONS + RESERVED_FILES);
        let most_connections = files.saturating_sub(RESERVED_FILES).max(files / 2) as usize;
        Self { client_timeout: CLIENT_TIMEOUT, most_connections }
    }
}

/// Returns how many of the wanted files the process may open.
#[cfg(unix)]
fn allow_open_files(wanted: u64) -> u64 {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let limit = getrlimit(Resource::Nofile);
    let [current, most] = [limit.current, limit.maximum].map(|count| count.unwrap_or(wanted).min(wanted));
    let is_raised = current < most && setrlimit(Resource::Nofile, Rlimit { current: Some(most), ..limit }).is_ok();
    if is_raised { most } else { current }
}

#[cfg(not(unix))]
fn allow_open_files(wanted: u64) -> u64 {
    wanted
}

#[derive(Default)]
struct Connections {
    tasks: JoinSet<()>,
    open: HashMap<task::Id, (Activity, AbortHandle)>,
    last_warning: Option<Instant>,
}

impl Connections {
    fn make_room(&mut self, cause: &str) {
        let first = self.open.iter().min_by_key(|(_, (activity, _))| activity.closing_order()).map(|(&id, _)| id);
        first.and_then(|id| self.open.remove(&id)).into_iter().for_each(|(_, task)| task.abort());
        if self.last_warning.is_none_or(|time| time.elapsed() > LOG_INTERVAL) {
            tracing::warn!(cause, open = self.open.len(), "closing the quietest connections to make room for new ones");
            self.last_warning = Some(Instant::now());
        }
    }
}

/// Answers requests until `stop`, and then finishes those that have begun.
pub async fn serve(listener: TcpListener, router: Router, limits: Limits, stop: Signal) {
    let mut connections = Connections::default();
    let mut stopped = pin!(stop.raised());
    loop {
        tokio::select! {
            biased;
            () = &mut stopped => break,
            Some(ended) = connections.tasks.join_next_with_id() => {
                connections.open.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
            }
            // A closed connection keeps its file until its task has ended.
            accepted = listener.accept(), if connections.tasks.len() <= limits.most_connections => match accepted {
                Ok((stream, _)) => {
                    if connections.open.len() >= limits.most_connections {
                        connections.make_room("the limit on connections is reached");
                    }
                    let activity = Activity::new();
                    let answering = answer(stream, activity.clone(), router.clone(), limits, stop.clone());
                    let task = connections.tasks.spawn(answering);
                    connections.open.insert(task.id(), (activity, task));
                }
                Err(error) if matches!(error.kind(), ErrorKind::ConnectionAborted | ErrorKind::ConnectionReset) => {}
                Err(error) => {
                    connections.make_room(&error.to_string());
                    tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
                }
            },
        }
    }
    drop(listener);
    while connections.tasks.join_next().await.is_some() {}
}

async fn answer(stream: TcpStream, activity: Activity, router: Router, limits: Limits, stop: Signal) {
    _ = stream.set_nodelay(true);
    let stream = WatchedStream::new(stream, activity.clone(), limits.client_timeout);
    let service = service_fn(move |request| {
        let open_request = activity.open_request();
        let response = router.clone().oneshot(request);
        // The body owns the mark, since a stream of events is open long after its handler has returned.
        let keep_open = move |error| {
            let _ = &open_request;
            error
        };
        async move { response.await.map(|response| response.map(|body| body.map_err(keep_open))) }
    });
    // The time for the headers also runs while the connection is idle between requests.
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(limits.client_timeout);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service));
    let outcome = tokio::select! {
        outcome = &mut connection => outcome,
        () = stop.raised() => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };
    if let Err(error) = outcome {
        tracing::debug!(%error, "a connection ended early");
    }
}
