//! The fields of an instance.

use crate::formats::schema::Kind::{self, *};
use crate::formats::schema::{Shape, optional, required};
use crate::model::{ShopKind, Unit};

pub const MOST_OPERATIONS: usize = 250_000;
pub const MOST_MODES: usize = 1_000_000;
pub const MOST_MACHINES: usize = 10_000;
pub const DAYS: &[&str] = &["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const DISTRIBUTIONS: &[&str] = &["normal", "uniform", "exponential", "lognormal", "triangular", "empirical"];

const WEIGHT: Kind = Number { least: 0.0, most: 1e6 };

const fn list(of: &'static Kind, least: usize, most: usize) -> Kind {
    List { of, least, most }
}

pub const INSTANCE: Shape = Shape {
    name: "Instance",
    fields: &[
        optional("name", Text { longest: 200 }, "what to call the instance"),
        optional("shop", Choice(ShopKind::NAMES), "`job` (default), `flow` or `open`"),
        optional("preemptive", Flag, "open shops only: whether operations may be split"),
        required("jobs", list(&Object(&JOB), 1, MOST_OPERATIONS), "the orders to schedule"),
        optional(
            "machines",
            list(&Object(&MACHINE), 0, MOST_MACHINES),
            "all machines; without it the operations name them",
        ),
        optional("uncertainty", Object(&UNCERTAINTY), "makes every fixed duration random around its value"),
        optional("now", Time, "no operation that is not fixed starts earlier"),
        optional("clock", Object(&CLOCK), "ties times to dates; allows RFC 3339 times, ISO 8601 durations and shifts"),
    ],
};

const JOB: Shape = Shape {
    name: "Job",
    fields: &[
        required("id", Name, "a name of its own"),
        required("operations", list(&Object(&OPERATION), 1, MOST_OPERATIONS), "the job's steps, in route order"),
        optional("release", Time, "its earliest start; default 0"),
        optional("due", Time, "when it should be complete"),
        optional(
            "weight",
            WEIGHT,
            "cost per unit of time late, and its weight in other weighted objectives; default 1",
        ),
        optional("earliness_weight", WEIGHT, "cost per unit of time early; default 1"),
        optional("family", Name, "the setup family of its operations"),
        optional("after", list(&Name, 0, MOST_OPERATIONS), "jobs that must be complete before it starts"),
    ],
};

const OPERATION: Shape = Shape {
    name: "Operation",
    fields: &[
        optional("id", Name, "echoed as `operation_id`"),
        optional("machine", Name, "where it is done"),
        optional("duration", TimeOr(&DISTRIBUTION), "its working time"),
        optional("alternatives", list(&Object(&ALTERNATIVE), 1, MOST_MACHINES), "in place of `machine` and `duration`"),
        optional("transfer", Time, "least elapsed time from the job's previous operation"),
        optional("family", Name, "its setup family, in place of the job's"),
        optional("fixed", Object(&FIXED), "done, running or pinned: it stays there"),
    ],
};

const ALTERNATIVE: Shape = Shape {
    name: "Alternative",
    fields: &[
        required("machine", Name, "a machine that can do the operation"),
        required("duration", TimeOr(&DISTRIBUTION), "the working time there"),
    ],
};

const DISTRIBUTION: Shape = Shape {
    name: "Distribution",
    fields: &[
        required("distribution", Choice(DISTRIBUTIONS), "the kind of distribution"),
        optional("mean", Time, "normal (of the parent, truncated at 0), exponential, lognormal"),
        optional("std_dev", Time, "normal (of the parent), lognormal"),
        optional("min", Time, "uniform, triangular"),
        optional("mode", Time, "triangular"),
        optional("max", Time, "uniform, triangular"),
        optional("samples", list(&Time, 1, 100_000), "empirical: observed durations, each as likely"),
    ],
};

const UNCERTAINTY: Shape = Shape {
    name: "Uncertainty",
    fields: &[
        required("distribution", Choice(DISTRIBUTIONS.split_at(5).0), "the kind of distribution"),
        optional(
            "cv",
            Number { least: 0.0, most: 10.0 },
            "standard deviation divided by mean; always 1 for exponential",
        ),
    ],
};

const FIXED: Shape = Shape {
    name: "Fixed",
    fields: &[
        required("start", Time, "when it starts or started"),
        optional("machine", Name, "which of its alternatives it runs on"),
        optional("end", Time, "when it ends or ended; overrides its duration"),
    ],
};

const MACHINE: Shape = Shape {
    name: "Machine",
    fields: &[
        required("id", Name, "a name of its own"),
        optional("setups", list(&Object(&SETUP), 0, 1_000_000), "the time to change from one family to another"),
        optional("default_setup", Time, "for changes of family that `setups` does not list"),
        optional("initial_family", Name, "the family that it is set up for at time 0"),
        optional("downtime", list(&Object(&DOWNTIME), 0, 100_000), "when it is closed; work pauses and resumes"),
        optional("shifts", list(&Object(&SHIFT), 0, 100), "when it is open each week, in the clock's zone"),
        optional("buffer", Integer { least: 0, most: 1_000_000 }, "flow shops: how many jobs can wait before it"),
        optional("breakdowns", Object(&BREAKDOWNS), "random failures; work resumes after repair"),
    ],
};

const SETUP: Shape = Shape {
    name: "Setup",
    fields: &[
        required("from", Name, "the family before"),
        required("to", Name, "the family after"),
        required("duration", Time, "the working time that the change takes"),
    ],
};

const DOWNTIME: Shape = Shape {
    name: "Downtime",
    fields: &[required("start", Time, "when the machine closes"), required("end", Time, "when it opens again")],
};

const SHIFT: Shape = Shape {
    name: "Shift",
    fields: &[
        required("days", list(&Choice(DAYS), 1, 7), "the days on which the shift begins"),
        required("from", Text { longest: 8 }, "its beginning, such as 08:00"),
        required("to", Text { longest: 8 }, "its end, such as 17:00; on the next day unless it is after `from`"),
    ],
};

const BREAKDOWNS: Shape = Shape {
    name: "Breakdowns",
    fields: &[
        required("mean_time_between", Time, "the mean processing time between failures, exponential"),
        required("mean_repair", Time, "the mean working time of a repair, exponential"),
    ],
};

const CLOCK: Shape = Shape {
    name: "Clock",
    fields: &[
        required("start", Text { longest: 64 }, "time 0, in RFC 3339"),
        required("unit", Choice(Unit::NAMES), "the unit of all numbers that are times"),
        optional(
            "time_zone",
            Text { longest: 64 },
            "an IANA name such as Europe/Berlin; default: the offset of `start`",
        ),
    ],
};
