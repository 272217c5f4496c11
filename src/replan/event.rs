//! What the floor and the office report, in types. `shape` says what each field means.

use crate::instance::{Capacity, JobSpec, PeriodSpec, ReceiptSpec, ShiftSpec, WorkSpec};
use crate::json::schema::{Kind, conform, conform_fields};
use crate::json::{At, Count, Faults, Name, TimeValue, Typed, json_object};

use super::shape::EventKind;

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Started(TimeReport),
    Finished(TimeReport),
    Remaining(WorkReport),
    Restart(WorkReport),
    Down(HoursChange),
    Overtime(HoursChange),
    Receipt(Delivery),
    AddJobs(NewJobs),
    CancelJob(JobTarget),
    ChangeJob(JobChange),
    Pin(PinRequest),
    Unpin(OperationTarget),
    Up(Repair),
    ChangeMachine(MachineChange),
    ChangeResource(ResourceChange),
    ChangeOperation(OperationChange),
}

impl Event {
    /// Checks the shape of an event, which depends on its `type`. Returns that type if it is known.
    pub fn check_shape(at: &At, faults: &mut Faults) -> Option<EventKind> {
        let kind = at.text("type").and_then(EventKind::named);
        match kind {
            Some(kind) => conform_fields(at, &kind.fields(), faults),
            None => conform(&at.field("type"), Kind::Choice(EventKind::NAMES), faults),
        }
        kind
    }

    pub fn from_json(kind: EventKind, value: &serde_json::Value) -> Option<Self> {
        Some(match kind {
            EventKind::Started => Self::Started(Typed::from_json(value)?),
            EventKind::Finished => Self::Finished(Typed::from_json(value)?),
            EventKind::Remaining => Self::Remaining(Typed::from_json(value)?),
            EventKind::Restart => Self::Restart(Typed::from_json(value)?),
            EventKind::Down => Self::Down(Typed::from_json(value)?),
            EventKind::Overtime => Self::Overtime(Typed::from_json(value)?),
            EventKind::Receipt => Self::Receipt(Typed::from_json(value)?),
            EventKind::AddJobs => Self::AddJobs(Typed::from_json(value)?),
            EventKind::CancelJob => Self::CancelJob(Typed::from_json(value)?),
            EventKind::ChangeJob => Self::ChangeJob(Typed::from_json(value)?),
            EventKind::Pin => Self::Pin(Typed::from_json(value)?),
            EventKind::Unpin => Self::Unpin(Typed::from_json(value)?),
            EventKind::Up => Self::Up(Typed::from_json(value)?),
            EventKind::ChangeMachine => Self::ChangeMachine(Typed::from_json(value)?),
            EventKind::ChangeResource => Self::ChangeResource(Typed::from_json(value)?),
            EventKind::ChangeOperation => Self::ChangeOperation(Typed::from_json(value)?),
        })
    }
}

json_object! {
    pub struct JobTarget {
        pub job: Option<Name>,
    }
}

json_object! {
    pub struct OperationTarget {
        pub job: Option<Name>,
        pub operation: Option<Count>,
        pub operation_id: Option<Name>,
        pub lot: Option<Count>,
        pub route: Option<Name>,
    }
}

json_object! {
    /// An operation's start or end.
    pub struct TimeReport {
        pub target: OperationTarget as inline,
        pub at: Option<TimeValue>,
        pub machine: Option<Name>,
    }
}

json_object! {
    /// The work that an operation has left, as a time or as a number of pieces.
    pub struct WorkReport {
        pub target: OperationTarget as inline,
        pub duration: Option<TimeValue>,
        pub quantity: Option<f64>,
    }
}

json_object! {
    /// Whose hours an event is about.
    pub struct OwnerTarget {
        /// A machine, or a group of machines.
        pub machine: Option<Name>,
        pub resource: Option<Name>,
    }
}

json_object! {
    pub struct HoursChange {
        pub owner: OwnerTarget as inline,
        pub period: PeriodSpec as inline,
    }
}

json_object! {
    /// The end of a downtime.
    pub struct Repair {
        pub owner: OwnerTarget as inline,
        pub at: Option<TimeValue>,
    }
}

json_object! {
    pub struct MachineChange {
        pub machine: Option<Name>,
        pub shifts: Option<Vec<ShiftSpec>>,
        pub capacity: Option<Capacity>,
        pub efficiency: Option<f64>,
    }
}

json_object! {
    pub struct ResourceChange {
        pub resource: Option<Name>,
        pub shifts: Option<Vec<ShiftSpec>>,
        pub capacity: Option<Capacity>,
        pub skills: Option<Vec<Name>>,
    }
}

json_object! {
    pub struct OperationChange {
        pub target: OperationTarget as inline,
        pub machine: Option<Name>,
        pub duration: Option<WorkSpec>,
        pub per_piece: Option<TimeValue>,
        pub setup: Option<TimeValue>,
    }
}

json_object! {
    pub struct Delivery {
        pub material: Option<Name>,
        pub receipt: ReceiptSpec as inline,
    }
}

json_object! {
    pub struct NewJobs {
        pub jobs: Vec<JobSpec>,
    }
}

json_object! {
    pub struct JobChange {
        pub job: Option<Name>,
        pub due: Option<TimeValue>,
        pub deadline: Option<TimeValue>,
        pub release: Option<TimeValue>,
        pub weight: Option<f64>,
        pub quantity: Option<f64>,
    }
}

json_object! {
    pub struct PinRequest {
        pub target: OperationTarget as inline,
        pub start: Option<TimeValue>,
        pub machine: Option<Name>,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::json::schema::full_object;

    #[test]
    fn no_field_of_an_event_is_lost_in_its_type() {
        for &kind in EventKind::ALL {
            let mut document = full_object(&kind.fields());
            let written = match Event::from_json(kind, &document).unwrap() {
                Event::Started(event) | Event::Finished(event) => event.into_json(),
                Event::Remaining(event) | Event::Restart(event) => event.into_json(),
                Event::Down(event) | Event::Overtime(event) => event.into_json(),
                Event::Receipt(event) => event.into_json(),
                Event::AddJobs(event) => event.into_json(),
                Event::CancelJob(event) => event.into_json(),
                Event::ChangeJob(event) => event.into_json(),
                Event::Pin(event) => event.into_json(),
                Event::Unpin(event) => event.into_json(),
                Event::Up(event) => event.into_json(),
                Event::ChangeMachine(event) => event.into_json(),
                Event::ChangeResource(event) => event.into_json(),
                Event::ChangeOperation(event) => event.into_json(),
            };
            document.as_object_mut().unwrap().remove("type");
            assert_eq!(written, document, "{kind:?}");
        }
    }
}
