//! Takes runs from the queue, solves them on rayon, and reports their progress.
//!
//! `attempt` follows one start of a run, whose solver runs in `solving`. `intake` makes the request of a run for a
//! plan's facts. `attendance` sends the heartbeats. `webhooks` announces runs' ends, `upkeep` deletes old runs, and
//! `signal` stops them all.

mod attempt;
mod attendance;
mod intake;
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
pub use self::signal::Signal;
pub use self::solving::{Solver, thread_pool};
use crate::store::{self, Claim, Store};

/// How often to poll for runs that nothing announces: those of dead workers, and on SQLite those of other processes.
const POLL_INTERVAL: Duration = Duration::from_millis(250);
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
}

impl Workers {
    pub fn new(store: Store, slots: u32, threads: usize, solver: Solver) -> Arc<Self> {
        let free_slots = Semaphore::new(slots as usize).into();
        let attendance = Attendance::new();
        Arc::new(Self { store, slots, threads, solver, active: AtomicUsize::new(0), free_slots, attendance })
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
        while let Some(slot) = self.take_slots(1, stop).await {
            match self.start_next(slot, stop).await {
                Ok(true) => {}
                Ok(false) => _ = tokio::time::timeout(POLL_INTERVAL, enqueued.recv()).await,
                Err(error) => {
                    tracing::warn!(%error, "the queue cannot be reached; trying again");
                    self.attendance.note_gap();
                    stop.stays_down_for(PAUSE_AFTER_FAILURE).await;
                }
            }
        }
    }

    /// Returns `None` once told to stop.
    async fn take_slots(&self, count: u32, stop: &Signal) -> Option<OwnedSemaphorePermit> {
        let slots = Arc::clone(&self.free_slots).acquire_many_owned(count).await;
        slots.ok().filter(|_| !stop.is_raised())
    }

    /// Whether there was a run to take.
    async fn start_next(self: &Arc<Self>, mut slots: OwnedSemaphorePermit, stop: &Signal) -> store::Result<bool> {
        let line = self.store.waiting(CANDIDATES, self.attendance.fatal_silence()).await?;
        for waiting in line.iter().filter(|waiting| !self.attendance.attends(&waiting.run_id)) {
            // The run may be what kills its workers, so it runs alone and takes no other run with it.
            if waiting.is_on_last_chance {
                let Some(others) = self.take_slots(self.slots - 1, stop).await else { break };
                slots.merge(others);
            }
            match self.store.claim(waiting).await? {
                Claim::Started(start) => {
                    let workers = Arc::clone(self);
                    let stop = stop.clone();
                    tokio::spawn(async move {
                        attempt::make(&workers, start, stop).await;
                        drop(slots);
                    });
                }
                Claim::Ended(run) => attempt::record_end(&run, None),
                Claim::Nothing if waiting.is_on_last_chance => break,
                Claim::Nothing => continue,
            }
            return Ok(true);
        }
        Ok(false)
    }
}
