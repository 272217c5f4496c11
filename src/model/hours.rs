//! The time in which several calendars are all open: a machine's, and those of the people and tools that an operation
//! needs. The calendars are read side by side, since a table for every combination would be larger than the shop.

use super::{Calendar, Time};

/// The calendars that must all be open. An empty list is always open.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hours<'a>(pub &'a [&'a Calendar]);

impl Hours<'_> {
    /// Work that would stretch over more weeks of shifts than this counts as impossible.
    const MOST_PERIODS: Time = 5220;

    /// Start and end of `work` that may begin at `from`. It pauses while closed, unless it must stay `whole`. `None` if
    /// the hours never allow it.
    #[inline(always)]
    pub fn run(self, from: Time, work: Time, whole: bool) -> Option<(Time, Time)> {
        match self.0 {
            [] => Some((from, from + work)),
            _ if work == 0 => Some((from, from)),
            [only] if !whole && only.reopens() => Some(only.run(from, work)),
            _ => self.run_through_openings(from, work, whole),
        }
    }

    fn run_through_openings(self, from: Time, work: Time, whole: bool) -> Option<(Time, Time)> {
        let mut start = None;
        let mut left = work;
        let mut time = from;
        loop {
            // Work that must stay whole makes no progress in a period that is too short, so its wait counts from
            // `from`.
            let (opens, closes) = self.opening(time, if whole { from } else { time })?;
            if left <= closes - opens {
                return Some((start.unwrap_or(opens), opens + left));
            }
            if !whole {
                start.get_or_insert(opens);
                left -= closes - opens;
                if self.period().is_some_and(|period| closes - from > Self::MOST_PERIODS * period) {
                    return None;
                }
            }
            time = closes;
        }
    }

    fn period(self) -> Option<Time> {
        self.0.iter().find_map(|calendar| calendar.period())
    }

    /// The first open stretch from `time` on. The search gives up two periods after `waiting_since` once all calendars
    /// only repeat themselves, since later periods offer nothing new.
    #[inline]
    fn opening(self, mut time: Time, waiting_since: Time) -> Option<(Time, Time)> {
        loop {
            let before = time;
            let mut closes = Time::MAX;
            for gap in self.0.iter().filter_map(|calendar| calendar.gaps_after(before).next()) {
                if gap.start <= before { time = time.max(gap.end) } else { closes = closes.min(gap.start) }
            }
            if let Some(period) = self.period().filter(|period| time - waiting_since > 2 * period)
                && self.0.iter().all(|calendar| before > calendar.regular_from().max(waiting_since) + 2 * period)
            {
                return None;
            }
            if time == before {
                return Some((time, closes));
            }
        }
    }

    /// The open stretches from `time` on, in order. The last may end at `Time::MAX`.
    pub fn openings(self, time: Time) -> impl Iterator<Item = (Time, Time)> {
        let next = move |&(_, closes): &(Time, Time)| (closes < Time::MAX).then(|| self.opening(closes, closes))?;
        std::iter::successors(self.opening(time, time), next)
    }

    /// The start of the open stretch that `time` lies in.
    pub fn opening_before(self, time: Time) -> Time {
        let gaps = self.0.iter().filter_map(|calendar| calendar.gap_before(time + 1));
        gaps.map(|gap| gap.end.min(time)).max().unwrap_or(0)
    }

    pub fn open_time(self, from: Time, to: Time) -> Time {
        match self.0 {
            [] => to - from,
            [only] => only.open_until(to) - only.open_until(from),
            _ => self.openings(from).take_while(|open| open.0 < to).map(|(opens, closes)| closes.min(to) - opens).sum(),
        }
    }

    /// The latest start, not before 0, that has `work` done by `end`.
    #[inline]
    pub fn latest_start(self, end: Time, work: Time, whole: bool) -> Time {
        if self.0.is_empty() || work == 0 {
            return (end - work).max(0);
        }
        let mut time = end;
        let mut left = work;
        while time > 0 {
            let before = time;
            let mut opens = 0;
            for gap in self.0.iter().filter_map(|calendar| calendar.gap_before(before)) {
                if gap.end >= before { time = time.min(gap.start) } else { opens = opens.max(gap.end) }
            }
            if time == before {
                if left <= time - opens {
                    return time - left;
                }
                left -= if whole { 0 } else { time - opens };
                time = opens;
            }
        }
        0
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn agree_with_counting_ticks(
            drawn in prop::collection::vec((prop::collection::vec((0..45i64, 1..14i64), 0..5), any::<bool>()), 1..4),
            from in 0..150i64,
            work in 1..20i64,
            whole: bool,
        ) {
            let is_open = |tick: &Time| {
                drawn.iter().all(|(spans, recurs)| {
                    let tick = if *recurs && *tick >= 50 { 30 + (tick - 50) % 20 } else { *tick };
                    !spans.iter().any(|&(start, length)| (start..start + length).contains(&tick))
                })
            };
            let calendars: Vec<Calendar> = drawn
                .iter()
                .map(|(spans, recurs)| {
                    let spans = spans.iter().map(|&(start, length)| (start, start + length)).collect();
                    if *recurs { Calendar::recurring(spans, 50, 20, 30) } else { Calendar::new(spans) }
                })
                .collect();
            let calendars: Vec<&Calendar> = calendars.iter().collect();
            let hours = Hours(&calendars);
            let fits = |ticks: &&[Time]| !whole || ticks[0].abs_diff(ticks[ticks.len() - 1]) < work as u64;

            let ahead: Vec<Time> = (from..800).filter(is_open).collect();
            let first = ahead.windows(work as usize).find(fits);
            prop_assert_eq!(hours.run(from, work, whole), first.map(|ticks| (ticks[0], ticks[ticks.len() - 1] + 1)));
            let behind: Vec<Time> = (0..from).rev().filter(is_open).collect();
            let last = behind.windows(work as usize).find(fits);
            prop_assert_eq!(hours.latest_start(from, work, whole), last.map_or(0, |ticks| ticks[ticks.len() - 1]));
            prop_assert_eq!(hours.open_time(0, from), behind.len() as Time);
        }
    }
}
