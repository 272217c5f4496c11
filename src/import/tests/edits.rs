//! The template after a planner has edited it. `tests/workbooks/edited.*` is one such workbook as LibreOffice saves it.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use rust_xlsxwriter::{Format, Workbook};
use serde_json::{Value, json};

use super::{accepted, berlin, of_tables, read, routes, rows_named, upload};
use crate::export::workbook::TABLES;
use crate::instance::read_document;
use crate::json::{Faults, Warning};
use crate::testing::{list, seeded};

#[derive(Clone, Debug)]
enum Cell {
    Plain(String),
    Struck(String),
    /// The old text is struck out, and the new one stands behind it.
    Corrected(String, String),
    Formatted(f64, &'static str),
}

#[derive(Clone, Debug)]
struct Sheet {
    name: String,
    rows: Vec<Vec<Cell>>,
    hidden_row: Option<usize>,
}

impl Sheet {
    fn new(name: &str, text: &str) -> Self {
        let records = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes()).into_records();
        let rows = records.map(|record| record.unwrap().iter().map(|text| Cell::Plain(text.into())).collect());
        Self { name: name.into(), rows: rows.collect(), hidden_row: None }
    }

    fn text(&self, row: usize, column: usize) -> &str {
        if let Cell::Plain(text) = &self.rows[row][column] { text } else { "" }
    }
}

fn template() -> Vec<Sheet> {
    TABLES.iter().map(|(name, text)| Sheet::new(name, text)).collect()
}

fn saved(sheets: &[Sheet]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let (plain, struck) = (Format::new().set_italic(), Format::new().set_font_strikethrough());
    for sheet in sheets {
        let page = workbook.add_worksheet().set_name(&sheet.name).unwrap();
        sheet.hidden_row.into_iter().for_each(|row| _ = page.set_row_hidden(row as u32));
        for (cells, row) in sheet.rows.iter().zip(0..) {
            for (cell, column) in cells.iter().zip(0..) {
                let written = match cell {
                    Cell::Plain(text) if text.parse::<f64>().is_ok() => {
                        page.write(row, column, text.parse::<f64>().unwrap())
                    }
                    Cell::Plain(text) => page.write(row, column, text),
                    Cell::Struck(text) => page.write_with_format(row, column, text, &struck),
                    Cell::Corrected(old, new) => page.write_rich_string(row, column, &[(&struck, old), (&plain, new)]),
                    Cell::Formatted(number, codes) => {
                        page.write_with_format(row, column, *number, &Format::new().set_num_format(*codes))
                    }
                };
                written.unwrap();
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}

/// The instance, unless the reader or the validation refuses it, and each warning or fault.
fn reading(sheets: &[Sheet]) -> (Option<Value>, Vec<String>) {
    let details = |faults: Faults| Vec::from_iter(faults.listed.into_iter().map(|fault| fault.detail));
    let upload = upload(&[("", &saved(sheets))], json!({}));
    let (instance, warnings) = match upload.document {
        Ok((instance, warnings)) => (instance, Warning::messages(&warnings)),
        Err(faults) => return (None, details(faults)),
    };
    match read_document(&instance) {
        Ok(_) => (Some(instance), warnings),
        Err(faults) => (None, [details(upload.reading.unwrap().locate(faults)), warnings].concat()),
    }
}

/// The filled cells below these headings, each as its sheet, row and column.
fn cells_under(sheets: &[Sheet], is_meant: impl Fn(&Sheet, &str) -> bool) -> Vec<[usize; 3]> {
    let mut cells = Vec::new();
    for (at, sheet) in sheets.iter().enumerate() {
        for column in (0..sheet.rows[0].len()).filter(|&column| is_meant(sheet, sheet.text(0, column))) {
            let rows = (1..sheet.rows.len()).filter(|&row| !sheet.text(row, column).is_empty());
            cells.extend(rows.map(|row| [at, row, column]));
        }
    }
    cells
}

/// Whether the column refers to something. A name in its own row is what the thing is called, however it is spelt.
fn refers(sheet: &Sheet, heading: &str) -> bool {
    let own_rows = [("Orders", "Order"), ("Machines", "Machine"), ("Materials", "Material")];
    let names = [
        "Order",
        "Part",
        "Machine",
        "Group",
        "Family",
        "From family",
        "To family",
        "Skills",
        "Needs",
        "Shifts",
        "Material",
    ];
    names.contains(&heading) && !own_rows.contains(&(&sheet.name, heading))
}

#[derive(Clone, Copy, Debug)]
enum Edit {
    Case,
    Spacing,
    Correction,
    Hours,
    Elapsed,
    HiddenRow,
    Copy(&'static str),
    Log,
    Note,
    Title,
    Reversal,
    Typo,
    StruckRow,
    StruckCell,
}

/// What a message must name, unless the reading is the same.
#[derive(Debug)]
enum Subject {
    Nothing,
    Sheet(String),
    Row(String, usize),
}

impl Edit {
    const HARMLESS: [Self; 13] = [
        Self::Case,
        Self::Spacing,
        Self::Correction,
        Self::Hours,
        Self::Elapsed,
        Self::HiddenRow,
        Self::Copy("# old"),
        Self::Copy("# (2)"),
        Self::Copy("Copy of #"),
        Self::Log,
        Self::Note,
        Self::Title,
        Self::Reversal,
    ];

    fn apply(self, sheets: &mut Vec<Sheet>, choice: Index) -> Subject {
        let cells = match self {
            Self::Case | Self::Spacing | Self::Typo => cells_under(sheets, refers),
            Self::Hours | Self::Elapsed => cells_under(sheets, |_, heading| heading.ends_with("(min)")),
            _ => cells_under(sheets, |_, _| true),
        };
        let [at, row, column] = *choice.get(&cells);
        let sheet = &mut sheets[at];
        let (name, text) = (sheet.name.clone(), sheet.text(row, column).to_owned());
        let minutes = text.parse::<f64>().unwrap_or(0.0);
        let cell = &mut sheet.rows[row][column];
        match self {
            Self::Case => *cell = Cell::Plain(text.to_uppercase()),
            Self::Spacing => *cell = Cell::Plain(format!(" {}", text.replace(' ', "  "))),
            Self::Correction => *cell = Cell::Corrected("200".into(), format!(" {text}")),
            Self::Hours => *cell = Cell::Formatted(minutes / 60.0, "0.0 \"h\""),
            Self::Elapsed => *cell = Cell::Formatted(minutes / 1440.0, "[h]:mm"),
            Self::Typo => *cell = Cell::Plain(format!("{}q{}", &text[..2], &text[2..])),
            Self::StruckCell => *cell = Cell::Struck(text),
            Self::StruckRow => {
                sheet.rows[row] =
                    (0..sheet.rows[row].len()).map(|it| Cell::Struck(sheet.text(row, it).into())).collect()
            }
            Self::HiddenRow => sheet.hidden_row = Some(row),
            Self::Note => sheet.rows.insert(row, vec![Cell::Plain("Ask the foreman about these".into())]),
            Self::Title => sheet.rows.insert(0, vec![Cell::Plain("Week 9".into())]),
            Self::Reversal => sheet.rows.iter_mut().filter(|_| name == "Orders").for_each(|row| row.reverse()),
            Self::Copy(pattern) => {
                let mut copy = Sheet { name: pattern.replace('#', &name), ..sheet.clone() };
                copy.rows.truncate(2);
                sheets.insert(0, copy);
                return Subject::Sheet(pattern.replace('#', &name));
            }
            Self::Log => {
                sheets.insert(at, Sheet::new("Time log", "Order,Machine,Hours\nWO-102,Saw,0.5"));
                return Subject::Sheet("Time log".into());
            }
        }
        match self {
            Self::Case | Self::Spacing | Self::Hours | Self::Elapsed | Self::Reversal => Subject::Nothing,
            Self::Title => Subject::Row(name, 1),
            _ => Subject::Row(name, row + 1),
        }
    }
}

impl Subject {
    fn is_named_in(&self, messages: &[String]) -> bool {
        let of_sheet = |sheet: &str| format!("heet {sheet:?}");
        match self {
            Self::Nothing => true,
            Self::Sheet(sheet) => messages.iter().any(|it| it.contains(&of_sheet(sheet))),
            Self::Row(sheet, row) => {
                messages.iter().any(|it| it.contains(&of_sheet(sheet)) && rows_named(it).contains(row))
            }
        }
    }
}

/// Without case, without the order of fields, and without the last digits that a conversion leaves.
fn essence(value: &Value) -> Value {
    match value {
        Value::String(text) => text.to_lowercase().into(),
        Value::Number(number) => json!((number.as_f64().unwrap() * 1e4).round()),
        Value::Array(items) => items.iter().map(essence).collect(),
        Value::Object(fields) => fields.iter().map(|(name, field)| (name.clone(), essence(field))).collect(),
        other => other.clone(),
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn an_edit_that_changes_nothing_for_a_person_changes_nothing(edit in select(&Edit::HARMLESS[..]), choice: Index) {
        let mut sheets = template();
        let (before, _) = reading(&sheets);
        let subject = edit.apply(&mut sheets, choice);
        let (after, messages) = reading(&sheets);
        prop_assert_eq!(after.as_ref().map(essence), before.as_ref().map(essence), "{:?} {:#?}", subject, messages);
        prop_assert!(after.is_some());
        prop_assert!(subject.is_named_in(&messages), "{subject:?} {messages:#?}");
    }

    #[test]
    fn any_other_edit_is_named(edit in select(&[Edit::Typo, Edit::StruckRow, Edit::StruckCell][..]), choice: Index) {
        let mut sheets = template();
        let subject = edit.apply(&mut sheets, choice);
        let (_, messages) = reading(&sheets);
        prop_assert!(subject.is_named_in(&messages), "{subject:?} {messages:#?}");
    }
}

#[test]
fn the_template_leaves_nothing_out() {
    let (_, warnings) = reading(&template());
    assert!(warnings.iter().all(|warning| !warning.starts_with("Sheet")), "{warnings:#?}");
}

#[test]
fn every_kind_of_workbook_shows_the_same_edits() {
    let saved: [&[u8]; 3] = [
        include_bytes!("../../../tests/workbooks/edited.xlsx"),
        include_bytes!("../../../tests/workbooks/edited.xls"),
        include_bytes!("../../../tests/workbooks/edited.ods"),
    ];
    for bytes in saved {
        let (read, warnings) = accepted(read(bytes, berlin()));
        assert_eq!(routes(&read), "A: saw 150; B: saw 120; C: saw 1500; E: saw 0 setup+7; F: saw 9 setup+9");
        for words in ["Row 2: struck-out text", "Row 5: left out, as it is struck out", "Row 6: hidden"] {
            assert!(warnings.contains(words), "{warnings}");
        }
    }
}

#[test]
fn the_rows_below_a_struck_out_order_do_not_join_the_order_above() {
    let mut sheet = Sheet::new("Plan", "job,machine,duration\nA,m,1\nB,m,2\n,n,3");
    sheet.rows[2] = ["B", "m", "2"].map(|text| Cell::Struck(text.into())).into();
    assert!(reading(&[sheet]).1[0].starts_with("Row 4, column \"job\": its order is struck out"));
}

#[test]
fn two_spellings_stay_apart_if_both_tie_rows_together_or_the_settings_say_so() {
    let orders = ("Orders", "Order,Part\nA,leg");
    let machines = ("Machines", "Machine,Group\nm,Saws\nn,saws");
    let groups = |routing: &str, settings: &str| {
        let (read, _) =
            accepted(of_tables(&[orders, machines, ("Routings", routing), ("Settings", settings)], json!({})));
        json!(Vec::from_iter(list(&read["machines"]).iter().map(|machine| &machine["groups"][0])))
    };
    let (one, both) = ("Part,Machine,Time\nleg,Saws,1", "Part,Machine,Time\nleg,Saws,1\nleg,saws,1");
    assert_eq!(groups(one, "Exact names,no"), json!(["Saws", "Saws"]));
    assert_eq!(
        [groups(both, "Exact names,no"), groups(one, "Exact names,yes")],
        [0; 2].map(|_| json!(["Saws", "saws"]))
    );
}

#[test]
fn a_name_that_matches_nothing_is_told_with_the_nearest() {
    let tables = TABLES.map(|(name, text)| {
        (name, text.replace("Bush,10,Turn,Lathes,20,1.5,,Bronze", "Bush,10,Turn,Lathes,20,1.5,,Bronce"))
    });
    let (_, warnings) = accepted(of_tables(&tables.each_ref().map(|(name, text)| (*name, text.as_str())), json!({})));
    assert!(warnings.contains("no operation has the family \"Bronze\". Did you mean `Bronce`?"), "{warnings}");
}
