//! An instance's values as cells, each spelt so that the reader takes it back unchanged.

use jiff::Timestamp;
use jiff::civil::{self, DateTime};

use crate::import::grid::trimmed;
use crate::import::table::fields::{Field, Type};
use crate::import::table::spelling::{Item, PER_PIECE, is_nothing, is_total};
use crate::instance::{AfterEntry, Capacity, FlowSpec, NeedSpec, WorkSpec};
use crate::json::{Choice, Count, Name, TimeValue};
use crate::model::{Clock, Named};

/// Spreadsheets disagree about dates up to February 1900.
const FIRST_YEAR: i16 = 1901;

#[derive(Clone)]
pub enum Cell {
    Text(String),
    Number(f64),
    Day(civil::Date),
    Moment(DateTime),
}

impl Cell {
    pub fn exact(text: &str) -> Self {
        Self::Text(format!("=\"{text}\""))
    }

    /// Text that the reader would trim or unwrap is written as `="…"`.
    pub fn text(text: &str) -> Self {
        let is_plain = !text.is_empty() && trimmed(text) == text && !text.starts_with("=\"") && !text.starts_with('→');
        if is_plain { Self::Text(text.into()) } else { Self::exact(text) }
    }

    pub fn name(name: &str) -> Self {
        if is_nothing(name) || is_total(name) || name.starts_with('#') { Self::exact(name) } else { Self::text(name) }
    }

    pub fn day(day: civil::Date) -> Self {
        if day.year() < FIRST_YEAR { Self::Text(day.to_string()) } else { Self::Day(day) }
    }

    /// Nothing for an empty list.
    pub fn list(items: impl Iterator<Item = String>) -> Option<Self> {
        let items: Vec<String> = items.collect();
        (!items.is_empty()).then(|| Self::Text(items.join(", ")))
    }

    /// The date of a point that is given as a number, if the plant has a clock.
    fn date_of(field: Field, units: f64, clock: Option<&Clock>) -> Option<Self> {
        let clock = clock.filter(|_| field.is_point())?;
        let stamp = clock.stamp(clock.resolution.ticks(units))?;
        Some(Self::point(field, &stamp, Some(clock)))
    }

    /// A point in time, on the wall clock unless a clock change makes that ambiguous.
    pub fn point(field: Field, text: &str, clock: Option<&Clock>) -> Self {
        let local = text.parse::<Timestamp>().ok().zip(clock).and_then(|(stamp, clock)| {
            let local = clock.zone.to_datetime(stamp);
            let is_clear = clock.zone.to_ambiguous_timestamp(local).unambiguous().ok() == Some(stamp);
            (is_clear && local.year() > FIRST_YEAR && local.subsec_nanosecond() == 0).then_some(local)
        });
        match local {
            None => Self::Text(text.into()),
            Some(local) if local.time() != civil::Time::midnight() => Self::Moment(local),
            Some(local) if field.of_type() == Type::Until => Self::Day(local.date().yesterday().unwrap_or_default()),
            Some(local) => Self::Day(local.date()),
        }
    }
}

/// A value of an instance that fits in one cell.
pub trait ToCell {
    /// Returns `None` if there is nothing to write.
    fn to_cell(&self, field: Field, clock: Option<&Clock>) -> Option<Cell>;
}

impl<T: ToCell> ToCell for Option<T> {
    fn to_cell(&self, field: Field, clock: Option<&Clock>) -> Option<Cell> {
        self.as_ref()?.to_cell(field, clock)
    }
}

/// Implements [`ToCell`] for types whose cell depends on the value alone.
macro_rules! cells {
    ($($type:ty => |$value:ident| $cell:expr;)+) => {
        $(impl ToCell for $type {
            fn to_cell(&self, _: Field, _: Option<&Clock>) -> Option<Cell> {
                let $value = self;
                $cell.into()
            }
        })+
    };
}

cells! {
    String => |text| Cell::text(text);
    Name => |name| Cell::name(name);
    Vec<Name> => |names| Cell::list(names.iter().map(|name| Item::written(name)));
    Vec<NeedSpec> => |needs| Cell::list(needs.iter().map(need));
    Vec<FlowSpec> => |flows| Cell::list(flows.iter().map(flow));
    Vec<AfterEntry> => |entries| Cell::list(entries.iter().map(after_entry));
    f64 => |number| Cell::Number(*number);
    Count => |count| Cell::Number(count.0);
    bool => |flag| Cell::text(if *flag { "yes" } else { "no" });
    Capacity => |capacity| match capacity {
        Capacity::Units(count) => Cell::Number(count.0),
        Capacity::Unlimited => Cell::text(Capacity::UNLIMITED),
    };
}

impl<T: Named> ToCell for Choice<T> {
    fn to_cell(&self, _: Field, _: Option<&Clock>) -> Option<Cell> {
        Some(Cell::text(self.word()))
    }
}

impl ToCell for TimeValue {
    fn to_cell(&self, field: Field, clock: Option<&Clock>) -> Option<Cell> {
        Some(match self {
            Self::Number(units) => Cell::date_of(field, *units, clock).unwrap_or(Cell::Number(*units)),
            Self::Text(text) if field.is_point() => Cell::point(field, text, clock),
            Self::Text(text) => Cell::text(text),
        })
    }
}

impl ToCell for WorkSpec {
    fn to_cell(&self, field: Field, clock: Option<&Clock>) -> Option<Cell> {
        let distribution = match self {
            Self::Certain(time) => return time.to_cell(field, clock),
            Self::Random(distribution) => distribution,
        };
        let values: Vec<String> = distribution.values().map(unquoted).collect();
        Some(Cell::Text(format!("{}({})", distribution.distribution.as_ref()?.word(), values.join("; "))))
    }
}

/// One entry of a list in a cell, such as `2 x fitters #0 (work)`.
pub fn item(count: Option<f64>, name: &str, number: Option<Count>, remarks: &[Option<&str>]) -> String {
    let count = count.map_or(String::new(), |count| format!("{count} x "));
    let number = number.map_or(String::new(), |number| format!(" #{}", number.0));
    let remarks = remarks.iter().flatten().copied().collect::<Vec<_>>().join(" ");
    let remarks = if remarks.is_empty() { remarks } else { format!(" ({remarks})") };
    format!("{count}{}{number}{remarks}", Item::written(name))
}

fn need(need: &NeedSpec) -> String {
    let name = need.resource.as_deref().or(need.skill.as_deref()).unwrap_or_default();
    let remarks = [need.resource.is_none().then_some("skill"), need.during.as_ref().map(Choice::word)];
    item(need.amount.map(|amount| amount.0), name, None, &remarks)
}

fn flow(flow: &FlowSpec) -> String {
    item(flow.quantity.or(flow.per_piece), &flow.material, None, &[flow.per_piece.map(|_| PER_PIECE)])
}

fn after_entry(entry: &AfterEntry) -> String {
    let times = [("transfer", &entry.0.transfer), ("max_wait", &entry.0.max_wait)]
        .map(|(name, time)| time.as_ref().map(|time| format!("{name}={}", unquoted(time))));
    item(None, &entry.0.job, None, &times.each_ref().map(Option::as_deref))
}

fn unquoted(time: &TimeValue) -> String {
    if let TimeValue::Text(text) = time { text.to_string() } else { time.to_string() }
}
