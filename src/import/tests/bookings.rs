//! Progress that stands in several rows, in pieces, or without times.

use serde_json::{Value, json};

use super::{accepted, assert_read, berlin, instance, of_tables, routes};
use crate::testing::with;

/// The routes and the first step's `fixed` at 09:00, which must be the same in both orders of the rows.
#[track_caller]
fn booked(rows: [&str; 2]) -> (String, Value) {
    let [one, other] = [rows, [rows[1], rows[0]]].map(|rows| {
        let progress =
            format!("Order,Step,Started,Finished,Completed quantity\n{}", rows.join("\n").replace('@', "2027-03-01 "));
        let tables = [
            ("Operations", "Order,Quantity,Step,Machine,Time per piece\nA,100,10,saw,2\nA,100,20,mill,1"),
            ("Progress", &progress),
            ("Settings", "Now,2027-03-01 09:00"),
        ];
        accepted(of_tables(&tables, berlin())).0
    });
    assert_eq!(one, other);
    let first = &one["jobs"][0]["operations"][0];
    (
        routes(&one),
        json!([first["quantity"], first["fixed"]["start"], first["fixed"]["end"], first["fixed"]["remaining"]]),
    )
}

#[test]
fn bookings_add_up_in_any_order() {
    let at = |hour: &str| format!("2027-03-01T{hour}:00+01:00");
    let running = booked(["A,10,@06:00,@07:00,", "A,10,@08:30,,"]);
    assert_eq!(running, ("A: saw 2/pc running, mill 1/pc".into(), json!([null, at("08:30"), null, 200 - 60 - 30])));
    assert_eq!(booked(["A,10,@06:00,@07:00,30", "A,10,@08:30,,10"]).1, json!([null, at("08:30"), null, 2 * 60]));
    assert_eq!(booked(["A,10,@06:00,@07:00,30", "A,10,@08:00,@08:40,20"]).1, json!([50, null, null, null]));
    assert_eq!(
        booked(["A,10,@06:00,@07:00,30", "A,10,@08:00,@08:40,70"]).1,
        json!([null, at("06:00"), at("08:40"), null])
    );
    assert_eq!(booked(["A,10,,,60", "A,10,,,40"]).0, "A: mill 1/pc");
}

#[test]
fn a_completed_quantity_shortens_the_work() {
    let table = "job,qty,machine,Total time,Completed qty,status\nA,10,m,50,4,\nB,10,n,50,8,running\nC,10,o,50,10,";
    let read = instance(table, json!({}));
    assert_eq!(routes(&read), "A: m 30; B: n 50 running");
    assert_eq!(read["jobs"][1]["operations"][0]["fixed"]["remaining"], 10);
    let orders = ("Orders", "Order,Part,Quantity,Produced qty\nA,leg,10,4\nB,leg,5,5");
    let (read, warnings) =
        accepted(of_tables(&[orders, ("Routings", "Part,Machine,Time per piece\nleg,m,1")], json!({})));
    assert_eq!((routes(&read).as_str(), &read["jobs"][0]["quantity"]), ("A: m 1/pc", &json!(6)));
    assert!(warnings.contains("row 3: left out, as all its pieces are completed"), "{warnings}");
}

#[test]
fn work_in_progress_on_one_machine_takes_turns() {
    let table =
        "job,machine,duration,status,Time spent,Actual start\nA,m,9,running,4,\nB,m,9,running,,\nC,m,9,running,,2";
    assert_read([(
        table,
        json!({}),
        "A: m 5; B: m 9; C: m 9 running",
        "Rows 2–3: in progress on a machine that other",
    )]);
    let operations = ("Operations", "job,machine,duration,status\nA,m,9,running\nB,m,9,running\nC,m,9,running");
    let (read, _) = accepted(of_tables(&[operations, ("Machines", "Machine,Capacity\nm,2")], json!({})));
    assert_eq!(routes(&read), "A: m 9 running; B: m 9 running; C: m 9");
}

#[test]
fn a_booking_may_span_the_hour_that_comes_twice() {
    let table = "job,machine,duration,Started,Finished\nA,m,9,2027-10-31 02:50,2027-10-31 02:05\nA,n,9,,";
    let fixed =
        &instance(table, with(berlin(), json!({"clock_start": "2027-10-30"})))["jobs"][0]["operations"][0]["fixed"];
    assert_eq!([&fixed["start"], &fixed["end"]], ["2027-10-31T02:50:00+02:00", "2027-10-31T02:05:00+01:00"]);
}
