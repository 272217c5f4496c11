//! The fields of jobs and operations.

use super::plant::NEEDS;
use super::{COUNT, MOST_LOTS, MOST_MACHINES, MOST_OPERATIONS, MOST_ROUTES, MOST_UNITS, POSITIVE, QUANTITY, list};
use crate::instance::DistributionKind;
use crate::json::schema::Kind::{self, *};
use crate::json::schema::{Field, Shape, optional, required};
use crate::model::During;

/// A working time, which is either certain or random.
pub const WORK: Kind = TimeOr(&DISTRIBUTION);
pub const WEIGHT: Kind = Number { least: 0.0, most: 1e6 };

const OPERATIONS: Kind = list(&Object(&OPERATION), 1, MOST_OPERATIONS);
const FLOWS: Kind = list(&Object(&FLOW), 0, 1000);
const LOT_NUMBER: Kind = Integer { least: 0, most: MOST_LOTS as i128 - 1 };
/// The fields by which rows and events tell apart the operations at one position of a job.
pub const LOT: Field = optional("lot", LOT_NUMBER, "which of its job's lots, from 0");
pub const ROUTE_ID: Field = optional("route", Name, "the id of one of its job's `routes`");

pub const JOB: Shape = Shape {
    name: "Job",
    fields: &[
        required("id", Name, "a name of its own"),
        optional("operations", OPERATIONS, "the job's steps, in route order; or give `routes`"),
        optional(
            "routes",
            list(&Object(&ROUTE), 1, MOST_ROUTES),
            "in place of `operations`: the job takes one of them",
        ),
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
        optional(
            "lot_size",
            POSITIVE,
            "its `quantity` goes through the route in lots of this size, each planned on its own",
        ),
        optional("metadata", Metadata, "your own text and numbers, echoed in results and exports"),
    ],
};

const ROUTE: Shape = Shape {
    name: "Route",
    fields: &[
        required("id", Name, "a name of its own within the job"),
        required("operations", OPERATIONS, "its steps, in order"),
    ],
};

const OPERATION: Shape = Shape {
    name: "Operation",
    fields: &[
        optional("id", Name, "echoed as `operation_id`"),
        optional("machine", Name, "where it is done: a machine, or a group for any machine in it"),
        optional("duration", WORK, "its working time, beside any `per_piece`"),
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
            "pieces come to it in batches of this size, so that it overlaps what it follows",
        ),
        optional("max_wait", Time, "most elapsed time from the end of what it follows to its start"),
        optional("interruptible", Flag, "false: its work must fit in one open period; default: as its machine says"),
        optional("size", POSITIVE, "the room that it takes in a batch; default 1"),
        optional("consumes", FLOWS, "the materials that it takes at its start"),
        optional("produces", FLOWS, "the materials that come into stock at its end"),
        optional("after", list(&Kind::NameOr(&PREREQUISITE), 0, 1000), "jobs that must be complete before it starts"),
        optional(
            "yield",
            Number { least: 0.001, most: 1.0 },
            "the share of good pieces, for which it works on more; default 1",
        ),
        optional(
            "lots",
            list(&Object(&LOT_OF_OPERATION), 0, MOST_LOTS),
            "what holds for single lots, such as being fixed",
        ),
        optional("metadata", Metadata, "your own text and numbers, echoed in results and exports"),
    ],
};

const ALTERNATIVE: Shape = Shape {
    name: "Alternative",
    fields: &[
        required("machine", Name, "a machine that can do the operation, or a group of them"),
        optional("duration", WORK, "the working time there, beside any `per_piece`"),
        optional("per_piece", Time, "in place of the operation's"),
        optional("setup", Time, "in place of the operation's"),
        optional("cost", QUANTITY, "in place of the operation's"),
        optional("needs", NEEDS, "on top of the operation's and the machine's"),
        optional("consumes", FLOWS, "on top of the operation's"),
        optional("produces", FLOWS, "on top of the operation's"),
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
        optional("remaining", WORK, "the working time that running work has left at `now`"),
        LOT,
        optional("quantity", POSITIVE, "the pieces that it worked on, if its job's `quantity` has changed since"),
        assignment::UNIT,
        assignment::BATCH,
        assignment::ALTERNATIVE,
        assignment::RESOURCES,
        assignment::SETUP_START,
        assignment::SETUP_END,
        assignment::METADATA,
    ],
};

/// Generated clients know it under the name that it had before operations could make material.
const FLOW: Shape = Shape {
    name: "Consumption",
    fields: &[
        required("material", Name, "one of the `materials`"),
        optional("quantity", QUANTITY, "how much of it, for the whole job; or give `per_piece`"),
        optional(
            "per_piece",
            QUANTITY,
            "how much for each piece that the operation works on, or for each good one that it makes",
        ),
    ],
};

const PREREQUISITE: Shape = Shape {
    name: "Prerequisite",
    fields: &[
        required("job", Name, "the job that must be complete"),
        optional("transfer", Time, "least elapsed time from its completion to the operation's start"),
        optional("max_wait", Time, "most elapsed time between the two, as for a shelf life"),
    ],
};

const LOT_OF_OPERATION: Shape = Shape {
    name: "Lot",
    fields: &[
        required("lot", LOT_NUMBER, "which of the job's lots, from 0"),
        optional("fixed", Object(&FIXED), "done, running or pinned: it stays there"),
        optional("duration_share", QUANTITY, "after a restart, the share of its `duration` that is left; default 1"),
        optional("per_piece_share", QUANTITY, "after a restart, the share of its pieces that is left; default 1"),
        optional("has_material", Flag, "true: it took its material before a restart, and takes none again"),
    ],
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
