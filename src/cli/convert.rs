//! `shopwright convert` and `template`: instances as workbooks.

use std::path::PathBuf;

use super::input::{Document, check_output};
use super::{Error, print_json, say_warnings};
use crate::export::workbook;
use crate::import;
use crate::instance::{Instance, read_document};
use crate::json::Typed;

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
    options: import::Options,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let document = Document::read(&arguments.files, &arguments.options)?;
    let refusal = document.refusal();
    let instance = document.into_instance();
    let (_, warnings) = read_document(&instance).map_err(refusal)?;
    say_warnings(&warnings);
    match &arguments.output {
        None => print_json(&instance),
        Some(path) => {
            check_output(path, &arguments.files)?;
            write(path, workbook::write(&Instance::from_json(&instance).unwrap_or_default()))
        }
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
