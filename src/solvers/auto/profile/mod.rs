//! Where many units are alike, a crew's people or a stage's machines, choosing among them only wastes a search's time.
//! Here each such pool is a profile of how many are busy, and units are dealt out afterwards. Each file imports only
//! those before it here.

mod pools;

mod packing;

mod justify;

pub use justify::justify;
pub use pools::Pools;
