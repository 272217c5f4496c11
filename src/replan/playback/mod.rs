//! What has begun by a later `now`: an earlier schedule played forward, under what the floor reports.
//!
//! This file has what goes in and what comes out, and `player` does the playing.

mod player;

use self::player::Player;
use crate::model::{MachineId, OperationId, Schedule, ScheduledOperation, Shop, Time, UnitId};
use crate::schedule::timing::Slot;

/// What the shop floor has reported about an operation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OperationReport {
    pub start: Option<Time>,
    pub end: Option<Time>,
    /// The working time left at `now`.
    pub remaining: Option<Time>,
    pub machine: Option<MachineId>,
    /// Whether everything that was known of it before is void.
    pub is_afresh: bool,
}

impl OperationReport {
    pub fn has_begun(&self) -> bool {
        self.start.or(self.end).or(self.remaining).is_some()
    }

    fn is_restart(&self) -> bool {
        self.is_afresh && !self.has_begun()
    }
}

/// What has become of one operation by `now`.
#[derive(Clone, Debug, Default)]
pub struct Playback {
    /// Present if it was worked on before `now`. Running work has its expected end.
    pub scheduled: Option<ScheduledOperation>,
    pub is_running: bool,
    /// Whether it is to be planned anew, whatever was done.
    pub is_reset: bool,
    pub is_never_booked: bool,
    /// Present if only its setup has begun.
    pub setup: Option<BegunSetup>,
}

impl Playback {
    pub fn is_finished(&self) -> bool {
        self.scheduled.is_some() && !self.is_running && !self.is_reset
    }
}

/// A setup that has begun by `now`, for work that has not. Its change of family is taken to come first.
#[derive(Clone, Copy, Debug)]
pub struct BegunSetup {
    pub unit: UnitId,
    pub start: Time,
    pub end: Time,
    pub changeover: Changeover,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Changeover {
    NotNeeded,
    Unfinished,
    /// The operation's own setup, if it has one, goes on from this time.
    Finished(Time),
}

impl BegunSetup {
    /// The start of the part that the next plan still lists. A finished changeover belongs to the past.
    pub fn listed_start(&self) -> Time {
        match self.changeover {
            Changeover::Finished(time) => time,
            Changeover::NotNeeded | Changeover::Unfinished => self.start,
        }
    }
}

/// Plays the `earlier` schedule forward to `now`. `shop` is that schedule's shop, but it may have other hours and
/// receipts, and further jobs and machines. Without a `course`, only the work that is reported has begun.
pub fn play(
    shop: &Shop,
    earlier: &Schedule,
    reports: &[OperationReport],
    now: Time,
    course: Option<Course>,
) -> Vec<Playback> {
    let mut player = Player::new(shop, earlier, reports, now, course);
    player.run(earlier);
    player.conclude()
}

/// The slot that playing a schedule forward gives each operation when nothing has happened.
///
/// That is not always the planned one, since the actuals in a shop bend the timing rule, and playing forward does not
/// know how. So work counts as delayed only where events make its slot differ from this one.
#[derive(Default)]
pub struct Course(Vec<Option<Slot<Time>>>);

impl Course {
    pub fn undisturbed(shop: &Shop, schedule: &Schedule) -> Self {
        let reports = vec![OperationReport::default(); shop.operations.len()];
        let mut player = Player::new(shop, schedule, &reports, shop.now, Some(Self::default()));
        player.run(schedule);
        player.course.unwrap_or_default()
    }

    /// The same course with the numbers that the operations of `old` have in `new`.
    pub fn renumbered(self, old: &Shop, new: &Shop) -> Self {
        let mut slots = vec![None; new.operations.len()];
        for (operation, slot) in old.operations.iter().zip(self.0) {
            new.jobs[operation.job].operation(operation.key).inspect(|&it| slots[it] = slot);
        }
        Self(slots)
    }

    /// Whether an operation has the slot that it has when nothing happens. The first slot that it is given is that one.
    fn is_kept(&mut self, operation: OperationId, slot: Slot<Time>) -> bool {
        self.0.resize(self.0.len().max(operation.index() + 1), None);
        *self.0[operation].get_or_insert(slot) == slot
    }
}
