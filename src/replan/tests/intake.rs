//! Reports that share one replan.

use serde_json::{Value, json};

use super::{LATENESS, after_facts, event, intake, planned, solved, two_jobs};
use crate::json::{Typed, WarningCode};
use crate::replan::intake::{Base, Report, check, is_plain};
use crate::testing::{Run, job, with};

fn facts(events: &[Value]) -> Value {
    json!({"events": events})
}

fn add(job: Value) -> Value {
    json!({"type": "add_jobs", "jobs": [job]})
}

fn short(id: &str) -> Value {
    with(job(id, &[("cut", 1.0)]), json!({"due": 99}))
}

fn ids(run: &Run) -> Vec<String> {
    run.completions().as_object().unwrap().keys().cloned().collect()
}

fn refusal(run: &Run, waiting: &[Value], body: Value) -> Vec<String> {
    let waiting = waiting.iter().cloned().map(Report::of_facts).collect();
    let faults = check(Base { planned: &run.planned(), last_export: None }, waiting, Report::of_facts(body)).err();
    faults.into_iter().flat_map(|faults| faults.listed).map(|fault| fault.pointer.to_string()).collect()
}

#[test]
fn reports_count_in_their_order_and_time_never_goes_back() {
    let due = |due: u32, now: u32| json!({"now": now, "events": [{"type": "change_job", "job": "other", "due": due}]});
    let next = after_facts(&two_jobs(), &[due(20, 3), due(30, 1)]);
    assert_eq!((next.now(), &next.instance()["jobs"][1]["due"]), (3.0, &json!(30)));
    let booked = after_facts(&next, &[facts(&[event("finished", "urgent", 0, json!({"at": 5}))])]);
    assert_eq!((booked.now(), &booked.completions()["urgent"]), (5.0, &json!(8)));
}

#[test]
fn what_was_left_counts_from_its_own_report() {
    let left = json!({"now": 2, "events": [event("remaining", "urgent", 0, json!({"duration": 4}))]});
    for now in [3, 8] {
        let together = after_facts(&two_jobs(), &[left.clone(), json!({"now": now})]);
        assert_eq!(together.row("urgent", 0)["end"], 6, "at {now}");
    }
}

#[test]
fn each_stretch_of_time_has_the_progress_that_its_report_gives() {
    let next = after_facts(&two_jobs(), &[json!({"now": 5}), json!({"now": 20, "progress": "reported"})]);
    let one_by_one = two_jobs().replan(json!({"now": 5})).replan(json!({"now": 20, "progress": "reported"}));
    assert_eq!((next.completions(), &next.row("urgent", 0)["end"]), (one_by_one.completions(), &json!(4)));
}

#[test]
fn a_void_fact_is_named_and_takes_no_other_with_it() {
    let both = json!({"by": "ERP", "events": [{"type": "add_jobs", "jobs": [short("C"), short("D")]}]});
    let unknown = facts(&[json!({"type": "down", "machine": "gone", "start": 0, "end": 9}), add(short("E"))]);
    let next = after_facts(&two_jobs(), &[facts(&[add(short("C"))]), both, unknown]);
    assert_eq!(ids(&next), ["urgent", "other", "C", "D", "E"]);
    let void: Vec<_> = next.warnings.iter().filter(|warning| warning.code == WarningCode::FactVoid).collect();
    assert_eq!(void.len(), 2, "{void:?}");
    assert!(next.warns_of(r#"`add_jobs` for "C" by "ERP""#) && next.warns_of(r#"`down` for "gone""#), "{void:?}");
}

#[test]
fn a_fact_is_void_even_where_no_fault_names_it() {
    let cancel = |id: &str| facts(&[json!({"type": "cancel_job", "job": id})]);
    let next = after_facts(&two_jobs(), &[cancel("urgent"), cancel("other")]);
    assert_eq!((ids(&next), next.warns_of(r#"`cancel_job` for "other""#)), (vec!["other".into()], true));
}

#[test]
fn a_reported_deadline_that_has_become_impossible_is_a_due_date() {
    let promise = add(with(job("C", &[("cut", 1.0)]), json!({"deadline": 8})));
    let down = json!({"type": "down", "machine": "cut", "start": 0, "end": 50});
    let next = after_facts(&two_jobs(), &[facts(&[promise]), facts(&[down])]);
    assert_eq!(
        (&next.instance()["jobs"][2]["due"], next.has_warning(WarningCode::DeadlineReleased)),
        (&json!(8), true)
    );
}

#[test]
fn after_failures_the_settings_and_then_the_search_are_given_up() {
    let report = || vec![Report::of_facts(json!({"events": [add(short("C"))], "stop": {"iterations": 7}}))];
    let [once, twice] = [1, 2].map(|failures| intake(&two_jobs(), &Value::Null, report(), failures));
    assert_eq!([&once, &twice].map(|it| it.replan.lineage.skips_search), [false, true]);
    for run in [once, twice].map(solved) {
        assert_eq!((ids(&run).len(), &run.settings["stop"]["iterations"]), (3, &json!(60)));
        assert!(run.has_warning(WarningCode::SettingsDropped));
    }
}

#[test]
fn a_new_report_is_checked_against_those_that_wait() {
    let first = two_jobs();
    let waiting = [facts(&[add(short("C"))])];
    let start = facts(&[event("started", "C", 0, json!({"at": 1}))]);
    assert_eq!(refusal(&first, &waiting, start.clone()), [""; 0]);
    assert_eq!(refusal(&first, &[], start.clone()), ["/events/0/job"]);
    assert_eq!(refusal(&first, &waiting, waiting[0].clone()), ["/events/0/jobs/0/id"]);
    assert_eq!(refusal(&first, &waiting, with(start.clone(), json!({"now": 0}))), ["/events/0/at"]);
    assert_eq!(refusal(&first, &waiting, json!({"now": "noon", "solution": 1})), ["/solution"]);
    assert_eq!(refusal(&first, &waiting, json!({"now": "noon"})), ["/now"]);
    let is_plain = |body: Value| is_plain(&first.planned(), &Report::of_facts(body));
    assert!(is_plain(facts(&[event("started", "urgent", 0, json!({"at": 1}))])) && !is_plain(start));
}

#[test]
fn only_bookings_as_planned_skip_the_search() {
    let skips = |event: Value| {
        intake(&two_jobs(), &Value::Null, vec![Report::of_facts(facts(&[event]))], 0).replan.lineage.skips_search
    };
    let finished = |at: f64| event("finished", "urgent", 0, json!({"at": at}));
    assert_eq!([4.0, 3.9, 4.1, 2.0].map(|at| skips(finished(at))), [true, true, false, false]);
    assert!(!skips(add(short("C"))));
    assert_eq!(after_facts(&two_jobs(), &[facts(&[finished(4.0)])]).completions(), two_jobs().completions());
}

#[test]
fn finished_jobs_are_recorded_and_cancelled_ones_are_not() {
    let report = |body: Value| intake(&two_jobs(), &Value::Null, vec![Report::of_facts(body)], 0).replan.finished;
    let all = report(json!({"now": 50, "events": [add(short("C"))]}));
    let wanted = json!([
        {"id": "urgent", "completion": 7, "due": 7, "tardiness": 0},
        {"id": "other", "completion": 9, "due": 8, "tardiness": 1},
    ]);
    assert_eq!(json!(all), wanted);
    assert!(report(json!({"now": 5, "events": [{"type": "cancel_job", "job": "urgent"}]})).is_empty());
}

#[test]
fn a_freeze_lasts_until_its_end_and_leaves_only_its_gaps_to_new_work() {
    let first = planned(json!({"jobs": [with(job("A", &[("cut", 4.0), ("bend", 3.0)]), json!({"due": 99}))]}));
    let frozen = after_facts(&first, &[json!({"freeze": 6})]);
    let rush = |id: &str, length: f64| add(with(job(id, &[("bend", length)]), json!({"due": 0, "weight": 99})));
    let later = after_facts(&frozen, &[json!({"now": 1, "events": [rush("fits", 2.0), rush("long", 4.0)]})]);
    assert_eq!(later.completions(), json!({"A": 7, "fits": 3, "long": 11}));
    assert_eq!(
        (&later.settings["freeze"], &later.instance()["jobs"][0]["operations"][1]["fixed"]),
        (&json!(5), &Value::Null)
    );
    let pin = event("pin", "long", 0, json!({"start": 3}));
    assert_eq!(after_facts(&later, &[facts(&[pin])]).completions()["long"], 7);
    let thawed = after_facts(&later, &[json!({"freeze": 0, "change_cost": 0})]);
    assert_eq!(thawed.completions(), json!({"A": 10, "fits": 3, "long": 7}));
}

fn objectives(run: &Run) -> Value {
    run.planned().settings.objectives.into_json()
}

#[test]
fn temporary_settings_hold_for_one_version() {
    let repairs = json!({"objectives": [LATENESS, "plan_changes"], "temporary_settings": true});
    let front = after_facts(&two_jobs(), std::slice::from_ref(&repairs));
    assert_eq!(objectives(&front), json!([LATENESS, "plan_changes"]));
    let again = after_facts(&front, std::slice::from_ref(&repairs));
    for next in [after_facts(&again, &[json!({"now": 1})]), again.replan(json!({"now": 1}))] {
        assert_eq!(objectives(&next), json!([LATENESS]));
    }
}

#[test]
fn a_lasting_setting_outlives_a_temporary_one_in_the_same_run() {
    let reports =
        [json!({"objectives": ["makespan"]}), json!({"objectives": ["tardy_jobs"], "temporary_settings": true})];
    let shared = after_facts(&two_jobs(), &reports);
    assert_eq!(objectives(&shared), json!(["tardy_jobs"]));
    assert_eq!(objectives(&after_facts(&shared, &[json!({"now": 1})])), json!(["makespan"]));
}
