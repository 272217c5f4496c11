//! What solvers decide (a plan), and what users get (a schedule).

use super::{Outcome, Shop, Time};

/// An order of work. Timing it starts each operation as soon as the shop and its hold allow.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    /// One mode per operation, each behind all that it waits for. In a flow shop, job by job.
    pub steps: Vec<u32>,
    /// Per operation, its `not_before`; empty when nothing is held.
    pub holds: Vec<Time>,
}

impl Plan {
    pub fn new(steps: Vec<u32>) -> Self {
        Self { steps, holds: Vec::new() }
    }

    /// Whole jobs in the given order, each operation in its first mode.
    pub fn of_jobs(shop: &Shop, jobs: impl IntoIterator<Item = usize>) -> Self {
        let operations = jobs.into_iter().flat_map(|job| shop.jobs[job].operations.clone());
        Self::new(operations.map(|operation| shop.first_mode(operation)).collect())
    }

    /// The jobs in the order of their first operations' steps.
    pub fn job_order(&self, shop: &Shop) -> Vec<usize> {
        let operations = self.steps.iter().map(|&mode| shop.modes[mode as usize].operation);
        operations.filter(|&operation| shop.position(operation) == 0).map(|first| shop.operations[first].job).collect()
    }

    #[inline]
    pub fn hold(&self, operation: usize) -> Time {
        self.holds.get(operation).copied().unwrap_or(0)
    }
}

/// An operation, or part of a split one, on a machine.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Piece {
    pub operation: usize,
    pub machine: usize,
    pub start: Time,
    pub end: Time,
    /// The working time that the machine spends on setting up for it.
    pub setup: Time,
    /// 0 when it is not held.
    pub not_before: Time,
}

/// Pieces, each listed behind all that it waits for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schedule {
    pub pieces: Vec<Piece>,
}

impl Schedule {
    pub fn outcome(&self, shop: &Shop) -> Outcome {
        let mut outcome = Outcome::new(shop);
        let mut last_ends = vec![0; shop.machines.len()];
        for piece in &self.pieces {
            let completion = &mut outcome.completions[shop.operations[piece.operation].job];
            *completion = piece.end.max(*completion);
            if piece.end > piece.start {
                last_ends[piece.machine] = piece.end.max(last_ends[piece.machine]);
                outcome.idle -= shop.machines[piece.machine].open_time(piece.start, piece.end) + piece.setup;
                outcome.setup += piece.setup;
            }
        }
        outcome.idle +=
            shop.machines.iter().zip(last_ends).map(|(machine, end)| machine.open_time(0, end)).sum::<Time>();
        outcome
    }
}
