//! Reads events into the draft, one after the other.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::draft::{Draft, Left, Step, Told, id_of, list};
use super::shape::Event;
use crate::formats::fault::{shortened, suggestion};
use crate::formats::instance::Times;
use crate::formats::schema::{Kind, conform, conform_fields};
use crate::formats::{At, Faults, Tally};
use crate::model::{Piece, Schedule, Shop, Time, first_pieces};
use crate::schedule::Report;

pub struct Events<'a> {
    draft: &'a mut Draft,
    shop: &'a Shop,
    /// Per operation of the earlier plan, its first piece.
    planned: Vec<Option<&'a Piece>>,
    times: Times,
    now: Time,
    departed: HashSet<&'a str>,
    /// The jobs that some `after` names.
    awaited: HashSet<String>,
    too_late: Tally,
    faults: &'a mut Faults,
}

impl<'a> Events<'a> {
    pub fn new(
        draft: &'a mut Draft,
        shop: &'a Shop,
        earlier: &'a Schedule,
        departed: &'a [String],
        now: Time,
        faults: &'a mut Faults,
    ) -> Self {
        let planned = first_pieces(shop, &earlier.pieces);
        let departed = departed.iter().map(String::as_str).collect();
        let awaited = draft.instance["jobs"].as_array().into_iter().flatten().flat_map(prerequisites).collect();
        Self {
            draft,
            shop,
            planned,
            times: Times::of_shop(shop),
            now,
            departed,
            awaited,
            too_late: Tally::default(),
            faults,
        }
    }

    pub fn read_all(mut self, events: &At) {
        events.items().filter(|at| at.value.is_object()).for_each(|at| _ = self.read(&at));
        let remedy = "If work is left, add the job again.";
        self.too_late.warn(self.faults, "Events had no effect, as their jobs have left the shop", remedy);
    }

    fn read(&mut self, at: &At) -> Option<()> {
        let Some(event) = at.text("type").and_then(Event::named) else {
            conform(&at.field("type"), Kind::Choice(Event::NAMES), self.faults);
            return None;
        };
        conform_fields(at, &event.fields(), self.faults);
        self.draft.has_news |= event != Event::AddJobs;
        match event {
            Event::Started | Event::Finished => self.read_booking(at, event),
            Event::Remaining | Event::Restart => self.read_rest(at, event),
            Event::Down => self.read_hours(at, "downtime"),
            Event::Overtime => self.read_hours(at, "overtime"),
            Event::Receipt => self.read_receipt(at),
            Event::AddJobs => {
                at.field("jobs").items().for_each(|job| self.add_job(&job));
                Some(())
            }
            Event::CancelJob => self.cancel(at),
            Event::ChangeJob => self.change(at),
            Event::Pin => self.read_pin(at),
            Event::Unpin => self.step(at).map(|step| self.told(step).pin = Some(Value::Null)),
        }
    }

    fn told(&mut self, step: Step) -> &mut Told {
        self.draft.told.entry(step).or_default()
    }

    fn unknown<'n>(&mut self, at: &At, what: &str, id: &str, known: impl Iterator<Item = &'n str>) {
        let hint = suggestion(id, known.filter(|_| self.faults.count < 100));
        self.faults.add(at, format!("There is no {what} {:?}. Give one of the instance's.{hint}", shortened(id)));
    }

    fn job(&mut self, event: &At) -> Option<usize> {
        let (at, shop) = (event.field("job"), self.shop);
        let (id, job) = at.name().map(|id| (id.clone(), self.draft.jobs.get(&id).copied()))?;
        if job.is_none() && (self.departed.contains(id.as_str()) || self.draft.cancelled.values().any(|it| *it == id)) {
            self.too_late.note(|| format!("{} for job {id:?}", event.pointer()));
        } else if job.is_none() {
            self.unknown(&at, "job", &id, shop.jobs.iter().map(|job| job.id.as_str()));
        }
        job
    }

    fn step(&mut self, event: &At) -> Option<Step> {
        let (name, position) = (event.field("operation_id").name(), event.count("operation").map(|it| it as usize));
        if !event.has("operation") && !event.has("operation_id") {
            let detail = "`operation` is missing. Give its position in the job, from 0, or its `operation_id`.";
            self.faults.add(&event.field("operation"), detail);
        }
        let job = self.job(event).filter(|_| name.is_some() || position.is_some())?;
        let (id, route) =
            (id_of(&self.draft.instance["jobs"][job]), self.draft.instance["jobs"][job]["operations"].as_array()?);
        let by_id = name.as_ref().and_then(|name| route.iter().position(|operation| id_of(operation) == *name));
        let by_position = position.filter(|&at| at < route.len() && (name.is_none() || route[at]["id"].is_null()));
        let (field, detail) = match (by_id.or(by_position), name) {
            (Some(position), _) => return Some((job, position)),
            (None, Some(name)) => {
                ("operation_id", format!("has no operation {:?}. Give one of its ids", shortened(&name)))
            }
            (None, None) => ("operation", format!("has {} operations. Positions count from 0", route.len())),
        };
        self.faults.add(&event.field(field), format!("Job {id:?} {detail}."));
        None
    }

    fn machine(&mut self, at: &At) -> Option<(String, usize)> {
        let (id, shop) = (at.name()?, self.shop);
        let place = self.draft.machines.get(&id).copied();
        if place.is_none() {
            self.unknown(at, "machine", &id, shop.machines.iter().map(|machine| machine.id.as_str()));
        }
        Some((id, place?))
    }

    fn read_booking(&mut self, at: &At, event: Event) -> Option<()> {
        at.field("machine").name().inspect(|id| self.draft.meet_machine(id));
        let (step, machine) = (self.step(at), self.machine(&at.field("machine")));
        let time = self.times.point(&at.field("at"), self.faults)?;
        if time > self.now {
            let remedy = if event == Event::Started { "a `pin`" } else { "what is `remaining`" };
            self.faults.add(&at.field("at"), format!("`at` is after `now`. Move `now`, or give {remedy}."));
            return None;
        }
        let told = self.told(step?);
        told.machine = machine.map(|machine| machine.0).or(told.machine.take());
        match event {
            Event::Started => told.report.start = Some(time),
            _ => (told.report.end, told.remaining) = (Some(time), None),
        }
        Some(())
    }

    fn read_rest(&mut self, at: &At, event: Event) -> Option<()> {
        let (step, duration) = (self.step(at), self.times.span(&at.field("duration"), self.faults));
        let left = duration.map(Left::Duration).or(at.number("quantity").map(Left::Quantity));
        let (field, fault) = match (at.has("duration"), at.has("quantity")) {
            (true, true) => ("quantity", "`quantity` cannot stand beside `duration`. Give one of the two."),
            (false, false) if event == Event::Remaining => {
                ("duration", "Nothing says what is left. Add a `duration` or a `quantity`.")
            }
            (by_time, _) if event == Event::Restart && (duration == Some(0) || at.number("quantity") == Some(0.0)) => (
                if by_time { "duration" } else { "quantity" },
                "With nothing left it cannot start again. Report it as `finished`.",
            ),
            _ => {
                let told = self.told(step?);
                if event == Event::Remaining {
                    (told.remaining, told.report.end) = (left, None);
                } else {
                    *told = Told {
                        report: Report { is_afresh: true, ..Report::default() },
                        restart_with: left,
                        ..Told::default()
                    };
                }
                return Some(());
            }
        };
        self.faults.add(&at.field(field), fault);
        None
    }

    /// The place of what `at` names in one of the instance's lists.
    fn listed(&mut self, at: &At, list: &str, what: &str) -> Option<usize> {
        let (id, all) = (at.name()?, self.draft.instance[list].as_array().map_or(&[][..], Vec::as_slice));
        let place = all.iter().position(|entry| id_of(entry) == id);
        if place.is_none() {
            let known: Vec<String> = all.iter().take(500).map(id_of).collect();
            self.unknown(at, what, &id, known.iter().map(String::as_str));
        }
        place
    }

    fn read_hours(&mut self, at: &At, kind: &str) -> Option<()> {
        let [start, end] = ["start", "end"].map(|name| self.times.any_point(&at.field(name), self.faults));
        if at.has("machine") == at.has("resource") {
            self.faults.add(&at.field("machine"), "It needs either a `machine` or a `resource`. Give one of the two.");
        }
        let machine = self.machine(&at.field("machine")).map(|machine| ("machines", machine.1));
        let resource = self.listed(&at.field("resource"), "resources", "resource").map(|place| ("resources", place));
        if end? < start? {
            self.faults
                .add(&at.field("end"), format!("The {kind} ends before it starts. Swap or correct `start` and `end`."));
            return None;
        }
        let ((owners, place), span) =
            (machine.or(resource)?, json!({"start": self.draft.time(start?), "end": self.draft.time(end?)}));
        let spans = list(&mut self.draft.instance[owners][place], kind);
        spans.extend((!spans.contains(&span)).then_some(span));
        Some(())
    }

    fn read_receipt(&mut self, at: &At) -> Option<()> {
        let (time, place) = (
            self.times.any_point(&at.field("at"), self.faults),
            self.listed(&at.field("material"), "materials", "material"),
        );
        let receipt = json!({"at": self.draft.time(time?), "quantity": at.number("quantity").filter(|it| (0.0..=1e12).contains(it))?});
        list(&mut self.draft.instance["materials"][place?], "receipts").push(receipt);
        Some(())
    }

    pub fn add_job(&mut self, at: &At) {
        let Some(id) = at.field("id").name().filter(|_| at.value["operations"].is_array()) else { return };
        if self.draft.jobs.contains_key(&id) {
            let detail = format!("Job {id:?} is in the shop already. Give another id, or change or cancel that job.");
            return self.faults.add_at(at.field("id").pointer(), detail);
        }
        for operation in at.field("operations").items() {
            for way in operation.field("alternatives").items().chain([operation]).chain(operation.get("fixed")) {
                way.field("machine").name().inspect(|id| self.draft.meet_machine(id));
            }
        }
        let mut job = at.value.clone();
        if let Some(after) = job["after"].as_array().cloned() {
            let is_done = |id: String| !self.draft.jobs.contains_key(&id) && self.departed.contains(id.as_str());
            job["after"] = after.into_iter().filter(|other| !At::root(other).name().is_some_and(is_done)).collect();
        }
        self.awaited.extend(prerequisites(&job));
        let jobs = list(&mut self.draft.instance, "jobs");
        self.draft.jobs.insert(id.clone(), jobs.len());
        self.draft.origins.insert((id, None), at.pointer());
        jobs.push(job);
    }

    /// It stays until the past is written, under an id that leaves its own free.
    fn cancel(&mut self, at: &At) -> Option<()> {
        let job = self.job(at)?;
        let id = id_of(&self.draft.instance["jobs"][job]);
        self.draft.jobs.remove(&id);
        self.draft.instance["jobs"][job]["id"] = format!("{}\u{1}{job}", shortened(&id)).into();
        let is_awaited = self.awaited.contains(&id);
        for other in
            list(&mut self.draft.instance, "jobs").iter_mut().filter(|other| is_awaited && other["after"].is_array())
        {
            let (name, after) = (id_of(other), list(other, "after"));
            if after.extract_if(.., |entry| At::root(entry).name().as_ref() == Some(&id)).count() > 0 {
                self.faults.warn(format!("Job {name:?} no longer waits for job {id:?}, which was cancelled."));
            }
        }
        self.draft.cancelled.insert(job, id);
        Some(())
    }

    fn change(&mut self, at: &At) -> Option<()> {
        const FIELDS: [&str; 5] = ["due", "deadline", "release", "weight", "quantity"];
        if !FIELDS.iter().any(|field| at.has(field)) {
            self.faults.add(at, format!("It changes nothing. Add one of `{}`.", FIELDS.join("`, `")));
        }
        let job = self.job(at)?;
        let job = &mut self.draft.instance["jobs"][job];
        for field in FIELDS.into_iter().filter(|field| at.has(field)) {
            job[field] = at.value[field].clone();
            self.draft.origins.insert((id_of(job), Some(field.into())), at.field(field).pointer());
        }
        let is_sized = |operation: &Value| !operation["consumes"].is_null() || !operation["size"].is_null();
        if at.has("quantity") && job["operations"].as_array()?.iter().any(is_sized) {
            let id = id_of(job);
            self.faults
                .warn(format!("Job {id:?} has a new `quantity`, but its `consumes` and `size` stay as they were."));
        }
        Some(())
    }

    fn read_pin(&mut self, at: &At) -> Option<()> {
        let (step, start) = (self.step(at), self.times.point(&at.field("start"), self.faults));
        let (machine, (job, position)) = (self.machine(&at.field("machine")).map(|machine| machine.0), step?);
        let planned = self.shop.jobs.get(job).and_then(|job| self.planned[job.operations.start + position]);
        let planned_machine = planned.map(|piece| self.shop.machines[piece.machine].id.clone());
        let own = self.machines_of((job, position));
        let only = own.first().filter(|first| own.iter().all(|other| other == *first)).cloned();
        let (field, fault) =
            match (start.or(planned.map(|piece| piece.start)), machine.or(planned_machine.clone()).or(only)) {
                (None, _) if at.has("start") => return None,
                (None, _) => {
                    ("start", "`start` is missing, and the earlier plan does not have the operation. Add it.".into())
                }
                (_, None) => ("machine", "`machine` is missing. Say which of its alternatives it is pinned to.".into()),
                (_, Some(machine)) if at.has("machine") && !own.contains(&machine) => (
                    "machine",
                    format!("Machine {machine:?} cannot do it. Give one of {:?}.", &own[..own.len().min(10)]),
                ),
                (Some(start), Some(machine)) => {
                    let mut pin = json!({"start": self.draft.time(start), "machine": machine});
                    if let Some(alternative) =
                        planned.filter(|_| planned_machine == Some(machine)).and_then(|it| it.seat().alternative)
                    {
                        pin["alternative"] = alternative.into();
                    }
                    self.told((job, position)).pin = Some(pin);
                    return Some(());
                }
            };
        self.faults.add(&at.field(field), fault);
        None
    }

    /// Those that can do an operation, whatever it is fixed to.
    fn machines_of(&self, (job, position): Step) -> Vec<String> {
        let (operation, machines) = (
            At::root(&self.draft.instance["jobs"][job]["operations"][position]),
            At::root(&self.draft.instance["machines"]),
        );
        let alternatives = operation.field("alternatives");
        let named: Vec<String> =
            alternatives.items().chain([operation]).filter_map(|way| way.field("machine").name()).collect();
        let is_named = |at: At| at.name().is_some_and(|name| named.contains(&name));
        let able = machines.items().filter(|it| is_named(it.field("id")) || it.field("groups").items().any(is_named));
        able.map(|machine| id_of(machine.value)).collect()
    }
}

fn prerequisites(job: &Value) -> Vec<String> {
    At::root(&job["after"]).items().filter_map(|entry| entry.name()).collect()
}
