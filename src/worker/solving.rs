//! One run's solver, on threads of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::sync::oneshot;

use crate::formats::request::{self, Request};
use crate::formats::results::{StoredResult, StoredSolution, Values};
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

pub struct Solving {
    pub request: Request,
    pub control: Control,
}

impl Solving {
    /// `saved` is the best solution of an earlier attempt, from which `auto` goes on.
    pub fn prepare(document: &str, saved: Option<&str>, threads: usize, began: Instant) -> Result<Self, RunError> {
        let mut request =
            request::read_stored(serde_json::from_str(document).map_err(internal)?, threads).map_err(internal)?;
        if let Some(saved) = saved.filter(|_| request.task.algorithm == Algorithm::Auto) {
            request.task.head_start =
                serde_json::from_str::<StoredSolution>(saved).map_err(internal)?.schedule(&request.task.shop).pieces;
        }
        Ok(Self { control: Control::new(&request.task, began), request })
    }

    /// Starts the solver. A panic in it ends this run alone.
    pub fn start(self: &Arc<Self>, solver: Solver, most_threads: usize) -> Result<oneshot::Receiver<Ending>, RunError> {
        let ((sender, receiver), solving) = (oneshot::channel(), Arc::clone(self));
        thread_pool(self.request.task.threads.min(most_threads), true).map_err(internal)?.spawn(move || {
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
        let (progress, task) = (self.control.progress(), &self.request.task);
        let values = progress.values().map(|values| Values::new(&task.objectives, &task.reported(&values)));
        let solvers::Progress { fraction, phase, best, .. } = progress;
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
