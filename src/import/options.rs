//! What a file may leave open.

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::table::fields::Field;
use super::words::{key, time_unit};
use crate::json::{Faults, WarningCode, shortened, suggestion};
use crate::model::{ShopKind, TimeUnit, named};

named!(SameStep { Alternatives = "alternatives", Parallel = "parallel", Sequence = "sequence" });

/// What the user says of one column.
pub struct MappedColumn {
    /// Without one, the column is metadata.
    pub field: Option<Field>,
    pub unit: Option<TimeUnit>,
    pub heading: String,
}

impl MappedColumn {
    /// Reads `field=heading` or `field:unit=heading`.
    fn parse(text: &str) -> Result<Self, String> {
        let (name, heading) = text.split_once('=').ok_or_else(|| {
            format!("`column` takes a field and a heading, such as job=Lot, not {:?}.", shortened(text))
        })?;
        let (name, unit) =
            name.split_once(':').map_or((name.trim(), None), |(name, unit)| (name.trim(), Some(unit.trim())));
        let field = Field::named(name);
        if field.is_none() && name != "metadata" {
            let hint = suggestion(name, Field::NAMES.iter().copied());
            return Err(format!(
                "A `column` cannot be {:?}. Give a field such as job, machine or duration, or metadata.{hint}",
                shortened(name)
            ));
        }
        if unit.is_some() && !field.is_some_and(|field| field.is_length() || field.is_point()) {
            return Err(format!("A `column` for `{name}` holds no time, so it has no unit. Remove that."));
        }
        let named = |unit: &str| {
            time_unit(&key(unit)).ok_or_else(|| {
                format!("A `column` cannot count in {:?}. Give seconds, minutes, hours or days.", shortened(unit))
            })
        };
        Ok(Self { field, unit: unit.map(named).transpose()?, heading: heading.into() })
    }
}

pub type Mapping = [MappedColumn];

const FORMATS: &[&str] =
    &["json", "csv", "xlsx", "xlsb", "xls", "ods", "standard", "orlib", "taillard", "fjs", "matrix"];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams, ToSchema, clap::Args)]
#[schema(as = FileOptions)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
#[command(next_help_heading = "Reading the file")]
pub struct Options {
    /// The kind of shop: job, flow or open
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shop: Option<String>,
    /// Whether an open shop's operations may be split
    #[arg(long, num_args = 0, default_missing_value = "true")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preemptive: Option<bool>,
    /// Instead of recognising it: json, csv, xlsx, xlsb, xls, ods, standard, orlib, taillard, fjs or matrix
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
    /// One of the file's instances or sheets, by name or by position from 1
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Time 0, for a table with dates: 2027-03-01T06:00, with or without an offset
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock_start: Option<String>,
    /// The unit of a table's numbers: seconds, minutes, hours or days
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// The zone of a table's dates, such as Europe/Berlin
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    /// How to read 01/02/2027: dmy or mdy
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<String>,
    /// The decimal mark: point or comma
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<String>,
    /// The code page of a text file that is not Unicode, such as windows-1250
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// Which column is which, as FIELD=HEADING, such as job=Lot, or with a unit, such as due:days=Left; repeatable
    #[arg(long, value_name = "FIELD=HEADING")]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub column: Vec<String>,
    /// What rows with one step number are: alternatives, parallel or sequence (in row order)
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub same_step: Option<String>,
}

impl Options {
    pub(super) fn check(&self, faults: &mut Faults) {
        let choices = [
            ("shop", &self.shop, ShopKind::NAMES),
            ("format", &self.format, FORMATS),
            ("unit", &self.unit, TimeUnit::NAMES),
            ("date_order", &self.date_order, &["dmy", "mdy"]),
            ("decimal", &self.decimal, &["point", "comma"]),
            ("same_step", &self.same_step, SameStep::NAMES),
        ];
        for (name, value, options) in choices {
            if let Some(value) = value.as_deref().filter(|value| !options.contains(value)) {
                faults.add_general(format!(
                    "`{name}` must be one of {}, not {:?}.",
                    options.join(", "),
                    shortened(value)
                ));
            }
        }
        self.mapping().err().into_iter().for_each(|detail| faults.add_general(detail));
        if self.encoding.is_some() && self.encoding().is_none() {
            faults.add_general("`encoding` is not known. Give a name such as windows-1252 or shift_jis.");
        }
    }

    pub(super) fn same_step(&self) -> Option<SameStep> {
        self.same_step.as_deref().and_then(SameStep::named)
    }

    pub(super) fn mapping(&self) -> Result<Vec<MappedColumn>, String> {
        const MOST_COLUMNS: usize = 200;
        if self.column.len() > MOST_COLUMNS {
            return Err(format!("At most {MOST_COLUMNS} columns can be mapped. Rename some in the file."));
        }
        self.column.iter().map(|text| MappedColumn::parse(text)).collect()
    }

    pub(super) fn encoding(&self) -> Option<&'static Encoding> {
        Encoding::for_label_no_replacement(self.encoding.as_ref()?.as_bytes())
    }

    pub(super) fn warn_of_table_options(&self, faults: &mut Faults) {
        let own = [&self.clock_start, &self.unit, &self.time_zone, &self.date_order, &self.decimal, &self.same_step];
        if own.iter().any(|option| option.is_some()) || !self.column.is_empty() {
            faults.warn(
                WarningCode::OptionIgnored,
                "The options for clock, unit, dates, decimals and columns only bear on tables, and this file is none.",
            );
        }
    }
}

/// The one of several instances or sheets that `name` picks.
pub fn choose<T>(mut parts: Vec<(String, T)>, options: &Options, faults: &mut Faults) -> Result<T, String> {
    let names = || parts.iter().map(|part| shortened(&part.0)).take(200).collect::<Vec<_>>().join(", ");
    let index = match options.name.as_deref() {
        None if parts.len() == 1 => 0,
        None => return Err(format!("The file holds {} instances. Choose one with `name`: {}.", parts.len(), names())),
        Some(_) if parts.len() == 1 && parts[0].0.is_empty() => {
            faults.warn(WarningCode::OptionIgnored, "The file holds one instance, so `name` had nothing to choose.");
            0
        }
        Some(name) => {
            let by_position = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < parts.len());
            parts.iter().position(|part| part.0.eq_ignore_ascii_case(name)).or_else(by_position).ok_or_else(|| {
                let hint = suggestion(name, parts.iter().map(|part| part.0.as_str()));
                format!("The file has no {:?}; it holds {}.{hint}", shortened(name), names())
            })?
        }
    };
    Ok(parts.swap_remove(index).1)
}
