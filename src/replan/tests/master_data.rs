//! The events that repair a machine, take units of a crew, or change machines, people and times.

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::{event, planned, two_jobs};
use crate::instance::read_document;
use crate::json::WarningCode;
use crate::simulation::random;
use crate::testing::{Run, any_plant, job, list, name_of, number, with};

fn ends(run: &Run, now: u32, events: &[Value]) -> Value {
    run.replan(json!({"now": now, "events": events})).completions()
}

fn pointers(run: &Run, event: Value) -> Vec<String> {
    let faults = run.try_replan(&json!({"events": [event]})).map(drop).expect_err("no fault");
    faults.listed.iter().map(|fault| fault.pointer.to_string()).collect()
}

/// Three jobs of 4, each on a machine of its own with one of a crew of three.
fn crew_of_three() -> Run {
    let of_crew = |id: &str| {
        let operation = json!({"machine": id, "duration": 4, "needs": [{"skill": "weld"}]});
        json!({"id": id, "due": 0, "operations": [operation]})
    };
    let resources = json!([{"id": "crew", "capacity": 3, "skills": ["weld"]}, {"id": "learner"}]);
    let jobs = ["a", "b", "c"].map(of_crew);
    planned(json!({"resources": resources, "jobs": jobs}))
}

fn sorted_ends(run: &Run) -> Vec<f64> {
    let mut ends: Vec<f64> = run.rows().iter().map(|row| number(&row["end"])).collect();
    ends.sort_by(f64::total_cmp);
    ends
}

#[test]
fn up_ends_the_downtime_that_a_machine_is_in() {
    let down = |start: u32, end: u32| json!({"type": "down", "machine": "cut", "start": start, "end": end});
    let broken = two_jobs().replan(json!({"events": [down(0, 20), down(50, 60)]}));
    let up = |at: u32| json!({"type": "up", "machine": "cut", "at": at});
    let repaired = broken.replan(json!({"now": 3, "events": [up(3)]}));
    assert_eq!(repaired.completions(), json!({"urgent": 10, "other": 12}));
    assert_eq!(repaired.instance()["machines"][0]["downtime"], json!([{"start": 50, "end": 60}]));
    assert!(repaired.replan(json!({"events": [up(3)]})).has_warning(WarningCode::EventHasNoEffect));
}

#[test]
fn a_group_goes_down_as_a_whole() {
    let machines = json!([{"id": "m1", "groups": ["mills"]}, {"id": "m2", "groups": ["mills"]}]);
    let first = planned(json!({"machines": machines, "jobs": [with(job("A", &[("mills", 2.0)]), json!({"due": 0}))]}));
    assert_eq!(ends(&first, 0, &[json!({"type": "down", "machine": "mills", "start": 0, "end": 5})]), json!({"A": 7}));
}

#[test]
fn amounts_of_a_crew_add_up() {
    let away = json!({"type": "down", "resource": "crew", "amount": 1, "start": 0, "end": 99});
    let with_away = |count: usize| sorted_ends(&crew_of_three().replan(json!({"events": vec![&away; count]})));
    assert_eq!([with_away(1), with_away(2)], [[4.0, 4.0, 8.0], [4.0, 8.0, 12.0]]);
}

#[test]
fn new_master_data_hold_from_now_on() {
    let first = two_jobs();
    let faster = json!({"type": "change_machine", "machine": "cut", "efficiency": 2});
    // Half of the urgent job's cutting is done by 2, and the rest now takes 1.
    assert_eq!(ends(&first, 2, &[faster]), json!({"urgent": 6, "other": 8}));
    let longer = |position| event("change_operation", "urgent", position, json!({"duration": 5}));
    assert_eq!(ends(&first, 0, &[longer(1)])["urgent"], 9);
    let too_late = first.replan(json!({"now": 5, "events": [longer(0)]}));
    assert_eq!((&too_late.completions()["urgent"], too_late.warns_of("New times had no effect")), (&json!(7), true));
}

#[test]
fn a_crew_can_shrink_and_a_person_can_learn() {
    let change = |id: &str, fields| with(json!({"type": "change_resource", "resource": id}), fields);
    let alone = crew_of_three().replan(json!({"events": [change("crew", json!({"capacity": 1}))]}));
    assert_eq!(sorted_ends(&alone), [4.0, 8.0, 12.0]);
    let helped = alone.replan(json!({"events": [change("learner", json!({"skills": ["weld"]}))], "change_cost": 0}));
    assert_eq!(sorted_ends(&helped), [4.0, 4.0, 8.0]);
}

#[test]
fn a_fault_in_new_master_data_is_reported_at_its_event() {
    let first = two_jobs();
    let machine = |fields| with(json!({"type": "change_machine", "machine": "cut"}), fields);
    assert_eq!(pointers(&first, machine(json!({}))), ["/events/0"]);
    assert_eq!(pointers(&first, machine(json!({"machine": "cutt", "capacity": 2}))), ["/events/0/machine"]);
    let shifts = json!([{"days": ["mon"], "from": "06:00", "to": "14:00"}]);
    assert_eq!(pointers(&first, machine(json!({"shifts": shifts}))), ["/events/0/shifts"]);
    assert_eq!(
        pointers(&first, event("change_operation", "other", 1, json!({"duration": -1}))),
        ["/events/0/duration"]
    );
}

#[test]
fn any_plant_takes_any_change_of_master_data_and_keeps_its_past() {
    for seed in 0..60 {
        let random = &mut random(seed, &[]);
        let instance = any_plant(seed, 4);
        let request = json!({"instance": instance, "seed": 1, "stop": {"iterations": 6}});
        let Some(Ok(first)) = read_document(&instance).ok().map(|_| Run::try_new(request)) else { continue };
        let row = first.rows().choose(random).unwrap();
        let machine = json!({"type": "change_machine", "machine": row["machine"]});
        let change = match random.random_range(0..3) {
            0 => with(machine, json!({"efficiency": 0.5})),
            1 => with(machine, json!({"efficiency": 2})),
            _ => with(name_of(row), json!({"type": "change_operation", "lot": null, "duration": 3})),
        };
        let now = number(&first.rows().choose(random).unwrap()["end"]).floor();
        let body = json!({"now": now, "events": [change]});
        if first.is_stopped_by_a_changeover(&body) {
            continue;
        }
        let [quiet, changed] = [json!({"now": now}), body].map(|body| first.replan(body));
        let is_over = |row: &&Value| number(&row["end"]) < now && instance["preemptive"] != true;
        for row in list(&quiet.solution["operations"]).iter().filter(is_over) {
            let same = changed.rows().iter().find(|other| name_of(other) == name_of(row)).unwrap();
            assert_eq!([&same["start"], &same["end"]], [&row["start"], &row["end"]], "seed {seed}");
        }
    }
}

#[test]
fn new_shifts_and_a_smaller_crew_leave_running_work_what_it_has_done() {
    let shift = |from: &str, to: &str| json!({"days": ["mon", "tue"], "from": from, "to": to});
    let first = planned(json!({
        "clock": {"start": "2027-01-04T00:00:00Z", "unit": "hours", "time_zone": "UTC"},
        "machines": [{"id": "saw", "shifts": [with(shift("06:00", "14:00"), json!({"capacity": 3}))]}],
        "jobs": [with(job("A", &[("saw", 6.0)]), json!({"due": 0}))],
    }));
    let change = |fields| with(json!({"type": "change_machine", "machine": "saw"}), fields);
    // Four hours are done by 10:00.
    assert_eq!(ends(&first, 10, &[change(json!({"shifts": [shift("14:00", "22:00")]}))]), json!({"A": 16}));
    assert_eq!(ends(&first, 10, &[change(json!({"capacity": 1}))]), json!({"A": 12}));
}
