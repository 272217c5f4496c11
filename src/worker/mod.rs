//! Takes runs from the queue, solves them on rayon, and reports their progress.
//!
//! `attempt` follows one start of a run, whose solver runs in `solving`. `intake` makes the request of a run for a
//! plan's facts. `attendance` sends the heartbeats, and `isolation` keeps a run that may be harmful apart. `webhooks`
//! announces runs' ends, `upkeep` does the housekeeping, and `signal` stops them all.

mod attempt;
mod attendance;
mod intake;
mod isolation;
mod signal;
mod solving;
#[cfg(test)]
mod tests;
pub mod upkeep;
pub mod webhooks;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use self::attendance::Attendance;
use self::isolation::Isolation;
pub use self::signal::Signal;
pub use self::solving::{Solver, thread_pool};
use crate::store::{self, Claim, Store};

/// How often to poll for runs that nothing announces: those of dead workers, and on SQLite those of other processes.
const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// Each new run wakes all idle workers, and one gets it. The others wait before they look again, from this long and
/// twice as long each time, so that the database is not kept busy by those who lose.
const FIRST_BACKOFF: Duration = Duration::from_millis(4);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(500);
/// So many runs are looked at, since other workers may be claiming the first ones.
const CANDIDATES: usize = 8;

pub struct Workers {
    store: Store,
    /// How many runs are solved at once. The next field has the threads that they share.
    slots: u32,
    threads: usize,
    solver: Solver,
    active: AtomicUsize,
    free_slots: Arc<Semaphore>,
    attendance: Attendance,
    isolation: Isolation,
}

impl Workers {
    pub fn new(store: Store, slots: u32, threads: usize, solver: Solver) -> Arc<Self> {
        Arc::new(Self {
            store,
            slots,
            threads,
            solver,
            active: AtomicUsize::new(0),
            free_slots: Semaphore::new(slots as usize).into(),
            attendance: Attendance::new(),
            isolation: Isolation::default(),
        })
    }

    /// Works until `stop`, and then hands its runs back.
    pub async fn run(self: Arc<Self>, stop: Signal) {
        let work = async {
            self.take_runs(&stop).await;
            drop(self.free_slots.acquire_many(self.slots).await);
        };
        let listen = async {
            while let Err(error) = self.store.listen().await {
                tracing::debug!(%error, "not told of new runs; polling for them");
                tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
            }
        };
        tokio::select! {
            () = work => {}
            () = listen => {}
            () = self.attendance.beat_for_ever(&self.store) => {}
        }
    }

    async fn take_runs(self: &Arc<Self>, stop: &Signal) {
        let mut enqueued = self.store.enqueued.subscribe();
        let mut backoff = Duration::ZERO;
        while let Some(slot) = self.take_slot(stop).await {
            match self.start_next(slot, stop).await {
                Ok(true) => backoff = Duration::ZERO,
                Ok(false) => {
                    // A run that is queued meanwhile is still heard of afterwards.
                    tokio::time::sleep(backoff).await;
                    let is_woken = tokio::time::timeout(POLL_INTERVAL - backoff, enqueued.recv()).await.is_ok();
                    backoff = if is_woken { (2 * backoff).clamp(FIRST_BACKOFF, POLL_INTERVAL) } else { Duration::ZERO };
                }
                Err(error) => {
                    tracing::warn!(%error, "the queue cannot be reached; trying again");
                    self.attendance.note_gap();
                    stop.stays_down_for(PAUSE_AFTER_FAILURE).await;
                }
            }
        }
    }

    /// Returns `None` once told to stop.
    async fn take_slot(&self, stop: &Signal) -> Option<OwnedSemaphorePermit> {
        Arc::clone(&self.free_slots).acquire_owned().await.ok().filter(|_| !stop.is_raised())
    }

    /// Whether there was a run to take.
    async fn start_next(self: &Arc<Self>, slot: OwnedSemaphorePermit, stop: &Signal) -> store::Result<bool> {
        let is_idle = self.free_slots.available_permits() + 1 == self.slots as usize;
        let last_chance_wait = self.isolation.last_chance_wait(is_idle);
        let line = self.store.waiting(CANDIDATES, self.attendance.fatal_silence(), last_chance_wait).await?;
        for waiting in line.iter().filter(|it| !self.attendance.attends(&it.run_id) && self.isolation.admits(it)) {
            match self.store.claim(waiting).await? {
                Claim::Started(start) => {
                    let workers = Arc::clone(self);
                    let stop = stop.clone();
                    let is_isolated = waiting.is_on_last_chance;
                    if is_isolated {
                        self.isolation.begin(waiting);
                    }
                    tokio::spawn(async move {
                        attempt::make(&workers, start, stop).await;
                        if is_isolated {
                            workers.isolation.end();
                        }
                        drop(slot);
                    });
                }
                Claim::Ended(run) => attempt::record_end(&run, None),
                Claim::Nothing => continue,
            }
            return Ok(true);
        }
        Ok(false)
    }
}
