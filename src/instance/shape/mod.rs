//! The fields of an instance, for validation and for OpenAPI. `work` has those of jobs, and `plant` those of all else.

mod plant;
mod work;

pub use self::plant::{CAPACITY, EFFICIENCY, MACHINE_CAPACITY, SHIFTS, SKILLS};
use self::plant::{MACHINE, MATERIAL, RESOURCE};
pub use self::work::{JOB, LOT, ROUTE_ID, WEIGHT, WORK, assignment};
use super::DistributionKind;
use crate::json::schema::Kind::{self, *};
use crate::json::schema::{Shape, optional, required};
use crate::model::{ShopKind, TimeUnit};

pub const MOST_OPERATIONS: usize = 250_000;
/// The most lots of one job.
pub const MOST_LOTS: usize = 10_000;
pub const MOST_ROUTES: usize = 100;
pub const MOST_MODES: usize = 1_000_000;
pub const MOST_MACHINES: usize = 10_000;
/// The most units of all machines and resources together.
pub const MOST_UNITS: usize = 100_000;
pub const MOST_SHIFTS: usize = 100;
pub const MOST_NEEDS: usize = 100;

pub const LEAST_QUANTITY: f64 = 1e-6;
pub const MOST_QUANTITY: f64 = 1e12;
pub const QUANTITY: Kind = Number { least: 0.0, most: MOST_QUANTITY };
pub const POSITIVE: Kind = Number { least: LEAST_QUANTITY, most: MOST_QUANTITY };
const COUNT: Kind = Integer { least: 0, most: MOST_UNITS as i128 };

const fn list(of: &'static Kind, least: usize, most: usize) -> Kind {
    List { of, least, most }
}

pub const INSTANCE: Shape = Shape {
    name: "Instance",
    fields: &[
        optional("name", Text { longest: 200 }, "what to call the instance"),
        optional("shop", Choice(ShopKind::NAMES), "`job` (default), `flow` or `open`"),
        optional("preemptive", Flag, "open shops only: whether operations may be split"),
        optional("overtaken", Flag, "flow shops only: the work that has begun does not bind the order of the jobs"),
        required("jobs", list(&Object(&JOB), 1, MOST_OPERATIONS), "the orders to schedule"),
        optional(
            "machines",
            list(&Object(&MACHINE), 0, MOST_MACHINES),
            "all machines; without it the operations name them",
        ),
        optional("resources", list(&Object(&RESOURCE), 0, MOST_MACHINES), "the people and tools that operations need"),
        optional("materials", list(&Object(&MATERIAL), 0, MOST_UNITS), "what operations take and make"),
        optional(
            "holidays",
            list(&Text { longest: 10 }, 0, 10_000),
            "dates, such as 2027-05-01, on which no shift begins",
        ),
        optional("uncertainty", Object(&UNCERTAINTY), "makes every fixed duration random around its value"),
        optional("now", Time, "no operation that is not fixed starts earlier"),
        optional("clock", Object(&CLOCK), "ties times to dates; allows RFC 3339 times, ISO 8601 durations and shifts"),
    ],
};

const UNCERTAINTY: Shape = Shape {
    name: "Uncertainty",
    fields: &[
        required(
            "distribution",
            Choice(DistributionKind::NAMES.split_at(DistributionKind::Empirical as usize).0),
            "the kind of distribution",
        ),
        optional(
            "cv",
            Number { least: 0.0, most: 10.0 },
            "standard deviation divided by mean; always 1 for exponential",
        ),
    ],
};

const CLOCK: Shape = Shape {
    name: "Clock",
    fields: &[
        required("start", Text { longest: 64 }, "time 0, in RFC 3339"),
        required("unit", Choice(TimeUnit::NAMES), "the unit of all numbers that are times"),
        optional(
            "time_zone",
            Text { longest: 64 },
            "an IANA name such as Europe/Berlin; default: the offset of `start`",
        ),
    ],
};
