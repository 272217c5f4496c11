//! The fields of machines, people, tools and materials.

use super::{COUNT, MOST_NEEDS, MOST_UNITS, POSITIVE, QUANTITY, list};
use crate::instance::{Capacity, Day, MOST_SHIFTS};
use crate::json::schema::Kind::{self, *};
use crate::json::schema::{Field, Shape, optional, required};
use crate::model::During;

pub const CAPACITY: Kind = Integer { least: 1, most: MOST_UNITS as i128 };
pub const NEEDS: Kind = list(&Object(&NEED), 0, MOST_NEEDS);

pub const SHIFTS: Field =
    optional("shifts", list(&Object(&SHIFT), 0, MOST_SHIFTS), "when it is open each week, in the clock's zone");
const CLOSED: Field =
    optional("downtime", list(&Object(&DOWNTIME), 0, 100_000), "when it is closed; work pauses and resumes");
const OPEN: Field =
    optional("overtime", list(&Object(&OVERTIME), 0, 100_000), "when it is open besides its shifts; `downtime` wins");

pub const MACHINE_CAPACITY: Field = optional(
    "capacity",
    CountOr { most: MOST_UNITS as i128, word: Capacity::UNLIMITED },
    "its number of identical units; `unlimited` has no queue, as for outside work",
);
pub const EFFICIENCY: Field = optional(
    "efficiency",
    Kind::Number { least: 0.001, most: 1000.0 },
    "work takes its time divided by this, and setups do not; default 1",
);
pub const SKILLS: Field = optional("skills", list(&Name, 0, 1000), "what it can do");

pub const MACHINE: Shape = Shape {
    name: "Machine",
    fields: &[
        required("id", Name, "a name of its own"),
        optional("setups", list(&Object(&SETUP), 0, 1_000_000), "the time to change from one family to another"),
        optional("default_setup", Time, "for changes of family that `setups` does not list"),
        optional("initial_family", Name, "the family that it is set up for at time 0"),
        optional(
            "set_up_for",
            list(&Object(&PRESENT_FAMILY), 0, MOST_UNITS),
            "what its units are set up for after the work that has begun, whatever that work's families",
        ),
        CLOSED,
        SHIFTS,
        OPEN,
        optional("buffer", Integer { least: 0, most: 1_000_000 }, "flow shops: how many jobs can wait before it"),
        optional("breakdowns", Object(&BREAKDOWNS), "random failures; work resumes after repair"),
        optional("groups", list(&Name, 0, 1000), "names under which operations can ask for it"),
        MACHINE_CAPACITY,
        optional("batch_size", POSITIVE, "operations of one family may run together, up to this total `size`"),
        optional("needs", NEEDS, "the people and tools that all its operations hold"),
        optional("interruptible", Flag, "false: work must fit in one open period, unless its operation says otherwise"),
        optional("cost_rate", QUANTITY, "cost per unit of time of setup and work"),
        EFFICIENCY,
    ],
};

const PRESENT_FAMILY: Shape = Shape {
    name: "PresentFamily",
    fields: &[
        optional("unit", COUNT, "which of the machine's units, from 0; default 0"),
        optional("family", Name, "left out for none"),
        optional("unfinished", Flag, "true: the change to this family has begun, and has not ended by `now`"),
    ],
};

const SETUP: Shape = Shape {
    name: "Setup",
    fields: &[
        required("from", Name, "the family before"),
        required("to", Name, "the family after"),
        optional("duration", Time, "the working time that the change takes"),
        optional("forbidden", Flag, "true, in place of `duration`: that family never directly follows the other"),
    ],
};

const DOWNTIME: Shape = Shape {
    name: "Downtime",
    fields: &[
        required("start", Time, "when it closes"),
        required("end", Time, "when it opens again"),
        optional("amount", CAPACITY, "how many of the units that would be open are closed; default all"),
    ],
};

const SHIFT: Shape = Shape {
    name: "Shift",
    fields: &[
        required("days", list(&Choice(Day::NAMES), 1, 7), "the days on which the shift begins"),
        required("from", Text { longest: 8 }, "its beginning, such as 08:00"),
        required("to", Text { longest: 8 }, "its end, such as 17:00; on the next day unless it is after `from`"),
        optional("capacity", CAPACITY, "its head count: how many of the units work it; default all"),
    ],
};

const BREAKDOWNS: Shape = Shape {
    name: "Breakdowns",
    fields: &[
        required("mean_time_between", Time, "the mean processing time between failures, exponential"),
        required("mean_repair", Time, "the mean working time of a repair, exponential"),
    ],
};

pub const RESOURCE: Shape = Shape {
    name: "Resource",
    fields: &[
        required("id", Name, "a name of its own"),
        SKILLS,
        optional("capacity", CAPACITY, "its number of units; default 1, or its shifts' largest head count"),
        SHIFTS,
        CLOSED,
        OPEN,
    ],
};

const NEED: Shape = Shape {
    name: "Need",
    fields: &[
        optional("resource", Name, "one of the `resources`; or give `skill`"),
        optional("skill", Name, "any resource that has it"),
        optional("amount", CAPACITY, "how many units; default 1"),
        optional("during", Choice(During::NAMES), "`setup`, `work` or `both` (default)"),
    ],
};

const OVERTIME: Shape = Shape {
    name: "Overtime",
    fields: &[
        required("start", Time, "when it opens"),
        required("end", Time, "when it closes again"),
        optional("amount", CAPACITY, "how many more units are open than the shifts have; default all"),
    ],
};

pub const MATERIAL: Shape = Shape {
    name: "Material",
    fields: &[
        required("id", Name, "a name of its own"),
        optional("stock", QUANTITY, "what there is at time 0; default 0"),
        optional("receipts", list(&Object(&RECEIPT), 0, 10_000), "what comes later"),
        optional("issued", QUANTITY, "what finished jobs have taken of the output that listed operations have made"),
        optional(
            "shortage_covered_at",
            Time,
            "whatever is short in all counts as received then, with a warning; without this, a shortage is refused",
        ),
    ],
};

const RECEIPT: Shape = Shape {
    name: "Receipt",
    fields: &[required("at", Time, "from when it can be used"), required("quantity", QUANTITY, "how much comes")],
};
