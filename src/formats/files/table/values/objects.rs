//! The JSON that rows are made into, and what it takes in memory.

use serde_json::{Map, Value, json};

pub type Object = Map<String, Value>;

/// About what a field takes in memory.
pub fn size(name: &str, value: &Value) -> usize {
    let inside = match value {
        Value::String(text) => text.len() + 24,
        Value::Array(items) => items.iter().map(|item| size("", item) - 60).sum(),
        Value::Object(fields) => fields.iter().map(|(name, value)| size(name, value)).sum::<usize>() + 60,
        _ => 0,
    };
    135 + name.len() + inside
}

pub fn push(owner: &mut Object, list: &str, entry: Value) {
    if let Value::Array(list) = owner.entry(list).or_insert(json!([])) {
        list.push(entry);
    }
}

/// Without the room that a map keeps for more.
pub fn compact(object: Object) -> Value {
    Value::Object(object.into_iter().collect())
}
