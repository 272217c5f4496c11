//! Jobs, their operations, and the ways in which each operation can be done.

use serde_json::{Map, Value};

use super::{Amount, Assignment, Distribution, Family, IdRange, JobId, MachineId, ModeId, OperationId, Time};

/// The user's own text and numbers, which results echo.
pub type Metadata = Option<Box<Map<String, Value>>>;

#[derive(Clone, Debug)]
pub struct Job {
    pub id: String,
    pub release: Time,
    pub due: Option<Time>,
    pub deadline: Option<Time>,
    pub weight: f64,
    pub earliness_weight: f64,
    pub quantity: Option<f64>,
    pub operations: IdRange<OperationId>,
    /// The jobs that must be complete before this one starts.
    pub after: Vec<JobId>,
    /// The jobs that list this one in their `after`.
    pub followers: Vec<JobId>,
    pub metadata: Metadata,
}

impl Job {
    /// How far a completion lies beyond the deadline.
    #[inline]
    pub fn violation(&self, completion: Time) -> Time {
        self.deadline.map_or(0, |deadline| (completion - deadline).max(0))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Fixed {
    pub start: Time,
    /// As given, or else at the mean duration. A pin's people may make that later.
    pub end: Time,
    pub has_end: bool,
    /// Present when it began before `now`: the setup that there was room for. What has happened is not questioned.
    pub past_setup: Option<Time>,
    /// Of running work with a random duration, the working time that has passed. Its law is that of the rest.
    pub elapsed: Time,
    /// Whether it ran on a machine that is not one of its own.
    pub is_off_route: bool,
    /// Whether it overlaps or overtakes other work that has begun, or in a flow shop is off the route.
    pub is_inconsistent: bool,
}

impl Fixed {
    pub fn has_started(&self) -> bool {
        self.past_setup.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub id: Option<String>,
    pub job: JobId,
    pub modes: IdRange<ModeId>,
    pub transfer: Time,
    pub family: Family,
    /// The latest of its own release, its job's, and `now`. The last is left out where someone who stays with it may
    /// have begun its setup.
    pub earliest: Time,
    pub fixed: Option<Fixed>,
    /// What is fixed besides its time and machine.
    pub assignment: Option<Box<Assignment>>,
    /// The share of the job's pieces that come at once; 1 without a `transfer_batch`.
    pub lot: f64,
    pub max_wait: Option<Time>,
    pub size: Amount,
    /// Each material at most once.
    pub consumes: Vec<(usize, Amount)>,
    pub metadata: Metadata,
}

impl Operation {
    #[inline]
    pub fn has_started(&self) -> bool {
        self.fixed.is_some_and(|fixed| fixed.has_started())
    }

    #[inline]
    pub fn overlaps(&self) -> bool {
        self.lot < 1.0
    }

    /// One lot's part of `work`, rounded up: no piece is done sooner.
    #[inline]
    pub fn lot_of(&self, work: Time) -> Time {
        let exact = self.lot * work as f64;
        ((exact * (1.0 - 1e-14)).ceil() as Time).min(work)
    }
}

/// One way to do an operation. A fixed operation has only the mode that it is fixed to.
#[derive(Clone, Debug)]
pub struct Mode {
    pub operation: OperationId,
    pub machine: MachineId,
    /// Working time; when random its mean, expected repairs included.
    pub duration: Time,
    /// Setup time whatever ran before.
    pub setup: Time,
    /// No setup for it begins earlier: `now`, unless it is fixed or an earlier plan had begun that setup.
    pub setup_floor: Time,
    pub cost: f64,
    pub distribution: Option<Box<Distribution>>,
    /// Its place in the shop's teams; the first needs nothing.
    pub team: u32,
    /// Its position in `alternatives`, and whether another of them has its machine too.
    pub alternative: Option<u16>,
    pub has_twin: bool,
    /// False for a skipped step, which takes no time and no setup, and leaves the machine's family as it is.
    pub occupies: bool,
    /// Whether its work must fit in one open period.
    pub is_whole: bool,
}
