//! Answers questions about a plan or an instance. Each file answers one:
//!
//! - `explanation`: why does a job end when it does? `reasons` divides the job's time among the causes.
//! - `utilisation`: how busy is the shop, period by period?
//! - `stock`: how much of a material is on hand over time?
//! - `comparison`: how does a plan differ from an earlier one?
//! - `quote`: when could one more job be done?
//! - `remedies`: what would get a late job on time?
//! - `evaluation`: is a client's schedule feasible, and what does it cost?
//! - `summary`: was an instance understood as it was meant?

pub mod comparison;
pub mod evaluation;
pub mod explanation;
pub mod quote;
pub mod reasons;
pub mod remedies;
pub mod stock;
pub mod summary;
#[cfg(test)]
mod tests;
pub mod utilisation;
