//! Plain open shops as a list of operations that is packed from the front. Any small change to a dense plan opens gaps,
//! so these searches change the list at one place and pack all later work anew.
//!
//! `item` is an entry of the list. `neighbourhood` has the annealer's moves, and `packing` a search that aims at the
//! load bound.

mod item;
mod neighbourhood;
mod packing;

pub use neighbourhood::OpenNeighbourhood;
pub use packing::repack;
