//! Faults that only the whole instance shows are told by sheet, row and column.

use serde_json::json;

use super::{refusal, upload};
use crate::export::workbook::TABLES;
use crate::instance::read_document;

/// The faults of the template, with one text of one of its sheets replaced.
fn faults_after(sheet: &str, old: &str, new: &str) -> String {
    let tables =
        TABLES.map(|(name, text)| (name, if name == sheet { text.replacen(old, new, 1) } else { text.into() }));
    let upload = upload(&tables.each_ref().map(|(name, text)| (*name, text.as_bytes())), json!({}));
    let faults = read_document(&upload.document.unwrap_or_else(|faults| panic!("{faults}")).0).err().unwrap();
    let faults = upload.reading.unwrap().locate(faults);
    assert!(faults.listed.iter().all(|fault| fault.pointer.is_root()), "{faults}");
    faults.to_string()
}

#[test]
fn a_fault_of_the_instance_names_its_cell() {
    let cases = [
        ("Orders", "2027-03-04,3", "2027-03-04,1e30", "row 3, column \"Weight\""),
        ("Routings", "Plater,,,1440", "Plater,,,1e30", "row 4, column \"Duration (min)\""),
        ("Downtime", "10:00", "05:00", "row 2"),
        ("Progress", "06:45", "06:05", "row 2, column \"Finished\""),
        ("Machines", "Furnace,,24/7,,3", "Furnace,,24/7,,0", "row 6, column \"Batch size\""),
        ("Receipts", ",50", ",1e30", "row 2, column \"Quantity\""),
        ("Setups", "Steel,15", "Steel,1e30", "row 3, column \"Duration (min)\""),
        ("Settings", "Name,Small gear works", "Shop,sweet", "row 2, column \"Value\""),
    ];
    for (sheet, old, new, place) in cases {
        let told = faults_after(sheet, old, new);
        assert!(told.starts_with(&format!("Sheet {sheet:?}, {place}")), "{told}");
    }
}

#[test]
fn json_with_a_comment_or_a_code_fence_is_told_so() {
    let shop = "{\n  \"jobs\": [\n    {\"id\": \"A\", \"due\": 1},\n    {\"id\": \"B\", \"due\": 2}\n  ]\n}";
    for before in ["// Week 9\n", "/* Week 9 */ ", "# Week 9\n", "```json\n", "Here is the shop:\n\n```\n"] {
        assert!(
            refusal(format!("{before}{shop}"), json!({})).contains("JSON with a comment, a code fence"),
            "{before}"
        );
    }
    assert!(
        refusal(shop.replace("[\n", "[ // all\n"), json!({})).ends_with("JSON has no comments, so remove this one.")
    );
    assert!(refusal(format!("{shop}\n```"), json!({})).ends_with("Remove the code fence."));
}
