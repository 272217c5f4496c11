//! The codes of a replan's warnings, and the jobs and machines that they name.

use serde_json::{Value, json};

use crate::json::WarningCode;
use crate::testing::{Run, job, with};

/// A runs on the saw from 0 to 4, and B follows it there until its deadline of 6.
fn planned() -> Run {
    let second = with(job("B", &[("saw", 2.0)]), json!({"deadline": 6, "after": ["A"]}));
    let jobs = json!([job("A", &[("saw", 4.0)]), second, job("C", &[("drill", 20.0)])]);
    Run::new(json!({"instance": {"jobs": jobs}}))
}

fn details(run: &Run) -> Value {
    run.warnings.iter().map(|warning| json!([warning.code, warning.jobs, warning.machines])).collect()
}

#[test]
fn a_released_deadline_names_its_job() {
    let down = json!({"type": "down", "machine": "saw", "start": 1, "end": 3});
    let next = planned().replan(json!({"now": 1, "events": [down]}));
    assert_eq!(details(&next), json!([["deadline_released", ["B"], []], ["due_dates_ignored", [], []]]));
}

#[test]
fn work_off_its_route_names_the_machine() {
    let started = json!({"type": "started", "job": "C", "operation": 0, "at": 0, "machine": "mill"});
    let next = planned().replan(json!({"now": 1, "events": [started]}));
    assert_eq!(details(&next), json!([["off_route", ["C"], ["mill"]]]));
}

#[test]
fn a_cancelled_job_keeps_its_name_in_warnings_and_frees_it_for_a_new_job() {
    let events = json!([
        {"type": "pin", "job": "A", "operation": 0},
        {"type": "cancel_job", "job": "A"},
        {"type": "add_jobs", "jobs": [job("A", &[("drill", 1.0)]), with(job("D", &[("saw", 1.0)]), json!({"after": ["A"]}))]},
    ]);
    let next = planned().replan(json!({"now": 1, "events": events}));
    assert_eq!(details(&next), json!([["prerequisite_dropped", ["B"], []], ["event_has_no_effect", ["A"], []]]));
    assert!(next.warns_of("operation 0 of job \"A\"."), "{:?}", next.warnings);
    assert_eq!(next.instance()["jobs"][3]["after"], json!(["A"]));
}

#[test]
fn warnings_that_were_stored_without_details_are_unclassified() {
    let mut request = planned().replan(json!({"now": 1})).request;
    request["replan"] = json!({"warnings": ["Of an earlier release."], "head_start": null});
    request["file_warnings"] = json!(["Of its file."]);
    let warnings = Run::new(request).warnings;
    let found: Vec<_> = warnings.iter().map(|warning| (warning.code, warning.message.as_str())).collect();
    assert_eq!(
        found,
        [(WarningCode::Unclassified, "Of an earlier release."), (WarningCode::Unclassified, "Of its file.")]
    );
}
