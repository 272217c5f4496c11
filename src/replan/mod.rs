//! Makes the request of a replan from an earlier plan and from what has happened since.
//!
//! A replan is an ordinary run with a new instance, and with the earlier plan as its warm start. `replanner` leads
//! through these steps, all of which change the `revision`:
//!
//! 1. `applying` applies each `event`, whose fields `shape` lists. `carrying` brings the earlier plan into the
//!    changed shop.
//! 2. `playback` plays the earlier plan forward to `now`, or `split_playback` does if the plan splits operations.
//!    `past` fixes the work that has begun, and asks `work_content` what is left of an operation.
//! 3. `pruning` removes what is over, and has `families` and `stock` note what that leaves behind.
//! 4. `amending` changes the master data from `now` on.
//! 5. `relaxation` releases the hard rules that no plan can keep any longer. `trial` has its search.
//!
//! `settings` says which of the parent's settings go on, and `departures` notes the jobs that have left.
//!
//! A plan in force builds on this. `intake` makes one replan of all the reports that wait, `export` finds what a fresh
//! export changes, and `freeze` makes a freeze last.

mod amending;
mod applying;
mod carrying;
mod departures;
mod event;
mod export;
mod families;
mod freeze;
pub mod intake;
mod past;
mod playback;
mod pruning;
mod relaxation;
mod replanner;
mod revision;
mod settings;
mod shape;
mod split_playback;
mod stock;
#[cfg(test)]
mod tests;
pub mod trial;
mod work_content;

use serde_json::{Value, json};

pub use self::departures::FinishedJob;
pub use self::export::{Preview, preview};
use self::replanner::{ReplanSpec, Replanner};
pub use self::shape::{BY, FACTS, NOTE, QUOTE, REPLAN, UPDATE, event_schema};
pub use self::split_playback::fill_gaps;
use crate::instance::{Instance, JobSpec};
use crate::json::schema::conform_fields;
use crate::json::{At, Faults, Typed, Warning};
use crate::model::Schedule;
use crate::run::planned::Planned;
use crate::run::request::{Lineage, Request, RequestSpec, StoredWarnings};
use crate::run::rows::RowSpec;
use crate::solvers::Task;

pub struct Replan {
    pub instance: Instance,
    /// The rest of the run request, with the earlier plan's rows as its warm start.
    pub spec: RequestSpec,
    pub lineage: Lineage,
    /// The same request, validated.
    pub request: Request,
    /// The jobs that leave the shop with it because they are done.
    pub finished: Vec<FinishedJob>,
    /// Whether its events only book work about as planned, and its settings ask for no search.
    is_as_planned: bool,
}

impl Replan {
    /// Gives its search a schedule that keeps the hard rules.
    fn start_from(&mut self, schedule: Schedule) {
        self.lineage.head_start = RowSpec::all_of(&self.request.task.shop, &schedule);
        self.request.task.head_start = schedule.operations;
    }

    /// Puts these before its own warnings.
    fn add_warnings(&mut self, warnings: Vec<Warning>) {
        self.lineage.warnings = StoredWarnings::new(&[&warnings[..], &self.lineage.warnings.restore()].concat());
        self.request.warnings.splice(..0, warnings);
    }

    /// The request in the form in which it is stored, and in the validated one.
    pub fn into_stored(self) -> (Value, Request) {
        let mut document = self.spec.into_json();
        document["instance"] = self.instance.into_json();
        document[Lineage::FIELD] = json!(self.lineage);
        (document, self.request)
    }
}

/// If the events have broken hard rules, this searches on the current rayon pool, for a second or two at most.
pub fn replan(parent: Planned, body: &Value, threads: usize) -> Result<Replan, Faults> {
    let root = At::root(body);
    let mut faults = Faults::default();
    conform_fields(&root, REPLAN.fields, &mut faults);
    let given = ReplanSpec::from_json(body).unwrap_or_default();
    let has_events = root.field("events").items().len() > 0;
    let replanner = Replanner { threads, has_events, ..Replanner::new(given, faults) };
    replanner.replan(parent, |applier| applier.apply_all(&root.field("events")))
}

/// The task of a replan with these events. It is made without any search, so the task may have no feasible plan.
pub fn task_with(parent: Planned, events: &Value) -> Result<Task, Faults> {
    let replanner = Replanner { searches: false, ..Replanner::new(ReplanSpec::default(), Faults::default()) };
    Ok(replanner.replan(parent, |applier| applier.apply_all(&At::root(events)))?.request.task)
}

/// The replan that only adds the jobs of a quote request, without their deadlines. They are the last of its shop, and
/// the second value is their number.
pub fn with_jobs(mut parent: Planned, body: &Value) -> Result<(Replan, usize), Faults> {
    let root = At::root(body);
    let mut faults = Faults::default();
    conform_fields(&root, QUOTE.fields, &mut faults);
    let [single, list] = ["job", "jobs"].map(|name| root.field(name));
    if root.has("job") && root.has("jobs") {
        faults.add(&list, "`jobs` cannot stand beside `job`. Make that one of them.");
    } else if root.is_object() && !root.has("job") && !root.has("jobs") {
        faults.add(&single, "`job` is missing. Add it: the new job. Or give `jobs`.");
    }
    if faults.stop_reading() {
        return Err(faults);
    }
    let places: Vec<At> = if root.has("job") { vec![single] } else { list.items().collect() };
    let read = |at: &At| JobSpec { deadline: None, ..JobSpec::from_json(at).unwrap_or_default() };
    let jobs: Vec<JobSpec> = places.iter().map(read).collect();
    let is_misshapen = places.iter().any(|at| faults.may_lie_inside(&at.pointer()));
    parent.settings.algorithm = None;
    parent.lineage.iter_mut().flat_map(|it| &mut it.lasting_settings).for_each(|it| it.algorithm = None);
    let given = ReplanSpec { now: Typed::from_json(&body["now"]), ..ReplanSpec::default() };
    let replanner = Replanner { searches: false, ..Replanner::new(given, faults) };
    let added = places.iter().zip(&jobs).map(|(at, job)| at.with(job));
    Ok((replanner.replan(parent, |applier| applier.add_only(added, is_misshapen))?, jobs.len()))
}
