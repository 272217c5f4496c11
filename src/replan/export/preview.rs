//! Describes to users how a fresh export differs from the last one.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Entry, Exports, ListChanges};
use crate::instance::Instance;
use crate::json::{Faults, Warning, listed};
use crate::model::Shop;

/// The summary names so many entries of each kind, and counts the rest.
const MOST_NAMED: usize = 5;

/// How a fresh export differs from the last one.
#[derive(Serialize, ToSchema)]
pub struct Preview {
    /// The ids of the jobs that are new in the export.
    added: Vec<String>,
    /// The ids of the jobs that it no longer has.
    removed: Vec<String>,
    /// The ids of the jobs in which anything differs, their progress included.
    changed: Vec<String>,
    /// The same in words, with machines, people and tools, and materials.
    summary: String,
    /// What the reader of its file warned of.
    warnings: Vec<String>,
    /// One for each of `warnings`, with a code and with the jobs and machines that it is about.
    warning_details: Vec<Warning>,
}

/// `plan` is the shop of the version in force.
pub fn preview(plan: &Shop, last: &Instance, fresh: &Instance, of_file: Vec<Warning>) -> Result<Preview, Faults> {
    let Exports { last, fresh, .. } = Exports::new(plan, last, fresh)?;
    let jobs = ids(&last.jobs, &fresh.jobs);
    let lists = [
        ("Orders", jobs.clone()),
        ("Machines", ids(last.listed_machines(), fresh.listed_machines())),
        ("People and tools", ids(&last.resources, &fresh.resources)),
        ("Materials", ids(&last.materials, &fresh.materials)),
    ];
    let mut sentences: Vec<String> = lists.into_iter().filter_map(|(title, ids)| sentence(title, ids)).collect();
    sentences.extend((last.holidays != fresh.holidays).then(|| "The holidays have changed.".into()));
    let terms = |export: &Instance| (export.clock.clone(), export.preemptive, export.uncertainty.clone());
    sentences.extend((terms(&last) != terms(&fresh)).then(|| "Settings of the whole shop have changed.".into()));
    let summary = if sentences.is_empty() { "Nothing has changed.".into() } else { sentences.join(" ") };
    let [added, removed, changed] = jobs;
    Ok(Preview { added, removed, changed, summary, warnings: Warning::messages(&of_file), warning_details: of_file })
}

/// The ids of the added, the removed and the changed entries.
fn ids<T: Entry>(last: &[T], fresh: &[T]) -> [Vec<String>; 3] {
    let ListChanges { added, removed, changed } = ListChanges::between(last, fresh);
    let changed = changed.into_iter().map(|(_, fresh)| fresh).collect();
    [added, removed, changed].map(|entries| entries.iter().map(|entry| entry.id().to_owned()).collect())
}

fn sentence(title: &str, ids: [Vec<String>; 3]) -> Option<String> {
    let kinds = ids.into_iter().zip(["new", "gone", "changed"]).filter(|(ids, _)| !ids.is_empty());
    let parts: Vec<String> =
        kinds.map(|(ids, kind)| format!("{} {kind} ({})", ids.len(), listed(ids, MOST_NAMED))).collect();
    (!parts.is_empty()).then(|| format!("{title}: {}.", parts.join(", ")))
}
