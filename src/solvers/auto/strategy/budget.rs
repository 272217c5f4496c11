//! How much of a run is left for one goal.

use crate::solvers::auto::engine::{Allowance, Rounds, Stages};

#[derive(Clone, Copy)]
pub struct Budget {
    /// Where the budget ends, counted in effort since the run began.
    end: u64,
    /// Whether a search goes on beyond that while time is left.
    is_open: bool,
}

impl Budget {
    pub fn new(rounds: &Rounds, allowance: Allowance) -> Self {
        Self { end: rounds.spent() + allowance.effort(rounds), is_open: matches!(allowance, Allowance::Rest) }
    }

    pub fn is_spent(self, stages: &Stages) -> bool {
        stages.is_over() || (self.left(stages) == 0 && !self.is_open)
    }

    pub fn left(self, stages: &Stages) -> u64 {
        self.end.saturating_sub(stages.rounds.spent())
    }

    /// This percentage of the effort that is left.
    pub fn percent(self, stages: &Stages, percent: u64) -> u64 {
        self.left(stages) / 100 * percent
    }

    pub fn rest(self, stages: &Stages) -> Allowance {
        if self.is_open { Allowance::Rest } else { Allowance::Effort(self.left(stages)) }
    }

    /// Runs a search that takes the effort it is given, and again for a short while as long as time is left.
    pub fn repeat(self, stages: &mut Stages, search: impl Fn(&mut Stages, u64)) {
        search(stages, self.left(stages));
        while self.is_open && !stages.is_over() {
            search(stages, stages.rounds.planned() / 10);
        }
    }
}
