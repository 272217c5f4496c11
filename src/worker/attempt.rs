//! One start of a run: watch its solver, and store how it ended.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use metrics::{counter, histogram};
use tokio::task::spawn_blocking;

use super::solving::{Before, Solving, internal, thread_pool};
use super::{PAUSE_AFTER_FAILURE, Signal, Workers, intake};
use crate::run::results::StoredResult;
use crate::solvers::Candidate;
use crate::store::{self, Ending, Lease, Run, RunError, Start};

const REPORT_INTERVAL: Duration = Duration::from_millis(200);
/// The short search for a plan that keeps the hard rules has no use for more.
const THREADS_FOR_INTAKE: usize = 2;

#[tracing::instrument(name = "run", skip_all, fields(run_id = start.lease.run_id))]
pub async fn make(workers: &Workers, start: Start, leave: Signal) {
    let Start { lease, waited_seconds, is_restart, time_used } = start;
    let _attending = workers.attendance.attend(&lease);
    tracing::info!(waited_seconds, is_restart, "started");
    if is_restart {
        counter!("shopwright_run_restarts_total").increment(1)
    } else {
        histogram!("shopwright_queue_wait_seconds").record(waited_seconds)
    }
    let attempt = Attempt { workers, lease, leave, began: Instant::now() };
    let sharers = workers.active.fetch_add(1, Relaxed) + 1;
    let outcome = attempt.solve(is_restart, time_used, (workers.threads / sharers).max(1)).await;
    workers.active.fetch_sub(1, Relaxed);
    if let Err(error) = attempt.keep(outcome.unwrap_or_else(|error| Outcome::Ended(Ending::Failed(error)))).await {
        tracing::error!(%error, "its end was not stored, so it will be started again");
    }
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
        tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
    }
}

pub fn record_end(run: &Run, time: Option<Duration>) {
    let status = run.status.name();
    let algorithm = run.outline.algorithm.clone();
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
    /// The worker is leaving, with the time that the run has used and its best so far.
    Left(Duration, Option<StoredResult>),
    Superseded,
}

struct Attempt<'a> {
    workers: &'a Workers,
    lease: Lease,
    leave: Signal,
    began: Instant,
}

impl Attempt<'_> {
    async fn keep(&self, outcome: Outcome) -> store::Result<()> {
        let store = &self.workers.store;
        let lease = &self.lease;
        let kept_lease = match outcome {
            Outcome::Ended(ending) => {
                let run = persist(|| store.finish(lease, &ending)).await?;
                match &run {
                    Some(run) if run.status.has_ended() => record_end(run, Some(self.began.elapsed())),
                    Some(_) => tracing::info!("the plan has moved on, so its facts are taken in anew"),
                    None => {}
                }
                run.is_some()
            }
            Outcome::Left(time_used, best) => {
                tracing::info!("handing the run back");
                persist(|| store.hand_back(lease, time_used, best.as_ref())).await?
            }
            Outcome::Superseded => false,
        };
        if !kept_lease {
            tracing::warn!("another worker has taken the run over");
            persist(|| store.pardon(lease)).await?;
        }
        Ok(())
    }

    /// Makes and stores the request of a run for a plan's facts. Returns `None` if the lease is lost.
    async fn take_reports_in(&self) -> Result<Option<String>, RunError> {
        let store = &self.workers.store;
        let (intake, in_force) = loop {
            let intake = persist(|| store.begin_intake(&self.lease)).await.map_err(internal)?;
            let intake = intake.ok_or_else(|| internal("Its plan has been deleted."))?;
            let plan = &intake.backlog.plan;
            // The result is only gone if its version was replaced and deleted just now.
            if let Some(in_force) =
                persist(|| store.result(&plan.current, Some(plan.solution))).await.map_err(internal)?
            {
                break (intake, in_force);
            }
            tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
        };
        // The floor is waiting for its facts, and the work is short, so it does not give way to requests.
        let pool = thread_pool(self.workers.threads.min(THREADS_FOR_INTAKE), false).map_err(internal)?;
        let run =
            spawn_blocking(move || pool.install(|| intake::make_run(intake, &in_force))).await.map_err(internal)??;
        let is_stored = persist(|| store.store_request(&self.lease, &run)).await.map_err(internal)?;
        Ok(is_stored.then_some(run.request))
    }

    async fn solve(&self, is_restart: bool, time_used: Duration, threads: usize) -> Result<Outcome, RunError> {
        let store = &self.workers.store;
        let id = &self.lease.run_id;
        let stored = persist(|| store.request(id)).await.map_err(internal)?;
        let Some(document) = (if stored.is_some() { stored } else { self.take_reports_in().await? }) else {
            return Ok(Outcome::Superseded);
        };
        let before = if is_restart {
            let best = persist(|| store.result(id, None)).await.map_err(internal)?.and_then(|saved| saved.solution);
            best.map_or(Before::Accepting(Duration::ZERO), |best| Before::Attempts { best, time_used })
        } else {
            Before::Accepting(time_used)
        };
        // The search's time begins here, so that a slow or absent database does not take it.
        let began = Instant::now();
        let prepare = move || Solving::prepare(&document, before, threads, began);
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
                Ok(Outcome::Left(solving.time_used(), snapshot(&solving, solving.progress().1).await))
            }
        };
        solving.control.cancel();
        done.raise();
        outcome
    }
}

async fn snapshot(solving: &Arc<Solving>, best: Option<Arc<Candidate>>) -> Option<StoredResult> {
    let solving = Arc::clone(solving);
    let best = best?;
    spawn_blocking(move || solving.snapshot(&best)).await.ok()?
}

/// Stores progress and passes on a request to cancel, until the solver is `done` or the lease is lost.
async fn report(store: store::Store, lease: Lease, solving: Arc<Solving>, done: Signal) {
    let mut stored = None::<Arc<Candidate>>;
    let mut next_snapshot = Instant::now();
    while done.stays_down_for(REPORT_INTERVAL).await {
        let began = Instant::now();
        let (progress, best) = solving.progress();
        let news = best
            .filter(|best| began >= next_snapshot && stored.as_ref().is_none_or(|stored| !Arc::ptr_eq(stored, best)));
        let best = snapshot(&solving, news.clone()).await;
        match store.report(&lease, &progress, solving.time_used(), best.as_ref()).await {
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
