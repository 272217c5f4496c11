//! The files that `--output` asks for.

use std::path::{Path, PathBuf};

use crate::cli::Error;
use crate::cli::input::check_output;
use crate::export::Format;
use crate::run::results::Solution;
use crate::solvers::Conclusion;

pub struct Output<'a> {
    path: &'a str,
    format: Format,
}

impl<'a> Output<'a> {
    pub fn new(path: &'a str, inputs: &[PathBuf]) -> Result<Self, Error> {
        let format =
            Path::new(path).extension().and_then(|extension| Format::named(&extension.to_str()?.to_lowercase()));
        let format = format.ok_or_else(|| {
            Error::invalid(format!("--output {path}: the name must end in .csv, .xlsx, .svg or .json"))
        })?;
        check_output(path, inputs).map(|()| Self { path, format })
    }

    pub fn write(&self, conclusion: &Conclusion, solution: impl Fn(usize) -> Solution) -> Result<(), Error> {
        let recommended = conclusion.recommended..conclusion.recommended + 1;
        for index in if self.path.contains("{index}") { 0..conclusion.front.len() } else { recommended } {
            let path = self.path.replace("{index}", &index.to_string());
            let written = self
                .format
                .write(&solution(index))
                .and_then(|bytes| std::fs::write(&path, bytes).map_err(|error| error.to_string()));
            written.map_err(|cause| Error::failed(format!("cannot write {path}: {cause}")))?;
        }
        Ok(())
    }
}
