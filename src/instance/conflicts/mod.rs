//! Finds the rules that no schedule could keep, as far as that shows without a search.
//!
//! `pins` checks the fixed work against itself, and `limits` the deadlines, waits, needs and materials. A new instance
//! is refused for any conflict. A replan releases the hard rule instead, where it may.

mod limits;
mod pins;

pub use self::pins::pins_in_closed_time;
use super::Instance;
use super::places::{OperationField, add_at_operation};
use crate::json::{At, Faults, field};
use crate::model::{HardRule, OperationId, Shop};

#[derive(Clone, Copy)]
enum Cause {
    Rule(HardRule),
    /// The operation may not be interrupted, and its machine is never open for long enough.
    Uninterruptible(OperationId),
    /// The operation's machine and people are never there together.
    Needs(OperationId),
    /// More of the material is consumed than ever comes.
    Material(usize),
    /// The operation needs more of the material than can be made before it.
    Deadlock(OperationId, usize),
}

pub struct Conflict {
    cause: Cause,
    /// What is wrong, and how to mend it.
    detail: String,
}

impl Conflict {
    fn of_pin(operation: OperationId, detail: String) -> Self {
        Self { cause: Cause::Rule(HardRule::Pin(operation)), detail }
    }

    /// The rule whose release would end the conflict, if there is one.
    pub fn hard_rule(&self) -> Option<HardRule> {
        match self.cause {
            Cause::Rule(rule) => Some(rule),
            _ => None,
        }
    }

    pub fn detail(&self) -> &str {
        &self.detail
    }

    /// The material of which more would end the conflict, if there is one.
    pub fn material(&self) -> Option<usize> {
        match self.cause {
            Cause::Material(material) | Cause::Deadlock(_, material) => Some(material),
            _ => None,
        }
    }

    /// Adds it as a fault, at the place in the instance that causes it.
    pub fn report(&self, shop: &Shop, instance: &At<Instance>, faults: &mut Faults) {
        let (operation, field) = match self.cause {
            Cause::Rule(HardRule::Pin(operation)) => (operation, OperationField::Fixed),
            Cause::Rule(HardRule::MaxWait(operation)) => (operation, OperationField::MaxWait),
            Cause::Rule(HardRule::MaxWaitAfter(operation, _)) => (operation, OperationField::After),
            Cause::Deadlock(operation, _) => (operation, OperationField::Consumes),
            Cause::Uninterruptible(operation) => (operation, OperationField::Interruptible),
            Cause::Needs(operation) => (operation, OperationField::Needs),
            Cause::Rule(HardRule::Deadline(job)) => {
                let job = instance.job(job);
                return faults.add(&field!(job.deadline), &self.detail);
            }
            Cause::Material(material) => return faults.add(&instance.material(material), &self.detail),
        };
        add_at_operation(faults, instance, shop, operation, field, &self.detail);
    }
}

pub fn find_conflicts(shop: &Shop) -> Vec<Conflict> {
    let mut conflicts = pins::check(shop);
    conflicts.extend(limits::check(shop));
    conflicts
}
