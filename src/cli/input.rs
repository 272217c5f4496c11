//! Reads the files that commands are given.

use std::io::Read;
use std::path::Path;

use serde_json::Value;

use super::Error;
use crate::formats::planned::Planned;
use crate::formats::{files, json};

/// `-` is stdin.
pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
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

/// The instance in a file of any kind, be that a request or a result.
pub fn read_instance(path: &Path, options: &files::Options) -> Result<Value, Error> {
    let (mut document, warnings) = files::read(&read(path)?, options).map_err(|faults| in_file(path, faults))?;
    warnings.iter().for_each(|warning| super::say(&format!("warning: {warning}")));
    Ok(if document["instance"].is_null() { document } else { document["instance"].take() })
}

/// The plan of a result. Its instance is the given one, or else its own.
pub fn planned(path: &Path, mut result: Value, instance: Option<Value>) -> Result<Planned, Error> {
    let instance = instance.or_else(|| result.get_mut("instance").map(Value::take));
    let instance = instance.ok_or_else(|| in_file(path, "it has no `instance`; give that with --instance"))?;
    Planned::printed(instance, &result).map_err(|faults| in_file(path, faults))
}
