//! Whole runs of the algorithms. Every schedule here has passed the checker.

mod default_solver;
mod factory_mixes;
mod factory_rules;
mod preemptive;
mod present;
mod product_mixes;
mod product_rules;
mod published;
