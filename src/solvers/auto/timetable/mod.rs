//! Annealing on the timetable, for shops with people, tools, batches and the like. A move lifts a few operations and
//! says where they should go, and the timetable puts them and all that they displace back.
//!
//! `neighbourhood` draws an operation with `focus`, and applies one of the moves, which have a file each. `guide` adds
//! small costs that lead across plateaus, and `windows` divides a long plan among the threads.

mod batching;
mod campaign;
mod focus;
mod guide;
mod holding;
mod lots;
mod neighbourhood;
mod overtake;
mod reassign;
mod reinsert;
mod reroute;
mod restore;
mod rush;
mod windows;

pub use lots::keep_lots_together;
pub use neighbourhood::TimetableNeighbourhood;
pub use windows::{anneal_in_windows, suits_windows};
