//! Each event and rule in a case that can be worked out by hand.

use serde_json::{Value, json};

use super::{LATENESS, event, planned, two_jobs};
use crate::json::WarningCode;
use crate::testing::{Run, job, list, number, with};

fn ends(run: &Run, now: u32, events: &[Value]) -> Value {
    run.replan(json!({"now": now, "events": events})).completions()
}

#[test]
fn the_plan_is_played_forward_under_the_events() {
    let first = two_jobs();
    let cutting = |kind, fields| event(kind, "urgent", 0, fields);
    let both = |urgent: u32, other: u32| json!({"urgent": urgent, "other": other});
    assert_eq!(ends(&first, 5, &[]), both(7, 9));
    assert_eq!(ends(&first, 5, &[cutting("remaining", json!({"duration": 1}))]), both(9, 11));
    assert_eq!(ends(&first, 6, &[cutting("finished", json!({"at": 5}))]), both(8, 10));
    assert_eq!(ends(&first, 3, &[cutting("started", json!({"at": 2}))]), both(9, 11));
    // Nothing has begun earlier than planned, but it may from now on.
    assert_eq!(ends(&first, 3, &[cutting("finished", json!({"at": 1}))]), both(6, 8));
    assert_eq!(ends(&first, 2, &[json!({"type": "down", "machine": "cut", "start": 1, "end": 5})]), both(11, 13));
    assert_eq!(ends(&first, 2, &[cutting("restart", json!({}))]), both(9, 11));
    assert_eq!(ends(&first, 2, &[cutting("restart", json!({"duration": 1}))]), both(6, 8));
    assert_eq!(ends(&first, 0, &[json!({"type": "cancel_job", "job": "urgent"})]), json!({"other": 4}));
}

#[test]
fn with_reported_progress_only_events_count_and_work_runs_until_it_is_finished() {
    let started = two_jobs()
        .replan(json!({"now": 2, "progress": "reported", "events": [event("started", "urgent", 0, json!({"at": 1}))]}));
    assert_eq!(started.completions(), json!({"urgent": 8, "other": 10}));
    let overdue = started.replan(json!({"now": 20, "progress": "reported"}));
    assert_eq!((overdue.completions(), overdue.warns_of("still running")), (json!({"urgent": 23, "other": 25}), true));
}

#[test]
fn what_is_left_of_work_by_the_piece_counts_in_pieces() {
    let ways =
        json!([{"machine": "fast", "duration": 2, "per_piece": 1}, {"machine": "slow", "duration": 2, "per_piece": 2}]);
    let first = planned(
        json!({"jobs": [{"id": "A", "quantity": 10, "due": 0, "operations": [{"id": "turn", "alternatives": ways}]}]}),
    );
    let by_id = |kind: &str, pieces: u32| json!({"type": kind, "job": "A", "operation_id": "turn", "quantity": pieces});
    assert_eq!(ends(&first, 5, &[by_id("remaining", 9)]), json!({"A": 14}));
    let moved = first.replan(
        json!({"now": 5, "events": [by_id("restart", 4), {"type": "down", "machine": "fast", "start": 5, "end": 99}]}),
    );
    assert_eq!(moved.completions(), json!({"A": 5 + 2 + 4 * 2}));
    assert_eq!(ends(&moved, 6, &[by_id("restart", 3)]), json!({"A": 6 + 2 + 3 * 2}));
}

#[test]
fn an_untidy_floor_is_taken_as_it_happened() {
    let skipped = two_jobs()
        .replan(json!({"now": 2, "progress": "reported", "events": [event("started", "other", 1, json!({"at": 1}))]}));
    assert_eq!((&skipped.completions()["other"], skipped.warns_of("never booked")), (&json!(3), true));
    let astray = two_jobs()
        .replan(json!({"now": 2, "events": [event("started", "other", 0, json!({"at": 1, "machine": "by-hand"}))]}));
    assert_eq!((&astray.row("other", 0)["end"], astray.warns_of("outside its route")), (&json!(3), true));
    let at_once = two_jobs().replan(json!({"now": 3, "events": [event("started", "other", 0, json!({"at": 2}))]}));
    assert!(at_once.warns_of("overlaps"), "{:?}", at_once.warnings);
}

#[test]
fn rules_that_events_break_are_released_but_new_deadlines_hold() {
    let pins = [event("pin", "other", 0, json!({})), event("pin", "other", 1, json!({"start": 30}))];
    let pinned = two_jobs().replan(json!({"events": pins}));
    let late = pinned.replan(json!({"now": 3, "events": [event("remaining", "urgent", 0, json!({"duration": 2}))]}));
    assert_eq!((&late.row("other", 0)["start"], &late.row("other", 1)["start"]), (&json!(5), &json!(30)));
    let cause = "Pins were released, as no plan was found that keeps them: operation 0 of job \"other\" (";
    assert!(late.warns_of(cause) && late.warns_of("operation 0 of job \"urgent\""), "{:?}", late.warnings);
    assert_eq!(ends(&late, 3, &[event("unpin", "other", 1, json!({}))])["other"], 10);

    // Each deadline can be met alone, but not both.
    let promised = |id, deadline: u32| with(job(id, &[("cut", 3.0)]), json!({"deadline": deadline, "due": 50}));
    let first = planned(json!({"jobs": [promised("A", 6), promised("B", 6)]}));
    let broken = first.replan(json!({"events": [{"type": "down", "machine": "cut", "start": 0, "end": 2}]}));
    let dates: Vec<_> =
        list(&broken.instance()["jobs"]).iter().map(|job| (job["deadline"].as_u64(), number(&job["due"]))).collect();
    assert!(
        dates.contains(&(None, 6.0)) && dates.contains(&(Some(6), 50.0)) && broken.warns_of("Deadlines"),
        "{dates:?}"
    );
    let faults =
        first.try_replan(&json!({"events": [{"type": "add_jobs", "jobs": [promised("C", 2)]}]})).err().unwrap();
    assert_eq!(faults.listed[0].pointer, "/events/0/jobs/0/deadline");
}

#[test]
fn a_freeze_gives_way_to_a_deadline() {
    let first = planned(json!({"jobs": [
        with(job("A", &[("cut", 3.0)]), json!({"due": 3})),
        with(job("B", &[("cut", 3.0)]), json!({"deadline": 6})),
    ]}));
    let next =
        first.replan(json!({"freeze": 10, "events": [{"type": "down", "machine": "cut", "start": 0, "end": 2}]}));
    assert_eq!((next.completions(), next.warns_of("`freeze` was shortened")), (json!({"A": 8, "B": 5}), true));
}

#[test]
fn all_faults_of_a_request_are_told_at_their_events() {
    let body = json!({"now": 3, "sead": 1, "tradeoff": "weighted", "events": [
        event("finished", "urgnet", 0, json!({"at": 1})),
        event("started", "other", 7, json!({"at": 4})),
        {"type": "down", "machine": "cot", "start": 5, "end": 2},
        {"type": "fnished"},
        event("pin", "other", 0, json!({"machine": "bend"})),
        {"type": "add_jobs", "jobs": [job("other", &[("cut", 1.0)]), job("new", &[("cut", -1.0)])]},
        {"type": "change_job", "job": "other", "due": "tomorrow"},
        event("remaining", "other", 0, json!({})),
    ]});
    let faults = two_jobs().try_replan(&body).err().unwrap();
    let wanted = "/sead /events/0/job /events/1/operation /events/1/at /events/2/end /events/2/machine /events/3/type \
                  /events/4/machine /events/5/jobs/0/id /events/7/duration /events/6/due \
                  /events/5/jobs/1/operations/0/duration /weights";
    assert_eq!(
        faults.listed.iter().map(|fault| fault.pointer.to_string()).collect::<Vec<_>>().join(" "),
        wanted,
        "{faults}"
    );
    assert!(faults.listed[1].detail.contains("`urgent`"));
}

#[test]
fn finished_jobs_leave_their_family_and_their_material_behind() {
    let painted = |id, colour: &str, release: u32| {
        let operation = json!({"machine": "booth", "duration": 2, "consumes": [{"material": "paint", "quantity": 3}]});
        json!({"id": id, "family": colour, "release": release, "due": 0, "operations": [operation]})
    };
    let first = planned(json!({
        "machines": [{"id": "booth", "capacity": 2, "default_setup": 5, "initial_family": "white", "downtime": [{"start": 0, "end": 1}]}],
        "materials": [{"id": "paint", "stock": 4, "receipts": [{"at": 2, "quantity": 1}, {"at": 40, "quantity": 9}]}],
        "jobs": [painted("red", "red", 0), painted("late", "blue", 90)],
    }));
    let events = [
        json!({"type": "receipt", "material": "paint", "at": 20, "quantity": 1}),
        json!({"type": "add_jobs", "jobs": [painted("more", "red", 0)]}),
    ];
    let next = first.replan(json!({"now": 19, "events": events}));
    assert_eq!((next.completions(), &next.row("more", 0)["setup"]), (json!({"late": 92, "more": 22}), &Value::Null));
    assert_eq!(
        (&next.instance()["materials"][0]["stock"], &next.instance()["machines"][0]["downtime"]),
        (&json!(2), &Value::Null)
    );
    assert!(
        next.replan(json!({"events": [event("finished", "red", 0, json!({"at": 9}))]})).warns_of("have left the shop")
    );
}

#[test]
fn a_setup_that_has_begun_goes_on_through_many_replans() {
    for during in ["both", "setup", "work"] {
        let operation = json!({"machine": "press", "setup": 10, "duration": 5, "needs": [{"resource": "setter", "during": during}]});
        let mut run = planned(
            json!({"resources": [{"id": "setter"}], "jobs": [{"id": "A", "due": 0, "operations": [operation]}]}),
        );
        for now in [3, 6, 9, 12] {
            run = run.replan(json!({"now": now}));
            assert_eq!(run.completions(), json!({"A": 15}), "{during} at {now}");
        }
    }
}

#[test]
fn settings_are_inherited_and_a_published_method_hands_over() {
    let instance = two_jobs().instance().clone();
    let first = Run::new(
        json!({"instance": instance, "objectives": [LATENESS], "algorithm": {"name": "dispatch"}, "label": "week"}),
    );
    let next = first.replan(json!({"now": 1, "priority": 3}));
    let told =
        ["/algorithm/name", "/label", "/priority", "/change_cost"].map(|it| next.settings.pointer(it).unwrap().clone());
    assert_eq!(told, [json!("dispatch"), json!("week"), json!(3), json!(0)]);
    let by_swarm = json!({"name": "pso_pareto", "swarm_size": 5, "iterations": 2});
    let next = Run::new(json!({"instance": instance, "algorithm": by_swarm})).replan(json!({"now": 1}));
    assert!(next.settings["algorithm"]["name"] == "auto" && next.warns_of("`pso_pareto` cannot"));
}

#[test]
fn split_operations_keep_what_they_have_left() {
    let jobs = ["A", "B", "C"].map(|id| job(id, &[("x", 2.0), ("y", 3.0)]));
    let first = Run::new(json!({"instance": {"shop": "open", "preemptive": true, "jobs": jobs}}));
    let next = first.replan(json!({"now": 4}));
    assert_eq!((&next.solution["values"]["makespan"], next.warnings.len()), (&json!(9), 0));
}

#[test]
fn a_pin_before_the_end_of_an_earlier_step_is_released_with_its_cause() {
    let early = two_jobs().replan(json!({"events": [event("pin", "urgent", 1, json!({"start": 1}))]}));
    assert!(early.has_warning(WarningCode::PinReleased));
    let cause = "(It is fixed to start at 1, before it can come from operation 0 of job \"urgent\" at 4.";
    assert!(early.warns_of(cause), "{:?}", early.warnings);
}
