//! Tables and benchmark files, however they were saved or damaged.

use std::io::{Cursor, Write};

use proptest::prelude::*;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::{Value, json};

use super::{berlin, instance, read, refusal};
use crate::instance::read_document;
use crate::testing::seeded;

const TABLE: &str =
    "job,step,machine,duration,due\nGehäuse,1,Säge,1.5,20\nGehäuse,2,Fräse,1250.5,20\n007,1,Fräse,2.25,9\n";
const STANDARD: &str = "2 2\n0 5 1 7\n1 3 0 4\n";
const FLEXIBLE: &str = "2 2 1.5\n1 2 1 5 2 6\n2 1 2 3 1 1 4\n";
const TAILLARD: &str = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\r\n2 2 1 1 0 \
                        0\r\nTimes\r\n5 7\r\n3 4\r\nMachines\r\n1 2\r\n2 1\r\n";

fn workbook(sheets: &[&str]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Notes").unwrap().write(0, 0, "Week 9").unwrap();
    for name in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        sheet
            .write_row(2, 1, ["Work Order", "Workstation", "Time (h)", "Due date"])
            .unwrap()
            .write_row(3, 1, ["007", name])
            .unwrap();
        sheet.write(3, 3, 1.5).unwrap();
        sheet
            .write_with_format(
                3,
                4,
                ExcelDateTime::from_ymd(2027, 3, 30).unwrap(),
                &Format::new().set_num_format("dd/mm/yy"),
            )
            .unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let clean = instance(TABLE, json!({}));
    assert_eq!(
        clean["jobs"][1],
        json!({"id": "007", "due": 9, "operations": [{"id": "1", "machine": "Fräse", "duration": 2.25}]})
    );
    let (header, rows) = TABLE.split_once('\n').unwrap();
    let german = TABLE.replace(',', ";").replace('.', ",").replace("1250", "1.250");
    let forms: [Vec<u8>; 12] = [
        format!("\u{FEFF}{TABLE}").into(),
        [0xFEFF]
            .into_iter()
            .chain(TABLE.replace(',', "\t").replace('\n', "\r\n").encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect(),
        encoding_rs::WINDOWS_1252.encode(&german).0.into(),
        format!("sep=;\n{german}").into(),
        TABLE.replace("1.5", "１．５").into(),
        format!("Plan, week 9\n\n,,,,\n{TABLE},,,,\nTotal,,,1254.25,\nPrinted by the MES\n").into(),
        format!(" JOB , Step,Machine ,Duration (min),Due Date\n{rows}").into(),
        format!("production_id,sequence,workcenter_id,duration_expected,due\n{rows}").into(),
        format!("work_order,sequence_id,workstation,time_in_mins,due\n{rows}").into(),
        TABLE.replace('\n', "\r").replace("1250.5", "\"1,250.5\"").replace("007", "\"=\"\"007\"\"\"").into(),
        TABLE.replace("007,", &format!("{header}\n007,")).replace("1250.5,20", "1250.5,").into(),
        format!("{header}\nGehäuse,2,Fräse,1250.5,20\n007,1,Fräse,2.25,9\nGehäuse,1,Säge,1.5,20").into(),
    ];
    for form in forms {
        assert_eq!(instance(&form, json!({})), clean, "{}", String::from_utf8_lossy(&form));
    }
}

#[test]
fn equal_steps_are_alternatives_and_extra_columns_are_metadata() {
    let table = "job,step,machine,duration,std_dev,family,Customer\nA,1,old,7,2,oak,Acme\nA,1,new,4,,oak,Acme\n";
    let (document, warnings) = read(table, json!({})).unwrap();
    let alternatives = json!([
        {"machine": "old", "duration": {"distribution": "normal", "mean": 7, "std_dev": 2}},
        {"machine": "new", "duration": 4},
    ]);
    let operations = json!([{"id": "1", "alternatives": alternatives}]);
    assert_eq!(
        document["jobs"],
        json!([{"id": "A", "family": "oak", "metadata": {"Customer": "Acme"}, "operations": operations}])
    );
    assert_eq!(warnings, ["These columns do not bear on the plan, and were kept as metadata: Customer."]);
}

#[test]
fn what_is_ambiguous_or_wrong_is_named_by_row_and_column() {
    let table = |rows: &str| format!("job;machine;duration;due\n\n{rows}");
    let cases = [
        ("A;saw;1.250;", "Row 3, column \"duration\": \"1.250\" may be 1.25 or 1250"),
        ("A;saw;1;01/02/2027", "Row 3, column \"due\": \"01/02/2027\" may have the day or the month first"),
        ("A;saw;1;13/02/2027\nB;saw;1;02/13/2027", "may have the day or the month first"),
        ("A;saw;1;27/03/26", "which part is the year"),
        ("A;saw;1;5\nA;mill;1;6", "Row 4, column \"due\": \"6\" differs from \"5\" in row 3"),
        ("A;saw;1;\nA;mill;1;\n;saw;1;", "Row 5, column \"job\": the cell is empty"),
        ("A;saw;soon;\nB;saw;1;\nC;saw;late;\nD;saw;?;", "or 1:30. This holds for 3 rows: 3, 5–6."),
        ("A;\"saw;1;\nB;saw;1;", "Row 3, column 2: the quote before \"saw;1;\" never closes"),
        ("A;\"saw;1;\nB;\"mill;1;", "Row 3, column 2: the quote"),
        ("A;saw;1;5;7", "beyond the last heading"),
    ];
    for (rows, words) in cases {
        let message = refusal(table(rows), berlin());
        assert!(message.contains(words), "{message}");
    }
    assert!(refusal(table("A;saw;1;2027-03-02"), json!({})).contains("`clock_start`"));
    assert!(refusal("job,machine,lenght\nA,saw,1", json!({})).contains("no column `duration`"));
    assert_eq!(
        instance(table("A;saw;1.250;"), json!({"decimal": "comma"}))["jobs"][0]["operations"][0]["duration"],
        1250
    );
}

#[test]
fn dates_are_read_in_the_shops_zone() {
    let due = |text: &str, given: Value| {
        instance(format!("job;machine;duration;due\nA;saw;1:30;{text}"), given)["jobs"][0]["due"].clone()
    };
    for text in [
        "2027-03-29 17:00",
        "29.03.2027 17:00:00",
        "3/29/2027 5:00 PM",
        "29 Mar 2027 17:00",
        "March 29, 2027 17:00",
        "2027-03-29T15:00:00Z",
    ] {
        assert_eq!(due(text, berlin()), "2027-03-29T17:00:00+02:00", "{text}");
    }
    let mut american = berlin();
    american["date_order"] = "mdy".into();
    assert_eq!(due("3/4/27", american), "2027-03-05T00:00:00+01:00");
}

#[test]
fn a_workbooks_table_is_found_and_its_units_converted() {
    let job = |machine| {
        json!([{
            "id": "007",
            "due": "2027-03-31T00:00:00+02:00",
            "operations": [{"machine": machine, "duration": 90}],
        }])
    };
    assert_eq!(instance(workbook(&["saw"]), berlin())["jobs"], job("saw"));
    assert!(refusal(workbook(&["saw", "mill"]), berlin()).contains("saw, mill"));
    assert_eq!(
        instance(workbook(&["saw", "mill"]), crate::testing::with(berlin(), json!({"name": "3"})))["jobs"],
        job("mill")
    );
}

#[test]
fn a_workbook_that_inflates_past_the_limit_is_refused() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("0.csv", zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
    archive.write_all(&vec![b' '; 4 << 20]).unwrap();
    (1..70).for_each(|copy| archive.deep_copy_file("0.csv", &format!("{copy}.csv")).unwrap());
    assert!(refusal(archive.finish().unwrap().into_inner(), json!({})).contains("inflates past the limit"));
}

#[test]
fn the_fields_formats_are_recognised() {
    let steps = |text: &str, given: Value| {
        let instance = instance(text, given);
        let step = |step: &Value| format!("{}:{}", step["machine"].as_str().unwrap_or("either"), step["duration"]);
        let route = |job: &Value| job["operations"].as_array().unwrap().iter().map(step).collect::<Vec<_>>().join(" ");
        format!(
            "{} {}",
            instance["shop"].as_str().unwrap(),
            instance["jobs"].as_array().unwrap().iter().map(route).collect::<Vec<_>>().join(", ")
        )
    };
    let library = format!(
        "Two instances, from 1993.\n\n instance one\n +++\n A tiny shop\n1 1\n0 9\n +++\n instance two\n{STANDARD} \
         +++ EOF"
    );
    for (text, given) in [
        (STANDARD, json!({})),
        (TAILLARD, json!({})),
        (&library, json!({"name": "TWO"})),
        (&TAILLARD.repeat(3), json!({"name": "3"})),
    ] {
        assert_eq!(steps(text, given), "job M0:5 M1:7, M1:3 M0:4");
    }
    assert_eq!(steps(FLEXIBLE, json!({})), "job either:null, M2:3 M1:4");
    assert_eq!(steps("3 2 77 0 0\n1 2 3\n4 5 6", json!({})), "flow M0:1 M1:4, M0:2 M1:5, M0:3 M1:6");
    assert_eq!(steps("2 3\n1 2 3\n4 5 6", json!({})), "open M0:1 M1:2 M2:3, M0:4 M1:5 M2:6");
    assert_eq!(steps("#! 1ST LINE=M, 2ND=N\n2 3\n1 2 3\n4 5 6", json!({})), "open M0:1 M1:4, M0:2 M1:5, M0:3 M1:6");
    assert!(
        refusal(&library, json!({})).contains("one, two")
            && refusal("2 2\n0 5 1 7\n1 3 O 4", json!({})).contains("Line 3")
    );
}

proptest! {
    #![proptest_config(seeded(3000))]

    /// A reader that allocated by a claimed size would abort here, on the huge numbers that are spliced in.
    #[test]
    fn no_bytes_make_a_reader_panic(
        sample in 0..6usize,
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, prop_oneof![
            prop::collection::vec(any::<u8>(), 0..3),
            prop::sample::select(&[
                "999999999 999999999 ", "999999999", "\n", "\"", ",", ";", "-", "1e400", ":", "\u{FEFF}", " ", "0",
            ]).prop_map(Vec::from),
        ]), 1..4),
    ) {
        static WORKBOOK: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| workbook(&["saw"]));
        let dated = "job,machine,duration,due\nA,saw,1:30,29 Mar 2027 17:00\nB,saw,2,29.03.2027";
        let mut bytes = [TABLE, STANDARD, FLEXIBLE, TAILLARD, dated].get(sample).map_or_else(
            || WORKBOOK.clone(),
            |text| text.as_bytes().to_vec(),
        );
        for (place, removed, inserted) in edits {
            let at = place.index(bytes.len() + 1);
            bytes.splice(at..(at + removed).min(bytes.len()), inserted);
        }
        if let Err(faults) = read(&bytes, berlin()).and_then(|(document, _)| read_document(&document)) {
            prop_assert!(!faults.listed.is_empty());
        }
    }

    /// Damage inside a workbook's XML, which the archive's checksums cannot catch.
    #[test]
    fn no_sheet_makes_the_workbook_reader_panic(
        row in "[A-Z]{0,4}[0-9]{0,11}",
        kind in "s|n|str|e|b|d|",
        value in "-?[0-9]{0,12}(e[0-9]{1,3})?",
        style in 0..3u32,
    ) {
        static PARTS: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| workbook(&["saw"]));
let mut source = zip::ZipArchive::new(Cursor::new(&*PARTS)).unwrap();
let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for index in 0..source.len() {
            let part = source.by_index(index).unwrap();
            if part.name().unwrap().ends_with("sheet2.xml") {
                archive.start_file(
                    "xl/worksheets/sheet2.xml",
                    zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
                ).unwrap();
                write!(archive, r#"<worksheet><dimension ref="A1:XFD1048576"/><sheetData><row><c r="{row}" t="{kind}" s="{style}"><v>{value}</v></c></row></sheetData></worksheet>"#).unwrap();
            } else {
                archive.raw_copy_file(part).unwrap();
            }
        }
        let outcome = read(archive.finish().unwrap().into_inner(), json!({}));
        prop_assert!(outcome.is_err());
    }
}

#[test]
fn dates_that_lost_their_format_are_pointed_out() {
    let warnings = |due: &str| read(format!("job,machine,duration,due\nA,saw,5,{due}\n"), berlin()).unwrap().1;
    assert!(warnings("46461.5833")[0].contains("spreadsheet's dates"));
    assert_eq!(warnings("480"), [""; 0]);
}
