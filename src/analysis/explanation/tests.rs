//! Each cause of a wait, in a case that can be worked out by hand.

use serde_json::{Value, json};

use super::explain;
use crate::testing::{Run, job, list, with};

fn explained(instance: Value, job: Option<&str>) -> Value {
    let clock = json!({"start": "2027-06-07T00:00:00+02:00", "unit": "hours", "time_zone": "Europe/Berlin"});
    let request =
        json!({"instance": with(instance, json!({"clock": clock})), "objectives": ["total_weighted_tardiness"]});
    let plan = Run::new(request).planned();
    json!(explain(&plan.shop, &plan.schedule, job).unwrap())
}

fn day_shift(id: &str) -> Value {
    json!({"id": id, "shifts": [{"days": ["mon", "tue", "wed"], "from": "08:00", "to": "16:00"}]})
}

fn due(job: Value, due: u32, weight: u32) -> Value {
    with(job, json!({"due": due, "weight": weight}))
}

fn causes(explanation: &Value) -> Value {
    list(&explanation["spans"]).iter().map(|span| json!([span["end"], span["reason"], span["cause"]])).collect()
}

#[test]
fn a_night_a_breakdown_and_a_shift_that_is_too_short_are_told_apart() {
    let mill = with(day_shift("mill"), json!({"downtime": [{"start": 6, "end": 13}]}));
    let mut whole = due(job("A", &[("mill", 5.0)]), 20, 1);
    whole["operations"][0]["interruptible"] = false.into();
    let why = explained(json!({"machines": [mill], "jobs": [whole]}), Some("A"));
    let wanted = json!([
        [8, "closed", "off_shift"],
        [13, "closed", "downtime"],
        [16, "closed", "does_not_fit"],
        [32, "closed", "off_shift"],
        [37, "work", null],
    ]);
    assert_eq!((causes(&why), &why["is_late_alone"]), (wanted, &json!(true)));
    let wanted = "Order \"A\" ends at Tue 2027-06-08 13:00, 17 h late. Even in an empty shop it would be just as late. \
                  It waits 1 d while machine \"mill\" is off shift, 5 h while machine \"mill\" is down and 3 h because \
                  its work must not pause and does not fit the time left on machine \"mill\".";
    assert_eq!(why["summary"], wanted);
}

#[test]
fn work_that_is_held_back_blames_the_machine_of_the_operation_that_must_follow() {
    let mut held = due(job("A", &[("mix", 2.0), ("bake", 1.0)]), 3, 1);
    held["operations"][1]["max_wait"] = 1.into();
    let instance = json!({"jobs": [due(job("X", &[("bake", 9.0)]), 9, 50), held]});
    let span = &explained(instance.clone(), Some("A"))["spans"][0];
    let told = ["end", "reason", "cause", "machine", "jobs"].map(|name| span[name].clone());
    assert_eq!(json!(told), json!([6, "held", "max_wait", "bake", ["X"]]));
    let worst = &explained(instance, None)["bottlenecks"][0];
    assert_eq!((&worst["machine"], &worst["avoidable"]), (&json!("bake"), &json!(6 + 1)));
}

#[test]
fn a_queue_says_how_long_its_machine_is_idle() {
    let urgent = with(due(job("urgent", &[("saw", 2.0)]), 8, 50), json!({"release": 6}));
    let why = explained(json!({"jobs": [urgent, due(job("long", &[("saw", 7.0)]), 7, 1)]}), Some("long"));
    assert_eq!((&why["spans"][0]["end"], &why["spans"][0]["idle"]), (&json!(8), &json!(6)));
    let words = "8 h for its turn on machine \"saw\" (behind \"urgent\"; it is idle for 6 h of that)";
    assert!(why["summary"].as_str().unwrap().contains(words), "{why}");
}

#[test]
fn nights_do_not_rank_above_a_queue() {
    let queued = |id: &str, weight: u32| due(job(id, &[("saw", 2.0)]), 2, weight);
    let overnight = with(due(job("overnight", &[("mill", 1.0)]), 20, 1), json!({"release": 16}));
    let why = explained(
        json!({"machines": [day_shift("mill"), {"id": "saw"}], "jobs": [queued("A", 2), queued("B", 1), overnight]}),
        None,
    );
    let ranked: Value =
        list(&why["bottlenecks"]).iter().map(|it| json!([it["machine"], it["waiting"], it["avoidable"]])).collect();
    assert_eq!((ranked, &why["late_jobs_alone"]), (json!([["saw", 2, 2], ["mill", 16, 0]]), &json!(1)));
}
