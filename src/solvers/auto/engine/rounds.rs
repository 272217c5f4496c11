//! Parallel work that repeats exactly. Each round gives every worker the same effort, and results only meet between
//! rounds. A run that is going to end at its time limit anyway need not repeat: it takes its pace from the clock, and
//! so cools in time on any machine.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::effort::{ITERATION, PER_SECOND};
use crate::model::{ActivityList, Time};
use crate::simulation::{Random, random};
use crate::solvers::{Answer, Candidate, Control, StopReason, Task};

/// The share of a time limit that searches plan for when paced by the clock. The share for pacing by effort has a
/// margin for slower machines.
const TIMED_SHARE: f64 = 0.985;
const COUNTED_SHARE: f64 = 0.8;
/// Most proofs come within this fraction of the effort, so the clock is not consulted before.
const COUNTED_FRACTION: u64 = 12;

#[derive(Clone, Debug)]
pub struct Scored {
    pub plan: ActivityList,
    /// One per objective of the task.
    pub values: Vec<f64>,
    pub violation: Time,
}

impl From<Scored> for Candidate {
    fn from(scored: Scored) -> Self {
        Self { values: scored.values, answer: Answer::Plan(scored.plan) }
    }
}

/// How long a search may take.
#[derive(Clone, Copy)]
pub enum Allowance {
    Effort(u64),
    /// Until the run ends.
    Rest,
}

impl Allowance {
    /// The effort by which to pace the search.
    pub fn effort(self, rounds: &Rounds) -> u64 {
        match self {
            Self::Effort(effort) => effort,
            Self::Rest => rounds.planned().saturating_sub(rounds.spent()).max(rounds.planned() / 10),
        }
    }
}

pub struct Rounds {
    /// What the stop rule allows, or probably does. Searches pace themselves by it, and go on if time is left.
    planned: u64,
    limit: u64,
    spent: u64,
    number: u64,
    seed: u64,
    /// The effort that one second stands for. It is present if only a time limit bounds the run.
    per_second: Option<f64>,
    follows_clock: bool,
    pub workers: usize,
}

/// What a round's workers returned, or the optimal plan with which one of them ended the search.
pub enum Round<R> {
    Done(Vec<R>),
    Optimal(Scored),
}

impl Rounds {
    pub fn new(task: &Task, control: &Control) -> Self {
        let limit = task.stop.iterations.map_or(u64::MAX, |iterations| iterations.saturating_mul(ITERATION));
        // A search shows no gain while it is hot, so a whole cycle must fit into the wait for one.
        let by_time = task.stop.seconds.into_iter().chain(task.stop.unimproved_seconds).reduce(f64::min);
        let planned = by_time
            .map_or(limit, |seconds| limit.min((seconds * COUNTED_SHARE * PER_SECOND) as u64))
            .clamp(ITERATION, u64::MAX >> 8);
        let is_timed = task.stop.iterations.is_none() && by_time == task.stop.seconds;
        let per_second =
            control.seconds_to_search().filter(|_| is_timed).map(|seconds| planned as f64 / (TIMED_SHARE * seconds));
        Self {
            planned,
            limit,
            spent: 0,
            number: 0,
            seed: task.seed,
            per_second,
            follows_clock: false,
            workers: task.threads,
        }
    }

    /// Paces the search by the clock from now on. This is for a search that is unlikely to end with a proof.
    pub fn follow_clock(&mut self) {
        self.follows_clock |= self.per_second.is_some() && self.spent >= self.planned / COUNTED_FRACTION;
    }

    pub fn planned(&self) -> u64 {
        self.planned
    }

    /// How many rounds have run.
    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn is_over(&self, control: &Control) -> bool {
        self.spent >= self.limit || control.stopped()
    }

    /// A run that the clock has paced does not repeat, and so counts as stopped by it.
    pub fn reason(&self, is_proved: bool) -> StopReason {
        match (self.follows_clock, is_proved) {
            (true, _) => StopReason::TimeLimit,
            (_, true) => StopReason::Optimal,
            _ if self.spent >= self.limit => StopReason::IterationLimit,
            _ => StopReason::Completed,
        }
    }

    pub fn run<R: Send>(&mut self, control: &Control, effort: u64, work: impl Fn(&mut Worker) -> R + Sync) -> Round<R> {
        self.number += 1;
        let budget = effort.min(self.limit.saturating_sub(self.spent)).max(1);
        let optimum_found_at = AtomicU64::new(u64::MAX);
        // Workers beyond the pool's threads take turns.
        let per_second = self.per_second.filter(|_| self.follows_clock);
        let turns = self.workers.div_ceil(rayon::current_num_threads());
        let seconds =
            per_second.map(|pace| (self.spent.saturating_add(budget) as f64 / pace - control.seconds()) / turns as f64);
        let as_worker = |index: usize| {
            let mut worker = Worker {
                index,
                random: random(self.seed, &[self.number, index as u64]),
                budget,
                spent: 0,
                next_look: 0,
                clock: seconds.map(|seconds| (control.seconds(), seconds)),
                is_done: false,
                evaluations: 0,
                replications: 0,
                optimum: None,
                optimum_found_at: &optimum_found_at,
                control,
            };
            let result = work(&mut worker);
            control.count(worker.evaluations, worker.replications);
            (worker.spent, worker.optimum, result)
        };
        let mut ends: Vec<_> = (0..self.workers).into_par_iter().with_max_len(1).map(as_worker).collect();
        // The worker that found an optimum with the least effort wins, whichever thread happened to be faster.
        let winner = ends.iter_mut().filter_map(|end| end.1.take()).min_by_key(|optimum| optimum.0);
        let spent = winner.as_ref().map_or_else(|| ends.iter().map(|end| end.0).max().unwrap_or(0), |winner| winner.0);

        self.spent = match per_second {
            Some(pace) => (self.spent + 1).max((control.seconds() * pace) as u64),
            None => self.spent + spent.max(ITERATION / 10),
        };
        if self.limit < u64::MAX {
            control.report("searching", self.spent as f64 / self.limit as f64);
        }
        match winner {
            Some((_, plan)) => Round::Optimal(plan),
            None => Round::Done(ends.into_iter().map(|end| end.2).collect()),
        }
    }
}

pub struct Worker<'a> {
    pub index: usize,
    pub random: Random,
    /// The effort that it may spend. When it is paced by the clock, this follows from its speed so far.
    pub budget: u64,
    pub spent: u64,
    pub evaluations: u64,
    pub replications: u64,
    next_look: u64,
    /// When it is paced by the clock, the time at which it began and the seconds for which it may work.
    clock: Option<(f64, f64)>,
    is_done: bool,
    optimum: Option<(u64, Scored)>,
    optimum_found_at: &'a AtomicU64,
    control: &'a Control,
}

impl Worker<'_> {
    /// Counts `effort`, and says whether to go on.
    #[inline]
    pub fn spend(&mut self, effort: u64) -> bool {
        self.spent += effort;
        if self.spent >= self.next_look {
            self.look();
        }
        !self.is_done && self.spent < self.budget
    }

    fn look(&mut self) {
        self.next_look = self.spent + ITERATION;
        self.is_done |= self.spent > self.optimum_found_at.load(Relaxed) || self.control.stopped();
        if let Some((began, seconds)) = self.clock.filter(|_| self.spent >= ITERATION) {
            self.budget = (self.spent as f64 * seconds / (self.control.seconds() - began).max(1e-6)) as u64;
        }
    }

    /// The share of its budget that it has spent.
    pub fn progress(&self) -> f64 {
        (self.spent as f64 / self.budget.max(1) as f64).min(1.0)
    }

    /// Ends the round with a plan that cannot be beaten.
    pub fn end_with_optimum(&mut self, best: &Scored) {
        if !self.is_done {
            self.optimum_found_at.fetch_min(self.spent, Relaxed);
            self.optimum = Some((self.spent, best.clone()));
            self.is_done = true;
        }
    }
}
