//! What only a workbook can do to a table. The files in `tests/workbooks` are one workbook as LibreOffice saves it.

use std::io::{Cursor, Write};

use proptest::prelude::*;
use rust_xlsxwriter::{Formula, Workbook};
use serde_json::json;

use super::{accepted, berlin, instance, read, refusal, routes};
use crate::testing::{list, seeded, with};

const SAVED: [&[u8]; 3] = [
    include_bytes!("../../../tests/workbooks/orders.xlsx"),
    include_bytes!("../../../tests/workbooks/orders.xls"),
    include_bytes!("../../../tests/workbooks/orders.ods"),
];

#[test]
fn every_kind_of_workbook_is_read_as_it_is_shown() {
    for bytes in SAVED {
        let (read, warnings) = accepted(read(bytes, berlin()));
        assert_eq!(routes(&read), "007: Säge 90, 车床 2.5; 012: Säge 1500");
        let jobs = list(&read["jobs"]);
        assert!(jobs.iter().all(|job| job["due"] == "2027-03-04T00:00:00+01:00"), "the merged date counts for both");
        assert_eq!(jobs[1]["metadata"]["Note"], "long ".repeat(399) + "end");
        assert!(warnings.contains("\"Last week\" is hidden"), "{warnings}");
        assert_eq!(routes(&instance(bytes, with(berlin(), json!({"name": "last week"})))), "old: Säge 1");
    }
}

#[test]
fn formulas_that_were_never_computed_are_refused_by_cell() {
    let with_results = |results: [&str; 2]| {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet().write_row(0, 0, ["job", "machine", "duration"]).unwrap();
        for (row, result) in (1..).zip(results) {
            sheet
                .write_row(row, 0, ["A", "m"])
                .unwrap()
                .write(row, 2, Formula::new("=1+1").set_result(result))
                .unwrap();
        }
        workbook.save_to_buffer().unwrap()
    };
    assert!(refusal(with_results(["0", "0"]), json!({})).starts_with("Row 2, column \"duration\": its formula"));
    assert_eq!(routes(&instance(with_results(["0", "2"]), json!({}))), "A: m 0, m 2");
}

#[test]
fn text_counts_each_time_that_it_is_repeated() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    let cell = format!(r#"<table-cell number-columns-repeated="9000"><p>{}</p></table-cell>"#, "x".repeat(750));
    write!(archive, r#"<table name="a"><table-row number-rows-repeated="999999999">{cell}</table-row></table>"#)
        .unwrap();
    assert!(refusal(archive.finish().unwrap().into_inner(), json!({})).contains("limit of 128 MiB of text"));
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// It has no checksums, so all damage reaches the reader.
    #[test]
    fn no_bytes_make_the_reader_of_old_workbooks_panic(edits in prop::collection::vec((0..SAVED[1].len(), any::<u8>()), 1..12)) {
        let mut bytes = SAVED[1].to_vec();
        edits.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        if let Err(faults) = read(bytes, berlin()) {
            prop_assert!(!faults.listed.is_empty());
        }
    }
}
