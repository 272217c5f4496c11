//! Replans, quotes and explanations of orders that feed orders, of lots and of routes.

use serde_json::{Value, json};

use super::{event, planned};
use crate::analysis::explanation::explain;
use crate::analysis::quote::quote;
use crate::testing::{Run, list, with};

fn shafts(id: &str) -> Value {
    let turning = json!({"machine": "lathe", "per_piece": 2, "produces": [{"material": "shaft", "per_piece": 1}]});
    json!({"id": id, "quantity": 4, "lot_size": 2, "operations": [turning]})
}

fn pumps(id: &str) -> Value {
    let assembly = json!({"machine": "bench", "per_piece": 1, "consumes": [{"material": "shaft", "per_piece": 1}]});
    json!({"id": id, "quantity": 4, "due": 12, "operations": [assembly]})
}

/// Two lots of shafts are turned from 0 to 4 and from 4 to 8, and the pumps are assembled until 12.
fn two_levels() -> Run {
    planned(json!({"materials": [{"id": "shaft"}], "jobs": [shafts("S"), pumps("P")]}))
}

#[test]
fn a_late_lot_delays_what_it_feeds_and_the_explanation_names_its_order() {
    let run = two_levels();
    let first = run.rows().iter().find(|row| row["start"] == 0).unwrap();
    let late = run
        .replan(json!({"now": 3, "events": [event("remaining", "S", 0, json!({"lot": first["lot"], "duration": 3}))]}));
    assert_eq!(late.completions(), json!({"S": 10, "P": 14}));
    let plan = late.planned();
    let why = json!(explain(&plan.shop, &plan.schedule, Some("P")).unwrap());
    assert!(
        list(&why["spans"]).iter().any(|span| span["reason"] == "material" && span["jobs"] == json!(["S"])),
        "{why}"
    );
}

#[test]
fn what_a_finished_order_made_stays_in_stock() {
    let waiting = two_levels().replan(json!({"now": 1, "events": [{"type": "change_job", "job": "P", "release": 20}]}));
    let later = waiting.replan(json!({"now": 10})).replan(json!({"now": 15}));
    assert_eq!((&later.instance()["materials"][0]["stock"], later.completions()), (&json!(4), json!({"P": 24})));
}

#[test]
fn cancelling_a_maker_names_the_orders_that_are_short() {
    let next = two_levels().replan(json!({"now": 0, "events": [{"type": "cancel_job", "job": "S"}]}));
    assert!(next.warns_of("\"P\"") && next.warns_of("\"shaft\""), "{:?}", next.warnings);
    assert!(next.replan(json!({"now": 1})).warns_of("\"shaft\""));
}

#[test]
fn a_maker_that_shrinks_more_than_its_taker_leaves_it_short() {
    let change = |job: &str, quantity: u32| json!({"type": "change_job", "job": job, "quantity": quantity});
    let next = two_levels().replan(json!({"now": 0, "events": [change("S", 2), change("P", 3)]}));
    assert!(next.warns_of("\"P\"") && next.warns_of("\"shaft\""), "{:?}", next.warnings);
}

#[test]
fn begun_work_that_took_a_borrowed_part_leaves_the_borrower_short() {
    let mould = json!([{"material": "mould", "quantity": 1}]);
    let borrower = json!({"id": "B", "release": 5, "operations": [{"machine": "press", "duration": 2, "consumes": mould, "produces": mould}]});
    let buyer = json!({"id": "S", "due": 20, "operations": [{"machine": "dock", "duration": 9, "consumes": mould}]});
    let run = planned(json!({"materials": [{"id": "mould", "stock": 1}], "jobs": [borrower, buyer]}));
    let next = run.replan(json!({"now": 2, "events": [event("started", "S", 0, json!({"at": 1}))]}));
    assert!(next.warns_of("\"mould\" is 1 short"), "{:?}", next.warnings);
}

#[test]
fn a_new_quantity_changes_the_lots_and_what_they_make() {
    let next = two_levels().replan(json!({"now": 1, "events": [{"type": "change_job", "job": "S", "quantity": 5}]}));
    assert_eq!(next.rows().iter().filter(|row| row["job"] == "S").count(), 3);
    assert_eq!(next.completions(), json!({"S": 10, "P": 12}));
}

#[test]
fn a_route_can_change_until_work_on_it_has_begun() {
    let route = |id: &str, first: u32| json!({"id": id, "operations": [{"machine": id, "duration": first}, {"machine": id, "duration": 1}]});
    let run =
        planned(json!({"jobs": [{"id": "A", "release": 2, "due": 5, "routes": [route("new", 2), route("old", 4)]}]}));
    let after_breakdown = |now: u32| {
        let next =
            run.replan(json!({"now": now, "events": [{"type": "down", "machine": "new", "start": now, "end": 50}]}));
        next.rows()[0]["route"].clone()
    };
    assert_eq!([after_breakdown(1), after_breakdown(3)], ["old", "new"]);
}

#[test]
fn a_quote_may_bring_the_orders_that_make_its_parts() {
    let run = two_levels();
    let asked = with(pumps("P2"), json!({"due": null}));
    let promised = json!(quote(run.planned(), &json!({"jobs": [asked, shafts("S2")]})).unwrap());
    assert_eq!((&promised["completion"], &promised["delayed"]), (&json!(20), &json!([])));
    let refused = quote(run.planned(), &json!({"job": asked})).err().expect("it lacks shafts");
    assert!(refused.to_string().contains("shaft"), "{refused}");
}
