//! Reads the files that commands are given.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::Error;
use crate::import::{self, File, Reading, Upload};
use crate::json::{self, Faults, Warning};
use crate::run::planned::Planned;

/// `-` is stdin.
fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut read_from = |source: &mut dyn Read| source.take(json::MOST_BYTES as u64 + 1).read_to_end(&mut bytes);
    let outcome = if path == "-" {
        read_from(&mut std::io::stdin())
    } else {
        std::fs::File::open(path).and_then(|mut file| read_from(&mut file))
    };
    match outcome {
        Ok(size) if size <= json::MOST_BYTES => Ok(bytes),
        Ok(_) => Err(Error::invalid(format!(
            "{} is larger than the limit of {} MiB",
            path.display(),
            json::MOST_BYTES >> 20
        ))),
        Err(error) => Err(Error::invalid(format!("cannot read {}: {error}", path.display()))),
    }
}

pub fn read_json(path: &Path) -> Result<Value, Error> {
    json::parse(&read(path)?).map_err(|cause| in_file(path, cause))
}

pub fn in_file(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("{}: {cause}", path.display()))
}

/// A file's content as JSON, not yet validated.
pub struct Document {
    pub content: Value,
    pub warnings: Vec<Warning>,
    reading: Option<Reading>,
}

impl Document {
    /// A folder stands for the tables in it.
    pub fn read(paths: &[PathBuf], options: &import::Options) -> Result<Self, Error> {
        let paths: Vec<PathBuf> = paths.iter().map(|path| tables_in(path)).collect::<Result<Vec<_>, _>>()?.concat();
        let contents = paths.iter().map(|path| read(path)).collect::<Result<Vec<_>, _>>()?;
        let named =
            paths.iter().zip(&contents).map(|(path, bytes)| File { name: path.to_string_lossy().into(), bytes });
        let Upload { document, reading } = import::read(&named.collect::<Vec<_>>(), options);
        let (content, warnings) = document.map_err(Error::invalid)?;
        Ok(Self { content, warnings, reading })
    }

    /// For the faults of what was made of it.
    pub fn refusal(&self) -> impl Fn(Faults) -> Error + use<> {
        let reading = self.reading.clone();
        move |faults| {
            Error::invalid(match &reading {
                Some(reading) => reading.locate(faults),
                None => faults,
            })
        }
    }

    /// The document's instance, whether it is a request or a result. The warnings go to stderr.
    pub fn into_instance(mut self) -> Value {
        super::say_warnings(&self.warnings);
        if self.content["instance"].is_null() { self.content } else { self.content["instance"].take() }
    }
}

fn tables_in(path: &Path) -> Result<Vec<PathBuf>, Error> {
    let Ok(folder) = std::fs::read_dir(path) else { return Ok(vec![path.into()]) };
    let is_table = |path: &PathBuf| {
        path.extension().is_some_and(|it| ["csv", "tsv"].iter().any(|ending| it.eq_ignore_ascii_case(ending)))
    };
    let mut tables: Vec<PathBuf> = folder.flatten().map(|entry| entry.path()).filter(is_table).collect();
    tables.sort();
    if tables.is_empty() { Err(in_file(path, "the folder has no CSV file; name the files")) } else { Ok(tables) }
}

/// An output's name is checked before any time is spent.
pub fn check_output(path: &str, inputs: &[PathBuf]) -> Result<(), Error> {
    let invalid = |why: &str| Err(Error::invalid(format!("--output {path}: {why}")));
    let is_input = |path: PathBuf| inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == path));
    if Path::new(path).parent().is_some_and(|folder| folder != "" && !folder.is_dir()) {
        return invalid("its folder does not exist; create it first");
    }
    if std::fs::canonicalize(path).is_ok_and(is_input) {
        invalid("that is the input file; choose another name")
    } else {
        Ok(())
    }
}

/// The plan of a result. Its instance is the given one, or else its own.
pub fn planned(path: &Path, mut result: Value, instance: Option<Value>) -> Result<Planned, Error> {
    let instance = instance.or_else(|| result.get_mut("instance").map(Value::take));
    let instance = instance.ok_or_else(|| in_file(path, "it has no `instance`; give that with --instance"))?;
    Planned::printed(&instance, &result).map_err(|faults| in_file(path, faults))
}
