//! Reads a table's cells as names, numbers, durations and dates, and reports each fault by row and column.

use jiff::civil;
use serde_json::Value;

use crate::formats::Faults;
use crate::formats::files::Options;
use crate::formats::files::cells::{Cell, Decimals, Row};
use crate::formats::files::columns::{Column, Header};
use crate::formats::files::dates::{self, Dates, Moment};
use crate::formats::instance::iso_duration;
use crate::formats::json::number;
use crate::formats::schema::LONGEST_NAME;
use crate::model::{Clock, TimeUnit, rounded};

/// What a spreadsheet shows for the dates of about 2020 to 2050 when their format is lost.
const SERIAL_DATES: std::ops::Range<f64> = 43_800.0..54_800.0;

pub struct Values<'a> {
    pub faults: &'a mut Faults,
    pub clock: Option<Clock>,
    header: &'a Header,
    decimals: Decimals,
    dates: Dates,
    unit: Option<TimeUnit>,
}

impl<'a> Values<'a> {
    pub fn new(
        header: &'a Header,
        rows: &[Row],
        delimiter: Option<u8>,
        options: &Options,
        faults: &'a mut Faults,
    ) -> Result<Self, String> {
        use Column::{Due, Duration, Release, StdDev, Weight};
        let texts = |columns: &'static [Column]| {
            let places = columns.iter().filter_map(|&column| header.place(column));
            let cells = places.flat_map(|place| rows.iter().filter_map(|row| row.get(place.index)));
            cells.filter_map(|cell| if let Cell::Text(text) = cell { Some(text.as_str()) } else { None })
        };
        let unit =
            options.unit.as_deref().and_then(TimeUnit::named).or(header.place(Duration).and_then(|place| place.unit));
        Ok(Self {
            faults,
            clock: dates::clock(options, unit)?,
            header,
            decimals: Decimals::infer(
                options.decimal.as_deref(),
                delimiter,
                texts(&[Duration, Due, Release, Weight, StdDev]),
            ),
            dates: Dates::infer(options.date_order.as_deref(), texts(&[Due, Release])),
            unit,
        })
    }

    pub fn report(&mut self, row: &Row, column: Column, cause: String) {
        let heading = self.header.place(column).map_or(column.name(), |place| &place.heading);
        self.faults.add_at("", format!("Row {}, column {heading:?}: {cause}.", row.number));
    }

    /// `None` for an empty cell, and for one at fault.
    fn read<T>(
        &mut self,
        row: &Row,
        column: Column,
        parse: impl FnOnce(&mut Self, &Cell) -> Result<T, String>,
    ) -> Option<T> {
        let is_required = Column::REQUIRED.contains(&column);
        let is_blank = |text: &str| {
            ["-", "–", "n/a", "na", "null", "none", "nan", "false"].iter().any(|blank| text.eq_ignore_ascii_case(blank))
        };
        let parsed = match row.get(self.header.place(column)?.index) {
            None if is_required => {
                Err("the cell is empty. Fill it in; merged cells count only for their first row".into())
            }
            None => return None,
            Some(Cell::Text(text)) if !is_required && column != Column::Family && is_blank(text) => return None,
            Some(Cell::Error(error)) => Err(format!("the cell holds the error {error}. Mend its formula")),
            Some(cell) => parse(self, cell),
        };
        parsed.map_err(|cause| self.report(row, column, cause)).ok()
    }

    pub fn name(&mut self, row: &Row, column: Column) -> Option<String> {
        self.read(row, column, |_, cell| match cell {
            Cell::Date(_) | Cell::Seconds(_) => Err(format!(
                "the spreadsheet has made a date of this name ({}). Format the column as text",
                cell.text()
            )),
            _ if cell.text().chars().count() > LONGEST_NAME => Err(format!(
                "{} is longer than {LONGEST_NAME} characters. Shorten it, or close its quotes",
                cell.quoted()
            )),
            _ => Ok(cell.text()),
        })
    }

    fn plain_number(&self, cell: &Cell) -> Result<Option<f64>, String> {
        match cell {
            Cell::Number(number) => Ok(Some(*number)),
            Cell::Text(text) => self.decimals.read(text),
            _ => Ok(None),
        }
    }

    pub fn number(&mut self, row: &Row, column: Column) -> Option<f64> {
        self.read(row, column, |values, cell| {
            values.plain_number(cell)?.ok_or_else(|| format!("{} is not a number. Correct it", cell.quoted()))
        })
    }

    /// From the unit that the column's heading names into the table's.
    fn converted(&self, amount: f64, column: Column) -> f64 {
        let own = self.header.place(column).and_then(|place| place.unit).zip(self.unit);
        own.filter(|(own, unit)| own != unit)
            .map_or(amount, |(own, unit)| rounded(amount * own.seconds() / unit.seconds()))
    }

    pub fn length(&mut self, row: &Row, column: Column) -> Option<Value> {
        self.read(row, column, |values, cell| {
            let amount = match (values.plain_number(cell)?, seconds(cell), values.unit) {
                (Some(amount), _, _) => values.converted(amount, column),
                (None, Some(seconds), Some(unit)) => rounded(seconds / unit.seconds()),
                (None, Some(_), None) => {
                    return Err(format!("{} is hours and minutes. Set the `unit` to count it in", cell.quoted()));
                }
                (None, None, _) => {
                    return Err(format!(
                        "{} is not a duration. Give a number, or hours and minutes as 1:30",
                        cell.quoted()
                    ));
                }
            };
            if amount < 0.0 { Err(format!("{amount} is negative. Give 0 or more")) } else { Ok(number(amount)) }
        })
    }

    pub fn point(&mut self, row: &Row, column: Column) -> Option<Value> {
        self.read(row, column, |values, cell| {
            let moment = match (values.plain_number(cell)?, cell) {
                (Some(amount), _) => {
                    if values.clock.is_some() && SERIAL_DATES.contains(&amount) {
                        values.faults.warn(format!(
                            "The numbers under `{}` were read as times since the clock's start. If they are a \
                             spreadsheet's dates, format that column as dates and save it again.",
                            column.name()
                        ));
                    }
                    return Ok(number(values.converted(amount, column)));
                }
                (None, Cell::Date(date)) => Moment::Local(*date),
                (None, _) => values.dates.read(&cell.text())?,
            };
            let needs_clock = || {
                format!("{} is a date, which needs a clock. Set `clock_start`, `unit` and `time_zone`", cell.quoted())
            };
            let clock = values.clock.as_ref().ok_or_else(needs_clock)?;
            let stamp = match moment {
                Moment::Exact(stamp) => Ok(stamp),
                Moment::Local(day) if column == Column::Due && day.time() == civil::Time::midnight() => {
                    values.faults.warn("A due date without a time of day was taken as the end of that day.");
                    day.tomorrow().and_then(|next| clock.zone.to_timestamp(next))
                }
                Moment::Local(time) => clock.zone.to_timestamp(time),
            };
            let stamp = stamp.map_err(|_| format!("{} is out of range. Correct it", cell.quoted()))?;
            Ok(stamp.display_with_offset(clock.zone.to_offset(stamp)).to_string().into())
        })
    }
}

/// Of a spreadsheet's time, of `h:mm[:ss]`, or of ISO 8601.
fn seconds(cell: &Cell) -> Option<f64> {
    let Cell::Text(text) = cell else { return if let Cell::Seconds(seconds) = cell { Some(*seconds) } else { None } };
    match text.split(':').map(|part| part.parse::<u32>().ok().map(f64::from)).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[hours, minutes]) if minutes < 60.0 => Some(3600.0 * hours + 60.0 * minutes),
        Some(&[hours, minutes, seconds]) if minutes.max(seconds) < 60.0 => {
            Some(3600.0 * hours + 60.0 * minutes + seconds)
        }
        _ => iso_duration(text).map(|duration| duration.as_secs_f64()),
    }
}
