//! Makes the request of a replan from an earlier plan and what has happened since.

mod draft;
mod events;
mod past;
mod pruning;
mod releasing;
mod shape;
#[cfg(test)]
mod tests;
mod way;

use serde_json::{Map, Value, json};

use self::draft::{Draft, remove};
use self::events::Events;
use self::past::Past;
use self::releasing::{Releases, Verdict};
use self::shape::Progress;
pub use self::shape::{QUOTE, REPLAN, event_schema};
use super::instance::Times;
use super::planned::{Planned, settings_in};
use super::request::{self, Lineage, Request};
use super::rows::row_of;
use super::schema::conform_fields;
use super::{At, Faults};
use crate::model::{Feature, Schedule, Shop, Time};
use crate::schedule::Playback;
use crate::solvers::Algorithm;

/// A job that has left is remembered until so many have left after it.
const MOST_DEPARTED: usize = 2000;

pub struct Replan {
    /// A run request, with the earlier plan's rows as its warm start.
    pub document: Value,
    pub lineage: Lineage,
    pub request: Request,
}

/// Searches on the current rayon pool, for a second or two at most, if the events have broken hard rules.
pub fn replan(parent: Planned, body: &Value, threads: usize) -> Result<Replan, Faults> {
    let (root, mut faults) = (At::root(body), Faults::default());
    conform_fields(&root, REPLAN.fields, &mut faults);
    let settings = settings(&parent.settings, body);
    Maker { root, settings, threads, searches: true, faults }
        .make(parent, |events| events.read_all(&root.field("events")))
}

/// The replan that only adds a quote's job, whatever its deadline.
pub fn with_job(parent: Planned, body: &Value) -> Result<Replan, Faults> {
    let (mut body, mut faults) = (body.clone(), Faults::default());
    conform_fields(&At::root(&body), QUOTE.fields, &mut faults);
    body.get_mut("job").and_then(|job| remove(job, "deadline"));
    let (root, mut settings) = (At::root(&body), settings(&parent.settings, &json!({})));
    settings.remove("algorithm");
    Maker { root, settings, threads: 1, searches: false, faults }
        .make(parent, |mut events| events.add_job(&root.field("job")))
}

/// The parent's, but for those that the body has, and those that would not go with them.
fn settings(parent: &Map<String, Value>, body: &Value) -> Map<String, Value> {
    let (own, mut settings) = (settings_in(body), parent.clone());
    let has_new_aims = own.get("objectives").is_some_and(|objectives| parent.get("objectives") != Some(objectives));
    settings.retain(|name, value| match name.as_str() {
        "freeze" => false,
        "change_cost" => !has_new_aims && !own.contains_key("algorithm"),
        "weights" => !has_new_aims && own.get("tradeoff").is_none_or(|tradeoff| tradeoff == "weighted"),
        "tradeoff" => !has_new_aims || value != "weighted" || own.contains_key("weights"),
        _ => true,
    });
    settings.extend(own);
    settings
}

struct Maker<'a> {
    root: At<'a>,
    settings: Map<String, Value>,
    threads: usize,
    /// Whether hard rules are released that only a search shows to be impossible.
    searches: bool,
    faults: Faults,
}

impl Maker<'_> {
    fn make(mut self, parent: Planned, read_events: impl FnOnce(Events)) -> Result<Replan, Faults> {
        let Planned { instance, shop, schedule, values, lineage, .. } = parent;
        let (now, mut departed) = (self.read_now(&shop), lineage.map_or(Vec::new(), |lineage| lineage.departed));
        let mut draft = Draft::new(instance, &shop);
        read_events(Events::new(&mut draft, &shop, &schedule, &departed, now, &mut self.faults));
        let is_changed = draft.has_news || !self.faults.is_empty();
        let changed = is_changed.then(|| draft.read(Some(shop.resolution), &mut self.faults)).flatten();
        if !self.faults.is_empty() {
            return Err(self.with_faults_of_settings(shop));
        }
        let is_split = schedule.pieces.len() > shop.operations.len()
            || (shop.preemptive && shop.is_plain_but_for(&[]) && !shop.is_random());
        let objectives: Value = values.0.keys().map(String::as_str).collect();
        let (then, earlier) = match changed {
            Some((changed, _)) => carried_over(&shop, schedule, changed),
            None => (shop, schedule),
        };
        let past = Past {
            shop: &then,
            earlier: &earlier,
            now,
            as_planned: self.root.text("progress") != Some(Progress::Reported.name()),
        };
        let played = if is_split {
            past.write_split(&mut draft, &mut self.faults)
        } else {
            past.write(&mut draft, &mut self.faults)
        };
        let leaves = pruning::prune(&mut draft, &then, &played, now, &mut self.faults);
        draft.instance["now"] = draft.time(now);

        let id = |job: usize| draft.cancelled.get(&job).unwrap_or(&then.jobs[job].id).clone();
        let just_departed = leaves.iter().filter(|&&leaves| leaves).count();
        departed.drain(..(departed.len() + just_departed).saturating_sub(MOST_DEPARTED).min(departed.len()));
        departed.extend((0..leaves.len()).filter(|&job| leaves[job]).map(id));
        let is_restarted =
            |(step, told): (&(usize, usize), &draft::Told)| told.report.is_afresh.then(|| (id(step.0), step.1));
        let restarted = draft.told.iter().filter_map(is_restarted).collect();
        let lineage = Lineage {
            parent_values: Value::Object(values.0),
            restarted,
            departed,
            just_departed,
            ..Lineage::default()
        };
        let mut document = Value::Object(std::mem::take(&mut self.settings));
        document["warm_start"] = json!({});
        document["warm_start"]["operations"] = rows(&then, &earlier, &played, &leaves, now);
        self.settle(draft, document, lineage, objectives)
    }

    fn read_now(&mut self, shop: &Shop) -> Time {
        let now = Times::of_shop(shop).point(&self.root.field("now"), &mut self.faults);
        if now.is_some_and(|now| now < shop.now) {
            let detail = format!(
                "`now` is before that of the earlier plan, {}. Move it, or replan an older run.",
                shop.describe_time(shop.now)
            );
            self.faults.add(&self.root.field("now"), detail);
        }
        // With a faulty `now`, no event is blamed for lying after it.
        now.filter(|&now| now >= shop.now).unwrap_or(if self.root.has("now") { Time::MAX } else { shop.now })
    }

    /// So that all faults are told at once, the settings are tried on the earlier shop.
    fn with_faults_of_settings(self, shop: Shop) -> Faults {
        let (mut document, mut faults) = (Value::Object(self.settings), self.faults);
        document["warm_start"] = json!({"operations": []});
        let read = request::read_for(Some(shop), &document, Some(&Lineage::default()), 1, Faults::default());
        for fault in read.err().into_iter().flat_map(|faults| faults.listed) {
            if !faults.listed.iter().any(|told| told.pointer == fault.pointer) {
                faults.add_at(fault.pointer, fault.detail);
            }
        }
        faults
    }

    /// Reads the draft, and releases hard rules until a plan is known that keeps the rest.
    fn settle(
        mut self,
        mut draft: Draft,
        mut document: Value,
        mut lineage: Lineage,
        objectives: Value,
    ) -> Result<Replan, Faults> {
        let mut releases = Releases::default();
        let mut request = loop {
            let read = self.faults.is_empty().then(|| draft.read(None, &mut self.faults)).flatten();
            let Some((shop, warnings)) = read else { return Err(self.faults) };
            if releases.release_the_impossible(&mut draft, &shop, &mut self.faults) {
                continue;
            }
            self.choose_algorithm(&mut document, &shop, &objectives);
            let faults = Faults { warnings, ..self.faults.clone() };
            let mut request = request::read_for(Some(shop), &document, Some(&lineage), self.threads, faults)?;
            let verdict = if self.searches { releases.search(&mut draft, &request.task) } else { Verdict::Kept(None) };
            let shop = &request.task.shop;
            let rows =
                |schedule: &Schedule| schedule.pieces.iter().map(|piece| Value::Object(row_of(shop, piece))).collect();
            match verdict {
                Verdict::Kept(None) => break request,
                Verdict::Kept(Some(schedule)) => {
                    (lineage.head_start, request.task.head_start) = (rows(&schedule), schedule.pieces);
                    break request;
                }
                Verdict::Released(schedule) => lineage.head_start = rows(&schedule),
                Verdict::Thawed(schedule, length) => {
                    (lineage.head_start, document["freeze"]) = (rows(&schedule), draft.time(length));
                    self.faults.warnings.retain(|warning| !warning.starts_with("The `freeze`"));
                    self.faults.warn(format!(
                        "The `freeze` was shortened to {}, to keep pins, deadlines or longest waits.",
                        document["freeze"]
                    ));
                }
            }
        };
        releases.warn(&mut self.faults);
        lineage.warnings = self.faults.warnings;
        request.warnings.splice(..0, lineage.warnings.iter().cloned());
        document["instance"] = as_given(draft, &request.task.shop);
        Ok(Replan { document, lineage, request })
    }

    /// The parent's algorithm may know nothing of work that has begun, or of changes.
    fn choose_algorithm(&mut self, document: &mut Value, shop: &Shop, objectives: &Value) {
        let inherited =
            document["algorithm"]["name"].as_str().and_then(Algorithm::named).filter(|_| !self.root.has("algorithm"));
        let Some((name, profile)) = inherited.map(|algorithm| (algorithm.name(), algorithm.profile())) else { return };
        let minds_changes = ["freeze", "change_cost"].iter().any(|&it| self.root.has(it) && self.root.value[it] != 0)
            || self.root.field("objectives").items().any(|objective| objective.value == "plan_changes");
        let lacks = |feature: &Feature| shop.has(*feature) && !profile.features.contains(feature);
        if Feature::ALL.iter().any(lacks) || (minds_changes && !profile.is_steerable) {
            self.faults.warn(format!("`{name}` cannot make this replan, so `auto` does."));
            remove(document, "algorithm");
            if document["objectives"].is_null() {
                document["objectives"] = objectives.clone();
            }
        }
    }
}

/// The changed shop, and the schedule with the numbers that it has there.
fn carried_over(shop: &Shop, mut schedule: Schedule, mut changed: Shop) -> (Shop, Schedule) {
    let new_units = (changed.machine_units().len() - shop.machine_units().len()) as u32;
    let seats = schedule.pieces.iter_mut().filter_map(|piece| piece.seat.as_mut()?.held.as_mut());
    seats.flatten().for_each(|holding| holding.unit += new_units);
    // An `end` that was expected stands for so much work, which new downtime puts off.
    for (index, operation) in shop.operations.iter().enumerate() {
        let Some(fixed) = operation.fixed.filter(|fixed| fixed.has_end && fixed.end > shop.now) else { continue };
        let (step, mode) = (changed.first_mode(index) as usize, &shop.modes_of(index)[0]);
        let end = changed.machines[mode.machine].run(fixed.start, mode.duration).1.max(fixed.end);
        changed.modes[step].duration = mode.duration;
        changed.operations[index].fixed.iter_mut().for_each(|fixed| fixed.end = end);
    }
    (changed, schedule)
}

/// The earlier plan, for the jobs that stay. Only the setups that have begun begin before `now`.
fn rows(shop: &Shop, earlier: &Schedule, played: &[Playback], leaves: &[bool], now: Time) -> Value {
    let time = |time: Time| super::json::number(shop.resolution.shown(time));
    let row = |piece: &crate::model::Piece| {
        let (mut row, own) = (row_of(shop, piece), &played[piece.operation]);
        if shop.has(Feature::Setups) && (own.piece.is_none() || own.is_reset) {
            let (start, end) = own.setup.unzip();
            let planned = piece.seat().setup.map(|span| span.0).filter(|&start| start >= now);
            row.insert("setup_start".into(), time(start.or(planned).unwrap_or(now)));
            end.map(|end| row.insert("setup_end".into(), time(end)));
        }
        Value::Object(row)
    };
    earlier.pieces.iter().filter(|piece| !leaves[shop.operations[piece.operation].job]).map(row).collect()
}

/// An instance that did not list its machines only does so now if it has something to say of them.
fn as_given(mut draft: Draft, shop: &Shop) -> Value {
    let mut is_used = vec![false; shop.machines.len()];
    shop.modes.iter().for_each(|mode| is_used[mode.machine] = true);
    let is_bare = |machine: &Value| machine.as_object().is_some_and(|fields| fields.len() == 1);
    let machines = draft::list(&mut draft.instance, "machines");
    if !draft.lists_machines && machines.iter().all(is_bare) && is_used.iter().all(|&is_used| is_used) {
        remove(&mut draft.instance, "machines");
    }
    draft.instance
}
