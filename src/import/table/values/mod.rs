//! Reads cells as names, numbers, lengths of time and dates, and reports each fault by row and column. `times` reads
//! the times, and `typed` the types of an instance's fields.

mod times;
mod typed;

use jiff::civil;

pub use self::typed::{FromCell, Share};
use super::dates::Dates;
use super::fields::{Field, Type};
use super::header::Table;
use super::names::Spellings;
use super::numbers::Decimals;
use super::origins::{Origins, Place};
use super::register::Register;
use super::report::{Remark, Report};
use crate::import::grid::{Cell, Row};
use crate::import::words::{self, is_nothing, is_piece, key};
use crate::instance::NeedSpec;
use crate::json::schema::LONGEST_NAME;
use crate::json::{Typed, shortened, suggestion};
use crate::model::{Clock, TimeUnit};

/// The most bytes to spend. Together with the cells themselves, this keeps a file within a gigabyte.
pub const MOST_SPENT: usize = 560 << 20;
/// About what an empty JSON object takes in memory.
const OBJECT_BYTES: usize = 100;
const LONGEST_CELL: usize = 4 << 20;
/// A larger efficiency is taken as a percentage, unless its heading calls it a factor.
const LARGEST_PLAIN_EFFICIENCY: f64 = 5.0;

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
    /// The place of the first date.
    pub place: Option<String>,
    pub range: Option<(civil::Date, civil::Date)>,
}

pub struct Values {
    pub report: Report,
    pub origins: Origins,
    pub spellings: Spellings,
    pub clock: Option<Clock>,
    pub decimals: Decimals,
    pub dates: Dates,
    pub unit: Option<TimeUnit>,
    /// The unit of numbers whose heading names none, if that is not `unit`.
    pub plain_unit: Option<TimeUnit>,
    pub unplaced: Unplaced,
    /// The ids of people and tools, and their skills.
    pub resources: Register<()>,
    pub skills: Register<()>,
    /// Whether a row names a step that its order lacks.
    pub misses_a_step: bool,
    /// Bytes of cells read and of JSON made. A routing is read once per order, so the file's size does not bound them.
    pub spent: usize,
}

impl Values {
    pub fn new(decimals: Decimals, dates: Dates) -> Self {
        let (report, origins, spellings, unplaced, resources, skills) = Default::default();
        Self {
            report,
            origins,
            spellings,
            clock: None,
            decimals,
            dates,
            unit: None,
            plain_unit: None,
            unplaced,
            resources,
            skills,
            misses_a_step: false,
            spent: 0,
        }
    }

    pub fn fault(&mut self, line: Line, field: Field, cause: impl AsRef<str>) {
        self.report.fault(line.table, line.row.number(), line.table.place(field), cause.as_ref());
    }

    pub fn is_spent(&self) -> bool {
        self.spent > MOST_SPENT || self.report.is_full()
    }

    pub fn spend_on(&mut self, made: &impl Typed) {
        self.spent += made.footprint() + OBJECT_BYTES;
    }

    /// Notes that the row is in the instance.
    pub fn mark_used(&mut self, line: Line) {
        self.report.ledger.enter(line.table, line.row.number());
    }

    /// Notes that the row has made the part of the instance at this pointer.
    pub fn mark_origin(&mut self, line: Line, pointer: String) {
        self.mark_used(line);
        self.origins.add(pointer, Place::of(line));
    }

    pub fn remark(&mut self, line: Line, what: &str) {
        self.report.remark(Remark::Reading, line.table, line.row.number(), what);
    }

    pub fn leave_out(&mut self, line: Line, why: &str) {
        self.report.remark(Remark::LeftOut, line.table, line.row.number(), &format!("left out, {why}"));
    }

    /// Says that a name is not among those of a sheet.
    pub fn unknown<'n>(&self, name: &str, sheet: &str, known: impl IntoIterator<Item = &'n String>) -> String {
        let name = shortened(name);
        let known = known.into_iter().filter(|_| self.report.may_hint()).take(500);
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
                Err("its formula has no stored value, or 0 as all have. Recalculate the workbook in a spreadsheet, \
                     and save it"
                    .into())
            }
            cell => parse(self, cell),
        };
        parsed.map_err(|cause| self.report.fault(line.table, line.row.number(), Some(place), &cause)).ok()
    }

    pub fn require(&mut self, line: Line, field: Field) -> Option<()> {
        if line.cell(field).is_none() {
            let number = line.row.number();
            let is_struck =
                line.table.column(field).is_some_and(|it| line.table.sheet.has_struck(number..=number, it.index));
            let cause = match is_struck {
                true => "the cell is struck out. Fill it in, or strike out the whole row",
                false => "the cell is empty. Fill it in",
            };
            self.fault(line, field, cause);
        }
        line.cell(field).map(drop)
    }

    pub fn name(&mut self, line: Line, field: Field) -> Option<String> {
        self.read(line, field, |values, cell| Ok(values.spellings.of(field, name(cell)?)))
    }

    pub fn required_name(&mut self, line: Line, field: Field) -> Option<String> {
        self.require(line, field).and_then(|()| self.name(line, field))
    }

    pub fn number(&mut self, line: Line, field: Field) -> Option<f64> {
        self.read(line, field, |values, cell| {
            // A number may be followed by a word, as in `10 pcs`.
            let counted = cell.typed().and_then(|text| text.rsplit_once(' ')).filter(|parts| is_piece(&key(parts.1)));
            let number = values.plain_number(counted.map_or(cell, |parts| Cell::Text(parts.0)))?;
            let number = number.ok_or_else(|| format!("{} is not a number. Correct it", cell.quoted()))?;
            let is_receipt = line.table.has(Field::At);
            match field {
                Field::Quantity | Field::LotSize | Field::Rate | Field::Base | Field::Size
                    if number <= 0.0 && !is_receipt =>
                {
                    Err(format!("{number} is not above 0. Raise it, or remove the row"))
                }
                _ if number < 0.0 => Err(format!("{number} is negative. Give 0 or more")),
                _ => Ok(number),
            }
        })
    }

    /// Reads a yield or an efficiency, which may be written as 0.95 or as 95%.
    pub fn share(&mut self, line: Line, field: Field) -> Option<f64> {
        let column = line.table.column(field)?;
        let share = self.read(line, field, |values, cell| {
            let percent = cell.typed().and_then(|text| text.strip_suffix('%')).map(|text| Cell::Text(text.trim_end()));
            let number = values.plain_number(percent.unwrap_or(cell))?.filter(|&number| number > 0.0);
            let number = number.ok_or_else(|| format!("{} is not a number above 0. Correct it", cell.quoted()))?;
            let is_guessed = field == Field::Efficiency
                && !column.heading.key.ends_with("factor")
                && number > LARGEST_PLAIN_EFFICIENCY;
            let is_percent = percent.is_some() || (column.title.contains('%') && number > 1.0);
            if is_guessed && !is_percent {
                values.remark(line, "the efficiency was read as a percentage");
            }
            Ok(if is_percent || is_guessed { number / 100.0 } else { number })
        })?;
        // Some systems call the number of good pieces the yield.
        if field == Field::Yield && share > 1.0 {
            self.fault(line, field, "a yield is the share of good pieces. Write it as 0.95 or as 95%");
        }
        Some(share)
    }

    /// Reads a cell as the type that its field has in an instance.
    pub fn get<T: FromCell>(&mut self, line: Line, field: Field) -> Option<T> {
        T::from_cell(self, line, field)
    }

    pub fn required<T: FromCell>(&mut self, line: Line, field: Field) -> Option<T> {
        self.require(line, field).and_then(|()| self.get(line, field))
    }

    /// The needs in the columns for a tool and for a skill.
    pub fn tools_and_skills(&mut self, line: Line) -> Vec<NeedSpec> {
        [Field::Tool, Field::Skill].map(|field| self.get::<Vec<_>>(line, field).unwrap_or_default()).concat()
    }

    pub fn plain_number(&self, cell: Cell) -> Result<Option<f64>, String> {
        match cell {
            Cell::Number(number) | Cell::Padded(number, _) | Cell::InUnit(number, _) => Ok(Some(number)),
            Cell::Text(text) | Cell::Exact(text) => self.decimals.read(text),
            _ => Ok(None),
        }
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
