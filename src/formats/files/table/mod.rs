//! A table with one row per operation, into an instance.

mod values;

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use self::values::Values;
use super::Options;
use super::cells::{Row, Sheet};
use super::columns::{Column, Header, explain_missing_header};
use crate::formats::Faults;
use crate::formats::instance::MOST_MODES;

struct Step {
    row: usize,
    number: Option<f64>,
    machine: String,
    duration: Value,
    family: Option<String>,
}

#[derive(Default)]
struct Job {
    id: String,
    /// What its rows say of the whole job, each with the row that said it first.
    fields: Vec<(Column, Value, usize)>,
    steps: Vec<Step>,
}

pub fn read(sheet: Sheet, options: &Options, faults: &mut Faults) -> Result<Value, String> {
    let at = Header::find(&sheet.rows).ok_or_else(|| explain_missing_header(sheet.rows.iter().take(Header::DEPTH)))?;
    let (top, rows) = (&sheet.rows[at], &sheet.rows[at + 1..]);
    let header = Header::of(top);
    if let Some(heading) = header.repeated.first() {
        return Err(format!("Row {}: the column {heading:?} is there twice. Remove or rename one.", top.number));
    }
    if rows.is_empty() || rows.len() > MOST_MODES {
        return Err(format!("The table has {} rows below its header; give 1 to {MOST_MODES}.", rows.len()));
    }
    if !header.unused.is_empty() {
        faults.warn(format!(
            "These columns were not used: {}.",
            header.unused.iter().take(50).cloned().collect::<Vec<_>>().join(", ")
        ));
    }

    let mut values = Values::new(&header, rows, sheet.delimiter, options, faults)?;
    let (mut jobs, mut numbers) = (Vec::<Job>::new(), HashMap::new());
    let width = top.cells.last().map_or(0, |cell| cell.0);
    for row in rows.iter().filter(|row| row.cells != top.cells) {
        if is_remark(row, &header) {
            values.faults.warn(format!("Row {} is no operation, and was left out.", row.number));
            continue;
        }
        if let Some((_, cell)) = row.cells.last().filter(|cell| cell.0 > width && sheet.delimiter.is_some()) {
            let detail = format!(
                "Row {}: {} stands beyond the last heading. If a value holds the delimiter, put it in quotes.",
                row.number,
                cell.quoted()
            );
            values.faults.add_at("", detail);
            continue;
        }
        let (id, step) = (values.name(row, Column::Job), read_step(&mut values, row));
        let Some(id) = id else { continue };
        let number = *numbers.entry(id.clone()).or_insert(jobs.len());
        jobs.extend((number == jobs.len()).then(|| Job { id, ..Job::default() }));
        read_job_fields(&mut values, row, &mut jobs[number]);
        jobs[number].steps.extend(step);
    }

    let clock = values.clock.as_ref().map(|clock| {
        let mut fields = json!({"start": clock.stamp(0), "unit": clock.unit.name()});
        options.time_zone.iter().for_each(|zone| fields["time_zone"] = zone.clone().into());
        fields
    });
    let jobs: Value = jobs.into_iter().map(|job| job_document(job, faults)).collect();
    Ok(Value::Object(clock.map(|clock| ("clock".into(), clock)).into_iter().chain([("jobs".into(), jobs)]).collect()))
}

/// A total, or a note in a single cell. Anything else without a machine is an operation that lacks one.
fn is_remark(row: &Row, header: &Header) -> bool {
    let cell = |column| header.place(column).and_then(|place| row.get(place.index));
    let first = row.cells[0].1.text().to_lowercase();
    let is_total =
        ["total", "grand total", "subtotal", "sum", "summe", "gesamt"].contains(&first.trim_end_matches(':'));
    let is_note = row.cells.len() == 1 && (first.contains(' ') || first.starts_with('#'));
    (cell(Column::Machine).is_none() && (is_total || (row.cells.len() == 1 && cell(Column::Job).is_none()))) || is_note
}

fn read_step(values: &mut Values, row: &Row) -> Option<Step> {
    let (machine, mean, std_dev) =
        (values.name(row, Column::Machine), values.length(row, Column::Duration), values.length(row, Column::StdDev));
    let (number, family) = (values.number(row, Column::Step), values.name(row, Column::Family));
    let duration = match std_dev.filter(|std_dev| *std_dev != 0) {
        Some(std_dev) => json!({"distribution": "normal", "mean": mean?, "std_dev": std_dev}),
        None => mean?,
    };
    Some(Step { row: row.number, number, machine: machine?, duration, family })
}

fn read_job_fields(values: &mut Values, row: &Row, job: &mut Job) {
    for column in [Column::Release, Column::Due, Column::Weight] {
        let value = if column == Column::Weight {
            values.number(row, column).map(crate::formats::json::number)
        } else {
            values.point(row, column)
        };
        let Some(value) = value else { continue };
        match job.fields.iter().find(|field| field.0 == column) {
            None => job.fields.push((column, value, row.number)),
            Some((_, first, _)) if *first == value => {}
            Some((_, first, at)) => values.report(
                row,
                column,
                format!("job {:?} has {value} here, but {first} in row {at}. Give it one value", job.id),
            ),
        }
    }
}

fn job_document(mut job: Job, faults: &mut Faults) -> Value {
    if let Some(step) = job
        .steps
        .iter()
        .find(|step| step.number.is_none())
        .filter(|_| job.steps.iter().any(|step| step.number.is_some()))
    {
        faults.add_at(
            "",
            format!("Row {}: the step is empty, though other rows of job {:?} have one. Fill it in.", step.row, job.id),
        );
    }
    job.steps.sort_by(|a, b| a.number.unwrap_or(0.0).total_cmp(&b.number.unwrap_or(0.0)));
    job.fields.sort_by_key(|field| field.0);
    // A family that is written once, or always the same, is the job's.
    let mut families = job.steps.iter().filter_map(|step| step.family.as_ref());
    let family = families.next().filter(|&first| families.all(|other| other == first));

    let mut operations = Vec::new();
    for same in job.steps.chunk_by(|a, b| a.number.is_some() && a.number == b.number) {
        let mut machines = HashMap::new();
        for step in same {
            if let Some(first) = machines.insert(&step.machine, step.row) {
                faults.add_at(
                    "",
                    format!(
                        "Row {}: job {:?} has this step on machine {:?} in row {first} too. Remove one, or renumber \
                         it.",
                        step.row, job.id, step.machine
                    ),
                );
            } else if step.family.is_some() && same[0].family.is_some() && step.family != same[0].family {
                faults.add_at(
                    "",
                    format!(
                        "Row {}: the family differs from that of its alternative in row {}. Give them one.",
                        step.row, same[0].row
                    ),
                );
            }
        }
        let mode = |step: &Step| json!({"machine": step.machine, "duration": step.duration});
        let mut operation = if same.len() == 1 {
            mode(&same[0])
        } else {
            json!({"alternatives": same.iter().map(mode).collect::<Value>()})
        };
        if let Some(own) = same.iter().find_map(|step| step.family.clone()).filter(|_| family.is_none()) {
            operation["family"] = own.into();
        }
        operations.push(operation);
    }
    let mut document = Map::from_iter([("id".into(), job.id.clone().into())]);
    document.extend(job.fields.iter().map(|(column, value, _)| (column.name().into(), value.clone())));
    document.extend(family.map(|family| ("family".into(), family.clone().into())));
    document.insert("operations".into(), operations.into());
    document.into()
}
