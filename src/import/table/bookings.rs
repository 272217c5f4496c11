//! What rows say has been done of a step, and what is then left of it.

use super::fields::Field;
use super::kinds::Kind;
use super::values::{Line, Values};
use crate::import::words::{self, State};
use crate::instance::{AlternativeSpec, JobSpec, OperationSpec, WorkSpec};
use crate::json::TimeValue;
use crate::model::rounded;

pub fn state(values: &mut Values, line: Line, field: Field) -> Option<State> {
    values.read(line, field, |values, cell| {
        let state = words::state(&cell.text());
        if state.is_none() {
            values.remark(line, &format!("the status {} is not known, so its work is planned", cell.quoted()));
        }
        Ok(state.unwrap_or(State::Open))
    })
}

/// Whether work in this state is left out of the plan. If so, it warns.
pub fn is_over(values: &mut Values, line: Line, state: Option<State>) -> bool {
    match state {
        Some(State::Finished) => values.leave_out(line, "as finished"),
        Some(State::Cancelled) => values.leave_out(line, "as cancelled"),
        _ => return false,
    }
    true
}

/// One row about a step, or the sum of several.
#[derive(Clone)]
pub struct Booking<'a> {
    /// Of several rows, the latest.
    pub line: Line<'a>,
    /// Without a status, the booked times show it.
    pub state: Option<State>,
    has_status: bool,
    pub start: Option<TimeValue>,
    pub end: Option<TimeValue>,
    /// The time that the latest row has worked, if it says so, and that of the earlier ones.
    spent: Option<f64>,
    spent_earlier: f64,
    pub completed: Option<f64>,
}

impl<'a> Booking<'a> {
    pub fn read(values: &mut Values, line: Line<'a>, status: Option<State>) -> Self {
        let [started, finished, start, end, spent] =
            [Field::Started, Field::Finished, Field::Start, Field::End, Field::Spent]
                .map(|it| values.get::<TimeValue>(line, it));
        let is_running =
            started.is_some() || (line.cell(Field::Remaining).is_some() && line.table.kind == Kind::Progress);
        let shown = finished.as_ref().map(|_| State::Finished).or(is_running.then_some(State::Running));
        let start = started.or(start);
        Self {
            line,
            state: status.or(shown),
            has_status: status.is_some(),
            end: values.end_after(start.as_ref(), finished.or(end)),
            start,
            spent: spent.and_then(|spent| spent.as_number()),
            spent_earlier: 0.0,
            completed: values.number(line, Field::Completed).filter(|&pieces| pieces > 0.0),
        }
    }

    /// Adds up the rows of one step, of which there must be one at least. The latest gives the state, whatever their
    /// order; a status without a time counts as later than all.
    pub fn sum(values: &mut Values, mut all: Vec<Self>) -> Self {
        if all.iter().any(|it| it.state != Some(State::Cancelled)) {
            all.retain(|it| it.state != Some(State::Cancelled) || !is_over(values, it.line, it.state));
        }
        all.iter().for_each(|booking| values.mark_used(booking.line));
        if all.len() == 1 {
            return all.remove(0);
        }
        all.iter().for_each(|it| values.remark(it.line, "several bookings of one step were added up"));
        let amount = |point: &Option<TimeValue>| values.amount_of(point.as_ref()?);
        let time = |it: &Self| {
            amount(&it.start).or(amount(&it.end)).unwrap_or(if it.state.is_some() { f64::MAX } else { f64::MIN })
        };
        all.sort_by(|a, b| time(a).total_cmp(&time(b)).then(a.state.cmp(&b.state)));
        let (mut sum, earlier) = (all[all.len() - 1].clone(), &all[..all.len() - 1]);
        sum.completed = all.iter().filter_map(|it| it.completed).reduce(|a, b| a + b);
        sum.spent_earlier =
            earlier.iter().filter_map(|it| it.spent.or_else(|| Some(amount(&it.end)? - amount(&it.start)?))).sum();
        if sum.state == Some(State::Finished) {
            sum.start = all.iter().find_map(|it| it.start.clone());
            sum.end = all
                .iter()
                .map(|it| &it.end)
                .max_by(|a, b| amount(a).unwrap_or(f64::MIN).total_cmp(&amount(b).unwrap_or(f64::MIN)))
                .cloned()
                .flatten();
        }
        sum
    }

    /// Lets the completed pieces decide what no status says, and returns how many of the step's `pieces` are left.
    pub fn count_pieces(&mut self, values: &mut Values, pieces: Option<f64>) -> Option<f64> {
        let completed = self.completed?;
        let Some(left) = pieces.map(|pieces| rounded(pieces - completed).max(0.0)) else {
            values.remark(self.line, "the order has no quantity, or has lots, so the completed quantity was not used");
            return None;
        };
        match self.state {
            None | Some(State::Open) if left == 0.0 => self.state = Some(State::Finished),
            Some(State::Finished) if left > 0.0 && !self.has_status => {
                (self.state, self.start, self.end) = (None, None, None)
            }
            _ => {}
        }
        Some(left)
    }

    /// How long the step has been worked on by `now`, unless its start alone says that.
    pub fn worked(&self, values: &Values, now: Option<&TimeValue>) -> Option<f64> {
        let since_start = || Some(values.amount_of(now?)? - values.amount_of(self.start.as_ref()?)?);
        match self.start {
            _ if self.spent_earlier > 0.0 => {
                Some(self.spent_earlier + self.spent.or_else(since_start).unwrap_or(0.0).max(0.0))
            }
            Some(_) => None,
            None => self.spent,
        }
    }
}

/// The work for so many of the step's `pieces`, if its times are plain numbers. A single time is for all pieces.
pub fn work_for(way: &AlternativeSpec, count: f64, pieces: f64) -> Option<f64> {
    let duration = way.duration.as_ref().map_or(Some(0.0), WorkSpec::as_number)?;
    Some(rounded(match &way.per_piece {
        Some(per_piece) => duration + count * per_piece.as_number()?,
        None => duration * count / pieces,
    }))
}

/// Plans an open step for only so many of its `pieces`.
pub fn shorten(operation: &mut OperationSpec, left: f64, pieces: f64) {
    operation.quantity = Some(left);
    for way in operation.parts_mut().filter(|way| way.per_piece.is_none() && way.duration.is_some()) {
        way.duration = work_for(way, left, pieces).map(WorkSpec::units).or(way.duration.take());
    }
}

/// Takes what a row in the sheet of orders has completed off its job. Returns whether anything is left.
pub fn deduct_completed(values: &mut Values, order: Line, job: &mut JobSpec) -> bool {
    let mut booking = Booking::read(values, order, None);
    let Some(left) = booking.count_pieces(values, job.quantity) else { return true };
    if left > 0.0 {
        values.remark(order, "the completed quantity was taken off the order");
        job.quantity = Some(left);
    }
    left > 0.0
}
