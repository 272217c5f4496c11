//! People and tools, and what operations need of them.

use std::sync::Arc;

use super::{Calendar, IdRange, MachineId, Time, UnitId, named};

/// What serves one operation at a time: one of a machine's places, a person, a tool. A shop numbers its machines' first
/// units as it does the machines; their further units follow, and then those of its resources.
#[derive(Clone, Debug)]
pub struct Unit {
    /// Its machine's number, or its resource's.
    pub owner: usize,
    /// Among its owner's units.
    pub number: u32,
    /// `None` when always open.
    pub calendar: Option<Arc<Calendar>>,
}

impl Unit {
    /// Its machine, if it is not a resource's unit.
    #[inline]
    pub fn machine(&self) -> MachineId {
        MachineId::new(self.owner)
    }

    /// Its open time from 0 to `time`.
    #[inline]
    pub fn open_until(&self, time: Time) -> Time {
        self.calendar.as_ref().map_or(time, |calendar| calendar.open_until(time))
    }
}

#[derive(Clone, Debug)]
pub struct Resource {
    pub id: String,
    pub units: IdRange<UnitId>,
}

named!(During { Both = "both", Work = "work", Setup = "setup" });

impl During {
    pub fn setup(self) -> bool {
        self != Self::Work
    }

    pub fn work(self) -> bool {
        self != Self::Setup
    }

    /// Whether one unit could not serve both.
    pub fn overlaps(self, other: Self) -> bool {
        self == other || self == Self::Both || other == Self::Both
    }
}

/// The units that can meet a need: a resource's, or those of all resources with a skill.
#[derive(Clone, Debug)]
pub struct Pool {
    /// As messages call it, such as `skill "welding"`.
    pub name: String,
    /// Ascending.
    pub units: Vec<UnitId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    pub pool: usize,
    pub amount: usize,
    pub during: During,
}

/// A unit that an operation holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ResourceUse {
    pub unit: UnitId,
    pub during: During,
}

/// All that a mode needs. Modes with the same needs share one team.
#[derive(Clone, Debug, Default)]
pub struct Team {
    /// Those for both phases first, and then the narrowest: the order in which to fill them.
    pub needs: Vec<Need>,
    /// One way to fill them, need by need.
    pub example: Vec<ResourceUse>,
}
