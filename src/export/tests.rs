//! Dispatch lists and charts show their solution, and keep names as text.

use serde_json::json;

use super::Format;
use crate::testing::{job, solution, with};

fn exported(format: Format) -> String {
    let baking =
        json!({"machine": "oven", "duration": 3, "setup": 1, "needs": [{"resource": "=hand", "during": "setup"}]});
    let order =
        |id: &str| json!({"id": id, "quantity": 7, "metadata": {"part": "=<b>", "no": 12}, "operations": [baking]});
    let instance = json!({"machines": [{"id": "oven", "batch_size": 2}], "resources": [{"id": "=hand"}], "jobs": [order("A"), order("B")]});
    String::from_utf8(format.write(&solution(json!({"instance": instance}))).unwrap()).unwrap()
}

const FIRST_COLUMNS: &str =
    "\u{FEFF}machine,sequence,job,operation,operation_id,start,end,setup,not_before,due,tardiness";

#[test]
fn a_factorys_columns_stand_behind_the_others_and_stay_text() {
    let csv = exported(Format::Csv);
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!(lines[0], format!("{FIRST_COLUMNS},quantity,batch,resources,setup_start,setup_end,job.no,job.part"));
    assert!(lines[1].ends_with(",0,,1,4,1,,,,7,0,'=hand #0 (setup),0,1,12,'=<b>"), "{csv}");
}

#[test]
fn routes_and_lots_stand_behind_the_metadata_and_in_the_chart() {
    let routes = [job("=saw", &[("saw", 2.0)])];
    let order = json!({"id": "A", "quantity": 3, "lot_size": 3, "metadata": {"no": 5}, "routes": routes});
    let solution = solution(json!({"instance": {"jobs": [order]}}));
    let [csv, svg] = [Format::Csv, Format::Svg].map(|it| String::from_utf8(it.write(&solution).unwrap()).unwrap());
    assert_eq!(
        csv,
        format!("{FIRST_COLUMNS},quantity,job.no,route,lot,pieces\r\nsaw,1,A,0,,0,2,,,,,3,5,'=saw,0,3\r\n")
    );
    assert!(svg.contains("A, route =saw, lot 0, operation 0: 0 to 2"), "{svg}");
}

#[test]
fn a_plain_shop_gains_no_column() {
    let instance = json!({"jobs": [with(job("A", &[("saw", 2.0)]), json!({"due": 1}))]});
    let csv = Format::Csv.write(&solution(json!({"instance": instance}))).unwrap();
    assert_eq!(String::from_utf8(csv).unwrap(), format!("{FIRST_COLUMNS}\r\nsaw,1,A,0,,0,2,,,1,1\r\n"));
}

#[test]
fn the_chart_has_lanes_for_people_and_stacks_a_batch() {
    let svg = exported(Format::Svg);
    assert!(svg.contains(">=hand</text>") && svg.contains("part: =&lt;b&gt;") && !svg.contains("<b>"));
    assert_eq!(svg.matches(r#"height="11.0""#).count(), 2);
}

#[test]
fn the_workbook_has_what_is_still_to_do_with_its_dates_and_the_orders() {
    use calamine::{Data, Reader, Xlsx};
    let done = json!({"machine": "saw", "duration": 1, "fixed": {"start": 0, "end": 1}});
    let next = json!({"id": "20", "machine": "saw", "duration": 45, "needs": [{"resource": "hand"}]});
    let instance = json!({
        "clock": {"start": "2027-03-01T06:00:00Z", "unit": "hours"},
        "now": 1,
        "resources": [{"id": "hand"}],
        "jobs": [{"id": "=A", "due": 18, "metadata": {"customer": "Mill"}, "operations": [done, next]}],
    });
    let bytes = Format::Xlsx.write(&solution(json!({"instance": instance}))).unwrap();
    let shown = |cell: &Data| match cell {
        Data::DateTime(time) => format!("day {}", time.to_ymd_hms_milli().2),
        other => other.to_string(),
    };
    let sheets = Xlsx::new(std::io::Cursor::new(bytes)).unwrap().worksheets();
    let rows = |at: usize| {
        sheets[at].1.rows().map(|row| row.iter().map(shown).collect::<Vec<_>>().join(",")).collect::<Vec<_>>()
    };
    assert!(rows(0)[0].starts_with(&FIRST_COLUMNS[3..]), "the released columns stay");
    assert!(
        rows(0).len() == 2 && rows(0)[1].starts_with("saw,1,=A,1,20,1,46,,,18,28,day 1,day 3,day 1,"),
        "{:?}",
        rows(0)
    );
    assert_eq!(rows(1)[1], "hand,both,saw,=A,20,day 1,day 3,day 1,Mill");
    assert_eq!(rows(2)[1], "=A,day 1,day 3,1 d 4 h,28,Mill");
}
