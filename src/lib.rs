//! Shopwright schedules job, flow and open shops, as an HTTP service or from the command line.
//!
//! Its interfaces are the HTTP API and the `shopwright` program. This library only exposes that program's entry point.

mod api;
mod cli;
mod dashboard;
mod formats;
mod model;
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
    pub use crate::formats::generate::stochastic_job_shop;
    pub use crate::formats::instance::read_document;
    pub use crate::model::{Objective, Plan};
    pub use crate::simulation::reference::sample_as_it_goes;
    pub use crate::simulation::{Scenarios, Stream, Tally, random, replicate};
    pub use crate::solvers::plan_in_order;
}

pub(crate) fn tune(name: &str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_owned(), v.parse().ok()?))).collect()
    });
    ALL.iter().find(|it| it.0 == name).map_or(default, |it| it.1)
}
