//! Calendars that remember the open stretch which they were last asked about. Work is timed in order, so the next
//! question is mostly about the same stretch.

use std::cell::Cell;
use std::sync::Arc;

use crate::model::{Calendar, Calendars, Hours, Time};

/// The end of work that fits nowhere. It is far beyond any real time, and safe to add to.
const NEVER: Time = 1 << 58;

pub struct Openings<'a> {
    calendars: Calendars<'a>,
    last: Cell<(Time, Time)>,
}

impl<'a> Openings<'a> {
    pub fn new(calendars: Calendars<'a>) -> Self {
        Self { last: Cell::new(if calendars.is_empty() { (Time::MIN, Time::MAX) } else { (0, 0) }), calendars }
    }

    pub fn of(calendars: &'a [Arc<Calendar>]) -> Self {
        Self::new(calendars.iter().map(|calendar| &**calendar).collect())
    }

    /// The open time from one moment to another; negative if `to` comes first.
    #[inline(always)]
    pub fn between(&self, from: Time, to: Time) -> Time {
        let first = from.min(to);
        let last = from.max(to);
        if self.holds(first, last) || last >= NEVER {
            to - from
        } else {
            (to - from).signum() * Hours(&self.calendars).open_time(first, last)
        }
    }

    /// The first moment from `time` on at which work can begin.
    #[inline(always)]
    pub fn start(&self, time: Time) -> Time {
        self.end(time, 1, false) - 1
    }

    #[inline(always)]
    fn holds(&self, start: Time, end: Time) -> bool {
        let (opens, closes) = self.last.get();
        (opens <= start) & (end <= closes)
    }

    fn remember(&self, open_at: Time) {
        let opens = self.calendars.iter().filter_map(|it| it.gap_before(open_at)).map(|gap| gap.end).max();
        let closes = self.calendars.iter().filter_map(|it| it.gaps_after(open_at).next()).map(|gap| gap.start).min();
        self.last.set((opens.unwrap_or(0), closes.unwrap_or(Time::MAX)));
    }

    #[inline(always)]
    pub fn end(&self, from: Time, work: Time, whole: bool) -> Time {
        if self.holds(from, from + work) { from + work } else { self.look_up_end(from, work, whole) }
    }

    #[inline(never)]
    fn look_up_end(&self, from: Time, work: Time, whole: bool) -> Time {
        if let [calendar] = self.calendars[..]
            && calendar.reopens()
            && !whole
            && work > 0
            && from < NEVER
        {
            let next = calendar.gaps_after(from).next().map_or(Time::MAX, |gap| gap.start);
            if from + work > next {
                return calendar.run(from, work).1;
            }
            self.last.set((calendar.gap_before(from).map_or(0, |gap| gap.end), next));
            return from + work;
        }
        let Some((_, end)) = Hours(&self.calendars).run(from, work, whole).filter(|_| from < NEVER) else {
            return NEVER;
        };
        if end == from + work && work > 0 {
            self.remember(from);
        }
        end
    }

    /// The latest start that ends the work by `end`. If there is not enough time, it is negative by the amount that is
    /// missing.
    #[inline(always)]
    pub fn latest_start(&self, end: Time, work: Time, whole: bool) -> Time {
        if self.holds(end - work, end) { end - work } else { self.look_up_start(end, work, whole) }
    }

    #[inline(never)]
    fn look_up_start(&self, end: Time, work: Time, whole: bool) -> Time {
        let hours = Hours(&self.calendars);
        match hours.latest_start(end, work, whole) {
            0 => end.min(0) + (hours.open_time(0, end.max(0)) - work).min(0),
            start => {
                if start == end - work && work > 0 {
                    self.remember(start);
                }
                start
            }
        }
    }
}
