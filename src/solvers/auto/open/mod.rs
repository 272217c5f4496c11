//! Plain open shops as a list of operations that is packed from the front. Any small change to a dense plan tears gaps,
//! so its searches change the list at one place and pack all later work anew.

mod item;
mod packing;
mod walk;

pub use packing::repack;
pub use walk::OpenWalk;
