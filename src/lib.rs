//! Shopwright schedules job, flow and open shops, as an HTTP service or from the command line.
//!
//! Its interfaces are the HTTP API and the `shopwright` program. This library only exposes that program's entry point.

mod analysis;
mod api;
mod cli;
mod dashboard;
mod export;
mod import;
mod instance;
mod json;
mod model;
mod replan;
mod run;
mod schedule;
mod simulation;
mod solvers;
mod store;
#[cfg(test)]
mod testing;
mod worker;

pub use cli::main;

/// What the kernel's benchmark needs. Not a supported interface.
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench {
    pub use crate::instance::generate::stochastic_job_shop;
    pub use crate::instance::read_document;
    pub use crate::model::{ActivityList, Objective};
    pub use crate::simulation::reference::sample_as_it_goes;
    pub use crate::simulation::{CostSample, Scenarios, Stream, random, replicate};
    pub use crate::solvers::plan_in_order;
}
