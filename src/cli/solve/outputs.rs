//! The files that `--output` asks for.

use std::path::Path;

use crate::cli::Error;
use crate::formats::export::Format;
use crate::formats::results::Solution;
use crate::solvers::Conclusion;

pub struct Output<'a> {
    path: &'a str,
    format: Format,
}

impl<'a> Output<'a> {
    /// Checks what can be checked before the time to solve is spent.
    pub fn new(path: &'a str, input: &Path) -> Result<Self, Error> {
        let invalid = |why: &str| Error::invalid(format!("--output {path}: {why}"));
        let extension =
            Path::new(path).extension().and_then(|extension| Format::named(&extension.to_str()?.to_lowercase()));
        let format = extension.ok_or_else(|| invalid("the name must end in .csv, .xlsx, .svg or .json"))?;
        if Path::new(path).parent().is_some_and(|folder| folder != "" && !folder.is_dir()) {
            return Err(invalid("its folder does not exist; create it first"));
        }
        if std::fs::canonicalize(path).is_ok_and(|path| input.canonicalize().is_ok_and(|input| input == path)) {
            return Err(invalid("that is the input file; choose another name"));
        }
        Ok(Self { path, format })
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
