//! The new instance while events change it.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use crate::formats::instance::{INSTANCE, read_shop};
use crate::formats::json::number;
use crate::formats::schema::conform_fields;
use crate::formats::{At, Faults};
use crate::model::{Resolution, Shop, Time};
use crate::schedule::Report;

/// A job's place in the draft, and an operation's in the job.
pub type Step = (usize, usize);

/// The work that an event says is left.
#[derive(Clone, Copy)]
pub enum Left {
    Duration(Time),
    Quantity(f64),
}

/// What the events say of an operation.
#[derive(Clone, Default)]
pub struct Told {
    /// Without its machine and its rest, which only the shop gives a meaning.
    pub report: Report,
    pub machine: Option<String>,
    pub remaining: Option<Left>,
    /// With which it is planned anew.
    pub restart_with: Option<Left>,
    /// Its new `fixed`, or null to unpin it.
    pub pin: Option<Value>,
}

pub struct Draft {
    /// It always lists its machines. Jobs are only ever added at its end, until the past is written.
    pub instance: Value,
    pub resolution: Resolution,
    pub lists_machines: bool,
    /// Places in its lists, by id.
    pub jobs: HashMap<String, usize>,
    pub machines: HashMap<String, usize>,
    /// By place, with their ids.
    pub cancelled: BTreeMap<usize, String>,
    pub told: BTreeMap<Step, Told>,
    /// By a job's id and a field, or none for the whole job: the pointer of the event that gave it.
    pub origins: HashMap<(String, Option<String>), String>,
    /// Whether an event did more than add jobs.
    pub has_news: bool,
}

/// A list that a field holds, or is to hold.
pub fn list<'a>(owner: &'a mut Value, field: &str) -> &'a mut Vec<Value> {
    if !owner[field].is_array() {
        owner[field] = json!([]);
    }
    owner[field].as_array_mut().expect("it was just made a list")
}

pub fn remove(owner: &mut Value, field: &str) -> Option<Value> {
    owner.as_object_mut()?.shift_remove(field)
}

pub fn id_of(value: &Value) -> String {
    At::root(&value["id"]).name().unwrap_or_default()
}

impl Draft {
    pub fn new(mut instance: Value, shop: &Shop) -> Self {
        let lists_machines = instance["machines"].is_array();
        if !lists_machines {
            instance["machines"] = shop.machines.iter().map(|machine| json!({"id": machine.id})).collect();
        }
        Self {
            instance,
            resolution: shop.resolution,
            lists_machines,
            jobs: shop.jobs.iter().map(|job| job.id.clone()).zip(0..).collect(),
            machines: shop.machines.iter().map(|machine| machine.id.clone()).zip(0..).collect(),
            cancelled: BTreeMap::new(),
            told: BTreeMap::new(),
            origins: HashMap::new(),
            has_news: false,
        }
    }

    pub fn time(&self, time: Time) -> Value {
        number(self.resolution.shown(time))
    }

    pub fn operation(&mut self, (job, position): Step) -> &mut Value {
        &mut self.instance["jobs"][job]["operations"][position]
    }

    /// Where the earlier instance did not list its machines, naming one creates it.
    pub fn meet_machine(&mut self, id: &str) {
        if !self.lists_machines && !self.machines.contains_key(id) {
            self.machines.insert(id.into(), self.machines.len());
            list(&mut self.instance, "machines").push(json!({"id": id}));
        }
    }

    /// The shop that it describes. Its faults go to the events that caused them.
    pub fn read(&self, resolution: Option<Resolution>, faults: &mut Faults) -> Option<(Shop, Vec<String>)> {
        let mut own = Faults::default();
        // The reader must know if the events have left it out of shape.
        if !faults.is_empty() {
            conform_fields(&At::root(&self.instance), INSTANCE.fields, &mut own);
        }
        let shop = read_shop(&At::root(&self.instance), resolution, &mut own);
        self.blame_events(&own, faults);
        shop.map(|shop| (shop, own.warnings))
    }

    pub fn blame_events(&self, own: &Faults, faults: &mut Faults) {
        for fault in &own.listed {
            let mut parts = fault.pointer.splitn(4, '/').skip(1);
            let job =
                parts.next().filter(|&list| list == "jobs").and(parts.next()).and_then(|it| it.parse::<usize>().ok());
            let (id, rest) = (job.map(|job| id_of(&self.instance["jobs"][job])).unwrap_or_default(), parts.next());
            let changed = self.origins.get(&(id.clone(), rest.map(Into::into))).cloned();
            let added = || Some(format!("{}/{}", self.origins.get(&(id, None))?, rest?));
            let pointer = changed.or_else(added).unwrap_or("/events".into());
            // The request's own shape has been checked, and so may have told it.
            if !faults.listed.iter().any(|told| told.pointer == pointer && pointer != "/events") {
                faults.add_at(pointer, &fault.detail);
            }
        }
    }
}
