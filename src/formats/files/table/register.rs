//! Things with ids, in the order of their first rows.

use std::collections::HashMap;

use serde_json::Value;

use super::values::{Object, push};

#[derive(Default)]
pub struct Register {
    pub entries: Vec<Object>,
    pub places: HashMap<String, usize>,
    by_lower_case: HashMap<String, usize>,
}

impl Register {
    pub fn add(&mut self, id: &str) -> usize {
        *self.places.entry(id.into()).or_insert_with(|| {
            self.by_lower_case.entry(id.to_lowercase()).or_insert(self.entries.len());
            self.entries.push(Object::from_iter([("id".into(), id.into())]));
            self.entries.len() - 1
        })
    }

    /// In any case, unless two differ only in that.
    pub fn find(&self, id: &str) -> Option<usize> {
        self.places.get(id).or_else(|| self.by_lower_case.get(&id.to_lowercase())).copied()
    }

    pub fn id(&self, place: usize) -> &str {
        self.entries[place]["id"].as_str().unwrap_or_default()
    }

    pub fn push(&mut self, place: usize, list: &str, entry: Value) {
        push(&mut self.entries[place], list, entry);
    }
}
