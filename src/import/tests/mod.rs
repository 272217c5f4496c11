//! Whole files, from their bytes to valid instances.

mod bookings;
mod edits;
mod exports;
mod formats;
mod guesses;
mod places;
mod plants;
mod products;
mod saved;
mod workbooks;

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{File, Upload};
use crate::instance::read_document;
use crate::json::{Faults, Warning};
use crate::testing::list;

fn upload(files: &[(&str, &[u8])], options: Value) -> Upload {
    let files: Vec<File> = files.iter().map(|&(name, bytes)| File { name: name.into(), bytes }).collect();
    super::read(&files, &serde_json::from_value(options).unwrap())
}

fn read(bytes: impl AsRef<[u8]>, options: Value) -> Result<(Value, Vec<String>), Faults> {
    upload(&[("", bytes.as_ref())], options)
        .document
        .map(|(document, warnings)| (document, Warning::messages(&warnings)))
}

fn of_tables(tables: &[(&str, &str)], options: Value) -> Result<(Value, Vec<String>), Faults> {
    let files: Vec<_> = tables.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    upload(&files, options).document.map(|(document, warnings)| (document, Warning::messages(&warnings)))
}

/// Also asserts that it is valid.
#[track_caller]
fn accepted(read: Result<(Value, Vec<String>), Faults>) -> (Value, String) {
    let (document, warnings) = read.unwrap_or_else(|faults| panic!("{faults}"));
    read_document(&document).unwrap_or_else(|faults| panic!("{faults}\n{document}"));
    (document, warnings.join("\n"))
}

#[track_caller]
fn instance(bytes: impl AsRef<[u8]>, options: Value) -> Value {
    accepted(read(bytes, options)).0
}

#[track_caller]
fn refusal(bytes: impl AsRef<[u8]>, options: Value) -> String {
    read(bytes, options).unwrap_err().to_string()
}

fn berlin() -> Value {
    json!({"clock_start": "2027-03-01T06:00", "time_zone": "Europe/Berlin", "unit": "minutes"})
}

/// Such as `A: saw 5, old 7|new 4; B: saw 2+0.5/pc after 10`.
fn routes(instance: &Value) -> String {
    let text = |value: &Value| value.as_str().map_or(value.to_string(), Into::into);
    let way = |way: &Value| {
        let time = |name: &str, unit: &str| way.get(name).map(|time| format!("{time}{unit}"));
        let times = [time("setup", " setup"), time("duration", ""), time("per_piece", "/pc")];
        format!("{} {}", text(&way["machine"]), times.into_iter().flatten().collect::<Vec<_>>().join("+"))
    };
    let operation = |it: &Value| {
        let ways =
            it.get("alternatives").map_or(way(it), |all| list(all).iter().map(way).collect::<Vec<_>>().join("|"));
        let follows =
            it.get("follows").map(|all| format!(" after {}", list(all).iter().map(text).collect::<Vec<_>>().join("&")));
        ways + &follows.unwrap_or_default() + if it["fixed"]["running"] == true { " running" } else { "" }
    };
    let job = |job: &Value| {
        format!(
            "{}: {}",
            text(&job["id"]),
            list(&job["operations"]).iter().map(operation).collect::<Vec<_>>().join(", ")
        )
    };
    list(&instance["jobs"]).iter().map(job).collect::<Vec<_>>().join("; ")
}

/// Each table with its options, its routes, and words that its warnings must have.
#[track_caller]
fn assert_read<const N: usize>(cases: [(&str, Value, &str, &str); N]) {
    for (table, options, wanted, words) in cases {
        let (instance, warnings) = accepted(read(table, options));
        assert_eq!(routes(&instance), wanted, "{table}");
        assert!(warnings.contains(words), "{table}\n{warnings}");
    }
}

/// The numbers in all phrases such as `Rows 3–5, 9`.
fn rows_named(text: &str) -> BTreeSet<usize> {
    let lists = text
        .to_lowercase()
        .split("row")
        .skip(1)
        .map(|rest| {
            rest.trim_start_matches('s')
                .chars()
                .skip_while(|it| ": ".contains(*it))
                .take_while(|it| it.is_ascii_digit() || " ,–".contains(*it))
                .collect()
        })
        .collect::<Vec<String>>();
    let range = |range: &str| {
        let ends: Vec<usize> = range.split('–').filter_map(|end| end.trim().parse().ok()).collect();
        Some(*ends.first()?..=*ends.last()?)
    };
    lists.iter().flat_map(|list| list.split(',')).filter_map(range).flatten().collect()
}
