//! Made parts, lots and routes in a planner's tables.

use serde_json::{Value, json};

use super::{accepted, of_tables, routes};
use crate::testing::{answer, list};

const ROUTINGS: (&str, &str) =
    ("routings.csv", "Part,Step,Machine,Time per piece\nPump,10,bench,1\nShaft,10,saw,2\nShaft,20,lathe,3");
const VERSIONS: (&str, &str) = (
    "routings.csv",
    "Part,Routing version,Step,Machine,Duration\nLid,A,10,laser,2\nLid,A,20,brake,5\nLid,B,10,punch,4\nLid,B,30,brake,1",
);

#[track_caller]
fn read(tables: &[(&str, &str)]) -> (Value, String) {
    accepted(of_tables(tables, json!({})))
}

fn makespan(instance: &Value) -> Value {
    answer(json!({"instance": instance}))["values"]["makespan"].take()
}

#[test]
fn components_alone_tie_the_levels_and_the_rest_is_available() {
    let components = ("components.csv", "Part,Material,Quantity\nPump,shaft,2\nPump,Seal,4\nShaft,Bar,1");
    let (instance, warnings) =
        read(&[("orders.csv", "Order,Part,Quantity\nP,Pump,3\nS,Shaft,6"), ROUTINGS, components]);
    assert_eq!((makespan(&instance), &instance["materials"]), (json!(12 + 18 + 3), &json!([{"id": "Shaft"}])));
    assert!(warnings.contains("taken as available: \"Bar\" and \"Seal\""), "{warnings}");

    let finished = ("orders.csv", "Order,Part,Quantity,Status\nP,Pump,3,open\nS,Shaft,6,finished");
    let (instance, warnings) = read(&[finished, ROUTINGS, components]);
    assert!(makespan(&instance) == 3 && warnings.contains("\"Shaft\""), "{warnings}");
}

#[test]
fn a_parent_order_waits_for_its_children() {
    let orders = ("orders.csv", "Order,Part,Quantity,Parent order\nP,Pump,1,P\nS,Shaft,1,P\nT,Shaft,1,Q");
    let (instance, warnings) = read(&[orders, ROUTINGS]);
    assert_eq!(instance["jobs"][0]["after"], json!(["S"]));
    assert!(warnings.contains("row 4: the parent order is not planned"), "{warnings}");
}

#[test]
fn an_order_in_a_later_row_makes_only_that_step_wait() {
    let (instance, _) =
        read(&[("a.csv", "Order,Machine,Duration,After orders\nA,saw,5,\nB,mill,3,\nB,bench,1,A (transfer=2)")]);
    assert_eq!((makespan(&instance), &instance["jobs"][1]["after"]), (json!(8), &Value::Null));
}

#[test]
fn versions_are_routes_unless_the_order_names_one() {
    let (instance, _) = read(&[("orders.csv", "Order,Part,Routing version\nany,Lid,\nsaid,Lid,A"), VERSIONS]);
    let ids: Vec<_> = list(&instance["jobs"][0]["routes"]).iter().map(|route| &route["id"]).collect();
    assert_eq!((json!(ids), routes(&instance)), (json!(["A", "B"]), "any: ; said: laser 2, brake 5".into()));
    let unknown = of_tables(&[("orders.csv", "Order,Part,Routing version\nW,Lid,C"), VERSIONS], json!({}));
    assert!(unknown.unwrap_err().to_string().contains("not among the versions of its routing"));
}

#[test]
fn a_finished_step_settles_the_version() {
    let with_progress =
        |text| of_tables(&[("orders.csv", "Order,Part\nW,Lid"), VERSIONS, ("progress.csv", text)], json!({}));
    assert_eq!(makespan(&accepted(with_progress("Order,Routing version,Step,Status\nW,A,10,done")).0), 5);
    assert!(with_progress("Order,Step,Status\nW,10,done").unwrap_err().to_string().contains("several routes"));
}

#[test]
fn a_lot_size_is_only_one_beside_a_quantity() {
    let job = |orders| read(&[("orders.csv", orders), ROUTINGS]).0["jobs"][0].take();
    let [both, alone] = ["Order,Part,Lot size,Pieces\nP,Pump,4,10", "Order,Part,Lot size\nP,Pump,4"].map(job);
    assert_eq!(
        json!([both["quantity"], both["lot_size"], alone["quantity"], alone["lot_size"]]),
        json!([10, 4, 4, null])
    );
}

#[test]
fn shares_may_be_percentages_and_a_count_is_no_yield() {
    let with_yield = |heading: &str, cell: &str| {
        let (instance, warnings) = read(&[("a.csv", &format!("Order,Machine,Duration,{heading}\nA,saw,5,{cell}"))]);
        (instance["jobs"][0]["operations"][0]["yield"].as_f64(), warnings.contains("was not read as `yield`"))
    };
    for (heading, cell) in [("Yield", "0.8"), ("Yield", "80%"), ("Yield (%)", "80")] {
        assert_eq!(with_yield(heading, cell), (Some(0.8), false));
    }
    assert_eq!(with_yield("Yield", "80"), (None, true));
    let machines = ("machines.csv", "Machine,Efficiency\nsaw,125\nmill,0.5");
    let (instance, _) = read(&[("operations.csv", "Order,Machine,Duration\nA,saw,5\nA,mill,1"), machines]);
    assert_eq!(makespan(&instance), 4 + 2);
}

#[test]
fn a_cross_forbids_a_change_except_on_the_diagonal() {
    let work = ("operations.csv", "Order,Machine,Duration,Family\nA,vat,1,black\nB,vat,1,white");
    let (instance, _) = read(&[work, ("setups.csv", "From,black,white\nblack,X,x\nwhite,4,X")]);
    let setups =
        json!([{"from": "black", "to": "white", "forbidden": true}, {"from": "white", "to": "black", "duration": 4}]);
    assert_eq!(instance["machines"][0]["setups"], setups);
}
