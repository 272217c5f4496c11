//! Makes the request of a run that takes in a plan's facts. That happens when the run starts, so that the facts are
//! applied to whatever is in force by then.

use std::collections::HashSet;

use super::solving::internal;
use crate::json::listed;
use crate::replan::intake::{self, Base, Report};
use crate::run::planned::Planned;
use crate::store::plans::{ClaimedBacklog, Standing, StoredReport, Tie};
use crate::store::{Fetched, NewRun, Parent, RunError};

/// A version's `note` and `by` name so many of those of its reports, and count the rest.
const MOST_NAMED: usize = 3;

/// `in_force` is the result of the version in force. This may search, on the current rayon pool.
pub fn make_run(ClaimedBacklog { backlog, failures }: ClaimedBacklog, in_force: &Fetched) -> Result<NewRun, RunError> {
    let planned =
        Planned::stored(&in_force.request, in_force.solution.as_deref().unwrap_or_default()).map_err(internal)?;
    let last_export = backlog.last_export().map_err(internal)?;
    let reports: Vec<Report> =
        backlog.reports.iter().map(StoredReport::parse).collect::<Result<_, _>>().map_err(internal)?;
    let [note, by] = ["note", "by"].map(|field| together(&reports, field));
    let base = Base { planned: &planned, last_export: last_export.as_ref() };
    let taken = intake::take_in(base, reports, failures).map_err(internal)?;
    let export_id = taken.last_export.and_then(|position| backlog.reports[position].export_id.clone());
    let tie = Tie { export_id, ..Tie::new(Standing::Pending, by, None) };
    Ok(NewRun::of_replan(taken.replan, &Parent::from(&backlog.plan), note, tie))
}

/// The reports' distinct texts in a field, as one.
fn together(reports: &[Report], field: &str) -> Option<String> {
    let mut seen = HashSet::new();
    let texts = reports.iter().filter_map(|report| report.body[field].as_str()).filter(|text| seen.insert(*text));
    let texts: Vec<String> = texts.map(Into::into).collect();
    (!texts.is_empty()).then(|| listed(texts, MOST_NAMED))
}
