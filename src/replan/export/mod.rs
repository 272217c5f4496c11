//! What a fresh export changes in a plan.
//!
//! The export is compared with the last one, not with the plan, so all that only the plan knows stays. `clock` first
//! puts both on the plan's clock. What may bear on the past is applied before the plan is played forward: `events` has
//! the events that the export stands for, and `plant` changes downtime, overtime and receipts. The rest holds from
//! `now` on: `plant`, `orders` and `routings` change it field by field through `merge`, and `matching` says which
//! operation is which. `preview` describes the difference to users.

mod clock;
mod events;
mod matching;
mod merge;
mod orders;
mod plant;
mod preview;
mod routings;

use std::collections::HashMap;

use serde_json::Value;

use self::clock::Rebasing;
pub use self::preview::{Preview, preview};
use crate::instance::{Instance, JobSpec, MachineSpec, MaterialSpec, ResourceSpec};
use crate::json::{Faults, Warning};
use crate::model::{Shop, Time};
use crate::run::planned::Planned;

pub struct Difference<'a> {
    exports: Exports,
    /// The fresh export on its own clock.
    as_given: &'a Instance,
    /// A list of the events that it stands for, in JSON.
    pub events: Value,
    /// What was found while they were made.
    warnings: Vec<Warning>,
    /// The `now` of the replan.
    now: Time,
}

impl<'a> Difference<'a> {
    pub fn new(planned: &Planned, last: &Instance, fresh: &'a Instance, now: Time) -> Result<Self, Faults> {
        let exports = Exports::new(&planned.shop, last, fresh)?;
        let mut notes = Faults::default();
        let events = events::of(&exports, planned, now, &mut notes).into();
        Ok(Self { exports, as_given: fresh, events, warnings: notes.warnings, now })
    }

    /// The moment that an export describes, on the plan's clock.
    pub fn now_of(export: &Instance, plan: &Shop) -> Option<Time> {
        Rebasing::of_export(export, plan).ok().map(|rebasing| rebasing.now_of(export))
    }

    pub fn is_empty(&self) -> bool {
        self.exports.last == self.exports.fresh
    }
}

/// Two exports on the plan's clock. They list their machines, and have neither `now` nor the start of their clock.
struct Exports {
    last: Instance,
    fresh: Instance,
    /// The fresh export's `now`.
    fresh_now: Time,
    /// It writes a part of the plan in the same form, to be compared with them.
    of_plan: Rebasing,
}

impl Exports {
    fn new(plan: &Shop, last: &Instance, fresh: &Instance) -> Result<Self, Faults> {
        let of_fresh = Rebasing::of_export(fresh, plan)?;
        let of_last = Rebasing::of_export(last, plan)?.since(&of_fresh);
        Ok(Self {
            last: of_last.instance(last),
            fresh: of_fresh.instance(fresh),
            fresh_now: of_fresh.now_of(fresh),
            of_plan: Rebasing::of_plan(plan).since(&of_fresh),
        })
    }
}

/// An entry of one of an instance's lists.
trait Entry: PartialEq {
    fn id(&self) -> &str;
}

macro_rules! entries_with_ids {
    ($($type:ty),+) => {
        $(impl Entry for $type {
            fn id(&self) -> &str {
                &self.id
            }
        })+
    };
}

entries_with_ids!(JobSpec, MachineSpec, ResourceSpec, MaterialSpec);

fn by_id<T: Entry>(entries: &[T]) -> HashMap<&str, &T> {
    entries.iter().map(|entry| (entry.id(), entry)).collect()
}

/// How one list differs between the two exports.
struct ListChanges<'a, T> {
    added: Vec<&'a T>,
    removed: Vec<&'a T>,
    /// Each as the last export has it, and as the fresh one does.
    changed: Vec<(&'a T, &'a T)>,
}

impl<'a, T: Entry> ListChanges<'a, T> {
    fn between(last: &'a [T], fresh: &'a [T]) -> Self {
        let [in_last, in_fresh] = [last, fresh].map(by_id);
        let changed = |entry: &'a T| in_last.get(entry.id()).filter(|old| **old != entry).map(|old| (*old, entry));
        Self {
            added: fresh.iter().filter(|entry| !in_last.contains_key(entry.id())).collect(),
            removed: last.iter().filter(|entry| !in_fresh.contains_key(entry.id())).collect(),
            changed: fresh.iter().filter_map(changed).collect(),
        }
    }

    /// The added and the changed entries, each with what the last export had for it.
    fn added_or_changed(&self) -> impl Iterator<Item = (Option<&'a T>, &'a T)> {
        let changed = self.changed.iter().map(|&(last, fresh)| (Some(last), fresh));
        changed.chain(self.added.iter().map(|&fresh| (None, fresh)))
    }
}
