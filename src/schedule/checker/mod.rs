//! Verifies a schedule against its shop. It only compares the given times, and shares no code with the timing rule.
//!
//! Each file checks one side of the schedule: `operations`, `jobs`, `machines`, `resources`, `materials`, and `flow`
//! for flow shops.

mod flow;
#[cfg(test)]
mod flow_tests;
mod jobs;
mod machines;
mod materials;
mod operations;
mod resources;
#[cfg(test)]
mod tests;

use super::precedence::keeps_its_place;
use crate::model::{Batch, Feature, HardRule, JobId, OperationId, Schedule, ScheduledOperation, Shop, ShopKind, Time};

#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub code: &'static str,
    pub operation: OperationId,
    pub detail: String,
    /// The job in the operation's `after` that it is about, if it is about one.
    prerequisite: Option<JobId>,
}

impl Violation {
    /// `unknown` is for a row that names what the shop does not have.
    pub const CODES: &[&str] = &[
        "batch",
        "before_hold",
        "before_now",
        "before_prerequisite",
        "before_release",
        "buffer",
        "closed",
        "deadline",
        "first_lot",
        "fixed_moved",
        "flow_order",
        "forbidden",
        "interrupted",
        "job_order",
        "last_lot",
        "machine_overlap",
        "material",
        "max_wait",
        "missing",
        "needs",
        "resource_overlap",
        "route",
        "setup",
        "split",
        "transfer",
        "unknown",
        "wrong_duration",
        "wrong_machine",
        "wrong_unit",
    ];

    /// The pin, longest wait or deadline that it breaks, if that is what it is about.
    pub fn hard_rule(&self, shop: &Shop) -> Option<HardRule> {
        match self.code {
            "fixed_moved" => Some(HardRule::Pin(self.operation)),
            "max_wait" => Some(match self.prerequisite {
                Some(job) => HardRule::MaxWaitAfter(self.operation, job),
                None => HardRule::MaxWait(self.operation),
            }),
            "deadline" => Some(HardRule::Deadline(shop.operations[self.operation].job)),
            _ => None,
        }
    }

    /// Whether a plan can cause it even though it is timed correctly.
    pub fn is_of_a_hard_rule(&self) -> bool {
        matches!(self.code, "deadline" | "max_wait" | "fixed_moved" | "interrupted" | "forbidden" | "material")
    }
}

pub fn check(shop: &Shop, schedule: &Schedule) -> Vec<Violation> {
    let batches = schedule.batches();
    let mut by_operation = vec![Vec::new(); shop.operations.len()];
    let mut queues = vec![Vec::new(); shop.machine_units().len()];
    for batch in &batches {
        batch.members.iter().for_each(|&scheduled| by_operation[scheduled.operation].push(Entry { scheduled, batch }));
        if batch.first().end > batch.first().start || keeps_its_place(shop, batch.first()) {
            queues[batch.first().unit(shop)].push(batch);
        }
    }
    by_operation.iter_mut().for_each(|entries| entries.sort_by_key(|it| (it.scheduled.start, it.scheduled.end)));
    queues.iter_mut().for_each(|queue| queue.sort_by_key(|batch| (batch.first().start, batch.first().end)));

    let mut checker = Checker { shop, violations: Vec::new() };
    for job in &shop.jobs {
        for operation in checker.check_route(job, &by_operation) {
            checker.check_operation(operation, &by_operation[operation]);
        }
    }
    checker.check_jobs(&by_operation);
    queues.iter().for_each(|queue| checker.check_machine(queue));
    checker.check_units(&batches);
    checker.check_materials(&by_operation);
    if shop.kind == ShopKind::Flow {
        if shop.has(Feature::InconsistentActuals) {
            queues.iter_mut().for_each(|queue| queue.retain(|batch| !checker.has_happened(batch.first())));
        }
        queues.retain(|queue| queue.first().is_some_and(|batch| !shop.machines[batch.first().machine].is_unlimited));
        checker.check_one_job_order(&queues);
        checker.check_buffers(&queues, &by_operation);
    }
    checker.violations
}

/// A scheduled operation, and the batch that it is part of.
#[derive(Clone, Copy)]
struct Entry<'a> {
    scheduled: &'a ScheduledOperation,
    batch: &'a Batch<'a>,
}

struct Checker<'a> {
    shop: &'a Shop,
    violations: Vec<Violation>,
}

impl Checker<'_> {
    fn report(&mut self, code: &'static str, operation: OperationId, what: String) {
        debug_assert!(Violation::CODES.contains(&code));
        let detail = format!("{} {what}", self.shop.describe(operation));
        self.violations.push(Violation { code, operation, detail, prerequisite: None });
    }

    fn report_early(
        &mut self,
        code: &'static str,
        scheduled: &ScheduledOperation,
        limit: Time,
        reason: impl FnOnce() -> String,
    ) {
        self.report_early_from(code, scheduled, scheduled.start, limit, reason);
    }

    /// `begins` is the operation's start, or the start of a setup that has to wait for the same things as the work.
    fn report_early_from(
        &mut self,
        code: &'static str,
        scheduled: &ScheduledOperation,
        begins: Time,
        limit: Time,
        reason: impl FnOnce() -> String,
    ) {
        if begins < limit {
            let verb = if begins == scheduled.start { "starts" } else { "is set up, by those who then stay with it," };
            let what = format!("{verb} at {}, before {} at {}", self.at(begins), reason(), self.at(limit));
            self.report(code, scheduled.operation, what);
        }
    }

    fn at(&self, time: Time) -> String {
        self.shop.describe_time(time)
    }

    fn length(&self, span: Time) -> f64 {
        self.shop.resolution.shown(span)
    }

    fn has_happened(&self, scheduled: &ScheduledOperation) -> bool {
        self.shop.operations[scheduled.operation].has_started()
    }
}
