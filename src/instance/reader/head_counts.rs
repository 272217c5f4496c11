//! Turns downtime and overtime of so many units of a crew into periods of single units.
//!
//! Units fill the shifts in the order of their numbers: whenever one is open, so are all before it. With one unit
//! fewer, each unit therefore keeps the usual hours of the next, and with one more those of the one before.

use std::collections::BTreeMap;

use crate::model::{Calendar, Time, complement};

/// From `start` to `end`, so many more units are open than usual, or fewer if the number is negative.
#[derive(Clone, Copy)]
pub struct HeadCountChange {
    pub start: Time,
    pub end: Time,
    pub units: isize,
}

/// The same changes, added up where they overlap, in order.
pub fn summed(changes: &[HeadCountChange]) -> Vec<HeadCountChange> {
    let mut steps: BTreeMap<Time, isize> = BTreeMap::new();
    for change in changes {
        *steps.entry(change.start).or_default() += change.units;
        *steps.entry(change.end).or_default() -= change.units;
    }
    let mut units = 0;
    let stretches = steps.iter().zip(steps.keys().skip(1)).map(|((&start, step), &end)| {
        units += step;
        HeadCountChange { start, end, units }
    });
    stretches.filter(|change| change.units != 0).collect()
}

#[derive(Default)]
pub struct UnitPeriods {
    pub downtime: Vec<(Time, Time)>,
    pub overtime: Vec<(Time, Time)>,
    /// How many changes and gaps were looked at.
    pub effort: usize,
}

/// The periods that the changes give one unit. `usual` has each unit's calendar without them. The periods are
/// incomplete if their effort reaches `most_effort`.
pub fn periods_of(unit: usize, usual: &[&Calendar], changes: &[HeadCountChange], most_effort: usize) -> UnitPeriods {
    let mut periods = UnitPeriods { effort: changes.len(), ..UnitPeriods::default() };
    for &HeadCountChange { start, end, units } in changes {
        let followed = unit.checked_add_signed(-units).and_then(|other| usual.get(other));
        let own = if units < 0 { &mut periods.downtime } else { &mut periods.overtime };
        match followed {
            None => own.push((start, end)),
            Some(&calendar) if std::ptr::eq(calendar, usual[unit]) => {}
            Some(calendar) => {
                let gaps = calendar.gaps_after(start).take_while(|gap| gap.start < end);
                let room = most_effort.saturating_sub(periods.effort);
                let closed: Vec<_> = gaps.take(room).map(|gap| (gap.start.max(start), gap.end.min(end))).collect();
                periods.effort += closed.len();
                own.extend(if units < 0 { closed } else { complement([closed, vec![(0, start)]].concat(), end) });
            }
        }
    }
    periods
}
