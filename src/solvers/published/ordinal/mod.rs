//! What the ordinal optimisation methods share: plans as `strings` of jobs, and the `exploitation` stage.

mod exploitation;
mod strings;

pub use exploitation::{CANDIDATES, EXACT_REPLICATIONS, FIRST_REPLICATIONS, exploit};
pub use strings::Strings;
