//! Replans that go through the stored form of their runs.

mod any_chain;
mod chains;
mod changes;
mod exports;
mod intake;
mod master_data;
mod products;
mod setups;
mod steadiness;
mod stories;
mod warnings;

use serde_json::{Value, json};

use super::intake::{Base, Intake, Report, take_in};
use crate::instance::Instance;
use crate::json::Typed;
use crate::testing::{Run, job, with};

const LATENESS: &str = "total_weighted_tardiness";

fn planned(instance: Value) -> Run {
    Run::new(json!({"instance": instance, "objectives": [LATENESS]}))
}

/// The urgent job is cut from 0 to 4 and bent until 7. The other follows it, from 4 to 6 and from 7 to 9.
fn two_jobs() -> Run {
    let urgent = with(job("urgent", &[("cut", 4.0), ("bend", 3.0)]), json!({"due": 7, "weight": 10}));
    planned(json!({"jobs": [urgent, with(job("other", &[("cut", 2.0), ("bend", 2.0)]), json!({"due": 8}))]}))
}

fn event(kind: &str, job: &str, position: usize, fields: Value) -> Value {
    with(json!({"type": kind, "job": job, "operation": position}), fields)
}

/// The intake of these reports, by a plan that has the `run` in force and has last taken in `last_export`.
fn intake(run: &Run, last_export: &Value, reports: Vec<Report>, failures: usize) -> Intake {
    let (planned, last_export) = (run.planned(), Instance::from_json(last_export));
    take_in(Base { planned: &planned, last_export: last_export.as_ref() }, reports, failures)
        .unwrap_or_else(|faults| panic!("{faults}"))
}

/// The version that follows from these bodies of reports.
fn after_facts(run: &Run, bodies: &[Value]) -> Run {
    solved(intake(run, &Value::Null, bodies.iter().cloned().map(Report::of_facts).collect(), 0))
}

fn solved(intake: Intake) -> Run {
    Run::new(intake.replan.into_stored().0).checked()
}
