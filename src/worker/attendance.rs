//! The heartbeat that keeps this process's runs its own, and when it may take those of another.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::try_join_all;

use crate::store::{LONGEST_SILENCE, Lease, Store};

const INTERVAL: Duration = Duration::from_secs(1);
/// A beat that takes longer is given up, so that the next can try another connection.
const LONGEST_BEAT: Duration = Duration::from_secs(2);

pub struct Attendance(Mutex<State>);

struct State {
    leases: Vec<Lease>,
    last_beat: Instant,
    /// When this process was last out of touch with the database.
    last_gap: Option<Instant>,
}

impl State {
    fn has_missed_a_beat(&self) -> bool {
        self.last_beat.elapsed() > INTERVAL + LONGEST_BEAT
    }
}

/// The run gets heartbeats until this is dropped.
pub struct Attending<'a>(&'a Attendance, Lease);

impl Drop for Attending<'_> {
    fn drop(&mut self) {
        self.0.state().leases.retain(|lease| *lease != self.1);
    }
}

impl Attendance {
    pub fn new() -> Self {
        Self(Mutex::new(State { leases: Vec::new(), last_beat: Instant::now(), last_gap: None }))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn attend(&self, lease: &Lease) -> Attending<'_> {
        self.state().leases.push(lease.clone());
        Attending(self, lease.clone())
    }

    pub fn attends(&self, run_id: &str) -> bool {
        self.state().leases.iter().any(|lease| lease.run_id == run_id)
    }

    /// How long another worker must have been silent before its run may be taken. After an outage all workers have been
    /// silent, so they get that long again to be heard.
    pub fn fatal_silence(&self) -> Option<Duration> {
        let state = self.state();
        (!state.has_missed_a_beat() && state.last_gap.is_none_or(|gap| gap.elapsed() > LONGEST_SILENCE))
            .then_some(LONGEST_SILENCE)
    }

    pub fn note_gap(&self) {
        self.state().last_gap = Some(Instant::now());
    }

    pub async fn beat_for_ever(&self, store: &Store) {
        loop {
            tokio::time::sleep(INTERVAL).await;
            let leases = self.state().leases.clone();
            let beat = async {
                if leases.is_empty() {
                    return store.ping().await;
                }
                try_join_all(leases.iter().map(|lease| store.attend(lease))).await.map(drop)
            };
            let was_heard = matches!(tokio::time::timeout(LONGEST_BEAT, beat).await, Ok(Ok(())));
            let mut state = self.state();
            if !was_heard || state.has_missed_a_beat() {
                state.last_gap = Some(Instant::now());
            }
            state.last_beat = Instant::now();
        }
    }
}
