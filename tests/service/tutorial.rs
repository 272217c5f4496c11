//! The commands of the pages that teach by example print what those pages show.

use std::path::Path;
use std::process::Command;

use crate::harness::project_file;

/// Separates the outputs of the page's blocks, which all run in one shell.
const SEPARATOR: &str = "--- end of block ---";

/// Each block of commands with the output that follows it, which is empty if the page shows none.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    let mut blocks = Vec::new();
    for fenced in page.split("```").skip(1).step_by(2) {
        match fenced.split_once('\n').unwrap() {
            ("sh", commands) => blocks.push((commands, "")),
            ("text", output) => blocks.last_mut().unwrap().1 = output,
            (language, _) => panic!("a block of {language:?} would not be tested"),
        }
    }
    blocks
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    assert_shows_what_it_prints("docs/tutorial.md");
}

#[test]
fn the_page_on_products_shows_what_its_commands_print() {
    assert_shows_what_it_prints("docs/products.md");
}

fn assert_shows_what_it_prints(path: &str) {
    let page = project_file(path);
    let blocks = blocks(&page);
    let script: String = blocks.iter().map(|(commands, _)| format!("{commands}echo '{SEPARATOR}'\n")).collect();
    let programs = Path::new(env!("CARGO_BIN_EXE_shopwright")).parent().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let ran = Command::new("sh")
        .args(["-e", "-c", &script])
        .env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()))
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&ran.stderr), "");
    assert!(ran.status.success());

    // A terminal shows neither the byte-order mark of a CSV file nor its carriage returns.
    let printed = String::from_utf8(ran.stdout).unwrap().replace(['\u{FEFF}', '\r'], "");
    let printed: Vec<&str> = printed.split_terminator(&format!("{SEPARATOR}\n")).collect();
    assert_eq!(printed, blocks.iter().map(|&(_, shown)| shown).collect::<Vec<_>>());
}
