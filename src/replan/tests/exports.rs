//! Fresh exports.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::{after_facts, event, intake, planned, solved};
use crate::instance::{Instance, read_document};
use crate::json::{Typed, WarningCode};
use crate::replan::intake::Report;
use crate::replan::preview;
use crate::simulation::random;
use crate::testing::{Run, any_plant, job, list, random_events, shop, with, with_products};

fn export(instance: &Value, body: Value) -> Report {
    read_document(instance).unwrap_or_else(|faults| panic!("{faults}"));
    Report { export: Instance::from_json(instance).map(Arc::new), ..Report::of_facts(body) }
}

fn updated(run: &Run, last: &Value, fresh: &Value, body: Value) -> Run {
    let taken = intake(run, last, vec![export(fresh, body)], 0);
    assert_eq!(taken.last_export, Some(0), "{:?}", taken.replan.request.warnings);
    solved(taken)
}

fn due(id: &str, steps: &[(&str, f64)], due: u32) -> Value {
    with(job(id, steps), json!({"due": due}))
}

fn changed(instance: &Value, pointer: &str, fields: Value) -> Value {
    let mut instance = instance.clone();
    let part = instance.pointer_mut(pointer).unwrap();
    *part = with(part.take(), fields);
    instance
}

#[test]
fn what_only_the_plan_knows_stays_and_the_export_wins_a_conflict() {
    let last =
        json!({"jobs": [due("A", &[("saw", 6.0)], 9), due("B", &[("saw", 3.0)], 30), due("C", &[("mill", 2.0)], 30)]});
    let known = [
        json!({"type": "down", "machine": "mill", "start": 0, "end": 20}),
        json!({"type": "add_jobs", "jobs": [due("rush", &[("saw", 1.0)], 99)]}),
        json!({"type": "change_job", "job": "A", "due": 7, "weight": 5}),
        event("pin", "B", 0, json!({"start": 12})),
    ];
    let in_force = after_facts(&planned(last.clone()), &[json!({"events": known})]);
    let fresh = json!({"jobs": [due("A", &[("saw", 6.0)], 6), last["jobs"][1], due("D", &[("mill", 4.0)], 30)]});
    let next = updated(&in_force, &last, &fresh, json!({"change_cost": 0}));
    let ends = next.completions();
    assert_eq!([&ends["A"], &ends["B"], &ends["C"], &ends["D"]], [&json!(6), &json!(15), &Value::Null, &json!(24)]);
    assert_eq!((&next.instance()["jobs"][0]["weight"], ends["rush"].is_number()), (&json!(5), true));
    assert!(next.warns_of(r#"`due` of job "A""#), "{:?}", next.warnings);
}

#[test]
fn an_export_may_drop_what_is_done_and_begin_its_clock_later() {
    let clock = |start: &str| json!({"start": start, "unit": "hours"});
    let last = json!({
        "clock": clock("2027-03-01T00:00:00Z"),
        "jobs": [due("A", &[("saw", 4.0), ("mill", 30.0), ("saw", 2.0)], 40), due("B", &[("drill", 1.0)], 5)],
    });
    let fresh =
        json!({"clock": clock("2027-03-02T00:00:00Z"), "jobs": [due("A", &[("mill", 30.0), ("saw", 3.0)], 16)]});
    let taken = intake(&planned(last.clone()), &last, vec![export(&fresh, json!({}))], 0);
    assert_eq!(json!(taken.replan.finished)[0]["id"], "B");
    let next = solved(taken);
    assert_eq!((next.now(), next.completions(), &next.row("A", 1)["start"]), (24.0, json!({"A": 37}), &json!(4)));
    assert_eq!((&next.instance()["jobs"][0]["due"], &next.warnings), (&json!(40), &Vec::new()));
}

#[test]
fn machines_people_and_materials_come_and_go() {
    let last = json!({
        "machines": [{"id": "old", "groups": ["saws"]}],
        "materials": [{"id": "steel", "receipts": [{"at": 10, "quantity": 1}]}],
        "jobs": [{"id": "A", "due": 0, "operations": [
            {"machine": "saws", "duration": 4, "consumes": [{"material": "steel", "quantity": 1}]},
        ]}],
    });
    let first = planned(last.clone());
    let fresh = with(
        last.clone(),
        json!({
            "machines": [{"id": "new", "groups": ["saws"], "efficiency": 2, "needs": [{"resource": "sawyer"}]}],
            "resources": [{"id": "sawyer", "downtime": [{"start": 0, "end": 3}]}],
            "materials": [{"id": "steel", "stock": 1}],
        }),
    );
    let next = updated(&first, &last, &fresh, json!({}));
    assert_eq!((next.completions(), list(&next.instance()["machines"]).len()), (json!({"A": 5}), 1));
    assert_eq!(updated(&next, &fresh, &last, json!({})).completions(), first.completions());

    let [old, new] = [&last, &fresh].map(|instance| Instance::from_json(instance).unwrap());
    let summary =
        "Machines: 1 new (new), 1 gone (old). People and tools: 1 new (sawyer). Materials: 1 changed (steel).";
    assert_eq!(json!(preview(&shop(&last), &old, &new, Vec::new()).unwrap())["summary"], summary);
}

#[test]
fn a_receipt_that_was_reported_before_it_was_exported_counts_once() {
    let last = json!({"materials": [{"id": "steel"}], "jobs": [due("A", &[("saw", 1.0)], 9)]});
    let receipt = json!({"at": 5, "quantity": 2});
    let event = with(receipt.clone(), json!({"type": "receipt", "material": "steel"}));
    let told = after_facts(&planned(last.clone()), &[json!({"events": [event]})]);
    let fresh = changed(&last, "/materials/0", json!({"receipts": [receipt]}));
    assert_eq!(updated(&told, &last, &fresh, json!({})).instance()["materials"][0]["receipts"], json!([receipt]));
}

#[test]
fn reports_behind_an_export_may_name_its_new_jobs() {
    let last = json!({"jobs": [due("A", &[("saw", 6.0)], 9)]});
    let fresh = json!({"jobs": [last["jobs"][0], due("B", &[("mill", 2.0)], 9)]});
    let started = Report::of_facts(json!({"events": [event("started", "B", 0, json!({"at": 3}))]}));
    let next = solved(intake(&planned(last.clone()), &last, vec![export(&fresh, json!({})), started], 0));
    assert_eq!((next.completions(), next.has_warning(WarningCode::FactVoid)), (json!({"A": 6, "B": 5}), false));
}

/// Plants of every kind with their first runs.
fn plants(count: u64) -> impl Iterator<Item = (u64, Value, Run)> {
    (0..count).filter_map(|seed| {
        let plant = any_plant(seed, 4);
        let instance = if plant["shop"] == "job" && seed % 2 == 0 { with_products(plant, seed) } else { plant };
        read_document(&instance).ok()?;
        let run = Run::try_new(json!({"instance": instance, "seed": 1, "stop": {"iterations": 6}})).ok()?;
        // Without some job, such a plant may have no plan at all.
        (!instance.to_string().contains("forbidden")).then_some((seed, instance, run))
    })
}

#[test]
fn the_same_export_again_changes_nothing() {
    for (seed, instance, first) in plants(60) {
        let now = first.now() as u32 + 3;
        let events = random_events(&first, now, 3, &mut random(seed, &[]));
        let in_force = first.replan(json!({"now": now, "events": events}));
        let [quiet, again] =
            [after_facts(&in_force, &[json!({})]), updated(&in_force, &instance, &instance, json!({}))];
        assert_eq!((again.instance(), again.rows()), (quiet.instance(), quiet.rows()), "seed {seed}");
    }
}

#[test]
fn an_export_equals_the_events_that_it_stands_for() {
    for (seed, last, first) in plants(80) {
        let random = &mut random(seed, &[2]);
        let now = first.now() + f64::from(random.random_range(0..6));
        let mut fresh = last.clone();
        let mut events = Vec::new();
        let position = random.random_range(0..list(&last["jobs"]).len());
        let terms = json!({"due": random.random_range(1..30), "weight": 7});
        fresh = changed(&fresh, &format!("/jobs/{position}"), terms.clone());
        events.push(with(terms, json!({"type": "change_job", "job": last["jobs"][position]["id"]})));
        if let Some(machine) = list(&last["machines"]).choose(random) {
            let period = json!({"start": now + 0.5, "end": now + 2.5});
            let entry =
                fresh["machines"].as_array_mut().unwrap().iter_mut().find(|it| it["id"] == machine["id"]).unwrap();
            entry["downtime"] = [list(&machine["downtime"]), std::slice::from_ref(&period)].concat().into();
            events.push(with(period, json!({"type": "down", "machine": machine["id"]})));
        }
        if last["shop"] == "job" {
            let new = due("new", &[(first.rows()[0]["machine"].as_str().unwrap(), 1.0)], 9);
            fresh["jobs"].as_array_mut().unwrap().push(new.clone());
            events.push(json!({"type": "add_jobs", "jobs": [new]}));
        }
        if read_document(&fresh).is_err() {
            continue;
        }
        let by_export = updated(&first, &last, &fresh, json!({"now": now}));
        let by_events = after_facts(&first, &[json!({"now": now, "events": events})]);
        assert_eq!(by_export.instance().to_string(), by_events.instance().to_string(), "seed {seed}");
        assert_eq!(
            by_export.request["warm_start"].to_string(),
            by_events.request["warm_start"].to_string(),
            "seed {seed}"
        );
        assert_eq!(by_export.rows(), by_events.rows(), "seed {seed}");
    }
}

#[test]
fn an_exports_progress_equals_its_bookings() {
    let last = json!({"jobs": [due("A", &[("saw", 4.0), ("mill", 3.0), ("saw", 1.0)], 0)]});
    let fresh = changed(&last, "/jobs/0/operations/0", json!({"fixed": {"start": 1, "end": 6}}));
    let fresh = changed(&fresh, "/jobs/0/operations/1", json!({"fixed": {"start": 6, "remaining": 5}}));
    let fresh = with(fresh, json!({"now": 7}));
    let next = updated(&planned(last.clone()), &last, &fresh, json!({}));
    assert_eq!((next.now(), next.completions(), &next.row("A", 0)["start"]), (7.0, json!({"A": 13}), &json!(1)));
    let scrapped = changed(&fresh, "/jobs/0/operations/1", json!({"fixed": null}));
    assert_eq!(updated(&next, &fresh, &scrapped, json!({})).completions(), json!({"A": 11}));
}

#[test]
fn parallel_steps_stay_parallel_when_the_export_drops_the_first() {
    let step = |machine: &str, follows: Value| json!({"machine": machine, "duration": 4, "follows": follows});
    let of_steps = |steps: &[Value]| json!({"jobs": [{"id": "A", "due": 0, "operations": steps}]});
    let [saw, mill, drill] = ["saw", "mill", "drill"];
    let last =
        of_steps(&[step(saw, json!([])), step(mill, json!([0])), step(drill, json!([0])), step(saw, json!([1, 2]))]);
    let fresh = of_steps(&[step(mill, json!([])), step(drill, json!([])), step(saw, json!([0, 1]))]);
    let next = updated(&planned(last.clone()), &last, &fresh, json!({"now": 5}));
    assert_eq!(
        (next.completions(), &next.instance()["jobs"][0]["operations"][3]["follows"]),
        (json!({"A": 12}), &json!([1, 2]))
    );
}
