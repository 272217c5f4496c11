//! The machinery that all searches share. Each file imports only those before it here.

pub mod effort;

mod rounds;
mod samples;

mod context;
pub mod holds;

mod goal;
mod relink;
mod walk;

mod judge;
mod race;

mod anneal;
mod stages;

mod population;

pub use anneal::{Annealing, Sightings};
pub use context::Context;
pub use goal::{Goal, typical_step};
pub use population::{Improver, evolve};
pub use relink::relink;
pub use rounds::{Round, Rounds, Scored, Span, Worker};
pub use samples::Samples;
pub use stages::Stages;
pub use walk::{Climate, Walk, draw};
