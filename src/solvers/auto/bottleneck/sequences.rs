//! The batches of each station in order, with their times and costs, and what a change to them would cost.
//!
//! A change cuts a sequence into blocks and joins them anew. Running sums say what a block costs if it moves in time,
//! so most changes are rejected in a few steps, however long their blocks are (Subramanian, Battarra and Potts 2014).

use std::ops::Range;

use super::batch::Batch;
use super::model::{Model, NO_DATE, Station};
use crate::model::{Family, Time};
use crate::solvers::auto::engine::Openings;

/// The share by which a setup takes longer for each other station that has the same setter.
const WAIT_PER_RIVAL: f64 = 0.3;

/// The state of a station after some of its batches.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub end: Time,
    pub family: Family,
    /// The time for changes of family so far.
    pub changeovers: Time,
    /// The position of the first batch from here on that waits for its release. A small delay ends there.
    next_wait: u32,
    /// The cost so far, and what it would gain if all those batches ended a tick later.
    pub cost: f64,
    pub slope: f64,
}

pub struct Sequence<'a> {
    pub batches: Vec<Batch>,
    /// The state before each batch, and after the last.
    pub progress: Vec<Progress>,
    /// Its part of the goal: its greatest lateness, or its sum.
    pub value: f64,
    pub violation: Time,
    /// The hours for its setups and for its work, unless it never closes.
    hours: Option<[Openings<'a>; 2]>,
    /// The factor on its setups that stands for waiting for a setter, in 256ths.
    setup_stretch: Time,
}

/// A part of a changed sequence.
#[derive(Clone, Copy)]
pub enum Block {
    /// Batches of a station with the same machine, as they are.
    Kept { station: usize, first: usize, end: usize },
    /// A position among the change's new batches.
    New(usize),
}

/// The batches of a station in the range `replaced` make way for some blocks.
#[derive(Clone, Default)]
pub struct Edit {
    pub station: usize,
    pub replaced: Range<usize>,
    pub blocks: Range<usize>,
}

/// Edits of different stations.
#[derive(Default)]
pub struct Change {
    pub edits: Vec<Edit>,
    pub blocks: Vec<Block>,
    pub new: Vec<Batch>,
}

/// What a search adds to the goal's own cost.
#[derive(Clone, Copy)]
pub struct Prices {
    /// The lateness that the search tries to stay within, if the goal is the greatest lateness.
    pub target: Time,
    /// The price of each tick beyond the target, and of each beyond a deadline.
    pub excess: f64,
    pub violation: f64,
    /// The price of each tick in which a station is busy, which leads to short setups and full batches.
    pub busy: f64,
}

pub struct Sequences<'a> {
    pub model: &'a Model<'a>,
    pub all: Vec<Sequence<'a>>,
    pub prices: Prices,
    /// How many batches it has timed, as a measure of effort.
    pub timed: u64,
}

impl<'a> Sequences<'a> {
    pub fn new(model: &'a Model<'a>, batches: Vec<Vec<Batch>>, prices: Prices) -> Self {
        let sequence = |(station, batches): (&'a Station, Vec<Batch>)| {
            let hours = [&station.setup_hours, &station.work_hours];
            let closes = hours.iter().any(|calendars| !calendars.is_empty());
            Sequence {
                batches,
                progress: vec![Progress { end: station.free, family: station.family, ..Progress::default() }],
                value: 0.0,
                violation: 0,
                hours: closes.then(|| hours.map(|all| Openings::of(all))),
                setup_stretch: (256.0 * (1.0 + WAIT_PER_RIVAL * station.rivals)) as Time,
            }
        };
        let all = model.stations.iter().zip(batches).map(sequence).collect();
        let mut sequences = Self { model, all, prices, timed: 0 };
        sequences.retime_all();
        sequences
    }

    /// The setup and the end of a batch that follows the state `before` on a station.
    #[inline(always)]
    fn time(&self, station: usize, before: &Progress, batch: &Batch) -> (Time, Time) {
        let sequence = &self.all[station];
        let setup = batch.setup + self.model.stations[station].machine.setup(before.family, batch.family);
        let stretched = (setup * sequence.setup_stretch) >> 8;
        let end = match &sequence.hours {
            None => (before.end + stretched).max(batch.release) + batch.duration,
            Some([for_setup, for_work]) => {
                let set_up = if setup > 0 { for_setup.end(before.end, stretched, false) } else { before.end };
                for_work.end(set_up.max(batch.release), batch.duration, batch.is_whole)
            }
        };
        (setup, end)
    }

    /// The state after one more batch.
    #[inline(always)]
    fn after(&self, station: usize, before: &Progress, batch: &Batch) -> Progress {
        let prices = &self.prices;
        let (setup, end) = self.time(station, before, batch);
        let (mut cost, mut slope) = batch.cost(&self.model.visits, end, self.model.shop.origin);
        cost += self.model.setup_rate * setup as f64 + prices.busy * (setup + batch.duration) as f64;
        for (limit, price) in [(batch.date + prices.target, prices.excess), (batch.deadline, prices.violation)] {
            if end > limit {
                cost += price * (end - limit) as f64;
                slope += price;
            }
        }
        if self.model.stations[station].machine.forbids(setup) {
            cost += prices.violation * setup as f64;
        }
        let changeovers = before.changeovers + setup - batch.setup;
        Progress {
            end,
            family: batch.family,
            changeovers,
            next_wait: 0,
            cost: before.cost + cost,
            slope: before.slope + slope,
        }
    }

    pub fn retime_all(&mut self) {
        (0..self.all.len()).for_each(|station| self.retime(station, 0));
    }

    fn retime(&mut self, station: usize, first: usize) {
        let mut progress = std::mem::take(&mut self.all[station].progress);
        let batches = &self.all[station].batches;
        progress.truncate(first + 1);
        for batch in &batches[first..] {
            progress.push(self.after(station, &progress[progress.len() - 1], batch));
        }
        let mut next_wait = batches.len() as u32;
        let mut lateness = -NO_DATE;
        let mut violation = 0;
        progress[batches.len()].next_wait = next_wait;
        for (place, batch) in batches.iter().enumerate().rev() {
            let end = progress[place + 1].end;
            next_wait = if end - batch.duration <= batch.release { place as u32 } else { next_wait };
            progress[place].next_wait = next_wait;
            lateness = lateness.max(end - batch.date);
            violation += (end - batch.deadline).max(0);
        }
        self.timed += (batches.len() - first + batches.len() / 4) as u64;
        let value = if self.model.is_for_maximum { lateness as f64 } else { progress[batches.len()].cost };
        let sequence = &mut self.all[station];
        sequence.progress = progress;
        sequence.value = value;
        sequence.violation = violation;
    }

    /// What a change adds to the cost, or `None` if that is more than `tolerance`.
    #[inline]
    pub fn rise_within(&mut self, change: &Change, tolerance: f64) -> Option<f64> {
        let mut least = [0.0; 2];
        for (least, edit) in least.iter_mut().zip(&change.edits) {
            *least = self.least_rise(change, edit);
        }
        self.timed += (change.blocks.len() + change.edits.len()) as u64;
        if least[0] + least[1] > tolerance {
            return None;
        }
        for (index, edit) in change.edits.iter().enumerate() {
            least[index] = self.rise(change, edit, tolerance - least[1 - index])?;
        }
        Some(least[0] + least[1])
    }

    #[inline(always)]
    fn batches_in<'s>(&'s self, change: &'s Change, block: &Block) -> &'s [Batch] {
        match *block {
            Block::New(index) => &change.new[index..=index],
            Block::Kept { station, first, end } => &self.all[station].batches[first..end],
        }
    }

    /// The blocks of an edit, and then the rest of its station's sequence.
    #[inline(always)]
    fn blocks_to_the_end(&self, change: &Change, edit: &Edit) -> impl Iterator<Item = Block> {
        let rest =
            Block::Kept { station: edit.station, first: edit.replaced.end, end: self.all[edit.station].batches.len() };
        change.blocks[edit.blocks.clone()].iter().copied().chain([rest])
    }

    /// A bound on what an edit adds to the cost. Lateness only costs more as it grows, so the slope of a block's cost
    /// gives the least that a shift in time can add. Closed hours and fines break that rule.
    #[inline(always)]
    fn least_rise(&self, change: &Change, edit: &Edit) -> f64 {
        let own = &self.all[edit.station];
        let old_cost = own.progress[own.batches.len()].cost;
        let mut state = own.progress[edit.replaced.start];
        if own.hours.is_some() || self.model.has_fines {
            return state.cost - old_cost;
        }
        for block in self.blocks_to_the_end(change, edit) {
            match block {
                Block::New(index) => state = self.after(edit.station, &state, &change.new[index]),
                Block::Kept { first, end, .. } if first == end => {}
                Block::Kept { station, first, end } => {
                    let old = &self.all[station].progress;
                    state = self.after(edit.station, &state, &self.all[station].batches[first]);
                    let shift = state.end - old[first + 1].end;
                    let reach = end.min(old[first + 1].next_wait as usize);
                    state.cost +=
                        old[end].cost - old[first + 1].cost + shift as f64 * (old[reach].slope - old[first + 1].slope);
                    state.end = old[end].end + if reach == end { shift } else { 0 };
                    state.family = old[end].family;
                }
            }
        }
        state.cost - old_cost
    }

    /// What an edit adds to the cost, or `None` if that is more than `most`.
    #[inline(always)]
    fn rise(&mut self, change: &Change, edit: &Edit, most: f64) -> Option<f64> {
        let own = &self.all[edit.station];
        let old_cost = own.progress[own.batches.len()].cost;
        let mut state = own.progress[edit.replaced.start];
        let mut timed = 0;
        for block in &change.blocks[edit.blocks.clone()] {
            let batches = self.batches_in(change, block);
            batches.iter().for_each(|batch| state = self.after(edit.station, &state, batch));
            timed += batches.len();
        }
        let mut rise = state.cost - old_cost;
        for (batch, old) in own.batches[edit.replaced.end..].iter().zip(&own.progress[edit.replaced.end + 1..]) {
            state = self.after(edit.station, &state, batch);
            timed += 1;
            rise = state.cost - old.cost;
            // From here on the rise can only grow if the batch ends later than it did, and only shrink if sooner.
            if state.end == old.end || (state.end > old.end && rise > most) {
                break;
            }
        }
        self.timed += timed as u64;
        (rise <= most).then_some(rise)
    }

    pub fn apply(&mut self, change: &Change) {
        let batches_of = |edit: &Edit| {
            let mut batches = Vec::new();
            for block in &change.blocks[edit.blocks.clone()] {
                batches.extend_from_slice(self.batches_in(change, block));
            }
            batches
        };
        let replacements: Vec<Vec<Batch>> = change.edits.iter().map(batches_of).collect();
        for (edit, batches) in change.edits.iter().zip(replacements) {
            self.timed += 2 * batches.len() as u64 + 10;
            self.all[edit.station].batches.splice(edit.replaced.clone(), batches);
            self.retime(edit.station, edit.replaced.start);
        }
    }

    /// The position of the first batch of a station that ends after `time`.
    #[inline]
    pub fn place_at(&self, station: usize, time: Time) -> usize {
        self.all[station].progress[1..].partition_point(|state| state.end <= time)
    }
}

impl Change {
    pub fn clear(&mut self) {
        self.edits.clear();
        self.blocks.clear();
        self.new.clear();
    }

    /// Adds a block of batches that stay as they are.
    #[inline(always)]
    pub fn keep(&mut self, station: usize, Range { start, end }: Range<usize>) {
        self.blocks.push(Block::Kept { station, first: start, end });
    }

    #[inline(always)]
    pub fn add(&mut self, batch: Batch) {
        self.blocks.push(Block::New(self.new.len()));
        self.new.push(batch);
    }

    /// Ends an edit: the blocks that were added since the last one replace these batches.
    #[inline(always)]
    pub fn replace(&mut self, station: usize, replaced: Range<usize>) {
        let first = self.edits.last().map_or(0, |edit| edit.blocks.end);
        self.edits.push(Edit { station, replaced, blocks: first..self.blocks.len() });
    }
}
