//! The machinery that all searches share. Each file imports only those that are declared before it here.
//!
//! - `effort` counts work, `rounds` deals it out to the threads, and `stages` chains rounds into a search for one
//!   `goal`. `context` is what they all read, and `change_price` weighs changes against objectives.
//! - `anneal` moves through a `neighbourhood` and asks an `evaluator` for costs. With random durations that is the
//!   `race`, on the scenarios of `samples`.
//! - `population` combines many runs with `relink`, and `windows` divides a long plan among the threads.
//! - `holds` and `retiming` insert idle time. `openings` answers repeated questions about calendars quickly, and
//!   `shared_hours` joins the calendars of units that can stand in for each other.

pub mod effort;

mod openings;
mod rounds;
mod samples;
mod shared_hours;

mod context;
pub mod holds;

mod relink;
mod retiming;

mod goal;

mod change_price;
mod neighbourhood;

mod evaluator;
mod race;

mod anneal;
mod stages;

mod population;
mod windows;

pub use anneal::{Annealing, Sightings, freezing};
pub use change_price::{repair_weights, usual_change_cost};
pub use context::Context;
pub use goal::{Goal, cost_scale};
pub use openings::Openings;
pub use population::{Improver, evolve};
pub use relink::relink;

pub use neighbourhood::{Neighbourhood, TemperatureRange, draw};
pub use rounds::{Allowance, Round, Rounds, Scored, Worker};
pub use samples::Samples;
pub use shared_hours::any_open;
pub use stages::Stages;
pub use windows::{Joined, Windows, gains_add_up};
