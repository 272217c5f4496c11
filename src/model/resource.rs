//! People and tools, and what operations need of them.

use std::sync::Arc;

use super::{Calendar, IdRange, MachineId, Time, UnitId, named};

/// What serves one operation at a time: a place on a machine, a person or a tool. [`UnitId`] says how units are
/// numbered.
#[derive(Clone, Debug)]
pub struct Unit {
    /// The index of its machine, or of its resource.
    pub owner: usize,
    /// Its number among its owner's units, from 0.
    pub number: u32,
    /// It is `None` if the unit is always open.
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

    /// Whether the two phases overlap, so that one unit cannot serve both.
    pub fn overlaps(self, other: Self) -> bool {
        self == other || self == Self::Both || other == Self::Both
    }
}

/// The units that can meet a need: a resource's, or those of all resources with a skill.
#[derive(Clone, Debug)]
pub struct Pool {
    /// What messages call the pool, such as `skill "welding"`.
    pub name: String,
    /// In ascending order.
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
    /// In the order in which to fill them: needs for both phases first, and then those with the smallest pools.
    pub needs: Vec<Need>,
    /// One valid way to fill the needs, in their order.
    pub example: Vec<ResourceUse>,
}
