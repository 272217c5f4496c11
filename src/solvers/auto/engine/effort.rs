//! What each kind of work costs, in units of about a nanosecond on one core. Searches count these and never read a
//! clock, so that runs repeat exactly. The figures come from profiles; a wrong one only skews a search's pace.

/// One of `stop.iterations`, per thread.
pub const ITERATION: u64 = 100_000;
/// Of each second of a time limit, what searches plan for. The rest is a margin for slower machines.
pub const PER_SECOND: f64 = 0.8e9;

/// So many items at so much each.
#[inline]
pub fn of(items: usize, each: u64) -> u64 {
    items as u64 * each
}

pub mod anneal {
    pub const STEP: u64 = 40;
    pub const START_PER_OPERATION: u64 = 60;
    pub const VALUE_PER_JOB: u64 = 1;
    pub const SIGHTING: u64 = 30;
    pub const RELINK_PER_ITEM: u64 = 4;
}

pub mod race {
    pub const BLOCK: u64 = 250;
    pub const MEAN_PER_BLOCK: u64 = 10;
    pub const TAIL_PER_BLOCK: u64 = 300;
}

pub mod board {
    pub const MOVE: u64 = 1000;
    pub const TRY: u64 = 200;
    pub const LOAD_MOVED: u64 = 1200;
    pub const PLAN_PER_OPERATION: u64 = 150;
}

pub mod graph {
    pub const MOVE: u64 = 40;
    pub const TIMED_MOVE: u64 = 60;
    pub const CHANGE: u64 = 8;
    pub const PATH_STEP: u64 = 8;
    pub const SWEPT: u64 = 2;
    pub const FOLLOWED: u64 = 38;
    pub const FOLLOWED_WITH_CALENDARS: u64 = 50;
    pub const SORTED: u64 = 12;
}

pub mod flow {
    pub const MOVE: u64 = 30;
    pub const TIMED: u64 = 12;
    pub const TIMED_IN_FACTORY: u64 = 120;
}
