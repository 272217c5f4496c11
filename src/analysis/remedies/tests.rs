//! Remedies in cases that can be worked out by hand, and their promise on generated factories.

use std::time::Instant;

use serde_json::{Value, json};

use super::find;
use crate::analysis::quote::quote;
use crate::instance::generate::factory;
use crate::replan::intake::{Base, Report, draft};
use crate::testing::{Run, job, list, number, with};

fn planned(instance: Value) -> Run {
    Run::new(json!({"instance": instance, "objectives": ["total_weighted_tardiness"]}))
}

/// The limit is so long that no machine reaches it.
fn remedies(run: &Run, job: Option<&str>) -> Value {
    json!(find(&run.planned(), &json!({"job": job, "seconds": 60}), Instant::now()).unwrap())
}

fn due(id: &str, machine: &str, duration: f64, due: u32) -> Value {
    with(job(id, &[(machine, duration)]), json!({"due": due}))
}

/// Time 0 is a Monday's midnight, and the early shift is from 360 to 840.
fn on_early_shift(jobs: Value, more: Value) -> Run {
    let shifts = json!([{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"}]);
    let machines = ["saw", "mill"].map(|id| json!({"id": id, "shifts": shifts}));
    let clock = json!({"start": "2027-01-04T00:00:00Z", "unit": "minutes", "time_zone": "UTC"});
    let resources = json!([{"id": "crew", "capacity": 3, "shifts": shifts}]);
    planned(with(json!({"clock": clock, "machines": machines, "resources": resources, "jobs": jobs}), more))
}

/// Asserts that a draft with the remedy's events has its figures.
fn assert_holds(run: &Run, remedy: &Value) {
    let report = Report::of_facts(json!({"events": remedy["events"]}));
    let made = draft(Base { planned: &run.planned(), last_export: None }, report).unwrap();
    let draft = Run::new(made.replan.into_stored().0).checked();
    let ends = list(&remedy["saved_jobs"]).iter().map(|job| number(&draft.completions()[job.as_str().unwrap()]));
    let late = list(&draft.solution["jobs"]).iter().filter(|job| number(&job["tardiness"]) > 0.0).count();
    let figures = [ends.fold(0.0, f64::max), late as f64, number(&draft.solution["plan_changes"])];
    assert_eq!(figures, ["completion", "tardy_jobs", "plan_changes"].map(|name| number(&remedy[name])), "{remedy}");
}

#[test]
fn it_asks_for_just_the_overtime_that_is_missing() {
    let run = on_early_shift(json!([due("A", "saw", 600.0, 1440), due("B", "mill", 60.0, 1440)]), json!({}));
    let answer = remedies(&run, Some("A"));
    let [remedy] = list(&answer["remedies"]) else { panic!("{answer}") };
    assert_eq!(
        (&remedy["overtime"], &remedy["tardy_jobs"], &remedy["plan_changes"]),
        (&json!(120), &json!(0), &json!(0))
    );
    assert!(remedy["summary"].as_str().unwrap().starts_with("With 2 h of overtime on saw"), "{remedy}");
    assert_holds(&run, remedy);
}

#[test]
fn overtime_takes_one_of_a_crew_along() {
    let mut manned = due("A", "saw", 540.0, 1440);
    manned["operations"][0]["needs"] = json!([{"resource": "crew"}]);
    let run = on_early_shift(json!([manned]), json!({}));
    let remedy = &remedies(&run, None)["remedies"][0];
    assert_eq!((&remedy["overtime"], &remedy["events"][1]["amount"]), (&json!(120), &json!(1)), "{remedy}");
    assert_holds(&run, remedy);
}

#[test]
fn material_need_only_come_in_time() {
    let mut waiting = due("A", "saw", 60.0, 840);
    waiting["operations"][0]["consumes"] = json!([{"material": "steel", "quantity": 5}]);
    let materials = json!([{"id": "steel", "receipts": [{"at": 2000, "quantity": 50}]}]);
    let run = on_early_shift(json!([waiting]), json!({"materials": materials}));
    let remedy = &remedies(&run, Some("A"))["remedies"][0];
    let receipt = &remedy["events"][0];
    assert_eq!((&receipt["quantity"], &remedy["overtime"]), (&json!(5), &json!(0)), "{remedy}");
    assert!(("2027-01-04T12:45".."2027-01-04T13:01").contains(&receipt["at"].as_str().unwrap()), "{remedy}");
    assert_holds(&run, remedy);
}

#[test]
fn harm_to_others_is_named_and_a_hopeless_job_has_no_remedy() {
    let important = with(due("B", "saw", 3.0, 3), json!({"weight": 9}));
    let run = planned(json!({"jobs": [due("A", "saw", 2.0, 2), important, due("C", "mill", 5.0, 4)]}));
    let remedy = &remedies(&run, Some("A"))["remedies"][0];
    assert_eq!((&remedy["delayed_jobs"], &remedy["completion"]), (&json!(["B"]), &json!(2)));
    assert_holds(&run, remedy);
    for (job, words) in [("C", "No way was found"), ("B", "on time already")] {
        let answer = remedies(&run, Some(job));
        assert!(
            list(&answer["remedies"]).is_empty() && answer["summary"].as_str().unwrap().contains(words),
            "{answer}"
        );
    }
    assert_eq!(
        find(&run.planned(), &json!({"job": "D"}), Instant::now()).map(drop).unwrap_err().listed[0].pointer,
        "/job"
    );
}

#[test]
fn every_remedy_for_a_factory_holds_in_a_draft() {
    let mut found = 0;
    for seed in 0..2 {
        let mut instance = factory(6, seed);
        for job in instance["jobs"].as_array_mut().unwrap() {
            job["due"] = json!(number(&job["due"]) * 0.4);
        }
        let run = planned(instance);
        for remedy in list(&remedies(&run, None)["remedies"]) {
            assert_eq!(remedy["delayed_jobs"], json!([]));
            assert_holds(&run, remedy);
            found += 1;
        }
    }
    assert!(found > 0);
}

#[test]
fn a_quote_says_whether_another_order_of_work_meets_the_due_date() {
    let rows = json!([{"job": "A", "operation": 0, "start": 0}, {"job": "B", "operation": 0, "start": 3}]);
    let instance = json!({"jobs": [due("A", "saw", 3.0, 99), due("B", "saw", 3.0, 6)]});
    let run =
        Run::new(json!({"instance": instance, "objectives": ["total_tardiness"], "warm_start": {"operations": rows}}));
    let answer = |job: Value| json!(quote(run.planned(), &json!({"job": job})).unwrap());
    let reordered = answer(due("Q", "saw", 2.0, 2));
    assert_eq!((&reordered["meets_due"], &reordered["completion"]), (&json!(true), &json!(8)));
    assert_eq!(answer(due("Q", "saw", 4.0, 4))["meets_due"], false);
    assert_eq!(answer(job("Q", &[("saw", 2.0)]))["meets_due"], Value::Null);
}
