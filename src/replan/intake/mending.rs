//! Leaves out the parts of stored reports that no longer hold, so that the rest can be taken in.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde_json::Value;

use super::steps::{self, REPORTS, general};
use super::{Base, Intake, Report};
use crate::json::{Cases, Fault, Faults, Pointer, Segment, Warning, WarningCode};
use crate::run::request::SETTINGS;

pub struct Mender<'a> {
    base: Base<'a>,
    reports: Vec<Report>,
    /// The position of a report that has not been accepted yet. It is refused rather than mended.
    new: Option<usize>,
    searches: bool,
    /// It holds the warnings alone.
    notes: Faults,
    released_deadlines: Cases,
}

impl<'a> Mender<'a> {
    pub fn new(base: Base<'a>, reports: Vec<Report>, new: Option<usize>, searches: bool) -> Self {
        Self { base, reports, new, searches, notes: Faults::default(), released_deadlines: Cases::default() }
    }

    /// Gives up what may have made a run fail: the reports' own settings, and their deadlines.
    pub fn ease_all(&mut self) {
        for position in 0..self.reports.len() {
            self.drop_settings(position, "A run with them has failed.");
            for event in self.reports[position].body["events"].as_array_mut().into_iter().flatten() {
                release_deadlines(event, None, &mut self.released_deadlines);
            }
        }
    }

    pub fn replan(mut self) -> Result<Intake, Faults> {
        let mut intake = loop {
            match self.attempt(&self.reports) {
                Ok(intake) => break intake,
                Err(faults) => self.mend(faults)?,
            }
        };
        let what = "Reported deadlines were released, as no plan was found that keeps them";
        self.released_deadlines.warn(&mut self.notes, WarningCode::DeadlineReleased, what, "They count as due dates.");
        let of_files = self.reports.into_iter().flat_map(|report| report.warnings);
        of_files.for_each(|warning| self.notes.add_warning(warning));
        intake.replan.add_warnings(self.notes.warnings);
        Ok(intake)
    }

    /// A report that crashes the replanner is found and left out like any other, or it would stop the plan for good.
    fn attempt(&self, reports: &[Report]) -> Result<Intake, Faults> {
        catch_unwind(AssertUnwindSafe(|| steps::replan(self.base, reports, self.new, self.searches)))
            .unwrap_or_else(|_| Err(general("It could not be applied, which is a bug in Shopwright.")))
    }

    /// Takes at least one part out of the reports, or else returns the faults to refuse them with.
    fn mend(&mut self, faults: Faults) -> Result<(), Faults> {
        let is_stored = |fault: &&Fault| place_of(fault).is_some_and(|(report, _)| Some(report) != self.new);
        let mut of_stored: Vec<&Fault> = faults.listed.iter().filter(is_stored).collect();
        // The jobs of one event are removed from the last on, so that the others keep their positions.
        of_stored.sort_by_key(|fault| std::cmp::Reverse(indices(&fault.pointer)));
        of_stored.dedup_by_key(|fault| indices(&fault.pointer));
        if of_stored.into_iter().filter(|fault| self.mend_at(fault)).count() > 0 {
            return Ok(());
        }
        let holds_until = |end: usize| self.attempt(&self.reports[..end]).is_ok();
        let guilty = match self.new {
            Some(new) if new == 0 || faults.listed.iter().any(|it| place_of(it).is_some()) || holds_until(new) => new,
            _ => first_failure(self.reports.len(), holds_until),
        };
        if Some(guilty) == self.new {
            return Err(as_of_one_report(faults));
        }
        let reason = faults.listed.first().map_or("", |fault| &fault.detail);
        if guilty < self.reports.len() && self.mend_report(guilty, reason) { Ok(()) } else { Err(faults) }
    }

    /// Mends the part of a report that a fault names.
    fn mend_at(&mut self, fault: &Fault) -> bool {
        let Some((report, inside)) = place_of(fault) else { return false };
        match inside {
            [Segment::Field(name)] if name == "instance" => self.drop_export(report, &fault.detail),
            [_, Segment::Index(event), inside @ ..] => {
                let job = if let [_, Segment::Index(job), ..] = inside { Some(*job) } else { None };
                let written = &mut self.reports[report].body["events"][*event];
                let is_new_job = written["type"] == "add_jobs";
                let job = job.filter(|_| is_new_job);
                (fault.pointer.ends_in_field("deadline")
                    && release_deadlines(written, job, &mut self.released_deadlines))
                    || self.drop_event(report, *event, job, &fault.detail)
            }
            _ => false,
        }
    }

    /// Mends a report with which the replan fails, though no fault says where.
    fn mend_report(&mut self, position: usize, reason: &str) -> bool {
        let events = self.reports[position].events().to_vec();
        let holds_until = |end: usize| {
            let mut reports = self.reports[..=position].to_vec();
            reports[position].body["events"] = events[..end].into();
            self.attempt(&reports).is_ok()
        };
        if events.is_empty() || !holds_until(0) {
            return self.drop_settings(position, reason)
                || self.drop_export(position, reason)
                || self.drop_now(position, reason);
        }
        let event = first_failure(events.len(), holds_until).min(events.len() - 1);
        release_deadlines(&mut self.reports[position].body["events"][event], None, &mut self.released_deadlines)
            || self.drop_event(position, event, None, reason)
    }

    /// Drops an event, or only one `job` of those that it adds.
    fn drop_event(&mut self, report: usize, event: usize, job: Option<usize>, reason: &str) -> bool {
        let sender = self.sender(report);
        let written = &mut self.reports[report].body["events"][event];
        let Some(kind) = written["type"].as_str().map(str::to_owned) else { return false };
        let jobs = written["jobs"].as_array_mut().filter(|jobs| jobs.len() > 1 && job < Some(jobs.len()));
        let dropped = jobs.zip(job).map(|(jobs, job)| jobs.remove(job)).unwrap_or_else(|| written.take());
        let names =
            [&dropped["id"], &dropped["job"], &dropped["jobs"][0]["id"], &dropped["machine"], &dropped["resource"]];
        let name = names.iter().position(|name| name.is_string());
        let subject = name.map_or(String::new(), |at| format!(" for {}", names[at]));
        let message = format!("The fact `{kind}`{subject}{sender} no longer holds, and was left out. {reason}");
        let warning = Warning::new(WarningCode::FactVoid, message);
        let job = names[..3].iter().find_map(|name| name.as_str());
        self.notes.add_warning(job.into_iter().fold(warning, Warning::about_job));
        true
    }

    fn drop_export(&mut self, report: usize, reason: &str) -> bool {
        let was_there = self.reports[report].export.take().is_some();
        self.note(was_there, report, WarningCode::FactVoid, "A fresh export", reason)
    }

    fn drop_now(&mut self, report: usize, reason: &str) -> bool {
        let was_there = !self.reports[report].body["now"].take().is_null();
        self.note(was_there, report, WarningCode::FactVoid, "The `now` of a report", reason)
    }

    fn drop_settings(&mut self, report: usize, reason: &str) -> bool {
        let was_there = self.reports[report].has_settings();
        if let Some(body) = self.reports[report].body.as_object_mut() {
            SETTINGS.iter().for_each(|field| _ = body.remove(field.name));
        }
        self.note(was_there, report, WarningCode::SettingsDropped, "Each setting of a report", reason)
    }

    /// Warns that a part was left out, if it `was_there`, and returns that.
    fn note(&mut self, was_there: bool, report: usize, code: WarningCode, part: &str, reason: &str) -> bool {
        if was_there {
            self.notes.warn(code, format!("{part}{} was left out. {reason}", self.sender(report)));
        }
        was_there
    }

    fn sender(&self, report: usize) -> String {
        self.reports[report].body["by"].as_str().map_or(String::new(), |by| format!(" by {by:?}"))
    }
}

/// The position of the item with which a list of `count` first fails. `holds_until` tries the items before an end.
fn first_failure(count: usize, holds_until: impl Fn(usize) -> bool) -> usize {
    Vec::from_iter(0..count).partition_point(|&last| holds_until(last + 1))
}

/// The position of the report that a fault lies in, and its place there.
fn place_of(fault: &Fault) -> Option<(usize, &[Segment])> {
    match &fault.pointer.0[..] {
        [Segment::Field(list), Segment::Index(report), inside @ ..] if list == REPORTS => Some((*report, inside)),
        _ => None,
    }
}

/// The positions of the report, the event and the job that a place lies in.
fn indices(pointer: &Pointer) -> Vec<usize> {
    let index = |segment: &Segment| if let Segment::Index(index) = segment { Some(*index) } else { None };
    pointer.0.iter().filter_map(index).take(3).collect()
}

/// The faults with the places that they have in their report's own body.
fn as_of_one_report(faults: Faults) -> Faults {
    let mut own = Faults::default();
    for fault in &faults.listed {
        own.add_at(
            place_of(fault).map_or(fault.pointer.clone(), |(_, inside)| Pointer(inside.to_vec())),
            &fault.detail,
        );
    }
    own.count = faults.count;
    own
}

/// Turns the deadlines that an event gives, or only that of one `job` that it adds, into due dates. Returns whether
/// there were any.
fn release_deadlines(event: &mut Value, job: Option<usize>, released: &mut Cases) -> bool {
    let mut release = |entry: &mut Value| {
        let deadline = entry.as_object_mut()?.remove("deadline").filter(|deadline| !deadline.is_null())?;
        if entry["due"].is_null() {
            entry["due"] = deadline;
        }
        let id = entry["id"].as_str().or(entry["job"].as_str()).unwrap_or_default();
        released.add(|| format!("job {id:?}")).about_job(id);
        Some(())
    };
    match event.get_mut("jobs").and_then(Value::as_array_mut) {
        Some(jobs) => {
            let chosen = jobs.iter_mut().enumerate().filter(|(at, _)| job.is_none_or(|job| job == *at));
            chosen.filter_map(|(_, entry)| release(entry)).count() > 0
        }
        None => release(event).is_some(),
    }
}
