//! Cells as lengths of time, distributions and points in time.

use jiff::civil;

use super::{Line, Values};
use crate::import::grid::Cell;
use crate::import::table::dates::{self, Moment};
use crate::import::table::fields::{Field, Type};
use crate::import::table::header::Column;
use crate::import::table::lengths;
use crate::import::table::lists::Item;
use crate::import::words::{key, time_unit};
use crate::instance::{DistributionKind, DistributionSpec, WorkSpec};
use crate::json::{TimeValue, WarningCode};
use crate::model::{TimeUnit, rounded};

/// What a spreadsheet shows for the dates of about 2020 to 2050 when their format is lost.
const SERIAL_DATES: std::ops::Range<f64> = 43_800.0..54_800.0;

impl Values {
    /// So many seconds, in the table's unit. A time per piece is not rounded, as it will be multiplied.
    fn of_seconds(&self, seconds: f64, column: &Column) -> Option<f64> {
        let amount = seconds / self.unit?.seconds();
        Some(if column.field == Some(Field::PerPiece) { amount } else { rounded(amount) })
    }

    fn converted(&self, amount: f64, own: Option<TimeUnit>, column: &Column) -> f64 {
        let own = own.or(self.plain_unit).filter(|&own| Some(own) != self.unit);
        own.and_then(|own| self.of_seconds(amount * own.seconds(), column)).unwrap_or(amount)
    }

    pub fn length(&mut self, line: Line, column: &Column, cell: Cell) -> Result<f64, String> {
        let beside = column.unit_column.and_then(|index| time_unit(&key(&line.row.get(index)?.text())));
        let own = beside.or(column.heading.unit);
        let amount = match self.plain_number(cell)? {
            Some(amount) if !matches!(cell, Cell::InUnit(..)) => self.converted(amount, own, column),
            _ => {
                let counts_minutes = own == Some(TimeUnit::Minutes);
                let (seconds, _) = lengths::seconds(cell, counts_minutes, self.decimals)?.ok_or_else(|| {
                    format!("{} is not a duration. Give a number, one with its unit as 25 min, or 1:30", cell.quoted())
                })?;
                if matches!(cell, Cell::InUnit(_, shown) if Some(shown) != own.or(self.plain_unit).or(self.unit)) {
                    self.remark(line, &format!("under {:?}, the unit that the cell shows was taken", column.title));
                }
                if counts_minutes && cell.text().matches(':').count() == 1 {
                    self.report.warn(
                        WarningCode::ReadingAssumed,
                        format!("Times such as 2:30 under {:?} were read as minutes and seconds.", column.title),
                    );
                }
                let amount = self.of_seconds(seconds, column);
                amount
                    .ok_or_else(|| format!("{} has a unit, and other cells have none. Set the `unit`", cell.quoted()))?
            }
        };
        if amount < 0.0 { Err(format!("{amount} is negative. Give 0 or more")) } else { Ok(amount) }
    }

    /// Reads a length of time, or a distribution such as `normal(10; 2)`.
    pub(super) fn work(&mut self, line: Line, column: &Column, cell: Cell) -> Result<WorkSpec, String> {
        let call = cell.typed().and_then(|text| text.strip_suffix(')')?.split_once('('));
        let Some((kind, given)) = call.and_then(|(name, given)| Some((DistributionKind::named(&key(name))?, given)))
        else {
            return self.length(line, column, cell).map(WorkSpec::units);
        };
        let parameter = |item: Item| match item.name.parse::<f64>() {
            Ok(amount) if amount.is_finite() => self.length(line, column, Cell::Number(amount)).map(TimeValue::Number),
            _ => self.length(line, column, Cell::Text(&item.name)).map(TimeValue::Number),
        };
        let given = Item::names(Cell::Text(given)).into_iter().map(parameter).collect::<Result<Vec<_>, _>>()?;
        let count = given.len();
        let distribution = DistributionSpec::new(kind, given).ok_or_else(|| {
            format!("{} has {count} numbers. Write {}({})", cell.quoted(), kind.name(), kind.parameters().join("; "))
        })?;
        Ok(WorkSpec::Random(Box::new(distribution)))
    }

    pub fn moment(&self, cell: Cell) -> Result<Moment, String> {
        match cell {
            Cell::Day(day) => Ok(Moment::Day(day)),
            Cell::Moment(moment) => Ok(Moment::Local(moment)),
            _ => self.dates.read(&cell.text()),
        }
    }

    pub fn point(&mut self, line: Line, column: &Column, cell: Cell) -> Result<TimeValue, String> {
        let field = column.field.unwrap_or(Field::Start);
        if let Some(amount) = self.plain_number(cell)? {
            if self.clock.is_some() && SERIAL_DATES.contains(&amount) && column.heading.unit.is_none() {
                self.report.warn(WarningCode::ReadingAssumed, format!(
                    "The numbers under {:?} were read as times since the clock's start. If they are a spreadsheet's \
                     dates, \
                     format that column as dates and save it again.",
                    column.title
                ));
            }
            let own = if let Cell::InUnit(_, shown) = cell { Some(shown) } else { column.heading.unit };
            if let Some(own) = own.filter(|_| self.unit.is_none()) {
                let (title, unit) = (&column.title, own.name());
                let message = format!(
                    "{title:?} counts in {unit}, so the durations were taken to do so too. If not, set the `unit`."
                );
                self.report.warn(WarningCode::ReadingAssumed, message);
            }
            return Ok(TimeValue::Number(self.converted(amount, own, column)));
        }
        let moment = match self.on_first_day(line, column, cell).map_or_else(|| self.moment(cell), Ok)? {
            Moment::Local(day) if field == Field::Due && day.time() == civil::Time::midnight() => {
                Moment::Day(day.date())
            }
            moment => moment,
        };
        let Some(clock) = &self.clock else {
            if column.is_doubtful {
                return Err(format!("{} is a date, and there is no clock. Set one", cell.quoted()));
            }
            self.unplace(line, column, &moment);
            return Ok(TimeValue::ZERO);
        };
        let stamp = match moment {
            Moment::Exact(stamp) => Ok(stamp),
            Moment::Day(day) if field.of_type() == Type::Until => {
                if field != Field::End {
                    self.report.warn(
                        WarningCode::ReadingAssumed,
                        "A due date without a time of day was taken as the end of that day.",
                    );
                }
                day.tomorrow().and_then(|next| clock.zone.to_timestamp(next.into()))
            }
            Moment::Day(day) => clock.zone.to_timestamp(day.into()),
            Moment::Local(time) => clock.zone.to_timestamp(time),
        };
        let stamp = stamp.map_err(|_| format!("{} is out of range. Correct it", cell.quoted()))?;
        // RFC 3339 has no offsets with seconds, as zones had before the railways.
        let offset = Some(clock.zone.to_offset(stamp)).filter(|offset| offset.seconds() % 60 == 0);
        Ok(TimeValue::Text(stamp.display_with_offset(offset.unwrap_or(jiff::tz::Offset::UTC)).to_string().into()))
    }

    /// An order's time of day without a date. Beside booked times, the date more likely has a column of its own.
    fn on_first_day(&mut self, line: Line, column: &Column, cell: Cell) -> Option<Moment> {
        let is_of_order = matches!(column.field?, Field::Due | Field::Deadline | Field::Release) && !column.is_doubtful;
        let time = dates::time_of_day(&cell.text()).filter(|_| is_of_order)?;
        let day = self.clock.as_ref()?.zoned(0)?.date();
        self.remark(
            line,
            &format!("under {:?}, a time without a date was taken on the plan's first day", column.title),
        );
        Some(Moment::Local(day.to_datetime(time)))
    }

    /// When the clocks go back, an hour comes twice. An end that lies before its start was in the second one.
    pub fn end_after(&self, start: Option<&TimeValue>, end: Option<TimeValue>) -> Option<TimeValue> {
        let later = || {
            let (clock, Some(TimeValue::Text(text))) = (self.clock.as_ref()?, &end) else { return None };
            let local = clock.zone.to_datetime(text.parse().ok()?);
            let later = clock.zone.to_ambiguous_timestamp(local).later().ok()?;
            let is_reversed = self.amount_of(end.as_ref()?)? < self.amount_of(start?)?;
            is_reversed
                .then(|| TimeValue::Text(later.display_with_offset(clock.zone.to_offset(later)).to_string().into()))
        };
        later().or(end)
    }

    fn unplace(&mut self, line: Line, column: &Column, moment: &Moment) {
        let place =
            || format!("{} {}, column {:?}, has a date", line.table.locate("row"), line.row.number(), column.title);
        let day = moment.date();
        let range = &mut self.unplaced.range;
        self.unplaced.place.get_or_insert_with(place);
        *range = Some(range.map_or((day, day), |(first, last)| (first.min(day), last.max(day))));
    }

    /// A point in time, in the table's unit since its start.
    pub fn amount_of(&self, point: &TimeValue) -> Option<f64> {
        match point {
            TimeValue::Number(amount) => Some(*amount),
            TimeValue::Text(date) => {
                let clock = self.clock.as_ref()?;
                Some(clock.resolution.units(clock.time(date.parse().ok()?)))
            }
        }
    }
}
