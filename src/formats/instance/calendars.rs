//! Turns shifts and downtime into calendars.

use std::collections::HashMap;
use std::sync::Arc;

use jiff::civil::{self, Weekday};

use super::shape::DAYS;
use super::times::Times;
use crate::formats::{At, Faults};
use crate::model::{Calendar, Machine, Shift, Shop, Time};

/// Shifts follow their zone's clock changes for this long. After that the last week repeats.
const WEEKS: Time = 522;
const MOST_GAPS: usize = 5_000_000;

type Spans = Vec<(Time, Time)>;

/// Machines with the same shifts and downtime share one calendar.
#[derive(Default)]
pub struct Calendars {
    made: HashMap<(Vec<Shift>, Spans), Arc<Calendar>>,
    gaps: usize,
}

impl Calendars {
    pub fn has_shifts(&self) -> bool {
        self.made.keys().any(|(shifts, _)| !shifts.is_empty())
    }

    pub fn read(&mut self, machine: &At, times: &Times, faults: &mut Faults) -> Option<Arc<Calendar>> {
        let downtime: Spans =
            machine.field("downtime").items().filter_map(|at| read_downtime(&at, times, faults)).collect();
        let shifts: Vec<Shift> =
            machine.field("shifts").items().take(100).filter_map(|at| read_shift(&at, faults)).collect();
        if machine.value["shifts"].as_array().is_some_and(Vec::is_empty) {
            faults.add(
                &machine.field("shifts"),
                "With no shift it is never open. Add one, or remove `shifts` to keep it always open.",
            );
        } else if machine.has("shifts") && !times.has_clock {
            faults.add(
                &machine.field("shifts"),
                "Shifts need to know the day and hour of time 0. Add a `clock` to the instance.",
            );
        }
        if (downtime.is_empty() && shifts.is_empty()) || self.gaps > MOST_GAPS {
            return None;
        }
        let key = (shifts, downtime);
        if let Some(calendar) = self.made.get(&key) {
            return Some(Arc::clone(calendar));
        }

        let (shifts, downtime) = (&key.0, key.1.clone());
        let calendar = match times.clock.as_ref().filter(|_| !shifts.is_empty()) {
            None => Calendar::new(downtime),
            Some(clock) => {
                let weeks = (downtime.iter().map(|span| span.1).max().unwrap_or(0) / clock.week() + 3).max(WEEKS);
                if weeks > 10 * WEEKS || clock.zoned((weeks + 1) * clock.week()).is_none() {
                    faults.add(
                        machine,
                        "Its shifts would have to be known for over 100 years, or beyond the year 9999. End its \
                         downtime sooner, or move the clock.",
                    );
                    return None;
                }
                let horizon = weeks * clock.week();
                Calendar::recurring([downtime, clock.off_shift(shifts, horizon)].concat(), horizon, clock.week())
            }
        };
        self.gaps += calendar.listed_gaps().len() + 1000 * shifts.len();
        if self.gaps > MOST_GAPS {
            faults.add(
                machine,
                format!(
                    "The machines' calendars have more than the limit of {MOST_GAPS} closed stretches. Give more \
                     machines the same shifts and downtime."
                ),
            );
        }
        Some(Arc::clone(self.made.entry(key).or_insert(Arc::new(calendar))))
    }
}

fn read_downtime(at: &At, times: &Times, faults: &mut Faults) -> Option<(Time, Time)> {
    let [start, end] = ["start", "end"].map(|name| times.any_point(&at.field(name), faults));
    let (start, end) = (start?, end?);
    if end < start {
        faults.add(&at.field("end"), "The downtime ends before it starts. Swap or correct `start` and `end`.");
    }
    (end > start.max(0)).then_some((start, end))
}

fn read_shift(at: &At, faults: &mut Faults) -> Option<Shift> {
    let day = |day: At| Weekday::from_monday_zero_offset(DAYS.iter().position(|name| day.value == name)? as i8).ok();
    let days: Vec<Weekday> = at.field("days").items().take(7).filter_map(day).collect();
    let [from, to] = ["from", "to"].map(|name| {
        let text = at.text(name)?;
        let time = if name == "to" && text == "24:00" {
            Ok(civil::Time::midnight())
        } else {
            civil::Time::strptime("%H:%M", text)
        };
        time.or_else(|_| civil::Time::strptime("%H:%M:%S", text))
            .inspect_err(|_| {
                faults.add(&at.field(name), format!("`{name}` must be a time of day such as 08:00, not {text:?}."))
            })
            .ok()
    });
    Some(Shift { days, from: from?, to: to? })
}

/// The open time in a hundred years of a machine that has shifts.
pub fn capacity(shop: &Shop, machine: &Machine) -> Option<Time> {
    let clock = shop.clock.as_ref().filter(|_| machine.calendar.as_ref().is_some_and(|calendar| calendar.recurs()))?;
    Some(machine.open_time(0, 10 * WEEKS * clock.week()))
}

/// Refuses a machine whose shifts are too short for its work ever to be done.
pub fn check_capacity(shop: &Shop, instance: &At, faults: &mut Faults) {
    let mut loads = vec![0; shop.machines.len()];
    let setups: Vec<Time> = shop.machines.iter().map(|machine| machine.longest_setup()).collect();
    shop.modes.iter().for_each(|mode| loads[mode.machine] += mode.duration + setups[mode.machine]);
    for ((machine, load), at) in shop.machines.iter().zip(loads).zip(instance.field("machines").items()) {
        if capacity(shop, machine).is_some_and(|capacity| load > capacity) {
            faults.add(
                &at.field("shifts"),
                "It is never open for long enough: its work would take over 100 years. Check its shifts and the \
                 clock's unit.",
            );
        }
    }
}
