//! The rules that a plan must keep, and that a replan may have to release.

use super::{JobId, OperationId};

/// One hard rule of a shop, by the operation or job that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum HardRule {
    /// The operation starts at its fixed time, on its fixed machine.
    Pin(OperationId),
    /// The operation starts soon enough after those that it follows.
    MaxWait(OperationId),
    /// The operation starts soon enough after a job in its `after`.
    MaxWaitAfter(OperationId, JobId),
    /// The job is complete by its deadline.
    Deadline(JobId),
}
