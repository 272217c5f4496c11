//! Moves that fill, swap and split batches.

use rand::RngExt;

use super::Scene;
use crate::model::{Amount, Time};
use crate::solvers::auto::bottleneck::batch::{Batch, Members};
use crate::solvers::auto::bottleneck::model::Visit;

/// How many batches are looked through for one of the same family.
const REACH: usize = 12;

/// A station, and a position on it.
type Place = (usize, usize);

impl Scene<'_, '_> {
    /// Another batch of the same family, at about the same time.
    #[inline]
    fn kin(&mut self) -> Option<Place> {
        let station = self.other_station();
        let all = &self.sequences.all;
        let family = all[self.station].batches[self.place].family;
        let near = self.place_near(station);
        let is_kin = |&place: &usize| {
            all[station].batches[place].family == family && (station, place) != (self.station, self.place)
        };
        let place = match self.random.random() {
            true => (near..all[station].batches.len()).take(REACH).find(is_kin),
            false => (0..near).rev().take(REACH).find(is_kin),
        };
        Some((station, place?))
    }

    fn members(&self, (station, place): Place) -> Members {
        self.sequences.all[station].batches[place].members.clone()
    }

    fn size(&self, members: &Members) -> Amount {
        members.iter().map(|&member| self.sequences.model.visits[member as usize].size).sum()
    }

    fn room(&self, station: usize) -> Option<Amount> {
        self.sequences.model.stations[station].machine.batch_size
    }

    /// Sorts by one of the things that members of a good batch have in common.
    fn sort(&mut self, members: &mut Members) {
        let visits = &self.sequences.model.visits;
        let key: fn(&Visit) -> Time = match self.below(3) {
            0 => |visit| visit.release,
            1 => |visit| visit.due.min(visit.date),
            _ => |visit| visit.ways[0].duration,
        };
        members.sort_unstable_by_key(|&member| key(&visits[member as usize]));
    }

    /// Adds a batch of these members for a station, unless there are none.
    #[inline]
    fn form(&mut self, station: usize, members: Members) -> Option<()> {
        if !members.is_empty() {
            self.change.add(Batch::new(
                &self.sequences.model.visits,
                &self.sequences.model.stations[station],
                members,
            )?);
        }
        Some(())
    }

    /// The batch gets the members `own`. A batch of the `others` takes the place of so many batches elsewhere.
    #[inline]
    fn share(&mut self, own: Members, (other, other_place): Place, replaced: usize, others: Members) -> Option<()> {
        let Scene { station, place, .. } = *self;
        let other_end = other_place + replaced;
        if other != station {
            self.form(station, own)?;
            self.change.replace(station, place..place + 1);
            self.form(other, others)?;
            self.change.replace(other, other_place..other_end);
        } else if other_place > place {
            self.form(station, own)?;
            self.change.keep(station, place + 1..other_place);
            self.form(station, others)?;
            self.change.replace(station, place..other_end);
        } else {
            self.form(station, others)?;
            self.change.keep(station, other_end..place);
            self.form(station, own)?;
            self.change.replace(station, other_place..place + 1);
        }
        Some(())
    }
}

/// A member goes to another batch, which gives members back until it has room.
pub fn exchange_members(scene: &mut Scene) -> Option<()> {
    let kin = scene.kin()?;
    let room = scene.room(kin.0)?;
    let mut own = scene.members((scene.station, scene.place));
    let mut others = scene.members(kin);
    let leaving = own.swap_remove(scene.below(own.len()));
    let size = scene.sequences.model.visits[leaving as usize].size;
    let mut swaps_anyway = scene.random.random_ratio(1, 4);
    while !others.is_empty() && (std::mem::take(&mut swaps_anyway) || scene.size(&others) + size > room) {
        own.push(others.swap_remove(scene.below(others.len())));
    }
    others.push(leaving);
    scene.share(own, kin, 1, others)
}

/// Two batches share out their members anew. One may get them all.
pub fn repack(scene: &mut Scene) -> Option<()> {
    let kin = scene.kin()?;
    let mut members = scene.members((scene.station, scene.place));
    members.extend_from_slice(&scene.sequences.all[kin.0].batches[kin.1].members);
    scene.sort(&mut members);
    if scene.random.random() {
        members.reverse();
    }
    let mut room = scene.room(scene.station)?;
    let most = if scene.random.random() { members.len() } else { 1 + scene.below(members.len()) };
    let mut own = Members::new();
    let mut others = Members::new();
    for member in members {
        let size = scene.sequences.model.visits[member as usize].size;
        if size <= room && own.len() < most {
            room -= size;
            own.push(member);
        } else {
            others.push(member);
        }
    }
    scene.share(own, kin, 1, others)
}

/// Some members leave for a new batch nearby.
pub fn split(scene: &mut Scene) -> Option<()> {
    let mut own = Some(scene.members((scene.station, scene.place))).filter(|members| members.len() > 1)?;
    let leaving = if scene.random.random() {
        Members::from_slice(&[own.swap_remove(scene.below(own.len()))])
    } else {
        scene.sort(&mut own);
        let cut = 1 + scene.below(own.len() - 1);
        if scene.random.random() { own.drain(cut..).collect() } else { own.drain(..cut).collect() }
    };
    let station = scene.other_station();
    let place = scene.place_near(station);
    scene.share(own, (station, place), 0, leaving)
}
