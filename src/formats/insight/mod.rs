//! What can be asked of a plan: why a job ends when it does, how busy the shop is, how it differs from another, and
//! when one more job could be done.

pub mod comparison;
pub mod explanation;
pub mod load;
pub mod quote;
#[cfg(test)]
mod tests;
