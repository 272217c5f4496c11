//! Annealing on the planning board, for shops with people, tools, batches and the like. A move lifts a few operations
//! and says how they want to be put back; the board does the rest.

mod batching;
mod campaign;
mod focus;
mod guide;
mod holding;
mod neighbourhood;
mod overtake;
mod reassign;
mod reinsert;
mod restore;
mod rush;
mod windows;

pub use neighbourhood::TimetableNeighbourhood;
pub use windows::{anneal_in_windows, suits_windows};
