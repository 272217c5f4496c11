//! Monte Carlo simulation of plans under random durations.
//!
//! `sampler` draws one duration, and `scenarios` draws them in blocks that all plans share. `kernel` runs a plan
//! through a block, by the timing rule with the arithmetic of `scale` on the vectors of `lanes`. `replication` does so
//! for many plans on all threads, and `estimate` turns the costs into reported values. `reference` is the plain
//! simulation that the kernel is measured against.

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
