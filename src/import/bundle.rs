//! Several files in one: a zip archive of CSV files, or a form as browsers and `curl -F` send it.

use super::grid::Archive;
use crate::json::{Faults, WarningCode};

pub struct File<'a> {
    pub name: String,
    pub bytes: &'a [u8],
}

impl<'a> File<'a> {
    pub fn unnamed(bytes: &'a [u8]) -> Self {
        Self { name: String::new(), bytes }
    }
}

/// A file's name, without its folder and its ending.
pub fn sheet_name(path: &str) -> &str {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    name.rsplit_once('.').map_or(name, |parts| parts.0)
}

/// The positions of the archive's tables, and their names.
pub fn tables_in(archive: &Archive, faults: &mut Faults) -> Result<Vec<(usize, String)>, String> {
    // Folders are skipped, and so are the files that operating systems add.
    let is_own =
        |name: &str| !name.ends_with('/') && !name.split('/').any(|it| it.starts_with('.') || it == "__MACOSX");
    let is_table = |name: &str| [".csv", ".tsv", ".txt"].iter().any(|ending| name.to_lowercase().ends_with(ending));
    let (tables, others): (Vec<_>, Vec<_>) =
        archive.names.iter().cloned().enumerate().filter(|it| is_own(&it.1)).partition(|it| is_table(&it.1));
    if tables.is_empty() {
        return Err(
            "The archive is no workbook, and has no CSV file. Save the workbook again as .xlsx, or unpack it.".into()
        );
    }
    others.iter().take(10).for_each(|(_, name)| {
        faults.warn(WarningCode::FilePartIgnored, format!("The file {name:?} is no CSV, and was not used."))
    });
    Ok(tables)
}

fn find(bytes: &[u8], part: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|&at| bytes[at] == part[0] && bytes[at..].starts_with(part))
}

/// Returns `None` unless the bytes are `multipart/form-data` from their first line to their last.
pub fn parts_of_form(bytes: &[u8]) -> Option<Vec<File<'_>>> {
    const LONGEST_HEAD: usize = 2000;
    const MOST_PARTS: usize = 1000;
    let first_line = find(bytes.get(..bytes.len().min(80)).filter(|start| start.starts_with(b"--"))?, b"\r\n")?;
    let border = [b"\r\n", &bytes[..first_line]].concat();
    let mut rest = &bytes[first_line..];
    let mut files = Vec::new();
    while !rest.starts_with(b"--") {
        let head = find(&rest[..rest.len().min(LONGEST_HEAD)], b"\r\n\r\n").filter(|_| files.len() < MOST_PARTS)? + 4;
        let text = String::from_utf8_lossy(&rest[..head]);
        let end = head + find(&rest[head..], &border)?;
        let name = ["filename=\"", "name=\""].iter().find_map(|field| text.split_once(field)?.1.split('"').next())?;
        files.push(File { name: name.into(), bytes: &rest[head..end] });
        rest = &rest[end + border.len()..];
    }
    Some(files).filter(|files| !files.is_empty())
}
