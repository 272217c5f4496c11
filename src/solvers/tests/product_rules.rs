//! Each rule of made parts, lots and routes in a case that is small enough to work out by hand.

use serde_json::{Value, json};

use crate::run::request;
use crate::testing::{answer, list, with};

fn best(objective: &str, instance: Value) -> Value {
    answer(json!({"instance": instance, "objectives": [objective], "stop": {"iterations": 300}}))
}

fn makespan(instance: Value) -> Value {
    best("makespan", instance)["values"]["makespan"].take()
}

fn refusal(request: Value) -> String {
    request::read(&request, 1).err().expect("it is refused").to_string()
}

fn step(machine: &str, duration: u32, more: Value) -> Value {
    with(json!({"machine": machine, "duration": duration}), more)
}

fn order(id: &str, operations: &[Value]) -> Value {
    json!({"id": id, "operations": operations})
}

fn takes(material: &str, quantity: u32) -> Value {
    json!({"consumes": [{"material": material, "quantity": quantity}]})
}

fn makes(material: &str, quantity: u32) -> Value {
    json!({"produces": [{"material": material, "quantity": quantity}]})
}

fn column(solution: &Value, field: &str) -> Value {
    list(&solution["operations"]).iter().map(|row| row[field].clone()).collect()
}

#[test]
fn a_made_part_comes_at_the_end_of_its_operation_and_names_its_makers() {
    let jobs = [
        order("early", &[step("lathe", 3, makes("shaft", 2))]),
        order("late", &[step("mill", 7, makes("shaft", 5))]),
        order("pump", &[step("bench", 2, takes("shaft", 4))]),
    ];
    let solution = best("makespan", json!({"materials": [{"id": "shaft", "stock": 1}], "jobs": jobs}));
    let pump = list(&solution["operations"]).iter().find(|row| row["job"] == "pump").unwrap();
    let supplies = json!([{"material": "shaft", "job": "early", "quantity": 2}, {"material": "shaft", "job": "late", "quantity": 1}]);
    assert_eq!((&pump["start"], &pump["supplied_by"]), (&json!(7), &supplies));
}

#[test]
fn an_order_without_a_date_is_as_urgent_as_what_it_feeds_even_for_a_rule() {
    let mut jobs = vec![
        order("lids", &[step("press", 4, makes("lid", 1))]),
        order("bases", &[step("press", 4, makes("base", 1))]),
    ];
    for (part, due) in [("lid", 10), ("base", 6)] {
        jobs.push(with(order(part, &[step("bench", 2, takes(part, 1))]), json!({"due": due})));
    }
    let instance = json!({"materials": [{"id": "lid"}, {"id": "base"}], "jobs": jobs});
    let request = json!({"instance": instance, "objectives": ["total_tardiness"], "algorithm": {"name": "dispatch"}});
    assert_eq!(answer(request)["values"]["total_tardiness"], 0);
}

#[test]
fn an_alternative_may_take_another_material() {
    let ways = json!({"alternatives": [step("saw", 1, takes("oak", 1)), step("saw", 4, takes("ash", 1))]});
    let until = |at: u32| {
        let materials = json!([{"id": "oak", "receipts": [{"at": at, "quantity": 1}]}, {"id": "ash", "stock": 1}]);
        makespan(json!({"materials": materials, "jobs": [order("A", std::slice::from_ref(&ways))]}))
    };
    assert_eq!([until(2), until(9)], [3, 4]);
}

#[test]
fn a_step_waits_for_another_order_within_its_times() {
    let with_link = |link: Value| {
        let coating = [step("wash", 9, json!({})), step("booth", 2, json!({"after": [link]}))];
        let jobs = [order("paint", &[step("mixer", 3, json!({}))]), order("door", &coating)];
        best("total_completion_time", json!({"jobs": jobs}))["values"]["total_completion_time"].take()
    };
    assert_eq!(with_link(json!("paint")), 3 + 11);
    assert_eq!(with_link(json!({"job": "paint", "transfer": 8})), 3 + 13);
    assert_eq!(with_link(json!({"job": "paint", "max_wait": 2})), 7 + 11);
}

#[test]
fn lots_take_the_whole_duration_and_share_the_rest() {
    let job = json!({"id": "A", "quantity": 25, "lot_size": 10, "operations": [step("kiln", 6, json!({"per_piece": 1, "setup": 4, "cost": 2}))]});
    let solution = best("makespan", json!({"jobs": [job]}));
    assert_eq!(solution["values"]["makespan"], 4 + 3 * 6 + 25);
    let mut lots: Vec<_> =
        list(&solution["operations"]).iter().map(|row| [&row["lot"], &row["quantity"]].map(Value::as_u64)).collect();
    lots.sort_unstable();
    assert_eq!(json!(lots), json!([[0, 10], [1, 10], [2, 5]]));
    assert_eq!(best("total_cost", json!({"jobs": [job]}))["values"]["total_cost"], 6);
}

#[test]
fn lots_spread_over_machines_overlap_and_start_on_what_has_come() {
    let in_lots = |operations: Value| json!([{"id": "A", "quantity": 12, "lot_size": 4, "operations": operations}]);
    let presses = json!([{"id": "press", "capacity": 3}]);
    assert_eq!(
        makespan(
            json!({"machines": presses, "jobs": in_lots(json!([{"machine": "press", "setup": 5, "per_piece": 2}]))})
        ),
        13
    );
    let line = json!([{"machine": "saw", "per_piece": 1}, {"machine": "mill", "per_piece": 1}]);
    assert_eq!(makespan(json!({"jobs": in_lots(line)})), 16);
    let sheet = json!([{"id": "sheet", "stock": 4, "receipts": [{"at": 30, "quantity": 2}]}]);
    let cutting = json!([with(json!({"machine": "saw", "per_piece": 1}), takes("sheet", 6))]);
    assert_eq!(makespan(json!({"materials": sheet, "jobs": in_lots(cutting)})), 34);
}

#[test]
fn of_equal_plans_the_one_that_keeps_lots_together_wins() {
    let job = |id: &str| with(order(id, &[step("kiln", 2, json!({}))]), json!({"quantity": 3, "lot_size": 1}));
    let mut rows = list(&best("makespan", json!({"jobs": [job("A"), job("B"), job("C")]}))["operations"]).to_vec();
    rows.sort_by_key(|row| row["start"].as_u64());
    assert_eq!(rows.chunk_by(|a, b| a["job"] == b["job"]).count(), 3);
}

#[test]
fn a_job_takes_exactly_one_route_and_begun_work_settles_it() {
    let with_fixed = |fixed: Value| {
        let own = [step("cast", 4, json!({"fixed": fixed})), step("grind", 4, json!({}))];
        let routes = [order("make", &own), order("buy", &[step("supplier", 6, json!({}))])];
        best("makespan", json!({"jobs": [{"id": "A", "routes": routes}]}))
    };
    assert_eq!(column(&with_fixed(Value::Null), "route"), json!(["buy"]));
    let settled = with_fixed(json!({"start": 0}));
    assert_eq!([column(&settled, "route"), column(&settled, "operation")], [json!(["make", "make"]), json!([0, 1])]);
}

#[test]
fn efficiency_changes_the_work_and_not_the_setup() {
    let jobs = [order("A", &[step("mill", 12, json!({"setup": 6}))])];
    assert_eq!(makespan(json!({"machines": [{"id": "mill", "efficiency": 1.5}], "jobs": jobs})), 6 + 8);
}

#[test]
fn earlier_steps_make_up_for_scrap() {
    let operations = json!([
        {"machine": "cast", "per_piece": 1, "yield": 0.9, "consumes": [{"material": "ingot", "per_piece": 1}]},
        {"machine": "test", "per_piece": 1, "yield": 0.75},
    ]);
    // Ten good pieces take 14 tested ones, and those take 16 castings.
    let with_stock = |stock: u32| {
        let ingot = json!({"id": "ingot", "stock": stock, "receipts": [{"at": 100, "quantity": 9}]});
        makespan(json!({"materials": [ingot], "jobs": [{"id": "A", "quantity": 10, "operations": operations}]}))
    };
    assert_eq!([with_stock(16), with_stock(15)], [30, 130]);
}

#[test]
fn a_forbidden_change_takes_a_family_in_between() {
    let job = |family: &str, due: u32| {
        with(order(family, &[step("vat", 3, json!({}))]), json!({"family": family, "due": due}))
    };
    let vat = json!({"id": "vat", "setups": [{"from": "black", "to": "white", "forbidden": true}]});
    let jobs = [with(job("black", 3), json!({"weight": 9})), job("white", 6), job("grey", 9)];
    let solution = best("total_weighted_tardiness", json!({"machines": [vat], "jobs": jobs}));
    assert_eq!(solution["values"]["total_weighted_tardiness"], 3);
}

#[test]
fn what_cannot_be_planned_is_refused_by_name() {
    let trade = |id: &str, from: &str, to: &str| order(id, &[step("m", 1, with(takes(from, 1), makes(to, 1)))]);
    let materials = json!([{"id": "mould"}, {"id": "pattern"}]);
    let circle = [trade("A", "mould", "pattern"), trade("B", "pattern", "mould")];
    let message = refusal(json!({"instance": {"materials": materials, "jobs": circle}}));
    assert!(["\"A\"", "\"B\"", "mould"].iter().all(|name| message.contains(name)), "{message}");

    let short = [order("A", &[step("m", 1, makes("mould", 1))]), order("B", &[step("m", 1, takes("mould", 2))])];
    let message = refusal(json!({"instance": {"materials": materials, "jobs": short}}));
    assert!(message.contains("mould"), "{message}");

    let in_lots = |quantity: u32| {
        json!([with(order("A", &[step("m", 1, json!({}))]), json!({"quantity": quantity, "lot_size": 1}))])
    };
    assert!(refusal(json!({"instance": {"jobs": in_lots(10_001)}})).contains("the limit for a job is 10000"));
    assert!(refusal(json!({"instance": {"shop": "flow", "jobs": in_lots(2)}})).contains("Set `shop` to `job`"));
}

#[test]
fn the_published_methods_refuse_lots() {
    let job = with(order("A", &[step("m", 1, json!({}))]), json!({"quantity": 2, "lot_size": 1, "due": 3}));
    for name in ["pso_pareto", "esoo_ocba"] {
        let message = refusal(json!({"instance": {"jobs": [job]}, "algorithm": {"name": name}}));
        assert!(message.contains("lot"), "{message}");
    }
}
