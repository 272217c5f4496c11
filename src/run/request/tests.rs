//! The defaults of a run request, and the faults that it is refused for.

use serde_json::{Value, json};

use super::{REQUEST, RequestSpec, read};
use crate::json::schema::full_object;
use crate::json::{Typed, parse};
use crate::testing::{plain_instance, with};

fn flow_shop(more: Value) -> Value {
    with(json!({"instance": plain_instance("flow", 3, 2, 1)}), more)
}

#[test]
fn no_field_of_the_shape_is_lost_in_the_typed_request() {
    let mut document = full_object(REQUEST.fields);
    document.as_object_mut().unwrap().remove("instance");
    assert_eq!(RequestSpec::from_json(&document).unwrap().into_json(), document);
}

#[test]
fn settings_hold_every_default_and_ask_for_the_same_run() {
    let first = read(&flow_shop(json!({"algorithm": {"name": "pso_pareto", "c1": 0.5}})), 4).unwrap().settings;
    assert_eq!(first["objectives"], json!(["makespan", "mean_flow_time", "machine_idle_time"]));
    assert_eq!(
        (&first["algorithm"]["c1"], &first["algorithm"]["swarm_size"], &first["threads"]),
        (&json!(0.5), &json!(80), &json!(4))
    );
    let second = read(&flow_shop(first.clone().into()), 1).unwrap();
    assert_eq!((second.settings, second.warnings), (first, Vec::new()));
}

#[test]
fn what_cannot_be_honoured_is_refused_with_a_way_out() {
    let cases = [
        (json!({"sead": 1}), "/sead", "`seed`"),
        (json!({"algorithm": {"name": "pso"}}), "/algorithm/name", "`pso_pareto`"),
        (json!({"algorithm": {"name": "neh", "swarm_size": 3}}), "/algorithm/swarm_size", "not a known field"),
        (json!({"algorithm": {"name": "pso_pareto", "c1": 0.95}}), "/algorithm", "sum"),
        (
            json!({"algorithm": {"name": "esoo"}, "objectives": ["makespan"]}),
            "/algorithm/name",
            "`auto` or `pso_pareto` or `neh`",
        ),
        (json!({"algorithm": {"name": "neh"}, "warm_start": {"operations": []}}), "/warm_start", "`auto`"),
        (json!({"objectives": ["makespan", "tardy_jobs"]}), "/objectives/1", "`due`"),
        (json!({"objectives": ["makespan", "makespan"]}), "/objectives/1", "twice"),
        (json!({"risk": {"measure": "cvar"}}), "/risk/level", "0.9"),
        (json!({"stop": {"seconds": 0}}), "/stop/seconds", "from 0.001"),
        (json!({"instance": null}), "/instance", "`instance_id`"),
        (
            json!({
                "instance": plain_instance("job", 100, 20, 1),
                "algorithm": {"name": "pso_pareto", "swarm_size": 100_000},
            }),
            "/algorithm",
            "GB",
        ),
    ];
    for (more, pointer, words) in cases {
        let faults = read(&flow_shop(more), 1).map(drop).unwrap_err();
        assert!(
            matches!(&faults.listed[..], [only] if only.pointer == pointer && only.detail.contains(words)),
            "{pointer}: {faults}"
        );
    }
}

#[test]
fn json_is_read_within_its_limits_and_in_any_unicode() {
    assert!(parse(&[b'['; 100_000]).unwrap_err().contains("32 levels"));
    assert!(parse(br#"{"seed": 1, "seed": 2}"#).unwrap_err().contains("`seed` is given twice"));
    assert!(parse(b"{\"a\":\n tru}").unwrap_err().contains("line 2"));
    let utf16: Vec<u8> = "{\"ä\": 1}".encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [utf16.clone(), [&[0xFE, 0xFF], &utf16[..]].concat(), "\u{FEFF}{\"ä\": 1}".into()] {
        assert_eq!(parse(&bytes), Ok(json!({"ä": 1})));
    }
}
