//! The formats that ERP systems save as `.xls`, binary workbooks, and the quirks of other writers.

use std::io::{Cursor, Write};

use proptest::prelude::*;
use serde_json::json;

use super::{accepted, berlin, instance, read, refusal, routes};
use crate::testing::seeded;

const PAGE: &str = r#"<html><head><meta charset=windows-1252><style>.old, td.gone {text-decoration: line-through}</style>
<script>document.write("<table><td>no")</script></head><body><table><tr><td colspan=3>Open orders</table>
<table><tr><th>Order<th>Machine<th>Duration&nbsp;(min)
<tr><td rowspan=2>A &amp; B<td>Säge<td><s>20</s> 15
<tr style="display: none"><td>Press
   2<td>5
<tr><td class=gone>C<td class=gone>Säge<td><font class="old">9</font>
</table><table><tr><th>Order<th>Machine<th>Duration&nbsp;(min)<tr><td>D<td>Säge<td>7</table>"#;

const XML_2003: &str = r#"<?xml version="1.0" encoding="windows-1252"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="gone"><Font ss:StrikeThrough="1"/></Style>
<Style ss:ID="hours"><NumberFormat ss:Format="0.00&quot; h&quot;"/></Style></Styles>
<Worksheet ss:Name="Plan"><Table><Row><Cell ss:MergeAcross="2"><Data ss:Type="String">Open orders</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">Order</Data><Comment><Data>New</Data></Comment></Cell>
<Cell><Data ss:Type="String">Machine</Data></Cell><Cell><Data ss:Type="String">Duration (min)</Data></Cell></Row>
<Row><Cell ss:MergeDown="1"><Data ss:Type="String">A &amp; B</Data></Cell><Cell><Data ss:Type="String">Säge</Data></Cell>
<Cell><ss:Data ss:Type="String"><S>20</S> 15</ss:Data></Cell></Row>
<Row ss:Hidden="1"><Cell ss:Index="2"><Data ss:Type="String">Press 2</Data></Cell>
<Cell><Data ss:Type="DateTime">1899-12-31T00:05:00.000</Data></Cell></Row>
<Row ss:StyleID="gone"><Cell><Data ss:Type="String">C</Data></Cell><Cell><Data ss:Type="Number">9</Data></Cell></Row>
<Row ss:Index="7"><Cell><Data ss:Type="String">D</Data></Cell><Cell><Data ss:Type="String">Säge</Data></Cell>
<Cell ss:StyleID="hours"><Data ss:Type="Number">0.1166666667</Data></Cell></Row></Table></Worksheet></Workbook>"#;

fn web_archive() -> String {
    let page = PAGE.replace('=', "=3D").replace('ä', "=E4").replace("Open orders", "Open or=\r\nders");
    let part = |name: &str, content: &str| {
        format!(
            "--edge\r\nContent-Location: file:///C:/{name}\r\nContent-Transfer-Encoding: quoted-printable\r\n\
             Content-Type: text/html; charset=\"windows-1252\"\r\n\r\n{content}\r\n"
        )
    };
    let parts = part("sheet001.htm", &page) + &part("tabstrip.htm", "<table><tr><td>Sheet1</table>");
    format!("MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary=\"edge\"\r\n\r\n{parts}--edge--\r\n")
}

fn samples() -> [Vec<u8>; 5] {
    let [page, xml] = [PAGE, XML_2003].map(|text| encoding_rs::WINDOWS_1252.encode(text).0.into_owned());
    let wide = format!("\u{FEFF}{PAGE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    [page, xml, web_archive().into(), PAGE.into(), wide]
}

#[test]
fn a_web_page_a_web_archive_and_xml_are_read_as_they_are_shown() {
    for bytes in samples() {
        let (read, warnings) = accepted(read(&bytes, json!({})));
        assert_eq!(routes(&read), "A & B: Säge 15, Press 2 5; D: Säge 7", "{}", String::from_utf8_lossy(&bytes));
        for words in ["Row 3: struck-out text", "Row 4: hidden", "Row 5: left out, as it is struck out"] {
            assert!(warnings.contains(words), "{warnings}");
        }
    }
    assert!(refusal("<?xml version=\"1.0\"?><orders/>", json!({})).contains("without a table"));
}

#[test]
fn excel_2_to_4_are_refused_by_name() {
    for version in [0, 2, 4] {
        assert!(refusal([9, version, 6, 0, 0, 0, 0x10, 0, 0, 0], json!({})).contains("Excel 2 to 4"));
    }
}

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn relations(target: &str) -> String {
    format!(r#"<Relationships><Relationship Id="r1" Type="x/worksheet" Target="{target}"/></Relationships>"#)
}

#[test]
fn cells_of_other_writers_are_read() {
    let text =
        |place: &str, text: &str| format!(r#"<c r="{place}" t="inlineStr"><v>{text}</v><is><t>{text}</t></is></c>"#);
    let cells =
        [("a1", "job"), ("b1", "machine"), ("c1", "duration"), ("d1", "due"), ("a2", "A"), ("b2", "m"), ("c2", "12")];
    let due = r#"<c r="d2" t="d"><v>2027-03-02T10:59:59.99999979045242400</v></c>"#;
    let sheet =
        format!("<worksheet><row>{}{due}</row></worksheet>", cells.map(|(place, own)| text(place, own)).concat());
    let workbook = zipped(&[
        ("xl/workbook.xml", br#"<workbook><sheet name="Plan" id="r1"/></workbook>"#),
        ("xl/_rels/workbook.xml.rels", relations("one.xml").as_bytes()),
        ("xl/one.xml", sheet.as_bytes()),
    ]);
    let read = instance(workbook, berlin());
    assert_eq!((routes(&read).as_str(), &read["jobs"][0]["due"]), ("A: m 12", &json!("2027-03-02T11:00:00+01:00")));
}

/// An `.xls` of one sheet. `text` makes the record of each cell's text.
fn old_workbook(version: u8, globals: &[(u16, &[u8])], name: &[u8], text: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let record = |kind: u16, body: &[u8]| [&kind.to_le_bytes()[..], &(body.len() as u16).to_le_bytes(), body].concat();
    let mut stream = record(0x809, &[0, version, 5, 0]);
    stream.extend(globals.iter().flat_map(|(kind, body)| record(*kind, body)));
    let offset = (stream.len() + 14 + name.len()) as u32;
    stream.extend([record(0x85, &[&offset.to_le_bytes()[..], &[0, 0], name].concat()), record(0x0A, &[])].concat());
    stream.extend(record(0x809, &[0, version, 0x10, 0]));
    for (at, cell) in (0..).zip([&b"job"[..], b"machine", b"duration", b"A", b"S\x8Age", b"5"]) {
        stream.extend(record(0x204, &[&[at / 3, 0, at % 3, 0, 0, 0][..], &text(cell)].concat()));
    }
    stream.extend(record(0x0A, &[]));
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Book").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

#[test]
fn an_old_workbook_may_have_the_code_page_of_a_mac_or_an_empty_continuation() {
    let narrow = |text: &[u8]| [&[text.len() as u8, 0], text].concat();
    let of_mac = old_workbook(5, &[(0x42, &10_000u16.to_le_bytes())], b"\x01P", narrow);
    assert_eq!(routes(&instance(of_mac, json!({}))), "A: Säge 5");
    let wide = |text: &[u8]| [&[text.len() as u8, 0, 0], text].concat();
    let continued = old_workbook(6, &[(0xFC, b"\x01\0\0\0\x01\0\0\0\x01\0\0x"), (0x3C, b"")], b"\x01\0P", wide);
    assert_eq!(routes(&instance(continued, json!({}))), "A: S\u{8A}ge 5");
}

/// The parts of an `.xlsb` with a header and one operation: the workbook, and the sheet.
fn binary_parts() -> [Vec<u8>; 2] {
    let record = |kind: u16, body: &[u8]| {
        let kind = if kind < 0x80 { vec![kind as u8] } else { vec![kind as u8 | 0x80, (kind >> 7) as u8] };
        [&kind[..], &[body.len() as u8], body].concat()
    };
    let wide = |text: &str| {
        let units = text.encode_utf16().flat_map(u16::to_le_bytes);
        Vec::from_iter((text.encode_utf16().count() as u32).to_le_bytes().into_iter().chain(units))
    };
    let cell = |kind: u16, column: u8, value: &[u8]| record(kind, &[&[column, 0, 0, 0, 0, 0, 0, 0], value].concat());
    let listed = record(0x9C, &[&[0, 0, 0, 0, 1, 0, 0, 0][..], &wide("r1"), &wide("Plan")].concat());
    let workbook = [record(0x83, &[]), listed, record(0x90, &[]), record(0x84, &[])];
    let sheet = [
        vec![record(0x81, &[]), record(0x94, &[0; 16]), record(0x91, &[]), record(0, &[0; 4])],
        (0..).zip(["job", "machine", "duration"]).map(|(column, text)| cell(6, column, &wide(text))).collect(),
        vec![
            record(0, &[1, 0, 0, 0]),
            cell(6, 0, &wide("A")),
            cell(6, 1, &wide("Säge")),
            cell(5, 2, &2.5f64.to_le_bytes()),
        ],
        vec![record(0x92, &[]), record(0x82, &[])],
    ];
    [workbook.concat(), sheet.concat().concat()]
}

fn binary_workbook([workbook, sheet]: &[Vec<u8>; 2]) -> Vec<u8> {
    let relations = relations("worksheets/sheet1.bin");
    zipped(&[
        ("xl/workbook.bin", workbook),
        ("xl/_rels/workbook.bin.rels", relations.as_bytes()),
        ("xl/worksheets/sheet1.bin", sheet),
    ])
}

#[test]
fn a_binary_workbook_is_read_and_says_what_it_cannot_show() {
    let (read, warnings) = accepted(read(binary_workbook(&binary_parts()), json!({})));
    assert_eq!((routes(&read).as_str(), warnings.contains("struck-out text")), ("A: Säge 2.5", true));
}

/// The file is read, or refused with a cause.
fn assert_answers(bytes: &[u8]) {
    assert!(read(bytes, json!({})).err().is_none_or(|faults| !faults.listed.is_empty()));
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_damage_makes_a_reader_of_markup_panic(
        sample in 0..4usize,
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..9usize, prop::sample::select(&[
            "", "<", ">", "\"", "<table>", "</table>", "<tr>", "<td rowspan=99999 colspan=99999>", "<h1>", "=", "\n\n",
            "<Row ss:Index=\"18446744073709551615\"/>", "<Cell ss:MergeAcross=\"18446744073709551615\"/>", "ä",
        ])), 1..5),
    ) {
        let mut bytes = samples()[sample].clone();
        for (place, removed, inserted) in edits {
            let at = place.index(bytes.len());
            bytes.splice(at..(at + removed).min(bytes.len()), inserted.bytes());
        }
        assert_answers(&bytes);
    }

    #[test]
    fn no_damage_makes_the_reader_of_binary_workbooks_panic(part in 0..2usize, at: prop::sample::Index, byte in 0..0x80u8) {
        let mut parts = binary_parts();
        *at.get_mut(&mut parts[part]) = byte;
        assert_answers(&binary_workbook(&parts));
    }
}
