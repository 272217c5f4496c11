//! Recognises a file by its content, and turns it into an instance in JSON.
//!
//! `bundle` unpacks archives and forms, and `benchmarks` reads the research formats. `grid` turns any table file into
//! sheets of cells, and `table` makes an instance of those. `options` has what the user can say about a file, and
//! `words` the words of a planner's cells.

mod benchmarks;
mod bundle;
pub mod grid;
mod options;
pub mod table;
#[cfg(test)]
mod tests;
mod words;

use serde_json::Value;

pub use self::bundle::File;
use self::grid::delimited::{self, DELIMITERS};
use self::grid::{Archive, Book};
pub use self::options::Options;
use self::options::choose;
pub use self::table::Reading;
use crate::json::{self, Faults, Typed, Warning, WarningCode, decode};

const ZIP_MARK: &[u8] = b"PK\x03\x04";
/// This much of a text is tried with each delimiter.
const SAMPLE_BYTES: usize = 1 << 20;

pub struct Upload {
    /// The document as JSON, not yet validated, with the warnings. A JSON file may hold an instance or a whole run
    /// request.
    pub document: Result<(Value, Vec<Warning>), Faults>,
    /// Present for a file that has tables.
    pub reading: Option<Reading>,
}

/// Reads one file, which may be a zip archive or a form with several, or else several tables that make one instance.
pub fn read(files: &[File], options: &Options) -> Upload {
    let mut reader = Reader { options, faults: Faults::default(), book: Book::default(), reading: None };
    options.check(&mut reader.faults);
    let read = reader.faults.is_empty().then(|| reader.read(files));
    let mut document = read.and_then(|read| read.map_err(|detail| reader.faults.add_general(detail)).ok());
    let instance = document
        .as_mut()
        .map(|document| if document["instance"].is_object() { &mut document["instance"] } else { document });
    if let Some(Value::Object(instance)) = instance {
        let given =
            [("shop", options.shop.clone().map(Value::from)), ("preemptive", options.preemptive.map(Value::from))];
        instance.extend(given.into_iter().filter_map(|(name, value)| Some((name.into(), value?))));
    }
    Upload { document: reader.faults.finish(document), reading: reader.reading }
}

struct Reader<'a> {
    options: &'a Options,
    faults: Faults,
    book: Book,
    reading: Option<Reading>,
}

impl Reader<'_> {
    fn read(&mut self, files: &[File]) -> Result<Value, String> {
        let parts = if let [only] = files { bundle::parts_of_form(only.bytes) } else { None };
        let files = parts.as_deref().unwrap_or(files);
        for file in files {
            let named = |cause: String| if files.len() > 1 { format!("File {:?}: {cause}", file.name) } else { cause };
            if let Some(document) = self.add(file, files.len()).map_err(named)? {
                self.options.warn_of_table_options(&mut self.faults);
                return Ok(document);
            }
        }
        table::read(&self.book.sheets(), self.options, self.reading.insert(Reading::default()), &mut self.faults)
            .map(Typed::into_json)
    }

    /// Adds one of `count` files to the sheets. A single file may be a whole document instead, which is then returned.
    fn add(&mut self, file: &File, count: usize) -> Result<Option<Value>, String> {
        let format = self.options.format.as_deref();
        let name = if count > 1 { bundle::sheet_name(&file.name) } else { "" };
        if grid::is_xls(file.bytes) {
            return grid::read_xls(file.bytes, &mut self.book).map(|()| None);
        }
        if grid::is_web_archive(file.bytes) {
            return grid::read_web_archive(file.bytes, name, &mut self.book).map(|()| None);
        }
        let is_workbook = matches!(format, Some("xlsx" | "xlsb" | "xls" | "ods"));
        if file.bytes.starts_with(ZIP_MARK) && (is_workbook || matches!(format, None | Some("csv"))) {
            let mut archive = Archive::open(file.bytes)?;
            if !grid::read_zipped(&mut archive, &mut self.book, &mut self.faults)? {
                let tables = bundle::tables_in(&archive, &mut self.faults)?;
                for (index, name) in &tables {
                    let text = self.text(&archive.part(*index)?);
                    let added = text.and_then(|text| self.add_text(name, &text, count.max(tables.len()), true));
                    added.map_err(|cause| format!("File {name:?}: {cause}"))?;
                }
            }
            return Ok(None);
        }
        let text = self.text(file.bytes)?;
        let is_json = format == Some("json") || (format.is_none() && text.trim_start().starts_with('{'));
        match count {
            1 if text.trim().is_empty() => Err("The file is empty.".into()),
            1 if is_json => {
                choose(vec![(String::new(), json::parse_text(&text)?)], self.options, &mut self.faults).map(Some)
            }
            _ if is_json => Err("Only tables can be joined. Send JSON by itself.".into()),
            _ if is_markup(&text) => grid::read_markup(&text, name, &mut self.book).map(|()| None),
            _ if is_workbook => Err("The file is no workbook. Leave out `format`, or save it as .xlsx.".into()),
            _ if format.is_none() && is_wrapped_json(&text) => Err("The file is JSON with a comment, a code fence or \
                 other text before it. Remove all that stands before the first `{` and after the last `}`."
                .into()),
            1 => {
                let is_table = format.map_or_else(|| !benchmarks::is_likely(&text), |format| format == "csv");
                if matches!(format, None | Some("csv")) && self.add_text("", &text, 1, is_table)? {
                    return Ok(None);
                }
                benchmarks::read(&text, self.options, &mut self.faults).map(Some)
            }
            _ => self.add_text(&file.name, &text, count, true).map(|_| None),
        }
    }

    fn text(&mut self, bytes: &[u8]) -> Result<String, String> {
        let decoded = decode(bytes, self.options.encoding().or_else(|| grid::declared_encoding(bytes)))?;
        decoded.doubt.into_iter().for_each(|doubt| self.faults.warn(WarningCode::EncodingGuessed, doubt));
        Ok(decoded.text)
    }

    /// Adds a text with whichever delimiter makes the best table. Unless it `must`, it adds no table of an unknown
    /// kind.
    fn add_text(&mut self, file: &str, text: &str, count: usize, must: bool) -> Result<bool, String> {
        let name = bundle::sheet_name(file);
        let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES / count)];
        let likeness = |&delimiter: &u8| {
            let mut book = Book::default();
            // The rows before a fault are enough to judge the delimiter.
            _ = delimited::read(&mut book, name, sample, (delimiter, 2 * table::DEPTH), &mut Faults::default());
            book.sheets().first().map(|sheet| table::likeness(sheet, count, self.options)).unwrap_or_default()
        };
        let best = DELIMITERS.iter().rev().map(|it| (likeness(it), *it)).max_by_key(|best| best.0);
        let Some((_, delimiter)) = best.filter(|best| must || best.0.0) else { return Ok(false) };
        delimited::read(&mut self.book, name, text, (delimiter, usize::MAX), &mut self.faults).map(|()| true)
    }
}

/// A table's first heading may begin with `<` too, but not with a tag of these kinds.
fn is_markup(text: &str) -> bool {
    let tag: String = text.trim_start().chars().take(12).flat_map(char::to_lowercase).collect();
    let names = "?xml ! html head meta style body div table h1 h2 h3 title workbook ss:workbook";
    tag.strip_prefix('<').is_some_and(|tag| names.split(' ').any(|name| tag.starts_with(name)))
}

fn is_wrapped_json(text: &str) -> bool {
    let head = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let Some((before, rest)) = head.split_once('{') else { return false };
    let before = before.trim_end_matches([' ', '\t']);
    let stands_apart = ["\n", "*/", "```", "```json"].iter().any(|end| before.ends_with(end));
    stands_apart && ["\"jobs\"", "\"instance\""].iter().any(|field| rest.contains(field))
}
