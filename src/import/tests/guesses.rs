//! Tables whose headings are not known.

use serde_json::{Value, json};

use super::{assert_read, berlin, instance, refusal, routes, upload};

#[test]
fn unknown_headings_are_answered_with_the_rows_and_a_guess() {
    let table = "Plan\nTyönumero;Tuote;Kone;Tunnit\nT1;tuoli;saha;1,5\nT2;pöytä;saha;2\nT3;hylly;pora;4";
    let reading = json!(upload(&[("", table.as_bytes())], json!({})).reading);
    let found = &reading["tables"][0];
    assert_eq!((&found["is_recognised"], &found["rows"][0]), (&json!(false), &json!(["T1", "tuoli", "saha", "1,5"])));
    assert_eq!(found["columns"], json!({"job": "Työnumero", "machine": "Kone", "duration": "Tunnit"}));
    let mapped = |heading: &str| json!({"column": ["job=Työnumero", "machine=#3", "duration=tunnit", format!("part={heading}")]});
    assert_eq!(routes(&instance(table, mapped("Tuote"))), "T1: saha 1.5; T2: saha 2; T3: pora 4");
    assert!(refusal(table, mapped("Tuotte")).contains("Did you mean `Tuote`?"));
}

fn guess(table: &str) -> Value {
    let found = json!(upload(&[("", table.as_bytes())], json!({})).reading)["tables"][0].take();
    assert_eq!(found["is_recognised"], false, "{table}");
    json!(["job", "machine", "duration"].map(|field| &found["columns"][field]))
}

#[test]
fn a_guess_needs_cells_that_fit_and_no_heading_that_speaks_against_it() {
    let cases = [
        (
            "Item state,Customer,Batch qty,Price\nopen,Acme,5,1.5\ndone,Acme,7,2.5\nopen,Bolt,9,3",
            json!([null, null, null]),
        ),
        ("Ticket,Line used,Effort,Units made\nT1,L1,3,50\nT2,L1,4,60", json!(["Ticket", "Line used", "Effort"])),
        ("Nro,Kone,Aika,Kpl\nA1,saha,3,50\nA2,saha,4,60\nA3,saha,4,70", json!(["Nro", "Kone", null])),
        (
            "Nro,Päivä,Rivi\nA1,2027-03-01,1\nA2,2027-03-01,2\nA3,2027-03-01,3\nA4,2027-03-01,4",
            json!(["Nro", null, null]),
        ),
    ];
    for (table, wanted) in cases {
        assert_eq!(guess(table), wanted, "{table}");
    }
}

#[test]
fn a_known_heading_with_words_that_change_nothing_is_read_with_a_warning() {
    let table = "JobRef,Assigned Machine,Est. Duration (hrs),Actual duration,Machine status\nA,m,2,3,up";
    assert_read([(table, json!({"unit": "minutes"}), "A: m 120", "\"Assigned Machine\" was taken as the `machine`")]);
    assert!(refusal("job,machine,Idle time\nA,m,2", json!({})).contains("column=duration=HEADING"));
}

#[test]
fn a_mapping_gives_a_column_its_unit() {
    let mut options = berlin();
    options["column"] = json!(["due:days=Left", "duration:h=Takes"]);
    let job = &instance("job,machine,Takes,Left\nA,m,1.5,2", options)["jobs"][0];
    assert_eq!(json!([job["operations"][0]["duration"], job["due"]]), json!([90, 2880]));
    for (column, words) in [("job:days=A", "holds no time"), ("due:weeks=A", "cannot count in \"weeks\"")] {
        assert!(refusal("A,B\n1,2", json!({"column": [column]})).contains(words));
    }
}

#[test]
fn one_time_in_two_units_is_not_there_twice() {
    let table = "job,machine,duracion_sec,duracion_min\nA,m,90,1.5";
    assert_read([(table, json!({}), "A: m 90", "\"duracion_sec\" was read, and not \"duracion_min\"")]);
    assert!(refusal("job,machine,duration,Duration\nA,m,1,2", json!({})).contains("there twice"));
}
