//! Applies to the plan's version of a thing what has changed between the last export's version and the fresh one's.

use std::collections::HashMap;

use serde_json::{Map, Value};

use crate::json::{Cases, Faults, Typed, WarningCode};

/// The fields that both the plan and the export have changed, each in its own way.
#[derive(Default)]
pub struct Conflicts(Cases);

impl Conflicts {
    /// `owner` is what the fields belong to, in words.
    pub fn add(&mut self, fields: &[impl AsRef<str>], owner: impl Fn() -> String, job: Option<&str>) {
        for field in fields {
            let cases = self.0.add(|| format!("`{}` of {}", field.as_ref(), owner()));
            job.inspect(|job| _ = cases.about_job(job));
        }
    }

    pub fn warn(self, faults: &mut Faults) {
        let what = "Both the plan and the export had changed these, and the export has won";
        self.0.warn(faults, WarningCode::ExportOverrules, what, "");
    }
}

/// Merges field by field, but for the `skipped` ones. Returns the fields in conflict, in which the export wins.
pub fn fields<T: Typed + Clone>(planned: &mut T, last: &T, fresh: &T, skipped: &[&str]) -> Vec<String> {
    let object = |typed: &T| if let Value::Object(fields) = typed.clone().into_json() { fields } else { Map::new() };
    let (mut merged, last, fresh) = (object(planned), object(last), object(fresh));
    let names = fresh.keys().chain(last.keys().filter(|name| !fresh.contains_key(*name)));
    let mut conflicts = Vec::new();
    for name in names.filter(|name| !skipped.contains(&name.as_str()) && last.get(*name) != fresh.get(*name)) {
        if merged.get(name) != last.get(name) && merged.get(name) != fresh.get(name) {
            conflicts.push(name.clone());
        }
        match fresh.get(name) {
            Some(value) => merged.insert(name.clone(), value.clone()),
            None => merged.remove(name),
        };
    }
    if let Some(merged) = T::from_json(&Value::Object(merged)) {
        *planned = merged;
    }
    conflicts
}

/// How much of something the plan has after the export has changed that from `last` to `fresh`. A change that the plan
/// has been told of already does not count twice.
pub fn amount(planned: f64, last: f64, fresh: f64) -> f64 {
    match fresh - last {
        change if change > 0.0 && planned > last => planned.max(fresh),
        change if change < 0.0 && planned < last => planned.min(fresh),
        change => (planned + change).max(0.0),
    }
}

/// Merges a list whose order means nothing. `as_exported` gives an entry of the plan the form that exports have.
pub fn list<T: Typed + Clone>(planned: &mut Vec<T>, last: &[T], fresh: &[T], as_exported: impl Fn(&T) -> Option<T>) {
    let key = |entry: &T| entry.clone().into_json().to_string();
    let planned_keys: Vec<Option<String>> = planned.iter().map(|entry| as_exported(entry).as_ref().map(key)).collect();
    let mut counts: HashMap<String, [f64; 3]> = HashMap::new();
    let sides = [
        planned_keys.iter().flatten().cloned().collect(),
        last.iter().map(key).collect(),
        Vec::from_iter(fresh.iter().map(key)),
    ];
    for (side, keys) in sides.into_iter().enumerate() {
        keys.into_iter().for_each(|key| counts.entry(key).or_default()[side] += 1.0);
    }
    // The first count becomes that of the entries which are still to be kept or added.
    counts.values_mut().for_each(|counts| counts[0] = amount(counts[0], counts[1], counts[2]));
    let mut is_wanted = |key: &str| {
        counts.get_mut(key).is_some_and(|[wanted, ..]| {
            *wanted -= 1.0;
            *wanted >= 0.0
        })
    };
    let mut keys = planned_keys.iter();
    planned.retain(|_| keys.next().and_then(Option::as_deref).is_none_or(&mut is_wanted));
    planned.extend(fresh.iter().filter(|entry| is_wanted(&key(entry))).cloned());
}
