//! A shop's bottlenecks as sequences of batches, which a search can change millions of times a second. Each file
//! imports only those that are declared before it here.
//!
//! - `choice` finds the bottlenecks, and `model` describes the shop as they see it.
//! - `batch` and `sequences` hold a solution and price its changes, which `moves` draws.
//! - `plans` converts to and from activity lists, and `search` anneals.

mod choice;

mod model;

mod batch;

mod plans;
mod sequences;

mod moves;

mod search;

pub use model::Model;
pub use search::BottleneckSearch;
