//! Reference implementations of the published methods. `docs/algorithms.md` cites the papers and lists each departure.
//!
//! - `esoo` and `oo_ann_ga` plan job shops with random durations. `ordinal` holds the stages that they share.
//! - `pso` is the multi-objective particle swarm.
//! - `decrementing_set` and `open_shop_exact` plan preemptive open shops. `preemptive` holds what they share.

pub mod decrementing_set;
pub mod esoo;
pub mod oo_ann_ga;
pub mod open_shop_exact;
mod ordinal;
pub mod preemptive;
pub mod pso;
