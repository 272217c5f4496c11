//! The machinery that all searches share. Each file imports only those before it here.

pub mod effort;

mod openings;
mod rounds;
mod samples;
mod splice;

mod context;
pub mod holds;

mod relink;
mod retiming;

mod goal;

mod walk;

mod judge;
mod race;

mod anneal;
mod stages;

mod population;

pub use anneal::{Annealing, Sightings};
pub use context::{Context, typical};
pub use goal::{Goal, typical_step};
pub use openings::Openings;
pub use population::{Improver, evolve};
pub use relink::relink;

pub use rounds::{Round, Rounds, Scored, Span, Worker};
pub use samples::Samples;
pub use splice::spliced;
pub use stages::Stages;
pub use walk::{Climate, Walk, draw};
