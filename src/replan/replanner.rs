//! The steps from an earlier plan to the request of the next one.

use std::collections::HashSet;

use super::amending::{FormerPlant, apply_edits};
use super::applying::EventApplier;
use super::carrying::carried_over;
use super::export::Difference;
use super::past::Past;
use super::playback::Playback;
use super::relaxation::{Relaxation, Verdict};
use super::revision::{JobOrigin, OperationRef, Revision};
use super::shape::Progress;
use super::stock;
use super::trial::Effort;
use super::{Replan, departures, freeze, pruning, settings};
use crate::instance::Times;
use crate::json::{At, Choice, Faults, TimeValue, WarningCode, field, json_object};
use crate::model::{Feature, Objective, Schedule, ScheduledOperation, Shop, Time};
use crate::run::planned::{Planned, values_of_jobs};
use crate::run::request::{self, Lineage, RequestSpec, Settings, StoredWarnings, WarmStartSpec};
use crate::run::rows::RowSpec;
use crate::solvers::Task;

json_object! {
    /// A replan request without its events, which are read one by one.
    pub struct ReplanSpec {
        pub now: Option<TimeValue>,
        pub progress: Option<Choice<Progress>>,
        pub temporary_settings: Option<bool>,
        pub settings: Settings as inline,
    }
}

impl ReplanSpec {
    /// Those of its settings that later replans take over.
    pub fn lasting_settings(&self) -> Settings {
        if self.temporary_settings == Some(true) { Settings::default() } else { self.settings.clone() }
    }
}

pub struct Replanner<'a> {
    pub given: ReplanSpec,
    /// Those of the given settings that later replans take over.
    pub lasting_settings: Settings,
    pub threads: usize,
    /// Whether to release also those hard rules that only a search shows to be impossible.
    pub searches: bool,
    pub has_events: bool,
    /// What a fresh export changes beside its events.
    pub export: Option<&'a Difference<'a>>,
    /// The jobs that the plan in force has, if the earlier plan is a step beyond it. The others have no place to keep.
    pub jobs_in_force: Option<&'a HashSet<String>>,
    pub faults: Faults,
}

impl Replanner<'_> {
    /// A replanner that searches if it must, for a request that has events.
    pub fn new(given: ReplanSpec, faults: Faults) -> Self {
        let lasting_settings = given.lasting_settings();
        Self {
            given,
            lasting_settings,
            threads: 1,
            searches: true,
            has_events: true,
            export: None,
            jobs_in_force: None,
            faults,
        }
    }

    pub fn replan(mut self, parent: Planned, apply_events: impl FnOnce(EventApplier)) -> Result<Replan, Faults> {
        let Planned { instance, shop: parent_shop, schedule: parent_schedule, values, freeze_lasts, .. } = parent;
        let shop = &parent_shop;
        let mut parent_lineage = parent.lineage.unwrap_or_default();
        let now = self.read_now(shop);
        let rest_of_freeze =
            freeze::rest_of(parent.settings.freeze.as_ref().filter(|_| freeze_lasts), shop.now, now, shop);
        let inherited = parent_lineage.lasting_settings.take().unwrap_or(parent.settings);
        let mut settings = settings::inherit(inherited.clone(), self.given.settings.clone());
        settings.freeze = settings.freeze.or(rest_of_freeze.filter(|length| *length != TimeValue::ZERO));

        let mut revision = Revision::new(instance, shop);
        self.export.inspect(|export| export.change_before_now(&mut revision));
        let departed = &parent_lineage.departed;
        apply_events(EventApplier::new(&mut revision, shop, &parent_schedule, departed, now, &mut self.faults));
        let is_changed = revision.changes_the_shop || !self.faults.is_empty();
        let changed = is_changed.then(|| revision.read(Some(shop.resolution), &mut self.faults)).flatten();
        if !self.faults.is_empty() {
            return Err(self.with_faults_of_settings(parent_shop, settings));
        }

        revision.sort_lots();
        revision.shortage_covered_at = stock::cover_times(&revision, shop, &parent_schedule, now);
        let is_split = parent_schedule.operations.len() > shop.operations.len()
            || (shop.preemptive && shop.is_plain_but_for(&[]) && !shop.is_random());
        let changed = changed.map(|(changed, _)| carried_over(shop, parent_schedule.clone(), changed, &revision, now));
        let (shop, earlier) = changed.as_ref().map_or((shop, &parent_schedule), |(shop, schedule)| (shop, schedule));
        let as_planned = Choice::of(&self.given.progress) != Some(Progress::Reported);
        let past = Past { shop, earlier, now, as_planned: as_planned.then_some((&parent_shop, &parent_schedule)) };
        let played = if is_split {
            past.write_split(&mut revision, &mut self.faults)
        } else {
            past.write(&mut revision, &mut self.faults)
        };
        past.warn_of_pieces_not_made(&parent_shop, &revision, &played, &mut self.faults);
        let leaves = pruning::prune(&mut revision, shop, &played, now, &mut self.faults);
        revision.instance.overtaken = past.is_overtaken(&played, &leaves).then_some(true);
        revision.instance.now = Some(revision.time(now));

        let (mut lineage, finished) = departures::record(parent_lineage, shop, &played, &leaves);
        let asks_for_a_search = settings::asks_for_a_search(&self.given.settings);
        lineage.lasting_settings = (self.lasting_settings != self.given.settings)
            .then(|| settings::inherit(inherited, self.lasting_settings.clone()));
        lineage.restarted = restarted(&revision, shop);
        lineage.keeps_plan = as_planned && !self.has_events && !asks_for_a_search;
        lineage.parent_values = values_of_jobs(&parent_shop, &parent_schedule, &values, |job| !leaves[job]).0;
        let mut rows = warm_start_rows(shop, earlier, &played, &leaves, now);
        rows.retain(|row| self.jobs_in_force.is_none_or(|jobs| jobs.contains(row.job.as_str())));
        if !revision.edits.is_empty() || self.export.is_some() {
            let former = FormerPlant::of(&revision.instance);
            apply_edits(&mut revision, &past, &played, &leaves, &mut self.faults);
            self.export.inspect(|export| export.change_plant(&mut revision, &mut self.faults));
            former.keep_running_work(&mut revision, &past, &played, &leaves);
            self.export.inspect(|it| it.change_orders(&mut revision, &mut rows, &lineage, &mut self.faults));
            former.drop_lost_units(&mut revision.instance, &mut rows);
        }

        let is_as_planned = revision.is_as_planned && !asks_for_a_search;
        let gives_deadline = |origin: &JobOrigin| origin.has_new_deadline && origin.changed_at.contains_key("deadline");
        let may_be_remedy = revision.origins.iter().any(gives_deadline);
        let trial = if may_be_remedy { Effort::for_remedy } else { Effort::within_rules };
        let (threads, searches) = (self.threads, self.searches);
        let head_start = |task: &Task| if searches { trial(Effort::FULL, task) } else { Some(Schedule::default()) };
        let mut replan = self.relax_until_feasible(revision, starting_from(rows, settings), lineage)?;
        let keeps_times = freeze_lasts && freeze::keep_times(&mut replan, threads, head_start);
        if let Some(schedule) = (may_be_remedy && !keeps_times).then(|| head_start(&replan.request.task)).flatten() {
            replan.start_from(schedule);
        }
        Ok(Replan { finished, is_as_planned, ..replan })
    }

    fn read_now(&mut self, shop: &Shop) -> Time {
        let root = At::root(&self.given);
        let at = field!(root.now);
        let now = Times::of_shop(shop).point(&at, &mut self.faults);
        if now.is_some_and(|now| now < shop.now) {
            let earlier = shop.describe_time(shop.now);
            let detail =
                format!("`now` is before that of the earlier plan, {earlier}. Move it, or replan an older run.");
            self.faults.add(&at, detail);
        }
        // If `now` is at fault, no event should be blamed for lying after it.
        now.filter(|&now| now >= shop.now).unwrap_or(if at.is_given(&self.faults) { Time::MAX } else { shop.now })
    }

    /// Tries the settings on the earlier shop, so that their faults are reported together with those of the events.
    fn with_faults_of_settings(self, shop: Shop, settings: Settings) -> Faults {
        let mut faults = self.faults;
        let spec = starting_from(Vec::new(), settings);
        let read = request::read_for(Some(shop), &spec, Some(&Lineage::default()), 1, Faults::default());
        for fault in read.err().into_iter().flat_map(|faults| faults.listed) {
            if faults.listed.iter().all(|known| known.pointer != fault.pointer) {
                faults.add_at(fault.pointer, fault.detail);
            }
        }
        faults
    }

    /// Reads the revision, and releases hard rules until a plan is known that keeps the rest.
    fn relax_until_feasible(
        mut self,
        mut revision: Revision,
        mut spec: RequestSpec,
        mut lineage: Lineage,
    ) -> Result<Replan, Faults> {
        let parent_objectives: Vec<Choice<Objective>> =
            lineage.parent_values.keys().map(|it| Choice::named(it)).collect();
        let mut relaxation = Relaxation::default();
        let mut request = loop {
            let read = self.faults.is_empty().then(|| revision.read(None, &mut self.faults)).flatten();
            let Some((shop, warnings)) = read else { return Err(self.faults) };
            if relaxation.release_conflicting(&mut revision, &shop, &mut self.faults) {
                continue;
            }
            let own = &self.given.settings;
            settings::replace_unfit_algorithm(&mut spec.settings, own, &shop, &parent_objectives, &mut self.faults);
            let mut faults = self.faults.clone();
            faults.warnings = warnings;
            let mut request = request::read_for(Some(shop), &spec, Some(&lineage), self.threads, faults)?;
            let verdict =
                if self.searches { relaxation.search(&mut revision, &request.task) } else { Verdict::Kept(None) };
            let rows = |schedule: &Schedule| RowSpec::all_of(&request.task.shop, schedule);
            match verdict {
                Verdict::Kept(None) => break request,
                Verdict::Kept(Some(schedule)) => {
                    lineage.head_start = rows(&schedule);
                    request.task.head_start = schedule.operations;
                    break request;
                }
                Verdict::Released(schedule) => lineage.head_start = rows(&schedule),
                Verdict::FreezeShortened { schedule, length } => {
                    lineage.head_start = rows(&schedule);
                    self.warn_of_shorter_freeze(spec.settings.freeze.insert(revision.time(length)));
                }
            }
        };
        relaxation.warn(&mut self.faults);
        lineage.warnings = StoredWarnings::new(&self.faults.warnings);
        request.warnings.splice(..0, self.faults.warnings);
        let instance = revision.into_instance(&request.task.shop);
        Ok(Replan { instance, spec, lineage, request, finished: Vec::new(), is_as_planned: false })
    }

    /// A freeze may be shortened more than once, and only its last length is of interest.
    fn warn_of_shorter_freeze(&mut self, length: &TimeValue) {
        self.faults.warnings.retain(|warning| warning.code != WarningCode::FreezeShortened);
        let message = format!("The `freeze` was shortened to {length}, to keep pins, deadlines or longest waits.");
        self.faults.warn(WarningCode::FreezeShortened, message);
    }
}

/// See [`Lineage::restarted`].
fn restarted(revision: &Revision, shop: &Shop) -> Vec<(String, usize)> {
    let entry = |operation: &OperationRef| {
        let index = operation.in_shop(shop)?;
        let job = &shop.jobs[operation.job];
        Some((job.id.clone(), index.index() - job.operations.start.index()))
    };
    revision.facts.iter().filter(|(_, facts)| facts.report.is_afresh).filter_map(|(it, _)| entry(it)).collect()
}

fn starting_from(rows: Vec<RowSpec>, settings: Settings) -> RequestSpec {
    let warm_start = WarmStartSpec { operations: Some(rows), ..WarmStartSpec::default() };
    RequestSpec { instance_id: None, settings, warm_start: Some(warm_start) }
}

/// The earlier plan, for the jobs that stay. A setup starts before `now` in these rows only if it has really begun.
fn warm_start_rows(shop: &Shop, earlier: &Schedule, played: &[Playback], leaves: &[bool], now: Time) -> Vec<RowSpec> {
    let time = |time: Time| TimeValue::of(time, shop.resolution);
    let row = |scheduled: &ScheduledOperation| {
        let mut row = RowSpec::of(shop, scheduled);
        let own = &played[scheduled.operation];
        if shop.has(Feature::Setups) && (own.scheduled.is_none() || own.is_reset) {
            let (start, end) = own.setup.map(|setup| (setup.listed_start(), setup.end)).unzip();
            let planned = scheduled.assignment().setup.map(|(start, _)| start).filter(|&start| start >= now);
            row.assignment.setup_start = Some(time(start.or(planned).unwrap_or(now)));
            row.assignment.setup_end = end.map(time).or(row.assignment.setup_end);
        }
        row
    };
    earlier.operations.iter().filter(|scheduled| !leaves[shop.operations[scheduled.operation].job]).map(row).collect()
}
