//! What can be asked of a plan: why a job ends when it does, how busy the shop is, how it differs from another, and
//! when one more job could be done.

pub mod comparison;
pub mod evaluation;
pub mod explanation;
pub mod quote;
pub mod reasons;
pub mod summary;
#[cfg(test)]
mod tests;
pub mod utilisation;
