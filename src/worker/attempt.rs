//! One delivery of a run: claim it, watch its solver, and store how it ended.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use apalis::prelude::BoxDynError;
use metrics::{counter, histogram};
use tokio::task::spawn_blocking;

use super::solving::{Solving, internal};
use super::{Signal, Workers};
use crate::formats::results::StoredResult;
use crate::solvers::Candidate;
use crate::store::{self, Claim, Delivery, Ending, Lease, Run, RunError};

const REPORT_INTERVAL: Duration = Duration::from_millis(200);

/// Returns `Ok` only once the run no longer depends on this delivery.
#[tracing::instrument(name = "run", skip_all, fields(run_id = delivery.run_id))]
pub async fn handle(workers: Arc<Workers>, delivery: Delivery, leave: Signal) -> Result<(), BoxDynError> {
    let store = &workers.store;
    let _place = match persist(|| store.is_on_last_chance(&delivery.run_id)).await? {
        true => (None, Some(workers.floor.write().await)),
        false => (Some(workers.floor.read().await), None),
    };
    if leave.is_raised() {
        return Err("the worker is stopping".into());
    }
    let (lease, document, is_restart) = match store.claim(&delivery).await? {
        Claim::Started { lease, request, waited_seconds, is_restart } => {
            tracing::info!(waited_seconds, is_restart, "started");
            if is_restart {
                counter!("shopwright_run_restarts_total").increment(1)
            } else {
                histogram!("shopwright_queue_wait_seconds").record(waited_seconds)
            }
            (lease, request, is_restart)
        }
        Claim::Ended(run) => {
            record_end(&run, None);
            return Ok(());
        }
        Claim::Nothing => return Ok(()),
    };

    let attempt = Attempt { workers: &workers, lease, leave, began: Instant::now() };
    let sharers = workers.active.fetch_add(1, Relaxed) + 1;
    let outcome = attempt.solve(document, is_restart, (workers.threads / sharers).max(1)).await;
    workers.active.fetch_sub(1, Relaxed);
    let kept_lease = match outcome.unwrap_or_else(|error| Outcome::Ended(Ending::Failed(error))) {
        Outcome::Ended(ending) => {
            let run = persist(|| store.finish(&attempt.lease, &ending)).await?;
            run.inspect(|run| record_end(run, Some(attempt.began.elapsed()))).is_some()
        }
        Outcome::Left(best) => {
            tracing::info!("handing the run back");
            persist(|| store.hand_back(&attempt.lease, best.as_ref())).await?
        }
        Outcome::Superseded => false,
    };
    if !kept_lease {
        tracing::warn!("another worker has taken the run over");
        persist(|| store.pardon(&attempt.lease)).await?;
    }
    Ok(())
}

/// Tries until the database is back, or has room again.
async fn persist<T, F: Future<Output = store::Result<T>>>(operation: impl Fn() -> F) -> store::Result<T> {
    loop {
        match operation().await {
            Err(error) if !matches!(error, store::Error::Unreadable(_)) => {
                tracing::warn!(%error, "the database failed; trying again")
            }
            outcome => return outcome,
        }
        tokio::time::sleep(Duration::from_millis(500)).await;
    }
}

fn record_end(run: &Run, time: Option<Duration>) {
    let (status, algorithm) = (run.status.name(), run.outline.algorithm.clone());
    counter!("shopwright_runs_ended_total", "status" => status, "algorithm" => algorithm.clone()).increment(1);
    time.into_iter()
        .for_each(|time| histogram!("shopwright_run_seconds", "algorithm" => algorithm.clone()).record(time));
    match &run.error {
        Some(error) => {
            counter!("shopwright_run_failures_total", "code" => error.code.clone()).increment(1);
            tracing::error!(code = error.code, detail = error.detail, "failed");
        }
        None => tracing::info!(status, "ended"),
    }
}

enum Outcome {
    Ended(Ending),
    /// The worker is leaving, with the best so far.
    Left(Option<StoredResult>),
    Superseded,
}

struct Attempt<'a> {
    workers: &'a Workers,
    lease: Lease,
    leave: Signal,
    began: Instant,
}

impl Attempt<'_> {
    async fn solve(&self, document: String, is_restart: bool, threads: usize) -> Result<Outcome, RunError> {
        let (store, began) = (&self.workers.store, self.began);
        let saved = match is_restart {
            true => persist(|| store.result(&self.lease.run_id, None))
                .await
                .map_err(internal)?
                .and_then(|saved| saved.solution),
            false => None,
        };
        let prepare = move || Solving::prepare(&document, saved.as_deref(), threads, began);
        let solving = Arc::new(spawn_blocking(prepare).await.map_err(internal)??);
        let mut ending = solving.start(self.workers.solver, self.workers.threads)?;

        // Reports run beside the solver in a task of their own: one that is half written must not be dropped.
        let done = Signal::default();
        let mut reports = tokio::spawn(report(store.clone(), self.lease.clone(), Arc::clone(&solving), done.clone()));
        let outcome = tokio::select! {
            ending = &mut ending => ending.map(Outcome::Ended).map_err(internal),
            _ = &mut reports => Ok(Outcome::Superseded),
            () = self.leave.raised() => {
                solving.control.cancel();
                Ok(Outcome::Left(snapshot(&solving, solving.progress().1).await))
            }
        };
        solving.control.cancel();
        done.raise();
        outcome
    }
}

async fn snapshot(solving: &Arc<Solving>, best: Option<Arc<Candidate>>) -> Option<StoredResult> {
    let (solving, best) = (Arc::clone(solving), best?);
    spawn_blocking(move || solving.snapshot(&best)).await.ok()?
}

/// Stores progress and passes on a request to cancel, until the solver is `done` or the lease is lost.
async fn report(store: store::Store, lease: Lease, solving: Arc<Solving>, done: Signal) {
    let (mut stored, mut next_snapshot) = (None::<Arc<Candidate>>, Instant::now());
    while done.stays_down_for(REPORT_INTERVAL).await {
        let (began, (progress, best)) = (Instant::now(), solving.progress());
        let news = best
            .filter(|best| began >= next_snapshot && stored.as_ref().is_none_or(|stored| !Arc::ptr_eq(stored, best)));
        match store.report(&lease, &progress, snapshot(&solving, news.clone()).await.as_ref()).await {
            Ok(None) => return,
            Ok(Some(true)) => solving.control.cancel(),
            // Keeping the best so far may take a twentieth of the time.
            Ok(Some(false)) if news.is_some() => {
                (stored, next_snapshot) = (news, began + (20 * began.elapsed()).max(3 * REPORT_INTERVAL))
            }
            Ok(Some(false)) => {}
            Err(error) => tracing::warn!(%error, run_id = lease.run_id, "progress was not stored"),
        }
    }
}
