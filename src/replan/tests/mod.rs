//! Replans that go through the stored form of their runs.

mod any_chain;
mod chains;
mod changes;
mod products;
mod setups;
mod steadiness;
mod stories;
mod warnings;

use serde_json::{Value, json};

use crate::testing::{Run, job, with};

const LATENESS: &str = "total_weighted_tardiness";

fn planned(instance: Value) -> Run {
    Run::new(json!({"instance": instance, "objectives": [LATENESS]}))
}

/// The urgent job is cut from 0 to 4 and bent until 7. The other follows it, from 4 to 6 and from 7 to 9.
fn two_jobs() -> Run {
    let urgent = with(job("urgent", &[("cut", 4.0), ("bend", 3.0)]), json!({"due": 7, "weight": 10}));
    planned(json!({"jobs": [urgent, with(job("other", &[("cut", 2.0), ("bend", 2.0)]), json!({"due": 8}))]}))
}

fn event(kind: &str, job: &str, position: usize, fields: Value) -> Value {
    with(json!({"type": kind, "job": job, "operation": position}), fields)
}
