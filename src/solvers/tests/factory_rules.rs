//! Each rule of a factory in a case that is small enough to work out by hand.

use serde_json::{Value, json};

use crate::run::request;
use crate::testing::{answer, job, solve, try_solve, with};

/// One job per list of operations, named A, B, and so on.
fn jobs(routes: Value) -> Value {
    routes.as_array().unwrap().iter().zip('A'..).map(|(route, id)| json!({"id": id, "operations": route})).collect()
}

fn best(objective: &str, instance: Value) -> f64 {
    solve(json!({"instance": instance, "objectives": [objective], "stop": {"iterations": 300}})).front[0].values[0]
}

fn makespan(plant: Value, routes: Value) -> f64 {
    best("makespan", with(plant, json!({"jobs": jobs(routes)})))
}

fn on(machine: &str, duration: u32) -> Value {
    json!({"machine": machine, "duration": duration})
}

fn step(machine: &str, duration: u32, more: Value) -> Value {
    with(on(machine, duration), more)
}

fn monday(unit: &str) -> Value {
    json!({"start": "2027-03-01T06:00:00+01:00", "unit": unit, "time_zone": "Europe/Berlin"})
}

fn shift(from: &str, to: &str) -> Value {
    json!({"days": ["mon", "tue", "wed"], "from": from, "to": to})
}

#[test]
fn work_grows_with_the_quantity_and_only_the_product_is_rounded() {
    let order = json!({"id": "A", "quantity": 10_000, "operations": [step("saw", 2, json!({"per_piece": 0.0004}))]});
    assert_eq!(best("makespan", json!({"jobs": [order]})), 6.0);
}

#[test]
fn a_setup_runs_before_the_job_arrives_unless_someone_stays_for_the_work() {
    let with_need = |during: &str| {
        let milling = step("mill", 2, json!({"setup": 3, "needs": [{"resource": "setter", "during": during}]}));
        makespan(json!({"resources": [{"id": "setter"}]}), json!([[on("saw", 4), milling]]))
    };
    assert_eq!([with_need("setup"), with_need("both")], [6.0, 9.0]);
}

#[test]
fn an_operation_waits_for_its_own_release() {
    assert_eq!(makespan(json!({}), json!([[on("saw", 1), step("mill", 2, json!({"release": 5}))]])), 7.0);
}

#[test]
fn branches_run_side_by_side() {
    let route = [on("saw", 4), step("press", 6, json!({"follows": []})), step("bench", 1, json!({"follows": [0, 1]}))];
    assert_eq!(makespan(json!({}), json!([route])), 7.0);
}

#[test]
fn lots_overlap_by_the_first_piece_or_the_last() {
    let overlapped = |first: u32, second: u32| {
        let route = [on("saw", first), step("mill", second, json!({"transfer_batch": 25}))];
        best("makespan", json!({"jobs": [{"id": "A", "quantity": 100, "operations": route}]}))
    };
    assert_eq!([overlapped(4, 8), overlapped(8, 4)], [9.0, 9.0]);
}

#[test]
fn a_longest_wait_holds_back_the_work_before_it() {
    let route = [on("oven", 2), step("press", 1, json!({"release": 9, "max_wait": 3}))];
    let rows = &answer(json!({"instance": {"jobs": jobs(json!([route]))}}))["operations"];
    assert_eq!([&rows[0]["end"], &rows[1]["start"]], [6, 9]);
}

#[test]
fn work_that_cannot_pause_waits_for_a_long_enough_opening() {
    let saw = |interruptible: bool| json!({"machines": [{"id": "saw", "interruptible": interruptible, "downtime": [{"start": 2, "end": 3}]}]});
    assert_eq!(makespan(saw(false), json!([[on("saw", 4)]])), 7.0);
    assert_eq!(makespan(saw(false), json!([[step("saw", 4, json!({"interruptible": true}))]])), 5.0);
}

#[test]
fn a_deadline_outranks_the_objective() {
    let orders = [with(job("A", &[("saw", 9.0)]), json!({"deadline": 9})), job("B", &[("saw", 1.0)])];
    assert_eq!(best("total_completion_time", json!({"jobs": orders})), 19.0);
}

#[test]
fn work_waits_for_its_material() {
    let cut = step("saw", 1, json!({"consumes": [{"material": "bar", "quantity": 3}]}));
    let bar = json!({"id": "bar", "stock": 4, "receipts": [{"at": 10, "quantity": 2}]});
    assert_eq!(best("total_completion_time", json!({"materials": [bar], "jobs": jobs(json!([[cut], [cut]]))})), 12.0);
}

#[test]
fn costs_add_up_and_weights_trade_them_against_time() {
    let alternatives = [step("fast", 1, json!({"cost": 4, "setup": 1})), step("slow", 5, json!({"cost": 3}))];
    let instance = json!({"machines": [{"id": "fast", "cost_rate": 2}, {"id": "slow"}], "jobs": jobs(json!([[{"alternatives": alternatives}]]))});
    let weighted = |weight: u32| {
        let request = json!({"instance": instance, "objectives": ["makespan", "total_cost"], "tradeoff": "weighted", "weights": [weight, 1]});
        solve(request).front.remove(0).values
    };
    assert_eq!([weighted(1), weighted(2)], [[5.0, 3.0], [2.0, 8.0]]);
}

#[test]
fn groups_and_units_share_out_the_work() {
    let three = |machines: Value| {
        makespan(json!({"machines": machines}), json!([[on("cnc", 2)], [on("cnc", 2)], [on("cnc", 2)]]))
    };
    assert_eq!(three(json!([{"id": "a", "groups": ["cnc"]}, {"id": "b", "groups": ["cnc"]}])), 4.0);
    assert_eq!(three(json!([{"id": "cnc", "capacity": 2}])), 4.0);
    assert_eq!(three(json!([{"id": "cnc", "capacity": "unlimited"}])), 2.0);
}

#[test]
fn a_batch_takes_its_longest_member_and_one_family_up_to_its_size() {
    let load = |duration, size: u32, family: &str| [step("oven", duration, json!({"size": size, "family": family}))];
    let two =
        |second| makespan(json!({"machines": [{"id": "oven", "batch_size": 5}]}), json!([load(4, 3, "hot"), second]));
    assert_eq!([two(load(3, 2, "hot")), two(load(3, 3, "hot")), two(load(3, 2, "warm"))], [4.0, 7.0, 7.0]);
}

#[test]
fn holidays_close_shifts_and_overtime_adds_to_them() {
    let saw = json!({"id": "saw", "shifts": [shift("06:00", "14:00")], "overtime": [{"start": 8, "end": 10}]});
    let plant = json!({"clock": monday("hours"), "holidays": ["2027-03-02"], "machines": [saw]});
    assert_eq!(makespan(plant, json!([[on("saw", 11)]])), 49.0);
}

#[test]
fn a_crew_hands_over_while_a_person_keeps_the_work() {
    let staffed_by = |resources: Value| {
        let fitting = step("bench", 10, json!({"needs": [{"skill": "fitting"}]}));
        makespan(json!({"clock": monday("hours"), "resources": resources}), json!([[fitting]]))
    };
    let early = shift("06:00", "14:00");
    let late = shift("14:00", "22:00");
    let counted = |shift: &Value, heads: u32| with(shift.clone(), json!({"capacity": heads}));
    let fitter = |id: &str, shifts: Value| json!({"id": id, "skills": ["fitting"], "shifts": shifts});
    assert_eq!(staffed_by(json!([fitter("crew", json!([counted(&early, 3), counted(&late, 1)]))])), 10.0);
    assert_eq!(staffed_by(json!([fitter("early", json!([early])), fitter("late", json!([late]))])), 26.0);
}

#[test]
fn a_unit_serves_one_operation_at_a_time_and_needs_add_up() {
    let crew_of = |heads: u32| {
        let need = json!([{"resource": "crew"}]);
        let resources = json!([{"id": "crew", "capacity": heads}]);
        let routes = json!([[step("saw", 3, json!({"needs": need}))], [step("mill", 3, json!({"needs": need}))]]);
        makespan(json!({"machines": [{"id": "saw", "needs": need}, {"id": "mill"}], "resources": resources}), routes)
    };
    assert_eq!([crew_of(2), crew_of(3)], [6.0, 3.0]);
}

#[test]
fn flow_and_open_shops_share_people_too() {
    for kind in ["flow", "open"] {
        let route = ["saw", "mill"].map(|machine| step(machine, 2, json!({"needs": [{"resource": "hand"}]})));
        assert_eq!(makespan(json!({"shop": kind, "resources": [{"id": "hand"}]}), json!([route, route])), 8.0);
    }
}

#[test]
fn backward_planning_ends_each_job_at_its_due_date() {
    let orders =
        [("A", 20), ("B", 4)].map(|(id, due)| with(job(id, &[("saw", 2.0), ("mill", 3.0)]), json!({"due": due})));
    let solution = answer(json!({"instance": {"jobs": orders}, "objectives": ["total_tardiness"], "align": "late"}));
    let starts: Vec<_> = solution["operations"].as_array().unwrap().iter().map(|row| &row["start"]).collect();
    assert_eq!(starts, [0, 15, 2, 17]);
}

#[test]
fn twelve_times_forty_minutes_fit_a_shift_of_eight_hours() {
    let plant = json!({"clock": monday("hours"), "machines": [{"id": "saw", "shifts": [shift("06:00", "14:00")]}]});
    assert_eq!(makespan(plant, json!([vec![json!({"machine": "saw", "duration": "PT40M"}); 12]])), 8.0);
}

#[test]
fn a_late_now_changes_no_result_estimate_or_proof() {
    for uncertainty in [Value::Null, json!({"distribution": "uniform", "cv": 0.3})] {
        let from = |now: u64| {
            let order = |(id, first, second)| {
                with(job(id, &[("saw", first), ("mill", second)]), json!({"release": now, "due": now + 6}))
            };
            let orders = [("A", 3.0, 2.0), ("B", 1.0, 4.0), ("C", 2.0, 2.5)].map(order);
            let found = solve(
                json!({"instance": {"now": now, "uncertainty": uncertainty, "jobs": orders}, "objectives": ["total_tardiness"]}),
            );
            (found.front[0].values.clone(), found.optimal, found.lower_bounds)
        };
        assert_eq!(from(1_800_000_000), from(0));
    }
}

#[test]
fn with_random_durations_a_job_reports_its_chances_of_keeping_hard_rules() {
    let sawing = json!({"machine": "saw", "duration": {"distribution": "uniform", "min": 0, "max": 8}});
    let route = [sawing, step("mill", 1, json!({"release": 5, "max_wait": 2}))];
    let order = &answer(json!({"instance": {"jobs": [{"id": "A", "deadline": 7, "operations": route}]}}))["jobs"][0];
    // Sawing must take at most 6 for the deadline, and at least 3 for the wait.
    for (chance, exact) in [("deadline_probability", 0.75), ("max_wait_probability", 0.625)] {
        assert!((order[chance].as_f64().unwrap() - exact).abs() < 0.02, "{order}");
    }
}

#[test]
fn what_is_plainly_impossible_is_refused_by_name() {
    let plant = json!({
        "clock": monday("hours"),
        "machines": [{"id": "oven", "batch_size": 2}, {"id": "saw", "shifts": [shift("06:00", "14:00")]}],
        "materials": [{"id": "bar", "stock": 1}],
    });
    let cases = [
        (json!({"operations": [step("saw", 1, json!({"needs": [{"skill": "welding"}]}))]}), "welding"),
        (json!({"operations": [step("saw", 1, json!({"consumes": [{"material": "bar", "quantity": 2}]}))]}), "bar"),
        (json!({"operations": [step("oven", 1, json!({"size": 3}))]}), "size"),
        (json!({"operations": [step("saw", 9, json!({"interruptible": false}))]}), "open"),
        (json!({"operations": [on("saw", 9)], "deadline": 20}), "deadline"),
    ];
    for (order, name) in cases {
        let instance = with(plant.clone(), json!({"jobs": [with(order, json!({"id": "A"}))]}));
        let faults = request::read(&json!({"instance": instance}), 1).err().unwrap().to_string();
        assert!(faults.contains(name), "{faults}");
    }
}

#[test]
fn a_failed_search_says_what_the_closest_plan_breaks() {
    let orders = [("A", 4.0), ("B", 3.0)].map(|(id, work)| with(job(id, &[("saw", work)]), json!({"deadline": 5})));
    let failure = try_solve(json!({"instance": {"jobs": orders}})).err().unwrap().to_string();
    assert!(failure.contains("deadline") && failure.contains(" 2 ") && failure.contains("job \""), "{failure}");
}
