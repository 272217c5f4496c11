//! Plain open shops as a list of operations that is packed from the front. Any small change to a dense plan tears gaps,
//! so its searches change the list at one place and pack all later work anew.

mod item;
mod neighbourhood;
mod packing;

pub use neighbourhood::OpenNeighbourhood;
pub use packing::repack;
