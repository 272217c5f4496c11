//! Jobs, their operations, and the ways in which each operation can be done.

use serde_json::{Map, Value};

use super::{
    Amount, Assignment, Distribution, Family, IdRange, JobId, MachineId, ModeId, OperationId, OperationKey, Route,
    Time, UnitId,
};

/// The user's own text and numbers, which results echo.
pub type Metadata = Option<Box<Map<String, Value>>>;

#[derive(Clone, Debug, Default)]
pub struct Job {
    pub id: String,
    pub release: Time,
    pub due: Option<Time>,
    pub deadline: Option<Time>,
    pub weight: f64,
    pub earliness_weight: f64,
    pub quantity: Option<f64>,
    /// They are listed route by route, and within a route lot by lot.
    pub operations: IdRange<OperationId>,
    /// It is empty for a job that has only its `operations`.
    pub routes: Vec<Route>,
    /// The number of its lots, if it has a `lot_size`.
    pub lots: Option<usize>,
    /// Whether an operation works on more pieces than must come out.
    pub has_scrap: bool,
    /// The jobs that must be complete before this one starts.
    pub after: Vec<JobId>,
    /// The jobs that list this one in their `after`.
    pub followers: Vec<JobId>,
    pub metadata: Metadata,
    /// The route that its fixed work is on. This field and those below it are derived by [`super::Shop::index`].
    pub settled_route: Option<usize>,
    /// The operations that list this job in their `after`.
    pub awaited_by: Vec<OperationId>,
    /// The jobs in the `after` of this job or of any of its operations. The next field has the reverse.
    pub earlier_jobs: Vec<JobId>,
    pub later_jobs: Vec<JobId>,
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
    /// Where work that has begun is inconsistent, its order says nothing. This is then the one that ends last on its unit.
    pub last_on_unit: Option<OperationId>,
}

impl Fixed {
    pub fn has_started(&self) -> bool {
        self.past_setup.is_some()
    }
}

/// A job that must be complete before an operation starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prerequisite {
    pub job: JobId,
    /// The least and the most time from its completion to the operation's start.
    pub transfer: Time,
    pub max_wait: Option<Time>,
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub id: Option<String>,
    pub job: JobId,
    pub key: OperationKey,
    /// The number of pieces that it works on.
    pub pieces: f64,
    pub modes: IdRange<ModeId>,
    pub transfer: Time,
    pub family: Family,
    /// The latest of its own release, its job's release, and `now`. `now` is left out if someone who attends both setup
    /// and work may have begun the setup already.
    pub earliest: Time,
    pub fixed: Option<Fixed>,
    /// What is fixed besides its time and machine.
    pub assignment: Option<Box<Assignment>>,
    /// The share of its lot's or job's quantity that arrives at once. It is 1 without a `transfer_batch`.
    pub transfer_share: f64,
    pub max_wait: Option<Time>,
    pub size: Amount,
    /// Each job is listed at most once. Work that has begun has none.
    pub after: Vec<Prerequisite>,
    pub metadata: Metadata,
}

impl Operation {
    #[inline]
    pub fn has_started(&self) -> bool {
        self.fixed.is_some_and(|fixed| fixed.has_started())
    }

    /// Whether it must start within some time after an operation or a job.
    #[inline]
    pub fn limits_a_wait(&self) -> bool {
        self.max_wait.is_some() || self.after.iter().any(|prerequisite| prerequisite.max_wait.is_some())
    }

    #[inline]
    pub fn overlaps(&self) -> bool {
        self.transfer_share < 1.0
    }

    /// The part of `work` that one transfer batch takes, rounded up so that nothing is handed over early.
    #[inline]
    pub fn transfer_batch_of(&self, work: Time) -> Time {
        let exact = self.transfer_share * work as f64;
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
    /// An index into the shop's flows. Entry 0 takes and makes nothing.
    pub flows: u32,
    /// Its position in the operation's `alternatives`. `has_twin` says whether another alternative has the same
    /// machine.
    pub alternative: Option<u16>,
    pub has_twin: bool,
    /// False for a skipped step, which takes no time and no setup, and leaves the machine's family as it is.
    pub occupies: bool,
    /// Whether its work must fit in one open period.
    pub is_whole: bool,
}
