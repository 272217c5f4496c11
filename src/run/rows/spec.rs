//! One row of a schedule, as clients write it.

use crate::instance::{AssignmentSpec, LOT, MOST_OPERATIONS, QUANTITY, ROUTE_ID, assignment, assignment_spec};
use crate::json::schema::{Kind, Shape, optional, required};
use crate::json::{Count, Metadata, Name, TimeValue, json_object};
use crate::model::{Schedule, ScheduledOperation, Shop};

pub const ROWS: Kind = Kind::List { of: &Kind::Object(&ROW), least: 0, most: 2 * MOST_OPERATIONS };

const ROW: Shape = Shape {
    name: "OperationIn",
    fields: &[
        required("job", Kind::Name, "the job's id"),
        optional(
            "operation",
            Kind::Integer { least: 0, most: MOST_OPERATIONS as i128 },
            "the position in the job, from 0",
        ),
        optional("operation_id", Kind::Name, "names the operation; it counts before `operation`"),
        LOT,
        ROUTE_ID,
        optional("quantity", QUANTITY, "accepted as a result gives it; derived anew"),
        optional(
            "supplied_by",
            Kind::List { of: &Kind::Object(&SUPPLY), least: 0, most: MOST_OPERATIONS },
            "accepted as a result gives it; derived anew",
        ),
        optional("machine", Kind::Name, "may be left out where the operation has one machine"),
        optional("start", Kind::Time, "when it starts"),
        optional("end", Kind::Time, "when it ends; default: after its duration"),
        optional("not_before", Kind::Time, "its hold"),
        optional("start_at", Kind::Time, "used when `start` is absent"),
        optional("end_at", Kind::Time, "used when `end` is absent"),
        optional("not_before_at", Kind::Time, "used when `not_before` is absent"),
        optional("setup", Kind::Time, "accepted as a result gives it; derived anew"),
        assignment::SETUP_START,
        assignment::SETUP_END,
        optional("setup_start_at", Kind::Time, "used when `setup_start` is absent"),
        optional("setup_end_at", Kind::Time, "used when `setup_end` is absent"),
        assignment::UNIT,
        assignment::BATCH,
        assignment::ALTERNATIVE,
        assignment::RESOURCES,
        assignment::METADATA,
    ],
};

const SUPPLY: Shape = Shape {
    name: "SupplyIn",
    fields: &[
        required("material", Kind::Name, "what the operation takes"),
        required("job", Kind::Name, "the job that makes it"),
        required("quantity", QUANTITY, "how much of it"),
    ],
};

json_object! {
    pub struct RowSpec {
        pub job: Name,
        pub operation: Option<Count>,
        pub operation_id: Option<Name>,
        pub lot: Option<Count>,
        pub route: Option<Name>,
        pub quantity: Option<f64>,
        pub supplied_by: Option<serde_json::Value>,
        pub machine: Option<Name>,
        pub start: Option<TimeValue>,
        pub end: Option<TimeValue>,
        pub setup: Option<TimeValue>,
        pub not_before: Option<TimeValue>,
        pub start_at: Option<TimeValue>,
        pub end_at: Option<TimeValue>,
        pub not_before_at: Option<TimeValue>,
        pub setup_start_at: Option<TimeValue>,
        pub setup_end_at: Option<TimeValue>,
        pub assignment: AssignmentSpec as inline,
        pub metadata: Option<Metadata>,
    }
}

impl RowSpec {
    pub fn all_of(shop: &Shop, schedule: &Schedule) -> Vec<Self> {
        schedule.operations.iter().map(|scheduled| Self::of(shop, scheduled)).collect()
    }

    pub fn of(shop: &Shop, scheduled: &ScheduledOperation) -> Self {
        let time = |time| TimeValue::of(time, shop.resolution);
        Self {
            job: shop.job_of(scheduled.operation).id.as_str().into(),
            operation: Some(Count(shop.position(scheduled.operation) as f64)),
            lot: shop.lot_number(scheduled.operation).map(|lot| Count(lot as f64)),
            route: shop.route_id(scheduled.operation).map(Name::from),
            machine: Some(shop.machines[scheduled.machine].id.as_str().into()),
            start: Some(time(scheduled.start)),
            end: Some(time(scheduled.end)),
            not_before: (scheduled.not_before > 0).then(|| time(scheduled.not_before)),
            assignment: assignment_spec(shop, scheduled.assignment()),
            ..Self::default()
        }
    }
}
