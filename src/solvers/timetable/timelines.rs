//! What each unit serves, in order of time.

use crate::model::{OperationId, Time, UnitId};

/// How many entries before its turn a batch usually looks for a gap.
pub const LOOK_BACK: u8 = 16;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub from: Time,
    pub to: Time,
    /// Its batch's start, or for fixed work the least time there is.
    pub rank: Time,
    pub owner: OperationId,
    /// The change in which it was last put here.
    pub pass: u32,
}

/// What a batch must respect: the work that starts before a time, and all that this change has moved already.
#[derive(Clone, Copy)]
pub struct Firmness {
    pub before: Time,
    pub pass: u32,
    /// Its own entries are not in its way.
    pub own: OperationId,
    /// It looks for no gap on its machine more than so many entries before this time.
    pub near: Time,
    pub look_back: usize,
    /// Whether it stands directly behind the work that ends by `near`, so that none passes it however late it is.
    pub keeps_turn: bool,
}

impl Firmness {
    #[inline]
    pub fn respects(&self, entry: &Entry) -> bool {
        (entry.rank < self.before || entry.rank == Time::MIN || entry.pass == self.pass) && entry.owner != self.own
    }
}

/// A timeline's entries do not overlap, but on an unlimited machine.
#[derive(Clone)]
pub struct Timelines {
    timelines: Vec<Vec<Entry>>,
    /// A timeline, a place, and the entry if it was removed from there rather than put there.
    journal: Vec<(UnitId, u32, Option<Entry>)>,
}

impl Timelines {
    pub fn new(count: usize) -> Self {
        Self { timelines: vec![Vec::new(); count], journal: Vec::new() }
    }

    #[inline]
    pub fn of(&self, timeline: UnitId) -> &[Entry] {
        &self.timelines[timeline]
    }

    /// The place of the first entry that ends after `time`.
    #[inline]
    pub fn after(&self, timeline: UnitId, time: Time) -> usize {
        let entries = self.of(timeline);
        // Plans are built at their ends.
        if entries.last().is_none_or(|last| last.to <= time) {
            entries.len()
        } else {
            entries.partition_point(|it| it.to <= time)
        }
    }

    /// Where a search for a gap from `time` on begins.
    #[inline]
    pub fn search_from(&self, timeline: UnitId, time: Time, near: Time, look_back: usize) -> usize {
        let place = self.after(timeline, time);
        let entries = self.of(timeline);
        let is_far = entries.get(place + look_back).is_some_and(|entry| entry.to <= near);
        if is_far { self.after(timeline, near) - look_back } else { place }
    }

    /// If firm work overlaps the span: the first time after it at which `length` could fit. Else whether other work
    /// does.
    #[inline]
    pub fn clash(
        &self,
        timeline: UnitId,
        (from, to): (Time, Time),
        length: Time,
        firmness: &Firmness,
    ) -> Result<bool, Time> {
        let entries = self.of(timeline);
        let place = self.search_from(timeline, from, firmness.near, LOOK_BACK.into());
        let mut free = place.checked_sub(1).map(|before| entries[before].to).filter(|&free| free > from);
        let mut displaces = false;
        for entry in &entries[place..] {
            if entry.from >= free.map_or(to, |free| free + length) {
                break;
            }
            if firmness.respects(entry) {
                free = Some(entry.to);
            }
            displaces |= entry.owner != firmness.own;
        }
        free.map_or(Ok(displaces), Err)
    }

    /// Makes the entries of some owners firm for all.
    pub fn freeze(&mut self, is_frozen: impl Fn(OperationId) -> bool) {
        self.timelines
            .iter_mut()
            .flatten()
            .filter(|entry| is_frozen(entry.owner))
            .for_each(|entry| entry.rank = Time::MIN);
    }

    #[inline]
    pub fn insert(&mut self, timeline: UnitId, entry: Entry) -> usize {
        let entries = &mut self.timelines[timeline];
        let is_before = |other: &Entry| (other.from, other.to) <= (entry.from, entry.to);
        let place =
            if entries.last().is_none_or(is_before) { entries.len() } else { entries.partition_point(is_before) };
        entries.insert(place, entry);
        self.journal.push((timeline, place as u32, None));
        place
    }

    /// The place of the owner's entry that begins at `from`.
    #[inline]
    pub fn find(&self, timeline: UnitId, from: Time, owner: OperationId) -> usize {
        let entries = self.of(timeline);
        let first = entries.partition_point(|entry| entry.from < from);
        first
            + entries[first..]
                .iter()
                .position(|entry| entry.owner == owner)
                .expect("a placed batch is on its timelines")
    }

    #[inline]
    pub fn remove(&mut self, timeline: UnitId, place: usize) {
        let entry = self.timelines[timeline].remove(place);
        self.journal.push((timeline, place as u32, Some(entry)));
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn undo(&mut self) {
        for (timeline, place, removed) in self.journal.drain(..).rev() {
            match removed {
                Some(entry) => self.timelines[timeline].insert(place as usize, entry),
                None => _ = self.timelines[timeline].remove(place as usize),
            }
        }
    }
}
