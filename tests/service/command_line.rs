//! The commands that need no server, and `health`.

use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

use crate::harness::{PROGRAM, Process, eventually, lasting, project_file, sqlite};

fn run(folder: &Path, line: &str) -> Output {
    Command::new(PROGRAM).env_clear().current_dir(folder).args(line.split(' ')).output().unwrap()
}

fn printed(output: &Output, code: i32) -> Value {
    assert_eq!(output.status.code(), Some(code), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn a_generated_shop_is_solved_exported_and_used_as_a_warm_start() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line| run(folder.path(), line);
    let save = |name, value: &Value| std::fs::write(folder.path().join(name), value.to_string()).unwrap();
    save("shop.json", &printed(&run("generate taillard --shop flow --jobs 8 --machines 4 --seed 873654221"), 0));
    let result = printed(
        &run("solve shop.json --algorithm pso_pareto --set swarm_size=20 --seed 3 -o plan.xlsx -o plan-{index}.svg"),
        0,
    );
    assert_eq!((&result["settings"]["algorithm"]["swarm_size"], &result["settings"]["seed"]), (&json!(20), &json!(3)));
    let points = result["front"].as_array().unwrap().len();
    assert_eq!(
        std::fs::read_dir(&folder).unwrap().count(),
        2 + points,
        "the input, the workbook, the charts, and no database"
    );

    save("earlier.json", &result);
    let again = printed(&run("solve shop.json --objective makespan --iterations 1 --warm-start earlier.json"), 0);
    assert_eq!(again["history"][0]["best"]["makespan"], result["solution"]["values"]["makespan"]);
    for recipe in [
        "generate preemptive --jobs 3 --machines 2",
        "generate stochastic --jobs 3 --machines 2 --distribution exponential",
    ] {
        assert!(printed(&run(recipe), 0)["jobs"][2]["due"].is_number());
    }
}

#[test]
fn a_week_is_lived_without_a_server() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line| run(folder.path(), line);
    let save = |name, value: Value| std::fs::write(folder.path().join(name), value.to_string()).unwrap();
    let job = |id: &str, due: u32| json!({"id": id, "due": due, "operations": [{"machine": "saw", "duration": 4}]});
    save("shop.json", json!({"jobs": [job("A", 4), job("B", 8), job("C", 12)]}));
    save("monday.json", printed(&run("solve shop.json --objective total_tardiness --iterations 20"), 0));
    save("events.json", json!([{"type": "down", "machine": "saw", "start": 5, "end": 7}]));
    let tuesday = printed(&run("solve monday.json --events events.json --now 5"), 0);
    assert_eq!(
        (&tuesday["solution"]["values"]["total_tardiness"], &tuesday["departed_jobs"]),
        (&json!(4), &json!(["A"]))
    );
    save("tuesday.json", tuesday);
    save("job.json", job("D", 99));

    let comparison = printed(&run("compare monday.json tuesday.json"), 0);
    assert_eq!((&comparison["removed"], &comparison["jobs"][1]["after"]), (&json!(["A"]), &json!(14)));
    assert_eq!(printed(&run("explain tuesday.json --job C"), 0)["completion"], 14);
    assert_eq!(printed(&run("load tuesday.json"), 0)["machines"][0]["periods"][0]["working"], 8);
    assert_eq!(printed(&run("quote tuesday.json job.json"), 0)["completion"], 18);
    assert_eq!(printed(&run("evaluate tuesday.json"), 0)["feasible"], true);
    save("rows.json", ["A", "B", "C"].map(|job| json!({"job": job, "operation": 0, "start": 0})).into());
    assert_eq!(printed(&run("evaluate rows.json --instance shop.json"), 1)["feasible"], false);
}

#[test]
fn a_folder_of_tables_is_converted_to_a_workbook_and_back() {
    let folder = tempfile::tempdir().unwrap();
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let plant = printed(&run(project, "convert examples/plant"), 0);
    assert!(run(folder.path(), "template plant.xlsx").status.success());
    assert_eq!(run(folder.path(), "template plant.xlsx").status.code(), Some(2), "it overwrites nothing");
    assert!(run(folder.path(), "convert plant.xlsx -o again.xlsx").status.success());
    assert_eq!(printed(&run(folder.path(), "convert again.xlsx"), 0), plant);
}

#[test]
fn invalid_input_exits_with_2_and_says_what_to_mend() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("orders.csv"), project_file("examples/orders.csv")).unwrap();
    std::fs::write(folder.path().join("bad.csv"), "job,machine,duration\nA,saw,soon").unwrap();
    let cases = [
        ("solve missing.csv", "cannot read missing.csv"),
        ("solve bad.csv", "Row 2, column \"duration\""),
        ("solve orders.csv --algorithm neh", "Use `auto`"),
        ("solve orders.csv --output orders.csv", "that is the input file"),
        ("solve orders.csv --output plan.pdf", ".xlsx"),
        ("generate stochastic --jobs 2 --machines 2 --distribution uniform --cv 0.9", "at most 0.577"),
    ];
    for (line, words) in cases {
        let output = run(folder.path(), line);
        assert!(
            output.status.code() == Some(2)
                && output.stdout.is_empty()
                && String::from_utf8_lossy(&output.stderr).contains(words),
            "{output:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_best_so_far() {
    use rustix::process::{Pid, Signal, kill_process};
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, lasting(600.0).to_string()).unwrap();
    let child = Command::new(PROGRAM).arg("solve").arg(file.path()).stdout(Stdio::piped()).spawn().unwrap();
    eventually("its handler is in place", || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
        let caught = u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigCgt:\t"))?, 16).ok()?;
        (caught >> (Signal::INT.as_raw() - 1) & 1 == 1).then_some(())
    });
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let result = printed(&child.wait_with_output().unwrap(), 130);
    assert_eq!(
        (&result["stop_reason"], result["solution"]["operations"].as_array().unwrap().len()),
        (&json!("cancelled"), 24)
    );
}

#[test]
fn health_follows_the_service() {
    let database = sqlite();
    let service = Process::serve(&database.url, &[]);
    let line = format!("health --listen {}", service.address());
    assert_eq!(run(Path::new("."), &line).status.code(), Some(0));
    service.terminate();
    assert_eq!(run(Path::new("."), &line).status.code(), Some(1));
}

#[test]
fn the_hosts_time_zone_data_is_not_used() {
    let folder = tempfile::tempdir().unwrap();
    // A zone file that puts Berlin five hours ahead: a header, the counts of one type and four letters, and those.
    let counts = [0, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    let zone = [&b"TZif"[..], &[0; 16], &counts, &18_000u32.to_be_bytes(), b"\0\0XYZ\0"].concat();
    std::fs::create_dir(folder.path().join("Europe")).unwrap();
    std::fs::write(folder.path().join("Europe/Berlin"), zone).unwrap();
    let mut request = crate::harness::tiny();
    request["instance"]["clock"] =
        json!({"start": "2027-01-04T05:00:00Z", "unit": "hours", "time_zone": "Europe/Berlin"});
    std::fs::write(folder.path().join("shop.json"), request.to_string()).unwrap();
    let mut solve = Command::new(PROGRAM);
    let output = solve.env("TZDIR", folder.path()).current_dir(&folder).args(["solve", "shop.json"]).output().unwrap();
    assert_eq!(printed(&output, 0)["solution"]["operations"][0]["start_at"], "2027-01-04T06:00:00+01:00");
}

#[test]
fn logs_are_in_json_when_that_is_asked_for() {
    let database = sqlite();
    let service = Process::serve(&database.url, &["--log-format", "json"]);
    service.address();
    assert!(service.logs().iter().all(Value::is_object));
}

#[test]
fn an_update_is_previewed_and_remedies_are_found_without_a_server() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line| run(folder.path(), line);
    let save = |name, text: String| std::fs::write(folder.path().join(name), text).unwrap();
    save("monday.json", project_file("examples/plan/monday.json").replace("01T18:00", "01T12:00"));
    save("tuesday.json", project_file("examples/plan/tuesday.json"));
    let preview = printed(&run("preview monday.json tuesday.json"), 0);
    assert_eq!(
        [&preview["added"], &preview["removed"], &preview["changed"]],
        [&json!(["gate"]), &json!(["frame"]), &json!([])]
    );

    // The frame takes seven hours from time 0, so no overtime gets it done in six.
    save("result.json", printed(&run("solve monday.json"), 0).to_string());
    let answer = printed(&run("remedies result.json --job frame --seconds 60"), 0);
    assert_eq!(answer["remedies"], json!([]));
    assert!(answer["summary"].as_str().unwrap().starts_with("No way was found to get frame on time"), "{answer}");
    assert_eq!(run("remedies result.json --job fame").status.code(), Some(2));
}
