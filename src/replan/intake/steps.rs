//! Makes the replan of reports that all hold.
//!
//! Most reports share one step, which is one pass of the replanner. A fresh export is a step of its own, and a step
//! also ends where master data change or where time goes on under another `progress`. Between two steps the plan is
//! only repaired, and the search comes after the last.

use std::collections::HashSet;
use std::time::Instant;

use serde_json::json;

use super::{Base, Intake, Report};
use crate::json::{At, Choice, Faults, TimeValue, Typed};
use crate::model::{Schedule, Shop, Time};
use crate::replan::export::Difference;
use crate::replan::replanner::{ReplanSpec, Replanner};
use crate::replan::shape::{EventKind, Progress};
use crate::replan::{Replan, freeze, settings};
use crate::run::planned::Planned;
use crate::run::request::Settings;
use crate::run::results::StoredSolution;
use crate::schedule::Timer;
use crate::solvers::{self, Control, Kept, Stop, Task};

/// The field under which faults name a report by its position.
pub const REPORTS: &str = "reports";

/// The effort for the plan between two steps, if the repaired one breaks a hard rule.
const ITERATIONS_BETWEEN_STEPS: u64 = 200;

/// What one pass of the replanner takes in.
#[derive(Default)]
struct Step {
    /// The position of the report whose export it takes in. Such a step has no other events.
    export: Option<usize>,
    /// The positions of the reports whose events and settings it takes in, each with its `now`.
    reports: Vec<(usize, Time)>,
    now: Time,
    /// It is left open while time stands still.
    progress: Option<Progress>,
    is_closed: bool,
}

/// `strict` is the position of a report whose bookings must not lie after its own `now`.
fn steps(shop: &Shop, reports: &[Report], strict: Option<usize>) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    let mut now = shop.now;
    for (position, report) in reports.iter().enumerate() {
        let given = report.given_now(shop);
        let of_export = report.export.as_deref().and_then(|export| Difference::now_of(export, shop));
        let booked = report.last_booking(shop).filter(|_| given.is_none() || strict != Some(position));
        let own = given.or(of_export).max(booked).map_or(now, |own| own.max(now));
        let progress = Progress::named(report.body["progress"].as_str().unwrap_or_default());
        let progress = (own > now).then(|| progress.unwrap_or(Progress::AsPlanned));
        now = own;
        if report.export.is_some() {
            let reports = vec![(position, now)];
            steps.push(Step { export: Some(position), reports, now, progress, is_closed: true });
            if report.events().is_empty() {
                continue;
            }
        }
        let goes_on = |step: &Step| !step.is_closed && step.progress.zip(progress).is_none_or(|(a, b)| a == b);
        if !steps.last().is_some_and(goes_on) {
            steps.push(Step::default());
        }
        let step = steps.last_mut().expect("one was just added");
        step.reports.push((position, now));
        (step.now, step.progress) = (now, step.progress.or(progress));
        step.is_closed = report.kinds().flatten().any(EventKind::changes_master_data);
    }
    steps
}

pub fn replan(base: Base, reports: &[Report], strict: Option<usize>, searches: bool) -> Result<Intake, Faults> {
    let mut steps = steps(&base.planned.shop, reports, strict);
    let last = steps.pop().unwrap_or(Step { now: base.planned.shop.now, ..Step::default() });
    let jobs_in_force: HashSet<String> = base.planned.shop.jobs.iter().map(|job| job.id.clone()).collect();
    let mut chain = Chain { base, reports, last_export: None, jobs_in_force: None, searches: true };
    let mut planned = base.planned.clone();
    let (mut warnings, mut finished) = (Vec::new(), Vec::new());
    for step in &steps {
        let mut replan = chain.take(step, planned)?;
        warnings.extend(replan.lineage.warnings.restore());
        finished.append(&mut replan.finished);
        planned = repaired(replan)?;
    }
    chain.searches = searches;
    chain.jobs_in_force = (!steps.is_empty()).then_some(&jobs_in_force);
    let mut replan = chain.take(&last, planned)?;
    replan.add_warnings(warnings);
    replan.finished.splice(..0, finished);
    if !steps.is_empty() {
        (replan.is_as_planned, replan.lineage.keeps_plan) = (false, false);
    }
    replan.lineage.keeps_head_start =
        matches!(reports, [only] if only.is_remedy()) && !replan.lineage.head_start.is_empty();
    Ok(Intake { replan, last_export: chain.last_export })
}

struct Chain<'a> {
    base: Base<'a>,
    reports: &'a [Report],
    last_export: Option<usize>,
    jobs_in_force: Option<&'a HashSet<String>>,
    searches: bool,
}

impl Chain<'_> {
    fn take(&mut self, step: &Step, mut planned: Planned) -> Result<Replan, Faults> {
        planned.freeze_lasts = true;
        let given = self.merged(step, &planned.shop);
        let mut replanner = Replanner::new(given, Faults::default());
        let lasting = step.reports.iter().map(|&(position, _)| self.spec_of(position).lasting_settings());
        replanner.lasting_settings = lasting.fold(Settings::default(), settings::inherit);
        replanner.lasting_settings.freeze = replanner.given.settings.freeze.clone();
        (replanner.searches, replanner.jobs_in_force) = (self.searches, self.jobs_in_force);
        let root = At::root(&());
        let Some(position) = step.export else {
            let places: Vec<At> =
                step.reports.iter().map(|&(at, _)| root.entry(REPORTS, at, &self.reports[at].body)).collect();
            let lists: Vec<At> = places.iter().map(|report| report.field("events")).collect();
            replanner.has_events = lists.iter().any(|events| events.items().len() > 0);
            let nows = step.reports.iter().map(|&(_, now)| now);
            return replanner.replan(planned, |applier| applier.apply_lists(lists.iter().zip(nows)));
        };
        let export_of = |position: usize| self.reports[position].export.as_deref();
        let last = self.last_export.and_then(export_of).or(self.base.last_export);
        let report = root.entry(REPORTS, position, &());
        let place = report.child("instance", &());
        let at_export = |faults: Faults| {
            let mut moved = Faults::default();
            for fault in faults.listed {
                let is_of_settings = fault.pointer.fields().next().is_some_and(settings::is_one);
                moved.add_at(if is_of_settings { fault.pointer } else { place.pointer() }, fault.detail);
            }
            moved
        };
        let (last, fresh) = last.zip(export_of(position)).ok_or_else(|| general("The plan has no last export."))?;
        let difference = Difference::new(&planned, last, fresh, step.now).map_err(at_export)?;
        replanner.has_events = !difference.is_empty();
        replanner.export = Some(&difference).filter(|it| !it.is_empty());
        let replan = replanner.replan(planned, |applier| applier.apply_export(&At::root(&difference.events)));
        self.last_export = Some(position);
        replan.map_err(at_export)
    }

    fn spec_of(&self, position: usize) -> ReplanSpec {
        ReplanSpec::from_json(&self.reports[position].body).unwrap_or_default()
    }

    /// The step's reports as one request. Of two that give a setting, the later counts.
    fn merged(&self, step: &Step, shop: &Shop) -> ReplanSpec {
        let mut merged = ReplanSpec::default();
        for &(position, now) in &step.reports {
            let own = self.spec_of(position).settings;
            let freeze = freeze::rest_of(own.freeze.as_ref(), now, step.now, shop).or(merged.settings.freeze.take());
            merged.settings = settings::inherit(merged.settings, own);
            merged.settings.freeze = freeze;
        }
        merged.now = Some(TimeValue::of(step.now, shop.resolution));
        merged.progress = step.progress.map(Choice::Known);
        merged
    }
}

pub fn general(detail: impl ToString) -> Faults {
    let mut faults = Faults::default();
    faults.add_general(detail.to_string());
    faults
}

/// The plan from which the next step starts.
fn repaired(replan: Replan) -> Result<Planned, Faults> {
    let (document, request) = replan.into_stored();
    let stop = Stop { iterations: Some(ITERATIONS_BETWEEN_STEPS), ..Stop::default() };
    let task = Task { stop, threads: 1, kept: Some(Kept::WarmStart), ..request.task };
    let conclusion = solvers::solve(&task, &Control::new(&task, Instant::now())).map_err(general)?;
    let solution = json!(StoredSolution::new(&task, &conclusion.front[conclusion.recommended]));
    Planned::stored(&document.to_string(), &solution.to_string()).map_err(general)
}

/// Whether the earlier plan can slip as far as it must without a job ending after both its due date and its planned
/// completion.
pub fn harms_no_job(task: &Task) -> bool {
    let shop = &task.shop;
    let Some(plan) = solvers::unchanged(task).filter(|_| !task.is_split()) else { return false };
    let planned = Schedule { operations: task.warm_start.clone() }.completions(shop);
    let completions = Timer::outcome(shop, &plan).completions;
    shop.jobs.with_ids().all(|(id, job)| completions[id] <= planned[id].max(job.due.unwrap_or(0)))
}
