//! One feasible schedule, in which each of a factory's rules is broken in turn.

use serde_json::{Value, json};

use crate::analysis::evaluation::evaluate;
use crate::testing::with;

fn feasible() -> Value {
    let setter = json!([{"id": "setter", "during": "setup"}]);
    let bar = json!([{"material": "bar", "quantity": 1}]);
    let instance = json!({
        "machines": [
            {"id": "cnc", "capacity": 2, "needs": [{"skill": "setting", "during": "setup"}]},
            {"id": "oven", "batch_size": 2},
            {"id": "saw"},
            {"id": "drill"},
            {"id": "bench", "downtime": [{"start": 30, "end": 31}]},
        ],
        "resources": [{"id": "setter", "skills": ["setting"]}, {"id": "fitter", "downtime": [{"start": 40, "end": 50}]}],
        "materials": [{"id": "bar", "stock": 1, "receipts": [{"at": 4, "quantity": 1}]}],
        "jobs": [
            {"id": "A", "operations": [
                {"machine": "cnc", "setup": 2, "duration": 4, "consumes": bar},
                {"machine": "oven", "duration": 5, "max_wait": 2},
            ]},
            {"id": "B", "deadline": 13, "operations": [
                {"machine": "cnc", "setup": 2, "duration": 4, "consumes": bar},
                {"machine": "oven", "duration": 3},
            ]},
            {"id": "C", "quantity": 4, "operations": [
                {"machine": "saw", "per_piece": 2},
                {"machine": "bench", "per_piece": 1, "transfer_batch": 1, "interruptible": false, "needs": [{"resource": "fitter"}]},
                {"machine": "drill", "per_piece": 3, "transfer_batch": 1, "follows": [0]},
            ]},
        ],
    });
    let row = |job: &str, operation: usize, machine: &str, start: u32, end: u32, more: Value| {
        with(json!({"job": job, "operation": operation, "machine": machine, "start": start, "end": end}), more)
    };
    let rows = [
        row("A", 0, "cnc", 2, 6, json!({"unit": 0, "setup_start": 0, "setup_end": 2, "resources": setter})),
        row("B", 0, "cnc", 4, 8, json!({"unit": 1, "setup_start": 2, "setup_end": 4, "resources": setter})),
        row("A", 1, "oven", 8, 13, json!({"batch": 0})),
        row("B", 1, "oven", 8, 13, json!({"batch": 0})),
        row("C", 0, "saw", 0, 8, json!({})),
        row("C", 1, "bench", 5, 9, json!({"resources": [{"id": "fitter", "during": "both"}]})),
        row("C", 2, "drill", 2, 14, json!({})),
    ];
    json!({"instance": instance, "operations": rows})
}

fn codes(request: &Value) -> Vec<&'static str> {
    let mut codes: Vec<_> = evaluate(request).unwrap().violations.iter().map(|violation| violation.code).collect();
    codes.dedup();
    codes
}

#[test]
fn each_broken_rule_is_named_and_no_other() {
    assert_eq!(codes(&feasible()), [""; 0]);
    let cases = [
        ("machine_overlap", "/instance", json!({}), "/operations/1", json!({"unit": 0})),
        ("resource_overlap", "/instance", json!({}), "/operations/1", json!({"setup_start": 1, "setup_end": 3})),
        ("needs", "/instance", json!({}), "/operations/5", json!({"resources": []})),
        ("interrupted", "/instance", json!({}), "/operations/5", json!({"start": 28, "end": 33})),
        (
            "closed",
            "/instance/jobs/2/operations/1",
            json!({"interruptible": true}),
            "/operations/5",
            json!({"start": 45, "end": 54}),
        ),
        ("last_lot", "/instance", json!({}), "/operations/5", json!({"start": 4, "end": 8})),
        ("first_lot", "/instance", json!({}), "/operations/6", json!({"start": 1, "end": 13})),
        ("max_wait", "/instance/jobs/0/operations/1", json!({"max_wait": 1}), "/operations/0", json!({})),
        ("deadline", "/instance/jobs/1", json!({"deadline": 12}), "/operations/0", json!({})),
        ("batch", "/instance/jobs/1/operations/1", json!({"size": 2}), "/operations/0", json!({})),
        ("batch", "/instance/jobs/1/operations/1", json!({"family": "hot"}), "/operations/0", json!({})),
        ("material", "/instance/materials/0/receipts/0", json!({"at": 5}), "/operations/0", json!({})),
        ("before_release", "/instance/jobs/2/operations/1", json!({"release": 6}), "/operations/0", json!({})),
        ("setup", "/instance/jobs/0/operations/0", json!({"setup": 3}), "/operations/0", json!({})),
        ("job_order", "/instance/jobs/2/operations/2", json!({"transfer_batch": null}), "/operations/0", json!({})),
    ];
    for (code, in_instance, change, in_rows, other_change) in cases {
        let mut request = feasible();
        for (pointer, change) in [(in_instance, change), (in_rows, other_change)] {
            let place = request.pointer_mut(pointer).unwrap();
            *place = with(place.take(), change);
        }
        assert_eq!(codes(&request), [code]);
    }
}

#[test]
fn rows_need_not_name_units_batches_or_people() {
    let mut request = feasible();
    for row in request["operations"].as_array_mut().unwrap() {
        row.as_object_mut()
            .unwrap()
            .retain(|field, _| ["job", "operation", "machine", "start", "end"].contains(&field.as_str()));
    }
    assert_eq!(codes(&request), [""; 0]);
}

fn feasible_with_products() -> Value {
    let gear = json!([{"material": "gear", "per_piece": 1}]);
    let instance = json!({
        "machines": [{"id": "hob"}, {"id": "bench"}, {"id": "supplier"}],
        "materials": [{"id": "gear"}],
        "jobs": [
            {"id": "gears", "quantity": 4, "lot_size": 2, "family": "steel", "operations": [
                {"machine": "hob", "setup": 1, "per_piece": 1, "produces": gear},
            ]},
            {"id": "box", "quantity": 2, "family": "brass", "routes": [
                {"id": "make", "operations": [
                    {"machine": "bench", "duration": 2, "consumes": gear},
                    {"machine": "hob", "duration": 1, "after": [{"job": "gears", "transfer": 1, "max_wait": 2}]},
                ]},
                {"id": "buy", "operations": [{"machine": "supplier", "duration": 9}]},
            ]},
        ],
    });
    let rows = json!([
        {"job": "gears", "lot": 0, "operation": 0, "machine": "hob", "start": 1, "end": 3},
        {"job": "gears", "lot": 1, "operation": 0, "machine": "hob", "start": 3, "end": 5},
        {"job": "box", "route": "make", "operation": 0, "machine": "bench", "start": 3, "end": 5},
        {"job": "box", "route": "make", "operation": 1, "machine": "hob", "start": 6, "end": 7},
    ]);
    json!({"instance": instance, "operations": rows})
}

#[test]
fn each_broken_rule_of_products_is_named_and_no_other() {
    assert_eq!(codes(&feasible_with_products()), [""; 0]);
    let cases = [
        ("material", "/operations/2", json!({"start": 2, "end": 4})),
        ("before_prerequisite", "/operations/3", json!({"start": 5, "end": 6})),
        ("max_wait", "/operations/3", json!({"start": 8, "end": 9})),
        ("setup", "/operations/0", json!({"start": 0, "end": 2})),
        ("wrong_duration", "/instance/machines/1", json!({"efficiency": 0.5})),
        ("wrong_duration", "/instance/jobs/0/operations/0", json!({"yield": 0.8})),
        ("forbidden", "/instance/machines/0", json!({"setups": [{"from": "steel", "to": "brass", "forbidden": true}]})),
    ];
    for (code, pointer, change) in cases {
        let mut request = feasible_with_products();
        let place = request.pointer_mut(pointer).unwrap();
        *place = with(place.take(), change);
        assert_eq!(codes(&request), [code]);
    }
    let mut request = feasible_with_products();
    let bought = json!({"job": "box", "route": "buy", "operation": 0, "machine": "supplier", "start": 0, "end": 9});
    request["operations"].as_array_mut().unwrap().push(bought);
    assert_eq!(codes(&request), ["route"]);
    request["operations"].as_array_mut().unwrap().retain(|row| row["route"] != "buy" && row["lot"] != 1);
    assert!(codes(&request).contains(&"missing"), "{:?}", codes(&request));
}
