//! What annealing needs of a representation.

use rand::RngExt;

use super::goal::Goal;
use super::rounds::Worker;
use crate::model::{ActivityList, Outcome};
use crate::simulation::Random;

/// A plan that changes by small random moves, timed at mean durations.
pub trait Neighbourhood {
    /// Chooses where the next move will be, and returns the factor on the temperature there.
    fn aim(&mut self, _goal: &Goal, _worker: &mut Worker) -> f64 {
        1.0
    }

    /// Makes a move, which must be followed by `commit` or `undo`. Returns false, with nothing changed, if the move
    /// that it drew is impossible or clearly costs more than `tolerance`.
    fn propose(&mut self, goal: &Goal, tolerance: f64, worker: &mut Worker) -> bool;
    fn commit(&mut self);
    fn undo(&mut self);
    fn outcome(&self) -> &Outcome;
    /// Writes the current plan, and returns the effort that took.
    fn write_plan(&self, plan: &mut ActivityList) -> u64;

    /// A small extra cost that leads the search across the goal's plateaus. Only its changes matter.
    fn guidance(&self) -> f64 {
        0.0
    }

    fn temperature_range(&self) -> TemperatureRange {
        TemperatureRange::USUAL
    }
}

/// How the annealing of one neighbourhood differs from the usual.
#[derive(Clone, Copy)]
pub struct TemperatureRange {
    /// Factors on the first temperature and on the last.
    pub hottest: f64,
    pub coldest: f64,
    /// Whether the timing rule may give its plans better values than the neighbourhood computes.
    pub leaves_slack: bool,
}

impl TemperatureRange {
    pub const USUAL: Self = Self { hottest: 1.0, coldest: 1.0, leaves_slack: false };
}

/// One of a table's moves, each by its share of the draws.
#[inline]
pub fn draw<T: Copy>(table: &[(T, u32)], random: &mut Random) -> T {
    let mut lot = random.random_range(0..table.iter().map(|entry| entry.1).sum::<u32>());
    let is_drawn = |entry: &&(T, u32)| {
        let drawn = lot < entry.1;
        lot = lot.wrapping_sub(entry.1);
        drawn
    };
    table.iter().find(is_drawn).unwrap_or(&table[0]).0
}
