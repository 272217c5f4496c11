//! The fields of a run request.

use super::spec::RiskMeasure;
use crate::instance::INSTANCE;
use crate::json::schema::Kind::{self, *};
use crate::json::schema::{Field, Shape, joined, optional, required};
use crate::model::Objective;
use crate::run::rows::ROWS;
use crate::solvers::{Align, Parameter, Range, Tradeoff};

pub const MOST_THREADS: usize = 256;
const MOST_PRIORITY: i64 = 1_000_000;
pub const ID: Kind = Text { longest: 64 };
pub const SEED: Kind = Integer { least: 0, most: u64::MAX as i128 };
pub const OBJECTIVES: Kind = List { of: &Choice(Objective::NAMES), least: 1, most: Objective::NAMES.len() };
pub const SOLUTION: Field = optional(
    "solution",
    Integer { least: 0, most: 10_000 },
    "which point of that run's front; default: the recommended one",
);
const SECONDS: Kind = Number { least: 0.001, most: 604_800.0 };

/// The fields that a replan has too.
pub const SETTINGS: &[Field] = &[
    optional("algorithm", Custom("AlgorithmSettings"), "its `name` and parameters; default `auto`"),
    optional("objectives", OBJECTIVES, "what to minimise; default: a paper's own, else `makespan`"),
    optional("tradeoff", Choice(Tradeoff::NAMES), "`pareto` by default, `lexicographic` in preemptive shops"),
    optional(
        "weights",
        List { of: &Number { least: 0.0, most: 1e9 }, least: 1, most: Objective::NAMES.len() },
        "with the `weighted` trade-off: one per objective, in their order",
    ),
    optional("align", Choice(Align::NAMES), "`early` (default), or `late` to plan backward from the due dates"),
    optional("stop", Object(&STOP), "the first limit reached ends the run, as does a proof of optimality"),
    optional("seed", SEED, "chosen when absent, and reported"),
    optional("threads", Integer { least: 1, most: MOST_THREADS as i128 }, "chosen when absent, and reported"),
    optional("insert_idle", Flag, "whether `auto` may hold operations back to avoid earliness; default true"),
    optional("risk", Object(&RISK), "with random durations: which measure of each objective to minimise"),
    optional(
        "change_cost",
        Number { least: 0.0, most: 1e15 },
        "what one change against the earlier plan must gain in the first objective; default 0, and in a replan what \
         suits the shop",
    ),
    optional("freeze", Time, "what the earlier plan starts within this time from `now` keeps its machine and order"),
    optional("label", Text { longest: 200 }, "free text to find the run by"),
    optional(
        "priority",
        Integer { least: -MOST_PRIORITY as i128, most: MOST_PRIORITY as i128 },
        "higher starts first; default 0",
    ),
    optional("webhook_url", Text { longest: 2000 }, "where to announce the run's end"),
];

const SOURCES: &[Field] = &[
    optional("instance", Object(&INSTANCE), "the shop and its jobs; or give `instance_id`"),
    optional("instance_id", ID, "a stored instance"),
    optional(
        "warm_start",
        Object(&WARM_START),
        "an earlier schedule for `auto` to start from, and to count changes against",
    ),
];

pub const REQUEST: Shape =
    Shape { name: "RunRequest", fields: &joined::<{ SOURCES.len() + SETTINGS.len() }>(SOURCES, SETTINGS) };

const STOP: Shape = Shape {
    name: "Stop",
    fields: &[
        optional("seconds", SECONDS, "for checking the request and solving it, without its time in the queue"),
        optional(
            "iterations",
            Integer { least: 1, most: 1_000_000_000_000 },
            "a limit that repeats exactly on any machine",
        ),
        optional("unimproved_seconds", SECONDS, "since the last improvement"),
    ],
};

pub const RISK: Shape = Shape {
    name: "Risk",
    fields: &[
        required("measure", Choice(RiskMeasure::NAMES), "`mean`, `quantile` or `cvar`"),
        optional("level", Number { least: 0.01, most: 0.999 }, "for `quantile` and `cvar`, such as 0.9"),
    ],
};

const WARM_START: Shape = Shape {
    name: "WarmStart",
    fields: &[
        optional("run_id", ID, "a run that has a result"),
        SOLUTION,
        optional("operations", ROWS, "in place of `run_id`: a schedule's rows"),
    ],
};

pub fn parameter_field(parameter: &Parameter) -> Field {
    let kind = match parameter.range {
        Range::Count { least, most, .. } => Integer { least: least.into(), most: most.into() },
        Range::Real { least, most, .. } => Number { least, most },
        Range::Choice(options) => Choice(options),
    };
    optional(parameter.name, kind, parameter.about)
}
