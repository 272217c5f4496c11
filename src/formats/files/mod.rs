//! Recognises a file by its content, and turns it into an instance in JSON.

mod benchmarks;
mod cells;
mod columns;
mod dates;
mod delimited;
mod table;
#[cfg(test)]
mod tests;
mod workbook;

use encoding_rs::Encoding;
use serde::Deserialize;
use serde_json::Value;
use utoipa::IntoParams;

use super::fault::{shortened, suggestion};
use super::text::decode;
use super::{Faults, json};
use crate::model::{ShopKind, TimeUnit};

const FORMATS: &[&str] = &["json", "csv", "xlsx", "standard", "orlib", "taillard", "fjs", "matrix"];

/// What a file may leave open.
#[derive(Clone, Debug, Default, Deserialize, IntoParams, clap::Args)]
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
    /// Instead of recognising it: json, csv, xlsx, standard, orlib, taillard, fjs or matrix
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
}

impl Options {
    fn check(&self, faults: &mut Faults) {
        let choices = [
            ("shop", &self.shop, ShopKind::NAMES),
            ("format", &self.format, FORMATS),
            ("unit", &self.unit, TimeUnit::NAMES),
            ("date_order", &self.date_order, &["dmy", "mdy"]),
            ("decimal", &self.decimal, &["point", "comma"]),
        ];
        for (name, value, options) in choices {
            if let Some(value) = value.as_deref().filter(|value| !options.contains(value)) {
                faults
                    .add_at("", format!("`{name}` must be one of {}, not {:?}.", options.join(", "), shortened(value)));
            }
        }
        if self.encoding.is_some() && self.encoding().is_none() {
            faults.add_at("", "`encoding` is not known. Give a name such as windows-1252 or shift_jis.");
        }
    }

    fn encoding(&self) -> Option<&'static Encoding> {
        Encoding::for_label_no_replacement(self.encoding.as_ref()?.as_bytes())
    }

    fn warn_of_table_options(&self, faults: &mut Faults) {
        if [&self.clock_start, &self.unit, &self.time_zone, &self.date_order, &self.decimal]
            .iter()
            .any(|option| option.is_some())
        {
            faults.warn("The options for clock, unit, dates and decimals only bear on tables, and this file is none.");
        }
    }
}

/// The file as JSON, not yet validated, and warnings. A JSON file may hold an instance or a whole run request.
pub fn read(bytes: &[u8], options: &Options) -> Result<(Value, Vec<String>), Faults> {
    let mut faults = Faults::default();
    options.check(&mut faults);
    if !faults.is_empty() {
        return Err(faults);
    }
    let mut document = recognise(bytes, options, &mut faults).map_err(|detail| faults.add_at("", detail)).ok();
    let instance = document
        .as_mut()
        .map(|document| if document["instance"].is_object() { &mut document["instance"] } else { document });
    if let Some(Value::Object(instance)) = instance {
        let settled =
            [("shop", options.shop.clone().map(Value::from)), ("preemptive", options.preemptive.map(Value::from))];
        instance.extend(settled.into_iter().filter_map(|(name, value)| Some((name.into(), value?))));
    }
    faults.finish(document)
}

fn recognise(bytes: &[u8], options: &Options, faults: &mut Faults) -> Result<Value, String> {
    let format = options.format.as_deref();
    if bytes.starts_with(&[0xD0, 0xCF, 0x11, 0xE0]) {
        return Err(
            "This is an old .xls workbook, or one with a password. Save it as .xlsx without one, or as CSV.".into()
        );
    }
    if format == Some("xlsx") || (format.is_none() && bytes.starts_with(b"PK\x03\x04")) {
        return table::read(workbook::read(bytes, options, faults)?, options, faults);
    }
    let decoded = decode(bytes, options.encoding())?;
    if let Some(encoding) = decoded.guessed {
        faults.warn(format!(
            "The file is not Unicode, and was read as {}. If names look wrong, give its `encoding`.",
            encoding.name()
        ));
    }
    let text = decoded.text.as_str();
    if text.trim().is_empty() {
        return Err("The file is empty.".into());
    }
    if format == Some("json") || (format.is_none() && text.trim_start().starts_with('{')) {
        options.warn_of_table_options(faults);
        return choose(vec![(String::new(), json::parse_text(text)?)], options, faults);
    }
    match if matches!(format, None | Some("csv")) { delimited::read(text)? } else { None } {
        Some(sheet) => table::read(choose(vec![(String::new(), sheet)], options, faults)?, options, faults),
        None if format.is_some_and(|format| format != "csv") || (format.is_none() && benchmarks::is_likely(text)) => {
            options.warn_of_table_options(faults);
            benchmarks::read(text, options, faults)
        }
        None => Err(delimited::explain_missing_header(text)),
    }
}

/// The one of several instances or sheets that `name` picks.
fn choose<T>(mut parts: Vec<(String, T)>, options: &Options, faults: &mut Faults) -> Result<T, String> {
    let names = || parts.iter().map(|part| shortened(&part.0)).take(200).collect::<Vec<_>>().join(", ");
    let index = match options.name.as_deref() {
        None if parts.len() == 1 => 0,
        None => return Err(format!("The file holds {} instances. Choose one with `name`: {}.", parts.len(), names())),
        Some(_) if parts.len() == 1 && parts[0].0.is_empty() => {
            faults.warn("The file holds one instance, so `name` had nothing to choose.");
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
