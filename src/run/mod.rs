//! A run's request and its result.
//!
//! - `request` validates a request, and turns it into the `Task` that a solver gets.
//! - `results` turns the solver's conclusion into the stored form, and that into what clients see.
//! - `rows` reads the schedules that clients send back, as a warm start or to be evaluated.
//! - `planned` joins a finished run's plan with its instance. Replans and analyses start from it.
//! - `algorithms` describes the algorithms and their parameters to clients.

pub mod algorithms;
pub mod planned;
pub mod request;
pub mod results;
pub mod rows;
