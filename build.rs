//! Embeds whole folders in the program, and takes the dashboard's chart library out of its crate.
//!
//! For each folder it writes a list of `(path, content)` to `OUT_DIR`, which the source includes. A new file in one of
//! the folders needs no other change.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Each folder with the name of its list.
const FOLDERS: [(&str, &str); 4] = [
    ("migrations/sqlite", "sqlite_migrations.rs"),
    ("migrations/postgres", "postgres_migrations.rs"),
    ("src/dashboard/assets", "assets.rs"),
    ("examples", "examples.rs"),
];

/// Editors and operating systems may leave other files in a folder.
const EMBEDDED_ENDINGS: [&str; 7] = ["sql", "html", "js", "css", "svg", "json", "csv"];

fn main() -> Result<()> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    for (folder, list) in FOLDERS {
        println!("cargo:rerun-if-changed={folder}");
        let entry = |path: &String| {
            format!(
                "({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {:?}))),",
                format!("/{folder}/{path}")
            )
        };
        let entries: String = files_in(Path::new(folder))?.iter().map(entry).collect();
        fs::write(out.join(list), format!("&[{entries}]"))?;
    }
    Ok(fs::write(out.join("plotly.js"), chart_library()?)?)
}

/// The sorted paths of the files to embed, relative to the folder.
fn files_in(folder: &Path) -> Result<Vec<String>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        }
        if entry.path().is_dir() {
            paths.extend(files_in(&entry.path())?.iter().map(|inner| format!("{name}/{inner}")));
        } else if name.rsplit_once('.').is_some_and(|(_, ending)| EMBEDDED_ENDINGS.contains(&ending)) {
            paths.push(name);
        }
    }
    paths.sort();
    Ok(paths)
}

/// The plotly crate hands out its script only inside HTML tags, among other scripts.
fn chart_library() -> Result<String> {
    let tags = plotly::Plot::offline_js_sources();
    let mut scripts = tags.split("</script>").filter_map(|tag| Some(tag.split_once('>')?.1));
    let script = scripts.find(|script| script.starts_with("/**") && script.contains("* plotly.js v"));
    Ok(script.ok_or("the plotly crate no longer has plotly.js in `offline_js_sources`; adapt build.rs to it")?.into())
}
