//! Explanations, comparisons, utilisation and quotes, by hand and on random runs.

use proptest::prelude::*;
use rand::RngExt;
use serde_json::{Value, json};

use super::comparison::{compare, compare_with_own_start};
use super::explanation::explain;
use super::quote::quote;
use super::utilisation::utilisation;
use crate::simulation::random;
use crate::testing::{Run, changes, job, list, mixed_instance, number, random_events, seeded, with, working_factory};

const LATENESS: &str = "total_weighted_tardiness";

fn explanation(run: &Run, job: Option<&str>) -> Value {
    let plan = run.planned();
    json!(explain(&plan.shop, &plan.schedule, job).unwrap())
}

/// With any features, and half the time replanned after some events.
fn any_run(seed: u64) -> Run {
    let instance = if seed.is_multiple_of(3) { mixed_instance(seed, 7, 3) } else { working_factory(seed, 7, 3) };
    let run = Run::new(json!({"instance": instance, "objectives": [LATENESS], "stop": {"iterations": 30}}));
    let random = &mut random(seed, &[]);
    let now = run.now() as u32 + 2;
    if random.random() { run.replan(json!({"now": now, "events": random_events(&run, now, 2, random)})) } else { run }
}

/// Whether the rows and the instance bear out what a span of a job says.
fn is_true(run: &Run, job: &Value, span: &Value) -> bool {
    let id = job["id"].as_str().unwrap();
    let [from, to] = ["start", "end"].map(|name| number(&span[name]));
    let position = span["operation"].as_u64().unwrap() as usize;
    let row = run.row(id, position);
    let operation = &job["operations"][position];
    let at = |value: &Value, name: &str| value[name].as_f64().unwrap_or(f64::MIN);
    let named = list(&span["jobs"]);
    let of_job = |other: &Value| run.rows().iter().filter(|it| it["job"] == *other).collect::<Vec<_>>();
    let is_ahead = |other: &Value| at(other, "start") <= at(row, "start").max(at(row, "setup_start"));
    let holds = |row: &Value| {
        let mut batch =
            run.rows().iter().filter(|it| *it == row || (it["batch"] == row["batch"] && !row["batch"].is_null()));
        batch.any(|member| list(&member["resources"]).iter().any(|held| held["id"] == span["resource"]))
    };
    let all_named = |test: &dyn Fn(&Value) -> bool| named.iter().all(|other| of_job(other).into_iter().any(test));
    let has_buffers = list(&run.instance()["machines"]).iter().any(|machine| !machine["buffer"].is_null());
    let is_right = match span["reason"].as_str().unwrap() {
        "work" => at(row, "start") <= from && to <= at(row, "end") && span["machine"] == row["machine"],
        "setup" => to - from <= at(row, "setup") && to <= at(row, "start"),
        "past" => to <= run.now(),
        "machine" => {
            let is_there = |other: &Value| (&other["machine"], &other["unit"]) == (&row["machine"], &row["unit"]);
            let in_the_way =
                |other: &Value| is_there(other) && is_ahead(other) && (at(other, "end") > from || has_buffers);
            !named.is_empty() && span["machine"] == row["machine"] && all_named(&in_the_way)
        }
        "resource" => !named.is_empty() && holds(row) && all_named(&|other| holds(other) && at(other, "end") > from),
        "job" => {
            !named.is_empty()
                && named.iter().all(|it| list(&job["after"]).contains(it))
                && all_named(&|it| at(it, "end") > from)
        }
        "batch" => !named.is_empty() && all_named(&|other| other["batch"] == row["batch"] && !row["batch"].is_null()),
        "transfer" => to - from <= at(operation, "transfer"),
        "material" => {
            let material = list(&run.instance()["materials"]).iter().find(|it| it["id"] == span["material"]).unwrap();
            !operation["consumes"].is_null() && list(&material["receipts"]).iter().any(|it| at(it, "at") >= to)
        }
        "held" => {
            let begun = of_job(&job["id"]).into_iter().filter(|it| at(it, "start") < run.now()).map(|it| at(it, "end"));
            begun
                .chain([at(row, "not_before"), at(operation, "release"), at(&operation["fixed"], "start")])
                .any(|it| it >= to)
        }
        _ => {
            let mut owners = list(&run.instance()["machines"]).iter().chain(list(&run.instance()["resources"]));
            let owner = owners.rfind(|it| it["id"] == span["machine"] || it["id"] == span["resource"]).unwrap();
            let is_down = list(&owner["downtime"]).iter().any(|it| at(it, "start") < to && from < at(it, "end"));
            let shares_pauses = !row["batch"].is_null() || operation["interruptible"] == false;
            (is_down || !owner["shifts"].is_null() || shares_pauses)
                && (span["machine"] == row["machine"] || holds(row) || shares_pauses)
        }
    };
    is_right && from < to
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn spans_cover_each_job_and_name_what_was_in_the_way(seed: u64) {
let run = any_run(seed);
let mut waiting = 0.0;
        for (job, result) in list(&run.instance()["jobs"]).iter().zip(list(&run.solution["jobs"])) {
let why = explanation(&run, job["id"].as_str());
let mut time = job["release"].as_f64().unwrap_or(0.0);
            let last = number(&result["completion"]).max(time);
            for span in list(&why["spans"]) {
                prop_assert!(number(&span["start"]) == time && is_true(&run, job, span), "{span} in {why}\n{}\n{}", run.instance(), run.solution["operations"]);
                let names_one = ["machine", "resource", "material"].iter().any(|it| !span[it].is_null());
                waiting += f64::from(result["tardiness"] != 0 && names_one && span["reason"] != "work") * (number(&span["end"]) - time);
                time = number(&span["end"]);
            }
            prop_assert!(time == last && number(&why["earliest_alone"]) <= number(&why["completion"]), "{why}");
        }
        let whole = explanation(&run, None);
        let all = |name: &'static str| list(&whole["bottlenecks"]).iter().map(move |it| number(&it[name]));
        let sum = |name| all(name).sum::<f64>();
        prop_assert!((sum("waiting") - waiting).abs() < 1e-3 && all("avoidable").is_sorted_by(|a, b| a >= b));
        prop_assert!((sum("avoidable") + sum("idle") + sum("closed") - sum("downtime") - waiting).abs() < 1e-3);
    }

    #[test]
    fn a_quote_harms_nobody_and_a_replan_keeps_it(seed: u64, ahead in 0..4u32) {
        let run = any_run(seed);
let mut new = with(run.instance()["jobs"][0].clone(), json!({"id": "asked", "after": null}));
let now = run.now() as u32 + ahead;
        for operation in new["operations"].as_array_mut().unwrap() {
operation["fixed"] = Value::Null;
operation["consumes"] = Value::Null;
        }
        let promised = json!(quote(run.planned(), &json!({"job": new, "now": now})).unwrap());
        for delayed in list(&promised["delayed"]) {
            let due = &list(&run.instance()["jobs"]).iter().find(|job| job["id"] == delayed["id"]).unwrap()["due"];
            prop_assert!(due.as_f64() >= delayed["after"].as_f64(), "{promised}\n{}", run.instance());
        }
        new["deadline"] = promised["completion"].clone();
        let body = json!({"now": now, "events": [{"type": "add_jobs", "jobs": [new]}], "change_cost": 1e9, "stop": {"iterations": 1}});
        let next = run.replan(body);
        prop_assert_eq!(changes(&run, &next, |row| number(&row["start"]) >= f64::from(now)), 0);
    }

    #[test]
    fn periods_add_up_to_the_load_and_comparisons_to_the_changes(seed: u64) {
        let first = any_run(seed);
        let now = first.now() as u32 + 1;
        let next = first.replan(json!({"now": now, "change_cost": 0, "events": random_events(&first, now, 3, &mut random(seed, &[1]))}));
        let [before, after] = [&first, &next].map(Run::planned);
        let own = json!(compare_with_own_start(&after));
        let named = json!(compare(&before, &after));
        prop_assert_eq!(&own, &named);
        prop_assert_eq!(list(&own["operations"]).len(), changes(&first, &next, |row| number(&row["start"]) >= f64::from(now)));
        let report = json!(utilisation(&before.shop, &before.schedule, Some("PT5H")).unwrap());
        for (own, whole) in list(&report["machines"]).iter().zip(list(&first.solution["machines"])) {
            let busy: f64 = list(&own["periods"]).iter().map(|it| number(&it["setup"]) + number(&it["working"])).sum();
            prop_assert!((busy - number(&whole["busy"])).abs() < 1e-3, "{own} {whole}");
        }
    }
}

fn two_jobs() -> Run {
    let first = with(job("first", &[("cut", 4.0), ("bend", 3.0)]), json!({"due": 9, "weight": 10}));
    let second = with(job("second", &[("cut", 4.0), ("bend", 2.0)]), json!({"due": 9}));
    Run::new(json!({"instance": {"jobs": [first, second]}, "objectives": [LATENESS]}))
}

#[test]
fn work_that_only_slips_is_counted_beside_the_changes() {
    let down = json!({"events": [{"type": "down", "machine": "bend", "start": 0, "end": 6}], "change_cost": 1000});
    let (first, slipped) = (two_jobs(), two_jobs().replan(down));
    let counts = |before: &Run, after: &Run| {
        let comparison = json!(compare(&before.planned(), &after.planned()));
        ["plan_changes", "later_operations", "earlier_operations"].map(|name| number(&comparison[name]))
    };
    assert_eq!([counts(&first, &slipped), counts(&slipped, &first)], [[0.0, 2.0, 0.0], [0.0, 0.0, 2.0]]);
}

#[test]
fn a_summary_says_it_in_words() {
    let wanted = "Order \"second\" ends at 10, 1 late. In an empty shop it would end at 6. It waits 4 for machine \
         \"cut\" (behind \"first\").";
    assert_eq!(explanation(&two_jobs(), Some("second"))["summary"], wanted);
}

#[test]
fn a_quote_uses_the_slack_of_others_and_no_more() {
    let completion =
        |machine, work| json!(quote(two_jobs().planned(), &json!({"job": job("asked", &[(machine, work)])})).unwrap());
    // The first job can be bent from 5 to 8, but then the second is waiting.
    assert_eq!([5.0, 6.0].map(|work| completion("bend", work)["completion"].clone()), [5, 16]);
    assert_eq!(completion("bend", 5.0)["delayed"], json!([{"id": "first", "before": 7, "after": 8}]));
    let mut asked = job("asked", &[("own", 0.0)]);
    asked["operations"][0]["duration"] = json!({"distribution": "uniform", "min": 0, "max": 100});
    let random = json!(quote(two_jobs().planned(), &json!({"job": asked})).unwrap());
    assert!(
        [("p50", 50.0), ("p90", 90.0), ("p95", 95.0)]
            .iter()
            .all(|(it, wanted)| (number(&random[it]) - wanted).abs() < 1.0)
    );
}

#[test]
fn days_follow_the_wall_clock() {
    let clock = json!({"start": "2027-03-27T20:00:00+01:00", "unit": "hours", "time_zone": "Europe/Berlin"});
    let oven = json!({"id": "oven", "downtime": [{"start": 5, "end": 7}]});
    let plan =
        Run::new(json!({"instance": {"clock": clock, "machines": [oven], "jobs": [job("A", &[("oven", 30.0)])]}}))
            .planned();
    let hours = |per| {
        let report = json!(utilisation(&plan.shop, &plan.schedule, per).unwrap());
        list(&report["machines"][0]["periods"])
            .iter()
            .map(|it| ["open", "working"].map(|name| number(&it[name])))
            .collect::<Vec<_>>()
    };
    assert_eq!(hours(None), [[4.0, 4.0], [21.0, 21.0], [24.0, 5.0]]);
    assert_eq!(hours(Some("week")), [[25.0, 25.0], [168.0, 5.0]]);
    assert!(utilisation(&plan.shop, &plan.schedule, Some("0")).is_err());
}
