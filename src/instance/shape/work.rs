//! The fields of jobs and operations.

use super::plant::NEEDS;
use super::{COUNT, MOST_MACHINES, MOST_OPERATIONS, MOST_UNITS, POSITIVE, QUANTITY, list};
use crate::instance::DistributionKind;
use crate::json::schema::Kind::{self, *};
use crate::json::schema::{Field, Shape, optional, required};
use crate::model::During;

pub const WEIGHT: Kind = Number { least: 0.0, most: 1e6 };

pub const JOB: Shape = Shape {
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
        optional("deadline", Time, "a completion that must be met"),
        optional("quantity", POSITIVE, "its number of pieces; default 1"),
        optional("metadata", Metadata, "your own text and numbers, echoed in results and exports"),
    ],
};

const OPERATION: Shape = Shape {
    name: "Operation",
    fields: &[
        optional("id", Name, "echoed as `operation_id`"),
        optional("machine", Name, "where it is done: a machine, or a group for any machine in it"),
        optional("duration", TimeOr(&DISTRIBUTION), "its working time, beside any `per_piece`"),
        optional("alternatives", list(&Object(&ALTERNATIVE), 1, MOST_MACHINES), "in place of `machine` and `duration`"),
        optional("transfer", Time, "least elapsed time from what it follows"),
        optional("family", Name, "its setup family, in place of the job's"),
        optional("fixed", Object(&FIXED), "done, running or pinned: it stays there"),
        optional("per_piece", Time, "working time for each of the job's `quantity`"),
        optional("quantity", POSITIVE, "its own number of pieces for `per_piece`, in place of the job's"),
        optional("setup", Time, "setup time whatever ran before, on top of any change of family"),
        optional("cost", QUANTITY, "what it costs, beside its machine's `cost_rate`"),
        optional("needs", NEEDS, "the people and tools that it holds"),
        optional("release", Time, "its own earliest start"),
        optional(
            "follows",
            list(&Name, 0, 1000),
            "earlier operations of its job, by position or `id`, in place of the previous one",
        ),
        optional(
            "transfer_batch",
            POSITIVE,
            "pieces come to it in lots of this size, so that it overlaps what it follows",
        ),
        optional("max_wait", Time, "most elapsed time from the end of what it follows to its start"),
        optional("interruptible", Flag, "false: its work must fit in one open period; default: as its machine says"),
        optional("size", POSITIVE, "the room that it takes in a batch; default 1"),
        optional("consumes", list(&Object(&CONSUMPTION), 0, 1000), "the materials that it takes at its start"),
        optional("metadata", Metadata, "your own text and numbers, echoed in results and exports"),
    ],
};

const ALTERNATIVE: Shape = Shape {
    name: "Alternative",
    fields: &[
        required("machine", Name, "a machine that can do the operation, or a group of them"),
        optional("duration", TimeOr(&DISTRIBUTION), "the working time there, beside any `per_piece`"),
        optional("per_piece", Time, "in place of the operation's"),
        optional("setup", Time, "in place of the operation's"),
        optional("cost", QUANTITY, "in place of the operation's"),
        optional("needs", NEEDS, "on top of the operation's and the machine's"),
    ],
};

const DISTRIBUTION: Shape = Shape {
    name: "Distribution",
    fields: &[
        required("distribution", Choice(DistributionKind::NAMES), "the kind of distribution"),
        optional("mean", Time, "normal (of the parent, truncated at 0), exponential, lognormal"),
        optional("std_dev", Time, "normal (of the parent), lognormal"),
        optional("min", Time, "uniform, triangular"),
        optional("mode", Time, "triangular"),
        optional("max", Time, "uniform, triangular"),
        optional("samples", list(&Time, 1, 100_000), "empirical: observed durations, each as likely"),
    ],
};

const FIXED: Shape = Shape {
    name: "Fixed",
    fields: &[
        required("start", Time, "when it starts or started"),
        optional("machine", Name, "which of its alternatives it runs on; once it has begun, any machine"),
        optional("end", Time, "when it ends or ended; overrides its duration"),
        optional("running", Flag, "true: it has not ended at `now`, however long it was meant to take"),
        optional("remaining", TimeOr(&DISTRIBUTION), "the working time that running work has left at `now`"),
        assignment::UNIT,
        assignment::BATCH,
        assignment::ALTERNATIVE,
        assignment::RESOURCES,
        assignment::SETUP_START,
        assignment::SETUP_END,
        assignment::METADATA,
    ],
};

const CONSUMPTION: Shape = Shape {
    name: "Consumption",
    fields: &[required("material", Name, "one of the `materials`"), required("quantity", QUANTITY, "how much of it")],
};

/// What a result's row says of its units, batch and setup. Fixed work, evaluations and warm starts take the same
/// fields.
pub mod assignment {
    use super::*;

    pub const UNIT: Field = optional("unit", COUNT, "which of its machine's units, from 0");
    pub const BATCH: Field =
        optional("batch", Integer { least: 0, most: u32::MAX as i128 }, "a number that the members of a batch share");
    pub const ALTERNATIVE: Field = optional(
        "alternative",
        Integer { least: 0, most: MOST_MACHINES as i128 },
        "its position in `alternatives`, from 0",
    );
    pub const RESOURCES: Field = optional("resources", list(&Object(&HELD), 0, MOST_UNITS), "one entry per unit held");
    pub const SETUP_START: Field = optional("setup_start", Time, "when a setup that holds someone begins");
    pub const SETUP_END: Field = optional("setup_end", Time, "when that setup ends");
    pub const METADATA: Field = optional("metadata", Metadata, "accepted as a result gives it; the instance's counts");

    const HELD: Shape = Shape {
        name: "HeldIn",
        fields: &[
            required("id", Name, "the resource"),
            optional("unit", COUNT, "which of its units, from 0; may be left out where it has one"),
            optional("during", Choice(During::NAMES), "`setup`, `work` or `both` (default)"),
        ],
    };
}
