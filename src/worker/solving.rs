//! One run's solver, on threads of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::sync::oneshot;

use crate::run::request::{self, Request};
use crate::run::results::{StoredResult, StoredSolution, Values};
use crate::solvers::{self, Algorithm, Candidate, Conclusion, Control, Failure, StopReason, Task};
use crate::store::{Ending, Progress, RunError};

pub type Solver = fn(&Task, &Control) -> Result<Conclusion, Failure>;

/// A pool per run: in a shared one, a long task of one run would keep another from meeting its time limit.
pub fn thread_pool(threads: usize, yields_to_requests: bool) -> Result<ThreadPool, ThreadPoolBuildError> {
    let builder = ThreadPoolBuilder::new().num_threads(threads).thread_name(|index| format!("solver-{index}"));
    builder
        .start_handler(move |_| {
            if yields_to_requests {
                lower_priority()
            }
        })
        .build()
}

/// Linux alone has a priority per thread. Where it is refused, requests only wait a little longer.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::setpriority_process(None, 15);
}

pub fn internal(detail: impl ToString) -> RunError {
    RunError { code: "internal_error".into(), detail: detail.to_string() }
}

/// A restart gets at least this much of its time limit, to read, check and store the plan.
const FEWEST_SECONDS_LEFT: f64 = 1.0;

/// Reading and checking a large request takes a while, and its client counts that as part of the time limit. The search
/// gives up at most this share of the limit for it.
const MOST_SHARE_FOR_ACCEPTING: f64 = 0.2;

/// What has used a run's time before this start.
pub enum Before {
    Accepting(Duration),
    /// `best` is the best plan of the earlier attempts, as a [`StoredSolution`] in JSON.
    Attempts {
        best: String,
        time_used: Duration,
    },
}

pub struct Solving {
    pub request: Request,
    pub control: Control,
    /// The part of the time limit that was used before this start.
    seconds_before: f64,
}

impl Solving {
    /// `auto` goes on from the earlier attempts' best plan. Their time then counts, unless that plan is only one point
    /// of a front.
    pub fn prepare(document: &str, before: Before, threads: usize, began: Instant) -> Result<Self, RunError> {
        let mut request =
            request::read_stored(serde_json::from_str(document).map_err(internal)?, threads).map_err(internal)?;
        let task = &mut request.task;
        let limit = task.stop.seconds.unwrap_or(0.0);
        let seconds_before = match before {
            Before::Accepting(time) => time.as_secs_f64().min(MOST_SHARE_FOR_ACCEPTING * limit),
            Before::Attempts { best, time_used } if task.algorithm == Algorithm::Auto => {
                let best: StoredSolution = serde_json::from_str(&best).map_err(internal)?;
                task.head_start = best.schedule(&task.shop).operations;
                let counted = if task.wants_front() { 0.0 } else { time_used.as_secs_f64() };
                counted.min(limit - FEWEST_SECONDS_LEFT).max(0.0)
            }
            Before::Attempts { .. } => 0.0,
        };
        task.stop.seconds.iter_mut().for_each(|limit| *limit -= seconds_before);
        Ok(Self { control: Control::new(task, began), request, seconds_before })
    }

    pub fn time_used(&self) -> Duration {
        Duration::from_secs_f64(self.seconds_before + self.control.seconds())
    }

    /// Starts the solver. A panic in it ends this run alone.
    pub fn start(self: &Arc<Self>, solver: Solver, most_threads: usize) -> Result<oneshot::Receiver<Ending>, RunError> {
        let (sender, receiver) = oneshot::channel();
        let solving = Arc::clone(self);
        let task = &self.request.task;
        // A run that needs no search is over at once, unless it gives way to other work.
        thread_pool(task.threads.min(most_threads), task.kept.is_none()).map_err(internal)?.spawn(move || {
            let ending = catch_unwind(AssertUnwindSafe(|| solving.solve(solver))).unwrap_or_else(|panic| {
                let message =
                    panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
                Ending::Failed(internal(format!(
                    "The solver crashed, which is a bug in Shopwright: {}",
                    message.unwrap_or("no message")
                )))
            });
            // The receiver is gone only if the process is ending.
            _ = sender.send(ending);
        });
        Ok(receiver)
    }

    fn solve(&self, solver: Solver) -> Ending {
        let outcome = solver(&self.request.task, &self.control);
        let stored = outcome.map(|conclusion| StoredResult::new(&self.request, &conclusion, &self.control));
        match stored {
            Err(failure @ Failure::InvalidSchedule(_)) => Ending::Failed(internal(failure)),
            stored if self.control.reason() == Some(StopReason::Cancelled) => Ending::Cancelled(stored.ok()),
            Ok(result) => Ending::Succeeded(result),
            Err(failure) => {
                Ending::Failed(RunError { code: "no_feasible_schedule".into(), detail: failure.to_string() })
            }
        }
    }

    pub fn progress(&self) -> (Progress, Option<Arc<Candidate>>) {
        let progress = self.control.progress();
        let task = &self.request.task;
        let values = progress.values().map(|values| Values::new(&task.objectives, &task.reported(&values)));
        let solvers::Progress { fraction, phase, best, .. } = progress;
        let before = task.stop.seconds.map_or(0.0, |left| self.seconds_before / (self.seconds_before + left));
        let fraction = before + (1.0 - before) * fraction;
        (Progress { fraction: (fraction * 1e3).round() / 1e3, phase: phase.into(), best: values }, best)
    }

    /// Blocks while it checks the plan.
    pub fn snapshot(&self, best: &Candidate) -> Option<StoredResult> {
        let conclusion = solvers::snapshot(&self.request.task, &self.control, best);
        let conclusion =
            conclusion.inspect_err(|failure| tracing::error!(%failure, "the best so far was not stored")).ok()?;
        Some(StoredResult::new(&self.request, &conclusion, &self.control))
    }
}
