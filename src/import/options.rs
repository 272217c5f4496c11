//! What a file may leave open.

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;

use super::table::fields::Field;
use crate::json::{Faults, WarningCode, shortened, suggestion};
use crate::model::{ShopKind, TimeUnit, named};

named!(SameStep { Alternatives = "alternatives", Parallel = "parallel", Sequence = "sequence" });

/// Fields with their headings. A heading without a field is metadata.
pub type Mapping = [(Option<Field>, String)];

const FORMATS: &[&str] = &["json", "csv", "xlsx", "xls", "ods", "standard", "orlib", "taillard", "fjs", "matrix"];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams, clap::Args)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
#[command(next_help_heading = "Reading the file")]
pub struct Options {
    /// The kind of shop: job, flow or open
    #[arg(long)]
    pub shop: Option<String>,
    /// Whether an open shop's operations may be split
    #[arg(long, num_args = 0, default_missing_value = "true")]
    pub preemptive: Option<bool>,
    /// Instead of recognising it: json, csv, xlsx, xls, ods, standard, orlib, taillard, fjs or matrix
    #[arg(long)]
    pub format: Option<String>,
    /// One of the file's instances or sheets, by name or by position from 1
    #[arg(long)]
    pub name: Option<String>,
    /// Time 0, for a table with dates: 2027-03-01T06:00, with or without an offset
    #[arg(long)]
    pub clock_start: Option<String>,
    /// The unit of a table's numbers: seconds, minutes, hours or days
    #[arg(long)]
    pub unit: Option<String>,
    /// The zone of a table's dates, such as Europe/Berlin
    #[arg(long)]
    pub time_zone: Option<String>,
    /// How to read 01/02/2027: dmy or mdy
    #[arg(long)]
    pub date_order: Option<String>,
    /// The decimal mark: point or comma
    #[arg(long)]
    pub decimal: Option<String>,
    /// The code page of a text file that is not Unicode, such as windows-1250
    #[arg(long)]
    pub encoding: Option<String>,
    /// Which column is which, as FIELD=HEADING, such as job=Lot; repeatable
    #[arg(long, value_name = "FIELD=HEADING")]
    #[serde(default)]
    pub column: Vec<String>,
    /// What rows with one step number are: alternatives, parallel or sequence (in row order)
    #[arg(long)]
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

    pub(super) fn mapping(&self) -> Result<Vec<(Option<Field>, String)>, String> {
        const MOST_COLUMNS: usize = 200;
        let pair = |text: &String| match text.split_once('=').map(|(field, heading)| (field.trim(), heading)) {
            Some(("metadata", heading)) => Ok((None, heading.into())),
            Some((name, heading)) => Field::named(name).map(|field| (Some(field), heading.into())).ok_or_else(|| {
                let hint = suggestion(name, Field::NAMES.iter().copied());
                format!(
                    "A `column` cannot be {:?}. Give a field such as job, machine or duration, or metadata.{hint}",
                    shortened(name)
                )
            }),
            None => Err(format!("`column` takes a field and a heading, such as job=Lot, not {:?}.", shortened(text))),
        };
        if self.column.len() > MOST_COLUMNS {
            return Err(format!("At most {MOST_COLUMNS} columns can be mapped. Rename some in the file."));
        }
        self.column.iter().map(pair).collect()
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
