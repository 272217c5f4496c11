//! `shopwright convert` and `template`: instances as workbooks.

use std::path::PathBuf;

use super::input::{Document, check_output};
use super::{Error, print_json, say};
use crate::formats::export::workbook;
use crate::formats::files;
use crate::formats::instance::read_document;

#[derive(clap::Args)]
#[group(id = "convert")]
pub struct Arguments {
    /// Whatever `solve` reads
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write it as an .xlsx workbook [default: JSON, to stdout]
    #[arg(long, short, value_name = "FILE")]
    output: Option<String>,
    #[command(flatten)]
    options: files::Options,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let document = Document::read(&arguments.files, &arguments.options)?;
    let (refusal, instance) = (document.refusal(), document.into_instance());
    read_document(&instance).map_err(refusal)?.1.iter().for_each(|warning| say(&format!("warning: {warning}")));
    match &arguments.output {
        None => print_json(&instance),
        Some(path) => check_output(path, &arguments.files).and_then(|()| write(path, workbook::write(&instance))),
    }
}

/// A planner may have filled in the one that is there.
pub fn template(path: &str) -> Result<(), Error> {
    if std::fs::exists(path).unwrap_or(false) {
        return Err(Error::invalid(format!("{path} exists; choose another name")));
    }
    write(path, workbook::template())
}

fn write(path: &str, workbook: Result<Vec<u8>, String>) -> Result<(), Error> {
    if !path.to_lowercase().ends_with(".xlsx") {
        return Err(Error::invalid(format!("{path}: the name must end in .xlsx")));
    }
    let written = workbook.and_then(|bytes| std::fs::write(path, bytes).map_err(|error| error.to_string()));
    written.map_err(|cause| Error::failed(format!("cannot write {path}: {cause}")))
}
