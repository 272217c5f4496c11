//! The rules that a plan must keep, and that a replan may have to release.

/// One hard rule of a shop, by the operation or job that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum HardRule {
    /// The operation starts at its fixed time, on its fixed machine.
    Pin(usize),
    /// The operation starts soon enough after those that it follows.
    MaxWait(usize),
    /// The job is complete by its deadline.
    Deadline(usize),
}
