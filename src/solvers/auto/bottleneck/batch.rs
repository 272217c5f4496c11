//! Visits that run together, with all that their timing and their cost need in one place. On most machines a batch has
//! one member.

use smallvec::SmallVec;

use super::model::{NO_DATE, Station, Visit};
use crate::model::{Amount, Family, Time};

pub type Members = SmallVec<[u32; 8]>;

#[derive(Clone)]
pub struct Batch {
    pub family: Family,
    pub is_whole: bool,
    pub duration: Time,
    pub setup: Time,
    pub release: Time,
    pub deadline: Time,
    pub date: Time,
    rate: f64,
    /// Up to the first due date no member is late, and beyond the last all are. The cost of lateness is then
    /// `late_base`, and `late_rate` for each tick beyond the last.
    first_due: Time,
    last_due: Time,
    late_rate: f64,
    late_base: f64,
    pub members: Members,
}

impl Batch {
    /// Returns `None` if the members cannot run together on the station. They must be of one family.
    #[inline]
    pub fn new(visits: &[Visit], station: &Station, members: Members) -> Option<Self> {
        let first = &visits[members[0] as usize];
        let mut batch = Self {
            family: first.family,
            is_whole: false,
            duration: 0,
            setup: 0,
            release: 0,
            deadline: NO_DATE,
            date: NO_DATE,
            rate: 0.0,
            first_due: NO_DATE,
            last_due: Time::MIN,
            late_rate: 0.0,
            late_base: 0.0,
            members,
        };
        let mut size: Amount = 0;
        let all = || batch.members.iter().map(|&member| &visits[member as usize]);
        for visit in all() {
            let way = visit.way_on(station.machine_id)?;
            size += visit.size;
            batch.is_whole |= way.is_whole;
            batch.duration = batch.duration.max(way.duration);
            batch.setup = batch.setup.max(way.setup);
            batch.release = batch.release.max(visit.release);
            batch.deadline = batch.deadline.min(visit.deadline);
            batch.date = batch.date.min(visit.date);
            batch.rate += visit.rate;
            batch.first_due = batch.first_due.min(visit.due);
            batch.last_due = batch.last_due.max(visit.due);
            batch.late_rate += visit.late_rate;
        }
        batch.late_base = all().map(|visit| visit.fine + visit.late_rate * (batch.last_due - visit.due) as f64).sum();
        if batch.late_rate + batch.late_base == 0.0 {
            batch.first_due = NO_DATE;
        }
        (batch.members.len() == 1 || station.machine.batch_size.is_some_and(|room| size <= room)).then_some(batch)
    }

    /// What the members cost if they end at `end`, and what each further tick would add.
    #[inline(always)]
    pub fn cost(&self, visits: &[Visit], end: Time, origin: Time) -> (f64, f64) {
        let flow = self.rate * (end - origin) as f64;
        if end <= self.first_due {
            (flow, self.rate)
        } else if end > self.last_due {
            (flow + self.late_base + self.late_rate * (end - self.last_due) as f64, self.rate + self.late_rate)
        } else {
            let late = self.members.iter().map(|&member| &visits[member as usize]).filter(|visit| end > visit.due);
            late.fold((flow, self.rate), |(cost, slope), visit| {
                (cost + visit.fine + visit.late_rate * (end - visit.due) as f64, slope + visit.late_rate)
            })
        }
    }
}
