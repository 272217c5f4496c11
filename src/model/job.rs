//! Jobs, their operations, and the ways in which each operation can be done.

use serde_json::{Map, Value};

use super::{Amount, Assignment, Distribution, Family, IdRange, JobId, MachineId, ModeId, OperationId, Time, UnitId};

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
    /// The given end, or else the end at the mean duration. The hours of a pinned operation's people may make it later.
    pub end: Time,
    pub has_end: bool,
    /// Present if the operation began before `now`. It is as much of the setup as there was time for, since work that
    /// has begun is accepted as reported.
    pub past_setup: Option<Time>,
    /// The working time that has passed, for running work with a random duration. The mode's distribution is then that
    /// of the remainder.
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
    /// The latest of its own release, its job's release, and `now`. `now` is left out if someone who attends both setup
    /// and work may have begun the setup already.
    pub earliest: Time,
    pub fixed: Option<Fixed>,
    /// What is fixed besides its time and machine.
    pub assignment: Option<Box<Assignment>>,
    /// The share of the job's quantity that arrives at once. It is 1 without a `transfer_batch`.
    pub lot: f64,
    pub max_wait: Option<Time>,
    pub size: Amount,
    /// The materials that it takes, each at most once.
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

    /// The part of `work` that one transfer batch takes, rounded up so that nothing is handed over early.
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
    /// The working time. For a random duration it is the mean, with the expected repairs.
    pub duration: Time,
    /// The setup time that is needed whatever ran before.
    pub setup: Time,
    /// The earliest start of its setup. That is `now`, unless the operation is fixed or an earlier plan had begun the
    /// setup.
    pub setup_floor: Time,
    /// The unit on which an earlier plan had begun its setup. On any other unit, the setup cannot begin before `now`.
    pub setup_begun_on: Option<UnitId>,
    pub cost: f64,
    pub distribution: Option<Box<Distribution>>,
    /// An index into the shop's teams. Team 0 needs nobody.
    pub team: u32,
    /// Its position in the operation's `alternatives`. `has_twin` says whether another alternative has the same
    /// machine.
    pub alternative: Option<u16>,
    pub has_twin: bool,
    /// False for a skipped step, which takes no time and no setup, and leaves the machine's family as it is.
    pub occupies: bool,
    /// Whether its work must fit in one open period.
    pub is_whole: bool,
}
