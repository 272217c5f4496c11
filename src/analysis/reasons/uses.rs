//! When each unit is in use, and what it does while a job waits for it.

use std::ops::{Add, Range};

use crate::model::{Batch, During, ResourceUse, Shop, ShopKind, Time, Unit, UnitId};

#[derive(Clone, Copy)]
pub struct Use {
    pub from: Time,
    pub to: Time,
    pub batch: usize,
    /// The latest end among this use and those before it.
    pub free: Time,
    /// The open time up to `free` in which the unit is in use.
    busy: Time,
}

/// A wait's length, divided by what the machine or the person is doing meanwhile.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shares {
    /// The time that more capacity, shorter setups, earlier material or another order could save.
    pub contended: Time,
    pub downtime: Time,
    pub off_shift: Time,
    /// It is open and does nothing, since work that comes first has not arrived.
    pub idle: Time,
}

impl Shares {
    pub fn total(self) -> Time {
        self.contended + self.idle + self.closed()
    }

    pub fn closed(self) -> Time {
        self.downtime + self.off_shift
    }

    /// The part that a planner could do something about.
    pub fn avoidable(self) -> Time {
        self.contended + self.downtime
    }
}

impl Add for Shares {
    type Output = Self;

    /// The waits of very many jobs together may not fit, so the sums stop at a quarter of the largest time.
    fn add(self, other: Self) -> Self {
        let sum = |a: Time, b: Time| (a + b).min(Time::MAX / 4);
        Self {
            contended: sum(self.contended, other.contended),
            downtime: sum(self.downtime, other.downtime),
            off_shift: sum(self.off_shift, other.off_shift),
            idle: sum(self.idle, other.idle),
        }
    }
}

/// The uses of each unit, in order of time.
pub struct Uses<'a> {
    shop: &'a Shop,
    of_units: Vec<Vec<Use>>,
}

impl<'a> Uses<'a> {
    pub fn new(shop: &'a Shop, batches: &[Batch]) -> Self {
        let mut of_units = vec![Vec::new(); shop.units.len()];
        for (index, batch) in batches.iter().enumerate() {
            let first = batch.first();
            let queues =
                !shop.machines[first.machine].is_unlimited && (!first.is_skipped() || shop.kind == ShopKind::Flow);
            let machine = queues.then(|| ResourceUse { unit: first.unit(shop), during: During::Both });
            for resource_use in batch.held.iter().copied().chain(machine) {
                let (from, to) = batch.span_of(shop, resource_use.during);
                of_units[resource_use.unit].push(Use { from, to, batch: index, free: to, busy: 0 });
            }
        }
        for (unit, uses) in shop.units.iter().zip(&mut of_units) {
            uses.sort_by_key(|it| (it.from, it.to, it.batch));
            let mut free = 0;
            let mut busy = 0;
            for own in uses {
                busy += open_time(unit, own.from.max(free)..own.to.max(free));
                free = free.max(own.to);
                *own = Use { free, busy, ..*own };
            }
        }
        Self { shop, of_units }
    }

    pub fn of(&self, unit: UnitId) -> &[Use] {
        &self.of_units[unit]
    }

    pub fn shares(&self, unit_id: UnitId, time: Range<Time>) -> Shares {
        let unit = &self.shop.units[unit_id];
        let uses = self.of(unit_id);
        let busy_until = |time: Time| {
            let begun = uses[..uses.partition_point(|it| it.from < time)].last();
            begun.map_or(0, |last| last.busy - open_time(unit, time.min(last.free)..last.free))
        };
        let length = time.end - time.start;
        let open = open_time(unit, time.clone());
        let busy = busy_until(time.end) - busy_until(time.start);
        let downtime = unit.calendar.as_ref().and_then(|calendar| calendar.downtime());
        let downtime = downtime.map_or(0, |it| length - (it.open_until(time.end) - it.open_until(time.start)));
        Shares { contended: busy, downtime, off_shift: length - open - downtime, idle: open - busy }
    }
}

fn open_time(unit: &Unit, time: Range<Time>) -> Time {
    unit.open_until(time.end) - unit.open_until(time.start)
}
