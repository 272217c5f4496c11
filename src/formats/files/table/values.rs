//! Reads cells as names, numbers, lengths of time and dates, and reports each fault by row and column.

use std::collections::HashSet;

use jiff::civil;
use serde_json::{Map, Value, json};

use super::dates::{Dates, Moment};
use super::fields::{Field, Type};
use super::header::{Column, Table};
use super::lengths;
use super::lists::Item;
use super::numbers::Decimals;
use super::report::{Remark, Report};
use super::words::{self, is_nothing, is_piece, key, time_unit};
use crate::formats::fault::{shortened, suggestion};
use crate::formats::files::grid::{Cell, Row};
use crate::formats::json::number;
use crate::formats::schema::LONGEST_NAME;
use crate::model::{Clock, During, TimeUnit, rounded};

/// What a spreadsheet shows for the dates of about 2020 to 2050 when their format is lost.
const SERIAL_DATES: std::ops::Range<f64> = 43_800.0..54_800.0;

/// With the cells themselves, this keeps a file within a gigabyte.
pub const MOST_SPENT: usize = 560 << 20;
const LONGEST_CELL: usize = 4 << 20;

pub type Object = Map<String, Value>;

/// A row of a table.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub table: &'a Table<'a>,
    pub row: Row<'a>,
}

impl<'a> Line<'a> {
    pub fn cell(self, field: Field) -> Option<Cell<'a>> {
        let is_said = |cell: &Cell| match (cell, field) {
            (Cell::Text(_), Field::Job | Field::Machine | Field::Family | Field::Duration | Field::Follows) => true,
            (Cell::Text(text), _) => {
                !is_nothing(text) || (field.of_type() == Type::Flag && words::flag(text).is_some())
            }
            _ => true,
        };
        self.table.cell(self.row, field).filter(is_said)
    }
}

/// The dates of a table that has no clock.
#[derive(Default)]
pub struct Unplaced {
    /// Where the first is.
    pub place: Option<String>,
    pub range: Option<(civil::Date, civil::Date)>,
}

pub struct Values {
    pub report: Report,
    pub clock: Option<Clock>,
    pub decimals: Decimals,
    pub dates: Dates,
    pub unit: Option<TimeUnit>,
    /// Of numbers whose heading names none, if that is not `unit`.
    pub plain_unit: Option<TimeUnit>,
    pub unplaced: Unplaced,
    /// The ids of people and tools, and their skills.
    pub resources: HashSet<String>,
    pub skills: HashSet<String>,
    /// Bytes of cells read and of JSON made. A routing is read once per order, so the file's size does not bound them.
    pub spent: usize,
}

impl Values {
    pub fn new(decimals: Decimals, dates: Dates) -> Self {
        let (report, unplaced, resources, skills) = Default::default();
        Self {
            report,
            clock: None,
            decimals,
            dates,
            unit: None,
            plain_unit: None,
            unplaced,
            resources,
            skills,
            spent: 0,
        }
    }

    pub fn fault(&mut self, line: Line, field: Field, cause: impl AsRef<str>) {
        self.report.fault(line.table, line.row.number(), line.table.place(field), cause.as_ref());
    }

    pub fn is_spent(&self) -> bool {
        self.spent > MOST_SPENT || self.report.is_full()
    }

    pub fn spend_on(&mut self, made: &Object) {
        self.spent += made.iter().map(|(name, value)| size(name, value)).sum::<usize>() + 100;
    }

    pub fn remark(&mut self, line: Line, what: &str) {
        self.report.remark(Remark::Reading, line.table, line.row.number(), what);
    }

    pub fn leave_out(&mut self, line: Line, why: &str) {
        self.report.remark(Remark::LeftOut, line.table, line.row.number(), &format!("left out, {why}"));
    }

    /// Says that a name is not among those of a sheet.
    pub fn unknown<'n>(&self, name: &str, sheet: &str, known: impl IntoIterator<Item = &'n String>) -> String {
        let (name, known) = (shortened(name), known.into_iter().filter(|_| self.report.may_hint()).take(500));
        let mut known: Vec<&str> = known.map(String::as_str).collect();
        known.sort_unstable();
        let hint = suggestion(&name, known).replace(" Did you mean", ", or did you mean");
        format!("this name is not among the {sheet}. Add {name:?} there{hint}")
    }

    /// `None` for an empty cell, and for one at fault.
    pub fn read<T>(
        &mut self,
        line: Line,
        field: Field,
        parse: impl FnOnce(&mut Self, Cell) -> Result<T, String>,
    ) -> Option<T> {
        self.read_at(line, line.table.place(field)?, line.cell(field)?, parse)
    }

    pub fn read_at<T>(
        &mut self,
        line: Line,
        place: usize,
        cell: Cell,
        parse: impl FnOnce(&mut Self, Cell) -> Result<T, String>,
    ) -> Option<T> {
        // A list of short names takes far more room as JSON.
        let is_list = line.table.columns[place]
            .field
            .is_some_and(|it| !matches!(it.of_type(), Type::Name | Type::Point | Type::Until));
        self.spent += cell.typed().map_or(0, str::len) * if is_list { 4 } else { 1 };
        if cell.typed().is_some_and(|text| text.len() > LONGEST_CELL) || self.is_spent() {
            self.spent = usize::MAX / 2;
            return None;
        }
        let parsed = match cell {
            Cell::Error(error) => Err(format!("the cell holds the error {}. Mend its formula", shortened(error))),
            Cell::Uncomputed => {
                Err("its formula has no stored value, or 0 as all have. Recalculate the workbook in a spreadsheet, and save it".into())
            }
            cell => parse(self, cell),
        };
        parsed.map_err(|cause| self.report.fault(line.table, line.row.number(), Some(place), &cause)).ok()
    }

    pub fn require(&mut self, line: Line, field: Field) -> Option<()> {
        if line.cell(field).is_none() {
            self.fault(line, field, "the cell is empty. Fill it in");
        }
        line.cell(field).map(drop)
    }

    pub fn name(&mut self, line: Line, field: Field) -> Option<String> {
        self.read(line, field, |_, cell| name(cell))
    }

    pub fn required_name(&mut self, line: Line, field: Field) -> Option<String> {
        self.require(line, field).and_then(|()| self.name(line, field))
    }

    pub fn number(&mut self, line: Line, field: Field) -> Option<f64> {
        self.read(line, field, |values, cell| {
            // As in `10 pcs`.
            let counted = cell.typed().and_then(|text| text.rsplit_once(' ')).filter(|parts| is_piece(&key(parts.1)));
            let number = values.plain_number(counted.map_or(cell, |parts| Cell::Text(parts.0)))?;
            let number = number.ok_or_else(|| format!("{} is not a number. Correct it", cell.quoted()))?;
            let is_receipt = line.table.has(Field::At);
            match field {
                Field::Quantity | Field::Rate | Field::Base | Field::Size if number <= 0.0 && !is_receipt => {
                    Err(format!("{number} is not above 0. Raise it, or remove the row"))
                }
                _ if number < 0.0 => Err(format!("{number} is negative. Give 0 or more")),
                _ => Ok(number),
            }
        })
    }

    /// As an instance has it.
    pub fn value(&mut self, line: Line, field: Field) -> Option<Value> {
        let column = line.table.column(field)?;
        match field.of_type() {
            Type::Name | Type::Own => self.name(line, field).map(Value::from),
            Type::Names => {
                self.read(line, field, |_, cell| Ok(Item::names(cell).into_iter().map(|it| it.name).collect()))
            }
            Type::Number => self.number(line, field).map(number),
            Type::Flag => self.read(line, field, |_, cell| flag(cell).map(Value::from)),
            Type::Length => self.read(line, field, |values, cell| values.length(line, column, cell).map(number)),
            Type::Work => self.read(line, field, |values, cell| values.work(line, column, cell)),
            Type::Point | Type::Until => self.read(line, field, |values, cell| values.point(line, column, cell)),
            Type::Needs => self.read(line, field, |values, cell| values.needs(cell)),
        }
    }

    pub fn copy(&mut self, line: Line, fields: &[Field], to: &mut Object) {
        to.extend(
            fields.iter().filter_map(|&field| Some((field.key().into(), self.value(line, field)?))).collect::<Vec<_>>(),
        );
    }

    /// From the columns for a tool and for a skill.
    pub fn add_more_needs(&mut self, line: Line, to: &mut Object) {
        for more in [Field::Tool, Field::Skill].map(|field| self.value(line, field)) {
            more.iter().filter_map(Value::as_array).flatten().for_each(|need| push(to, "needs", need.clone()));
        }
    }

    pub fn plain_number(&self, cell: Cell) -> Result<Option<f64>, String> {
        match cell {
            Cell::Number(number) | Cell::Padded(number, _) => Ok(Some(number)),
            Cell::Text(text) | Cell::Exact(text) => self.decimals.read(text),
            _ => Ok(None),
        }
    }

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
            Some(amount) => self.converted(amount, own, column),
            None => {
                let counts_minutes = own == Some(TimeUnit::Minutes);
                let (seconds, _) = lengths::seconds(cell, counts_minutes, self.decimals)?.ok_or_else(|| {
                    format!("{} is not a duration. Give a number, one with its unit as 25 min, or 1:30", cell.quoted())
                })?;
                if counts_minutes && cell.text().matches(':').count() == 1 {
                    self.report
                        .warn(format!("Times such as 2:30 under {:?} were read as minutes and seconds.", column.title));
                }
                let amount = self.of_seconds(seconds, column);
                amount
                    .ok_or_else(|| format!("{} has a unit, and other cells have none. Set the `unit`", cell.quoted()))?
            }
        };
        if amount < 0.0 { Err(format!("{amount} is negative. Give 0 or more")) } else { Ok(amount) }
    }

    fn work(&mut self, line: Line, column: &Column, cell: Cell) -> Result<Value, String> {
        let call = cell.typed().and_then(|text| text.strip_suffix(')')?.split_once('('));
        let Some((name, given)) = call.map(|(name, given)| (key(name), given)) else {
            return self.length(line, column, cell).map(number);
        };
        let Some(names) = lengths::parameters(&name) else { return self.length(line, column, cell).map(number) };
        let parameter = |item: Item| match item.name.parse::<f64>() {
            Ok(amount) if amount.is_finite() => self.length(line, column, Cell::Number(amount)).map(number),
            _ => self.length(line, column, Cell::Text(&item.name)).map(number),
        };
        let given = Item::names(Cell::Text(given)).into_iter().map(parameter).collect::<Result<Vec<_>, _>>()?;
        let given = if names == ["samples"] { vec![given.into()] } else { given };
        if given.len() != names.len() {
            return Err(format!("{} has {} numbers. Write {name}({})", cell.quoted(), given.len(), names.join("; ")));
        }
        Ok([("distribution", name.into())].into_iter().chain(names.iter().copied().zip(given)).collect())
    }

    pub fn moment(&self, cell: Cell) -> Result<Moment, String> {
        match cell {
            Cell::Day(day) => Ok(Moment::Day(day)),
            Cell::Moment(moment) => Ok(Moment::Local(moment)),
            _ => self.dates.read(&cell.text()),
        }
    }

    pub fn point(&mut self, line: Line, column: &Column, cell: Cell) -> Result<Value, String> {
        let field = column.field.unwrap_or(Field::Start);
        if let Some(amount) = self.plain_number(cell)? {
            if self.clock.is_some() && SERIAL_DATES.contains(&amount) && column.heading.unit.is_none() {
                self.report.warn(format!(
                    "The numbers under {:?} were read as times since the clock's start. If they are a spreadsheet's dates, \
                     format that column as dates and save it again.",
                    column.title
                ));
            }
            return Ok(number(self.converted(amount, column.heading.unit, column)));
        }
        let moment = match self.moment(cell)? {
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
            return Ok(0.into());
        };
        let stamp = match moment {
            Moment::Exact(stamp) => Ok(stamp),
            Moment::Day(day) if field.of_type() == Type::Until => {
                if field != Field::End {
                    self.report.warn("A due date without a time of day was taken as the end of that day.");
                }
                day.tomorrow().and_then(|next| clock.zone.to_timestamp(next.into()))
            }
            Moment::Day(day) => clock.zone.to_timestamp(day.into()),
            Moment::Local(time) => clock.zone.to_timestamp(time),
        };
        let stamp = stamp.map_err(|_| format!("{} is out of range. Correct it", cell.quoted()))?;
        Ok(stamp.display_with_offset(clock.zone.to_offset(stamp)).to_string().into())
    }

    fn unplace(&mut self, line: Line, column: &Column, moment: &Moment) {
        let place =
            || format!("{} {}, column {:?}, has a date", line.table.locate("row"), line.row.number(), column.title);
        let (day, range) = (moment.date(), &mut self.unplaced.range);
        self.unplaced.place.get_or_insert_with(place);
        *range = Some(range.map_or((day, day), |(first, last)| (first.min(day), last.max(day))));
    }

    /// In the table's unit since its start.
    pub fn amount_of(&self, point: &Value) -> Option<f64> {
        let of_date = |clock: &Clock| Some(clock.resolution.units(clock.time(point.as_str()?.parse().ok()?)));
        point.as_f64().or_else(|| of_date(self.clock.as_ref()?))
    }

    fn needs(&mut self, cell: Cell) -> Result<Value, String> {
        let need = |item: Item| {
            let remarks: Vec<String> = item.remark.iter().flat_map(|it| it.split(' ')).map(key).collect();
            let is_skill = self.skills.contains(&item.name)
                && (!self.resources.contains(&item.name) || remarks.iter().any(|it| it == "skill"));
            if !is_skill && !self.resources.contains(&item.name) {
                return Err(self.unknown(&item.name, "people, tools and skills", self.resources.union(&self.skills)));
            }
            let mut need = if is_skill { json!({"skill": item.name}) } else { json!({"resource": item.name}) };
            item.count.into_iter().for_each(|count| need["amount"] = number(count));
            for remark in remarks.iter().filter(|&remark| remark != "skill") {
                let during = During::named(remark)
                    .ok_or_else(|| format!("{remark:?} is no phase. Write (setup), (work) or (both)"))?;
                need["during"] = during.name().into();
            }
            Ok(need)
        };
        Item::all(cell, |name| self.resources.contains(name) || self.skills.contains(name))
            .into_iter()
            .map(need)
            .collect()
    }
}

pub fn name(cell: Cell) -> Result<String, String> {
    match cell {
        Cell::Day(_) | Cell::Moment(_) | Cell::Seconds(_) | Cell::HoursAndMinutes(_) => {
            Err(format!("the spreadsheet has made a date of this name ({}). Format the column as text", cell.text()))
        }
        _ if cell.text().chars().nth(LONGEST_NAME).is_some() => {
            Err(format!("{} is longer than {LONGEST_NAME} characters. Shorten it, or close its quotes", cell.quoted()))
        }
        _ => Ok(cell.text().into()),
    }
}

pub fn flag(cell: Cell) -> Result<bool, String> {
    words::flag(&cell.text()).ok_or_else(|| format!("{} is neither yes nor no. Correct it", cell.quoted()))
}

/// About what a field takes in memory.
pub fn size(name: &str, value: &Value) -> usize {
    let inside = match value {
        Value::String(text) => text.len() + 24,
        Value::Array(items) => items.iter().map(|item| size("", item) - 60).sum(),
        Value::Object(fields) => fields.iter().map(|(name, value)| size(name, value)).sum::<usize>() + 60,
        _ => 0,
    };
    135 + name.len() + inside
}

pub fn push(owner: &mut Object, list: &str, entry: Value) {
    if let Value::Array(list) = owner.entry(list).or_insert(json!([])) {
        list.push(entry);
    }
}

/// Without the room that a map keeps for more.
pub fn compact(object: Object) -> Value {
    Value::Object(object.into_iter().collect())
}
