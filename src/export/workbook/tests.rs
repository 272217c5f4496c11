//! Every instance reads back from its workbook unchanged.

use proptest::prelude::*;
use rand::RngExt;
use serde_json::{Value, json};

use super::write;
use crate::import::{self, File, Options};
use crate::instance::Instance;
use crate::instance::generate::{factory, products};
use crate::json::Typed;
use crate::simulation::random;
use crate::testing::{
    Run, any_plant, factory_instance, job, line_instance, mixed_instance, random_events, seeded, shop, with,
    with_products, working_factory,
};

/// Compares all that the solvers, results and exports can see.
#[track_caller]
fn assert_reads_back(instance: &Value) {
    let read =
        import::read(&[File::unnamed(&write(&Instance::from_json(instance).unwrap()).unwrap())], &Options::default())
            .document;
    let again = read.unwrap_or_else(|faults| panic!("{faults}\n{instance}")).0;
    let [before, after] = [instance, &again].map(|document| {
        let mut document = document.clone();
        document.sort_all_objects();
        // Holding nobody and not saying whom are both left to the solver.
        format!("{:?}", shop(&document))
            .replace("held: Some([])", "held: None")
            .replace("Some(Assignment { alternative: None, unit: None, batch: None, setup: None, held: None })", "None")
    });
    let same = before.bytes().zip(after.bytes()).take_while(|pair| pair.0 == pair.1).count();
    let around = |text: &str| {
        text[text.floor_char_boundary(same.saturating_sub(200))..text.floor_char_boundary(same + 100)].to_owned()
    };
    assert!(before == after, "{}\n{}\n{instance}\n{again}", around(&before), around(&after));
}

fn assert_reads_back_after_a_replan(run: &Run, seed: u64) {
    let random = &mut random(seed, &[3]);
    let now = run.now() as u32 + random.random_range(0..5);
    assert_reads_back(run.replan(json!({"now": now, "events": random_events(run, now, 3, random)})).instance());
}

/// Has every field that holds a name, with these five.
fn named([a, b, c, d, e]: [&str; 5]) -> Value {
    let needs = json!([{"skill": a, "amount": 2, "during": "setup"}, {"resource": b}]);
    let held = json!({"start": 0, "machine": a, "unit": 1, "resources": [{"id": b, "during": "work"}]});
    let operations = json!([
        {"id": a, "machine": c, "duration": 2, "needs": [{"resource": b, "during": "work"}], "fixed": held, "family": d},
        {"id": b, "machine": b, "duration": 1, "follows": [], "consumes": [{"material": e, "quantity": 1.125}], "metadata": {a: b, c: 1.5}},
        {"id": c, "alternatives": [{"machine": a, "duration": 1}], "setup": 1, "needs": needs, "follows": [a, b]},
    ]);
    let made = json!([{"material": d, "per_piece": 2}]);
    let with_links = json!({"alternatives": [{"machine": b, "duration": 1, "produces": made}], "after": [d, {"job": e, "transfer": 0.5}]});
    json!({
        "name": a,
        "machines": [
            {"id": a, "groups": [c, d], "capacity": 2, "setups": [{"from": d, "to": e, "duration": 1}], "initial_family": e,
             "set_up_for": [{"unit": 0, "family": d}, {"unit": 1}, {"unit": 0, "family": e, "unfinished": true}]},
            {"id": b, "downtime": [{"start": 1, "end": 2}]},
        ],
        "resources": [{"id": a, "skills": [a, e], "capacity": 2, "downtime": [{"start": 3, "end": 4}]}, {"id": b}],
        "materials": [{"id": e, "receipts": [{"at": 1, "quantity": 2}]}, {"id": d}],
        "jobs": [{"id": d, "family": e, "metadata": {d: e}, "operations": operations}, with(job(e, &[(b, 1.0)]), json!({"after": [d]})),
                 {"id": a, "routes": [{"id": b, "operations": [with_links]}, {"id": c, "operations": [with_links]}]}],
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_instance_reads_back_the_same(seed: u64) {
        let instance = match seed % 4 {
            0 => mixed_instance(seed, 5, 3),
            1 => line_instance(seed, 4, 3),
            2 => factory_instance(seed, 4, 3),
            _ => working_factory(seed, 4, 3),
        };
        prop_assume!(crate::instance::read_document(&instance).is_ok());
        assert_reads_back(&instance);
        if seed % 4 != 2 {
            assert_reads_back_after_a_replan(&Run::new(json!({"instance": instance, "stop": {"iterations": 2}})), seed);
        }
    }

    #[test]
    fn made_parts_lots_and_routes_read_back_the_same(seed: u64) {
        let plant = any_plant(seed, 4);
        prop_assume!(plant["shop"] == "job");
        let instance = with_products(plant, seed);
        prop_assume!(crate::instance::read_document(&instance).is_ok());
        assert_reads_back(&instance);
        if let Ok(run) = Run::try_new(json!({"instance": instance, "seed": 1, "stop": {"iterations": 2}})) {
            assert_reads_back_after_a_replan(&run, seed);
        }
    }

#[test]
    fn no_name_is_mistaken_for_anything_else(names in prop::collection::btree_set(prop_oneof![
        "[ ,;|#=\"()\\[\\]x1/\\\\\n\r\u{1}→_-]{0,4}[ax1\"#][ ,;\"()]{0,2}",
        "Total|none|-|-1|0|007|1\\.10|n/a|Order|Machine|Due|Unit|min|24/7|2 x a|a x2|all|=1\\+1|_x000D_|a b c d \
         e|Metadata: a|2027-03-01",
    ], 5)) {
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        for turn in [[0, 1, 2, 3, 4], [4, 3, 1, 2, 0]] {
            assert_reads_back(&named(turn.map(|at| names[at])));
        }
        assert_reads_back(&json!({"jobs": [job(names[0], &[(names[1], 1.0), (names[2], 1.0)])]}));
    }
}

#[test]
fn a_downtime_in_numbers_is_written_as_dates() {
    use calamine::{Data, Reader, Xlsx};

    let instance = json!({
        "clock": {"start": "2027-03-01T06:00:00+01:00", "unit": "minutes"},
        "machines": [{"id": "saw", "downtime": [{"start": 90, "end": 1500}]}],
        "jobs": [with(job("A", &[("saw", 30.0)]), json!({"due": 1080}))],
    });
    assert_reads_back(&instance);
    let bytes = write(&Instance::from_json(&instance).unwrap()).unwrap();
    let sheet = Xlsx::new(std::io::Cursor::new(bytes)).unwrap().worksheet_range("Downtime").unwrap();
    let moment = |cell: &Data| if let Data::DateTime(moment) = cell { Some(moment.to_ymd_hms_milli()) } else { None };
    let moments: Vec<_> = sheet.used_cells().filter_map(|(_, _, cell)| moment(cell)).collect();
    assert_eq!(moments, [(2027, 3, 1, 7, 30, 0, 0), (2027, 3, 2, 7, 0, 0, 0)]);
}

#[test]
fn dates_distributions_and_long_lists_read_back() {
    assert_reads_back(&factory(9, 1));
    assert_reads_back(&products(3, 1));
    let laws = [
        json!({"distribution": "triangular", "min": 1.125, "mode": "PT2H", "max": 3}),
        json!({"distribution": "empirical", "samples": (1..9000).collect::<Vec<_>>()}),
    ];
    let metadata: Value = (0..100).map(|key| (format!("key {key}"), json!(u64::MAX - key))).collect();
    let many: Value = (0..60).map(|key| (format!("key {key}"), json!("ä".repeat(2000)))).collect();
    // The second 02:30 of that night, a due date at midnight, and one before any spreadsheet's time.
    for (release, due) in
        [("2027-10-31T02:30:00+01:00", "2027-11-02T00:00:00+01:00"), ("2027-10-31T00:00:00Z", "1850-01-01T12:00:00Z")]
    {
        for zone in [Some("Europe/Berlin"), None] {
            let operations =
                laws.clone().map(|law| json!({"machine": "m", "duration": law, "per_piece": "PT7S", "metadata": many}));
            assert_reads_back(&json!({
                "clock": {"start": "2027-10-30T00:00:00+02:00", "unit": "hours", "time_zone": zone},
                "now": release,
                "uncertainty": {"distribution": "uniform", "cv": 0.125},
                "holidays": ["2027-11-01"],
                "machines": [{"id": "m", "breakdowns": {"mean_time_between": 90, "mean_repair": "PT30M"},
                              "shifts": [{"days": ["sun", "mon"], "from": "00:00:30", "to": "24:00"}],
                              "overtime": [{"start": release, "end": "2027-11-03T00:00:00+01:00"}]}],
                "jobs": [{"id": 7, "quantity": 1000, "release": release, "due": due, "metadata": metadata, "operations": operations}],
            }));
        }
    }
}
