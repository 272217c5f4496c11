//! A whole plant in several tables.

use std::io::{Cursor, Write};

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{accepted, berlin, instance, of_tables, read, routes};
use crate::export::workbook::{TABLES, template};
use crate::instance::read_document;
use crate::testing::seeded;

const ORDERS: (&str, &str) = ("orders.csv", "Order,Item,Qty\nS1,chair,4\nS2,chair,2");
const ROUTINGS: (&str, &str) = (
    "routings.csv",
    "Item,Op,Name,Work centre,Minutes per piece\nchair,20,Oil,Booth,3\nchair,10,Cut,Saws,2\nbed,10,Cut,Saws,9",
);

#[track_caller]
fn plant(more: &[(&str, &str)]) -> Value {
    accepted(of_tables(&[&[ORDERS, ROUTINGS], more].concat(), berlin())).0
}

#[test]
fn orders_take_their_parts_routing() {
    let (read, warnings) = accepted(of_tables(&[ROUTINGS, ORDERS], json!({})));
    assert_eq!(routes(&read), "S1: Saws 2/pc, Booth 3/pc; S2: Saws 2/pc, Booth 3/pc");
    assert_eq!((&read["jobs"][1]["quantity"], &read["jobs"][1]["operations"][1]["id"]), (&json!(2), &json!("20")));
    assert!(warnings.contains("Sheet \"routings\", row 4: left out, as no order is for this part"), "{warnings}");
    let typo = of_tables(&[ROUTINGS, ("orders.csv", "Order,Item\nS1,chiar")], json!({})).unwrap_err().to_string();
    assert!(
        typo.contains("Sheet \"orders\", row 2, column \"Item\"") && typo.ends_with("did you mean `chair`?"),
        "{typo}"
    );
}

#[test]
fn hours_are_read_as_a_planner_writes_them() {
    let shifts = ("shifts.csv", "Shift;Days;From;To\nEarly;Mo-Fr;6;2 pm\nNight;Sun to Tue, Thu;22:00;6.00");
    let hours = |cell: &str| {
        let machines = format!("Machine;Work centre;Shifts\nSaw 1;Saws;{cell}\nBooth;Booth;24/7");
        plant(&[shifts, ("machines.csv", &machines)])["machines"][0]["shifts"].take()
    };
    let early = json!({"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"});
    let night = json!({"days": ["sun", "mon", "tue", "thu"], "from": "22:00", "to": "06:00"});
    for (cell, wanted) in
        [("early + Night", json!([early, night])), ("Mon-Fri 06:00-14:00", json!([early])), ("24/7", Value::Null)]
    {
        assert_eq!(hours(cell), wanted, "{cell}");
    }
    assert_eq!(plant(&[shifts])["machines"][1], json!({"id": "Booth", "shifts": [early, night]}));
    let closed = plant(&[
        shifts,
        ("holidays.csv", "From,To\n30.03.2027,31.03.2027"),
        ("maintenance.csv", "Machine,From,To\nBooth,2027-03-02,2027-03-02"),
    ]);
    assert_eq!(closed["holidays"], json!(["2027-03-30", "2027-03-31"]));
    assert_eq!(
        closed["machines"][1]["downtime"],
        json!([{"start": "2027-03-02T00:00:00+01:00", "end": "2027-03-03T00:00:00+01:00"}])
    );
}

#[test]
fn a_machine_that_the_list_lacks_is_one_fault_and_a_listed_name_is_never_split() {
    let operations = ("work.csv", "job;machine;duration\nA;m, n;1\nB;lathe;1\nC;lathe;2");
    let faults = of_tables(&[operations, ("machines.csv", "machine;capacity\nm, n;2")], json!({})).unwrap_err();
    assert!(
        faults.count == 1 && faults.to_string().ends_with("Add \"lathe\" there. This holds for 2 rows: 3–4."),
        "{faults}"
    );
}

#[test]
fn setups_may_be_a_matrix_and_components_a_sheet() {
    let read = plant(&[
        ("changeovers.csv", ",oak,ash\noak,0,5\nash,7,-"),
        ("stock.csv", "Material,On hand\nplank,40"),
        ("bom.csv", "Part,Step,Component,Qty\nchair,20,plank,1.5"),
    ]);
    assert_eq!(
        read["machines"][0]["setups"],
        json!([{"from": "oak", "to": "ash", "duration": 5}, {"from": "ash", "to": "oak", "duration": 7}])
    );
    assert_eq!(read["jobs"][0]["operations"][1]["consumes"], json!([{"material": "plank", "quantity": 6}]));
}

#[test]
fn a_batch_size_counts_pieces_where_every_order_fits() {
    let size = |batch: &str| {
        let machines = format!("Machine,Batch size\nSaws,\nBooth,{batch}");
        let (read, warnings) = accepted(of_tables(&[ORDERS, ROUTINGS, ("machines.csv", &machines)], json!({})));
        (
            read["jobs"][0]["operations"][1]["size"].clone(),
            ["pieces", "orders"].map(|it| warnings.contains(&format!("count {it}"))),
        )
    };
    assert_eq!([size("5"), size("3")], [(json!(4), [true, false]), (Value::Null, [false, true])]);
}

#[test]
fn a_sheet_that_lacks_a_column_and_a_version_that_no_order_takes_are_named() {
    let routings = ("Routings", "Part,Routing version,Machine,Time\nleg,1,m,1\nleg,2,n,2");
    let tables =
        [("Orders", "Order,Part,Routing version\nA,leg,2"), routings, ("Components", "Part,Material\nleg,oak")];
    let (_, warnings) = accepted(of_tables(&tables, json!({})));
    for words in
        ["\"Components\" has no column `material_quantity`", "\"Routings\", row 2: left out, as nothing in the plan"]
    {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn a_sheet_of_progress_names_steps_by_number_or_name() {
    let read = plant(&[("progress.csv", "Order,Operation,Status\nS1,cut,done\nS1,20,running\nS2,,cancelled")]);
    assert_eq!(routes(&read), "S1: Booth 3/pc running");
}

#[test]
fn the_template_and_its_tables_are_one_plant_however_they_are_sent() {
    let (whole, _) = accepted(of_tables(&TABLES, json!({})));
    assert_eq!(whole["machines"][1]["needs"], json!([{"skill": "Setting", "during": "setup"}]));
    assert_eq!(whole["resources"][2]["shifts"][0]["capacity"], 2);
    assert_eq!(whole["jobs"][2]["operations"][0]["fixed"]["remaining"], 90);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut form = String::new();
    for (name, text) in TABLES {
        archive.start_file(format!("week 9/{name}.csv"), zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
        form +=
            &format!("--edge\r\nContent-Disposition: form-data; name=\"f\"; filename=\"{name}.csv\"\r\n\r\n{text}\r\n");
    }
    for bytes in [template().unwrap(), archive.finish().unwrap().into_inner(), (form + "--edge--\r\n").into()] {
        assert_eq!(instance(bytes, json!({})), whole);
    }
}

#[test]
fn many_orders_for_a_long_routing_are_refused_before_they_are_spelt_out() {
    let orders: String = (0..3000).map(|number| format!("\n{number},bed")).collect();
    let routing = format!("part,machine,time\n{}", "bed,m,1\n".repeat(100_000));
    let refusal =
        of_tables(&[("orders", &format!("order,part{orders}")), ("routings", &routing)], json!({})).unwrap_err();
    assert!(refusal.to_string().contains("limit of 250000 operations"), "{refusal}");
    assert!(
        read(format!("job,machine,time\n{}", "A\n".repeat(1_600_000)), json!({}))
            .unwrap_err()
            .to_string()
            .contains("rows")
    );
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_cell_makes_the_reader_of_a_plant_panic(
        edits in prop::collection::vec((0..TABLES.len(), any::<prop::sample::Index>(), prop_oneof![
            "[-0-9:/x#(); ä分.]{0,7}".boxed(),
            "|0|-1|1e400|99999999999|24/7|Lathes|Early|9999-12-31|0001-01-01|normal\\(1;2\\)|Step|Machine|\\[\\]".boxed(),
        ]), 1..4),
    ) {
        let mut tables = TABLES.map(|(name, text)| (name, text.to_owned()));
        for (table, place, cell) in edits {
            let text = &mut tables[table].1;
            let borders: Vec<usize> = [0].into_iter().chain(text.match_indices([',', '\n']).map(|it| it.0 + 1)).collect();
            let at = place.index(borders.len() - 1);
            text.replace_range(borders[at]..borders[at + 1] - 1, &cell);
        }
        let tables: Vec<(&str, &str)> = tables.iter().map(|(name, text)| (*name, text.as_str())).collect();
        if let Err(faults) = of_tables(&tables, json!({})).and_then(|(document, _)| read_document(&document)) {
            prop_assert!(!faults.listed.is_empty());
        }
    }
}
