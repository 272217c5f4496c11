//! The moves on sequences. Each describes a [`Change`], or returns `None` if what it drew is impossible.
//!
//! `blocks` moves runs of batches within and between stations, and `members` moves visits between batches.

mod blocks;
mod members;

use rand::{Rng, RngExt};

pub use self::blocks::{cross_exchange, or_opt, swap};
pub use self::members::{exchange_members, repack, split};
use super::sequences::{Change, Sequences};
use crate::simulation::Random;

/// A machine is the fastest among up to so many draws.
const MOST_DRAWS_OF_A_MACHINE: usize = 12;

/// What a move works with.
pub struct Scene<'a, 'b> {
    pub sequences: &'b Sequences<'a>,
    pub change: &'b mut Change,
    pub random: &'b mut Random,
    /// The batch to move, by its station and its position there.
    pub station: usize,
    pub place: usize,
}

impl Scene<'_, '_> {
    /// A number below `count`, which is not 0.
    #[inline(always)]
    fn below(&mut self, count: usize) -> usize {
        (((self.random.next_u64() >> 32) * count as u64) >> 32) as usize
    }

    /// A number from 1 to `most`. Each doubling of it is about as likely as the last.
    #[inline(always)]
    fn distance(&mut self, most: usize) -> usize {
        let doublings = self.below(most.ilog2() as usize + 2);
        1 + self.below(most.min(1 << doublings))
    }

    /// A station that could do a member of the batch. It may be the batch's own.
    #[inline(always)]
    fn other_station(&mut self) -> usize {
        let sequences = self.sequences;
        let ways = &sequences.model.visits[sequences.all[self.station].batches[self.place].members[0] as usize].ways;
        let mut way = &ways[self.below(ways.len())];
        // Where machines differ in speed, most are of no use.
        for _ in 0..self.below(ways.len().min(MOST_DRAWS_OF_A_MACHINE)) {
            let other = &ways[self.below(ways.len())];
            way = if other.duration < way.duration { other } else { way };
        }
        let stations = &sequences.model.stations_of[way.machine];
        stations[self.below(stations.len())]
    }

    /// A position on a station, which may be its end, at about the time of the batch.
    #[inline(always)]
    fn place_near(&mut self, station: usize) -> usize {
        let sequences = self.sequences;
        let count = sequences.all[station].batches.len();
        let start = sequences.all[self.station].progress[self.place].end;
        let near = if station == self.station { self.place } else { sequences.place_at(station, start) };
        let distance = self.distance(count + 1) - 1;
        if self.random.random() { near.saturating_sub(distance) } else { (near + distance).min(count) }
    }
}
