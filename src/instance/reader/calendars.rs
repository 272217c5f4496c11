//! Turns shifts, holidays, overtime and downtime into calendars.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use jiff::civil::{self, Weekday};

use super::head_counts::{self, HeadCountChange};
use crate::instance::shape::MOST_SHIFTS;
use crate::instance::times::Times;
use crate::instance::{Day, HoursSpec, Instance, PeriodKind, PeriodSpec, ShiftSpec};
use crate::json::{At, Choice, Count, Faults, Typed, WarningCode, entries, field, shortened};
use crate::model::{Calendar, Clock, Machine, Shift, Shop, Time, complement};

/// Shifts follow their zone's clock changes for this long. After that the last week repeats.
const WEEKS: Time = 522;
/// Where many calendars differ they are listed for fewer weeks, to keep to about so many gaps.
const PLANNED_GAPS: usize = 5_000_000;
const MOST_GAPS: usize = 2 * PLANNED_GAPS;
/// The effort of listing one shift's dates for a week, counted in gaps. It keeps many patterns from taking long to
/// read.
const GAPS_PER_SHIFT: usize = 2;
/// Plans seldom reach further than this, so only fewer weeks are worth a warning.
const AMPLE_WEEKS: Time = 104;

type Spans = Vec<(Time, Time)>;

/// What a machine or resource says of its hours.
pub struct Roster {
    /// Each shift with its head count, if it has one.
    shifts: Vec<(Shift, Option<usize>)>,
    overtime: Spans,
    downtime: Spans,
    /// What the periods with an `amount` do together. They are not among those above.
    head_count_changes: Vec<HeadCountChange>,
}

impl Roster {
    pub fn read(hours: &At<HoursSpec>, times: &Times, faults: &mut Faults) -> Self {
        let mut with_amounts = Vec::new();
        let mut read_period = |at: At<PeriodSpec>, kind: PeriodKind| {
            let (start, end) = times.period(&at, kind, faults).filter(|&(start, end)| end > start.max(0))?;
            let Some(amount) = Count::of(at.amount) else { return Some((start, end)) };
            let units = if kind == PeriodKind::Overtime { amount as isize } else { -(amount as isize) };
            with_amounts.push(HeadCountChange { start: start.max(0), end, units });
            None
        };
        let downtime = entries!(hours.downtime).filter_map(|at| read_period(at, PeriodKind::Downtime)).collect();
        let overtime = entries!(hours.overtime).filter_map(|at| read_period(at, PeriodKind::Overtime)).collect();
        let shift = |at: At<ShiftSpec>| Some((read_shift(&at, faults)?, Count::of(at.capacity).map(|it| it.max(1))));
        let shifts = entries!(hours.shifts).take(MOST_SHIFTS).filter_map(shift).collect();
        let has_shifts = field!(hours.shifts).is_given(faults);
        if hours.shifts.as_ref().is_some_and(Vec::is_empty) {
            let detail = "With no shift it is never open. Add one, or remove `shifts` to keep it always open.";
            faults.add(&field!(hours.shifts), detail);
        } else if has_shifts && !times.has_clock {
            let detail = "Shifts need to know the day and hour of time 0. Add a `clock` to the instance.";
            faults.add(&field!(hours.shifts), detail);
        } else if !has_shifts && !hours.overtime.is_empty() {
            let message = "`overtime` has no effect on what has no `shifts`, and so is always open.";
            faults.warn_at(hours, WarningCode::FieldHasNoEffect, message);
        }
        with_amounts.retain(|change| has_shifts || change.units < 0);
        Self { shifts, overtime, downtime, head_count_changes: head_counts::summed(&with_amounts) }
    }

    pub fn changes_head_count(&self) -> bool {
        !self.head_count_changes.is_empty()
    }

    /// The terms of one unit, without the changes of the head count.
    fn terms_of(&self, unit: usize) -> Terms {
        let own = self.shifts.iter().filter(|shift| shift.1.is_none_or(|count| unit < count));
        Terms {
            shifts: (!self.shifts.is_empty()).then(|| own.map(|shift| shift.0.clone()).collect()),
            overtime: self.overtime.clone(),
            downtime: self.downtime.clone(),
        }
    }

    pub fn largest_head_count(&self) -> Option<usize> {
        self.shifts.iter().filter_map(|&(_, head_count)| head_count).max()
    }
}

/// All that a unit's calendar is made from.
#[derive(PartialEq, Eq, Hash)]
struct Terms {
    /// `None` if its owner has no shifts at all. An empty list means that this unit works none of them.
    shifts: Option<Vec<Shift>>,
    overtime: Spans,
    downtime: Spans,
}

/// Units with the same hours share one calendar.
#[derive(Default)]
pub struct Calendars {
    made: HashMap<Terms, Arc<Calendar>>,
    /// The times at which a set of shifts is worked, up to a horizon.
    worked: HashMap<(Vec<Shift>, Time), Spans>,
    holidays: Vec<civil::Date>,
    gaps: usize,
    weeks: Time,
}

impl Calendars {
    pub fn new(instance: &At<Instance>, faults: &mut Faults) -> Self {
        let date = |at: At<String>| {
            let text = Some(at.value).filter(|text| !text.is_empty() || !faults.has_one_at(&at))?;
            let detail = || format!("A holiday must be a date such as 2027-05-01, not {:?}.", shortened(text));
            civil::Date::strptime("%Y-%m-%d", text).inspect_err(|_| faults.add(&at, detail())).ok()
        };
        let mut holidays: Vec<_> = entries!(instance.holidays).filter_map(date).collect();
        holidays.sort_unstable();
        Self { holidays, weeks: affordable_weeks(instance), ..Self::default() }
    }

    pub fn has_any(&self) -> bool {
        !self.made.is_empty()
    }

    pub fn warn_of_limits(&self, instance: &At<Instance>, faults: &mut Faults) {
        if self.worked.is_empty() && !self.holidays.is_empty() {
            faults.warn(
                WarningCode::FieldHasNoEffect,
                "`holidays` have no effect, since nothing has `shifts`. Use `downtime` to close what is always open.",
            );
        } else if !self.worked.is_empty() && instance.clock.as_ref().is_none_or(|clock| clock.time_zone.is_none()) {
            faults.warn(
                WarningCode::ClockChangesIgnored,
                "The clock has no `time_zone`, so shifts keep the offset of its start and ignore daylight saving time.",
            );
        } else if !self.worked.is_empty() && self.weeks < AMPLE_WEEKS {
            faults.warn(WarningCode::ClockChangesIgnored, format!(
                "So many calendars differ that shifts only follow changes of the clock for {} weeks from its start. \
                 Give more machines and resources the same shifts and downtime.",
                self.weeks
            ));
        }
    }

    /// The calendar of each of an owner's units. Unit k works the shifts whose head count is more than k.
    pub fn of_units(
        &mut self,
        owner: &At<HoursSpec>,
        roster: &Roster,
        count: usize,
        times: &Times,
        faults: &mut Faults,
    ) -> Vec<Option<Arc<Calendar>>> {
        if roster.downtime.is_empty() && roster.shifts.is_empty() && !roster.changes_head_count() {
            return vec![None; count];
        }
        let mut usual: Vec<Option<Arc<Calendar>>> = Vec::with_capacity(count);
        for unit in 0..count {
            let is_like_last = unit > 0 && roster.shifts.iter().all(|shift| shift.1 != Some(unit));
            let calendar = if is_like_last {
                usual[unit - 1].clone()
            } else {
                self.of_terms(owner, roster.terms_of(unit), times, faults)
            };
            usual.push(calendar);
        }
        let known: Option<Vec<&Calendar>> = usual.iter().map(Option::as_deref).collect();
        let Some(known) = known.filter(|_| roster.changes_head_count()) else { return usual };
        let of_unit = |unit: usize| {
            let room = MOST_GAPS.checked_sub(self.gaps)?;
            let own = head_counts::periods_of(unit, &known, &roster.head_count_changes, room + 1);
            let mut terms = roster.terms_of(unit);
            terms.downtime.extend(own.downtime);
            terms.overtime.extend(own.overtime);
            self.count_gaps(own.effort + terms.downtime.len() + terms.overtime.len(), owner, faults);
            self.of_terms(owner, terms, times, faults)
        };
        (0..count).map(of_unit).collect()
    }

    fn of_terms(
        &mut self,
        owner: &At<HoursSpec>,
        key: Terms,
        times: &Times,
        faults: &mut Faults,
    ) -> Option<Arc<Calendar>> {
        if self.gaps > MOST_GAPS {
            return None;
        }
        if let Some(calendar) = self.made.get(&key) {
            return Some(Arc::clone(calendar));
        }
        let calendar = match times.clock.as_ref().zip(key.shifts.as_ref()) {
            None => Calendar::new(key.downtime.clone()).with_downtime(&key.downtime, &[]),
            Some((clock, shifts)) => self.weekly(clock, shifts, &key).or_else(|| {
                let detail = "Its shifts would have to be known for over 100 years, or beyond the year 9999. End its \
                              downtime, overtime and holidays sooner, or move the clock.";
                faults.add(owner, detail);
                None
            })?,
        };
        self.count_gaps(calendar.listed_gaps().len(), owner, faults);
        Some(Arc::clone(self.made.entry(key).or_insert(Arc::new(calendar))))
    }

    fn count_gaps(&mut self, count: usize, owner: &At<HoursSpec>, faults: &mut Faults) {
        self.gaps += count;
        if self.gaps > MOST_GAPS {
            let detail = format!(
                "The calendars have more than the limit of {MOST_GAPS} closed stretches. Give more machines and \
                 resources the same shifts and downtime, or end their downtime and holidays sooner."
            );
            faults.add(owner, detail);
        }
    }

    fn weekly(&mut self, clock: &Clock, shifts: &[Shift], terms: &Terms) -> Option<Calendar> {
        let midnight = |date: &civil::Date| clock.zone.to_timestamp(date.to_datetime(civil::Time::midnight())).ok();
        let last_holiday =
            self.holidays.last().map_or(Some(0), |date| Some(clock.time(midnight(date)?) + clock.week() / 2))?;
        let regular_from =
            terms.downtime.iter().chain(&terms.overtime).map(|span| span.1).fold(last_holiday.max(0), Time::max);
        let weeks = (regular_from / clock.week() + 3).max(self.weeks);
        clock.zoned((weeks + 1) * clock.week()).filter(|_| weeks <= 10 * WEEKS)?;
        let horizon = weeks * clock.week();
        let worked = self.worked.entry((shifts.to_vec(), horizon)).or_insert_with(|| {
            self.gaps += GAPS_PER_SHIFT * shifts.len() * weeks as usize;
            clock.on_shift(shifts, &self.holidays, horizon)
        });
        let off = complement([&worked[..], &terms.overtime].concat(), horizon);
        let calendar = Calendar::recurring([&terms.downtime[..], &off].concat(), horizon, clock.week(), regular_from);
        Some(calendar.with_downtime(&terms.downtime, &off))
    }
}

/// For how many weeks the shifts of all distinct calendars can be listed within [`PLANNED_GAPS`].
fn affordable_weeks(instance: &Instance) -> Time {
    let machines = instance.listed_machines().iter().map(|machine| &machine.hours);
    let all = machines.chain(instance.resources.iter().map(|resource| &resource.hours));
    let mut seen = HashSet::new();
    let mut gaps_a_week = 1;
    for hours in all.filter(|hours| hours.shifts.is_some()) {
        // Its times are floats, which cannot be hashed, so its JSON stands for it.
        if seen.insert(hours.clone().into_json()) {
            let shifts = hours.shifts.iter().flatten();
            let head_counts: HashSet<_> = shifts.clone().map(|shift| Count::of(shift.capacity)).collect();
            gaps_a_week += head_counts.len() * shifts.map(|shift| shift.days.len() + GAPS_PER_SHIFT).sum::<usize>();
        }
    }
    ((PLANNED_GAPS / gaps_a_week) as Time).min(WEEKS)
}

fn read_shift(at: &At<ShiftSpec>, faults: &mut Faults) -> Option<Shift> {
    let weekday = |day: &Choice<Day>| Weekday::from_monday_zero_offset(day.known()? as i8).ok();
    let days = at.days.iter().take(7).filter_map(weekday).collect();
    let from = read_time_of_day(field!(at.from), faults);
    let ends_at_midnight = at.to.as_deref() == Some("24:00");
    let to = if ends_at_midnight { Some(civil::Time::midnight()) } else { read_time_of_day(field!(at.to), faults) };
    Some(Shift { days, from: from?, to: to? })
}

fn read_time_of_day(at: At<Option<String>>, faults: &mut Faults) -> Option<civil::Time> {
    let text = at.as_deref()?;
    let time = civil::Time::strptime("%H:%M", text).or_else(|_| civil::Time::strptime("%H:%M:%S", text));
    if time.is_err() {
        faults.add(&at, format!("{} must be a time of day such as 08:00, not {text:?}.", at.label()));
    }
    time.ok()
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
pub fn check_capacity(shop: &Shop, instance: &At<Instance>, faults: &mut Faults) {
    let mut workloads = vec![0; shop.machines.len()];
    let setups: Vec<Time> = shop.machines.iter().map(|machine| machine.longest_setup()).collect();
    shop.modes.iter().for_each(|mode| workloads[mode.machine] += mode.duration + mode.setup + setups[mode.machine]);
    for ((machine, workload), at) in shop.machines.iter().zip(workloads).zip(instance.machines()) {
        if capacity(shop, machine).is_some_and(|capacity| {
            workload / (1 + machine.more_units.len() as Time) > capacity && !machine.is_unlimited
        }) {
            faults.add(
                &at.child("shifts", &at.hours.shifts),
                "It is never open for long enough: its work would take over 100 years. Check its shifts and the \
                 clock's unit.",
            );
        }
    }
}
