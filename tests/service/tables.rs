//! Workbooks and CSV files, through the service.

use std::process::Command;

use serde_json::json;

use crate::harness::{PROGRAM, Process, sqlite};

/// Each of two orders comes after the other.
const CIRCULAR: &str = "job,machine,duration,after,status\nA,saw,2,B,\nB,saw,3,A,\nC,saw,1,,done";

#[test]
fn a_file_is_mapped_by_query_and_its_warnings_show_in_its_runs() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let table = b"Lot,Cell,Hours left,due,status\nA,saw,2,9,\nB,saw,3,9,done";
    let upload = |query: &str| service.call("POST", &format!("/v1/instances?{query}"), &[], table);
    let found = &upload("").problem(422, "invalid_content")["reading"]["tables"][0];
    assert_eq!((&found["headings"][1], &found["columns"]["machine"]), (&json!("Cell"), &json!("Cell")));
    let stored = upload("column=job=Lot&shop=job&column=machine%3DCell&column=duration=Hours+left").expect(201);
    let left_out = json!(["Row 3: left out, as finished."]);
    assert_eq!((&stored["summary"]["work"], &stored["reading"]["left_out"]), (&json!(2), &left_out));

    let path = format!("/v1/instances/{}", stored["id"].as_str().unwrap());
    assert_eq!(service.get(&path).expect(200)["warnings"], left_out);
    let warnings = &service.solve(&json!({"instance_id": stored["id"]})).1["warnings"];
    assert!(warnings[0] == left_out[0] && warnings[1].as_str().unwrap().contains("no objective minds"), "{warnings}");
}

#[test]
fn a_file_whose_instance_is_invalid_is_refused_with_its_warnings() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let refusal = service.call("POST", "/v1/instances", &[], CIRCULAR.as_bytes()).problem(422, "invalid_content");
    assert_eq!(refusal["warnings"], json!(["Row 4: left out, as finished."]));

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("orders.csv"), CIRCULAR).unwrap();
    for command in ["solve", "convert"] {
        let output = Command::new(PROGRAM).current_dir(&folder).args([command, "orders.csv"]).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(said.starts_with("warning: Row 4: left out, as finished.\nerror: Row"), "{said}");
    }
}

#[test]
fn the_template_is_planned_and_exported_and_read_again() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let upload = |path: &str| service.call("POST", "/v1/instances", &[], &service.get(path).bytes).expect(201);
    let plan = |stored: &serde_json::Value| {
        let stop = json!({"iterations": 20});
        service.solve(&json!({"instance_id": stored["id"], "objectives": ["total_tardiness"], "seed": 1, "stop": stop}))
    };
    let first = upload("/v1/template");
    let (run, result) = plan(&first);
    for path in [format!("/v1/instances/{}", first["id"].as_str().unwrap()), format!("{run}/instance")] {
        assert_eq!(plan(&upload(&format!("{path}?format=xlsx"))).1["solution"], result["solution"]);
        service.get(&format!("{path}?format=pdf")).problem(400, "invalid_query");
    }
}
