//! Setups that have begun by `now`, and when a setter does one.

use serde_json::{Value, json};

use super::{LATENESS, planned};
use crate::analysis::quote::quote;
use crate::testing::{Run, job, with};

fn painted(id: &str, colour: &str, due: u32) -> Value {
    with(job(id, &[("booth", 10.0)]), json!({"family": colour, "due": due}))
}

/// The booth is changed from white to red until 40, and then paints the red job until 50.
fn changing_to_red() -> Run {
    let booth = json!({"id": "booth", "default_setup": 40, "initial_family": "white"});
    planned(json!({"machines": [booth], "jobs": [painted("red", "red", 500)]}))
}

fn quoted(run: &Run, now: u32, colour: &str) -> Value {
    let body = json!({"now": now, "job": painted("asked", colour, 0)});
    json!(quote(run.planned(), &body).unwrap())["completion"].clone()
}

#[test]
fn a_deadline_that_needs_the_begun_setup_stays() {
    let operation = json!({"machine": "lathe", "duration": 5, "setup": 8});
    let first = planned(json!({"jobs": [{"id": "A", "due": 13, "deadline": 13, "operations": [operation]}]}));
    for settings in [json!({}), json!({"seed": 2})] {
        let next = first.replan(with(json!({"now": 6}), settings));
        assert_eq!((next.completions(), &next.instance()["jobs"][0]["deadline"]), (json!({"A": 13}), &json!(13)));
        assert!(next.warnings.is_empty());
    }
}

#[test]
fn a_finished_changeover_counts_although_its_job_has_not_started() {
    let first = changing_to_red();
    assert_eq!([quoted(&first, 40, "white"), quoted(&first, 40, "red")], [40 + 40 + 10, 40 + 10]);
    let cancelled = first.replan(json!({"now": 40, "events": [
        {"type": "add_jobs", "jobs": [painted("white", "white", 0)]}, {"type": "cancel_job", "job": "red"}]}));
    assert_eq!(cancelled.completions(), json!({"white": 40 + 40 + 10}));
}

#[test]
fn a_booth_that_is_half_changed_is_ready_for_neither_colour() {
    let first = changing_to_red();
    assert_eq!(quoted(&first, 15, "white"), 15 + 40 + 10);
    let next = first.replan(json!({"now": 15}));
    assert_eq!(next.instance()["machines"][0]["set_up_for"], json!([{"unit": 0, "family": "red", "unfinished": true}]));
    assert_eq!(quoted(&next, 25, "white"), 25 + 40 + 10);
    assert_eq!(next.replan(json!({"now": 25, "seed": 2})).completions(), json!({"red": 50}));
}

#[test]
fn a_begun_setup_is_of_no_use_on_another_unit() {
    let own = |id: &str, setup: u32, work: u32, weight: u32| json!({"id": id, "due": 0, "weight": weight, "operations": [{"machine": "press", "setup": setup, "duration": work}]});
    let first = planned(json!({"machines": [{"id": "press", "capacity": 2}], "jobs": [own("A", 20, 5, 1)]}));
    let unit = first.row("A", 0)["unit"].clone();
    let mut pinned = own("B", 0, 100, 1);
    pinned["operations"][0]["fixed"] = json!({"start": 15, "unit": unit});
    let next = first.replan(json!({"now": 15, "events": [{"type": "add_jobs", "jobs": [pinned]}]}));
    assert_eq!(next.completions()["A"], 15 + 20 + 5);
}

#[test]
fn a_setter_works_in_the_last_free_hours_before_the_work() {
    let clock = json!({"start": "2027-06-07T00:00:00+02:00", "unit": "hours", "time_zone": "Europe/Berlin"});
    let days = ["mon", "tue", "wed", "thu", "fri"];
    let setter = json!({"id": "setter", "shifts": [{"days": days, "from": "07:00", "to": "15:00"}]});
    let needs = json!([{"resource": "setter", "during": "setup"}]);
    let released = |id: &str, release: u32| json!({"id": id, "release": release, "due": 0, "operations": [{"machine": id, "setup": 2, "duration": 1, "needs": needs}]});
    // Both arrive on the second Wednesday, at 20:00 and at 21:00.
    let instance = json!({"clock": clock, "resources": [setter], "jobs": [released("A", 236), released("B", 237)]});
    for algorithm in ["auto", "dispatch"] {
        let run = Run::new(json!({"instance": instance, "objectives": [LATENESS], "algorithm": {"name": algorithm}}));
        let mut starts = ["A", "B"].map(|id| run.row(id, 0)["setup_start"].as_u64());
        starts.sort_unstable();
        assert_eq!((starts, run.completions()), ([Some(227), Some(229)], json!({"A": 237, "B": 238})));
    }
}
