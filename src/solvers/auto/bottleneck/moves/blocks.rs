//! Moves of consecutive batches. A move that adds long changeovers hardly ever pays. So each cut is the best among a
//! few neighbouring ones, and most moves that still add changeovers are dropped before they are priced.

use std::ops::Range;

use rand::RngExt;
use rand_distr::Exp1;

use super::Scene;
use crate::model::{NO_FAMILY, Time};
use crate::solvers::auto::bottleneck::batch::Batch;

/// The most cuts that one is chosen from.
const MOST_CUTS: usize = 32;
/// A move is priced if it adds about so many mean changeovers or fewer. One in so many others is too, so that every
/// order can be reached.
const ALLOWED_CHANGEOVERS: f64 = 2.0;
const MOVES_PER_EXCEPTION: usize = 64;
/// The longest block that changes places with another, unless it is the whole rest of a sequence.
const LONGEST_SWAPPED: usize = 6;

impl Scene<'_, '_> {
    /// The changeover on a station from the batch before one position to the batch at another. Each position is given
    /// with the station that has it now.
    #[inline(always)]
    fn changeover(&self, station: usize, before: (usize, usize), after: (usize, usize)) -> Time {
        let all = &self.sequences.all;
        let to = all[after.0].progress.get(after.1 + 1).map_or(NO_FAMILY, |state| state.family);
        self.sequences.model.stations[station].machine.setup(all[before.0].progress[before.1].family, to)
    }

    /// The changeover that a station has before the batch at a position.
    #[inline(always)]
    fn changeover_at(&self, station: usize, place: usize) -> Time {
        let progress = &self.sequences.all[station].progress;
        progress.get(place + 1).map_or(0, |next| next.changeovers - progress[place].changeovers)
    }

    fn has_changeovers(&self) -> bool {
        self.sequences.model.stations[self.station].machine.has_changeovers()
    }

    /// Among a few of the `cuts` around the one that was `drawn`, the one that adds the least changeover time. Returns
    /// it with that time.
    #[inline(always)]
    fn best_cut(&mut self, drawn: usize, cuts: Range<usize>, added: impl Fn(&Self, usize) -> Time) -> (usize, Time) {
        if !self.has_changeovers() {
            return (drawn, 0);
        }
        let count = 1 + self.below(MOST_CUTS);
        let first = drawn.saturating_sub(self.below(count)).max(cuts.start);
        let mut best = (drawn, added(self, drawn));
        for cut in first..cuts.end.min(first + count) {
            let own = added(self, cut);
            best = if own < best.1 { (cut, own) } else { best };
        }
        best
    }

    /// Whether a move that adds so much changeover time is worth pricing. The measure is the station's mean changeover.
    #[inline(always)]
    fn may_add(&mut self, added: Time) -> Option<()> {
        let sequence = &self.sequences.all[self.station];
        let count = sequence.batches.len();
        let mut allowed =
            || ALLOWED_CHANGEOVERS * self.random.sample::<f64, _>(Exp1) * sequence.progress[count].changeovers as f64;
        (added <= 0 || (added * count as Time) as f64 <= allowed() || self.below(MOVES_PER_EXCEPTION) == 0)
            .then_some(())
    }

    /// Adds batches of one station as a block for another.
    #[inline(always)]
    fn carry(&mut self, from: usize, places: Range<usize>, to: usize) -> Option<()> {
        let sequences = self.sequences;
        let stations = &sequences.model.stations;
        if stations[from].machine_id == stations[to].machine_id {
            self.change.keep(from, places);
            return Some(());
        }
        for batch in &sequences.all[from].batches[places] {
            self.change.add(Batch::new(&sequences.model.visits, &stations[to], batch.members.clone())?);
        }
        Some(())
    }
}

/// Two neighbouring blocks change places. This is also called a block insertion, or a 3-opt move without reversal.
#[inline]
pub fn or_opt(scene: &mut Scene) -> Option<()> {
    let Scene { station, place: first, .. } = *scene;
    let count = scene.sequences.all[station].batches.len();
    let joint =
        |scene: &Scene, before: usize, after: usize| scene.changeover(station, (station, before), (station, after));
    let room = Some(count - first - 1).filter(|&room| room > 0)?;
    let drawn = first + scene.distance(room);
    let (middle, added_ahead) = scene.best_cut(drawn, first + 1..count, |scene, middle| {
        joint(scene, first, middle) - scene.changeover_at(station, middle)
    });
    let drawn = middle + scene.distance(count - middle);
    let (end, added_behind) = scene.best_cut(drawn, middle + 1..count + 1, |scene, end| {
        joint(scene, end, first) + joint(scene, middle, end) - scene.changeover_at(station, end)
    });
    scene.may_add(added_ahead + added_behind - scene.changeover_at(station, first))?;
    scene.change.keep(station, middle..end);
    scene.change.keep(station, first..middle);
    scene.change.replace(station, first..end);
    Some(())
}

/// Two short blocks of one station change places, and what lies between them stays.
#[inline]
pub fn swap(scene: &mut Scene) -> Option<()> {
    let Scene { station, place: first, .. } = *scene;
    let count = scene.sequences.all[station].batches.len();
    let joint =
        |scene: &Scene, before: usize, after: usize| scene.changeover(station, (station, before), (station, after));
    let first_end = first + scene.distance(LONGEST_SWAPPED);
    let length = scene.distance(LONGEST_SWAPPED);
    let room = count.checked_sub(first_end + length).filter(|&room| room > 0)?;
    let drawn = first_end + scene.distance(room);
    let (second, added) = scene.best_cut(drawn, first_end + 1..first_end + room + 1, |scene, second| {
        let end = second + length;
        let new = joint(scene, first, second) + joint(scene, end, first_end) + joint(scene, second, first);
        new + joint(scene, first_end, end) - scene.changeover_at(station, second) - scene.changeover_at(station, end)
    });
    scene.may_add(added - scene.changeover_at(station, first) - scene.changeover_at(station, first_end))?;
    scene.change.keep(station, second..second + length);
    scene.change.keep(station, first_end..second);
    scene.change.keep(station, first..first_end);
    scene.change.replace(station, first..second + length);
    Some(())
}

/// Two stations exchange blocks, one of which may be empty, or the whole rests of their sequences (2-opt*).
#[inline]
pub fn cross_exchange(scene: &mut Scene) -> Option<()> {
    let Scene { station, place, .. } = *scene;
    let other = Some(scene.other_station()).filter(|&other| other != station)?;
    let [count, other_count] = [station, other].map(|it| scene.sequences.all[it].batches.len());
    let stations = &scene.sequences.model.stations;
    let is_alike = stations[station].machine_id == stations[other].machine_id;
    let [length, other_length] = match scene.random.random_range(0..8) {
        0 if is_alike => [count, other_count],
        0..4 => [scene.distance(2), 0],
        4..7 => [1, 1],
        _ => [scene.distance(LONGEST_SWAPPED), scene.distance(LONGEST_SWAPPED)],
    };
    let end = (place + length).min(count);
    let drawn = scene.place_near(other);
    let (other_place, _) = scene.best_cut(drawn, 0..other_count + 1, |scene, at| {
        let behind = (other, (at + other_length).min(other_count));
        let new =
            scene.changeover(other, (other, at), (station, place)) + scene.changeover(other, (station, end), behind);
        new - scene.changeover_at(other, at)
    });
    let other_end = (other_place + other_length).min(other_count);
    scene.carry(other, other_place..other_end, station)?;
    scene.change.replace(station, place..end);
    scene.carry(station, place..end, other)?;
    scene.change.replace(other, other_place..other_end);
    Some(())
}
