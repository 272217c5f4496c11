//! A machine with its setups, calendar, capacity, buffer and breakdowns.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Amount, Calendar, IdRange, Time, UnitId};

/// A family's number in its shop.
pub type Family = u32;
pub const NO_FAMILY: Family = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Breakdowns {
    pub mean_time_between: f64,
    pub mean_repair: f64,
}

impl Breakdowns {
    /// The factor by which repairs lengthen work on average.
    pub fn slowdown(self) -> f64 {
        1.0 + self.mean_repair / self.mean_time_between
    }
}

/// A change of family that has begun on some unit, and has not ended by `now`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnfinishedChangeover {
    /// A family that no operation has, and that stands for the unit's state between the two.
    pub state: Family,
    pub from: Family,
    pub to: Family,
}

#[derive(Clone, Debug)]
pub struct Machine {
    pub id: String,
    /// Sorted by `(from, to)`.
    pub setups: Vec<((Family, Family), Time)>,
    pub default_setup: Time,
    /// The length that `setups` gives a forbidden change of family, or else the greatest time. It is longer than any
    /// allowed setup with an operation's own. So the length tells that the rule is broken, and all that avoids long
    /// setups avoids this one too.
    pub forbidden_setup: Time,
    /// Whether lots can share a setup here. It is derived by [`super::Shop::index`].
    pub has_lots_with_setups: bool,
    /// A dense copy of `setups`, where that lists many pairs: the number of families, and all their setups row by row.
    setup_table: (Family, Vec<Time>),
    /// The family that its first unit is set up for, and so is any unit that `more_families` leaves out.
    pub initial_family: Family,
    /// The initial families of its further units. It is either empty or has one for each.
    pub more_families: Vec<Family>,
    /// The calendar of its first unit, which is open whenever any unit is. It is `None` if the machine is always open.
    pub calendar: Option<Arc<Calendar>>,
    pub buffer: Option<usize>,
    pub breakdowns: Option<Breakdowns>,
    /// Its units beyond the first.
    pub more_units: IdRange<UnitId>,
    /// Whether it takes any amount of work at once, with no queue and no changes of family.
    pub is_unlimited: bool,
    pub batch_size: Option<Amount>,
    /// The cost per unit of the user's time.
    pub cost_rate: f64,
}

impl Machine {
    pub fn new(id: String) -> Self {
        Self {
            id,
            setups: Vec::new(),
            default_setup: 0,
            forbidden_setup: Time::MAX,
            has_lots_with_setups: false,
            setup_table: (0, Vec::new()),
            initial_family: NO_FAMILY,
            more_families: Vec::new(),
            calendar: None,
            buffer: None,
            breakdowns: None,
            more_units: IdRange::default(),
            is_unlimited: false,
            batch_size: None,
            cost_rate: 0.0,
        }
    }

    /// Whether what ran before can bear on a setup.
    #[inline]
    pub fn has_sequence_dependent_setups(&self) -> bool {
        self.has_changeovers() || self.has_lots_with_setups
    }

    /// Whether a whole setup of this length includes a forbidden change of family.
    #[inline(always)]
    pub fn forbids(&self, setup: Time) -> bool {
        setup >= self.forbidden_setup
    }

    /// Whether a change of family can take time.
    #[inline]
    pub fn has_changeovers(&self) -> bool {
        self.default_setup > 0 || !self.setups.is_empty()
    }

    #[inline]
    pub fn setup(&self, from: Family, to: Family) -> Time {
        if from == to || from == NO_FAMILY || to == NO_FAMILY {
            return 0;
        }
        let (side, table) = &self.setup_table;
        if from < *side && to < *side {
            return table[from as usize * *side as usize + to as usize];
        }
        let listed = self.setups.binary_search_by_key(&(from, to), |entry| entry.0);
        listed.map_or(self.default_setup, |index| self.setups[index].1)
    }

    /// Adds the setups out of an unfinished changeover's state, which must be the highest family so far. The unit is
    /// ready for neither family, so any other takes the longer of the changeovers from the two.
    pub fn add_setups_from(&mut self, UnfinishedChangeover { state, from, to }: UnfinishedChangeover) {
        let listed = self.setups.iter().filter(|((before, _), _)| [from, to].contains(before));
        let targets: BTreeSet<Family> = listed.map(|&((_, after), _)| after).chain([from, to]).collect();
        let setup = |target: Family| ((state, target), self.setup(from, target).max(self.setup(to, target)));
        let setups: Vec<_> = targets.into_iter().map(setup).collect();
        self.setups.extend(setups);
    }

    pub(super) fn tabulate_setups(&mut self) {
        const CELLS_PER_LISTED_PAIR: usize = 16;
        let side = self.setups.iter().map(|&((from, to), _)| from.max(to) as usize + 1).max().unwrap_or(0);
        let side = if side * side <= CELLS_PER_LISTED_PAIR * self.setups.len() { side } else { 0 };
        let mut table = vec![self.default_setup; side * side];
        for &((from, to), setup) in self.setups.iter().filter(|_| side > 0) {
            table[from as usize * side + to as usize] = setup;
        }
        self.setup_table = (side as Family, table);
    }

    /// The time at which the machine opens, if it never closes again after that.
    pub fn opens_for_good(&self) -> Option<Time> {
        let Some(calendar) = &self.calendar else { return Some(0) };
        match calendar.listed_gaps() {
            [only] if only.start == 0 && calendar.period().is_none() => Some(only.end),
            _ => None,
        }
    }

    pub fn drop_changeovers(&mut self) {
        self.setups = Vec::new();
        self.default_setup = 0;
        self.setup_table = (0, Vec::new());
    }

    pub fn longest_setup(&self) -> Time {
        self.setups.iter().map(|entry| entry.1).fold(self.default_setup, Time::max)
    }

    /// Start and end of `work` that may begin at `from`.
    #[inline]
    pub fn run(&self, from: Time, work: Time) -> (Time, Time) {
        match &self.calendar {
            Some(calendar) if work > 0 => calendar.run(from, work),
            _ => (from, from + work),
        }
    }

    #[inline]
    pub fn open_time(&self, from: Time, to: Time) -> Time {
        self.calendar.as_ref().map_or(to - from, |calendar| calendar.open_until(to) - calendar.open_until(from))
    }
}
