//! When a machine or a person is not available, and how work stretches over those gaps.

use super::Time;

/// A stretch of closed time, `start..end`.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub start: Time,
    pub end: Time,
    closed_before: Time,
}

/// The listed gaps from `first` on recur every `period`, without end.
#[derive(Clone, Copy, Debug)]
struct Recurrence {
    first: usize,
    period: Time,
    horizon: Time,
    closed: Time,
    /// From this time on, only the shifts close the calendar.
    regular_from: Time,
}

#[derive(Debug)]
pub struct Calendar {
    gaps: Vec<Gap>,
    recurrence: Option<Recurrence>,
    /// An index into the gaps. For each `1 << bucket_bits` ticks, it has the first gap that ends after those ticks
    /// begin.
    buckets: Vec<u32>,
    bucket_bits: u32,
    /// A calendar that is closed only where downtime takes away time that would be open. Explanations need it.
    downtime: Option<Box<Calendar>>,
}

impl Calendar {
    /// A calendar that is closed in the given spans, which may overlap, and open ever after.
    pub fn new(closed: Vec<(Time, Time)>) -> Self {
        Self::indexed(merged(closed))
    }

    /// As [`Calendar::new`] up to `horizon`; after it, the last `period` repeats. From `regular_from` on, all periods
    /// are alike but for changes of the clock.
    pub fn recurring(closed: Vec<(Time, Time)>, horizon: Time, period: Time, regular_from: Time) -> Self {
        let closed = merged(closed);
        let seam = horizon - period;
        let clipped = |from: Time, to: Time| {
            closed.iter().map(move |&(start, end)| (start.max(from), end.min(to))).filter(|(start, end)| start < end)
        };
        let first = clipped(0, seam).count();
        let closed = clipped(seam, horizon).map(|(start, end)| end - start).sum();
        let recurrence = (closed > 0).then_some(Recurrence { first, period, horizon, closed, regular_from });
        Self { recurrence, ..Self::indexed(clipped(0, seam).chain(clipped(seam, horizon)).collect()) }
    }

    /// The same calendar, but closed all the time before `time`.
    pub fn closed_until(&self, time: Time) -> Self {
        let spans = |until: Time| {
            let gaps = self.gaps_after(0).take_while(|gap| gap.start < until);
            gaps.map(|gap| (gap.start, gap.end)).chain([(0, time)]).collect()
        };
        let Some(Recurrence { period, horizon, regular_from, .. }) = self.recurrence else {
            return Self::new(spans(Time::MAX));
        };
        let horizon = horizon + period * ((time - horizon).div_euclid(period) + 2).max(0);
        Self::recurring(spans(horizon), horizon, period, regular_from.max(time))
    }

    /// Notes which of its closed time is due to `downtime`. It would be closed anyway when it is `off_shift`.
    pub fn with_downtime(self, downtime: &[(Time, Time)], off_shift: &[(Time, Time)]) -> Self {
        let Some(horizon) = downtime.iter().map(|&(_, end)| end).max() else { return self };
        let off_shift = off_shift.iter().copied().take_while(|&(start, _)| start < horizon);
        let otherwise = complement(downtime.to_vec(), horizon).into_iter().chain(off_shift).collect();
        Self { downtime: Some(Box::new(Self::new(complement(otherwise, horizon)))), ..self }
    }

    pub fn downtime(&self) -> Option<&Self> {
        self.downtime.as_deref()
    }

    fn indexed(spans: Vec<(Time, Time)>) -> Self {
        let mut closed = 0;
        let mut gaps = Vec::with_capacity(spans.len());
        for (start, end) in spans {
            gaps.push(Gap { start, end, closed_before: closed });
            closed += end - start;
        }
        let last = gaps.last().map_or(0, |gap| gap.end);
        let bucket_bits = (last / (2 * gaps.len() as Time + 1)).max(1).ilog2();
        let first_after = |bucket: Time| gaps.partition_point(|gap| gap.end <= bucket << bucket_bits) as u32;
        let buckets = (0..=(last >> bucket_bits) + 1).map(first_after).collect();
        Self { gaps, recurrence: None, buckets, bucket_bits, downtime: None }
    }

    #[inline]
    pub fn period(&self) -> Option<Time> {
        self.recurrence.map(|recurrence| recurrence.period)
    }

    /// The time from which the calendar only repeats itself.
    pub fn regular_from(&self) -> Time {
        self.recurrence.map_or(self.gaps.last().map_or(0, |last| last.end), |recurrence| recurrence.regular_from)
    }

    /// Whether it always opens again. That is false for a member of a crew who only ever works overtime.
    #[inline]
    pub fn reopens(&self) -> bool {
        self.recurrence.is_none_or(|recurrence| recurrence.closed < recurrence.period)
    }

    pub fn listed_gaps(&self) -> &[Gap] {
        &self.gaps
    }

    /// The gaps that end after `time`, in order. For a recurring calendar they never end.
    #[inline]
    pub fn gaps_after(&self, time: Time) -> impl Iterator<Item = Gap> {
        (self.first_ending_after(time.max(0))..).map_while(|index| self.gap(index))
    }

    /// The last gap that starts before `time`.
    #[inline]
    pub fn gap_before(&self, time: Time) -> Option<Gap> {
        let next = self.first_ending_after(time.max(0));
        self.gap(next).filter(|gap| gap.start < time).or_else(|| self.gap(next.checked_sub(1)?))
    }

    /// The start and end of `work` that may begin at `from`. The work pauses in gaps, and may end just as one begins.
    /// The calendar must [reopen](Calendar::reopens).
    #[inline]
    pub fn run(&self, from: Time, work: Time) -> (Time, Time) {
        let mut start = from;
        let mut end = from + work;
        for gap in self.gaps_after(from) {
            if gap.start <= start {
                start = gap.end;
                end = gap.end + work;
            } else if gap.start < end {
                end += gap.end - gap.start;
            } else {
                break;
            }
        }
        (start, end)
    }

    /// The open time from 0 to `time`.
    #[inline]
    pub fn open_until(&self, time: Time) -> Time {
        match (self.gaps_after(time).next(), self.gaps.last()) {
            (Some(gap), _) => time.min(gap.start) - gap.closed_before,
            (None, Some(last)) => time - last.closed_before - (last.end - last.start),
            (None, None) => time,
        }
    }

    #[inline]
    fn first_ending_after(&self, time: Time) -> usize {
        if let Some(recurrence) = self.recurrence.filter(|recurrence| time >= recurrence.horizon) {
            let periods = (time - recurrence.horizon) / recurrence.period + 1;
            let index = self.gaps.partition_point(|gap| gap.end <= time - periods * recurrence.period);
            return index + periods as usize * (self.gaps.len() - recurrence.first);
        }
        let bucket = (time >> self.bucket_bits) as usize;
        let Some(&[low, high]) = self.buckets.get(bucket..bucket + 2) else { return self.gaps.len() };
        low as usize + self.gaps[low as usize..high as usize].partition_point(|gap| gap.end <= time)
    }

    #[inline]
    fn gap(&self, index: usize) -> Option<Gap> {
        if let Some(&gap) = self.gaps.get(index) {
            return Some(gap);
        }
        let Recurrence { first, period, closed, .. } = self.recurrence?;
        let count = self.gaps.len() - first;
        let gap = self.gaps[first + (index - first) % count];
        let periods = ((index - first) / count) as Time;
        let shift = periods * period;
        Some(Gap {
            start: gap.start + shift,
            end: gap.end + shift,
            closed_before: gap.closed_before + periods * closed,
        })
    }
}

/// The time from 0 to `horizon` that none of the spans covers.
pub fn complement(spans: Vec<(Time, Time)>, horizon: Time) -> Vec<(Time, Time)> {
    let spans = merged(spans);
    let starts = std::iter::once(0).chain(spans.iter().map(|span| span.1));
    starts.zip(spans.iter().map(|span| span.0).chain([horizon])).filter(|(start, end)| start < end).collect()
}

/// The spans from 0 on, sorted, with those that touch joined.
fn merged(mut spans: Vec<(Time, Time)>) -> Vec<(Time, Time)> {
    spans.sort_unstable();
    let mut joined: Vec<(Time, Time)> = Vec::with_capacity(spans.len());
    for (start, end) in spans.into_iter().map(|(start, end)| (start.max(0), end)).filter(|(start, end)| start < end) {
        match joined.last_mut() {
            Some(last) if start <= last.1 => last.1 = last.1.max(end),
            _ => joined.push((start, end)),
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn agrees_with_counting_ticks(
            spans in prop::collection::vec((0..40i64, 1..6i64), 0..6),
            recurs: bool,
            from in 0..150i64,
            work in 1..30i64,
        ) {
            let spans: Vec<_> = spans.into_iter().map(|(start, length)| (start, start + length)).collect();
            let is_open = |tick: Time| {
                let tick = if recurs && tick >= 50 { 30 + (tick - 50) % 20 } else { tick };
                !spans.iter().any(|&(start, end)| (start..end).contains(&tick))
            };
            let calendar =
                if recurs { Calendar::recurring(spans.clone(), 50, 20, 30) } else { Calendar::new(spans.clone()) };

            let worked: Vec<_> = (from..).filter(|&tick| is_open(tick)).take(work as usize).collect();
            prop_assert_eq!(calendar.run(from, work), (worked[0], worked[worked.len() - 1] + 1));
            prop_assert_eq!(calendar.open_until(from), (0..from).filter(|&tick| is_open(tick)).count() as Time);
            prop_assert_eq!(calendar.closed_until(from).run(0, work), (worked[0], worked[worked.len() - 1] + 1));
        }
    }
}
