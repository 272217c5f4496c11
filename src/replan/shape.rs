//! The fields of a replan, of a report to a plan, of their events, and of a quote.

use serde_json::{Map, Value, json};

use crate::instance::{
    CAPACITY, EFFICIENCY, INSTANCE, JOB, LOT, MACHINE_CAPACITY, MOST_OPERATIONS, POSITIVE, QUANTITY, SHIFTS, SKILLS,
    WEIGHT, WORK,
};
use crate::json::schema::Kind::*;
use crate::json::schema::{Field, Shape, describe_fields, joined, optional, required};
use crate::model::named;
use crate::run::request::{ID, SETTINGS, SOLUTION};

named!(Progress { AsPlanned = "as_planned", Reported = "reported" });

named!(EventKind {
    Started = "started",
    Finished = "finished",
    Remaining = "remaining",
    Restart = "restart",
    Down = "down",
    Overtime = "overtime",
    Receipt = "receipt",
    AddJobs = "add_jobs",
    CancelJob = "cancel_job",
    ChangeJob = "change_job",
    Pin = "pin",
    Unpin = "unpin",
    Up = "up",
    ChangeMachine = "change_machine",
    ChangeResource = "change_resource",
    ChangeOperation = "change_operation",
});

const NOW: Field = optional("now", Time, "the moment from which to plan; default: that of the earlier plan");
const EVENTS: Field = optional(
    "events",
    List { of: &Custom("Event"), least: 0, most: 2 * MOST_OPERATIONS },
    "what has happened; of two that disagree, the later counts",
);
const PROGRESS: Field = optional(
    "progress",
    Choice(Progress::NAMES),
    "`as_planned` (default): the earlier plan has gone on under the events; `reported`: only what they say has begun",
);
pub const NOTE: Field =
    optional("note", Text { longest: 500 }, "what has happened, in your words; the new run shows it");
pub const BY: Field = optional("by", Text { longest: 200 }, "who reports it; the version or draft shows it");

const TEMPORARY_SETTINGS: Field = optional(
    "temporary_settings",
    Flag,
    "true: its settings hold for this run alone, and later replans go on with those from before; a `freeze` still \
     lasts",
);

const OF_REPLAN: &[Field] = &[NOW, EVENTS, PROGRESS, NOTE, SOLUTION, TEMPORARY_SETTINGS];
pub const REPLAN: Shape =
    Shape { name: "ReplanRequest", fields: &joined::<{ OF_REPLAN.len() + SETTINGS.len() }>(OF_REPLAN, SETTINGS) };

const OF_FACTS: &[Field] = &[
    optional("now", Time, "the moment from which to plan; never before the plan's, and by default its last booking"),
    EVENTS,
    PROGRESS,
    NOTE,
    BY,
    TEMPORARY_SETTINGS,
];
pub const FACTS: Shape =
    Shape { name: "FactsRequest", fields: &joined::<{ OF_FACTS.len() + SETTINGS.len() }>(OF_FACTS, SETTINGS) };

const OF_UPDATE: &[Field] = &[
    optional("instance", Object(&INSTANCE), "the fresh export; or give `instance_id`"),
    optional("instance_id", ID, "a stored instance that is the fresh export"),
    optional("draft", Flag, "true: it makes a draft, and nothing in force changes"),
    optional("now", Time, "the moment from which to plan, on the plan's clock; default: the export's"),
    EVENTS,
    PROGRESS,
    NOTE,
    BY,
    TEMPORARY_SETTINGS,
];
pub const UPDATE: Shape =
    Shape { name: "UpdateRequest", fields: &joined::<{ OF_UPDATE.len() + SETTINGS.len() }>(OF_UPDATE, SETTINGS) };

pub const QUOTE: Shape = Shape {
    name: "QuoteRequest",
    fields: &[
        optional("job", Object(&JOB), "the new job; or give `jobs`"),
        optional(
            "jobs",
            List { of: &Object(&JOB), least: 1, most: MOST_OPERATIONS },
            "the new job, and those that make its parts",
        ),
        NOW,
        SOLUTION,
    ],
};

impl EventKind {
    /// Whether it says what the shop floor sees for itself, so that an operator may report it.
    pub fn is_from_the_floor(self) -> bool {
        matches!(self, Self::Started | Self::Finished | Self::Remaining | Self::Down | Self::Up)
    }

    /// Whether it takes effect only after the past has been written.
    pub fn changes_master_data(self) -> bool {
        matches!(self, Self::ChangeMachine | Self::ChangeResource | Self::ChangeOperation)
    }

    /// Whether its values go into the instance as they are given.
    pub fn writes_values(self) -> bool {
        matches!(self, Self::AddJobs | Self::ChangeJob)
    }

    pub fn fields(self) -> Vec<Field> {
        let job = required("job", Name, "the job's id");
        let operation = [
            job,
            optional(
                "operation",
                Integer { least: 0, most: MOST_OPERATIONS as i128 },
                "the position in the job, from 0",
            ),
            optional("operation_id", Name, "names the operation; it counts before `operation`"),
            LOT,
            optional("route", Name, "the id of one of its job's `routes`; default: as planned"),
        ];
        let of_operation = |own: &[Field]| [&operation[..], own].concat();
        let owner = [
            optional("machine", Name, "a machine, or a group of machines; or give `resource`"),
            optional("resource", Name, "the person or tool"),
        ];
        let of_owner = |own: &[Field]| [&owner[..], own].concat();
        let own = match self {
            Self::Started | Self::Finished => of_operation(&[
                required("at", Time, "when that happened"),
                optional("machine", Name, "if it is not the planned one"),
            ]),
            Self::Remaining | Self::Restart => of_operation(&[
                optional("duration", Time, "the working time left at `now`"),
                optional("quantity", QUANTITY, "the pieces left at `now`"),
            ]),
            Self::Down | Self::Overtime => of_owner(&[
                required("start", Time, "from when"),
                required("end", Time, "until when"),
                optional("amount", CAPACITY, "how many of its units; default all"),
            ]),
            Self::Up => of_owner(&[required("at", Time, "the downtime that it is in ends then")]),
            Self::ChangeMachine => {
                vec![
                    required("machine", Name, "a machine, or a group of machines"),
                    SHIFTS,
                    MACHINE_CAPACITY,
                    EFFICIENCY,
                ]
            }
            Self::ChangeResource => vec![
                required("resource", Name, "the person or tool"),
                SHIFTS,
                optional("capacity", CAPACITY, "its number of units"),
                SKILLS,
            ],
            Self::ChangeOperation => of_operation(&[
                optional("machine", Name, "changes only the alternatives on this machine or group; default: all"),
                optional("duration", WORK, "its new working time, whatever the quantity"),
                optional("per_piece", Time, "its new working time for each piece"),
                optional("setup", Time, "its new setup time"),
            ]),
            Self::Receipt => vec![
                required("material", Name, "one of the `materials`"),
                required("at", Time, "from when it can be used"),
                required("quantity", QUANTITY, "how much comes"),
            ],
            Self::AddJobs => {
                vec![required("jobs", List { of: &Object(&JOB), least: 1, most: MOST_OPERATIONS }, "the new jobs")]
            }
            Self::CancelJob => vec![job],
            Self::ChangeJob => vec![
                job,
                optional("due", Time, "its new due date"),
                optional("deadline", Time, "its new deadline"),
                optional("release", Time, "its new release"),
                optional("weight", WEIGHT, "its new weight"),
                optional("quantity", POSITIVE, "its new number of pieces"),
            ],
            Self::Pin => of_operation(&[
                optional("start", Time, "default: as planned"),
                optional("machine", Name, "default: as planned"),
            ]),
            Self::Unpin => of_operation(&[]),
        };
        [vec![required("type", Choice(&Self::NAMES[self as usize..][..1]), "the kind of event")], own].concat()
    }
}

/// The JSON Schema of an event.
pub fn event_schema(schemas: &mut Map<String, Value>) -> Value {
    let mut kinds = Map::new();
    for event in EventKind::ALL {
        // Generated clients name their types after these, such as `AddJobsEvent`.
        let words = event.name().split('_').map(|word| word[..1].to_uppercase() + &word[1..]);
        let name = words.collect::<String>() + "Event";
        let schema = describe_fields(&event.fields(), schemas);
        kinds.insert(event.name().into(), format!("#/components/schemas/{name}").into());
        schemas.insert(name, schema);
    }
    let one_of: Value = kinds.values().map(|reference| json!({"$ref": reference})).collect();
    json!({"oneOf": one_of, "discriminator": {"propertyName": "type", "mapping": kinds}})
}
