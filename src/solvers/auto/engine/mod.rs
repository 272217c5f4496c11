//! The machinery that all searches share. Each file imports only those before it here.

pub mod effort;

mod openings;
mod rounds;
mod samples;

mod context;
pub mod holds;

mod relink;
mod retiming;

mod goal;

mod neighbourhood;

mod evaluator;
mod race;

mod anneal;
mod stages;

mod population;
mod windows;

pub use anneal::{Annealing, Sightings};
pub use context::{Context, typical};
pub use goal::{Goal, cost_scale};
pub use openings::Openings;
pub use population::{Improver, evolve};
pub use relink::relink;

pub use neighbourhood::{Neighbourhood, TemperatureRange, draw};
pub use rounds::{Allowance, Round, Rounds, Scored, Worker};
pub use samples::Samples;
pub use stages::Stages;
pub use windows::{Joined, Windows, gains_add_up};
