//! Keeps a run on its last chance apart from other runs.
//!
//! Such a run may be what kills its workers, or may only have shared them with the run that does. Alone, it neither
//! harms another run nor is blamed for one. Both its wait and its time alone are limited, so that it stalls nobody.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::store::Waiting;

/// After this long without an idle worker, the run starts on a busy one.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A run that needs too much memory mostly shows it early.
const TIME_ALONE: Duration = Duration::from_secs(60);

/// The run on its last chance that this process is solving. There is at most one.
#[derive(Default)]
pub struct Isolation(Mutex<Option<Isolated>>);

struct Isolated {
    priority: i64,
    since: Instant,
}

impl Isolation {
    fn isolated(&self) -> MutexGuard<'_, Option<Isolated>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How long a run on its last chance must have waited before this process takes it, or `None` if it takes none.
    pub fn last_chance_wait(&self, is_idle: bool) -> Option<Duration> {
        self.isolated().is_none().then_some(if is_idle { Duration::ZERO } else { LONGEST_WAIT })
    }

    /// Whether the run may start now. A more urgent run never waits for the isolated one.
    pub fn admits(&self, waiting: &Waiting) -> bool {
        self.isolated().as_ref().is_none_or(|run| waiting.priority > run.priority || run.since.elapsed() > TIME_ALONE)
    }

    pub fn begin(&self, waiting: &Waiting) {
        *self.isolated() = Some(Isolated { priority: waiting.priority, since: Instant::now() });
    }

    pub fn end(&self) {
        *self.isolated() = None;
    }
}
