//! Takes runs from the queue, solves them on rayon, and reports their progress.

mod attempt;
mod signal;
mod solving;
#[cfg(test)]
mod tests;
pub mod upkeep;
pub mod webhooks;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::time::Duration;

use apalis::prelude::{BackendExt, WorkerBuilder, WorkerError};
use apalis_postgres::PostgresStorage;
use apalis_sqlite::SqliteStorage;
use futures_util::future::BoxFuture;
use tokio::sync::RwLock;

pub use self::signal::Signal;
pub use self::solving::{Solver, thread_pool};
use crate::store::{Database, Delivery, QUEUE, Store};

pub struct Workers {
    store: Store,
    /// Runs at once, and the threads that they share.
    slots: usize,
    threads: usize,
    solver: Solver,
    active: AtomicUsize,
    /// Every attempt holds it. One that may be what kills its workers holds it alone, and so takes no other run with
    /// it.
    floor: RwLock<()>,
}

impl Workers {
    pub fn new(store: Store, slots: usize, threads: usize, solver: Solver) -> Arc<Self> {
        Arc::new(Self { store, slots, threads, solver, active: AtomicUsize::new(0), floor: RwLock::new(()) })
    }

    /// Works until `stop`, and then hands its runs back.
    pub async fn run(self: Arc<Self>, stop: Signal) {
        while !stop.is_raised() {
            // Once heartbeats end, the queue takes this worker for dead. So its runs go back, whatever ended them.
            let leave = Signal::default();
            // The queue's worker is dropped rather than drained: while draining it would sit on its connection.
            let lost = tokio::select! {
                outcome = self.consume(&leave) => Some(outcome.err().map(|error| error.to_string())),
                () = stop.raised() => None,
            };
            leave.raise();
            if let Some(error) = lost {
                tracing::warn!(error, "lost the queue; joining it again");
                stop.stays_down_for(Duration::from_millis(500)).await;
            }
        }
        drop(self.floor.write().await);
    }

    fn consume(self: &Arc<Self>, leave: &Signal) -> BoxFuture<'static, Result<(), WorkerError>> {
        let handler = {
            let (workers, leave) = (Arc::clone(self), leave.clone());
            // A task of its own, so that the attempt can still hand its run back when the queue drops this future.
            move |delivery: Delivery| {
                let attempt = tokio::spawn(attempt::handle(Arc::clone(&workers), delivery, leave.clone()));
                async move { attempt.await? }
            }
        };
        // A name that an earlier start had would make its orphans look attended.
        let name = format!("shopwright-{}", uuid::Uuid::now_v7());
        macro_rules! work_on {
            ($storage:expr, $config:ty, $wake:expr) => {{
                // One entry at a time, so that no worker hoards runs; three missed heartbeats make an orphan.
                let config = <$config>::default().queue(QUEUE).batch_size(1).lock_tasks(false);
                let config = config.heartbeat_interval(Duration::from_secs(1)).missed_heartbeats(3);
                let backend = $wake($storage.with_config(config)).poll_with_interval(Duration::from_millis(500));
                let worker = WorkerBuilder::new(name)
                    .backend(backend)
                    .layer(tower::limit::ConcurrencyLimitLayer::new(self.slots));
                Box::pin(worker.build(handler).run())
            }};
        }
        match &self.store.database {
            Database::Sqlite { writer, .. } => {
                let enqueued = futures_util::stream::unfold(self.store.enqueued.subscribe(), |mut enqueued| async {
                    _ = enqueued.recv().await;
                    Some(((), enqueued))
                });
                let wake = |storage: SqliteStorage<Delivery>| storage.poll_with_stream(Box::pin(enqueued));
                work_on!(SqliteStorage::new(writer), apalis_sqlite::Config, wake)
            }
            Database::Postgres(pool) => {
                work_on!(PostgresStorage::<Delivery>::new(pool), apalis_postgres::Config, PostgresStorage::with_pubsub)
            }
        }
    }
}
