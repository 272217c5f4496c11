//! Turns shifts, holidays, overtime and downtime into calendars.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use jiff::civil::{self, Weekday};

use super::shape::DAYS;
use super::times::Times;
use crate::formats::fault::shortened;
use crate::formats::{At, Faults};
use crate::model::{Calendar, Clock, Machine, Shift, Shop, Time, complement};

/// Shifts follow their zone's clock changes for this long. After that the last week repeats.
const WEEKS: Time = 522;
/// Where many calendars differ they are listed for fewer weeks, to keep to about so many gaps.
const PLANNED_GAPS: usize = 5_000_000;
const MOST_GAPS: usize = 2 * PLANNED_GAPS;
/// What walking a week's dates for a shift costs, in gaps. It keeps many patterns from taking long to read.
const GAPS_PER_SHIFT: usize = 2;
/// Plans seldom reach further, so only fewer weeks are worth a warning.
const AMPLE_WEEKS: Time = 104;

type Spans = Vec<(Time, Time)>;

/// What a machine or resource says of its hours.
pub struct Roster {
    /// Each with its head count, if it has one.
    shifts: Vec<(Shift, Option<usize>)>,
    overtime: Spans,
    downtime: Spans,
}

impl Roster {
    pub fn read(owner: &At, times: &Times, faults: &mut Faults) -> Self {
        let mut spans = |name| owner.field(name).items().filter_map(|at| read_span(&at, name, times, faults)).collect();
        let (downtime, overtime) = (spans("downtime"), spans("overtime"));
        let shift = |at: At| Some((read_shift(&at, faults)?, at.count("capacity").map(|count| count.max(1) as usize)));
        let shifts = owner.field("shifts").items().take(100).filter_map(shift).collect();
        if owner.value["shifts"].as_array().is_some_and(Vec::is_empty) {
            let detail = "With no shift it is never open. Add one, or remove `shifts` to keep it always open.";
            faults.add(&owner.field("shifts"), detail);
        } else if owner.has("shifts") && !times.has_clock {
            let detail = "Shifts need to know the day and hour of time 0. Add a `clock` to the instance.";
            faults.add(&owner.field("shifts"), detail);
        } else if !owner.has("shifts") && owner.field("overtime").items().len() > 0 {
            faults.warn("`overtime` has no effect on what has no `shifts`, and so is always open.");
        }
        Self { shifts, overtime, downtime }
    }

    pub fn largest_head_count(&self) -> Option<usize> {
        self.shifts.iter().filter_map(|shift| shift.1).max()
    }
}

/// All that a calendar is made from: its shifts, and its two lists of exceptions.
type Terms = (Option<Vec<Shift>>, Spans, Spans);

/// Units with the same hours share one calendar.
#[derive(Default)]
pub struct Calendars {
    made: HashMap<Terms, Arc<Calendar>>,
    /// For a set of shifts and a horizon, when they are worked.
    worked: HashMap<(Vec<Shift>, Time), Spans>,
    holidays: Vec<civil::Date>,
    gaps: usize,
    weeks: Time,
}

impl Calendars {
    pub fn new(instance: &At, faults: &mut Faults) -> Self {
        let date = |at: At| {
            let text = at.value.as_str()?;
            let detail = || format!("A holiday must be a date such as 2027-05-01, not {:?}.", shortened(text));
            civil::Date::strptime("%Y-%m-%d", text).inspect_err(|_| faults.add(&at, detail())).ok()
        };
        let mut holidays: Vec<_> = instance.field("holidays").items().filter_map(date).collect();
        holidays.sort_unstable();
        Self { holidays, weeks: affordable_weeks(instance), ..Self::default() }
    }

    pub fn has_any(&self) -> bool {
        !self.made.is_empty()
    }

    pub fn warn_of_the_unheeded(&self, instance: &At, faults: &mut Faults) {
        if self.worked.is_empty() && !self.holidays.is_empty() {
            faults.warn(
                "`holidays` have no effect, since nothing has `shifts`. Use `downtime` to close what is always open.",
            );
        } else if !self.worked.is_empty() && instance.value["clock"]["time_zone"].is_null() {
            faults.warn(
                "The clock has no `time_zone`, so shifts keep the offset of its start and ignore daylight saving time.",
            );
        } else if !self.worked.is_empty() && self.weeks < AMPLE_WEEKS {
            faults.warn(format!(
                "So many calendars differ that shifts only follow changes of the clock for {} weeks from its start. \
                 Give more machines and resources the same shifts and downtime.",
                self.weeks
            ));
        }
    }

    /// Of each of so many units. Unit k works the shifts that have more than k.
    pub fn of_units(
        &mut self,
        owner: &At,
        roster: &Roster,
        count: usize,
        times: &Times,
        faults: &mut Faults,
    ) -> Vec<Option<Arc<Calendar>>> {
        let mut calendars: Vec<Option<Arc<Calendar>>> = Vec::with_capacity(count);
        for unit in 0..count {
            let is_like_last = unit > 0 && roster.shifts.iter().all(|shift| shift.1 != Some(unit));
            let calendar = if is_like_last {
                calendars[unit - 1].clone()
            } else {
                self.of_unit(owner, roster, unit, times, faults)
            };
            calendars.push(calendar);
        }
        calendars
    }

    fn of_unit(
        &mut self,
        owner: &At,
        roster: &Roster,
        unit: usize,
        times: &Times,
        faults: &mut Faults,
    ) -> Option<Arc<Calendar>> {
        if (roster.downtime.is_empty() && roster.shifts.is_empty()) || self.gaps > MOST_GAPS {
            return None;
        }
        let own =
            roster.shifts.iter().filter(|shift| shift.1.is_none_or(|count| unit < count)).map(|shift| shift.0.clone());
        let key =
            ((!roster.shifts.is_empty()).then(|| own.collect()), roster.overtime.clone(), roster.downtime.clone());
        if let Some(calendar) = self.made.get(&key) {
            return Some(Arc::clone(calendar));
        }
        let calendar = match times.clock.as_ref().zip(key.0.as_ref()) {
            None => Calendar::new(roster.downtime.clone()),
            Some((clock, shifts)) => self.weekly(clock, shifts, roster).or_else(|| {
                let detail = "Its shifts would have to be known for over 100 years, or beyond the year 9999. End its \
                              downtime, overtime and holidays sooner, or move the clock.";
                faults.add(owner, detail);
                None
            })?,
        };
        self.gaps += calendar.listed_gaps().len();
        if self.gaps > MOST_GAPS {
            let detail = format!(
                "The calendars have more than the limit of {MOST_GAPS} closed stretches. Give more machines and \
                 resources the same shifts and downtime, or end their downtime and holidays sooner."
            );
            faults.add(owner, detail);
        }
        Some(Arc::clone(self.made.entry(key).or_insert(Arc::new(calendar))))
    }

    fn weekly(&mut self, clock: &Clock, shifts: &[Shift], roster: &Roster) -> Option<Calendar> {
        let midnight = |date: &civil::Date| clock.zone.to_timestamp(date.to_datetime(civil::Time::midnight())).ok();
        let last_holiday =
            self.holidays.last().map_or(Some(0), |date| Some(clock.time(midnight(date)?) + clock.week() / 2))?;
        let regular_from =
            roster.downtime.iter().chain(&roster.overtime).map(|span| span.1).fold(last_holiday.max(0), Time::max);
        let weeks = (regular_from / clock.week() + 3).max(self.weeks);
        clock.zoned((weeks + 1) * clock.week()).filter(|_| weeks <= 10 * WEEKS)?;
        let horizon = weeks * clock.week();
        let worked = self.worked.entry((shifts.to_vec(), horizon)).or_insert_with(|| {
            self.gaps += GAPS_PER_SHIFT * shifts.len() * weeks as usize;
            clock.on_shift(shifts, &self.holidays, horizon)
        });
        let off = complement([&worked[..], &roster.overtime].concat(), horizon);
        Some(Calendar::recurring([&roster.downtime[..], &off].concat(), horizon, clock.week(), regular_from))
    }
}

fn affordable_weeks(instance: &At) -> Time {
    let (mut seen, mut gaps_a_week) = (HashSet::new(), 1);
    let lists = ["machines", "resources"].map(|name| instance.value[name].as_array());
    for owner in lists.into_iter().flatten().flatten() {
        let shifts = owner["shifts"].as_array().map_or(&[][..], Vec::as_slice);
        if seen.insert((shifts, &owner["downtime"], &owner["overtime"])) {
            let head_counts: HashSet<_> = shifts.iter().map(|shift| &shift["capacity"]).collect();
            let gaps = shifts.iter().map(|shift| shift["days"].as_array().map_or(0, Vec::len) + GAPS_PER_SHIFT);
            gaps_a_week += head_counts.len() * gaps.sum::<usize>();
        }
    }
    ((PLANNED_GAPS / gaps_a_week) as Time).min(WEEKS)
}

fn read_span(at: &At, kind: &str, times: &Times, faults: &mut Faults) -> Option<(Time, Time)> {
    let [start, end] = ["start", "end"].map(|name| times.any_point(&at.field(name), faults));
    let (start, end) = (start?, end?);
    if end < start {
        faults.add(&at.field("end"), format!("The {kind} ends before it starts. Swap or correct `start` and `end`."));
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
    let clock = shop
        .clock
        .as_ref()
        .filter(|_| machine.calendar.as_ref().is_some_and(|calendar| calendar.period().is_some()))?;
    Some(machine.open_time(0, 10 * WEEKS * clock.week()))
}

/// Refuses a machine whose shifts are too short for its work ever to be done.
pub fn check_capacity(shop: &Shop, instance: &At, faults: &mut Faults) {
    let mut loads = vec![0; shop.machines.len()];
    let setups: Vec<Time> = shop.machines.iter().map(|machine| machine.longest_setup()).collect();
    shop.modes.iter().for_each(|mode| loads[mode.machine] += mode.duration + mode.setup + setups[mode.machine]);
    for ((machine, load), at) in shop.machines.iter().zip(loads).zip(instance.field("machines").items()) {
        if capacity(shop, machine)
            .is_some_and(|capacity| load / (1 + machine.more_units.len() as Time) > capacity && !machine.is_unlimited)
        {
            faults.add(
                &at.field("shifts"),
                "It is never open for long enough: its work would take over 100 years. Check its shifts and the \
                 clock's unit.",
            );
        }
    }
}
