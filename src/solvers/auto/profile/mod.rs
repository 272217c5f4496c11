//! Where many units are alike, as a crew's people or a stage's machines are, choosing among them only wastes a search's
//! time. Here each such pool is a profile of how many are busy, and units are assigned afterwards.
//!
//! `pools` describes the shop in these terms, `packing` turns a list into times, and `justify` searches the lists.

mod pools;

mod packing;

mod justify;

pub use justify::justify;
pub use pools::Pools;
