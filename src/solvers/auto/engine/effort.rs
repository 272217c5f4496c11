//! What each kind of work costs, in units of about a nanosecond on one core. Searches count these, so that runs repeat
//! exactly. The figures come from profiles; a wrong one only skews a search's pace.

/// The effort of one of `stop.iterations`, per thread.
pub const ITERATION: u64 = 100_000;
pub const PER_SECOND: f64 = 1e9;

/// So many items at so much each.
#[inline]
pub fn of(items: usize, each: u64) -> u64 {
    items as u64 * each
}

pub mod anneal {
    pub const STEP: u64 = 40;
    pub const START_PER_OPERATION: u64 = 60;
    pub const VALUE_PER_JOB: u64 = 1;
    pub const RETIMED: u64 = 60;
    pub const SIGHTING: u64 = 30;
    pub const RELINK_PER_ITEM: u64 = 4;
}

pub mod changes {
    /// The effort for each batch of a queue whose changes are counted, and for each operation of a whole plan.
    pub const QUEUED: u64 = 8;
    pub const PLANNED: u64 = 15;
}

pub mod race {
    pub const BLOCK: u64 = 250;
    pub const MEAN_PER_BLOCK: u64 = 10;
    pub const TAIL_PER_BLOCK: u64 = 300;
}

pub mod timetable {
    pub const MOVE: u64 = 1000;
    pub const TRY: u64 = 200;
    pub const DISPATCHED: u64 = 7000;
    pub const BATCH_MOVED: u64 = 1200;
    pub const PLAN_PER_OPERATION: u64 = 150;
}

pub mod graph {
    pub const MOVE: u64 = 40;
    pub const TIMED_MOVE: u64 = 60;
    pub const CHANGE: u64 = 6;
    pub const PATH_STEP: u64 = 8;
    pub const BUILT: u64 = 40;
    pub const SWEPT: u64 = 2;
    pub const ALIGNED: u64 = 4;
    pub const SWEPT_WITH_GAPS: u64 = 6;
    pub const SWEPT_WITH_CALENDARS: u64 = 14;
    pub const PASSED: u64 = 6;
    pub const PASSED_WITH_GAPS: u64 = 16;
    pub const TRIED: u64 = 4;
    pub const TRIED_WITH_GAPS: u64 = 8;
    pub const FOLLOWED: u64 = 35;
    pub const FOLLOWED_WITH_CALENDARS: u64 = 50;
    pub const FORECAST: u64 = 45;
    pub const PRESSED: u64 = 25;
    pub const SORTED: u64 = 12;
}

pub mod flow {
    pub const MOVE: u64 = 30;
    /// The effort for ten cells of a row.
    pub const CELL: u64 = 9;
    pub const ROW_CELL: u64 = 7;
    pub const CELL_WITH_CALENDARS: u64 = 30;
    pub const CELL_WITH_GAPS: u64 = 13;
    pub const TIMED: u64 = 12;
    pub const TIMED_IN_FACTORY: u64 = 120;
}

pub mod tour {
    pub const MAPPED: u64 = 2;
    pub const TRY: u64 = 16;
}

pub mod bottleneck {
    pub const MOVE: u64 = 100;
    pub const CUTS: u64 = 60;
    pub const TIMED: u64 = 9;
    pub const FORMED: u64 = 50;
}

pub mod serial {
    pub const SORTED: u64 = 12;
    pub const ARC: u64 = 1;
    pub const SEARCH: u64 = 32;
    pub const STEP: u64 = 2;
    pub const NAMED_STEP: u64 = 6;
    pub const POST: u64 = 40;
    pub const BOOKED: u64 = 25;
    pub const NAMED_AT_THE_END: u64 = 100;
}
