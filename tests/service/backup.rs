//! `backup` and `restore`.

use std::process::Command;

use crate::harness::{PROGRAM, Process, sqlite, tiny};

#[track_caller]
fn run(command: &str, file: &std::path::Path, url: &str, code: i32) -> String {
    let output = Command::new(PROGRAM).env_clear().env("DATABASE_URL", url).arg(command).arg(file).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(code), "{said}");
    said
}

fn count_runs(url: &str) -> usize {
    Process::serve(url, &["--workers", "0"]).get("/v1/runs").expect(200)["runs"].as_array().unwrap().len()
}

#[test]
fn a_live_backup_is_restored_after_a_crash_and_the_replaced_database_is_kept() {
    let database = sqlite();
    let folder = tempfile::tempdir().unwrap();
    let service = Process::serve(&database.url, &[]);
    let file = folder.path().join("monday's.db");
    let (first, result) = service.solve(&tiny());
    run("backup", &file, &database.url, 0);
    assert!(run("backup", &file, &database.url, 2).contains("new name"));
    (0..5).for_each(|_| _ = service.solve(&tiny()));
    assert!(run("restore", &file, &database.url, 2).contains("stop the service"));

    // Killed, it leaves its later runs in the write-ahead log.
    drop(service);
    let said = run("restore", &file, &database.url, 0);
    let kept = said.split_once("kept as ").unwrap().1.trim_end_matches(['.', '\n']);
    assert_eq!((count_runs(&database.url), count_runs(&format!("sqlite://{kept}"))), (1, 6));
    assert_eq!(Process::serve(&database.url, &[]).result(&first), result);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1, "nothing is left beside the backup");
}

#[test]
fn a_damaged_database_is_replaced_but_a_damaged_backup_replaces_nothing() {
    let database = sqlite();
    let folder = tempfile::tempdir().unwrap();
    let [whole, cut, missing] = ["whole.db", "cut.db", "missing.db"].map(|name| folder.path().join(name));
    assert!(run("backup", &whole, &database.url, 2).contains("check the name"));
    Process::serve(&database.url, &[]).solve(&tiny());
    run("backup", &whole, &database.url, 0);
    std::fs::write(&cut, &std::fs::read(&whole).unwrap()[..20_000]).unwrap();
    for file in [&cut, &missing] {
        assert!(run("restore", file, &database.url, 2).contains("no whole Shopwright database"));
    }
    assert_eq!(count_runs(&database.url), 1);

    std::fs::write(database.url.strip_prefix("sqlite://").unwrap(), [7; 5000]).unwrap();
    run("restore", &whole, &database.url, 0);
    assert_eq!(count_runs(&database.url), 1);
    assert!(run("backup", &missing, "postgres://127.0.0.1/shop", 2).contains("pg_dump"));
}
