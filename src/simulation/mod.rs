//! Monte Carlo: scenarios of random durations, the vector kernel that runs plans through them, and estimates.

mod estimate;
mod kernel;
mod lanes;
#[cfg(any(test, feature = "bench"))]
pub mod reference;
mod replication;
mod sampler;
mod scale;
mod scenarios;
#[cfg(test)]
mod tests;

pub use estimate::{
    Forecast, JobForecast, affordable_replications, completion, effort_per_block, forecast, measure, replications_for,
    replications_within,
};
pub use kernel::Kernel;
pub use lanes::{LANES, Lanes};
pub use replication::{CostSample, Moments, replicate};
pub use scenarios::{Random, Scenarios, Stream, random};
