//! What a replan must leave as it is, and what it must say.

use serde_json::{Value, json};

use super::{LATENESS, event, planned, two_jobs};
use crate::analysis::comparison::{compare, compare_with_own_start};
use crate::analysis::evaluation::evaluate;
use crate::instance::read_document;
use crate::json::WarningCode;
use crate::testing::{Run, job, with};

fn clock() -> Value {
    json!({"start": "2027-06-07T00:00:00+02:00", "unit": "hours", "time_zone": "Europe/Berlin"})
}

fn shift(from: &str, to: &str) -> Value {
    json!({"days": ["mon", "tue", "wed"], "from": from, "to": to})
}

#[test]
fn without_events_the_plan_stays_unless_a_search_is_asked_for() {
    let jobs = [("long", 9.0, 9), ("short", 1.0, 10)]
        .map(|(id, work, due)| with(job(id, &[("saw", work)]), json!({"due": due})));
    let by_due_date = json!({"name": "dispatch", "rule": "edd"});
    let first =
        Run::new(json!({"instance": {"jobs": jobs}, "objectives": ["total_flow_time"], "algorithm": by_due_date}));
    assert_eq!(first.replan(json!({"label": "Monday"})).completions(), json!({"long": 9, "short": 10}));
    let searched = first.replan(json!({"algorithm": {"name": "auto"}, "change_cost": 0}));
    assert_eq!(searched.completions(), json!({"long": 10, "short": 1}));
}

#[test]
fn late_work_does_not_start_a_moment_before_closing_to_keep_a_wait() {
    let machines = ["glue", "press"].map(|id| json!({"id": id, "shifts": [shift("08:00", "16:00")]}));
    let mut board = with(job("board", &[("glue", 1.0), ("press", 2.0)]), json!({"due": 34}));
    board["operations"][1]["max_wait"] = 1.into();
    let instance = json!({"clock": clock(), "machines": machines, "jobs": [board]});
    let run = Run::new(json!({"instance": instance, "objectives": [LATENESS], "align": "late"}));
    assert_eq!([0, 1].map(|position| run.row("board", position)["start"].clone()), [13, 14]);
}

#[test]
fn a_pin_needs_a_unit_that_is_staffed() {
    let bench = json!({"id": "bench", "capacity": 2, "shifts": [shift("06:00", "12:00"), with(shift("12:00", "18:00"), json!({"capacity": 1}))]});
    let pinned = |id: &str, start: u32| json!({"id": id, "operations": [{"machine": "bench", "duration": 2, "fixed": {"start": start}}]});
    let instance =
        |second: u32| json!({"clock": clock(), "machines": [bench], "jobs": [pinned("A", 13), pinned("B", second)]});
    let refusal = read_document(&instance(13)).err().unwrap();
    assert!(refusal.listed[0].detail.contains("only 1 of the units"), "{refusal}");

    let row = |id: &str, start: u32, unit: u32| json!({"job": id, "operation": 0, "start": start, "unit": unit});
    let verdict =
        evaluate(&json!({"instance": instance(14), "operations": [row("A", 13, 0), row("B", 14, 1)]})).unwrap();
    assert_eq!(verdict.violations.iter().map(|it| (it.code, it.job.as_str())).collect::<Vec<_>>(), [("closed", "B")]);
    assert!(Run::try_new(json!({"instance": instance(14), "seed": 1, "stop": {"iterations": 20}})).is_err());
}

#[test]
fn a_flow_shop_releases_a_pin_that_a_failure_has_made_impossible() {
    let mut last = with(job("last", &[("cut", 2.0), ("bend", 1.0)]), json!({"due": 99}));
    last["operations"][1]["fixed"] = json!({"start": 12});
    let first = with(job("first", &[("cut", 1.0), ("bend", 6.0)]), json!({"due": 7}));
    let run = planned(json!({"shop": "flow", "jobs": [first, last]}));
    let next = run.replan(json!({"now": 2, "events": [event("remaining", "first", 1, json!({"duration": 40}))]}));
    assert_eq!(
        (next.completions(), next.warnings[0].code),
        (json!({"first": 42, "last": 43}), WarningCode::PinReleased)
    );
}

#[test]
fn a_skipped_step_may_get_its_pieces_in_transfer_batches() {
    let mut skipping = with(job("A", &[("cut", 8.0), ("bend", 0.0)]), json!({"quantity": 2, "due": 0}));
    skipping["operations"][1]["transfer_batch"] = 1.into();
    let run = planned(json!({"jobs": [skipping, with(job("B", &[("cut", 3.0)]), json!({"due": 0}))]}));
    assert_eq!(run.completions(), json!({"A": 11, "B": 3}));
}

#[test]
fn a_late_job_that_has_finished_is_no_gain() {
    let due = |id: &str, due: u32| with(job(id, &[("saw", 10.0)]), json!({"due": due}));
    let first = planned(json!({"jobs": [with(due("A", 4), json!({"weight": 2})), due("B", 17)]}));
    let next = first.replan(json!({"now": 12}));
    let wanted = json!({"before": {LATENESS: 3}, "after": {LATENESS: 3}});
    assert_eq!(json!(compare_with_own_start(&next.planned()))["values"], wanted);
    assert_eq!(json!(compare(&first.planned(), &next.planned()))["values"], wanted);
}

#[test]
fn a_higher_quantity_holds_from_now_on_and_names_the_work_that_is_done() {
    let operations = ["cut", "bend", "pack"].map(|machine| json!({"machine": machine, "per_piece": 1}));
    let first = planned(json!({"jobs": [{"id": "A", "due": 0, "quantity": 5, "operations": operations}]}));
    let next = first.replan(json!({"now": 7, "events": [{"type": "change_job", "job": "A", "quantity": 8}]}));
    assert_eq!([0, 1, 2].map(|position| next.row("A", position)["end"].clone()), [5, 5 + 8, 5 + 8 + 8]);
    let [warning] = &next.warnings[..] else { panic!("{:?}", next.warnings) };
    assert_eq!(warning.code, WarningCode::PiecesNotMade);
    assert!(warning.message.contains("operation 0") && !warning.message.contains("operation 1"), "{}", warning.message);
    let lower =
        two_jobs().replan(json!({"now": 5, "events": [{"type": "change_job", "job": "urgent", "quantity": 0.5}]}));
    assert!(lower.warnings.is_empty());
}
