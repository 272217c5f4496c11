//! Whole runs of the algorithms. Every schedule here has passed the checker.

mod default_solver;
mod preemptive;
mod published;
