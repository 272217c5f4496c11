//! What a running search and its owner share: when to stop, and how far the search has come.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::archive::outweighs;
use super::{Answer, Candidate, Stop};
use crate::model::named;

named!(StopReason {
    Completed = "completed",
    Optimal = "optimal",
    TimeLimit = "time_limit",
    IterationLimit = "iteration_limit",
    Unimproved = "unimproved",
    Cancelled = "cancelled",
});

#[derive(Clone, Debug, Default)]
pub struct Progress {
    pub fraction: f64,
    pub phase: &'static str,
    /// The best in the objectives' order, or by their weights. Its values, and the history's, are as searches see them.
    pub best: Option<Arc<Candidate>>,
    /// What the best plan's changes add to its first value. The history does not include that.
    pub charge: f64,
    /// Each entry has a time in seconds, and the best values then. For a front, they are each objective's best.
    pub history: Vec<(f64, Vec<f64>)>,
}

impl Progress {
    /// The best plan's values, without the charge for changes.
    pub fn values(&self) -> Option<Vec<f64>> {
        self.best.as_ref().map(|best| uncharged(&best.values, self.charge))
    }
}

fn uncharged(values: &[f64], charge: f64) -> Vec<f64> {
    values.iter().zip(std::iter::once(charge).chain(std::iter::repeat(0.0))).map(|(value, less)| value - less).collect()
}

pub struct Control {
    began: Instant,
    stop: Stop,
    /// The seconds after which to stop, though the search does not pace itself by them.
    cut_off: Option<f64>,
    tracks_each_objective: bool,
    weights: Vec<f64>,
    halted: OnceLock<StopReason>,
    /// Nanoseconds kept back from the time limit for checking, estimating and storing.
    reserve: AtomicU64,
    improved_at: AtomicU64,
    evaluations: AtomicU64,
    replications: AtomicU64,
    progress: Mutex<Progress>,
}

impl Control {
    pub fn new(task: &super::Task, began: Instant) -> Self {
        Self {
            began,
            stop: task.stop,
            cut_off: None,
            tracks_each_objective: task.wants_front(),
            weights: task.weights.clone(),
            halted: OnceLock::new(),
            reserve: AtomicU64::new(0),
            improved_at: AtomicU64::new(u64::MAX),
            evaluations: AtomicU64::new(0),
            replications: AtomicU64::new(0),
            progress: Mutex::new(Progress { phase: "starting", ..Progress::default() }),
        }
    }

    /// Unlike a time limit in the stop rule, this cuts a search short without changing its course until then.
    pub fn stopping_at(self, end: Option<Instant>) -> Self {
        Self { cut_off: end.map(|end| end.duration_since(self.began).as_secs_f64()), ..self }
    }

    pub fn cancel(&self) {
        self.halted.get_or_init(|| StopReason::Cancelled);
    }

    /// Keeps this much more time back from the time limit.
    pub fn reserve(&self, time: Duration) {
        self.reserve.fetch_add(time.as_nanos() as u64, Relaxed);
    }

    /// The time limit, less what is kept back.
    pub fn seconds_to_search(&self) -> Option<f64> {
        self.stop.seconds.map(|seconds| seconds - self.reserve.load(Relaxed) as f64 / 1e9)
    }

    /// Whether to stop. It is cheap enough to ask every few microseconds, and once true it stays true.
    pub fn stopped(&self) -> bool {
        if self.halted.get().is_some() {
            return true;
        }
        let now = self.nanoseconds();
        let passed = |limit: Option<f64>, time: u64| limit.is_some_and(|seconds| time as f64 >= seconds * 1e9);
        let reason = if passed(self.stop.seconds, now + self.reserve.load(Relaxed)) || passed(self.cut_off, now) {
            StopReason::TimeLimit
        } else if passed(self.stop.unimproved_seconds, now.saturating_sub(self.improved_at.load(Relaxed))) {
            StopReason::Unimproved
        } else {
            return false;
        };
        self.halted.get_or_init(|| reason);
        true
    }

    /// Why [`Control::stopped`] has said so, if it has.
    pub fn reason(&self) -> Option<StopReason> {
        self.halted.get().copied()
    }

    pub fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    pub fn count(&self, evaluations: u64, replications: u64) {
        self.evaluations.fetch_add(evaluations, Relaxed);
        self.replications.fetch_add(replications, Relaxed);
    }

    /// The numbers of evaluations and of replications.
    pub fn counts(&self) -> (u64, u64) {
        (self.evaluations.load(Relaxed), self.replications.load(Relaxed))
    }

    pub fn report(&self, phase: &'static str, fraction: f64) {
        let mut progress = self.lock();
        progress.phase = phase;
        progress.fraction = fraction.clamp(progress.fraction, 1.0);
    }

    /// Shows a feasible result to the owner if it is the best so far. A search never reads these back, since their
    /// order depends on its threads' timing.
    pub fn offer(&self, values: &[f64], answer: impl FnOnce() -> Answer) {
        self.offer_charged(values, 0.0, answer);
    }

    /// As [`Control::offer`], where the first value includes a `charge` for changes.
    pub fn offer_charged(&self, values: &[f64], charge: f64, answer: impl FnOnce() -> Answer) {
        let mut progress = self.lock();
        let is_best = progress.best.as_ref().is_none_or(|best| outweighs(&self.weights, values, &best.values));
        if is_best {
            progress.best = Some(Arc::new(Candidate { values: values.to_vec(), answer: answer() }));
            progress.charge = charge;
            self.note_improvement();
        }
        let values = &uncharged(values, charge);
        match progress.history.last() {
            Some((_, last)) if self.tracks_each_objective => {
                let least = last.iter().zip(values).map(|(a, b)| a.min(*b)).collect();
                self.record(&mut progress, least);
            }
            _ if is_best => self.record(&mut progress, values.to_vec()),
            _ => {}
        }
    }

    pub fn offer_candidate(&self, candidate: &Candidate) {
        self.offer(&candidate.values, || candidate.answer.clone());
    }

    /// Replaces the best so far even by one that seems worse, as when an estimate has become more exact.
    pub fn revise(&self, candidate: Candidate) {
        let mut progress = self.lock();
        self.record(&mut progress, candidate.values.clone());
        progress.best = Some(Arc::new(candidate));
    }

    /// Restarts the wait for `unimproved_seconds`.
    pub fn note_improvement(&self) {
        self.improved_at.store(self.nanoseconds(), Relaxed);
    }

    pub fn progress(&self) -> Progress {
        let mut progress = self.lock().clone();
        let of_time = self.stop.seconds.map_or(0.0, |limit| self.seconds() / limit);
        progress.fraction = progress.fraction.max(of_time).min(1.0);
        progress
    }

    fn record(&self, progress: &mut Progress, values: Vec<f64>) {
        let now = self.seconds();
        let history = &mut progress.history;
        match history.last() {
            Some((_, last)) if *last == values => return,
            Some((_, last)) if !outweighs(&self.weights, &values, last) => {}
            _ => self.note_improvement(),
        }
        // Entries 5% of the elapsed time apart draw the same curve, and stay few however long the run.
        if history.len() >= 2 && now < history[history.len() - 2].0 * 1.05 {
            history.pop();
        }
        history.push((now, values));
    }

    fn nanoseconds(&self) -> u64 {
        self.began.elapsed().as_nanos() as u64
    }

    fn lock(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
