//! An instance's values as cells, each spelt so that the reader takes it back unchanged.

use jiff::Timestamp;
use jiff::civil::{self, DateTime};
use serde_json::Value;

use crate::formats::At;
use crate::formats::files::grid::trimmed;
use crate::formats::files::table::fields::{Field, Type};
use crate::formats::files::table::spelling::{Item, is_nothing, is_total, parameters};
use crate::model::Clock;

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

    /// Text that would be trimmed, or unwrapped, is wrapped.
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

    pub fn of(field: Field, value: &Value, clock: Option<&Clock>) -> Option<Self> {
        match (field.of_type(), value) {
            (_, Value::Null) => None,
            (_, Value::Bool(flag)) => Some(Self::Text(if *flag { "yes" } else { "no" }.into())),
            (Type::Name, _) => Some(Self::name(&name(value))),
            (Type::Names, _) => Self::list(items(value).iter().map(|item| Item::written(&name(item)))),
            (Type::Needs, _) => Self::list(items(value).iter().map(need)),
            (Type::Point | Type::Until, Value::String(text)) => Some(Self::point(field, text, clock)),
            (_, Value::Object(_)) => Some(Self::Text(law(value))),
            (_, Value::String(text)) => Some(Self::text(text)),
            _ => value.as_f64().map(Self::Number),
        }
    }

    /// On the wall clock, where that shows it but once.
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

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub fn name(value: &Value) -> String {
    At::root(value).name().unwrap_or_default()
}

/// Such as `2 x fitters #0 (work)`.
pub fn item(count: &Value, name: &str, number: &Value, remarks: &[Option<&str>]) -> String {
    let count = count.as_f64().map_or(String::new(), |count| format!("{count} x "));
    let number = number.as_f64().map_or(String::new(), |number| format!(" #{number}"));
    let remarks = remarks.iter().flatten().copied().collect::<Vec<_>>().join(" ");
    format!(
        "{count}{}{number}{}",
        Item::written(name),
        if remarks.is_empty() { remarks } else { format!(" ({remarks})") }
    )
}

fn need(need: &Value) -> String {
    let is_skill = need["resource"].is_null();
    let own = name(&need[if is_skill { "skill" } else { "resource" }]);
    item(&need["amount"], &own, &Value::Null, &[is_skill.then_some("skill"), need["during"].as_str()])
}

fn law(law: &Value) -> String {
    let distribution = law["distribution"].as_str().unwrap_or_default();
    let given = parameters(distribution).unwrap_or_default().iter().map(|&name| &law[name]);
    let given = given.flat_map(|value| if value.is_array() { items(value) } else { std::slice::from_ref(value) });
    let written = given.map(|value| value.as_str().map_or_else(|| value.to_string(), Into::into));
    format!("{distribution}({})", written.collect::<Vec<_>>().join("; "))
}
